//! Random programs with constants, indices, variables and value secrets, on which every engine must
//! agree with an oracle. `DESC_SEEDS=5000..6000` tries other programs.

pub mod case;
mod evaluate;
mod generate;
mod graph;
mod observer;
mod print;
mod tree;

use std::sync::LazyLock;

use serde_json::{Value, json};

use self::case::Case;
use self::observer::{Observer, States};
use self::tree::Secret;
use crate::harness::{Folder, each, report, text};
use crate::support::oracle::Question;
use crate::verdicts::spelled;

static CASES: LazyLock<Vec<Case>> = LazyLock::new(|| {
    let seeds = std::env::var("DESC_SEEDS").unwrap_or("0..160".into());
    let (first, end) = seeds.split_once("..").expect("DESC_SEEDS is a range");
    (first.parse().unwrap()..end.parse().unwrap()).map(Case::random).collect()
});

/// Each case's file, with the checks that the function writes for it.
fn folder(checks: impl Fn(&Case) -> String) -> Folder {
    let folder = Folder::new();
    for case in CASES.iter() {
        folder.write(&file_name(case), case.text() + &checks(case));
    }
    folder
}

fn file_name(case: &Case) -> String {
    format!("{:08}.des", case.seed)
}

fn reports(folder: &Folder, options: &[&str]) -> Vec<Value> {
    let report = folder.desc(&[&["check", "--format", "json", "."], options].concat()).json();
    let files: Vec<Value> = each(&report["files"]).cloned().collect();
    assert_eq!(files.len(), CASES.len());
    for (case, file) in CASES.iter().zip(&files) {
        assert!(!file["model"].is_null(), "seed {}: {:#}\n{}", case.seed, file["diagnostics"], case.text());
    }
    files
}

/// One check for each question, and then `K-step weak max`.
fn opacity_checks(case: &Case) -> String {
    let properties = case.questions().into_iter().map(spelled).chain(["K-step weak max".into()]);
    properties.map(|property| case.check(&property)).collect()
}

/// Checks that pass if and only if the oracle is agreed with.
pub fn pinned_checks(case: &Case) -> String {
    let mut checks = String::new();
    for question in case.questions() {
        checks += &case.check(&format!("{}{}", negation(case.shortest_leak(question).is_some()), spelled(question)));
    }
    checks + &reachability_checks(case)
}

fn reachability_checks(case: &Case) -> String {
    let check = |(condition, is_reachable): (String, bool)| {
        format!("check {}reachable {condition};\n", negation(!is_reachable))
    };
    case.reachability().into_iter().map(check).collect()
}

fn negation(is_negated: bool) -> &'static str {
    if is_negated { "not " } else { "" }
}

/// Returns the share of the checks that the engine settled.
fn hold_to_the_oracle(engine: &str) -> f64 {
    let (mut asked, mut settled) = (0, 0);
    for (case, file) in CASES.iter().zip(reports(&folder(opacity_checks), &["--engine", engine])) {
        let questions = case.questions().into_iter().chain([Question::Weak(u64::MAX)]);
        for (question, check) in questions.zip(each(&file["checks"])) {
            asked += 1;
            if check["unknown"]["limit"] == "method" {
                continue;
            }
            settled += 1;
            if let Err(fault) = judge(case, question, check) {
                panic!("seed {}, {engine}: {fault}\n{}{check:#}", case.seed, case.text());
            }
        }
    }
    f64::from(settled) / f64::from(asked)
}

fn need(holds: bool, fault: &str) -> Result<(), String> {
    if holds { Ok(()) } else { Err(fault.into()) }
}

fn judge(case: &Case, question: Question, check: &Value) -> Result<(), String> {
    let shortest = case.shortest_leak(question);
    let verdict = if shortest.is_some() { "not-opaque" } else { "opaque" };
    need(check["verdict"] == verdict, &format!("the verdict should be {verdict}"))?;
    if let Some(largest) = check.get("max_k") {
        let least_delay = shortest.and_then(|_| (0..).find(|&k| case.shortest_leak(Question::Weak(k)).is_some()));
        let expected = match least_delay {
            None => json!("infinite"),
            Some(0) => json!("none"),
            Some(delay) => json!(delay - 1),
        };
        need(*largest == expected, &format!("the largest K should be {expected}"))?;
    }
    let Some(shortest) = shortest else { return Ok(()) };

    let witness = &check["witness"];
    let observation: Vec<&str> = each(&witness["observation"]).map(text).collect();
    need(witness["shortest"] != true || observation.len() == shortest, "the observation is not shortest")?;
    let observer = Observer::new(&case.graph);
    let delays = case.secrets().into_iter().filter_map(|secret| observer.delay(question, secret, &observation));
    let delay = delays.min().ok_or("the observation is not revealing")?;
    need(witness["delay"] == delay, &format!("the delay should be {delay}"))?;

    let secret = revealed_states(case, &witness["candidates"])?;
    need(observer.delay(question, secret, &observation) == Some(delay), "the candidates do not give the delay")?;
    let (mut shown, mut is_secret_in_time) = (Vec::new(), false);
    for (step, state) in follow(case, &witness["run"])?.into_iter().enumerate() {
        if step > 0 {
            shown.extend(case.graph.signals.get(text(&witness["run"]["events"][step - 1])));
        }
        let is_in_time =
            if question == Question::Initial { step == 0 } else { shown.len() + delay == observation.len() };
        is_secret_in_time |= is_in_time && secret >> state & 1 == 1;
    }
    need(shown == observation, "the run shows another observation")?;
    need(is_secret_in_time, "the run is not in the secret at the time that is revealed")
}

