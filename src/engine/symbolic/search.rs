//! A search over observations, in which each node is what the intruder knows.
//!
//! Until a window opens, a node is an estimate. There are finitely many estimates and windows, and
//! equal diagrams are one handle, so the search ends. A node is followed by one signal at a time,
//! so that a promising child is taken up before its siblings are computed.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::fmt;

use rustc_hash::FxHashMap;

use super::distance::Distances;
use super::problem::{Problem, Question};
use super::window::{Doubt, Window};
use crate::base::budget::{Budget, Limit, Meter};
use crate::base::property::UNBOUNDED;
use crate::diagram::Bdd;
use crate::engine::answer::{Conclusion, Leak, Technique};
use crate::engine::proof::Proof;
use crate::model::Signal;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Order {
    /// The least doubt first, and among equals the newest.
    Guided,
    /// The same, but among equals the nearest to a secret first.
    Steered,
    /// The same, but among equals the most biased first, and only once all its siblings are known.
    Greedy,
    BreadthFirst,
    /// Breadth first, without the deferred conditions on the initial states. That adds alibis, so what it reveals is
    /// a leak if the observation can occur at all. It proves nothing.
    Unconstrained,
}

impl fmt::Display for Order {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(match self {
            Self::Guided => "guided",
            Self::Steered => "steered",
            Self::Greedy => "greedy",
            Self::BreadthFirst => "breadth-first",
            Self::Unconstrained => "unconstrained",
        })
    }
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

struct Observation {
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
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Rank {
    doubt: Doubt,
    /// From a secret if the search is steered, and minus the bias if it is greedy.
    distance: i64,
    age: i64,
    node: usize,
}

pub struct EstimateSearch<'p> {
    problem: &'p Problem<'p>,
    pub order: Order,
    nodes: Vec<Observation>,
    /// For each, the most signals that were left when it was met. Meeting it with no more finds nothing new.
    met: FxHashMap<Knowledge, u64>,
    queue: BinaryHeap<Reverse<Rank>>,
    /// Empty unless the search is steered.
    distances: Distances,
    /// The node whose signals are being tried. It is out of the queue.
    current: Option<Rank>,
    /// The least of any node so far, and whether that has fallen since it was last asked.
    least_doubt: Doubt,
    has_less_doubt: bool,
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

const BYTES_PER_NODE: usize = 2 * (size_of::<Observation>() + size_of::<Knowledge>() + 48);

impl<'p> EstimateSearch<'p> {
    pub fn new(problem: &'p Problem<'p>, order: Order, budget: &Budget) -> Self {
        Self {
            problem,
            order,
            nodes: Vec::new(),
            met: FxHashMap::default(),
            queue: BinaryHeap::new(),
            distances: Distances::default(),
            current: None,
            least_doubt: Doubt::Complete,
            has_less_doubt: false,
            has_started: false,
            sample: if order == Order::Guided { Sample::Awaited } else { Sample::Taken },
            meter: budget.meter(),
        }
    }

    /// No observation of up to this length is revealing.
    pub fn safe_length(&self) -> Option<usize> {
        match self.order {
            Order::Guided | Order::Steered | Order::Greedy => self.has_started.then_some(0),
            Order::BreadthFirst => {
                self.current.or(self.queue.peek().map(|it| it.0)).map(|it| self.nodes[it.node].length)
            }
            Order::Unconstrained => None,
        }
    }

    pub fn technique(&self) -> Technique {
        match self.order {
            Order::Guided | Order::Steered | Order::Greedy => Technique::GuidedSearch,
            Order::BreadthFirst | Order::Unconstrained => Technique::BreadthFirstSearch,
        }
    }

