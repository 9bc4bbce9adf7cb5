//! The automaton against the oracle, on every short observation.

use std::collections::BTreeSet;

use super::{Knowledge, NodeId};
use crate::base::budget::Budget;
use crate::model::{Model, Signal, System};
use crate::support::oracle::{Question, Runs};
use crate::support::plant::Plant;

const LENGTH: usize = 5;

fn load(text: &str) -> Model {
    let mut disk = crate::api::disk::Disk::default();
    disk.set("test.des".as_ref(), text.as_bytes());
    crate::lower::load("test.des".as_ref(), &disk, &Default::default()).model.expect("the model is sound")
}

fn check(question: Question) -> String {
    match question {
        Question::Initial => "check initial-state;".into(),
        Question::Weak(k) => format!("check K-step weak {k};"),
        Question::Strong(k) => format!("check K-step strong {k};"),
    }
}

/// Returns how many of the observations that occur are safe, and how many are revealing.
fn compare(text: &str, questions: &[Question], ordinary_secrets: &[Plant]) -> [usize; 2] {
    let text = text.to_owned() + &questions.iter().copied().map(check).collect::<String>();
    let model = load(&text);
    let mut system = System::new(&model, model.default_view, &Budget::unlimited()).unwrap();
    let mut knowledge = Knowledge::new(&mut system, &Vec::from_iter(&model.checks.opacity)).unwrap();
    let (mut waiting, mut counts) = (vec![(Vec::new(), NodeId::START)], [0, 0]);
    while let Some((observation, node)) = waiting.pop() {
        let mut runs = ordinary_secrets.iter().map(|plant| Runs::showing(plant, &observation));
        let reveals = runs.any(|runs| questions.iter().any(|&question| runs.delay(question).is_some()));
        assert_eq!(knowledge.is_revealing(node), reveals, "{observation:?} in\n{text}");
        counts[usize::from(reveals)] += 1;
        for (signal, letter) in ['a', 'b'].into_iter().enumerate().filter(|_| observation.len() < LENGTH) {
            let longer = [&observation[..], &[letter]].concat();
            let next = knowledge.step(node, Signal::new(signal)).unwrap();
            assert_eq!(next.is_some(), Runs::showing(&ordinary_secrets[0], &longer).can_occur());
            waiting.extend(next.map(|next| (longer, next)));
        }
    }
    counts
}

#[test]
fn a_node_is_revealing_exactly_when_its_observation_is() {
    let mut totals = [0, 0];
    for seed in 0..300 {
        let (plant, random) = (Plant::random(seed), &mut fastrand::Rng::with_seed(seed));
        let questions = random.choose_multiple(Question::all(), 1 + seed as usize % 2);
        let counts = compare(&plant.text(), &questions, std::slice::from_ref(&plant));
        totals = [totals[0] + counts[0], totals[1] + counts[1]];
    }
    assert!(totals.iter().all(|&total| total > 500), "{totals:?}");
}

#[test]
fn a_secret_value_is_revealed_exactly_when_one_of_its_ordinary_secrets_is() {
    const VALUES: usize = 3;
    let mut totals = [0, 0];
    for seed in 0..150 {
        let random = &mut fastrand::Rng::with_seed(seed);
        let mut plant = Plant { secret: BTreeSet::new(), ..Plant::random(seed) };
        plant.initial.extend((0..plant.states).filter(|_| random.bool()));
        // The last number stands for no value.
        let values: Vec<usize> = (0..plant.states).map(|_| random.usize(..=VALUES)).collect();
        let among = random.usize(2..=3);
        let ordinary = |set: u32| {
            let secret = (0..plant.states).filter(|&state| set >> values[state] & 1 == 1).collect();
            Plant { secret, ..plant.clone() }
        };
        let sets = (0..1u32 << VALUES).filter(|set| set.count_ones() as usize == among - 1);
        let cases: String =
            values.iter().enumerate().map(|(state, value)| format!("if {state} then {value} else ")).collect();
        let text = format!("{} let v = {cases} 0; secret value of v among {among} when v < {VALUES};", plant.text());
        let questions = Question::all().filter(|question| among == 2 || !matches!(question, Question::Strong(_)));
        let counts = compare(&text, &random.choose_multiple(questions, 1), &Vec::from_iter(sets.map(ordinary)));
        totals = [totals[0] + counts[0], totals[1] + counts[1]];
    }
    assert!(totals.iter().all(|&total| total > 300), "{totals:?}");
}
