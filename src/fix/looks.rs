//! A change of the intruder's view: which signals are hidden, and which look alike.

use std::collections::BTreeMap;

use crate::model::{Intruder, Names, Signal};
use crate::source::spelled;

/// For each signal, the first of those that it looks like, or `None` if it is hidden.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Looks(Vec<Option<Signal>>);

/// The smallest change: the signal comes to look like the other, or with `None` like nothing.
pub type Join = (Signal, Option<Signal>);

impl Looks {
    pub fn unchanged(signals: usize) -> Self {
        Self((0..signals).map(|signal| Some(Signal::new(signal))).collect())
    }

    #[inline]
    pub fn of(&self, signal: Signal) -> Option<Signal> {
        self.0[signal.index()]
    }

    pub fn has(&self, (signal, other): Join) -> bool {
        self.of(signal) == other.and_then(|other| self.of(other))
    }

    pub fn with(&self, joins: impl IntoIterator<Item = Join>) -> Self {
        // While joins are added, a signal points to an earlier one of its group, and not always to the first.
        let mut looks = self.clone();
        let first_of = |looks: &Self, mut look: Option<Signal>| {
            while let Some(signal) = look
                && looks.of(signal) != look
            {
                look = looks.of(signal);
            }
            look
        };
        for (signal, other) in joins {
            let (first, second) = (first_of(&looks, Some(signal)), first_of(&looks, other));
            if let Some(later) = first.max(second) {
                looks.0[later.index()] = first.min(second);
            }
        }
        for index in 0..looks.0.len() {
            looks.0[index] = first_of(&looks, looks.0[index]);
        }
        looks
    }

    /// The joins that make it.
    pub fn joins(&self) -> impl Iterator<Item = Join> {
        self.0.iter().enumerate().map(|(index, &look)| (Signal::new(index), look)).filter(|join| Some(join.0) != join.1)
    }

    /// The signals that the intruder loses.
    pub fn cost(&self) -> usize {
        self.joins().count()
    }

    pub fn hidden(&self) -> Vec<Signal> {
        self.joins().filter(|(_, look)| look.is_none()).map(|(signal, _)| signal).collect()
    }

    /// The sets of two or more signals that look alike.
    pub fn groups(&self) -> Vec<Vec<Signal>> {
        let mut groups = BTreeMap::new();
        for (signal, look) in self.joins() {
            if let Some(first) = look {
                groups.entry(first).or_insert_with(|| vec![first]).push(signal);
            }
        }
        groups.into_values().collect()
    }

    /// The intruder after the change. Each group gets a name that no signal has, such as `open_or_close`.
    pub fn applied_to(&self, intruder: &Intruder) -> Intruder {
        let mut taken = intruder.signal_names.clone();
        let mut names: BTreeMap<Signal, String> = BTreeMap::new();
        for group in self.groups() {
            let name = group_name(&group, &taken);
            taken.intern(&name);
            names.insert(group[0], name);
        }
        let mut changed = Intruder { name: intruder.name.clone(), ..Intruder::default() };
        for &(event, signal) in &intruder.sights {
            if let Some(look) = self.of(signal) {
                let name = names.get(&look).map_or(intruder.signal_names.name(look), String::as_str);
                changed.sights.push((event, changed.signal_names.intern(name)));
            }
        }
        changed
    }
}

fn group_name(group: &[Signal], taken: &Names<Signal>) -> String {
    const LONGEST: usize = 32;
    let joined = group.iter().map(|&signal| taken.name(signal)).collect::<Vec<_>>().join("_or_");
    let is_readable = joined.len() <= LONGEST && spelled(&joined) == joined && !joined.contains('[');
    unused_name(if is_readable { &joined } else { "alike" }, |name| taken.get(name).is_some())
}

/// The name, with a number behind it if it is taken.
pub fn unused_name(wanted: &str, is_taken: impl Fn(&str) -> bool) -> String {
    let (mut name, mut number) = (wanted.to_owned(), 1);
    while is_taken(&name) {
        number += 1;
        name = format!("{wanted}_{number}");
    }
    name
}
