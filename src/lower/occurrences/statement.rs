//! Walks the statements of a file and its imports.

use std::path::Path;

use rustc_hash::{FxHashMap, FxHashSet};

use super::index::{Form, Index, Kind, Occurrence};
use super::operand::{self, Position};
use super::scopes::{Role, ScopeId};
use super::walk::{Place, Usage, Walk};
use crate::formats::{self, Format};
use crate::limits;
use crate::lower::import::{import_path, open, read_foreign};
use crate::source::{FileSystem, Span};
use crate::syntax::{
    Declared, Definition, DefinitionBody, Header, Item, Parser, Question, SecretBody, Statement, StatementKind,
    Transitions,
};

/// A file is read once for each scope that imports it, which imports within imports can make exponential.
const MOST_IMPORTS: usize = 10_000;

pub fn index(path: &Path, files: &dyn FileSystem) -> Index {
    let mut walk = Walk {
        index: Index::default(),
        operands: Vec::new(),
        parameters: FxHashMap::default(),
        files,
        visited: FxHashSet::default(),
        depth: 0,
    };
    walk.file(path, ScopeId::default());
    let mut index = walk.index;
    let mut occurrences = std::mem::take(&mut index.occurrences);
    let top_level_states = index.states_of(None);
    for occurrence in &mut occurrences {
        match &occurrence.kind {
            Kind::State(None) => occurrence.kind = top_level_states.clone(),
            Kind::State(Some(block)) => occurrence.kind = index.states_of(Some(block)),
            Kind::Variable(block) => occurrence.kind = index.variables_of(block.as_deref()),
            _ => {}
        }
    }
    index.occurrences = occurrences;
    let operands = operand::resolve(&index, walk.operands);
    index.occurrences.extend(operands);
    index
}

