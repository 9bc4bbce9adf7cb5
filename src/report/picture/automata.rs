//! Each automaton by itself, with its guards and updates. Of those that a loop or a template makes
//! alike, one stands for all.

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::FxHashMap;
use serde_json::json;

use super::drawing::{Arrow, Drawing, Figure, Shape, lines};
use crate::base::wording::{clip, count, listing, printable};
use crate::model::{Automaton, AutomatonId, Component, Expr, Rule, StateId, Type, Value, VariableId};
use crate::report::json;
use crate::report::naming::Naming;
use crate::report::values::{self, name};
use crate::source::{Sources, Span, spelled};
use crate::verdict::graph::Role;

/// One kind of automaton, with its final text.
pub struct Sketch {
    /// The automata of this kind. The first is the one that is shown.
    alike: Vec<AutomatonId>,
    heading: String,
    states: Vec<SketchedState>,
    transitions: Vec<SketchedTransition>,
}

struct SketchedState {
    name: String,
    is_initial: bool,
    is_secret: bool,
}

struct SketchedTransition {
    /// `None` for `on`.
    ends: Option<(StateId, StateId)>,
    event: String,
    /// `when …` and `do …`, as far as it has them.
    effects: Vec<String>,
    is_hidden: bool,
}

const LONGEST_PART: usize = 200;
const EVENTS_NAMED: usize = 3;

pub fn sketches(naming: &Naming, sources: &Sources) -> Vec<Sketch> {
    let model = naming.model;
    let (mut kinds, mut positions) = (Vec::<Vec<AutomatonId>>::new(), FxHashMap::default());
    let secret_states = secret_states(naming);
    for id in model.automaton_ids() {
        let position =
            *positions.entry((shape(model.automaton(id)), &secret_states[id.index()])).or_insert(kinds.len());
        if position == kinds.len() {
            kinds.push(Vec::new());
        }
        kinds[position].push(id);
    }
    kinds.into_iter().map(|alike| sketch(naming, sources, &secret_states[alike[0].index()], alike)).collect()
}

/// For each automaton, the states that are secret whatever the rest of the model does.
fn secret_states(naming: &Naming) -> Vec<BTreeSet<StateId>> {
    let mut secret_states = vec![BTreeSet::new(); naming.model.automata.len()];
    let clauses = naming.secret.clauses.iter().filter(|_| naming.has_stars());
    for part in clauses.flat_map(|clause| clause.condition.disjuncts()) {
        if let Expr::In(automaton, states) = part {
            secret_states[automaton.index()].extend(states);
        }
    }
    secret_states
}

/// Automata are alike when the same lines give them the same initial states and transitions.
fn shape(automaton: &Automaton) -> impl Eq + std::hash::Hash + use<> {
    let plain = automaton.transitions().map(|each| (Some((each.source, each.target)), automaton.span_of(each)));
    let guarded = automaton.rules.iter().map(|rule| (rule.source.zip(rule.target), Some(rule.span)));
    let mut transitions: Vec<_> = plain.chain(guarded).collect();
    transitions.sort_unstable();
    transitions.dedup();
    (automaton.span, automaton.initial.clone(), transitions)
}

fn sketch(naming: &Naming, sources: &Sources, secret_states: &BTreeSet<StateId>, alike: Vec<AutomatonId>) -> Sketch {
    let (model, id) = (naming.model, alike[0]);
    let automaton = model.automaton(id);
    let names = alike.iter().map(|&each| values::component(model, Component::Automaton(each)));
    let kind = if automaton.is_monitor { "monitor" } else { "automaton" };
    // Guards and updates are shown as they are written, with the loop's index or the template's parameters.
    let is_as_written = alike.len() > 1 || !automaton.rules.is_empty();
    let heading = match (automaton.name.as_deref().map(name), written(sources, automaton.span)) {
        (None, _) => "the automaton".into(),
        (Some(own), written) if !is_as_written || own == written => format!("{kind} {own}"),
        (Some(_), written) => format!("{kind} {written}, for {}", listing(names, "and")),
    };
    let states = automaton.states.iter().filter(|_| automaton.has_states).map(|(state, own)| SketchedState {
        name: own.into(),
        is_initial: automaton.initial_span(state).is_some(),
        is_secret: secret_states.contains(&state),
    });
    let transitions = transitions(naming, sources, automaton, is_as_written);
    Sketch { heading, states: states.collect(), transitions, alike }
}

