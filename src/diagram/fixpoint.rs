//! Many steps applied to one diagram, each at the depth where it starts.
//!
//! A step leaves the levels above its top alone, so it can be applied to each node at that depth
//! instead of the root. One pass then serves thousands of steps. Fixpoints use *saturation*: a node
//! is brought to its fixpoint under all deeper steps before a step of its own level is tried.
//! Steps are monotone, so the order in which they are applied does not change the result.

use rustc_hash::FxHashSet;

use super::bdd::{BOTTOM, Level};
use super::cache::Operation;
use super::relation::{Direction, Relation};
use super::session::{Node, Session};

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

    fn top(&self) -> Level {
        self.first.iter().chain(self.second.iter().flatten()).map(Relation::top).min().unwrap_or(BOTTOM)
    }
}

/// Steps in the order of their top levels.
pub struct Schedule {
    entries: Vec<Entry>,
    /// The cache knows the steps from each entry on, in each direction, by a number from this one up.
    first_key: u32,
}

struct Entry {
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
        let entry = |(position, step): (usize, Step)| Entry { top: step.top(), step, position, end: 0 };
        let mut entries: Vec<Entry> = steps.into_iter().enumerate().map(entry).collect();
        entries.sort_by_key(|entry| entry.top);
        for index in 0..entries.len() {
            entries[index].end = entries.partition_point(|entry| entry.top <= entries[index].top);
        }
        Self { entries, first_key }
    }

    pub fn is_empty(&self) -> bool {
        self.entries.is_empty()
    }
}

/// One pass over a diagram. Its methods take the index of the first step that is still to be applied.
pub struct Pass<'a, 'm, 'id> {
    pub session: &'a Session<'m, 'id>,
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

impl<'m, 'id> Pass<'_, 'm, 'id> {
    fn key(&self, from: usize) -> u32 {
        self.schedule.first_key + 2 * from as u32 + self.direction as u32
    }

    fn take(&self, step: &Step, set: Node<'m, 'id>) -> Node<'m, 'id> {
        let moved = self.session.image(set, &step.first, self.direction);
        step.second.as_ref().map_or(moved, |second| self.session.image(moved, second, self.direction))
    }

    /// Where any one step leads.
    pub fn any_step(&self, set: Node<'m, 'id>, from: usize) -> Node<'m, 'id> {
        let session = self.session;
        let Some(entry) = self.schedule.entries.get(from).filter(|_| set != session.none) else { return session.none };
        if let Some(known) = session.recall(Operation::AnyStep, &[set], self.key(from)) {
            return known;
        }
        let level = session.level(set);
        let result = if level < entry.top {
            let [low, high] = session.cofactors(set, level);
            session.branch(level, [self.any_step(low, from), self.any_step(high, from)])
        } else {
            let mut result = self.any_step(set, entry.end);
            for own in &self.schedule.entries[from..entry.end] {
                result = session.or(result, self.take(&own.step, set));
            }
            result
        };
        session.remember(Operation::AnyStep, &[set], self.key(from), result);
        result
    }

    pub fn saturate(&self, kind: Fixpoint, set: Node<'m, 'id>, bound: Node<'m, 'id>, from: usize) -> Node<'m, 'id> {
        let session = self.session;
        let (operation, is_settled) = match kind {
            Fixpoint::Closure => (Operation::Closure, set == bound),
            Fixpoint::Refinement => (Operation::Refinement, false),
        };
        if is_settled || set == session.none || bound == session.none || from == self.schedule.entries.len() {
            return set;
        }
        if let Some(known) = session.recall(operation, &[set, bound], self.key(from)) {
            return known;
        }
        let level = session.level(set).min(session.level(bound));
        let result = if level < self.schedule.entries[from].top {
            let (sets, bounds) = (session.cofactors(set, level), session.cofactors(bound, level));
            let low = self.saturate(kind, sets[0], bounds[0], from);
            session.branch(level, [low, self.saturate(kind, sets[1], bounds[1], from)])
        } else {
            self.saturate_level(kind, set, bound, from)
        };
        session.remember(operation, &[set, bound], self.key(from), result);
        if result != set {
            session.remember(operation, &[result, bound], self.key(from), result);
        }
        result
    }

    fn saturate_level(
        &self,
        kind: Fixpoint,
        mut set: Node<'m, 'id>,
        bound: Node<'m, 'id>,
        from: usize,
    ) -> Node<'m, 'id> {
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
            if set == before || !self.session.count(1) {
                return set;
            }
            is_reversed = !is_reversed;
        }
    }

    fn apply(&self, kind: Fixpoint, step: &Step, set: Node<'m, 'id>, bound: Node<'m, 'id>) -> Node<'m, 'id> {
        let session = self.session;
        match kind {
            Fixpoint::Closure => session.or(set, session.and(self.take(step, set), bound)),
            Fixpoint::Refinement => {
                let back = self.direction.reversed();
                let answered = step.second.as_ref().map_or(set, |second| session.image(set, second, back));
                session.and_not(set, session.image(session.and_not(bound, answered), &step.first, back))
            }
        }
    }

    /// The positions of the steps that can be taken somewhere in the set, sorted.
    pub fn enabled(&self, set: Node<'m, 'id>) -> Vec<usize> {
        let (session, entries) = (self.session, &self.schedule.entries);
        let (mut is_enabled, mut visited) = (vec![false; entries.len()], FxHashSet::default());
        let mut waiting = vec![(set, 0)];
        while let Some((node, from)) = waiting.pop() {
            if node == session.none || from == entries.len() || !visited.insert((node, from)) || !session.count(1) {
                continue;
            }
            let level = session.level(node);
            if level < entries[from].top {
                waiting.extend(session.cofactors(node, level).map(|child| (child, from)));
                continue;
            }
            for entry in &entries[from..entries[from].end] {
                if !is_enabled[entry.position] {
                    is_enabled[entry.position] = self.take(&entry.step, node) != session.none;
                }
            }
            waiting.push((node, entries[from].end));
        }
        (0..entries.len()).filter(|&position| is_enabled[position]).collect()
    }
}
