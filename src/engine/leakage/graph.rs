//! The beliefs that the intruder may come to, and how each offer leads from one to the next.
//!
//! A belief has a *score* for each kind of entropy, and the intruder wants it high. For min-entropy it is the greatest
//! peak, and for Shannon's it is minus the entropy of the rows. A belief's *value* is the best final score that can be
//! expected from it.

use std::hash::BuildHasher;
use std::ops::Range;

use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::channel::{Channel, Reply};
use super::number::Real;
use super::row::{GuessId, Row, Scaled, entropy};
use super::start::Start;
use super::states::Offer;
use super::symmetry::{Symmetry, symmetries};
use crate::base::budget::{Limit, Meter, bytes_of};
use crate::base::id::id;
use crate::base::interner::Interner;
use crate::model::Entropy;

id!(RowsId);

/// Stands for every belief that has one row and nothing left to draw.
const FINISHED: usize = 0;
/// The moment before the intruder is told what is released.
pub const ROOT: usize = 1;

pub struct BeliefGraph<'a> {
    pub channel: Channel<'a>,
    pub beliefs: Vec<Belief>,
    symmetries: Vec<Symmetry>,
    rows: Interner<RowsId, Row>,
    numbers: FxHashMap<(RowsId, Option<u64>), u32>,
    choices: Vec<Choice>,
    edges: Vec<Edge>,
    meter: Meter,
}

pub struct Belief {
    rows: RowsId,
    signals_left: Option<u64>,
    /// The belief from which it was first reached.
    parent: u32,
    /// `None` until it is expanded. An offer that changes nothing is no choice.
    choices: Option<Range<u32>>,
    /// For each kind of entropy: its score, and the score if it revealed its row and all that is undrawn.
    scores: [Real; 2],
    ceilings: [Real; 2],
}

#[derive(Clone)]
pub struct Choice {
    pub added_entropy: Real,
    edges: Range<u32>,
}

pub struct Edge {
    pub target: usize,
    pub is_signal: bool,
    pub chance: Real,
    /// As in [`Scaled`]. It is 1 on a cycle, where rows neither split nor merge.
    pub scale: Real,
}

impl Belief {
    pub fn score(&self, entropy: Entropy) -> Real {
        self.scores[entropy as usize]
    }

    pub fn ceiling(&self, entropy: Entropy) -> Real {
        self.ceilings[entropy as usize]
    }

    pub fn is_expanded(&self) -> bool {
        self.choices.is_some()
    }
}

impl Edge {
    /// What the edge adds to its source's value, given its target's.
    #[inline]
    pub fn worth(&self, entropy: Entropy, value: Real) -> Real {
        self.chance * if entropy == Entropy::Min { self.scale * value } else { value }
    }
}

impl Choice {
    /// What it adds to a value besides its edges.
    pub fn bonus(&self, entropy: Entropy) -> Real {
        if entropy == Entropy::Shannon { self.added_entropy } else { Real::ZERO }
    }
}

impl<'a> BeliefGraph<'a> {
    pub fn new(channel: Channel<'a>, starts: &[Start], horizon: Option<u64>) -> Result<Self, Limit> {
        let scores = [Real::ONE, Real::ZERO];
        let finished = || Belief {
            rows: RowsId::default(),
            signals_left: None,
            parent: 0,
            choices: Some(0..0),
            scores,
            ceilings: scores,
        };
        let mut graph = Self {
            symmetries: symmetries(&channel.states, channel.budget())?,
            meter: channel.budget().meter(),
            channel,
            beliefs: vec![finished(), finished()],
            rows: Interner::default(),
            numbers: FxHashMap::default(),
            choices: Vec::new(),
            edges: Vec::new(),
        };
        for start in starts {
            graph.add_edge(ROOT, &start.belief, false, horizon)?;
        }
        let choice = Choice { added_entropy: Real::ZERO, edges: 0..graph.edges.len() as u32 };
        let scores = [Entropy::Min, Entropy::Shannon].map(|entropy| graph.immediate_worth(&choice, entropy));
        graph.beliefs[ROOT] = Belief { choices: Some(0..1), scores, ..finished() };
        graph.choices.push(choice);
        Ok(graph)
    }

    pub fn choices(&self, belief: usize) -> &[Choice] {
        self.beliefs[belief]
            .choices
            .as_ref()
            .map_or(&[], |range| &self.choices[range.start as usize..range.end as usize])
    }

    pub fn edges(&self, choice: &Choice) -> &[Edge] {
        &self.edges[choice.edges.start as usize..choice.edges.end as usize]
    }

    /// The edges of all the belief's choices.
    pub fn edges_from(&self, belief: usize) -> impl Iterator<Item = &Edge> {
        self.choices(belief).iter().flat_map(|choice| self.edges(choice))
    }

    /// The value of the choice, given that of each edge's target.
    pub fn worth(&self, choice: &Choice, entropy: Entropy, value: impl Fn(&Edge) -> Real) -> Real {
        choice.bonus(entropy) + self.edges(choice).iter().map(|edge| edge.worth(entropy, value(edge))).sum()
    }

