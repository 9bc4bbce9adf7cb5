//! Following an observation.

use serde_json::json;

use crate::harness::{Folder, assert_contains, each};
use crate::support::oracle::{Question, Runs};
use crate::support::plant::Plant;

#[test]
fn each_step_says_what_is_known_of_now_and_of_before() {
    let run = Folder::with_examples().desc(&["trace", "examples/paper/late-leak.des", "a", "c", "--format", "json"]);
    let step = &run.json()["steps"][2];
    assert_eq!(
        [&step["states"], &step["secret_states"], &step["learnt"]],
        [&json!(["4", "7"]), &json!(["4"]), &json!([{"step": 1, "count": 2, "states": ["1", "4"]}])]
    );
    assert_eq!(
        json!([step["broken"][0]["property"], step["broken"][0]["since"], run.status]),
        json!(["K-step weak 1", 2, 0])
    );
}

#[test]
fn a_check_breaks_at_the_first_revealing_prefix() {
    let questions = [
        (Question::Weak(1), "K-step weak 1"),
        (Question::Strong(2), "K-step strong 2"),
        (Question::Initial, "initial-state"),
    ];
    let mut breaks = 0;
    for seed in 0..80 {
        let (plant, observation) = (Plant::random(seed), ['a', 'b', 'a', 'a', 'b']);
        let checks: String = questions.iter().map(|(_, check)| format!("check {check};")).collect();
        let trace = Folder::new()
            .with("m.des", plant.text() + &checks)
            .desc(&["trace", "--format", "json", "m.des", "a", "b", "a", "a", "b"])
            .json();
        for (question, name) in questions {
            let expected = (0..=5).find_map(|length| {
                Some(json!([length, Runs::showing(&plant, &observation[..length]).delay(question)?]))
            });
            let broken =
                each(&each(&trace["steps"]).next_back().unwrap()["broken"]).find(|broken| broken["property"] == name);
            assert_eq!(
                broken.map(|broken| json!([broken["since"], broken["delay"]])),
                expected,
                "{name}\n{}",
                plant.text()
            );
            breaks += usize::from(expected.is_some());
        }
    }
    assert!(breaks > 20);
}

#[test]
fn an_impossible_observation_says_where_and_what_was_possible() {
    let folder = Folder::with_examples();
    for (event, cause) in [("leave", "no run shows it"), ("coffee", "does not see"), ("badg", "did you mean `badge`?")]
    {
        let run = folder.desc(&["trace", "examples/imported.des", "badge", "leave", event]);
        assert_eq!(run.status, 2);
        let message = run.err.split_whitespace().collect::<Vec<_>>().join(" ");
        ["at step 3", cause, "could see `badge`"].iter().for_each(|part| assert_contains(&message, part));
    }
    let report = folder.desc(&["trace", "examples/imported.des", "fan", "--format", "json"]).json();
    assert_eq!(json!([report["impossible"]["step"], report["impossible"]["possible"]]), json!([1, ["badge"]]));
}

#[test]
fn the_stars_are_for_the_secret_that_is_checked() {
    let model = "states hall, desk, vault; events walk; initial hall; hall -walk-> desk, vault;
        secret desk; secret gold = vault; check current-state of gold;";
    let folder = Folder::new().with("m.des", model);
    let trace = |options: &[&str]| folder.desc(&[&["trace", "m.des", "walk"], options].concat()).out;
    assert_contains(&trace(&[]), "desk, vault*\n* marks a state of the secret `gold`");
    assert_contains(&trace(&["--secret", "desk"]), "desk*, vault\n");
    assert_contains(&trace(&["--check", "current-state"]), "desk*, vault\n");
}

#[test]
fn states_that_differ_only_in_what_has_happened_are_told_apart() {
    let model = "states 1, 2; events go, slip; unobservable slip; initial 1; 1 -slip-> 1 -go-> 2;
        secret 2 & happened(slip); check current-state;";
    let folder = Folder::new().with("m.des", model);
    assert_contains(&folder.desc(&["trace", "m.des", "go"]).out, "could be in 2, (2, happened(slip))*");
    let trace = folder.desc(&["trace", "m.des", "--format", "json"]).json();
    assert_eq!(trace["steps"][0]["happened"], json!([[], ["happened(slip)"]]));
}

#[test]
fn weights_give_best_guesses_and_a_fault_becomes_certain() {
    let folder = Folder::new().with("pump.des", crate::command_line::PUMP);
    let told = folder.desc(&["trace", "pump.des", "rattle", "drip"]).out;
    // A rattle has the chance 0.9 / 5 with a good pump, and 0.1 / 3 with a worn one.
    assert_contains(&told, "best guesses: is_worn = false (84.4%); is_worn = true (15.6%)");
    assert_contains(&told, "the fault `cracked` is certain from step 2");
    assert!(!told.contains("breaks no check"), "{told}");

    let trace = folder.desc(&["trace", "pump.des", "rattle", "--format", "json"]).json();
    let guess = &trace["steps"][1]["likeliest"][1];
    assert!(
        guess["value"] == json!([true]) && (guess["chance"].as_f64().unwrap() - 5.0 / 32.0).abs() < 1e-9,
        "{guess}"
    );
    assert_eq!(trace["faults"][0], json!({"fault": "cracked", "certain_since": null}));
}
