//! Holds the pairs as decision diagrams.
//!
//! An infinite run repeats some event for ever. So the events are ruled out one by one: those that no pair in doubt can
//! take, those that an automaton alone rules out ([`Recurrence`]), and then each that is left, by a fixpoint of its own.
//! Every one of these sets comes from saturation. Trimming the pairs one step at a time would be simpler, but its sets
//! count the steps that are left, which makes them far larger.

mod near_fault;
mod recurrence;
mod twin_plant;
mod walk;

use self::near_fault::events_near;
use self::recurrence::Recurrence;
use self::twin_plant::TwinDiagrams;
use self::walk::TwinWalk;
use super::Finding;
use crate::base::budget::{Budget, Limit};
use crate::base::wording::code;
use crate::diagram::{Bdd, Diagrams, Direction, Schedule, Step};
use crate::encoding::Encoding;
use crate::model::{Deadline, DiagnosabilityCheck, EventId, Model};
use crate::witness::diagnosis::TwinPath;

/// Most failures need few automata. So only this many may move at first, and then this many times as many.
const GROWTH: usize = 4;

pub fn decide(model: &Model, check: &DiagnosabilityCheck, budget: &Budget) -> Result<Finding, Limit> {
    let encoding = Encoding::new(model, budget)?;
    encoding.diagrams.with_stack(|| {
        let (plant, mut moving) = (TwinDiagrams::new(&encoding, check)?, GROWTH);
        while moving * GROWTH <= model.automata.len() {
            log::info!("symbolic: lets {moving} automata move");
            let is_near = events_near(model, &check.fault, moving, budget)?;
            if let Some(path) = Twins::reach(&plant, |event| is_near[event.index()])?.endless_doubt()? {
                return Ok(Finding { least_k: None, doubt: Some(path) });
            }
            moving *= GROWTH;
        }
        log::info!("symbolic: lets all automata move");
        let twins = Twins::reach(&plant, |_| true)?;
        match (twins.endless_doubt()?, check.deadline) {
            (None, Deadline::Within(k)) => twins.delay(Some(k)),
            (None, Deadline::Least) => twins.delay(None),
            (doubt, _) => Ok(Finding { least_k: None, doubt }),
        }
    })
}

/// The pairs that some of the events lead to.
struct Twins<'a> {
    plant: &'a TwinDiagrams<'a>,
    diagrams: &'a Diagrams,
    /// As in the plant, but those of the other events lead nowhere.
    steps: Vec<Step>,
    schedule: Schedule,
    /// The reachable pairs whose real state is in the fault, and all that they lead to.
    at_fault: Bdd,
    in_doubt: Bdd,
}

impl<'a> Twins<'a> {
    fn reach(plant: &'a TwinDiagrams<'a>, may_happen: impl Fn(EventId) -> bool) -> Result<Self, Limit> {
        let (diagrams, steps) = (&plant.encoding.diagrams, plant.steps_of(may_happen));
        let schedule = diagrams.schedule(steps.clone())?;
        let onward = |set: &Bdd| diagrams.closure(set, &schedule, Direction::Forward, &plant.allowed);
        let at_fault = diagrams.and(&onward(&plant.initial)?, &plant.fault)?;
        let in_doubt = if plant.is_fault_lasting { at_fault.clone() } else { onward(&at_fault)? };
        Ok(Self { plant, diagrams, steps, schedule, at_fault, in_doubt })
    }

    fn endless_doubt(&self) -> Result<Option<TwinPath>, Limit> {
        match self.path_to_deadlock()? {
            Some(path) => Ok(Some(path)),
            None => self.lasso(),
        }
    }

    fn schedule_of(&self, positions: impl IntoIterator<Item = usize>) -> Result<Schedule, Limit> {
        self.diagrams.schedule(positions.into_iter().map(|position| self.steps[position].clone()).collect())
    }

    /// The pairs in doubt from which one of the steps leads into the set.
    fn before(&self, set: &Bdd, steps: &Schedule) -> Result<Bdd, Limit> {
        self.diagrams.and(&self.diagrams.any_step(set, steps, Direction::Backward)?, &self.in_doubt)
    }

