//! Looks for a leak among as few clusters as will do.
//!
//! It starts with the clusters that the secret reads. Any other can only block signals, so if these
//! few cannot reach a goal, neither can all. If they can, the observation is a candidate: it is a
//! leak if every other cluster can show it, and otherwise those that cannot are added. If its delay
//! is too long, the signals that make it so are added to a delay counter.

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::FxHashSet;

use super::candidate::Candidate;
use super::delay_counter::DelayCounter;
use super::network::Network;
use super::observer::Window;
use super::reach::{Member, Reach, Reducer, Symbol};
use crate::base::budget::Limit;
use crate::cluster::ClusterId;
use crate::model::Signal;

#[derive(Clone, Copy)]
pub struct Query {
    pub window: Window,
    /// The greatest delay that counts as a leak.
    pub bound: u64,
}

/// How many clusters may be added.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Scope {
    Alone,
    Nearby,
    Whole,
}

pub enum Finding {
    Unreachable,
    /// Every cluster can show it.
    Reached(Candidate),
    OutOfScope,
    /// One of these clusters, or their product, has outgrown the cap.
    TooLarge(Vec<ClusterId>),
}

/// The most clusters and signals that count as nearby. Each alternative then costs about a
/// millisecond at most, and a station's two neighbours on either side are in reach.
const NEARBY_CLUSTERS: usize = 12;
const NEARBY_SIGNALS: usize = 256;

/// After this many rounds, each at least doubles the clusters, so that a long chain takes few.
const CAREFUL_ROUNDS: usize = 6;

pub struct Refinement<'a, 'm> {
    network: &'a mut Network<'m>,
    query: Query,
    alternatives: &'a [usize],
    members: Vec<Member>,
    /// By their first mark.
    counters: BTreeMap<Symbol, DelayCounter>,
    /// In the order in which they came.
    included: Vec<ClusterId>,
    /// The included clusters, and those that were too large to include.
    considered: FxHashSet<ClusterId>,
    too_large: Vec<ClusterId>,
    /// The number of included clusters whose neighbours have all been considered.
    surrounded: usize,
}

impl<'a, 'm> Refinement<'a, 'm> {
    pub fn new(network: &'a mut Network<'m>, query: Query, alternatives: &'a [usize]) -> Self {
        Self {
            network,
            query,
            alternatives,
            members: Vec::new(),
            counters: BTreeMap::new(),
            included: Vec::new(),
            considered: FxHashSet::default(),
            too_large: Vec::new(),
            surrounded: 0,
        }
    }

    pub fn run(mut self, scope: Scope, reducer: &mut Reducer) -> Result<Finding, Limit> {
        for &index in self.alternatives {
            let alternative = &self.network.encoding.alternatives[index];
            self.members.extend(alternative.gates.iter().cloned());
            for cluster in alternative.clusters.clone() {
                self.include(cluster, Some(self.query.window))?;
            }
        }
        // If a cluster's observer is too large, nothing blocks its claims. That only adds words, so a proof
        // still holds. A decisive observer also carries the goal, and without it a proof would be empty.
        let (readers, missing_readers) = (self.included.len(), self.too_large.clone());
        let has_lost_goal = missing_readers.iter().any(|it| self.network.encoding.readings[it.index()].is_decisive);
        if has_lost_goal {
            return Ok(Finding::TooLarge(missing_readers));
        }
        for round in 0.. {
            let counters = self.counters.values().map(|counter| counter.member(self.query.bound as usize));
            let members = self.members.iter().cloned().chain(counters).collect();
            let word = match reducer.solve(members, Symbol::new(self.network.encoding.signals))? {
                Reach::Unreachable => return Ok(Finding::Unreachable),
                Reach::Stuck => break,
                Reach::Reached(word) => word,
            };
            if scope == Scope::Alone {
                return Ok(Finding::OutOfScope);
            }
            let candidate = Candidate::of(&word, self.alternatives, self.query.window, self.network);
            self.network.budget().spend((10 * (word.len() + candidate.size)) as u64)?;
            if scope == Scope::Nearby && candidate.size > NEARBY_SIGNALS {
                return Ok(Finding::OutOfScope);
            }
            let (objectors, mut undecided) = self.objectors(&candidate.observation)?;
            undecided.extend(&missing_readers);
            let has_tightened = self.tighten_counter(&candidate);
            if objectors.is_empty() && undecided.is_empty() && !has_tightened {
                return self.confirm_start(candidate);
            }
            if scope == Scope::Nearby && !self.are_nearby(readers, &objectors) {
                return Ok(Finding::OutOfScope);
            }
            let before = self.included.len();
            for &cluster in &objectors {
                self.include(cluster, None)?;
            }
            if self.included.len() == before && !has_tightened {
                return Ok(Finding::TooLarge([objectors, undecided].concat()));
            }
            if scope == Scope::Whole && round >= CAREFUL_ROUNDS && !objectors.is_empty() {
                self.include_neighbours(2 * before)?;
            }
        }
        Ok(Finding::TooLarge(self.included))
    }

