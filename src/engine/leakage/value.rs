//! The values of the beliefs in a [graph](super::graph), from the last to the first.
//!
//! Where beliefs repeat, one strategy at a time is solved exactly and then improved, until none is better.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::chain::{Edges, Target, remove_cycles};
use super::graph::{BeliefGraph, Choice, Edge, ROOT};
use super::number::Real;
use crate::base::budget::Limit;
use crate::base::rows::Rows;
use crate::base::strong_components::strong_components;
use crate::model::Entropy;

/// Values that are closer than this, as a share of their size, differ only by rounding.
const NOISE: f64 = 1e-12;

/// What is assumed of a belief that has not been expanded.
#[derive(Clone, Copy)]
pub enum Assuming {
    NothingMore,
    Everything,
}

pub struct Valuer<'g> {
    pub graph: &'g BeliefGraph<'g>,
    pub entropy: Entropy,
    pub assuming: Assuming,
}

/// The graph's strongly connected components, by the edges that pass the test.
pub fn components(graph: &BeliefGraph, counts: fn(&Edge) -> bool) -> Result<Rows<u32>, Limit> {
    let targets = |belief| graph.edges_from(belief).filter(|edge| counts(edge)).map(|edge| edge.target);
    strong_components(graph.beliefs.len(), targets, graph.channel.budget())
}

/// Whether two values differ only by rounding. A Shannon value is a difference of entropies, so it is noisy near 0.
pub fn are_alike(first: Real, second: Real, entropy: Entropy) -> bool {
    let size = if entropy == Entropy::Shannon { first.abs() + Real::ONE } else { first };
    (first - second).abs() <= size * Real::new(NOISE)
}

