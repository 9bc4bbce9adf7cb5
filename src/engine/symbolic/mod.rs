//! The symbolic method, in which every set of states is a decision diagram.
//!
//! Searches over the intruder's estimates look for a leak, and settle every check if they are
//! given the time. Proofs show opacity where there are too many estimates to visit. They share one
//! store of diagrams, and the scheduler gives them turns.

mod cells;
mod change;
mod distance;
mod forgetting;
mod interference;
mod pairs;
mod problem;
mod proof;
mod search;
mod secrecy;
mod small_changes;
mod window;

#[cfg(test)]
mod tests;

use std::cell::RefCell;
use std::fmt;

use self::forgetting::Forgetting;
use self::pairs::Matching;
use self::problem::{Problem, Question};
use self::proof::{Attempt, Prover};
use self::search::{EstimateSearch, Order};
use self::small_changes::SmallChanges;
use self::window::Window;
use super::answer::{Answer, Approach, Conclusion, Leak, Stop, Technique};
use super::proof::Proof;
use super::schedule::{Method, Schedule};
use crate::base::budget::{Budget, Limit};
use crate::base::property::Property;
use crate::model::{Model, State, ValuePart, View};

/// The cost of a first turn. Every proof about a model of some dozens of states fits in it.
const FIRST_TURN: u64 = 1 << 19;

/// A guided search that is closing in ends soon, with a leak or with a sample for a proof. Its work then costs this
/// many times less.
const DISCOUNT_FOR_CLOSING_IN: u64 = 8;

pub fn decide(model: &Model, view: View, property: Property, budget: &Budget) -> Result<Answer, Stop> {
    let spent_before = budget.spent();
    settle(&Problem::new(model, view, property, budget)?, spent_before)
}

/// With a leak comes an initial state whose value the observation rules out, among those with its `except` part.
pub fn noninterference(
    model: &Model,
    view: View,
    released: &[ValuePart],
    budget: &Budget,
) -> Result<(Answer, Option<State>), Stop> {
    let spent_before = budget.spent();
    let problem = Problem::noninterference(model, view, released, budget)?;
    let answer = settle(&problem, spent_before)?;
    let ruled_out =
        answer.leak().map(|leak| problem.diagrams().with_stack(|| problem.start_ruled_out(&leak.observation)));
    Ok((answer, ruled_out.transpose()?))
}

/// Makes the leak a shortest one, by a breadth-first search.
pub fn shorten(model: &Model, view: View, property: Property, leak: &mut Leak, budget: &Budget) -> Result<(), Limit> {
    let problem = Problem::new(model, view, property, budget)?;
    let mut search = EstimateSearch::new(&problem, Order::BreadthFirst, budget);
    let result = problem.diagrams().with_stack(|| search.run());
    leak.is_shortest = search.safe_length().is_some_and(|safe| safe + 1 >= leak.observation.len());
    if let Conclusion::Leak(shortest) = result? {
        *leak = shortest;
    }
    Ok(())
}

