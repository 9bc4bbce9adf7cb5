//! What the intruder must not be sure of.

use fixedbitset::FixedBitSet;

use super::expression::{Expr, Operator};
use super::id::AutomatonId;
use super::state::Valuation;
use super::variable::{Type, Value};
use crate::source::Span;

#[derive(Clone, Default)]
pub struct Secret {
    pub name: Option<String>,
    /// A state is secret when any of them holds. `value of` has exactly one: its `when`, or `true`.
    pub clauses: Vec<Clause>,
    pub value: Option<SecretValue>,
}

#[derive(Clone)]
pub struct Clause {
    pub condition: Expr,
    pub span: Span,
}

/// `value of … among K`: one ordinary secret for each set of K − 1 values.
#[derive(Clone)]
pub struct SecretValue {
    /// With families written out.
    pub parts: Vec<ValuePart>,
    /// K, which is at least 2.
    pub among: u64,
    pub span: Span,
}

#[derive(Clone)]
pub struct ValuePart {
    pub expr: Expr,
    pub kind: Type,
    /// The name of the variable or automaton, or else the expression as it is written.
    pub text: String,
}

impl Secret {
    /// The name of the secret that holds in the marked states.
    pub const MARKED: &str = "marked";

    /// Holds in the secret states, or for `value of` in those that have a value. It is never undefined.
    pub fn condition(&self) -> Expr {
        let any_clause = Expr::any(self.clauses.iter().map(|clause| clause.condition.or_false()));
        let parts = self.value.iter().flat_map(|value| &value.parts);
        Expr::all([any_clause].into_iter().chain(parts.map(|part| part.expr.is_undefined().negated())))
    }

    /// The ordinary secret of `value of` that holds where the value is one of these, which are sorted. It is never undefined.
    pub fn condition_for(&self, values: &[Vec<i64>]) -> Expr {
        let Some(value) = &self.value else { return self.condition() };
        Expr::all([self.condition(), is_one_of(&value.parts, values)])
    }

    /// The value that the state is secret for, if it is secret. An ordinary secret has the one value `[]`.
    pub fn value_in(&self, state: &impl Valuation) -> Option<Vec<i64>> {
        if !self.clauses.iter().any(|clause| clause.condition.holds(state)) {
            return None;
        }
        self.value.iter().flat_map(|value| &value.parts).map(|part| part.expr.value(state)).collect()
    }

    pub fn test(&self) -> SecretTest {
        match self.value {
            Some(_) => SecretTest::new([&self.condition()]),
            None => SecretTest::new(self.clauses.iter().map(|clause| &clause.condition)),
        }
    }
}

/// A long list is searched by halves, since `among` can leave thousands of values and each state is tested.
fn is_one_of(parts: &[ValuePart], values: &[Vec<i64>]) -> Expr {
    const MOST_LISTED: usize = 8;
    let compare = |operator, part: &ValuePart, number| {
        Expr::binary(operator, part.expr.clone(), Expr::Constant(Value { kind: part.kind, number }))
    };
    let (first, middle, last) = (0, values.len() / 2, values.len().saturating_sub(1));
    let differing =
        (0..parts.len()).find(|&part| values.len() > MOST_LISTED && values[first][part] != values[last][part]);
    let Some(part) = differing else {
        let is_value = |numbers: &Vec<i64>| {
            Expr::all(parts.iter().zip(numbers).map(|(part, &number)| compare(Operator::Equal, part, number)))
        };
        return Expr::any(values.iter().map(is_value));
    };
    let pivot = values[middle][part].max(values[first][part] + 1);
    let (lower, upper) = values.split_at(values.partition_point(|numbers| numbers[part] < pivot));
    Expr::If([compare(Operator::Less, &parts[part], pivot), is_one_of(parts, lower), is_one_of(parts, upper)].into())
}

/// Alternative conditions in a form that is quick to test, however long their lists of states.
pub struct SecretTest {
    /// For each automaton that has any, the states that are secret on their own.
    states: Vec<(AutomatonId, FixedBitSet)>,
    conditions: Vec<Expr>,
}

impl SecretTest {
    pub fn new<'a>(alternatives: impl IntoIterator<Item = &'a Expr>) -> Self {
        let mut by_automaton: Vec<FixedBitSet> = Vec::new();
        let mut conditions = Vec::new();
        for alternative in alternatives {
            if let Expr::In(automaton, members) = alternative {
                by_automaton.resize_with(by_automaton.len().max(automaton.index() + 1), FixedBitSet::new);
                by_automaton[automaton.index()].extend(members.iter().map(|state| state.index()));
            } else {
                conditions.push(alternative.clone());
            }
        }
        let states = (0..).map(AutomatonId::new).zip(by_automaton).filter(|(_, members)| !members.is_empty());
        Self { states: states.collect(), conditions }
    }

    #[inline]
    pub fn holds(&self, state: &impl Valuation) -> bool {
        self.secret_automaton(state).is_some() || self.conditions.iter().any(|condition| condition.holds(state))
    }

    /// An automaton whose state is secret on its own.
    #[inline]
    pub fn secret_automaton(&self, state: &impl Valuation) -> Option<AutomatonId> {
        self.states
            .iter()
            .find(|(automaton, states)| states.contains(state.location(*automaton).index()))
            .map(|&(automaton, _)| automaton)
    }
}
