//! A model's states, transitions, estimates and observer, listed or counted.

use std::borrow::Cow;

use crate::base::budget::{Budget, Limit};
use crate::model::{Component, EventId, Expr, IntruderId, Model, SecretId, Signal, State, StateId, System, View};
use crate::space::{Count, Moves, StateSpace};
use crate::verdict::graph::flags::{expressions_of, flags_that_matter, with_only_flags};
use crate::verdict::graph::{Construction, Diagram, Refusal, Subject, graphs};
use crate::verdict::spaces::{Effort, Spaces, Task};
use crate::witness::Replay;

pub const MOST_STATES: usize = 2_000_000;
pub const MOST_TRANSITIONS: usize = 20_000_000;

/// What a listed state takes for each of its components, and besides, with the caller's copy.
const BYTES_PER_COMPONENT: usize = 24;
const BYTES_PER_STATE: usize = 200;
const BYTES_PER_TRANSITION: usize = 100;

pub struct Inspector<'m> {
    /// Flags of `happened` that only other secrets and checks read stay false in it.
    model: Cow<'m, Model>,
    secret: SecretId,
    /// The automata, the declared variables, and the other flags.
    pub components: Vec<Component>,
}

#[derive(Clone, Copy)]
pub enum Selection<'o> {
    Reachable,
    Initial,
    Secret,
    Marked,
    /// Where the system could be when the intruder has seen these signals.
    Estimate(IntruderId, &'o [Signal]),
}

pub enum NotListed {
    TooManyStates,
    TooManyTransitions,
    Limit(Limit),
}

impl From<Limit> for NotListed {
    fn from(limit: Limit) -> Self {
        Self::Limit(limit)
    }
}

/// The reachable part of a model. A transition's ends are positions among the states.
pub struct Listing {
    pub states: Vec<State>,
    pub transitions: Vec<(usize, EventId, usize)>,
}

impl<'m> Inspector<'m> {
    pub fn new(model: &'m Model, secret: SecretId) -> Self {
        let secrets = [model.secret(secret)].into_iter().chain(model.marked());
        let flags = flags_that_matter(model, secrets.flat_map(expressions_of));
        let variables = model.declared_variables().chain(flags.iter().copied()).map(Component::Variable);
        let components = model.automaton_ids().map(Component::Automaton).chain(variables).collect();
        Self { model: with_only_flags(model, &flags), secret, components }
    }

    pub fn count(&self, budget: &Budget) -> Result<Count, Limit> {
        self.spaces(budget).solve(View::default(), Effort::Full, &mut Counting { enough: None })
    }

    pub fn states(&self, selection: Selection, budget: &Budget) -> Result<Vec<State>, NotListed> {
        let (mut view, mut condition) = (View::default(), None);
        match selection {
            Selection::Reachable => return Ok(self.reachable(false, budget)?.states),
            Selection::Initial => {}
            Selection::Secret => condition = Some(self.model.secret(self.secret).condition()),
            Selection::Marked => condition = Some(self.marking()),
            Selection::Estimate(intruder, _) => view.intruder = intruder,
        }
        if condition == Some(Expr::FALSE) {
            return Ok(Vec::new());
        }
        let mut task = Selecting { selection, condition, bytes_per_state: self.bytes_per_state(), budget };
        self.spaces(budget).solve(view, Effort::Full, &mut task)?.ok_or(NotListed::TooManyStates)
    }

