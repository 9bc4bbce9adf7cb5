//! Fixes that keep a fault diagnosable, and a plant nonblocking.

use std::collections::BTreeSet;

use fastrand::Rng;
use serde_json::json;

use super::{SIGNALS, fix, random_plant};
use crate::harness::{Folder, assert_contains, assert_passes, each};
use crate::support::plant::Plant;

/// Hiding `beep` ends the leak, but nothing else tells of `crack`. Hiding `knock` and `open` ends it too.
const SAFE: &str = "states home, step, hall, vault, yard, sound, cracked;
events knock, open, beep, back, start, crack, tick; unobservable crack;
initial home; secret vault;
home -knock-> step -open-> hall -beep-> vault -back-> home;
hall -back-> home;
home -beep-> yard -back-> home;
home -start-> sound -tick-> sound -crack-> cracked -beep-> sound;
check current-state;
";

#[test]
fn hiding_keeps_a_fault_diagnosable_unless_it_may_break_that() {
    let model = format!("{SAFE}check diagnosable happened(crack);");
    let hiding = |model: &str, options: &[&str]| fix(model, &[&["--by", "hiding", "--using"], options].concat());
    assert_eq!(hiding(&model, &["knock,open,beep"])["hide"], json!(["knock", "open"]));
    assert_eq!(hiding(&model, &["knock,open,beep", "--check", "K-step weak 0"])["hide"], json!(["knock", "open"]));
    let ruthless = hiding(&model, &["knock,open,beep", "--break"]);
    assert_eq!((&ruthless["hide"], &ruthless["breaks"]), (&json!(["beep"]), &json!(["diagnosable happened(crack)"])));
    assert_eq!(hiding(&model, &["beep"])["conflict"], json!(["current-state", "diagnosable happened(crack)"]));
    // Neither an observer with a view of its own, nor a check that fails anyway, stands in the way.
    for other in
        ["observer crew sees beep; check diagnosable happened(crack) by crew;", "check diagnosable cracked within 0;"]
    {
        assert_eq!(hiding(&format!("{SAFE}{other}"), &["beep"])["hide"], json!(["beep"]), "{other}");
    }
}

#[test]
fn hiding_more_can_bring_a_diagnosis_back_in_time() {
    // Without `x` the fault shows only at `c`, which is the first signal after it only if `b` is hidden too.
    let model = "states 0..5; events x, b, c, d, f; unobservable f; initial 0; secret 2, 3;
                 0 -f-> 1 -x-> 2 -b-> 3 -c-> 5 -c-> 5; 0 -b-> 4 -d-> 4;
                 check current-state; check diagnosable happened(f) within 1;";
    assert_eq!(fix(model, &["--by", "hiding", "--using", "x,b"])["hide"], json!(["x", "b"]));
}

#[test]
fn the_unnamed_observer_sees_a_merging_too() {
    let model = "states 0..4; events a, b, c, f; unobservable f; initial 0; secret 1;
                 0 -a-> 1 -c-> 0; 0 -b-> 2 -c-> 0; 0 -f-> 3 -c-> 3;
                 check current-state; check diagnosable happened(f) within 1;";
    let folder = Folder::new().with("model.des", model);
    folder.desc(&["fix", "model.des", "--by", "merging", "--write"]);
    assert_contains(&folder.read("model.des"), "check diagnosable happened(f) by mended within 1;");
    assert_passes(&folder.report("model.des", &[]));
}

const MINE: &str = "// A mine.
states top, shaft, seam, field; events descend, dig, rise, walk; uncontrollable rise;
initial top; marked top; secret seam;
top -descend-> shaft -dig-> seam -rise-> top; top -walk-> field -rise-> top;
check current-state; check nonblocking;
";

#[test]
fn a_supervisor_leaves_no_dead_end() {
    let folder = Folder::new().with("model.des", MINE);
    assert_eq!(folder.desc(&["fix", "model.des", "--by", "control", "-o", "mended.des"]).status, 0);
    assert_contains(&folder.read("mended.des"), "// A mine.");
    assert_passes(&folder.report("mended.des", &["--check", "nonblocking", "--check", "not reachable Plant.shaft"]));

    let ruthless = fix(MINE, &["--by", "control", "--break"]);
    assert_eq!((&ruthless["breaks"], &ruthless["blocks_after"]), (&json!(["nonblocking"]), &json!(["descend"])));
    let hopeless = fix(&MINE.replace("uncontrollable", "uncontrollable descend,"), &["--by", "control"]);
    assert_eq!(
        (&hopeless["conflict"], &hopeless["observation"]),
        (&json!(["current-state", "nonblocking"]), &json!(["descend"]))
    );
}

#[test]
fn a_supervisor_that_strands_a_fault_in_doubt_is_not_offered() {
    let model = "states 0..2; events f, alarm, tick; unobservable f; initial 0; secret 2;
                 0 -tick-> 0 -f-> 1 -alarm-> 2 -tick-> 2; check current-state; check diagnosable happened(f);";
    let report = fix(model, &["--by", "control"]);
    assert_eq!((&report["result"], &report["reason"]), (&json!("unknown"), &json!("undiagnosable")));
    assert_eq!(fix(model, &["--by", "control", "--break"])["breaks"], json!(["diagnosable happened(f)"]));
}

