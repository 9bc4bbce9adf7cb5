//! Random models for the tests of both checks, with their states and moves listed.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Write;

use fastrand::Rng;

use crate::cluster::random;
use crate::encoding::random::{Generator, all_states, successors};
use crate::model::{EventId, Expr, Heading, IntruderId, Model, Signal, State, Stepper};

/// A model, and a condition on its states.
pub struct Case {
    pub model: Model,
    pub condition: Expr,
    pub observer: IntruderId,
    pub initial: BTreeSet<State>,
    /// For each reachable state.
    pub moves: BTreeMap<State, Vec<(Option<Signal>, State)>>,
}

impl Case {
    pub fn random(seed: u64) -> Self {
        Self::of(match seed % 4 {
            0 => Generator::model(seed),
            1 => random::load(&random::plain(seed)).0,
            _ => random::load(&plant_with_fault(&mut Rng::with_seed(seed), None)).0,
        })
    }

    /// The plant stops at its fault, which is a deadlock unless another automaton goes on.
    pub fn with_dead_end(seed: u64) -> Self {
        Self::of(random::load(&plant_with_fault(&mut Rng::with_seed(seed), Some(3))).0)
    }

    fn of(model: Model) -> Self {
        let (condition, observer) = (model.secrets[0].clauses[0].condition.clone(), model.intruders.len() - 1);
        let initial: BTreeSet<State> = all_states(&model).into_iter().filter(|state| model.is_initial(state)).collect();
        let (stepper, mut moves, mut waiting) =
            (Stepper::new(&model), BTreeMap::new(), Vec::from_iter(initial.clone()));
        while let Some(state) = waiting.pop() {
            moves.entry(state.clone()).or_insert_with(|| {
                let mut own = Vec::new();
                for event in (0..model.events.len()).map(EventId::new) {
                    let shown = model.intruders[observer].sees(event);
                    own.extend(successors(&stepper, &state, event).into_iter().map(|target| (shown, target)));
                }
                waiting.extend(own.iter().map(|(_, target)| target.clone()));
                own
            });
        }
        Self { model, condition, observer: IntruderId::new(observer), initial, moves }
    }
}

pub fn heading() -> Heading {
    Heading { label: None, negated: false, span: Default::default(), is_argument: false, position: 0 }
}

/// Chance alone rarely gives a fault that is noticed some steps later. So here most moves after the fault lead on
/// towards an alarm, and a second automaton may have to keep step.
fn plant_with_fault(random: &mut Rng, dead_end: Option<usize>) -> String {
    let mut text = String::from("events a, b, c, u, v, f, alarm;\nautomaton Plant { states 0..7; initial 0;");
    for state in (0..8).filter(|&state| Some(state) != dead_end) {
        for _ in 0..random.usize(1..=if state < 3 { 4 } else { 2 }) {
            let is_stray = random.usize(..12) == 0;
            let (event, target) = match state {
                0..3 => (["a", "b", "c", "u"][random.usize(..4)], random.usize(..3)),
                7 => ("alarm", random.usize(..8)),
                _ => (["a", "b", "u"][random.usize(..3)], random.usize(if is_stray { 0 } else { state + 1 }..8)),
            };
            write!(text, " {state} -{event}-> {target};").unwrap();
        }
    }
    writeln!(text, " {} -f-> 3; }}", random.usize(..3)).unwrap();
    let others = [
        "",
        "",
        "automaton Other { states x, y; initial x; x -v-> y -a-> x; }",
        "automaton Other { states x, y; initial x, y; x -v-> y -v-> x; }",
        "var n: 0..2 = 0; automaton Other { on v when n < 2 do n := n + 1; on c do n := 0; }",
    ];
    text += others[random.usize(..others.len())];
    // With this many automata, the symbolic method first lets only some of them move.
    if random.usize(..4) == 0 {
        text += "for i in 0..15 { automaton Follower[i] { on b; } }";
    }
    let sights = ["a, b, c, alarm", "(a, b) as m, c, alarm", "a, b, v, alarm", "a, b, f, alarm"][random.usize(..4)];
    let fault = ["happened(f)", "happened(f)", "Plant.3", "Plant.0"][random.usize(..4)];
    text + &format!("\nintruder operator sees {sights};\nsecret {fault};\n")
}