/// Events are named as in the source where that is shorter, or stands for several automata.
fn transitions(
    naming: &Naming,
    sources: &Sources,
    automaton: &Automaton,
    is_as_written: bool,
) -> Vec<SketchedTransition> {
    let mut written_together = BTreeMap::<_, Vec<_>>::new();
    for each in automaton.transitions() {
        let is_hidden = naming.intruder.sees(each.event).is_none();
        written_together
            .entry((each.source, each.target, automaton.span_of(each), is_hidden))
            .or_default()
            .push(each.event);
    }
    let mut all = Vec::new();
    for ((source, target, span, is_hidden), events) in written_together {
        let labels = match span.filter(|_| is_as_written || events.len() > EVENTS_NAMED) {
            Some(span) => vec![written(sources, span)],
            None => events.iter().map(|&event| naming.model.event_names.name(event).into()).collect(),
        };
        let ends = Some((source, target)).filter(|_| automaton.has_states);
        all.extend(labels.into_iter().map(|label| SketchedTransition {
            ends,
            event: label,
            effects: Vec::new(),
            is_hidden,
        }));
    }
    let mut rules = BTreeMap::new();
    for rule in &automaton.rules {
        let is_hidden = naming.intruder.sees(rule.event).is_none();
        rules.entry((rule.source.zip(rule.target), rule.span, is_hidden)).or_insert(rule);
    }
    all.extend(rules.into_iter().map(|((ends, _, is_hidden), rule)| SketchedTransition {
        ends,
        event: written(sources, rule.span),
        effects: effects(sources, rule),
        is_hidden,
    }));
    all
}

fn effects(sources: &Sources, rule: &Rule) -> Vec<String> {
    let mut effects = Vec::from_iter(rule.guard_span.map(|guard| written(sources, guard)));
    let mut updates: Vec<String> = rule.updates.iter().map(|update| written(sources, update.span)).collect();
    updates.dedup();
    if !updates.is_empty() {
        effects.push(format!("do {}", updates.join(", ")));
    }
    effects
}

impl SketchedTransition {
    /// What follows the event, or the target, on its line.
    fn rest(&self) -> String {
        let effects: String = self.effects.iter().map(|effect| format!(" {effect}")).collect();
        effects + if self.is_hidden { "  [unobservable]" } else { "" }
    }
}

fn written(sources: &Sources, span: Span) -> String {
    printable(&clip(&sources.text(span).split_whitespace().collect::<Vec<_>>().join(" "), LONGEST_PART)).into()
}

/// One line for each `var` in the source.
fn variables(naming: &Naming) -> Vec<String> {
    let model = naming.model;
    let mut declared = BTreeMap::<Span, Vec<VariableId>>::new();
    for id in model.declared_variables() {
        declared.entry(model.variable(id).span).or_default().push(id);
    }
    let line = |members: Vec<VariableId>| {
        let (first, named) = (model.variable(members[0]), |id| values::component(model, Component::Variable(id)));
        let names = match members[..] {
            [only] => named(only),
            _ => format!("{} … {}", named(members[0]), named(members[members.len() - 1])),
        };
        let domain = match first.domain.kind {
            Type::Bool => "bool".into(),
            Type::Enumeration(id) => name(&model.enumerations[id.index()].name),
            _ => format!("{}..{}", first.domain.low, first.domain.high),
        };
        let start = first.initial.map(|number| values::value(model, Value { kind: first.domain.kind, number }));
        format!("var {names}: {domain}{}", start.map(|start| format!(" = {start}")).unwrap_or_default())
    };
    declared.into_values().map(line).collect()
}

pub fn size(sketches: &[Sketch]) -> (usize, usize) {
    (sketches.iter().map(|it| it.states.len()).sum(), sketches.iter().map(|it| it.transitions.len()).sum())
}

