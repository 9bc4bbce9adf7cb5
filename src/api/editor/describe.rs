//! What a name stands for, in words.

use super::markdown::{name, quote, verbatim};
use crate::api::checking::is_member;
use crate::base::wording::{count, listing};
use crate::lower::Loaded;
use crate::lower::occurrences::{Binding, Index, NameKind, Symbol};
use crate::model::{
    Automaton, AutomatonId, Domain, Event, EventId, Expr, Model, Secret, State, StateId, Transition, Type, Value,
    Variable,
};
use crate::source::{Sources, Span, spelled};

const MOVES_SHOWN: usize = 8;

/// `current` is the text that was indexed. `valid` is its model as it last stood without errors.
pub fn describe(index: &Index, symbol: &Symbol, current: &Loaded, valid: Option<&Loaded>) -> String {
    let model = valid.and_then(|loaded| loaded.model.as_ref());
    let (noun, details) = match &symbol.kind {
        NameKind::State(_) => ("state".into(), valid.and_then(|loaded| state(symbol, loaded))),
        NameKind::Variable(_) => ("variable".into(), model.and_then(|model| variable(symbol, model))),
        NameKind::Event => ("event".into(), model.and_then(|model| event(model, &symbol.name))),
        NameKind::Parameter(template) => (format!("parameter of {}", name(template)), None),
        NameKind::Automaton => ("automaton".into(), model.and_then(|model| automaton(model, &symbol.name))),
        NameKind::Secret => ("secret".into(), None),
        NameKind::Alias => ("what the intruder sees of these events".into(), None),
        NameKind::Intruder => ("intruder".into(), None),
        &NameKind::Bound(defined) => match index.binding(defined) {
            Some(binding) => (binding.role.noun().into(), Some(definition(index, defined, binding, current))),
            None => ("name".into(), None),
        },
    };
    format!("{}: {noun}{}", name(&symbol.name), details.unwrap_or_default())
}

fn definition(index: &Index, defined: Span, binding: Binding, current: &Loaded) -> String {
    let source = quote(index.sources.text(binding.definition));
    // Files are numbered as they are read, which lowering may do in another order.
    let path = &index.sources.file(defined.file).path;
    let is_own = |span: &Span| span.range() == defined.range() && current.sources.file(span.file).path == *path;
    match current.constants.iter().find(|(span, _)| is_own(span)) {
        Some((_, values)) => {
            let texts: Vec<String> = values.texts.iter().map(|text| verbatim(text)).collect();
            format!(" = {}{}\n\n{source}", texts.join(", "), if values.has_more { ", …" } else { "" })
        }
        None => format!("\n\n{source}"),
    }
}

/// How many members a family has and which are its ends, or nothing for a plain name.
fn family(symbol: &str, members: &[&str]) -> String {
    match members {
        [] => String::new(),
        [only] if *only == symbol => String::new(),
        [only] => format!(", only {}", verbatim(only)),
        [first, .., last] => format!(", a family of {} from {} to {}", members.len(), verbatim(first), verbatim(last)),
    }
}

/// The first automaton that has the states or variables of this kind.
fn owner(kind: &NameKind, model: &Model) -> Option<AutomatonId> {
    let (NameKind::State(block) | NameKind::Variable(block)) = kind else { return None };
    model.automaton_ids().find(|&id| {
        let automaton = model.automaton(id);
        match (automaton.template.as_ref().or(automaton.name.as_ref()), block) {
            (Some(name), Some(block)) => is_member(name, block),
            (name, block) => name.is_none() && block.is_none(),
        }
    })
}

