//! `check diagnosable` and `check nonblocking`, as a user meets them.

use serde_json::{Value, json};

use crate::harness::{Folder, assert_passes, each, report};

const ENGINES: [&str; 3] = ["auto", "explicit", "symbolic"];

/// One fault for each way in which a run can end.
const PUMP: &str = "states running, seized, humming, weak, weaker;
events stroke, alarm, seize, hang, hum, wear;
unobservable seize, hang, hum, wear;
initial running;
marked running;
running -stroke-> running;
running -seize-> seized;
running -hang-> humming -hum-> humming;
running -wear-> weak -stroke-> weaker -alarm-> running;
";

const LAMP_AND_CLOCK: &str = "events press, light, dark, burn, tick;
unobservable burn;
automaton Lamp {
    states off, asked, on, burnt;
    initial off;
    off -press-> asked -light-> on -press-> off;
    asked -burn-> burnt -dark-> off;
}
automaton Clock { states even, odd; initial even; even -tick-> odd -tick-> even; }
observer caretaker sees press, light, dark, tick;
";

/// Each station waits for a token that the one before it holds, if all take their own first.
const RING: &str = "const N = 2;
const FAIR = false;
type Station = 0..N - 1;
events own[Station], next[Station], free[Station];
for i in Station {
    automaton Worker[i] {
        states idle, half, full;
        initial idle;
        marked idle;
        if FAIR & i == 0 { idle -next[i]-> half -own[i]-> full; } else { idle -own[i]-> half -next[i]-> full; }
        full -free[i]-> idle;
    }
    automaton Token[i] {
        states spare, taken;
        initial spare;
        spare -own[i], next[(i + N - 1) % N]-> taken -free[i], free[(i + N - 1) % N]-> spare;
    }
}
check nonblocking;
";

/// A clerk who loses a form does not stamp it, which shows when the office closes, unless the first stamps anyway.
const OFFICE: &str = "const N = 2;
const CARELESS = false;
type Desk = 1..N;
events take[Desk], file[Desk], lose[Desk], stamp[Desk], close;
unobservable file, lose;
for i in Desk {
    automaton Clerk[i] {
        states idle, reading, filed, lost, done;
        initial idle;
        idle -take[i]-> reading -file[i]-> filed -stamp[i]-> done -close-> idle;
        reading -lose[i]-> lost -close-> idle;
        if CARELESS & i == 1 { lost -stamp[i]-> done; }
    }
}
check diagnosable happened(lose);
";

fn snapshot(name: &str, model: &str, commands: &[&[&str]]) {
    let (folder, mut text) = (Folder::new().with("model.des", model), model.to_owned());
    for words in commands {
        let run = folder.desc(words);
        text += &format!("\n$ desc {}\n{}{}exit {}\n", words.join(" "), run.out, run.err, run.status);
    }
    insta::assert_snapshot!(name, text);
}

const CHECK: &[&str] = &["check", "model.des"];
const SHOW: &[&str] = &["show", "leak", "model.des", "--format", "text"];

#[test]
fn a_doubt_is_told_by_how_it_ends() {
    let checks = "check diagnosable seized;\ncheck diagnosable humming;\ncheck diagnosable weak within 1;
check diagnosable weak within min;\ncheck not diagnosable weak;\n";
    snapshot("endings", &format!("{PUMP}{checks}"), &[CHECK, SHOW]);
    snapshot("bystander", &format!("{LAMP_AND_CLOCK}check diagnosable Lamp.burnt by caretaker;\n"), &[CHECK, SHOW]);
    snapshot("long", OFFICE, &[&["check", "model.des", "-D", "N=8", "-D", "CARELESS=true"]]);
}

#[test]
fn a_block_is_told_with_who_is_stuck() {
    snapshot("deadlock", RING, &[CHECK, SHOW]);
    snapshot("livelock", &format!("{PUMP}check nonblocking running, seized;\ncheck not nonblocking true;\n"), &[CHECK]);
}

fn only_check(model: &str, options: &[&str]) -> Value {
    report(model, options)["checks"][0].take()
}

#[test]
fn json_has_both_runs_and_their_loops() {
    for engine in ENGINES {
        let check = |question: &str| only_check(PUMP, &["--engine", engine, "--check", question]);
        let hidden = check("diagnosable humming within min");
        assert_eq!((&hidden["verdict"], hidden.get("min_k")), (&json!("fails"), Some(&Value::Null)));
        let run = json!({"states": ["running", "humming", "humming"], "events": ["hang", "hum"], "loop": 1});
        assert_eq!(hidden["witness"]["run"], run);
        assert_eq!(hidden["witness"]["alibi"], json!({"states": ["running"], "events": [], "loop": null}));
        assert_eq!((&hidden["witness"]["ending"], &hidden["witness"]["faulty_from"]), (&json!("loop"), &json!(1)));

        assert_eq!(check("diagnosable weak within min")["min_k"], 2);
        assert_eq!(check("diagnosable weak within 2").get("min_k"), None);
        let late = check("diagnosable weak within 1");
        assert_eq!((&late["witness"]["ending"], &late["witness"]["observation"]), (&json!("late"), &json!(["stroke"])));

        let blocked = only_check(RING, &["--engine", engine])["witness"].take();
        assert_eq!((&blocked["ending"], &blocked["shortest"]), (&json!("deadlock"), &json!(true)));
        assert_eq!(blocked["stuck"], json!(["Worker[0]", "Worker[1]"]));
    }
}

#[test]
fn the_delay_counts_signals_after_the_step_that_makes_the_run_faulty() {
    let model = "states a, b, c, d; events x, y, f; initial a, d;
        a -x-> a -f-> b -x-> c -y-> c; d -x-> d;
        observer blind sees (x, f) as x, y;
        check diagnosable b within 0;
        check diagnosable b by blind within 2;
        check not diagnosable b by blind within 1;
        check not diagnosable d;
        check diagnosable a, d within 0;";
    for engine in ENGINES {
        assert_passes(&report(model, &["--engine", engine]));
    }
}

#[test]
fn products_far_too_large_to_list_are_settled() {
    let verdict = |model, flag: &str| only_check(model, &["-D", "N=60", "-D", flag])["verdict"].take();
    assert_eq!([verdict(RING, "FAIR=true"), verdict(RING, "FAIR=false")], ["holds", "fails"]);
    assert_eq!([verdict(OFFICE, "CARELESS=false"), verdict(OFFICE, "CARELESS=true")], ["holds", "fails"]);
}

#[test]
fn a_limit_or_a_method_that_does_not_apply_gives_unknown() {
    for (model, sound) in [(RING, "FAIR=true"), (OFFICE, "CARELESS=false")] {
        for (limit, options) in [
            ("memory", ["--engine", "explicit", "--max-memory", "4MiB"]),
            ("time", ["--engine", "symbolic", "--timeout", "0s"]),
            ("method", ["--engine", "modular", "--timeout", "1h"]),
            ("method", ["--engine", "paper", "--timeout", "1h"]),
        ] {
            let report = report(model, &[&["-D", "N=20", "-D", sound], &options[..]].concat());
            let limits: Vec<&Value> = each(&report["checks"]).map(|check| &check["unknown"]["limit"]).collect();
            assert_eq!(limits, [limit], "{options:?}");
        }
    }
}
