//! The synchronous product, of which only the states that someone asks about ever exist.
//!
//! A state is the automata's states packed into a few words, and is numbered when it is first met.

use std::hash::BuildHasher;
use std::ops::Range;

use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;

use super::{AutomatonId, EventId, Model, Move, StateId};
use crate::budget::{Budget, Limit, Meter, bytes_of};
use crate::rows::Rows;

pub struct Product<'m> {
    model: &'m Model,
    fields: Vec<Field>,
    /// For each event, the automata that know it.
    owners: Rows<AutomatonId>,
    width: usize,
    tuples: Vec<u64>,
    ids: HashTable<StateId>,
    /// For each state that has been explored, its part of `moves`.
    explored: Vec<Option<Range<u32>>>,
    moves: Vec<Move>,
    combinations: u64,
    meter: Meter,
}

/// The bits of a tuple that hold one automaton's state.
#[derive(Clone, Copy)]
struct Field {
    word: usize,
    shift: u32,
    mask: u64,
}

impl Field {
    fn get(self, tuple: &[u64]) -> StateId {
        StateId::new((tuple[self.word] >> self.shift & self.mask) as usize)
    }

    fn set(self, tuple: &mut [u64], state: StateId) {
        tuple[self.word] = tuple[self.word] & !(self.mask << self.shift) | (state.index() as u64) << self.shift;
    }
}

/// One automaton's possible next states, and which of them is being tried.
struct Dial<'a> {
    field: Field,
    choices: &'a [Move],
    position: usize,
}

impl<'m> Product<'m> {
    pub fn new(model: &'m Model, budget: &Budget) -> Self {
        let (mut fields, mut word, mut shift) = (Vec::new(), 0, 0);
        for automaton in &model.automata {
            let bits = automaton.states.len().next_power_of_two().ilog2().max(1);
            if shift + bits > u64::BITS {
                (word, shift) = (word + 1, 0);
            }
            fields.push(Field { word, shift, mask: (1 << bits) - 1 });
            shift += bits;
        }
        let knowledge = model.automata.iter().enumerate().flat_map(|(index, automaton)| {
            automaton.alphabet.iter().map(move |event| (event.index(), AutomatonId::new(index)))
        });
        Self {
            model,
            fields,
            owners: Rows::group(model.events.len(), knowledge),
            width: word + 1,
            tuples: Vec::new(),
            ids: HashTable::new(),
            explored: Vec::new(),
            moves: Vec::new(),
            combinations: 0,
            meter: budget.meter(),
        }
    }

    pub fn initial(&mut self) -> Result<Vec<StateId>, Limit> {
        let start = |&(target, _): &(StateId, _)| Move { event: EventId::default(), target };
        let starts: Vec<Vec<Move>> =
            self.model.automata.iter().map(|a| a.initial.iter().map(start).collect()).collect();
        let dials = self.fields.iter().zip(&starts).map(|(&field, choices)| Dial { field, choices, position: 0 });
        let (mut dials, mut initial) = (dials.collect::<Vec<_>>(), Vec::new());
        self.combine(&mut vec![0; self.width], &mut dials, |_, state| initial.push(state))?;
        Ok(initial)
    }

    pub fn len(&self) -> usize {
        self.explored.len()
    }

    pub fn move_count(&self) -> usize {
        self.moves.len()
    }

    pub fn component(&self, state: StateId, automaton: AutomatonId) -> StateId {
        self.fields[automaton.index()].get(self.tuple(state))
    }

    /// The moves of a state that has been explored, sorted.
    pub fn moves(&self, state: StateId) -> &[Move] {
        let range = self.explored[state.index()].as_ref().expect("a state is explored before its moves are read");
        &self.moves[range.start as usize..range.end as usize]
    }

    pub fn explore(&mut self, state: StateId) -> Result<(), Limit> {
        if self.explored[state.index()].is_some() {
            return Ok(());
        }
        let (model, source, start) = (self.model, self.tuple(state).to_vec(), self.moves.len());
        let (mut target, mut dials) = (source.clone(), Vec::new());
        for (index, automaton) in model.automata.iter().enumerate() {
            for same_event in automaton.moves(self.fields[index].get(&source)).chunk_by(|a, b| a.event == b.event) {
                let event = same_event[0].event;
                let owners = self.owners.row(event.index());
                if owners[0].index() != index {
                    continue;
                }
                let dial = |&owner: &AutomatonId| {
                    let field = self.fields[owner.index()];
                    Dial { field, choices: model.automaton(owner).moves_on(field.get(&source), event), position: 0 }
                };
                dials.clear();
                dials.extend(owners.iter().map(dial).take_while(|dial| !dial.choices.is_empty()));
                if dials.len() == owners.len() {
                    target.copy_from_slice(&source);
                    self.combine(&mut target, &mut dials, |moves, target| moves.push(Move { event, target }))?;
                }
            }
        }
        self.moves[start..].sort_unstable();
        self.explored[state.index()] = Some(start as u32..self.moves.len() as u32);
        Ok(())
    }

    /// Visits every setting of the dials. Their number can be exponential, so the budget is watched.
    fn combine(
        &mut self,
        tuple: &mut [u64],
        dials: &mut [Dial],
        mut visit: impl FnMut(&mut Vec<Move>, StateId),
    ) -> Result<(), Limit> {
        loop {
            dials.iter().for_each(|dial| dial.field.set(tuple, dial.choices[dial.position].target));
            let state = self.intern(tuple);
            visit(&mut self.moves, state);
            self.combinations += 1;
            if self.combinations.is_multiple_of(1024) {
                self.account()?;
            }
            let Some(turned) = dials.iter().rposition(|dial| dial.position + 1 < dial.choices.len()) else {
                return Ok(());
            };
            dials[turned].position += 1;
            dials[turned + 1..].iter_mut().for_each(|dial| dial.position = 0);
        }
    }

    fn account(&mut self) -> Result<(), Limit> {
        if self.combinations > u64::from(u32::MAX / 2) {
            return Err(Limit::Memory);
        }
        let tables = bytes_of(&self.tuples) + bytes_of(&self.explored) + bytes_of(&self.moves);
        self.meter.update(tables + self.ids.allocation_size())
    }

    fn tuple(&self, state: StateId) -> &[u64] {
        &self.tuples[state.index() * self.width..][..self.width]
    }

    fn intern(&mut self, tuple: &[u64]) -> StateId {
        let stored = |state: &StateId| &self.tuples[state.index() * self.width..][..self.width];
        let hash = |tuple: &[u64]| FxBuildHasher.hash_one(tuple);
        let fresh = StateId::new(self.explored.len());
        let entry = self.ids.entry(hash(tuple), |state| stored(state) == tuple, |state| hash(stored(state)));
        let state = *entry.or_insert(fresh).get();
        if state == fresh {
            self.tuples.extend_from_slice(tuple);
            self.explored.push(None);
        }
        state
    }
}
