//! Judges a whole program, and builds its model if nothing is wrong.

use super::behaviour::Behaviour;
use super::draft::{Draft, Program};
use super::evaluate::{EvaluationState, Purpose};
use super::expense::Size;
use super::resolver::Resolver;
use super::scope::ScopeId;
use super::table::Table;
use super::{assemble, chance, hazards, information, warnings};
use crate::diagnostic::{Code, Diagnostic, Speller};
use crate::model::{Event, EventId, Model, Solution, Solver};
use crate::source::Sources;

/// An index gets no model, only its notes in the context.
pub fn resolve(
    sources: &Sources,
    program: Program,
    context: &mut EvaluationState,
    diagnostics: &mut Vec<Diagnostic>,
) -> Option<Model> {
    let (event_names, mut events) = all_events(&program.drafts);
    let mut resolver = Resolver {
        sources,
        drafts: &program.drafts,
        modules: &program.modules,
        damage: &program.damage,
        events: &event_names,
        context,
        diagnostics: std::mem::take(diagnostics),
        speller: Speller::default(),
        suspects: Vec::new(),
        size: Size::default(),
    };
    let mut members = resolver.members(&program.definitions);
    let top_level = members.has_blocks().then(|| resolver.behaviour(&members, None));
    let behaviours: Vec<Behaviour> = members.ids().map(|member| resolver.behaviour(&members, Some(member))).collect();
    let mut intruders = vec![resolver.default_intruder(&members, top_level.as_ref(), &behaviours)];
    intruders.extend(resolver.intruders(&members, &program.intruders));
    resolver.hide(&members, &program.options.hide, &mut intruders);
    let secrets = resolver.secrets(&members, program.options.secret.as_ref().map(|(secret, _)| &**secret));
    let (checks, default_view) = resolver.checks(&members, &program, &secrets, &intruders);
    let keeping = program
        .options
        .keeping
        .as_ref()
        .and_then(|condition| resolver.whole_condition(&members, condition, ScopeId::default(), Purpose::Keeping));
    if resolver.context.notes.is_some() {
        resolver.call_unused_definitions(&members);
        *diagnostics = resolver.diagnostics;
        return None;
    }
    resolver.report_undeclared(&members);
    let mut initially = resolver.foreign_clauses(&members, |module| &module.initially);
    let suspects = resolver.suspects;
    *diagnostics = resolver.diagnostics;
    diagnostics.append(&mut context.diagnostics);
    if context.has_failed() || diagnostics.iter().any(Diagnostic::is_error) {
        return None;
    }
    diagnostics.extend(warnings::of_declarations(&program.drafts, &members, &event_names));
    initially.extend(top_level.iter().chain(&behaviours).flat_map(|own| own.initially.clone()));
    let priors = top_level.iter().chain(&behaviours).flat_map(|own| own.priors.clone()).collect();
    for own in top_level.iter().chain(&behaviours) {
        flag_events(&mut events, own);
    }
    let switched_off: Vec<_> = top_level.iter().chain(&behaviours).map(|own| own.switched_off.clone()).collect();
    members.variables.append(&mut context.flags);
    let (variables, members) = (members.variables, members.list);
    let mut model = Model {
        automata: assemble::automata(members, behaviours, program.drafts, diagnostics),
        event_names: event_names.names,
        events,
        variables,
        enumerations: std::mem::take(&mut context.enumerations.list),
        initially,
        priors,
        secrets,
        intruders,
        checks,
        hazards: Vec::new(),
        default_view,
        keeping,
    };
    if let Some(error) = no_initial_state(&model) {
        diagnostics.push(error);
        return None;
    }
    diagnostics.extend(
        chance::of_weights(&model).into_iter().chain(information::of_checks(&model, context.expenses.budget())),
    );
    if diagnostics.iter().any(Diagnostic::is_error) {
        return None;
    }
    model.hazards = hazards::possible(&model, suspects, &mut context.expenses);
    diagnostics.extend(warnings::of_model(&mut model, &switched_off, sources));
    Some(model)
}

fn all_events(drafts: &[Draft]) -> (Table<EventId>, Vec<Event>) {
    let (mut names, mut events) = (Table::<EventId>::default(), Vec::new());
    for draft in drafts {
        for (local, name) in draft.events.declared().skip(draft.parameters) {
            let span = draft.events.spans[local.index()];
            if let (_, true) = names.declare(name, span) {
                events.push(Event { span, ..Event::default() });
            }
        }
        for prefix in draft.events.empty_families() {
            names.declare_empty_family(prefix);
        }
        for &(local, controllable) in &draft.foreign.controllable {
            if let Some(event) = names.get(draft.events.names.name(local)) {
                events[event.index()].controllable = Some(controllable);
            }
        }
    }
    (names, events)
}

/// Where a model says which events are uncontrollable, the others are controllable.
fn flag_events(events: &mut [Event], own: &Behaviour) {
    for &(event, span) in &own.inputs.events {
        events[event.index()].input.get_or_insert(span);
    }
    if own.uncontrollable.span.is_some() {
        for event in events.iter_mut() {
            event.controllable.get_or_insert(true);
        }
    }
    for (event, _) in &own.uncontrollable.events {
        events[event.index()].controllable = Some(false);
    }
}

/// The search is brief. Where it cannot tell, a check finds that its secret is never reached.
fn no_initial_state(model: &Model) -> Option<Diagnostic> {
    const ALLOWANCE: u64 = 5_000_000;
    let (last, others) = model.initially.split_last()?;
    if Solver::initial(model).advance(ALLOWANCE) != Solution::NoMore {
        return None;
    }
    let mut error = Diagnostic::new(Code::NoInitialState, last.span, "no initial state meets `initially`");
    for other in others.iter().filter(|other| other.span != last.span).take(3) {
        error = error.also(other.span, "together with this");
    }
    Some(error.help("it only narrows the initial states; a variable declared without `= …` starts at any value"))
}
