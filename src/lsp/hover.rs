//! What a state, an event or a check is, in the model as it last stood without errors.
//!
//! The only Markdown used is code spans and lists, so the same text serves as plain text.

use lsp_types::{Hover, HoverContents, HoverParams, MarkupContent};

use super::analysis::CheckResult;
use super::index::{Index, Kind, Symbol};
use super::workspace::{Refusal, Workspace};
use crate::model::{AutomatonId, Expr, Model, Secret, State, StateId, Transition};
use crate::property::{Property, Strength};
use crate::source::spelled;
use crate::verdict::Question;
use crate::wording::{clip, count, listing};

const MOVES_SHOWN: usize = 8;

pub fn hover(workspace: &Workspace, parameters: HoverParams) -> Result<Option<Hover>, Refusal> {
    let (document, offset) = workspace.cursor(&parameters.text_document_position_params)?;
    let loaded = workspace.loaded(document);
    let on_check = loaded
        .model
        .iter()
        .flat_map(|model| Question::all(model).into_iter().enumerate())
        .find(|(_, check)| check.span().touches(offset));
    let found = match on_check {
        Some((position, check)) => Some((describe_check(check, document.analysis.results.get(position)), check.span())),
        None => Index::of(&document.file.path, &workspace.files(document)).at(offset).map(|(symbol, span)| {
            // A file that is only a part has its model in a document that imports it.
            let sound = workspace.documents.values().filter_map(|other| other.last_valid.as_deref());
            let importers = sound.filter(|other| {
                other.sources.iter().any(|file| workspace.url(document, &file.path).as_ref() == Some(&document.url))
            });
            let mut models = [&*loaded]
                .into_iter()
                .chain(document.last_valid.as_deref())
                .chain(importers)
                .filter_map(|loaded| loaded.model.as_ref());
            (describe(&symbol, models.next()), span)
        }),
    };
    Ok(found.map(|(value, span)| Hover {
        contents: HoverContents::Markup(MarkupContent { kind: workspace.capabilities.hover_format.clone(), value }),
        range: Some(workspace.capabilities.encoding.range(&document.file, span)),
    }))
}

fn describe(symbol: &Symbol, model: Option<&Model>) -> String {
    let (noun, details) = match &symbol.kind {
        Kind::State(scope) => ("state".into(), model.and_then(|model| describe_state(model, scope, &symbol.name))),
        Kind::Event => ("event".into(), model.and_then(|model| describe_event(model, &symbol.name))),
        Kind::Parameter(template) => (format!("parameter of {}", name(template)), None),
        Kind::Automaton => ("automaton".into(), None),
        Kind::Secret => ("secret".into(), None),
        Kind::Alias => ("what the intruder sees of these events".into(), None),
        Kind::Intruder => ("intruder".into(), None),
    };
    format!("{}: {noun}{}", name(&symbol.name), details.unwrap_or_default())
}

fn describe_state(model: &Model, scope: &Option<String>, state_name: &str) -> Option<String> {
    let position = model
        .automata
        .iter()
        .position(|automaton| automaton.name == *scope || scope.is_some() && automaton.template == *scope)?;
    let (id, automaton) = (AutomatonId::new(position), &model.automata[position]);
    let state = automaton.states.get(state_name)?;
    let mut facts: Vec<String> = model.secrets.iter().filter_map(|secret| secrecy(model, secret, id, state)).collect();
    facts.extend(facts.is_empty().then(|| "not secret".into()));
    facts.extend(automaton.initial_span(state).map(|_| "initial".into()));
    facts.extend(
        automaton
            .template
            .as_ref()
            .and(automaton.name.as_deref())
            .map(|instance| format!("as in the instance {}", name(instance))),
    );
    let moves = |title: &str, is_wanted: &dyn Fn(&Transition) -> bool| {
        let line = |Transition { source, event, target }| {
            let [source, event, target] =
                [automaton.states.name(source), model.event_names.name(event), automaton.states.name(target)]
                    .map(spelled);
            format!("\n- {}", verbatim(&format!("{source} -{event}-> {target}")))
        };
        let (all, shown) = (automaton.transitions().filter(is_wanted), MOVES_SHOWN);
        let (total, lines) = (all.clone().count(), all.take(shown).map(line).collect::<String>());
        format!(
            "\n\n{} {title}{}{lines}{}",
            count(total, "move"),
            if total > 0 { ":" } else { "" },
            if total > shown { "\n- …" } else { "" }
        )
    };
    Some(format!(
        ", {}{}{}",
        facts.join(", "),
        moves("in", &|transition| transition.target == state),
        moves("out", &|transition| transition.source == state)
    ))
}

