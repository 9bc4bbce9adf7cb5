//! A model as one automaton, under one secret and one intruder: what every algorithm works on.

use super::automaton::Move;
use super::check::View;
use super::expression::Expr;
use super::id::{AutomatonId, EventId, Signal, StateId, VariableId};
use super::intruder::Intruder;
use super::product::{Packed, Product};
use super::secret::{Secret, SecretTest};
use super::state::{State, Valuation};
use super::whole::Model;
use crate::base::budget::{Budget, Limit};

pub struct System<'m> {
    pub model: &'m Model,
    pub secret: &'m Secret,
    pub intruder: &'m Intruder,
    pub budget: Budget,
    /// `None` for a flat model, whose states are the system's.
    product: Option<Product<'m>>,
    initial: Vec<StateId>,
    signals: Vec<Option<Signal>>,
    secret_test: SecretTest,
}

impl<'m> System<'m> {
    pub fn new(model: &'m Model, view: View, budget: &Budget) -> Result<Self, Limit> {
        let mut system = Self::without_states(model, view, budget, usize::MAX);
        system.add_initial_states()?;
        Ok(system)
    }

    /// With all its states explored, or `None` as soon as it has more than `most`. A flat model is never too large.
    pub fn explored(model: &'m Model, view: View, budget: &Budget, most: usize) -> Result<Option<Self>, Limit> {
        let mut system = Self::without_states(model, view, budget, most);
        match system.add_initial_states().and_then(|()| system.explore_all(usize::MAX)) {
            Ok(_) => Ok(Some(system)),
            Err(_) if system.product.as_ref().is_some_and(Product::is_too_large) => Ok(None),
            Err(limit) => Err(limit),
        }
    }

    fn without_states(model: &'m Model, view: View, budget: &Budget, most: usize) -> Self {
        let (secret, intruder) = (model.secret(view.secret), model.intruder(view.intruder));
        let product = (!model.is_flat()).then(|| Product::new(model, budget, most));
        let mut signals = vec![None; model.events.len()];
        for &(event, signal) in &intruder.sights {
            signals[event.index()] = Some(signal);
        }
        let (budget, secret_test) = (budget.clone(), secret.test());
        Self { model, secret, intruder, budget, product, initial: Vec::new(), signals, secret_test }
    }

    fn add_initial_states(&mut self) -> Result<(), Limit> {
        self.initial = match &mut self.product {
            Some(product) => product.initial()?,
            None => self.model.automata[0].initial.iter().map(|&(state, _)| state).collect(),
        };
        Ok(())
    }

    pub fn initial(&self) -> &[StateId] {
        &self.initial
    }

    /// Whether states come into being as they are explored.
    pub fn is_lazy(&self) -> bool {
        self.product.is_some()
    }

    /// The states that have a number so far.
    pub fn len(&self) -> usize {
        self.product.as_ref().map_or(self.model.automata[0].states.len(), Product::len)
    }

    /// The moves of the states explored so far.
    pub fn move_count(&self) -> usize {
        self.product.as_ref().map_or(self.model.automata[0].transition_count(), Product::move_count)
    }

    /// Makes [`Self::moves`] available for the state. After a limit, it can be called again.
    #[inline]
    pub fn explore(&mut self, state: StateId) -> Result<(), Limit> {
        self.product.as_mut().map_or(Ok(()), |product| product.explore(state, &self.budget))
    }

    /// Explores states in their order until there are no more, or more than `most`, and says which.
    pub fn explore_all(&mut self, most: usize) -> Result<bool, Limit> {
        let mut next = 0;
        while self.is_lazy() && next < self.len() && self.len() <= most {
            self.explore(StateId::new(next))?;
            next += 1;
        }
        Ok(self.len() <= most)
    }

    /// The moves of an explored state, sorted.
    #[inline]
    pub fn moves(&self, state: StateId) -> &[Move] {
        match &self.product {
            Some(product) => product.moves(state),
            None => self.model.automata[0].moves(state),
        }
    }

    /// What the intruder sees of the event, if anything.
    #[inline]
    pub fn signal(&self, event: EventId) -> Option<Signal> {
        self.signals[event.index()]
    }

    pub fn signal_count(&self) -> usize {
        self.intruder.signal_names.len()
    }

    #[inline]
    pub fn is_secret(&self, state: StateId) -> bool {
        self.secret_test.holds(&self.valuation(state))
    }

    /// Makes this the condition of [`Self::is_secret`], such as one ordinary secret of `value of`.
    pub fn set_secret(&mut self, condition: &Expr) {
        self.secret_test = SecretTest::new(condition.disjuncts());
    }

    /// The state in a form that expressions can read.
    #[inline]
    pub fn valuation(&self, state: StateId) -> impl Valuation + Copy {
        match &self.product {
            Some(product) => Numbered::Packed(product.packed(state)),
            None => Numbered::Flat(state),
        }
    }

    /// The state as plain data.
    pub fn state(&self, state: StateId) -> State {
        self.model.state(&self.valuation(state))
    }

    /// The number of a state, which it is given now if it has none yet.
    pub fn number(&mut self, state: &State) -> Result<StateId, Limit> {
        match &mut self.product {
            Some(product) => product.number(state),
            None => Ok(state.locations[0]),
        }
    }
}

#[derive(Clone, Copy)]
enum Numbered<'a> {
    Flat(StateId),
    Packed(Packed<'a>),
}

impl Valuation for Numbered<'_> {
    #[inline]
    fn location(&self, automaton: AutomatonId) -> StateId {
        match self {
            Self::Flat(state) => *state,
            Self::Packed(packed) => packed.location(automaton),
        }
    }

    #[inline]
    fn value(&self, variable: VariableId) -> i64 {
        match self {
            Self::Flat(_) => unreachable!("a flat model has no variables"),
            Self::Packed(packed) => packed.value(variable),
        }
    }
}
