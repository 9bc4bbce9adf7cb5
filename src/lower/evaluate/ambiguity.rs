//! Words that mean something of their own, beside a declared name that is spelled like them.
//!
//! No word is reserved, and a file keeps the meaning that it had before a word got one. So each such place has a
//! fixed winner, and a warning says which. A name in quotes is always the declared one, and gets no warning.

use super::context::Evaluator;
use super::name::Declaration;
use crate::base::wording::code;
use crate::diagnostic::{Code, Diagnostic};
use crate::lower::scope::{Meaning, ScopeId};
use crate::model::Type;
use crate::source::Span;
use crate::syntax::{DefinitionBody, Name};

/// Something declared whose name is also a word of the language.
pub struct Namesake {
    pub name: String,
    /// As in "a constant".
    pub role: &'static str,
    pub span: Span,
    /// The type of its values, where that is known without evaluating anything.
    pub kind: Option<Type>,
}

impl Evaluator<'_> {
    /// What the name stands for in an expression, or else the state of that name.
    pub fn namesake(&self, name: &str, scope: ScopeId) -> Option<Namesake> {
        let (role, span, kind) = match self.declaration(name, scope) {
            Some(Declaration::Bound(found)) => match found.meaning {
                Meaning::Index(value) => ("a loop's index", found.span, Some(value.kind)),
                Meaning::Enumerated(value) => ("a value of an enumeration", found.span, Some(value.kind)),
                Meaning::Parameter(_) => ("a parameter", found.span, None),
                Meaning::Definition(id) => match self.context.scopes.definitions[id.index()].syntax.body {
                    DefinitionBody::Const(_) => ("a constant", found.span, None),
                    DefinitionBody::Let { .. } => ("a name for an expression", found.span, None),
                    DefinitionBody::Type(_) | DefinitionBody::Enumeration(_) => (TYPE, found.span, None),
                },
            },
            Some(Declaration::Variable(variables)) => {
                let first = *variables.names.members(name)?.first()?;
                ("a variable", variables.names.spans[first.index()], Some(self.read(variables.id(first)).kind))
            }
            None => return self.state_namesake(name, scope),
        };
        Some(Namesake { name: name.into(), role, span, kind })
    }

    pub fn state_namesake(&self, name: &str, scope: ScopeId) -> Option<Namesake> {
        let states = &self.parts?.draft_of(self.home(scope)?).states;
        let span = states.spans[states.members(name)?.first()?.index()];
        Some(Namesake { name: name.into(), role: "a state", span, kind: Some(Type::Bool) })
    }

    /// Warns that the word is taken for its namesake, and not for `meaning`.
    pub fn warn_name_wins(&mut self, word: Name, namesake: Option<Namesake>, meaning: &str) {
        let Some(Namesake { name, role, span, .. }) = namesake else { return };
        if !word.is_quoted(self.source(word.span)) {
            let message = format!("{} is {role} here, and not {meaning}", code(&name));
            let help = format!("give it another name; if it is meant, write it in quotes: `\"{name}\"`");
            self.warn(Diagnostic::new(Code::TwoMeanings, word.span, message).also(span, "declared here").help(help));
        }
    }

    /// Warns that the word stands for `meaning`, if a name that could stand there differs from it at most in case.
    pub fn warn_word_wins(&mut self, word: Span, kind: Option<Type>, scope: ScopeId, meaning: &str) {
        let lower = self.sources.text(word).to_ascii_lowercase();
        let (upper, capitalised) = (lower.to_ascii_uppercase(), lower[..1].to_ascii_uppercase() + &lower[1..]);
        let fits = |it: &Namesake| it.role != TYPE && it.kind.zip(kind).is_none_or(|(own, wanted)| own == wanted);
        let mut namesakes = [lower, capitalised, upper].into_iter().filter_map(|name| self.namesake(&name, scope));
        if let Some(Namesake { name, role, span, .. }) = namesakes.find(fits) {
            let message = format!("{} means {meaning} here, although {} is {role}", self.quote(word), code(&name));
            let warning = Diagnostic::new(Code::TwoMeanings, word, message).also(span, "declared here");
            self.warn(warning.help(format!("give {} another name, so that the two cannot be confused", code(&name))));
        }
    }
}

pub const TYPE: &str = "a type";