/// In a product, a state may be secret only together with states of other automata.
fn secrecy(model: &Model, secret: &Secret, automaton: AutomatonId, state: StateId) -> Option<String> {
    fn mentions(condition: &Expr, automaton: AutomatonId, state: StateId) -> bool {
        match condition {
            Expr::In(own, states) => *own == automaton && states.contains(&state),
            other => other.operands().iter().any(|part| mentions(part, automaton, state)),
        }
    }
    let title = secret.name.as_deref().map(|own| format!(" {}", name(own))).unwrap_or_default();
    let mut conditions = secret.clauses.iter().map(|clause| &clause.condition);
    let everywhere = State { locations: vec![state; model.automata.len()].into(), values: [].into() };
    let is_decisive = |condition: &Expr| model.is_flat() || matches!(condition, Expr::In(own, _) if *own == automaton);
    if conditions.clone().any(|condition| is_decisive(condition) && condition.holds(&everywhere)) {
        return Some(if title.is_empty() { "secret".into() } else { format!("in the secret{title}") });
    }
    conditions
        .any(|condition| !is_decisive(condition) && mentions(condition, automaton, state))
        .then(|| format!("in a condition of the secret{title}"))
}

fn describe_event(model: &Model, event_name: &str) -> Option<String> {
    let event = model.event_names.get(event_name)?;
    let (mut seers, mut others) = (Vec::new(), Vec::new());
    for (intruder, own) in model.intruders.iter().filter_map(|intruder| Some((intruder, name(intruder.name.as_ref()?))))
    {
        match intruder.sees(event).map(|signal| intruder.signal_names.name(signal)) {
            Some(signal) if signal == event_name => seers.push(own),
            Some(signal) => seers.push(format!("{own} (as {})", name(signal))),
            None => others.push(own),
        }
    }
    let line = |title: &str, names: Vec<String>| {
        if names.is_empty() { String::new() } else { format!("\n\n{title} {}", listing(names, "and")) }
    };
    Some(format!(
        ", {}observable{}{}",
        if model.is_observable(event) { "" } else { "un" },
        line("seen by", seers),
        line("hidden from", others)
    ))
}

fn meaning(property: Property) -> String {
    let never = "The intruder must never be sure that the system";
    match property {
        Property::CurrentState => format!("{never} is in a secret state."),
        Property::InitialState => format!("{never} started in a secret state."),
        Property::KStep(Strength::Weak, k) => {
            format!("{never} was in a secret state at one given step, up to {} ago.", count(k, "step"))
        }
        Property::KStep(Strength::Strong, k) => {
            format!("{never} has been in a secret state at some point since {} ago.", count(k, "step"))
        }
        Property::InfiniteStep(Strength::Weak) => {
            format!("{never} was in a secret state at one given step, however long ago.")
        }
        Property::InfiniteStep(Strength::Strong) => format!("{never} has ever been in a secret state."),
        Property::LargestK(strength) => {
            format!("Asks for the largest K for which the model is K-step {strength} opaque.")
        }
    }
}

fn describe_check(question: Question, result: Option<&CheckResult>) -> String {
    let mut paragraphs = match question {
        Question::Opacity(check) => vec![format!("{} opacity", check.property), meaning(check.property)],
        Question::Reachability(_) => vec!["Some run must lead to a state in which the condition holds.".into()],
    };
    paragraphs.extend(question.is_negated().then(|| "With `not`, the check passes if that fails.".into()));
    paragraphs.push(result.map_or("Checking…".into(), |result| {
        format!("{} {}", result.mark, verbatim(&result.headline.replace('`', "")))
    }));
    if let Some((observation, run)) = result.and_then(|result| result.witness.as_ref()) {
        paragraphs.extend((!observation.is_empty()).then(|| format!("Observation: {}", verbatim(observation))));
        paragraphs.push(format!("Run: {}", verbatim(run)));
    }
    paragraphs.join("\n\n")
}

fn name(text: &str) -> String {
    verbatim(&clip(&spelled(text), 200))
}

/// A Markdown code span that no text can break out of.
fn verbatim(text: &str) -> String {
    let longest = text.split(|character| character != '`').map(str::len).max().unwrap_or(0);
    let (fence, space) = ("`".repeat(longest + 1), if longest > 0 { " " } else { "" });
    format!("{fence}{space}{text}{space}{fence}")
}
