//! A store of diagrams, and the operations on them. Each fails when a limit is reached.

use std::cell::{Cell, RefCell};
use std::cmp::Reverse;
use std::collections::VecDeque;

use super::bdd::Bdd;
use super::fixpoint::{Fixpoint, Pass, Schedule, Step};
use super::listing::Listing;
use super::nodes::{BOTTOM, FALSE, Level, NodeId, TRUE};
use super::relation::{Direction, Relation};
use super::store::Store;
use crate::base::budget::{Budget, Limit};
use crate::base::threads;

pub struct Diagrams {
    store: RefCell<Store>,
    budget: Budget,
    /// The stack that the deepest recursion may need, in bytes.
    stack: usize,
    next_key: Cell<u32>,
}

/// The frames of the deepest recursion, for one level. A build without optimisation has far larger ones.
const STACK_PER_LEVEL: usize = if cfg!(debug_assertions) { 2048 } else { 384 };

impl Diagrams {
    pub fn new(levels: Level, budget: &Budget) -> Result<Self, Limit> {
        budget.check()?;
        let stack = (64 << 10) + levels as usize * STACK_PER_LEVEL;
        Ok(Self { store: RefCell::new(Store::new(budget)), budget: budget.clone(), stack, next_key: Cell::new(0) })
    }

    pub fn budget(&self) -> &Budget {
        &self.budget
    }

    /// The levels of a fair sample of the nodes.
    pub fn sample_levels(&self) -> Vec<Level> {
        self.store.borrow().nodes.sample_levels()
    }

    /// Charges for work that is done outside the diagrams, in steps of some 30 ns.
    pub fn spend(&self, steps: usize) -> Result<(), Limit> {
        self.run(|store| _ = store.count(steps as u64))
    }

    /// Finds a stack that is deep enough once, instead of for each of many operations.
    pub fn with_stack<T>(&self, work: impl FnOnce() -> T) -> T {
        threads::with_stack(self.stack_bytes(), work)
    }

    /// What a caller should have, so that no operation needs a stack of its own.
    pub fn stack_bytes(&self) -> usize {
        const FOR_THE_CALLER: usize = 1 << 20;
        self.stack + FOR_THE_CALLER
    }

    fn run<T>(&self, operation: impl Fn(&mut Store) -> T) -> Result<T, Limit> {
        threads::with_stack(self.stack, || self.store.borrow_mut().run(operation))
    }

    fn build(&self, operation: impl Fn(&mut Store) -> NodeId) -> Result<Bdd, Limit> {
        let node = self.run(operation)?;
        Ok(self.store.borrow_mut().handle(node))
    }

    pub fn constant(&self, truth: bool) -> Bdd {
        Bdd { node: if truth { TRUE } else { FALSE }, level: BOTTOM, _root: None }
    }

    pub fn literal(&self, level: Level, truth: bool) -> Result<Bdd, Limit> {
        self.cube(vec![(level, truth)])
    }

    /// Holds where each of these levels, which are distinct, has its value.
    pub fn cube(&self, mut literals: Vec<(Level, bool)>) -> Result<Bdd, Limit> {
        literals.sort_unstable();
        self.build(|store| {
            store.count(literals.len() as u64);
            literals.iter().rev().fold(TRUE, |rest, &(level, truth)| {
                store.branch(level, if truth { [FALSE, rest] } else { [rest, FALSE] })
            })
        })
    }

    /// Holds where the levels, which are sorted, spell one of the rows, most significant bit first.
    pub fn table(&self, levels: &[Level], mut rows: Vec<u64>) -> Result<Bdd, Limit> {
        rows.sort_unstable();
        self.build(|store| store.table(levels, &rows))
    }

    pub fn not(&self, operand: &Bdd) -> Result<Bdd, Limit> {
        self.and_not(&self.constant(true), operand)
    }

    pub fn and(&self, first: &Bdd, second: &Bdd) -> Result<Bdd, Limit> {
        self.build(|store| store.and(first.node, second.node))
    }

