//! Walks a file and its imports, and notes each name in the index.

use std::path::{Path, PathBuf};

use rustc_hash::FxHashSet;

use super::index::{Form, Index, Kind, Occurrence};
use crate::formats::{self, Format};
use crate::limits;
use crate::lower::{self, import_path};
use crate::source::{FileSystem, SourceFile, Span};
use crate::syntax::{
    Declared, Expression, ExpressionKind, Header, IndexedName, Item, Name, NameRange, Parser, Question, SecretBody,
    Statement, StatementKind,
};

pub fn gather(path: &Path, files: &dyn FileSystem) -> Index {
    let mut builder = Builder { index: Index::default(), files, visited: FxHashSet::default(), depth: 0 };
    builder.file(path, None);
    builder.index
}

struct Builder<'a> {
    index: Index,
    files: &'a dyn FileSystem,
    visited: FxHashSet<(PathBuf, Option<usize>)>,
    depth: usize,
}

/// A file being read, and the block that its statements are in.
#[derive(Clone, Copy)]
struct Place<'a> {
    file: &'a SourceFile,
    block: Option<usize>,
}

impl Builder<'_> {
    fn file(&mut self, path: &Path, outer: Option<usize>) {
        if self.depth > limits::IMPORT_DEPTH || !self.visited.insert((self.files.identity(path), outer)) {
            return;
        }
        let import = (self.depth > 0).then(Span::default);
        let Some(file) = lower::open(path, import, self.files, &mut self.index.sources, &mut Vec::new()) else {
            return;
        };
        if let Format::Foreign(format) = formats::recognise(&file) {
            return lower::read_foreign(format, &file, self.files, &mut self.index.sources, &mut Vec::new())
                .into_iter()
                .for_each(|foreign| self.foreign(foreign, outer));
        }
        self.depth += 1;
        let (mut parser, mut place) = (Parser::new(&file), Place { file: &file, block: outer });
        let mut around = Vec::new();
        for statement in &mut parser {
            if let StatementKind::BlockStart(_) = statement.kind {
                around.push(place.block);
            }
            place.block = match statement.kind {
                StatementKind::BlockEnd => around.pop().unwrap_or(outer),
                _ => self.statement(place, statement),
            };
        }
        self.index.has_syntax_errors |= !parser.diagnostics.is_empty();
        self.depth -= 1;
    }

    /// Returns the block that the next statement is in.
    fn statement(&mut self, place: Place, statement: Statement) -> Option<usize> {
        let (text, states) = (&place.file.text, self.states(place.block));
        match statement.kind {
            StatementKind::Transition { source, event, target } => {
                self.list(place, &states, &[Item::Name(source), Item::Name(target)], false);
                self.list(place, &Kind::Event, &[Item::Name(event)], false);
            }
            StatementKind::Transitions(transitions) => {
                self.list(place, &states, &transitions.sources, false);
                for hop in &transitions.hops {
                    self.list(place, &Kind::Event, &hop.events, false);
                    self.list(place, &states, &hop.targets, false);
                }
            }
            StatementKind::Declaration { declared, list } => {
                let kind = if matches!(declared, Declared::States | Declared::Initial) { states } else { Kind::Event };
                self.list(place, &kind, &list, matches!(declared, Declared::States | Declared::Events));
            }
            StatementKind::Secret(secret) => {
                self.name(place, Kind::Secret, stem(&secret.name), true);
                if let SecretBody::Condition(condition) = &secret.body {
                    self.condition(place, condition, true);
                }
            }
            StatementKind::Intruder(intruder) => {
                self.name(place, Kind::Intruder, Some(intruder.name.name), true);
                for sight in &intruder.sights {
                    self.name(place, Kind::Alias, stem(&sight.alias), true);
                    // In `a0..a9 as x`, a list would need parentheses.
                    let is_in_list = sight.alias.is_none() || sight.events.len() > 1;
                    sight.events.iter().for_each(|item| self.item(place, Kind::Event, item, false, is_in_list));
                }
            }
            StatementKind::BlockStart(header) => {
                let Header::Automaton { name: IndexedName { name, .. }, parameters, .. } = *header else {
                    return place.block;
                };
                self.name(place, Kind::Automaton, Some(name), true);
                let first = self.index.occurrences.len();
                self.list(place, &Kind::Parameter(name.text(text).into()), &parameters, true);
                let mut names = Vec::new();
                self.index.occurrences[first..]
                    .iter()
                    .for_each(|parameter| parameter.form.for_each(|name| names.push(name.into())));
                self.index.blocks.push((name.text(text).into(), names));
                return Some(self.index.blocks.len() - 1);
            }
            StatementKind::Instance(instance) => {
                let (name, template, arguments) = (instance.name.name, instance.template, instance.arguments);
                self.name(place, Kind::Automaton, Some(name), true);
                self.name(place, Kind::Automaton, Some(template), false);
                self.list(place, &Kind::Event, &arguments, false);
                self.index.templates.insert(name.text(text).into(), template.text(text).into());
            }
            StatementKind::Import { path } => {
                let target = import_path(&place.file.path, &path.text(text));
                self.file(&target, place.block);
                self.index.imports.push((path.span, target));
            }
            StatementKind::Check(check) => {
                if let Question::Opacity { secret, intruder, .. } = &check.question {
                    self.name(place, Kind::Secret, stem(secret), false);
                    self.name(place, Kind::Intruder, stem(intruder), false);
                }
            }
            _ => {}
        }
        place.block
    }

    fn condition(&mut self, place: Place, condition: &Expression, is_alternative: bool) {
        let (first, last) = match &condition.kind {
            ExpressionKind::Not(inner) => return self.condition(place, inner, false),
            ExpressionKind::All(parts) => return parts.iter().for_each(|part| self.condition(place, part, false)),
            ExpressionKind::Any(parts) | ExpressionKind::Alternatives(parts) => {
                return parts.iter().for_each(|part| self.condition(place, part, true));
            }
            ExpressionKind::Range(ends) => (&ends[0], ends[1].bare_name()),
            _ => (condition, None),
        };
        let (automaton, first) = match &first.kind {
            ExpressionKind::Name(name) => (None, name.name),
            ExpressionKind::Member(names) => (Some(names[0].name), names[1].name),
            _ => return,
        };
        self.name(place, Kind::Automaton, automaton, false);
        let kind = automaton
            .map_or_else(|| self.states(place.block), |name| Kind::State(Some(name.text(&place.file.text).into())));
        let states = last.map_or(Item::Name(first), |last| Item::Range(first, last));
        self.item(place, kind, &states, false, is_alternative && automaton.is_none());
    }

    fn foreign(&mut self, foreign: formats::Foreign, block: Option<usize>) {
        for automaton in foreign.automata.iter().chain([&foreign.unused]) {
            let own = automaton.name.as_ref().filter(|_| block.is_none());
            self.index.blocks.extend(own.map(|(name, _)| (name.clone(), Vec::new())));
            let kind = own.map_or_else(|| self.states(block), |(name, _)| Kind::State(Some(name.clone())));
            let states = automaton
                .state_names
                .strings()
                .zip(&automaton.states)
                .map(|(name, state)| (kind.clone(), name, state.span));
            let events = automaton
                .event_names
                .strings()
                .zip(&automaton.events)
                .map(|(name, event)| (Kind::Event, name, event.span));
            let all = states.chain(events).chain(own.map(|(name, span)| (Kind::Automaton, name.as_str(), *span)));
            self.index.occurrences.extend(all.map(|(kind, name, span)| Occurrence {
                kind,
                form: Form::Foreign(name.into()),
                span,
                is_definition: true,
            }));
        }
    }

    fn states(&self, block: Option<usize>) -> Kind {
        Kind::State(block.map(|block| self.index.blocks[block].0.clone()))
    }

    fn name(&mut self, place: Place, kind: Kind, name: Option<Name>, is_definition: bool) {
        name.into_iter().for_each(|name| self.item(place, kind.clone(), &Item::Name(name), is_definition, false));
    }

    fn list(&mut self, place: Place, kind: &Kind, items: &[Item], is_definition: bool) {
        items.iter().for_each(|item| self.item(place, kind.clone(), item, is_definition, true));
    }

    fn item(&mut self, place: Place, kind: Kind, item: &Item, is_definition: bool, is_in_list: bool) {
        let (text, first) = (&place.file.text, item.first().text(&place.file.text));
        let form = match *item {
            Item::Indexed(_) => return,
            Item::Name(_) => Form::Name(first.to_string()),
            Item::Range(first, last) => match NameRange::parse(first, last, text) {
                Ok(range) => Form::Range { range, is_in_list },
                Err(_) => return,
            },
        };
        let block = place.block.map(|block| &self.index.blocks[block]);
        let template = block
            .filter(|(_, parameters)| kind == Kind::Event && parameters.iter().any(|parameter| *parameter == first));
        let (kind, is_definition) =
            template.map_or((kind, is_definition), |(name, _)| (Kind::Parameter(name.clone()), false));
        self.index.occurrences.push(Occurrence { kind, form, span: item.span(), is_definition });
    }
}

fn stem(name: &Option<IndexedName>) -> Option<Name> {
    name.as_ref().map(|name| name.name)
}
