//! Each method alone against the definition, which follows the set of all alibis and not pairs.

use std::collections::{BTreeMap, BTreeSet};

use super::oracle::{Case, heading};
use super::{explicit, symbolic};
use crate::base::budget::Budget;
use crate::model::{Deadline, DiagnosabilityCheck, Signal, State, View};
use crate::witness::Context;
use crate::witness::diagnosis::{Doubt, Ending};

/// A run's last state, whether the run is faulty, and where its alibis can be.
type Situation<'a> = (&'a State, bool, BTreeSet<&'a State>);

/// Where faultless runs can be, once they have entered these states.
fn alibis<'a>(case: &'a Case, entered: impl Iterator<Item = &'a State>) -> BTreeSet<&'a State> {
    let (mut reached, mut waiting) = (BTreeSet::new(), Vec::from_iter(entered));
    while let Some(state) = waiting.pop() {
        if !case.condition.holds(state) && reached.insert(state) {
            waiting.extend(targets(case, state, None));
        }
    }
    reached
}

fn targets<'a>(case: &'a Case, state: &State, shown: Option<Signal>) -> impl Iterator<Item = &'a State> + use<'a> {
    case.moves[state].iter().filter(move |(own, _)| *own == shown).map(|(_, target)| target)
}

/// `None` if the fault is not diagnosable.
fn least_k(case: &Case) -> Option<u64> {
    let at_first = alibis(case, case.initial.iter());
    let mut waiting: Vec<Situation> =
        case.initial.iter().map(|state| (state, case.condition.holds(state), at_first.clone())).collect();
    let mut next: BTreeMap<Situation, Vec<(u64, Situation)>> = BTreeMap::new();
    while let Some(situation @ (state, is_faulty, _)) = waiting.pop().as_ref() {
        if situation.2.is_empty() || next.contains_key(situation) {
            continue;
        }
        let mut later = Vec::new();
        for (shown, target) in &case.moves[*state] {
            let others = match shown {
                Some(_) => alibis(case, situation.2.iter().flat_map(|alibi| targets(case, alibi, *shown))),
                None => situation.2.clone(),
            };
            later.push((u64::from(shown.is_some()), (target, *is_faulty || case.condition.holds(target), others)));
        }
        waiting.extend(later.iter().map(|(_, situation)| situation.clone()));
        next.insert(situation.clone(), later);
    }

    // A situation gets its K once all that follow it have theirs. One before a cycle or in a deadlock never does.
    next.retain(|(_, is_faulty, _), _| *is_faulty);
    let mut needs: BTreeMap<&Situation, u64> = BTreeMap::new();
    while needs.len() < next.len() {
        let known = needs.len();
        for (situation, later) in next.iter().filter(|(_, later)| !later.is_empty()) {
            let need = |(signals, after): &(u64, Situation)| {
                if after.2.is_empty() { Some(1) } else { needs.get(after).map(|k| k + signals) }
            };
            if let Some(all) = later.iter().map(need).collect::<Option<Vec<u64>>>() {
                needs.insert(situation, all.into_iter().max().unwrap());
            }
        }
        if needs.len() == known {
            return None;
        }
    }
    Some(needs.into_values().max().unwrap_or(0))
}

#[test]
fn each_method_agrees_with_the_definition() {
    let (budget, mut tally) = (Budget::unlimited(), BTreeMap::<&str, usize>::new());
    for seed in 0..220 {
        let case = if seed < 160 { Case::random(seed) } else { Case::with_dead_end(seed) };
        let least = least_k(&case);
        let context = Context::new(&case.model, View { intruder: case.observer, ..View::default() }, &budget);
        let deadlines = match least {
            Some(k) => vec![Deadline::Least, Deadline::Within(k), Deadline::Within(k.saturating_sub(1 + seed % 2))],
            None => vec![[Deadline::Eventually, Deadline::Least, Deadline::Within(1)][seed as usize % 3]],
        };
        for deadline in deadlines {
            let (fault, observer) = (case.condition.clone(), case.observer);
            let check = DiagnosabilityCheck { heading: heading(), fault, text: String::new(), observer, deadline };
            let holds = least.is_some_and(|least| !matches!(deadline, Deadline::Within(k) if k < least));
            for decide in [explicit::decide, symbolic::decide] {
                let finding = decide(&case.model, &check, &budget).unwrap();
                assert_eq!(finding.doubt.is_none(), holds, "seed {seed}, {deadline:?}");
                assert!(finding.least_k == least || !holds && finding.least_k.is_none(), "seed {seed}, {deadline:?}");
                let ending = finding.doubt.map(|path| Doubt::replay(&context, &check, &path).unwrap().ending);
                assert_eq!(ending == Some(Ending::Late), !holds && least.is_some(), "seed {seed}, {deadline:?}");
                let kind = match ending {
                    None if least > Some(1) => "noticed later",
                    None => "noticed soon",
                    Some(Ending::Late) => "late",
                    Some(Ending::Deadlock) => "deadlock",
                    Some(Ending::Loop { alibi: None, .. }) => "hidden loop",
                    Some(Ending::Loop { .. }) => "seen loop",
                };
                *tally.entry(kind).or_default() += 1;
            }
        }
    }
    assert!(tally.len() == 6 && tally.values().all(|&cases| cases >= 20), "too few cases: {tally:?}");
}
