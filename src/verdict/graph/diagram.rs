//! Graphs whose nodes are sets of states: what every construction comes down to.

use rustc_hash::FxHashMap;

use crate::base::property::Property;
use crate::model::{EventId, Signal, State, StateId, System, VariableId, View};
use crate::paper::secret_involved::Mark;

pub struct Diagram {
    pub subject: Subject,
    pub view: View,
    pub graphs: Vec<Graph>,
    /// What the numbers in the nodes stand for.
    states: FxHashMap<StateId, State>,
}

pub enum Subject {
    Construction(Construction),
    /// With the fault as it is written.
    Diagnoser(String),
    Leak {
        property: Property,
        observation: Vec<Signal>,
        /// Whether the states that have no part in the leak are left out.
        is_partial: bool,
    },
}

#[derive(Clone, Copy)]
pub enum Construction {
    Model,
    Observer,
    Projected,
    SecretInvolved,
    Trees(Property),
    Verifier,
}

#[derive(Default)]
pub struct Graph {
    pub nodes: Vec<GraphNode>,
    pub edges: Vec<Edge>,
    /// For `value of`, the values whose ordinary secret this graph is about, if it is about one.
    pub candidates: Option<Vec<Vec<i64>>>,
}

pub struct GraphNode {
    pub content: Content,
    pub is_initial: bool,
    /// In a diagnoser, whether the observer is sure of the fault.
    pub is_revealing: bool,
    /// Whether being here means being in a secret state. In a diagnoser, whether the observer is in doubt.
    pub is_secret: bool,
    pub role: Role,
}

/// Each set is sorted as [`State`] is.
pub enum Content {
    State(StateId),
    Marked(StateId, Mark),
    Set(Vec<StateId>),
    Pair(Vec<StateId>, Vec<StateId>),
    /// Where the faulty runs can be, and where the faultless ones can.
    Diagnosis(Vec<StateId>, Vec<StateId>),
}

pub struct Edge {
    pub from: usize,
    pub to: usize,
    pub label: Label,
    pub role: Role,
    /// The steps of the observation at which the revealing run takes it.
    pub steps: Vec<usize>,
}

#[derive(Clone, Copy)]
pub enum Label {
    Event(EventId),
    Signal(Signal),
}

/// What a node or an edge has to do with a leak.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Role {
    /// The picture is not of a leak.
    Plain,
    Unrelated,
    Alibi,
    Run,
}

impl Diagram {
    pub fn new(subject: Subject, view: View, graphs: Vec<Graph>, system: &System) -> Self {
        let mut states = FxHashMap::default();
        for node in graphs.iter().flat_map(|graph| &graph.nodes) {
            for &state in node.content.sets().into_iter().flatten() {
                states.entry(state).or_insert_with(|| system.state(state));
            }
        }
        Self { subject, view, graphs, states }
    }

    pub fn state(&self, number: StateId) -> &State {
        &self.states[&number]
    }

    /// Shows every state as though this flag of `happened` were false.
    pub fn hide_flag(&mut self, flag: VariableId) {
        for state in self.states.values_mut() {
            state.values[flag.index()] = 0;
        }
    }

    pub fn is_partial(&self) -> bool {
        matches!(self.subject, Subject::Leak { is_partial: true, .. })
    }

    pub fn nodes(&self) -> usize {
        self.graphs.iter().map(|graph| graph.nodes.len()).sum()
    }

    pub fn edges(&self) -> usize {
        self.graphs.iter().map(|graph| graph.edges.len()).sum()
    }
}

impl Content {
    pub fn sets(&self) -> Vec<&[StateId]> {
        match self {
            Self::State(state) | Self::Marked(state, _) => vec![std::slice::from_ref(state)],
            Self::Set(states) => vec![states],
            Self::Pair(first, second) | Self::Diagnosis(first, second) => vec![first, second],
        }
    }
}
