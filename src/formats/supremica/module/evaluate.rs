//! Gives a module's names and expressions their meaning.

use rustc_hash::{FxHashMap, FxHashSet};

use super::allowance::Allowance;
use super::number::Number;
use super::scope::Scope;
use super::term::{Range, Symbol, Term, not_constant};
use super::tree::{Expression, ExpressionKind, Identifier, Repeated};
use super::variables::Variables;
use crate::base::wording::code;
use crate::diagnostic::{Code, Diagnostic};
use crate::formats::foreign::ForeignAutomaton;
use crate::formats::refusal::{Refusal, Result, malformed};
use crate::formats::setting::GivenConstant;
use crate::model::{AutomatonId, Expr, Operator, VariableId};
use crate::source::Span;

#[derive(Clone)]
pub enum Meaning<'m> {
    /// It is evaluated at each use, so it may read variables.
    Constant(&'m Expression, Scope<'m>),
    /// A constant whose value the command line has replaced.
    Given(Term),
    Variable(VariableId),
    Automaton(AutomatonId),
    Instance,
}

pub struct Evaluator<'m> {
    pub allowance: Allowance<'m>,
    pub variables: Variables,
    pub automata: Vec<ForeignAutomaton>,
    /// Whether every component is declared, so that expressions may read them.
    pub is_complete: bool,
    /// By full name.
    meanings: FxHashMap<String, (Meaning<'m>, Span)>,
    atoms: FxHashSet<&'m str>,
}

impl<'m> Evaluator<'m> {
    pub fn new(allowance: Allowance<'m>, atoms: FxHashSet<&'m str>) -> Self {
        let (variables, meanings) = (Variables::default(), FxHashMap::default());
        Self { allowance, variables, automata: Vec::new(), is_complete: false, meanings, atoms }
    }

    pub fn define(&mut self, name: &str, meaning: Meaning<'m>, span: Span) -> Result<()> {
        let Some((_, first)) = self.meanings.insert(name.into(), (meaning, span)) else { return Ok(()) };
        Err(defined_twice(name, span, first))
    }

    /// With its instance's prefix, and with its indices evaluated.
    pub fn full_name(&mut self, identifier: &'m Identifier, scope: &Scope<'m>) -> Result<String> {
        let mut name = scope.prefix().to_owned();
        for (position, (stem, indices)) in identifier.parts.iter().enumerate() {
            if position > 0 {
                name.push('.');
            }
            name += stem;
            for index in indices {
                name += &format!("[{}]", self.evaluate(index, scope)?.index(index.span)?);
            }
        }
        self.allowance.spend(1 + name.len() as u64 / 16, identifier.span)?;
        Ok(name)
    }

    /// The items of a list, each with the scope that its loops give it.
    pub fn write_out<T>(&mut self, list: &'m [Repeated<T>], scope: &Scope<'m>) -> Result<Vec<(&'m T, Scope<'m>)>> {
        let mut items = Vec::new();
        for item in list {
            match item {
                Repeated::Once(item) => items.push((item, scope.clone())),
                Repeated::Foreach { index, range, filter, body } => {
                    for value in self.values_of(range, scope)? {
                        let scope = scope.with_index(&index.text, value);
                        if let Some(filter) = filter
                            && self.evaluate(filter, &scope)?.constant(filter.span)? == 0
                        {
                            continue;
                        }
                        self.allowance.spend(body.len() as u64, range.span)?;
                        items.extend(self.write_out(body, &scope)?);
                    }
                }
            }
        }
        Ok(items)
    }

    pub fn values_of(&mut self, expression: &'m Expression, scope: &Scope<'m>) -> Result<Vec<Term>> {
        let range = self.evaluate(expression, scope)?.range(expression.span)?;
        self.allowance.spend(range.len(), expression.span)?;
        Ok(range.values())
    }

    pub fn condition(&mut self, expression: &'m Expression, scope: &Scope<'m>) -> Result<Expr> {
        self.evaluate(expression, scope)?.condition(expression.span)
    }

    pub fn number(&mut self, expression: &'m Expression, scope: &Scope<'m>) -> Result<Number> {
        self.evaluate(expression, scope)?.number(expression.span)
    }

