//! The symbolic method, in which every set of states is a decision diagram.
//!
//! Searches over the intruder's estimates look for a leak, and settle every check if they are
//! given the time. Simulations prove opacity where there are too many estimates to visit. They all
//! take turns, with an allowance of counted work that doubles each round.

mod distance;
mod pairs;
mod problem;
mod proof;
mod search;
mod secrecy;
mod window;

#[cfg(test)]
mod tests;

use self::problem::Problem;
use self::proof::{Attempt, Prover};
use self::search::{Conclusion, Order, Search};
use super::answer::{self, Answer, Approach, Leak, Stop, Technique};
use super::proof::Proof;
use crate::base::budget::{Budget, Limit};
use crate::base::property::Property;
use crate::model::{Model, View};

/// In steps of operations on diagrams. Every proof about a model of some dozens of states fits in its share.
const FIRST_ALLOWANCE: u64 = 1 << 17;

/// What the allowance is divided by for the likeliest proof, the next, and all others. A proof that
/// is cut short loses most of its work, so the first gets the most.
const PROOF_DIVISORS: [u64; 3] = [1, 4, 8];

pub fn decide(model: &Model, view: View, property: Property, budget: &Budget) -> Result<Answer, Stop> {
    let problem = Problem::new(model, view, property, budget)?;
    let mut orders = vec![Order::Guided, Order::BreadthFirst];
    if problem.diagrams().and(&problem.initial, &problem.secrecy.holds)?.is_false() {
        orders.push(Order::Steered);
    }
    let mut turns = Turns {
        problem: &problem,
        prover: Prover::new(&problem),
        attempts: Attempt::all(&problem),
        searches: orders.into_iter().map(|order| Search::new(&problem, order, budget)).collect(),
        is_closing_in: false,
        safe_length: None,
    };
    match problem.diagrams().with_stack(|| turns.run()) {
        Ok((leak, technique)) => {
            let conclusion = match (leak, technique) {
                (Some(leak), _) => answer::Conclusion::Leak(leak),
                (None, Technique::GuidedSearch | Technique::BreadthFirstSearch) => {
                    answer::Conclusion::Opaque(Proof::AllEstimates)
                }
                (None, Technique::ForwardSimulation) => answer::Conclusion::Opaque(Proof::ForwardSimulation),
                (None, Technique::BackwardSimulation) => answer::Conclusion::Opaque(Proof::BackwardSimulation),
                (None, Technique::Twins) => answer::Conclusion::Opaque(Proof::Twins),
            };
            Ok(Answer { conclusion, approach: Approach::Symbolic(technique), work: problem.diagrams().steps() })
        }
        Err(limit) => Err(Stop { safe_length: turns.safe_length, ..limit.into() }),
    }
}

struct Turns<'p> {
    problem: &'p Problem<'p>,
    prover: Prover<'p>,
    /// Those that have neither failed nor run out of memory, likeliest first.
    attempts: Vec<Attempt<'p>>,
    searches: Vec<Search<'p>>,
    /// Whether the guided search has just come closer to a leak than ever, and has met no dead end.
    is_closing_in: bool,
    safe_length: Option<usize>,
}

/// How one turn ended.
enum Turn<T> {
    Finished(T),
    Unfinished,
    OutOfMemory,
}

impl Turns<'_> {
    fn run(&mut self) -> Result<(Option<Leak>, Technique), Limit> {
        let mut allowance = FIRST_ALLOWANCE;
        // A search ends only with an answer or for lack of memory.
        while !self.searches.is_empty() || !self.attempts.is_empty() {
            if let Some(technique) = self.try_proofs(self.for_the_others(allowance))? {
                return Ok((None, technique));
            }
            if let Some(answer) = self.try_searches(allowance)? {
                return Ok(answer);
            }
            allowance = allowance.saturating_mul(2);
        }
        Err(Limit::Memory)
    }

    /// A guided search that is closing in ends soon, with a leak or with a sample for a proof. The others hold back for it.
    fn for_the_others(&self, allowance: u64) -> u64 {
        if self.is_closing_in { allowance / 8 } else { allowance }
    }

    fn try_proofs(&mut self, allowance: u64) -> Result<Option<Technique>, Limit> {
        for attempt in std::mem::take(&mut self.attempts) {
            let share = allowance / PROOF_DIVISORS[self.attempts.len().min(PROOF_DIVISORS.len() - 1)];
            match take_turn(self.problem, share, || self.prover.proves(&attempt))? {
                Turn::Finished(true) => return Ok(Some(attempt.technique())),
                Turn::Unfinished => self.attempts.push(attempt),
                Turn::Finished(false) | Turn::OutOfMemory => {}
            }
        }
        Ok(None)
    }

    fn try_searches(&mut self, allowance: u64) -> Result<Option<(Option<Leak>, Technique)>, Limit> {
        for mut search in std::mem::take(&mut self.searches) {
            let (share, technique) = match search.order {
                Order::Guided => (allowance / 2, Technique::GuidedSearch),
                Order::Steered => (self.for_the_others(allowance) / 4, Technique::GuidedSearch),
                Order::BreadthFirst => (self.for_the_others(allowance) / 8, Technique::BreadthFirstSearch),
            };
            let doubt_before = search.least_doubt;
            let turn = take_turn(self.problem, share, || search.run());
            if search.order == Order::Guided {
                self.is_closing_in = search.least_doubt < doubt_before
                    && search.awaits_dead_end()
                    && matches!(turn, Ok(Turn::Unfinished));
            }
            self.safe_length = self.safe_length.max(search.safe_length());
            match turn? {
                Turn::Finished(Conclusion::Opaque) => return Ok(Some((None, technique))),
                Turn::Finished(Conclusion::Leak(observation)) => {
                    let is_shortest = search.order == Order::BreadthFirst
                        || self.safe_length.is_some_and(|safe| observation.len() == safe + 1);
                    return Ok(Some((Some(Leak { observation, is_shortest }), technique)));
                }
                Turn::Unfinished => {
                    if let Some(sample) = search.take_sample() {
                        self.attempts.insert(0, Attempt::from_sample(self.problem, sample));
                    }
                    self.searches.push(search);
                }
                Turn::OutOfMemory => {}
            }
        }
        Ok(None)
    }
}

fn take_turn<T>(problem: &Problem, steps: u64, work: impl FnOnce() -> Result<T, Limit>) -> Result<Turn<T>, Limit> {
    problem.diagrams().allow(steps);
    match work() {
        Ok(result) => Ok(Turn::Finished(result)),
        Err(Limit::Method) if problem.diagrams().is_allowance_spent() => Ok(Turn::Unfinished),
        Err(Limit::Memory) => Ok(Turn::OutOfMemory),
        Err(limit) => Err(limit),
    }
}
