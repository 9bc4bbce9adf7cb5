//! Two searches that meet where the window opens: one forwards up to it, one backwards down to it.
//!
//! Each side then only estimates states, which is often far cheaper than carrying alibis across.
//! A leak is a forward pair and a backward pair that share a real state and no alibi.
//!
//! Invariant: every pair that either side has kept has been held against every one of the other's.

use super::atlas::Atlas;
use super::backward::Backward;
use super::forward::Forward;
use super::goal::{Bound, Ending, Goal, Window};
use super::graph::Graph;
use super::race::Racer;
use super::search::{Course, NodeId, Order, Phase, Search, Step};
use super::sets::SetId;
use crate::budget::{Budget, Limit};

pub struct TwoWay<'a> {
    forward: Side<'a, Forward<'a>>,
    backward: Side<'a, Backward<'a>>,
}

struct Side<'a, C> {
    search: Search<C>,
    graph: &'a Graph,
    kept: Vec<Kept>,
    is_exhausted: bool,
}

#[derive(Clone, Copy)]
struct Kept {
    node: NodeId,
    real: SetId,
    alibis: SetId,
}

impl<'a> TwoWay<'a> {
    pub fn new(atlas: &'a Atlas, goal: Goal, budget: &Budget) -> Self {
        let window = if goal.window == Window::Whole { Window::Strong } else { goal.window };
        let forward = Forward::new(window, Some(atlas.upstream()));
        let backward = Backward::new(window, atlas.reversed(), atlas.downstream()).inside_only();
        Self {
            forward: Side::new(forward, &atlas.graph, Bound::Exact(0), budget),
            backward: Side::new(backward, atlas.reversed(), goal.bound, budget),
        }
    }

    fn step(&mut self) -> Result<Option<Ending>, Limit> {
        let (forward, backward) = (&mut self.forward, &mut self.backward);
        if backward.is_exhausted || !forward.is_exhausted && forward.search.work() <= backward.search.work() {
            forward.step(backward)
        } else {
            backward.step(forward)
        }
    }
}

impl<'a, C: Course> Side<'a, C> {
    fn new(course: C, graph: &'a Graph, bound: Bound, budget: &Budget) -> Self {
        Self {
            search: Search::new(course, &graph, bound, Order::SmallestFirst, budget),
            graph,
            kept: Vec::new(),
            is_exhausted: false,
        }
    }

    fn step<D: Course>(&mut self, other: &Side<D>) -> Result<Option<Ending>, Limit> {
        Ok(match self.search.step(&mut self.graph)? {
            Step::Ended(Ending::Opaque) => {
                self.is_exhausted = true;
                (other.is_exhausted || self.kept.is_empty()).then_some(Ending::Opaque)
            }
            Step::Ended(ending) => Some(ending),
            Step::Kept(node) if self.search.pair(node).phase == Phase::Inside => self.meet(node, other),
            Step::Kept(_) | Step::Dropped => None,
        })
    }

    fn meet<D: Course>(&mut self, node: NodeId, other: &Side<D>) -> Option<Ending> {
        let mine = Kept { node, real: self.search.intern_real(), alibis: self.search.pair(node).alibis };
        self.kept.push(mine);
        self.search.subsets.work += 5 * other.kept.len() as u64;
        let (ours, theirs) = (&self.search.subsets.store, &other.search.subsets.store);
        let (real, alibis) = (ours.get(mine.real), ours.get(mine.alibis));
        let found = other
            .kept
            .iter()
            .find(|kept| !alibis.intersects(theirs.get(kept.alibis)) && real.intersects(theirs.get(kept.real)))?;
        let halves = [self.search.observation(node), other.search.observation(found.node)];
        let [first, second] = if C::IS_FORWARD { [0, 1] } else { [1, 0] };
        Some(Ending::Leak([&halves[first][..], &halves[second][..]].concat()))
    }
}

impl Racer for TwoWay<'_> {
    fn run(&mut self, until: u64) -> Result<Option<Ending>, Limit> {
        let mut ending = None;
        while ending.is_none() && self.work() <= until {
            ending = self.step()?;
        }
        let within_budget = self.forward.search.account().and(self.backward.search.account());
        if ending.is_some() { Ok(ending) } else { within_budget.map(|()| None) }
    }

    fn work(&self) -> u64 {
        self.forward.search.work() + self.backward.search.work()
    }

    fn bytes(&self) -> usize {
        self.forward.search.bytes() + self.backward.search.bytes()
    }
}
