//! Tries to prove opacity by simulation: every run is matched, move for move, by one that serves
//! as its alibi. That takes pairs of states where a search takes sets, so where it works, as with a
//! decoy built into a plant, it is much the quickest proof. Its failure says nothing.
//!
//! Pairs are made only as they are needed, and are believed until refuted. Invariant: each move of
//! a believed pair's real state is either waiting, or is answered by a believed pair. So when
//! nothing waits, the believed pairs are a simulation.

use std::collections::VecDeque;
use std::num::NonZeroU32;

use rustc_hash::FxHashMap;

use super::analysed::AnalysedGraph;
use super::goal::Goal;
use crate::automata::{Graph, Nfa, bits};
use crate::base::budget::{Budget, Limit, Meter, bytes_of};
use crate::base::property::Passage;
use crate::engine::proof::Proof;
use crate::model::StateId;

/// A simulation is promising while it matches each real state with only a few others, since it then
/// ends in linear time and memory. Such work is charged at a fraction, so that the searches, which on
/// a plant with a decoy take ten times the time and four times the memory, get few turns.
const FEW_ALIBIS: usize = 4;
const DISCOUNT: u64 = 64;

pub struct Simulation<'a> {
    graph: &'a Graph,
    before_secret: &'a [u64],
    passage: Passage,
    /// For each state, the signals that it can show, folded into one word.
    signals: Vec<u64>,
    numbers: FxHashMap<(StateId, StateId), u32>,
    pairs: Vec<Pair>,
    obligations: Vec<Obligation>,
    waiting: VecDeque<u32>,
    /// The real states that are in some pair, as a bitset, and their number.
    paired: Vec<u64>,
    paired_count: usize,
    work: u64,
    promising_work: u64,
    meter: Meter,
}

struct Pair {
    real: StateId,
    alibi: StateId,
    is_refuted: bool,
    /// The first of the obligations that this pair fulfils.
    dependents: Link,
}

/// A move of a real state that its alibi must answer, or an initial state that needs an alibi.
#[derive(Clone, Copy)]
struct Obligation {
    owner: Link,
    /// Which move, the observed ones first, or which initial state.
    index: u32,
    /// The answers that have been tried.
    tried: u32,
    next_dependent: Link,
}

/// The number of a pair or an obligation, or none, in half the room of an `Option<u32>`.
#[derive(Clone, Copy, Default)]
struct Link(Option<NonZeroU32>);

impl Link {
    fn to(number: u32) -> Self {
        Self(NonZeroU32::new(number + 1))
    }

    fn get(self) -> Option<u32> {
        self.0.map(|number| number.get() - 1)
    }
}

impl<'a> Simulation<'a> {
    pub fn new(analysed: &'a AnalysedGraph, goal: Goal, budget: &Budget) -> Self {
        let graph = &analysed.graph;
        let signals = |state| graph.observed(state).iter().fold(0, |all, edge| all | 1 << (edge.signal.index() % 64));
        let mut simulation = Self {
            graph,
            before_secret: analysed.before_secret(),
            passage: goal.window.passage(),
            signals: graph.states().map(signals).collect(),
            numbers: FxHashMap::default(),
            pairs: Vec::new(),
            obligations: Vec::new(),
            waiting: VecDeque::new(),
            paired: vec![0; bits::words_for(graph.len())],
            paired_count: 0,
            work: graph.size(),
            promising_work: 0,
            meter: budget.meter(),
        };
        simulation.add_obligations(Link::default(), graph.initial.len());
        simulation
    }

    fn add_obligations(&mut self, owner: Link, count: usize) {
        self.waiting.extend(self.obligations.len() as u32..(self.obligations.len() + count) as u32);
        self.obligations.extend((0..count as u32).map(|index| Obligation {
            owner,
            index,
            tried: 0,
            next_dependent: Link::default(),
        }));
    }

    /// A state as its own alibi fails at the first secret, so nothing is hoped of such a pair.
    fn is_promising(&self, obligation: u32) -> bool {
        let owner = self.obligations[obligation as usize].owner.get().map(|owner| &self.pairs[owner as usize]);
        owner.is_some_and(|owner| owner.real != owner.alibi) && self.pairs.len() <= FEW_ALIBIS * self.paired_count
    }

