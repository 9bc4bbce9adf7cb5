//! Sets whose states differ from one state in only a few automata and variables.
//!
//! Reading a run off a replay goes from single states to their neighbours, once for each step. As
//! diagrams, those would have a node for every bit of the model. Here only the bits that may differ
//! are in the diagram, and other sets are merely read along the path that the rest dictates.

use std::rc::Rc;

use super::layout::{Bit, Slot};
use super::states::Encoding;
use crate::base::budget::Limit;
use crate::diagram::{Bdd, Direction, Relation};
use crate::model::State;

#[derive(Clone)]
pub struct Near {
    centre: Rc<State>,
    /// The bits of whole components, sorted. All others are as in the centre.
    free: Rc<[Bit]>,
    /// Over the free bits.
    members: Bdd,
}

impl Near {
    pub fn singleton(encoding: &Encoding, state: &State) -> Self {
        Self { centre: Rc::new(state.clone()), free: Rc::new([]), members: encoding.diagrams.constant(true) }
    }

    pub fn is_empty(&self) -> bool {
        self.members.is_false()
    }

    fn is_free(&self, bit: Bit) -> bool {
        self.free.binary_search(&bit).is_ok()
    }

    /// Holds where these bits are as in the centre.
    fn as_in_centre(&self, encoding: &Encoding, bits: impl Iterator<Item = Bit>) -> Result<Bdd, Limit> {
        encoding.diagrams.cube(bits.map(|bit| (bit.level(Slot::Real), encoding.is_set(&self.centre, bit))).collect())
    }

    pub fn diagram(&self, encoding: &Encoding) -> Result<Bdd, Limit> {
        let fixed = encoding.layout.bits().filter(|&bit| !self.is_free(bit));
        encoding.diagrams.and(&self.members, &self.as_in_centre(encoding, fixed)?)
    }

    /// What is left of a set or a relation once the fixed bits have their values.
    fn specialised(&self, encoding: &Encoding, diagram: &Bdd) -> Result<Bdd, Limit> {
        encoding.diagrams.assign(diagram, |level| {
            let bit = Bit::at(level);
            (!self.is_free(bit)).then(|| encoding.is_set(&self.centre, bit))
        })
    }

    pub fn intersection(&self, encoding: &Encoding, other: &Bdd) -> Result<Self, Limit> {
        Ok(Self { members: encoding.diagrams.and(&self.members, &self.specialised(encoding, other)?)?, ..self.clone() })
    }

    pub fn image(&self, encoding: &Encoding, relations: &[Relation], direction: Direction) -> Result<Self, Limit> {
        let (diagrams, mut free) = (&encoding.diagrams, self.free.to_vec());
        for relation in relations {
            free.extend(encoding.bits_of(&relation.written)?);
        }
        free.sort_unstable();
        free.dedup();
        let freed = self.as_in_centre(encoding, free.iter().copied().filter(|&bit| !self.is_free(bit)))?;
        let wider =
            Self { centre: self.centre.clone(), free: free.into(), members: diagrams.and(&self.members, &freed)? };
        let mut specialised = relations.to_vec();
        for relation in &mut specialised {
            relation.pairs = wider.specialised(encoding, &relation.pairs)?;
        }
        Ok(Self { members: diagrams.image(&wider.members, &specialised, direction)?, ..wider })
    }

    /// As [`Encoding::pick`].
    pub fn pick(&self, encoding: &Encoding, like: Option<&State>) -> Result<State, Limit> {
        let (path, mut state) = (encoding.path(&self.members, like)?, State::clone(&self.centre));
        let is_set = |bit: Bit| match path.binary_search_by_key(&bit.level(Slot::Real), |&(level, _)| level) {
            Ok(position) => path[position].1,
            Err(_) => encoding.wish(like, bit),
        };
        for &bit in self.free.iter() {
            if let (field, 0) = encoding.layout.owner(bit) {
                state.set(field.component, field.value(field.decode(is_set)));
            }
        }
        Ok(state)
    }
}
