//! The warnings that a look at the reachable states gives.

use super::values::{self, Assignment, name};
use crate::base::wording::code;
use crate::diagnostic::{Code, Diagnostic, Group};
use crate::model::{Component, Expr, Hazard, HazardKind, Model, SecretId, State, Undefined, Valuation, Value};
use crate::verdict::Slip;
use crate::witness::named_components;

const VALUES_SHOWN: usize = 4;

/// Adds a warning for each slip that the diagnostics do not tell already, and keeps them in their order.
pub fn add_warnings(diagnostics: &mut Vec<Diagnostic>, model: &Model, slips: &[Slip]) {
    for slip in slips {
        if !is_told(diagnostics, model, slip) {
            diagnostics.extend(warning(model, slip));
        }
    }
    diagnostics.sort_by_key(|diagnostic| diagnostic.primary.span);
}

fn is_told(diagnostics: &[Diagnostic], model: &Model, slip: &Slip) -> bool {
    let Slip::SecretNeverHolds(secret) = *slip else { return false };
    let mut told = diagnostics.iter().filter(|diagnostic| diagnostic.code == Code::UnreachableSecret);
    told.any(|diagnostic| model.secret(secret).clauses.iter().any(|clause| clause.span == diagnostic.primary.span))
}

fn warning(model: &Model, slip: &Slip) -> Option<Diagnostic> {
    match slip {
        Slip::SecretNeverHolds(id) => {
            let secret = model.secret(*id);
            let span = secret.value.as_ref().map_or(secret.clauses[0].span, |value| value.span);
            let message = format!("{} is never reached, so its checks hold whatever is seen", subject(model, *id));
            let help = if model.automata.len() > 1 {
                "the automata may block each other; `desc show model` lists what they can reach together"
            } else {
                "`desc show model` lists what can be reached"
            };
            Some(Diagnostic::new(Code::SecretNeverHolds, span, message).label("no run makes this hold").help(help))
        }
        Slip::FaultNeverOccurs(check) => {
            let message =
                format!("the fault {} never occurs, so it is diagnosable whatever is seen", code(&check.text));
            let warning =
                Diagnostic::new(Code::FaultNeverOccurs, check.heading.span, message).label("nothing to diagnose");
            Some(warning.help("`desc show model` lists what can be reached"))
        }
        Slip::NoSecretStart(id, span) => {
            let message =
                format!("no initial state is in {}, so `initial-state` holds whatever is seen", subject(model, *id));
            let help = "it protects only where a run starts; `infinite-step weak` protects every step";
            Some(Diagnostic::new(Code::NoSecretStart, *span, message).label("nothing to hide").help(help))
        }
        Slip::NeverHappen(families) => {
            let mut group = Group::default();
            for &(family, first) in families {
                let is_family = family != model.event_names.name(first);
                let shown = || code(name(family) + if is_family { "[…]" } else { "" });
                group.add(model.events[first.index()].span, shown);
            }
            let warning = group.finish(Code::BlockedEvent, "blocked event", "this never happens")?;
            Some(warning.help("an event needs every automaton that knows it, and their guards, in the same state"))
        }
        Slip::Undefined { hazard, example, is_reached } => {
            Some(undefined(model, hazard, example.as_ref(), *is_reached))
        }
    }
}

fn subject(model: &Model, secret: SecretId) -> String {
    model.secret(secret).name.as_ref().map_or("the secret".into(), |own| format!("the secret {}", code(name(own))))
}

fn undefined(model: &Model, hazard: &Hazard, example: Option<&State>, is_reached: bool) -> Diagnostic {
    let (subject, consequence, help) = match hazard.kind {
        HazardKind::UndefinedMove => {
            ("this transition can be undefined", "it is not taken", "rule that out with a guard, as in `when n > 0`")
        }
        HazardKind::OutsideDomain(_) => (
            "this update can leave its variable's domain",
            "the transition is not taken",
            "rule that out with `when`, keep the value in range with `min`, `max` or `%`, or widen the domain",
        ),
        HazardKind::UndefinedCondition => {
            ("this condition can be undefined", "it is false", "test for that first, as in `n > 0 & total / n > 2`")
        }
    };
    let message = match example.and_then(|state| cause(model, hazard, state)) {
        Some(cause) => format!("{subject}: {cause}"),
        None => subject.into(),
    };
    let owner = hazard.automaton.and_then(|id| model.automaton(id).name.as_deref());
    let within = owner.map(|owner| format!(" (in `{}`)", name(owner))).unwrap_or_default();
    let doubt = if is_reached {
        ""
    } else {
        "; nothing guards against it, and the model is too large to see whether a run gets there"
    };
    Diagnostic::new(Code::UndefinedMove, hazard.span, message)
        .label(format!("there {consequence}{within}"))
        .help(format!("{help}{doubt}"))
}

/// "`n = 9` gives 10, and `n` is 0..9"
fn cause(model: &Model, hazard: &Hazard, state: &State) -> Option<String> {
    // A state alone does not tell whether it is a deadlock.
    if hazard.subject.mentions_deadlock() {
        return None;
    }
    let (part, outcome) = match (&hazard.kind, hazard.subject.evaluate(state)) {
        (HazardKind::OutsideDomain(place), Ok(number)) => {
            let variable = Component::Variable(place.place(state).ok()?);
            let (named, domain) = (values::component(model, variable), model.domain(variable));
            (&hazard.subject, format!("gives {number}, and `{named}` is {}..{}", domain.low, domain.high))
        }
        (_, Ok(_)) => return None,
        (_, Err(undefined)) => {
            let part = hazard.subject.failing_part(state)?;
            (part, failure(model, part, undefined, state))
        }
    };
    let (named, mut read) = (named_components(model), Vec::<Assignment>::new());
    for operand in if let Expr::Select(_, indices) = part { indices } else { std::slice::from_ref(part) } {
        operand.for_each_read(&mut |component| read.push((component, state.component(component))));
    }
    read.sort_unstable();
    read.dedup();
    read.retain(|(component, _)| named.binary_search(component).is_ok());
    if read.is_empty() {
        return Some(format!("it {outcome}"));
    }
    Some(format!("`{}` {outcome}", values::assignments(model, &read, VALUES_SHOWN)))
}

fn failure(model: &Model, part: &Expr, undefined: Undefined, state: &State) -> String {
    match (undefined, part) {
        (Undefined::DivisionByZero, _) => "divides by zero".into(),
        (Undefined::Overflow, _) => "overflows 64 bits".into(),
        (Undefined::NegativeOperand, _) => "needs an operand that is not negative".into(),
        (_, Expr::Select(lookup, indices)) => {
            let index = |index: &Expr| {
                let number = index.value(state).unwrap_or_default();
                values::value(model, Value { kind: model.type_of(index), number })
            };
            format!("needs {}, which does not exist", code(lookup.name(&indices.iter().map(index).collect::<Vec<_>>())))
        }
        _ => "indexes outside what is declared".into(),
    }
}
