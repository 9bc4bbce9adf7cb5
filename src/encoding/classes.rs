//! States of one automaton that need not be told apart.
//!
//! Two states are alike when no condition tests for one and not the other, no rule starts from
//! either, and they have the same plain transitions, where a loop counts as the same as a loop. They
//! are then bisimilar, so giving them one code changes no verdict. It matters where an automaton
//! records a choice that nothing reads again, such as who paid: a diagram would carry that through every level.

use rustc_hash::FxHashMap;

use crate::model::{AutomatonId, Expr, Model, Secret, StateId};

pub struct Classes {
    /// For each state.
    pub codes: Vec<u32>,
    /// For each code, one state that has it.
    pub representatives: Vec<StateId>,
}

/// What the conditions can tell of one automaton's state.
#[derive(Clone, Default)]
struct Tests<'m> {
    sets: Vec<&'m [StateId]>,
    is_read_whole: bool,
}

fn gather<'m>(expr: &'m Expr, tests: &mut [Tests<'m>]) {
    match expr {
        Expr::In(automaton, states) => tests[automaton.index()].sets.push(states),
        Expr::Location(automaton) => tests[automaton.index()].is_read_whole = true,
        Expr::Select(lookup, _) => {
            for (_, entry) in &lookup.entries {
                gather(entry, tests);
            }
        }
        _ => {}
    }
    for operand in expr.operands() {
        gather(operand, tests);
    }
}

/// For each automaton, its classes if any has two states. No condition but the model's and this secret's may then be read.
pub fn alike_states(model: &Model, secret: &Secret) -> Vec<Option<Classes>> {
    let rules = model.automata.iter().flat_map(|automaton| &automaton.rules);
    let updates = rules.clone().flat_map(|rule| rule.updates.iter());
    let exprs = (rules.map(|rule| &rule.guard))
        .chain(updates.flat_map(|update| update.expressions()))
        .chain(model.initially.iter().chain(&secret.clauses).map(|clause| &clause.condition))
        .chain(secret.value.iter().flat_map(|value| &value.parts).map(|part| &part.expr));
    let mut tests = vec![Tests::default(); model.automata.len()];
    for expr in exprs {
        gather(expr, &mut tests);
    }
    model.automaton_ids().zip(tests).map(|(id, tests)| classes(model, id, tests)).collect()
}

fn classes(model: &Model, id: AutomatonId, mut tests: Tests) -> Option<Classes> {
    let automaton = model.automaton(id);
    if tests.is_read_whole {
        return None;
    }
    tests.sets.sort_unstable();
    tests.sets.dedup();
    let mut passed = vec![Vec::new(); automaton.states.len()];
    for (test, states) in tests.sets.iter().enumerate() {
        for state in *states {
            passed[state.index()].push(test);
        }
    }
    let (mut known, mut classes) = (FxHashMap::default(), Classes { codes: Vec::new(), representatives: Vec::new() });
    for (state, passed) in (0..).map(StateId::new).zip(passed) {
        let moves = automaton.moves(state).iter().map(|step| (step.event, Some(step.target).filter(|&to| to != state)));
        let has_rules = automaton.rules_from(state).any(|rule| rule.source.is_some());
        let signature = (passed, moves.collect::<Vec<_>>(), has_rules.then_some(state));
        classes.codes.push(*known.entry(signature).or_insert_with(|| {
            classes.representatives.push(state);
            classes.representatives.len() as u32 - 1
        }));
    }
    (classes.representatives.len() < classes.codes.len()).then_some(classes)
}
