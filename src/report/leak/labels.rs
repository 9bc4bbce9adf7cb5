//! The places in the source that a leak passes through.

use super::alibi;
use super::subject::Leak;
use crate::base::property::Property;
use crate::base::wording::grouped;
use crate::diagnostic::{Code, Diagnostic};
use crate::witness::Place;

/// An event may be shared by thousands of automata.
const SHARES_LABELLED: usize = 3;

pub fn diagnostic(leak: &Leak) -> Diagnostic {
    let Leak { naming, check, witness, .. } = leak;
    let is_question = matches!(check.property, Property::LargestK(_));
    let (step, first) = (witness.observation.len(), witness.revealing[0]);
    let mut diagnostic =
        Diagnostic::new(if is_question { Code::LargestK } else { Code::Leak }, first.span, leak.message());
    diagnostic = match step {
        0 => diagnostic.label("the start alone gives the secret away"),
        _ => diagnostic.label(format!(
            "step {}: seeing `{}` gives the secret away{}",
            grouped(step),
            leak.seen(step),
            naming.within(first.automaton)
        )),
    };
    let mut labels: Vec<(Place, String)> = Vec::new();
    for &place in &witness.revealing[1..] {
        let is_new = place.span != first.span && labels.iter().all(|(other, _)| other.span != place.span);
        if is_new && labels.len() + 1 < SHARES_LABELLED {
            labels.push((place, format!("step {} happens here too", grouped(step))));
        }
    }
    labels.extend(entry(leak).map(|text| (witness.entry.place, text)));
    labels.extend(leak.last_alibi().map(|last| (last.place, alibi::label(leak, last))));
    for (place, text) in labels {
        diagnostic = diagnostic.also(place.span, text + &naming.within(place.automaton));
    }
    diagnostic = diagnostic.also(witness.secret_span, "the secret");
    if check.heading.is_argument {
        return diagnostic;
    }
    diagnostic.also(check.heading.span, if is_question { "the question" } else { "this check fails" })
}

fn entry(leak: &Leak) -> Option<String> {
    let (witness, is_value) = (leak.witness, leak.naming.secret.value.is_some());
    let Some(position) = witness.entry.position else {
        let text = if is_value { "the secret has that value from the start" } else { "the run starts in the secret" };
        return (!witness.observation.is_empty()).then(|| text.into());
    };
    let step = witness.run.step_at(position + 1);
    let deed = if is_value { "gives the secret that value" } else { "enters the secret" };
    Some(match witness.run.transitions[position].signal {
        Some(_) => format!("step {} {deed}", grouped(step)),
        None if step == 0 => format!("the run {deed} unseen"),
        None => format!("after step {}, the run {deed} unseen", grouped(step)),
    })
}
