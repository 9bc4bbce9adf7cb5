//! Weights, priors and inputs, and the checks that ask what the intruder learns.

use super::assert_slips;
use crate::harness::{assert_passes, each, places, report, text};

const COIN: &str = "events toss, show[bool];
unobservable toss;
var key: bool;
var noise: bool = false;
var n: 0..3;
states idle, tossed, done;
initial idle;
idle -toss-> tossed do noise := any;
tossed -show[key != noise]-> done weight 2;
secret value of key;
check noninterference;
check leakage <= 0;
";

#[test]
fn each_slip_in_a_weight_gives_one_diagnostic() {
    let slips = [
        ("weight 2", "weight 1 / 3", "E512 9:44", "relative"),
        ("weight 2", "weight 4 / 2", "E512 9:44", "relative"),
        ("weight 2;", "weight HALF; const HALF = THIRD + 1; const THIRD = 10 / 3;", "E512 9:42", "rounds down"),
        ("weight 2;", "weight part(1); let part(k) = k / 2;", "E512 9:42", "rounds down"),
        ("weight 2;", "weight 1 + half; let half = n / 2;", "E512 9:42", "rounds down"),
        ("weight 2;", "weight 2; prior 1 + half; let half = n / 2;", "E512 9:51", "rounds down"),
        ("weight 2;", "weight 2; prior 1 / 2;", "E512 9:53", "relative"),
        ("weight 2", "weight n", "W024 9:42", "`when`"),
        ("weight 2", "weight 1 - n", "W024 9:42", "`when`"),
        ("weight 2;", "weight 2; prior n;", "W024 9:51", "`initially`"),
        ("weight 2;", "weight 2; done -show[true]-> done weight 0.0;", "W024 9:51", "weight 0"),
        ("weight 2", "weight .5", "E101 9:42", "`0.25`"),
        ("weight 2", "weight 50%", "E101 9:45", "`0.25`"),
        ("weight 2", "weight key", "E503 9:42", "a number is needed"),
        ("weight 2", "weight 1 - 0.25", "E503 9:46", "decimal"),
        ("weight 2", "weight 2 when key", "E101 9:44", "after its guard"),
        ("weight 2", "probability 2", "E101 9:35", "`weight 3`"),
        (":= any;", ":= any weight 2;", "E101 8:37", "before `do`"),
        ("-> done weight", "-> done -toss-> idle weight", "E106 9:55", "chain"),
    ];
    assert_slips(COIN, &slips);
    let monitored = "events a; automaton A { on a; } monitor M { on a weight 2; }";
    assert_eq!(places(&report(monitored, &[])), ["E512 1:57"]);
}

#[test]
fn a_weight_that_cannot_round_or_be_zero_is_clean() {
    for weight in [
        "weight 0.5;",
        "weight HALF; const HALF = 10 / 2; const ODD = 3 / 2;",
        "weight 1 + pairs; let pairs = n * (n - 1) / 2;",
        "weight 1 + half; let half = if n % 2 == 0 then n / 2 else 0;",
        "when n > 0 weight n;",
        "weight 2; initially n > 0; prior n;",
    ] {
        assert_eq!(places(&report(COIN.replace("weight 2;", weight), &[])), [""; 0], "{weight}");
    }
}

