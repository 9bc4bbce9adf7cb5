//! States, sets, runs and observations as people read them. A secret state has a `*`.

use crate::model::{AutomatonId, Signal, StateId, System, Transition};
use crate::source::spelled;
use crate::wording::{clip, grouped};

#[derive(Clone, Copy)]
pub struct Naming<'a>(pub &'a System<'a>);

const LONGEST_NAME: usize = 40;
const MOST_AUTOMATA: usize = 8;

pub fn name(text: &str) -> String {
    clip(&spelled(text), LONGEST_NAME).into()
}

impl Naming<'_> {
    /// `busy`, or in a product `(A.busy, Lock.held)`, cut short if there are many automata.
    pub fn state(self, state: StateId) -> String {
        let system = self.0;
        if !system.model.is_product() {
            return name(system.component_name(state, AutomatonId::default()));
        }
        let part =
            |automaton| format!("{}.{}", self.automaton(automaton), name(system.component_name(state, automaton)));
        // Of many automata, those that have left their initial state say the most.
        let has_moved = |&automaton: &_| {
            system.model.automaton(automaton).initial_span(system.component(state, automaton)).is_none()
        };
        let (total, moved) = (system.automata().len(), system.automata().filter(has_moved).count());
        let shown = system.automata().filter(|automaton| total <= MOST_AUTOMATA || has_moved(automaton));
        let mut parts: Vec<String> = shown.take(MOST_AUTOMATA).map(part).collect();
        if parts.len() < total {
            parts.push(format!(
                "{} {}",
                grouped(total - parts.len()),
                if moved > MOST_AUTOMATA { "more" } else { "as at the start" }
            ));
        }
        format!("({})", parts.join(", "))
    }

    pub fn starred(self, state: StateId) -> String {
        self.state(state) + self.star(state)
    }

    /// Like [`Self::starred`], but without the automata's names where [`Self::legend`] gives them.
    pub fn brief(self, state: StateId) -> String {
        match self.is_abbreviated() {
            true => self.tuple(|automaton| name(self.0.component_name(state, automaton))) + self.star(state),
            false => self.starred(state),
        }
    }

    pub fn legend(self) -> String {
        let order = self
            .is_abbreviated()
            .then(|| format!("; a state is {}", self.tuple(|automaton| self.automaton(automaton))));
        format!("* marks a secret state{}", order.unwrap_or_default())
    }

    fn is_abbreviated(self) -> bool {
        self.0.model.is_product() && self.0.automata().len() <= MOST_AUTOMATA
    }

    fn tuple(self, part: impl Fn(AutomatonId) -> String) -> String {
        format!("({})", self.0.automata().map(part).collect::<Vec<_>>().join(", "))
    }

    fn automaton(self, automaton: AutomatonId) -> String {
        name(self.0.model.automaton(automaton).name.as_deref().unwrap_or_default())
    }

    fn star(self, state: StateId) -> &'static str {
        if self.0.is_secret(state) { "*" } else { "" }
    }

    /// The states in the order of their declaration: three, and as many more as fit into the room.
    pub fn set(self, states: &[StateId], room: usize) -> String {
        let mut sorted = states.to_vec();
        self.sort(&mut sorted);
        let mut text = String::new();
        for (shown, name) in sorted.iter().map(|&state| self.brief(state)).enumerate() {
            if shown >= 3 && text.chars().count() + name.chars().count() > room {
                return format!("{text} and {} more", grouped(sorted.len() - shown));
            }
            text += if shown > 0 { ", " } else { "" };
            text += &name;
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
        format!("{} {} {}", self.brief(transition.source), self.arrow(transition), self.brief(transition.target))
    }

    /// One line, or in a product one for each transition.
    pub fn run(self, start: StateId, run: &[Transition]) -> Vec<String> {
        let mut parts =
            abridged(run, 6, |&transition| format!("{} {}", self.arrow(transition), self.starred(transition.target)));
        parts.insert(0, self.starred(start));
        if self.0.model.is_product() { parts } else { vec![parts.join(" ")] }
    }

    fn arrow(self, transition: Transition) -> String {
        format!("-{}->", name(self.0.model.event_names.name(transition.event)))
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
