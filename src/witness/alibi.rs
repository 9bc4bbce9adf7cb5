//! The runs that kept the intruder in doubt for a while, and how the last of them failed.

use super::context::{Context, Place};
use super::hindsight::Fitting;
use super::leak::{Entry, Witness};
use super::replay::Replay;
use super::run::{Run, Taken};
use crate::base::budget::Limit;
use crate::base::property::{Property, Strength};
use crate::model::{AutomatonId, Component, EventId, Expr, Rule, State, Valuation};
use crate::space::{Moves, StateSpace};

/// A run that shows the observation for as long as any does without giving the secret away.
pub struct Alibi {
    /// If it fails by entering the secret, its last transition does that.
    pub run: Run,
    /// The step that it cannot explain.
    pub fails_at: usize,
    pub failure: Failure,
    /// Where the source makes it fail.
    pub place: Place,
    /// How it differs from the real run just before the step that it cannot explain.
    pub differences: Vec<Difference>,
}

pub struct Difference {
    pub component: Component,
    pub own: i64,
    pub real: i64,
}

pub enum Failure {
    /// It can go on only through the secret.
    EntersSecret,
    /// It cannot show the next signal. The real run does so by this event, and this stops the alibi from that.
    Blocked(EventId, Obstacle),
}

pub enum Obstacle {
    /// The automaton has no transition on the event from its state.
    State(AutomatonId),
    /// A guard, which reads these, is false.
    Guard(Vec<Component>),
    /// The transition's index, which reads these, makes it another event.
    Index(EventId, Vec<Component>),
    /// An update is undefined or out of range, or two updates disagree.
    Update,
}

impl Alibi {
    pub fn enters_secret(&self) -> bool {
        matches!(self.failure, Failure::EntersSecret)
    }
}

impl Failure {
    /// The automata and variables whose values stop the alibi.
    pub fn blamed(&self) -> Vec<Component> {
        match self {
            Self::Blocked(_, Obstacle::State(automaton)) => vec![Component::Automaton(*automaton)],
            Self::Blocked(_, Obstacle::Guard(read) | Obstacle::Index(_, read)) => read.clone(),
            Self::Blocked(_, Obstacle::Update) | Self::EntersSecret => Vec::new(),
        }
    }
}

/// All the alibis of a leak.
pub struct Alibis<'r, S: StateSpace> {
    all: &'r Replay<'r, S>,
    pub replay: Replay<'r, S>,
    is_secret: S::Condition,
    /// Whether they start at the step that is given away. If every state is secret there, they are
    /// the runs that were last outside the secret before it.
    is_in_window: bool,
}

impl<'r, S: StateSpace> Alibis<'r, S> {
    /// `None` if the secret has held in every run from the start.
    pub fn of(
        space: &mut S,
        all: &'r Replay<'r, S>,
        property: Property,
        witness: &Witness,
    ) -> Result<Option<Self>, Limit> {
        let (first, is_secret) = (witness.secret_step(), space.condition(&witness.condition)?);
        let is_strong = property.strength() == Strength::Strong;
        let opening =
            if is_strong || property == Property::InitialState { all.entered(first) } else { all.estimate(first) };
        let starts = space.exclude(opening, &is_secret)?;
        let public = |space: &mut S, step| space.exclude(all.estimate(step), &is_secret);
        if !space.is_empty(&starts) {
            let allowed = |space: &mut S, step| if is_strong { public(space, step).map(Some) } else { Ok(None) };
            let replay = Replay::follow(space, all.observation, first, starts, allowed)?;
            return Ok(Some(Self { all, replay, is_secret, is_in_window: true }));
        }
        for step in (0..first).rev() {
            let starts = public(space, step)?;
            if !space.is_empty(&starts) {
                let replay =
                    Replay::follow(space, all.observation, step, starts, |space, step| public(space, step).map(Some))?;
                return Ok(Some(Self { all, replay, is_secret, is_in_window: false }));
            }
        }
        Ok(None)
    }

    /// The states of the last alibis from which the next signal can be shown, which takes them into the secret.
    fn going_on(&self, space: &mut S) -> Result<S::Set, Limit> {
        let last = self.replay.end() - 1;
        let fitting = self.fitting(space, last)?;
        space.intersection(self.replay.estimate(last), &fitting.states)
    }

