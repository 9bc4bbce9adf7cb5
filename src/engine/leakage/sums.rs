//! Gives each long sum over constant variables a variable of its own.
//!
//! A guard that reads `count(i in Voter: vote[i] == c)` needs all the votes at once, and they have too many values.
//! But no step changes them, so the sum can be worked out at the start, a vote at a time. After that only the total
//! is read, and the votes are forgotten.

use std::borrow::Cow;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::base::budget::{Budget, Limit};
use crate::base::limits;
use crate::model::{Amount, Bounds, Component, Domain, Expr, Model, Rule, Type, Variable, VariableId};

/// A sum over fewer variables is cheap enough to read whole.
const LEAST_VARIABLES: usize = 4;

pub struct Sums<'m> {
    original: &'m Model,
    bounds: Bounds<'m>,
    is_written: Vec<bool>,
    replacements: FxHashMap<Expr, Expr>,
    totals: Vec<Variable>,
    /// Each term, with the variable that it is added to at the start.
    pub terms: Vec<(VariableId, Expr)>,
}

impl<'m> Sums<'m> {
    pub fn new(model: &'m Model) -> Self {
        let mut is_written: Vec<bool> = model.variables.iter().map(|variable| variable.records.is_some()).collect();
        for rule in model.automata.iter().flat_map(|automaton| &automaton.rules) {
            for variable in rule.updates.iter().flat_map(|update| update.place.places()) {
                is_written[variable.index()] = true;
            }
        }
        let (bounds, replacements) = (Bounds::whole(model), FxHashMap::default());
        Self { original: model, bounds, is_written, replacements, totals: Vec::new(), terms: Vec::new() }
    }

    /// The expression with a total in place of each such sum.
    pub fn replace(&mut self, expr: &Expr) -> Expr {
        let Expr::Sum(terms) = expr else { return expr.map_operands(|operand| self.replace(operand)) };
        if let Some(known) = self.replacements.get(expr) {
            return known.clone();
        }
        let replacement = match self.domain_of_total(expr, terms) {
            None => expr.map_operands(|operand| self.replace(operand)),
            Some(domain) => {
                let total = VariableId::new(self.original.variables.len() + self.totals.len());
                let like = self.original.variables[0].clone();
                self.totals.push(Variable { domain, initial: Some(0), records: None, ..like });
                self.terms.extend(terms.iter().map(|term| (total, term.clone())));
                Expr::Variable(total)
            }
        };
        self.replacements.insert(expr.clone(), replacement.clone());
        replacement
    }

    /// A domain that holds the sum of any of the terms, if the sum is to be replaced.
    fn domain_of_total(&mut self, sum: &Expr, terms: &[Expr]) -> Option<Domain> {
        let reads = sum.reads();
        let is_constant = |read: &Component| matches!(read, Component::Variable(id) if !self.is_written[id.index()]);
        if reads.len() < LEAST_VARIABLES || !reads.iter().all(is_constant) || reads_candidate(sum) {
            return None;
        }
        let mut domain = Domain { kind: Type::Integer, low: 0, high: 0 };
        for term in terms {
            let estimate = self.bounds.estimate(term);
            let (low, high) = estimate.values.filter(|_| !estimate.may_fail)?;
            (domain.low, domain.high) = (domain.low.checked_add(low.min(0))?, domain.high.checked_add(high.max(0))?);
        }
        (domain.len() <= limits::DOMAIN).then_some(domain)
    }

    /// The model with its sums replaced, and with all the totals so far as its last variables.
    pub fn model(&mut self, budget: &Budget) -> Result<Cow<'m, Model>, Limit> {
        let mut rules = Vec::new();
        for automaton in &self.original.automata {
            budget.spend(50 * automaton.rules.len() as u64)?;
            rules.push(automaton.rules.iter().map(|rule| self.replace_in_rule(rule)).collect());
        }
        if self.totals.is_empty() {
            return Ok(Cow::Borrowed(self.original));
        }
        let mut model = self.original.clone();
        for (automaton, rules) in model.automata.iter_mut().zip(rules) {
            automaton.rules = rules;
        }
        model.variables.append(&mut self.totals);
        Ok(Cow::Owned(model))
    }

    fn replace_in_rule(&mut self, rule: &Rule) -> Rule {
        let mut rule = Rule { guard: self.replace(&rule.guard), ..rule.clone() };
        if let Some(Amount::Integer(amount)) = rule.weight.as_mut().map(|weight| &mut weight.amount) {
            *amount = self.replace(amount);
        }
        for update in Arc::make_mut(&mut rule.updates) {
            update.place = self.replace(&update.place);
            update.value = update.value.map(|value| self.replace(value));
        }
        rule
    }
}

fn reads_candidate(expr: &Expr) -> bool {
    matches!(expr, Expr::Candidate(_)) || expr.operands().iter().any(reads_candidate)
}
