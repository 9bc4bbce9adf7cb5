//! What a name in an expression means. Statements come in any order, so that is decided once all
//! of them have been read.

use rustc_hash::FxHashSet;

use super::index::{Form, Index, Kind, Occurrence};
use super::scopes::{Role, ScopeId};
use crate::lower::precedence::{Candidates, Innermost, Rival, Want};
use crate::source::Span;
use crate::syntax::NameRange;

pub struct Operand {
    pub name: String,
    pub span: Span,
    pub scope: ScopeId,
    pub position: Position,
    /// It is written as digits alone.
    pub is_number: bool,
}

#[derive(Clone, PartialEq)]
pub enum Position {
    Value,
    /// A whole part of `value of`, which may be an automaton.
    SecretValue,
    /// A branch of an `if` that is a condition. A state wins over an enumeration's name.
    Truth,
    /// A whole condition, or an operand of `!`, `&` or `|`. A number is a state too.
    Condition,
    Function,
    /// After this automaton's name and a dot.
    MemberOf(String),
}

/// A word that means something where nothing is declared under it.
pub fn is_predefined(name: &str) -> bool {
    let words = ["true", "false", "any", "bool", "deadlock", "state", "min", "max", "abs", "happened"];
    words.iter().any(|word| name.eq_ignore_ascii_case(word))
}

pub fn resolve(index: &Index, operands: Vec<Operand>) -> Vec<Occurrence> {
    let declared = Declared::of(index);
    let mut occurrences = Vec::new();
    for operand in operands {
        if let Some(kind) = meaning(index, &declared, &operand) {
            let form = Form::Name(operand.name);
            occurrences.push(Occurrence { kind, form, span: operand.span, is_definition: false });
        }
    }
    occurrences
}

fn meaning(index: &Index, declared: &Declared, operand: &Operand) -> Option<Kind> {
    let (name, block) = (operand.name.as_str(), index.scopes.block(operand.scope));
    let bound = index.scopes.find(operand.scope, name);
    match &operand.position {
        Position::Function => return bound.map(|(scope, _)| Kind::Bound(scope)),
        Position::MemberOf(automaton) => {
            let variable = index.variables_of(Some(automaton));
            return Some(if declared.has(&variable, name) { variable } else { index.states_of(Some(automaton)) });
        }
        _ => {}
    }
    let want = match operand.position {
        Position::Condition => Want::Condition,
        Position::Truth => Want::Truth,
        _ => Want::Value,
    };
    let variable = |kind: Kind| declared.has(&kind, name).then_some(kind);
    let candidates = Candidates {
        bound,
        is_bound_in_block: bound.is_some_and(|(scope, _)| index.scopes.block(scope).is_some()),
        own_variable: block.and_then(|block| variable(index.variables_of(Some(block)))),
        shared_variable: variable(Kind::Variable(None)),
    };
    let (rival, kind) = match candidates.innermost() {
        _ if operand.is_number => (Rival::Number, None),
        Some(Innermost::Bound((scope, binding))) if binding.role == Role::Enumerated => {
            (Rival::Word, Some(Kind::Bound(scope)))
        }
        Some(Innermost::Bound((scope, _))) => (Rival::Declared, Some(Kind::Bound(scope))),
        Some(Innermost::Variable(kind)) => (Rival::Declared, Some(kind)),
        None if operand.position == Position::SecretValue && declared.has(&Kind::Automaton, name) => {
            (Rival::Declared, Some(Kind::Automaton))
        }
        None if is_predefined(name) => (Rival::Word, None),
        // What nothing declares is listed all the same, since a file that imports this one may declare it.
        None => (Rival::None, Some(Kind::Variable(None))),
    };
    let state = index.states_of(block);
    let may_be_state =
        declared.has(&state, name) || matches!(rival, Rival::None | Rival::Number) && want >= Want::Truth;
    if may_be_state && rival.yields_to_state(want) { Some(state) } else { kind }
}

/// The definitions, for quick look-up.
struct Declared<'a> {
    names: FxHashSet<(&'a Kind, &'a str)>,
    ranges: Vec<(&'a Kind, &'a NameRange)>,
}

impl<'a> Declared<'a> {
    fn of(index: &'a Index) -> Self {
        let mut declared = Self { names: FxHashSet::default(), ranges: Vec::new() };
        for definition in index.occurrences.iter().filter(|occurrence| occurrence.is_definition) {
            match &definition.form {
                Form::Name(name) | Form::Foreign(name) => {
                    declared.names.insert((&definition.kind, name));
                }
                Form::Range { range, .. } => declared.ranges.push((&definition.kind, range)),
            }
        }
        declared
    }

    fn has(&self, kind: &Kind, name: &str) -> bool {
        self.names.contains(&(kind, name))
            || self.ranges.iter().any(|(own, range)| *own == kind && range.contains(name))
    }
}
