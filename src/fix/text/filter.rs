//! A model with its filter beside it, as `.des`, whose checks are against an intruder who knows the filter.
//!
//! The first signal that the filter shows must happen together with the real event: if it came a
//! step later, the states in between would pass for alibis. An event looks only one way, so the plant
//! gets a copy of it for each signal that can come first, and the filter allows the right copy.
//! The rest of the word follows as events of the filter's own.

use std::collections::{BTreeMap, BTreeSet};

use super::automaton::{as_product, automaton_name, event_list, events_by_signal, formatted, state_range};
use super::rewriter::Rewriter;
use crate::base::budget::{Budget, Limit};
use crate::base::rows::Rows;
use crate::fix::looks::unused_name;
use crate::fix::machine::{Machine, MachineState};
use crate::fix::request::Request;
use crate::model::{
    Automaton, Event, EventId, Intruder, IntruderId, Model, Move, Names, OpacityCheck, Rule, Signal, View,
};

/// The text, and the model that it makes, whose checks are the targets.
pub fn mend(rewriter: &Rewriter, request: &Request, machine: &Machine) -> Result<(String, Model), Limit> {
    let original = rewriter.source.model;
    let mut filtered = Filtered::new(original, original.intruder(request.intruder()), machine);
    let block = filtered.block(machine, rewriter.budget)?;
    let model = filtered.finish();
    let check = |target: &OpacityCheck| {
        let view = View { intruder: IntruderId::new(1), ..target.view };
        format!("check {};\n", OpacityCheck { view, ..target.clone() }.title(&model))
    };
    let checks: String = request.opacity_targets().into_iter().map(check).collect();
    let base = rewriter.written_out(&model)?;
    let remark =
        "// These ask more than the filter promises: the intruder here knows that it is there, and how it works.";
    let text = format!("{}\n\n{block}\n{remark}\n{checks}", base.file.text.trim_end());
    rewriter.load(&base, &text)?.map(|model| (text, model)).ok_or(Limit::Method)
}

struct Filtered<'a> {
    model: Model,
    intruder: &'a Intruder,
    by_signal: Vec<Vec<EventId>>,
    /// The event for a real one whose word starts with this signal, or is empty.
    copies: BTreeMap<(EventId, Option<Signal>), EventId>,
    /// The event for a signal that is shown later in a word.
    additions: BTreeMap<Signal, EventId>,
}

impl<'a> Filtered<'a> {
    fn new(original: &Model, intruder: &'a Intruder, machine: &Machine) -> Self {
        let (model, by_signal) = (as_product(original), events_by_signal(original, intruder));
        let mut filtered = Self { model, intruder, by_signal, copies: BTreeMap::new(), additions: BTreeMap::new() };
        let edges = machine.edges.items().iter();
        let firsts: BTreeSet<_> = edges.clone().map(|edge| (edge.sees, machine.word(edge).first().copied())).collect();
        for (signal, first) in firsts {
            for event in filtered.by_signal[signal.index()].clone() {
                let name = original.event_names.name(event);
                let copy = match first {
                    _ if first == Some(signal) => event,
                    Some(shown) => filtered.add_event(&format!("{name}_as_{}", intruder.signal_names.name(shown))),
                    None => filtered.add_event(&format!("{name}_erased")),
                };
                filtered.copies.insert((event, first), copy);
            }
        }
        let later: BTreeSet<Signal> = edges.flat_map(|edge| machine.word(edge).iter().skip(1).copied()).collect();
        for signal in later {
            let event = filtered.add_event(&format!("show_{}", intruder.signal_names.name(signal)));
            filtered.additions.insert(signal, event);
        }
        filtered
    }

    /// `say[0]_as_say[1]` becomes `say_0_as_say_1`, which needs no quotes and is of no family.
    fn add_event(&mut self, wanted: &str) -> EventId {
        let wanted = wanted.replace('[', "_").replace(']', "");
        let name = unused_name(&wanted, |name| self.model.event_names.get(name).is_some());
        self.model.events.push(Event { input: None, ..self.model.events[0].clone() });
        self.model.event_names.intern(&name)
    }

    /// What happens in the place of an event of the original model.
    fn copies_of(&self, event: EventId) -> Vec<EventId> {
        let own = self.copies.range((event, None)..).take_while(|((original, _), _)| *original == event);
        let copies: Vec<EventId> = own.map(|(_, &copy)| copy).collect();
        if copies.is_empty() { vec![event] } else { copies }
    }

