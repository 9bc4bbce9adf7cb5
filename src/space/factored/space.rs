//! The operations on sets, over unions of products.

use std::collections::BTreeSet;
use std::rc::Rc;

use super::condition::Condition;
use super::cursor::Cursor;
use super::factors::Operation;
use super::{Direction, Factored, Union};
use crate::base::budget::Limit;
use crate::model::{Component, EventId, Expr, State, Valuation};
use crate::space::operations::{Count, Moves, StateSpace, Values};

impl StateSpace for Factored<'_> {
    type Set = Rc<Union>;
    type Condition = Condition;

    fn condition(&mut self, expr: &Expr) -> Result<Condition, Limit> {
        Condition::new(expr, &self.layout, &mut self.factors)
    }

    fn initial(&mut self) -> Result<Rc<Union>, Limit> {
        self.set(vec![self.initial.clone()])
    }

    fn singleton(&mut self, state: &State) -> Result<Rc<Union>, Limit> {
        self.cursor.move_to(state, &self.layout, &mut self.factors)?;
        self.set(vec![self.cursor.singleton.clone()])
    }

    fn is_empty(&self, set: &Rc<Union>) -> bool {
        set.products.is_empty()
    }

    fn union(&mut self, first: &Rc<Union>, second: &Rc<Union>) -> Result<Rc<Union>, Limit> {
        self.set([&first.products[..], &second.products].concat())
    }

    fn intersection(&mut self, first: &Rc<Union>, second: &Rc<Union>) -> Result<Rc<Union>, Limit> {
        self.pairwise(&first.products, &second.products, |space, first, second| {
            first.combine(second, &mut space.factors, |_| Operation::Intersection).into_iter().collect()
        })
    }

    fn difference(&mut self, first: &Rc<Union>, second: &Rc<Union>) -> Result<Rc<Union>, Limit> {
        let rest = self.subtract(first.products.clone(), &second.products)?;
        self.set(rest)
    }

    fn restrict(&mut self, set: &Rc<Union>, condition: &Condition) -> Result<Rc<Union>, Limit> {
        let holding = condition.select(set.products.clone(), true, self.most_products, &mut self.factors)?;
        self.set(holding)
    }

    fn exclude(&mut self, set: &Rc<Union>, condition: &Condition) -> Result<Rc<Union>, Limit> {
        if !condition.is_total {
            let holding = self.restrict(set, condition)?;
            return self.difference(set, &holding);
        }
        let failing = condition.select(set.products.clone(), false, self.most_products, &mut self.factors)?;
        self.set(failing)
    }

    fn image(&mut self, from: &Rc<Union>, moves: Moves) -> Result<Rc<Union>, Limit> {
        let everything = [self.everything.clone()];
        self.step(from, moves, Direction::Forward, &everything)
    }

    fn preimage(&mut self, to: &Rc<Union>, moves: Moves, within: &Rc<Union>) -> Result<Rc<Union>, Limit> {
        self.step(to, moves, Direction::Backward, &within.products)
    }

    fn closure(&mut self, from: &Rc<Union>, moves: Moves, within: Option<&Rc<Union>>) -> Result<Rc<Union>, Limit> {
        let everything = [self.everything.clone()];
        self.saturate(from, moves, Direction::Forward, within.map_or(&everything, |within| &within.products))
    }

    fn backward_closure(&mut self, to: &Rc<Union>, moves: Moves, within: &Rc<Union>) -> Result<Rc<Union>, Limit> {
        self.saturate(to, moves, Direction::Backward, &within.products)
    }

    /// The parts know signals, and not events.
    fn enabled_events(&mut self, _: &Rc<Union>) -> Result<Vec<EventId>, Limit> {
        Err(Limit::Method)
    }

    /// What all observations together reach is no product.
    fn run_to(&mut self, _: &Condition) -> Result<Option<Vec<State>>, Limit> {
        Err(Limit::Method)
    }

    fn count(&mut self, set: &Rc<Union>) -> Result<Count, Limit> {
        let mut count = Count::ZERO;
        for product in self.disjoint(set)? {
            self.visit(8)?;
            count += product
                .factors()
                .map(|factor| self.factors.states(factor).len())
                .filter(|&len| len > 1)
                .product::<Count>();
        }
        Ok(count)
    }

    fn pick(&mut self, set: &Rc<Union>, like: Option<&State>) -> Result<State, Limit> {
        self.visit(1 + set.products.len())?;
        let Self { layout, factors, cursor, .. } = self;
        match like {
            Some(like) => cursor.move_to(like, layout, factors)?,
            None => *cursor = Cursor::new(&set.products[0], layout, factors),
        }
        let ways = set.products.iter().map(|product| cursor.steps_into(product, layout, factors));
        for (cluster, local) in ways.min_by_key(Vec::len).expect("the set is not empty") {
            cursor.set(cluster, local, layout, factors);
        }
        Ok(cursor.state.clone())
    }

    /// Of more than `most`, it gives those that come first in its own order.
    fn list(&mut self, set: &Rc<Union>, most: usize) -> Result<Vec<State>, Limit> {
        let mut states = Vec::new();
        for product in self.disjoint(set)? {
            let mut cursor = Cursor::new(&product, &self.layout, &mut self.factors);
            // Counts upwards like an odometer.
            'states: while states.len() < most {
                self.visit(1)?;
                states.push(cursor.state.clone());
                for (cluster, factor) in product.factors().enumerate() {
                    let members = self.factors.states(factor);
                    let next = members.iter().copied().find(|&member| member > cursor.locals[cluster]);
                    if members.len() > 1 {
                        cursor.set(cluster, next.unwrap_or(members[0]), &self.layout, &mut self.factors);
                    }
                    if next.is_some() {
                        continue 'states;
                    }
                }
                break;
            }
        }
        states.sort_unstable();
        Ok(states)
    }

    fn values(&mut self, set: &Rc<Union>, components: &[Component]) -> Result<Vec<Values>, Limit> {
        self.visit(8 * set.products.len())?;
        let values_of = |&component: &Component| {
            let Some((cluster, place)) = self.layout.place(component) else {
                return Values::Listed(vec![self.cursor.state.component(component)]);
            };
            let states = &self.factors.parts[self.layout.parts[cluster]].states;
            let factors: BTreeSet<_> = set.products.iter().map(|product| product.get(cluster)).collect();
            let members = factors.into_iter().flat_map(|factor| self.factors.states(factor));
            let numbers: BTreeSet<i64> = members.map(|member| states.row(member.index())[place]).collect();
            match Vec::from_iter(numbers) {
                numbers if numbers.len() > Values::MOST_LISTED => {
                    Values::Between(numbers[0], numbers[numbers.len() - 1])
                }
                numbers => Values::Listed(numbers),
            }
        };
        Ok(components.iter().map(values_of).collect())
    }

    fn hidden_path_to(&mut self, from: &Rc<Union>, to: &State, within: &Rc<Union>) -> Result<Vec<State>, Limit> {
        self.cursor.move_to(to, &self.layout, &mut self.factors)?;
        self.hidden_path(from, Direction::Backward, within)
    }

    fn hidden_path_from(&mut self, from: &State, to: &Rc<Union>, within: &Rc<Union>) -> Result<Vec<State>, Limit> {
        self.cursor.move_to(from, &self.layout, &mut self.factors)?;
        self.hidden_path(to, Direction::Forward, within)
    }
}
