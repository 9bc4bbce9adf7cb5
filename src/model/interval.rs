//! What an expression may come to when each automaton and variable is only known to be in an interval.
//!
//! Invariant: the estimate covers every state within the bounds, and is exact when there is only one.

use super::expression::{Expr, Lookup, Operator};
use super::id::Component;
use super::state::Valuation;
use super::whole::Model;

/// From the first to the second, both included.
pub type Interval = (i64, i64);

#[derive(Clone, Copy)]
pub struct Estimate {
    /// `None` if it is undefined everywhere.
    pub values: Option<Interval>,
    pub may_fail: bool,
    /// Something that it reads and whose interval could be narrowed to learn more.
    pub open: Option<Component>,
}

impl Estimate {
    const FAILS: Self = Self { values: None, may_fail: true, open: None };
    const NEVER_READ: Self = Self { values: None, may_fail: false, open: None };

    fn within(low: i64, high: i64, open: Option<Component>) -> Self {
        Self { values: Some((low, high)), may_fail: false, open: open.filter(|_| low < high) }
    }

    pub fn may_be(self, number: i64) -> bool {
        self.values.is_some_and(|(low, high)| (low..=high).contains(&number))
    }

    pub fn is_exactly(self, number: i64) -> bool {
        self.values == Some((number, number)) && !self.may_fail
    }

    fn union(self, other: Self) -> Self {
        let values = match (self.values, other.values) {
            (Some(own), Some(others)) => Some((own.0.min(others.0), own.1.max(others.1))),
            (own, others) => own.or(others),
        };
        Self { values, may_fail: self.may_fail || other.may_fail, open: self.open.or(other.open) }
    }

    /// Whether it may fail and where it is open, without its values.
    fn without_values(self) -> Self {
        Self { values: None, ..self }
    }

    /// Clears `open` if the result is certain, since narrowing could then teach nothing.
    fn tidied(self) -> Self {
        let is_certain = self.values.is_none_or(|(low, high)| low == high && !self.may_fail);
        Self { open: self.open.filter(|_| !is_certain), ..self }
    }
}

pub struct Bounds<'m> {
    pub model: &'m Model,
    /// For each of the model's components.
    pub intervals: Vec<Interval>,
    /// That of the value which `some` is trying.
    pub candidate: Interval,
    /// The parts of expressions that have been read.
    pub work: u64,
}

impl<'m> Bounds<'m> {
    /// All states, reachable or not.
    pub fn whole(model: &'m Model) -> Self {
        let intervals = model.components().map(|component| model.domain(component)).map(|all| (all.low, all.high));
        Self { model, intervals: intervals.collect(), candidate: (i64::MIN, i64::MAX), work: 0 }
    }

    /// This state alone.
    pub fn at(model: &'m Model, state: &impl Valuation) -> Self {
        let intervals = model.components().map(|component| state.component(component)).map(|only| (only, only));
        Self { model, intervals: intervals.collect(), candidate: (i64::MIN, i64::MAX), work: 0 }
    }

    pub fn estimate(&mut self, expr: &Expr) -> Estimate {
        self.work += 1;
        let estimate = match expr {
            Expr::Constant(value) => Estimate::within(value.number, value.number, None),
            Expr::Variable(variable) => self.component(Component::Variable(*variable)),
            Expr::Location(automaton) => self.component(Component::Automaton(*automaton)),
            Expr::In(automaton, states) => {
                let component = Component::Automaton(*automaton);
                let (low, high) = self.intervals[self.model.position(component)];
                let below = |end: i64| states.partition_point(|state| (state.index() as i64) < end) as i64;
                let inside = below(high + 1) - below(low);
                Estimate::within((inside > high - low).into(), (inside > 0).into(), Some(component))
            }
            Expr::Not(inner) => {
                let inner = self.estimate(inner);
                Estimate { values: inner.values.map(|(low, high)| (1 - high, 1 - low)), ..inner }
            }
            Expr::All(operands) => self.junction(operands, 1),
            Expr::Any(operands) => self.junction(operands, 0),
            Expr::Binary(operator, operands) => {
                binary(*operator, self.estimate(&operands[0]), self.estimate(&operands[1]))
            }
            Expr::Abs(inner) => {
                let inner = self.estimate(inner);
                let negated = binary(Operator::Subtract, Estimate::within(0, 0, None), inner);
                let larger = binary(Operator::Max, inner, negated);
                Estimate { values: larger.values.map(|(low, high)| (low.max(0), high.max(0))), ..larger }
            }
            Expr::Popcount(inner) => popcount(self.estimate(inner)),
            Expr::Sum(terms) => {
                let mut sum = Estimate::within(0, 0, None);
                for term in terms.iter() {
                    sum = binary(Operator::Add, sum, self.estimate(term));
                }
                sum
            }
            Expr::If(parts) => {
                let condition = self.estimate(&parts[0]);
                let mut either = condition.without_values();
                for (truth, branch) in [(1, &parts[1]), (0, &parts[2])] {
                    if condition.may_be(truth) {
                        either = either.union(self.estimate(branch));
                    }
                }
                either
            }
            Expr::Select(lookup, indices) => self.select(lookup, indices),
            Expr::IsUndefined(inner) => {
                let inner = self.estimate(inner);
                Estimate::within(inner.values.is_none().into(), inner.may_fail.into(), inner.open)
            }
            Expr::Candidate(_) => Estimate::within(self.candidate.0, self.candidate.1, None),
            // These depend on more than the state within the bounds.
            Expr::Deadlock => Estimate::within(0, 1, None),
            Expr::Shown(_) => Estimate { may_fail: true, ..Estimate::within(i64::MIN, i64::MAX, None) },
        };
        estimate.tidied()
    }

