//! All that the states and moves of a cluster depend on, without names or places in the source. Replicas have equal shapes.

use crate::base::rows::Rows;
use crate::model::{Automaton, Domain, EventId, Expr, Model, Move, NewValue, Rule, Signal, StateId, Update};

#[derive(PartialEq, Eq, Hash)]
pub struct Shape {
    automata: Vec<AutomatonShape>,
    variables: Vec<(Domain, Option<i64>, Option<Vec<EventId>>)>,
    initially: Vec<Expr>,
    sights: Vec<(EventId, Signal)>,
}

#[derive(PartialEq, Eq, Hash)]
struct AutomatonShape {
    is_monitor: bool,
    initial: Vec<StateId>,
    alphabet: Vec<EventId>,
    moves: Rows<Move>,
    rules: Vec<RuleShape>,
}

#[derive(PartialEq, Eq, Hash)]
struct RuleShape {
    source: Option<StateId>,
    target: Option<StateId>,
    event: EventId,
    guard: Expr,
    updates: Vec<(Expr, NewValue)>,
}

impl Shape {
    /// Of a cluster as a model of its own.
    pub fn of(model: &Model) -> Self {
        Self {
            automata: model.automata.iter().map(AutomatonShape::of).collect(),
            variables: model.variables.iter().map(|it| (it.domain, it.initial, it.records.clone())).collect(),
            initially: model.initially.iter().map(|clause| clause.condition.clone()).collect(),
            sights: model.intruders[0].sights.clone(),
        }
    }
}

impl AutomatonShape {
    fn of(automaton: &Automaton) -> Self {
        Self {
            is_monitor: automaton.is_monitor,
            initial: automaton.initial.iter().map(|&(state, _)| state).collect(),
            alphabet: automaton.alphabet.clone(),
            moves: automaton.moves.clone(),
            rules: automaton.rules.iter().map(RuleShape::of).collect(),
        }
    }
}

impl RuleShape {
    fn of(rule: &Rule) -> Self {
        let updates = rule.updates.iter().map(|Update { place, value, .. }| (place.clone(), value.clone())).collect();
        Self { source: rule.source, target: rule.target, event: rule.event, guard: rule.guard.clone(), updates }
    }
}
