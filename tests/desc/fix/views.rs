//! Hiding and merging, against a check of every view.

use std::collections::BTreeSet;

use fastrand::Rng;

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

/// Those of the views that pass with the most groups.
fn best(plant: &str, property: &str, views: Vec<View>) -> BTreeSet<View> {
    let mut model = plant.to_owned();
    for (number, view) in views.iter().enumerate() {
        // `v` never happens, and keeps the list from being empty.
        let sights: String =
            view.iter().map(|group| format!(", ({}) as as_{}", super::list(group), group[0])).collect();
        model += &format!("intruder i{number} sees v{sights}; check {property} against i{number};\n");
    }
    let report = report(model, &[]);
    let passing: Vec<View> = views
        .into_iter()
        .zip(each(&report["checks"]))
        .filter(|(_, check)| check["passed"] == true)
        .map(|it| it.0)
        .collect();
    let most = passing.iter().map(View::len).max();
    passing.into_iter().filter(|view| Some(view.len()) == most).collect()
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
            let (expected, report) =
                (best(&plant, property, views), fix(&plant, &["--by", by, "--all", "--check", property]));
            let context = format!("{by} for {property} in\n{plant}{report:#}");
            match expected.first().map(View::len) {
                None => assert_eq!(report["result"], "impossible", "{context}"),
                Some(4) => assert_eq!(report["result"], "already-opaque", "{context}"),
                Some(_) => {
                    let view = |fix: &serde_json::Value| {
                        let sorted = |group| Vec::from_iter(BTreeSet::from_iter(letters(group)));
                        let groups: View =
                            fix.get("merge").map_or(View::new(), |merge| each(merge).map(sorted).collect());
                        let changed = fix.get("hide").map_or(groups.iter().flatten().copied().collect(), letters);
                        let alone = SIGNALS.into_iter().filter(|signal| !changed.contains(signal));
                        alone.map(|signal| vec![signal]).chain(groups).collect()
                    };
                    assert_eq!(each(&report["all"]).map(view).collect::<BTreeSet<View>>(), expected, "{context}");
                    assert_eq!(report["best"], true, "{context}");
                }
            }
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
