//! What is allowed in a model but is probably not what its author meant.

mod switched_off;

use fixedbitset::FixedBitSet;
use lasso::Key;
use rustc_hash::FxHashSet;

pub use self::switched_off::SwitchedOff;
use super::draft::Draft;
use super::parts::Members;
use super::scope::TOP_LEVEL;
use super::table::Table;
use crate::base::wording::code;
use crate::diagnostic::{Code, Diagnostic, Group};
use crate::formats::is_net;
use crate::model::{Automaton, EventId, Expr, Model, Secret, StateId};
use crate::source::{Sources, spelled};

pub fn of_declarations(
    drafts: &[Draft],
    members: &Members,
    events: &Table<EventId>,
) -> impl Iterator<Item = Diagnostic> {
    [beside_their_family(drafts, members, events), shared_by_instances(drafts, members)].into_iter().flatten()
}

/// A name that is declared stands for itself, and so no longer for its family.
fn beside_their_family(drafts: &[Draft], members: &Members, events: &Table<EventId>) -> Option<Diagnostic> {
    fn add<K: Key>(table: &Table<K>, group: &mut Group) {
        for id in table.declared_families() {
            group.add(table.spans[id.into_usize()], || code(spelled(table.names.name(id))));
        }
    }
    let mut group = Group::default();
    add(events, &mut group);
    add(&members.names, &mut group);
    for draft in drafts {
        add(&draft.states, &mut group);
        add(&draft.variable_names, &mut group);
    }
    let warning = group.finish(Code::NameBesideFamily, "doubly used name", "also declared with indices")?;
    Some(warning.help("in a list it then stands only for itself, and not for the family; remove or rename it"))
}

fn shared_by_instances(drafts: &[Draft], members: &Members) -> Option<Diagnostic> {
    let (mut instances, mut group) = (vec![0usize; drafts.len()], Group::default());
    for member in &members.list {
        instances[member.draft] += 1;
    }
    for (draft, _) in drafts.iter().zip(instances).filter(|&(_, instances)| instances > 1) {
        for (event, name) in draft.events.declared().skip(draft.parameters) {
            if drafts[TOP_LEVEL].events.get(name).is_none() {
                group.add(draft.events.spans[event.index()], || code(spelled(name)));
            }
        }
    }
    let warning =
        group.finish(Code::SharedByInstances, "shared event", "all instances of the template take it together")?;
    Some(warning.help(
        "event names are global: make it a parameter to give each instance its own, or declare it at the top level too",
    ))
}

/// `switched_off` has an entry for the top level, and then one for each automaton.
pub fn of_model(
    model: &mut Model,
    switched_off: &[SwitchedOff],
    sources: &Sources,
) -> impl Iterator<Item = Diagnostic> + use<> {
    let reachable: Vec<FixedBitSet> = model.automata.iter().map(Automaton::reachable).collect();
    let if_switched_on = switched_off::apply(model, switched_off, &reachable);
    [
        unreachable_states(model, &if_switched_on),
        unreachable_secrets(model, &reachable),
        unused_events(model),
        written_places(model, sources),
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
            for state in reachable.zeroes() {
                group.add(automaton.state_spans[state], || shown(automaton, StateId::new(state)));
            }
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
    used.extend((0..model.events.len()).filter(|&event| model.events[event].is_switched_off));
    for automaton in &model.automata {
        used.extend(automaton.moves.items().iter().map(|step| step.event.index()));
        used.extend(automaton.rules.iter().map(|rule| rule.event.index()));
    }
    let mut group = Group::default();
    for (event, name) in model.event_names.iter().filter(|(event, _)| !used.contains(event.index())) {
        group.add(model.events[event.index()].span, || code(spelled(name)));
    }
    Some(group.finish(Code::UnusedEvent, "unused event", "on no transition")?.help("a transition may be missing"))
}

/// The bounds of a net's places hold only while the net alone moves tokens.
fn written_places(model: &Model, sources: &Sources) -> Option<Diagnostic> {
    let nets: Vec<_> = sources.iter().filter(|file| is_net(file)).map(|file| file.span(0..0).file).collect();
    let (mut group, mut told) = (Group::default(), FxHashSet::default());
    let rules = model.automata.iter().flat_map(|automaton| &automaton.rules).filter(|_| !nets.is_empty());
    for update in rules.flat_map(|rule| rule.updates.iter()).filter(|update| !nets.contains(&update.span.file)) {
        for place in update.place.places().into_iter().map(|id| model.variable(id)) {
            if nets.contains(&place.span.file) && told.insert(update.span) {
                group.add(update.span, || code(spelled(&place.name)));
            }
        }
    }
    let warning = group.finish(Code::IrregularFile, "an update outside the net writes its place", "written here")?;
    Some(
        warning
            .help("the bounds were proved for the net alone, and may now block it; make this a transition of the net"),
    )
}

fn checks_without_secret(model: &Model) -> Option<Diagnostic> {
    let check = model.checks.opacity.iter().find(|check| model.secret(check.view.secret).clauses.is_empty())?;
    let how = if check.heading.is_argument { "`--secret`" } else { "`secret …;`" };
    let warning = Diagnostic::new(
        Code::NoSecret,
        check.heading.span,
        "the model has no secret, so it is opaque whatever is checked",
    );
    Some(warning.label("nothing to hide").help(format!("say which states are secret with {how}")))
}

fn no_check(model: &Model, sources: &Sources) -> Option<Diagnostic> {
    model.checks.is_empty().then(|| {
        let end = sources.root().text.trim_end().len();
        Diagnostic::new(Code::NoCheck, sources.root().span(end..end), "this file has no check, so nothing was verified")
            .help("pass `--check current-state`, or write `check current-state;` in a `.des` file")
    })
}