    /// Its value if nothing came after it.
    pub fn immediate_worth(&self, choice: &Choice, entropy: Entropy) -> Real {
        self.worth(choice, entropy, |edge| self.beliefs[edge.target].score(entropy))
    }

    pub fn offers_at(&self, belief: usize) -> Vec<Offer> {
        self.channel.offers_to(self.rows.get(self.beliefs[belief].rows))
    }

    pub fn expand(&mut self, belief: usize) -> Result<(), Limit> {
        if self.beliefs[belief].is_expanded() {
            return Ok(());
        }
        let (rows, first) = (self.rows.get(self.beliefs[belief].rows).to_vec(), self.choices.len() as u32);
        for offer in self.offers_at(belief) {
            if let Some((choice, _)) = self.choose(belief, &rows, offer)? {
                self.choices.push(choice);
            }
        }
        self.beliefs[belief].choices = Some(first..self.choices.len() as u32);
        self.channel.budget().count_sets(1);
        Ok(())
    }

    /// Makes the offer to these rows, which are the belief's up to a renaming. `None` if that changes nothing.
    pub fn choose(&mut self, belief: usize, rows: &[Row], offer: Offer) -> Result<Option<(Choice, Reply)>, Limit> {
        let (reply, first) = (self.channel.reply(rows, offer)?, self.edges.len());
        for (sight, next) in &reply.outcomes {
            let signals_left = self.beliefs[belief].signals_left.map(|left| left - u64::from(sight.is_some()));
            self.add_edge(belief, next, sight.is_some(), signals_left)?;
        }
        if self.edges[first..].iter().all(|edge| edge.target == belief) {
            self.edges.truncate(first);
            return Ok(None);
        }
        Ok(Some((Choice { added_entropy: reply.added_entropy, edges: first as u32..self.edges.len() as u32 }, reply)))
    }

    fn add_edge(
        &mut self,
        source: usize,
        next: &Scaled,
        is_signal: bool,
        signals_left: Option<u64>,
    ) -> Result<(), Limit> {
        let target = self.number(&next.rows, signals_left, source)?;
        self.edges.push(Edge { target, is_signal, chance: next.chance, scale: next.scale });
        let numbers = self.numbers.capacity() * size_of::<((RowsId, Option<u64>), u32)>();
        let lists = bytes_of(&self.beliefs) + bytes_of(&self.choices) + bytes_of(&self.edges);
        self.meter.track(self.rows.bytes() + numbers + lists)
    }

    fn number(&mut self, rows: &[Row], signals_left: Option<u64>, parent: usize) -> Result<usize, Limit> {
        self.channel.budget().spend(20 + 4 * rows.len() as u64)?;
        if let [only] = rows
            && (signals_left == Some(0) || self.channel.undrawn(only)?.is_empty())
        {
            return Ok(FINISHED);
        }
        let mut rows: Vec<Row> = rows.iter().map(|&row| Row { guess: GuessId::default(), ..row }).collect();
        for symmetry in &self.symmetries {
            symmetry.normalise(&mut rows, &mut self.channel)?;
        }
        let id = self.rows.intern(&rows);
        if let Some(&known) = self.numbers.get(&(id, signals_left)) {
            return Ok(known as usize);
        }
        let scores = [rows.iter().map(|row| row.peak.real).max().unwrap_or_default(), -entropy(&rows)];
        let (choices, ceilings) =
            if signals_left == Some(0) { (Some(0..0), scores) } else { (None, self.ceilings(&rows)?) };
        self.numbers.insert((id, signals_left), self.beliefs.len() as u32);
        self.beliefs.push(Belief { rows: id, signals_left, parent: parent as u32, choices, scores, ceilings });
        Ok(self.beliefs.len() - 1)
    }

    fn ceilings(&self, rows: &[Row]) -> Result<[Real; 2], Limit> {
        let mut ceilings = [Real::ZERO; 2];
        for row in rows {
            let (mut peak, mut bits) = (row.peak.real, 0.0);
            for draw in self.channel.undrawn(row)? {
                (peak, bits) = (peak / draw.greatest.real, bits + draw.entropy);
            }
            ceilings[Entropy::Min as usize] += peak;
            ceilings[Entropy::Shannon as usize] += row.mass.real * Real::new(bits);
        }
        Ok(ceilings)
    }

    /// Whether two beliefs on the way to this one have the same states with other chances. The signals between them
    /// can then be repeated without end, and are likely to give a new belief each time.
    pub fn comes_round(&self, mut belief: usize) -> bool {
        let mut seen = FxHashSet::default();
        while belief > ROOT {
            let rows = self.rows.get(self.beliefs[belief].rows);
            let entries = rows.iter().flat_map(|row| self.channel.shapes.get(row.shape));
            let mut states: Vec<_> = entries.map(|entry| entry.state).collect();
            states.sort_unstable();
            if !seen.insert(FxBuildHasher.hash_one(states)) {
                return true;
            }
            belief = self.beliefs[belief].parent as usize;
        }
        false
    }
}
