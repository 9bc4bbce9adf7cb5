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

/// The figures of a check of leakage, rounded.
fn bits(check: &serde_json::Value) -> Vec<String> {
    ["bits", "shannon_bits"]
        .iter()
        .filter_map(|name| check["leakage"][name].as_f64())
        .map(|bits| format!("{bits:.8}"))
        .collect()
}

/// The converted file, on one line. It has the same verdicts and figures, and converts to itself.
#[track_caller]
fn round_trip(model: &str) -> String {
    let folder = Folder::new().with("m.des", model);
    let converted = folder.desc(&["convert", "m.des"]).out;
    folder.write("out.des", &converted);
    let verdicts = |name| {
        let report = folder.report(name, &[]);
        assert!(each(&report["checks"]).count() > 0, "{converted}{report:#}");
        each(&report["checks"])
            .map(|check| [check["verdict"].clone(), check["passed"].clone(), bits(check).into()])
            .collect::<Vec<_>>()
    };
    assert_eq!(verdicts("out.des"), verdicts("m.des"), "{converted}");
    assert_eq!(folder.desc(&["convert", "out.des"]).out, converted);
    converted.split_whitespace().collect::<Vec<_>>().join(" ")
}

#[test]
fn variables_tables_monitors_and_values_are_kept() {
    let converted = round_trip(
        "const N = 4; const next = [1, 2, 3, 0]; type Colour = red, green; type One = only,;
        events say[0..N - 1], paint[Colour], tick; var key[0..N - 1]: bool; var shade[Colour]: 0..1 = 0; var one: One;
        initially count(i in 0..1: key[i]) == 1;
        for i in 0..1 { automaton Seat[i] { var at: 0..N - 1 = i; var c: Colour = red; states s[0..1]; initial s[0];
            s[0] -tick-> s[1] when !(at == 2 | key[at]) do at := next[at], c := any; } }
        automaton Voice { on say[Seat[0].at] when Seat[shade[red]].at > -(1 - Seat[1].at) * 2 | Seat[0].s[shade[green]];
            on paint[Seat[0].c] do shade[Seat[1].c] := if key[0] then 1 else abs(min(shade[red], 0)); }
        monitor Log { var seen: bool = false; on tick do seen := true; }
        secret value of key[0], Seat[1] among 3 when happened(say); secret s[red] = 1 / shade[red] == 1; secret s[red] = Log.seen;
        check first[green]: current-state; check not reachable deadlock & key[3]; check current-state of s[red];",
    );
    for part in [
        "type Colour = red, green;",
        "const next = [1, 2, 3, 0];",
        "var key[0..3]: bool;",
        "s[0] -tick-> s[1] when !(at == 2 | key[at]) do at := next[at], c := any;",
        "monitor Log { events tick; var seen: bool = false; on tick do seen := true; }",
        "secret value of key[0], Seat[1] among 3 when happened(say[0..3]);",
        "check not reachable deadlock & key[3]; check current-state of \"s[red]\";",
    ] {
        assert_contains(&converted, part);
    }
}

#[test]
fn names_that_would_collide_at_the_top_level_are_changed() {
    let converted = round_trip(
        "events e; var n: 0..1 = 1; let outer = n;
        automaton A { type T = x, y; const t = [0, 1]; var n: 0..1 = 0; var v: T; on e when outer > n do n := t[outer], v := y; }
        automaton B { type T = y, z; const t = [1, 1]; var v: T; var k: 0..1; on e when v == y do k := t[k]; }
        check reachable A.n == 1 & B.k == 1; check reachable happened(e) & B.k == 0;",
    );
    assert_contains(&converted, "type T = x, y; type T_2 = y_2, z; const t = [0, 1]; const t_2 = [1, 1];");
    assert_contains(&converted, "on e when n_2 > n do n := t[n_2]");
    round_trip(
        "states 1, true; events e; initial 1; var \"any\": 0..1 = 1; var b: bool = 0 == 1; var m: 0..1 = 0;
        1 -e-> true do b := !!1, m := \"any\"; check reachable true & b & m == 1; check reachable true & m == 0;",
    );
    round_trip("events e; var b[0..699]: bool = true; on e; check reachable count(i in 0..699: b[i]) == 700;");
}

