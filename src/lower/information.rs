//! Checks of noninterference and leakage whose answer would mislead.

use rustc_hash::FxHashSet;

use crate::base::budget::{Budget, Limit};
use crate::base::wording::code;
use crate::diagnostic::{Code, Diagnostic};
use crate::model::{
    AutomatonId, Clause, Component, Expr, Heading, LeakageCheck, Model, Operator, Released, Secret, Solution, Solver,
    System, VariableId, View,
};
use crate::source::{Span, spelled};

pub fn of_checks(model: &Model, budget: &Budget) -> Vec<Diagnostic> {
    let mut diagnostics = Vec::from_iter(model.checks.leakage.iter().filter_map(|check| unseen_input(model, check)));
    let noninterference = model.checks.noninterference.iter().map(|it| (&it.heading, it.view, &it.released));
    let leakage = model.checks.leakage.iter().map(|it| (&it.heading, it.view, &it.released));
    let (mut secrets, mut questions) = (FxHashSet::default(), FxHashSet::default());
    for (heading, view, released) in noninterference.chain(leakage) {
        if !questions.insert((view.secret, &released.text)) || budget.check().is_err() {
            continue;
        }
        match nothing_to_learn(model, heading, model.secret(view.secret), released) {
            Some(error) => diagnostics.push(error),
            None if secrets.insert(view.secret) => diagnostics.extend(changing_secret(model, heading, view, budget)),
            None => {}
        }
    }
    diagnostics
}

/// The intruder chooses the inputs, so it must be able to tell each from every other event.
fn unseen_input(model: &Model, check: &LeakageCheck) -> Option<Diagnostic> {
    let intruder = model.intruder(check.view.intruder);
    let mut senders = vec![0; intruder.signal_names.len()];
    for (_, signal) in &intruder.sights {
        senders[signal.index()] += 1;
    }
    for ((id, name), event) in model.event_names.iter().zip(&model.events) {
        let Some(input) = event.input else { continue };
        let fault = match intruder.sees(id) {
            None => "does not see it".into(),
            Some(signal) if senders[signal.index()] > 1 => {
                format!("sees other events too as {}", code(spelled(intruder.signal_names.name(signal))))
            }
            Some(_) => continue,
        };
        let message = format!("{} is an input, but the intruder of this check {fault}", code(spelled(name)));
        let error = Diagnostic::new(Code::UnseenInput, check.heading.span, message).also(input, "the input");
        return Some(error.help("the intruder chooses each input, so let it see each as a signal of its own"));
    }
    None
}

/// What the checks are about: the parts of `value of`, or else whether the secret holds.
fn value_parts(secret: &Secret) -> Vec<Expr> {
    match &secret.value {
        Some(value) => value.parts.iter().map(|part| part.expr.clone()).collect(),
        None => vec![secret.condition()],
    }
}

/// The initial states that count.
fn counted(secret: &Secret) -> Expr {
    if secret.value.is_some() { secret.condition() } else { Expr::TRUE }
}

fn nothing_to_learn(model: &Model, heading: &Heading, secret: &Secret, released: &Released) -> Option<Diagnostic> {
    let error = |message: &str, help: &str| Diagnostic::new(Code::NothingToLearn, heading.span, message).help(help);
    let Some(clause) = secret.clauses.first() else {
        let help = "say what must stay unknown, as in `secret value of key;`";
        return Some(error("this check cannot fail, since the model has no secret", help));
    };
    let released: Vec<Expr> = released.parts.iter().map(|part| part.expr.clone()).collect();
    if may_differ(model, secret, &released) {
        return None;
    }
    let error = if !released.is_empty() && may_differ(model, secret, &[]) {
        error("this check cannot fail, since what follows `except` gives the whole secret away", "release less")
    } else {
        error(
            "this check cannot fail, since the secret has only one value in the initial states",
            "it is about the value at the start; a variable declared without `= …` starts at any value",
        )
    };
    Some(error.also(secret.value.as_ref().map_or(clause.span, |value| value.span), "the secret"))
}

