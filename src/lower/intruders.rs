//! Named intruders, and what each sees.

use std::collections::BTreeMap;

use super::draft::{IntruderDraft, TOP_LEVEL};
use super::resolve::Resolver;
use crate::diagnostic::{Code, Diagnostic};
use crate::model::{EventId, Intruder, IntruderId, Names, Signal};
use crate::source::{Span, spelled};
use crate::wording::code;

/// What is seen of each event, and where that is said.
type Sights = BTreeMap<EventId, (Signal, Span)>;

impl Resolver<'_> {
    pub fn intruders(&mut self, drafts: &[IntruderDraft]) -> Vec<Intruder> {
        let mut names = Names::<IntruderId>::default();
        let mut intruders: Vec<(Names<Signal>, Sights)> = Vec::new();
        for draft in drafts {
            let id = names.intern(&draft.name);
            intruders.resize_with(names.len(), Default::default);
            let (signals, sights) = &mut intruders[id.index()];
            for sight in &draft.sights {
                let Some(event) = self.event(TOP_LEVEL, sight.event) else { continue };
                let alias = sight.alias.map(|alias| self.text(alias));
                let signal = signals.intern(alias.as_deref().unwrap_or(self.event_names.name(event)));
                let (first, first_span) = *sights.entry(event).or_insert((signal, sight.span));
                if first != signal {
                    let [first, second] = [first, signal].map(|signal| code(spelled(signals.name(signal))));
                    let message = format!(
                        "{} sees {} both as {first} and as {second}",
                        code(spelled(&draft.name)),
                        self.shown(event)
                    );
                    let error =
                        Diagnostic::new(Code::AmbiguousSight, sight.span, message).label(format!("seen as {second}"));
                    let error = error.also(first_span, format!("seen as {first}"));
                    self.diagnostics.push(error.help("an event looks one way to each intruder; list it once"));
                }
            }
        }
        let finish = |(name, (signal_names, sights)): (&str, (_, Sights))| Intruder {
            name: Some(name.into()),
            signal_names,
            sights: sights.into_iter().map(|(event, (signal, _))| (event, signal)).collect(),
        };
        names.strings().zip(intruders).map(finish).collect()
    }
}
