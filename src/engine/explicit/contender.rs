//! One strategy at work on a whole graph.

use std::fmt;

use super::analysed::AnalysedGraph;
use super::backward::Backward;
use super::counting;
use super::forward::Forward;
use super::goal::{Ending, Goal, Progress};
use super::search::{AntichainSearch, Order};
use super::simulation::Simulation;
use super::strategy::{HEAD_START, Strategy, TURN};
use crate::base::budget::{Budget, Limit};
use crate::engine::answer::{Conclusion, Stop};
use crate::engine::proof::Proof;
use crate::engine::schedule::Method;

pub struct Contender<'a> {
    strategy: Strategy,
    analysed: &'a AnalysedGraph,
    goal: Goal,
    budget: Budget,
    /// Added to its cost.
    handicap: u64,
    /// About the work of its first step. It is charged that in advance, so it starts late if that is much.
    least_work: u64,
    /// Whether its last turn was charged at a fraction.
    is_discounted: bool,
    procedure: Procedure<'a>,
}

enum Procedure<'a> {
    Unstarted,
    Forward(AntichainSearch<Forward<'a>>),
    Backward(AntichainSearch<Backward<'a>>),
    Simulation(Simulation<'a>),
}

impl<'a> Contender<'a> {
    pub fn new(strategy: Strategy, analysed: &'a AnalysedGraph, goal: Goal, handicap: u64, budget: &Budget) -> Self {
        const WORK_PER_MOVE: u64 = 8;
        let graph = &analysed.graph;
        let least_work = match strategy {
            Strategy::Forward(_) => {
                WORK_PER_MOVE * graph.initial.iter().map(|it| graph.observed.row(it.index()).len() as u64).sum::<u64>()
            }
            Strategy::Backward(_) | Strategy::Simulation | Strategy::Counting => graph.size(),
        };
        let (budget, procedure) = (budget.clone(), Procedure::Unstarted);
        Self { strategy, analysed, goal, budget, handicap, least_work, is_discounted: false, procedure }
    }

    /// Goes on until it ends, or its work has passed `until`.
    pub fn run(&mut self, until: u64) -> Result<Option<Ending>, Limit> {
        let Self { analysed, goal, ref budget, .. } = *self;
        match (&mut self.procedure, self.strategy) {
            (Procedure::Forward(search), _) => return search.run(&mut &analysed.graph, until),
            (Procedure::Backward(search), _) => return search.run(&mut analysed.reversed(), until),
            (Procedure::Simulation(simulation), _) => return Ok(simulation.run(until)?.map(proved)),
            (Procedure::Unstarted, Strategy::Counting) => {
                return Ok(Some(proved(counting::prove(&analysed.graph, analysed.reversed(), goal, budget)?)));
            }
            (Procedure::Unstarted, Strategy::Forward(order)) => {
                let direction = Forward::new(goal.window, Some(analysed.before_secret()));
                self.procedure =
                    Procedure::Forward(AntichainSearch::new(direction, &&analysed.graph, order, goal, budget));
            }
            (Procedure::Unstarted, Strategy::Backward(order)) => {
                let graph = analysed.reversed();
                let direction = Backward::new(goal.window, graph, analysed.after_secret());
                self.procedure = Procedure::Backward(AntichainSearch::new(direction, &graph, order, goal, budget));
            }
            (Procedure::Unstarted, Strategy::Simulation) => {
                self.procedure = Procedure::Simulation(Simulation::new(analysed, goal, budget));
            }
        }
        self.run(until)
    }

    /// Its work, and how much of that is charged.
    fn work(&self) -> (u64, u64) {
        /// Where the intruder is sure of the state, one breadth-first search does all in linear time.
        const DISCOUNT: u64 = 256;
        match &self.procedure {
            Procedure::Unstarted => (0, 0),
            Procedure::Forward(search) if self.strategy.finds_shortest() => {
                (search.work(), search.work() - search.certain_work() + search.certain_work() / DISCOUNT)
            }
            Procedure::Forward(search) => (search.work(), search.work()),
            Procedure::Backward(search) => (search.work(), search.work()),
            Procedure::Simulation(simulation) => (simulation.work(), simulation.charged_work()),
        }
    }

    /// A whole turn would take a strategy far beyond its share at first, and a breadth-first search always.
    /// But a small graph is often settled by one.
    fn turn(&self, work: u64) -> u64 {
        let most = if self.strategy.finds_shortest() && work > 0 { TURN / 4 } else { TURN };
        if self.analysed.is_small() { most } else { (work / 4).clamp(TURN / 8, most) }
    }
}

fn proved(proof: Proof) -> Ending {
    Ending::Concluded(Conclusion::Opaque(proof))
}

impl Method for Contender<'_> {
    type Answer = Progress;

    fn take_turn(&mut self) -> Result<Option<Progress>, Limit> {
        let (work, charged_before) = self.work();
        let turn = self.turn(work);
        let ending = self.run(work + turn)?;
        let (work, charged) = self.work();
        self.is_discounted = charged - charged_before < turn / 2;
        Ok(ending.map(|ending| Progress::Ended { ending, strategy: self.strategy, work }))
    }

    fn cost(&self) -> u64 {
        // The head start is for small graphs, which it settles.
        let loses_head_start = self.strategy == Strategy::Forward(Order::BreadthFirst) && !self.analysed.is_small();
        let work = self.work().1.max(self.least_work);
        self.handicap + self.strategy.cost(if loses_head_start { HEAD_START + work } else { work })
    }

    fn has_witness(&self, answer: &Progress) -> bool {
        !matches!(answer, Progress::Ended { ending: Ending::Concluded(Conclusion::Opaque(_)), .. })
    }

    fn holds_others_back(&self) -> bool {
        self.is_discounted
    }

    fn start_again(&mut self) -> bool {
        self.procedure = Procedure::Unstarted;
        true
    }

    fn stop(&mut self, limit: Limit) -> Stop {
        let safe_length = match &self.procedure {
            Procedure::Forward(search) => search.safe_length(),
            Procedure::Backward(search) => search.safe_length(),
            Procedure::Unstarted | Procedure::Simulation(_) => None,
        };
        Stop { safe_length, ..limit.into() }
    }
}

impl fmt::Display for Contender<'_> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{} on {} states", self.strategy, self.analysed.graph.len())
    }
}
