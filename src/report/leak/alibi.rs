//! An alibi in words: how it differs from the real run, and what stops it.

use super::subject::Leak;
use crate::base::wording::{code, grouped};
use crate::model::{Component, EventId, Valuation};
use crate::report::values::{self, Assignment};
use crate::source::Span;
use crate::witness::{Alibi, Difference, Failure, Obstacle};

const VALUES_SHOWN: usize = 3;

/// For the place in the source where it fails.
pub fn label(leak: &Leak, alibi: &Alibi) -> String {
    match &alibi.failure {
        Failure::EntersSecret => "the last alibi enters the secret too".into(),
        Failure::Blocked(event, Obstacle::State(_)) if leak.naming.model.is_flat() => {
            let signal = leak.naming.intruder.sees(*event).map(|signal| leak.naming.signal(signal));
            format!("the last alibi ends here: it cannot go on with `{}`", signal.unwrap_or_default())
        }
        Failure::Blocked(event, Obstacle::State(_)) => {
            format!("the last alibi ends here: it cannot go on with `{}`", leak.naming.event(*event))
        }
        Failure::Blocked(event, _) => format!("this keeps the last alibi from `{}`", leak.naming.event(*event)),
    }
}

/// The alibi as a run if the model is flat, and else by what sets it apart.
pub fn sentence(leak: &Leak, alibi: &Alibi) -> String {
    let naming = &leak.naming;
    if naming.model.is_flat() {
        return match alibi.failure {
            Failure::EntersSecret => naming.run(&alibi.run),
            Failure::Blocked(..) => {
                format!("{}, which cannot show {}", naming.run(&alibi.run), leak.seen(alibi.fails_at))
            }
        };
    }
    let when = match alibi.fails_at - 1 {
        0 => "at the start".into(),
        step => format!("after step {}", grouped(step)),
    };
    let (own, real) = differences(leak, alibi);
    let list =
        |assignments: &[Assignment]| format!("`{}`", values::assignments(naming.model, assignments, VALUES_SHOWN));
    if own.is_empty() {
        return format!("{when} it is where the real run is, and {}", obstacle(leak, alibi));
    }
    format!("{when} it has {}, where the real run has {}; {}", list(&own), list(&real), obstacle(leak, alibi))
}

/// The alibi's values and the real run's. Those that make the secret come first, then those that stop the alibi.
fn differences(leak: &Leak, alibi: &Alibi) -> (Vec<Assignment>, Vec<Assignment>) {
    let mut named: Vec<_> = alibi.differences.iter().filter(|each| leak.naming.is_named(each.component)).collect();
    let blamed = alibi.failure.blamed();
    named.sort_by_key(|each| (!leak.is_in_focus(each.component), !blamed.contains(&each.component)));
    named.iter().map(|each| ((each.component, each.own), (each.component, each.real))).unzip()
}

/// Why the alibi cannot explain the next step.
pub fn obstacle(leak: &Leak, alibi: &Alibi) -> String {
    let naming = &leak.naming;
    let end = alibi.run.end();
    let event = |event: &EventId| code(naming.event(*event));
    let with = |read: &[Component]| {
        let is_cause = |each: &&Difference| naming.is_named(each.component) && read.contains(&each.component);
        let values: Vec<Assignment> =
            alibi.differences.iter().filter(is_cause).map(|it| (it.component, it.own)).collect();
        if values.is_empty() {
            return String::new();
        }
        format!("with `{}`, ", values::assignments(naming.model, &values, VALUES_SHOWN))
    };
    let line = line(leak, alibi.place.span);
    match &alibi.failure {
        Failure::EntersSecret => {
            let last = alibi.run.transitions.last().map(|taken| event(&taken.event)).unwrap_or_default();
            format!("it can go on only through the secret, which {last} ({line}) enters")
        }
        Failure::Blocked(blocked, Obstacle::State(id)) => {
            let place = (Component::Automaton(*id), end.component(Component::Automaton(*id)));
            match &naming.model.automaton(*id) {
                automaton if automaton.has_states => {
                    format!("no {} leaves `{}`", event(blocked), values::assignment(naming.model, place))
                }
                _ => format!("`{}` has no {}", values::component(naming.model, place.0), event(blocked)),
            }
        }
        Failure::Blocked(blocked, Obstacle::Guard(read)) => {
            format!("{}{} ({line}) stops {}", with(read), quoted(leak, alibi.place.span), event(blocked))
        }
        Failure::Blocked(blocked, Obstacle::Index(other, read)) => {
            format!("{}{line} gives {} and not {}", with(read), event(other), event(blocked))
        }
        Failure::Blocked(blocked, Obstacle::Update) => {
            format!("the updates of {} ({line}) cannot be made there", event(blocked))
        }
    }
}

fn line(leak: &Leak, span: Span) -> String {
    let (file, line) = (leak.sources.file(span.file), leak.sources.position(span).line);
    if file.id == leak.sources.root().id { format!("line {line}") } else { format!("line {line} of {}", file.name()) }
}

fn quoted(leak: &Leak, span: Span) -> String {
    code(leak.sources.text(span).split_whitespace().collect::<Vec<_>>().join(" "))
}
