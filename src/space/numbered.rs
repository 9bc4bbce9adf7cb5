//! Sets as lists of numbered states. An operation takes time in proportion to the states and moves
//! that it reads, and a product is built only as far as it is looked at.

use std::cell::Cell;
use std::cmp::Ordering;
use std::collections::BTreeSet;
use std::rc::Rc;

use rustc_hash::FxHashSet;

use super::members::{Marks, Members};
use super::operations::{Count, Moves, StateSpace, Values};
use crate::base::budget::{Budget, Limit, Meter};
use crate::model::{
    AutomatonId, Component, EventId, Expr, Model, Move, Secret, SecretTest, State, StateId, Stepper, System, ValuePart,
    VariableId,
};
use crate::model::{Valuation, View};

pub struct Numbered<'m> {
    system: System<'m>,
    has_hidden_events: bool,
    /// The set that is being built, and the one that it must stay within.
    found: Marks,
    allowed: Marks,
    bytes_in_use: Rc<Cell<usize>>,
    meter: Meter,
}

pub enum Condition {
    Plain(SecretTest),
    ReadsDeadlock(Expr),
}

/// What a condition costs is known only once it has been evaluated.
struct CountedReads<V> {
    state: V,
    reads: Cell<u64>,
}

impl<V: Valuation> Valuation for CountedReads<V> {
    fn location(&self, automaton: AutomatonId) -> StateId {
        self.reads.update(|reads| reads + 1);
        self.state.location(automaton)
    }

    fn value(&self, variable: VariableId) -> i64 {
        self.reads.update(|reads| reads + 1);
        self.state.value(variable)
    }
}

impl<'m> Numbered<'m> {
    pub fn new(model: &'m Model, view: View, budget: &Budget) -> Result<Self, Limit> {
        let system = System::new(model, view, budget)?;
        Ok(Self {
            has_hidden_events: system.intruder.sights.len() < model.events.len(),
            system,
            found: Marks::default(),
            allowed: Marks::default(),
            bytes_in_use: Rc::default(),
            meter: budget.meter(),
        })
    }

    /// What gives the states their numbers.
    pub fn system(&mut self) -> &mut System<'m> {
        &mut self.system
    }

    /// Counts the states and moves that are read.
    #[inline]
    fn visit(&mut self, visits: usize) -> Result<(), Limit> {
        self.system.budget.spend(visits as u64)
    }

    fn set(&mut self, states: Vec<StateId>) -> Result<Members, Limit> {
        const VISITS_PER_ALLOCATION: usize = 16;
        const NEGLIGIBLE_BYTES: usize = 1 << 17;
        self.visit(VISITS_PER_ALLOCATION + states.len())?;
        let set = Members::new(states, &self.bytes_in_use);
        // A small leak that was found within the limit is confirmed, whatever else holds memory.
        let bytes = self.bytes_in_use.get() + self.found.bytes() + self.allowed.bytes();
        if bytes.abs_diff(self.meter.bytes()) > NEGLIGIBLE_BYTES {
            self.meter.update(bytes)?;
        }
        Ok(set)
    }

    /// Must come before the state's moves are read.
    #[inline]
    fn explore(&mut self, state: StateId) -> Result<(), Limit> {
        self.system.explore(state)?;
        self.visit(1 + self.system.moves(state).len())
    }

    fn filter(&mut self, set: &Members, keep: impl Fn(&Self, StateId) -> bool) -> Result<Members, Limit> {
        self.visit(set.len())?;
        let kept: Vec<StateId> = set.iter().copied().filter(|&state| keep(self, state)).collect();
        if kept.len() == set.len() { Ok(set.clone()) } else { self.set(kept) }
    }

    fn holds(&mut self, condition: &Condition, stepper: Option<&Stepper>, state: StateId) -> Result<bool, Limit> {
        let state = CountedReads { state: self.system.valuation(state), reads: Cell::new(0) };
        let holds = match (condition, stepper) {
            (Condition::Plain(test), _) => test.holds(&state),
            (Condition::ReadsDeadlock(expr), Some(stepper)) => stepper.holds(expr, &state, &self.system.budget)?,
            (Condition::ReadsDeadlock(_), None) => false,
        };
        self.system.budget.spend(1 + 2 * state.reads.get())?;
        Ok(holds)
    }

    fn stepper_for(&self, condition: &Condition) -> Option<Stepper<'m>> {
        matches!(condition, Condition::ReadsDeadlock(_)).then(|| Stepper::new(self.system.model))
    }

    /// A shortest path from one of the states to a goal, found breadth first.
    fn path(
        &mut self,
        from: &[StateId],
        moves: Moves,
        within: Option<&Members>,
        mut is_goal: impl FnMut(&mut Self, StateId) -> Result<bool, Limit>,
    ) -> Result<Option<Vec<State>>, Limit> {
        self.found.reset(from);
        self.allowed.reset(within.map_or(&[], |within| within));
        // Each state, with the position of the one that it was reached from.
        let mut queue: Vec<(StateId, Option<u32>)> = from.iter().map(|&state| (state, None)).collect();
        let (mut tested, mut expanded) = (0, 0);
        while let Some(&(source, _)) = queue.get(expanded) {
            while let Some(&(state, parent)) = queue.get(tested) {
                if is_goal(self, state)? {
                    let way_back = std::iter::successors(Some((state, parent)), |&(_, parent)| {
                        parent.map(|position| queue[position as usize])
                    });
                    let mut path: Vec<State> = way_back.map(|(state, _)| self.system.state(state)).collect();
                    path.reverse();
                    return Ok(Some(path));
                }
                tested += 1;
            }
            self.explore(source)?;
            for target in targets(&self.system, source, moves) {
                if (within.is_none() || self.allowed.contains(target)) && self.found.insert(target) {
                    queue.push((target, Some(expanded as u32)));
                }
            }
            expanded += 1;
        }
        Ok(None)
    }

    /// The order of [`State`], without making one.
    fn compare(&self, first: StateId, second: StateId) -> Ordering {
        if !self.system.is_lazy() {
            return first.cmp(&second);
        }
        let (first, second) = (self.system.valuation(first), self.system.valuation(second));
        let components = self.system.model.components();
        components.clone().map(|each| first.component(each)).cmp(components.map(|each| second.component(each)))
    }
}