    /// Fails with [`Limit::Method`] once an initial state has no alibi left.
    fn step(&mut self, id: u32) -> Result<(), Limit> {
        let mut obligation = self.obligations[id as usize];
        self.work += 10;
        if obligation.owner.get().is_some_and(|owner| self.pairs[owner as usize].is_refuted) {
            return Ok(());
        }
        while let Some((real, alibi)) = self.next_answer(&mut obligation) {
            if real == alibi && !bits::contains(self.before_secret, real) {
                return Ok(());
            }
            let pair = self.pair(real, alibi);
            if !pair.is_refuted {
                self.obligations[id as usize] =
                    Obligation { next_dependent: std::mem::replace(&mut pair.dependents, Link::to(id)), ..obligation };
                return Ok(());
            }
        }
        let owner = obligation.owner.get().ok_or(Limit::Method)?;
        let owner = &mut self.pairs[owner as usize];
        owner.is_refuted = true;
        // These go to the front, so that no work is spent below a pair that is refuted already.
        let mut dependent = std::mem::take(&mut owner.dependents);
        while let Some(obligation) = dependent.get() {
            self.waiting.push_front(obligation);
            dependent = self.obligations[obligation as usize].next_dependent;
        }
        Ok(())
    }

    /// The next pair that could fulfil the obligation, and that is not plainly hopeless.
    fn next_answer(&mut self, obligation: &mut Obligation) -> Option<(StateId, StateId)> {
        let (graph, index) = (self.graph, obligation.index as usize);
        let owner = obligation.owner.get().map(|owner| &self.pairs[owner as usize]);
        loop {
            let tried = obligation.tried as usize;
            obligation.tried += 1;
            self.work += 3;
            let (real, alibi) = match owner.map(|owner| (owner, graph.observed.row(owner.real.index()))) {
                None => (graph.initial[index], self.initial_alibi(index, tried)?),
                Some((owner, edges)) if index < edges.len() => match *graph.observed(owner.alibi).get(tried)? {
                    answer if answer.signal == edges[index].signal => (edges[index].target, answer.target),
                    _ => continue,
                },
                // A hidden move is answered by one, or last of all by standing still.
                Some((owner, edges)) => {
                    let mut answers = graph.hidden.row(owner.alibi.index()).iter().chain([&owner.alibi]);
                    (graph.hidden(owner.real)[index - edges.len()], *answers.nth(tried)?)
                }
            };
            let must_be_public = self.passage == Passage::Public || graph.is_secret(real);
            if !(must_be_public && graph.is_secret(alibi))
                && self.signals[real.index()] & !self.signals[alibi.index()] == 0
            {
                return Some((real, alibi));
            }
        }
    }

    /// A state that can reach no secret is its own alibi at no cost. For any other that is the last resort.
    fn initial_alibi(&self, index: usize, tried: usize) -> Option<StateId> {
        let initial = &self.graph.initial;
        if !bits::contains(self.before_secret, initial[index]) || tried == initial.len() - 1 {
            return Some(initial[index]);
        }
        initial.get(tried + usize::from(tried >= index)).copied()
    }

    fn pair(&mut self, real: StateId, alibi: StateId) -> &mut Pair {
        self.work += 30;
        let fresh = self.pairs.len() as u32;
        let number = *self.numbers.entry((real, alibi)).or_insert(fresh);
        if number == fresh {
            self.paired_count += usize::from(!bits::contains(&self.paired, real));
            bits::insert(&mut self.paired, real);
            self.pairs.push(Pair { real, alibi, is_refuted: false, dependents: Link::default() });
            self.add_obligations(Link::to(number), self.graph.observed(real).len() + self.graph.hidden(real).len());
        }
        &mut self.pairs[number as usize]
    }

    /// Goes on until it has a proof, or its work has passed `until`.
    pub fn run(&mut self, until: u64) -> Result<Option<Proof>, Limit> {
        let work_before = self.work;
        while self.work <= until {
            let Some(obligation) = self.waiting.pop_front() else { return Ok(Some(Proof::ForwardSimulation)) };
            let (is_promising, before) = (self.is_promising(obligation), self.work);
            self.step(obligation)?;
            if is_promising {
                self.promising_work += self.work - before;
            }
        }
        if self.obligations.len() > u32::MAX as usize / 2 {
            return Err(Limit::Method);
        }
        self.meter.budget().spend(self.work - work_before)?;
        let tables = 13 * self.numbers.capacity() + 4 * self.waiting.capacity();
        self.meter
            .update(tables + bytes_of(&self.signals) + bytes_of(&self.pairs) + bytes_of(&self.obligations))
            .map(|()| None)
    }

    pub fn work(&self) -> u64 {
        self.work
    }

    pub fn charged_work(&self) -> u64 {
        self.work - self.promising_work + self.promising_work / DISCOUNT
    }
}
