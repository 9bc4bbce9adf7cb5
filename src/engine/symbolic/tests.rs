//! Each search and each proof alone, so that their turns cannot hide a wrong one.

use std::collections::{BTreeMap, BTreeSet};

use super::forgetting::Forgetting;
use super::pairs::Matching;
use super::problem::Problem;
use super::proof::{Attempt, Prover};
use super::search::{EstimateSearch, Order};
use super::small_changes::SmallChanges;
use crate::base::budget::{Budget, Limit};
use crate::base::property::{Property, Strength};
use crate::encoding::Start;
use crate::encoding::random::{Generator, all_states, load, successors};
use crate::engine::answer::{Answer, Conclusion};
use crate::engine::explicit::Explicit;
use crate::model::{EventId, Model, Signal, State, Stepper, View};
use crate::space::Numbered;
use crate::support::oracle::{Oracle, Question, Runs};
use crate::support::plant::Plant;
use crate::witness::{Context, Hindsight, Judge, Replay};

const QUESTIONS: [Question; 8] = [
    Question::Initial,
    Question::Weak(0),
    Question::Weak(1),
    Question::Weak(2),
    Question::Weak(u64::MAX),
    Question::Strong(0),
    Question::Strong(2),
    Question::Strong(u64::MAX),
];

fn property(question: Question) -> Property {
    match question {
        Question::Initial => Property::InitialState,
        Question::Weak(k) => Property::KStep(Strength::Weak, k),
        Question::Strong(k) => Property::KStep(Strength::Strong, k),
    }
}

fn letters(model: &Model, observation: &[Signal]) -> Vec<char> {
    observation.iter().flat_map(|&signal| model.intruders[0].signal_names.name(signal).chars()).collect()
}

/// For each kind of proof, how often it succeeded where a secret can be reached, and how often it met a leak.
type Tally = BTreeMap<String, [usize; 2]>;

/// Gives the judge each search's leak and whether it must be shortest. The proofs must not contradict the searches.
fn try_each(model: &Model, question: Question, tally: &mut Tally, mut judge: impl FnMut(Option<&[Signal]>, bool)) {
    let budget = Budget::unlimited();
    let mut problem = Problem::new(model, View::default(), property(question), &budget).unwrap();
    problem.start = Start::deferring(&problem.encoding).unwrap();
    let (mut attempts, mut leaks) = (Attempt::all(&problem), false);
    for order in [Order::Guided, Order::Steered, Order::Greedy, Order::BreadthFirst, Order::Unconstrained] {
        // The later searches forget dead variables.
        if order == Order::Greedy
            && let Some(mut forgetting) = Forgetting::new(&problem)
        {
            tally.entry("forgetting".into()).or_default()[usize::from(leaks)] += usize::from(forgetting.run().unwrap());
        }
        let mut search = EstimateSearch::new(&problem, order, &budget);
        match search.run() {
            Ok(Conclusion::Opaque(_)) => judge(None, false),
            Ok(Conclusion::Leak(leak)) => {
                leaks = true;
                assert!(leak.is_shortest || order != Order::BreadthFirst);
                judge(Some(&leak.observation), leak.is_shortest);
            }
            Err(limit) => assert!(limit == Limit::Method && order == Order::Unconstrained),
        }
        attempts.extend(search.take_sample().map(|sample| Attempt::from_sample(&problem, sample)));
    }
    let prover = Prover::new(&problem);
    let mut count = |name: String, proves: bool| {
        assert!(!(proves && leaks), "{name} proves {question:?}, which fails");
        let [proofs, refusals] = tally.entry(name).or_default();
        *proofs += usize::from(proves && !prover.relevant().unwrap().is_false());
        *refusals += usize::from(leaks);
    };
    for attempt in attempts {
        let name = format!("{:?} {:?} among {}", attempt.rule, attempt.matching, problem.secrecy.among.min(3));
        match prover.proves(&attempt) {
            Err(Limit::Method) if attempt.matching == Matching::Cells => {}
            proves => count(name, proves.unwrap()),
        }
    }
    if SmallChanges::applies(&problem) {
        count("small changes".into(), SmallChanges::new(&problem).proves().unwrap());
    }
}

fn assert_each_was_tried(tally: &Tally, kinds: usize, least: usize) {
    let well_tried = tally.values().filter(|cases| cases.iter().all(|&cases| cases >= least)).count();
    assert!(well_tried >= kinds, "too few cases: {tally:?}");
}

/// Half of the plants are a random one beside its copy with one flaw, which is a near miss for every simulation.
#[test]
fn each_technique_agrees_with_the_oracle_on_plants() {
    let mut tally = Tally::new();
    for seed in 0..80 {
        let plant = Plant::random(seed);
        let (oracle, model) = (Oracle::new(&plant), load(&plant.text()));
        for question in QUESTIONS {
            try_each(&model, question, &mut tally, |leak, is_shortest| {
                oracle.judge(question, leak.map(|leak| letters(&model, leak)).as_deref(), is_shortest);
            });
        }
    }
    assert_each_was_tried(&tally, 7, 10);
}

