//! Secrets: conditions, and values.

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::FxHashMap;

use super::draft::SecretDraft;
use super::evaluate::{Outcome, Purpose, Want};
use super::hazards::Suspect;
use super::parts::Members;
use super::resolver::Resolver;
use super::scope::{ScopeId, TOP_LEVEL};
use crate::diagnostic::{Code, Diagnostic};
use crate::model::{AutomatonId, Clause, Expr, Secret, SecretValue, StateId, Type};
use crate::source::Span;
use crate::syntax::{self, Expression, ExpressionKind, SecretBody};

/// The secrets found so far, the unnamed one first.
struct Secrets {
    list: Vec<Secret>,
    positions: FxHashMap<String, usize>,
}

impl Secrets {
    fn named(&mut self, name: Option<&str>) -> &mut Secret {
        let position = name.map_or(0, |name| *self.positions.entry(name.into()).or_insert(self.list.len()));
        if position == self.list.len() {
            self.list.push(Secret { name: name.map(String::from), ..Secret::default() });
        }
        &mut self.list[position]
    }
}

/// Where a secret's statement stands.
#[derive(Clone, Copy)]
struct Setting<'a> {
    members: &'a Members<'a>,
    member: Option<AutomatonId>,
    scope: ScopeId,
}

impl Resolver<'_> {
    pub fn secrets(&mut self, members: &Members, replacement: Option<&syntax::Secret>) -> Vec<Secret> {
        let mut secrets = Secrets { list: vec![Secret::default()], positions: FxHashMap::default() };
        let top_level = members.has_blocks().then_some(None);
        for member in top_level.into_iter().chain(members.ids().map(Some)) {
            let draft = &self.drafts[member.map_or(TOP_LEVEL, |member| members.get(member).draft)];
            for SecretDraft { name, secret, scope } in &draft.secrets {
                if name.is_some() || replacement.is_none() {
                    let whole = secrets.named(name.as_ref().map(|name| &name.text[..]));
                    self.add_to(whole, &secret.body, Setting { members, member, scope: *scope }).ok();
                }
            }
            let is_replaced = replacement.is_some() || draft.secrets.iter().any(|secret| secret.name.is_none());
            if let Some(member) = member.filter(|_| !is_replaced) {
                self.add_clauses(secrets.named(None), each_state(member, &draft.foreign.secret).collect());
            }
        }
        if let Some(secret) = replacement {
            let setting = Setting { members, member: None, scope: ScopeId::default() };
            self.add_to(secrets.named(None), &secret.body, setting).ok();
        }
        if let Some(marked) = self.marked(members).unwrap_or_default() {
            self.add_clauses(secrets.named(Some(Secret::MARKED)), marked);
        }
        secrets.list
    }

    fn add_to(&mut self, secret: &mut Secret, body: &SecretBody, setting: Setting) -> Outcome<()> {
        let Setting { members, member, scope } = setting;
        let (parts, among, guard, span) = match body {
            SecretBody::Condition(condition) => {
                let clauses = self.clauses(condition, setting)?;
                self.add_clauses(secret, clauses);
                return Ok(());
            }
            SecretBody::Value { parts, among, guard, span } => (parts, among, guard, *span),
        };
        let mut evaluator = self.evaluator(members, member);
        let listed: Vec<_> = parts.iter().map(|part| evaluator.value_parts(part, scope)).collect();
        let when = match guard {
            Some(guard) => Clause {
                condition: evaluator.condition(&guard.condition, scope, Want::Value)?.expr,
                span: guard.condition.span,
            },
            None => Clause { condition: Expr::TRUE, span },
        };
        let mut value = SecretValue { parts: Vec::new(), among: 2, span };
        if let Some(among) = among {
            let number = evaluator.constant(among, scope, Type::Integer)?;
            if number < 2 {
                let error =
                    Diagnostic::new(Code::BadSecret, among.span, format!("`among` needs at least 2, not {number}"));
                return Err(evaluator.report_in(scope, error.help("the real value is always one of the candidates")));
            }
            value.among = number.unsigned_abs();
        }
        if let Some(first) =
            secret.value.as_ref().map(|value| value.span).or(secret.clauses.first().map(|clause| clause.span))
        {
            return Err(evaluator.report(value_adds_up(span, first)));
        }
        self.suspects.extend(Suspect::of_condition(&when.condition, None, when.span));
        for (written, listed) in parts.iter().zip(listed) {
            for part in listed? {
                self.suspects.extend(Suspect::of_condition(&part.expr, Some(&when.condition), written.span));
                value.parts.push(part);
            }
        }
        (secret.clauses, secret.value) = (vec![when], Some(value));
        Ok(())
    }

    fn add_clauses(&mut self, secret: &mut Secret, clauses: Vec<Clause>) {
        match (&secret.value, clauses.first()) {
            (Some(value), Some(clause)) => self.report_once(value_adds_up(value.span, clause.span)),
            _ if secret.clauses.is_empty() => secret.clauses = clauses,
            _ => secret.clauses.extend(clauses),
        }
    }

    /// One clause for each alternative, so that a report can point at the one that holds. They stay
    /// together if one may be undefined, since those after it are then not read.
    fn clauses(&mut self, condition: &Expression, Setting { members, member, scope }: Setting) -> Outcome<Vec<Clause>> {
        let alternatives = match &condition.kind {
            ExpressionKind::Alternatives(alternatives) | ExpressionKind::Any(alternatives) => alternatives,
            _ => std::slice::from_ref(condition),
        };
        let mut evaluator = self.evaluator(members, member);
        let (mut clauses, mut outcome) = (Vec::with_capacity(alternatives.len()), Ok(()));
        for alternative in alternatives {
            match evaluator.condition(alternative, scope, Want::Alternatives) {
                Ok(typed) => clauses.push(Clause { condition: typed.expr, span: alternative.span }),
                Err(failed) => outcome = Err(failed),
            }
            if clauses.last().is_some_and(|last| last.condition == Expr::TRUE) && !evaluator.is_indexing() {
                break;
            }
        }
        outcome?;
        if !clauses.iter().any(|clause| clause.condition.may_fail()) {
            return Ok(clauses);
        }
        let whole = Expr::any(clauses.into_iter().map(|clause| clause.condition));
        self.suspects.extend(Suspect::of_condition(&whole, None, condition.span));
        Ok(vec![Clause { condition: whole, span: condition.span }])
    }

    /// A condition of the top level in which a comma means "or".
    pub fn whole_condition(
        &mut self,
        members: &Members,
        written: &Expression,
        scope: ScopeId,
        purpose: Purpose,
    ) -> Option<Expr> {
        let mut evaluator = self.evaluator(members, None);
        evaluator.purpose = purpose;
        evaluator.condition(written, scope, Want::Alternatives).ok().map(|typed| typed.expr)
    }

    /// Each block that marks anything is marked, and so is the top level, and each variable from another tool's file.
    /// A `marked` statement replaces what such a file says in its scope.
    fn marked(&mut self, members: &Members) -> Outcome<Option<Vec<Clause>>> {
        let (mut conjuncts, mut outcome) = (Vec::<Vec<Clause>>::new(), Ok(()));
        let top_level = members.has_blocks().then_some(None);
        for member in top_level.into_iter().chain(members.ids().map(Some)) {
            let draft = &self.drafts[member.map_or(TOP_LEVEL, |member| members.get(member).draft)];
            let mut own = Vec::new();
            for (condition, scope) in &draft.marked {
                let clauses = self.clauses(condition, Setting { members, member, scope: *scope });
                outcome = outcome.and(clauses.map(|clauses| own.extend(clauses)));
            }
            match member {
                _ if !draft.marked.is_empty() => conjuncts.push(own),
                Some(member) if draft.foreign.has_marking => {
                    let nowhere = Clause { condition: Expr::FALSE, span: draft.states.spans[0] };
                    own.extend(each_state(member, &draft.foreign.marked));
                    conjuncts.push(if own.is_empty() { vec![nowhere] } else { own });
                }
                _ => {}
            }
        }
        outcome?;
        conjuncts.extend(self.foreign_clauses(members, |module| &module.marked).into_iter().map(|only| vec![only]));
        if conjuncts.len() < 2 {
            return Ok(conjuncts.pop());
        }
        let condition = Expr::all(conjuncts.iter().map(|clauses| self.any_clause(members, clauses)));
        Ok(Some(vec![Clause { condition, span: conjuncts[0][0].span }]))
    }

    /// The clauses as one condition that is never undefined, in which each automaton's states are one test.
    fn any_clause(&self, members: &Members, clauses: &[Clause]) -> Expr {
        let (mut states, mut others) = (BTreeMap::<AutomatonId, BTreeSet<StateId>>::new(), Vec::new());
        for clause in clauses {
            match &clause.condition {
                Expr::In(automaton, own) => states.entry(*automaton).or_default().extend(own),
                other => others.push(other.or_false()),
            }
        }
        let tests = states.into_iter().map(|(automaton, states)| {
            let is_every_state = states.len() == self.drafts[members.get(automaton).draft].states.names.len();
            if is_every_state { Expr::TRUE } else { Expr::In(automaton, states.into_iter().collect()) }
        });
        Expr::any(tests.chain(others))
    }
}

fn each_state(automaton: AutomatonId, states: &[(StateId, Span)]) -> impl Iterator<Item = Clause> {
    states.iter().map(move |&(state, span)| Clause { condition: Expr::at(automaton, state), span })
}

fn value_adds_up(value: Span, other: Span) -> Diagnostic {
    let error = Diagnostic::new(Code::BadSecret, value, "a `value of` secret cannot add up with another of its name");
    let error =
        if value == other { error.label("this is read more than once") } else { error.also(other, "the other") };
    error.help("give each a name of its own, as in `secret pin = value of …;`, or list the values in one")
}
