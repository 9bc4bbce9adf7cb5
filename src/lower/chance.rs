//! Weights and priors that do not give the chances that their author meant.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::evaluate::rounding_weight;
use crate::diagnostic::{Code, Diagnostic};
use crate::model::{Amount, AutomatonId, Expr, Model, Operator, Solution, Solver, StateId, Weight};
use crate::source::Span;

/// In parts of expressions read. What a search this long does not find gets no diagnostic.
const ALLOWANCE_FOR_EACH: u64 = 100_000;
const ALLOWANCE_FOR_ALL: u64 = 5_000_000;

/// The probabilities of another tool's initial states as one prior, in whole numbers of the same proportions.
pub fn prior_over_states(automaton: AutomatonId, chances: &[(StateId, f64, Span)]) -> Option<Weight> {
    let (&(.., span), largest) = (chances.first()?, chances.iter().map(|it| it.1).fold(0.0, f64::max));
    let is_whole = |number: f64| (number - number.round()).abs() <= number * 1e-15;
    let mut scale = 1.0;
    while largest * scale < 1e17 && !chances.iter().all(|&(_, chance, _)| is_whole(chance * scale)) {
        scale *= 10.0;
    }
    let mut states = BTreeMap::<i64, Vec<StateId>>::new();
    for &(state, chance, _) in chances {
        states.entry((chance * scale).round() as i64).or_default().push(state);
    }
    let term = |(amount, mut states): (i64, Vec<StateId>)| {
        states.sort_unstable();
        states.dedup();
        Expr::If([Expr::In(automaton, states.into()), Expr::integer(amount), Expr::integer(0)].into())
    };
    Some(Weight { amount: Amount::Integer(Expr::Sum(states.into_iter().map(term).collect())), span })
}

/// The error for a weight that rounds, and the warnings for those that can be 0.
pub fn of_weights(model: &Model) -> Vec<Diagnostic> {
    let (mut diagnostics, mut zeros) = (Vec::new(), Vec::new());
    let (mut solver, mut is_reported) = (Solver::new(model, Expr::TRUE), FxHashMap::<Span, bool>::default());
    let mut can_hold = |condition: Expr| {
        solver.restart(condition);
        solver.work() < ALLOWANCE_FOR_ALL && solver.advance(ALLOWANCE_FOR_EACH) == Solution::Found
    };
    for (id, automaton) in model.automaton_ids().zip(&model.automata) {
        let weightless = automaton.origins.iter().zip(&automaton.weights).filter(|(_, weight)| **weight == Some(0.0));
        zeros.extend(weightless.map(|(&origin, _)| automaton.written[origin as usize]));
        for rule in &automaton.rules {
            let Some(weight) = &rule.weight else { continue };
            let is_reported = is_reported.entry(weight.span).or_default();
            let at_source = rule.source.map_or(Expr::TRUE, |source| Expr::at(id, source));
            let where_taken = |slip: Expr| Expr::all([slip, at_source.clone(), rule.guard.clone()]);
            if *is_reported {
                continue;
            } else if can_hold(where_taken(rounds(weight))) {
                diagnostics.push(rounding_weight(weight.span));
            } else if can_hold(where_taken(is_zero(weight))) {
                zeros.push(weight.span);
            } else {
                continue;
            }
            *is_reported = true;
        }
    }
    let message = "a transition can have the weight 0, and so the probability 0";
    let help = "every check but `leakage` still takes it to be possible; rule it out with `when`, or remove it";
    diagnostics.extend(warning(zeros, message, help));
    diagnostics.extend(of_priors(model));
    diagnostics
}

fn of_priors(model: &Model) -> Vec<Diagnostic> {
    let (mut diagnostics, mut zeros, mut work) = (Vec::new(), Vec::new(), 0);
    let mut can_hold = |condition: Expr| {
        if condition == Expr::FALSE || work > ALLOWANCE_FOR_ALL {
            return false;
        }
        let mut solver = Solver::initial_where(model, condition);
        let solution = solver.advance(ALLOWANCE_FOR_EACH);
        work += solver.work() + model.component_count() as u64;
        solution == Solution::Found
    };
    for prior in &model.priors {
        if can_hold(rounds(prior)) {
            diagnostics.push(rounding_weight(prior.span));
        } else if can_hold(is_zero(prior)) {
            zeros.push(prior.span);
        }
    }
    let message = "an initial state can have the prior 0, and so the probability 0";
    let help = "every check but `leakage` still takes it to be possible; rule it out with `initially`";
    diagnostics.extend(warning(zeros, message, help));
    diagnostics
}

/// One warning, which shows the first few places.
fn warning(mut places: Vec<Span>, message: &str, help: &str) -> Option<Diagnostic> {
    const LABEL: &str = "what is negative or undefined counts as 0 too";
    places.sort_unstable();
    places.dedup();
    let (&first, others) = places.split_first()?;
    let warning = Diagnostic::new(Code::ZeroWeight, first, message).label(LABEL).help(help);
    Some(others.iter().take(2).fold(warning, |warning, &other| warning.also(other, "and here")))
}

fn is_zero(weight: &Weight) -> Expr {
    match &weight.amount {
        Amount::Decimal(number) if *number == 0.0 => Expr::TRUE,
        Amount::Decimal(_) => Expr::FALSE,
        Amount::Integer(expr) => Expr::binary(Operator::Greater, expr.clone(), Expr::integer(0)).or_false().negated(),
    }
}

/// The condition that a division in the weight leaves a remainder. Only a `let` can have brought one in.
fn rounds(weight: &Weight) -> Expr {
    fn within(expr: &Expr) -> Expr {
        match expr {
            Expr::If(parts) => {
                let in_branch = Expr::If([parts[0].or_false(), within(&parts[1]), within(&parts[2])].into());
                let may_round = in_branch.operands()[1..] != [Expr::FALSE, Expr::FALSE];
                Expr::any([within(&parts[0]), if may_round { in_branch } else { Expr::FALSE }])
            }
            Expr::Binary(Operator::Divide, sides) => {
                let remainder = Expr::Binary(Operator::Remainder, sides.clone());
                let is_inexact = Expr::binary(Operator::NotEqual, remainder, Expr::integer(0)).or_false();
                Expr::any([is_inexact].into_iter().chain(sides.iter().map(within)))
            }
            _ => Expr::any(expr.operands().iter().map(within)),
        }
    }
    match &weight.amount {
        Amount::Decimal(_) => Expr::FALSE,
        Amount::Integer(expr) => within(expr),
    }
}