    pub fn evaluate(&mut self, expression: &'m Expression, scope: &Scope<'m>) -> Result<Term> {
        self.allowance.enter(expression.span)?;
        let term = match &expression.kind {
            ExpressionKind::Integer(number) => Term::Number(Number::of(*number)),
            ExpressionKind::Identifier(identifier) => self.look_up(identifier, scope)?,
            ExpressionKind::Not(inner) => Term::Condition(self.condition(inner, scope)?.negated()),
            ExpressionKind::Negative(inner) => Term::Number(self.number(inner, scope)?.negated()),
            ExpressionKind::And(operands) => {
                Term::Condition(Expr::all(self.junction(operands, scope, Expr::conjuncts)?))
            }
            ExpressionKind::Or(operands) => {
                Term::Condition(Expr::any(self.junction(operands, scope, Expr::disjuncts)?))
            }
            ExpressionKind::Binary(operator @ (Operator::Equal | Operator::NotEqual), operands) => {
                Term::Condition(self.equality(*operator, operands, scope)?)
            }
            ExpressionKind::Binary(operator, operands) => {
                self.arithmetic(*operator, operands, expression.span, scope)?
            }
            ExpressionKind::If(parts) => {
                let condition = self.condition(&parts[0], scope)?;
                Term::Number(Number::choice(condition, self.number(&parts[1], scope)?, self.number(&parts[2], scope)?))
            }
            ExpressionKind::Range(ends) => {
                let low = self.evaluate(&ends[0], scope)?.constant(ends[0].span)?;
                Term::Range(Range::Integers(low, self.evaluate(&ends[1], scope)?.constant(ends[1].span)?))
            }
            ExpressionKind::Enumeration(names) => {
                self.allowance.spend(names.len() as u64, expression.span)?;
                let mut seen = FxHashSet::default();
                let distinct = names.iter().filter(|&name| seen.insert(name));
                Term::Range(Range::Atoms(distinct.map(|name| name.as_str().into()).collect()))
            }
            ExpressionKind::Events(_) | ExpressionKind::Unsupported => {
                let help = "a list of events stands only in an alias, or for a parameter that is an event";
                return Err(malformed(expression.span, "expected a value here", help));
            }
        };
        self.allowance.leave();
        Ok(term)
    }

    /// A value from the command line: a whole number, a truth value, a range of numbers, or a name in the module.
    pub fn given(&self, constant: &GivenConstant) -> Result<Term> {
        let (text, number) = (constant.value.as_str(), |text: &str| text.replace(' ', "").parse().ok());
        if let Some(number) = number(text) {
            return Ok(Term::Number(Number::of(number)));
        }
        if let Some((low, high)) = text.split_once("..").and_then(|(low, high)| number(low).zip(number(high))) {
            return Ok(Term::Range(Range::Integers(low, high)));
        }
        self.literal(text.trim_matches('"')).ok_or_else(|| {
            let message = format!("the module's constant {} cannot be {}", code(&constant.name), code(text));
            let help = "give a whole number, `true` or `false`, a range such as `0..3`, or a value of an enumeration";
            Diagnostic::new(Code::WrongType, constant.span, message).help(help).into()
        })
    }

    /// What a name means that nothing is declared as.
    fn literal(&self, name: &str) -> Option<Term> {
        match name {
            _ if self.atoms.contains(name) => Some(Term::Symbol(Symbol::Atom(name.into()))),
            "true" => Some(Term::Condition(Expr::TRUE)),
            "false" => Some(Term::Condition(Expr::FALSE)),
            _ => None,
        }
    }

    pub fn look_up(&mut self, identifier: &'m Identifier, scope: &Scope<'m>) -> Result<Term> {
        if let Some(value) = identifier.simple().and_then(|name| scope.index(name)) {
            return Ok(value.clone());
        }
        let name = self.full_name(identifier, scope)?;
        match self.meanings.get(&name).map(|(meaning, _)| meaning.clone()) {
            Some(Meaning::Constant(expression, scope)) => self.evaluate(expression, &scope),
            Some(Meaning::Given(value)) => Ok(value),
            Some(Meaning::Variable(_) | Meaning::Automaton(_)) if !self.is_complete => {
                Err(not_constant(identifier.span))
            }
            Some(Meaning::Variable(variable)) => Ok(match self.variables.ranges[variable.index()] {
                Range::Integers(low, high) => Term::Number(Number { expr: Expr::Variable(variable), low, high }),
                Range::Atoms(_) => Term::Symbol(Symbol::Variable(variable)),
            }),
            Some(Meaning::Automaton(automaton)) => Ok(Term::Symbol(Symbol::Automaton(automaton))),
            Some(Meaning::Instance) | None => {
                identifier.simple().and_then(|name| self.literal(name)).ok_or_else(|| {
                    let help = "no constant, variable, automaton, state or value of an enumeration has this name";
                    malformed(identifier.span, format!("unknown name {}", code(name)), help)
                })
            }
        }
    }

    /// The operands of a chain of `&` or of `|`, which Supremica nests in pairs.
    fn junction(
        &mut self,
        operands: &'m [Expression; 2],
        scope: &Scope<'m>,
        split: fn(&Expr) -> Vec<&Expr>,
    ) -> Result<Vec<Expr>> {
        let mut parts = Vec::new();
        for operand in operands {
            parts.extend(split(&self.condition(operand, scope)?).into_iter().cloned());
        }
        Ok(parts)
    }