    pub fn or(&self, first: &Bdd, second: &Bdd) -> Result<Bdd, Limit> {
        self.build(|store| store.or(first.node, second.node))
    }

    pub fn and_not(&self, first: &Bdd, second: &Bdd) -> Result<Bdd, Limit> {
        self.build(|store| store.and_not(first.node, second.node))
    }

    pub fn xor(&self, first: &Bdd, second: &Bdd) -> Result<Bdd, Limit> {
        self.build(|store| store.xor(first.node, second.node))
    }

    pub fn same(&self, first: &Bdd, second: &Bdd) -> Result<Bdd, Limit> {
        self.choose(first, second, &self.not(second)?)
    }

    pub fn choose(&self, condition: &Bdd, then: &Bdd, otherwise: &Bdd) -> Result<Bdd, Limit> {
        self.build(|store| store.choose(condition.node, then.node, otherwise.node))
    }

    pub fn all(&self, operands: Vec<Bdd>) -> Result<Bdd, Limit> {
        self.fold_upwards(operands, true, Self::and)
    }

    pub fn any(&self, operands: Vec<Bdd>) -> Result<Bdd, Limit> {
        self.fold_upwards(operands, false, Self::or)
    }

    /// Joins neighbours in the order, in rounds, so that the large result is not rebuilt for each operand.
    fn fold_upwards(
        &self,
        mut operands: Vec<Bdd>,
        neutral: bool,
        join: fn(&Self, &Bdd, &Bdd) -> Result<Bdd, Limit>,
    ) -> Result<Bdd, Limit> {
        operands.sort_by_key(|operand| Reverse(operand.top()));
        let joined = join_in_rounds(operands, |first, second| join(self, first, second))?;
        Ok(joined.unwrap_or_else(|| self.constant(neutral)))
    }

    /// Quantifies the levels of the cube away.
    pub fn exists(&self, operand: &Bdd, cube: &Bdd) -> Result<Bdd, Limit> {
        self.and_exists(operand, &self.constant(true), cube)
    }

    pub fn and_exists(&self, first: &Bdd, second: &Bdd, cube: &Bdd) -> Result<Bdd, Limit> {
        self.build(|store| store.and_exists(first.node, second.node, cube.node))
    }

    /// What is left of the function once some levels have values.
    pub fn assign(&self, operand: &Bdd, value: impl Fn(Level) -> Option<bool>) -> Result<Bdd, Limit> {
        self.build(|store| store.assign(operand.node, &value, &mut Default::default()))
    }

    /// Puts a variable in the place of each variable down to `last`, and negates it if `literal` says so.
    pub fn substitute(
        &self,
        operand: &Bdd,
        last: Level,
        literal: impl Fn(Level) -> (Level, bool),
    ) -> Result<Bdd, Limit> {
        self.build(|store| store.substitute(operand.node, last, &literal, &mut Default::default()))
    }

    /// The same function of other variables. It takes linear time if they come in the same order.
    pub fn relabel(&self, operand: &Bdd, new_level: impl Fn(Level) -> Level) -> Result<Bdd, Limit> {
        self.substitute(operand, BOTTOM - 1, |level| (new_level(level), false))
    }

    /// The same function of the variables that are `by` levels further down.
    pub fn shift(&self, operand: &Bdd, by: i32) -> Result<Bdd, Limit> {
        self.relabel(operand, |level| level.strict_add_signed(by))
    }

    /// Where one of the relations leads from the set, in this direction.
    pub fn image(&self, set: &Bdd, relations: &[Relation], direction: Direction) -> Result<Bdd, Limit> {
        self.build(|store| store.image(set.node, relations, direction))
    }

