//! Updates: which variables they may write, and with what.

use super::context::{Evaluator, Failed, Outcome};
use super::indexing::Resolved;
use super::name::Declaration;
use super::operator::apply;
use super::want::Want;
use crate::base::wording::code;
use crate::diagnostic::{Code, Diagnostic};
use crate::lower::scope::{Meaning, ScopeId};
use crate::lower::term::{Term, Typed};
use crate::model::{AutomatonId, Domain, Expr, NewValue, Operator, Type, Update};
use crate::source::{Span, spelled};
use crate::syntax::{self, Binders, Expression, ExpressionKind, Fold};

impl Evaluator<'_> {
    /// Adds the updates to the list, with `all` written out. It goes on after an error, so that each is reported.
    pub fn updates(
        &mut self,
        written: &[syntax::Update],
        writer: AutomatonId,
        scope: ScopeId,
        updates: &mut Vec<Update>,
    ) -> Outcome<()> {
        let mut outcome = Ok(());
        for update in written {
            outcome = outcome.and(match update {
                syntax::Update::Assignment { place, value } => {
                    self.assignment(place, value, writer, scope).map(|update| updates.push(update))
                }
                syntax::Update::Each { binders, updates: inner, span } => {
                    self.for_each_binding(binders, scope, *span, |this, scope| {
                        this.keep(inner.len() as u64, *span)?;
                        this.updates(inner, writer, scope, updates)
                    })
                }
            });
        }
        outcome
    }

    fn assignment(
        &mut self,
        written: &Expression,
        value: &Expression,
        writer: AutomatonId,
        scope: ScopeId,
    ) -> Outcome<Update> {
        let place = self.place(written, scope).and_then(|place| {
            self.require_right_to_write(&place.expr, writer, written.span)?;
            Ok(place)
        });
        let Typed { expr: place, kind, .. } = place.inspect_err(|_| self.skip([value], scope, Want::Value))?;
        let span = written.span.to(value.span);
        let value = match &value.kind {
            ExpressionKind::Fold(Fold::Some, binders, body) => self.some(binders, body, kind, scope, value.span)?,
            ExpressionKind::Fold(Fold::Any, ..) if kind != Type::Bool && !self.is_indexing() => {
                let error =
                    Diagnostic::new(Code::WrongType, value.span, "`any(…)` is a condition, and chooses no value");
                return Err(self.report(error.help("write `some(v in D: C)` for any value that meets a condition")));
            }
            _ if self.is_any(value, kind, scope) => NewValue::Any,
            _ => NewValue::Exactly(self.typed(value, scope, kind)?.expr),
        };
        if let NewValue::Such { domain, .. } = value {
            self.warn_if_outside(domain, &place, span);
        }
        Ok(Update { place, value, span })
    }

    fn warn_if_outside(&mut self, chosen: Domain, place: &Expr, span: Span) {
        let variables = &self.parts.expect("updates are read after variables are declared").members.variables;
        let is_apart = |own: Domain| chosen.high < own.low || own.high < chosen.low;
        if chosen.len() > 0 && place.places().iter().all(|id| is_apart(variables[id.index()].domain)) {
            let values = code(self.context.enumerations.domain_text(chosen));
            let message = format!("this update is never made: all of {values} is outside its variable's domain");
            self.warn(Diagnostic::new(Code::UndefinedMove, span, message).help("choose from that domain, or widen it"));
        }
    }

    /// No word is reserved, so whatever else is called `any` and could be meant goes first.
    fn is_any(&mut self, value: &Expression, kind: Type, scope: ScopeId) -> bool {
        const MEANING: &str = "a value that is chosen freely";
        let Some(name) = value.bare_name() else { return false };
        let written = self.sources.text(name.span);
        if !written.eq_ignore_ascii_case("any") {
            return false;
        }
        let is_declared = self.declaration(written, scope).is_some();
        if is_declared || kind == Type::Bool && self.state_namesake(written, scope).is_some() {
            self.warn_name_wins(name, self.namesake(written, scope), MEANING);
            return false;
        }
        self.warn_word_wins(name.span, Some(kind), scope, MEANING);
        true
    }

    /// `some(v in D: C)`. The condition is read once with `v` unknown, so that a large domain costs nothing. Where
    /// it needs `v` as a constant, as in `all(j in 0..v: …)`, it is written out for each value.
    fn some(
        &mut self,
        binders: &Binders,
        body: &Expression,
        kind: Type,
        scope: ScopeId,
        span: Span,
    ) -> Outcome<NewValue> {
        let [(name, written)] = &binders.indices[..] else {
            let error = Diagnostic::new(Code::BadUpdate, binders.span, "`some` chooses one value, so it has one index");
            return Err(self.report(error.help("put the others in its condition: `some(v in D: any(w in E: …))`")));
        };
        let domain = self.domain(written, scope)?;
        if domain.kind != kind && !self.is_indexing() {
            let [found, needed] = [domain.kind, kind].map(|kind| self.context.enumerations.describe(kind));
            let message = format!("this chooses {found}, but {needed} is needed here");
            let error = Diagnostic::new(Code::WrongType, written.span, message);
            return Err(self.report(error.help("choose from the variable's domain")));
        }
        let candidate = Typed::leaf(Expr::Candidate(kind), kind);
        let read_once = |this: &mut Self| {
            let inner = this.bind(scope, *name, Meaning::Parameter(Term::Value(candidate.clone()).into()))?;
            let mut conjuncts = Vec::new();
            for condition in binders.filter.iter().chain([body]) {
                conjuncts.push(this.condition(condition, inner, Want::Value)?.expr);
            }
            this.close(inner);
            Ok(Expr::all(conjuncts))
        };
        if !self.is_indexing()
            && let Some(condition) = self.unless_not_constant(read_once)
        {
            return Ok(NewValue::Such { domain, condition: condition? });
        }
        let mut cases = Vec::new();
        self.for_each_binding(binders, scope, span, |this, inner| {
            this.keep(2, span)?;
            let value = this.value(&(*name).into(), inner, Want::Value)?;
            let is_value = apply(Operator::Equal, candidate.clone(), value).expr;
            cases.push(Expr::all([is_value, this.condition(body, inner, Want::Value)?.expr]));
            Ok(())
        })?;
        Ok(NewValue::Such { domain, condition: Expr::any(cases) })
    }

    fn place(&mut self, place: &Expression, scope: ScopeId) -> Outcome<Typed> {
        let ExpressionKind::Name(name) = &place.kind else {
            let typed = self.value(place, scope, Want::Value)?;
            return if is_place(&typed.expr) {
                Ok(typed)
            } else {
                Err(self.not_a_variable(place.span, "a state", None))
            };
        };
        let text = self.text(name.name);
        let declaration = self.declaration(&text, scope);
        if let Some(Declaration::Variable(variables)) = declaration {
            return self.variable(variables, name, scope);
        }
        let Some(other) = self.namesake(&text, scope) else { return Err(self.undeclared(name, scope, Want::Value)) };
        if declaration.is_some() {
            self.note_use(name.name, Resolved::Bound(other.span));
        }
        Err(self.not_a_variable(place.span, other.role, Some(other.span)))
    }

    fn not_a_variable(&mut self, span: Span, role: &str, defined: Option<Span>) -> Failed {
        let message = format!("{} is {role}, so it cannot be written", self.quote(span));
        let error =
            Diagnostic::new(Code::BadUpdate, span, message).help("only what `var` declares can stand before `:=`");
        self.report(match defined {
            Some(defined) => error.also(defined, "defined here"),
            None => error,
        })
    }

    /// A monitor writes only its own variables, and nobody else writes those.
    fn require_right_to_write(&mut self, place: &Expr, writer: AutomatonId, span: Span) -> Outcome<()> {
        let parts = self.parts.expect("updates are read after variables are declared");
        let is_monitor = |automaton| parts.draft_of(automaton).is_monitor;
        let name = |automaton| code(spelled(parts.members.get(automaton).name.as_deref().unwrap_or_default()));
        for variable in place.places() {
            let variable = &parts.members.variables[variable.index()];
            let message = match variable.owner {
                Some(owner) if owner == writer => continue,
                _ if is_monitor(writer) => {
                    format!("the monitor {} writes a variable that is not its own", name(writer))
                }
                Some(owner) if is_monitor(owner) => format!("only the monitor {} may write its variables", name(owner)),
                _ => continue,
            };
            let error = Diagnostic::new(Code::BadUpdate, span, message).also(variable.span, "declared here");
            return Err(self.report(error.help("a monitor only watches; to change the system, make it an `automaton`")));
        }
        Ok(())
    }
}

fn is_place(expr: &Expr) -> bool {
    match expr {
        Expr::Variable(_) => true,
        Expr::Select(lookup, _) => lookup.entries.iter().all(|(_, entry)| is_place(entry)),
        _ => false,
    }
}