    fn arithmetic(
        &mut self,
        operator: Operator,
        [left, right]: &'m [Expression; 2],
        span: Span,
        scope: &Scope<'m>,
    ) -> Result<Term> {
        let before = self.allowance.left();
        let (left, right) = (self.number(left, scope)?, self.number(right, scope)?);
        if operator.is_comparison() {
            return Ok(Term::Condition(left.compare(operator, right)));
        }
        if matches!(operator, Operator::Divide | Operator::Remainder) && (left.low < 0 || right.low < 0) {
            // Each side is then written up to three times.
            self.allowance.spend(2 * (before - self.allowance.left()), span)?;
        }
        Ok(Term::Number(match operator {
            Operator::Divide => left.divide_towards_zero(right),
            Operator::Remainder => left.remainder_towards_zero(right),
            _ => left.combine(operator, right),
        }))
    }

    fn equality(&mut self, operator: Operator, [left, right]: &'m [Expression; 2], scope: &Scope<'m>) -> Result<Expr> {
        let (first, second) = match (self.evaluate(left, scope)?, self.evaluate(right, scope)?) {
            (Term::Symbol(first), Term::Symbol(second)) => (first, second),
            (Term::Condition(first), Term::Condition(second)) if first.constant().and(second.constant()).is_none() => {
                return Ok(Expr::binary(operator, first, second));
            }
            (Term::Symbol(_), other) => return Err(other.mismatch("a name to compare with", right.span)),
            (first, second) => return Ok(first.number(left.span)?.compare(operator, second.number(right.span)?)),
        };
        self.refuse_ambiguous(right, &second, &first)?;
        self.refuse_ambiguous(left, &first, &second)?;
        let equal = match (&first, &second) {
            (Symbol::Atom(atom), other) | (other, Symbol::Atom(atom)) => self.has_name(other, atom),
            (&Symbol::Variable(first), &Symbol::Variable(second))
                if self.variables.domain(first) == self.variables.domain(second) =>
            {
                Expr::binary(Operator::Equal, Expr::Variable(first), Expr::Variable(second))
            }
            _ => {
                let names = self.names_of(&first);
                let shared = names.iter().map(|name| [&second, &first].map(|symbol| self.has_name(symbol, name)));
                let (steps, equal) = (names.len() as u64, Expr::any(shared.map(Expr::all)));
                self.allowance.spend(steps, left.span)?;
                equal
            }
        };
        Ok(match (operator, equal) {
            (Operator::Equal, equal) => equal,
            (_, Expr::Binary(Operator::Equal, operands)) => Expr::Binary(Operator::NotEqual, operands),
            (_, equal) => equal.negated(),
        })
    }

    /// In `turn == Left`, `Left` may be both a component and a value of `turn`. We cannot tell which Supremica takes.
    pub fn refuse_ambiguous(&self, written: &Expression, meaning: &Symbol, other: &Symbol) -> Result<()> {
        let ExpressionKind::Identifier(identifier) = &written.kind else { return Ok(()) };
        let Some(name) = identifier.simple() else { return Ok(()) };
        if matches!(meaning, Symbol::Atom(_))
            || matches!(other, Symbol::Atom(_))
            || !self.names_of(other).contains(&name)
        {
            return Ok(());
        }
        let message = format!("{} is both a component and a value of the other side", code(name));
        Err(Diagnostic::new(Code::UnsupportedFeature, written.span, message).help("rename one of them").into())
    }

    fn names_of<'a>(&'a self, symbol: &'a Symbol) -> Vec<&'a str> {
        match symbol {
            Symbol::Atom(atom) => vec![atom],
            Symbol::Variable(variable) => self.variables.atoms(*variable).iter().map(|atom| &**atom).collect(),
            Symbol::Automaton(automaton) => self.automata[automaton.index()].state_names.strings().collect(),
        }
    }

    fn has_name(&self, symbol: &Symbol, name: &str) -> Expr {
        match *symbol {
            Symbol::Atom(ref atom) if **atom == *name => Expr::TRUE,
            Symbol::Atom(_) => Expr::FALSE,
            Symbol::Variable(variable) => self.variables.has_value(variable, name),
            Symbol::Automaton(automaton) => {
                let state = self.automata[automaton.index()].state_names.get(name);
                state.map_or(Expr::FALSE, |state| Expr::at(automaton, state))
            }
        }
    }
}

pub fn defined_twice(name: &str, span: Span, first: Span) -> Refusal {
    let message = format!("{} is declared twice", code(name));
    if span == first {
        return malformed(span, message, "in a loop, a name needs the loop's index");
    }
    malformed(span, message, "rename one of them").also(first, "the first is here")
}
