//! What the intruder knows about one cluster, as a deterministic automaton.
//!
//! Beside signals it has two kinds of letter. A *mark* opens the window: from there on it follows
//! the alibis as well as the estimate. A *claim* is possible where a leaf is sure. After a claim it
//! allows no more signals, so all the claims in a word are true together at the word's end.

use std::rc::Rc;

use super::effort::{Effort, Halt};
use super::plant::{PUBLIC, Plant};
use super::reach::{Builder, Dfa, Letter};
use crate::model::StateId;

/// The steps that a property asks about. A bound counts only the cluster's own signals.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Window {
    Current,
    Initial,
    /// The step of a mark.
    Weak(Option<u32>),
    /// All steps since a mark, or without a bound all steps.
    Strong(Option<u32>),
}

/// A strong window starts at the states that its first event enters, before any hidden move. A
/// cluster that takes no part in that event can have made its hidden moves before. Hence three marks.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Mark {
    /// From the whole estimate. A weak window has only this one.
    Here,
    /// From the states that the cluster's next signal enters.
    AtNextSignal,
    AtStart,
}

impl Mark {
    pub const ALL: [Self; 3] = [Self::Here, Self::AtNextSignal, Self::AtStart];
}

impl Window {
    pub fn marks(self) -> &'static [Mark] {
        match self {
            Self::Current | Self::Initial | Self::Strong(None) => &[],
            Self::Weak(_) => &Mark::ALL[..1],
            Self::Strong(Some(_)) => &Mark::ALL,
        }
    }
}

/// The letters of an observer are the plant's, then the window's marks, then the claims.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Specification {
    pub window: Window,
    /// For each claim, one of the plant's labellings.
    pub claims: Vec<usize>,
    /// The only claim reveals the secret by itself, and leads to the goal.
    pub is_decisive: bool,
}

impl Specification {
    /// Tells only what the cluster can show.
    pub const LANGUAGE: Self = Self { window: Window::Current, claims: Vec::new(), is_decisive: false };
}

#[derive(Clone, PartialEq, Eq, Hash)]
enum Node {
    Watching(Phase, Rc<[Entry]>),
    /// The claims that are true.
    Claimed(Rc<[Letter]>),
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Phase {
    /// No signal yet. Only a strong window with a bound tells this from the next.
    Start,
    Unmarked,
    OpensAtNextSignal,
    /// With the number of signals that may still come.
    Open(Option<u32>),
}

/// A member of one of the sets that are followed. Sorted lists of these hold them all.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
struct Entry {
    set: Set,
    state: StateId,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
enum Set {
    Estimate,
    /// The runs that had this label when a weak window opened, or that have avoided it in a strong one.
    Runs {
        labelling: u32,
        label: u32,
    },
}

pub fn observer(plant: &Plant, specification: &Specification, effort: &mut Effort) -> Result<Dfa, Halt> {
    let Specification { window, claims, is_decisive } = specification;
    let first_claim = plant.letters + window.marks().len();
    let mut sets = Sets { plant, window: *window, is_member: vec![false; plant.states()] };
    let mut builder = Builder::new(sets.initial(effort)?, first_claim + claims.len());
    while let Some(node) = builder.current() {
        let true_claims: Rc<[Letter]> = match &node {
            Node::Claimed(letters) => letters.clone(),
            Node::Watching(phase, entries) => {
                effort.spend(claims.len() * entries.len())?;
                let sure = (0..claims.len()).filter(|&claim| sets.is_sure(claims[claim], *phase, entries));
                sure.map(|claim| Letter::new(first_claim + claim)).collect()
            }
        };
        if *is_decisive && let Some(&claim) = true_claims.first() {
            builder.add_goal(claim);
            builder.end_state(effort);
            continue;
        }
        for &claim in true_claims.iter() {
            builder.add(claim, Node::Claimed(true_claims.clone()), size_of_val(&*true_claims), effort)?;
        }
        if let Node::Watching(phase, entries) = node {
            for (letter, phase, entries) in sets.successors(phase, &entries, effort)? {
                // A window whose alibis cover the estimate can never be sure, so it is cut off. That blocks no
                // other leak: a decisive cluster shares its mark with none, and a word can leave the mark out.
                if !(*is_decisive && sets.has_only_alibis(phase, &entries)) {
                    let bytes = size_of_val(&entries[..]);
                    builder.add(letter, Node::Watching(phase, entries.into()), bytes, effort)?;
                }
            }
        }
        builder.end_state(effort);
    }
    Ok(builder.finish(effort))
}

struct Sets<'a> {
    plant: &'a Plant,
    window: Window,
    /// All false between calls.
    is_member: Vec<bool>,
}

impl Sets<'_> {
    fn initial(&mut self, effort: &mut Effort) -> Result<Node, Halt> {
        let (phase, entries) = match self.window {
            Window::Current | Window::Weak(_) => (Phase::Unmarked, self.closed(&self.first_states(), effort)?),
            Window::Strong(Some(_)) => (Phase::Start, self.closed(&self.first_states(), effort)?),
            Window::Initial | Window::Strong(None) => (Phase::Open(None), self.opened(&self.first_states(), effort)?),
        };
        Ok(Node::Watching(phase, entries.into()))
    }

    fn first_states(&self) -> Vec<Entry> {
        self.plant.initial.iter().map(|&state| Entry { set: Set::Estimate, state }).collect()
    }

