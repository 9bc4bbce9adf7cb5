//! Supervisors and filters, run beside the oracle on every short observation.

use fastrand::Rng;
use serde_json::{Value, json};

use super::{SIGNALS, TARGETS, fix, letters, list, random_plant};
use crate::harness::{Folder, assert_contains, assert_passes, each};
use crate::support::oracle::{Question, Runs};
use crate::support::plant::Plant;

const LENGTH: usize = 3;

struct Case {
    plant: Plant,
    question: Question,
    using: Vec<char>,
    report: Value,
}

impl Case {
    fn new(seed: u64, options: &[&str]) -> Self {
        let random = &mut Rng::with_seed(seed);
        let ((plant, text), (property, question)) = (random_plant(random), TARGETS[seed as usize % TARGETS.len()]);
        let using = random.choose_multiple(SIGNALS, 3);
        let report = fix(&text, &[options, &["--check", property, "--using", &list(&using)]].concat());
        Self { plant, question, using, report }
    }

    fn occurs(&self, observation: &[char]) -> bool {
        Runs::showing(&self.plant, observation).can_occur()
    }

    fn is_safe(&self, observation: &[char]) -> bool {
        self.occurs(observation) && Runs::showing(&self.plant, observation).delay(self.question).is_none()
    }

    fn edge(&self, state: &Value, signal: char) -> Option<&Value> {
        each(&self.report["machine"]["edges"]).find(|edge| edge["from"] == *state && edge["sees"] == signal.to_string())
    }

    /// Whether the one signal that cannot be blocked can make the observation revealing.
    fn is_doomed(&self, observation: &[char]) -> bool {
        let forced = SIGNALS.into_iter().find(|signal| !self.using.contains(signal)).unwrap();
        let longer = |runs: &Runs| Some(runs.then(&self.plant, forced));
        let runs = std::iter::successors(Some(Runs::showing(&self.plant, observation)), longer);
        runs.take(7).any(|runs| runs.delay(self.question).is_some())
    }
}

#[test]
fn a_supervisor_blocks_exactly_what_it_must() {
    let mut fixed = 0;
    for seed in 0..72 {
        let case = Case::new(seed, &["--by", "control"]);
        assert_eq!(case.report["result"] == "impossible", case.is_doomed(&[]), "seed {seed}");
        if case.report["result"] != "fixed" {
            continue;
        }
        fixed += 1;
        let mut waiting = vec![(Vec::new(), json!(0))];
        while let Some((before, state)) = waiting.pop() {
            for signal in SIGNALS.into_iter().filter(|_| before.len() < LENGTH) {
                let observation = [&before[..], &[signal]].concat();
                if case.occurs(&observation) {
                    let edge = case.edge(&state, signal);
                    assert_eq!(edge.is_none(), case.is_doomed(&observation), "seed {seed}: {observation:?}");
                    waiting.extend(edge.map(|edge| (observation, edge["to"].clone())));
                }
            }
        }
    }
    assert!(fixed > 20, "{fixed}");
}

#[test]
fn a_filter_always_has_a_safe_answer_of_its_kind() {
    for by in ["insertion", "extended-insertion", "editing"] {
        let mut fixed = 0;
        for seed in 0..60 {
            let case = Case::new(seed, &["--by", by]);
            fixed += usize::from(case.report["result"] == "fixed");
            let mut waiting =
                Vec::from_iter((case.report["result"] == "fixed").then(|| (Vec::new(), Vec::new(), json!(0))));
            while let Some((before, shown_before, state)) = waiting.pop() {
                for signal in SIGNALS.into_iter().filter(|_| before.len() < LENGTH) {
                    let observation = [&before[..], &[signal]].concat();
                    if !case.occurs(&observation) {
                        continue;
                    }
                    let edge = case.edge(&state, signal).unwrap();
                    let word = letters(&edge["shows"]);
                    let has_form = match by {
                        "insertion" => word.last() == Some(&signal),
                        "extended-insertion" => word.contains(&signal),
                        _ => word.len() <= 1,
                    };
                    assert!(has_form && word.iter().all(|it| *it == signal || case.using.contains(it)), "{by} {seed}");
                    let shown = [shown_before.clone(), word].concat();
                    let first = if by == "extended-insertion" { shown.len() } else { shown_before.len() };
                    assert!((first..=shown.len()).all(|end| case.is_safe(&shown[..end])), "{by} {seed}: {shown:?}");
                    waiting.push((observation, shown, edge["to"].clone()));
                }
            }
        }
        assert!(fixed > 5, "{by}: {fixed}");
    }
}

const GRID: &str = "// A walker.
const N = 6;
events north, south, east, west;
var x, y: 0..N - 1 = 0;
on north when y > 0 do y := y - 1;
on south when y < N - 1 do y := y + 1;
on west when x > 0 do x := x - 1;
on east when x < N - 1 do x := x + 1;
secret x % 3 == 1 & y % 3 == 1; // the vaults
check current-state;
";

