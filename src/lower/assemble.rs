//! Packs the drafts of a sound program into automata.

use std::sync::Arc;

use super::draft::Draft;
use super::members::Member;
use crate::diagnostic::{Code, Diagnostic, Group};
use crate::model::{Automaton, EventId, Move, Transition};
use crate::rows::Rows;
use crate::source::spelled;
use crate::wording::code;

pub fn automata(members: Vec<Member>, mut drafts: Vec<Draft>, diagnostics: &mut Vec<Diagnostic>) -> Vec<Automaton> {
    // Instances share their template's names and places.
    let share = |draft: &mut Draft| {
        let states = std::mem::take(&mut draft.states);
        (Arc::new(states.names), Arc::new(states.spans), Arc::new(std::mem::take(&mut draft.written)))
    };
    let shared: Vec<_> = drafts.iter_mut().map(share).collect();
    let (mut repeated, mut is_reported) = (Group::default(), vec![false; drafts.len()]);
    let mut automata = Vec::new();
    for member in members {
        let (draft, (states, state_spans, written)) = (&drafts[member.draft], shared[member.draft].clone());
        let events: Vec<EventId> = member.events.iter().map(|event| event.expect("every event is declared")).collect();
        let (moves, origins, mut repeats) = pack(states.len(), &draft.transitions, &events);
        repeats.sort_unstable();
        if !std::mem::replace(&mut is_reported[member.draft], true) {
            for origin in repeats {
                let Transition { source, event, target } = draft.transitions[origin as usize];
                let names = [states.name(source), draft.events.names.name(event), states.name(target)];
                repeated.add(written[origin as usize], || {
                    let [source, event, target] = names.map(spelled);
                    code(format!("{source} -{event}-> {target}"))
                });
            }
        }
        let mut initial = if draft.initial.is_empty() { draft.foreign.initial.clone() } else { draft.initial.clone() };
        initial.sort_unstable();
        initial.dedup_by_key(|&mut (state, _)| state);
        let alphabet = member.alphabet(draft);
        let (name, template) = (member.name, member.template);
        let (span, rules) = (Default::default(), Vec::new());
        automata.push(Automaton {
            span,
            rules,
            is_monitor: false,
            has_states: true,
            name,
            template,
            states,
            state_spans,
            initial,
            alphabet,
            moves,
            origins,
            written,
        });
    }
    let warning = repeated.finish(Code::RepeatedTransition, "repeated transition", "already given");
    diagnostics.extend(warning.map(|warning| warning.help("once is enough; or was another state or event meant?")));
    automata
}

/// Sorted moves for each state, the position in `transitions` of each, and the positions of repeats.
fn pack(states: usize, transitions: &[Transition], events: &[EventId]) -> (Rows<Move>, Vec<u32>, Vec<u32>) {
    let by_source = Rows::group(
        states,
        transitions.iter().zip(0u32..).map(|(transition, origin)| (transition.source.index(), origin)),
    );
    let mut moves = Rows::with_capacity(states, transitions.len());
    let (mut origins, mut repeats, mut row) = (Vec::with_capacity(transitions.len()), Vec::new(), Vec::new());
    for state in 0..states {
        row.clear();
        row.extend(by_source.row(state).iter().map(|&origin| {
            let Transition { event, target, .. } = transitions[origin as usize];
            (Move { event: events[event.index()], target }, origin)
        }));
        row.sort_unstable_by_key(|&(step, origin)| {
            ((step.event.index() as u64) << 32 | step.target.index() as u64, origin)
        });
        row.dedup_by(|later, first| {
            // Two parameters given the same event make a repeat that nobody wrote.
            if later.0 == first.0 && transitions[later.1 as usize] == transitions[first.1 as usize] {
                repeats.push(later.1);
            }
            later.0 == first.0
        });
        moves.push(row.iter().map(|&(step, _)| step));
        origins.extend(row.iter().map(|&(_, origin)| origin));
    }
    (moves, origins, repeats)
}
