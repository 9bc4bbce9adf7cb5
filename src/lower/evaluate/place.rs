//! Updates: which variables they may write, and with what.

use super::context::{Evaluator, Failed, Outcome};
use super::indexing::Resolved;
use super::name::Declaration;
use super::want::Want;
use crate::base::wording::code;
use crate::diagnostic::{Code, Diagnostic};
use crate::lower::scope::{Found, Meaning, ScopeId};
use crate::lower::term::Typed;
use crate::model::{AutomatonId, Expr, NewValue, Type, Update};
use crate::source::{Span, spelled};
use crate::syntax::{self, DefinitionBody, Expression, ExpressionKind};

impl Evaluator<'_> {
    pub fn update(&mut self, update: &syntax::Update, writer: AutomatonId, scope: ScopeId) -> Outcome<Update> {
        let place = self.place(&update.place, scope).and_then(|place| {
            self.require_right_to_write(&place.expr, writer, update.place.span)?;
            Ok(place)
        });
        let place = place.inspect_err(|_| self.skip([&update.value], scope, Want::Value))?;
        let value = match self.is_any(&update.value, place.kind, scope) {
            true => NewValue::Any,
            false => NewValue::Exactly(self.typed(&update.value, scope, place.kind)?.expr),
        };
        Ok(Update { place: place.expr, value, span: update.place.span.to(update.value.span) })
    }

    /// No word is reserved, so whatever else is called `any` and could be meant goes first.
    fn is_any(&self, value: &Expression, kind: Type, scope: ScopeId) -> bool {
        let Some(name) = value.bare_name() else { return false };
        let written = self.sources.text(name.span);
        let states = self.parts.zip(self.home(scope)).map(|(parts, home)| &parts.draft_of(home).states);
        written.eq_ignore_ascii_case("any")
            && self.declaration(written, scope).is_none()
            && !(kind == Type::Bool && states.is_some_and(|states| states.knows(written)))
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
        let states = self.parts.zip(self.home(scope)).map(|(parts, home)| &parts.draft_of(home).states);
        match self.declaration(&text, scope) {
            Some(Declaration::Variable(variables)) => self.variable(variables, name, scope),
            Some(Declaration::Bound(found)) => {
                self.note_use(name.name, Resolved::Bound(found.span));
                Err(self.not_a_variable(place.span, self.role(&found), Some(found.span)))
            }
            None if states.is_some_and(|states| states.knows(&text)) => {
                Err(self.not_a_variable(place.span, "a state", None))
            }
            None => Err(self.undeclared(name, scope, Want::Value)),
        }
    }

    fn role(&self, found: &Found) -> &'static str {
        match found.meaning {
            Meaning::Index(_) => "a loop's index",
            Meaning::Parameter(_) => "a parameter",
            Meaning::Enumerated(_) => "a constant",
            Meaning::Definition(id) => match self.context.scopes.definitions[id.index()].syntax.body {
                DefinitionBody::Const(_) => "a constant",
                DefinitionBody::Let { .. } => "a name for an expression",
                DefinitionBody::Type(_) | DefinitionBody::Enumeration(_) => "a type",
            },
        }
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