/// The model as plain plants, one for each ordinary secret that its secret stands for.
fn flatten(model: &Model) -> Vec<Plant> {
    let (states, stepper, secret) = (all_states(model), Stepper::new(model), &model.secrets[0]);
    let numbers: BTreeMap<&State, usize> = states.iter().zip(0..).collect();
    let mut transitions = BTreeSet::new();
    for (source, state) in states.iter().enumerate() {
        for event in (0..model.events.len()).map(EventId::new) {
            let letter = model.event_names.name(event).chars().next().unwrap();
            transitions.extend(successors(&stepper, state, event).iter().map(|next| (source, letter, numbers[next])));
        }
    }
    let values: BTreeSet<Vec<i64>> = states.iter().filter_map(|state| secret.value_in(state)).collect();
    let mut groups = BTreeSet::from([BTreeSet::new()]);
    for _ in 1..secret.value.as_ref().map_or(2, |value| value.among) {
        groups =
            groups.iter().flat_map(|group| values.iter().map(move |value| group | &BTreeSet::from([value]))).collect();
    }
    let which = |holds: &dyn Fn(&State) -> bool| (0..states.len()).filter(|&index| holds(&states[index])).collect();
    let plant = |group: &BTreeSet<&Vec<i64>>| Plant {
        states: states.len(),
        initial: which(&|state| model.is_initial(state)),
        secret: which(&|state| secret.value_in(state).is_some_and(|value| group.contains(&value))),
        transitions: transitions.clone(),
    };
    groups.iter().map(plant).collect()
}

/// The explicit method gives the verdict.
fn judge_by_the_explicit_method(
    model: &Model,
    name: &str,
    tally: &mut Tally,
    reveals: impl Fn(Question, &[Signal]) -> bool,
) {
    let mut explicit = Explicit::new(model, View::default(), 1, &Budget::unlimited());
    let allows_strong = model.secrets[0].value.as_ref().is_none_or(|value| value.among == 2);
    for question in QUESTIONS.into_iter().filter(|question| allows_strong || !matches!(question, Question::Strong(_))) {
        let expected = explicit.decide(property(question)).unwrap().leak().cloned();
        try_each(model, question, tally, |leak, is_shortest| {
            assert_eq!(leak.is_some(), expected.is_some(), "{question:?} of {name}");
            let (Some(leak), Some(expected)) = (leak, &expected) else { return };
            assert!(reveals(question, leak), "{leak:?} for {question:?} of {name}");
            assert!(!is_shortest || leak.len() <= expected.observation.len(), "{question:?} of {name}");
        });
    }
}

#[test]
fn each_technique_is_right_on_random_products_with_variables() {
    let mut tally = Tally::new();
    for seed in 0..80 {
        let generators =
            [Generator::model_with_seats, Generator::model, Generator::model_with_constants, Generator::model];
        let model = generators[seed as usize % 4](seed);
        let plants = flatten(&model);
        judge_by_the_explicit_method(&model, &format!("seed {seed}"), &mut tally, |question, leak| {
            plants.iter().any(|plant| Runs::showing(plant, &letters(&model, leak)).delay(question).is_some())
        });
    }
    assert_each_was_tried(&tally, 9, 3);
}

/// Each bit of the key is shown in turn, unless it is masked.
fn masked_key(bits: usize, mask: &str, secret: &str) -> Model {
    load(&format!(
        "const N = {bits}; events work, show[bool]; unobservable work;
         var key[0..N - 1]: bool; var round: 0..N = 0; var shown: bool = false;
         states idle, worked; initial idle;
         idle -work-> worked when round < N do shown := key[round] | {mask};
         worked -show[shown]-> idle do round := round + 1;
         secret {secret};"
    ))
}

/// Each player announces whether their two coins differ, and the liar the opposite.
fn players(count: usize, initially: &str, secret: &str) -> Model {
    load(&format!(
        "const N = {count}; type Seat = 0..N - 1; events say[Seat][bool];
         var liar: Seat; var coin[Seat]: bool; initially {initially};
         for i in Seat {{ automaton Player[i] {{
             states silent, done; initial silent;
             silent -say[i][(coin[i] != coin[(i + 1) % N]) != (liar == i)]-> done;
         }} }}
         secret {secret};"
    ))
}

/// A key of three digits in an order that is kept secret, or tried against a guess, or shown under a mask.
fn digits(initially: &str, rules: &str) -> Model {
    load(&format!(
        "type Digit = 0..3; events show[Digit], guess[Digit], draw, refuse; unobservable draw;
         var key[0..2]: Digit; var mask: Digit = 0; var at: 0..3 = 0; initially {initially};
         states a, b; initial a; {rules}
         secret value of key[0];"
    ))
}

fn is_revealing(model: &Model, question: Question, observation: &[Signal]) -> bool {
    let budget = Budget::unlimited();
    let (mut space, context) =
        (Numbered::new(model, View::default(), &budget).unwrap(), Context::new(model, View::default(), &budget));
    let (replay, judge) =
        (Replay::new(&mut space, observation).unwrap(), Judge::new(&mut space, &context, context.secret).unwrap());
    let mut hindsight = Hindsight::new(&replay, observation.len());
    judge.disclosure(&mut space, &mut hindsight, property(question)).unwrap().is_some()
}

