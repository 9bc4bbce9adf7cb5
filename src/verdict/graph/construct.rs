//! Builds the reachable part of a construction, up to a number of nodes.

use std::collections::BTreeSet;
use std::hash::Hash;

use rustc_hash::FxHashMap;

use super::diagram::{Construction, Content, Diagram, Edge, Graph, GraphNode, Label, Role, Subject};
use super::flags::{expressions_of, flags_that_matter, with_only_flags};
use crate::base::budget::{Budget, Limit};
use crate::base::property::{Property, UNBOUNDED};
use crate::model::{DiagnosabilityCheck, Expr, Model, StateId, System, Valuation, View};
use crate::paper::{self, Children, Forest, Plant, observer, projected, secret_involved, verifier};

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

pub fn construct(
    model: &Model,
    view: View,
    construction: Construction,
    most_nodes: usize,
    budget: &Budget,
) -> Result<Diagram, Refusal> {
    let model = with_only_flags(model, &flags_that_matter(model, expressions_of(model.secret(view.secret))));
    let mut system = System::new(&model, view, budget)?;
    let graphs = graphs(&mut system, construction, most_nodes)?;
    Ok(Diagram::new(Subject::Construction(construction), view, graphs, &system))
}

pub fn diagnoser(
    model: &Model,
    check: &DiagnosabilityCheck,
    most_nodes: usize,
    budget: &Budget,
) -> Result<Diagram, Refusal> {
    let model = with_only_flags(model, &flags_that_matter(model, [&check.fault]));
    let view = View { intruder: check.observer, ..View::default() };
    let mut system = System::new(&model, view, budget)?;
    system.set_secret(&check.fault.or_false());
    let mut builder = GraphBuilder::new(&mut system, most_nodes);
    let initial = vec![paper::diagnoser::initial(&mut builder.plant)?];
    builder.graph(initial, None, by_signal(paper::diagnoser::successors), |system, node| {
        Content::Diagnosis(sorted(system, &node.first), sorted(system, &node.second))
    })?;
    let graphs = builder.graphs;
    let mut diagram = Diagram::new(Subject::Diagnoser(check.text.clone()), view, graphs, &system);
    // For a fault such as `happened(jam)`, the flag only repeats whether the run is faulty.
    if let Expr::Variable(id) = check.fault
        && model.variable(id).records.is_some()
    {
        diagram.hide_flag(id);
    }
    Ok(diagram)
}

pub fn graphs(system: &mut System, construction: Construction, most_nodes: usize) -> Result<Vec<Graph>, Refusal> {
    let secret = system.secret;
    let mut builder = GraphBuilder::new(system, most_nodes);
    let reads_secret = !matches!(construction, Construction::Model | Construction::Observer | Construction::Projected);
    let Some(value) = secret.value.as_ref().filter(|_| reads_secret) else {
        builder.construction(construction)?;
        return Ok(builder.graphs);
    };
    // These constructions are defined for an ordinary secret, so there is one for each that `value of` stands for.
    let values = builder.reachable_values()?;
    let mut chosen: Vec<usize> = (0..values.len().min((value.among - 1) as usize)).collect();
    loop {
        builder.plant.system.budget.check_time()?;
        let candidates: Vec<Vec<i64>> = chosen.iter().map(|&index| values[index].clone()).collect();
        builder.plant.system.set_secret(&secret.condition_for(&candidates));
        builder.candidates = Some(candidates).filter(|candidates| !candidates.is_empty());
        builder.construction(construction)?;
        if !next_combination(&mut chosen, values.len()) {
            return Ok(builder.graphs);
        }
    }
}

/// Moves on to the next increasing list of indices below `end`, if there is one.
fn next_combination(chosen: &mut [usize], end: usize) -> bool {
    let size = chosen.len();
    let Some(place) = (0..size).rfind(|&place| chosen[place] + size - place < end) else { return false };
    chosen[place] += 1;
    for later in place + 1..size {
        chosen[later] = chosen[later - 1] + 1;
    }
    true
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
    let values = |state| system.model.components().map(move |each| system.valuation(state).component(each));
    let mut states = states.to_vec();
    states.sort_unstable_by(|&first, &second| values(first).cmp(values(second)));
    states
}

fn pair(system: &System, node: &paper::SetPair) -> Content {
    Content::Pair(sorted(system, &node.first), sorted(system, &node.second))
}

struct GraphBuilder<'s, 'm> {
    plant: Plant<'s, 'm>,
    /// For the graphs that are added next.
    candidates: Option<Vec<Vec<i64>>>,
    graphs: Vec<Graph>,
    nodes: usize,
    edges: usize,
    most_nodes: usize,
}

impl<'s, 'm> GraphBuilder<'s, 'm> {
    fn new(system: &'s mut System<'m>, most_nodes: usize) -> Self {
        Self { plant: Plant::new(system), candidates: None, graphs: Vec::new(), nodes: 0, edges: 0, most_nodes }
    }

