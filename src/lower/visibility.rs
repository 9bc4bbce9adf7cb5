//! Which events are observable: what the top level says, else what the automata say, else all.

use rustc_hash::FxHashMap;

use super::draft::TOP_LEVEL;
use super::members::{Member, Members};
use super::resolve::Resolver;
use crate::diagnostic::{Code, Diagnostic};
use crate::formats::Flag;
use crate::model::{EventId, Intruder};
use crate::source::{Span, spelled};
use crate::wording::code;

/// What the `observable` and `unobservable` statements of one scope say.
struct Statements {
    listed: FxHashMap<EventId, Flag>,
    observable: Option<Span>,
    unobservable: Option<Span>,
}

/// A flag, and the automaton that it is the opinion of.
type Opinion<'a> = (Flag, Option<&'a str>);

impl Resolver<'_> {
    pub fn default_intruder(&mut self, members: &Members) -> Intruder {
        let top = &self.drafts[TOP_LEVEL];
        let top_events: Vec<_> = top.events.names.strings().map(|name| self.event_names.get(name)).collect();
        let statements = self.statements(TOP_LEVEL, &top_events);
        let mut opinions: Vec<Vec<Opinion>> = vec![Vec::new(); self.events.len()];
        for &(local, flag) in &top.foreign.flags {
            top_events[local.index()].into_iter().for_each(|event| opinions[event.index()].push((flag, None)));
        }
        for member in members.list.iter().filter(|member| member.draft != TOP_LEVEL) {
            for (event, flag) in self.opinions_of(member) {
                opinions[event.index()].push((flag, member.name.as_deref()));
            }
        }
        let mut intruder = Intruder::default();
        for (index, opinions) in opinions.iter().enumerate() {
            let event = EventId::new(index);
            let flag = statements.listed.get(&event).copied().or_else(|| {
                let agreed = self.agreement(event, opinions);
                self.hidden_by_omission(event, &statements).or(agreed)
            });
            if flag.is_none_or(|flag| flag.is_observable) {
                let signal = intruder.signal_names.intern(self.event_names.name(event));
                intruder.sights.push((event, signal));
            }
        }
        intruder
    }

    fn statements(&mut self, draft: usize, events: &[Option<EventId>]) -> Statements {
        let draft = &self.drafts[draft];
        let mut listed = FxHashMap::<EventId, Flag>::default();
        for (list, is_observable) in [(&draft.observable, true), (&draft.unobservable, false)] {
            for &(local, span) in list {
                let Some(event) = events[local.index()] else { continue };
                let first = *listed.entry(event).or_insert(Flag { is_observable, span });
                if first.is_observable != is_observable {
                    let message = format!("the event {} is both observable and unobservable", self.shown(event));
                    let error = Diagnostic::new(Code::SeenAndHidden, span, message).label("hidden here");
                    self.diagnostics
                        .push(error.also(first.span, "seen here").help("remove it from one of the two lists"));
                }
            }
        }
        let first = |list: &[(EventId, Span)]| list.first().map(|&(_, span)| span);
        Statements { listed, observable: first(&draft.observable), unobservable: first(&draft.unobservable) }
    }

    /// An `observable` statement hides the events that it does not list.
    fn hidden_by_omission(&mut self, event: EventId, statements: &Statements) -> Option<Flag> {
        let span = statements.observable?;
        let has_typo = || self.diagnostics.iter().take(64).any(|error| error.code == Code::UnknownEvent);
        if let Some(hidden) = statements.unobservable
            && !self.damage.is_present
            && !has_typo()
        {
            let message = format!("the event {} is neither observable nor unobservable", self.shown(event));
            let error = Diagnostic::new(Code::NeitherSeenNorHidden, self.events[event.index()].span, message)
                .also(span, "not among these")
                .also(hidden, "nor among these")
                .help("with both statements, every event must be in one of them; add it, or keep only one statement");
            self.diagnostics.push(error);
        }
        Some(Flag { is_observable: false, span })
    }

    fn opinions_of(&mut self, member: &Member) -> Vec<(EventId, Flag)> {
        let draft = &self.drafts[member.draft];
        let statements = self.statements(member.draft, &member.events);
        let alphabet = member.alphabet(draft);
        for (&event, flag) in statements.listed.iter().filter(|(event, _)| alphabet.binary_search(event).is_err()) {
            if !self.damage.is_present {
                let message = format!("this automaton does not know the event {}", self.shown(event));
                let help = "a block speaks only of its own events; move the statement to the top level";
                self.diagnostics.push(Diagnostic::new(Code::Misplaced, flag.span, message).help(help));
            }
        }
        let mut from_files = FxHashMap::<EventId, Vec<Flag>>::default();
        for &(local, flag) in &draft.foreign.flags {
            member.events[local.index()].into_iter().for_each(|event| from_files.entry(event).or_default().push(flag));
        }
        let mut opinions = Vec::new();
        for event in alphabet {
            let own = statements.listed.get(&event).copied().or_else(|| self.hidden_by_omission(event, &statements));
            let implied = statements.unobservable.map(|span| Flag { is_observable: true, span });
            let flags =
                own.map(|flag| vec![flag]).or_else(|| from_files.remove(&event)).unwrap_or(Vec::from_iter(implied));
            opinions.extend(flags.into_iter().map(|flag| (event, flag)));
        }
        opinions
    }

    fn agreement(&mut self, event: EventId, opinions: &[Opinion]) -> Option<Flag> {
        let find = |wanted| opinions.iter().find(|(flag, _)| flag.is_observable == wanted);
        if let (Some(&(seen, seer)), Some(&(hidden, hider))) = (find(true), find(false))
            && !self.damage.is_present
        {
            let place = |automaton: Option<&str>, otherwise: &str| {
                automaton.map_or(otherwise.into(), |name| code(spelled(name)))
            };
            let (seer, hider) = if seer == hider { (None, None) } else { (seer, hider) };
            let (seer, hider) = (place(seer, "one place"), place(hider, "another"));
            let name = spelled(self.event_names.name(event));
            let message = format!("the event {} is observable in {seer} and unobservable in {hider}", code(&name));
            let error = Diagnostic::new(Code::VisibilityConflict, hidden.span, message)
                .label("hidden here")
                .also(seen.span, "this leaves it observable")
                .help(format!(
                    "make them agree, or decide at the top level of a `.des` file: {}",
                    code(format!("unobservable {name};"))
                ));
            self.diagnostics.push(error);
        }
        opinions.first().map(|&(flag, _)| flag)
    }

    pub fn shown(&self, event: EventId) -> String {
        code(spelled(self.event_names.name(event)))
    }
}
