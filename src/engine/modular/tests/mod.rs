//! The method against the explicit one and the definitions, on products small enough to build.

mod definition;
mod near_misses;

use super::{CAPS, Company, decide_under};
use crate::base::budget::{Budget, Limit};
use crate::base::property::{Property, Strength};
use crate::cluster::random;
use crate::engine::{Choice, Engine};
use crate::model::{Model, System};

fn properties(model: &Model) -> Vec<Property> {
    let has_strong = model.secrets[0].value.as_ref().is_none_or(|value| value.among == 2);
    let mut properties = vec![Property::CurrentState, Property::InitialState];
    for strength in [Strength::Weak].into_iter().chain(has_strong.then_some(Strength::Strong)) {
        properties.extend([0, 1, 2, 17].map(|k| Property::KStep(strength, k)));
        properties.push(Property::InfiniteStep(strength));
    }
    properties
}

#[derive(Debug, Default)]
struct Tally {
    opaque: usize,
    leaks: usize,
    declined: usize,
}

impl Tally {
    fn judge(&mut self, text: &str, caps: &[u64]) {
        let ((model, view), budget) = (random::load(text), Budget::unlimited());
        let mut system = System::new(&model, view, &budget).unwrap();
        system.explore_all(usize::MAX).unwrap();
        let mut explicit = Engine::new(&model, view, Choice::Explicit, 1, &budget);
        for property in properties(&model) {
            match decide_under(caps, &model, view, property, Company::Alone, &budget)
                .map(|answer| answer.leak().cloned())
            {
                Ok(Some(leak)) => {
                    let is_revealing = definition::is_revealing(&system, property, &leak.observation);
                    assert!(is_revealing, "{:?} is no leak of {property}:\n{text}", leak.observation);
                    self.leaks += 1;
                }
                Ok(None) => {
                    let leak = explicit.decide(property).unwrap().leak().cloned();
                    assert!(leak.is_none(), "{property} is called opaque:\n{text}");
                    self.opaque += 1;
                }
                Err(stop) => {
                    assert_eq!(stop.limit, Limit::Method);
                    self.declined += 1;
                }
            }
        }
    }
}

/// `DESC_SEEDS=1000..2000` tries others.
fn seeds(count: u64) -> std::ops::Range<u64> {
    let Ok(seeds) = std::env::var("DESC_SEEDS") else { return 0..count };
    let (first, end) = seeds.split_once("..").expect("DESC_SEEDS is a range");
    first.parse().unwrap()..end.parse().unwrap()
}

#[test]
fn products_of_plain_automata_are_all_settled_rightly() {
    let mut tally = Tally::default();
    for seed in seeds(150) {
        tally.judge(&random::plain(seed), &CAPS);
    }
    assert!(tally.opaque > 300 && tally.leaks > 300 && tally.declined == 0, "{tally:?}");
}

#[test]
fn products_with_variables_are_settled_rightly() {
    let mut tally = Tally::default();
    for seed in seeds(150) {
        tally.judge(&random::with_data(seed), &CAPS[..1]);
    }
    assert!(tally.opaque > 300 && tally.leaks > 300 && tally.declined < 400, "{tally:?}");
}

#[test]
fn an_automaton_that_is_too_large_never_changes_a_verdict() {
    let mut tally = Tally::default();
    for seed in seeds(100) {
        let product = if seed % 2 == 0 { random::plain } else { random::with_data };
        tally.judge(&product(seed), &[100 + 15 * (seed % 100)]);
    }
    assert!(tally.opaque > 50 && tally.leaks > 50 && tally.declined > 50, "{tally:?}");
}