fn automaton(model: &Model, symbol: &str) -> Option<String> {
    let is_meant = |automaton: &&Automaton| {
        automaton.name.as_deref().is_some_and(|name| is_member(name, symbol))
            || automaton.template.as_deref() == Some(symbol)
    };
    let automata: Vec<&Automaton> = model.automata.iter().filter(is_meant).collect();
    let first = automata.first()?;
    let members = match first.template.as_deref() == Some(symbol) {
        true => format!(", a template with {}", count(automata.len(), "instance")),
        false => family(symbol, &automata.iter().filter_map(|automaton| automaton.name.as_deref()).collect::<Vec<_>>()),
    };
    let monitor = if first.is_monitor { ", a monitor" } else { "" };
    let states = if first.has_states { format!("{}, ", count(first.states.len(), "state")) } else { String::new() };
    Some(format!("{monitor}{members}\n\n{states}knows {}", count(first.alphabet.len(), "event")))
}

fn variable(symbol: &Symbol, model: &Model) -> Option<String> {
    let is_shared = symbol.kind == NameKind::Variable(None);
    let owner = if is_shared { None } else { Some(owner(&symbol.kind, model)?) };
    let is_meant = |variable: &&Variable| {
        (variable.owner == owner || is_shared && !model.is_product()) && is_member(&variable.name, &symbol.name)
    };
    let variables: Vec<&Variable> = model.declared_variables().map(|id| model.variable(id)).filter(is_meant).collect();
    let first = variables.first()?;
    let members = family(&symbol.name, &variables.iter().map(|variable| variable.name.as_str()).collect::<Vec<_>>());
    let is_uniform = variables.iter().all(|other| (other.domain, other.initial) == (first.domain, first.initial));
    let start = match first.initial {
        Some(number) => verbatim(&model.value_name(Value { kind: first.domain.kind, number })),
        None => "any value".into(),
    };
    let subject = if is_uniform { String::new() } else { format!("{}: ", verbatim(&first.name)) };
    Some(format!("{members}\n\n{subject}domain {}, starts at {start}", quote(&domain(model, first.domain))))
}

fn domain(model: &Model, domain: Domain) -> String {
    match domain.kind {
        Type::Bool => "bool".into(),
        Type::Enumeration(id) => {
            let enumeration = &model.enumerations[id.index()];
            format!("{} = {}", enumeration.name, enumeration.values.join(", "))
        }
        Type::Integer | Type::State(_) => format!("{}..{}", domain.low, domain.high),
    }
}

fn state(symbol: &Symbol, loaded: &Loaded) -> Option<String> {
    let model = loaded.model.as_ref()?;
    let id = owner(&symbol.kind, model)?;
    let automaton = model.automaton(id);
    let Some(state) = automaton.states.get(&symbol.name) else {
        let members: Vec<&str> = automaton.states.strings().filter(|name| is_member(name, &symbol.name)).collect();
        return Some(family(&symbol.name, &members));
    };
    let mut facts: Vec<String> = model.secrets.iter().filter_map(|secret| secrecy(model, secret, id, state)).collect();
    if facts.is_empty() {
        facts.push("not secret".into());
    }
    if automaton.initial_span(state).is_some() {
        facts.push("initial".into());
    }
    if let Some(instance) = automaton.name.as_deref().filter(|name| automaton.template.is_some() || name.contains('['))
    {
        facts.push(format!("as in the instance {}", verbatim(instance)));
    }
    let list = |title, is_wanted: &dyn Fn(Transition) -> bool| {
        moves(model, &loaded.sources, automaton, state, title, is_wanted)
    };
    Some(format!(
        ", {}{}{}",
        facts.join(", "),
        list("in", &|step| step.target == state),
        list("out", &|step| step.source == state)
    ))
}

fn moves(
    model: &Model,
    sources: &Sources,
    automaton: &Automaton,
    state: StateId,
    title: &str,
    is_wanted: &dyn Fn(Transition) -> bool,
) -> String {
    let plain = automaton.transitions().map(|transition| (transition, None));
    let guarded = automaton.rules.iter().map(|rule| {
        let (source, target) = (rule.source.unwrap_or(state), rule.target.unwrap_or(state));
        (Transition { source, event: rule.event, target }, rule.guard_span)
    });
    let (mut total, mut lines) = (0, String::new());
    for (Transition { source, event, target }, guard) in
        plain.chain(guarded).filter(|&(transition, _)| is_wanted(transition))
    {
        total += 1;
        if total <= MOVES_SHOWN {
            let [source, event, target] =
                [automaton.states.name(source), model.event_names.name(event), automaton.states.name(target)]
                    .map(spelled);
            let guard = guard.map_or("", |guard| sources.text(guard));
            lines += &format!("\n- {}", quote(&format!("{source} -{event}-> {target} {guard}")));
        }
    }
    let (colon, more) = (if total > 0 { ":" } else { "" }, if total > MOVES_SHOWN { "\n- …" } else { "" });
    format!("\n\n{} {title}{colon}{lines}{more}", count(total, "move"))
}

