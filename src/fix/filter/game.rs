//! The game between the system, which picks a signal, and the filter, which picks an output.
//!
//! A position pairs the real estimate with the intruder's node. Positions are made only as they
//! are needed, and are believed to be won until they are shown lost. Invariant: each signal that can
//! come at a believed position is waiting, or is answered by its best output that leads to a believed
//! position. So when none waits, the answers are a filter, and every better output loses.

use std::collections::VecDeque;
use std::ops::Range;

use rustc_hash::FxHashMap;

use super::keeping::is_kept;
use super::outputs::Outputs;
use crate::automata::{Numbering, SetId};
use crate::base::budget::{Limit, Meter, bytes_of};
use crate::fix::knowledge::NodeId;
use crate::fix::machine::{Edge, Machine, MachineState};
use crate::fix::outcome::Turn;
use crate::model::Signal;

pub struct Game {
    numbers: FxHashMap<(SetId, NodeId), u32>,
    positions: Vec<Position>,
    obligations: Vec<Obligation>,
    waiting: VecDeque<u32>,
    losses: u32,
    meter: Meter,
}

struct Position {
    node: NodeId,
    obligations: Range<u32>,
    status: Status,
}

#[derive(Clone, Copy)]
enum Status {
    /// With the first of the obligations that it answers.
    Believed { dependents: Option<u32> },
    /// It does not keep the condition, and so is never entered.
    Forbidden,
    /// This obligation has no answer. `order` counts the positions that were lost before.
    Lost { obligation: u32, order: u32 },
}

/// A signal that the filter must answer at a position.
#[derive(Clone, Copy)]
struct Obligation {
    owner: u32,
    signal: Signal,
    /// The real estimate after the signal.
    real: SetId,
    /// The output that answers it, or is to be tried next.
    rank: u32,
    answer: u32,
    next_dependent: Option<u32>,
}

impl Game {
    pub fn new(outputs: &mut Outputs) -> Result<Self, Limit> {
        let mut game = Self {
            numbers: FxHashMap::default(),
            positions: Vec::new(),
            obligations: Vec::new(),
            waiting: VecDeque::new(),
            losses: 0,
            meter: outputs.knowledge.budget().meter(),
        };
        game.position(outputs, outputs.knowledge.estimate(NodeId::START), NodeId::START)?;
        Ok(game)
    }

    pub fn is_lost(&self) -> bool {
        !matches!(self.positions[0].status, Status::Believed { .. })
    }

    /// Plays until the game is decided or has more than `most_positions`, and says whether it is decided.
    pub fn solve(&mut self, outputs: &mut Outputs, most_positions: usize) -> Result<bool, Limit> {
        while self.positions.len() <= most_positions {
            match self.waiting.pop_front() {
                Some(obligation) if !self.is_lost() => self.answer(outputs, obligation)?,
                _ => return Ok(true),
            }
            if self.obligations.len() > u32::MAX as usize / 2 {
                return Err(Limit::Memory);
            }
            // A hash table has one byte of its own beside each entry.
            let numbers = self.numbers.capacity() * (1 + size_of::<((SetId, NodeId), u32)>());
            let tables = numbers + self.waiting.capacity() * size_of::<u32>();
            self.meter.track(tables + bytes_of(&self.positions) + bytes_of(&self.obligations))?;
        }
        Ok(false)
    }

    fn answer(&mut self, outputs: &mut Outputs, id: u32) -> Result<(), Limit> {
        let Obligation { owner, signal, real, mut rank, .. } = self.obligations[id as usize];
        let Position { node, status: Status::Believed { .. }, .. } = self.positions[owner as usize] else {
            return Ok(());
        };
        while let Some(end) = outputs.end(node, signal, rank as usize)? {
            let answer = self.position(outputs, real, end)?;
            if let Status::Believed { dependents } = &mut self.positions[answer as usize].status {
                let next_dependent = dependents.replace(id);
                self.obligations[id as usize] = Obligation { owner, signal, real, rank, answer, next_dependent };
                return Ok(());
            }
            rank += 1;
        }
        let lost = Status::Lost { obligation: id, order: self.losses };
        self.losses += 1;
        if let Status::Believed { mut dependents } = std::mem::replace(&mut self.positions[owner as usize].status, lost)
        {
            // These go to the front, so that no work is spent below a position that is lost already.
            while let Some(dependent) = dependents {
                self.waiting.push_front(dependent);
                dependents = self.obligations[dependent as usize].next_dependent;
            }
        }
        Ok(())
    }

    fn position(&mut self, outputs: &mut Outputs, real: SetId, node: NodeId) -> Result<u32, Limit> {
        let owner = self.positions.len() as u32;
        let number = *self.numbers.entry((real, node)).or_insert(owner);
        if number != owner {
            return Ok(number);
        }
        let (first, mut status) = (self.obligations.len() as u32, Status::Forbidden);
        if is_kept(&outputs.knowledge, real, node)? {
            status = Status::Believed { dependents: None };
            for step in outputs.knowledge.sets.steps(real)? {
                let (signal, real) = (step.signal, step.closed);
                self.obligations.push(Obligation { owner, signal, real, rank: 0, answer: 0, next_dependent: None });
            }
        }
        let obligations = first..self.obligations.len() as u32;
        self.waiting.extend(obligations.clone());
        self.positions.push(Position { node, obligations, status });
        Ok(owner)
    }

    /// The answers of a game that is won.
    pub fn filter(&self, outputs: &mut Outputs) -> Result<Machine, Limit> {
        let (mut numbering, mut filter) = (Numbering::starting_at(0), Machine::default());
        let mut words = FxHashMap::default();
        while let Some(&position) = numbering.order.get(filter.len()) {
            let Position { node, ref obligations, .. } = self.positions[position];
            for id in obligations.clone() {
                let Obligation { signal, rank, answer, .. } = self.obligations[id as usize];
                self.meter.budget().spend(10)?;
                let shows = match words.get(&(node, signal, rank)) {
                    Some(&known) => known,
                    None => filter.words.intern(&outputs.word(node, signal, rank as usize)?),
                };
                words.insert((node, signal, rank), shows);
                filter.edges.add(Edge {
                    sees: signal,
                    shows,
                    to: Some(MachineState::new(numbering.number(answer as usize))),
                });
            }
            filter.edges.end_row();
        }
        Ok(filter)
    }

    /// How the system wins a game that is lost, against the outputs that took longest to refute.
    pub fn losing_play(&self, outputs: &mut Outputs) -> Result<Vec<Turn>, Limit> {
        let (mut play, mut position) = (Vec::new(), &self.positions[0]);
        while let Status::Lost { obligation, .. } = position.status {
            let Obligation { signal, real, .. } = self.obligations[obligation as usize];
            let (mut best, mut rank) = (None, 0);
            while let Some(end) = outputs.end(position.node, signal, rank)? {
                let next = self.numbers[&(real, end)] as usize;
                if let Status::Lost { order, .. } = self.positions[next].status {
                    best = best.max(Some((order, rank, next)));
                }
                rank += 1;
            }
            let Some((_, rank, next)) = best else {
                play.push(Turn { signal, shown: None });
                break;
            };
            play.push(Turn { signal, shown: Some(outputs.word(position.node, signal, rank)?) });
            position = &self.positions[next];
        }
        Ok(play)
    }
}
