//! The names that braces make known: `const`, `let`, `type`, an enumeration's values, a loop's
//! indices and a function's parameters.

use std::rc::Rc;

use lasso::Spur;
use rustc_hash::FxHashMap;

use super::term::Term;
use crate::base::id::id;
use crate::model::{Names, Value};
use crate::source::Span;
use crate::syntax;

id!(
    /// One pair of braces under one binding of the loops around it. The default is the root.
    ScopeId
);
id!(DefinitionId);

/// The draft of the statements that stand in no automaton's block.
pub const TOP_LEVEL: usize = 0;

pub struct Scopes {
    scopes: Vec<Scope>,
    symbols: Names<Spur>,
    defined: FxHashMap<(ScopeId, Spur), (Meaning, Span)>,
    pub definitions: Vec<Definition>,
}

struct Scope {
    parent: Option<ScopeId>,
    draft: usize,
    bound: Option<(Spur, Meaning, Span)>,
    defined: Vec<Spur>,
}

#[derive(Clone)]
pub enum Meaning {
    Index(Value),
    Parameter(Rc<Term>),
    Definition(DefinitionId),
    /// A name in an enumeration.
    Enumerated(Value),
}

/// What a name means, and where that is said.
pub struct Found {
    pub meaning: Meaning,
    pub span: Span,
    pub draft: usize,
}

pub struct Definition {
    pub syntax: Rc<syntax::Definition>,
    pub scope: ScopeId,
    pub progress: Progress,
    /// For a constant, a division in it that left a remainder.
    pub rounded: Option<Span>,
}

impl Definition {
    pub fn is_function(&self) -> bool {
        matches!(&self.syntax.body, syntax::DefinitionBody::Let { parameters, .. } if !parameters.is_empty())
    }
}

/// Definitions come in any order, so each is evaluated when it is first needed.
#[derive(Clone)]
pub enum Progress {
    /// A `let` is here again after each use.
    Waiting,
    Underway,
    Done(Term),
    Failed,
}

impl Default for Scopes {
    fn default() -> Self {
        let root = Scope { parent: None, draft: TOP_LEVEL, bound: None, defined: Vec::new() };
        Self { scopes: vec![root], symbols: Names::default(), defined: FxHashMap::default(), definitions: Vec::new() }
    }
}

impl Scopes {
    #[inline]
    pub fn draft(&self, scope: ScopeId) -> usize {
        self.scopes[scope.index()].draft
    }

    pub fn open(&mut self, parent: ScopeId, draft: usize) -> ScopeId {
        self.scopes.push(Scope { parent: Some(parent), draft, bound: None, defined: Vec::new() });
        ScopeId::new(self.scopes.len() - 1)
    }

    /// A scope in which one more name is known.
    pub fn bind(&mut self, parent: ScopeId, name: &str, meaning: Meaning, span: Span) -> ScopeId {
        let scope = self.open(parent, self.draft(parent));
        self.scopes[scope.index()].bound = Some((self.symbols.intern(name), meaning, span));
        scope
    }

    /// Forgets a scope that nothing refers to, and those opened since.
    pub fn discard(&mut self, scope: ScopeId) {
        self.scopes.truncate(scope.index());
    }

    /// Fails with the place of an earlier definition in the same scope.
    pub fn define(&mut self, scope: ScopeId, name: &str, meaning: Meaning, span: Span) -> Result<(), Span> {
        let symbol = self.symbols.intern(name);
        if let Some(&(_, first)) = self.defined.get(&(scope, symbol)) {
            return Err(first);
        }
        self.defined.insert((scope, symbol), (meaning, span));
        self.scopes[scope.index()].defined.push(symbol);
        Ok(())
    }

    /// The innermost meaning of the name.
    pub fn find(&self, scope: ScopeId, name: &str) -> Option<Found> {
        let symbol = self.symbols.get(name)?;
        for id in self.outwards(scope) {
            let scope = &self.scopes[id.index()];
            if !scope.defined.is_empty()
                && let Some((meaning, span)) = self.defined.get(&(id, symbol))
            {
                return Some(Found { meaning: meaning.clone(), span: *span, draft: scope.draft });
            }
            if let Some((_, meaning, span)) = scope.bound.as_ref().filter(|(bound, ..)| *bound == symbol) {
                return Some(Found { meaning: meaning.clone(), span: *span, draft: scope.draft });
            }
        }
        None
    }

    /// The names that the scope itself adds, and where each is defined.
    pub fn own_names(&self, id: ScopeId) -> impl Iterator<Item = (&str, Span)> {
        let scope = &self.scopes[id.index()];
        let bound = scope.bound.iter().map(|&(symbol, _, span)| (symbol, span));
        let defined = scope.defined.iter().map(move |&symbol| (symbol, self.defined[&(id, symbol)].1));
        bound.chain(defined).map(|(symbol, span)| (self.symbols.name(symbol), span))
    }

    /// Innermost first.
    pub fn visible_names(&self, scope: ScopeId) -> impl Iterator<Item = &str> {
        self.outwards(scope).flat_map(|scope| self.own_names(scope)).map(|(name, _)| name)
    }

    /// The indices and constant parameters with their values, outermost first.
    pub fn bindings(&self, scope: ScopeId) -> Vec<(&str, Value)> {
        let mut bindings = Vec::new();
        for (symbol, meaning, _) in self.outwards(scope).filter_map(|id| self.scopes[id.index()].bound.as_ref()) {
            let value = match meaning {
                Meaning::Index(value) => Some(*value),
                Meaning::Parameter(term) if let Term::Value(typed) = &**term => typed.expr.constant(),
                _ => None,
            };
            bindings.extend(value.map(|value| (self.symbols.name(*symbol), value)));
        }
        bindings.reverse();
        bindings
    }

    /// The scope, and those around it.
    pub fn outwards(&self, scope: ScopeId) -> impl Iterator<Item = ScopeId> {
        std::iter::successors(Some(scope), |id| self.scopes[id.index()].parent)
    }

    pub fn ids(&self) -> impl Iterator<Item = ScopeId> + use<> {
        (0..self.scopes.len()).map(ScopeId::new)
    }
}