/// Against the union of all sets of estimates that are safe, controllable and nonblocking, found by trying each.
#[test]
fn a_nonblocking_supervisor_allows_all_that_any_can() {
    const MARKED: usize = 2;
    let (mut fixed, mut narrowed) = (0, 0);
    for seed in 0..120 {
        let (plant, text) = random_plant(&mut Rng::with_seed(seed));
        let observer = Observer::of(&plant);
        if observer.estimates.len() > 10 {
            continue;
        }
        let choices = (0..1u32 << observer.estimates.len()).filter(|&allowed| observer.is_safe(allowed));
        let (safe, best) = choices.fold((0, 0), |(safe, best), allowed| {
            (safe | allowed, if observer.is_nonblocking(allowed, MARKED) { best | allowed } else { best })
        });
        let model = format!("{text}uncontrollable d; marked {MARKED}; check current-state; check nonblocking;");
        let report = fix(&model, &["--by", "control"]);
        if report["result"] == "already-opaque" {
            continue;
        } else if best == 0 {
            assert!(report["result"] == "impossible" || !report["blocks_after"].is_null(), "seed {seed}");
            continue;
        }
        (fixed, narrowed) = (fixed + 1, narrowed + usize::from(best != safe));
        let (mut seen, mut waiting) = (BTreeSet::new(), vec![(0, 0)]);
        while let Some((node, state)) = waiting.pop() {
            for (signal, next) in observer.steps(node).filter(|_| !seen.contains(&(node, state))) {
                let edge = each(&report["machine"]["edges"])
                    .find(|edge| edge["from"] == state && edge["sees"] == signal.to_string());
                assert_eq!(edge.is_some(), best >> next & 1 == 1, "seed {seed}");
                waiting.extend(edge.map(|edge| (next, edge["to"].as_u64().unwrap())));
            }
            seen.insert((node, state));
        }
    }
    assert!(fixed > 10 && narrowed > 0, "{fixed} and {narrowed}");
}

struct Observer<'a> {
    plant: &'a Plant,
    estimates: Vec<BTreeSet<usize>>,
}

impl<'a> Observer<'a> {
    fn of(plant: &'a Plant) -> Self {
        let mut observer = Self { plant, estimates: Vec::new() };
        let mut waiting = vec![observer.closure(plant.initial.clone())];
        while let Some(estimate) = waiting.pop() {
            if !estimate.is_empty() && !observer.estimates.contains(&estimate) {
                waiting.extend(SIGNALS.map(|signal| observer.after(&estimate, signal)));
                observer.estimates.push(estimate);
            }
        }
        observer
    }

    fn targets(&self, states: &BTreeSet<usize>, event: char) -> BTreeSet<usize> {
        self.plant.transitions.iter().filter(|it| states.contains(&it.0) && it.1 == event).map(|it| it.2).collect()
    }

    fn closure(&self, states: BTreeSet<usize>) -> BTreeSet<usize> {
        (0..self.plant.states).fold(states, |states, _| &states | &self.targets(&states, 'u'))
    }

    fn after(&self, states: &BTreeSet<usize>, signal: char) -> BTreeSet<usize> {
        self.closure(self.targets(states, signal))
    }

    fn steps(&self, node: usize) -> impl Iterator<Item = (char, usize)> {
        SIGNALS.into_iter().filter_map(move |signal| {
            let next = self.after(&self.estimates[node], signal);
            Some((signal, self.estimates.iter().position(|estimate| *estimate == next)?))
        })
    }

    fn nodes(&self, allowed: u32) -> impl Iterator<Item = usize> {
        (0..self.estimates.len()).filter(move |node| allowed >> node & 1 == 1)
    }

    fn is_safe(&self, allowed: u32) -> bool {
        let is_closed = |node| self.steps(node).all(|(signal, next)| signal != 'd' || allowed >> next & 1 == 1);
        allowed & 1 == 1
            && self.nodes(allowed).all(|node| !self.estimates[node].is_subset(&self.plant.secret) && is_closed(node))
    }

    fn is_nonblocking(&self, allowed: u32, marked: usize) -> bool {
        let can_finish = |node: usize, state: usize| {
            let (mut seen, mut waiting) = (BTreeSet::new(), vec![(node, self.closure([state].into()))]);
            while let Some((node, states)) = waiting.pop() {
                if states.contains(&marked) {
                    return true;
                } else if seen.insert((node, states.clone())) {
                    let steps = self.steps(node).filter(|(_, next)| allowed >> next & 1 == 1);
                    waiting.extend(steps.map(|(signal, next)| (next, self.after(&states, signal))));
                }
            }
            false
        };
        self.nodes(allowed).all(|node| self.estimates[node].iter().all(|&state| can_finish(node, state)))
    }
}
