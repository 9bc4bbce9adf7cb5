//! Holds the pairs as decision diagrams.
//!
//! An infinite run repeats some event for ever. So the events are ruled out one by one: those that no pair in doubt can
//! take, those that an automaton alone rules out ([`Recurrence`]), and then each that is left, by a fixpoint of its own.
//! Every one of these sets comes from saturation. Trimming the pairs one step at a time would be simpler, but its sets
//! count the steps that are left, which makes them far larger.

use super::Finding;
use super::recurrence::Recurrence;
use crate::base::budget::{Budget, Limit, Meter};
use crate::diagram::{Bdd, Diagrams, Direction, Pathfinder, Point, Relation, Schedule, Step};
use crate::encoding::{Encoding, Slot, Transitions};
use crate::model::{Deadline, DiagnosabilityCheck, EventId, Intruder, Model, State};
use crate::witness::diagnosis::{TwinPath, TwinStep};

pub fn decide(model: &Model, check: &DiagnosabilityCheck, budget: &Budget) -> Result<Finding, Limit> {
    let encoding = Encoding::new(model, budget)?;
    encoding.diagrams.with_stack(|| {
        let twins = Twins::new(&encoding, check, budget)?;
        if twins.in_doubt.is_false() {
            return Ok(Finding { least_k: Some(0), doubt: None });
        }
        if let Some(path) = twins.path_to_deadlock()?.map_or_else(|| twins.lasso(), |path| Ok(Some(path)))? {
            return Ok(Finding { least_k: None, doubt: Some(path) });
        }
        match check.deadline {
            Deadline::Eventually => Ok(Finding { least_k: None, doubt: None }),
            Deadline::Within(k) => twins.delay(Some(k)),
            Deadline::Least => twins.delay(None),
        }
    })
}

struct Twins<'a> {
    encoding: &'a Encoding<'a>,
    diagrams: &'a Diagrams,
    budget: &'a Budget,
    observer: &'a Intruder,
    transitions: Transitions,
    /// For each event, the real run's move, with the alibi's answer if it is seen. Then the alibi's hidden moves.
    steps: Vec<Step>,
    schedule: Schedule,
    /// Where the alibi is outside the fault.
    allowed: Bdd,
    initial: Bdd,
    /// The reachable pairs whose real state is in the fault, and all that they lead to.
    at_fault: Bdd,
    in_doubt: Bdd,
}

impl<'a> Twins<'a> {
    fn new(encoding: &'a Encoding<'a>, check: &DiagnosabilityCheck, budget: &'a Budget) -> Result<Self, Limit> {
        let (model, diagrams) = (encoding.model, &encoding.diagrams);
        let observer = model.intruder(check.observer);
        let transitions = Transitions::new(model, observer);
        let of_alibi = |diagram: &Bdd| diagrams.shift(diagram, Slot::Real.to(Slot::Alibi));
        let moves_of_alibi = |relations: &[Relation]| -> Result<Vec<Relation>, Limit> {
            let moved =
                |own: &Relation| Ok(Relation { pairs: of_alibi(&own.pairs)?, written: of_alibi(&own.written)? });
            relations.iter().map(moved).collect()
        };
        let answers = transitions.signals().map(|signal| moves_of_alibi(transitions.seen(encoding, signal)?));
        let answers = answers.collect::<Result<Vec<_>, _>>()?;
        let mut steps = Vec::new();
        for event in (0..model.events.len()).map(EventId::new) {
            let second = observer.sees(event).map(|signal| answers[signal.index()].clone());
            steps.push(Step { first: vec![transitions.event(encoding, event)?.clone()], second });
        }
        steps.extend(moves_of_alibi(transitions.hidden(encoding)?)?.into_iter().map(Step::single));
        let schedule = diagrams.schedule(steps.clone())?;

        let (fault, starts) = (encoding.holds(&check.fault)?, encoding.initial()?);
        let allowed = diagrams.not(&of_alibi(&fault)?)?;
        let initial = diagrams.all(vec![of_alibi(&starts)?, starts, allowed.clone()])?;
        let at_fault = diagrams.and(&diagrams.closure(&initial, &schedule, Direction::Forward, &allowed)?, &fault)?;
        let in_doubt = diagrams.closure(&at_fault, &schedule, Direction::Forward, &allowed)?;
        Ok(Self {
            encoding,
            diagrams,
            budget,
            observer,
            transitions,
            steps,
            schedule,
            allowed,
            initial,
            at_fault,
            in_doubt,
        })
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
        let (diagrams, moves) = (self.diagrams, self.transitions.all_steps(self.encoding)?);
        let real = diagrams.exists(&self.in_doubt, self.encoding.cube(Slot::Alibi)?)?;
        let can_move =
            diagrams.any_step(&diagrams.any_step(&real, moves, Direction::Forward)?, moves, Direction::Backward)?;
        let stuck = diagrams.and_not(&self.in_doubt, &can_move)?;
        if stuck.is_false() {
            return Ok(None);
        }
        Ok(Some(TwinWalk::through_fault_to(self, &stuck)?.path))
    }

