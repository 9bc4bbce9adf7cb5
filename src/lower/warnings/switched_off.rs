//! What a constant leaves out of the model, with `if`, `when` or an empty loop. It is not missing by mistake.

use fixedbitset::FixedBitSet;
use rustc_hash::FxHashSet;

use crate::lower::reader::{Place, Reader};
use crate::lower::table::stem;
use crate::model::{EventId, Expr, Model, StateId};
use crate::source::Span;
use crate::syntax::{Declared, Item, NameRange, StatementKind, StatementTree};

/// That of one automaton, or of the top level.
#[derive(Clone, Default)]
pub struct SwitchedOff {
    /// Of the transitions whose guard is false whatever the state.
    events: Vec<EventId>,
    targets: Vec<StateId>,
    /// Of the blocks that were not written out. Their indices have no values, so a name stands for its whole family.
    event_names: Mentions,
    target_names: Mentions,
    blocks: FxHashSet<Span>,
}

#[derive(Clone, Default)]
struct Mentions {
    stems: FxHashSet<String>,
    ranges: Vec<NameRange>,
}

impl Mentions {
    fn add(&mut self, items: &[Item], text: &str) {
        for item in items {
            match item {
                Item::Range(first, last) => self.ranges.extend(NameRange::parse(*first, *last, text).ok()),
                _ => self.stems.extend([stem(&item.first().text(text)).to_owned()]),
            }
        }
    }

    fn contains(&self, name: &str) -> bool {
        self.stems.contains(stem(name)) || self.ranges.iter().any(|range| range.contains(name))
    }
}

impl Reader<'_> {
    /// Notes a block that is not written out, or not for every binding.
    pub fn switch_off(&mut self, block: &StatementTree, place: &Place) {
        self.program.drafts[self.context.scopes.draft(place.scope)]
            .switched_off
            .add_block(block, &place.origin.file.text);
    }
}

impl SwitchedOff {
    pub fn add_transitions(&mut self, event: EventId, targets: &[StateId]) {
        self.events.push(event);
        if !self.targets.ends_with(targets) {
            self.targets.extend(targets);
        }
    }

    /// `text` is that of the file in which the block stands.
    fn add_block(&mut self, block: &StatementTree, text: &str) {
        if block.body.is_empty() || !self.blocks.insert(block.extent) {
            return;
        }
        for node in &block.body {
            match &node.statement.kind {
                &StatementKind::Transition { event, target, .. } => {
                    self.event_names.add(&[Item::Name(event)], text);
                    self.target_names.add(&[Item::Name(target)], text);
                }
                StatementKind::Transitions(transitions) => {
                    for hop in &transitions.hops {
                        self.event_names.add(&hop.events, text);
                        self.target_names.add(&hop.targets, text);
                    }
                }
                StatementKind::Declaration { declared: Declared::Initial, list } => self.target_names.add(list, text),
                StatementKind::Instance(instance) => self.event_names.add(&instance.arguments, text),
                _ => self.add_block(node, text),
            }
        }
    }

    /// A template's, for an instance that gives its parameters these arguments.
    pub fn with_arguments<'a>(&self, parameters: impl Iterator<Item = &'a str>, arguments: &[String]) -> Self {
        let mut own = self.clone();
        let left_out = parameters.zip(arguments).filter(|(parameter, _)| self.event_names.contains(parameter));
        own.event_names.stems.extend(left_out.map(|(_, argument)| stem(argument).to_owned()));
        own
    }
}

/// Flags the model's events that are switched off, and gives the states that each automaton could reach if nothing were.
pub fn apply(model: &mut Model, switched_off: &[SwitchedOff], reachable: &[FixedBitSet]) -> Vec<FixedBitSet> {
    let (mut names, mut events, mut if_switched_on) = (Mentions::default(), Vec::<EventId>::new(), Vec::new());
    for own in switched_off {
        names.stems.extend(own.event_names.stems.iter().cloned());
        names.ranges.extend(own.event_names.ranges.iter().cloned());
        events.extend(&own.events);
    }
    events.extend(model.event_names.iter().filter(|(_, name)| names.contains(name)).map(|(event, _)| event));
    let of_automata = &switched_off[switched_off.len() - model.automata.len()..];
    for ((automaton, own), reached) in model.automata.iter().zip(of_automata).zip(reachable) {
        let named =
            reached.zeroes().map(StateId::new).filter(|&state| own.target_names.contains(automaton.states.name(state)));
        let entries: Vec<StateId> = named.chain(own.targets.iter().copied()).collect();
        let mut states = reached.clone();
        if !entries.is_empty() {
            states.union_with(&automaton.reachable_from(entries));
        }
        for state in states.difference(reached).map(StateId::new) {
            events.extend(automaton.moves(state).iter().map(|step| step.event));
            events.extend(automaton.rules_from(state).filter(|rule| rule.source.is_some()).map(|rule| rule.event));
        }
        let never = automaton.rules.iter().filter(|rule| rule.guard.conjuncts().contains(&&Expr::FALSE));
        events.extend(never.map(|rule| rule.event));
        if_switched_on.push(states);
    }
    for event in events {
        model.events[event.index()].is_switched_off = true;
    }
    if_switched_on
}
