//! Converting and reading back.

use crate::harness::{Folder, assert_contains, assert_passes, each, project_files};
use crate::support::plant::Plant;
use crate::verdicts::{all_checks, check_all, verdicts};

#[test]
fn every_format_keeps_every_verdict() {
    let names = ["2", "1", "0x1", "+o+", "a&b<", "%", "EVENTS", "'", "q7", "q8", "q9", "q10"];
    let plants: Vec<Plant> = (5000..5040).map(Plant::random).collect();
    let quoted = |state: usize| format!("\"{}\"", names[state]);
    for (plant, expected) in plants.iter().zip(check_all(plants.iter().map(Plant::text), &[])) {
        let folder = Folder::new().with("m.des", plant.statements(quoted).join("\n"));
        let secret: Vec<String> = plant.secret.iter().copied().map(quoted).collect();
        for name in ["out.des", "out.fsm", "out.gen"] {
            assert_eq!(folder.desc(&["convert", "m.des", "-o", name]).status, 0);
            folder.write("back.des", format!("import \"{name}\"; secret {};\n{}", secret.join(", "), all_checks()));
            let checks: Vec<_> = each(&folder.report("back.des", &[])["checks"]).cloned().collect();
            assert_eq!(verdicts(&checks), verdicts(&expected), "{name}:\n{}", folder.read(name));
        }
    }
}

#[test]
fn every_example_becomes_one_tidy_file_that_still_passes() {
    let folder = Folder::with_examples();
    for path in project_files("examples").iter().filter(|path| path.ends_with(".des")) {
        folder.write("out.des", folder.desc(&["convert", path]).out);
        assert_passes(&folder.report("out.des", &[]));
        assert_eq!(folder.desc(&["fmt", "--check", "out.des"]).status, 0, "{path}");
        assert_eq!(folder.desc(&["convert", "out.des"]).out.len(), folder.read("out.des").len(), "{path}");
    }
}

#[test]
fn what_a_format_cannot_hold_is_said() {
    let model = "states \"a b\", a_b, ü; events e; initial a_b, ü; secret ü; secret s = a_b; intruder i sees e; ü -e-> \"a b\"; check current-state;";
    let folder = Folder::with_examples().with("m.des", model);
    let said = |arguments: &[&str]| folder.desc(arguments).err.split_whitespace().collect::<Vec<_>>().join(" ");
    for loss in [
        "cannot hold named secrets, named intruders or checks",
        "`ü` to `u` and `a b` to `a_b_2`",
        "cannot say which states are secret",
    ] {
        assert_contains(&said(&["convert", "m.des", "--to", "gen"]), loss);
    }
    assert_contains(&said(&["convert", "m.des", "--to", "fsm"]), "VEiP");
    assert_contains(&said(&["convert", "examples/cell.des", "--to", "fsm"]), "the product is written: 50 states");
    assert_contains(&said(&["convert", "examples/parts/lab.fsm"]), "controllable");
    assert_contains(
        &folder.desc(&["convert", "examples/parts/lab.fsm", "--to", "gen"]).out,
        "\"start\" +Co+\n\"fan\"\n",
    );
}

#[test]
fn fsm_is_written_for_the_tool_that_is_meant() {
    let model = "states \"a b\", \"(c\"; events e, spare; initial \"a b\"; secret \"(c\"; \"a b\" -e-> \"(c\";";
    let folder = Folder::new().with("m.des", model);
    let veip = folder.desc(&["convert", "m.des", "--to", "veip"]);
    assert_eq!(veip.out, "2\t1\n\na_b\t1\t1\ne\t(c\to\n\n(c\t0\t0\n\nEVENTS\nspare\to\n");
    let desops = folder.desc(&["convert", "m.des", "--to", "fsm"]);
    assert_contains(&desops.out, "a b\t0\t1\ne\t(c\tc\to\n");
    assert_contains(&desops.err, "DESops may misread the name: `(c`");
    assert_contains(&desops.err, "section `EVENTS`");
}

#[test]
fn fsm_that_version_0_1_wrote_keeps_its_meaning() {
    let written = "3\t2\n\nx\t1\t1\na\tz\tc\to\n\ny y\t0\t1\nu\tz\tc\tuo\n\nz\t1\t0\n\nEVENTS\nb\tc\to\n";
    let run = Folder::new().with("m.fsm", written).desc(&["convert", "m.fsm"]);
    assert_contains(&run.out, "events a, u, b;\nunobservable u;\ninitial x, \"y y\";\nsecret \"y y\";");
    assert!(!run.err.contains("W009"), "{}", run.err);
}

#[test]
fn an_input_is_never_replaced_and_a_failure_writes_nothing() {
    let folder = Folder::with_examples().with("bad.des", "states").with("old.fsm", "old");
    let before = folder.read("examples/parts/lab.fsm");
    for (input, output) in [
        ("examples/parts/lab.fsm", "./examples/parts/lab.fsm"),
        ("examples/imported.des", "examples/parts/lab.fsm"),
        ("bad.des", "old.fsm"),
    ] {
        assert_eq!(folder.desc(&["convert", input, "-o", output]).status, 2);
    }
    assert_eq!([folder.read("examples/parts/lab.fsm"), folder.read("old.fsm")], [before, "old".into()]);
}
