//! What the intruder knows about one cluster, as a deterministic automaton.
//!
//! Beside signals it has two kinds of letter. A *mark* opens the window: from there on it follows
//! the alibis as well as the estimate. A *claim* is possible where a leaf is sure. After a claim it
//! allows no more signals, so all the claims in a word are true together at the word's end.

use std::collections::BTreeMap;

use super::plant::{PUBLIC, Plant};
use super::reach::{Builder, Dfa, Letter};
use crate::automata::{Determinised, Graph, SetId, Step};
use crate::base::budget::{Budget, Limit};
use crate::base::id::id;
use crate::base::interner::Interner;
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

id!(ClaimsId);
id!(RunsId);

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum ObserverState {
    Watching(Knowledge),
    /// With the claims that are true.
    Claimed(ClaimsId),
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Knowledge {
    phase: Phase,
    estimate: SetId,
    /// Sorted, and without those that have ended.
    runs: RunsId,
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

/// Where the runs are that had this label when a weak window opened, or that have avoided it in a strong one.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Runs {
    labelling: u32,
    label: u32,
    states: SetId,
}

pub fn observer(plant: &Plant, specification: &Specification, budget: &Budget) -> Result<Dfa, Limit> {
    let Specification { window, ref claims, is_decisive } = *specification;
    let first_claim = plant.graph.signal_count + window.marks().len();
    let mut watcher =
        Watcher { plant, window, budget, sets: Determinised::new(&plant.graph, budget), runs: Interner::default() };
    let mut builder = Builder::new(ObserverState::Watching(watcher.initial()?), first_claim + claims.len(), budget);
    let (mut claim_lists, mut meter) = (Interner::<ClaimsId, Letter>::default(), budget.meter());
    while let Some(state) = builder.current() {
        let true_claims = match state {
            ObserverState::Claimed(true_claims) => true_claims,
            ObserverState::Watching(knowledge) => {
                let mut sure = Vec::new();
                for (letter, &labelling) in (first_claim..).map(Letter::new).zip(claims) {
                    sure.extend(watcher.is_sure(labelling, knowledge)?.then_some(letter));
                }
                claim_lists.intern(&sure)
            }
        };
        if is_decisive && let Some(&claim) = claim_lists.get(true_claims).first() {
            builder.add_goal(claim);
            builder.end_state()?;
            continue;
        }
        for &claim in claim_lists.get(true_claims) {
            builder.add(claim, ObserverState::Claimed(true_claims));
        }
        if let ObserverState::Watching(knowledge) = state {
            for (letter, next) in watcher.successors(knowledge)? {
                // A window whose alibis cover the estimate can never be sure, so it is cut off. That blocks no
                // other leak: a decisive cluster shares its mark with none, and a word can leave the mark out.
                if !(is_decisive && watcher.has_only_alibis(next)) {
                    builder.add(letter, ObserverState::Watching(next));
                }
            }
        }
        builder.end_state()?;
        meter.track(watcher.runs.bytes() + claim_lists.bytes())?;
    }
    Ok(builder.finish())
}

/// Works out how the intruder's knowledge changes.
struct Watcher<'a> {
    plant: &'a Plant,
    window: Window,
    budget: &'a Budget,
    sets: Determinised<&'a Graph>,
    runs: Interner<RunsId, Runs>,
}