/// Each model is a step away from one that a simulation proves, on one side of the verdict or the other.
#[test]
fn no_proof_is_taken_in_by_a_near_miss() {
    let mut tally = Tally::new();
    let mut judge = |model: Model, name: String| {
        judge_by_the_explicit_method(&model, &name, &mut tally, |question, leak| is_revealing(&model, question, leak));
    };
    for mask in ["round == 2", "round > 0", "round == 2 & key[0]", "round == 2 & !key[0]", "false"] {
        for secret in ["value of key", "value of key among 4", "value of key among 5", "value of key[2], shown"] {
            judge(masked_key(3, mask, secret), format!("{mask}, {secret}"));
        }
    }
    for initially in ["true", "coin[0] & coin[2]", "coin[0] | liar != 3"] {
        for secret in ["liar < 2", "value of liar", "value of liar among 4"] {
            judge(players(4, initially, secret), format!("{initially}, {secret}"));
        }
    }
    for initially in ["true", "key[0] != key[1] & key[1] != key[2] & key[0] != key[2]", "key[0] < key[1]"] {
        for rules in [
            "a -show[key[2]]-> b;",
            "a -show[key[0] ^ key[1]]-> b; b -show[key[2]]-> b;",
            "for g in Digit { a -guess[g]-> a when g != key[0] & at < 2 do at := at + 1; }",
            "for g in Digit { a -guess[g]-> a when g != key[0] & at < 3 do at := at + 1; }",
            "a -draw-> b do mask := any; b -show[key[0] ^ mask]-> a;",
            "a -draw-> b do mask := some(v in Digit: v != 3); b -show[key[0] ^ mask]-> a;",
        ] {
            judge(digits(initially, rules), format!("{initially}, {rules}"));
        }
    }
    for technique in ["small changes", "forgetting"] {
        assert!(tally[technique].iter().all(|&cases| cases >= 5), "too few cases: {tally:?}");
    }
    assert_each_was_tried(&tally, 9, 2);
}

/// Three stations in a line, each with random hidden moves of its own, and hidden hand-overs between them.
fn line(seed: u64) -> Model {
    let mut random = fastrand::Rng::with_seed(seed);
    let mut text = String::from("events pass[0..3], work[0..2], slip[0..2]; observable pass[0], pass[3];");
    for station in 0..3 {
        let next = station + 1;
        text +=
            &format!("automaton S{station} {{ states 0..2; initial 0; 0 -pass[{station}]-> 1; 2 -pass[{next}]-> 0;");
        text += &format!("1 -slip[{station}]-> {};", random.usize(..3));
        for source in [1, random.usize(..3)] {
            text += &format!("{source} -work[{station}]-> {};", [2, 2, 1, 0][random.usize(..4)]);
        }
        text += "}";
    }
    load(&(text + ["secret happened(slip);", "secret S1.2;", "secret S0.2 & happened(slip[2]);"][seed as usize % 3]))
}

#[test]
fn the_proof_by_cells_is_right_on_random_lines() {
    let mut tally = Tally::new();
    for seed in 0..24 {
        let model = line(seed);
        judge_by_the_explicit_method(&model, &format!("seed {seed}"), &mut tally, |question, leak| {
            is_revealing(&model, question, leak)
        });
    }
    tally.retain(|name, _| name.contains("Cells"));
    assert_each_was_tried(&tally, 1, 2);
}

fn decide(model: &Model, property: Property) -> Answer {
    super::decide(model, View::default(), property, &Budget::unlimited()).unwrap()
}

#[test]
fn models_with_too_many_estimates_to_visit_are_proved() {
    let key = masked_key(40, "round == 17", "value of key");
    for (model, property) in [
        (&key, Property::CurrentState),
        (&key, Property::InfiniteStep(Strength::Strong)),
        (&masked_key(40, "round % 16 == 0", "value of key among 8"), Property::InfiniteStep(Strength::Weak)),
        (&players(20, "true", "liar < 10"), Property::InfiniteStep(Strength::Weak)),
        (&players(20, "true", "value of liar among N"), Property::InitialState),
    ] {
        assert!(decide(model, property).leak().is_none(), "{property}");
    }
}

#[test]
fn deep_leaks_are_found() {
    let length = |model: Model| decide(&model, Property::CurrentState).leak().map(|leak| leak.observation.len());
    assert_eq!(length(masked_key(40, "false", "value of key")), Some(40));
    assert!(length(players(20, "coin[0] & coin[10]", "liar < 10")).is_some_and(|length| length >= 10));
    // Nothing hints at the secret until each of 24 switches is right.
    let switches = "events flip[0..23]; var up[0..23]: bool = false; for i in 0..23 { on flip[i] do up[i] := !up[i]; }";
    assert_eq!(length(load(&format!("{switches} secret all(i in 0..23: up[i] == (i % 2 == 1));"))), Some(12));
}
