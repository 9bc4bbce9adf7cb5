//! Every loop answers to the budget. Each of these models has far too much of something, and a loop that did not
//! spend would keep this test from ending.

use fastrand::Rng;

use super::{Checker, Detail, EngineKind, survey};
use crate::base::budget::{Budget, Limit};
use crate::engine::Choice;
use crate::model::Model;

const WORK: u64 = 200_000;

/// No single step is charged more than this, so a check that is cut short has spent little more than it was allowed.
const MOST_OVERSHOOT: u64 = 2_000_000;

const TROUBLES: [&str; 8] = [
    // Too many initial states, and too few among too many.
    "var wide[0..{n}]: 0..999;",
    "var rare[0..{n}]: 0..999; initially sum(i in 0..{n}: rare[i] * rare[i] * (i + 3)) % 99991 == 99990;",
    // One step with too many results, and with too many ways that all fail.
    "var any_[0..{n}]: 0..99 = 0; automaton Any { on {e} do all(i in 0..{n}: any_[i] := any); }",
    "var slot: 0..99 = 0; for i in 0..{n} { automaton Vote[i] { for v in 0..9 { on {e} do slot := if i == {n} then 99 else v; } } }",
    "for i in 0..{n} { automaton Coin[i] { states 0, 1; initial 0; 0, 1 -{e}-> 0, 1; } }",
    // Too many candidates, none of which fits.
    "var pick: 0..4000000000 = 0; automaton Pick { on {e} do pick := some(v in 0..4000000000: v * v % 1000003 == 5 + pick); }",
    // Too long a run.
    "var clock: 0..4000000000 = 0; automaton Clock { on {e} do clock := clock + 1; }",
    // Too large a diagram.
    "var f: 0..65535; var g: 0..65535; automaton Times { on {e} when f * g % 65521 != 7 do f := f * g % 65521; }",
];

const CHECKS: &str = "check current-state; check K-step strong max; check reachable key == 3 & deadlock;
    check noninterference; check leakage; check diagnosable key == 1; check nonblocking key == 2;";

fn hard_model(random: &mut Rng) -> (String, Model) {
    let mut text = format!("events a, b, u; unobservable u; var key: 0..3; secret value of key; {CHECKS}\n");
    text += "automaton Main { on a when key > 0; on b; on u; }\n";
    for trouble in random.choose_multiple(TROUBLES, 2) {
        text += &trouble
            .replace("{n}", &random.usize(30..50).to_string())
            .replace("{e}", ["a", "b", "u"][random.usize(..3)]);
    }
    let mut disk = crate::api::disk::Disk::default();
    disk.set("test.des".as_ref(), text.as_bytes());
    let loaded = crate::lower::load_within("test.des".as_ref(), &disk, &Default::default(), &Budget::unlimited());
    let model = loaded.model.unwrap_or_else(|| panic!("{text}\n{:?}", loaded.diagnostics));
    (text, model)
}

#[test]
fn hard_models_end_soon_after_their_work_is_spent() {
    let (mut cut_short, fast) =
        (0, [Choice::Auto, Choice::Explicit, Choice::Modular, Choice::Symbolic].map(EngineKind::Fast));
    for seed in 0..10 {
        let (text, model) = hard_model(&mut Rng::with_seed(seed));
        let budget = Budget::unlimited();
        budget.within(WORK, || Ok(survey(&model, &budget))).unwrap();
        for kind in fast.into_iter().chain([EngineKind::Paper]) {
            for question in model.checks.all() {
                let budget = Budget::unlimited();
                let check = || Ok(Checker::new(&model, kind, 1, budget.clone()).check(question, Detail::Explanation));
                let checked = budget.within(WORK, check).unwrap().unwrap();
                cut_short += usize::from(checked.limit() == Some(Limit::Work));
                let context = format!("{} by {kind:?}:\n{text}", question.text(&model));
                assert!(budget.spent() < WORK + MOST_OVERSHOOT, "{} spent on {context}", budget.spent());
                assert!(budget.usage().peak_bytes < 64 << 20, "{context}");
            }
        }
    }
    assert!(cut_short > 100, "too few checks were hard: {cut_short}");
}
