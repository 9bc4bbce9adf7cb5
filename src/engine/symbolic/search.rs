//! A search over observations, in which each node is what the intruder knows.
//!
//! Until a window opens, a node is an estimate. There are finitely many estimates and windows, and
//! equal diagrams are one handle, so the search ends. A node is followed by one signal at a time,
//! so that a promising child is taken up before its siblings are computed.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rustc_hash::FxHashMap;

use super::distance::Distances;
use super::problem::{Problem, Question};
use super::window::{Doubt, Window};
use crate::base::budget::{Budget, Limit, Meter};
use crate::base::property::UNBOUNDED;
use crate::diagram::Bdd;
use crate::model::Signal;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Order {
    /// The least doubt first, and among equals the newest.
    Guided,
    /// The same, but among equals the nearest to a secret first.
    Steered,
    BreadthFirst,
}

pub enum Conclusion {
    Opaque,
    Leak(Vec<Signal>),
}

#[derive(Clone, PartialEq, Eq, Hash)]
enum Knowledge {
    Estimate(Bdd),
    Window(Window),
}

impl Knowledge {
    fn real(&self) -> &Bdd {
        let (Self::Estimate(real) | Self::Window(Window { real, .. })) = self;
        real
    }
}

struct Node {
    knowledge: Knowledge,
    /// How many more signals may come before its window closes.
    signals_left: u64,
    parent: Option<(usize, Signal)>,
    length: usize,
    /// The signals that are still to be tried, last first. `None` until the node is taken up.
    untried: Option<Vec<Signal>>,
}

/// What follows from a node and a signal.
#[derive(Default)]
struct Children {
    is_leak: bool,
    nodes: Vec<(Knowledge, u64, Doubt)>,
}

/// The least comes first.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Rank {
    doubt: Doubt,
    distance: usize,
    age: i64,
    node: usize,
}

pub struct Search<'p> {
    problem: &'p Problem<'p>,
    pub order: Order,
    nodes: Vec<Node>,
    /// For each, the most signals that were left when it was met. Meeting it with no more finds nothing new.
    met: FxHashMap<Knowledge, u64>,
    queue: BinaryHeap<Reverse<Rank>>,
    /// Empty unless the search is steered.
    distances: Distances,
    /// The least of any node so far.
    pub least_doubt: Doubt,
    has_started: bool,
    sample: Sample,
    meter: Meter,
}

/// The states at the end of the first observation that the guided search could take no further.
enum Sample {
    Awaited,
    Ready(Window),
    Taken,
}

const BYTES_PER_NODE: usize = 2 * (size_of::<Node>() + size_of::<Knowledge>() + 48);

impl<'p> Search<'p> {
    pub fn new(problem: &'p Problem<'p>, order: Order, budget: &Budget) -> Self {
        Self {
            problem,
            order,
            nodes: Vec::new(),
            met: FxHashMap::default(),
            queue: BinaryHeap::new(),
            distances: Distances::default(),
            least_doubt: Doubt::Complete,
            has_started: false,
            sample: if order == Order::Guided { Sample::Awaited } else { Sample::Taken },
            meter: budget.meter(),
        }
    }

    /// No observation of up to this length is revealing.
    pub fn safe_length(&self) -> Option<usize> {
        match self.order {
            Order::Guided | Order::Steered => self.has_started.then_some(0),
            Order::BreadthFirst => self.queue.peek().map(|Reverse(rank)| self.nodes[rank.node].length),
        }
    }

    pub fn awaits_dead_end(&self) -> bool {
        matches!(self.sample, Sample::Awaited)
    }

    pub fn take_sample(&mut self) -> Option<Window> {
        let Sample::Ready(window) = &self.sample else { return None };
        let window = window.clone();
        self.sample = Sample::Taken;
        Some(window)
    }

    /// Goes on from where the last call failed, since nothing is changed until a step has succeeded.
    pub fn run(&mut self) -> Result<Conclusion, Limit> {
        if self.order == Order::Steered {
            self.distances.complete(self.problem)?;
        }
        if !self.has_started {
            let roots = self.roots()?;
            if roots.is_leak {
                return Ok(Conclusion::Leak(Vec::new()));
            }
            self.add(roots, None)?;
            self.has_started = true;
        }
        while let Some(&Reverse(Rank { node: index, .. })) = self.queue.peek() {
            self.meter.update(self.nodes.len() * BYTES_PER_NODE)?;
            let Some(signal) = self.next_signal(index)? else {
                self.finish(index);
                continue;
            };
            let children = self.children(&self.nodes[index], signal)?;
            if children.is_leak {
                return Ok(Conclusion::Leak(self.observation(index, signal)));
            }
            self.add(children, Some((index, signal)))?;
            if let Some(signals) = &mut self.nodes[index].untried {
                signals.pop();
            }
        }
        Ok(Conclusion::Opaque)
    }

    fn next_signal(&mut self, index: usize) -> Result<Option<Signal>, Limit> {
        let (problem, node) = (self.problem, &mut self.nodes[index]);
        problem.diagrams().spend(1)?;
        if node.untried.is_none() {
            let real = node.knowledge.real();
            let enabled = problem.diagrams().enabled(real, problem.transitions.signal_steps(&problem.encoding)?)?;
            node.untried = Some(enabled.into_iter().rev().map(Signal::new).collect());
        }
        Ok(node.untried.as_ref().and_then(|signals| signals.last().copied()))
    }

