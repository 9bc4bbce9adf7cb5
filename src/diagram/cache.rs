//! The results of recent operations. Each key has one place, and a new result replaces the old one there.

use fixedbitset::FixedBitSet;

use super::nodes::{FALSE, ID_BITS, NodeId, slot};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Operation {
    And = 1,
    Or,
    AndNot,
    Xor,
    Meets,
    Choose,
    AndExists,
    Image,
    Preimage,
    /// The third operand of this and those after it is a number, and not a node.
    AnyStep,
    Closure,
    Refinement,
}

/// Three operands, with the operation in the spare bits of the first two. No key is all zeros.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Key([u32; 3]);

impl Key {
    const VACANT: Self = Self([0; 3]);

    #[inline]
    pub fn new(operation: Operation, first: NodeId, second: NodeId, third: u32) -> Self {
        let code = operation as u32;
        Self([first.0 | (code >> 2) << ID_BITS, second.0 | code << ID_BITS, third])
    }

    fn nodes(self) -> [u32; 3] {
        let Self([first, second, third]) = self;
        let (code, id) = ((first >> ID_BITS) << 2 | second >> ID_BITS, (1 << ID_BITS) - 1);
        [first & id, second & id, if code < Operation::AnyStep as u32 { third } else { FALSE.0 }]
    }
}

pub struct Cache {
    /// Their number is a power of two.
    entries: Vec<(Key, NodeId)>,
}

impl Cache {
    pub const LEAST_ENTRIES: usize = 1 << 11;

    pub fn new() -> Self {
        Self { entries: vec![(Key::VACANT, FALSE); Self::LEAST_ENTRIES] }
    }

    pub fn len(&self) -> usize {
        self.entries.len()
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.entries[..])
    }

    #[inline]
    pub fn get(&self, key: Key) -> Option<NodeId> {
        let (known, result) = self.entries[slot(key.0, self.len())];
        (known == key).then_some(result)
    }

    #[inline]
    pub fn insert(&mut self, key: Key, result: NodeId) {
        let place = slot(key.0, self.len());
        self.entries[place] = (key, result);
    }

    /// A key's new place is its old one in either half, so a copy of the table keeps every result.
    pub fn double(&mut self) {
        if self.entries.try_reserve_exact(self.len()).is_ok() {
            self.entries.extend_from_within(..);
        }
    }

    /// Forgets each result that mentions a node other than these.
    pub fn keep_only(&mut self, nodes: &FixedBitSet) {
        for (key, result) in &mut self.entries {
            if !(nodes.contains(result.0 as usize) && key.nodes().iter().all(|&node| nodes.contains(node as usize))) {
                *key = Key::VACANT;
            }
        }
    }
}
