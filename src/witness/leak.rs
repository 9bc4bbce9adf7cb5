//! A confirmed leak, with a run that shows it.

use super::context::{Context, Place, named_components};
use super::disclosure::{Disclosure, Judge};
use super::hindsight::Hindsight;
use super::knowledge::Fact;
use super::run::Run;
use crate::base::budget::Limit;
use crate::base::property::Property;
use crate::model::{Component, Expr, SecretTest, Signal, State};
use crate::source::Span;
use crate::space::StateSpace;

pub struct Witness {
    pub observation: Vec<Signal>,
    pub delay: usize,
    /// For `value of`, the values that are left, sorted. An ordinary secret has the one value `[]`.
    pub candidates: Vec<Vec<i64>>,
    /// The ordinary secret that is given away.
    pub condition: Expr,
    /// The automata and variables that make the real run secret, sorted.
    pub focus: Vec<Component>,
    /// What is known of them at that step, if the intruder can tell which alternative of an ordinary secret held.
    pub certain: Vec<Fact>,
    /// A real run, hidden events included, that shows the observation.
    pub run: Run,
    /// Each automaton's part in the last observed transition, or else where the run starts. Never empty.
    pub revealing: Vec<Place>,
    pub entry: Entry,
    /// The clause of the secret that holds there.
    pub secret_span: Span,
}

/// Where the secret came to hold, which may be long before the step at which it is given away.
#[derive(Clone, Copy)]
pub struct Entry {
    /// Of the transition. `None` if the run starts in the secret.
    pub position: Option<usize>,
    pub place: Place,
}

impl Witness {
    /// `None` if the observation is not revealing for the property.
    pub fn of<S: StateSpace>(
        space: &mut S,
        context: &Context,
        hindsight: &mut Hindsight<S>,
        property: Property,
    ) -> Result<Option<Self>, Limit> {
        let judge = Judge::new(space, context, context.secret)?;
        let Some(Disclosure { delay, candidates }) = judge.disclosure(space, hindsight, property)? else {
            return Ok(None);
        };
        let (replay, step) = (hindsight.replay(), hindsight.last() - delay);
        let condition = context.secret.condition_for(&candidates);

        // For a weak property every state that fits is secret. For a strong one some state is, since
        // with any less delay there is an alibi. For `initial-state` an initial one is picked.
        let (fitting, is_secret) = (hindsight.states(space, step)?, space.condition(&condition)?);
        let secret_states = space.restrict(&fitting, &is_secret)?;
        let secret_state = replay.pick_early(space, step, &secret_states, None)?;
        let (start, mut transitions) = replay.run_to(space, context, step, secret_state.clone())?;
        let secret_at = transitions.len();
        transitions.extend(hindsight.run_from(space, context, step, secret_state.clone())?);
        let run = Run::new(context, start, transitions);

        let entry = Entry::before(context, &run, secret_at, &condition)?;
        let holding = condition.disjuncts().into_iter().find(|part| part.holds(&secret_state));
        let holding = holding.unwrap_or(&condition);
        let (focus, certain) = (holding.reads(), certain(space, context, &fitting, holding)?);
        let revealing = match run.transitions.iter().rposition(|taken| taken.signal.is_some()) {
            Some(position) => places(context, &run, position, &focus)?,
            None => vec![start_place(context, &run.start, &condition)],
        };
        let clause = context.secret.clauses.iter().find(|clause| clause.condition.holds(&secret_state));
        let secret_span = match &context.secret.value {
            Some(value) => value.span,
            None => clause.expect("the state is secret").span,
        };
        let observation = replay.observation.to_vec();
        Ok(Some(Self { observation, delay, candidates, condition, focus, certain, run, revealing, entry, secret_span }))
    }

    /// The step whose secret is given away.
    pub fn secret_step(&self) -> usize {
        self.observation.len() - self.delay
    }
}

impl Entry {
    /// The transition since which the condition, which holds at this position of the run, has held.
    pub fn before(context: &Context, run: &Run, position: usize, condition: &Expr) -> Result<Self, Limit> {
        let (test, mut state) = (SecretTest::new(condition.disjuncts()), run.state_at(position));
        for (position, taken) in run.transitions[..position].iter().enumerate().rev() {
            let target = state.clone();
            taken.undo(&mut state);
            if !test.holds(&state) {
                // The change to blame is one that the secret needs, or else one that is enough for it.
                let holds_with = |state: &State, component, number| {
                    let mut changed = state.clone();
                    changed.set(component, number);
                    test.holds(&changed)
                };
                let needed = taken.changes.iter().find(|change| !holds_with(&target, change.component, change.before));
                let enough = || taken.changes.iter().find(|change| holds_with(&state, change.component, change.after));
                let component = needed.or_else(enough).unwrap_or(&taken.changes[0]).component;
                return Ok(Self {
                    position: Some(position),
                    place: run.place_of_change(context, position, component)?,
                });
            }
        }
        let holding = condition.disjuncts().into_iter().find(|part| part.holds(&state)).unwrap_or(condition);
        let is_named = |component: &Component| match *component {
            Component::Variable(variable) => context.model.variable(variable).records.is_none(),
            Component::Automaton(_) => true,
        };
        // A variable that is read says more than the automaton in a `when` beside it.
        let component = holding.reads().into_iter().rfind(is_named);
        let place =
            component.map_or_else(|| start_place(context, &state, condition), |it| context.start_of(it, &state));
        Ok(Self { position: None, place })
    }
}

fn certain<S: StateSpace>(
    space: &mut S,
    context: &Context,
    fitting: &S::Set,
    alternative: &Expr,
) -> Result<Vec<Fact>, Limit> {
    const MOST_NAMED: usize = 2;
    let (read, named) = (alternative.reads(), named_components(context.model));
    let is_brief = read.len() <= MOST_NAMED && read.iter().all(|component| named.binary_search(component).is_ok());
    if context.model.is_flat() || context.secret.value.is_some() || !is_brief {
        return Ok(Vec::new());
    }
    let condition = space.condition(alternative)?;
    let holding = space.restrict(fitting, &condition)?;
    if !space.is_subset(fitting, &holding)? {
        return Ok(Vec::new());
    }
    let values = space.values(fitting, &read)?;
    Ok(read.into_iter().zip(values).map(|(component, values)| Fact::Within(component, values)).collect())
}

/// Each automaton's part in a transition: those that move come first, and then those that make the secret.
fn places(context: &Context, run: &Run, position: usize, focus: &[Component]) -> Result<Vec<Place>, Limit> {
    let (taken, mut shares) = (&run.transitions[position], run.shares(context, position)?);
    shares.sort_by_cached_key(|share| {
        let automaton = Component::Automaton(share.automaton);
        (!taken.changes(automaton), focus.binary_search(&automaton).is_err())
    });
    Ok(shares.iter().map(Place::from).collect())
}

/// An `initial` statement of the state: in an automaton that is secret there, if any is.
fn start_place(context: &Context, start: &State, condition: &Expr) -> Place {
    let model = context.model;
    let with_states = || model.automaton_ids().find(|&id| model.automaton(id).has_states);
    let automaton = SecretTest::new(condition.disjuncts()).secret_automaton(start).or_else(with_states);
    let first_variable = || model.declared_variables().next().map(Component::Variable);
    let component = automaton.map(Component::Automaton).or_else(first_variable);
    context.start_of(component.unwrap_or(Component::Automaton(Default::default())), start)
}