#[inline]
fn targets(system: &System, source: StateId, moves: Moves) -> impl Iterator<Item = StateId> {
    let is_followed = move |step: &&Move| moves.include(system.signal(step.event));
    system.moves(source).iter().filter(is_followed).map(|step| step.target)
}

impl StateSpace for Numbered<'_> {
    type Set = Members;
    type Condition = Condition;

    fn condition(&mut self, expr: &Expr) -> Result<Condition, Limit> {
        Ok(if expr.mentions_deadlock() {
            Condition::ReadsDeadlock(expr.clone())
        } else if expr.may_fail() {
            // An undefined alternative makes the whole false, so they cannot be tested apart.
            Condition::Plain(SecretTest::new([expr]))
        } else {
            Condition::Plain(SecretTest::new(expr.disjuncts()))
        })
    }

    fn initial(&mut self) -> Result<Members, Limit> {
        self.set(self.system.initial().to_vec())
    }

    fn singleton(&mut self, state: &State) -> Result<Members, Limit> {
        let number = self.system.number(state)?;
        self.set(vec![number])
    }

    fn is_empty(&self, set: &Members) -> bool {
        set.is_empty()
    }

    fn union(&mut self, first: &Members, second: &Members) -> Result<Members, Limit> {
        let added = self.difference(second, first)?;
        self.set([&first[..], &added].concat())
    }

    fn intersection(&mut self, first: &Members, second: &Members) -> Result<Members, Limit> {
        self.allowed.reset(second);
        self.visit(second.len())?;
        self.filter(first, |space, state| space.allowed.contains(state))
    }

    fn difference(&mut self, first: &Members, second: &Members) -> Result<Members, Limit> {
        self.allowed.reset(second);
        self.visit(second.len())?;
        self.filter(first, |space, state| !space.allowed.contains(state))
    }

    fn restrict(&mut self, set: &Members, condition: &Condition) -> Result<Members, Limit> {
        let (stepper, mut kept) = (self.stepper_for(condition), Vec::new());
        for &state in set.iter() {
            if self.holds(condition, stepper.as_ref(), state)? {
                kept.push(state);
            }
        }
        self.set(kept)
    }

    fn image(&mut self, from: &Members, moves: Moves) -> Result<Members, Limit> {
        let mut image = Vec::new();
        self.found.reset(&[]);
        for &source in from.iter() {
            self.explore(source)?;
            image.extend(targets(&self.system, source, moves).filter(|&target| self.found.insert(target)));
        }
        self.set(image)
    }

    fn preimage(&mut self, to: &Members, moves: Moves, within: &Members) -> Result<Members, Limit> {
        let mut preimage = Vec::new();
        self.found.reset(to);
        for &source in within.iter() {
            self.explore(source)?;
            if targets(&self.system, source, moves).any(|target| self.found.contains(target)) {
                preimage.push(source);
            }
        }
        self.set(preimage)
    }

    fn closure(&mut self, from: &Members, moves: Moves, within: Option<&Members>) -> Result<Members, Limit> {
        if moves == Moves::Hidden && !self.has_hidden_events {
            return Ok(from.clone());
        }
        self.found.reset(from);
        self.allowed.reset(within.map_or(&[], |within| within));
        let (mut reached, mut next) = (from.to_vec(), 0);
        while let Some(&source) = reached.get(next) {
            self.explore(source)?;
            let is_allowed = |target| within.is_none() || self.allowed.contains(target);
            reached.extend(
                targets(&self.system, source, moves).filter(|&target| is_allowed(target) && self.found.insert(target)),
            );
            next += 1;
        }
        if reached.len() == from.len() { Ok(from.clone()) } else { self.set(reached) }
    }

    fn backward_closure(&mut self, to: &Members, moves: Moves, within: &Members) -> Result<Members, Limit> {
        if moves == Moves::Hidden && !self.has_hidden_events || to.len() == within.len() {
            return Ok(to.clone());
        }
        self.found.reset(to);
        let mut by_target = Vec::new();
        for &source in within.iter() {
            if !self.found.contains(source) {
                self.explore(source)?;
                by_target.extend(targets(&self.system, source, moves).map(|target| (target, source)));
            }
        }
        by_target.sort_unstable();
        let (mut reached, mut next) = (to.to_vec(), 0);
        while let Some(&state) = reached.get(next) {
            let first = by_target.partition_point(|&(target, _)| target < state);
            let into_state = by_target[first..].iter().take_while(|&&(target, _)| target == state);
            reached.extend(into_state.map(|&(_, source)| source).filter(|&source| self.found.insert(source)));
            next += 1;
        }
        self.set(reached)
    }

    fn enabled_events(&mut self, set: &Members) -> Result<Vec<EventId>, Limit> {
        let mut is_enabled = vec![false; self.system.model.events.len()];
        for &state in set.iter() {
            self.explore(state)?;
            for step in self.system.moves(state) {
                is_enabled[step.event.index()] = true;
            }
        }
        Ok((0..is_enabled.len()).filter(|&event| is_enabled[event]).map(EventId::new).collect())
    }

    fn run_to(&mut self, goal: &Condition) -> Result<Option<Vec<State>>, Limit> {
        let (initial, stepper) = (self.initial()?, self.stepper_for(goal));
        self.path(&initial, Moves::All, None, |space, state| space.holds(goal, stepper.as_ref(), state))
    }

    fn count(&mut self, set: &Members) -> Result<Count, Limit> {
        Ok(set.len().into())
    }

    fn count_values(&mut self, set: &Members, parts: &[ValuePart]) -> Result<Count, Limit> {
        let (mut values, mut meter) = (FxHashSet::default(), self.system.budget.meter());
        for &state in set.iter() {
            self.visit(10 + 2 * parts.len())?;
            let state = self.system.valuation(state);
            values.insert(Vec::from_iter(parts.iter().map(|part| part.expr.value(&state))));
            meter.track(values.capacity() * (48 + 16 * parts.len()))?;
        }
        Ok(values.len().into())
    }

    fn pick(&mut self, set: &Members, like: Option<&State>) -> Result<State, Limit> {
        let components = self.system.model.components();
        self.visit(set.len() * self.system.model.component_count())?;
        let distance = |state: StateId| {
            let Some(like) = like.filter(|_| set.len() > 1) else { return 0 };
            let state = self.system.valuation(state);
            components.clone().filter(|&each| state.component(each) != like.component(each)).count()
        };
        let ranked = set.iter().map(|&state| (distance(state), state));
        let best = ranked.min_by(|first, second| first.0.cmp(&second.0).then_with(|| self.compare(first.1, second.1)));
        Ok(self.system.state(best.expect("the set is not empty").1))
    }

    fn list(&mut self, set: &Members, most: usize) -> Result<Vec<State>, Limit> {
        self.visit((set.len() + most.min(set.len())) * self.system.model.component_count())?;
        let mut states = set.to_vec();
        if most < states.len() {
            states.select_nth_unstable_by(most, |&first, &second| self.compare(first, second));
            states.truncate(most);
        }
        states.sort_unstable_by(|&first, &second| self.compare(first, second));
        Ok(states.into_iter().map(|state| self.system.state(state)).collect())
    }

    fn values(&mut self, set: &Members, components: &[Component]) -> Result<Vec<Values>, Limit> {
        let mut all = Vec::new();
        for &component in components {
            self.visit(set.len())?;
            let mut numbers: Vec<i64> =
                set.iter().map(|&state| self.system.valuation(state).component(component)).collect();
            numbers.sort_unstable();
            numbers.dedup();
            all.push(match numbers[..] {
                [least, .., greatest] if numbers.len() > Values::MOST_LISTED => Values::Between(least, greatest),
                _ => Values::Listed(numbers),
            });
        }
        Ok(all)
    }

    fn hidden_path_to(&mut self, from: &Members, to: &State, within: &Members) -> Result<Vec<State>, Limit> {
        let end = self.system.number(to)?;
        let path = self.path(from, Moves::Hidden, Some(within), |_, state| Ok(state == end))?;
        Ok(path.expect("a path leads to the state"))
    }

    fn hidden_path_from(&mut self, from: &State, to: &Members, within: &Members) -> Result<Vec<State>, Limit> {
        let (start, ends) = (self.system.number(from)?, FxHashSet::from_iter(to.iter()));
        let path = self.path(&[start], Moves::Hidden, Some(within), |_, state| Ok(ends.contains(&state)))?;
        Ok(path.expect("a path leads to the set"))
    }

    fn secret_values(&mut self, set: &Members, secret: &Secret, most: u64) -> Result<Option<Vec<Vec<i64>>>, Limit> {
        let mut values = BTreeSet::new();
        for &state in set.iter() {
            self.visit(self.system.model.component_count())?;
            let Some(value) = secret.value_in(&self.system.valuation(state)) else { return Ok(None) };
            values.insert(value);
            if values.len() as u64 > most {
                return Ok(None);
            }
        }
        Ok(Some(values.into_iter().collect()))
    }
}