    fn all_copies(&self, events: &[EventId]) -> Vec<EventId> {
        let mut copies: Vec<EventId> = events.iter().flat_map(|&event| self.copies_of(event)).collect();
        copies.sort_unstable();
        copies
    }

    fn with_copies(&self, automaton: &Automaton) -> Automaton {
        // Each new move, with the position of the one that it is a copy of.
        let (mut moves, mut originals) = (Rows::default(), Vec::new());
        for state in 0..automaton.states.len() {
            let mut row = Vec::new();
            for (step, position) in automaton.moves.row(state).iter().zip(automaton.moves.range(state)) {
                row.extend(self.copies_of(step.event).into_iter().map(|event| (Move { event, ..*step }, position)));
            }
            row.sort_unstable();
            moves.push(row.iter().map(|&(step, _)| step));
            originals.extend(row.iter().map(|&(_, position)| position));
        }
        let origins = originals.iter().map(|&position| automaton.origins[position]).collect();
        let weights = originals.iter().filter_map(|&position| automaton.weights.get(position).copied()).collect();
        let mut rules = Vec::new();
        for rule in &automaton.rules {
            rules.extend(self.copies_of(rule.event).into_iter().map(|event| Rule { event, ..rule.clone() }));
        }
        rules.sort_by_key(|rule| (rule.source, rule.event));
        Automaton {
            alphabet: self.all_copies(&automaton.alphabet),
            moves,
            origins,
            weights,
            rules,
            ..automaton.clone()
        }
    }

    fn block(&mut self, machine: &Machine, budget: &Budget) -> Result<String, Limit> {
        // What is still to be shown, and the state after it.
        let mut waiting = BTreeMap::<(&[Signal], MachineState), usize>::new();
        let mut lines = String::new();
        for (state, edge) in machine.edges.entries() {
            let (word, to) = (machine.word(edge), edge.to.expect("a filter blocks nothing"));
            let copies =
                self.by_signal[edge.sees.index()].iter().map(|&event| self.copies[&(event, word.first().copied())]);
            budget.spend(50 * (word.len() + copies.len()) as u64)?;
            lines += &format!("    s{state} -{}->", event_list(&self.model, copies.collect()));
            let mut rest = word.get(1..).unwrap_or_default();
            loop {
                let Some(next) = rest.first() else {
                    lines += &format!(" s{};\n", to.index());
                    break;
                };
                let fresh = waiting.len();
                let number = *waiting.entry((rest, to)).or_insert(fresh);
                if number != fresh {
                    lines += &format!(" t{number};\n");
                    break;
                }
                lines += &format!(" t{number} -{}->", event_list(&self.model, vec![self.additions[next]]));
                rest = &rest[1..];
            }
        }
        let mut states = state_range("s", machine.len());
        if !waiting.is_empty() {
            states += &format!(", {}", state_range("t", waiting.len()));
        }
        let comment = "// Decides what the intruder is shown. An event `a_as_b` is the plant's `a`, shown as `b`, and\n\
                       // `a_erased` is not shown at all. `show_b` adds a `b` of the filter's own.";
        let name = automaton_name(&self.model, "Filter");
        Ok(formatted(format!("{comment}\nautomaton {name} {{\n    states {states};\n    initial s0;\n\n{lines}}}\n")))
    }

    /// The plant with the copies, and with the intruder who sees what is shown.
    fn finish(mut self) -> Model {
        self.model.automata = self.model.automata.iter().map(|automaton| self.with_copies(automaton)).collect();
        for index in 0..self.model.variables.len() {
            let copies = self.model.variables[index].records.as_deref().map(|events| self.all_copies(events));
            self.model.variables[index].records = copies;
        }
        let copies = self.copies.iter().filter_map(|(&(_, first), &copy)| Some((copy, first?)));
        let sights: BTreeMap<EventId, Signal> = copies.chain(self.additions.iter().map(|(&a, &b)| (b, a))).collect();
        let mut informed =
            Intruder { name: Some("informed".into()), signal_names: Names::default(), sights: Vec::new() };
        for (event, signal) in sights {
            informed.sights.push((event, informed.signal_names.intern(self.intruder.signal_names.name(signal))));
        }
        // With nothing shown at all there is still a list to write: one of an event that never happens.
        if informed.sights.is_empty() {
            informed.sights.push((self.add_event("nothing"), informed.signal_names.intern("nothing")));
        }
        let mut everyone = Intruder::default();
        for (event, name) in self.model.event_names.iter() {
            everyone.sights.push((event, everyone.signal_names.intern(name)));
        }
        let intruders = vec![everyone, informed];
        Model { intruders, checks: Default::default(), default_view: View::default(), ..self.model }
    }
}
