//! Variables, value secrets and `check reachable` in the reports for programs.

use serde_json::json;

use crate::harness::{Folder, assert_contains, each, report};

pub const PIN: &str = "const DIGITS = 2;
type Digit = 0..2;
events press[Digit];
var pin[0..DIGITS - 1]: Digit;
var at: 0..DIGITS = 0;
var wrong: bool = false;
let finished = at == DIGITS | wrong;
for d in Digit {
    on press[d] when !finished
        do at := at + 1, wrong := pin[at] != d;
}
secret value of pin[0];
check current-state;
";

#[test]
fn a_witness_has_the_values_of_its_run_and_the_candidates() {
    let model = "type Colour = red, green, blue; events a;
        automaton Light { var colour: Colour; states p, q; initial p; p -a-> q when colour != blue; }
        var armed: bool = true;
        secret value of Light.colour, armed, Light among 3; check current-state;";
    let report = report(model, &[]);
    let witness = &report["checks"][0]["witness"];
    assert_eq!(report["model"]["variables"], 2);
    assert_eq!(witness["candidates"], json!([["red", true, "q"], ["green", true, "q"]]));
    assert_eq!(witness["run"]["values"][1], json!({"Light.colour": "red", "armed": true}));
}

#[test]
fn reachability_has_its_own_verdicts_and_keeps_its_place_among_the_checks() {
    let model = format!("check reachable wrong; {PIN} check stuck: not reachable deadlock & !finished;");
    let report = report(&model, &[]);
    let verdicts: Vec<_> = each(&report["checks"]).map(|check| json!([check["verdict"], check["passed"]])).collect();
    assert_eq!(json!(verdicts), json!([["reachable", true], ["not-opaque", false], ["unreachable", true]]));
    assert_eq!(report["checks"][0]["witness"]["run"]["values"][1]["wrong"], true);
    assert_eq!(each(&crate::harness::report(&model, &["--only", "stuck"])["checks"]).count(), 1);
}

#[test]
fn a_trace_counts_its_states_and_lists_their_values() {
    let folder = Folder::new().with("pin.des", PIN);
    let step = &folder.desc(&["trace", "pin.des", "press[2]", "press[0]", "--format", "json"]).json()["steps"][2];
    assert_eq!(json!([step["count"], step["broken"][0]["candidates"]]), json!([3, [[2]]]));
    assert!(each(&step["values"]).all(|values| values["pin[0]"] == 2));
    let told = folder.desc(&["trace", "pin.des", "-D", "DIGITS=4", "press[2]", "press[0]"]).out;
    assert_contains(&told, "could be in 27 states");
    assert_contains(&told, "with delay 0: pin[0] = 2");
}

#[test]
fn every_command_takes_a_constant() {
    let model = "const N = 2; states s[0..N]; events a; initial s; s -a-> s[0]; secret s[0]; check current-state;";
    let folder = Folder::new().with("m.des", model);
    for command in ["check", "trace", "show automata", "convert"] {
        let run = |definition| folder.desc(&command.split(' ').chain(["m.des", "-D", definition]).collect::<Vec<_>>());
        assert_ne!(run("N=1").out, run("N=3").out, "{command}");
        assert_eq!(run("M=1").status, 2, "{command}");
    }
}

#[test]
fn hiding_is_tried_without_an_edit_and_repeated_in_the_offered_commands() {
    let folder = Folder::new().with("pin.des", PIN);
    assert_eq!(folder.desc(&["check", "pin.des", "--hide", "press"]).status, 0);
    let run = folder.desc(&["check", "pin.des", "--hide", "press[0]", "-D", "DIGITS=3"]);
    assert_contains(&run.out, "desc trace pin.des -D DIGITS=3 --hide 'press[0]' ");
}

#[test]
fn the_papers_constructions_are_shown_for_each_value() {
    let model = "events a; var x: 0..1; on a when x == 1; secret value of x;";
    let graphs =
        &Folder::new().with("m.des", model).desc(&["show", "verifier", "m.des", "--format", "json"]).json()["graphs"];
    let summary = |graph: &serde_json::Value| {
        json!([graph["candidates"], each(&graph["nodes"]).any(|it| it["revealing"] == true)])
    };
    assert_eq!(json!(each(graphs).map(summary).collect::<Vec<_>>()), json!([[[[0]], false], [[[1]], true]]));
}