#[test]
fn a_name_that_is_also_a_word_of_the_language_changes_nothing() {
    let converted = round_trip(
        "events pick, roll; var die: 0..2 = 0; var on: bool = false;
        automaton Menu { type Filter = none, \"any\", \"true\", \"bool\"; var filter: Filter = none; on pick do filter := \"any\"; }
        automaton Cup { on roll do die := any, on := true; } check reachable die == 2 & on;",
    );
    assert_contains(&converted, "die := some(v in 0..2: 1 == 1), on := 1 == 1;");
}

#[test]
fn chances_and_bits_are_kept() {
    let converted = round_trip(
        "events ask, say[0..3], u; unobservable u; input ask; var key: 0..7; var v: 0..3 = 0; var q[0..1]: 0..1 = 0;
        let half = (2 * key + 2) / 2; prior 1 + popcount(key);
        automaton A { states p, r, done; initial p;
            p -ask-> r weight half do v := some(x in 0..3: x != and(key, 3)), all(i in 0..1: q[i] := (key >> i) % 2);
            p -u-> r weight 0.5; p -u-> done when true; p -u-> done when true;
            r -say[or(v, (2) ^ q[0]) % pow(2, 1 << q[1])]-> done; r -say[0]-> done when key > 2; r -say[0]-> done when key > 2; }
        monitor M { states m, n; initial m; m -u-> n when true; m -u-> n when true; m -u-> m; }
        secret value of key; check leakage; check shannon leakage <= 2.5 bits except key % 2 within 2; check not noninterference except q, key > 5;",
    );
    for part in [
        "input ask;",
        "prior 1 + popcount(key);",
        "p -u-> r weight 0.5; p -u-> done weight 2;",
        "weight quotient(2 * key + 2, 2) do v := some(v_2 in 0..3: v_2 != and(key, 3)),",
        "m -u-> n when true; m -u-> n when true;",
        "check shannon leakage <= 2.5 bits except key % 2 within 2;",
    ] {
        assert_contains(&converted, part);
    }
}

#[test]
fn chances_survive_a_flat_format() {
    let model = "events say[0..1]; var key: 0..2; prior 1 + key; var noise: 0..1 = 0; states p, q; initial p;
        p -say[0]-> q weight 1 + key do noise := any; p -say[1]-> q; p -say[1]-> q when key == 0; secret key == 2; check leakage;";
    let folder = Folder::new().with("m.des", model);
    let expected = bits(&folder.report("m.des", &[])["checks"][0]);
    assert_eq!(expected.len(), 2);
    for name in ["out.pfa", "out.fsm"] {
        folder.desc(&["convert", "m.des", "-o", name]);
        assert_eq!(bits(&folder.report(name, &["--check", "leakage"])["checks"][0]), expected, "{}", folder.read(name));
    }
    assert_contains(&folder.desc(&["convert", "m.des", "--to", "gen"]).err, "cannot hold weights or a prior");
}

#[test]
fn marking_and_controllability_are_kept() {
    let plant =
        "states idle, busy; events start, finish, jam; unobservable jam; uncontrollable finish, jam; initial idle;
        marked idle; idle -start-> busy -finish-> idle; busy -jam-> busy;";
    let folder = Folder::new().with("m.des", plant);
    let direct = folder.desc(&["convert", "m.des"]).out;
    assert_contains(&direct, "uncontrollable finish, jam;\ninitial idle;\nmarked idle;");
    for name in ["out.fsm", "out.gen"] {
        assert_eq!(folder.desc(&["convert", "m.des", "-o", name]).err, "");
        assert_eq!(folder.desc(&["convert", name]).out, direct, "{name}");
    }
    let converted = round_trip(&format!(
        "automaton A {{ {plant} }} var n: 0..1 = 0; automaton B {{ on start do n := 1 - n; }} marked n == 0; observer panel sees start;
        let broken = happened(jam); check nonblocking; check nonblocking A.busy; check not diagnosable broken by panel within 2;"
    ));
    assert_contains(&converted, "initial idle; marked idle;");
    assert_contains(
        &converted,
        "marked n == 0; observer panel sees start; check nonblocking; check nonblocking A.busy; \
         check not diagnosable happened(jam) by panel within 2;",
    );
}

#[test]
fn one_step_with_too_many_results_is_refused() {
    for model in ["events u; var x: 0..4294967295 = 0; on u do x := any;", "events u; var x: 0..4294967295; on u;"] {
        let run = Folder::new().with("m.des", model).desc(&["convert", "m.des", "--to", "fsm"]);
        assert!(run.status == 2 && run.err.contains("E404"), "{}", run.err);
    }
}

#[test]
fn variables_are_flattened_into_states() {
    let model = "events up; var n: 0..2 = 0; on up when n < 2 do n := n + 1; secret value of n;";
    let run = Folder::new().with("m.des", model).desc(&["convert", "m.des", "--to", "fsm"]);
    assert_eq!(run.out, "3\n\nn=0\t0\t1\nup\tn=1\tc\to\n\nn=1\t0\t1\nup\tn=2\tc\to\n\nn=2\t0\t0\n");
    assert_contains(&run.err, "cannot hold secret values");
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
    assert_contains(&said(&["convert", "examples/parts/lab.fsm", "--to", "veip"]), "controllable");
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