#[test]
fn each_slip_in_a_check_gives_one_diagnostic() {
    let slips = [
        ("unobservable toss;", "unobservable toss; input toss;", "E210 12:1", "`toss` is an input"),
        ("<= 0;", "<= 0 against eve; input show[true]; intruder eve sees show as lamp;", "E210 12:1", "as `lamp`"),
        ("unobservable toss;", "unobservable toss; input tos;", "E202 2:26", "did you mean `toss`?"),
        ("leakage <= 0", "not leakage", "E107 12:7", "bound"),
        ("<= 0", ">= 1", "E107 12:15", "`not leakage <= 1`"),
        ("<= 0", "< 1", "E107 12:15", "`<=`"),
        ("<= 0", "<= -1", "E107 12:18", "negative"),
        ("<= 0", "<= 1 / 2", "E107 12:18", "`leakage <= 0.5 bits`"),
        ("<= 0", "<= 0 within -1", "E107 12:27", "cannot be -1"),
        ("<= 0", "<= 0 within n", "E504 12:27", "constant"),
        ("<= 0", "<= 0 witin 3", "E107 12:20", "did you mean `within`?"),
        ("<= 0", "of key", "E206 12:18", "`secret key = value of key;`"),
        ("leakage <= 0", "shannon <= 0", "E107 12:7", "`shannon leakage`"),
        ("noninterference", "non-interference", "E107 11:7", "did you mean `noninterference`?"),
        ("noninterference", "noninterference within 3", "E107 11:23", "[except EXPRESSION, …]"),
        ("noninterference", "noninterference except !key", "E513 11:1", "`except`"),
        ("noninterference", "noninterference except n, key", "E513 11:1", "`except`"),
        ("key: bool;", "key: bool = true;", "E513 11:1", "only one value"),
        ("key: bool;", "key: bool; initially key == noise;", "E513 11:1", "only one value"),
        ("value of key", "value of key when key", "E513 11:1", "only one value"),
        ("value of key", "done", "E513 11:1", "only one value"),
        ("secret value of key;", "", "E513 11:1", "no secret"),
        ("noise := any;", "noise := any, key := any;", "W026 11:1", "at the start"),
    ];
    assert_slips(COIN, &slips);
}

#[test]
fn a_write_that_keeps_the_value_is_no_change() {
    assert_eq!(places(&report(COIN.replace("noise := any;", "noise := any, key := key;"), &[])), [""; 0]);
}

#[test]
fn a_large_key_that_is_all_released_is_refused() {
    let model =
        "events e; var key[0..127]: 0..4294967295; on e; secret value of key; check noninterference except key;";
    assert_eq!(places(&report(model, &[])), ["E513 1:70"]);
}

#[test]
fn a_check_on_the_command_line_reads_like_one_in_the_file() {
    let check = "shannon leakage <= 0.50 bit except n / 2 within 0x2";
    let report = report(COIN, &["--check", check]);
    assert_passes(&report);
    assert_eq!(report["checks"][0]["property"].as_str().map(|text| text.starts_with("shannon leakage")), Some(true));
}

/// `b` can happen only with the key, and weighs 1. So a guess is right `1/2 + 1/(2 (w + 1))` of the time.
#[test]
fn transitions_that_are_written_twice_add_up_unless_they_are_bare() {
    for (transitions, weight) in [
        ("p -a-> p; p -a-> p; on a; on a;", 1.0),
        ("p -a-> p; p -a-> p when true;", 2.0),
        ("on a; p -a-> p; p -a-> p weight 0.5;", 1.5),
        ("on a; p -a-> p weight 1;", 2.0),
        ("on a when true; on a when true; on a do all(i in 1..0: x := i);", 3.0),
        ("on a weight 3 do x := any; on a do x := some(v in 0..3: v != x);", 4.0),
    ] {
        let model = format!(
            "events a, b; var key: bool; var x: 0..3 = 0;
            automaton A {{ states p; initial p; {transitions} on b when key; }}
            monitor M {{ states m, n; initial m; m -a-> m, n; m -a-> n when true; }}
            secret value of key; check leakage within 1;"
        );
        let report = report(&model, &[]);
        assert!(each(&report["diagnostics"]).all(|found| text(&found["severity"]) != "error"), "{report:#}");
        let guess = report["checks"][0]["leakage"]["guess_after"].as_f64().unwrap();
        assert!((guess - (0.5 + 0.5 / (weight + 1.0))).abs() < 1e-9, "{transitions}: {guess}");
    }
}
