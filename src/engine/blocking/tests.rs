//! Each method alone against the definition.

use std::collections::BTreeSet;

use super::{explicit, symbolic};
use crate::base::budget::Budget;
use crate::diagram::{Pathfinder, Point, Step};
use crate::encoding::{Encoding, Slot, Transitions};
use crate::engine::diagnosis::oracle::Case;
use crate::model::State;

/// The states that runs from these can get to, each with the length of a shortest such run, nearest first.
fn distances<'a>(case: &'a Case, from: impl IntoIterator<Item = &'a State>) -> Vec<(&'a State, usize)> {
    let mut reached: Vec<(&State, usize)> = from.into_iter().map(|state| (state, 0)).collect();
    let (mut seen, mut next) = (BTreeSet::from_iter(reached.iter().map(|&(state, _)| state)), 0);
    while let Some(&(state, distance)) = reached.get(next) {
        let targets = case.moves[state].iter().map(|(_, target)| target);
        reached.extend(targets.filter(|target| seen.insert(target)).map(|target| (target, distance + 1)));
        next += 1;
    }
    reached
}

fn is_run(case: &Case, states: &[State]) -> bool {
    let is_move = |pair: &[State]| case.moves[&pair[0]].iter().any(|(_, target)| *target == pair[1]);
    case.initial.contains(&states[0]) && states.windows(2).all(is_move)
}

#[test]
fn each_method_agrees_with_the_definition_and_gives_a_shortest_run() {
    let (mut nonblocking, mut blocking_later) = (0, 0);
    for seed in 0..160 {
        let case = Case::random(seed);
        let blocks = |state: &State| distances(&case, [state]).iter().all(|(later, _)| !case.condition.holds(*later));
        let nearest = distances(&case, &case.initial).into_iter().find(|(state, _)| blocks(state));
        let (model, goal, budget) = (&case.model, &case.condition, &Budget::unlimited());
        let forwards = symbolic::decide_by(model, goal, budget, &|search| search.forwards());
        let backwards = symbolic::decide_by(model, goal, budget, &|search| search.backwards());
        for run in [explicit::decide(model, goal, budget), forwards, backwards] {
            let run = run.unwrap();
            assert_eq!(
                run.as_ref().map(|run| run.states.len() - 1),
                nearest.map(|(_, distance)| distance),
                "seed {seed}"
            );
            let Some(run) = run else { continue };
            assert!(run.is_shortest && is_run(&case, &run.states) && blocks(run.states.last().unwrap()), "seed {seed}");
        }
        nonblocking += usize::from(nearest.is_none());
        blocking_later += usize::from(nearest.is_some_and(|(_, distance)| distance > 0));
    }
    assert!(nonblocking > 20 && blocking_later > 20, "too few cases: {nonblocking}, {blocking_later}");
}

/// Only large models need it in earnest.
#[test]
fn halving_the_steps_finds_a_run_to_any_state() {
    let mut steps_taken = 0;
    for seed in 0..160 {
        let case = Case::random(seed);
        let encoding = Encoding::new(&case.model, &Budget::unlimited()).unwrap();
        let relations = Transitions::new(&case.model, &case.model.intruders[0]).all(&encoding).unwrap();
        let steps: Vec<Step> = relations.into_iter().map(Step::single).collect();
        let (furthest, anywhere) = (distances(&case, &case.initial).pop().unwrap().0, encoding.diagrams.constant(true));
        let pathfinder = Pathfinder::new(&encoding.diagrams, &steps, &anywhere).unwrap();
        let path = pathfinder.any_path(&encoding.initial().unwrap(), &encoding.singleton(furthest).unwrap()).unwrap();
        let state = |point: &Point| encoding.state(|bit| point.get(bit.level(Slot::Real)));
        let states: Vec<State> = path.points().map(state).collect();
        assert!(is_run(&case, &states) && states.last() == Some(furthest), "seed {seed}");
        steps_taken += path.steps.len();
    }
    assert!(steps_taken > 500, "too few cases: {steps_taken}");
}