    fn successors(
        &mut self,
        phase: Phase,
        entries: &[Entry],
        effort: &mut Effort,
    ) -> Result<Vec<(Letter, Phase, Vec<Entry>)>, Halt> {
        let open = match self.window {
            Window::Weak(bound) | Window::Strong(bound) => Phase::Open(bound),
            Window::Current | Window::Initial => Phase::Open(None),
        };
        let mut successors = Vec::new();
        for (index, mark) in self.window.marks().iter().enumerate() {
            let (phase, entries) = match (mark, phase) {
                (Mark::Here, Phase::Start | Phase::Unmarked) => (open, self.opened(entries, effort)?),
                (Mark::AtNextSignal, Phase::Start | Phase::Unmarked) => (Phase::OpensAtNextSignal, entries.to_vec()),
                (Mark::AtStart, Phase::Start) => (open, self.opened(&self.first_states(), effort)?),
                _ => continue,
            };
            successors.push((Letter::new(self.plant.letters + index), phase, entries));
        }
        let next_phase = match phase {
            Phase::Start | Phase::Unmarked => Phase::Unmarked,
            Phase::OpensAtNextSignal => open,
            Phase::Open(Some(0)) => return Ok(successors),
            Phase::Open(left) => Phase::Open(left.map(|left| left - 1)),
        };
        let mut steps = Vec::new();
        for &Entry { set, state } in entries {
            let edges = self.plant.seen.row(state.index());
            effort.spend(1 + 4 * edges.len())?;
            steps.extend(edges.iter().map(|edge| (edge.letter, Entry { set, state: edge.target })));
        }
        steps.sort_unstable();
        steps.dedup();
        for same_letter in steps.chunk_by(|first, second| first.0 == second.0) {
            let entered: Vec<Entry> = same_letter.iter().map(|&(_, entry)| entry).collect();
            let entries = match phase {
                Phase::OpensAtNextSignal => self.opened(&entered, effort)?,
                _ => self.closed(&entered, effort)?,
            };
            successors.push((same_letter[0].0, next_phase, entries));
        }
        Ok(successors)
    }

    /// Opens the window on these states of the estimate.
    fn opened(&mut self, estimate: &[Entry], effort: &mut Effort) -> Result<Vec<Entry>, Halt> {
        let mut entries = estimate.to_vec();
        for (labelling, own) in (0..).zip(&self.plant.labellings) {
            for &Entry { state, .. } in estimate {
                let labels = match (self.window, own.labels[state.index()]) {
                    (Window::Strong(_), _) => 1..=own.values,
                    // With so few values, only the public runs can keep the intruder in doubt.
                    (_, label) if label != PUBLIC && u64::from(own.values) < own.among => continue,
                    (_, label) => label..=label,
                };
                let added = labels.size_hint().0;
                effort.spend(1 + 4 * added)?;
                entries.extend(labels.map(|label| Entry { set: Set::Runs { labelling, label }, state }));
            }
        }
        entries.sort_unstable();
        self.closed(&entries, effort)
    }

    /// Adds what hidden moves lead to. In a strong window, no run enters the label that it avoids.
    fn closed(&mut self, entries: &[Entry], effort: &mut Effort) -> Result<Vec<Entry>, Halt> {
        let (mut closed, mut waiting) = (Vec::with_capacity(entries.len()), Vec::new());
        for same_set in entries.chunk_by(|first, second| first.set == second.set) {
            let (set, start, mut work) = (same_set[0].set, closed.len(), 4);
            let avoided = match (set, self.window) {
                (Set::Runs { labelling, label }, Window::Strong(_)) => {
                    Some((&self.plant.labellings[labelling as usize].labels, label))
                }
                _ => None,
            };
            waiting.extend(same_set.iter().map(|entry| entry.state));
            while let Some(state) = waiting.pop() {
                work += 2;
                let is_avoided = avoided.is_some_and(|(labels, label)| labels[state.index()] == label);
                if !is_avoided && !std::mem::replace(&mut self.is_member[state.index()], true) {
                    closed.push(Entry { set, state });
                    waiting.extend(self.plant.hidden.row(state.index()));
                }
            }
            closed[start..].sort_unstable();
            for entry in &closed[start..] {
                self.is_member[entry.state.index()] = false;
            }
            effort.spend(work)?;
        }
        Ok(closed)
    }

    fn is_sure(&self, index: usize, phase: Phase, entries: &[Entry]) -> bool {
        let own = &self.plant.labellings[index];
        let label = |entry: &Entry| match entry.set {
            Set::Estimate => (self.window == Window::Current).then(|| own.labels[entry.state.index()]),
            Set::Runs { labelling, label } => (labelling as usize == index).then_some(label),
        };
        if entries.is_empty() || self.window != Window::Current && !matches!(phase, Phase::Open(_)) {
            return false;
        }
        let mut left: Vec<u32> = entries.iter().filter_map(label).collect();
        left.sort_unstable();
        left.dedup();
        match self.window {
            Window::Strong(_) => left.len() < own.values as usize,
            _ => !left.contains(&PUBLIC) && (left.len() as u64) < own.among,
        }
    }

    /// Whether, in a weak window, the public runs of the first labelling are in every state of the
    /// estimate. They then stay so, whatever follows.
    fn has_only_alibis(&self, phase: Phase, entries: &[Entry]) -> bool {
        let size = |set| entries.iter().filter(|entry| entry.set == set).count();
        matches!((self.window, phase), (Window::Weak(_), Phase::Open(_)))
            && size(Set::Runs { labelling: 0, label: PUBLIC }) == size(Set::Estimate)
    }
}
