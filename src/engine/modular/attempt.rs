//! One query, put to each alternative of the secret: first one by one, then to all that are left.
//!
//! One by one is linear where each alternative is ruled out by a few neighbours, as in a line of
//! stations. All together is linear where each needs the whole model, as in a ring with one token.

use std::cell::RefCell;
use std::fmt;
use std::rc::Rc;

use super::network::{MODEST_CAP, Network};
use super::reach::Reducer;
use super::refinement::{Finding, Query, Refinement, Scope};
use crate::base::budget::Limit;
use crate::cluster::ClusterId;
use crate::engine::answer::{Conclusion, Leak, Stop};
use crate::engine::proof::Proof;
use crate::engine::schedule::Method;
use crate::model::Signal;

/// What the answer to a query says about the property.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Purpose {
    /// Every leak reaches a goal.
    Proof,
    /// What reaches a goal is a leak, if its delay is within the bound.
    Leak,
    Both,
}

/// Each turn asks again under the next cap. Attempts share what they have built.
pub struct Attempt<'m> {
    network: Rc<RefCell<Network<'m>>>,
    reducer: &'m RefCell<Reducer>,
    query: Query,
    purpose: Purpose,
    /// Those that are still to be tried, of which there is at least one.
    caps: &'m [u64],
    /// The alternatives that a larger cap might settle.
    open: Vec<usize>,
    /// The clusters that were last found too large.
    too_large: Vec<ClusterId>,
}

/// A kind of search is given up when it has failed this many more times than it has succeeded.
const PATIENCE: isize = 8;

enum Progress {
    Leak(Vec<Signal>),
    Cleared,
    /// This alternative reaches its goal, and that tells nothing.
    Inconclusive(usize),
    OutOfScope,
    TooLarge,
}

impl Method for Attempt<'_> {
    type Answer = Conclusion;

    fn take_turn(&mut self) -> Result<Option<Conclusion>, Limit> {
        let network = self.network.clone();
        let network = &mut *network.borrow_mut();
        network.cap = self.caps[0];
        self.reducer.borrow_mut().set_cap(self.caps[0]);
        self.open.retain(|&alternative| !network.is_cleared[alternative]);
        if let Some(observation) = self.search(network)? {
            return Ok(Some(Conclusion::Leak(Leak { is_shortest: observation.is_empty(), observation })));
        }
        if !network.is_cleared.contains(&false) {
            return Ok(Some(Conclusion::Opaque(Proof::Clusters)));
        }
        match self.caps[1..] {
            [next, ..] if !self.open.is_empty() && (self.purpose != Purpose::Leak || next <= MODEST_CAP) => {
                self.caps = &self.caps[1..];
                Ok(None)
            }
            _ => Err(Limit::Method),
        }
    }

    /// A cap rises only when nothing is left to try under a lower one.
    fn cost(&self) -> u64 {
        self.caps[0]
    }

    fn stop(&mut self, limit: Limit) -> Stop {
        let network = self.network.borrow();
        Stop { proved: network.cleared_components(), too_large: network.components(&self.too_large), ..limit.into() }
    }
}

impl fmt::Display for Attempt<'_> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let network = self.network.borrow();
        let sought = match self.purpose {
            Purpose::Proof => "a proof",
            Purpose::Leak => "a leak",
            Purpose::Both => "the verdict",
        };
        let (clusters, cleared) = (network.clusters.len(), network.is_cleared.iter().filter(|&&it| it).count());
        let alternatives = network.is_cleared.len();
        write!(f, "modular, for {sought} from {clusters} clusters, {cleared} of {alternatives} alternatives cleared")
    }
}

impl<'m> Attempt<'m> {
    pub fn new(
        network: Rc<RefCell<Network<'m>>>,
        reducer: &'m RefCell<Reducer>,
        query: Query,
        purpose: Purpose,
        caps: &'m [u64],
    ) -> Self {
        let open = (0..network.borrow().is_cleared.len()).collect();
        Self { network, reducer, query, purpose, caps, open, too_large: Vec::new() }
    }

    pub fn is_split(&self) -> bool {
        self.network.borrow().clusters.is_split()
    }

    /// Three passes, each over the alternatives that the one before has left: each alone among its
    /// neighbours, all together in the whole model, and each alone in the whole model. Those that
    /// outgrow the cap go back into `self.open`. An inconclusive one is dropped without being cleared,
    /// since a larger cap would find the same word.
    fn search(&mut self, network: &mut Network) -> Result<Option<Vec<Signal>>, Limit> {
        let mut left = std::mem::take(&mut self.open);
        if left.len() > 1 {
            let (mut credit, mut far) = (PATIENCE, Vec::new());
            for alternative in left {
                let progress =
                    self.ask(&[alternative], if credit > 0 { Scope::Nearby } else { Scope::Alone }, network)?;
                credit += if let Progress::Cleared = progress { 1 } else { -1 };
                match progress {
                    Progress::Leak(observation) => return Ok(Some(observation)),
                    Progress::Cleared | Progress::Inconclusive(_) => {}
                    Progress::OutOfScope => far.push(alternative),
                    Progress::TooLarge => self.open.push(alternative),
                }
            }
            left = far;
        }
        if left.len() > 1 {
            match self.ask(&left, Scope::Whole, network)? {
                Progress::Leak(observation) => return Ok(Some(observation)),
                Progress::Cleared => left.clear(),
                Progress::Inconclusive(alternative) => left.retain(|&other| other != alternative),
                Progress::OutOfScope | Progress::TooLarge => {}
            }
        }
        // With only one goal, whatever cannot reach it is cut away, so this can succeed where the last did not.
        let mut credit = PATIENCE;
        for alternative in left {
            let progress =
                if credit > 0 { self.ask(&[alternative], Scope::Whole, network)? } else { Progress::OutOfScope };
            credit += if let Progress::Cleared = progress { 1 } else { -1 };
            match progress {
                Progress::Leak(observation) => return Ok(Some(observation)),
                Progress::Cleared | Progress::Inconclusive(_) => {}
                Progress::OutOfScope | Progress::TooLarge => self.open.push(alternative),
            }
        }
        Ok(None)
    }

    fn ask(&mut self, alternatives: &[usize], scope: Scope, network: &mut Network) -> Result<Progress, Limit> {
        let refinement = Refinement::new(network, self.query, alternatives);
        Ok(match refinement.run(scope, &mut self.reducer.borrow_mut())? {
            Finding::Unreachable => {
                for &alternative in alternatives {
                    network.is_cleared[alternative] |= self.purpose != Purpose::Leak;
                }
                Progress::Cleared
            }
            Finding::Reached(candidate)
                if self.purpose != Purpose::Proof && candidate.delay as u64 <= self.query.bound =>
            {
                Progress::Leak(candidate.observation)
            }
            Finding::Reached(candidate) => Progress::Inconclusive(candidate.alternative),
            Finding::OutOfScope => Progress::OutOfScope,
            Finding::TooLarge(clusters) => {
                self.too_large = clusters;
                Progress::TooLarge
            }
        })
    }
}