    pub fn reachable(&self, with_transitions: bool, budget: &Budget) -> Result<Listing, NotListed> {
        // A brief count spares numbering millions of states only to refuse them.
        let (most, mut meter) = (Count::from(MOST_STATES), budget.meter());
        if !self.model.is_flat() {
            let mut counting = Counting { enough: Some(most.clone()) };
            if self.spaces(budget).solve(View::default(), Effort::Brief, &mut counting).is_ok_and(|it| it > most) {
                return Err(NotListed::TooManyStates);
            }
        }
        let system =
            System::explored(&self.model, View::default(), budget, MOST_STATES)?.ok_or(NotListed::TooManyStates)?;
        let numbers: Vec<usize> = if system.is_lazy() {
            (0..system.len()).collect()
        } else {
            self.model.automata[0].reachable().ones().collect()
        };
        if numbers.len() > MOST_STATES {
            return Err(NotListed::TooManyStates);
        }
        let mut positions = vec![0; system.len()];
        for (position, &number) in numbers.iter().enumerate() {
            positions[number] = position;
        }
        let mut listing = Listing { states: Vec::new(), transitions: Vec::new() };
        for (source, state) in numbers.into_iter().map(StateId::new).enumerate() {
            let moves = if with_transitions { system.moves(state) } else { &[] };
            meter.grow(self.bytes_per_state() + BYTES_PER_TRANSITION * moves.len())?;
            listing.states.push(system.state(state));
            listing.transitions.extend(moves.iter().map(|step| (source, step.event, positions[step.target.index()])));
            if listing.transitions.len() > MOST_TRANSITIONS {
                return Err(NotListed::TooManyTransitions);
            }
        }
        Ok(listing)
    }

    pub fn observer(&self, intruder: IntruderId, budget: &Budget) -> Result<Diagram, NotListed> {
        let view = View { secret: self.secret, intruder };
        let mut system = System::new(&self.model, view, budget)?;
        match graphs(&mut system, Construction::Observer, MOST_STATES) {
            Ok(graphs) => Ok(Diagram::new(Subject::Construction(Construction::Observer), view, graphs, &system)),
            Err(Refusal::TooLarge { .. }) => Err(NotListed::TooManyStates),
            Err(Refusal::Limit(limit)) => Err(limit.into()),
        }
    }

    /// It holds nowhere in a model that marks nothing.
    pub fn marking(&self) -> Expr {
        self.model.marked().map_or(Expr::FALSE, |marked| marked.condition())
    }

    fn bytes_per_state(&self) -> usize {
        BYTES_PER_STATE + BYTES_PER_COMPONENT * self.components.len()
    }

    fn spaces(&self, budget: &Budget) -> Spaces<'_> {
        Spaces { model: &self.model, budget: budget.clone() }
    }
}

/// Counts the reachable states, or only the initial ones if those are more than `enough`.
struct Counting {
    enough: Option<Count>,
}

impl Task for Counting {
    type Output = Count;

    fn run<S: StateSpace>(&mut self, space: &mut S) -> Result<Count, Limit> {
        let initial = space.initial()?;
        let at_first = space.count(&initial)?;
        if self.enough.as_ref().is_some_and(|enough| at_first > *enough) {
            return Ok(at_first);
        }
        let reachable = space.closure(&initial, Moves::All, None)?;
        space.count(&reachable)
    }
}

struct Selecting<'a> {
    selection: Selection<'a>,
    /// If there is one, the reachable states in which it holds are meant.
    condition: Option<Expr>,
    bytes_per_state: usize,
    budget: &'a Budget,
}

impl Task for Selecting<'_> {
    /// `None` if there are too many.
    type Output = Option<Vec<State>>;

    fn run<S: StateSpace>(&mut self, space: &mut S) -> Result<Self::Output, Limit> {
        let mut set = space.initial()?;
        if let Selection::Estimate(_, observation) = self.selection {
            let replay = Replay::new(space, observation)?;
            if replay.end() <= observation.len() {
                return Ok(Some(Vec::new()));
            }
            set = replay.estimate(observation.len()).clone();
        } else if let Some(condition) = &self.condition {
            let (reachable, condition) = (space.closure(&set, Moves::All, None)?, space.condition(condition)?);
            set = space.restrict(&reachable, &condition)?;
        }
        let Some(count) = usize::try_from(space.count(&set)?).ok().filter(|&count| count <= MOST_STATES) else {
            return Ok(None);
        };
        if !self.budget.has_room_for(count * self.bytes_per_state) {
            return Err(Limit::Memory);
        }
        space.list(&set, count).map(Some)
    }
}
