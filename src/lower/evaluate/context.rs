//! What evaluation needs, what it keeps, and how it fails.

use std::borrow::Cow;

use rustc_hash::{FxHashMap, FxHashSet};

use super::want::Want;
use crate::base::budget::Budget;
use crate::base::limits;
use crate::base::wording::{code, grouped};
use crate::diagnostic::{Code, Diagnostic, Speller};
use crate::lower::enumerations::Enumerations;
use crate::lower::expense::Expenses;
use crate::lower::occurrences::Notes;
use crate::lower::parts::Parts;
use crate::lower::scope::{DefinitionId, Meaning, ScopeId, Scopes, TOP_LEVEL};
use crate::lower::table::stem;
use crate::lower::term::Term;
use crate::model::{AutomatonId, EventId, Type, Variable, VariableId};
use crate::source::{Sources, Span, spelled};
use crate::syntax::{Name, TokenKind, tokens};

/// What lasts from one expression to the next.
pub struct EvaluationState {
    pub expenses: Expenses,
    pub scopes: Scopes,
    pub enumerations: Enumerations,
    /// The variables behind `happened`, which follow the declared ones.
    pub flags: Vec<Variable>,
    pub flag_ids: FxHashMap<Vec<EventId>, VariableId>,
    pub diagnostics: Vec<Diagnostic>,
    /// These are worded later, when it is known what else has such a name.
    pub unknown: Vec<Unknown>,
    /// Present if an index is being made, and not a model.
    pub notes: Option<Notes>,
    /// What each `let` has come to so far, while an index is made.
    pub substitutions: FxHashMap<Substitution, Term>,
    /// The places that have had their error, which a loop must not repeat.
    reported: FxHashSet<Span>,
    warned: FxHashSet<Span>,
    /// A division of constants that has left a remainder, since this was last cleared.
    pub rounded: Option<Span>,
    speller: Speller,
    steps: u64,
    size: u64,
}

/// All that the names in the body of a `let` depend on.
#[derive(PartialEq, Eq, Hash)]
pub struct Substitution {
    pub definition: DefinitionId,
    pub want: Want,
    /// The type of each argument that is one value.
    pub arguments: Vec<Option<Type>>,
    pub knows_variables: bool,
}

pub struct Evaluator<'a> {
    pub sources: &'a Sources,
    pub context: &'a mut EvaluationState,
    /// `None` while loops are written out.
    pub parts: Option<Parts<'a>>,
    /// The automaton whose block is being read.
    pub member: Option<AutomatonId>,
    pub purpose: Purpose,
    /// How many expressions are being evaluated, one within another.
    pub depth: usize,
}

/// The statements in which an expression is read differently than usual.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Purpose {
    Ordinary,
    /// It may read `deadlock`.
    Reachability,
    /// That of `diagnosable`, where the name of an event is a likely slip.
    Fault,
    /// It may call `shown`.
    Keeping,
}

/// An error has been reported.
pub struct Failed;

pub type Outcome<T> = Result<T, Failed>;

/// A name that nothing declares.
pub struct Unknown {
    pub name: String,
    pub span: Span,
    pub sought: Sought,
    pub purpose: Purpose,
    /// The draft in which it is written.
    pub draft: usize,
    /// A definition or index whose name is close to it.
    pub near: Option<String>,
    /// The values of the loops' indices, if the name has indices.
    pub bindings: Option<String>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Sought {
    Constant,
    Function,
    /// Anything that an expression can name.
    Operand(Want),
    /// A state of this draft.
    State(usize),
    /// A state or variable of this draft.
    Member(usize),
    Event,
    Automaton,
}

impl EvaluationState {
    pub fn new(notes: Option<Notes>, budget: &Budget) -> Self {
        Self {
            expenses: Expenses::new(budget),
            scopes: Scopes::default(),
            enumerations: Enumerations::default(),
            flags: Vec::new(),
            flag_ids: FxHashMap::default(),
            diagnostics: Vec::new(),
            unknown: Vec::new(),
            notes,
            substitutions: FxHashMap::default(),
            reported: FxHashSet::default(),
            warned: FxHashSet::default(),
            rounded: None,
            speller: Speller::default(),
            steps: 0,
            size: 0,
        }
    }

    pub fn has_failed(&self) -> bool {
        !self.reported.is_empty() || self.is_past_limit()
    }

    pub fn is_past_limit(&self) -> bool {
        self.steps > limits::EVALUATION_STEPS || self.size > limits::WRITTEN_OUT || self.expenses.stop.is_some()
    }
}

impl<'a> Evaluator<'a> {
    pub fn new(sources: &'a Sources, context: &'a mut EvaluationState) -> Self {
        Self { sources, context, parts: None, member: None, purpose: Purpose::Ordinary, depth: 0 }
    }

    pub fn source(&self, span: Span) -> &'a str {
        &self.sources.file(span.file).text
    }

