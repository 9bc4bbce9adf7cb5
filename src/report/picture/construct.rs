//! Builds the reachable part of a construction, up to a number of nodes.

use std::hash::Hash;

use rustc_hash::FxHashMap;

use super::diagram::{Content, Diagram, Edge, Graph, Label, Node, Role};
use crate::budget::Limit;
use crate::model::{StateId, System};
use crate::paper::{self, Children, Forest, Plant, observer, projected, secret_involved, verifier};
use crate::property::{Property, Strength, UNBOUNDED};
use crate::report::Naming;

#[derive(Clone, Copy)]
pub enum Construction {
    Model,
    Observer,
    Projected,
    SecretInvolved,
    Trees(Property),
    Verifier,
}

#[derive(Debug)]
pub enum Refusal {
    /// With the size reached so far.
    TooLarge {
        nodes: usize,
        edges: usize,
    },
    Limit(Limit),
}

impl From<Limit> for Refusal {
    fn from(limit: Limit) -> Self {
        Self::Limit(limit)
    }
}

pub fn construct(system: &mut System, construction: Construction, most_nodes: usize) -> Result<Diagram, Refusal> {
    let mut builder = Builder { plant: Plant::new(system), graphs: Vec::new(), nodes: 0, edges: 0, most_nodes };
    let plant = &mut builder.plant;
    let title = match construction {
        Construction::Model => {
            let initial = plant.initial().to_vec();
            builder.graph(initial, None, moves, |_, &state| Content::State(state))?;
            "model".into()
        }
        Construction::Observer => {
            let initial = vec![observer::initial(plant)?];
            builder.graph(initial, None, by_signal(observer::successors), |system, set| {
                Content::Set(sorted(system, set))
            })?;
            "observer".into()
        }
        Construction::Projected => {
            let initial = projected::initial(plant)?.to_vec();
            builder.graph(initial, None, by_signal(projected::successors), |_, &state| Content::State(state))?;
            "projected automaton".into()
        }
        Construction::SecretInvolved => {
            let initial = secret_involved::initial(plant)?;
            builder.graph(initial, None, by_signal(secret_involved::successors), |_, &(state, mark)| {
                Content::Marked(state, mark)
            })?;
            "secret-involved projected automaton".into()
        }
        Construction::Verifier => {
            let initial = vec![verifier::initial(plant)?];
            builder.graph(initial, None, by_signal(verifier::successors), pair)?;
            "verifier".into()
        }
        Construction::Trees(property) => {
            builder.trees(property)?;
            let kind =
                if property.strength() == Strength::Strong { "secret-unvisited state-trees" } else { "state-trees" };
            format!("{kind} for {property}")
        }
    };
    Ok(Diagram { title, graphs: builder.graphs })
}

type Successors<T> = Result<Vec<(Label, T)>, Limit>;

fn moves(plant: &mut Plant, &state: &StateId) -> Successors<StateId> {
    plant.system.explore(state)?;
    Ok(plant.system.moves(state).iter().map(|step| (Label::Event(step.event), step.target)).collect())
}

fn by_signal<T>(children: impl Fn(&mut Plant, &T) -> Children<T>) -> impl Fn(&mut Plant, &T) -> Successors<T> {
    move |plant, node| {
        Ok(children(plant, node)?.into_iter().map(|(signal, child)| (Label::Signal(signal), child)).collect())
    }
}

fn sorted(system: &System, states: &[StateId]) -> Vec<StateId> {
    let mut states = states.to_vec();
    Naming(system).sort(&mut states);
    states
}

fn pair(system: &System, node: &paper::Node) -> Content {
    Content::Pair(sorted(system, &node.first), sorted(system, &node.second))
}

struct Builder<'s, 'm> {
    plant: Plant<'s, 'm>,
    graphs: Vec<Graph>,
    nodes: usize,
    edges: usize,
    most_nodes: usize,
}

impl Builder<'_, '_> {
    /// A tree of unbounded depth would never end, so it is folded into a graph.
    fn trees(&mut self, property: Property) -> Result<(), Refusal> {
        let mut forest = Forest::new(&mut self.plant, property)?;
        let depth = Some(property.bound()).filter(|&bound| bound != UNBOUNDED);
        while let Some((root, _)) = forest.next_root(&mut self.plant)? {
            self.graph(vec![root], depth, by_signal(|plant, node| forest.children(plant, node)), pair)?;
        }
        Ok(())
    }

    /// Adds a tree of the given depth, or without one a graph in which equal nodes are one.
    fn graph<T: Clone + Eq + Hash>(
        &mut self,
        initial: Vec<T>,
        tree_depth: Option<u64>,
        successors: impl Fn(&mut Plant, &T) -> Successors<T>,
        content: impl Fn(&System, &T) -> Content,
    ) -> Result<(), Refusal> {
        let mut positions: FxHashMap<T, usize> = initial.iter().cloned().zip(0..).collect();
        let (mut graph, mut found) = (Graph::default(), initial.into_iter().map(|node| (node, 0)).collect::<Vec<_>>());
        while let Some((node, depth)) = found.get(graph.nodes.len()).cloned() {
            if self.nodes + found.len() > self.most_nodes {
                return Err(Refusal::TooLarge {
                    nodes: self.nodes + found.len(),
                    edges: self.edges + graph.edges.len(),
                });
            }
            let (from, content) = (graph.nodes.len(), content(self.plant.system, &node));
            let is_revealing = match &content {
                Content::Set(_) => content.is_secret(self.plant.system),
                Content::Pair(_, second) => second.is_empty(),
                Content::State(_) | Content::Marked(..) => false,
            };
            let children = if tree_depth == Some(depth) { Vec::new() } else { successors(&mut self.plant, &node)? };
            // Each state and edge will take room again, as text.
            self.plant.keep(16 * content.sets().concat().len() + 64 * children.len())?;
            graph.nodes.push(Node { content, is_initial: depth == 0, is_revealing, role: Role::Plain });
            for (label, child) in children {
                let to = if tree_depth.is_some() {
                    found.len()
                } else {
                    *positions.entry(child.clone()).or_insert(found.len())
                };
                found.extend((to == found.len()).then_some((child, depth + 1)));
                graph.edges.push(Edge { from, to, label, role: Role::Plain, steps: Vec::new() });
            }
        }
        (self.nodes, self.edges) = (self.nodes + graph.nodes.len(), self.edges + graph.edges.len());
        self.graphs.push(graph);
        Ok(())
    }
}
