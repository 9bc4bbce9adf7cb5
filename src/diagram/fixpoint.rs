//! Many steps applied to one diagram, each at the depth where it starts.
//!
//! A step leaves the levels above its top alone, so it can be applied to each node at that depth
//! instead of the root. One pass then serves thousands of steps. Fixpoints use *saturation*: a node
//! is brought to its fixpoint under all deeper steps before a step of its own level is tried.
//! Steps are monotone, so the order in which they are applied does not change the result.

use rustc_hash::FxHashSet;

use super::cache::{Key, Operation};
use super::nodes::{BOTTOM, FALSE, Level, NodeId};
use super::relation::{Direction, Relation};
use super::store::Store;

/// A move of one state, or of a pair of states that are held on different levels.
#[derive(Clone)]
pub struct Step {
    /// The state, or the first of the pair, takes one of these.
    pub first: Vec<Relation>,
    /// The second of the pair takes one of these. `None` if it stays or there is no pair.
    pub second: Option<Vec<Relation>>,
}

impl Step {
    pub fn single(relation: Relation) -> Self {
        Self { first: vec![relation], second: None }
    }

    pub fn relations(&self) -> impl Iterator<Item = &Relation> {
        self.first.iter().chain(self.second.iter().flatten())
    }

    pub fn writes_nothing(&self) -> bool {
        self.relations().all(|relation| relation.written.is_true())
    }

    pub fn top(&self) -> Level {
        self.relations().map(Relation::top).min().unwrap_or(BOTTOM)
    }
}

/// Steps in the order of their top levels.
pub struct Schedule {
    entries: Vec<ScheduledStep>,
    /// The cache knows the steps from each entry on, in each direction, by a number from this one up.
    first_key: u32,
}

struct ScheduledStep {
    step: Step,
    top: Level,
    /// Its place among the steps as they were given.
    position: usize,
    /// The first entry with a deeper top.
    end: usize,
}

impl Schedule {
    /// Uses up two keys for each step.
    pub(super) fn new(steps: Vec<Step>, first_key: u32) -> Self {
        let entry = |(position, step): (usize, Step)| ScheduledStep { top: step.top(), step, position, end: 0 };
        let mut entries: Vec<ScheduledStep> = steps.into_iter().enumerate().map(entry).collect();
        entries.sort_by_key(|entry| entry.top);
        for index in 0..entries.len() {
            entries[index].end = entries.partition_point(|entry| entry.top <= entries[index].top);
        }
        Self { entries, first_key }
    }
}

/// One pass over a diagram. Its methods take the index of the first step that is still to be applied.
pub struct Pass<'a> {
    pub store: &'a mut Store,
    pub schedule: &'a Schedule,
    pub direction: Direction,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Fixpoint {
    /// Adds what the steps lead to, as far as it is in the bound.
    Closure,
    /// Removes each pair whose first state has a move into the bound that the second cannot answer
    /// in such a way that the new pair is in the set too.
    Refinement,
}

