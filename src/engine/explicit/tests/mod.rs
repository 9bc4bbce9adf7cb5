//! Each strategy alone, on each form of the graph, so that the race cannot hide a wrong one.

mod values;

use std::collections::BTreeSet;

use super::analysed::AnalysedGraph;
use super::bisimulation::{Bisimulation, reduce};
use super::contender::Contender;
use super::goal::{Ending, Goal, Progress};
use super::{Explicit, Strategy, lazy};
use crate::automata::Graph;
use crate::base::budget::{Budget, Limit};
use crate::base::property::{Property, Strength};
use crate::engine::answer::{Approach, Conclusion, Leak};
use crate::model::{Model, Signal, System, View};
use crate::support::oracle::{Oracle, Question};
use crate::support::plant::{Plant, is_hidden};

fn load(text: &str) -> Model {
    let mut disk = crate::api::disk::Disk::default();
    disk.set("test.des".as_ref(), text.as_bytes());
    crate::lower::load("test.des".as_ref(), &disk, &Default::default()).model.expect("the model is sound")
}

fn system(model: &Model) -> System<'_> {
    System::new(model, View::default(), &Budget::unlimited()).unwrap()
}

fn property(question: Question) -> Property {
    match question {
        Question::Initial => Property::InitialState,
        Question::Weak(k) => Property::KStep(Strength::Weak, k),
        Question::Strong(k) => Property::KStep(Strength::Strong, k),
    }
}

/// The goal that is tried first, and the one that follows if K is reached.
fn goals(property: Property) -> impl Iterator<Item = Goal> {
    [Goal::of(property)].into_iter().chain((property != Property::InitialState).then(|| Goal::exact(property)))
}

fn letters(signals: &[Signal]) -> Vec<char> {
    signals.iter().map(|signal| ['a', 'b'][signal.index()]).collect()
}

/// The graph, and whatever each reduction makes of it.
fn forms(system: &System) -> Vec<AnalysedGraph> {
    let whole = AnalysedGraph::new(Graph::of(system), &system.budget).unwrap();
    let reduced = [Bisimulation::Forward, Bisimulation::Backward].map(|kind| reduce(&whole, kind, &system.budget));
    reduced.into_iter().flatten().chain([whole]).collect()
}

fn alone(strategy: &Strategy, analysed: &AnalysedGraph, goal: Goal) -> Option<Conclusion> {
    // Each strategy is hopeless on some models, and is let off after this much work.
    match Contender::new(*strategy, analysed, goal, 0, &Budget::unlimited()).run(5_000_000) {
        Ok(Some(Ending::Concluded(conclusion))) => Some(conclusion),
        Ok(_) | Err(Limit::Method) => None,
        Err(limit) => panic!("{limit}"),
    }
}

#[test]
fn each_strategy_agrees_with_the_oracle_on_each_form_of_the_graph() {
    let (mut proofs, mut reductions) = (vec![0; Strategy::ALL.len()], 0);
    for seed in 0..600 {
        let plant = Plant::random(seed);
        let (oracle, model) = (Oracle::new(&plant), load(&plant.text()));
        let forms = forms(&system(&model));
        reductions += forms.len() - 1;
        for (analysed, question) in
            forms.iter().flat_map(|analysed| Question::all().map(move |question| (analysed, question)))
        {
            for (goal, (index, strategy)) in goals(property(question))
                .flat_map(|goal| Strategy::ALL.iter().enumerate().map(move |each| (goal, each)))
            {
                match alone(strategy, analysed, goal) {
                    Some(Conclusion::Leak(leak)) => {
                        oracle.judge(question, Some(&letters(&leak.observation)), leak.is_shortest);
                    }
                    Some(_) => proofs[index] += usize::from(oracle.judge(question, None, false).is_none()),
                    None => {}
                }
            }
        }
    }
    assert!(reductions > 200 && proofs.iter().all(|&proofs| proofs > 500), "too few cases: {reductions}, {proofs:?}");
}

#[test]
fn the_searches_of_an_unbuilt_product_agree_with_the_oracle() {
    for seed in 0..300 {
        let plant = Plant::random(seed);
        let oracle = Oracle::new(&plant);
        let model = load(&format!("automaton Plant {{ {} }} automaton Idle {{ states 0; initial 0; }}", plant.text()));
        for (question, strategy) in
            Question::all().flat_map(|question| Strategy::ALL[..2].iter().map(move |strategy| (question, strategy)))
        {
            let Ok(Progress::Ended { ending: Ending::Concluded(conclusion), .. }) =
                lazy::search(&mut system(&model), Goal::of(property(question)), &[*strategy])
            else {
                panic!("so small a product is searched before it is built");
            };
            let leak = if let Conclusion::Leak(leak) = conclusion { Some(letters(&leak.observation)) } else { None };
            oracle.judge(question, leak.as_deref(), strategy.finds_shortest());
        }
    }
}

/// Nearly deterministic, and large enough that sets are lists as well as bitsets.
fn sparse(random: &mut fastrand::Rng) -> Plant {
    let states = random.usize(120..200);
    let mut plant = Plant {
        states,
        initial: [0].into(),
        secret: (0..6).map(|_| random.usize(1..states)).collect(),
        transitions: [].into(),
    };
    for (source, event) in (0..states).flat_map(|state| [(state, 'a'), (state, 'b')]) {
        plant
            .transitions
            .extend((random.usize(..8) > 0).then(|| (source, event, (source + random.usize(1..12)).min(states - 1))));
    }
    plant.transitions.extend((0..4).map(|_| random.usize(..states - 9)).map(|source| (source, 'u', source + 9)));
    plant.with_flawed_twin(random)
}

