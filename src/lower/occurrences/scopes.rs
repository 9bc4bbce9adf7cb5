//! The names that are known within braces: `const`, `let`, `type`, enumerations, indices and parameters.

use rustc_hash::FxHashMap;

use crate::id::id;
use crate::source::{FileId, Span};

id!(
    /// The default is the top level.
    ScopeId
);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Constant,
    Abbreviation,
    Function,
    Type,
    Enumerated,
    Index,
    Parameter,
}

impl Role {
    pub fn noun(self) -> &'static str {
        match self {
            Self::Constant => "constant",
            Self::Abbreviation => "name for an expression",
            Self::Function => "function",
            Self::Type => "type",
            Self::Enumerated => "value of an enumeration",
            Self::Index => "index",
            Self::Parameter => "parameter",
        }
    }
}

pub struct Binding {
    pub name: String,
    pub role: Role,
    pub span: Span,
    /// The text that defines it.
    pub definition: Span,
}

pub struct Scopes(Vec<Scope>);

#[derive(Default)]
struct Scope {
    parent: Option<ScopeId>,
    /// The automaton whose block it is or lies in.
    block: Option<String>,
    extent: Span,
    bindings: Vec<Binding>,
    positions: FxHashMap<String, usize>,
}

impl Default for Scopes {
    fn default() -> Self {
        Self(vec![Scope::default()])
    }
}

impl Scopes {
    pub fn open(&mut self, parent: ScopeId, extent: Span) -> ScopeId {
        let block = self.0[parent.index()].block.clone();
        self.0.push(Scope { parent: Some(parent), block, extent, ..Scope::default() });
        ScopeId::new(self.0.len() - 1)
    }

    pub fn open_block(&mut self, parent: ScopeId, extent: Span, automaton: &str) -> ScopeId {
        let scope = self.open(parent, extent);
        self.0[scope.index()].block = Some(automaton.into());
        scope
    }

    /// Ends every scope from the innermost up to, but not including, the outer one.
    pub fn close(&mut self, mut innermost: ScopeId, outer: ScopeId, end: Span) {
        while innermost != outer {
            let scope = &mut self.0[innermost.index()];
            scope.extent = scope.extent.to(end);
            innermost = scope.parent.unwrap_or(outer);
        }
    }

    pub fn define(&mut self, scope: ScopeId, binding: Binding) {
        let scope = &mut self.0[scope.index()];
        scope.positions.entry(binding.name.clone()).or_insert(scope.bindings.len());
        scope.bindings.push(binding);
    }

    pub fn block(&self, scope: ScopeId) -> Option<&str> {
        self.0[scope.index()].block.as_deref()
    }

    pub fn binding(&self, scope: ScopeId, name: &str) -> Option<&Binding> {
        let scope = &self.0[scope.index()];
        scope.positions.get(name).map(|&position| &scope.bindings[position])
    }

    /// The innermost definition of the name.
    pub fn find(&self, scope: ScopeId, name: &str) -> Option<(ScopeId, &Binding)> {
        self.outwards(scope).find_map(|scope| Some((scope, self.binding(scope, name)?)))
    }

    /// Innermost first, the hidden ones too.
    pub fn visible(&self, scope: ScopeId) -> impl Iterator<Item = &Binding> {
        self.outwards(scope).flat_map(|scope| &self.0[scope.index()].bindings)
    }

    /// Whether one lies within the other, so that a name of one could hide a name of the other.
    pub fn are_nested(&self, first: ScopeId, second: ScopeId) -> bool {
        self.outwards(first).any(|scope| scope == second) || self.outwards(second).any(|scope| scope == first)
    }

    /// The innermost scope around an offset in the first file.
    pub fn at(&self, offset: usize) -> ScopeId {
        let is_around =
            |scope: &Scope| scope.extent.file == FileId::default() && scope.extent.range().contains(&offset);
        ScopeId::new(self.0.iter().rposition(is_around).unwrap_or(0))
    }

    fn outwards(&self, scope: ScopeId) -> impl Iterator<Item = ScopeId> {
        std::iter::successors(Some(scope), |scope| self.0[scope.index()].parent)
    }
}