impl Watcher<'_> {
    fn initial(&mut self) -> Result<Knowledge, Limit> {
        let start = self.sets.start()?;
        let phase = match self.window {
            Window::Current | Window::Weak(_) => Phase::Unmarked,
            Window::Strong(Some(_)) => Phase::Start,
            Window::Initial | Window::Strong(None) => return self.opened(start.entered, start.closed),
        };
        Ok(Knowledge { phase, estimate: start.closed, runs: RunsId::default() })
    }

    fn successors(&mut self, knowledge: Knowledge) -> Result<Vec<(Letter, Knowledge)>, Limit> {
        let (Knowledge { phase, estimate, .. }, mut successors) = (knowledge, Vec::new());
        for (letter, mark) in (self.plant.graph.signal_count..).map(Letter::new).zip(self.window.marks()) {
            let marked = match (mark, phase) {
                (Mark::Here, Phase::Start | Phase::Unmarked) => self.opened(estimate, estimate)?,
                (Mark::AtNextSignal, Phase::Start | Phase::Unmarked) => {
                    Knowledge { phase: Phase::OpensAtNextSignal, ..knowledge }
                }
                (Mark::AtStart, Phase::Start) => {
                    self.sets.start().and_then(|start| self.opened(start.entered, estimate))?
                }
                _ => continue,
            };
            successors.push((letter, marked));
        }
        if phase != Phase::Open(Some(0)) {
            for step in self.sets.steps(estimate)?.to_vec() {
                successors.push((Letter::new(step.signal.index()), self.after(knowledge, step)?));
            }
        }
        Ok(successors)
    }

    /// The step is the estimate's.
    fn after(&mut self, knowledge: Knowledge, step: Step) -> Result<Knowledge, Limit> {
        let phase = match knowledge.phase {
            Phase::Start | Phase::Unmarked => Phase::Unmarked,
            Phase::OpensAtNextSignal => return self.opened(step.entered, step.closed),
            Phase::Open(left) => Phase::Open(left.map(|left| left - 1)),
        };
        let mut all = self.runs.get(knowledge.runs).to_vec();
        for runs in &mut all {
            let own = self.sets.step(runs.states, step.signal)?;
            runs.states = match self.window {
                Window::Strong(_) => self.avoiding(runs.labelling, runs.label, own.entered)?,
                _ => own.closed,
            };
        }
        self.knowledge(phase, step.closed, all)
    }

    /// Opens the window on some states, whose closure is the estimate.
    fn opened(&mut self, first: SetId, estimate: SetId) -> Result<Knowledge, Limit> {
        let mut all = Vec::new();
        for (labelling, own) in (0..).zip(&self.plant.labellings) {
            if let Window::Strong(_) = self.window {
                for label in 1..=own.values {
                    all.push(Runs { labelling, label, states: self.avoiding(labelling, label, first)? });
                }
                continue;
            }
            let mut by_label = BTreeMap::<u32, Vec<StateId>>::new();
            self.sets.set(first).for_each(|state| by_label.entry(own.labels[state.index()]).or_default().push(state));
            // With fewer values than the secret asks for, only the public runs can keep the intruder in doubt.
            by_label.retain(|&label, _| label == PUBLIC || u64::from(own.values) >= own.among);
            for (label, states) in by_label {
                all.push(Runs { labelling, label, states: self.sets.closure(&states)? });
            }
        }
        let bound = if let Window::Weak(bound) | Window::Strong(bound) = self.window { bound } else { None };
        self.knowledge(Phase::Open(bound), estimate, all)
    }

    fn knowledge(&mut self, phase: Phase, estimate: SetId, mut all: Vec<Runs>) -> Result<Knowledge, Limit> {
        self.budget.spend(4 + 4 * all.len() as u64)?;
        all.retain(|runs| runs.states != SetId::EMPTY);
        Ok(Knowledge { phase, estimate, runs: self.runs.intern(&all) })
    }

    fn avoiding(&mut self, labelling: u32, label: u32, states: SetId) -> Result<SetId, Limit> {
        let labels = &self.plant.labellings[labelling as usize].labels;
        self.sets.closure_avoiding(states, |_, state| labels[state.index()] == label)
    }

    fn is_sure(&self, labelling: usize, Knowledge { phase, estimate, runs }: Knowledge) -> Result<bool, Limit> {
        let (own, mut left) = (&self.plant.labellings[labelling], Vec::new());
        match (self.window, phase) {
            _ if estimate == SetId::EMPTY => return Ok(false),
            (Window::Current, _) => self.sets.set(estimate).for_each(|state| left.push(own.labels[state.index()])),
            (_, Phase::Open(_)) => {
                left.extend(
                    self.runs.get(runs).iter().filter(|it| it.labelling as usize == labelling).map(|it| it.label),
                );
            }
            _ => return Ok(false),
        }
        self.budget.spend((1 + left.len() + self.runs.get(runs).len()) as u64)?;
        left.sort_unstable();
        left.dedup();
        Ok(match self.window {
            Window::Strong(_) => left.len() < own.values as usize,
            _ => !left.contains(&PUBLIC) && (left.len() as u64) < own.among,
        })
    }

    /// Whether, in a weak window, the public runs of the first labelling are in every state of the
    /// estimate. They then stay so, whatever follows.
    fn has_only_alibis(&self, Knowledge { estimate, runs, .. }: Knowledge) -> bool {
        let everywhere = Runs { labelling: 0, label: PUBLIC, states: estimate };
        matches!(self.window, Window::Weak(_)) && self.runs.get(runs).first() == Some(&everywhere)
    }
}
