//! Sets as unions of products, with one factor for each cluster.
//!
//! Where clusters share only public events, an estimate is a single product, and a step changes only
//! the factors of the clusters that take part. So a long leak in a model of thousands of automata is
//! replayed in little more time than it takes to write its run down.
//!
//! What does not fit this form fails with [`Limit::Method`], and is left to another space: following
//! all moves at once, hidden moves within a union, and conditions such as a sum over clusters.

mod condition;
mod cursor;
mod factors;
mod layout;
mod part;
mod product;
mod space;
#[cfg(test)]
mod tests;

use std::cell::Cell;
use std::rc::Rc;

use self::cursor::Cursor;
use self::factors::{Factor, Factors, Operation};
use self::layout::Layout;
use self::part::Part;
use self::product::Product;
use super::operations::Moves;
use crate::base::budget::{Budget, Limit, Meter};
use crate::model::{Model, State, StateId, View};

pub struct Factored<'m> {
    layout: Layout<'m>,
    factors: Factors,
    /// All the states that each cluster can reach alone.
    everything: Product,
    initial: Product,
    cursor: Cursor,
    /// A set may have no more products. One for each cluster is what an "or" over them all takes.
    most_products: usize,
    bytes_in_sets: Rc<Cell<usize>>,
    meter: Meter,
}

/// The products may overlap.
pub struct Union {
    products: Vec<Product>,
    bytes_in_sets: Rc<Cell<usize>>,
}

impl Union {
    fn bytes(&self) -> usize {
        self.products.iter().map(Product::bytes).sum()
    }
}

impl Drop for Union {
    fn drop(&mut self) {
        self.bytes_in_sets.set(self.bytes_in_sets.get() - self.bytes());
    }
}

#[derive(Clone, Copy)]
enum Direction {
    Forward,
    Backward,
}

impl<'m> Factored<'m> {
    pub fn new(model: &'m Model, view: View, budget: &Budget) -> Result<Self, Limit> {
        let (layout, parts) = Layout::new(model, view, budget)?;
        let mut factors = Factors::new(parts);
        let mut product = |states: fn(&Part) -> Vec<StateId>| {
            let by_part: Vec<Factor> =
                (0..factors.parts.len()).map(|it| factors.intern(states(&factors.parts[it]))).collect();
            Product::new(&layout.parts.iter().map(|&part| by_part[part]).collect::<Vec<_>>()).ok_or(Limit::Method)
        };
        let everything = product(|part| (0..part.states.len()).map(StateId::new).collect())?;
        let initial = product(|part| part.initial.clone())?;
        Ok(Self {
            cursor: Cursor::new(&initial, &layout, &mut factors),
            most_products: 256 + 4 * layout.parts.len(),
            bytes_in_sets: Rc::default(),
            meter: budget.meter(),
            layout,
            factors,
            everything,
            initial,
        })
    }

    /// Counts the work of a look at each cluster in this number of products.
    fn visit(&mut self, products: usize) -> Result<(), Limit> {
        let visits = std::mem::take(&mut self.factors.visits) + (products * (16 + self.layout.parts.len() / 4)) as u64;
        self.meter.budget().spend(visits)?;
        self.meter.update(self.factors.bytes() + self.bytes_in_sets.get())
    }

    fn set(&mut self, mut products: Vec<Product>) -> Result<Rc<Union>, Limit> {
        products.dedup();
        self.check_size(&products)?;
        let union = Union { products, bytes_in_sets: self.bytes_in_sets.clone() };
        self.bytes_in_sets.set(self.bytes_in_sets.get() + union.bytes());
        self.visit(1)?;
        Ok(union.into())
    }

    fn check_size(&self, products: &[Product]) -> Result<(), Limit> {
        if products.len() > self.most_products { Err(Limit::Method) } else { Ok(()) }
    }

    /// All that an operation makes of each product of one list with each of another.
    fn pairwise(
        &mut self,
        firsts: &[Product],
        seconds: &[Product],
        operation: impl Fn(&mut Self, &Product, &Product) -> Vec<Product>,
    ) -> Result<Rc<Union>, Limit> {
        let mut products = Vec::new();
        for first in firsts {
            for second in seconds {
                self.visit(1)?;
                products.extend(operation(self, first, second));
                self.check_size(&products)?;
            }
        }
        self.set(products)
    }

    fn subtract(&mut self, mut products: Vec<Product>, others: &[Product]) -> Result<Vec<Product>, Limit> {
        for other in others {
            self.visit(products.len())?;
            let mut rest = Vec::new();
            for product in &products {
                rest.extend(product.without(other, &mut self.factors));
                self.check_size(&rest)?;
            }
            products = rest;
        }
        Ok(products)
    }

