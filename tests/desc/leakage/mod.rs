//! Checks of leakage: known figures, verdicts, limits and reports. Random models are in `src/engine/leakage/tests`.

use serde_json::{Value, json};

use crate::harness::{Folder, assert_contains, each, project_file, report};

/// Each signal tells a little more about the key's last bit, for ever.
const NOISE: &str = "events a, b; var key: 0..3; on a weight 1 + key % 2; on b; secret value of key;";

const SURVEY: &str = "events answer[bool];
var guilty: bool;
prior if guilty then 2 else 3;
states asked, done;
initial asked;
asked -answer[guilty]-> done weight 0.75;
asked -answer[!guilty]-> done weight 0.25;
secret value of guilty;
";

fn first_check(text: &str, options: &[&str]) -> Value {
    report(text, options)["checks"][0].take()
}

#[track_caller]
fn assert_near(found: &Value, right: f64) {
    assert!(found.as_f64().is_some_and(|found| (found - right).abs() < 1e-9), "{found} should be {right}");
}

fn channel(name: &str, size: u32) -> Value {
    let text = project_file(&format!("benches/leakage/channels/{name}.des"));
    first_check(&text, &["-D", &format!("N={size}"), "--timeout", "60s"])["leakage"].take()
}

fn entropy(chances: &[f64]) -> f64 {
    chances.iter().map(|chance| -chance * chance.log2()).sum()
}

fn choose(all: u32, some: u32) -> f64 {
    (0..some).map(|index| f64::from(all - index) / f64::from(index + 1)).product()
}

#[test]
fn a_channel_without_noise_leaks_the_logarithm_of_its_outcomes() {
    assert_near(&channel("election", 5)["bits"], choose(12, 5).log2());
    let exponent = channel("exponent", 40);
    assert_near(&exponent["bits"], 41f64.log2());
    let binomial: Vec<f64> = (0..=40).map(|ones| choose(40, ones) / 2f64.powi(40)).collect();
    assert_near(&exponent["shannon_bits"], entropy(&binomial));
    // Fewer than ten tries never exhaust a digit, so an outcome is any order of clicks and buzzes up to the end.
    assert_near(&channel("keypad", 5)["bits"], choose(9, 4).log2());
}

#[test]
fn the_cryptographers_tell_only_whether_one_of_them_paid() {
    let figures = channel("cryptographers", 40);
    assert_near(&figures["bits"], 1.0);
    assert_near(&figures["shannon_bits"], entropy(&[1.0 / 41.0, 40.0 / 41.0]));
}

#[test]
fn the_paths_of_crowds_are_summed_whatever_their_length() {
    // With seven members, a request that is with an honest one gets to the spy with this chance.
    let (spy, passed_on) = (1.0 / 7.0, 0.8);
    let caught_later = (1.0 - spy) * passed_on * spy / (1.0 - passed_on * (1.0 - spy));
    let guess = (1.0 - spy - caught_later) / 6.0 + spy + caught_later / 6.0;
    let checks = report(project_file("examples/security/crowds.des"), &[])["checks"].take();
    assert_near(&checks[1]["leakage"]["guess_after"], guess);
}

#[test]
fn a_bound_is_on_the_figure_that_the_check_names() {
    let checks = "check leakage; check leakage <= 0.33; check leakage <= 0.32; check not leakage <= 0.32;
        check shannon leakage <= 0.2; check not shannon leakage <= 0.2; check leakage <= 0.3219280944;";
    let report = report(format!("{SURVEY}{checks}"), &[]);
    let results: Value = each(&report["checks"]).map(|check| json!([check["verdict"], check["passed"]])).collect();
    let right = [
        ("measured", true),
        ("holds", true),
        ("fails", false),
        ("fails", true),
        ("holds", true),
        ("holds", false),
        ("holds", true),
    ];
    assert_eq!(results, json!(right));
    let first = &report["checks"][0];
    assert_near(&first["leakage"]["guess_before"], 0.6);
    assert_near(&first["leakage"]["guess_after"], 0.75);
    assert_near(&first["leakage"]["shannon_bits"], entropy(&[0.45, 0.55]) - entropy(&[0.25, 0.75]));
    assert_eq!(
        (&first["outcomes"][0]["observation"], &first["outcomes"][0]["guess"]),
        (&json!(["answer[false]"]), &json!([false]))
    );
    assert_near(&first["outcomes"][0]["guess_is_right"], 0.45 / 0.55);
}