    fn component(&self, component: Component) -> Estimate {
        let (low, high) = self.intervals[self.model.position(component)];
        Estimate::within(low, high, Some(component))
    }

    /// `neutral` is the value that lets reading go on: 1 for `&`, and 0 for `|`. An operand adds to the estimate only
    /// if all before it may have that value, so `i < N & a[i]` does not fail where the first part is false.
    fn junction(&mut self, operands: &[Expr], neutral: i64) -> Estimate {
        let mut result = Estimate::NEVER_READ;
        for operand in operands {
            let estimate = self.estimate(operand);
            result = result.union(estimate.without_values());
            if estimate.may_be(1 - neutral) {
                result = result.union(Estimate::within(1 - neutral, 1 - neutral, None));
            }
            if !estimate.may_be(neutral) {
                return result;
            }
        }
        result.union(Estimate::within(neutral, neutral, None))
    }

    /// The union of the entries that the indices may choose. It may fail if some combination of them has no entry.
    fn select(&mut self, lookup: &Lookup, indices: &[Expr]) -> Estimate {
        let (mut result, mut ranges, mut combinations) = (Estimate::NEVER_READ, Vec::new(), 1u64);
        for index in indices {
            let estimate = self.estimate(index);
            let Some((low, high)) = estimate.values else { return Estimate::FAILS };
            result = result.union(estimate.without_values());
            combinations = combinations.saturating_mul(high.abs_diff(low).saturating_add(1));
            ranges.push(low..=high);
        }
        let start = lookup.entries.partition_point(|(own, _)| own[0] < *ranges[0].start());
        let mut found = 0;
        for (own, entry) in lookup.entries[start..].iter().take_while(|(own, _)| own[0] <= *ranges[0].end()) {
            self.work += 1;
            if own.iter().zip(&ranges).all(|(index, range)| range.contains(index)) {
                result = result.union(self.estimate(entry));
                found += 1;
            }
        }
        Estimate { may_fail: result.may_fail || found < combinations, ..result }
    }
}

fn binary(operator: Operator, left: Estimate, right: Estimate) -> Estimate {
    let (Some(first), Some(second)) = (left.values, right.values) else { return Estimate::FAILS };
    let own = if first.0 == first.1 && second.0 == second.1 {
        operator.apply(first.0, second.0).map_or(Estimate::FAILS, |number| Estimate::within(number, number, None))
    } else {
        spread(operator, first, second)
    };
    own.union(left.without_values()).union(right.without_values())
}

