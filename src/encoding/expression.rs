//! Expressions as circuits over the bits of a state. Each is undefined exactly where
//! [`Expr::evaluate`] fails.

use std::cell::RefCell;

use rustc_hash::FxHashMap;

use super::layout::{Field, Layout, Slot};
use super::usage::{comparison_with_constant, test_for_value};
use super::word::{Circuits, Word};
use crate::base::budget::Limit;
use crate::diagram::{Bdd, Diagrams, join_in_rounds};
use crate::model::{Component, Expr, Lookup, Model, Operator, VariableId};

/// A value, which means nothing where it is undefined. A condition is a word that is 0 or 1.
#[derive(Clone)]
pub struct Partial {
    pub word: Word,
    pub undefined: Bdd,
}

impl Partial {
    fn truth(&self) -> &Bdd {
        self.word.bit(0)
    }
}

#[derive(PartialEq, Eq, Hash)]
pub enum Precision {
    Exact,
    /// A sum that is counted only up to the word's upper bound.
    Capped,
}

/// The rules of one statement repeat most of their guards.
pub type Compiled = RefCell<FxHashMap<(Expr, Precision), Partial>>;
const MOST_REMEMBERED: usize = 1 << 12;

#[derive(Clone, Copy)]
pub struct Compiler<'e> {
    pub model: &'e Model,
    pub layout: &'e Layout,
    pub diagrams: &'e Diagrams,
    pub compiled: &'e Compiled,
    /// The states in which no event can happen, if the expression may ask.
    pub deadlock: Option<&'e Bdd>,
    /// The value that `some` is trying.
    pub candidate: Option<&'e Word>,
}

