//! Each operation on diagrams against the same on numbered states.

use std::time::Duration;

use super::Symbolic;
use crate::base::budget::{Budget, Interrupt, Limit, MemoryCap};
use crate::encoding::Start;
use crate::encoding::random::{Generator, load};
use crate::model::{AutomatonId, Component, Expr, Model, Signal, State, StateId, Stepper, View};
use crate::space::{Count, Moves, Numbered, StateSpace};

fn symbolic<'m>(model: &'m Model, budget: &Budget) -> Symbolic<'m> {
    Symbolic::new(model, View::default(), budget).unwrap()
}

/// The results of many operations, as text.
fn tour<S: StateSpace>(space: &mut S, model: &Model) -> Result<Vec<String>, Limit> {
    let (secret, deadlock) = (space.condition(&model.secrets[0].condition())?, space.condition(&Expr::Deadlock)?);
    let initial = space.initial()?;
    let reachable = space.closure(&initial, Moves::All, None)?;
    let secrets = space.restrict(&reachable, &secret)?;
    let public = space.difference(&reachable, &secrets)?;
    let public_initial = space.intersection(&initial, &public)?;
    let mut sets = vec![space.restrict(&reachable, &deadlock)?, space.union(&initial, &secrets)?];
    for moves in [Moves::All, Moves::Hidden, Moves::Seen(Signal::new(0)), Moves::Seen(Signal::new(1))] {
        sets.push(space.image(&secrets, moves)?);
        sets.push(space.preimage(&secrets, moves, &public)?);
        sets.push(space.closure(&public_initial, moves, Some(&public))?);
        sets.push(space.backward_closure(&secrets, moves, &reachable)?);
    }
    if let Some(last) = space.list(&reachable, usize::MAX)?.last() {
        let here = space.singleton(last)?;
        for moves in [Moves::Hidden, Moves::Seen(Signal::new(0)), Moves::Seen(Signal::new(1))] {
            let next = space.image(&here, moves)?;
            sets.extend([space.preimage(&next, moves, &reachable)?, space.restrict(&next, &secret)?, next]);
        }
    }
    let (components, mut results): (Vec<Component>, _) = (model.components().collect(), Vec::new());
    for set in &sets {
        let states = space.list(set, usize::MAX)?;
        results.push(format!("{states:?} {} {:?}", space.count(set)?, space.enabled_events(set)?));
        if let Some(last) = states.last() {
            assert!(states.contains(&space.pick(set, None)?) && space.pick(set, Some(last))? == *last);
            results.push(format!(
                "{:?} {:?}",
                space.values(set, &components)?,
                space.secret_values(set, &model.secrets[0], 3)?
            ));
        }
    }
    results.push(format!("{:?}", space.run_to(&secret)?.map(|run| run.len())));
    Ok(results)
}

fn assert_is_run(model: &Model, run: &[State], end: &State) {
    let stepper = Stepper::new(model);
    assert!(model.is_initial(&run[0]) && run.last() == Some(end));
    for pair in run.windows(2) {
        let mut events = (0..model.events.len()).map(crate::model::EventId::new);
        assert!(events.any(|event| stepper.shares(&pair[0], event, &pair[1], &Budget::unlimited()).unwrap().is_some()));
    }
}

#[test]
fn diagrams_agree_with_numbered_states() {
    let (budget, mut runs) = (Budget::unlimited(), 0);
    for seed in 0..150 {
        let model = if seed % 4 == 0 { Generator::model_with_seats(seed) } else { Generator::model(seed) };
        let (mut numbered, mut space) =
            (Numbered::new(&model, View::default(), &budget).unwrap(), symbolic(&model, &budget));
        assert_eq!(tour(&mut space, &model), tour(&mut numbered, &model), "seed {seed}");

        let initial = space.initial().unwrap();
        let reachable = space.closure(&initial, Moves::All, None).unwrap();
        let later = space.difference(&reachable, &initial).unwrap();
        if let Some(end) = space.list(&later, usize::MAX).unwrap().last() {
            let goal = space.encoding.singleton(end).unwrap();
            assert_is_run(&model, &space.run_to(&goal).unwrap().unwrap(), end);
            runs += 1;
        }
    }
    assert!(runs > 50, "too few cases: {runs}");
}

#[test]
fn deferred_conditions_change_no_result() {
    let budget = Budget::unlimited();
    for seed in 0..60 {
        let model = Generator::model_with_constants(seed);
        let (mut numbered, mut space) =
            (Numbered::new(&model, View::default(), &budget).unwrap(), symbolic(&model, &budget));
        space.start = Start::deferring(&space.encoding).unwrap().into();
        assert!(!space.start().unwrap().deferred.is_empty());
        assert_eq!(tour(&mut space, &model), tour(&mut numbered, &model), "seed {seed}");
    }
}

/// Automata that each go from 0 to 1 and on to 2, unseen.
fn independent(automata: usize) -> Model {
    let one = |index| {
        format!(
            "automaton A{index} {{ events u{index}; unobservable u{index}; states 0..2; initial 0; 0 -u{index}-> 1 -u{index}-> 2; }}"
        )
    };
    load(&(0..automata).map(one).collect::<String>())
}

#[test]
fn a_deep_diagram_does_not_overflow_a_small_stack() {
    const AUTOMATA: usize = 3000;
    let count_states = || {
        let model = independent(AUTOMATA);
        let mut space = symbolic(&model, &Budget::unlimited());
        let initial = space.initial().unwrap();
        let reachable = space.closure(&initial, Moves::Hidden, None).unwrap();
        space.count(&reachable).unwrap()
    };
    let count = std::thread::Builder::new().stack_size(256 << 10).spawn(count_states).unwrap().join().unwrap();
    assert_eq!(count, Count::from(3u8).pow(AUTOMATA as u32));
}

#[test]
fn each_limit_ends_an_operation_and_leaves_the_space_usable() {
    // Each automaton of the first half is like its mirror image, which takes 2^32 nodes in this order.
    let model = independent(64);
    let at = |automaton| Expr::at(AutomatonId::new(automaton), StateId::new(0));
    let mirrored = Expr::any((0..32).map(|index| Expr::all([at(index), at(63 - index)])));
    let limited = |timeout, bytes| Budget::new(timeout, MemoryCap::Bytes(bytes), Interrupt::default());

    let budget = limited(Some(Duration::from_millis(50)), usize::MAX);
    assert_eq!(
        Symbolic::new(&model, View::default(), &budget).and_then(|mut it| it.condition(&mirrored)).err(),
        Some(Limit::Time)
    );

    let budget = limited(None, 1 << 20);
    let mut space = symbolic(&model, &budget);
    assert!(matches!(budget.within(50_000, || space.condition(&mirrored)), Ok(None)));
    assert_eq!(space.condition(&mirrored).err(), Some(Limit::Memory));
    assert!(budget.usage().peak_bytes < 4 << 20);
    let initial = space.initial().unwrap();
    let reachable = space.closure(&initial, Moves::All, None).unwrap();
    assert_eq!(space.count(&reachable), Ok(Count::from(3u8).pow(64)));
}