impl Pass<'_> {
    fn key(&self, operation: Operation, set: NodeId, bound: NodeId, from: usize) -> Key {
        Key::new(operation, set, bound, self.schedule.first_key + 2 * from as u32 + self.direction as u32)
    }

    #[inline(always)]
    fn cached(&mut self, key: Key, compute: impl FnOnce(&mut Pass) -> NodeId) -> NodeId {
        let Self { schedule, direction, .. } = *self;
        self.store.cached(key, |store| compute(&mut Pass { store, schedule, direction }))
    }

    fn take(&mut self, step: &Step, set: NodeId) -> NodeId {
        let moved = self.store.image(set, &step.first, self.direction);
        step.second.as_ref().map_or(moved, |second| self.store.image(moved, second, self.direction))
    }

    /// Where any one step leads.
    pub fn any_step(&mut self, set: NodeId, from: usize) -> NodeId {
        let entries = &self.schedule.entries;
        let Some(entry) = entries.get(from).filter(|_| set != FALSE) else { return FALSE };
        self.cached(self.key(Operation::AnyStep, set, FALSE, from), |pass| {
            let level = pass.store.nodes.level(set);
            if level < entry.top {
                let [low, high] = pass.store.nodes.cofactors(set, level);
                let children = [pass.any_step(low, from), pass.any_step(high, from)];
                return pass.store.branch(level, children);
            }
            let mut result = pass.any_step(set, entry.end);
            for own in &entries[from..entry.end] {
                let image = pass.take(&own.step, set);
                result = pass.store.or(result, image);
            }
            result
        })
    }

    pub fn saturate(&mut self, kind: Fixpoint, set: NodeId, bound: NodeId, from: usize) -> NodeId {
        let (operation, is_settled) = match kind {
            Fixpoint::Closure => (Operation::Closure, set == bound),
            Fixpoint::Refinement => (Operation::Refinement, false),
        };
        if is_settled || set == FALSE || bound == FALSE || from == self.schedule.entries.len() {
            return set;
        }
        self.cached(self.key(operation, set, bound, from), |pass| {
            let nodes = &pass.store.nodes;
            let level = nodes.level(set).min(nodes.level(bound));
            let result = if level < pass.schedule.entries[from].top {
                let (sets, bounds) = (nodes.cofactors(set, level), nodes.cofactors(bound, level));
                let low = pass.saturate(kind, sets[0], bounds[0], from);
                let high = pass.saturate(kind, sets[1], bounds[1], from);
                pass.store.branch(level, [low, high])
            } else {
                pass.saturate_level(kind, set, bound, from)
            };
            if result != set {
                pass.store.remember(pass.key(operation, result, bound, from), result);
            }
            result
        })
    }

    fn saturate_level(&mut self, kind: Fixpoint, mut set: NodeId, bound: NodeId, from: usize) -> NodeId {
        let end = self.schedule.entries[from].end;
        let own = &self.schedule.entries[from..end];
        // Sweeps go to and fro, so that a chain of steps in either order needs few.
        let mut is_reversed = false;
        loop {
            set = self.saturate(kind, set, bound, end);
            let before = set;
            for index in 0..own.len() {
                let step = &own[if is_reversed { own.len() - 1 - index } else { index }].step;
                set = self.apply(kind, step, set, bound);
            }
            if set == before || !self.store.count(1) {
                return set;
            }
            is_reversed = !is_reversed;
        }
    }

    fn apply(&mut self, kind: Fixpoint, step: &Step, set: NodeId, bound: NodeId) -> NodeId {
        match kind {
            Fixpoint::Closure if step.writes_nothing() => set,
            Fixpoint::Closure => {
                let image = self.take(step, set);
                let image = self.store.and(image, bound);
                self.store.or(set, image)
            }
            Fixpoint::Refinement => {
                let (store, back) = (&mut *self.store, self.direction.reversed());
                let answered = step.second.as_ref().map_or(set, |second| store.image(set, second, back));
                let unanswered = store.and_not(bound, answered);
                let lost = store.image(unanswered, &step.first, back);
                store.and_not(set, lost)
            }
        }
    }

    /// The positions of the steps that can be taken somewhere in the set, sorted.
    pub fn enabled(&mut self, set: NodeId) -> Vec<usize> {
        let entries = &self.schedule.entries;
        let (mut is_enabled, mut visited) = (vec![false; entries.len()], FxHashSet::default());
        let mut waiting = vec![(set, 0)];
        while let Some((node, from)) = waiting.pop() {
            if node == FALSE || from == entries.len() || !visited.insert((node, from)) || !self.store.count(1) {
                continue;
            }
            let level = self.store.nodes.level(node);
            if level < entries[from].top {
                waiting.extend(self.store.nodes.cofactors(node, level).map(|child| (child, from)));
                continue;
            }
            for entry in &entries[from..entries[from].end] {
                if !is_enabled[entry.position] {
                    is_enabled[entry.position] = match &entry.step {
                        Step { first, second: None } => first.iter().any(|it| self.store.meets(node, it.pairs.node)),
                        step => self.take(step, node) != FALSE,
                    };
                }
            }
            waiting.push((node, entries[from].end));
        }
        (0..entries.len()).filter(|&position| is_enabled[position]).collect()
    }
}
