//! `marked`, `uncontrollable` and `observer`, and the checks of diagnosis and blocking.

use super::assert_slips;
use crate::harness::{Folder, assert_passes, report};

const MACHINE: &str = "states idle, busy, jammed;
events start, finish, jam, retry;
unobservable jam;
uncontrollable finish, jam;
initial idle;
marked idle;
idle -start-> busy -finish-> idle;
busy -jam-> jammed -retry-> busy;
observer operator sees retry, finish;
check nonblocking;
check diagnosable happened(jam) by operator within 1;
";

#[test]
fn each_slip_gives_one_error() {
    let slips = [
        ("marked idle", "marked idel", "E201 6:8", "did you mean `idle`?"),
        ("marked idle;", "", "E206 10:1", "`marked idle;`"),
        ("marked idle", "secret marked = value of state", "E206 10:1", "is a value"),
        ("marked idle", "accepting idle", "E103 6:1", "did you mean `marked`?"),
        ("uncontrollable finish", "uncontrollable finnish", "E202 4:16", "did you mean `finish`?"),
        ("uncontrollable finish", "controllable finish", "E103 4:1", "`uncontrollable fail;`"),
        ("nonblocking;", "nonblocking", "E102 10:18", "after `nonblocking`"),
        ("nonblocking", "non-blocking", "E107 10:7", "did you mean `nonblocking`?"),
        ("nonblocking", "nonblocking marked", "E501 10:19", "`check nonblocking;`"),
        ("nonblocking", "nonblocking deadlock", "E501 10:19", "only in `check reachable`"),
        ("diagnosable", "diagnosability", "E107 11:7", "did you mean `diagnosable`?"),
        ("happened(jam)", "jam", "E501 11:19", "`happened(jam)`"),
        ("happened(jam) ", "", "E107 11:22", "what the fault is"),
        ("by operator", "by operater", "E207 11:36", "did you mean `operator`?"),
        ("by operator", "against operator", "E107 11:33", "[by OBSERVER]"),
        ("within 1", "within -1", "E107 11:52", "cannot be -1"),
        ("within 1", "within max", "E107 11:52", "`min`"),
    ];
    assert_slips(MACHINE, &slips);
}

/// The secret `marked` is known at once, so the witness is the shortest way into it.
fn steps_to_marked(folder: &Folder) -> Option<usize> {
    let report = folder.report("model.des", &["--check", "current-state of marked"]);
    assert!(!report["model"].is_null(), "{report:#}");
    report["checks"][0]["witness"]["observation"].as_array().map(Vec::len)
}

#[test]
fn a_model_is_marked_when_each_block_that_marks_anything_is_and_the_top_level_too() {
    let counter = |name: &str, marked: &str| {
        format!(
            "automaton {name} {{ events up{name}; states 0..3; initial 0; 0 -up{name}-> 1 -up{name}-> 2 -up{name}-> 3; {marked} }}"
        )
    };
    for ([first, second, top], steps) in [
        (["marked 3; marked 2;", "", ""], Some(2)),
        (["marked 2, 3;", "marked 1..3;", ""], Some(3)),
        (["marked 2, 3;", "marked 1;", "marked A.3 | B.0;"], Some(4)),
        (["marked 1;", "marked false;", ""], None),
        (["", "", "secret marked = A.1;"], Some(1)),
    ] {
        let model = format!("{} {} {top}", counter("A", first), counter("B", second));
        assert_eq!(steps_to_marked(&Folder::new().with("model.des", &model)), steps, "{model}");
    }
}

#[test]
fn a_marked_statement_replaces_the_marks_of_an_imported_file() {
    let folder = Folder::new().with("part.fsm", "2\n\np\t1\t1\na\tq\tc\to\n\nq\t0\t0\n");
    for (model, steps) in [("import \"part.fsm\";", 0), ("import \"part.fsm\"; marked q;", 1)] {
        folder.write("model.des", model);
        assert_eq!(steps_to_marked(&folder), Some(steps));
    }
}

#[test]
fn an_observer_is_an_intruder() {
    assert_passes(&report(MACHINE, &["--secret", "jammed", "--check", "current-state against operator"]));
}
