//! A secret value, against the oracle's verdicts on the ordinary secrets that it is short for.

use std::collections::BTreeSet;

use super::{letters, load, property};
use crate::base::budget::Budget;
use crate::engine::{Choice, Engine};
use crate::model::{AutomatonId, Expr, Model, Operator, SecretValue, System, Type, Value, ValuePart, View};
use crate::support::oracle::{Oracle, Question, Runs};
use crate::support::plant::Plant;

const VALUES: usize = 4;

/// A secret state's value is its number modulo [`VALUES`].
fn with_secret_value(plant: &Plant, among: usize) -> Model {
    let mut model = load(&plant.text());
    let modulus = Expr::Constant(Value::integer(VALUES as i64));
    let expr = Expr::binary(Operator::Remainder, Expr::Location(AutomatonId::default()), modulus);
    let parts = vec![ValuePart { expr, kind: Type::Integer, text: "value".into() }];
    model.secrets[0].value = Some(SecretValue { parts, among: among as u64, span: Default::default() });
    model
}

/// One plant for each set of `among - 1` values.
fn ordinary_secrets(plant: &Plant, among: usize) -> Vec<Plant> {
    let sets = (0..1u32 << VALUES).filter(|set| set.count_ones() as usize == among - 1);
    let secret = |set: u32| plant.secret.iter().copied().filter(|state| set >> (state % VALUES) & 1 == 1).collect();
    sets.map(|set| Plant { secret: secret(set), ..plant.clone() }).collect()
}

#[test]
fn both_engines_agree_with_the_ordinary_secrets() {
    let mut verdicts = [0, 0];
    for seed in 0..120 {
        let random = &mut fastrand::Rng::with_seed(seed);
        let mut plant = Plant::random(seed);
        let with_value: BTreeSet<usize> = (0..plant.states).filter(|_| seed % 3 == 0 || random.bool()).collect();
        plant.secret.extend(with_value);
        plant.initial.extend((0..plant.states).filter(|_| random.bool()));
        let among = random.usize(2..=3);
        let (model, ordinary) = (with_secret_value(&plant, among), ordinary_secrets(&plant, among));
        let oracles: Vec<Oracle> = ordinary.iter().map(Oracle::new).collect();
        for question in Question::all().filter(|question| among == 2 || !matches!(question, Question::Strong(_))) {
            let budget = Budget::unlimited();
            let context = format!("{question:?} among {among}:\n{}", plant.text());
            let shortest = oracles.iter().filter_map(|oracle| Some(oracle.leaks(question).next()?.0)).min();
            let explicit = Engine::new(&model, View::default(), Choice::Explicit, 1, &budget)
                .decide(property(question))
                .unwrap()
                .leak()
                .cloned();
            let mut system = System::new(&model, View::default(), &budget).unwrap();
            let paper = crate::paper::decide(&mut system, property(question)).unwrap();
            assert_eq!(explicit.is_some(), paper.is_some(), "{context}");
            if let Some(length) = shortest {
                assert_eq!(explicit.as_ref().map(|leak| leak.observation.len()), Some(length), "{context}");
            }
            verdicts[usize::from(paper.is_some())] += 1;
            for observation in explicit.map(|leak| leak.observation).into_iter().chain(paper) {
                let reveals = |plant| Runs::showing(plant, &letters(&observation)).delay(question).is_some();
                assert!(ordinary.iter().any(reveals), "{observation:?} for {context}");
            }
        }
    }
    assert!(verdicts.iter().all(|&count| count > 120), "too few of one verdict: {verdicts:?}");
}
