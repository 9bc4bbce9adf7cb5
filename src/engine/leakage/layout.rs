//! States in which a variable may be *blank*, packed into words.
//!
//! A variable is blank while nothing has read its first value, or the value that `any` gave it, and again once
//! nothing can read it any more. Components are named by their position in the model.

use std::cell::Cell;

use smallvec::SmallVec;

use crate::model::{AutomatonId, Model, StateId, Valuation, VariableId};

/// A state, or a set of components as a mask that covers their bits.
pub type Words = SmallVec<[u64; 12]>;

pub struct Layout {
    fields: Vec<Field>,
    automata: usize,
    width: usize,
}

/// The bits of one component. They are 0 where it is blank, and 1 for its least value.
#[derive(Clone, Copy)]
struct Field {
    word: usize,
    shift: u32,
    mask: u64,
    low: i64,
}

impl Layout {
    pub fn new(model: &Model) -> Self {
        let (mut fields, mut word, mut shift) = (Vec::new(), 0, 0);
        for domain in model.components().map(|component| model.domain(component)) {
            let bits = domain.len().ilog2() + 1;
            if shift + bits > u64::BITS {
                (word, shift) = (word + 1, 0);
            }
            fields.push(Field { word, shift, mask: ((1 << bits) - 1) << shift, low: domain.low });
            shift += bits;
        }
        Self { fields, automata: model.automata.len(), width: word + 1 }
    }

    /// The state in which all is blank, which is also the empty mask.
    pub fn blank(&self) -> Words {
        smallvec::smallvec![0; self.width]
    }

    pub fn position(&self, variable: VariableId) -> usize {
        self.automata + variable.index()
    }

    #[inline]
    pub fn get(&self, state: &[u64], position: usize) -> Option<i64> {
        let field = self.fields[position];
        ((state[field.word] & field.mask) >> field.shift).checked_sub(1).map(|code| field.low + code as i64)
    }

    #[inline]
    pub fn set(&self, state: &mut [u64], position: usize, value: Option<i64>) {
        let field = self.fields[position];
        let code = value.map_or(0, |value| value.abs_diff(field.low) + 1);
        state[field.word] = state[field.word] & !field.mask | code << field.shift;
    }

    #[inline]
    pub fn covers(&self, mask: &[u64], position: usize) -> bool {
        mask[self.fields[position].word] & self.fields[position].mask != 0
    }

    pub fn cover(&self, mask: &mut [u64], position: usize) {
        mask[self.fields[position].word] |= self.fields[position].mask;
    }

    pub fn mask(&self, positions: impl IntoIterator<Item = usize>) -> Words {
        let mut mask = self.blank();
        for position in positions {
            self.cover(&mut mask, position);
        }
        mask
    }

    pub fn reader<'a>(&'a self, state: &'a [u64], relevant: &'a [u64]) -> Reader<'a> {
        Reader { layout: self, state, relevant, first_blank: Cell::new(None) }
    }
}

/// The state with all that the mask does not cover made blank.
#[inline]
pub fn masked(state: &[u64], mask: &[u64]) -> Words {
    state.iter().zip(mask).map(|(word, mask)| word & mask).collect()
}

pub fn add_mask(mask: &mut [u64], other: &[u64]) {
    for (word, other) in mask.iter_mut().zip(other) {
        *word |= other;
    }
}

/// Lets expressions read a state. A blank reads as its least value, which is as good as any unless it is relevant.
pub struct Reader<'a> {
    layout: &'a Layout,
    state: &'a [u64],
    relevant: &'a [u64],
    /// The first relevant blank that was read. If there is one, what was computed means nothing.
    pub first_blank: Cell<Option<usize>>,
}

impl Reader<'_> {
    #[inline]
    fn read(&self, position: usize) -> i64 {
        self.layout.get(self.state, position).unwrap_or_else(|| {
            if self.first_blank.get().is_none() && self.layout.covers(self.relevant, position) {
                self.first_blank.set(Some(position));
            }
            self.layout.fields[position].low
        })
    }
}

impl Valuation for Reader<'_> {
    #[inline]
    fn location(&self, automaton: AutomatonId) -> StateId {
        StateId::new(self.read(automaton.index()) as usize)
    }

    #[inline]
    fn value(&self, variable: VariableId) -> i64 {
        self.read(self.layout.position(variable))
    }
}
