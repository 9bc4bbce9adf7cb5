//! Sets as decision diagrams. An operation takes time in proportion to the diagrams, however many
//! states they hold.

#[cfg(test)]
mod tests;

use super::operations::{Count, Moves, StateSpace, Values};
use crate::base::budget::{Budget, Limit};
use crate::diagram::{Bdd, Direction, Schedule, Step};
use crate::encoding::{Encoding, Near, Transitions};
use crate::model::{Component, EventId, Expr, Model, State, View};

pub struct Symbolic<'m> {
    encoding: Encoding<'m>,
    transitions: Transitions,
}

#[derive(Clone)]
pub enum Set {
    Whole(Bdd),
    Near(Near),
}

/// With more relations than this, one pass over a whole diagram is quicker than trying each.
const MOST_RELATIONS_TRIED: usize = 8;

/// A shortest run is given up for any run once its search has taken so many steps.
const STEPS_FOR_A_SHORTEST_RUN: u64 = 1 << 19;

impl<'m> Symbolic<'m> {
    pub fn new(model: &'m Model, view: View, budget: &Budget) -> Result<Self, Limit> {
        let transitions = Transitions::new(model, model.intruder(view.intruder));
        Ok(Self { encoding: Encoding::new(model, budget)?, transitions })
    }

    fn diagram(&self, set: &Set) -> Result<Bdd, Limit> {
        match set {
            Set::Whole(diagram) => Ok(diagram.clone()),
            Set::Near(near) => near.diagram(&self.encoding),
        }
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
        self.step(&self.diagram(set)?, moves, direction).map(Set::Whole)
    }

    fn step(&self, set: &Bdd, moves: Moves, direction: Direction) -> Result<Bdd, Limit> {
        let Self { encoding, transitions } = self;
        match moves {
            Moves::Seen(signal) => encoding.diagrams.image(set, transitions.seen(encoding, signal)?, direction),
            Moves::Hidden => encoding.diagrams.any_step(set, transitions.hidden_steps(encoding)?, direction),
            Moves::All => encoding.diagrams.any_step(set, transitions.all_steps(encoding)?, direction),
        }
    }

    fn saturate(&self, set: &Bdd, moves: Moves, direction: Direction, within: &Bdd) -> Result<Bdd, Limit> {
        let Self { encoding, transitions } = self;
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

    /// Breadth first. `None` if the search ends or grows too long without meeting the goal.
    fn shortest_run_to(&self, goal: &Bdd) -> Result<Option<Vec<State>>, Limit> {
        let (encoding, diagrams) = (&self.encoding, &self.encoding.diagrams);
        self.transitions.all_steps(encoding)?;
        let last_step = diagrams.steps() + STEPS_FOR_A_SHORTEST_RUN;
        let mut layer = encoding.initial()?;
        let (mut reached, mut layers) = (layer.clone(), Vec::new());
        while diagrams.and(&layer, goal)?.is_false() {
            if layer.is_false() || diagrams.steps() > last_step {
                return Ok(None);
            }
            let next = diagrams.and_not(&self.step(&layer, Moves::All, Direction::Forward)?, &reached)?;
            reached = diagrams.or(&reached, &next)?;
            layers.push(std::mem::replace(&mut layer, next));
        }
        let mut run = vec![encoding.pick(&diagrams.and(&layer, goal)?, None)?];
        for layer in layers.iter().rev() {
            let after = &run[run.len() - 1];
            let before = self.step(&encoding.singleton(after)?, Moves::All, Direction::Backward)?;
            run.push(encoding.pick(&diagrams.and(&before, layer)?, Some(after))?);
        }
        run.reverse();
        Ok(Some(run))
    }

    /// Adds the events' images one after another until the goal, which can be reached, is met. The sets
    /// stay far smaller than breadth first, since they need not count steps.
    fn any_run_to(&self, goal: &Bdd) -> Result<Vec<State>, Limit> {
        let (encoding, diagrams) = (&self.encoding, &self.encoding.diagrams);
        let image = |set: &Bdd, event, direction| {
            diagrams.image(set, std::slice::from_ref(self.transitions.event(encoding, event)?), direction)
        };
        // Each set that was reached, with the event that led from it to the next.
        let (mut reached, mut earlier) = (encoding.initial()?, Vec::new());
        for event in (0..encoding.model.events.len()).map(EventId::new).cycle() {
            if !diagrams.and(&reached, goal)?.is_false() {
                break;
            }
            let larger = diagrams.or(&reached, &image(&reached, event, Direction::Forward)?)?;
            if larger != reached {
                earlier.push((std::mem::replace(&mut reached, larger), event));
            }
        }
        let mut run = vec![encoding.pick(&diagrams.and(&reached, goal)?, None)?];
        let mut here = encoding.singleton(&run[0])?;
        for (set, event) in earlier.iter().rev() {
            if diagrams.and(&here, set)?.is_false() {
                let before = diagrams.and(&image(&here, *event, Direction::Backward)?, set)?;
                run.push(encoding.pick(&before, run.last())?);
                here = encoding.singleton(&run[run.len() - 1])?;
            }
        }
        run.reverse();
        Ok(run)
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
        self.encoding.initial().map(Set::Whole)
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
        self.encoding.diagrams.and_not(&self.diagram(first)?, &self.diagram(second)?).map(Set::Whole)
    }

    fn restrict(&mut self, set: &Set, condition: &Bdd) -> Result<Set, Limit> {
        match set {
            Set::Whole(diagram) => self.encoding.diagrams.and(diagram, condition).map(Set::Whole),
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
            self.encoding.diagrams.enabled(&self.diagram(set)?, self.transitions.event_steps(&self.encoding)?)?;
        Ok(enabled.into_iter().map(EventId::new).collect())
    }

    fn run_to(&mut self, goal: &Bdd) -> Result<Option<Vec<State>>, Limit> {
        let diagrams = &self.encoding.diagrams;
        diagrams.with_stack(|| {
            if let Some(run) = self.shortest_run_to(goal)? {
                return Ok(Some(run));
            }
            let reachable =
                self.saturate(&self.encoding.initial()?, Moves::All, Direction::Forward, &diagrams.constant(true))?;
            if diagrams.and(&reachable, goal)?.is_false() { Ok(None) } else { self.any_run_to(goal).map(Some) }
        })
    }

    fn count(&mut self, set: &Set) -> Result<Count, Limit> {
        self.encoding.count(&self.diagram(set)?)
    }

    fn pick(&mut self, set: &Set, like: Option<&State>) -> Result<State, Limit> {
        match set {
            Set::Whole(diagram) => self.encoding.pick(diagram, like),
            Set::Near(near) => near.pick(&self.encoding, like),
        }
    }

    fn list(&mut self, set: &Set, most: usize) -> Result<Vec<State>, Limit> {
        let mut states = self.encoding.list(&self.diagram(set)?, most)?;
        states.sort_unstable();
        Ok(states)
    }

    fn values(&mut self, set: &Set, components: &[Component]) -> Result<Vec<Values>, Limit> {
        let all = self.encoding.codes(&self.diagram(set)?, components, Values::MOST_LISTED + 1)?;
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