impl Valuer<'_> {
    /// The value of each belief.
    pub fn values(&self, components: &Rows<u32>) -> Result<Vec<Real>, Limit> {
        let mut values = vec![Real::ZERO; self.graph.beliefs.len()];
        for component in 0..components.len() {
            let members = components.row(component);
            let first = members[0] as usize;
            if members.len() > 1 || self.graph.edges_from(first).any(|edge| edge.target == first) {
                self.solve_cycles(members, &mut values)?;
            } else {
                values[first] = self.best(first, |edge| values[edge.target])?;
            }
        }
        Ok(values)
    }

    /// Gives the value of the root after 1 signal, after 2, and so on. `order` has the silent edges' components.
    pub fn growth<'v>(&'v self, order: &'v Rows<u32>) -> impl FnMut() -> Result<Real, Limit> + 'v {
        let mut values: Vec<Real> = self.graph.beliefs.iter().map(|belief| belief.score(self.entropy)).collect();
        move || {
            let earlier = values.clone();
            for &belief in order.items() {
                let value = |edge: &Edge| if edge.is_signal { earlier[edge.target] } else { values[edge.target] };
                values[belief as usize] = self.best(belief as usize, value)?;
            }
            Ok(values[ROOT])
        }
    }

    fn best(&self, belief: usize, value: impl Fn(&Edge) -> Real) -> Result<Real, Limit> {
        let own = &self.graph.beliefs[belief];
        let mut best = match self.assuming {
            Assuming::Everything if !own.is_expanded() => own.ceiling(self.entropy),
            _ => own.score(self.entropy),
        };
        for choice in self.graph.choices(belief) {
            self.graph.channel.budget().spend(2 + self.graph.edges(choice).len() as u64)?;
            best = best.max(self.graph.worth(choice, self.entropy, &value));
        }
        Ok(best)
    }

    fn solve_cycles(&self, members: &[u32], values: &mut [Real]) -> Result<(), Limit> {
        let mut members = members.to_vec();
        members.sort_unstable();
        let mut options: Vec<Vec<Move>> = Vec::new();
        for &member in &members {
            options
                .push(self.graph.choices(member as usize).iter().map(|it| self.within(it, &members, values)).collect());
        }
        let mut strategy: Vec<&Move> = options.iter().map(|own| &own[0]).collect();
        let mut best = self.evaluate(&members, &strategy)?;
        while options.iter().any(|own| own.len() > 1) {
            for (index, own) in options.iter().enumerate() {
                self.graph.channel.budget().spend(20 * own.len() as u64)?;
                let better = own.iter().map(|option| (self.advantage(option, best[index], &best), option));
                if let Some((_, option)) = better.filter(|&(gain, _)| gain > Real::ZERO).max_by_key(|&(gain, _)| gain) {
                    strategy[index] = option;
                }
            }
            if !self.raises(&members, &strategy, &mut best)? {
                match self.pursue_rare_gains(&members, &options, &strategy, &mut best)? {
                    Some(better) => strategy = better,
                    None => break,
                }
            }
        }
        for (&member, value) in members.iter().zip(best) {
            values[member as usize] = value;
        }
        Ok(())
    }

    /// Raises the values to those of the strategy, and says whether any rose by more than noise.
    fn raises(&self, members: &[u32], strategy: &[&Move], best: &mut [Real]) -> Result<bool, Limit> {
        let mut has_risen = false;
        for (old, new) in best.iter_mut().zip(self.evaluate(members, strategy)?) {
            has_risen |= new > *old && !are_alike(*old, new, self.entropy);
            *old = new.max(*old);
        }
        Ok(has_risen)
    }

    /// A gain can be too rare to show in its belief's value, so that no other belief is drawn there, and yet decide
    /// the figure if it is tried for ever. For each such gain this tries the strategy that keeps coming back to it.
    fn pursue_rare_gains<'o>(
        &self,
        members: &[u32],
        options: &'o [Vec<Move>],
        strategy: &[&'o Move],
        best: &mut [Real],
    ) -> Result<Option<Vec<&'o Move>>, Limit> {
        let mut free_moves_to = vec![Vec::new(); members.len()];
        for (source, own) in options.iter().enumerate() {
            let is_free = |option: &&Move| {
                are_alike(best[source], best[source] + self.advantage(option, best[source], best), self.entropy)
            };
            for option in own.iter().filter(is_free) {
                option.inside.iter().for_each(|&(target, _)| free_moves_to[target].push((source, option)));
            }
        }
        for goal in 0..members.len() {
            if self.advantage(strategy[goal], best[goal], best) <= Real::ZERO {
                continue;
            }
            // Each member takes the way to the goal on which it is least likely to leave the component.
            let (mut trial, mut risks) = (strategy.to_vec(), vec![None; members.len()]);
            let mut waiting = BinaryHeap::from([Reverse((Real::ZERO, goal))]);
            risks[goal] = Some(Real::ZERO);
            while let Some(Reverse((later_risk, target))) = waiting.pop() {
                for &(source, option) in &free_moves_to[target] {
                    let risk = later_risk + option.exit.map_or(Real::ZERO, |(chance, _)| chance);
                    if risks[source].is_none_or(|known| risk < known) {
                        (trial[source], risks[source]) = (option, Some(risk));
                        waiting.push(Reverse((risk, source)));
                    }
                }
            }
            if self.raises(members, &trial, best)? {
                return Ok(Some(trial));
            }
        }
        Ok(None)
    }

    fn within(&self, choice: &Choice, members: &[u32], values: &[Real]) -> Move {
        let (mut inside, mut chance, mut worth) = (Vec::new(), Real::ZERO, choice.bonus(self.entropy));
        for edge in self.graph.edges(choice) {
            match members.binary_search(&(edge.target as u32)) {
                Ok(index) => inside.push((index, edge.chance)),
                Err(_) => {
                    (chance, worth) = (chance + edge.chance, worth + edge.worth(self.entropy, values[edge.target]))
                }
            }
        }
        Move { inside, exit: (chance > Real::ZERO).then(|| (chance, worth / chance)) }
    }

    /// The value of each member under the strategy. Where it never leaves the component, nothing more is learnt.
    fn evaluate(&self, members: &[u32], strategy: &[&Move]) -> Result<Vec<Real>, Limit> {
        let mut chain = vec![Edges::new(); members.len()];
        for (index, (option, edges)) in strategy.iter().zip(&mut chain).enumerate() {
            self.graph.channel.budget().spend(30 + 20 * option.inside.len() as u64)?;
            for &(target, chance) in &option.inside {
                *edges.entry(Target::Node(target as u32)).or_default() += chance;
            }
            edges.extend(option.exit.map(|(chance, value)| (Target::Exit((index, value)), chance)));
        }
        let mut values: Vec<Real> =
            members.iter().map(|&it| self.graph.beliefs[it as usize].score(self.entropy)).collect();
        for index in remove_cycles(&mut chain, Real::ONE, self.graph.channel.budget())? {
            let worth = |(target, &chance): (&Target<(usize, Real)>, &Real)| match *target {
                Target::Node(target) => chance * values[target as usize],
                Target::Exit((_, value)) => chance * value,
            };
            if !chain[index as usize].is_empty() {
                values[index as usize] = chain[index as usize].iter().map(worth).sum();
            }
        }
        Ok(values)
    }

    /// How much more than `own` the move is worth. Each difference is cleared of noise before it is weighed, so that
    /// even the rarest way out of a cycle counts, and gains and losses that cancel out give 0.
    fn advantage(&self, option: &Move, own: Real, values: &[Real]) -> Real {
        let (mut gains, mut losses) = (Real::ZERO, Real::ZERO);
        for (chance, value) in option.inside.iter().map(|&(target, chance)| (chance, values[target])).chain(option.exit)
        {
            if !are_alike(own, value, self.entropy) {
                *(if value > own { &mut gains } else { &mut losses }) += chance * (value - own).abs();
            }
        }
        if gains.is_near(losses, 100.0 * NOISE) { Real::ZERO } else { gains - losses }
    }
}

/// A choice as its component sees it.
struct Move {
    /// The index of each member that it leads to, with the chance.
    inside: Vec<(usize, Real)>,
    /// The chance of leaving the component, and the value if it does.
    exit: Option<(Real, Real)>,
}
