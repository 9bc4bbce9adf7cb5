//! The explicit method: a race of antichain searches over numbered states.
//!
//! An answer depends only on the model, the view and the property. The order in which a product's states
//! were numbered, and how far a graph was reduced, decide which strategy wins and with which witness. So
//! every check starts afresh, and all that checks share is the unreduced graph of a flat model.

mod analysed;
mod backward;
mod bisimulation;
mod built;
mod contender;
mod counting;
mod forward;
mod goal;
mod labelled;
mod lazy;
mod observer;
mod search;
mod signature;
mod simulation;
mod strategy;
#[cfg(test)]
mod tests;
mod values;

use std::sync::Arc;

pub use strategy::Strategy;

use self::analysed::AnalysedGraph;
use self::built::BuiltGraph;
use self::goal::{Ending, Goal, Progress};
use super::answer::{Answer, Approach, Conclusion, Leak, Stop};
use crate::automata::{Graph, Unfolding};
use crate::base::budget::{Budget, Limit};
use crate::base::property::Property;
use crate::model::{Model, System, View};

/// Decides properties of one secret against one intruder.
pub struct Explicit<'m> {
    model: &'m Model,
    view: View,
    threads: usize,
    budget: Budget,
    flat_graph: Option<Arc<AnalysedGraph>>,
    /// What the last search has built, in which its leak can be shortened.
    form: Option<Form<'m>>,
}

enum Form<'m> {
    /// A product that has not been built, or any model with a secret value.
    System(Box<System<'m>>),
    Graph(BuiltGraph),
}

/// The work allowed for shortening any leak, and more for each move of the graph.
const LEAST_SHORTENING: u64 = 1_000_000;
const SHORTENING_PER_MOVE: u64 = 500;

/// A model with up to this many estimates is small, and its witness is worth a few tenths of a second.
/// That is still a bound, since one estimate can hold exponentially many sets of alibis.
const SMALL_OBSERVER: usize = 10_000;
const COUNTING_ESTIMATES: u64 = 25_000_000;
const SHORTENING_IF_SMALL: u64 = 100_000_000;

impl<'m> Explicit<'m> {
    /// Builds nothing until the first question.
    pub fn new(model: &'m Model, view: View, threads: usize, budget: &Budget) -> Self {
        Self { model, view, threads, budget: budget.clone(), flat_graph: None, form: None }
    }

    pub fn decide(&mut self, property: Property) -> Result<Answer, Stop> {
        self.forget_search();
        self.search(property, usize::MAX, Strategy::ALL)
    }

    pub fn forget_search(&mut self) {
        self.form = None;
    }

    /// Looks for a shorter leak, with about as much work again as finding this one took, if this method found it.
    /// A limit that is reached here costs only the shortening.
    pub fn shorten(&mut self, property: Property, leak: &mut Leak, work_of_finding: Option<u64>) {
        leak.is_shortest |= leak.observation.is_empty();
        if leak.is_shortest {
            return;
        }
        let moves = match &self.form {
            Some(Form::System(system)) => system.move_count() as u64,
            Some(Form::Graph(graph)) => graph.first_size,
            None => 0,
        };
        let (budget, work) =
            (self.budget.clone(), LEAST_SHORTENING + SHORTENING_PER_MOVE * moves + 2 * work_of_finding.unwrap_or(0));
        let length = leak.observation.len();
        let mut answer =
            budget.within(work, || self.search(property, length, Strategy::SHORTEST).map_err(|stop| stop.limit));
        if matches!(answer, Ok(None))
            && work_of_finding.is_some()
            && work < SHORTENING_IF_SMALL
            && self.has_small_observer()
        {
            answer = budget.within(SHORTENING_IF_SMALL, || {
                self.search(property, length, Strategy::SHORTEST).map_err(|stop| stop.limit)
            });
        }
        match answer {
            Ok(Some(Answer { conclusion: Conclusion::Leak(shorter), .. })) => *leak = shorter,
            Ok(Some(_)) => leak.is_shortest = true,
            Ok(None) | Err(_) => {}
        }
    }

    /// Searches first as if K were out of reach, and then, if it is not, with it.
    fn search(&mut self, property: Property, length: usize, strategies: &[Strategy]) -> Result<Answer, Stop> {
        let mut goal = Goal { length, ..Goal::of(property) };
        let form = match self.form.take() {
            Some(form) => form,
            None => self.first_form()?,
        };
        let form = self.form.insert(form);
        loop {
            let progress = match form {
                Form::Graph(graph) => graph.search(goal, strategies, self.threads, &self.budget)?,
                Form::System(system) => lazy::search(system, goal, strategies)?,
            };
            match (progress, &*form) {
                (Progress::Ended { ending: Ending::Concluded(conclusion), strategy, work }, _) => {
                    return Ok(Answer { conclusion, approach: Approach::Explicit(strategy), work });
                }
                (Progress::Built, Form::System(system)) => {
                    *form = Form::Graph(BuiltGraph::new(AnalysedGraph::new(Graph::of(system), &self.budget)?.into()));
                }
                _ => goal = Goal { length, ..Goal::exact(property) },
            }
        }
    }

    fn first_form(&mut self) -> Result<Form<'m>, Limit> {
        if let Some(graph) = &self.flat_graph {
            return Ok(Form::Graph(BuiltGraph::new(graph.clone())));
        }
        let system = System::new(self.model, self.view, &self.budget)?;
        if system.is_lazy() || system.secret.value.is_some() {
            return Ok(Form::System(system.into()));
        }
        let graph = self.flat_graph.insert(AnalysedGraph::new(Graph::of(&system), &self.budget)?.into());
        Ok(Form::Graph(BuiltGraph::new(graph.clone())))
    }

    /// A reduced graph's observer is no larger than the model's.
    fn has_small_observer(&mut self) -> bool {
        let budget = &self.budget;
        let count = budget.within(COUNTING_ESTIMATES, || match &mut self.form {
            Some(Form::Graph(graph)) => observer::count(&mut &graph.analysed.graph, SMALL_OBSERVER, budget),
            Some(Form::System(system)) => observer::count(&mut Unfolding::new(system), SMALL_OBSERVER, budget),
            None => Err(Limit::Method),
        });
        matches!(count, Ok(Some(count)) if count <= SMALL_OBSERVER)
    }
}
