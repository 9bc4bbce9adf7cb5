//! What a person sees, pinned with its input.

use crate::harness::{Folder, assert_contains, each, project_file, text};
use crate::support::plant::Plant;
use crate::values::PIN;

fn snapshot(name: &str, model: &str, options: &[&str]) {
    let run = Folder::new().with("model.des", model).desc(&[&["check", "model.des"], options].concat());
    if !options.contains(&"short") && !options.contains(&"always") {
        let too_wide =
            run.out.lines().find(|line| line.chars().count() > 80 && !line.trim_start().starts_with("desc "));
        assert_eq!(too_wide, None);
    }
    let shown: String = model.chars().take(1500).collect();
    insta::assert_snapshot!(
        name,
        format!(
            "{shown}\n$ desc check model.des {}\n{}exit {}",
            options.join(" "),
            run.out.replace('\x1b', "␛"),
            run.status
        )
    );
}

const DOOR: &str = "states hall, desk, vault, out;
events badge, alarm, walk;
unobservable walk;
initial hall;
secret vault;
hall -badge-> desk, vault;
vault -alarm-> out;
desk -walk-> hall;
";

#[test]
fn leaks() {
    let plant = project_file("examples/plant.des").replace("strong max", "strong 3");
    snapshot("strong", &plant, &[]);
    snapshot("in colour", &plant, &["--color", "always"]);
    snapshot("short", &plant, &["--format", "short"]);
    snapshot("weak", &format!("{DOOR}check K-step weak 4;"), &[]);
    snapshot(
        "now",
        &format!("{DOOR}check not infinite-step weak;\ncheck here: current-state;")
            .replace("secret vault", "secret out"),
        &[],
    );
    snapshot("at the start", &format!("{DOOR}check initial-state;").replace("secret vault", "secret hall"), &[]);
    snapshot(
        "passed through",
        &format!("{DOOR}check K-step strong 0;").replace("secret vault", "secret desk, vault"),
        &[],
    );
    snapshot("missing", &format!("{DOOR}check not current-state;"), &[]);
    snapshot("from the command line", DOOR, &["--secret", "desk, vault", "--check", "K-step weak 1"]);
}

#[test]
fn a_product_points_into_each_automaton() {
    let model = "events take1, take2, put1, put2;
automaton Lock {
    states free, held;
    initial free;
    free -take1, take2-> held -put1, put2-> free;
}
automaton Worker(take, put) {
    states idle, busy;
    initial idle;
    idle -take-> busy -put-> idle;
}
automaton A = Worker(take1, put1);
automaton B = Worker(take2, put2);
secret first = A.busy & !B.busy;
intruder log sees (take1, take2) as take, put1, put2;
check K-step weak 1 of first against log;
";
    snapshot("product", model, &[]);
}

#[test]
fn a_leak_of_a_value_says_what_is_learnt_and_what_stops_the_alibi() {
    snapshot("value", PIN, &[]);
}

#[test]
fn a_condition_that_must_not_be_reached_shows_its_run() {
    snapshot("reached", PIN, &["--check", "not reachable at == 2 & wrong", "--check", "reachable at == 0 & wrong"]);
}

#[test]
fn a_leak_among_many_automata_fits_on_a_screen() {
    let model = "const N = 40;
type Bay = 1..N;
events pass[0..N], hum;
for i in Bay {
    automaton Work[i] {
        states idle, plain, covert, done;
        initial idle;
        idle -pass[i - 1]-> plain, covert;
        plain, covert -pass[i]-> done;
        done -hum-> done;
        if i == N {
            covert -hum-> covert;
        }
    }
}
secret any(i in Bay: Work[i].covert);
check current-state;
";
    snapshot("many automata", model, &[]);
}

#[test]
fn long_observations_sets_and_lines_are_shortened() {
    let chain: String = (0..300).map(|at| format!("s{at} -a-> s{0}; p{at} -a-> p{0}; ", at + 1)).collect();
    let model = format!(
        "states s0..s300, p0..p300; events a, b; initial s0, p0..p40; secret s100;\n{chain}s300 -b-> s0;\ncheck infinite-step weak;"
    );
    snapshot("long", &model, &[]);
}

#[test]
fn errors_and_warnings() {
    snapshot("errors", &DOOR.replace("initial hall;", "initial hal").replace("-alarm->", "-vault->"), &[]);
    snapshot("warnings", &format!("{DOOR}states attic, desk;\nevents ring;\ncheck current-state;"), &[]);
}

