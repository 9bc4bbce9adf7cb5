//! One slip gives one error, at its place, that says what to write.

use crate::harness::{assert_contains, each, places, report};

const PLANT: &str = "states idle, busy, 0..2;
events a, b, u;
unobservable u;
initial idle;
secret busy;
idle -a-> busy, 0;
busy -b-> 1 -u-> 2;
check K-step strong 0;
";

#[test]
fn each_slip_gives_one_error() {
    for (right, wrong, place, words) in [
        ("initial idle", "initial idel", "E201 4:9", "did you mean `idle`?"),
        ("states idle", "states idel", "E201 4:9", "did you mean `idel`?"),
        ("secret busy", "secret a", "E201 5:8", "the name of an event"),
        ("-b->", "-z->", "E202 7:7", "`events z;`"),
        ("0..2;", "0..2", "E102 1:24", "write `;` after `2`"),
        ("0..2;", "0..2,", "E102 1:25", "write `;`"),
        ("initial idle;", "initial idle", "E102 4:13", "write `;`"),
        ("idle, busy,", "idle busy,", "E101 1:13", "commas"),
        ("a, b, u;", "{a, b, u};", "E101 2:8", "no braces"),
        ("a, b, u;", "= {a, b, u};", "E101 2:8", "no brackets"),
        ("secret busy", "secret busy and idle", "E101 5:13", "write `&`"),
        ("secret busy;", "import \"c:\\plant.fsm\";", "E108 5:8", "backslash"),
        ("-a->", "-a b->", "E106 6:9", "`,`"),
        ("K-step strong 0;", "current-state", "E102 8:20", "after `current-state`"),
        ("states idle", "stats idle", "E103 1:1", "did you mean `states`?"),
        ("events a", "alphabet a", "E103 2:1", "did you mean `events`?"),
        ("initial idle", "inital idle", "E103 4:1", "did you mean `initial`?"),
        ("0..2", "2..0", "E109 1:20", "`0..2`"),
        ("0..2", "0..002", "E109 1:20", "padded"),
        ("secret busy", "secret \"busy", "E104 5:8", "`\"`"),
        ("events a", "/* events a", "E104 2:1", "`*/`"),
        ("events a", "# alphabet\nevents a", "E105 2:1", "`//`"),
        ("-a->", "->", "E106 6:6", "no event"),
        ("-a->", "a->", "E106 6:6", "`-a->`"),
        ("-a->", "-a>", "E106 6:8", "`->`"),
        ("-a->", "-a→", "E105 6:8", "type `->`"),
        ("-a->", "−a−>", "E105 6:6", "plain hyphen"),
        ("secret busy", "secret “busy”", "E105 5:8", "straight quotes"),
        ("strong 0", "strong ∞", "E105 8:21", "infinite-step"),
        ("K-step", "K–step", "E105 8:8", "plain hyphen"),
        ("strong 0", "strong -1", "E107 8:21", "negative"),
        ("strong 0", "strong 18446744073709551616", "E107 8:21", "64 bits"),
        ("strong 0", "stong 0", "E107 8:14", "did you mean `strong`?"),
        ("K-step strong 0", "curent-state", "E107 8:7", "did you mean `current-state`?"),
        ("K-step strong 0", "not K-step strong max", "E107 8:7", "`not`"),
        ("secret busy", "secret vault = busy", "E206 8:1", "`of vault`"),
        ("secret busy", "secret busy &", "E101 5:14", "an expression"),
    ] {
        let report = report(PLANT.replacen(right, wrong, 1), &[]);
        assert_eq!(places(&report), [place], "{wrong}: {report:#}");
        let diagnostic = &report["diagnostics"][0];
        assert_contains(
            &format!("{} {}", diagnostic["message"].as_str().unwrap(), diagnostic["help"].as_str().unwrap()),
            words,
        );
        assert!(report["model"].is_null() && each(&report["checks"]).next().is_none());
    }
}

#[test]
fn mistakes_of_every_layer_come_in_one_run() {
    let model = PLANT
        .replace("-a->", "-a-")
        .replace("secret busy", "secret bussy")
        .replace("-b->", "-c->")
        .replace("strong 0", "strong");
    assert_eq!(places(&report(model, &[])), ["E201 5:8", "E106 6:8", "E202 7:7", "E107 8:20"]);
}

/// The parser hands pest a long statement piece by piece.
#[test]
fn a_mistake_is_found_at_its_place_however_far_into_a_statement() {
    for padding in 990..1040 {
        let list = format!("states x,{} y', \"long name\" /* a comment */, q1..q9, z'", " ".repeat(padding));
        assert!(desc::Model::parse(format!("{PLANT}{list};")).is_ok(), "{padding}");
        assert_eq!(
            places(&report(format!("{PLANT}{list} z, a, b, c, d, e, f;"), &[])),
            [format!("E101 9:{}", list.len() + 2)]
        );
    }
}

#[test]
fn each_mistake_with_automata_gives_one_error() {
    const CELL: &str = "events a, b;\nautomaton T(e) { states 0, 1; initial 0; 0 -e-> 1; }\nautomaton A = T(a);\nautomaton B = T(b);\nsecret A.1 & B.1;\n";
    for (right, wrong, place) in [
        ("T(a)", "T(a, b)", "E303 3:1"),
        ("T(a)", "U(a)", "E301 3:15"),
        ("T(a)", "T(c)", "E202 3:17"),
        ("T(b)", "A(b)", "E303 4:15"),
        ("A.1 &", "C.1 &", "E301 5:8"),
        ("A.1 &", "T.1 &", "E301 5:8"),
        ("A.1 &", "A.2 &", "E201 5:10"),
        ("A.1 &", "1 &", "E201 5:8"),
        ("initial 0; ", "", "E203 2:11"),
        ("-> 1; }", "-> 2; }", "E201 2:49"),
        ("-> 1; }", "-> 1 }", "E102 2:50"),
        ("-> 1; }", "-> 1;", "E104 2:1"),
        ("-> 1; }", "-> 1; check current-state; }", "E304 2:52"),
        ("T(e)", "T(e,)", "E101 2:15"),
        ("secret", "automaton A = T(b);\nsecret", "E302 5:11"),
        ("secret", "states x; initial x;\nsecret", "E304 5:8"),
    ] {
        assert_eq!(places(&report(CELL.replacen(right, wrong, 1), &[])), [place], "{wrong}");
    }
}

#[test]
fn warnings_of_one_kind_are_given_once() {
    let report = report("states 0..500, 0, 1; events a, e1..e9; initial 0; secret 7; 0 -a-> 1, 1; 0 -a-> 1;", &[]);
    let messages: Vec<&str> =
        each(&report["diagnostics"]).map(|warning| warning["message"].as_str().unwrap()).collect();
    assert_eq!(
        messages,
        [
            "unreachable states: `2`, `3`, `4` and 496 more",
            "repeated declarations: `0` and `1`",
            "unused events: `e1`, `e2`, `e3` and 6 more",
            "unreachable secret: `7`",
            "repeated transitions: `0 -a-> 1` and `0 -a-> 1`",
            "this file has no check, so nothing was verified",
        ]
    );
}
