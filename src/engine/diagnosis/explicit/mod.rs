//! Visits the pairs one by one: breadth first up to the fault, and depth first after it, which finds a cycle as soon as
//! it closes and otherwise gives each pair its delay. No edge is kept.

mod twin_plant;

use std::collections::VecDeque;
use std::collections::hash_map::Entry;

use rustc_hash::FxHashMap;

use self::twin_plant::{Edge, Pair, TwinPlant, shortest_path};
use super::Finding;
use crate::base::budget::{Budget, Limit, Meter, bytes_of};
use crate::model::{Deadline, DiagnosabilityCheck, Model};

pub fn decide(model: &Model, check: &DiagnosabilityCheck, budget: &Budget) -> Result<Finding, Limit> {
    let (mut plant, mut meter) = (TwinPlant::new(model, check, budget)?, budget.meter());
    let initial = plant.initial(&mut meter)?;
    let mut search = PairSearch { plant, initial, delays: FxHashMap::default(), meter: budget.meter() };
    let (least_k, (start, edges)) = match (search.run()?, check.deadline) {
        (Doubt::EndsBefore(least_k), Deadline::Within(k)) if k < least_k => (Some(least_k), search.path_past(k)?),
        (Doubt::EndsBefore(least_k), _) => return Ok(Finding { least_k: Some(least_k), doubt: None }),
        (Doubt::Deadlock, _) => (None, search.path_to_deadlock()?),
        (Doubt::Cycle(pair), _) => (None, search.lasso_through(pair)?),
    };
    Ok(Finding { least_k, doubt: Some(search.plant.runs(start, &edges)?) })
}

enum Doubt {
    /// The observer is sure once it has seen this many signals after the fault.
    EndsBefore(u64),
    Deadlock,
    Cycle(Pair),
}

struct PairSearch<'m> {
    plant: TwinPlant<'m>,
    initial: Vec<Pair>,
    /// The pairs that have been met. A faulty one has the most signals that can follow in doubt, or else [`ON_STACK`].
    delays: FxHashMap<Pair, u32>,
    meter: Meter,
}

const ON_STACK: u32 = u32::MAX;

/// A search for a short witness keeps to the pairs that have been met, once it has looked at this many.
const PAIRS_FOR_A_SHORT_WITNESS: usize = 1 << 14;

/// A faulty pair whose edges are being followed.
struct Visit {
    pair: Pair,
    is_entered_by_signal: bool,
    /// Its edges that are still to be followed lie from here on, in a list that all visits share.
    first_edge: usize,
    delay: u32,
}

type PairPath = (Pair, Vec<Edge<Pair>>);