#[test]
fn a_supervised_model_keeps_its_comments_and_takes_the_options_in() {
    let folder = Folder::new().with("grid.des", GRID);
    let run = folder.desc(&["fix", "grid.des", "--by", "control", "--const", "N=9", "-o", "mended.des"]);
    assert_eq!(run.status, 0, "{}", run.err);
    for part in ["// A walker.", "const N = 9;", "// the vaults", "automaton Plant {", "automaton Supervisor {"] {
        assert_contains(&folder.read("mended.des"), part);
    }
    assert_passes(&folder.report("mended.des", &[]));
}

#[test]
fn a_supervisor_says_when_it_can_strand_the_system_and_what_else_it_breaks() {
    let model = "states 0..3; events a, b, c; initial 0; secret 2; 0 -a-> 1 -b-> 2; 0 -c-> 3;
                 check current-state; check reachable 2; check reachable 3;";
    let report = fix(model, &["--by", "control"]);
    assert_eq!((&report["stuck_after"], &report["breaks"]), (&json!(["a"]), &json!(["reachable 2"])));
    assert_eq!(fix(model, &["--by", "control", "--using", "a"])["stuck_after"], json!(null));
}

#[test]
fn a_system_that_is_left_with_hidden_moves_or_no_marked_state_is_not_called_free() {
    let plant = "states 0..2; events a, b, c, u; unobservable u; initial 0; secret 2; 0 -a-> 1 -b-> 2 -c-> 0; check current-state;";
    let supervised = |more: &str| {
        let report = fix(&format!("{plant} {more}"), &["--by", "control"]);
        json!([report["stuck_after"], report["blocks_after"]])
    };
    assert_eq!(supervised("1 -u-> 1;"), json!([["a"], null]));
    assert_eq!(supervised("1 -u-> 0; marked 0;"), json!([null, null]));
    assert_eq!(supervised("1 -c-> 1; marked 0;"), json!([null, ["a"]]));
}

#[test]
fn a_supervisor_makes_no_event_possible() {
    let model = "states 0..2; events a, spare, b; initial 0; secret 2; 0 -a-> 1 -b-> 2; 0 -b-> 0;
                 intruder spy sees (a, spare) as x, b; check current-state against spy;";
    let folder = Folder::new().with("model.des", model);
    folder.desc(&["fix", "model.des", "--by", "control", "-o", "mended.des"]);
    assert_passes(&folder.report("mended.des", &["--check", "not reachable happened(spare)"]));
}

#[test]
fn a_large_filter_need_not_follow_the_real_state() {
    let report = fix(GRID, &["--by", "insertion", "--const", "N=21"]);
    assert!(report["machine"]["states"].as_u64().unwrap() <= 21 * 21, "{}", report["machine"]["states"]);
}

#[test]
fn keeping_binds_the_output_to_the_real_state() {
    let keeping = |condition| fix(GRID, &["--by", "editing", "--keeping", condition]);
    assert_eq!(keeping("abs(x - shown(x)) + abs(y - shown(y)) <= 2")["result"], "fixed");
    let exact = keeping("x == shown(x) & y == shown(y)");
    assert_eq!((&exact["reason"], each(&exact["observation"]).count()), (&json!("cornered"), 2));
    assert_eq!(keeping("x != shown(x)")["reason"], "not-kept-at-start");
}

#[test]
fn an_intruder_who_knows_the_filter_is_judged_by_what_is_shown() {
    let model = "states 0..3; events a, b, c; initial 0; secret 1; 0 -a-> 1; 0 -b-> 2; check current-state;";
    // `a` is shown as `b`, which the real `b` explains.
    assert_eq!(fix(model, &["--by", "editing", "--no-erasing"])["informed"][0]["verdict"], "opaque");
    // `a` is shown as `a b`. One who knows that the `b` is made up need not wait for it.
    let model = "states 0..2; events a, b; initial 0; secret 1; 0 -a-> 1 -b-> 2 -b-> 2; check current-state;";
    let report = fix(model, &["--by", "extended-insertion"]);
    assert_eq!(report["informed"], json!([{"verdict": "not-opaque", "observation": ["a"]}]));
}

#[test]
fn a_filter_that_would_need_foresight_is_outplayed() {
    // `a` must be shown as `b` if `x` follows, and as `c` if `y` does.
    let model = "states 0..4; events a, b, c, x, y; initial 0; secret 1;
                 0 -a-> 1 -x, y-> 4; 0 -b-> 2 -x-> 4; 0 -c-> 3 -y-> 4; check current-state;";
    let report = fix(model, &["--by", "editing", "--no-erasing", "--using", "b,c"]);
    assert_eq!((&report["reason"], each(&report["observation"]).count()), (&json!("outplayed"), 2));
}

#[test]
fn an_edit_may_show_the_real_signal_after_a_made_up_one() {
    // Only `b a` is a safe word for `a` after which `c` can be shown.
    let model = "states 0..5; events a, b, c; initial 0; secret 1;
                 0 -a-> 1 -c-> 3; 0 -b-> 2 -a-> 4 -c-> 5; check current-state;";
    let editing = |most| fix(model, &["--by", "editing", "--no-erasing", "--using", "b", "--at-most", most]);
    assert_eq!(editing("1")["result"], "impossible");
    assert_eq!(editing("2")["machine"]["edges"][0]["shows"], json!(["b", "a"]));
}
