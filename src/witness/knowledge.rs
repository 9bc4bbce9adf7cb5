//! What a set of states says about single automata and variables, and samples of its states.

use super::context::{Context, named_components, read_by};
use crate::base::budget::Limit;
use crate::model::{Component, Expr, Operator, State, Valuation, Value};
use crate::space::{Count, StateSpace, Values};

/// The size of a set, and its first states.
#[derive(Clone, Debug)]
pub struct Sample {
    pub count: Count,
    pub states: Vec<State>,
}

impl Sample {
    pub fn of<S: StateSpace>(space: &mut S, set: &S::Set, most: usize) -> Result<Self, Limit> {
        let states = if most == 0 { Vec::new() } else { space.list(set, most)? };
        Ok(Self { count: space.count(set)?, states })
    }

    pub fn is_whole(&self) -> bool {
        self.count == self.states.len().into()
    }
}

/// Something that the intruder knows.
#[derive(Clone, Debug)]
pub enum Fact {
    Within(Component, Values),
    /// At least one of the two components has the value beside it.
    Either([(Component, i64); 2]),
}

/// Compares what two sets of states say.
pub struct Learner {
    /// Those that the secret reads come first.
    components: Vec<Component>,
    read_by_secret: usize,
}

impl Learner {
    pub fn new(context: &Context) -> Self {
        let (read, mut components) = (read_by(context.secret), named_components(context.model));
        components.sort_by_key(|component| read.binary_search(component).is_err());
        let read_by_secret = components.partition_point(|component| read.binary_search(component).is_ok());
        Self { components, read_by_secret }
    }

    /// For each automaton and variable.
    pub fn values<S: StateSpace>(&self, space: &mut S, set: &S::Set) -> Result<Vec<Values>, Limit> {
        space.values(set, &self.components)
    }

    /// The news about what the secret reads, then whatever else was narrowed down.
    pub fn learnt(&self, context: &Context, before: &[Values], after: &[Values]) -> Vec<Fact> {
        let is_news = |&index: &usize| {
            before[index] != after[index]
                && self.rules_out_any(context, index, &after[index])
                && (index < self.read_by_secret || is_narrower(&after[index], &before[index]))
        };
        self.facts(after, is_news)
    }

    /// Everything that differs, for a reader who has no real run beside it.
    pub fn changed(&self, before: &[Values], after: &[Values]) -> Vec<Fact> {
        self.facts(after, |&index| before[index] != after[index])
    }

    /// Everything that is known, leaving out what could be anything.
    pub fn known(&self, context: &Context, values: &[Values]) -> Vec<Fact> {
        self.facts(values, |&index| self.rules_out_any(context, index, &values[index]))
    }

    fn rules_out_any(&self, context: &Context, index: usize, values: &Values) -> bool {
        let domain = context.model.domain(self.components[index]);
        match values {
            Values::Listed(listed) => (listed.len() as u64) < domain.len(),
            Values::Between(least, greatest) => (*least, *greatest) != (domain.low, domain.high),
        }
    }

    fn facts(&self, values: &[Values], is_wanted: impl Fn(&usize) -> bool) -> Vec<Fact> {
        let wanted = (0..self.components.len()).filter(is_wanted);
        wanted.map(|index| Fact::Within(self.components[index], values[index].clone())).collect()
    }

    /// A step may teach nothing about any one variable, and yet tie the secret to one that it has
    /// put in doubt: after one digit of a PIN, "the digit was right, or the flag `wrong` is set".
    pub fn tie<S: StateSpace>(
        &self,
        space: &mut S,
        context: &Context,
        set: &S::Set,
        [before, after]: [&[Values]; 2],
        real: &State,
    ) -> Result<Option<Fact>, Limit> {
        const TRIED: usize = 2;
        let newly_in_doubt = (self.read_by_secret..self.components.len()).filter_map(|index| {
            let (Values::Listed(before), Values::Listed(after)) = (&before[index], &after[index]) else { return None };
            let (&[_], &[first, second]) = (&before[..], &after[..]) else { return None };
            let component = self.components[index];
            let is_first_real = real.component(component) == first;
            Some((component, if is_first_real { [first, second] } else { [second, first] }))
        });
        for (component, values) in newly_in_doubt.take(TRIED) {
            for [assumed, other] in [values, [values[1], values[0]]] {
                let assumption = space.condition(&has_value(context, component, assumed))?;
                let part = space.restrict(set, &assumption)?;
                let narrowed = space.values(&part, &self.components[..self.read_by_secret])?;
                for (index, values) in narrowed.iter().enumerate().filter(|&(index, values)| *values != after[index]) {
                    if let Values::Listed(values) = values
                        && let [only] = values[..]
                    {
                        return Ok(Some(Fact::Either([(self.components[index], only), (component, other)])));
                    }
                }
            }
        }
        Ok(None)
    }
}

fn is_narrower(part: &Values, whole: &Values) -> bool {
    match (part, whole) {
        (Values::Listed(part), Values::Listed(whole)) => part.iter().all(|value| whole.contains(value)),
        (Values::Listed(_), Values::Between(..)) => true,
        (Values::Between(..), Values::Listed(_)) => false,
        (Values::Between(least, greatest), Values::Between(low, high)) => low <= least && greatest <= high,
    }
}

fn has_value(context: &Context, component: Component, number: i64) -> Expr {
    let read = match component {
        Component::Automaton(automaton) => Expr::Location(automaton),
        Component::Variable(variable) => Expr::Variable(variable),
    };
    Expr::binary(Operator::Equal, read, Expr::Constant(Value { kind: context.model.domain(component).kind, number }))
}