    fn include(&mut self, cluster: ClusterId, window: Option<Window>) -> Result<(), Limit> {
        if !self.considered.insert(cluster) {
            return Ok(());
        }
        if let Some(member) = self.network.member(cluster, window)? {
            self.members.push(member);
            self.included.push(cluster);
        } else {
            self.too_large.push(cluster);
        }
        Ok(())
    }

    /// Breadth first, until the number wanted are included.
    fn include_neighbours(&mut self, wanted: usize) -> Result<(), Limit> {
        let (clusters, mut followed) = (self.network.clusters.clone(), FxHashSet::default());
        while let Some(&next) = self.included.get(self.surrounded) {
            for &signal in clusters.get(next).signals.iter().filter(|&&signal| followed.insert(signal)) {
                self.network.budget().spend((4 * clusters.showing(signal).len()) as u64)?;
                for &neighbour in clusters.showing(signal) {
                    if self.included.len() >= wanted {
                        return Ok(());
                    }
                    self.include(neighbour, None)?;
                }
            }
            self.surrounded += 1;
        }
        Ok(())
    }

    /// If the candidate is too late, makes its counter count the signals in its window. Says whether any is new.
    fn tighten_counter(&mut self, candidate: &Candidate) -> bool {
        let Some(&(first_mark, _)) = candidate.marks.first() else { return false };
        if candidate.delay as u64 <= self.query.bound {
            return false;
        }
        let fresh = || DelayCounter { marks: candidate.marks.clone(), signals: BTreeSet::new() };
        let signals = &mut self.counters.entry(first_mark).or_insert_with(fresh).signals;
        let before = signals.len();
        signals.extend(candidate.window());
        signals.len() > before
    }

    /// The clusters left out that cannot show the observation, and those that are too large to tell.
    fn objectors(&mut self, observation: &[Signal]) -> Result<(Vec<ClusterId>, Vec<ClusterId>), Limit> {
        let mut shares: BTreeMap<ClusterId, Vec<Signal>> = BTreeMap::new();
        for &signal in observation {
            for &cluster in self.network.clusters.showing(signal) {
                if !self.considered.contains(&cluster) || self.too_large.contains(&cluster) {
                    shares.entry(cluster).or_default().push(signal);
                }
            }
        }
        let (mut objectors, mut undecided) = (Vec::new(), Vec::new());
        for (cluster, share) in shares {
            match self.network.can_show(cluster, &share)? {
                Some(true) => {}
                Some(false) => objectors.push(cluster),
                None => undecided.push(cluster),
            }
        }
        Ok((objectors, undecided))
    }

    fn are_nearby(&self, readers: usize, objectors: &[ClusterId]) -> bool {
        let added = || self.included[readers..].iter().chain(objectors);
        let signals: usize = added().map(|&cluster| self.network.clusters.get(cluster).signals.len()).sum();
        added().count() <= NEARBY_CLUSTERS && signals <= NEARBY_SIGNALS
    }

    /// A cluster that takes no part in the observation must still have a state to stay in.
    fn confirm_start(&self, candidate: Candidate) -> Result<Finding, Limit> {
        self.network.budget().spend(self.network.clusters.len() as u64)?;
        for cluster in self.network.clusters.ids() {
            match self.network.can_start(cluster)? {
                Some(true) => {}
                Some(false) => return Ok(Finding::Unreachable),
                None => return Ok(Finding::TooLarge(vec![cluster])),
            }
        }
        Ok(Finding::Reached(candidate))
    }
}
