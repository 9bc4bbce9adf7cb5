//! No word is reserved. Where a declared name is spelled like one, a warning says which is meant.

use crate::harness::{assert_contains, assert_passes, each, places, report, text};

#[test]
fn a_word_with_two_meanings_keeps_the_one_that_it_had_and_says_so() {
    const DIE: &str = "events roll; var die: 0..2 = 0;";
    const STUCK: &str = "check not reachable die == 2;";
    const FILTER: &str = "events pick; var filter: Filter = None; on pick do filter := any;";
    for (model, words) in [
        (format!("{DIE} const any = 0; on roll do die := any; {STUCK}"), "`any` is a constant here"),
        (format!("{DIE} let any = die; on roll do die := any; {STUCK}"), "a name for an expression"),
        (format!("{DIE} for any in 0..1 {{ on roll do die := any; }} {STUCK}"), "a loop's index"),
        (format!("{DIE} var ANY: 0..1; on roll do die := ANY; {STUCK}"), "`ANY` is a variable"),
        (format!("{FILTER} type Filter = None, Some, any; check not reachable filter == Some;"), "an enumeration"),
        (format!("{FILTER} type Filter = None, Some, Any; check reachable filter == Some;"), "although `Any` is"),
        (format!("{DIE} const 0b10 = 1; on roll do die := 0b10; {STUCK}"), "and not a number"),
        (format!("{DIE} const true = false; on roll when true do die := 2; {STUCK}"), "not a truth value"),
        (format!("{DIE} const bool = 1; var b[bool]: 0..0; on roll do die := b[1]; {STUCK}"), "not the type"),
        (
            format!(
                "{DIE} states p, true; initial p; p -roll-> \"true\" when die == 1; p -roll-> p do die := 1;
            on roll when die == 1 & true & p do die := 2; {STUCK}"
            ),
            "`true` is a state",
        ),
        (
            "events a; states p, deadlock; initial p; p -a-> deadlock -a-> p; check reachable deadlock;".into(),
            "no event",
        ),
        (
            "events a; states p, Deadlock; initial p; p -a-> Deadlock -a-> p; check not reachable deadlock;".into(),
            "`Deadlock`",
        ),
        (
            "events a; states p, q; initial p; p -a-> q; var state: bool; secret value of state; check current-state;"
                .into(),
            "the automaton's state",
        ),
        (
            "events a; automaton A { states p; initial p; on a; } var A: bool; secret value of A; check current-state;"
                .into(),
            "the automaton of",
        ),
        ("events a; var b: bool; on a; secret b; const max = 1; check K-step weak max;".into(), "the largest K"),
        (
            "events a; var b: bool; on a when b; on a; const min = 1; check not diagnosable b within min;".into(),
            "the least K",
        ),
    ] {
        let report = report(&model, &[]);
        assert_passes(&report);
        let warnings: Vec<_> = each(&report["diagnostics"]).filter(|found| found["code"] == "W023").collect();
        assert_eq!(warnings.len(), 1, "{model}");
        assert_contains(text(&warnings[0]["message"]), words);
    }
}

#[test]
fn there_is_no_warning_where_only_one_meaning_fits() {
    for model in [
        "events e; var n: 0..1 = 0; const any = 1; on e do n := \"any\"; check reachable n == 1;",
        "events e; var n: 0..1 = 0; type Filter = None, Any; on e do n := any; check reachable n == 1;",
        "events e; states true, deadlock; initial true; true -e-> deadlock; secret true, deadlock; check not current-state;",
        "events e; type Flag = false, true; var f: Flag = true; on e do f := false; check reachable f == false;",
        "events e; states 0x1, 0b1; initial 0x1; 0x1 -e-> 0b1; check reachable 0b1;",
        "events e; let pow(a, b) = a + b; const min = 3; var n: 0..9 = min(min, pow(1, 1)); on e; check reachable n == 2;",
        "events weight, input; var weight, prior: 0..3 = 0; states input, marked, observer; initial input;
            input -weight-> marked weight weight + 1 do weight := 2; marked -input-> observer; prior prior + 1;
            check leakage: reachable observer & weight == 2;",
    ] {
        let report = report(model, &[]);
        assert_passes(&report);
        assert_eq!(places(&report), [""; 0], "{model}");
    }
}
