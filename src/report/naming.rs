//! States, sets, runs and observations as people read them. A secret state has a `*`.

use super::values::{self, Assignment, name};
use crate::base::wording::{code, grouped, printable};
use crate::model::{AutomatonId, Component, EventId, Expr, Intruder, Model, Secret, SecretTest, Signal, State};
use crate::model::{Valuation, View};
use crate::space::Count;
use crate::witness::{Run, Sample, Taken, named_components};

pub struct Naming<'a> {
    pub model: &'a Model,
    pub secret: &'a Secret,
    pub intruder: &'a Intruder,
    /// `None` for `value of`, where no state is secret until a value is chosen.
    starred: Option<SecretTest>,
    components: Vec<Component>,
}

const MOST_COMPONENTS: usize = 8;
const CHANGES_SHOWN: usize = 4;

impl<'a> Naming<'a> {
    pub fn new(model: &'a Model, view: View) -> Self {
        let (secret, intruder) = (model.secret(view.secret), model.intruder(view.intruder));
        let starred = (secret.value.is_none() && !secret.clauses.is_empty()).then(|| secret.test());
        Self { model, secret, intruder, starred, components: named_components(model) }
    }

    /// Marks the states in which this holds, in place of those of the secret.
    pub fn starring(self, condition: &Expr) -> Self {
        Self { starred: Some(SecretTest::new(condition.disjuncts())), ..self }
    }

    pub fn is_starred(&self, state: &State) -> bool {
        self.starred.as_ref().is_some_and(|test| test.holds(state))
    }

    pub fn has_stars(&self) -> bool {
        self.starred.is_some()
    }

    /// The automata that have states, and the variables that the user declared.
    pub fn components(&self) -> &[Component] {
        &self.components
    }

    pub fn is_named(&self, component: Component) -> bool {
        self.components.binary_search(&component).is_ok()
    }

    /// Whether a state is more than a name.
    pub fn has_tuples(&self) -> bool {
        self.model.is_product() || self.components != [Component::Automaton(AutomatonId::default())]
    }

    /// `busy`, or `(A.busy, n = 3)`. Of many parts, only those that may not be as at the start.
    pub fn state(&self, state: &State) -> String {
        let all = self.components.iter().map(|&component| (component, state.component(component)));
        let is_few = self.components.len() <= MOST_COMPONENTS;
        let shown: Vec<Assignment> = all.filter(|&each| is_few || !self.is_only_start(each)).collect();
        let text = values::assignments(self.model, &shown, MOST_COMPONENTS);
        let text = match self.components.len() - shown.len() {
            _ if !self.has_tuples() => text,
            0 => format!("({text})"),
            _ if shown.is_empty() => "(as at the start)".into(),
            others => format!("({text}, {} as at the start)", grouped(others)),
        };
        self.with_happened(text, state) + self.star(state)
    }

    /// The calls of `happened` that are true in the state. Two states may differ in nothing else.
    pub fn happened(&self, state: &State) -> Vec<String> {
        values::happened(self.model, state).map(|call| printable(call).into()).collect()
    }

    fn with_happened(&self, text: String, state: &State) -> String {
        let happened = self.happened(state).join(", ");
        match text.strip_suffix(')').filter(|_| self.has_tuples()) {
            _ if happened.is_empty() => text,
            Some("(") => format!("({happened})"),
            Some(open) => format!("{open}, {happened})"),
            None => format!("({text}, {happened})"),
        }
    }

    /// Whether every run starts with this value.
    pub fn is_only_start(&self, (component, number): Assignment) -> bool {
        match component {
            Component::Variable(id) => self.model.variable(id).initial == Some(number),
            Component::Automaton(id) => {
                matches!(self.model.automaton(id).initial[..], [(only, _)] if only.index() as i64 == number)
            }
        }
    }

    /// Like [`Self::state`], but without the names of the parts where [`Self::legend`] gives them.
    pub fn brief(&self, state: &State) -> String {
        if !self.is_abbreviated() {
            return self.state(state);
        }
        let text = self.tuple(|component| values::value_of(self.model, (component, state.component(component))));
        self.with_happened(text, state) + self.star(state)
    }

