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
        Self::within(model, view, budget, u64::MAX)
    }

    /// Once [`Self::work`] is past the allowance, making states fails with [`Limit::Method`].
    pub fn within(model: &'m Model, view: View, budget: &Budget, allowance: u64) -> Result<Self, Limit> {
        let (secret, intruder) = (model.secret(view.secret), model.intruder(view.intruder));
        let mut product = (!model.is_flat()).then(|| Product::new(model, budget, allowance));
        let initial = match &mut product {
            Some(product) => product.initial()?,
            None => model.automata[0].initial.iter().map(|&(state, _)| state).collect(),
        };
        let mut signals = vec![None; model.events.len()];
        for &(event, signal) in &intruder.sights {
            signals[event.index()] = Some(signal);
        }
        let budget = budget.clone();
        Ok(Self { model, secret, intruder, budget, product, initial, signals, secret_test: secret.test() })
    }

    /// The words of states looked up and the events tried so far. A flat model takes no work.
    pub fn work(&self) -> u64 {
        self.product.as_ref().map_or(0, Product::work)
    }

    /// Replaces the allowance. A state whose exploration it cut short can be explored again.
    pub fn allow(&mut self, total_work: u64) {
        if let Some(product) = &mut self.product {
            product.allow(total_work);
        }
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

    /// Makes [`Self::moves`] available for the state.
    #[inline]
    pub fn explore(&mut self, state: StateId) -> Result<(), Limit> {
        self.product.as_mut().map_or(Ok(()), |product| product.explore(state))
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
