//! The twin plant over numbered states.
//!
//! The alibi moves only when the real run shows a signal, and then makes its hidden moves and one with that signal in
//! one go. So every edge is a move of the real run, and every cycle is an infinite run.

use std::hash::Hash;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::base::budget::{Budget, Limit, Meter, bytes_of};
use crate::base::rows::LazyRows;
use crate::model::{DiagnosabilityCheck, Model, Signal, StateId, System, View};
use crate::witness::diagnosis::{TwinPath, TwinStep};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Pair {
    pub real: StateId,
    pub alibi: StateId,
    /// Whether the real run has been through the fault. The alibi never has.
    pub is_faulty: bool,
}

/// What a move shows, and where it leads.
pub type Edge<Node> = (Option<Signal>, Node);

pub struct TwinPlant<'m> {
    /// Its secret is the fault.
    system: System<'m>,
    is_fault: Vec<Option<bool>>,
    work_per_test: u64,
    /// For each state, sorted: the signals that an alibi can show next, with where that leaves it.
    answers: LazyRows<(Signal, StateId)>,
    meter: Meter,
}

/// For making a pair and looking it up.
const WORK_PER_EDGE: u64 = 5;

impl<'m> TwinPlant<'m> {
    pub fn new(model: &'m Model, check: &DiagnosabilityCheck, budget: &Budget) -> Result<Self, Limit> {
        let mut system = System::new(model, View { intruder: check.observer, ..View::default() }, budget)?;
        system.set_secret(&check.fault.or_false());
        let work_per_test = check.fault.reads().len() as u64;
        Ok(Self { system, is_fault: Vec::new(), work_per_test, answers: LazyRows::default(), meter: budget.meter() })
    }

    #[inline]
    fn is_fault(&mut self, state: StateId) -> Result<bool, Limit> {
        if let Some(&Some(known)) = self.is_fault.get(state.index()) {
            return Ok(known);
        }
        self.meter.budget().spend(self.work_per_test)?;
        self.is_fault.resize(self.system.len(), None);
        Ok(*self.is_fault[state.index()].insert(self.system.is_secret(state)))
    }

    pub fn initial(&mut self, meter: &mut Meter) -> Result<Vec<Pair>, Limit> {
        let (starts, mut alibis, mut pairs) = (self.system.initial().to_vec(), Vec::new(), Vec::new());
        for &state in &starts {
            alibis.extend((!self.is_fault(state)?).then_some(state));
        }
        for real in starts {
            meter.budget().spend(WORK_PER_EDGE * alibis.len() as u64)?;
            meter.grow(alibis.len() * size_of::<(Pair, Edge<Pair>)>())?;
            let is_faulty = self.is_fault(real)?;
            pairs.extend(alibis.iter().map(|&alibi| Pair { real, alibi, is_faulty }));
        }
        Ok(pairs)
    }

    pub fn is_deadlock(&mut self, pair: Pair) -> Result<bool, Limit> {
        self.system.explore(pair.real)?;
        Ok(self.system.moves(pair.real).is_empty())
    }

    pub fn add_edges(&mut self, pair: Pair, edges: &mut Vec<Edge<Pair>>) -> Result<(), Limit> {
        self.system.explore(pair.real)?;
        self.find_answers(pair.alibi)?;
        let before = edges.len();
        for index in 0..self.system.moves(pair.real).len() {
            let step = self.system.moves(pair.real)[index];
            let next = Pair { real: step.target, is_faulty: pair.is_faulty || self.is_fault(step.target)?, ..pair };
            let Some(signal) = self.system.signal(step.event) else {
                edges.push((None, next));
                continue;
            };
            let answers = self.answers.row(pair.alibi.index());
            let fitting = answers[answers.partition_point(|&(own, _)| own < signal)..].iter();
            for &(_, alibi) in fitting.take_while(|&&(own, _)| own == signal) {
                edges.push((Some(signal), Pair { alibi, ..next }));
            }
        }
        let tried = self.system.moves(pair.real).len();
        self.meter.budget().spend(tried as u64 + WORK_PER_EDGE * (1 + edges.len() - before) as u64)
    }

