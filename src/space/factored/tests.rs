//! Each operation on products against the same on numbered states.

use super::Factored;
use crate::base::budget::{Budget, Limit};
use crate::cluster::random;
use crate::model::{Component, Model, Signal, State};
use crate::space::{Moves, Numbered, StateSpace};

/// What a replay of the observation would ask, with the results as text.
fn tour<S: StateSpace>(space: &mut S, model: &Model, observation: &[Signal]) -> Result<Vec<String>, Limit> {
    let (secret, components) =
        (space.condition(&model.secrets[0].condition())?, Vec::<Component>::from_iter(model.components()));
    let (mut entered, mut results) = (space.initial()?, Vec::new());
    for moves in observation.iter().copied().map(Moves::Seen) {
        let estimate = space.closure(&entered, Moves::Hidden, None)?;
        let (secrets, public) = (space.restrict(&estimate, &secret)?, space.exclude(&estimate, &secret)?);
        let (next, alibis) = (space.image(&estimate, moves)?, space.intersection(&entered, &public)?);
        let exits = space.preimage(&next, moves, &public)?;
        let sets = [
            space.difference(&estimate, &entered)?,
            space.union(&secrets, &entered)?,
            space.closure(&alibis, Moves::Hidden, Some(&public))?,
            space.backward_closure(&exits, Moves::Hidden, &estimate)?,
            space.image(&secrets, Moves::Hidden)?,
            space.preimage(&secrets, Moves::Hidden, &public)?,
        ];
        for set in sets.iter().chain([&secrets, &public, &next]) {
            let states = space.list(set, usize::MAX)?;
            results.push(format!("{states:?} {}", space.count(set)?));
            if let Some(last) = states.last() {
                assert!(states.contains(&space.pick(set, None)?) && space.pick(set, Some(last))? == *last);
                results.push(format!("{:?}", space.values(set, &components)?));
            }
        }
        let end = space.list(&estimate, usize::MAX)?.pop().expect("the estimate is not empty");
        let path = space.hidden_path_to(&entered, &end, &estimate)?;
        let at_end = space.singleton(&end)?;
        let onward = space.hidden_path_from(&path[0], &at_end, &estimate)?;
        for path in [&path, &onward] {
            assert_is_hidden_path(space, &entered, path, &end)?;
            results.push(path.len().to_string());
        }
        if !space.is_empty(&next) {
            entered = next;
        }
    }
    Ok(results)
}

fn assert_is_hidden_path<S: StateSpace>(
    space: &mut S,
    from: &S::Set,
    path: &[State],
    end: &State,
) -> Result<(), Limit> {
    let mut possible = from.clone();
    for state in path {
        let here = space.singleton(state)?;
        assert!(space.is_subset(&here, &possible)?);
        possible = space.image(&here, Moves::Hidden)?;
    }
    assert_eq!(path.last(), Some(end));
    Ok(())
}

#[test]
fn products_agree_with_numbered_states() {
    let (budget, mut compared) = (Budget::unlimited(), 0);
    for seed in 0..300 {
        let text = if seed % 2 == 0 { random::plain(seed) } else { random::with_data(seed) };
        let (model, view) = random::load(&text);
        let (signals, mut random) = (model.intruder(view.intruder).signal_names.len(), fastrand::Rng::with_seed(seed));
        let observation: Vec<Signal> = (0..6).map(|_| Signal::new(random.usize(..signals))).collect();
        match Factored::new(&model, view, &budget).and_then(|mut space| tour(&mut space, &model, &observation)) {
            Ok(results) => {
                let numbered = &mut Numbered::new(&model, view, &budget).unwrap();
                assert_eq!(Ok(results), tour(numbered, &model, &observation), "{text}");
                compared += 1;
            }
            Err(limit) => assert_eq!(limit, Limit::Method),
        }
    }
    assert!(compared > 100, "too few cases: {compared}");
}
