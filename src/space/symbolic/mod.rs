//! Sets as decision diagrams. An operation takes time in proportion to the diagrams, however many
//! states they hold.

#[cfg(test)]
mod tests;
mod values;

use std::cell::OnceCell;

use super::operations::{Count, Moves, StateSpace, Values};
use crate::base::budget::{Budget, Limit};
use crate::base::threads;
use crate::diagram::{Bdd, Direction, Pathfinder, Point, Schedule, Step};
use crate::encoding::{Encoding, Near, Slot, Start, Transitions, get_or_build};
use crate::model::{Component, EventId, Expr, Model, State, ValuePart, View};

pub struct Symbolic<'m> {
    encoding: Encoding<'m>,
    transitions: Transitions,
    start: OnceCell<Start>,
}

/// Only the states that meet the [deferred conditions](Start) count. Its diagram is false if there are none.
#[derive(Clone)]
pub enum Set {
    Whole(Bdd),
    Near(Near),
}

/// With more relations than this, one pass over a whole diagram is quicker than trying each.
const MOST_RELATIONS_TRIED: usize = 8;

impl<'m> Symbolic<'m> {
    pub fn new(model: &'m Model, view: View, budget: &Budget) -> Result<Self, Limit> {
        let transitions = Transitions::new(model, model.intruder(view.intruder));
        Ok(Self { encoding: Encoding::new(model, budget)?, transitions, start: OnceCell::new() })
    }

    /// Runs the work on a stack that is deep enough for all its operations.
    pub fn with_stack<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        threads::with_stack(self.encoding.diagrams.stack_bytes(), || work(self))
    }

    fn diagram(&self, set: &Set) -> Result<Bdd, Limit> {
        match set {
            Set::Whole(diagram) => Ok(diagram.clone()),
            Set::Near(near) => near.diagram(&self.encoding),
        }
    }

    fn start(&self) -> Result<&Start, Limit> {
        get_or_build(&self.start, || Start::of(&self.encoding))
    }

    fn set(&self, diagram: Bdd) -> Result<Set, Limit> {
        let some = self.start()?.some_in(&self.encoding.diagrams, &diagram, |_| false)?;
        Ok(Set::Whole(if some.is_false() { some } else { diagram }))
    }

    /// A diagram of exactly the set's states.
    fn members(&self, set: &Set) -> Result<Bdd, Limit> {
        self.start()?.all_in(&self.encoding.diagrams, &self.diagram(set)?)
    }

    fn moved(&self, set: &Set, moves: Moves, direction: Direction) -> Result<Set, Limit> {
        if let Set::Near(near) = set {
            let relations = match moves {
                Moves::Seen(signal) => Some(self.transitions.seen(&self.encoding, signal)?),
                Moves::Hidden => Some(self.transitions.hidden(&self.encoding)?),
                Moves::All => None,
            };
            if let Some(relations) = relations.filter(|relations| relations.len() <= MOST_RELATIONS_TRIED) {
                return near.image(&self.encoding, relations, direction).map(Set::Near);
            }
        }
        self.set(self.step(&self.diagram(set)?, moves, direction)?)
    }

    fn step(&self, set: &Bdd, moves: Moves, direction: Direction) -> Result<Bdd, Limit> {
        let Self { encoding, transitions, .. } = self;
        match moves {
            Moves::Seen(signal) => encoding.diagrams.image(set, transitions.seen(encoding, signal)?, direction),
            Moves::Hidden => encoding.diagrams.any_step(set, transitions.hidden_steps(encoding)?, direction),
            Moves::All => encoding.diagrams.any_step(set, transitions.all_steps(encoding)?, direction),
        }
    }

    fn saturate(&self, set: &Bdd, moves: Moves, direction: Direction, within: &Bdd) -> Result<Bdd, Limit> {
        let Self { encoding, transitions, .. } = self;
        let steps: &Schedule = match moves {
            Moves::Seen(signal) => {
                let relations = transitions.seen(encoding, signal)?;
                &encoding.diagrams.schedule(relations.iter().cloned().map(Step::single).collect())?
            }
            Moves::Hidden => transitions.hidden_steps(encoding)?,
            Moves::All => transitions.all_steps(encoding)?,
        };
        encoding.diagrams.closure(set, steps, direction, within)
    }
}

