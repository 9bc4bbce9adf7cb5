//! The search of a whole graph: its strategies race each other, and the reductions that may make it smaller.

use std::fmt;
use std::sync::Arc;

use super::analysed::AnalysedGraph;
use super::bisimulation::{self, Bisimulation};
use super::contender::Contender;
use super::goal::{Goal, Progress};
use super::strategy::{HEAD_START, Strategy};
use crate::base::budget::{Budget, Limit};
use crate::engine::answer::Stop;
use crate::engine::schedule::{Method, Schedule};

/// Each reduction is tried once, and takes effect when the search has cost the graph's size times this number.
/// So it adds only a share to what the search has cost anyway.
const REDUCTIONS: [(Bisimulation, u64); 3] =
    [(Bisimulation::Backward, 4), (Bisimulation::Forward, 100), (Bisimulation::Backward, 400)];

/// Breadth-first work costs sixteenfold, and only two searches do it where otherwise six run. At this
/// factor they have together taken about as long as the reduction will.
const LATER_IF_BREADTH_FIRST: u64 = 32;

pub struct BuiltGraph {
    pub analysed: Arc<AnalysedGraph>,
    /// Before any reduction.
    pub first_size: u64,
    next_reduction: usize,
}

impl BuiltGraph {
    pub fn new(analysed: Arc<AnalysedGraph>) -> Self {
        Self { first_size: analysed.graph.size(), analysed, next_reduction: 0 }
    }

    pub fn search(
        &mut self,
        goal: Goal,
        strategies: &[Strategy],
        threads: usize,
        budget: &Budget,
    ) -> Result<Progress, Stop> {
        let delay = if strategies == Strategy::SHORTEST { LATER_IF_BREADTH_FIRST } else { 1 };
        let mut last_reduction = None;
        loop {
            let analysed = &*self.analysed;
            let due = |number: usize| HEAD_START + delay * REDUCTIONS[number].1 * analysed.graph.size();
            let mut schedule = Schedule::<dyn Method<Answer = Progress> + Send>::new(budget);
            for number in self.next_reduction..REDUCTIONS.len() {
                // Its result counts only when it is due, so an early start on a spare thread changes no answer.
                let has_spare_thread = threads > 1 && !budget.is_rationed();
                let starts_early = has_spare_thread && number == 0 && delay == 1 && analysed.is_middling();
                let cost = if starts_early { 0 } else { due(number) };
                schedule.add(Box::new(Reduction { number, analysed, budget, cost, due: due(number) }));
            }
            for &strategy in strategies {
                let handicap = last_reduction.filter(|&(kind, _)| !helps(kind, strategy)).map_or(0, |(_, due)| 2 * due);
                schedule.add(Box::new(Contender::new(strategy, analysed, goal, handicap, budget)));
            }
            // Most small graphs are settled by the time that each strategy has had a turn.
            let turns_alone = if analysed.is_small() { strategies.len() } else { 0 };
            match schedule.run_on_threads(threads, turns_alone)? {
                Progress::Reduced(number, smaller) => {
                    last_reduction = Some((REDUCTIONS[number].0, due(number)));
                    (self.analysed, self.next_reduction) = (smaller.into(), number + 1);
                }
                progress => return Ok(progress),
            }
        }
    }
}

/// Whether the strategy can now end much sooner. States with the same past were already in the same sets of a
/// forward search, so that has to redo all its work, and likewise a backward search with states of the same future.
fn helps(reduction: Bisimulation, strategy: Strategy) -> bool {
    match reduction {
        Bisimulation::Backward => matches!(strategy, Strategy::Backward(_)),
        Bisimulation::Forward => !matches!(strategy, Strategy::Backward(_)),
    }
}

struct Reduction<'a> {
    number: usize,
    analysed: &'a AnalysedGraph,
    budget: &'a Budget,
    cost: u64,
    due: u64,
}

impl Method for Reduction<'_> {
    type Answer = Progress;

    fn take_turn(&mut self) -> Result<Option<Progress>, Limit> {
        self.cost = self.due;
        let smaller = bisimulation::reduce(self.analysed, REDUCTIONS[self.number].0, self.budget)?;
        Ok(Some(Progress::Reduced(self.number, smaller.into())))
    }

    fn cost(&self) -> u64 {
        self.cost
    }

    fn has_witness(&self, _: &Progress) -> bool {
        true
    }
}

impl fmt::Display for Reduction<'_> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let shared = if let Bisimulation::Forward = REDUCTIONS[self.number].0 { "future" } else { "past" };
        write!(f, "merging states with the same {shared}")
    }
}