impl<'e> Compiler<'e> {
    pub fn circuits(self) -> Circuits<'e> {
        Circuits(self.diagrams)
    }

    pub fn field(self, component: Component) -> &'e Field {
        &self.layout.fields[self.model.position(component)]
    }

    /// Where the condition is defined and true.
    pub fn holds(self, condition: &Expr) -> Result<Bdd, Limit> {
        let value = self.value(condition)?;
        self.diagrams.and_not(value.truth(), &value.undefined)
    }

    pub fn value(self, expr: &Expr) -> Result<Partial, Limit> {
        if let Expr::Constant(value) = expr {
            return Ok(self.defined(self.circuits().constant(value.number.into())));
        }
        let key = (expr.clone(), Precision::Exact);
        self.recall(&key).map_or_else(|| Ok(self.remember(key, self.compile(expr)?)), Ok)
    }

    fn recall(self, key: &(Expr, Precision)) -> Option<Partial> {
        self.compiled.borrow().get(key).cloned()
    }

    fn remember(self, key: (Expr, Precision), value: Partial) -> Partial {
        let mut compiled = self.compiled.borrow_mut();
        if compiled.len() >= MOST_REMEMBERED {
            compiled.clear();
        }
        compiled.insert(key, value.clone());
        value
    }

    fn defined(self, word: Word) -> Partial {
        Partial { word, undefined: self.diagrams.constant(false) }
    }

    fn condition(self, truth: Bdd, undefined: Bdd) -> Partial {
        Partial { word: self.circuits().unsigned(vec![truth], 1), undefined }
    }

    fn defined_condition(self, truth: Bdd) -> Partial {
        self.condition(truth, self.diagrams.constant(false))
    }

    fn compile(self, expr: &Expr) -> Result<Partial, Limit> {
        let (diagrams, circuits) = (self.diagrams, self.circuits());
        diagrams.spend(8)?;
        if let Some(truth) = self.test_of_spread_variable(expr)? {
            return Ok(self.defined_condition(truth));
        }
        Ok(match expr {
            Expr::Constant(_) => self.value(expr)?,
            Expr::Popcount(inner) => {
                let Partial { word, undefined } = self.value(inner)?;
                let is_negative = circuits.less(&word, &circuits.constant(0))?;
                Partial { word: circuits.popcount(&word)?, undefined: diagrams.or(&undefined, &is_negative)? }
            }
            Expr::Candidate(_) => self.defined(self.candidate.expect("it stands only within `some`").clone()),
            Expr::Variable(variable) => {
                self.defined(self.read(self.field(Component::Variable(*variable)), Slot::Real)?)
            }
            Expr::Location(automaton) => {
                self.defined(self.read(self.field(Component::Automaton(*automaton)), Slot::Real)?)
            }
            Expr::In(automaton, states) => {
                let field = self.field(Component::Automaton(*automaton));
                let codes = states.iter().map(|state| field.code(state.index() as i64)).collect();
                self.defined_condition(diagrams.table(&field.levels(Slot::Real), codes)?)
            }
            Expr::Not(inner) => {
                let inner = self.value(inner)?;
                self.condition(diagrams.not(inner.truth())?, inner.undefined)
            }
            Expr::All(operands) => self.junction(operands, true)?,
            Expr::Any(operands) => self.junction(operands, false)?,
            Expr::Binary(operator, operands) => {
                let left = self.operand(*operator, &operands[0], &operands[1])?;
                self.binary(*operator, &left, &self.operand(*operator, &operands[1], &operands[0])?)?
            }
            Expr::Abs(inner) => {
                let inner = self.value(inner)?;
                self.without_overflow(circuits.abs(&inner.word)?, &inner.undefined)?
            }
            Expr::Sum(terms) => self.sum(terms, None)?,
            Expr::If(parts) => {
                let (condition, then, otherwise) =
                    (self.value(&parts[0])?, self.value(&parts[1])?, self.value(&parts[2])?);
                let branch_fails = diagrams.choose(condition.truth(), &then.undefined, &otherwise.undefined)?;
                Partial {
                    word: circuits.choose(condition.truth(), &then.word, &otherwise.word)?,
                    undefined: diagrams.or(&condition.undefined, &branch_fails)?,
                }
            }
            Expr::Select(lookup, indices) => self.select(lookup, indices)?,
            Expr::IsUndefined(inner) => self.defined_condition(self.value(inner)?.undefined),
            Expr::Deadlock => self.defined_condition(self.deadlock.expect("the moves are at hand").clone()),
            Expr::Shown(_) => unreachable!("`shown` is read only beside a second state"),
        })
    }

    /// A comparison of a spread variable with a constant reads only the bits of the values that pass.
    fn test_of_spread_variable(self, expr: &Expr) -> Result<Option<Bdd>, Limit> {
        let Some((variable, holds_for)) = comparison_with_constant(expr) else { return Ok(None) };
        let field = self.field(Component::Variable(variable));
        if !field.is_spread {
            return Ok(None);
        }
        if let Some((_, number)) = test_for_value(expr)
            && self.model.variable(variable).domain.contains(number)
        {
            let bit = field.bits[field.code(number) as usize];
            return self.diagrams.literal(bit.level(Slot::Real), holds_for(number)).map(Some);
        }
        let passing = (0..field.codes).filter(|&code| holds_for(field.value(code)));
        let none_passes = passing.map(|code| (field.bits[code as usize].level(Slot::Real), false));
        self.diagrams.not(&self.diagrams.cube(none_passes.collect())?).map(Some)
    }

    fn values(self, operands: &[Expr]) -> Result<Vec<Partial>, Limit> {
        operands.iter().map(|operand| self.value(operand)).collect()
    }

    /// The second of two operands is read only where the first is neutral. That is associative.
    fn junction(self, operands: &[Expr], neutral: bool) -> Result<Partial, Limit> {
        let (diagrams, operands) = (self.diagrams, self.values(operands)?);
        if operands.iter().all(|operand| operand.undefined.is_false()) {
            let truths = operands.iter().map(|operand| operand.truth().clone()).collect();
            return Ok(self.defined_condition(if neutral { diagrams.all(truths)? } else { diagrams.any(truths)? }));
        }
        let joined = join_in_rounds(operands, |first, second| {
            let (truth, second_fails) = if neutral {
                (diagrams.and(first.truth(), second.truth())?, diagrams.and(&second.undefined, first.truth())?)
            } else {
                (diagrams.or(first.truth(), second.truth())?, diagrams.and_not(&second.undefined, first.truth())?)
            };
            Ok(self.condition(truth, diagrams.or(&first.undefined, &second_fails)?))
        })?;
        Ok(joined.expect("an operand may be undefined, so there is one"))
    }

    /// A sum that is only compared with a constant need not be counted beyond it.
    fn operand(self, operator: Operator, operand: &Expr, other: &Expr) -> Result<Partial, Limit> {
        match (operand, other) {
            (Expr::Sum(terms), Expr::Constant(bound)) if operator.is_comparison() && bound.number >= 0 => {
                // An event such as `total[count(…)]` compares one sum with every number, so caps grow in leaps.
                let (key, least_cap) = ((operand.clone(), Precision::Capped), i128::from(bound.number) + 1);
                let cap = match self.recall(&key) {
                    Some(known) if known.word.high >= least_cap => return Ok(known),
                    Some(known) => least_cap.max(8 * known.word.high),
                    None => least_cap,
                };
                Ok(self.remember(key, self.sum(terms, Some(cap))?))
            }
            _ => self.value(operand),
        }
    }

    /// The sum. Where it is above `cap`, the result may be any number from `cap` up to the sum.
    fn sum(self, terms: &[Expr], cap: Option<i128>) -> Result<Partial, Limit> {
        let (circuits, mut terms) = (self.circuits(), self.values(terms)?);
        let zero = self.defined(circuits.constant(0));
        let reach: i128 = terms.iter().map(|term| term.word.low.abs().max(term.word.high.abs())).sum();
        if reach > i64::MAX.into() {
            // Whether it overflows depends on the order of the terms.
            return terms.iter().try_fold(zero, |sum, term| self.binary(Operator::Add, &sum, term));
        }
        let cap = cap.filter(|_| terms.iter().all(|term| term.word.low >= 0));
        terms.sort_by_key(|term| term.word.bits().iter().map(Bdd::top).min());
        let sum = join_in_rounds(terms, |first, second| {
            let mut sum = self.binary(Operator::Add, first, second)?;
            if let Some(cap) = cap.filter(|&cap| cap < sum.word.high) {
                sum.word = circuits.min(&sum.word, &circuits.constant(cap))?;
            }
            Ok(sum)
        })?;
        Ok(sum.unwrap_or(zero))
    }

    fn binary(self, operator: Operator, left: &Partial, right: &Partial) -> Result<Partial, Limit> {
        let (diagrams, circuits) = (self.diagrams, self.circuits());
        let mut undefined = diagrams.or(&left.undefined, &right.undefined)?;
        let (left, right) = (&left.word, &right.word);
        let truth = |truth: Bdd| circuits.unsigned(vec![truth], 1);
        let word = match operator {
            Operator::Add => circuits.add(left, right)?,
            Operator::Xor => circuits.bitwise(left, right, Diagrams::xor)?,
            Operator::BitAnd => circuits.bitwise(left, right, Diagrams::and)?,
            Operator::BitOr => circuits.bitwise(left, right, Diagrams::or)?,
            Operator::ShiftLeft | Operator::ShiftRight | Operator::Power => {
                let result = self.repeated(operator, left, right)?;
                undefined = diagrams.or(&undefined, &result.undefined)?;
                result.word
            }
            Operator::Subtract => circuits.subtract(left, right)?,
            Operator::Multiply => circuits.multiply(left, right)?,
            Operator::Divide | Operator::Remainder => {
                undefined = diagrams.or(&undefined, &circuits.equal(right, &circuits.constant(0))?)?;
                let (quotient, remainder) = circuits.divide(left, right)?;
                if operator == Operator::Divide { quotient } else { remainder }
            }
            Operator::Min => circuits.min(left, right)?,
            Operator::Max => circuits.max(left, right)?,
            Operator::Equal => truth(circuits.equal(left, right)?),
            Operator::NotEqual => truth(diagrams.not(&circuits.equal(left, right)?)?),
            Operator::Less => truth(circuits.less(left, right)?),
            Operator::LessOrEqual => truth(diagrams.not(&circuits.less(right, left)?)?),
            Operator::Greater => truth(circuits.less(right, left)?),
            Operator::GreaterOrEqual => truth(diagrams.not(&circuits.less(left, right)?)?),
        };
        self.without_overflow(word, &undefined)
    }

    /// A shift or a power, with one case for each count. Beyond 64 it matters only whether the count is odd.
    fn repeated(self, operator: Operator, base: &Word, count: &Word) -> Result<Partial, Limit> {
        let (diagrams, circuits, never) = (self.diagrams, self.circuits(), self.diagrams.constant(false));
        let capped = circuits.add(&circuits.constant(64), &circuits.unsigned(vec![count.bit(0).clone()], 1))?;
        let count = circuits.min(count, &capped)?;
        let mut result = Partial { word: circuits.constant(0), undefined: diagrams.constant(true) };
        let mut case = self.defined(circuits.constant(1));
        for number in 0..=count.high {
            let (is_chosen, distance) = (circuits.equal(&count, &circuits.constant(number))?, number.min(64) as u32);
            case = match operator {
                Operator::Power if number == 0 => case,
                Operator::Power => self.without_overflow(circuits.multiply(&case.word, base)?, &case.undefined)?,
                Operator::ShiftLeft => self.without_overflow(circuits.shift_left(base, distance)?, &never)?,
                _ => self.defined(circuits.shift_right(base, distance)?),
            };
            if !is_chosen.is_false() {
                result.word = circuits.choose(&is_chosen, &case.word, &result.word)?;
                result.undefined = diagrams.choose(&is_chosen, &case.undefined, &result.undefined)?;
            }
        }
        Ok(result)
    }

    fn without_overflow(self, word: Word, undefined: &Bdd) -> Result<Partial, Limit> {
        let (least, most) = (i64::MIN.into(), i64::MAX.into());
        if least <= word.low && word.high <= most {
            return Ok(Partial { word, undefined: undefined.clone() });
        }
        let undefined = self.diagrams.or(undefined, &self.circuits().is_outside(&word, least, most)?)?;
        Ok(Partial { word: self.circuits().narrowed(&word, least, most)?, undefined })
    }

    /// Each entry, with where the indices are defined and choose it.
    fn choices<'l>(self, lookup: &'l Lookup, indices: &[Expr]) -> Result<Vec<(Bdd, &'l Expr)>, Limit> {
        let (diagrams, circuits, indices) = (self.diagrams, self.circuits(), self.values(indices)?);
        let defined = diagrams.not(&diagrams.any(indices.iter().map(|index| index.undefined.clone()).collect())?)?;
        let mut choices = Vec::new();
        for (numbers, entry) in &lookup.entries {
            let mut chosen = defined.clone();
            for (index, &number) in indices.iter().zip(numbers) {
                chosen = diagrams.and(&chosen, &circuits.equal(&index.word, &circuits.constant(number.into()))?)?;
            }
            choices.push((chosen, entry));
        }
        Ok(choices)
    }

    fn select(self, lookup: &Lookup, indices: &[Expr]) -> Result<Partial, Limit> {
        let mut cases = Vec::new();
        for (chosen, entry) in self.choices(lookup, indices)? {
            cases.push((chosen, self.value(entry)?.word));
        }
        let joined = join_in_rounds(cases, |(first_chosen, first), (second_chosen, second)| {
            Ok((self.diagrams.or(first_chosen, second_chosen)?, self.circuits().choose(first_chosen, first, second)?))
        })?;
        let (chosen, word) = joined.expect("a lookup has an entry");
        Ok(Partial { word, undefined: self.diagrams.not(&chosen)? })
    }

    /// Each variable that the left side of an update may stand for, with where it does.
    pub fn places(self, place: &Expr) -> Result<Vec<(Bdd, VariableId)>, Limit> {
        let Expr::Select(lookup, indices) = place else {
            return Ok(place.places().into_iter().map(|variable| (self.diagrams.constant(true), variable)).collect());
        };
        let mut places = Vec::new();
        for (chosen, entry) in self.choices(lookup, indices)? {
            for (within, variable) in self.places(entry)? {
                places.push((self.diagrams.and(&chosen, &within)?, variable));
            }
        }
        Ok(places)
    }
}