impl StateSpace for Symbolic<'_> {
    type Set = Set;
    type Condition = Bdd;

    fn condition(&mut self, expr: &Expr) -> Result<Bdd, Limit> {
        if !expr.mentions_deadlock() {
            return self.encoding.holds(expr);
        }
        let can_move = self.step(&self.encoding.diagrams.constant(true), Moves::All, Direction::Backward)?;
        self.encoding.holds_given_deadlock(expr, &self.encoding.diagrams.not(&can_move)?)
    }

    fn initial(&mut self) -> Result<Set, Limit> {
        self.set(self.start()?.states.clone())
    }

    fn singleton(&mut self, state: &State) -> Result<Set, Limit> {
        Ok(Set::Near(Near::singleton(&self.encoding, state)))
    }

    fn is_empty(&self, set: &Set) -> bool {
        match set {
            Set::Whole(diagram) => diagram.is_false(),
            Set::Near(near) => near.is_empty(),
        }
    }

    fn union(&mut self, first: &Set, second: &Set) -> Result<Set, Limit> {
        self.encoding.diagrams.or(&self.diagram(first)?, &self.diagram(second)?).map(Set::Whole)
    }

    fn intersection(&mut self, first: &Set, second: &Set) -> Result<Set, Limit> {
        let (smaller, other) = if let Set::Near(_) = second { (second, first) } else { (first, second) };
        self.restrict(smaller, &self.diagram(other)?)
    }

    fn difference(&mut self, first: &Set, second: &Set) -> Result<Set, Limit> {
        self.set(self.encoding.diagrams.and_not(&self.diagram(first)?, &self.diagram(second)?)?)
    }

    fn restrict(&mut self, set: &Set, condition: &Bdd) -> Result<Set, Limit> {
        match set {
            Set::Whole(diagram) => self.set(self.encoding.diagrams.and(diagram, condition)?),
            Set::Near(near) => near.intersection(&self.encoding, condition).map(Set::Near),
        }
    }

    fn image(&mut self, from: &Set, moves: Moves) -> Result<Set, Limit> {
        self.moved(from, moves, Direction::Forward)
    }

    fn preimage(&mut self, to: &Set, moves: Moves, within: &Set) -> Result<Set, Limit> {
        self.intersection(&self.moved(to, moves, Direction::Backward)?, within)
    }

    fn closure(&mut self, from: &Set, moves: Moves, within: Option<&Set>) -> Result<Set, Limit> {
        let within = within.map_or(Ok(self.encoding.diagrams.constant(true)), |within| self.diagram(within))?;
        self.saturate(&self.diagram(from)?, moves, Direction::Forward, &within).map(Set::Whole)
    }

    fn backward_closure(&mut self, to: &Set, moves: Moves, within: &Set) -> Result<Set, Limit> {
        self.saturate(&self.diagram(to)?, moves, Direction::Backward, &self.diagram(within)?).map(Set::Whole)
    }

    fn enabled_events(&mut self, set: &Set) -> Result<Vec<EventId>, Limit> {
        let enabled =
            self.encoding.diagrams.enabled(&self.members(set)?, self.transitions.event_steps(&self.encoding)?)?;
        Ok(enabled.into_iter().map(EventId::new).collect())
    }

    fn run_to(&mut self, goal: &Bdd) -> Result<Option<Vec<State>>, Limit> {
        let (encoding, diagrams) = (&self.encoding, &self.encoding.diagrams);
        diagrams.with_stack(|| {
            let steps: Vec<Step> = self.transitions.all(encoding)?.into_iter().map(Step::single).collect();
            let (initial, anywhere) = (encoding.initial()?, diagrams.constant(true));
            let pathfinder = Pathfinder::new(diagrams, &steps, &anywhere)?;
            let mut path = pathfinder.shortest_path(&initial, goal)?;
            if path.is_none() {
                let reachable = self.saturate(&initial, Moves::All, Direction::Forward, &anywhere)?;
                if !diagrams.and(&reachable, goal)?.is_false() {
                    path = Some(pathfinder.any_path(&initial, goal)?);
                }
            }
            let state = |point: &Point| encoding.state(|bit| point.get(bit.level(Slot::Real)));
            Ok(path.map(|path| path.points().map(state).collect()))
        })
    }

    fn count(&mut self, set: &Set) -> Result<Count, Limit> {
        self.encoding.count(&self.members(set)?)
    }

    fn count_values(&mut self, set: &Set, parts: &[ValuePart]) -> Result<Count, Limit> {
        values::count_values(&self.encoding, &self.members(set)?, parts)
    }

    fn pick(&mut self, set: &Set, like: Option<&State>) -> Result<State, Limit> {
        match set {
            Set::Whole(diagram) => {
                Ok(self.start()?.pick(&self.encoding, diagram, like)?.expect("the set is not empty"))
            }
            Set::Near(near) => near.pick(&self.encoding, like),
        }
    }

    fn list(&mut self, set: &Set, most: usize) -> Result<Vec<State>, Limit> {
        let mut states = self.encoding.list(&self.members(set)?, most)?;
        states.sort_unstable();
        Ok(states)
    }

    fn values(&mut self, set: &Set, components: &[Component]) -> Result<Vec<Values>, Limit> {
        let all = self.encoding.codes(&self.members(set)?, components, Values::MOST_LISTED + 1)?;
        let values = components.iter().zip(all).map(|(&component, codes)| {
            let field = self.encoding.field(component);
            if codes.lowest.len() > Values::MOST_LISTED {
                Values::Between(field.value(codes.lowest[0]), field.value(codes.greatest))
            } else {
                Values::Listed(codes.lowest.into_iter().map(|code| field.value(code)).collect())
            }
        });
        Ok(values.collect())
    }
}