    pub fn legend(&self) -> String {
        let mut parts = Vec::new();
        if self.has_stars() {
            parts.push("* marks a secret state".into());
        }
        if self.is_abbreviated() {
            parts.push(format!("a state is {}", self.tuple(|component| values::component(self.model, component))));
        }
        parts.join("; ")
    }

    fn is_abbreviated(&self) -> bool {
        self.has_tuples() && self.components.len() <= MOST_COMPONENTS
    }

    fn tuple(&self, part: impl Fn(Component) -> String) -> String {
        format!("({})", self.components.iter().copied().map(part).collect::<Vec<_>>().join(", "))
    }

    fn star(&self, state: &State) -> &'static str {
        if self.is_starred(state) { "*" } else { "" }
    }

    /// Three of the states, and as many more as fit into the room.
    pub fn set(&self, sample: &Sample, room: usize) -> String {
        let (mut text, mut shown) = (String::new(), 0_usize);
        for name in sample.states.iter().map(|state| self.brief(state)) {
            if shown >= 3 && text.chars().count() + name.chars().count() > room {
                break;
            }
            text += if shown > 0 { ", " } else { "" };
            text += &name;
            shown += 1;
        }
        match usize::try_from(&sample.count - Count::from(shown)) {
            Ok(0) => text,
            Ok(rest) if shown > 0 => format!("{text} and {} more", grouped(rest)),
            _ => values::large_count(&sample.count, "state"),
        }
    }

    /// "the intruder", or its name.
    pub fn observer(&self) -> String {
        self.intruder.name.as_ref().map_or("the intruder".into(), |intruder| code(name(intruder)))
    }

    pub fn signal(&self, signal: Signal) -> String {
        name(self.intruder.signal_names.name(signal))
    }

    pub fn event(&self, event: EventId) -> String {
        name(self.model.event_names.name(event))
    }

    pub fn observation(&self, signals: &[Signal]) -> String {
        abridged(signals.len(), 5, |index| self.signal(signals[index])).join(" ")
    }

    /// The run's events, hidden ones included.
    pub fn events(&self, run: &Run) -> String {
        abridged(run.transitions.len(), 5, |position| self.event(run.transitions[position].event)).join(" ")
    }

    /// The transition at a position of the run.
    pub fn transition(&self, run: &Run, position: usize) -> String {
        let (source, target) = (self.brief(&run.state_at(position)), self.brief(&run.state_at(position + 1)));
        format!("{source} -{}-> {target}", self.event(run.transitions[position].event))
    }

    /// What the transition gives a new value, as far as it has a name.
    pub fn changes(&self, taken: &Taken) -> Vec<Assignment> {
        let named = taken.changes.iter().filter(|change| self.is_named(change.component));
        named.map(|change| (change.component, change.after)).collect()
    }

    /// On one line. Where a state has several parts, each arrow is followed by what it changes.
    pub fn run(&self, run: &Run) -> String {
        let arrow = |position: usize| {
            let taken = &run.transitions[position];
            let target = if self.model.is_flat() {
                self.state(&run.state_at(position + 1))
            } else {
                format!("({})", values::assignments(self.model, &self.changes(taken), CHANGES_SHOWN))
            };
            format!("-{}-> {target}", self.event(taken.event))
        };
        let mut parts = vec![self.state(&run.start)];
        parts.extend(abridged(run.transitions.len(), 6, arrow));
        parts.join(" ")
    }

    /// Which automaton a label is about, since those of a template or a loop share their lines.
    pub fn within(&self, automaton: Option<AutomatonId>) -> String {
        let Some(automaton) = automaton.map(|id| self.model.automaton(id)) else { return String::new() };
        match (&automaton.name, &automaton.template) {
            (Some(own), Some(_)) => format!(" (in the instance `{}`)", name(own)),
            (Some(own), None) => format!(" (in `{}`)", name(own)),
            (None, _) => String::new(),
        }
    }
}

/// The first and last few of `total` items, and a count of those between.
pub fn abridged(total: usize, each_end: usize, show: impl Fn(usize) -> String) -> Vec<String> {
    if total <= 2 * each_end + 2 {
        return (0..total).map(show).collect();
    }
    let gap = format!("… {} more …", grouped(total - 2 * each_end));
    (0..each_end).map(&show).chain([gap]).chain((total - each_end..total).map(&show)).collect()
}
