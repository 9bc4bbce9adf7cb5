//! Named intruders, and what each sees.

use std::collections::BTreeMap;

use rustc_hash::FxHashSet;

use super::draft::IntruderDraft;
use super::evaluate::Resolved;
use super::occurrences::Usage;
use super::parts::Members;
use super::resolver::Resolver;
use super::scope::ScopeId;
use super::table::Table;
use crate::base::wording::code;
use crate::diagnostic::{Code, Diagnostic};
use crate::model::{EventId, Intruder, IntruderId, Names, Signal};
use crate::source::{Span, spelled};
use crate::syntax::Item;

#[derive(Default)]
struct Sights {
    signals: Names<Signal>,
    /// What is seen of each event, and where that is said.
    events: BTreeMap<EventId, (Signal, Span)>,
}

impl Resolver<'_> {
    pub fn intruders(&mut self, members: &Members, drafts: &[IntruderDraft]) -> Vec<Intruder> {
        let (mut names, mut intruders) = (Names::<IntruderId>::default(), Vec::<Sights>::new());
        for draft in drafts {
            let id = names.intern(&draft.name);
            intruders.resize_with(names.len(), Sights::default);
            for sight in &draft.intruder.sights {
                let alias = sight.alias.as_ref().map(|alias| self.evaluator(members, None).named(alias, draft.scope));
                let Ok(alias) = alias.transpose() else { continue };
                if let Some(written) = &sight.alias {
                    self.evaluator(members, None).note_definition(written.name, Resolved::Alias);
                }
                // In `a0..a9 as x`, a list would need parentheses.
                let usage = if alias.is_some() && sight.events.len() == 1 { Usage::Alone } else { Usage::InList };
                for item in &sight.events {
                    for event in self.evaluator(members, None).events(item, draft.scope, usage).unwrap_or_default() {
                        let signal = alias.as_ref().map_or(self.events.names.name(event), |alias| &alias.text);
                        if let Err(error) =
                            self.see(&draft.name, event, signal, item.span(), &mut intruders[id.index()])
                        {
                            self.report_once(*error);
                        }
                    }
                }
            }
        }
        let finish = |(name, own): (&str, Sights)| Intruder {
            name: Some(name.into()),
            signal_names: own.signals,
            sights: own.events.into_iter().map(|(event, (signal, _))| (event, signal)).collect(),
        };
        names.strings().zip(intruders).map(finish).collect()
    }

    fn see(
        &self,
        intruder: &str,
        event: EventId,
        signal: &str,
        span: Span,
        own: &mut Sights,
    ) -> Result<(), Box<Diagnostic>> {
        let signal = own.signals.intern(signal);
        let (first, first_span) = *own.events.entry(event).or_insert((signal, span));
        if first == signal {
            return Ok(());
        }
        let [first, second] = [first, signal].map(|signal| code(spelled(own.signals.name(signal))));
        let message = format!("{} sees {} both as {first} and as {second}", code(spelled(intruder)), self.shown(event));
        let error = Diagnostic::new(Code::AmbiguousSight, span, message).label(format!("seen as {second}"));
        let error = error.also(first_span, format!("seen as {first}"));
        Err(error.help("an event looks one way to each intruder; list it once").into())
    }

    /// Takes what `--hide` names away from every intruder. To each, a name means its signals of that
    /// name if it has any, and else the events.
    pub fn hide(&mut self, members: &Members, items: &[Item], intruders: &mut [Intruder]) {
        for item in items {
            let signals: Vec<Vec<Signal>> =
                intruders.iter().map(|intruder| self.signals(members, item, intruder)).collect();
            let stem = item.first().text(&self.sources.file(item.span().file).text);
            let mut events = Vec::new();
            if self.events.knows(&stem) || signals.iter().all(Vec::is_empty) {
                events =
                    self.evaluator(members, None).events(item, ScopeId::default(), Usage::InList).unwrap_or_default();
            }
            let events: FxHashSet<EventId> = events.into_iter().collect();
            for (intruder, signals) in intruders.iter_mut().zip(signals) {
                let signals: FxHashSet<Signal> = signals.into_iter().collect();
                intruder.sights.retain(|(event, signal)| match signals.is_empty() {
                    true => !events.contains(event),
                    false => !signals.contains(signal),
                });
            }
        }
        if !items.is_empty() {
            intruders.iter_mut().for_each(drop_unused_signals);
        }
    }

    fn signals(&mut self, members: &Members, item: &Item, intruder: &Intruder) -> Vec<Signal> {
        let mut names = Table::<Signal>::default();
        for name in intruder.signal_names.strings() {
            names.declare(name, item.span());
        }
        let mut signals = Vec::new();
        let outcome = self.evaluator(members, None).each_pattern(item, ScopeId::default(), |evaluator, pattern| {
            signals.extend(evaluator.matches(&pattern, &names)?.into_iter().flatten().map(|signal| signal.id));
            evaluator.require_constant_indices(&pattern)
        });
        outcome.map_or(Vec::new(), |()| signals)
    }
}

fn drop_unused_signals(intruder: &mut Intruder) {
    let old = std::mem::take(&mut intruder.signal_names);
    let used: FxHashSet<Signal> = intruder.sights.iter().map(|&(_, signal)| signal).collect();
    for (_, name) in old.iter().filter(|(signal, _)| used.contains(signal)) {
        intruder.signal_names.intern(name);
    }
    for (_, signal) in &mut intruder.sights {
        *signal = intruder.signal_names.intern(old.name(*signal));
    }
}
