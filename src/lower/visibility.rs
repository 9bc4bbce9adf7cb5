//! Which events are observable: what the top level says, else what the automata say, else all.

use rustc_hash::FxHashMap;

use super::behaviour::Behaviour;
use super::parts::{Member, Members};
use super::resolver::Resolver;
use super::scope::TOP_LEVEL;
use crate::base::wording::code;
use crate::diagnostic::{Code, Diagnostic};
use crate::formats::Flag;
use crate::model::{EventId, Intruder};
use crate::source::{Span, spelled};

/// What the `observable` and `unobservable` statements of one scope say.
struct Statements {
    listed: FxHashMap<EventId, Flag>,
    observable: Option<Span>,
    unobservable: Option<Span>,
    /// Whether they may have been meant to list an event that they misspell.
    has_typo: bool,
}

/// A flag, and the automaton that it is the opinion of.
type Opinion<'a> = (Flag, Option<&'a str>);

impl Resolver<'_> {
    /// `top_level` is `None` where the top level is the only member.
    pub fn default_intruder(
        &mut self,
        members: &Members,
        top_level: Option<&Behaviour>,
        behaviours: &[Behaviour],
    ) -> Intruder {
        let top = top_level.unwrap_or_else(|| &behaviours[0]);
        let statements = self.statements(top);
        let mut opinions: Vec<Vec<Opinion>> = vec![Vec::new(); self.events.names.len()];
        for &(local, flag) in &self.drafts[TOP_LEVEL].foreign.flags {
            for event in &top.events[local.index()] {
                opinions[event.index()].push((flag, None));
            }
        }
        for (member, own) in members.list.iter().zip(behaviours).filter(|(member, _)| member.draft != TOP_LEVEL) {
            for (event, flag) in self.opinions_of(member, own) {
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
                let signal = intruder.signal_names.intern(self.events.names.name(event));
                intruder.sights.push((event, signal));
            }
        }
        intruder
    }

    fn statements(&mut self, own: &Behaviour) -> Statements {
        let mut listed = FxHashMap::<EventId, Flag>::default();
        for (list, is_observable) in [(&own.observable, true), (&own.unobservable, false)] {
            for &(event, span) in &list.events {
                let first = *listed.entry(event).or_insert(Flag { is_observable, span });
                if first.is_observable != is_observable {
                    let message = format!("the event {} is both observable and unobservable", self.shown(event));
                    let error = Diagnostic::new(Code::SeenAndHidden, span, message).label("hidden here");
                    self.report_once(error.also(first.span, "seen here").help("remove it from one of the two lists"));
                }
            }
        }
        Statements {
            listed,
            observable: own.observable.span,
            unobservable: own.unobservable.span,
            has_typo: own.has_unknown_event,
        }
    }

    /// An `observable` statement hides the events that it does not list.
    fn hidden_by_omission(&mut self, event: EventId, statements: &Statements) -> Option<Flag> {
        let span = statements.observable?;
        if let Some(hidden) = statements.unobservable
            && !self.is_damaged()
            && !statements.has_typo
        {
            let message = format!("the event {} is neither observable nor unobservable", self.shown(event));
            let error = Diagnostic::new(Code::NeitherSeenNorHidden, self.events.spans[event.index()], message)
                .also(span, "not among these")
                .also(hidden, "nor among these")
                .help("with both statements, every event must be in one of them; add it, or keep only one statement");
            self.diagnostics.push(error);
        }
        Some(Flag { is_observable: false, span })
    }

    fn opinions_of(&mut self, member: &Member, own: &Behaviour) -> Vec<(EventId, Flag)> {
        let draft = &self.drafts[member.draft];
        let (statements, alphabet) = (self.statements(own), &own.alphabet);
        for (&event, flag) in statements.listed.iter().filter(|(event, _)| alphabet.binary_search(event).is_err()) {
            if !self.is_damaged() {
                let message = format!("this automaton does not know the event {}", self.shown(event));
                let help = "a block speaks only of its own events; move the statement to the top level";
                self.diagnostics.push(Diagnostic::new(Code::Misplaced, flag.span, message).help(help));
            }
        }
        let mut from_files = FxHashMap::<EventId, Vec<Flag>>::default();
        for &(local, flag) in &draft.foreign.flags {
            for &event in &own.events[local.index()] {
                from_files.entry(event).or_default().push(flag);
            }
        }
        let mut opinions = Vec::new();
        for &event in alphabet {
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
            && !self.is_damaged()
        {
            let place = |automaton: Option<&str>, otherwise: &str| {
                automaton.map_or(otherwise.into(), |name| code(spelled(name)))
            };
            let (seer, hider) = if seer == hider { (None, None) } else { (seer, hider) };
            let (seer, hider) = (place(seer, "one place"), place(hider, "another"));
            let name = spelled(self.events.names.name(event));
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
}