    /// The pairs in doubt from which any number of the steps lead into the set, which is in doubt.
    fn leading_to(&self, set: &Bdd, steps: &Schedule) -> Result<Bdd, Limit> {
        self.diagrams.closure(set, steps, Direction::Backward, &self.in_doubt)
    }

    fn path_to_deadlock(&self) -> Result<Option<TwinPath>, Limit> {
        let stuck = self.plant.deadlocks_in(&self.in_doubt)?;
        if stuck.is_false() {
            return Ok(None);
        }
        Ok(Some(TwinWalk::through_fault_to(self, &stuck)?.path))
    }

    /// A path that comes back to a pair in doubt, with a move of the real run in between.
    fn lasso(&self) -> Result<Option<TwinPath>, Limit> {
        let events = self.plant.encoding.model.events.len();
        let enabled = self.diagrams.enabled(&self.in_doubt, &self.schedule)?;
        let enabled = enabled.into_iter().filter(|&position| position < events).map(EventId::new);
        let mut recurrence = Recurrence::among(self.plant.encoding.model, enabled, self.diagrams.budget())?;
        while let Some(event) = recurrence.most_shared() {
            let name = self.plant.encoding.model.event_names.name(event);
            log::info!("symbolic: asks whether {} can go on for ever in doubt", code(name));
            let others = self.schedule_of(recurrence.events().map(EventId::index).chain(events..self.steps.len()))?;
            let (repeated, mut endless) = (self.schedule_of([event.index()])?, self.in_doubt.clone());
            // Each round keeps the pairs that can take the event once more.
            while !endless.is_false() {
                let sources = self.before(&endless, &repeated)?;
                let fewer = self.leading_to(&sources, &others)?;
                if fewer == endless {
                    return self.lasso_through(event, &sources, &endless).map(Some);
                }
                endless = fewer;
            }
            recurrence.rule_out(event, self.diagrams.budget())?;
        }
        Ok(None)
    }

    /// The event leads from each of the `sources` into `endless`, and from each pair there a path leads to a source.
    /// A source that cannot come back to itself has left a part of the pairs behind for good, so this ends.
    fn lasso_through(&self, event: EventId, sources: &Bdd, endless: &Bdd) -> Result<TwinPath, Limit> {
        let (diagrams, mut walk) = (self.diagrams, TwinWalk::through_fault_to(self, sources)?);
        loop {
            let source = walk.here()?;
            walk.step_into(&[event.index()], endless)?;
            let onward = diagrams.closure(&walk.here()?, &self.schedule, Direction::Forward, &self.plant.allowed)?;
            if !diagrams.and(&onward, &source)?.is_false() {
                walk.go_to(&source)?;
                return Ok(walk.path);
            }
            walk.go_to(sources)?;
        }
    }

    /// For a fault that is diagnosable: the least K, or a path that misses the deadline.
    fn delay(&self, deadline: Option<u64>) -> Result<Finding, Limit> {
        let seen: Vec<usize> = self.plant.observer.sights.iter().map(|&(event, _)| event.index()).collect();
        let seen_steps = self.schedule_of(seen.iter().copied())?;
        // `lasting` has the pairs that can stay in doubt for `signals` more, and `fewer` those for each smaller number.
        let (mut lasting, mut fewer, mut signals) = (self.in_doubt.clone(), Vec::new(), 0);
        while !lasting.is_false() && Some(signals) != deadline {
            fewer.extend(deadline.map(|_| lasting.clone()));
            lasting = self.leading_to(&self.before(&lasting, &seen_steps)?, &self.schedule)?;
            signals += 1;
        }
        if lasting.is_false() {
            return Ok(Finding { least_k: Some(signals), doubt: None });
        }
        let mut walk = TwinWalk::through_fault_to(self, &lasting)?;
        for lasting in fewer.iter().rev() {
            walk.go_to(&self.before(lasting, &seen_steps)?)?;
            walk.step_into(&seen, lasting)?;
        }
        Ok(Finding { least_k: None, doubt: Some(walk.path) })
    }
}