/// The operator on two intervals, of which at least one has several values.
fn spread(operator: Operator, left: Interval, right: Interval) -> Estimate {
    let [a, b, c, d] = [left.0, left.1, right.0, right.1].map(i128::from);
    let truth = |always: bool, never: bool| (i128::from(always), i128::from(!never));
    let divides = matches!(operator, Operator::Divide | Operator::Remainder);
    let needs_natural = matches!(operator, Operator::ShiftLeft | Operator::ShiftRight | Operator::Power);
    if divides && right == (0, 0) || needs_natural && d < 0 {
        return Estimate::FAILS;
    }
    // A shift or a power by more than 64 has the same bounds as one by 64.
    let (few, many) = (c.clamp(0, 64) as u32, d.clamp(0, 64) as u32);
    let (low, high) = match operator {
        Operator::Add => (a + c, b + d),
        Operator::Subtract => (a - d, b - c),
        Operator::Multiply => extremes([a * c, a * d, b * c, b * d]),
        Operator::Divide if c > 0 => extremes([a.div_euclid(c), a.div_euclid(d), b.div_euclid(c), b.div_euclid(d)]),
        Operator::Divide => (-a.abs().max(b.abs()), a.abs().max(b.abs())),
        Operator::Remainder if c == d && c > 0 && a.div_euclid(c) == b.div_euclid(c) => {
            (a.rem_euclid(c), b.rem_euclid(c))
        }
        Operator::Remainder => ((c + 1).min(0), (d - 1).max(0)),
        Operator::Min => (a.min(c), b.min(d)),
        Operator::Max => (a.max(c), b.max(d)),
        Operator::Xor | Operator::BitAnd | Operator::BitOr => {
            let (low, high) = bitwise(operator, left, right);
            (low.into(), high.into())
        }
        Operator::ShiftLeft => extremes([a << few, a << many, b << few, b << many]),
        Operator::ShiftRight => extremes([a >> few, a >> many, b >> few, b >> many]),
        Operator::Power => {
            let largest = a.abs().max(b.abs()).saturating_pow(many).max(1);
            (if a < 0 { -largest } else { a.saturating_pow(few).min(a.saturating_pow(many)) }, largest)
        }
        Operator::Equal => truth(false, b < c || d < a),
        Operator::NotEqual => truth(b < c || d < a, false),
        Operator::Less => truth(b < c, a >= d),
        Operator::LessOrEqual => truth(b <= c, a > d),
        Operator::Greater => truth(a > d, b <= c),
        Operator::GreaterOrEqual => truth(a >= d, b < c),
    };
    let (least, most) = (i128::from(i64::MIN), i128::from(i64::MAX));
    let may_fail = low < least || high > most || divides && (c..=d).contains(&0) || needs_natural && c < 0;
    Estimate { may_fail, ..Estimate::within(low.clamp(least, most) as i64, high.clamp(least, most) as i64, None) }
}

/// The low bits in which the values of an interval differ. They all agree in the bits above those.
fn varying_bits((low, high): Interval) -> i64 {
    u64::MAX.checked_shr((low ^ high).leading_zeros()).unwrap_or(0) as i64
}

fn bitwise(operator: Operator, left: Interval, right: Interval) -> Interval {
    let (first, second) = (varying_bits(left), varying_bits(right));
    if first < 0 || second < 0 {
        // A sign varies. The result needs no more bits than the widest operand.
        let magnitude = |end: i64| if end < 0 { !end } else { end };
        let widest = varying_bits((0, magnitude(left.0) | magnitude(left.1) | magnitude(right.0) | magnitude(right.1)));
        return (!widest, widest);
    }
    match operator {
        Operator::BitAnd => (left.0 & !first & right.0 & !second, (left.0 | first) & (right.0 | second)),
        Operator::BitOr => (left.0 & !first | right.0 & !second, left.0 | first | right.0 | second),
        _ => ((left.0 ^ right.0) & !(first | second), (left.0 ^ right.0) | first | second),
    }
}

fn popcount(operand: Estimate) -> Estimate {
    let Some((low, high @ 0..)) = operand.values else { return Estimate::FAILS };
    let varying = varying_bits((low.max(0), high));
    let values = ((high & !varying).count_ones().into(), (high | varying).count_ones().into());
    Estimate { values: Some(values), may_fail: operand.may_fail || low < 0, open: operand.open }
}

fn extremes([a, b, c, d]: [i128; 4]) -> (i128, i128) {
    (a.min(b).min(c).min(d), a.max(b).max(c).max(d))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_operator_covers_all_its_results() {
        use Operator::*;
        let comparisons = [Equal, NotEqual, Less, LessOrEqual, Greater, GreaterOrEqual];
        let intervals = || (-4..=4).flat_map(|low| (low..=4).map(move |high| Estimate::within(low, high, None)));
        let members = |estimate: Estimate| (-4..=4).filter(move |&number| estimate.may_be(number));
        let on_bits = [Xor, BitAnd, BitOr, ShiftLeft, ShiftRight, Power];
        for operator in [&[Add, Subtract, Multiply, Divide, Remainder, Min, Max][..], &on_bits, &comparisons].concat() {
            for (left, right) in intervals().flat_map(|left| intervals().map(move |right| (left, right))) {
                let estimate = binary(operator, left, right);
                for (a, b) in members(left).flat_map(|a| members(right).map(move |b| (a, b))) {
                    let is_covered = operator.apply(a, b).map_or(estimate.may_fail, |number| estimate.may_be(number));
                    assert!(is_covered, "{a} {} {b}", operator.sign());
                }
            }
        }
        for operand in intervals() {
            let estimate = popcount(operand);
            let is_covered = |a: i64| if a < 0 { estimate.may_fail } else { estimate.may_be(a.count_ones().into()) };
            assert!(members(operand).all(is_covered));
        }
    }
}
