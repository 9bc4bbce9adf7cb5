//! Noninterference, and the note on a secret that is narrowed down.

use std::collections::{BTreeSet, VecDeque};

use fastrand::Rng;
use serde_json::{Value, json};

use crate::harness::{Folder, assert_contains, each, report, text};

const STATES: usize = 4;
const EVENTS: [&str; 3] = ["a", "b", "u"];

/// A start is one of three keys and one of two hints. Each transition is open to some of these six.
struct Machine {
    transitions: Vec<(usize, usize, usize, u8)>,
}

type Estimate = BTreeSet<(usize, usize)>;

/// A check, with the `except` part and the value that it gives each start.
type Asked = (&'static str, fn(usize) -> usize, fn(usize) -> Option<Value>);

const CHECKS: [Asked; 5] = [
    ("of whole", |_| 0, |start| Some(json!([start % 3]))),
    ("of whole except hint", |start| start / 3, |start| Some(json!([start % 3]))),
    ("of whole except key / 2, hint", |start| start % 3 / 2 + start / 3 * 2, |start| Some(json!([start % 3]))),
    ("of hinted", |_| 0, |start| (start / 3 == 1).then(|| json!([start % 3 * 2]))),
    ("of plain", |_| 0, |start| Some(json!([start % 3 == 0]))),
];

impl Machine {
    fn random(random: &mut Rng) -> Self {
        let mut transitions = Vec::new();
        for _ in 0..random.usize(5..12) {
            let (source, event, target) = (random.usize(..STATES), random.usize(..3), random.usize(..STATES));
            let starts = if random.u8(..3) == 0 { random.u8(1..63) } else { 63 };
            transitions.push((source, event, target, starts));
        }
        Self { transitions }
    }

    fn text(&self) -> String {
        let mut text = "states 0..3; events a, b, u; unobservable u; initial 0; var key: 0..2; var hint: 0..1;
            secret whole = value of key; secret hinted = value of 2 * key when hint == 1; secret plain = key == 0;\n"
            .to_owned();
        for (source, event, target, starts) in &self.transitions {
            text += &format!("{source} -{}-> {target} when ({starts} >> (key + 3 * hint)) % 2 == 1;\n", EVENTS[*event]);
        }
        text + &CHECKS.map(|(check, ..)| format!("check noninterference {check};\n")).concat()
    }

    fn moved(&self, estimate: &Estimate, wanted: usize) -> Estimate {
        let mut entered = Estimate::new();
        for &(start, state) in estimate {
            for &(source, event, target, starts) in &self.transitions {
                if source == state && event == wanted && starts >> start & 1 == 1 {
                    entered.insert((start, target));
                }
            }
        }
        entered
    }

    fn closed(&self, mut estimate: Estimate) -> Estimate {
        for _ in 0..STATES {
            estimate.extend(self.moved(&estimate, 2));
        }
        estimate
    }

    fn after(&self, observation: &[usize]) -> Estimate {
        let first = self.closed((0..6).map(|start| (start, 0)).collect());
        observation.iter().fold(first, |estimate, &event| self.closed(self.moved(&estimate, event)))
    }

    /// The values that are ruled out for one who knows the `except` part of this start.
    fn ruled_out(estimate: &Estimate, start: usize, (_, told, value): Asked) -> Vec<Value> {
        let values = |starts: Vec<usize>| {
            Vec::from_iter(starts.into_iter().filter(|&it| told(it) == told(start)).filter_map(value))
        };
        let left = values(estimate.iter().map(|&(start, _)| start).collect());
        values((0..6).collect()).into_iter().filter(|value| !left.is_empty() && !left.contains(value)).collect()
    }

    fn shortest_failure(&self, asked: Asked) -> Option<usize> {
        let (mut waiting, mut seen) = (VecDeque::from([Vec::new()]), BTreeSet::new());
        while let Some(observation) = waiting.pop_front() {
            let estimate = self.after(&observation);
            if (0..6).any(|start| !Self::ruled_out(&estimate, start, asked).is_empty()) {
                return Some(observation.len());
            }
            if seen.insert(estimate) {
                waiting.extend([0, 1].map(|event| [&observation[..], &[event]].concat()));
            }
        }
        None
    }
}

#[test]
fn each_method_agrees_with_the_definition() {
    let mut verdicts = [0, 0];
    for seed in 0..40 {
        let machine = Machine::random(&mut Rng::with_seed(seed));
        for engine in ["explicit", "symbolic"] {
            let (report, context) =
                (report(machine.text(), &["--engine", engine]), format!("{engine}:\n{}", machine.text()));
            assert_eq!(each(&report["checks"]).len(), CHECKS.len(), "{context}");
            for (result, asked) in each(&report["checks"]).zip(CHECKS) {
                let shortest = machine.shortest_failure(asked);
                verdicts[usize::from(shortest.is_some())] += 1;
                assert_eq!(
                    result["verdict"],
                    if shortest.is_some() { "fails" } else { "holds" },
                    "{} by {context}",
                    asked.0
                );
                let Some(shortest) = shortest else { continue };
                let witness = &result["witness"];
                let observation: Vec<usize> =
                    each(&witness["observation"]).map(|it| usize::from(text(it) == "b")).collect();
                let first = |name| witness["run"]["values"][0][name].as_u64().unwrap() as usize;
                let ruled_out =
                    Machine::ruled_out(&machine.after(&observation), first("key") + 3 * first("hint"), asked);
                assert!(ruled_out.contains(&witness["ruled_out"]), "{} by {context}", asked.0);
                assert!(witness["shortest"] == false || observation.len() == shortest, "{} by {context}", asked.0);
            }
        }
    }
    assert!(verdicts.iter().all(|&count| count > 80), "too few of one verdict: {verdicts:?}");
}

/// Shows one bit of the key after another, but never the last.
fn scheduler(bits: usize, check: &str) -> String {
    format!(
        "events slot[bool];
var key[0..{bits} - 1]: bool;
var round: 0..{bits} - 1 = 0;
on slot[key[round]] when round < {bits} - 1 do round := round + 1;
secret value of key;
check {check};
"
    )
}

#[test]
fn a_failure_says_what_is_ruled_out_and_what_is_left() {
    let output = Folder::new().with("m.des", scheduler(4, "noninterference")).desc(&["check", "m.des"]);
    insta::assert_snapshot!(output.out);
}

#[test]
fn a_secret_too_large_to_list_is_settled_and_counted() {
    let output = Folder::new().with("m.des", scheduler(80, "noninterference")).desc(&["check", "m.des"]);
    assert_contains(&output.out, "about 6.0 × 10^23 of about 1.2 × 10^24 values");
}

#[test]
fn an_opaque_value_that_is_narrowed_down_gets_a_note() {
    for bits in [3, 16] {
        let narrowed = &report(scheduler(bits, "current-state"), &["--deny-warnings"])["checks"][0]["narrowed"];
        assert_eq!((&narrowed["left"], &narrowed["of"]), (&json!(2), &json!(1 << bits)));
        assert_eq!(each(&narrowed["observation"]).len(), bits - 1);
    }
    let shifted = "events show[0..1]; var key: 0..65535; var at: 1..16 = 1; secret value of key; check current-state;
        on show[and(key >> at, 1)] when at < 16 do at := at + 1;";
    assert_eq!(report(shifted, &[])["checks"][0]["narrowed"]["left"], 2);
    let silent = "events a; var key: 0..3; on a; secret value of key; check current-state;";
    let changing =
        "events a[bool]; var key: 0..3; on a[key < 2] do key := any; secret value of key; check current-state;";
    for model in [silent, changing] {
        let result = &report(model, &[])["checks"][0];
        assert_eq!((text(&result["verdict"]), result.get("narrowed")), ("opaque", None));
    }
}

#[test]
fn a_pass_that_hides_a_leak_by_chance_gets_a_note() {
    let model = "events say[bool]; var guilty: bool; states s, t; initial s;
        s -say[guilty]-> t weight 3; s -say[!guilty]-> t; secret value of guilty; check noninterference;";
    let output = Folder::new().with("m.des", model).desc(&["check", "m.des", "--deny-warnings"]);
    assert_contains(&output.out, "learns at least 0.58 bits");
    assert_contains(&output.out, "1 passed");
}
