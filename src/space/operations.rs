//! What every kind of set of states can do.

pub use num_bigint::BigUint as Count;

use crate::base::budget::Limit;
use crate::model::{Component, EventId, Expr, Secret, Signal, State, ValuePart};

/// Which of a model's moves to follow.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Moves {
    /// Those that the intruder sees as this signal.
    Seen(Signal),
    Hidden,
    All,
}

impl Moves {
    /// Whether they include a move of which the intruder sees this.
    #[inline]
    pub fn include(self, seen: Option<Signal>) -> bool {
        match self {
            Self::Seen(signal) => seen == Some(signal),
            Self::Hidden => seen.is_none(),
            Self::All => true,
        }
    }
}

/// The values that one automaton or variable has in a set of states.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Values {
    /// Sorted, and at most [`Values::MOST_LISTED`].
    Listed(Vec<i64>),
    /// The least and the greatest of more than that.
    Between(i64, i64),
}

impl Values {
    pub const MOST_LISTED: usize = 32;
}

/// The states of one model, as one intruder sees its moves.
///
/// A result depends only on the model and on the operations so far, never on the time. An operation
/// fails with the budget's limit, or with [`Limit::Method`] if this kind of space cannot do it.
pub trait StateSpace {
    /// Cheap to clone.
    type Set: Clone;
    /// An expression in the form that is quickest to apply many times.
    type Condition;

    /// It may read `deadlock`, and is false where it is undefined.
    fn condition(&mut self, expr: &Expr) -> Result<Self::Condition, Limit>;

    fn initial(&mut self) -> Result<Self::Set, Limit>;
    fn singleton(&mut self, state: &State) -> Result<Self::Set, Limit>;

    fn is_empty(&self, set: &Self::Set) -> bool;
    fn union(&mut self, first: &Self::Set, second: &Self::Set) -> Result<Self::Set, Limit>;
    fn intersection(&mut self, first: &Self::Set, second: &Self::Set) -> Result<Self::Set, Limit>;
    fn difference(&mut self, first: &Self::Set, second: &Self::Set) -> Result<Self::Set, Limit>;
    /// The states of the set in which the condition holds.
    fn restrict(&mut self, set: &Self::Set, condition: &Self::Condition) -> Result<Self::Set, Limit>;

    /// Where one move leads from the set.
    fn image(&mut self, from: &Self::Set, moves: Moves) -> Result<Self::Set, Limit>;
    /// The states of `within` from which one move leads into `to`.
    fn preimage(&mut self, to: &Self::Set, moves: Moves, within: &Self::Set) -> Result<Self::Set, Limit>;
    /// `from`, and where any number of moves lead from it. With `within`, of which `from` is then a
    /// part, only along paths that stay in it.
    fn closure(&mut self, from: &Self::Set, moves: Moves, within: Option<&Self::Set>) -> Result<Self::Set, Limit>;
    /// `to`, which is a part of `within`, and the states from which a path in `within` leads to it.
    fn backward_closure(&mut self, to: &Self::Set, moves: Moves, within: &Self::Set) -> Result<Self::Set, Limit>;

    /// The events that can happen in some state of the set, sorted.
    fn enabled_events(&mut self, set: &Self::Set) -> Result<Vec<EventId>, Limit>;

    /// The states of a run from an initial state to one in which the condition holds, if there is such a run.
    fn run_to(&mut self, goal: &Self::Condition) -> Result<Option<Vec<State>>, Limit>;

    fn count(&mut self, set: &Self::Set) -> Result<Count, Limit>;
    /// How many different values the parts, which are defined there, have together in the set.
    fn count_values(&mut self, _set: &Self::Set, _parts: &[ValuePart]) -> Result<Count, Limit> {
        Err(Limit::Method)
    }
    /// One state of a set that is not empty. It differs little from `like`, or else has low values.
    fn pick(&mut self, set: &Self::Set, like: Option<&State>) -> Result<State, Limit>;
    /// The set's states, or the first `most` of them, sorted.
    fn list(&mut self, set: &Self::Set, most: usize) -> Result<Vec<State>, Limit>;
    /// The values of each of these components in a set that is not empty. One pass serves them all.
    fn values(&mut self, set: &Self::Set, components: &[Component]) -> Result<Vec<Values>, Limit>;