    /// A path that comes back to a pair in doubt, with a move of the real run in between.
    fn lasso(&self) -> Result<Option<TwinPath>, Limit> {
        let events = self.encoding.model.events.len();
        let enabled = self.diagrams.enabled(&self.in_doubt, &self.schedule)?;
        let enabled = enabled.into_iter().filter(|&position| position < events).map(EventId::new);
        let mut recurrence = Recurrence::among(self.encoding.model, enabled, self.budget)?;
        while let Some(event) = recurrence.most_shared() {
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
            recurrence.rule_out(event, self.budget)?;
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
            let onward = diagrams.closure(&walk.here()?, &self.schedule, Direction::Forward, &self.allowed)?;
            if !diagrams.and(&onward, &source)?.is_false() {
                walk.go_to(&source)?;
                return Ok(walk.path);
            }
            walk.go_to(sources)?;
        }
    }

    /// For a fault that is diagnosable: the least K, or a path that misses the deadline.
    fn delay(&self, deadline: Option<u64>) -> Result<Finding, Limit> {
        let seen: Vec<usize> = self.observer.sights.iter().map(|&(event, _)| event.index()).collect();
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

    fn state(&self, point: &Point, slot: Slot) -> State {
        self.encoding.state(|bit| point.get(bit.level(slot)))
    }
}

/// A path of pairs that grows at its end.
struct TwinWalk<'a> {
    twins: &'a Twins<'a>,
    pathfinder: Pathfinder<'a>,
    path: TwinPath,
    end: Point,
    meter: Meter,
}

impl<'a> TwinWalk<'a> {
    /// The goal is in doubt.
    fn through_fault_to(twins: &'a Twins<'a>, goal: &Bdd) -> Result<Self, Limit> {
        let pathfinder = Pathfinder::new(twins.diagrams, &twins.steps, &twins.allowed)?;
        let faults = twins.diagrams.and(&twins.at_fault, &twins.leading_to(goal, &twins.schedule)?)?;
        let to_fault = pathfinder.path(&twins.initial, &faults)?;
        let path = TwinPath::new(twins.state(&to_fault.start, Slot::Real), twins.state(&to_fault.start, Slot::Alibi));
        let mut walk = Self { twins, pathfinder, path, end: to_fault.start, meter: twins.budget.meter() };
        walk.extend(to_fault.steps)?;
        walk.go_to(goal)?;
        Ok(walk)
    }

    fn here(&self) -> Result<Bdd, Limit> {
        let levels = self.twins.encoding.layout.bits().flat_map(|bit| [bit.level(Slot::Real), bit.level(Slot::Alibi)]);
        self.twins.diagrams.cube(levels.map(|level| (level, self.end.get(level))).collect())
    }

    fn go_to(&mut self, goal: &Bdd) -> Result<(), Limit> {
        let path = self.pathfinder.path(&self.here()?, goal)?;
        self.extend(path.steps)
    }

    /// Takes the first of these steps that leads into the set.
    fn step_into(&mut self, positions: &[usize], set: &Bdd) -> Result<(), Limit> {
        let (twins, here) = (self.twins, self.here()?);
        for index in twins.diagrams.enabled(&here, &twins.schedule_of(positions.iter().copied())?)? {
            let image = twins.diagrams.any_step(&here, &twins.schedule_of([positions[index]])?, Direction::Forward)?;
            let targets = twins.diagrams.and(&image, set)?;
            if !targets.is_false() {
                let target = self.end.nearest_in(twins.diagrams, &targets)?;
                return self.extend(vec![(positions[index], target)]);
            }
        }
        unreachable!("a step leads into the set")
    }

    fn extend(&mut self, steps: Vec<(usize, Point)>) -> Result<(), Limit> {
        let twins = self.twins;
        for (position, point) in steps {
            let (real, alibi) = (|| twins.state(&point, Slot::Real), || twins.state(&point, Slot::Alibi));
            let step = match twins.observer.sees(EventId::new(position)) {
                Some(signal) => TwinStep::Both(signal, real(), alibi()),
                None if position < twins.encoding.model.events.len() => TwinStep::Real(real()),
                None => TwinStep::Alibi(alibi()),
            };
            self.path.push(step, &mut self.meter)?;
            self.end = point;
        }
        Ok(())
    }
}