    fn fitting(&self, space: &mut S, step: usize) -> Result<Fitting<S::Set>, Limit> {
        Fitting::before(space, self.all.entered(step + 1), self.all.moves_after(step), self.all.estimate(step))
    }

    /// One of those that last longest, chosen to be like the real run. `None` if that is the real run itself.
    pub fn last(&self, space: &mut S, context: &Context, witness: &Witness) -> Result<Option<Alibi>, Limit> {
        let (fails_at, going_on) = (self.replay.end(), self.going_on(space)?);
        let stuck = space.difference(self.replay.estimate(fails_at - 1), &going_on)?;
        // Within the window the alibi that gets furthest says most. Before it, the real run may be
        // among those that go on, so one that is stuck says more.
        if space.is_empty(&going_on) || !self.is_in_window && !space.is_empty(&stuck) {
            return self.blocked(space, context, witness, fails_at, &stuck).map(Some);
        }
        let alibi = self.entering(space, context, witness, &going_on)?;
        Ok(Some(alibi).filter(|alibi| self.is_in_window || !alibi.differences.is_empty()))
    }

    /// One alibi for each of the last few steps before the end at which some got stuck, latest first.
    pub fn earlier(
        &self,
        space: &mut S,
        context: &Context,
        witness: &Witness,
        most: usize,
    ) -> Result<Vec<Alibi>, Limit> {
        const STEPS_TRIED: usize = 50;
        let mut alibis = Vec::new();
        for step in (self.replay.first..self.replay.end() - 1).rev().take(STEPS_TRIED) {
            if alibis.len() == most {
                break;
            }
            let fitting = self.fitting(space, step)?;
            let stuck = space.difference(self.replay.estimate(step), &fitting.states)?;
            if !space.is_empty(&stuck) {
                alibis.push(self.blocked(space, context, witness, step + 1, &stuck)?);
            }
        }
        Ok(alibis)
    }

    /// A run from an initial state that is an alibi, and is in this state at this step.
    pub fn run_to(&self, space: &mut S, context: &Context, step: usize, state: State) -> Result<Run, Limit> {
        let (opening, within_window) = self.replay.run_to(space, context, step, state)?;
        let (start, mut transitions) = self.all.run_to(space, context, self.replay.first, opening)?;
        transitions.extend(within_window);
        Ok(Run::new(context, start, transitions))
    }

    fn blocked(
        &self,
        space: &mut S,
        context: &Context,
        witness: &Witness,
        fails_at: usize,
        stuck: &S::Set,
    ) -> Result<Alibi, Limit> {
        let position = witness.run.steps()[fails_at].start;
        let (real, event) = (witness.run.state_at(position), witness.run.transitions[position].event);
        let state = furthest(space, context, stuck, &real, event)?;
        let run = self.run_to(space, context, fails_at - 1, state.clone())?;
        let (obstacle, place) = obstacle(context, &run, event)?;
        let differences = differences(context, &state, &real);
        Ok(Alibi { run, fails_at, failure: Failure::Blocked(event, obstacle), place, differences })
    }

    fn entering(&self, space: &mut S, context: &Context, witness: &Witness, going_on: &S::Set) -> Result<Alibi, Limit> {
        let fails_at = self.replay.end();
        let (real, fitting) =
            (witness.run.state_at(witness.run.steps()[fails_at].start), self.fitting(space, fails_at - 1)?);
        let (mut moves, mut onward) = (self.all.moves_after(fails_at - 1), self.all.entered(fails_at).clone());
        let mut sources = space.intersection(going_on, &fitting.exits)?;
        if space.is_empty(&sources) {
            (moves, onward) = (Moves::Hidden, space.restrict(&fitting.states, &self.is_secret)?);
            sources = space.preimage(&onward, moves, going_on)?;
        }
        let source = space.pick(&sources, Some(&real))?;
        let here = space.singleton(&source)?;
        let image = space.image(&here, moves)?;
        let targets = space.intersection(&image, &onward)?;
        let target = space.pick(&targets, Some(&source))?;
        let mut run = self.run_to(space, context, fails_at - 1, source.clone())?;
        run.transitions.push(Taken::between(context, &source, moves, &target)?);
        let place = Entry::before(context, &run, run.transitions.len(), &witness.condition)?.place;
        let differences = differences(context, &source, &real);
        Ok(Alibi { run, fails_at, failure: Failure::EntersSecret, place, differences })
    }
}

