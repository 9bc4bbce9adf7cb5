//! What is allowed in a model but is probably not what its author meant.

use fixedbitset::FixedBitSet;
use rustc_hash::FxHashSet;

use crate::diagnostic::{Code, Diagnostic, Group};
use crate::model::{Automaton, Expr, Model, Secret, StateId};
use crate::source::{Sources, spelled};
use crate::wording::code;

pub fn warnings(model: &Model, sources: &Sources) -> impl Iterator<Item = Diagnostic> {
    let reachable: Vec<FixedBitSet> = model.automata.iter().map(Automaton::reachable).collect();
    [
        unreachable_states(model, &reachable),
        unreachable_secrets(model, &reachable),
        unused_events(model),
        checks_without_secret(model),
        no_check(model, sources),
    ]
    .into_iter()
    .flatten()
}

fn shown(automaton: &Automaton, state: StateId) -> String {
    let owner = automaton.template.as_ref().or(automaton.name.as_ref());
    let prefix = owner.map(|owner| format!("{}.", spelled(owner))).unwrap_or_default();
    code(format!("{prefix}{}", spelled(automaton.states.name(state))))
}

fn unreachable_states(model: &Model, reachable: &[FixedBitSet]) -> Option<Diagnostic> {
    let (mut group, mut templates) = (Group::default(), FxHashSet::default());
    for (automaton, reachable) in model.automata.iter().zip(reachable) {
        if automaton.template.as_ref().is_none_or(|template| templates.insert(template)) {
            reachable
                .zeroes()
                .for_each(|state| group.add(automaton.state_spans[state], || shown(automaton, StateId::new(state))));
        }
    }
    let warning = group.finish(Code::UnreachableState, "unreachable state", "no run gets here")?;
    Some(warning.help("a transition or an initial state may be missing"))
}

fn unreachable_secrets(model: &Model, reachable: &[FixedBitSet]) -> Option<Diagnostic> {
    let mut group = Group::default();
    let is_in_use = |secret: &&Secret| secret.name.as_deref() != Some(Secret::MARKED);
    for clause in model.secrets.iter().filter(is_in_use).flat_map(|secret| &secret.clauses) {
        let required = match &clause.condition {
            Expr::All(parts) => &parts[..],
            single => std::slice::from_ref(single),
        };
        for part in required {
            let Expr::In(automaton, states) = part else { continue };
            for &state in states.iter().filter(|state| !reachable[automaton.index()].contains(state.index())) {
                group.add(clause.span, || shown(model.automaton(*automaton), state));
            }
        }
    }
    let warning = group.finish(Code::UnreachableSecret, "unreachable secret", "no run gets here")?;
    Some(warning.help("a secret that is never reached cannot leak, so checks may pass for the wrong reason"))
}

fn unused_events(model: &Model) -> Option<Diagnostic> {
    let mut used = FixedBitSet::with_capacity(model.events.len());
    model
        .automata
        .iter()
        .flat_map(|automaton| automaton.moves.items())
        .for_each(|step| used.insert(step.event.index()));
    let mut group = Group::default();
    for (event, name) in model.event_names.iter().filter(|(event, _)| !used.contains(event.index())) {
        group.add(model.events[event.index()].span, || code(spelled(name)));
    }
    Some(group.finish(Code::UnusedEvent, "unused event", "on no transition")?.help("a transition may be missing"))
}

fn checks_without_secret(model: &Model) -> Option<Diagnostic> {
    let check = model.checks.iter().find(|check| model.secret(check.view.secret).clauses.is_empty())?;
    let how = if check.is_argument { "`--secret`" } else { "`secret …;`" };
    let warning =
        Diagnostic::new(Code::NoSecret, check.span, "the model has no secret, so it is opaque whatever is checked");
    Some(warning.label("nothing to hide").help(format!("say which states are secret with {how}")))
}

fn no_check(model: &Model, sources: &Sources) -> Option<Diagnostic> {
    model.checks.is_empty().then(|| {
        let end = sources.root().text.trim_end().len();
        Diagnostic::new(Code::NoCheck, sources.root().span(end..end), "this file has no check, so nothing was verified")
            .help("pass `--check current-state`, or write `check current-state;` in a `.des` file")
    })
}
