//! Names that nothing declares, and what was probably meant.

use rustc_hash::FxHashMap;

use super::draft::TOP_LEVEL;
use super::members::Members;
use super::resolve::Resolver;
use crate::diagnostic::{Code, Diagnostic};
use crate::source::{Span, spelled};
use crate::syntax::Name;
use crate::wording::{code, listing};

/// The kinds of name that a statement of their own defines.
#[derive(Clone, Copy)]
pub enum Kind {
    Automaton,
    Template,
    Secret,
    Intruder,
}

/// Uses of undeclared names, gathered so that each name, or each range, gives one error.
#[derive(Default)]
struct Uses<'a> {
    names: Vec<(&'a str, usize, Vec<Span>)>,
    positions: FxHashMap<&'a str, usize>,
    last: Option<Span>,
}

impl<'a> Uses<'a> {
    fn add(&mut self, name: &'a str, draft: usize, span: Span) {
        if self.last.replace(span) != Some(span) {
            let position = *self.positions.entry(name).or_insert(self.names.len());
            if position == self.names.len() {
                self.names.push((name, draft, Vec::new()));
            }
            self.names[position].2.push(span);
        }
    }
}

impl Resolver<'_> {
    pub fn report_undeclared(&mut self, members: &Members) {
        let mut events = Uses::default();
        for (index, draft) in self.drafts.iter().enumerate() {
            let mut states = Uses::default();
            // Beside blocks, the top level's states are an error as a whole.
            if index != TOP_LEVEL || members.by_name.is_empty() {
                let undeclared = draft.states.early_uses.iter().filter(|&&(state, _)| !draft.states.is_declared(state));
                undeclared.for_each(|&(state, span)| states.add(draft.states.names.name(state), index, span));
            }
            for (name, draft, spans) in states.names {
                self.report_unknown_state(name, draft, &spans);
            }
            let undeclared = draft.events.early_uses.iter().filter(|&&(event, _)| self.event(index, event).is_none());
            undeclared.for_each(|&(event, span)| events.add(draft.events.names.name(event), index, span));
        }
        for (name, draft, spans) in events.names {
            self.report_unknown_event(name, draft, &spans);
        }
    }

    pub fn report_unknown_state(&mut self, name: &str, draft: usize, spans: &[Span]) {
        if self.damage.may_declare(name) {
            return;
        }
        let states = &self.drafts[draft].states;
        let namesake = self.event_names.get(name).map(|event| self.events[event.index()].span);
        let known = states.names.iter().map(|(state, name)| if states.is_declared(state) { name } else { "" });
        let suggestion = self.speller.closest(name, known);
        let error = undeclared(Code::UnknownState, ["state", "an event"], name, spans, namesake, suggestion);
        self.diagnostics.push(error);
    }

    fn report_unknown_event(&mut self, name: &str, draft: usize, spans: &[Span]) {
        if self.damage.may_declare(name) {
            return;
        }
        let draft = &self.drafts[draft];
        let namesake = draft.states.names.get(name).filter(|&state| draft.states.is_declared(state));
        let namesake = namesake.map(|state| draft.states.spans[state.index()]);
        let known = draft.events.names.strings().take(draft.parameters).chain(self.event_names.strings());
        let suggestion = self.speller.closest(name, known);
        let error = undeclared(Code::UnknownEvent, ["event", "a state"], name, spans, namesake, suggestion);
        self.diagnostics.push(error);
    }

    pub fn report_unknown<'n>(&mut self, kind: Kind, name: Name, known: impl Iterator<Item = &'n str>) {
        let text = self.text(name);
        if self.damage.may_declare(&text) {
            return;
        }
        let shown = spelled(&text);
        let (error, noun, definition) = match kind {
            Kind::Automaton => (Code::UnknownAutomaton, "automaton", format!("automaton {shown} {{ … }}")),
            Kind::Template => (Code::UnknownAutomaton, "template", format!("automaton {shown}(…) {{ … }}")),
            Kind::Secret => (Code::UnknownSecret, "secret", format!("secret {shown} = …;")),
            Kind::Intruder => (Code::UnknownIntruder, "intruder", format!("intruder {shown} sees …;")),
        };
        let error = Diagnostic::new(error, name.span, format!("unknown {noun} {}", code(&shown))).label("not defined");
        let known: Vec<&str> = known.take_while(|_| self.speller.spend(1)).collect();
        self.diagnostics.push(match self.speller.closest(&text, known.iter().copied()) {
            Some(suggestion) => error.suggest(spelled(suggestion)),
            None if known.is_empty() => error.help(format!("define it: {}", code(definition))),
            None => {
                let choices = listing(known.iter().map(|name| code(spelled(name))), "or");
                error.help(format!("use {choices}, or define it: {}", code(definition)))
            }
        });
    }
}

fn undeclared(
    kind: Code,
    [noun, other]: [&str; 2],
    name: &str,
    spans: &[Span],
    namesake: Option<Span>,
    suggestion: Option<&str>,
) -> Diagnostic {
    let shown = code(spelled(name));
    let declaration = code(format!("{noun}s {};", spelled(name)));
    let mut error = match namesake {
        Some(span) => Diagnostic::new(kind, spans[0], format!("unknown {noun} {shown}, which is the name of {other}"))
            .also(span, format!("declared as {other} here")),
        None => Diagnostic::new(kind, spans[0], format!("unknown {noun} {shown}")),
    };
    error =
        spans[1..].iter().take(3).fold(error.label("not declared"), |error, &span| error.also(span, "also used here"));
    match suggestion.filter(|suggestion| !suggestion.is_empty()) {
        Some(suggestion) => error.suggest(spelled(suggestion)),
        None => error.help(format!("if it is a new {noun}, declare it: {declaration}")),
    }
}
