//! Both engines against the oracle, against each other, and against what must hold of any model.

use serde_json::{Value, json};

use crate::harness::{Folder, assert_passes, each, report, text};
use crate::support::oracle::{HORIZON, Oracle, Question};
use crate::support::plant::{Plant, is_hidden};

pub fn spelled(question: Question) -> String {
    match question {
        Question::Initial => "initial-state".into(),
        Question::Weak(u64::MAX) => "infinite-step weak".into(),
        Question::Strong(u64::MAX) => "infinite-step strong".into(),
        Question::Weak(k) => format!("K-step weak {k}"),
        Question::Strong(k) => format!("K-step strong {k}"),
    }
}

/// One check for each question, then the two `max` checks and `current-state`.
pub fn all_checks() -> String {
    let last = ["K-step weak max", "K-step strong max", "current-state"].map(String::from);
    Question::all().map(spelled).chain(last).map(|check| format!("check {check};\n")).collect()
}

/// The checks' reports for each of the models, from one run of the program.
pub fn check_all(models: impl Iterator<Item = String>, options: &[&str]) -> Vec<Vec<Value>> {
    let folder = models
        .enumerate()
        .fold(Folder::new(), |folder, (index, model)| folder.with(&format!("{index:04}.des"), model + &all_checks()));
    let report = folder.desc(&[&["check", "--format", "json", "."], options].concat()).json();
    each(&report["files"])
        .map(|file| each(&file["checks"]).cloned().collect::<Vec<_>>())
        .inspect(|checks| assert!(!checks.is_empty()))
        .collect()
}

pub fn verdicts(checks: &[Value]) -> Vec<Value> {
    checks.iter().map(|check| json!([check["verdict"], check["max_k"]])).collect()
}

fn letters(names: &Value) -> Vec<char> {
    each(names).map(|name| text(name).parse().unwrap()).collect()
}

fn judge(plant: &Plant, oracle: &Oracle, question: Question, check: &Value) {
    let witness = &check["witness"];
    let observation = (check["verdict"] != "opaque").then(|| letters(&witness["observation"]));
    let Some(delay) = oracle.judge(question, observation.as_deref(), witness["shortest"] == true) else { return };
    assert_eq!(witness["delay"], delay, "{question:?}\n{}", plant.text());

    let (observation, events) = (observation.unwrap(), letters(&witness["run"]["events"]));
    let states: Vec<usize> = each(&witness["run"]["states"]).map(|state| text(state).parse().unwrap()).collect();
    assert!(plant.initial.contains(&states[0]) && states.len() == events.len() + 1);
    assert!(events.iter().enumerate().all(|(at, &event)| plant.transitions.contains(&(
        states[at],
        event,
        states[at + 1]
    ))));
    assert_eq!(events.iter().copied().filter(|&event| !is_hidden(event)).collect::<Vec<_>>(), observation);
    let segment = |at: usize| events[..at].iter().filter(|&&event| !is_hidden(event)).count();
    let counts =
        |at: &usize| if question == Question::Initial { *at == 0 } else { segment(*at) == observation.len() - delay };
    assert!(
        (0..states.len()).filter(counts).any(|at| plant.secret.contains(&states[at])),
        "{witness}\n{}",
        plant.text()
    );
}

#[test]
fn both_engines_agree_with_the_oracle_and_with_each_other() {
    let plants: Vec<Plant> = (1000..1700).map(Plant::random).collect();
    let [fast, paper] =
        ["auto", "paper"].map(|engine| check_all(plants.iter().map(Plant::text), &["--engine", engine]));
    let mut late_leaks = 0;
    for ((plant, fast), paper) in plants.iter().zip(fast).zip(paper) {
        let (oracle, asked) = (Oracle::new(plant), Question::all().count());
        assert_eq!(verdicts(&fast), verdicts(&paper), "{}", plant.text());
        assert!(fast[..asked].iter().all(|check| check["witness"].is_null() || check["witness"]["shortest"] == true));
        for checks in [&fast, &paper] {
            let questions =
                Question::all().chain([Question::Weak(u64::MAX), Question::Strong(u64::MAX), Question::Weak(0)]);
            questions.zip(checks).for_each(|(question, check)| judge(plant, &oracle, question, check));
            for (question, check) in
                [Question::Weak(u64::MAX), Question::Strong(u64::MAX)].into_iter().zip(&checks[asked..])
            {
                let delay = check["witness"]["delay"].as_u64();
                assert_eq!(
                    check["max_k"],
                    delay.map_or(json!("infinite"), |delay| delay.checked_sub(1).map_or(json!("none"), Value::from))
                );
                assert!(oracle.leaks(question).all(|(_, other)| other as u64 >= delay.unwrap()), "{}", plant.text());
                late_leaks += usize::from(delay.is_some_and(|delay| (2..HORIZON as u64).contains(&delay)));
            }
        }
    }
    assert!(late_leaks > 100, "too few models whose verdict depends on K: {late_leaks}");
}