    fn construction(&mut self, construction: Construction) -> Result<(), Refusal> {
        let plant = &mut self.plant;
        match construction {
            Construction::Model => {
                let initial = plant.initial().to_vec();
                self.graph(initial, None, moves, |_, &state| Content::State(state))
            }
            Construction::Observer => {
                let initial = vec![observer::initial(plant)?];
                self.graph(initial, None, by_signal(observer::successors), |system, set| {
                    Content::Set(sorted(system, set))
                })
            }
            Construction::Projected => {
                let initial = projected::initial(plant)?.to_vec();
                self.graph(initial, None, by_signal(projected::successors), |_, &state| Content::State(state))
            }
            Construction::SecretInvolved => {
                let (initial, successors) = (secret_involved::initial(plant)?, by_signal(secret_involved::successors));
                self.graph(initial, None, successors, |_, &(state, mark)| Content::Marked(state, mark))
            }
            Construction::Verifier => {
                let initial = vec![verifier::initial(plant)?];
                self.graph(initial, None, by_signal(verifier::successors), pair)
            }
            Construction::Trees(property) => self.trees(property),
        }
    }

    fn reachable_values(&mut self) -> Result<Vec<Vec<i64>>, Refusal> {
        /// A node holds many states, so a construction may be small although the model is not.
        const STATES_PER_NODE: usize = 100;
        let (mut queue, mut values) = (self.plant.initial().to_vec(), BTreeSet::new());
        let mut seen = BTreeSet::from_iter(queue.iter().copied());
        while let Some(state) = queue.pop() {
            self.plant.system.budget.spend(20)?;
            values.extend(self.plant.system.secret.value_in(&self.plant.system.valuation(state)));
            if seen.len() > self.most_nodes.saturating_mul(STATES_PER_NODE) {
                return Err(Refusal::TooLarge { nodes: seen.len(), edges: self.plant.system.move_count() });
            }
            let targets = moves(&mut self.plant, &state)?.into_iter().map(|(_, target)| target);
            queue.extend(targets.filter(|&target| seen.insert(target)));
        }
        Ok(values.into_iter().collect())
    }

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
        /// Each state and edge will take room again, as text.
        const BYTES_PER_STATE: usize = 16;
        const BYTES_PER_EDGE: usize = 64;
        let mut positions: FxHashMap<T, usize> = initial.iter().cloned().zip(0..).collect();
        let mut found: Vec<(T, u64)> = initial.into_iter().map(|node| (node, 0)).collect();
        let mut graph = Graph { candidates: self.candidates.clone(), ..Graph::default() };
        while let Some((node, depth)) = found.get(graph.nodes.len()).cloned() {
            let nodes = self.nodes + found.len();
            if nodes > self.most_nodes {
                return Err(Refusal::TooLarge { nodes, edges: self.edges + graph.edges.len() });
            }
            let (from, content) = (graph.nodes.len(), content(self.plant.system, &node));
            let children = if tree_depth == Some(depth) { Vec::new() } else { successors(&mut self.plant, &node)? };
            let states = content.sets().concat().len() * self.plant.system.model.component_count();
            self.plant.keep(BYTES_PER_STATE * states + BYTES_PER_EDGE * children.len())?;
            graph.nodes.push(self.node(content, depth == 0));
            for (label, child) in children {
                let to = match tree_depth {
                    Some(_) => found.len(),
                    None => *positions.entry(child.clone()).or_insert(found.len()),
                };
                if to == found.len() {
                    found.push((child, depth + 1));
                }
                graph.edges.push(Edge { from, to, label, role: Role::Plain, steps: Vec::new() });
            }
        }
        (self.nodes, self.edges) = (self.nodes + graph.nodes.len(), self.edges + graph.edges.len());
        self.graphs.push(graph);
        Ok(())
    }

    fn node(&self, content: Content, is_initial: bool) -> GraphNode {
        let system = &*self.plant.system;
        let undivided = system.secret.value.as_ref().filter(|_| self.candidates.is_none());
        let (is_secret, is_revealing) = match (&content, undivided) {
            (Content::Pair(_, second), _) => (false, second.is_empty()),
            (Content::Diagnosis(faulty, faultless), _) => {
                (!faulty.is_empty() && !faultless.is_empty(), faultless.is_empty())
            }
            (Content::Set(states), None) => {
                let is_secret = states.iter().all(|&state| system.is_secret(state));
                (is_secret, is_secret)
            }
            (Content::Set(states), Some(value)) => {
                let values = states.iter().map(|&state| system.secret.value_in(&system.valuation(state)));
                let values: Option<BTreeSet<Vec<i64>>> = values.collect();
                let is_revealing = values.is_some_and(|values| (values.len() as u64) < value.among);
                (is_revealing, is_revealing)
            }
            (&Content::State(state) | &Content::Marked(state, _), _) => {
                (undivided.is_none() && system.is_secret(state), false)
            }
        };
        GraphNode { content, is_initial, is_revealing, is_secret, role: Role::Plain }
    }
}

#[cfg(test)]
mod tests {
    use super::next_combination;

    #[test]
    fn each_combination_comes_once() {
        let (mut chosen, mut all) = (vec![0, 1], vec![vec![0, 1]]);
        while next_combination(&mut chosen, 4) {
            all.push(chosen.clone());
        }
        assert_eq!(all, [[0, 1], [0, 2], [0, 3], [1, 2], [1, 3], [2, 3]]);
    }
}