    pub fn text(&self, name: Name) -> Cow<'a, str> {
        name.text(self.source(name.span))
    }

    /// The text at the span, in backticks.
    pub fn quote(&self, span: Span) -> String {
        code(self.sources.text(span).split_whitespace().collect::<Vec<_>>().join(" "))
    }

    /// The text at the span on one line, without comments, and with each loop's index replaced by its value.
    pub fn one_line(&self, span: Span, scope: ScopeId) -> String {
        let code: Vec<_> =
            tokens(self.sources.file(span.file), span.range()).filter(|token| !token.is_comment()).collect();
        let bound_within: Vec<&str> =
            code.windows(2).filter(|two| two[1].is_word("in")).map(|two| two[0].text).collect();
        let mut line = String::new();
        for (position, token) in code.iter().enumerate() {
            let previous = code[..position].last();
            if previous.is_some_and(|previous| previous.span.end() < token.span.start()) {
                line.push(' ');
            }
            let is_free = previous.is_none_or(|dot| dot.kind != TokenKind::dot) && !bound_within.contains(&token.text);
            match self.context.scopes.find(scope, token.text).map(|found| found.meaning) {
                Some(Meaning::Index(value)) if is_free => line += &self.context.enumerations.text(value),
                _ => line += token.text,
            }
        }
        line
    }

    /// The automaton whose states need no prefix in the scope: the enclosing one, or the only one.
    pub fn home(&self, scope: ScopeId) -> Option<AutomatonId> {
        if self.context.scopes.draft(scope) != TOP_LEVEL {
            return self.member;
        }
        self.parts?.members.only
    }

    pub fn describe(&self, term: &Term) -> String {
        match term {
            Term::Value(typed) => self.context.enumerations.describe(typed.kind),
            Term::Table(_) => "a table".into(),
            Term::Domain(_) => "a domain".into(),
        }
    }

    pub fn report(&mut self, error: Diagnostic) -> Failed {
        if self.context.reported.insert(error.primary.span) {
            self.context.diagnostics.push(error);
        }
        Failed
    }

    /// Gives a warning, unless its place has had one.
    pub fn warn(&mut self, warning: Diagnostic) {
        if self.context.warned.insert(warning.primary.span) {
            self.context.diagnostics.push(warning);
        }
    }

    /// Does the work, or else gives `None` and takes its errors back, if it needs a constant where it has none.
    pub fn unless_not_constant<T>(&mut self, work: impl FnOnce(&mut Self) -> Outcome<T>) -> Option<Outcome<T>> {
        let before = self.context.diagnostics.len();
        let outcome = work(self);
        if !self.context.diagnostics[before..].iter().any(|error| error.code == Code::NotConstant) {
            return Some(outcome);
        }
        for error in self.context.diagnostics.extract_if(before.., |error| error.code == Code::NotConstant) {
            self.context.reported.remove(&error.primary.span);
        }
        None
    }

    /// Reports an error that depends on values, with the binding that shows it.
    pub fn report_in(&mut self, scope: ScopeId, mut error: Diagnostic) -> Failed {
        if let Some(bindings) = self.bindings(scope) {
            error.message += &format!(", where {bindings}");
        }
        self.report(error)
    }

    pub fn unknown(&mut self, name: String, span: Span, sought: Sought, scope: ScopeId) -> Failed {
        if self.context.reported.insert(span) {
            let bindings = if stem(&name) == name { None } else { self.bindings(scope) };
            let EvaluationState { speller, scopes, unknown, .. } = &mut *self.context;
            let near = speller.closest(stem(&name), scopes.visible_names(scope)).map(String::from);
            unknown.push(Unknown {
                name,
                span,
                sought,
                purpose: self.purpose,
                draft: scopes.draft(scope),
                near,
                bindings,
            });
        }
        Failed
    }

    fn bindings(&self, scope: ScopeId) -> Option<String> {
        let show = |(name, value)| format!("{} = {}", spelled(name), self.context.enumerations.text(value));
        let bindings: Vec<String> = self.context.scopes.bindings(scope).into_iter().map(show).collect();
        (!bindings.is_empty()).then(|| bindings.join(", "))
    }

    /// Counts work whose result is not kept.
    pub fn spend(&mut self, steps: u64, span: Span) -> Outcome<()> {
        self.charge(steps, 0, span)
    }

    /// Counts statements and parts of expressions that are kept.
    pub fn keep(&mut self, size: u64, span: Span) -> Outcome<()> {
        self.charge(0, size, span)
    }

    fn charge(&mut self, steps: u64, size: u64, span: Span) -> Outcome<()> {
        let context = &mut *self.context;
        if context.is_past_limit() {
            return Err(Failed);
        }
        (context.steps, context.size) = (context.steps.saturating_add(steps), context.size.saturating_add(size));
        if !context.is_past_limit() {
            // A step takes about 100 ns, and what is kept about 64 bytes.
            let may_go_on = context.expenses.add(10 * (steps + size), 64 * size);
            return if may_go_on { Ok(()) } else { Err(Failed) };
        }
        let limit = match context.size > limits::WRITTEN_OUT {
            true => format!("{} statements and operators", grouped(limits::WRITTEN_OUT)),
            false => format!("{} steps", grouped(limits::EVALUATION_STEPS)),
        };
        let message = format!("writing out loops and functions goes past the limit of {limit}");
        let error = Diagnostic::new(Code::TooLarge, span, message).label("the limit is reached here");
        context.diagnostics.push(error.help("let a variable run through the values, in place of a loop over them"));
        Err(Failed)
    }
}