impl PairSearch<'_> {
    fn run(&mut self) -> Result<Doubt, Limit> {
        let mut edges: Vec<Edge<Pair>> = self.initial.iter().map(|&pair| (None, pair)).collect();
        let (mut queue, mut least_k) = (VecDeque::new(), 0);
        loop {
            for (_, pair) in edges.drain(..) {
                if !pair.is_faulty {
                    if self.delays.insert(pair, 0).is_none() {
                        queue.push_back(pair);
                    }
                } else if !self.delays.contains_key(&pair) {
                    match self.after_fault(pair)? {
                        Doubt::EndsBefore(k) => least_k = k.max(least_k),
                        endless => return Ok(endless),
                    }
                }
            }
            let Some(pair) = queue.pop_front() else { return Ok(Doubt::EndsBefore(least_k)) };
            self.plant.add_edges(pair, &mut edges)?;
            self.charge(queue.capacity() * size_of::<Pair>())?;
        }
    }

    /// Gives a delay to all that a new faulty pair leads to.
    fn after_fault(&mut self, first: Pair) -> Result<Doubt, Limit> {
        let (mut stack, mut edges) = (Vec::<Visit>::new(), vec![(None, first)]);
        loop {
            let delay = if let Some(done) = stack.pop_if(|visit| visit.first_edge == edges.len()) {
                self.delays.insert(done.pair, done.delay);
                done.delay + u32::from(done.is_entered_by_signal)
            } else {
                let (shown, pair) = edges.pop().expect("the last visit has an edge left");
                match self.delays.entry(pair) {
                    Entry::Occupied(known) if *known.get() == ON_STACK => return Ok(Doubt::Cycle(pair)),
                    Entry::Occupied(known) => known.get() + u32::from(shown.is_some()),
                    Entry::Vacant(new) => {
                        new.insert(ON_STACK);
                        if self.plant.is_deadlock(pair)? {
                            return Ok(Doubt::Deadlock);
                        }
                        let first_edge = edges.len();
                        stack.push(Visit { pair, is_entered_by_signal: shown.is_some(), first_edge, delay: 0 });
                        self.plant.add_edges(pair, &mut edges)?;
                        edges[first_edge..].reverse();
                        self.charge(bytes_of(&stack) + bytes_of(&edges))?;
                        continue;
                    }
                }
            };
            match stack.last_mut() {
                Some(visit) => visit.delay = visit.delay.max(delay),
                None => return Ok(Doubt::EndsBefore(u64::from(delay) + 1)),
            }
        }
    }

    fn charge(&mut self, other_bytes: usize) -> Result<(), Limit> {
        let bytes = self.delays.capacity() * (size_of::<(Pair, u32)>() + 3) + other_bytes;
        self.meter.track(bytes.max(self.meter.bytes()))
    }

    /// `is_goal` is given a pair with its edges.
    fn path(
        &mut self,
        from: Option<Pair>,
        is_goal: impl Fn(&mut Self, Pair, &[Edge<Pair>]) -> Result<bool, Limit>,
    ) -> Result<PairPath, Limit> {
        let (starts, mut visited) = (from.map_or_else(|| self.initial.clone(), |pair| vec![pair]), 0);
        shortest_path(&starts, self.meter.budget().meter(), |pair, edges| {
            visited += 1;
            if visited > PAIRS_FOR_A_SHORT_WITNESS && !self.delays.contains_key(&pair) {
                return Ok(false);
            }
            self.plant.add_edges(pair, edges)?;
            is_goal(self, pair, edges)
        })
    }

    fn path_to_deadlock(&mut self) -> Result<PairPath, Limit> {
        self.path(None, |search, pair, _| Ok(pair.is_faulty && search.plant.is_deadlock(pair)?))
    }

    fn lasso_through(&mut self, knot: Pair) -> Result<PairPath, Limit> {
        let (start, mut path) = self.path(None, |_, pair, _| Ok(pair == knot))?;
        path.extend(self.path(Some(knot), |_, _, edges| Ok(edges.iter().any(|&(_, target)| target == knot)))?.1);
        let mut edges = Vec::new();
        self.plant.add_edges(path.last().map_or(start, |&(_, pair)| pair), &mut edges)?;
        path.extend(edges.into_iter().find(|&(_, target)| target == knot));
        Ok((start, path))
    }

    /// A path with `signals` after its fault. Every faulty pair has its delay by now.
    fn path_past(&mut self, mut signals: u64) -> Result<PairPath, Limit> {
        let (start, mut path) =
            self.path(None, |search, pair, _| Ok(pair.is_faulty && u64::from(search.delays[&pair]) >= signals))?;
        while signals > 0 {
            let mut edges = Vec::new();
            self.plant.add_edges(path.last().map_or(start, |&(_, pair)| pair), &mut edges)?;
            edges.retain(|(shown, pair)| u64::from(self.delays[pair]) + u64::from(shown.is_some()) >= signals);
            let edge = edges.into_iter().min_by_key(|(shown, _)| shown.is_none()).expect("an edge gives the delay");
            signals -= u64::from(edge.0.is_some());
            path.push(edge);
        }
        Ok((start, path))
    }
}