/// One of the stuck states that is like the real one, and as near to taking the event as any. A state
/// that still has hidden moves to make would be stopped for a reason that says nothing.
fn furthest<S: StateSpace>(
    space: &mut S,
    context: &Context,
    stuck: &S::Set,
    real: &State,
    event: EventId,
) -> Result<State, Limit> {
    const AUTOMATA_TRIED: usize = 3;
    if context.model.is_flat() {
        let restless = space.preimage(stuck, Moves::Hidden, stuck)?;
        let settled = space.difference(stuck, &restless)?;
        return space.pick(if space.is_empty(&settled) { stuck } else { &settled }, Some(real));
    }
    let (mut state, mut candidates) = (space.pick(stuck, Some(real))?, stuck.clone());
    for _ in 0..AUTOMATA_TRIED {
        let Some(behind) = first_to_refuse(context, &state, event)? else { break };
        if state.location(behind) == real.location(behind) {
            break;
        }
        let is_level = space.condition(&Expr::at(behind, real.location(behind)))?;
        candidates = space.restrict(&candidates, &is_level)?;
        if space.is_empty(&candidates) {
            break;
        }
        state = space.pick(&candidates, Some(real))?;
    }
    Ok(state)
}

fn first_to_refuse(context: &Context, state: &State, event: EventId) -> Result<Option<AutomatonId>, Limit> {
    for &owner in context.stepper.owners(event) {
        if !context.stepper.allows(owner, state, event, &context.budget)? {
            return Ok(Some(owner));
        }
    }
    Ok(None)
}

fn differences(context: &Context, own: &State, real: &State) -> Vec<Difference> {
    let differing = context.model.components().filter(|&each| own.component(each) != real.component(each));
    differing
        .map(|component| Difference { component, own: own.component(component), real: real.component(component) })
        .collect()
}

/// Why the event cannot happen at the end of the run, and where that is written.
fn obstacle(context: &Context, run: &Run, event: EventId) -> Result<(Obstacle, Place), Limit> {
    let (state, owners) = (run.end(), context.stepper.owners(event));
    let rule_of = |id: AutomatonId| context.model.automaton(id).rules_on(state.location(id), event).next();
    let Some(id) = first_to_refuse(context, &state, event)? else {
        let writer = owners.iter().find_map(|&id| Some((id, rule_of(id)?.updates.first()?.span)));
        let (id, span) = writer.unwrap_or((owners[0], context.model.automaton(owners[0]).span));
        return Ok((Obstacle::Update, Place { span, automaton: Some(id) }));
    };
    let Some(rule) = rule_of(id) else {
        let component = Component::Automaton(id);
        let place = match run.last_change(component) {
            Some(position) => run.place_of_change(context, position, component)?,
            None => context.start_of(component, &run.start),
        };
        return Ok((Obstacle::State(id), place));
    };
    let place = |span| Place { span, automaton: Some(id) };
    let Some(false_part) = rule.guard.conjuncts().into_iter().find(|part| !part.holds(&state)) else {
        return Ok((Obstacle::Update, place(rule.span)));
    };
    // An event whose index reads variables stands for one rule for each value, all with one span.
    let is_sibling = |other: &&Rule| other.span == rule.span && other.event != event && other.guard.holds(&state);
    let sibling = context.model.automaton(id).rules_from(state.location(id)).find(is_sibling);
    Ok(match sibling.filter(|sibling| rule.guard_span.is_none() || differs_only_in_index(rule, sibling, &state)) {
        Some(sibling) => (Obstacle::Index(sibling.event, false_part.reads()), place(rule.span)),
        None => (Obstacle::Guard(false_part.reads()), place(rule.guard_span.unwrap_or(rule.span))),
    })
}

/// The transitions of a loop share a span too. They differ in more than the value that an index is compared with.
fn differs_only_in_index(rule: &Rule, sibling: &Rule, state: &State) -> bool {
    let (own, others) = (rule.guard.conjuncts(), sibling.guard.conjuncts());
    std::sync::Arc::ptr_eq(&rule.updates, &sibling.updates)
        && own.len() == others.len()
        && own.iter().zip(others).all(|(own, other)| own.holds(state) || own.reads() == other.reads())
}
