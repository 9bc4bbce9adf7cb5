//! `const`, `let` and `type`.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::context::{Evaluator, Failed, Outcome, Substitution};
use super::want::Want;
use crate::base::wording::{code, count};
use crate::diagnostic::{Code, Diagnostic};
use crate::lower::occurrences::Role;
use crate::lower::scope::{Definition, DefinitionId, Meaning, Progress, ScopeId};
use crate::lower::term::Term;
use crate::model::{Enumeration, Value};
use crate::source::{Span, spelled};
use crate::syntax::{self, DefinitionBody, Expression, Name};

impl Evaluator<'_> {
    pub fn define(&mut self, syntax: &Rc<syntax::Definition>, scope: ScopeId) -> Outcome<()> {
        self.keep(1, syntax.name.span)?;
        self.note_bindings(syntax);
        let id = DefinitionId::new(self.context.scopes.definitions.len());
        let added = self.add_name(scope, syntax.name, Meaning::Definition(id));
        self.recover(added, || ())?;
        let definition = Definition { syntax: syntax.clone(), scope, progress: Progress::Waiting, rounded: None };
        self.context.scopes.definitions.push(definition);
        match &syntax.body {
            DefinitionBody::Enumeration(names) => {
                self.keep(names.len() as u64, syntax.name.span)?;
                let values = names.iter().map(|&name| self.text(name).into()).collect();
                let enumeration = Enumeration { name: self.text(syntax.name).into(), values };
                let domain = self.context.enumerations.add(enumeration, syntax.name.span);
                self.context.scopes.definitions[id.index()].progress = Progress::Done(Term::Domain(domain));
                let mut outcome = Ok(());
                for (&name, value) in names.iter().zip(domain.values()) {
                    outcome = outcome.and(self.add_name(scope, name, Meaning::Enumerated(value)));
                }
                outcome
            }
            DefinitionBody::Let { parameters, .. } => self.require_distinct(parameters),
            DefinitionBody::Const(_) | DefinitionBody::Type(_) => Ok(()),
        }
    }

    fn note_bindings(&mut self, syntax: &syntax::Definition) {
        self.note_binding(syntax.name, Role::of(&syntax.body), syntax.span);
        let (names, role) = match &syntax.body {
            DefinitionBody::Enumeration(names) => (names, Role::Enumerated),
            DefinitionBody::Let { parameters, .. } => (parameters, Role::Parameter),
            DefinitionBody::Const(_) | DefinitionBody::Type(_) => return,
        };
        for &name in names {
            self.note_binding(name, role, syntax.span);
        }
    }

    fn add_name(&mut self, scope: ScopeId, name: Name, meaning: Meaning) -> Outcome<()> {
        self.refuse_number(name)?;
        let defined = self.context.scopes.define(scope, &self.text(name), meaning, name.span);
        defined.map_err(|first| self.defined_twice(&self.text(name), name.span, first))
    }

    fn require_distinct(&mut self, parameters: &[Name]) -> Outcome<()> {
        let mut seen = FxHashMap::default();
        for &parameter in parameters {
            if let Some(first) = seen.insert(self.text(parameter), parameter.span) {
                return Err(self.defined_twice(&self.text(parameter), parameter.span, first));
            }
        }
        Ok(())
    }

    pub fn defined_twice(&mut self, name: &str, span: Span, other: Span) -> Failed {
        let (first, second) = (span.min(other), span.max(other));
        let message = format!("{} is defined twice", code(spelled(name)));
        let error = Diagnostic::new(Code::BadDefinition, second, message);
        self.report(match first == second {
            true => {
                error.label("this is read more than once").help("move it out of the loop, or give it the loop's index")
            }
            false => error
                .label("defined again here")
                .also(first, "first defined here")
                .help("give one of them another name"),
        })
    }

    /// Evaluates the constants and types from this definition on, so that unused ones show their errors too.
    pub fn settle_definitions(&mut self, first: usize) {
        for index in first..self.context.scopes.definitions.len() {
            let syntax = &self.context.scopes.definitions[index].syntax;
            if !matches!(syntax.body, DefinitionBody::Let { .. }) {
                let span = syntax.name.span;
                self.definition(DefinitionId::new(index), Vec::new(), Want::Value, span).ok();
            }
        }
    }

    /// Reads a `let` that nothing has called, for the sake of an index.
    pub fn call_unused(&mut self, id: DefinitionId) {
        let syntax = self.context.scopes.definitions[id.index()].syntax.clone();
        if let DefinitionBody::Let { parameters, .. } = &syntax.body {
            let arguments = vec![Value::integer(0).into(); parameters.len()];
            self.definition(id, arguments, Want::Value, syntax.name.span).ok();
        }
    }

    /// What a definition stands for, given these arguments at the place of its use.
    pub fn definition(&mut self, id: DefinitionId, arguments: Vec<Term>, want: Want, used: Span) -> Outcome<Term> {
        let Definition { syntax, scope, progress, rounded } = &self.context.scopes.definitions[id.index()];
        self.context.rounded = self.context.rounded.or(*rounded);
        let (syntax, scope, progress) = (syntax.clone(), *scope, progress.clone());
        self.require_arguments(&syntax, arguments.len(), used)?;
        match progress {
            Progress::Waiting => {}
            Progress::Underway => return Err(self.cycle(syntax.name, used)),
            Progress::Done(term) => return Ok(term),
            Progress::Failed => return Err(Failed),
        }
        // An index reads both branches of each `if`, so calls within calls would take exponential time.
        let substitution = self.is_indexing().then(|| self.substitution(id, &arguments, want));
        if let Some(term) = substitution.as_ref().and_then(|known| self.context.substitutions.get(known)) {
            return Ok(term.clone());
        }
        self.context.scopes.definitions[id.index()].progress = Progress::Underway;
        let outcome = match &syntax.body {
            DefinitionBody::Let { parameters, body } => {
                self.substitute(parameters, arguments, body, scope, want, syntax.span)
            }
            DefinitionBody::Const(body) => {
                let outer = self.context.rounded.take();
                let term = self.constant_term(syntax.name, body, scope);
                self.context.scopes.definitions[id.index()].rounded = self.context.rounded;
                self.context.rounded = outer.or(self.context.rounded);
                term
            }
            DefinitionBody::Type(body) => self.domain(body, scope).map(Term::Domain),
            DefinitionBody::Enumeration(_) => Err(Failed),
        };
        self.context.scopes.definitions[id.index()].progress = match (&syntax.body, &outcome) {
            (DefinitionBody::Let { .. }, _) => Progress::Waiting,
            (_, Ok(term)) => Progress::Done(term.clone()),
            (_, Err(Failed)) => Progress::Failed,
        };
        if let (Some(substitution), Ok(term)) = (substitution, &outcome) {
            self.context.substitutions.insert(substitution, term.clone().reduced_to_type());
        }
        outcome
    }

    fn substitution(&self, definition: DefinitionId, arguments: &[Term], want: Want) -> Substitution {
        let kind = |argument: &Term| if let Term::Value(typed) = argument { Some(typed.kind) } else { None };
        let arguments = arguments.iter().map(kind).collect();
        Substitution { definition, want: want.min(Want::Truth), arguments, knows_variables: self.parts.is_some() }
    }

    fn substitute(
        &mut self,
        parameters: &[Name],
        arguments: Vec<Term>,
        body: &Expression,
        outer: ScopeId,
        want: Want,
        extent: Span,
    ) -> Outcome<Term> {
        let call = self.context.scopes.open(outer, self.context.scopes.draft(outer));
        let mut scope = call;
        for (&parameter, argument) in parameters.iter().zip(arguments) {
            scope = self.bind(scope, parameter, Meaning::Parameter(argument.into()))?;
        }
        self.note_extent(scope, extent);
        let term = self.term(body, scope, want.min(Want::Truth));
        self.close(call);
        term
    }

    fn constant_term(&mut self, name: Name, body: &Expression, scope: ScopeId) -> Outcome<Term> {
        match self.term(body, scope, Want::Value)? {
            Term::Value(typed) => Ok(self.require_constant(&typed, scope, body.span)?.into()),
            Term::Table(table) => Ok(Term::Table(table.named(&self.text(name)))),
            Term::Domain(_) => {
                let message = format!("{} is a domain, which a constant cannot be", self.quote(body.span));
                let help = format!("write `type {} = …;`", self.sources.text(name.span));
                Err(self.report(Diagnostic::new(Code::WrongType, body.span, message).help(help)))
            }
        }
    }

    fn require_arguments(&mut self, syntax: &syntax::Definition, given: usize, used: Span) -> Outcome<()> {
        let wanted = if let DefinitionBody::Let { parameters, .. } = &syntax.body { parameters.len() } else { 0 };
        if given == wanted {
            return Ok(());
        }
        let name = self.quote(syntax.name.span);
        let error = if wanted == 0 {
            Diagnostic::new(Code::BadCall, used, format!("{name} is not a function, so it takes no arguments"))
                .help("a function has parameters, as in `let left(i) = i + 1;`, and a table is indexed with `[…]`")
        } else {
            let message = format!("{name} takes {}, but is given {given}", count(wanted, "argument"));
            Diagnostic::new(Code::BadCall, used, message).help("give one argument for each parameter, in parentheses")
        };
        Err(self.report(error.also(syntax.name.span, "defined here")))
    }

    fn cycle(&mut self, name: Name, used: Span) -> Failed {
        let message = format!("{} is defined in terms of itself", self.quote(name.span));
        let error = Diagnostic::new(Code::BadDefinition, used, message).label("this closes the cycle");
        let help = "there is no recursion; `sum`, `count`, `all` and `any` repeat over a domain";
        self.report(error.also(name.span, "defined here").help(help))
    }
}
