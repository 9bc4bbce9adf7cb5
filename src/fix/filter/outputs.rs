//! What a filter may show for a signal, best first.
//!
//! Two words that lead the intruder to the same node are as good as each other from then on, so
//! only the better one is listed. A breadth-first search finds them in order of length.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::base::budget::{Limit, Meter, bytes_of};
use crate::fix::knowledge::{Knowledge, NodeId};
use crate::fix::request::{Means, Request};
use crate::model::Signal;

pub struct Outputs<'a, 'm> {
    pub knowledge: Knowledge<'a, 'm>,
    request: &'a Request<'a>,
    listings: FxHashMap<(NodeId, Signal), Listing>,
    listed_bytes: usize,
    meter: Meter,
}

/// The first few outputs for one signal at one node. Most need only one.
#[derive(Default)]
struct Listing {
    ends: Vec<NodeId>,
    is_complete: bool,
}

/// A word, as the word before it and one more signal.
#[derive(Clone, Copy)]
struct Prefix {
    node: NodeId,
    stage: Stage,
    length: usize,
    last: Option<(usize, Signal)>,
}

/// The real signal may stand once in a word even if the filter may not make it up, so the search
/// has to remember whether it has been used.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Stage {
    /// No output yet: the word is empty, or is an insertion that still lacks the real signal.
    Incomplete,
    /// An edit that is an output as it stands, and that the real signal may still follow.
    Replaced,
    /// An output that only made-up signals can follow.
    Complete,
}

struct WordSearch {
    prefixes: Vec<Prefix>,
    seen: FxHashSet<(NodeId, Stage)>,
    /// The prefixes that are outputs.
    found: Vec<usize>,
}

impl<'a, 'm> Outputs<'a, 'm> {
    pub fn new(knowledge: Knowledge<'a, 'm>, request: &'a Request) -> Self {
        Self { meter: knowledge.budget().meter(), knowledge, request, listings: FxHashMap::default(), listed_bytes: 0 }
    }

    /// The safe node that the output of this rank leads to, if there are that many.
    pub fn end(&mut self, node: NodeId, signal: Signal, rank: usize) -> Result<Option<NodeId>, Limit> {
        self.meter.budget().spend(5)?;
        if let Some(listing) = self.listings.get(&(node, signal))
            && (rank < listing.ends.len() || listing.is_complete)
        {
            return Ok(listing.ends.get(rank).copied());
        }
        // Doubling keeps the repeated searches within a constant factor of the last.
        let wanted = 2 * rank + 1;
        let search = self.search(node, signal, wanted)?;
        let ends: Vec<NodeId> = search.found.iter().map(|&prefix| search.prefixes[prefix].node).collect();
        let end = ends.get(rank).copied();
        self.listed_bytes += bytes_of(&ends);
        if let Some(earlier) = self.listings.insert((node, signal), Listing { is_complete: ends.len() < wanted, ends })
        {
            self.listed_bytes -= bytes_of(&earlier.ends);
        }
        self.meter.track(self.listed_bytes + self.listings.capacity() * (32 + size_of::<Listing>()))?;
        Ok(end)
    }

    /// The output of a rank that has an end.
    pub fn word(&mut self, node: NodeId, signal: Signal, rank: usize) -> Result<Vec<Signal>, Limit> {
        let search = self.search(node, signal, rank + 1)?;
        let (mut word, mut prefix) = (Vec::new(), search.found[rank]);
        while let Some((before, signal)) = search.prefixes[prefix].last {
            word.push(signal);
            prefix = before;
        }
        word.reverse();
        Ok(word)
    }

    /// Goes on until it has at least the number of outputs wanted, or all.
    fn search(&mut self, node: NodeId, signal: Signal, wanted: usize) -> Result<WordSearch, Limit> {
        let Request { means, at_most, may_erase, .. } = *self.request;
        // The intruder knows its own inputs, so an edit must show them.
        let means =
            if means == Means::Editing && self.request.inputs.contains(signal) { Means::Insertion } else { means };
        let empty = Prefix { node, stage: Stage::Incomplete, length: 0, last: None };
        let mut search = WordSearch {
            prefixes: vec![empty],
            seen: FxHashSet::from_iter([(node, Stage::Incomplete)]),
            found: Vec::new(),
        };
        let mut next = 0;
        while search.found.len() < wanted
            && let Some(&prefix) = search.prefixes.get(next)
            && at_most.is_none_or(|most| prefix.length < most)
        {
            self.meter.budget().spend(20)?;
            if prefix.stage != Stage::Complete
                && let Some(end) = self.knowledge.step(prefix.node, signal)?
            {
                self.extend(&mut search, next, signal, end, Stage::Complete);
            }
            // Erasing comes after the real signal itself, and before every other word.
            if next == 0 && means == Means::Editing && may_erase && search.seen.insert((node, Stage::Complete)) {
                search.found.push(0);
            }
            let usable = match (means, prefix.stage) {
                (Means::Insertion, Stage::Complete) => None,
                (Means::ExtendedInsertion, Stage::Complete) => Some(&self.request.after),
                _ => Some(&self.request.before),
            };
            if let Some(usable) = usable {
                // `Replaced` is used only where it allows more than `Complete`, since it can list a node twice.
                let is_last = at_most == Some(prefix.length + 1);
                let stage = match (means, prefix.stage) {
                    (Means::Editing, _) if is_last || usable.contains(signal) => Stage::Complete,
                    (Means::Editing, Stage::Incomplete) => Stage::Replaced,
                    (_, same) => same,
                };
                self.knowledge.explore(prefix.node)?;
                self.meter.budget().spend(2 * self.knowledge.edges(prefix.node).len() as u64)?;
                for &(other, end) in self.knowledge.edges(prefix.node).iter().filter(|edge| usable.contains(edge.0)) {
                    self.extend(&mut search, next, other, end, stage);
                }
            }
            next += 1;
        }
        Ok(search)
    }

    /// Only an extended insertion may pass through a revealing node, and none may end in one.
    fn extend(&self, search: &mut WordSearch, before: usize, signal: Signal, node: NodeId, stage: Stage) {
        let is_safe = !self.knowledge.is_revealing(node);
        if (is_safe || self.request.means == Means::ExtendedInsertion) && search.seen.insert((node, stage)) {
            if is_safe && stage != Stage::Incomplete {
                search.found.push(search.prefixes.len());
            }
            let length = search.prefixes[before].length + 1;
            search.prefixes.push(Prefix { node, stage, length, last: Some((before, signal)) });
        }
    }
}