    /// Whether the guided search has come closer to a leak than ever since it was last asked, and has met no dead end.
    pub fn has_closed_in(&mut self) -> bool {
        std::mem::take(&mut self.has_less_doubt) && matches!(self.sample, Sample::Awaited)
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
                return Ok(Conclusion::Leak(Leak { observation: Vec::new(), is_shortest: true }));
            }
            self.add(roots, None)?;
            self.has_started = true;
        }
        while let Some(rank) = self.current.or_else(|| self.queue.pop().map(|it| it.0)) {
            self.current = Some(rank);
            self.meter.update(self.nodes.len() * BYTES_PER_NODE)?;
            let Some(signal) = self.next_signal(rank.node)? else {
                self.finish(rank.node);
                continue;
            };
            let children = self.children(&self.nodes[rank.node], signal)?;
            if children.is_leak {
                let observation = self.observation(rank.node, signal);
                let is_shortest = self.safe_length().is_some_and(|safe| observation.len() == safe + 1);
                return Ok(Conclusion::Leak(Leak { observation, is_shortest }));
            }
            self.add(children, Some((rank, signal)))?;
            if let Some(signals) = &mut self.nodes[rank.node].untried {
                signals.pop();
            }
            if matches!(self.order, Order::Guided | Order::Steered) {
                self.queue.extend(self.current.take().map(Reverse));
            }
        }
        if self.order == Order::Unconstrained {
            Err(Limit::Method)
        } else {
            Ok(Conclusion::Opaque(Proof::AllEstimates))
        }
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
        self.current = None;
        let node = &mut self.nodes[index];
        node.untried = Some(Vec::new());
        // A window that is about to close says nothing of what the intruder learns in the long run.
        if matches!(self.sample, Sample::Awaited) && node.signals_left == UNBOUNDED {
            self.sample = Sample::Ready(match &node.knowledge {
                Knowledge::Estimate(estimate) => Window { real: estimate.clone(), alibis: estimate.clone() },
                Knowledge::Window(window) => window.clone(),
            });
        }
    }

    fn roots(&self) -> Result<Children, Limit> {
        let (problem, mut roots) = (self.problem, Children::default());
        let initial = if self.order == Order::Unconstrained { &problem.start.states } else { problem.initial()? };
        match problem.question {
            Question::Initial => self.offer(problem.weak_window(initial)?, UNBOUNDED, &mut roots)?,
            Question::Noninterference => self.offer(problem.first_window()?, UNBOUNDED, &mut roots)?,
            // A window that opens earlier has no more alibis, and this one never closes.
            Question::Strong(UNBOUNDED) => self.offer(problem.strong_window(initial)?, UNBOUNDED, &mut roots)?,
            Question::Weak(_) | Question::Strong(_) => self.enter(initial, &mut roots)?,
        }
        Ok(roots)
    }

    fn children(&self, node: &Observation, signal: Signal) -> Result<Children, Limit> {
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
        children.is_leak |= doubt == Doubt::None && self.can_occur(&estimate)?;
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
            children.is_leak |= doubt == Doubt::None && self.can_occur(&window.real)?;
            if signals_left > 0 {
                children.nodes.push((knowledge, signals_left, doubt));
            }
        }
        Ok(())
    }

    fn can_occur(&self, real: &Bdd) -> Result<bool, Limit> {
        let Problem { encoding, start, .. } = self.problem;
        Ok(self.order != Order::Unconstrained || !start.some_in(&encoding.diagrams, real, |_| false)?.is_false())
    }

    fn is_new(&self, knowledge: &Knowledge, signals_left: u64) -> bool {
        self.met.get(knowledge).is_none_or(|&most| most < signals_left)
    }

    fn add(&mut self, children: Children, parent: Option<(Rank, Signal)>) -> Result<(), Limit> {
        let distance = |(knowledge, ..): &(Knowledge, _, _)| match self.order {
            Order::Greedy => Ok(-self.problem.bias(knowledge.real())?),
            _ => Ok(self.distances.of(self.problem, knowledge.real())? as i64),
        };
        let distances = children.nodes.iter().map(distance).collect::<Result<Vec<_>, Limit>>()?;
        let (earlier_doubt, parent) =
            (parent.map(|(rank, _)| rank.doubt), parent.map(|(rank, signal)| (rank.node, signal)));
        let length = parent.map_or(0, |(parent, _)| self.nodes[parent].length + 1);
        self.meter.budget().count_sets(children.nodes.len());
        for ((knowledge, signals_left, doubt), distance) in children.nodes.into_iter().zip(distances) {
            let node = self.nodes.len();
            self.queue.push(Reverse(match self.order {
                // One of its signals leads nearer, so a node is not left for a child that is merely as near.
                Order::Steered if distance > 0 => Rank { doubt, distance, age: node as i64, node },
                // What the intruder has learnt is not lost in a step at which nothing is secret.
                Order::Greedy if doubt == Doubt::Complete => {
                    Rank { doubt: earlier_doubt.unwrap_or(doubt), distance, age: -(node as i64), node }
                }
                Order::Guided | Order::Steered | Order::Greedy => Rank { doubt, distance, age: -(node as i64), node },
                Order::BreadthFirst | Order::Unconstrained => {
                    Rank { doubt: Doubt::Complete, distance, age: node as i64, node }
                }
            }));
            self.has_less_doubt |= doubt < self.least_doubt;
            self.least_doubt = self.least_doubt.min(doubt);
            self.met.insert(knowledge.clone(), signals_left);
            self.nodes.push(Observation { knowledge, signals_left, parent, length, untried: None });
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
