//! What `--write` does to a file.

use crate::harness::{Folder, assert_contains, assert_passes};

/// `e1` gives the secret away, and would not if it were hidden or looked like `e2`.
const PLANT: &str = "states 0..3; initial 0; secret 1;\n0 -e1-> 1; 0 -e2-> 2 -e3-> 3 -e4, e5-> 3;\n";

#[track_caller]
fn assert_edit(by: &str, before: &str, after: &str) {
    let folder = Folder::new().with("model.des", format!("{PLANT}{before}"));
    let run = folder.desc(&["fix", "model.des", "--by", by, "--write"]);
    assert_eq!(run.status, 0, "{}{}", run.out, run.err);
    assert_eq!(folder.read("model.des"), format!("{PLANT}{after}"));
    assert_passes(&folder.report("model.des", &[]));
}

#[test]
fn hiding_changes_only_the_lists_that_it_must() {
    let edit = |before: &str, after: &str| {
        let whole = |lists| format!("events e1..e5; // all\n{lists}check current-state;\n");
        assert_edit("hiding", &whole(before), &whole(after));
    };
    edit("", "unobservable e1;\n");
    edit("unobservable e5; // why\n", "unobservable e5, e1; // why\n");
    edit("observable e1, e2; // why\n", "observable e2; // why\n");
    edit("observable e2, /* loud */ e1;\n", "observable e2 /* loud */ ;\n");
    edit("observable e1..e5;\n", "observable e2..e5;\n");
    edit("observable\n    e1,\n    e2,\n    e3;\n", "observable\n    e2,\n    e3;\n");
    edit("observable e1;\n", "unobservable e1..e5;\n");
    edit("observable e1;\nunobservable e2..e5;\n", "unobservable e2..e5, e1;\n");
}

#[test]
fn a_named_intruder_is_edited_in_place() {
    let edit = |by, before: &str, after: &str| {
        let whole = |sights| format!("events e1..e5;\n{sights}\ncheck current-state against spy;\n");
        assert_edit(by, &whole(before), &whole(after));
    };
    edit("hiding", "intruder spy sees e2, (e1, e5) as loud, e3;", "intruder spy sees e2, e3;");
    edit("hiding", "intruder spy sees e1;", "events nothing;\nintruder spy sees nothing;");
    edit("merging", "intruder spy sees e1..e3; // all", "intruder spy sees e3, (e1, e2) as e1_or_e2; // all");
}

#[test]
fn merging_for_the_unnamed_intruder_gives_its_checks_a_new_one() {
    assert_edit(
        "merging",
        "events e1..e5;\nintruder spy sees e3;\ncheck now: current-state; check current-state against spy; check reachable 1;\n",
        "events e1..e5;\nintruder spy sees e3;\nintruder mended sees e3, e4, e5, (e1, e2) as e1_or_e2;\n\
         check now: current-state against mended; check current-state against spy; check reachable 1;\n",
    );
}

#[test]
fn lists_that_no_edit_can_follow_are_replaced_or_passed_by() {
    let plant =
        "states 0..2; events e[0..2]; initial 0; secret 1; 0 -e[0]-> 1; 0 -e[1], e[2]-> 2;\ncheck current-state;\n";
    for (lists, expected) in [
        ("observable e;", "observable e[1], e[2];"),
        ("const N = 2; observable e[0..N];", "observable e[1], e[2];"),
        ("for i in 0..2 { observable e[i]; }", "check current-state against mended;"),
        ("import \"seen.des\";", "check current-state against mended;"),
    ] {
        let folder = Folder::new().with("model.des", format!("{plant}{lists}")).with("seen.des", "observable e;");
        assert_eq!(folder.desc(&["fix", "model.des", "--write"]).status, 0, "{lists}");
        assert_contains(&folder.read("model.des"), expected);
        assert_passes(&folder.report("model.des", &[]));
    }
}

#[test]
fn a_mended_model_stands_alone_wherever_it_is_written() {
    let folder = Folder::new()
        .with("plant.des", format!("{PLANT}events e1..e5;"))
        .with("top.des", "import \"plant.des\"; check current-state;")
        .with("out/plant.des", "not the plant");
    folder.desc(&["convert", "plant.des", "-o", "plant.fsm"]);
    for by in ["hiding", "merging", "control"] {
        for input in [&["top.des"][..], &["plant.fsm", "--secret", "1", "--check", "K-step weak 1"]] {
            let run = folder.desc(&[&["fix", "--by", by, "-o", "out/mended.des"], input].concat());
            assert_eq!(run.status, 0, "{by} {input:?}: {}", run.err);
            assert_passes(&folder.report("out/mended.des", &[]));
        }
    }
}
