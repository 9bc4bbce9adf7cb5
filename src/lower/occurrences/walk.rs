//! What the walk over a file and its imports has gathered, and how it notes names and expressions.

use std::path::PathBuf;

use rustc_hash::{FxHashMap, FxHashSet};

use super::index::{Form, Index, Kind, Occurrence};
use super::operand::{Operand, Position};
use super::scopes::{Binding, Role, ScopeId};
use crate::source::{FileSystem, SourceFile, Span};
use crate::syntax::{Binders, Expression, ExpressionKind, Fold, IndexedName, Item, Name, NameRange};

pub struct Walk<'a> {
    pub index: Index,
    pub operands: Vec<Operand>,
    /// Of each template.
    pub parameters: FxHashMap<String, Vec<String>>,
    pub files: &'a dyn FileSystem,
    pub visited: FxHashSet<(PathBuf, ScopeId)>,
    pub depth: usize,
}

#[derive(Clone, Copy)]
pub struct Place<'a> {
    pub file: &'a SourceFile,
    pub scope: ScopeId,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Usage {
    Definition,
    Use,
    /// A use where no list could stand.
    Single,
}

impl Place<'_> {
    pub fn text(self, name: Name) -> String {
        name.text(&self.file.text).into()
    }
}

impl Walk<'_> {
    /// A condition in which a comma means "or", so that a range of states can become a list.
    pub fn alternatives(&mut self, place: Place, condition: &Expression) {
        match &condition.kind {
            ExpressionKind::Alternatives(parts) | ExpressionKind::Any(parts) => {
                for part in parts {
                    self.alternatives(place, part);
                }
            }
            ExpressionKind::Range(ends)
                if let [Some(first), Some(last)] = ends.each_ref().map(Expression::bare_name) =>
            {
                self.item(place, Kind::State(self.block(place.scope)), &Item::Range(first, last), Usage::Use);
            }
            _ => self.expression(place, condition, Position::Condition),
        }
    }

    pub fn values<'e>(&mut self, place: Place, expressions: impl IntoIterator<Item = &'e Expression>) {
        for expression in expressions {
            self.expression(place, expression, Position::Value);
        }
    }

    pub fn expression(&mut self, place: Place, expression: &Expression, position: Position) {
        let is_condition = matches!(position, Position::Truth | Position::Condition);
        match &expression.kind {
            ExpressionKind::Name(name) => self.operand(place, name, position),
            ExpressionKind::Member(names) => {
                let [automaton, member] = &**names;
                self.indexed(place, Kind::Automaton, automaton, Usage::Single);
                self.operand(place, member, Position::MemberOf(place.text(automaton.name)));
            }
            ExpressionKind::Range(ends) if is_condition => self.range_of_states(place, &ends[0], &ends[1]),
            ExpressionKind::Range(ends) => self.values(place, &**ends),
            ExpressionKind::Not(operand) => self.expression(place, operand, Position::Condition),
            ExpressionKind::All(parts) | ExpressionKind::Any(parts) | ExpressionKind::Alternatives(parts) => {
                for part in parts {
                    self.expression(place, part, Position::Condition);
                }
            }
            ExpressionKind::Negative(operand) => self.expression(place, operand, Position::Value),
            ExpressionKind::Chain(first, rest) => {
                self.values(place, [&**first].into_iter().chain(rest.iter().map(|(_, operand)| operand)));
            }
            ExpressionKind::If(parts) => {
                self.expression(place, &parts[0], Position::Condition);
                for branch in &parts[1..] {
                    self.expression(place, branch, if is_condition { Position::Truth } else { Position::Value });
                }
            }
            ExpressionKind::Table(entries) => self.values(place, entries),
            ExpressionKind::Call(name, events) if place.text(*name).eq_ignore_ascii_case("happened") => {
                for event in events {
                    self.happened(place, event);
                }
            }
            ExpressionKind::Call(name, arguments) => {
                self.operand(place, &IndexedName::from(*name), Position::Function);
                self.values(place, arguments);
            }
            ExpressionKind::Fold(fold, binders, body) => {
                let inner = self.binders(place, binders, expression.span);
                self.expression(inner, body, if *fold == Fold::Sum { Position::Value } else { Position::Condition });
            }
        }
    }

    fn range_of_states(&mut self, place: Place, low: &Expression, high: &Expression) {
        let (owner, first) = match &low.kind {
            ExpressionKind::Member(names) => {
                self.indexed(place, Kind::Automaton, &names[0], Usage::Single);
                (Some(place.text(names[0].name)), Some(names[1].name))
            }
            _ => (self.block(place.scope), low.bare_name()),
        };
        if let (Some(first), Some(last)) = (first, high.bare_name()) {
            self.item(place, Kind::State(owner), &Item::Range(first, last), Usage::Single);
        }
    }

    fn happened(&mut self, place: Place, event: &Expression) {
        match &event.kind {
            ExpressionKind::Name(name) => self.indexed(place, Kind::Event, name, Usage::Use),
            ExpressionKind::Range(ends)
                if let [Some(first), Some(last)] = ends.each_ref().map(Expression::bare_name) =>
            {
                self.item(place, Kind::Event, &Item::Range(first, last), Usage::Use);
            }
            _ => {}
        }
    }

    /// Each index is known from the next one on, so each has a scope of its own.
    pub fn binders<'f>(&mut self, mut place: Place<'f>, binders: &Binders, extent: Span) -> Place<'f> {
        for (name, domain) in &binders.indices {
            self.expression(place, domain, Position::Value);
            place.scope = self.index.scopes.open(place.scope, extent);
            self.bind(place, *name, Role::Index, name.span.to(domain.span));
        }
        self.values(place, &binders.filter);
        place
    }

    pub fn bind(&mut self, place: Place, name: Name, role: Role, definition: Span) {
        self.index.scopes.define(place.scope, Binding { name: place.text(name), role, span: name.span, definition });
        self.item(place, Kind::Bound(place.scope), &Item::Name(name), Usage::Definition);
    }

    fn operand(&mut self, place: Place, IndexedName { name, indices, .. }: &IndexedName, position: Position) {
        let is_number = indices.is_empty() && name.is_number(&place.file.text);
        self.operands.push(Operand {
            name: place.text(*name),
            span: name.span,
            scope: place.scope,
            position,
            is_number,
        });
        self.values(place, indices);
    }

    pub fn block(&self, scope: ScopeId) -> Option<String> {
        self.index.scopes.block(scope).map(String::from)
    }

    pub fn list(&mut self, place: Place, kind: &Kind, items: &[Item], usage: Usage) {
        for item in items {
            self.item(place, kind.clone(), item, usage);
        }
    }

    pub fn indexed(&mut self, place: Place, kind: Kind, name: &IndexedName, usage: Usage) {
        self.item(place, kind, &Item::Name(name.name), usage);
        self.values(place, &name.indices);
    }

    pub fn item(&mut self, place: Place, mut kind: Kind, item: &Item, mut usage: Usage) {
        let first = place.text(item.first());
        if kind == Kind::Event
            && let Some(block) = self.index.scopes.block(place.scope)
            && self.parameters.get(block).is_some_and(|parameters| parameters.contains(&first))
        {
            kind = Kind::Parameter(block.into());
            usage = Usage::Use;
        }
        let form = match item {
            Item::Name(_) => Form::Name(first),
            Item::Indexed(name) => return self.indexed(place, kind, name, usage),
            Item::Range(first, last) => match NameRange::parse(*first, *last, &place.file.text) {
                Ok(range) => Form::Range { range, is_in_list: usage != Usage::Single },
                Err(_) => return,
            },
        };
        let is_definition = usage == Usage::Definition;
        self.index.occurrences.push(Occurrence { kind, form, span: item.span(), is_definition });
    }
}