/// The states that the event enters from these.
fn entered(plant: &Plant, states: &BTreeSet<usize>, event: char) -> BTreeSet<usize> {
    let moves = plant.transitions.iter().filter(|&&(source, label, _)| label == event && states.contains(&source));
    moves.map(|&(.., target)| target).collect()
}

/// The states and all that hidden events lead to, without ever being in an avoided one.
fn closure(plant: &Plant, states: &BTreeSet<usize>, avoided: &BTreeSet<usize>) -> BTreeSet<usize> {
    let mut reached = states - avoided;
    loop {
        let before = reached.len();
        for &(source, event, target) in &plant.transitions {
            if is_hidden(event) && reached.contains(&source) && !avoided.contains(&target) {
                reached.insert(target);
            }
        }
        if reached.len() == before {
            return reached;
        }
    }
}

/// Judges observations that are too long for the oracle, by trying each step as the window's start.
fn is_revealing(plant: &Plant, strength: Strength, k: u64, observation: &[char]) -> bool {
    let nothing = BTreeSet::new();
    let mut entries = vec![plant.initial.clone()];
    for (step, &event) in observation.iter().enumerate() {
        entries.push(entered(plant, &closure(plant, &entries[step], &nothing), event));
    }
    let has_no_alibi = |start: usize| {
        let (mut alibis, avoided) = match strength {
            Strength::Weak => (&closure(plant, &entries[start], &nothing) - &plant.secret, &nothing),
            Strength::Strong => (entries[start].clone(), &plant.secret),
        };
        for &event in &observation[start..] {
            alibis = entered(plant, &closure(plant, &alibis, avoided), event);
        }
        closure(plant, &alibis, avoided).is_empty()
    };
    let length = observation.len();
    !entries[length].is_empty() && (length.saturating_sub(k as usize)..=length).any(has_no_alibi)
}

/// Beyond the oracle's reach, the paper's constructions stand in for it.
#[test]
fn each_strategy_agrees_with_the_paper_on_larger_models() {
    let mut verdicts = [0, 0];
    for seed in 0..24 {
        let random = &mut fastrand::Rng::with_seed(seed);
        let plant = if seed % 2 == 0 { sparse(random) } else { Plant::reversible(random.usize(9..=11), random) };
        let model = load(&plant.text());
        let (forms, mut system) = (forms(&system(&model)), system(&model));
        for property in [Question::Weak(2), Question::Strong(2), Question::Strong(u64::MAX)].map(property) {
            let leaks = crate::paper::decide(&mut system, property).unwrap().is_some();
            let conclusions = forms.iter().flat_map(|analysed| {
                Strategy::ALL.iter().filter_map(move |strategy| alone(strategy, analysed, Goal::of(property)))
            });
            for conclusion in conclusions {
                verdicts[usize::from(leaks)] += 1;
                match conclusion {
                    Conclusion::Leak(leak) => {
                        let is_real =
                            is_revealing(&plant, property.strength(), property.bound(), &letters(&leak.observation));
                        assert!(is_real, "seed {seed}, {property}");
                    }
                    _ => assert!(!leaks, "seed {seed}, {property}"),
                }
            }
        }
    }
    assert!(verdicts.iter().all(|&count| count > 100), "too few of one verdict: {verdicts:?}");
}

#[test]
fn the_witness_does_not_depend_on_the_threads() {
    let mut raced = 0;
    for seed in 0..12 {
        let model = load(&Plant::reversible(40, &mut fastrand::Rng::with_seed(seed)).text());
        let decide = |threads| {
            let answer = Explicit::new(&model, View::default(), threads, &Budget::unlimited())
                .decide(Property::InfiniteStep(Strength::Strong))
                .unwrap();
            answer.leak().map(|leak| (leak.clone(), answer.approach))
        };
        let expected = decide(1);
        raced += usize::from(expected.as_ref().is_some_and(
            |(_, approach)| matches!(approach, Approach::Explicit(strategy) if !strategy.finds_shortest()),
        ));
        assert_eq!([decide(2), decide(7)], [expected.clone(), expected], "seed {seed}");
    }
    assert!(raced > 3, "too few models got as far as a race: {raced}");
}

#[test]
fn an_allowance_bounds_the_initial_states_and_one_wide_step() {
    for coin in ["initial 0, 1;", "initial 0; 0 -toss-> 0, 1;"] {
        let coins: String = (0..60).map(|n| format!("automaton C{n} {{ states 0, 1; events toss; {coin} }}")).collect();
        let model = load(&format!("{coins} secret C0.1;"));
        let budget = Budget::unlimited();
        let answer = budget.within(200_000, || {
            Explicit::new(&model, View::default(), 1, &budget).decide(Property::CurrentState).map_err(|stop| stop.limit)
        });
        assert!(matches!(answer, Ok(None)), "{coin}");
        assert_eq!(budget.usage().bytes, 0);
    }
}

#[test]
fn a_leak_from_elsewhere_is_shortened() {
    let model = load("states 0, 1; events a, b; initial 0; secret 1; 0 -a-> 0 -b-> 1;");
    let [a, b] = [0, 1].map(Signal::new);
    let mut leak = Leak { observation: vec![a, a, b], is_shortest: false };
    Explicit::new(&model, View::default(), 1, &Budget::unlimited()).shorten(Property::CurrentState, &mut leak, None);
    assert_eq!((leak.observation, leak.is_shortest), (vec![b], true));
}