/// Whether two initial states may agree on what is released and differ in the value. It is true where a brief search
/// cannot tell.
///
/// The search is over two copies of the model. They share what is released whole, and each part of the value is
/// asked about alone, so that a key of many bits does not take a search through all its values.
fn may_differ(model: &Model, secret: &Secret, released: &[Expr]) -> bool {
    /// In parts of expressions read.
    const ALLOWANCE: u64 = 5_000_000;
    let shared: FxHashSet<&Expr> = released.iter().collect();
    let twin = |expr: &Expr| {
        let automaton = |id: &AutomatonId| AutomatonId::new(model.automata.len() + id.index());
        expr.map_leaves(&mut |leaf| match leaf {
            _ if shared.contains(leaf) => leaf.clone(),
            Expr::Variable(id) => Expr::Variable(VariableId::new(model.variables.len() + id.index())),
            Expr::Location(id) => Expr::Location(automaton(id)),
            Expr::In(id, states) if !shared.contains(&Expr::Location(*id)) => Expr::In(automaton(id), states.clone()),
            _ => leaf.clone(),
        })
    };
    let agree = |part: &Expr| {
        let other = twin(part);
        let are_undefined = Expr::all([part.is_undefined(), other.is_undefined()]);
        if *part == other {
            return Expr::TRUE;
        }
        Expr::any([Expr::binary(Operator::Equal, part.clone(), other).or_false(), are_undefined])
    };
    let mut conditions = vec![counted(secret)];
    conditions.extend(model.initially.iter().map(|clause| clause.condition.clone()));
    conditions.extend(conditions.iter().map(twin).collect::<Vec<_>>());
    let conditions = released.iter().map(agree).chain(conditions);
    let pair = Model {
        automata: [&model.automata[..], &model.automata].concat(),
        variables: [&model.variables[..], &model.variables].concat(),
        initially: conditions.map(|condition| Clause { condition, span: Span::default() }).collect(),
        ..Model::default()
    };
    let mut work = 0;
    for part in value_parts(secret).iter().filter(|part| !shared.contains(part)) {
        let mut solver = Solver::initial_where(&pair, agree(part).negated());
        if solver.advance(ALLOWANCE.saturating_sub(work)) != Solution::NoMore {
            return true;
        }
        work += solver.work() + pair.component_count() as u64;
    }
    false
}

fn changing_secret(model: &Model, heading: &Heading, view: View, budget: &Budget) -> Option<Diagnostic> {
    /// About 20 ms. Where the search takes longer, a write is taken to change the value.
    const ALLOWANCE: u64 = 2_000_000;
    let secret = model.secret(view.secret);
    let parts = value_parts(secret);
    let write = first_write(model, &parts.iter().flat_map(Expr::reads).collect())?;
    if budget.within(ALLOWANCE, || run_changes(model, view, &parts, budget)) == Ok(Some(false)) {
        return None;
    }
    let message = "a run can change the secret, but this check is about its value in the initial state";
    let warning = Diagnostic::new(Code::ChangingSecret, heading.span, message).also(write, "this may change it");
    Some(warning.help("choose the secret at the start, in a variable that has no first value and is never written"))
}

/// A place that may change one of the components.
fn first_write(model: &Model, components: &FxHashSet<Component>) -> Option<Span> {
    let is_read = |variable: &VariableId| components.contains(&Component::Variable(*variable));
    for (id, automaton) in model.automaton_ids().zip(&model.automata) {
        let mut updates = automaton.rules.iter().flat_map(|rule| rule.updates.iter());
        if let Some(update) = updates.find(|update| update.place.places().iter().any(is_read)) {
            return Some(update.span);
        }
        if components.contains(&Component::Automaton(id)) {
            let plain = automaton.transitions().find(|it| it.source != it.target).and_then(|it| automaton.span_of(it));
            let guarded = automaton.rules.iter().find(|rule| rule.source != rule.target).map(|rule| rule.span);
            if let Some(span) = plain.or(guarded) {
                return Some(span);
            }
        }
    }
    model.variable_ids().filter(is_read).map(|id| model.variable(id)).find(|it| it.records.is_some()).map(|it| it.span)
}

fn run_changes(model: &Model, view: View, parts: &[Expr], budget: &Budget) -> Result<bool, Limit> {
    let (mut system, counted) = (System::new(model, view, budget)?, counted(model.secret(view.secret)));
    let mut pending = system.initial().to_vec();
    pending.retain(|&state| counted.holds(&system.valuation(state)));
    let mut seen: FxHashSet<_> = pending.iter().copied().collect();
    while let Some(state) = pending.pop() {
        system.explore(state)?;
        for step in system.moves(state) {
            budget.spend(2 * parts.len() as u64)?;
            let (before, after) = (system.valuation(state), system.valuation(step.target));
            if parts.iter().any(|part| part.value(&before) != part.value(&after)) {
                return Ok(true);
            }
            pending.extend(seen.insert(step.target).then_some(step.target));
        }
    }
    Ok(false)
}
