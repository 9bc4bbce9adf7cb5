//! Judges a whole program, and builds its model if nothing is wrong.

use std::borrow::Cow;

use super::draft::{Damage, Draft, Program};
use super::{assemble, warnings};
use crate::diagnostic::{Diagnostic, Speller};
use crate::model::{Event, EventId, Model, Names};
use crate::source::Sources;
use crate::syntax::Name;

pub struct Resolver<'a> {
    pub sources: &'a Sources,
    pub drafts: &'a [Draft],
    pub damage: &'a Damage,
    pub diagnostics: &'a mut Vec<Diagnostic>,
    pub speller: Speller,
    /// Every event declared anywhere.
    pub event_names: Names<EventId>,
    pub events: Vec<Event>,
}

pub fn resolve(sources: &Sources, program: Program, diagnostics: &mut Vec<Diagnostic>) -> Option<Model> {
    let mut resolver = Resolver::new(sources, &program, diagnostics);
    let members = resolver.members(&program.definitions);
    resolver.report_undeclared(&members);
    let mut intruders = vec![resolver.default_intruder(&members)];
    intruders.extend(resolver.intruders(&program.intruders));
    let secrets = resolver.secrets(&members, program.secret_override.as_ref());
    let (checks, default_view) = resolver.checks(&program, &secrets, &intruders);
    let (Resolver { event_names, events, .. }, members) = (resolver, members.into_list());
    if diagnostics.iter().any(Diagnostic::is_error) {
        return None;
    }
    let automata = assemble::automata(members, program.drafts, diagnostics);
    let model = Model { event_names, events, automata, secrets, intruders, checks, default_view, ..Model::default() };
    diagnostics.extend(warnings::warnings(&model, sources));
    Some(model)
}

impl<'a> Resolver<'a> {
    fn new(sources: &'a Sources, program: &'a Program, diagnostics: &'a mut Vec<Diagnostic>) -> Self {
        let (mut event_names, mut events) = (Names::<EventId>::default(), Vec::new());
        for draft in &program.drafts {
            for (local, name) in draft.events.declared().skip(draft.parameters) {
                if event_names.intern(name).index() == events.len() {
                    events.push(Event { span: draft.events.spans[local.index()], controllable: None });
                }
            }
            for &(local, controllable) in &draft.foreign.controllable {
                if let Some(event) = event_names.get(draft.events.names.name(local)) {
                    events[event.index()].controllable = Some(controllable);
                }
            }
        }
        let (drafts, damage) = (&program.drafts, &program.damage);
        Self { sources, drafts, damage, diagnostics, speller: Speller::default(), event_names, events }
    }

    pub fn text(&self, name: Name) -> Cow<'a, str> {
        name.text(&self.sources.file(name.span.file).text)
    }

    /// The model's event that a draft's own id stands for, parameters aside.
    pub fn event(&self, draft: usize, local: EventId) -> Option<EventId> {
        self.event_names.get(self.drafts[draft].events.names.name(local))
    }
}