    fn find_answers(&mut self, state: StateId) -> Result<(), Limit> {
        if self.answers.has(state.index()) {
            return Ok(());
        }
        let (mut waiting, mut reached) = (vec![state], FxHashSet::default());
        let (mut edges, mut answers) = (Vec::new(), Vec::new());
        while let Some(source) = waiting.pop() {
            self.add_faultless_moves(source, &mut edges)?;
            for (shown, target) in edges.drain(..) {
                match shown {
                    Some(signal) => answers.push((signal, target)),
                    None if reached.insert(target) => waiting.push(target),
                    None => {}
                }
            }
        }
        answers.sort_unstable();
        answers.dedup();
        self.answers.insert(state.index(), answers);
        self.meter.track(self.answers.bytes() + bytes_of(&self.is_fault))
    }

    fn add_faultless_moves(&mut self, source: StateId, edges: &mut Vec<Edge<StateId>>) -> Result<(), Limit> {
        self.system.explore(source)?;
        let moves = self.system.moves(source).len();
        for index in 0..moves {
            let step = self.system.moves(source)[index];
            if !self.is_fault(step.target)? {
                edges.push((self.system.signal(step.event), step.target));
            }
        }
        self.meter.budget().spend(WORK_PER_EDGE * (1 + moves as u64))
    }

    /// The two runs of a path, with the alibi's hidden moves put back.
    pub fn runs(&mut self, start: Pair, edges: &[Edge<Pair>]) -> Result<TwinPath, Limit> {
        let mut path = TwinPath::new(self.system.state(start.real), self.system.state(start.alibi));
        let (mut meter, mut alibi) = (self.meter.budget().meter(), start.alibi);
        for &(shown, pair) in edges {
            let real = self.system.state(pair.real);
            let Some(signal) = shown else {
                path.push(TwinStep::Real(real), &mut meter)?;
                continue;
            };
            for state in self.hidden_moves_before(alibi, (shown, pair.alibi))? {
                path.push(TwinStep::Alibi(self.system.state(state)), &mut meter)?;
            }
            alibi = pair.alibi;
            path.push(TwinStep::Both(signal, real, self.system.state(alibi)), &mut meter)?;
        }
        Ok(path)
    }

    /// The states that an alibi passes unseen before it makes this move.
    fn hidden_moves_before(&mut self, alibi: StateId, last: Edge<StateId>) -> Result<Vec<StateId>, Limit> {
        let meter = self.meter.budget().meter();
        let (_, edges) = shortest_path(&[alibi], meter, |state, edges| {
            self.add_faultless_moves(state, edges)?;
            let is_goal = edges.contains(&last);
            edges.retain(|(shown, _)| shown.is_none());
            Ok(is_goal)
        })?;
        Ok(edges.into_iter().map(|(_, state)| state).collect())
    }
}

/// Breadth first. `visit` adds a node's edges to an empty list, and says whether it is a goal. One must be in reach.
pub fn shortest_path<Node: Copy + Eq + Hash>(
    starts: &[Node],
    mut meter: Meter,
    mut visit: impl FnMut(Node, &mut Vec<Edge<Node>>) -> Result<bool, Limit>,
) -> Result<(Node, Vec<Edge<Node>>), Limit> {
    let mut parents: FxHashMap<Node, Option<Edge<Node>>> = starts.iter().map(|&start| (start, None)).collect();
    let (mut queue, mut edges, mut next) = (starts.to_vec(), Vec::new(), 0);
    while !visit(*queue.get(next).expect("a path leads to a goal"), &mut edges)? {
        let source = queue[next];
        for (shown, target) in edges.drain(..) {
            parents.entry(target).or_insert_with(|| {
                queue.push(target);
                Some((shown, source))
            });
        }
        meter.track(bytes_of(&queue) + parents.capacity() * size_of::<(Node, Edge<Node>)>())?;
        next += 1;
    }
    let (mut node, mut path) = (queue[next], Vec::new());
    while let Some((shown, source)) = parents[&node] {
        path.push((shown, std::mem::replace(&mut node, source)));
    }
    path.reverse();
    Ok((node, path))
}