    /// The states of the set in which the condition does not hold.
    fn exclude(&mut self, set: &Self::Set, condition: &Self::Condition) -> Result<Self::Set, Limit> {
        let holding = self.restrict(set, condition)?;
        self.difference(set, &holding)
    }

    fn is_subset(&mut self, part: &Self::Set, whole: &Self::Set) -> Result<bool, Limit> {
        let rest = self.difference(part, whole)?;
        Ok(self.is_empty(&rest))
    }

    /// The states of a shortest path of hidden moves in `within`, from a state of `from` to `to`.
    /// There must be one.
    fn hidden_path_to(&mut self, from: &Self::Set, to: &State, within: &Self::Set) -> Result<Vec<State>, Limit> {
        // Each layer holds the states that are one move further from `to` than the layer before.
        let mut layer = self.singleton(to)?;
        let (mut layers, mut unseen) = (Vec::new(), within.clone());
        let mut starts = self.intersection(&layer, from)?;
        while self.is_empty(&starts) {
            assert!(!self.is_empty(&layer), "a path leads to the state");
            // Most paths have one move, and are found without copying `within`.
            if !layers.is_empty() {
                unseen = self.difference(&unseen, &layer)?;
            }
            let earlier = self.preimage(&layer, Moves::Hidden, &unseen)?;
            layers.push(std::mem::replace(&mut layer, earlier));
            starts = self.intersection(&layer, from)?;
        }
        let mut path = vec![self.pick(&starts, Some(to))?];
        for layer in layers.iter().rev() {
            let here = self.singleton(&path[path.len() - 1])?;
            let image = self.image(&here, Moves::Hidden)?;
            let onward = self.intersection(&image, layer)?;
            path.push(self.pick(&onward, Some(to))?);
        }
        Ok(path)
    }

    /// The same from one state to a set.
    fn hidden_path_from(&mut self, from: &State, to: &Self::Set, within: &Self::Set) -> Result<Vec<State>, Limit> {
        let mut layer = self.singleton(from)?;
        let (mut layers, mut unseen) = (Vec::new(), within.clone());
        let mut ends = self.intersection(&layer, to)?;
        while self.is_empty(&ends) {
            assert!(!self.is_empty(&layer), "a path leads to the set");
            // Most paths have one move, and are found without copying `within`.
            if !layers.is_empty() {
                unseen = self.difference(&unseen, &layer)?;
            }
            let image = self.image(&layer, Moves::Hidden)?;
            let later = self.intersection(&image, &unseen)?;
            layers.push(std::mem::replace(&mut layer, later));
            ends = self.intersection(&layer, to)?;
        }
        let mut path = vec![self.pick(&ends, Some(from))?];
        for layer in layers.iter().rev() {
            let here = self.singleton(&path[path.len() - 1])?;
            let before = self.preimage(&here, Moves::Hidden, layer)?;
            path.push(self.pick(&before, Some(from))?);
        }
        path.reverse();
        Ok(path)
    }

    /// The values that a secret has in the set, sorted, if it has one in every state and there are
    /// at most `most`. An ordinary secret has the one value `[]` wherever it holds.
    fn secret_values(&mut self, set: &Self::Set, secret: &Secret, most: u64) -> Result<Option<Vec<Vec<i64>>>, Limit> {
        let (mut values, mut rest) = (Vec::new(), set.clone());
        while !self.is_empty(&rest) {
            let state = self.pick(&rest, None)?;
            let Some(value) = secret.value_in(&state).filter(|_| (values.len() as u64) < most) else { return Ok(None) };
            let has_value = self.condition(&secret.condition_for(std::slice::from_ref(&value)))?;
            let with_value = self.restrict(&rest, &has_value)?;
            rest = self.difference(&rest, &with_value)?;
            values.push(value);
        }
        values.sort_unstable();
        Ok(Some(values))
    }
}