/// Each check runs on its own here, so that none is answered by an earlier one.
#[test]
fn strong_implies_weak_and_a_larger_k_implies_a_smaller() {
    use desc::{Model, Options, Property, Strength, Verdict};
    for seed in 2000..2200 {
        let mut plant = Plant::random(seed);
        let holds = |model: &Model, property| model.check(property).run(&Options::default()) == Verdict::Opaque;
        let model = Model::parse(plant.text()).unwrap();
        let [weak, strong] = [Strength::Weak, Strength::Strong]
            .map(|strength| [0, 1, 2, 5, u64::MAX].map(|k| holds(&model, Property::KStep(strength, k))));
        assert!(weak.iter().zip(strong).all(|(&weak, strong)| weak || !strong), "seed {seed}");
        assert!(weak.is_sorted_by(|a, b| a >= b) && strong.is_sorted_by(|a, b| a >= b), "seed {seed}");
        assert_eq!(weak[0], holds(&model, Property::CurrentState), "seed {seed}");
        plant.secret.clear();
        assert!(holds(&Model::parse(plant.text()).unwrap(), Property::InfiniteStep(Strength::Strong)), "seed {seed}");
    }
}

#[test]
fn renaming_and_reordering_change_no_verdict() {
    let plants: Vec<Plant> = (3000..3150).map(Plant::random).collect();
    let mut random = fastrand::Rng::with_seed(1);
    let mut scramble = |plant: &Plant| {
        let mut names = ["secret", "q07", "q7", "\"a b\"", "ä", "x'", "0", "00", "check", "\"\"", "_", "門"];
        random.shuffle(&mut names);
        let mut statements = plant.statements(|state| names[state].into());
        random.shuffle(&mut statements);
        statements.join("\n")
    };
    let scrambled = check_all(plants.iter().map(&mut scramble), &[]);
    for (before, after) in check_all(plants.iter().map(Plant::text), &[]).iter().zip(scrambled) {
        assert_eq!(verdicts(before), verdicts(&after));
    }
}

#[test]
fn a_product_has_the_verdicts_of_its_flat_form() {
    let pairs: Vec<[Plant; 2]> = (0..80).map(|seed| [Plant::random(4000 + seed), Plant::random(4 * seed)]).collect();
    // Only the first knows `u`, only the second `v`, and the secret needs both.
    let own = |plant: &Plant, foreign: char| {
        plant.transitions.iter().copied().filter(|&(_, event, _)| event != foreign).collect::<Vec<_>>()
    };
    let blocks = pairs.iter().map(|[left, right]| {
        let block = |name: &str, plant: &Plant, foreign| {
            let moves: String = own(plant, foreign)
                .iter()
                .map(|(source, event, target)| format!("{source} -{event}-> {target}; "))
                .collect();
            let initial: String = plant.initial.iter().map(|state| format!("initial {state}; ")).collect();
            format!("automaton {name} {{ states 0..{}; events a, b; {initial}{moves}}}\n", plant.states - 1)
        };
        let secret: Vec<String> = left.secret.iter().map(|state| format!("L.{state}")).collect();
        format!(
            "events u, v; unobservable u, v;\n{}{}secret ({}) & !R.0;\n",
            block("L", left, 'v'),
            block("R", right, 'u'),
            secret.join(" | ")
        )
    });
    let flat = pairs.iter().map(|[left, right]| {
        let pair = |l: usize, r: usize| l * right.states + r;
        let stay = |plant: &Plant, event| (0..plant.states).map(move |state| (state, event, state));
        let (ours, theirs) = (
            own(left, 'v').into_iter().chain(stay(left, 'v')),
            Vec::from_iter(own(right, 'u').into_iter().chain(stay(right, 'u'))),
        );
        let together = ours.flat_map(|l| {
            theirs.iter().filter(move |r| r.1 == l.1).map(move |r| (pair(l.0, r.0), l.1, pair(l.2, r.2)))
        });
        Plant {
            states: left.states * right.states,
            initial: left.initial.iter().flat_map(|&l| right.initial.iter().map(move |&r| pair(l, r))).collect(),
            secret: left.secret.iter().flat_map(|&l| (1..right.states).map(move |r| pair(l, r))).collect(),
            transitions: together.collect(),
        }
        .text()
    });
    for (product, flat) in check_all(blocks, &[]).iter().zip(check_all(flat, &["--engine", "paper"])) {
        assert_eq!(verdicts(product), verdicts(&flat));
    }
}