/// The ordinary secret that a witness says is revealed.
fn revealed_states(case: &Case, candidates: &Value) -> Result<States, String> {
    if matches!(case.program.secret, Secret::Condition(_)) {
        return Ok(case.secrets()[0]);
    }
    let candidates = candidates.as_array().ok_or("there are no candidates")?;
    need(candidates.len() < case.among(), "there are too many candidates")?;
    let mut states = 0;
    for (value, holding) in &case.values {
        if candidates.contains(&value.iter().map(|part| part.json()).collect()) {
            states |= holding;
        }
    }
    Ok(states)
}

/// The oracle's states along a run, if it is one.
fn follow(case: &Case, run: &Value) -> Result<Vec<usize>, String> {
    let mut followed: Vec<usize> = Vec::new();
    for (step, locations) in each(&run["states"]).enumerate() {
        let is_next = |&number: &usize| {
            let is_entered = match followed.last() {
                None => number < case.graph.initial,
                Some(&last) => case.graph.transitions.contains(&(last, text(&run["events"][step - 1]).into(), number)),
            };
            is_entered
                && case.graph.states[number].iter().all(|(name, value)| match value {
                    tree::Value::State(_) if locations.is_string() => *locations == value.json(),
                    tree::Value::State(_) => locations[name] == value.json(),
                    _ if case.program.remembered.iter().any(|event| evaluate::is_member(name, event)) => true,
                    _ => run["values"][step][name] == value.json(),
                })
        };
        let next = (0..case.graph.states.len()).find(is_next);
        followed.push(next.ok_or(format!("the run cannot take step {step}"))?);
    }
    Ok(followed)
}

#[test]
fn the_programs_have_every_kind_of_answer() {
    let count = |test: &dyn Fn(&Case) -> bool| CASES.iter().filter(|case| test(case)).count();
    let leaks = |case: &Case, question| case.shortest_leak(question).is_some();
    let counts = [
        count(&|case| leaks(case, Question::Weak(0))),
        count(&|case| !leaks(case, Question::Weak(0)) && leaks(case, Question::Weak(u64::MAX))),
        count(&|case| !leaks(case, Question::Weak(u64::MAX)) && leaks(case, Question::Strong(u64::MAX))),
        count(&|case| !leaks(case, Question::Strong(u64::MAX)) && !case.values.is_empty()),
        count(&|case| case.values.len() > 1 && !leaks(case, Question::Weak(0))),
    ];
    assert!(counts.iter().all(|&count| count * 25 >= CASES.len()), "{counts:?}");
}

#[test]
fn the_default_engine_agrees_with_the_oracle() {
    assert_eq!(hold_to_the_oracle("auto"), 1.0);
}

#[test]
fn the_papers_engine_agrees_with_the_oracle() {
    assert_eq!(hold_to_the_oracle("paper"), 1.0);
}

#[test]
fn the_explicit_method_agrees_with_the_oracle() {
    assert_eq!(hold_to_the_oracle("explicit"), 1.0);
}

#[test]
fn the_symbolic_method_agrees_with_the_oracle() {
    assert_eq!(hold_to_the_oracle("symbolic"), 1.0);
}

#[test]
fn the_modular_method_agrees_with_the_oracle_where_it_answers() {
    let settled = hold_to_the_oracle("modular");
    assert!(settled > 0.2, "it settled only {settled} of the checks");
}

fn assert_all_pass(folder: &Folder, options: &[&str]) {
    for (case, file) in CASES.iter().zip(reports(folder, options)) {
        assert!(each(&file["checks"]).count() >= case.reachability().len());
        for check in each(&file["checks"]) {
            assert!(
                check["passed"] == true,
                "seed {}, {options:?}:\n{}{check:#}",
                case.seed,
                folder.read(&file_name(case))
            );
        }
    }
}

#[test]
fn reachability_agrees_with_the_oracle() {
    let folder = folder(reachability_checks);
    // Only diagrams can hold this, which shows that the two methods are not one.
    let huge = "events a; var key[0..59]: bool; on a; check reachable key[0];";
    for (engine, verdict) in [("explicit", "unknown"), ("symbolic", "reachable")] {
        assert_all_pass(&folder, &["--engine", engine]);
        assert_eq!(report(huge, &["--engine", engine])["checks"][0]["verdict"], verdict);
    }
}

#[test]
fn formatting_keeps_every_verdict_and_is_done_in_one_go() {
    let folder = folder(pinned_checks);
    for arguments in [&["fmt", "."][..], &["fmt", "--check", "."]] {
        let run = folder.desc(arguments);
        assert_eq!(run.status, 0, "{}{}", run.out, run.err);
    }
    assert_all_pass(&folder, &[]);
}

#[test]
fn converting_keeps_every_verdict() {
    let folder = folder(pinned_checks);
    for case in CASES.iter() {
        let run = folder.desc(&["convert", &file_name(case)]);
        assert_eq!(run.status, 0, "{}{}", case.text(), run.err);
        folder.write(&file_name(case), run.out);
    }
    assert_all_pass(&folder, &[]);
}