    /// The same set, as products that do not overlap.
    fn disjoint(&mut self, set: &Union) -> Result<Vec<Product>, Limit> {
        let mut products = Vec::new();
        for (index, product) in set.products.iter().enumerate() {
            products.extend(self.subtract(vec![product.clone()], &set.products[..index])?);
        }
        Ok(products)
    }

    /// The states of `within` that are one move from the set.
    fn step(
        &mut self,
        set: &Union,
        moves: Moves,
        direction: Direction,
        within: &[Product],
    ) -> Result<Rc<Union>, Limit> {
        let operation = |part, shown| match direction {
            Direction::Forward => Operation::Image(part, shown),
            Direction::Backward => Operation::Preimage(part, shown),
        };
        // The ways to move, each as the clusters that take part, with what they show.
        let ways: Vec<Vec<_>> = match moves {
            Moves::All => return Err(Limit::Method),
            Moves::Hidden => self.with_hidden_moves().map(|cluster| vec![(cluster, None)]).collect(),
            Moves::Seen(signal) => {
                let showing = self.layout.showing.row(signal.index());
                vec![showing.iter().map(|&(cluster, own)| (cluster, Some(own))).collect()]
            }
        };
        self.pairwise(&set.products, within, |Self { layout, factors, .. }, product, within| {
            let take = |way: &Vec<_>| {
                let mut moved = product.clone();
                for &(cluster, shown) in way {
                    let factor = factors.apply(
                        operation(layout.parts[cluster], shown),
                        product.get(cluster),
                        within.get(cluster),
                    );
                    moved = moved.with(cluster, factor)?;
                }
                moved.combine(within, factors, |_| Operation::Intersection)
            };
            ways.iter().filter(|way| !way.is_empty()).filter_map(take).collect()
        })
    }

    fn with_hidden_moves(&self) -> impl Iterator<Item = usize> {
        (0..self.layout.parts.len()).filter(|&cluster| self.factors.parts[self.layout.parts[cluster]].has_hidden_moves)
    }

    /// Hidden moves are each local to a cluster, so within one product they are followed factor by factor.
    fn saturate(
        &mut self,
        set: &Rc<Union>,
        moves: Moves,
        direction: Direction,
        within: &[Product],
    ) -> Result<Rc<Union>, Limit> {
        let is_still = set.products.is_empty() || self.with_hidden_moves().next().is_none();
        match (moves, within) {
            (Moves::Hidden, _) if is_still => Ok(set.clone()),
            (Moves::Hidden, [_]) => {
                self.pairwise(&set.products, within, |Self { layout, factors, .. }, product, within| {
                    let operation = |cluster: usize| match direction {
                        Direction::Forward => Operation::Closure(layout.parts[cluster]),
                        Direction::Backward => Operation::BackwardClosure(layout.parts[cluster]),
                    };
                    product.combine(within, factors, operation).into_iter().collect()
                })
            }
            _ => Err(Limit::Method),
        }
    }

    /// The states of a path of hidden moves between the cursor's state and a set, from its start on.
    fn hidden_path(&mut self, other_end: &Union, direction: Direction, within: &Union) -> Result<Vec<State>, Limit> {
        let mut best: Option<Vec<(usize, StateId)>> = None;
        for within in &within.products {
            self.visit(1)?;
            if self.cursor.outside(within, &self.factors).is_empty() {
                self.visit(other_end.products.len())?;
                let paths = other_end.products.iter().filter_map(|end| self.steps_to(end, direction, within));
                best = best.into_iter().chain(paths).min_by_key(Vec::len);
            }
        }
        let mut path = vec![self.cursor.state.clone()];
        for (cluster, local) in best.ok_or(Limit::Method)? {
            self.visit(1)?;
            self.cursor.set(cluster, local, &self.layout, &mut self.factors);
            path.push(self.cursor.state.clone());
        }
        if let Direction::Backward = direction {
            path.reverse();
        }
        Ok(path)
    }

    /// The changes that take the cursor into a product, along hidden moves or against them.
    fn steps_to(&self, end: &Product, direction: Direction, within: &Product) -> Option<Vec<(usize, StateId)>> {
        let mut steps = Vec::new();
        for cluster in self.cursor.outside(end, &self.factors) {
            let (part, here) = (&self.factors.parts[self.layout.parts[cluster]], &[self.cursor.locals[cluster]]);
            let [end, within] = [end, within].map(|product| self.factors.states(product.get(cluster)));
            let path = match direction {
                Direction::Forward => part.hidden_path(here, end, within)?,
                Direction::Backward => part.hidden_path(end, here, within)?.into_iter().rev().collect(),
            };
            steps.extend(path[1..].iter().map(|&local| (cluster, local)));
        }
        Some(steps)
    }
}
