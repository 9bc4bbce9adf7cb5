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
use crate::syntax::{DefinitionBody, Name, number_digits};

const TYPE: &str = "a type";
const STATE: &str = "a state";

/// A word that is an operand where nothing is declared under it.
#[derive(Clone, Copy, PartialEq)]
pub enum Word {
    Truth(bool),
    Bool,
    Deadlock,
    /// Such as `0xff`. Digits alone are always a number or a state.
    Number,
}

impl Word {
    pub fn of(text: &str) -> Option<Self> {
        match text {
            "bool" => Some(Self::Bool),
            "deadlock" => Some(Self::Deadlock),
            _ if text.eq_ignore_ascii_case("true") => Some(Self::Truth(true)),
            _ if text.eq_ignore_ascii_case("false") => Some(Self::Truth(false)),
            _ => number_digits(text).filter(|&(_, base)| base != 10).map(|_| Self::Number),
        }
    }

    pub fn meaning(self) -> &'static str {
        match self {
            Self::Truth(_) => "a truth value",
            Self::Bool => "the type of `true` and `false`",
            Self::Deadlock => "the condition that no event can happen",
            Self::Number => "a number",
        }
    }
}

/// Something declared whose name is also a word of the language.
pub struct Namesake {
    pub name: String,
    /// As in "a constant".
    pub role: &'static str,
    pub span: Span,
    /// The type of its values, where that is known without evaluating anything.
    pub kind: Option<Type>,
}

impl Namesake {
    /// Whether it may be a value of this type, or of any.
    fn fits(&self, wanted: Option<Type>) -> bool {
        self.role != TYPE && self.kind.zip(wanted).is_none_or(|(own, wanted)| own == wanted)
    }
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
        Some(Namesake { name: name.into(), role: STATE, span, kind: Some(Type::Bool) })
    }

    /// Where the two differ in type, the wrong one would be an error. A `type` called `bool` is no surprise either.
    pub fn warn_if_both_fit(&mut self, name: Name, word: Word, namesake: Option<Namesake>) {
        let fits = |namesake: &Namesake| match word {
            Word::Bool => namesake.role != TYPE && namesake.role != STATE,
            Word::Truth(_) | Word::Deadlock => namesake.fits(Some(Type::Bool)),
            Word::Number => namesake.fits(Some(Type::Integer)),
        };
        self.warn_name_wins(name, namesake.filter(fits), word.meaning());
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
        let mut namesakes = [lower, capitalised, upper].into_iter().filter_map(|name| self.namesake(&name, scope));
        if let Some(Namesake { name, role, span, .. }) = namesakes.find(|namesake| namesake.fits(kind)) {
            let message = format!("{} means {meaning} here, although {} is {role}", self.quote(word), code(&name));
            let warning = Diagnostic::new(Code::TwoMeanings, word, message).also(span, "declared here");
            self.warn(warning.help(format!("give {} another name, so that the two cannot be confused", code(&name))));
        }
    }
}
