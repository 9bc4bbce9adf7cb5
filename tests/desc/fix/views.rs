//! Hiding and merging, against a check of every view.

use std::collections::BTreeSet;

use fastrand::Rng;
use serde_json::Value;

use super::{SIGNALS, TARGETS, fix, letters, random_plant};
use crate::harness::{each, report};

/// The groups of signals that are seen, each as one.
type View = BTreeSet<Vec<char>>;

fn hidings() -> Vec<View> {
    let seen = |set: usize| (0..4).filter(|bit| set >> bit & 1 == 1).map(|bit| vec![SIGNALS[bit]]).collect();
    (0..16).map(seen).collect()
}

fn mergings() -> Vec<View> {
    let grouped = |code: usize| {
        let group =
            |number| (0..4).filter(|place| code >> (2 * place) & 3 == number).map(|place| SIGNALS[place]).collect();
        (0..4).map(group).filter(|group: &Vec<char>| !group.is_empty()).collect()
    };
    BTreeSet::from_iter((0..256).map(grouped)).into_iter().collect()
}

/// Those of the views that pass the checks with the most groups. In a check, `WHO` stands for the intruder.
fn best(plant: &str, checks: &[&str], views: Vec<View>) -> BTreeSet<View> {
    let mut model = plant.to_owned();
    for (number, view) in views.iter().enumerate() {
        // `v` never happens, and keeps the list from being empty.
        let sights: String =
            view.iter().map(|group| format!(", ({}) as as_{}", super::list(group), group[0])).collect();
        model += &format!("intruder i{number} sees v{sights};\n");
        model.extend(checks.iter().map(|check| format!("check {};\n", check.replace("WHO", &format!("i{number}")))));
    }
    let report = report(model, &[]);
    let results = each(&report["checks"]).as_slice().chunks(checks.len());
    let passes = |(_, results): &(View, &[Value])| results.iter().all(|check| check["passed"] == true);
    let passing: Vec<View> = views.into_iter().zip(results).filter(passes).map(|(view, _)| view).collect();
    let most = passing.iter().map(View::len).max();
    passing.into_iter().filter(|view| Some(view.len()) == most).collect()
}

#[track_caller]
fn assert_lists(report: &Value, expected: &BTreeSet<View>, model: &str) {
    let view = |fix: &Value| {
        let sorted = |group| Vec::from_iter(BTreeSet::from_iter(letters(group)));
        let groups: View = fix.get("merge").map_or(View::new(), |merge| each(merge).map(sorted).collect());
        let changed = fix.get("hide").map_or(groups.iter().flatten().copied().collect(), letters);
        let alone = SIGNALS.into_iter().filter(|signal| !changed.contains(signal));
        alone.map(|signal| vec![signal]).chain(groups).collect()
    };
    let context = format!("{model}{report:#}");
    match expected.first().map(View::len) {
        None => assert_eq!(report["result"], "impossible", "{context}"),
        Some(4) => assert_eq!(report["result"], "already-opaque", "{context}"),
        Some(_) => {
            assert_eq!(&each(&report["all"]).map(view).collect::<BTreeSet<View>>(), expected, "{context}");
            assert_eq!(report["best"], true, "{context}");
        }
    }
}

#[test]
fn all_the_best_views_that_keep_a_fault_diagnosable_are_found() {
    let mut conflicts = 0;
    for seed in 0..24 {
        let (_, plant) = random_plant(&mut Rng::with_seed(seed));
        // As long as it is seen, this fault is noticed at once.
        let fault = format!("diagnosable happened({})", SIGNALS[seed as usize % 4]);
        let deadline = ["", "within 1", "within 2"][seed as usize % 3];
        let model = format!("{plant}check K-step weak 1; check {fault} {deadline};");
        for (by, views) in [("hiding", hidings()), ("merging", mergings())] {
            let report = fix(&model, &["--by", by, "--all"]);
            assert_lists(
                &report,
                &best(&plant, &["K-step weak 1 against WHO", &format!("{fault} by WHO {deadline}")], views),
                &model,
            );
            conflicts += usize::from(report["reason"] == "conflict");
        }
    }
    assert!(conflicts > 2, "{conflicts}");
}

#[test]
fn all_the_best_views_are_found() {
    let mut results = Vec::new();
    for seed in 0..72 {
        let (_, mut plant) = random_plant(&mut Rng::with_seed(seed));
        // Chance alone seldom gives a leak that no view ends. These start in the secret, and are asked about the start.
        if seed % 12 == 1 {
            plant += "secret 0, 2;\n";
        }
        let (property, _) = TARGETS[seed as usize % TARGETS.len()];
        for (by, views) in [("hiding", hidings()), ("merging", mergings())] {
            let report = fix(&plant, &["--by", by, "--all", "--check", property]);
            assert_lists(&report, &best(&plant, &[&format!("{property} against WHO")], views), &plant);
            results.push(report["result"].clone());
        }
    }
    let count = |result: &str| results.iter().filter(|other| *other == result).count();
    assert!(count("fixed") > 30 && count("impossible") > 5, "{} and {}", count("fixed"), count("impossible"));
}

#[test]
fn hiding_more_can_be_worse() {
    // With `b` seen, `c` comes too late to matter. Hiding `x` is needed, and hiding `b` too would undo that.
    let model = "states 0..6; events a, b, c, x; initial 0; secret 1;
                 0 -a-> 1, 2; 1 -x-> 3 -b-> 4 -c-> 5; 2 -b-> 6; check K-step strong 1;";
    let report = fix(model, &["--by", "hiding", "--using", "x,b", "--all"]);
    assert_eq!(report["all"], serde_json::json!([{"hide": ["x"]}]));
    assert_eq!(crate::harness::report(model, &["--hide", "x,b"])["checks"][0]["passed"], false);
}

#[test]
fn six_of_sixty_signals_are_found_without_trying_every_choice() {
    let model = "states start, decoy, room[0..5], done; events enter[0..5], slip[0..5], noise[0..47];
                 initial start; secret room;
                 on noise;
                 for i in 0..5 { start -enter[i]-> decoy, room[i]; room[i] -slip[i]-> done; }
                 check K-step weak 3;";
    let report = fix(model, &["--by", "hiding", "--using", "slip,noise"]);
    assert_eq!(report["hide"], serde_json::json!(["slip[0]", "slip[1]", "slip[2]", "slip[3]", "slip[4]", "slip[5]"]));
}
