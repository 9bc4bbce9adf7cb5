//! A module's events, and the names that stand for them: their own, aliases and parameters.

use std::collections::BTreeMap;

use rustc_hash::FxHashSet;

use super::evaluate::{Evaluator, defined_twice};
use super::scope::Scope;
use super::tree::{EventDeclaration, EventKind, Expression, ExpressionKind, Identifier, Labels};
use crate::base::id::id;
use crate::base::wording::code;
use crate::formats::foreign::{ForeignAutomaton, ForeignEvent};
use crate::formats::refusal::{Result, malformed};
use crate::model::EventId;
use crate::source::Span;

/// The proposition that marks a state.
const ACCEPTING: &str = ":accepting";

id!(
    /// An event or a proposition among all that the module and its instances declare.
    DeclaredId
);

/// What a name in a list of events stands for.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Label {
    Event(DeclaredId),
    Accepting,
    /// Any other proposition, which says nothing about opacity.
    Proposition,
}

#[derive(Default)]
pub struct Events {
    declared: Vec<(String, ForeignEvent)>,
    /// By full name, so that the members of an array follow each other.
    names: BTreeMap<String, (Vec<Label>, Span)>,
}

impl Events {
    pub fn all(&self) -> impl Iterator<Item = (&str, ForeignEvent)> {
        self.declared.iter().map(|(name, event)| (name.as_str(), *event))
    }

    pub fn name(&self, event: DeclaredId) -> &str {
        &self.declared[event.index()].0
    }

    /// Returns the id that the event has in that automaton.
    pub fn add_to_alphabet(&self, event: DeclaredId, automaton: &mut ForeignAutomaton) -> EventId {
        let (name, event) = &self.declared[event.index()];
        automaton.add_event(name, *event)
    }

    pub fn declare<'m>(
        &mut self,
        declaration: &'m EventDeclaration,
        scope: &Scope<'m>,
        evaluator: &mut Evaluator<'m>,
    ) -> Result<()> {
        let span = declaration.name.span;
        let mut names = vec![evaluator.full_name(&declaration.name, scope)?];
        for range in &declaration.ranges {
            let values = evaluator.values_of(range, scope)?;
            let cost_of_each = 4 + names.first().map_or(0, String::len) as u64 / 8;
            evaluator.allowance.spend(names.len() as u64 * values.len() as u64 * cost_of_each, range.span)?;
            let indices: Vec<String> =
                values.into_iter().map(|value| value.index(range.span)).collect::<Result<_>>()?;
            names = names.iter().flat_map(|name| indices.iter().map(move |index| format!("{name}[{index}]"))).collect();
        }
        for name in names {
            let label = match declaration.kind {
                EventKind::Proposition if declaration.name.simple() == Some(ACCEPTING) => Label::Accepting,
                EventKind::Proposition => Label::Proposition,
                kind => {
                    let controllable = Some(kind == EventKind::Controllable);
                    let event = ForeignEvent { span, seen: None, hidden: declaration.hidden, controllable };
                    self.declared.push((name.clone(), event));
                    Label::Event(DeclaredId::new(self.declared.len() - 1))
                }
            };
            self.insert(name, vec![label], span)?;
        }
        Ok(())
    }

    /// Makes the name stand for a list of events, or for another name together with that one's indices.
    pub fn alias<'m>(
        &mut self,
        name: &str,
        span: Span,
        value: &'m Expression,
        scope: &Scope<'m>,
        evaluator: &mut Evaluator<'m>,
    ) -> Result<()> {
        match &value.kind {
            ExpressionKind::Events(list) => {
                let mut seen = FxHashSet::default();
                let labels = self.resolve_list(list, scope, evaluator)?.into_iter().map(|(label, _)| label);
                self.insert(name.into(), labels.filter(|&label| seen.insert(label)).collect(), span)
            }
            ExpressionKind::Identifier(identifier) => {
                for (indices, labels) in self.members(identifier, scope, evaluator)? {
                    self.insert(format!("{name}{indices}"), labels, span)?;
                }
                Ok(())
            }
            _ => Err(malformed(value.span, "expected an event or a list of events here", "correct it in Supremica")),
        }
    }

    /// Each event or proposition in the list, with the place that names it.
    pub fn resolve_list<'m>(
        &self,
        list: &'m Labels,
        scope: &Scope<'m>,
        evaluator: &mut Evaluator<'m>,
    ) -> Result<Vec<(Label, Span)>> {
        let mut labels = Vec::new();
        for (identifier, scope) in evaluator.write_out(list, scope)? {
            labels
                .extend(self.resolve(identifier, &scope, evaluator)?.into_iter().map(|label| (label, identifier.span)));
        }
        Ok(labels)
    }

    pub fn resolve<'m>(
        &self,
        identifier: &'m Identifier,
        scope: &Scope<'m>,
        evaluator: &mut Evaluator<'m>,
    ) -> Result<Vec<Label>> {
        Ok(self.members(identifier, scope, evaluator)?.into_iter().flat_map(|(_, labels)| labels).collect())
    }

    /// The name itself, or the members of the array of that name, each with its further indices.
    fn members<'m>(
        &self,
        identifier: &'m Identifier,
        scope: &Scope<'m>,
        evaluator: &mut Evaluator<'m>,
    ) -> Result<Vec<(String, Vec<Label>)>> {
        let name = evaluator.full_name(identifier, scope)?;
        let members: Vec<(String, Vec<Label>)> = match (self.names.get(&name), identifier.simple()) {
            (Some((labels, _)), _) => vec![(String::new(), labels.clone())],
            // Programs that write modules often leave Supremica's own propositions undeclared.
            (None, Some(ACCEPTING)) => vec![(String::new(), vec![Label::Accepting])],
            (None, Some(":forbidden")) => vec![(String::new(), vec![Label::Proposition])],
            (None, _) => {
                let start = format!("{name}[");
                let array = self.names.range(start.clone()..).take_while(|(member, _)| member.starts_with(&start));
                // `Robot[1].move` belongs to an instance, and is no member of an array `Robot`.
                let own = array.filter(|(member, _)| !member[name.len()..].contains("]."));
                own.map(|(member, (labels, _))| (member[name.len()..].to_owned(), labels.clone())).collect()
            }
        };
        if members.is_empty() {
            return Err(malformed(
                identifier.span,
                format!("unknown event {}", code(name)),
                "add it to the list of events",
            ));
        }
        evaluator.allowance.spend(members.iter().map(|(_, labels)| labels.len() as u64 + 1).sum(), identifier.span)?;
        Ok(members)
    }

    fn insert(&mut self, name: String, labels: Vec<Label>, span: Span) -> Result<()> {
        if let Some(&(_, first)) = self.names.get(&name) {
            return Err(defined_twice(&name, span, first));
        }
        self.names.insert(name, (labels, span));
        Ok(())
    }
}
