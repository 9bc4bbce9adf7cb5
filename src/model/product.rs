//! The synchronous product, of which only the states that someone asks about ever exist.
//!
//! A state is the automata's states and the variables' values packed into a few words, and is
//! numbered when it is first met.

use std::hash::BuildHasher;
use std::ops::Range;

use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;

use super::automaton::Move;
use super::id::{AutomatonId, EventId, StateId, VariableId};
use super::solve::{Solution, Solver};
use super::state::{State, Valuation};
use super::step::Stepper;
use super::whole::Model;
use crate::base::budget::{Budget, Limit, Meter, bytes_of};

pub struct Product<'m> {
    model: &'m Model,
    stepper: Stepper<'m>,
    /// For each of the model's components.
    fields: Vec<Field>,
    table: StateTable,
    /// The events that the state being explored may take.
    events: Vec<EventId>,
}

/// The bits of a tuple that hold one component, as its distance from the least value.
#[derive(Clone, Copy)]
struct Field {
    word: usize,
    shift: u32,
    mask: u64,
    low: i64,
}

impl Field {
    #[inline]
    fn get(self, tuple: &[u64]) -> i64 {
        self.low + (tuple[self.word] >> self.shift & self.mask) as i64
    }

    #[inline]
    fn set(self, tuple: &mut [u64], number: i64) {
        tuple[self.word] = tuple[self.word] & !(self.mask << self.shift) | ((number - self.low) as u64) << self.shift;
    }
}

#[derive(Clone, Copy)]
pub struct Packed<'a> {
    fields: &'a [Field],
    automata: usize,
    tuple: &'a [u64],
}

impl Valuation for Packed<'_> {
    #[inline]
    fn location(&self, automaton: AutomatonId) -> StateId {
        StateId::new(self.fields[automaton.index()].get(self.tuple) as usize)
    }

    #[inline]
    fn value(&self, variable: VariableId) -> i64 {
        self.fields[self.automata + variable.index()].get(self.tuple)
    }
}

impl<'m> Product<'m> {
    /// It fails with [`Limit::Memory`] once it has more than `most_states`.
    pub fn new(model: &'m Model, budget: &Budget, most_states: usize) -> Self {
        let (mut fields, mut word, mut shift) = (Vec::new(), 0, 0);
        for domain in model.components().map(|component| model.domain(component)) {
            let bits = domain.bits().max(1);
            if shift + bits > u64::BITS {
                (word, shift) = (word + 1, 0);
            }
            fields.push(Field { word, shift, mask: (1 << bits) - 1, low: domain.low });
            shift += bits;
        }
        let table = StateTable {
            width: word + 1,
            tuples: Vec::new(),
            ids: HashTable::new(),
            explored: Vec::new(),
            moves: Vec::new(),
            most_states: most_states.min(MOST_ENTRIES),
            is_too_large: false,
            meter: budget.meter(),
        };
        Self { model, stepper: Stepper::new(model), fields, table, events: Vec::new() }
    }

    pub fn initial(&mut self) -> Result<Vec<StateId>, Limit> {
        const SOLVER_SLICE: u64 = 5_000;
        let (mut solver, mut initial) = (Solver::initial(self.model), Vec::new());
        loop {
            let before = solver.work();
            let solution = solver.advance(SOLVER_SLICE);
            self.table.spend(2 * (solver.work() - before))?;
            match solution {
                Solution::Found => self.add_initial(solver.intervals(), &mut initial)?,
                Solution::Undecided => {}
                Solution::NoMore => return Ok(initial),
            }
        }
    }