    fn finish(&mut self, index: usize) {
        self.queue.pop();
        let (awaits_dead_end, node) = (self.awaits_dead_end(), &mut self.nodes[index]);
        node.untried = Some(Vec::new());
        // A window that is about to close says nothing of what the intruder learns in the long run.
        if awaits_dead_end && node.signals_left == UNBOUNDED {
            self.sample = Sample::Ready(match &node.knowledge {
                Knowledge::Estimate(estimate) => Window { real: estimate.clone(), alibis: estimate.clone() },
                Knowledge::Window(window) => window.clone(),
            });
        }
    }

    fn roots(&self) -> Result<Children, Limit> {
        let (problem, mut roots) = (self.problem, Children::default());
        match problem.question {
            Question::Initial => self.offer(problem.weak_window(&problem.initial)?, UNBOUNDED, &mut roots)?,
            // A window that opens earlier has no more alibis, and this one never closes.
            Question::Strong(UNBOUNDED) => {
                self.offer(problem.strong_window(&problem.initial)?, UNBOUNDED, &mut roots)?
            }
            Question::Weak(_) | Question::Strong(_) => self.enter(&problem.initial, &mut roots)?,
        }
        Ok(roots)
    }

    fn children(&self, node: &Node, signal: Signal) -> Result<Children, Limit> {
        let mut children = Children::default();
        match &node.knowledge {
            Knowledge::Estimate(estimate) => self.enter(&self.problem.image(estimate, signal)?, &mut children)?,
            Knowledge::Window(window) => {
                let signals_left = if node.signals_left == UNBOUNDED { UNBOUNDED } else { node.signals_left - 1 };
                self.offer(self.problem.after(window, signal)?, signals_left, &mut children)?;
            }
        }
        Ok(children)
    }

    /// Adds the estimate of a step that enters these states, and the window that opens there.
    fn enter(&self, entered: &Bdd, children: &mut Children) -> Result<(), Limit> {
        let problem = self.problem;
        let estimate = problem.closure(entered)?;
        // A strong window depends on the states that were entered, so it opens at a known estimate too.
        if let Question::Strong(k) = problem.question {
            self.offer(problem.strong_window(entered)?, k, children)?;
        }
        let knowledge = Knowledge::Estimate(estimate.clone());
        if !self.is_new(&knowledge, UNBOUNDED) {
            return Ok(());
        }
        // Whatever is revealing about the present states is revealing for every K of either strength.
        let doubt = problem.doubt_about(&estimate)?;
        children.is_leak |= doubt == Doubt::None;
        children.nodes.insert(0, (knowledge, UNBOUNDED, doubt));
        match problem.question {
            Question::Weak(k @ 1..) => self.offer(problem.weak_window(&estimate)?, k, children),
            _ => Ok(()),
        }
    }

    fn offer(&self, window: Option<Window>, signals_left: u64, children: &mut Children) -> Result<(), Limit> {
        let Some(window) = window else { return Ok(()) };
        let knowledge = Knowledge::Window(window.clone());
        if self.is_new(&knowledge, signals_left) {
            let doubt = self.problem.doubt(&window)?;
            children.is_leak |= doubt == Doubt::None;
            if signals_left > 0 {
                children.nodes.push((knowledge, signals_left, doubt));
            }
        }
        Ok(())
    }

    fn is_new(&self, knowledge: &Knowledge, signals_left: u64) -> bool {
        self.met.get(knowledge).is_none_or(|&most| most < signals_left)
    }

    fn add(&mut self, children: Children, parent: Option<(usize, Signal)>) -> Result<(), Limit> {
        let distances = children.nodes.iter().map(|(knowledge, ..)| self.distances.of(self.problem, knowledge.real()));
        let distances = distances.collect::<Result<Vec<_>, _>>()?;
        let length = parent.map_or(0, |(parent, _)| self.nodes[parent].length + 1);
        self.meter.budget().count_sets(children.nodes.len());
        for ((knowledge, signals_left, doubt), distance) in children.nodes.into_iter().zip(distances) {
            let node = self.nodes.len();
            self.queue.push(Reverse(match self.order {
                // One of its signals leads nearer, so a node is not left for a child that is merely as near.
                Order::Steered if distance > 0 => Rank { doubt, distance, age: node as i64, node },
                Order::Guided | Order::Steered => Rank { doubt, distance, age: -(node as i64), node },
                Order::BreadthFirst => Rank { doubt: Doubt::Complete, distance, age: node as i64, node },
            }));
            self.least_doubt = self.least_doubt.min(doubt);
            self.met.insert(knowledge.clone(), signals_left);
            self.nodes.push(Node { knowledge, signals_left, parent, length, untried: None });
        }
        Ok(())
    }

    fn observation(&self, mut index: usize, last: Signal) -> Vec<Signal> {
        let mut observation = vec![last];
        while let Some((parent, signal)) = self.nodes[index].parent {
            observation.push(signal);
            index = parent;
        }
        observation.reverse();
        observation
    }
}