    /// Joins relations that write the same bits, for as long as a join is no larger than its two parts. Each result
    /// comes with the positions of its relations.
    pub fn merge(&self, relations: &[Relation]) -> Result<Vec<(Relation, Vec<usize>)>, Limit> {
        let size = |pairs: &Bdd| Ok::<_, Limit>(self.listing(pairs)?.inner().len());
        let mut merged = Vec::new();
        for group in Relation::by_written(relations) {
            let written = &relations[group[0]].written;
            let mut waiting: VecDeque<_> =
                group.into_iter().map(|it| (relations[it].pairs.clone(), vec![it])).collect();
            while let Some((pairs, positions)) = waiting.pop_front() {
                if let Some((other, others)) = waiting.front()
                    && let both = self.or(&pairs, other)?
                    && size(&both)? <= size(&pairs)? + size(other)?
                {
                    waiting[0] = (both, [&positions[..], others].concat());
                    waiting.rotate_left(1);
                } else {
                    merged.push((Relation { pairs, written: written.clone() }, positions));
                }
            }
        }
        Ok(merged)
    }

    pub fn schedule(&self, steps: Vec<Step>) -> Result<Schedule, Limit> {
        let first_key = self.next_key.get();
        let keys = u32::try_from(2 * steps.len()).ok();
        self.next_key.set(keys.and_then(|keys| first_key.checked_add(keys)).ok_or(Limit::Memory)?);
        Ok(Schedule::new(steps, first_key))
    }

    /// Where any one step leads from the set.
    pub fn any_step(&self, set: &Bdd, schedule: &Schedule, direction: Direction) -> Result<Bdd, Limit> {
        self.build(|store| Pass { store, schedule, direction }.any_step(set.node, 0))
    }

    /// The set, which is a part of `within`, and where any number of steps in `within` lead from it.
    pub fn closure(&self, set: &Bdd, schedule: &Schedule, direction: Direction, within: &Bdd) -> Result<Bdd, Limit> {
        self.saturate(Fixpoint::Closure, set, schedule, direction, within)
    }

    /// The largest simulation among the pairs: whenever the first state of a pair can take a step
    /// in this direction to a state in `matched`, the second can take it too, to a pair that is kept.
    pub fn simulation(&self, pairs: &Bdd, steps: &Schedule, direction: Direction, matched: &Bdd) -> Result<Bdd, Limit> {
        self.saturate(Fixpoint::Refinement, pairs, steps, direction, matched)
    }

    fn saturate(
        &self,
        kind: Fixpoint,
        set: &Bdd,
        schedule: &Schedule,
        direction: Direction,
        bound: &Bdd,
    ) -> Result<Bdd, Limit> {
        self.build(|store| Pass { store, schedule, direction }.saturate(kind, set.node, bound.node, 0))
    }

    /// The steps that can be taken from some state of the set, as sorted indices into those that were scheduled.
    pub fn enabled(&self, set: &Bdd, schedule: &Schedule) -> Result<Vec<usize>, Limit> {
        self.run(|store| Pass { store, schedule, direction: Direction::Forward }.enabled(set.node))
    }

    /// The levels that it depends on, sorted.
    pub fn support(&self, bdd: &Bdd) -> Result<Vec<Level>, Limit> {
        let listing = self.listing(bdd)?;
        let mut levels: Vec<Level> = listing.inner().map(|node| listing.level(node)).collect();
        levels.sort_unstable();
        levels.dedup();
        Ok(levels)
    }

    pub fn listing(&self, bdd: &Bdd) -> Result<Listing, Limit> {
        self.run(|store| Listing::of(store, bdd.node))
    }
}

/// Applies an associative operation as a balanced tree. `None` if there are no items.
pub fn join_in_rounds<T>(
    mut items: Vec<T>,
    mut join: impl FnMut(&T, &T) -> Result<T, Limit>,
) -> Result<Option<T>, Limit> {
    while items.len() > 1 {
        let odd_one = if items.len() % 2 == 1 { items.pop() } else { None };
        items = items.chunks(2).map(|pair| join(&pair[0], &pair[1])).collect::<Result<_, _>>()?;
        items.extend(odd_one);
    }
    Ok(items.pop())
}