#[test]
fn json_has_the_documented_fields() {
    let mut report = crate::harness::report(format!("{DOOR}check late: K-step weak max;"), &[]);
    assert!(report["checks"][0]["seconds"].take().is_f64());
    let expected = serde_json::json!({
        "path": "model.des",
        "model": {"automata": 1, "states": 4, "events": 3, "transitions": 4, "variables": 0},
        "diagnostics": [],
        "checks": [{
            "property": "K-step weak max", "label": "late", "line": 9, "negated": false, "secret": null, "intruder": null,
            "verdict": "not-opaque", "passed": true, "seconds": null, "max_k": 0,
            "witness": {
                "observation": ["badge", "alarm"], "delay": 1, "shortest": true,
                "run": {"states": ["hall", "vault", "out"], "events": ["badge", "alarm"]},
                "location": {"path": "model.des", "line": 7, "column": 8},
            },
        }],
    });
    assert_eq!(report, expected);
}

#[test]
fn sarif_puts_a_leak_on_its_line() {
    let folder = Folder::new().with("my models/a#1.des", format!("{DOOR}check K-step weak 1;"));
    let run = folder.desc(&["check", "--format", "sarif", "."]);
    let (log, status) = (run.json(), run.status);
    let result = &log["runs"][0]["results"][0];
    assert_eq!((status, &log["version"], &result["level"]), (1, &"2.1.0".into(), &"error".into()));
    assert_eq!(result["ruleId"], log["runs"][0]["tool"]["driver"]["rules"][0]["id"]);
    let place = serde_json::json!({
        "artifactLocation": {"uri": "my%20models/a%231.des"},
        "region": {"startLine": 7, "startColumn": 8, "endLine": 7, "endColumn": 13},
    });
    assert_eq!(result["locations"][0]["physicalLocation"], place);
    assert!(each(&result["relatedLocations"]).any(|related| related["message"]["text"] == "the secret"));
}

#[test]
fn sarif_describes_its_rules_and_has_no_dots_in_its_paths() {
    let folder =
        Folder::new().with("door.des", DOOR).with("checks/top.des", "import \"../door.des\"; check K-step weak 1;");
    let log = folder.desc(&["check", "--format", "sarif", "checks/top.des"]).json();
    let place = &log["runs"][0]["results"][0]["locations"][0]["physicalLocation"];
    assert_eq!(place["artifactLocation"]["uri"], "door.des");
    let description = &log["runs"][0]["tool"]["driver"]["rules"][0]["fullDescription"]["text"];
    assert_contains(text(description), "makes the intruder sure of the secret");
}

#[test]
fn the_secret_is_entered_where_it_came_to_hold() {
    let model = "states out, in, deep, fake; events a, b; initial out; secret in, deep;
        out -a-> in, fake;
        in -b-> deep;
        check current-state;";
    let report = Folder::new().with("m.des", model).desc(&["check", "m.des"]).out;
    assert_contains(&report, "step 1 enters the secret");
    assert_contains(&report, "alibi: out -a-> fake, which cannot show b");
}

#[test]
fn a_witness_does_not_depend_on_earlier_checks() {
    let checks = ["K-step strong 1", "infinite-step weak", "current-state", "K-step weak max"];
    for seed in 0..30 {
        let (plant, all) = (Plant::random(seed).text(), checks.map(|check| ["--check", check]).concat());
        let together = crate::harness::report(&plant, &all);
        for (position, check) in checks.iter().enumerate().skip(1) {
            let alone = crate::harness::report(&plant, &["--check", check]);
            assert_eq!(together["checks"][position]["witness"], alone["checks"][0]["witness"], "{check}\n{plant}");
        }
    }
}

#[cfg(unix)]
#[test]
fn the_commands_that_a_leak_offers_replay_it() {
    let model = "states 0, 1; events \"it's $x\", \"-b\"; initial 0; secret s = 1; 0 -\"it's $x\"-> 0 -\"-b\"-> 1; intruder i sees \"-b\"; check current-state of s against i;";
    let folder = Folder::new().with("my model.des", model);
    let report = folder.desc(&["check", "my model.des"]).out;
    let outputs: Vec<String> =
        report.lines().filter(|line| line.starts_with("        desc ")).map(|line| folder.shell(line).out).collect();
    assert!(
        outputs.len() == 3
            && outputs[0].contains("breaks current-state of s against i")
            && outputs[1].contains("[revealing]")
            && outputs[2].contains("intruder i"),
        "{outputs:?}"
    );
}