/// In a product, a state may be secret only together with states of other automata.
fn secrecy(model: &Model, secret: &Secret, automaton: AutomatonId, state: StateId) -> Option<String> {
    let title = secret.name.as_deref().map(|own| format!(" {}", name(own))).unwrap_or_default();
    let everywhere = State { locations: vec![state; model.automata.len()].into(), values: [].into() };
    let mut is_mentioned =
        secret.value.iter().flat_map(|value| &value.parts).any(|part| mentions(&part.expr, automaton, state));
    for condition in secret.clauses.iter().map(|clause| &clause.condition) {
        let reads_only_this = model.is_flat() || matches!(condition, Expr::In(own, _) if *own == automaton);
        if !reads_only_this || secret.value.is_some() {
            is_mentioned |= mentions(condition, automaton, state);
        } else if condition.holds(&everywhere) {
            return Some(if title.is_empty() { "secret".into() } else { format!("in the secret{title}") });
        }
    }
    is_mentioned.then(|| format!("in a condition of the secret{title}"))
}

fn mentions(condition: &Expr, automaton: AutomatonId, state: StateId) -> bool {
    match condition {
        Expr::In(own, states) => *own == automaton && states.contains(&state),
        Expr::Location(own) => *own == automaton,
        other => other.operands().iter().any(|part| mentions(part, automaton, state)),
    }
}

fn event(model: &Model, symbol: &str) -> Option<String> {
    let events: Vec<EventId> = match model.event_names.get(symbol) {
        Some(event) => vec![event],
        None => model.event_names.iter().filter(|(_, name)| is_member(name, symbol)).map(|(event, _)| event).collect(),
    };
    let names: Vec<&str> = events.iter().map(|&event| model.event_names.name(event)).collect();
    let observable = match events.iter().filter(|&&event| model.is_observable(event)).count() {
        _ if events.is_empty() => return None,
        0 => "unobservable",
        some if some < events.len() => "partly observable",
        _ => "observable",
    };
    let (mut seeing, mut blind) = (Vec::new(), Vec::new());
    for intruder in &model.intruders {
        let Some(own) = intruder.name.as_deref().map(name) else { continue };
        let signals: Vec<&str> = events
            .iter()
            .filter_map(|&event| intruder.sees(event))
            .map(|signal| intruder.signal_names.name(signal))
            .collect();
        match signals.first() {
            None => blind.push(own),
            Some(_) if signals == names => seeing.push(own),
            Some(_) if signals.len() < names.len() => seeing.push(format!("{own} (in part)")),
            Some(first) if signals.iter().all(|signal| signal == first) => {
                seeing.push(format!("{own} (as {})", name(first)))
            }
            Some(_) => seeing.push(format!("{own} (under other names)")),
        }
    }
    let all_are = |word, test: fn(&Event) -> bool| {
        if events.iter().all(|event| test(&model.events[event.index()])) { word } else { "" }
    };
    let input = all_are(", an input", |event| event.input.is_some());
    let uncontrollable = all_are(", uncontrollable", |event| event.controllable == Some(false));
    let mut text = format!(", {observable}{input}{uncontrollable}{}", family(symbol, &names));
    for (title, intruders) in [("seen by", seeing), ("hidden from", blind)] {
        if !intruders.is_empty() {
            text += &format!("\n\n{title} {}", listing(intruders, "and"));
        }
    }
    Some(text)
}
