//! States, sets, runs and observations as people read them. A secret state has a `*`.

use crate::model::{Signal, StateId, System, Transition};
use crate::syntax::spelled;
use crate::wording::{clip, grouped};

#[derive(Clone, Copy)]
pub struct Naming<'a>(pub &'a System<'a>);

const LONGEST_NAME: usize = 40;

pub fn name(text: &str) -> String {
    clip(&spelled(text), LONGEST_NAME).into()
}

impl Naming<'_> {
    /// `busy`, or in a product `(A.busy, Lock.held)`, cut short if there are many automata.
    pub fn state(self, state: StateId) -> String {
        const SHOWN: usize = 8;
        let system = self.0;
        let part = |automaton| {
            let own = name(system.component_name(state, automaton));
            system
                .model
                .automaton(automaton)
                .name
                .as_ref()
                .map_or(own.clone(), |automaton| format!("{}.{own}", name(automaton)))
        };
        if !system.model.is_product() {
            return system.automata().map(part).collect();
        }
        // Of many automata, those that have left their initial state say the most.
        let has_moved = |&automaton: &_| {
            system.model.automaton(automaton).initial_span(system.component(state, automaton)).is_none()
        };
        let total = system.automata().len();
        let mut parts: Vec<String> = system
            .automata()
            .filter(|automaton| total <= SHOWN || has_moved(automaton))
            .take(SHOWN)
            .map(part)
            .collect();
        if parts.len() < total {
            let moved = system.automata().filter(has_moved).count();
            parts.push(if moved > SHOWN {
                format!("{} more", grouped(total - SHOWN))
            } else {
                format!("{} as at the start", grouped(total - moved))
            });
        }
        format!("({})", parts.join(", "))
    }

    pub fn starred(self, state: StateId) -> String {
        self.state(state) + if self.0.is_secret(state) { "*" } else { "" }
    }

    /// The states in the order of their declaration, as many as fit into about so many characters.
    pub fn set(self, states: &[StateId], room: usize) -> String {
        let mut sorted = states.to_vec();
        self.sort(&mut sorted);
        let (mut text, mut shown) = (String::new(), 0);
        for name in sorted.iter().map(|&state| self.starred(state)) {
            if shown > 0 && text.chars().count() + name.chars().count() > room {
                return format!("{text} and {} more", grouped(sorted.len() - shown));
            }
            text += if shown > 0 { ", " } else { "" };
            text += &name;
            shown += 1;
        }
        text
    }

    pub fn sort(self, states: &mut [StateId]) {
        let components = |state| self.0.automata().map(move |automaton| self.0.component(state, automaton));
        states.sort_unstable_by(|&a, &b| components(a).cmp(components(b)));
    }

    pub fn signal(self, signal: Signal) -> String {
        name(self.0.signal_name(signal))
    }

    pub fn observation(self, signals: &[Signal]) -> String {
        abridged(signals, 5, |&signal| self.signal(signal)).join(" ")
    }

    pub fn transition(self, transition: Transition) -> String {
        format!("{} {}", self.starred(transition.source), self.arrow(transition))
    }

    pub fn run(self, start: StateId, run: &[Transition]) -> String {
        let mut parts =
            abridged(run, if self.0.model.is_product() { 3 } else { 6 }, |&transition| self.arrow(transition));
        parts.insert(0, self.starred(start));
        parts.join(" ")
    }

    fn arrow(self, transition: Transition) -> String {
        format!("-{}-> {}", name(self.0.model.event_names.name(transition.event)), self.starred(transition.target))
    }
}

/// The first and last few items, and a count of those between.
fn abridged<T>(items: &[T], each_end: usize, show: impl Fn(&T) -> String) -> Vec<String> {
    if items.len() <= 2 * each_end + 2 {
        return items.iter().map(show).collect();
    }
    let gap = format!("… {} more …", grouped(items.len() - 2 * each_end));
    items[..each_end].iter().map(&show).chain([gap]).chain(items[items.len() - each_end..].iter().map(&show)).collect()
}
