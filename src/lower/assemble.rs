//! Packs the drafts of a sound program into automata.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::behaviour::Behaviour;
use super::draft::Draft;
use super::parts::Member;
use crate::base::rows::Rows;
use crate::base::wording::code;
use crate::diagnostic::{Code, Diagnostic, Group};
use crate::model::{Automaton, EventId, Move, Names, StateId, Transition};
use crate::source::{Span, spelled};

/// What the instances of a template share.
#[derive(Clone)]
struct Shared {
    has_states: bool,
    states: Arc<Names<StateId>>,
    state_spans: Arc<Vec<Span>>,
    written: Arc<Vec<Span>>,
}

pub fn automata(
    members: Vec<Member>,
    behaviours: Vec<Behaviour>,
    mut drafts: Vec<Draft>,
    diagnostics: &mut Vec<Diagnostic>,
) -> Vec<Automaton> {
    let shared: Vec<Shared> = drafts.iter_mut().map(share).collect();
    let (mut repeated, mut is_reported) = (Group::default(), vec![false; drafts.len()]);
    let mut automata = Vec::new();
    for (member, mut own) in members.into_iter().zip(behaviours) {
        let draft = &drafts[member.draft];
        let Shared { has_states, states, mut state_spans, mut written } = shared[member.draft].clone();
        if !has_states {
            state_spans = vec![member.span].into();
        }
        // Nearly all of a large model is plain, and then its transitions are not copied.
        let is_plain =
            own.transitions.is_empty() && own.weighted.is_empty() && own.events.iter().all(|events| events.len() == 1);
        let spelled_out = if is_plain { Vec::new() } else { spell_out(draft, &own, &mut written) };
        let transitions = if is_plain { &draft.transitions } else { &spelled_out };
        let event = |event: EventId| if is_plain { own.events[event.index()][0] } else { event };
        let (moves, origins, mut repeats) = pack(states.len(), transitions, event);
        if !std::mem::replace(&mut is_reported[member.draft], true) {
            // With families and loops, it is no slip to give a transition twice.
            repeats.retain(|_| is_plain);
            repeats.sort_unstable();
            for origin in repeats {
                let Transition { source, event, target } = transitions[origin as usize];
                let names = [states.name(source), draft.events.names.name(event), states.name(target)];
                repeated.add(written[origin as usize], || {
                    let [source, event, target] = names.map(spelled);
                    code(format!("{source} -{event}-> {target}"))
                });
            }
        }
        own.rules.sort_by_key(|rule| (rule.source, rule.event));
        let first_weighted = transitions.len() - own.weighted.len();
        let mut automaton = Automaton {
            name: member.name,
            template: member.template,
            span: member.span,
            is_monitor: draft.is_monitor,
            has_states,
            states,
            state_spans,
            initial: own.initial,
            alphabet: own.alphabet,
            moves,
            origins,
            weights: Vec::new(),
            written,
            rules: own.rules,
        };
        automaton.weights = weights(&automaton, &own.weighted, first_weighted);
        automata.push(automaton);
    }
    let warning = repeated.finish(Code::RepeatedTransition, "repeated transition", "already given");
    diagnostics.extend(warning.map(|warning| warning.help("once is enough; or was another state or event meant?")));
    automata
}

fn share(draft: &mut Draft) -> Shared {
    let has_states = !draft.is_stateless();
    let mut states = std::mem::take(&mut draft.states);
    if !has_states {
        states.names.intern("");
    }
    let written = std::mem::take(&mut draft.written).into();
    Shared { has_states, states: states.names.into(), state_spans: states.spans.into(), written }
}

/// All plain transitions in the model's own events, with families spelled out and the weighted ones last.
/// Their places replace `written`.
fn spell_out(draft: &Draft, own: &Behaviour, written: &mut Arc<Vec<Span>>) -> Vec<Transition> {
    let from_draft = draft.transitions.iter().zip(written.iter()).flat_map(|(&transition, &span)| {
        own.events[transition.event.index()].iter().map(move |&event| (Transition { event, ..transition }, span))
    });
    let weighted = own.weighted.iter().map(|&(transition, _, span)| (transition, span));
    let (transitions, spans): (Vec<Transition>, Vec<Span>) =
        from_draft.chain(own.transitions.iter().copied()).chain(weighted).unzip();
    *written = spans.into();
    transitions
}

/// The sum of the weights of each move. The origins before `first_weighted` are those of bare transitions, which
/// weigh 1 however often they are written, a bare `on` included.
fn weights(automaton: &Automaton, weighted: &[(Transition, f64, Span)], first_weighted: usize) -> Vec<Option<f64>> {
    if weighted.is_empty() {
        return Vec::new();
    }
    let mut weights = vec![None; automaton.origins.len()];
    let bare_loops: FxHashSet<EventId> =
        automaton.rules.iter().filter(|rule| rule.is_bare()).map(|rule| rule.event).collect();
    for &(transition, weight, _) in weighted {
        let position = automaton.position_of(transition).expect("each transition has a move");
        let is_given_by_on = transition.source == transition.target && bare_loops.contains(&transition.event);
        let adds_bare = (automaton.origins[position] as usize) < first_weighted && !is_given_by_on;
        *weights[position].get_or_insert(f64::from(adds_bare)) += weight;
    }
    if bare_loops.is_empty() && weights.iter().flatten().all(|&weight| weight == 1.0) { Vec::new() } else { weights }
}

/// Sorted moves for each state, the position in `transitions` of each, and the positions of repeats.
fn pack(
    states: usize,
    transitions: &[Transition],
    model_event: impl Fn(EventId) -> EventId,
) -> (Rows<Move>, Vec<u32>, Vec<u32>) {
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
            (Move { event: model_event(event), target }, origin)
        }));
        // One number is compared sooner than its parts.
        row.sort_unstable_by_key(|&(Move { event, target }, origin)| {
            (event.index() as u128) << 64 | (target.index() as u128) << 32 | u128::from(origin)
        });
        let mut kept: Option<(Move, u32)> = None;
        for &(step, origin) in &row {
            match kept {
                Some((first, first_origin)) if first == step => {
                    // Two parameters given the same event make a repeat that nobody wrote.
                    if transitions[origin as usize] == transitions[first_origin as usize] {
                        repeats.push(origin);
                    }
                }
                _ => {
                    kept = Some((step, origin));
                    moves.add(step);
                    origins.push(origin);
                }
            }
        }
        moves.end_row();
    }
    (moves, origins, repeats)
}
