//! Filters, which stand between the system and the intruder: insertion, extended insertion and editing.

mod corner;
mod game;
mod keeping;
mod outputs;

use std::collections::BTreeSet;

use rustc_hash::FxHashSet;

use self::game::Game;
use self::outputs::Outputs;
use super::knowledge::{Knowledge, NodeId, Sets};
use super::machine::{Edge, Machine, MachineState};
use super::outcome::Obstacle;
use super::request::{Means, Request};
use crate::automata::{Numbering, SetId};
use crate::base::budget::Limit;
use crate::model::Signal;

/// A game of up to this size takes a few milliseconds. It is tried first, since its filter leaves
/// more signals unanswered and so minimises better.
const SMALL_GAME: usize = 10_000;

/// A filter that has been minimised and replayed, or why there is none.
pub fn synthesise(knowledge: Knowledge, request: &Request) -> Result<Result<Machine, Obstacle>, Limit> {
    let mut outputs = Outputs::new(knowledge, request);
    let filter = match play(&mut outputs)? {
        Ok(filter) => filter.minimised(outputs.knowledge.budget())?,
        obstacle => return Ok(obstacle),
    };
    assert!(is_sound(&mut outputs.knowledge, &filter, request.means)?, "a replay confirms every filter");
    Ok(Ok(filter))
}

fn play(outputs: &mut Outputs) -> Result<Result<Machine, Obstacle>, Limit> {
    let knowledge = &outputs.knowledge;
    let start = knowledge.estimate(NodeId::START);
    if knowledge.is_revealing(NodeId::START) {
        return Ok(Err(Obstacle::RevealedAtStart));
    }
    if !keeping::is_kept(knowledge, start, NodeId::START)? {
        return Ok(Err(Obstacle::NotKeptAtStart));
    }
    let has_condition = knowledge.system().model.keeping.is_some();
    let mut game = Game::new(outputs)?;
    if !game.solve(outputs, SMALL_GAME)? {
        if !has_condition && let Some(filter) = answering_everything(outputs)? {
            return Ok(Ok(filter));
        }
        game.solve(outputs, usize::MAX)?;
    }
    if !game.is_lost() {
        return game.filter(outputs).map(Ok);
    }
    Ok(Err(match corner::cornering_observation(outputs)? {
        Some(observation) => Obstacle::Cornered(observation),
        None => Obstacle::Outplayed(game.losing_play(outputs)?),
    }))
}

/// The filter that always shows its best output, if that can go on for ever whatever signal comes.
/// It need not follow the real state, so it has a state for each node where the game has one for each pair.
fn answering_everything(outputs: &mut Outputs) -> Result<Option<Machine>, Limit> {
    let start = outputs.knowledge.estimate(NodeId::START);
    let signals = signals_that_occur(&mut outputs.knowledge.sets, start)?;
    let (mut numbering, mut filter) = (Numbering::starting_at(NodeId::START.index()), Machine::default());
    while let Some(&node) = numbering.order.get(filter.len()) {
        for &sees in &signals {
            let Some(end) = outputs.end(NodeId::new(node), sees, 0)? else { return Ok(None) };
            let shows = filter.words.intern(&outputs.word(NodeId::new(node), sees, 0)?);
            filter.edges.add(Edge { sees, shows, to: Some(MachineState::new(numbering.number(end.index()))) });
        }
        filter.edges.end_row();
    }
    Ok(Some(filter))
}

fn signals_that_occur(sets: &mut Sets, start: SetId) -> Result<BTreeSet<Signal>, Limit> {
    let (mut signals, mut estimates) = (BTreeSet::new(), Numbering::starting_at(start.index()));
    let mut next = 0;
    while let Some(&estimate) = estimates.order.get(next) {
        for step in sets.steps(SetId::new(estimate))? {
            signals.insert(step.signal);
            estimates.number(step.closed.index());
        }
        next += 1;
    }
    Ok(signals)
}

/// Runs a finished filter beside the system, and says whether it always has an answer and that is always safe.
fn is_sound(knowledge: &mut Knowledge, filter: &Machine, means: Means) -> Result<bool, Limit> {
    let start = knowledge.estimate(NodeId::START);
    let has_condition = knowledge.system().model.keeping.is_some();
    // A filter that answers every signal in every state can be run without the system, which is far less work.
    if !has_condition {
        let signals = signals_that_occur(&mut knowledge.sets, start)?;
        let is_total = (0..filter.len()).all(|state| filter.edges.row(state).len() == signals.len());
        if is_total && runs_safely(knowledge, filter, means, Inputs::Any(&signals))? {
            return Ok(true);
        }
    }
    runs_safely(knowledge, filter, means, Inputs::Real)
}

#[derive(Clone, Copy)]
enum Inputs<'a> {
    /// The system's observations.
    Real,
    /// Any word of these signals.
    Any(&'a BTreeSet<Signal>),
}

fn runs_safely(knowledge: &mut Knowledge, filter: &Machine, means: Means, inputs: Inputs) -> Result<bool, Limit> {
    let start = (MachineState::default(), knowledge.estimate(NodeId::START), NodeId::START);
    let (mut seen, mut waiting) = (FxHashSet::from_iter([start]), vec![start]);
    let mut meter = knowledge.budget().meter();
    while let Some((state, real, node)) = waiting.pop() {
        meter.track((1 + size_of_val(&start)) * (seen.capacity() + waiting.capacity()))?;
        if knowledge.is_revealing(node) || !keeping::is_kept(knowledge, real, node)? {
            return Ok(false);
        }
        let steps: Vec<(Signal, SetId)> = match inputs {
            Inputs::Real => knowledge.sets.steps(real)?.iter().map(|step| (step.signal, step.closed)).collect(),
            Inputs::Any(signals) => signals.iter().map(|&signal| (signal, real)).collect(),
        };
        for (signal, real) in steps {
            let Some(edge @ &Edge { to: Some(to), .. }) = filter.edge(state, signal) else { return Ok(false) };
            meter.budget().spend(10 + 4 * filter.word(edge).len() as u64)?;
            let mut node = node;
            for &shown in filter.word(edge) {
                match knowledge.step(node, shown)? {
                    Some(next) if means == Means::ExtendedInsertion || !knowledge.is_revealing(next) => node = next,
                    _ => return Ok(false),
                }
            }
            if seen.insert((to, real, node)) {
                waiting.push((to, real, node));
            }
        }
    }
    Ok(true)
}
