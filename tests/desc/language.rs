//! What statements mean.

mod chance;
mod plants;
mod words;

use serde_json::json;

use crate::harness::{Folder, assert_contains, assert_passes, each, places, report};

/// Each row changes the first such text of a clean model, and gives the one diagnostic that follows: its code and
/// place, and words from its message or help.
#[track_caller]
pub fn assert_slips(model: &str, slips: &[(&str, &str, &str, &str)]) {
    assert_eq!(places(&report(model, &[])), [""; 0]);
    for &(right, wrong, place, words) in slips {
        assert_contains(model, right);
        let report = report(model.replacen(right, wrong, 1), &[]);
        assert_eq!(places(&report), [place], "{wrong}: {}", report["diagnostics"]);
        let told = each(&report["diagnostics"]).map(|found| format!("{} {}", found["message"], found["help"]));
        assert_contains(&told.collect::<String>(), words);
    }
}

#[test]
fn no_word_is_reserved_and_keywords_ignore_case() {
    let model = "States public, secret; EVENTS check; initial public; secret secret;
        public -check-> secret -check-> public; check not: NOT k-Step Weak 0 opacity; check not 2-STEP strong;";
    let report = report(model, &[]);
    assert_passes(&report);
    assert_eq!([&report["checks"][0]["label"], &report["checks"][1]["property"]], ["not", "K-step strong 2"]);
}

#[test]
fn names_are_compared_as_text_in_nfc() {
    let model = "states 7, 07, \"\\u00e4\", q', q01..q10, \"7\"; events a; initial a\u{308}; secret q09; ä -a-> 7, 07, q', q01..q10;";
    let report = report(model, &["--check", "current-state"]);
    assert_eq!(report["model"], json!({"automata": 1, "states": 14, "events": 1, "transitions": 13, "variables": 0}));
    assert_eq!(places(&report), ["W002 1:39"]);
}

#[test]
fn an_intruder_sees_exactly_what_it_lists() {
    let model = "states 0..2; events a, b, c; unobservable a; initial 0; secret s = 1; 0 -a-> 1; 0 -b, c-> 2;
        intruder sharp sees a; intruder blurred sees (a, b) as m; intruder late sees a as x; intruder late sees c as y;
        check current-state of s; check not current-state of s against sharp;
        check infinite-step strong of s against blurred; check not current-state of s against late;";
    let report = report(model, &[]);
    assert_passes(&report);
    assert_eq!(
        [&report["checks"][3]["witness"]["observation"], &report["checks"][3]["witness"]["run"]["events"]],
        [&json!(["x"]), &json!(["a"])]
    );
}

#[test]
fn an_automaton_blocks_only_the_events_that_it_knows() {
    let mover = "events go; automaton T(e) { states 0, 1; initial 0; 0 -e-> 1; secret 1; } automaton A = T(go);";
    assert_passes(&report(format!("{mover} automaton B {{ states x; initial x; }} check not current-state;"), &[]));
    assert_passes(&report(
        format!("{mover} automaton B {{ states x; initial x; events go; }} check current-state;"),
        &[],
    ));
    assert_passes(&report(
        format!("{mover} automaton U(e) {{ states x; initial x; }} automaton B = U(go); check not current-state;"),
        &[],
    ));
}

#[test]
fn conditions_bind_not_then_and_then_or() {
    let switches =
        "events a, b; automaton S(e) { states 0, 1; initial 0; 0 -e-> 1; } automaton A = S(a); automaton B = S(b);";
    for (condition, observation) in [
        ("!A.0 & B.1", 2),
        ("A.1 & B.1 | A.0", 0),
        ("A.1 & (B.1 | A.0)", 2),
        ("!(A.0 & B.0)", 1),
        ("A.1 & B.1, !!B.1", 1),
    ] {
        let report = report(format!("{switches} secret {condition}; check current-state;"), &[]);
        assert_eq!(report["checks"][0]["witness"]["observation"].as_array().unwrap().len(), observation, "{condition}");
    }
}

#[test]
fn the_top_level_settles_what_blocks_disagree_on() {
    let blocks = "events a, u; automaton A { states 0, 1; initial 0; secret 1; unobservable u; 0 -u-> 1; }
        automaton B { states 0; initial 0; unobservable a; 0 -a, u-> 0; }";
    assert_eq!(places(&report(blocks, &[])), ["E305 1:75"]);
    assert_passes(&report(format!("{blocks} unobservable u; check current-state;"), &[]));
    assert_passes(&report(format!("{blocks} observable u; check not current-state;"), &[]));
}

#[test]
fn imports_are_relative_count_once_and_leave_checks_out() {
    let folder = Folder::new()
        .with(
            "a folder/main.des",
            "import \"lib/one.des\"; import \"lib/../lib/two.des\"; secret 1; check not current-state;",
        )
        .with("a folder/lib/one.des", "import \"two.des\"; 0 -a-> 1; check current-state;")
        .with("a folder/lib/two.des", "states 0, 1; events a; initial 0;");
    let report = folder.report("a folder/main.des", &[]);
    assert_passes(&report);
    assert!(places(&report).is_empty());
    assert_eq!(
        report["checks"][0]["witness"]["location"],
        json!({"path": "a folder/lib/one.des", "line": 1, "column": 22})
    );
}

#[test]
fn a_file_can_be_imported_into_several_blocks() {
    let folder = Folder::new().with("part.des", "states 0, 1; initial 0; 0 -a-> 1;");
    folder.write("main.des", "events a; automaton A { import \"part.des\"; } automaton B { import \"part.des\"; } secret A.1 & B.1; check not current-state;");
    assert_eq!(
        folder.report("main.des", &[])["checks"][0]["witness"]["run"]["states"],
        json!([{"A": "0", "B": "0"}, {"A": "1", "B": "1"}])
    );
}

#[test]
fn a_mistake_in_an_import_is_reported_in_its_file() {
    let folder = Folder::new()
        .with("main.des", "import \"part.des\";")
        .with("part.des", "states a;\ninitial b;\nimport \"main.des\";");
    let report = folder.report("main.des", &[]);
    assert_eq!(places(&report), ["E201 2:9", "E306 3:8"]);
    assert_eq!(report["diagnostics"][0]["path"], "part.des");
    assert_eq!(
        report["diagnostics"][1]["message"],
        "a cycle of imports: `main.des` imports `part.des`, which imports `main.des`"
    );
}
