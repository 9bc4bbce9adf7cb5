//! A run after which the goal is out of reach, confirmed by following all that can still happen.

use crate::base::budget::Limit;
use crate::model::{AutomatonId, Component, EventId, Expr, Model, State, Valuation};
use crate::space::{Count, Moves, StateSpace};
use crate::witness::{Context, Place, Run, Taken};

pub struct Blocked {
    pub run: Run,
    pub is_shortest: bool,
    /// Where its last transition is written, or else where it starts.
    pub place: Place,
    pub trap: Trap,
    /// The automata and variables whose own part of the goal never holds again, sorted.
    pub stuck: Vec<Component>,
}

pub enum Trap {
    /// The run ends in this deadlock, or can go on to it.
    Deadlock { state: State, is_immediate: bool, waits: Vec<Wait> },
    /// Something can always happen.
    Livelock { states: Count, events: Vec<EventId> },
}

/// An automaton offers an event that another refuses.
pub struct Wait {
    pub automaton: AutomatonId,
    pub event: EventId,
    pub refuser: AutomatonId,
}

const MOST_WAITS: usize = 3;

impl Blocked {
    pub fn replay<S: StateSpace>(
        space: &mut S,
        context: &Context,
        goal: &Expr,
        states: &[State],
        is_shortest: bool,
    ) -> Result<Self, Limit> {
        let end = &states[states.len() - 1];
        let here = space.singleton(end)?;
        let future = space.closure(&here, Moves::All, None)?;
        let mut where_holds = |condition: &Expr| {
            let condition = space.condition(condition)?;
            let part = space.restrict(&future, &condition)?;
            Ok::<_, Limit>((!space.is_empty(&part)).then_some(part))
        };
        assert!(where_holds(goal)?.is_none(), "the goal is out of reach");
        let mut stuck = Vec::new();
        for part in goal.conjuncts().into_iter().filter(|part| !part.holds(end)) {
            if let Some(subject) = subject(context.model, part)
                && where_holds(part)?.is_none()
            {
                stuck.push(subject);
            }
        }
        stuck.sort_unstable();
        stuck.dedup();

        let trap = match where_holds(&Expr::Deadlock)? {
            Some(deadlocks) => {
                let state = space.pick(&deadlocks, Some(end))?;
                Trap::Deadlock { is_immediate: state == *end, waits: waits(context, &state, &stuck)?, state }
            }
            None => Trap::Livelock { states: space.count(&future)?, events: space.enabled_events(&future)? },
        };
        let run = Run::new(context, states[0].clone(), Taken::along(context, states, Moves::All)?);
        let place = match run.transitions.len().checked_sub(1) {
            Some(position) => Place::from(&run.shares(context, position)?[0]),
            None => {
                context.start_of(stuck.first().copied().unwrap_or(Component::Automaton(AutomatonId::default())), end)
            }
        };
        Ok(Self { run, is_shortest, place, trap, stuck })
    }
}

/// The one automaton or declared variable that a condition is about. An automaton's own variables count as the automaton.
fn subject(model: &Model, condition: &Expr) -> Option<Component> {
    let whole = |component: Component| match component {
        Component::Variable(id) if model.variable(id).records.is_some() => None,
        Component::Variable(id) => Some(model.variable(id).owner.map_or(component, Component::Automaton)),
        Component::Automaton(_) => Some(component),
    };
    let mut subjects = condition.reads().into_iter().map(whole);
    let first = subjects.next()?;
    first.filter(|_| subjects.all(|other| other == first))
}

/// What the first few automata that are stuck would do in a deadlock.
fn waits(context: &Context, state: &State, stuck: &[Component]) -> Result<Vec<Wait>, Limit> {
    let mut waits = Vec::new();
    for &component in stuck {
        if let Component::Automaton(automaton) = component
            && waits.len() < MOST_WAITS
        {
            waits.extend(wait_of(context, state, automaton)?);
        }
    }
    Ok(waits)
}

fn wait_of(context: &Context, state: &State, automaton: AutomatonId) -> Result<Option<Wait>, Limit> {
    let (own, location) = (context.model.automaton(automaton), state.location(automaton));
    let allows = |id, event| context.stepper.allows(id, state, event, &context.budget);
    let plain = own.moves(location).iter().map(|step| step.event);
    for event in plain.chain(own.rules_from(location).map(|rule| rule.event)) {
        if allows(automaton, event)? {
            for &refuser in context.stepper.owners(event) {
                if !allows(refuser, event)? {
                    return Ok(Some(Wait { automaton, event, refuser }));
                }
            }
        }
    }
    Ok(None)
}