fn settle<'p>(problem: &'p Problem<'p>, spent_before: u64) -> Result<Answer, Stop> {
    let budget = problem.diagrams().budget();
    let (prover, sample) = (Prover::new(problem), RefCell::new(None));
    let contender =
        |task, weight| Box::new(Contender { task, budget, prover: &prover, sample: &sample, weight, cost: 0 });
    let search = |order| Task::Search(EstimateSearch::new(problem, order, budget));

    // A proof that is cut short loses most of its work, so the likeliest gets the most.
    let mut schedule = Schedule::new(budget);
    for (attempt, weight) in Attempt::all(problem).into_iter().zip([1, 4].into_iter().chain(std::iter::repeat(8))) {
        // Where it does not apply, the proof by cells gives up at once.
        let weight = if attempt.matching == Matching::Cells { 1 } else { weight };
        schedule.add(contender(Task::Simulation(attempt), weight));
    }
    if SmallChanges::applies(problem) {
        schedule.add(contender(Task::SmallChanges(SmallChanges::new(problem)), 1));
    }
    if let Some(forgetting) = Forgetting::new(problem) {
        schedule.add(contender(Task::Forgetting(forgetting), 1));
    }
    schedule.add(contender(search(Order::Guided), 2));
    schedule.add(contender(search(Order::BreadthFirst), 8));
    schedule.add(contender(search(Order::Greedy), 2));
    if problem.diagrams().and(&problem.start.states, &problem.secrecy.holds)?.is_false() {
        schedule.add(contender(search(Order::Steered), 4));
    }
    if !problem.start.deferred.is_empty() && problem.question != Question::Noninterference {
        schedule.add(contender(search(Order::Unconstrained), 2));
    }
    problem.diagrams().with_stack(|| {
        let mut forgets = false;
        while schedule.take_turn() {
            // The searches so far would have to finish all the estimates that they met before.
            if !forgets && problem.hidden_and_forgetting.get().is_some() {
                forgets = true;
                schedule.add(contender(search(Order::BreadthFirst), 1));
            }
            if let Some(sample) = sample.take() {
                schedule.add(contender(Task::Simulation(Attempt::from_sample(problem, sample)), 1));
            }
        }
    });
    let (conclusion, technique) =
        schedule.finish().map_err(|stop| Stop { too_large: problem.encoding.widest_components(), ..stop })?;
    Ok(Answer { conclusion, approach: Approach::Symbolic(technique), work: budget.spent() - spent_before })
}

/// Each goes on from where its last turn ended.
enum Task<'p> {
    Simulation(Attempt<'p>),
    SmallChanges(SmallChanges<'p>),
    Search(EstimateSearch<'p>),
    /// It gives no answer, but shortens the searches.
    Forgetting(Forgetting<'p>),
}

struct Contender<'a, 'p> {
    task: Task<'p>,
    budget: &'a Budget,
    prover: &'a Prover<'p>,
    /// Where the guided search leaves its sample.
    sample: &'a RefCell<Option<Window>>,
    /// What a unit of its work costs.
    weight: u64,
    cost: u64,
}

impl Contender<'_, '_> {
    fn work(&mut self) -> Result<(Conclusion, Technique), Limit> {
        let (holds, (proof, technique)) = match &mut self.task {
            Task::Simulation(attempt) => (self.prover.proves(attempt)?, attempt.names()),
            Task::SmallChanges(changes) => (changes.proves()?, (Proof::SmallChanges, Technique::SmallChanges)),
            Task::Forgetting(forgetting) => return forgetting.run().and(Err(Limit::Method)),
            Task::Search(search) => return Ok((search.run()?, search.technique())),
        };
        if holds { Ok((Conclusion::Opaque(proof), technique)) } else { Err(Limit::Method) }
    }
}

impl Method for Contender<'_, '_> {
    type Answer = (Conclusion, Technique);

    /// Turns double in length, so that an operation of any size is finished in the end.
    fn take_turn(&mut self) -> Result<Option<Self::Answer>, Limit> {
        let (budget, mut cost) = (self.budget, self.cost.max(FIRST_TURN));
        let answer = budget.within(cost / self.weight, || self.work())?;
        if let Task::Search(search) = &mut self.task {
            if search.has_closed_in() {
                cost /= DISCOUNT_FOR_CLOSING_IN;
            }
            *self.sample.borrow_mut() = search.take_sample();
        }
        self.cost = self.cost.saturating_add(cost);
        Ok(answer)
    }

    fn cost(&self) -> u64 {
        self.cost
    }

    fn stop(&mut self, limit: Limit) -> Stop {
        let safe_length = if let Task::Search(search) = &self.task { search.safe_length() } else { None };
        Stop { safe_length, ..limit.into() }
    }
}

impl fmt::Display for Contender<'_, '_> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match &self.task {
            Task::Simulation(attempt) => write!(f, "symbolic, {attempt}"),
            Task::SmallChanges(changes) => write!(f, "symbolic, {} small changes", changes.count()),
            Task::Forgetting(_) => write!(f, "symbolic, finding dead variables"),
            Task::Search(search) => write!(f, "symbolic, {} search", search.order),
        }
    }
}