#[test]
fn silence_and_refusal_tell_too() {
    let spins = "events spin, ping; unobservable spin; var key: bool; states up, done; initial up;
        up -spin-> up; up -ping-> done when key; secret value of key; check leakage;";
    assert_near(&first_check(spins, &[])["leakage"]["bits"], 1.0);
    let refuses = "events try[0..7]; input try; var key: 0..7; states shut, open; initial shut;
        for k in 0..7 { shut -try[k]-> open when key == k; } secret value of key; check leakage within 1;";
    let check = first_check(refuses, &[]);
    assert_near(&check["leakage"]["bits"], 3.0);
    assert_eq!(check["attack"][1], json!({"observation": [null], "offers": ["try[0]"], "offer": "try[1]"}));
}

#[test]
fn the_best_attack_waits_for_a_rare_answer() {
    // `ask[0]` soon tells half of the key and ends the run. `ask[1] ask[1]` tells all, once in 2⁶² tries.
    let text = "events ask[0..1], no, half[0..1], whole[0..3]; input ask; var key: 0..3; secret value of key;
        states ready, quick, armed, slow, done; initial ready;
        ready -ask[0]-> quick -no-> ready -ask[1]-> armed -ask[1]-> slow; armed -ask[0]-> ready;
        quick -half[key % 2]-> done; slow -no-> ready weight 1 << 62; slow -whole[key]-> done;
        check leakage;";
    let figures = first_check(text, &[])["leakage"].take();
    assert_near(&figures["bits"], 2.0);
    assert_near(&figures["shannon_bits"], 2.0);
}

#[test]
fn a_limit_gives_a_range_that_holds_the_figure() {
    let text = format!("{NOISE} check leakage;");
    for (options, limit, least) in [(["--max-memory", "1MiB"], "memory", 0.5), (["--timeout", "0s"], "time", 0.0)] {
        let check = first_check(&text, &options);
        assert_eq!(
            (&check["verdict"], &check["leakage"], &check["unknown"]["limit"]),
            (&json!("unknown"), &Value::Null, &json!(limit))
        );
        assert!((least..=1.0).contains(&check["unknown"]["bits_at_least"].as_f64().unwrap()), "{check}");
        assert_near(&check["unknown"]["bits_at_most"], 2.0);
    }
}

#[test]
fn a_range_can_settle_a_bound() {
    for (bound, verdict) in [(0.3, "fails"), (2.0, "holds")] {
        let check = first_check(&format!("{NOISE} check leakage <= {bound};"), &["--max-memory", "1MiB"]);
        assert_eq!((&check["verdict"], &check["leakage"]), (&json!(verdict), &Value::Null));
        assert!(check["bits_at_least"].as_f64().unwrap() > 0.3, "{check}");
    }
}

#[test]
fn a_variable_too_wide_to_list_is_unknown() {
    let text =
        "events low, high; var key: 0..4294967295; on low when key < 7; on high; secret value of key; check leakage;";
    let check = first_check(text, &["--max-memory", "1GiB"]);
    assert_eq!(check["unknown"], json!({"limit": "memory", "bits_at_least": 0.0, "bits_at_most": 32.0}));
}

#[test]
fn a_prior_that_leaves_nothing_to_learn_is_pointed_out() {
    let output = |prior: &str| {
        let text = SURVEY.replace("if guilty then 2 else 3", prior) + "check leakage <= 0;";
        let run = Folder::new().with("model.des", text).desc(&["check", "--format", "short", "model.des"]);
        (run.status, run.out + &run.err)
    };
    assert_contains(&output("if guilty then 1 else 0").1, "the value is known from the start");
    let (status, text) = output("if guilty then 0 else -1");
    assert_ne!(status, 0);
    assert_contains(&text, "no initial state has both a value and a chance");
}

#[test]
fn the_report_says_what_fails_and_what_is_not_known() {
    let checks = "check leakage <= 0.32 bits;\ncheck shannon leakage;\ncheck not leakage <= 1;\n";
    let folder = Folder::new().with("survey.des", format!("{SURVEY}{checks}"));
    folder.write("noise.des", format!("{NOISE}\ncheck leakage;\n"));
    let outputs =
        [&["check", "survey.des"][..], &["check", "noise.des", "--timeout", "0s"]].map(|words| folder.desc(words).out);
    for part in [
        "one guess is right 75% of the time, up from 60%: 0.322 of 0.74",
        "the intruder learns 0.18 bits on average",
        "was expected to fail, but holds",
        "55%  answer[false]  guilty = false  81.8%",
    ] {
        assert_contains(&outputs[0], part);
    }
    assert_contains(&outputs[1], "unknown: between 0 and 2 bits");
}
