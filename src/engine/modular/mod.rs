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
mod effort;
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
mod timer;

use self::attempt::{Context, Outcome};
use self::effort::{Effort, Halt};
use self::formula::Formula;
use self::plan::Plan;
use self::reach::Reducer;
use super::answer::{Answer, Approach, Conclusion, Leak, Stop};
use super::proof::Proof;
use crate::base::budget::{Budget, Limit};
use crate::base::property::Property;
use crate::cluster::{Coupling, Sight, roles};
use crate::model::{Model, Signal, View};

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
    let effort = &mut Effort::new(budget);
    let formula = Formula::of(model, model.secret(view.secret));
    let leaves: Vec<Vec<_>> = formula.leaves().into_iter().map(|leaf| leaf.expressions().collect()).collect();
    let roles = roles(model, view, budget)?;
    let real = Coupling::new(model, view, Sight::Real, roles.clone(), &leaves, budget)?;
    let sharpened;
    let mut plan = Plan::default();
    if real.joins_automata() {
        sharpened = Coupling::new(model, view, Sight::Sharpened, roles, &leaves, budget)?;
        if sharpened.sets.count() > real.sets.count() {
            plan.add_sharpened(&sharpened, &formula, property);
        }
    }
    plan.add_real(&real, &formula, property, effort)?;
    if company == Company::Racing {
        plan.attempts.retain(|attempt| plan.networks[attempt.network].clusters.is_split());
    }
    let mut stop = Stop::from(Limit::Method);
    match search(&mut plan, caps, &mut stop, effort) {
        Ok(observation) => {
            let conclusion = match observation {
                Some(observation) => Conclusion::Leak(Leak { is_shortest: observation.is_empty(), observation }),
                None => Conclusion::Opaque(Proof::Clusters),
            };
            Ok(Answer { conclusion, approach: Approach::Modular, work: effort.work() })
        }
        Err(halt) => {
            let proved = plan.networks.iter().map(|network| network.cleared_components()).max_by_key(Vec::len);
            Err(Stop { limit: Stop::from(halt).limit, proved: proved.unwrap_or_default(), ..stop })
        }
    }
}

/// A revealing observation, or `None` if there is none. Notes in `stop` what was too large.
fn search(plan: &mut Plan, caps: &[u64], stop: &mut Stop, effort: &mut Effort) -> Result<Option<Vec<Signal>>, Halt> {
    let reducer = &mut Reducer::new();
    for &cap in caps {
        effort.cap = cap;
        reducer.forget_steps(effort);
        for attempt in plan.attempts.iter_mut().filter(|attempt| attempt.is_open()) {
            let network = &mut plan.networks[attempt.network];
            match attempt.run(Context { network, reducer, effort, too_large: Vec::new() })? {
                Outcome::Opaque => return Ok(None),
                Outcome::Leak(observation) => return Ok(Some(observation)),
                Outcome::Undecided(clusters) if clusters.is_empty() => {}
                Outcome::Undecided(clusters) => stop.too_large = network.components(&clusters),
            }
        }
    }
    Err(Limit::Method.into())
}

impl From<Halt> for Stop {
    fn from(halt: Halt) -> Self {
        match halt {
            Halt::Limit(limit) => limit.into(),
            Halt::TooLarge => Limit::Method.into(),
        }
    }
}
