//! The part of a model in which a failure is sought first.

use std::collections::VecDeque;

use rustc_hash::FxHashSet;

use crate::base::budget::{Budget, Limit};
use crate::model::{AutomatonId, Component, EventId, Expr, Model, Stepper};

/// For each event, whether it needs only the `count` automata nearest to the fault. Those are the ones that the fault
/// speaks of, then their neighbours by shared events, and then the first of the rest.
pub fn events_near(model: &Model, fault: &Expr, count: usize, budget: &Budget) -> Result<Vec<bool>, Limit> {
    budget.spend(5 * (model.component_count() + model.events.len()) as u64)?;
    let stepper = Stepper::new(model);
    let owners = |events: &[EventId]| -> Vec<AutomatonId> {
        events.iter().flat_map(|&event| stepper.owners(event)).copied().collect()
    };
    let named = |component| -> Vec<AutomatonId> {
        match component {
            Component::Automaton(id) => vec![id],
            Component::Variable(id) => match &model.variable(id).records {
                Some(events) => owners(events),
                None => model.variable(id).owner.into_iter().collect(),
            },
        }
    };
    let mut candidates: Vec<AutomatonId> = fault.reads().into_iter().flat_map(named).collect();
    let (mut near, mut waiting) = (FxHashSet::default(), VecDeque::new());
    while near.len() < count {
        budget.spend(candidates.len() as u64)?;
        for id in candidates {
            if near.len() < count && near.insert(id) {
                waiting.push_back(id);
            }
        }
        candidates = match waiting.pop_front() {
            Some(id) => owners(&model.automaton(id).alphabet),
            None => model.automaton_ids().collect(),
        };
    }
    let follows = |id: &AutomatonId| near.contains(id) || model.automaton(*id).is_monitor;
    Ok((0..model.events.len()).map(|event| stepper.owners(EventId::new(event)).iter().all(follows)).collect())
}
