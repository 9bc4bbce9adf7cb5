//! The modular method: clusters of automata are examined alone, and their product is never built.
//!
//! The model is cut into clusters that share only events which the intruder sees ([`Coupling`]), so
//! that the intruder's estimate is the product of the clusters' estimates. The secret is cut likewise
//! ([`formula`]). Each cluster that matters becomes a deterministic [`observer`], and a leak is then a
//! word that takes the product of the observers to a goal. That is decided among as few clusters as
//! will do ([`refinement`]), by composing and minimising them step by step ([`reach`]).
//!
//! No one automaton may take more work than a cap, which rises only when nothing else is left to try.

mod attempt;
mod candidate;
mod delay_counter;
mod encoding;
mod formula;
mod network;
mod observer;
mod plan;
mod plant;
mod reach;
mod refinement;
#[cfg(test)]
mod tests;

use std::cell::RefCell;

use self::formula::Formula;
use self::plan::Plan;
use self::reach::Reducer;
use super::answer::{Answer, Approach, Stop};
use super::schedule::Schedule;
use crate::base::budget::Budget;
use crate::base::property::Property;
use crate::cluster::{Coupling, Sight, roles};
use crate::model::{Model, View};

/// Whether other methods are at work on the same check.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Company {
    Alone,
    /// A model that is one cluster, and automata that need the last cap, are left to the other methods.
    Racing,
}

/// From about a millisecond to several seconds. The last is tried only where there is no other method.
const CAPS: [u64; 5] = [1 << 17, 1 << 20, 1 << 23, 1 << 26, 1 << 29];

pub fn decide(
    model: &Model,
    view: View,
    property: Property,
    company: Company,
    budget: &Budget,
) -> Result<Answer, Stop> {
    let caps = if company == Company::Alone { &CAPS[..] } else { &CAPS[..CAPS.len() - 1] };
    decide_under(caps, model, view, property, company, budget)
}

fn decide_under(
    caps: &[u64],
    model: &Model,
    view: View,
    property: Property,
    company: Company,
    budget: &Budget,
) -> Result<Answer, Stop> {
    let spent_before = budget.spent();
    let formula = Formula::of(model, model.secret(view.secret));
    let leaves: Vec<Vec<_>> = formula.leaves().into_iter().map(|leaf| leaf.expressions().collect()).collect();
    let roles = roles(model, view, budget)?;
    let real = Coupling::new(model, view, Sight::Real, roles.clone(), &leaves, budget)?;
    let sharpened;
    let reducer = RefCell::new(Reducer::new(budget));
    let mut plan = Plan { attempts: Vec::new(), reducer: &reducer, caps, budget };
    if real.joins_automata() {
        sharpened = Coupling::new(model, view, Sight::Sharpened, roles, &leaves, budget)?;
        if sharpened.sets.count() > real.sets.count() {
            plan.add_sharpened(&sharpened, &formula, property);
        }
    }
    plan.add_real(&real, &formula, property)?;
    let mut schedule = Schedule::new(budget);
    for attempt in plan.attempts.into_iter().filter(|attempt| company == Company::Alone || attempt.is_split()) {
        schedule.add(Box::new(attempt));
    }
    Ok(Answer { conclusion: schedule.run()?, approach: Approach::Modular, work: budget.spent() - spent_before })
}