impl Walk<'_> {
    fn file(&mut self, path: &Path, scope: ScopeId) {
        if self.depth > limits::IMPORT_DEPTH || self.visited.len() > MOST_IMPORTS {
            self.index.is_incomplete = true;
            return;
        }
        if !self.visited.insert((self.files.identity(path), scope)) {
            return;
        }
        let import = (self.depth > 0).then(Span::default);
        let Some(file) = open(path, import, self.files, &mut self.index.sources, &mut Vec::new()) else {
            return;
        };
        if let Format::Foreign(format) = formats::recognise(&file) {
            if let Some(foreign) = read_foreign(format, &file, self.files, &mut self.index.sources, &mut Vec::new()) {
                self.foreign(foreign, scope);
            }
            return;
        }
        self.depth += 1;
        let (mut parser, mut place) = (Parser::new(&file), Place { file: &file, scope });
        let mut outer_scopes = Vec::new();
        for statement in &mut parser {
            match &statement.kind {
                StatementKind::BlockStart(header) => {
                    outer_scopes.push(place.scope);
                    place.scope = self.header(place, header, statement.span);
                }
                StatementKind::BlockEnd => {
                    let outer = outer_scopes.pop().unwrap_or(scope);
                    // A block that is still being typed reaches to the end of the file.
                    let is_closed = &file.text[statement.span.range()] == "}";
                    let end = if is_closed { statement.span } else { file.span(file.text.len()..file.text.len()) };
                    self.index.scopes.close(place.scope, outer, end);
                    place.scope = outer;
                }
                _ => self.statement(place, &statement),
            }
        }
        self.index.is_incomplete |= !parser.diagnostics.is_empty();
        self.depth -= 1;
    }

    /// Returns the scope of the block's statements.
    fn header(&mut self, place: Place, header: &Header, span: Span) -> ScopeId {
        match header {
            Header::Automaton { name, parameters, .. } => {
                self.indexed(place, Kind::Automaton, name, Usage::Definition);
                let (block, first) = (place.text(name.name), self.index.occurrences.len());
                self.list(place, &Kind::Parameter(block.clone()), parameters, Usage::Definition);
                let names = self.parameters.entry(block.clone()).or_default();
                for parameter in &self.index.occurrences[first..] {
                    parameter.form.for_each(|name| names.push(name.into()));
                }
                self.index.blocks.push(block.clone());
                self.index.scopes.open_block(place.scope, span, &block)
            }
            Header::For(binders) => {
                let inner = self.binders(place, binders, span);
                self.index.scopes.open(inner.scope, span)
            }
            Header::If(condition) | Header::Else(Some(condition)) => {
                self.expression(place, condition, Position::Value);
                self.index.scopes.open(place.scope, span)
            }
            Header::Else(None) | Header::Broken => self.index.scopes.open(place.scope, span),
        }
    }

    fn statement(&mut self, place: Place, statement: &Statement) {
        let block = self.block(place.scope);
        match &statement.kind {
            &StatementKind::Transition { source, event, target } => {
                self.list(place, &Kind::State(block), &[Item::Name(source), Item::Name(target)], Usage::Use);
                self.item(place, Kind::Event, &Item::Name(event), Usage::Use);
            }
            StatementKind::Transitions(transitions) => self.transitions(place, transitions),
            StatementKind::Declaration { declared, list } => match declared {
                Declared::States => self.list(place, &Kind::State(block), list, Usage::Definition),
                Declared::Initial => self.list(place, &Kind::State(block), list, Usage::Use),
                Declared::Events => self.list(place, &Kind::Event, list, Usage::Definition),
                Declared::Observable | Declared::Unobservable => self.list(place, &Kind::Event, list, Usage::Use),
            },
            StatementKind::Variables(variables) => {
                self.list(place, &Kind::Variable(block), &variables.names, Usage::Definition);
                self.values(place, [&variables.domain].into_iter().chain(&variables.first));
            }
            StatementKind::Initially(condition) => self.expression(place, condition, Position::Condition),
            StatementKind::Definition(definition) => self.definition(place, definition, statement.span),
            StatementKind::Secret(secret) => {
                if let Some(name) = &secret.name {
                    self.indexed(place, Kind::Secret, name, Usage::Definition);
                }
                self.secret(place, &secret.body);
            }
            StatementKind::Intruder(intruder) => {
                self.indexed(place, Kind::Intruder, &intruder.name, Usage::Definition);
                for sight in &intruder.sights {
                    if let Some(alias) = &sight.alias {
                        self.indexed(place, Kind::Alias, alias, Usage::Definition);
                    }
                    // In `a0..a9 as x`, a list would need parentheses.
                    let is_single = sight.alias.is_some() && sight.events.len() == 1;
                    self.list(place, &Kind::Event, &sight.events, if is_single { Usage::Single } else { Usage::Use });
                }
            }
            StatementKind::Instance(instance) => {
                self.indexed(place, Kind::Automaton, &instance.name, Usage::Definition);
                self.item(place, Kind::Automaton, &Item::Name(instance.template), Usage::Single);
                self.list(place, &Kind::Event, &instance.arguments, Usage::Use);
                self.index.link(&place.text(instance.name.name), &place.text(instance.template));
            }
            StatementKind::Import { path } => {
                let target = import_path(&place.file.path, &place.text(*path));
                self.file(&target, place.scope);
                self.index.imports.push((path.span, target));
            }
            StatementKind::Check(check) => {
                self.values(place, check.label.iter().flat_map(|label| &label.indices));
                self.question(place, &check.question);
            }
            StatementKind::BlockStart(_)
            | StatementKind::BlockEnd
            | StatementKind::Empty
            | StatementKind::Broken { .. }
            | StatementKind::Garbled => {}
        }
    }

    fn transitions(&mut self, place: Place, transitions: &Transitions) {
        let states = Kind::State(self.block(place.scope));
        self.list(place, &states, &transitions.sources, Usage::Use);
        for hop in &transitions.hops {
            self.list(place, &Kind::Event, &hop.events, Usage::Use);
            self.list(place, &states, &hop.targets, Usage::Use);
        }
        if let Some(guard) = &transitions.guard {
            self.expression(place, &guard.condition, Position::Condition);
        }
        self.values(place, transitions.updates.iter().flat_map(|update| [&update.place, &update.value]));
    }

    fn definition(&mut self, place: Place, definition: &Definition, span: Span) {
        let role = match &definition.body {
            DefinitionBody::Const(value) => {
                self.expression(place, value, Position::Value);
                Role::Constant
            }
            DefinitionBody::Type(domain) => {
                self.expression(place, domain, Position::Value);
                Role::Type
            }
            DefinitionBody::Enumeration(names) => {
                for &name in names {
                    self.bind(place, name, Role::Enumerated, span);
                }
                Role::Type
            }
            DefinitionBody::Let { parameters, body } => {
                let inner = Place { scope: self.index.scopes.open(place.scope, span), ..place };
                for &parameter in parameters {
                    self.bind(inner, parameter, Role::Parameter, span);
                }
                self.expression(inner, body, Position::Value);
                if parameters.is_empty() { Role::Abbreviation } else { Role::Function }
            }
        };
        self.bind(place, definition.name, role, span);
    }

    fn secret(&mut self, place: Place, body: &SecretBody) {
        match body {
            SecretBody::Condition(condition) => self.alternatives(place, condition),
            SecretBody::Value { parts, among, guard, .. } => {
                for part in parts {
                    self.expression(place, part, Position::SecretValue);
                }
                self.values(place, among);
                if let Some(guard) = guard {
                    self.expression(place, &guard.condition, Position::Condition);
                }
            }
        }
    }

    fn question(&mut self, place: Place, question: &Question) {
        match question {
            Question::Reachable(condition) => self.alternatives(place, condition),
            Question::Opacity { secret, intruder, .. } => {
                for (kind, name) in [(Kind::Secret, secret), (Kind::Intruder, intruder)] {
                    if let Some(name) = name {
                        self.indexed(place, kind, name, Usage::Single);
                    }
                }
            }
        }
    }

    fn foreign(&mut self, foreign: formats::Foreign, scope: ScopeId) {
        let block = self.block(scope);
        let mut define = |kind: Kind, name: &str, span: Span| {
            self.index.occurrences.push(Occurrence {
                kind,
                form: Form::Foreign(name.into()),
                span,
                is_definition: true,
            });
        };
        for variable in &foreign.data.variables {
            define(Kind::Variable(None), &variable.name, variable.span);
        }
        for automaton in foreign.automata.iter().chain([&foreign.unused]) {
            let mut owner = block.clone();
            if let (Some((name, span)), None) = (&automaton.name, &block) {
                define(Kind::Automaton, name, *span);
                self.index.blocks.push(name.clone());
                owner = Some(name.clone());
            }
            for (name, state) in automaton.state_names.strings().zip(&automaton.states) {
                define(Kind::State(owner.clone()), name, state.span);
            }
            for (name, event) in automaton.event_names.strings().zip(&automaton.events) {
                define(Kind::Event, name, event.span);
            }
        }
    }
}
