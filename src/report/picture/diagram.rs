//! Graphs whose nodes are sets of states: what every construction comes down to.

use crate::model::{EventId, Signal, StateId, System};
use crate::paper::secret_involved::Mark;

pub const NO_TREE: &str = "there is no tree, since no root would hold a secret state";

pub struct Diagram {
    pub title: String,
    pub graphs: Vec<Graph>,
}

#[derive(Default)]
pub struct Graph {
    pub nodes: Vec<Node>,
    pub edges: Vec<Edge>,
}

pub struct Node {
    pub content: Content,
    pub is_initial: bool,
    pub is_revealing: bool,
    pub role: Role,
}

pub enum Content {
    State(StateId),
    Marked(StateId, Mark),
    Set(Vec<StateId>),
    Pair(Vec<StateId>, Vec<StateId>),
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
    Bystander,
    Alibi,
    Run,
}

impl Diagram {
    pub fn nodes(&self) -> usize {
        self.graphs.iter().map(|graph| graph.nodes.len()).sum()
    }
}

impl Content {
    pub fn sets(&self) -> Vec<&[StateId]> {
        match self {
            Self::State(state) | Self::Marked(state, _) => vec![std::slice::from_ref(state)],
            Self::Set(states) => vec![states],
            Self::Pair(first, second) => vec![first, second],
        }
    }

    /// Whether being here means being in a secret state.
    pub fn is_secret(&self, system: &System) -> bool {
        !matches!(self, Self::Pair(..)) && self.sets()[0].iter().all(|&state| system.is_secret(state))
    }

    /// The content in the paper's notation, without the mark.
    pub fn written(&self, name: impl Fn(StateId) -> String) -> String {
        let set = |states: &[StateId]| match states {
            [] => "∅".into(),
            _ => format!("{{{}}}", states.iter().map(|&state| name(state)).collect::<Vec<_>>().join(", ")),
        };
        match self {
            Self::State(state) | Self::Marked(state, _) => name(*state),
            Self::Set(states) => set(states),
            Self::Pair(first, second) => format!("({}, {})", set(first), set(second)),
        }
    }

    pub fn mark(&self) -> Option<&'static str> {
        match self {
            Self::Marked(_, Mark::N) => Some("N"),
            Self::Marked(_, Mark::Y) => Some("Y"),
            _ => None,
        }
    }
}

impl Label {
    pub fn name<'m>(self, system: &System<'m>) -> &'m str {
        match self {
            Self::Event(event) => system.model.event_names.name(event),
            Self::Signal(signal) => system.signal_name(signal),
        }
    }

    pub fn is_hidden(self, system: &System) -> bool {
        matches!(self, Self::Event(event) if system.signal(event).is_none())
    }
}
