//! How far states are from a secret, to steer a search that has met none yet.
//!
//! The states that lead to a secret are gathered one relation at a time. Each state of a set that is
//! new there has a move into an earlier one, so the index of the first set serves as a distance. These
//! sets stay far smaller than those of a breadth-first search, which would have to count moves.

use super::problem::Problem;
use crate::base::budget::Limit;
use crate::diagram::{Bdd, Direction};

#[derive(Default)]
pub struct Distances {
    /// Each is a part of the next.
    sets: Vec<Bdd>,
    /// The relation to try next, and how many have been tried since the last that added a state.
    next: usize,
    in_vain: usize,
    is_complete: bool,
}

impl Distances {
    /// Adds sets until one has an initial state, or none can. It goes on from where the last call failed.
    pub fn complete(&mut self, problem: &Problem) -> Result<(), Limit> {
        if self.is_complete {
            return Ok(());
        }
        let (diagrams, relations) = (problem.diagrams(), problem.transitions.all(&problem.encoding)?);
        if self.sets.is_empty() {
            self.sets.push(problem.secrecy.holds.clone());
        }
        while let Some(last) = self.sets.last()
            && self.in_vain < relations.len()
            && diagrams.and(last, &problem.start.states)?.is_false()
        {
            let earlier = diagrams.image(last, &relations[self.next..=self.next], Direction::Backward)?;
            let larger = diagrams.or(last, &earlier)?;
            (self.next, self.in_vain) = ((self.next + 1) % relations.len(), self.in_vain + 1);
            if larger != *last {
                self.sets.push(larger);
                self.in_vain = 0;
            }
        }
        self.is_complete = true;
        Ok(())
    }

    /// That of the nearest of the states. It is 0 as long as there are no sets.
    pub fn of(&self, problem: &Problem, states: &Bdd) -> Result<usize, Limit> {
        let (mut low, mut high) = (0, self.sets.len());
        while low < high {
            let middle = low.midpoint(high);
            if problem.diagrams().and(states, &self.sets[middle])?.is_false() {
                low = middle + 1;
            } else {
                high = middle;
            }
        }
        Ok(low)
    }
}