pub fn drawing(sketches: &[Sketch], naming: &Naming, title: String) -> Drawing {
    let mut legend = variables(naming);
    if naming.secret.name.is_some() || naming.intruder.name.is_some() {
        legend.push(title.clone());
    }
    Drawing { title, figures: sketches.iter().map(figure).collect(), legend }
}

fn figure(sketch: &Sketch) -> Figure {
    const LABEL_WIDTH: usize = 26;
    let shapes = sketch.states.iter().map(|state| Shape {
        lines: lines(&state.name, 30),
        subscript: None,
        is_initial: state.is_initial,
        is_shaded: state.is_secret,
        is_revealing: false,
        role: Role::Plain,
    });
    let (mut heading, mut parallel) = (sketch.heading.clone(), BTreeMap::<_, Vec<&SketchedTransition>>::new());
    for each in &sketch.transitions {
        match each.ends {
            Some((source, target)) => {
                parallel.entry((source.index(), target.index(), each.is_hidden)).or_default().push(each)
            }
            None => heading += &format!("\n    on {}{}", printable(&each.event), each.rest()),
        }
    }
    let arrow = |((from, to, is_dashed), transitions): (_, Vec<&SketchedTransition>)| {
        let (plain, guarded): (Vec<_>, Vec<_>) = transitions.into_iter().partition(|each| each.effects.is_empty());
        let mut parts = vec![plain.iter().map(|each| each.event.as_str()).collect::<Vec<_>>().join(", ")];
        for each in guarded {
            parts.push(each.event.clone());
            parts.extend(each.effects.clone());
        }
        let lines = parts.iter().filter(|part| !part.is_empty()).flat_map(|part| lines(part, LABEL_WIDTH)).collect();
        Arrow { from, to, lines, is_dashed, role: Role::Plain }
    };
    Figure { heading: Some(heading), shapes: shapes.collect(), arrows: parallel.into_iter().map(arrow).collect() }
}

pub fn text(sketches: &[Sketch], naming: &Naming, title: &str) -> String {
    let mut text = format!("{title}: {} (* marks a state that is secret on its own)\n", count(sketches.len(), "kind"));
    text.extend(variables(naming).iter().map(|line| format!("{line}\n")));
    for Sketch { heading, states, transitions, .. } in sketches {
        let state =
            |state: &SketchedState| format!("{}{}", spelled(&state.name), if state.is_secret { "*" } else { "" });
        text += &format!("\n{heading}\n");
        let initial: Vec<String> = states.iter().filter(|each| each.is_initial).map(state).collect();
        if !initial.is_empty() {
            text += &format!("  initial {}\n", initial.join(", "));
        }
        for each in transitions {
            let (event, end) = (printable(&each.event), |id: StateId| state(&states[id.index()]));
            text += &match each.ends {
                Some((from, to)) => format!("  {} -{event}-> {}{}\n", end(from), end(to), each.rest()),
                None => format!("  on {event}{}\n", each.rest()),
            };
        }
    }
    text
}

pub fn json(sketches: &[Sketch], naming: &Naming) -> String {
    let automaton = |Sketch { alike, states, transitions, .. }: &Sketch| {
        let states = states.iter().map(|it| json!({"name": it.name, "initial": it.is_initial, "secret": it.is_secret}));
        let transitions = transitions.iter().map(|it| {
            let (from, to) = it.ends.map(|(from, to)| (from.index(), to.index())).unzip();
            json!({"from": from, "event": it.event, "effects": it.effects, "to": to, "unobservable": it.is_hidden})
        });
        json!({
            "names": alike.iter().map(|&id| &naming.model.automaton(id).name).collect::<Vec<_>>(),
            "monitor": naming.model.automaton(alike[0]).is_monitor,
            "states": states.collect::<Vec<_>>(),
            "transitions": transitions.collect::<Vec<_>>(),
        })
    };
    json::render(&json!({"version": json::VERSION, "automata": sketches.iter().map(automaton).collect::<Vec<_>>()}))
}
