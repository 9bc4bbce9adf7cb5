//! Why there is no fix, and what might be tried instead.

use crate::base::wording::{code, count, listing};
use crate::fix::{Conflict, Means, Obstacle, Request};
use crate::model::Model;
use crate::report::naming::Naming;

pub fn reason(obstacle: &Obstacle, model: &Model, request: &Request, naming: &Naming) -> String {
    let quoted = |observation: &[_]| format!("`{}`", naming.observation(observation));
    let allowed = if model.keeping.is_some() { "safe and keeps the condition" } else { "safe" };
    match obstacle {
        Obstacle::RevealedAtStart => "the secret is out before any signal is seen".into(),
        Obstacle::Unblockable(observation) if observation.is_empty() => {
            reason(&Obstacle::RevealedAtStart, model, request, naming)
        }
        Obstacle::NotKeptAtStart => "the condition of `--keeping` fails before any signal is seen".into(),
        Obstacle::StillLeaks { looks, observation } => {
            let changed = [looks.hidden(), looks.groups().concat()].concat();
            let names = listing(changed.iter().map(|&signal| code(naming.signal(signal))), "and");
            let leak = match observation[..] {
                [] => "the secret is out before any signal is seen".into(),
                _ => format!("{} gives the secret away", quoted(observation)),
            };
            match request.means {
                _ if changed.is_empty() => format!("there is nothing that it may change, and {leak}"),
                Means::Hiding => format!("every choice leaks; even with {names} hidden, {leak}"),
                _ => format!("even with {names} alike, {leak}"),
            }
        }
        Obstacle::Unblockable(observation) => {
            format!("{} gives the secret away, and none of it can be blocked", quoted(observation))
        }
        Obstacle::Blinding { conflict, looks } => {
            let example = super::human::change_of_view(looks, naming);
            format!("{}. Every fix blinds the observer, as it would to {example}", conflicting(conflict))
        }
        Obstacle::Blocking { conflict, observation } => {
            let when = match observation[..] {
                [] => "from the start".into(),
                _ => format!("after {}, of which nothing can be blocked", quoted(observation)),
            };
            format!("{}. Under every safe supervisor the system may be unable to finish {when}", conflicting(conflict))
        }
        Obstacle::Cornered(observation) => match observation.len() {
            1 => format!("if {} comes first, nothing that a filter may show for it is {allowed}", quoted(observation)),
            _ => format!(
                "if {} comes, then whatever a filter has shown before, nothing that it may show at the end is {allowed}",
                quoted(observation)
            ),
        },
        Obstacle::Outplayed(play) => format!(
            "whatever a filter shows, the system can go on so that no output is {allowed}. Here is one way, in {}",
            count(play.len(), "step")
        ),
    }
}

fn conflicting(Conflict { target, kept }: &Conflict) -> String {
    format!("{} and {} conflict", code(target), code(kept))
}

pub const BREAK: &str = "`--break` gives a fix that ignores checks of diagnosability and nonblocking";

pub fn advice(obstacle: &Obstacle, model: &Model, request: &Request) -> Option<&'static str> {
    let signals = model.intruder(request.intruder()).signal_names.len() - request.inputs.len();
    let is_narrowed = [&request.using, &request.before, &request.after].iter().any(|usable| usable.len() < signals);
    Some(match (obstacle, request.means) {
        (Obstacle::Blinding { .. }, _) if is_narrowed => {
            "let it use more signals, or give the observer a view of its own; `--break` ignores the observer"
        }
        (Obstacle::Blinding { .. } | Obstacle::Blocking { .. }, _) => BREAK,
        (Obstacle::NotKeptAtStart, _) => "weaken the condition",
        (Obstacle::RevealedAtStart, _) => "the model needs a start that is not secret",
        (Obstacle::Unblockable(observation), _) if observation.is_empty() => {
            "the model needs a start that is not secret"
        }
        (Obstacle::Unblockable(_), _) => "let it block one of these signals with `--using`",
        _ if is_narrowed => "let it use more signals",
        (Obstacle::StillLeaks { observation, .. }, _) if observation.is_empty() => return None,
        (_, Means::Hiding | Means::Merging) => {
            "`--by control` blocks signals, and `--by editing` changes them on their way"
        }
        (_, Means::Editing) if !request.may_erase || model.keeping.is_some() => {
            "raise `--at-most`, or ask less with `--keeping` and `--no-erasing`"
        }
        _ if request.at_most.is_some() => "raise `--at-most`",
        (_, Means::Insertion) => "`--by extended-insertion` and `--by editing` have more outputs to choose from",
        _ => "`--by editing` may also leave the real signal out",
    })
}