#[test]
fn the_traps_of_the_definitions() {
    for model in [
        // A weak alibi may leave its public state through a secret one.
        "states 0, 1; initial 0; secret 1; 0 -u-> 1 -a-> 0; check infinite-step weak; check not K-step strong 1;",
        // A strong window opens at the states entered, so two ways into one estimate differ.
        "states 0..2; initial 0; secret 1; 0 -a-> 1, 2; 0 -b-> 1 -u-> 2; check current-state; check not K-step strong 0;",
        // An alibi may have been in a secret before the window.
        "states 0..2; initial 0; secret 1; 0 -b, u-> 1 -b-> 2; check K-step strong 0; check not K-step strong 1;",
        // Only a public initial state excuses a secret one.
        "states 0, 1; initial 0; secret 0; 0 -u-> 1; check infinite-step weak; check not initial-state;",
    ] {
        for engine in ["auto", "paper"] {
            assert_passes(&report(format!("events a, b, u; unobservable u; {model}"), &["--engine", engine]));
        }
    }
}

#[test]
fn a_large_k_is_exact_on_both_sides_of_the_delay() {
    let tracks: String = (0..99).map(|at| format!("s{at} -a-> s{0}; p{at} -a-> p{0};\n", at + 1)).collect();
    let model = format!("states s0..s99, p0..p99; events a, b; initial s0, p0; secret s0; s99 -b-> s99;\n{tracks}");
    for (strength, engine) in [("weak", "auto"), ("strong", "auto"), ("weak", "paper"), ("strong", "paper")] {
        let checks = format!(
            "check not K-step {strength} 100; check K-step {strength} 99; check K-step {strength} max; check not K-step {strength} {};",
            u64::MAX
        );
        let report = report(model.clone() + &checks, &["--engine", engine]);
        assert_passes(&report);
        assert_eq!(report["checks"][2]["max_k"], 99);
    }
}

#[test]
fn every_example_passes_without_a_warning_on_both_engines() {
    let folder = Folder::with_examples();
    let run = folder.desc(&["check", "examples", "--deny-warnings"]);
    assert_eq!(run.status, 0, "{}", run.out);
    let report = folder.desc(&["check", "examples", "--engine", "paper", "--format", "json"]).json();
    for check in each(&report["files"]).flat_map(|file| each(&file["checks"])) {
        let is_not_its_kind = check["unknown"]["limit"] == "method" && !check["property"].to_string().contains("-st");
        assert!(check["passed"] == true || is_not_its_kind, "{check}");
    }
}

#[cfg(unix)]
#[test]
fn each_case_study_leaks_by_the_command_in_its_comment() {
    use crate::harness::{project_file, project_files};
    let folder = Folder::with_examples();
    for path in project_files("examples/security").into_iter().chain(["examples/cryptographers.des".into()]) {
        let model = project_file(&path);
        let command = model.lines().find_map(|line| line.strip_prefix("//     ")).unwrap();
        let run = folder.shell(command);
        assert!(command.contains(&path) && run.status == 1 && run.out.contains("error[C0"), "{command}:\n{}", run.out);
        assert!(!run.out.contains("warning"), "{command}:\n{}", run.out);
    }
}
