//! What a name without a prefix means.
//!
//! Definitions, indices and variables hide each other from the inside out. A state stands beside
//! them: it wins over `true`, `false`, `deadlock` and an enumeration's names where a condition is
//! wanted, and is an error beside anything else that could be meant there.

use super::ambiguity::Word;
use super::call::FUNCTIONS;
use super::context::{Evaluator, Failed, Outcome, Purpose, Sought};
use super::indexing::Resolved;
use super::reference::Variables;
use super::want::Want;
use crate::diagnostic::{Code, Diagnostic};
use crate::lower::occurrences::Usage;
use crate::lower::scope::{Found, Meaning, ScopeId, TOP_LEVEL};
use crate::lower::term::{Term, Typed};
use crate::model::{Domain, Expr, Type, Value};
use crate::source::Span;
use crate::syntax::{IndexedName, Item, number_digits};

/// What declares a name, states aside.
pub enum Declaration<'a> {
    Bound(Found),
    Variable(Variables<'a>),
}

impl<'a> Evaluator<'a> {
    pub fn declaration(&self, name: &str, scope: ScopeId) -> Option<Declaration<'a>> {
        let bound = self.context.scopes.find(scope, name);
        let is_bound_in_block = bound.as_ref().is_some_and(|found| found.draft != TOP_LEVEL);
        let member = self.member.filter(|_| self.context.scopes.draft(scope) != TOP_LEVEL);
        let own = self.parts.zip(member).map(|(parts, member)| Variables::of(parts, member));
        match (bound, own.filter(|own| own.names.knows(name))) {
            (_, Some(own)) if !is_bound_in_block => Some(Declaration::Variable(own)),
            (Some(bound), _) => Some(Declaration::Bound(bound)),
            (None, _) => {
                let shared = Variables::shared(self.parts?);
                shared.names.knows(name).then_some(Declaration::Variable(shared))
            }
        }
    }

    pub fn name(&mut self, name: &IndexedName, scope: ScopeId, want: Want) -> Outcome<Term> {
        let text = self.text(name.name);
        let is_number = name.indices.is_empty() && name.name.is_number(self.source(name.span));
        if is_number && (want < Want::Condition || !self.may_be_state(&text, scope)) {
            return self.number(name.span);
        }
        let declaration = if is_number { None } else { self.declaration(&text, scope) };
        let home =
            self.home(scope).filter(|&home| self.parts.is_some_and(|parts| parts.draft_of(home).states.knows(&text)));
        let word = self.word(name, &text).filter(|_| !is_number);
        let state_wins = match &declaration {
            Some(Declaration::Bound(Found { meaning: Meaning::Enumerated(_), .. })) => want >= Want::Truth,
            Some(_) => false,
            None => !matches!(word, Some(Word::Truth(_) | Word::Bool)) || want >= Want::Truth,
        };
        if let Some(home) = home.filter(|_| state_wins) {
            // In a list of states nobody means `true`.
            if let Some(word) = word.filter(|&word| word == Word::Deadlock || want != Want::Alternatives) {
                self.warn_if_both_fit(name.name, word, self.state_namesake(&text, scope));
            }
            return self.state_test(home, name, scope).map(Term::Value);
        }
        if let Some(word) = word.filter(|_| declaration.is_some()) {
            self.warn_if_both_fit(name.name, word, self.namesake(&text, scope));
        }
        let (term, defined) = match (declaration, word) {
            (Some(Declaration::Bound(found)), _) => (self.scoped(&found, name, scope, want)?, Some(found.span)),
            (Some(Declaration::Variable(variables)), _) => (Term::Value(self.variable(variables, name, scope)?), None),
            (None, Some(Word::Truth(truth))) => return Ok(Value::bool(truth).into()),
            (None, Some(Word::Bool)) => return Ok(Term::Domain(Domain::BOOL)),
            (None, Some(Word::Deadlock)) => {
                self.warn_word_wins(name.span, Some(Type::Bool), scope, Word::Deadlock.meaning());
                return Ok(Term::Value(Typed::leaf(Expr::Deadlock, Type::Bool)));
            }
            (None, Some(Word::Number)) if want < Want::Condition => return self.number(name.span),
            (None, _) => return Err(self.undeclared(name, scope, want)),
        };
        let is_condition = matches!(&term, Term::Value(typed) if typed.kind == Type::Bool);
        if home.is_some() && (want >= Want::Truth || is_condition) {
            return Err(self.ambiguous(name.name.span, defined));
        }
        Ok(term)
    }

    /// What the name means where nothing is declared under it.
    fn word(&self, name: &IndexedName, text: &str) -> Option<Word> {
        match Word::of(text).filter(|_| name.indices.is_empty())? {
            Word::Deadlock => (self.purpose == Purpose::Reachability).then_some(Word::Deadlock),
            word => (!name.name.is_quoted(self.source(name.span))).then_some(word),
        }
    }

    /// Whether a number that stands as a condition is a state, or was meant as one and not as `true`.
    fn may_be_state(&self, number: &str, scope: ScopeId) -> bool {
        let Some(parts) = self.parts else { return false };
        let is_state = self.home(scope).is_some_and(|home| parts.draft_of(home).states.knows(number));
        is_state || parts.members.variables.is_empty() || !matches!(number, "0" | "1")
    }

    fn scoped(&mut self, found: &Found, name: &IndexedName, scope: ScopeId, want: Want) -> Outcome<Term> {
        self.note_use(name.name, Resolved::Bound(found.span));
        let term = match found.meaning {
            Meaning::Index(value) | Meaning::Enumerated(value) => value.into(),
            Meaning::Definition(id) => self.definition(id, Vec::new(), want, name.name.span)?,
            Meaning::Parameter(ref term) => {
                if let Term::Value(typed) = &**term {
                    self.keep(typed.size - 1, name.span)?;
                }
                (**term).clone()
            }
        };
        self.entry(term, name, scope)
    }

    fn number(&mut self, span: Span) -> Outcome<Term> {
        match number_digits(self.sources.text(span)).and_then(|(digits, base)| i64::from_str_radix(digits, base).ok()) {
            Some(number) => Ok(Value::integer(number).into()),
            None => {
                let message = format!("the number {} does not fit in 64 bits", self.quote(span));
                let error = Diagnostic::new(Code::UndefinedConstant, span, message);
                Err(self.report(error.help(format!("the largest is {}", i64::MAX))))
            }
        }
    }

    pub fn undeclared(&mut self, name: &IndexedName, scope: ScopeId, want: Want) -> Failed {
        self.note_undeclared(&Item::Name(name.name), scope, want, Usage::Alone);
        self.skip(&name.indices, scope, Want::Value);
        let sought = if self.parts.is_some() { Sought::Operand(want) } else { Sought::Constant };
        self.unknown(self.text(name.name).into(), name.name.span, sought, scope)
    }

    pub fn ambiguous(&mut self, span: Span, defined: Option<Span>) -> Failed {
        let other = if defined.is_some() { "defined as a value" } else { "a variable" };
        let message = format!("{} is ambiguous: it is a state, and also {other}", self.quote(span));
        let error = Diagnostic::new(Code::AmbiguousName, span, message).help("give one of them another name");
        self.report(match defined {
            Some(defined) => error.also(defined, "defined here"),
            None => error,
        })
    }
}

/// Whether the word means something where nothing is declared under it.
pub fn is_predefined(word: &str) -> bool {
    let mut others = ["any", "deadlock", "state"].iter().chain(&FUNCTIONS);
    Word::of(word).is_some() || others.any(|other| word.eq_ignore_ascii_case(other))
}