    /// Adds every initial state within the intervals, counting upwards like an odometer.
    fn add_initial(&mut self, intervals: &[(i64, i64)], initial: &mut Vec<StateId>) -> Result<(), Limit> {
        let values = intervals[self.model.automata.len()..].iter().map(|&(low, high)| high.abs_diff(low) + 1);
        self.table.require_room(values.fold(1, u64::saturating_mul))?;
        let mut tuple = vec![0; self.table.width];
        for (field, &(low, _)) in self.fields.iter().zip(intervals) {
            field.set(&mut tuple, low);
        }
        'states: loop {
            initial.push(self.table.intern(&tuple)?);
            for (position, (field, &(low, high))) in self.fields.iter().zip(intervals).enumerate().rev() {
                let now = field.get(&tuple);
                let next = match self.model.automata.get(position) {
                    Some(automaton) => {
                        let later = automaton.initial.partition_point(|(state, _)| state.index() as i64 <= now);
                        automaton.initial.get(later).map(|(state, _)| state.index() as i64)
                    }
                    None => now.checked_add(1),
                };
                if let Some(next) = next.filter(|&next| next <= high) {
                    field.set(&mut tuple, next);
                    continue 'states;
                }
                field.set(&mut tuple, low);
            }
            return Ok(());
        }
    }

    pub fn len(&self) -> usize {
        self.table.explored.len()
    }

    /// Whether it has failed for the number of its states.
    pub fn is_too_large(&self) -> bool {
        self.table.is_too_large
    }

    pub fn move_count(&self) -> usize {
        self.table.moves.len()
    }

    #[inline]
    pub fn packed(&self, state: StateId) -> Packed<'_> {
        Packed { fields: &self.fields, automata: self.model.automata.len(), tuple: self.table.tuple(state) }
    }

    pub fn number(&mut self, state: &State) -> Result<StateId, Limit> {
        let mut tuple = vec![0; self.table.width];
        for (field, component) in self.fields.iter().zip(self.model.components()) {
            field.set(&mut tuple, state.component(component));
        }
        self.table.intern(&tuple)
    }

    /// The moves of a state that has been explored, sorted.
    pub fn moves(&self, state: StateId) -> &[Move] {
        let range = self.table.explored[state.index()].as_ref().expect("a state is explored before its moves are read");
        &self.table.moves[range.start as usize..range.end as usize]
    }

    pub fn explore(&mut self, state: StateId, budget: &Budget) -> Result<(), Limit> {
        let Self { model, stepper, fields, table, events } = self;
        if table.explored[state.index()].is_some() {
            return Ok(());
        }
        let tuple = table.tuple(state).to_vec();
        let source = Packed { fields, automata: model.automata.len(), tuple: &tuple };
        let (mut target, start) = (tuple.clone(), table.moves.len());
        stepper.candidates(&source, events);
        table.spend((model.automata.len() + events.len()) as u64)?;
        for &event in events.iter() {
            let stepped = stepper.for_each_step(&source, event, budget, |changes| {
                target.copy_from_slice(&tuple);
                for &(component, number) in changes {
                    fields[model.position(component)].set(&mut target, number);
                }
                let target = table.intern(&target)?;
                table.moves.push(Move { event, target });
                Ok(())
            });
            if stepped.is_err() {
                table.moves.truncate(start);
                return stepped;
            }
        }
        table.keep_moves(state, start);
        Ok(())
    }
}

/// States and moves are numbered with 32 bits.
const MOST_ENTRIES: usize = u32::MAX as usize / 2;

struct StateTable {
    /// The words in a tuple.
    width: usize,
    tuples: Vec<u64>,
    ids: HashTable<StateId>,
    /// For each state that has been explored, its part of `moves`.
    explored: Vec<Option<Range<u32>>>,
    moves: Vec<Move>,
    most_states: usize,
    is_too_large: bool,
    meter: Meter,
}

impl StateTable {
    #[inline]
    fn tuple(&self, state: StateId) -> &[u64] {
        &self.tuples[state.index() * self.width..][..self.width]
    }

    /// One step can have exponentially many targets, so this is where the budget is watched.
    fn intern(&mut self, tuple: &[u64]) -> Result<StateId, Limit> {
        self.spend(self.width as u64)?;
        let tables = bytes_of(&self.tuples) + bytes_of(&self.explored) + bytes_of(&self.moves);
        self.meter.track(tables + self.ids.allocation_size())?;
        let stored = |state: &StateId| &self.tuples[state.index() * self.width..][..self.width];
        let hash = |tuple: &[u64]| FxBuildHasher.hash_one(tuple);
        let fresh = StateId::new(self.explored.len());
        let entry = self.ids.entry(hash(tuple), |state| stored(state) == tuple, |state| hash(stored(state)));
        let state = *entry.or_insert(fresh).get();
        if state == fresh {
            self.tuples.extend_from_slice(tuple);
            self.explored.push(None);
            // In a large table a new state takes some hundreds of nanoseconds.
            self.spend(10)?;
        }
        self.require_room(self.explored.len() as u64)?;
        Ok(state)
    }

    fn require_room(&mut self, states: u64) -> Result<(), Limit> {
        self.is_too_large |= states > self.most_states as u64 || self.moves.len() > MOST_ENTRIES;
        if self.is_too_large { Err(Limit::Memory) } else { Ok(()) }
    }

    /// Makes the moves from `start` on the state's own, sorted and without repeats.
    fn keep_moves(&mut self, state: StateId, start: usize) {
        self.moves[start..].sort_unstable();
        let mut end = start;
        for position in start..self.moves.len() {
            if end == start || self.moves[end - 1] != self.moves[position] {
                self.moves[end] = self.moves[position];
                end += 1;
            }
        }
        self.moves.truncate(end);
        self.explored[state.index()] = Some(start as u32..end as u32);
    }

    /// Charges words looked up, events tried or parts of expressions read, each about 30 ns.
    fn spend(&self, steps: u64) -> Result<(), Limit> {
        self.meter.budget().spend(3 * steps)
    }
}
