//! A store of diagrams, and the operations on them. Each fails when a limit is reached.

use std::cell::Cell;
use std::cmp::Reverse;

use oxidd_core::{Manager as _, ManagerRef as _};

use super::bdd::{Bdd, Level};
use super::cache::{Account, BYTES_PER_NODE, Cache, Halt, ManagerRef};
use super::fixpoint::{Fixpoint, Pass, Schedule, Step};
use super::listing::Listing;
use super::relation::{Direction, Relation};
use super::session::Session;
use crate::base::budget::{Budget, Limit};
use crate::base::threads;

pub struct Diagrams {
    manager: ManagerRef,
    none: Bdd,
    all: Bdd,
    /// The stack that the deepest recursion may need, in bytes.
    stack: usize,
    most_cache_entries: usize,
    /// Garbage is collected once there are so many nodes.
    next_collection: Cell<usize>,
    next_key: Cell<u32>,
}

const FIRST_CACHE_ENTRIES: usize = 1 << 12;
const FIRST_COLLECTION: usize = 1 << 17;
/// With less, the tenth of the store that is kept free would not cover OxiDD's lag in counting nodes.
const LEAST_CAPACITY: usize = 1 << 21;
const MOST_CAPACITY: usize = 1 << 29;
/// An empty hash table, its lock, and the level's name.
const BYTES_PER_LEVEL: usize = 80;
/// A recursion has at most two frames for a level that is in use.
const STACK_PER_LEVEL: usize = if cfg!(debug_assertions) { 2048 } else { 384 };

/// Whether so much address space can be had. OxiDD would abort if it cannot.
fn can_reserve(bytes: usize) -> bool {
    let mut trial = Vec::<u8>::new();
    let is_reserved = trial.try_reserve_exact(bytes).is_ok();
    std::hint::black_box(&trial);
    is_reserved
}

/// The nodes to reserve room for. The store cannot grow, but memory is touched only as it is used.
fn capacity(budget: &Budget) -> Result<usize, Limit> {
    const SLOT: usize = 16;
    // OxiDD starts a worker thread too, and `main` says why its stack matters.
    let worker_stack = if std::env::var_os("OXIDD_STACK_SIZE").is_some() { 0 } else { 1 << 30 };
    let mut nodes = (budget.most_bytes() / BYTES_PER_NODE).clamp(LEAST_CAPACITY, MOST_CAPACITY);
    while !can_reserve(nodes.saturating_mul(SLOT).saturating_add(worker_stack)) {
        nodes /= 2;
        if nodes < LEAST_CAPACITY {
            return Err(Limit::Memory);
        }
    }
    Ok(nodes)
}

impl Diagrams {
    pub fn new(levels: Level, budget: &Budget) -> Result<Self, Limit> {
        let (mut meter, fixed_bytes) = (budget.meter(), levels as usize * BYTES_PER_LEVEL);
        meter.update(fixed_bytes)?;
        let capacity = capacity(budget)?;
        let account = Account {
            meter,
            halt: None,
            last_step: u64::MAX,
            last_step_with_this_cache: u64::MAX,
            // At 95% OxiDD would collect garbage on another thread, in the middle of a session.
            most_nodes: capacity / 10 * 9,
            fixed_bytes,
            steps_reported: 0,
        };
        let cache = Cache::new(FIRST_CACHE_ENTRIES, account);
        let manager: ManagerRef = oxidd_manager_index::manager::new_manager(capacity as u32, 2, 1, cache);
        manager.with_manager_exclusive(|manager| manager.add_vars(levels));
        let (none, all) = manager.with_manager_shared(|manager| {
            let session = Session::new(manager);
            (session.handle(session.none), session.handle(session.all))
        });
        assert!(none.is_false() && all.is_true(), "the terminals are numbered as `Bdd` expects");
        Ok(Self {
            manager,
            none,
            all,
            stack: (64 << 10) + levels as usize * STACK_PER_LEVEL,
            most_cache_entries: (budget.most_bytes() / 256).clamp(FIRST_CACHE_ENTRIES, 1 << 24).next_power_of_two(),
            next_collection: Cell::new(FIRST_COLLECTION),
            next_key: Cell::new(0),
        })
    }

    /// The steps of recursion so far. They depend only on the operations that were asked for.
    pub fn steps(&self) -> u64 {
        self.manager.with_manager_shared(|manager| Cache::of(manager).steps())
    }

    /// After so many more steps, operations fail with [`Limit::Method`].
    pub fn allow(&self, steps: u64) {
        let last_step = self.steps().saturating_add(steps);
        self.manager.with_manager_shared(|manager| Cache::of(manager).account().last_step = last_step);
    }

    pub fn is_allowance_spent(&self) -> bool {
        self.steps() > self.manager.with_manager_shared(|manager| Cache::of(manager).account().last_step)
    }

    /// Counts work that is done outside the diagrams.
    pub fn spend(&self, steps: usize) -> Result<(), Limit> {
        self.run(|session| {
            session.count(steps as u64);
        })
    }

    /// Finds a stack that is deep enough once, instead of for each of many operations.
    pub fn with_stack<T>(&self, work: impl FnOnce() -> T) -> T {
        const FOR_THE_CALLER: usize = 1 << 20;
        stacker::maybe_grow(self.stack + FOR_THE_CALLER, self.stack + 2 * FOR_THE_CALLER, work)
    }

    /// Runs an operation, and again if a larger cache or a garbage collection may let it finish.
    fn run<T>(&self, operation: impl Fn(&Session) -> T) -> Result<T, Limit> {
        let mut has_collected = false;
        loop {
            let (result, halt, nodes, entries) = self.manager.with_manager_shared(|manager| {
                let cache = Cache::of(manager);
                let can_grow = cache.entries() < self.most_cache_entries;
                let steps = if can_grow { 8 * cache.entries() as u64 } else { u64::MAX };
                cache.account().last_step_with_this_cache = cache.steps().saturating_add(steps);
                cache.count(manager, 1);
                let result = threads::with_stack(self.stack, || operation(&Session::new(manager)));
                (result, cache.take_halt(), manager.approx_num_inner_nodes(), cache.entries())
            });
            let Some(halt) = halt else {
                if nodes > self.next_collection.get() {
                    self.collect_garbage();
                }
                return Ok(result);
            };
            drop(result);
            match halt {
                Halt::CacheTooSmall => self.resize_cache(8 * entries),
                Halt::Limit(Limit::Memory) if !has_collected => {
                    // If little is freed, every operation from now on would end in a collection.
                    if self.collect_garbage() > nodes / 4 * 3 {
                        return Err(Limit::Memory);
                    }
                    has_collected = true;
                }
                Halt::Limit(limit) => return Err(limit),
            }
        }
    }

    /// Returns how many nodes are left.
    fn collect_garbage(&self) -> usize {
        let (nodes, levels, entries) = self.manager.with_manager_shared(|manager| {
            manager.gc();
            (manager.num_inner_nodes(), manager.num_levels() as usize, Cache::of(manager).entries())
        });
        // A collection reads every level, node and cache entry, so about as much work must come between two.
        self.next_collection.set(2 * nodes + FIRST_COLLECTION.max(levels).max(entries));
        if entries < nodes {
            self.resize_cache(nodes.next_power_of_two());
        }
        nodes
    }

    fn resize_cache(&self, entries: usize) {
        self.manager.with_manager_exclusive(|manager| Cache::resize(manager, entries.min(self.most_cache_entries)));
    }

    pub fn constant(&self, truth: bool) -> Bdd {
        if truth { self.all.clone() } else { self.none.clone() }
    }

    pub fn literal(&self, level: Level, truth: bool) -> Result<Bdd, Limit> {
        self.cube(vec![(level, truth)])
    }

    /// Holds where each of these levels, which are distinct, has its value.
    pub fn cube(&self, mut literals: Vec<(Level, bool)>) -> Result<Bdd, Limit> {
        literals.sort_unstable();
        self.run(|session| {
            let mut cube = session.all;
            for &(level, truth) in literals.iter().rev() {
                session.count(1);
                cube = session.branch(level, if truth { [session.none, cube] } else { [cube, session.none] });
            }
            session.handle(cube)
        })
    }

    /// Holds where the levels, which are sorted, spell one of the rows, most significant bit first.
    pub fn table(&self, levels: &[Level], mut rows: Vec<u64>) -> Result<Bdd, Limit> {
        rows.sort_unstable();
        self.run(|session| session.handle(session.table(levels, &rows)))
    }

    pub fn not(&self, operand: &Bdd) -> Result<Bdd, Limit> {
        self.and_not(&self.all, operand)
    }

    pub fn and(&self, first: &Bdd, second: &Bdd) -> Result<Bdd, Limit> {
        if first.is_true() || second.is_false() {
            return Ok(second.clone());
        }
        if first.is_false() || second.is_true() {
            return Ok(first.clone());
        }
        self.run(|session| session.handle(session.and(session.node(first), session.node(second))))
    }

    pub fn or(&self, first: &Bdd, second: &Bdd) -> Result<Bdd, Limit> {
        if first.is_false() || second.is_true() {
            return Ok(second.clone());
        }
        if first.is_true() || second.is_false() {
            return Ok(first.clone());
        }
        self.run(|session| session.handle(session.or(session.node(first), session.node(second))))
    }

    pub fn and_not(&self, first: &Bdd, second: &Bdd) -> Result<Bdd, Limit> {
        if first.is_false() || second.is_false() {
            return Ok(first.clone());
        }
        self.run(|session| session.handle(session.and_not(session.node(first), session.node(second))))
    }

    pub fn xor(&self, first: &Bdd, second: &Bdd) -> Result<Bdd, Limit> {
        if second.is_false() {
            return Ok(first.clone());
        }
        self.run(|session| session.handle(session.xor(session.node(first), session.node(second))))
    }

    pub fn same(&self, first: &Bdd, second: &Bdd) -> Result<Bdd, Limit> {
        self.choose(first, second, &self.not(second)?)
    }

    pub fn choose(&self, condition: &Bdd, then: &Bdd, otherwise: &Bdd) -> Result<Bdd, Limit> {
        if condition.is_true() || then == otherwise {
            return Ok(then.clone());
        }
        if condition.is_false() {
            return Ok(otherwise.clone());
        }
        self.run(|session| {
            session.handle(session.choose(session.node(condition), session.node(then), session.node(otherwise)))
        })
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
        self.and_exists(operand, &self.all, cube)
    }

    pub fn and_exists(&self, first: &Bdd, second: &Bdd, cube: &Bdd) -> Result<Bdd, Limit> {
        self.run(|session| {
            session.handle(session.and_exists(session.node(first), session.node(second), session.node(cube)))
        })
    }

    /// What is left of the function once some levels have values.
    pub fn assign(&self, operand: &Bdd, value: impl Fn(Level) -> Option<bool>) -> Result<Bdd, Limit> {
        self.run(|session| session.handle(session.assign(session.node(operand), &value, &mut Default::default())))
    }

    /// The same function of other variables, which must come in the same order.
    pub fn relabel(&self, operand: &Bdd, new_level: impl Fn(Level) -> Level) -> Result<Bdd, Limit> {
        self.run(|session| session.handle(session.relabel(session.node(operand), &new_level, &mut Default::default())))
    }

    /// The same function of the variables that are so many levels further down.
    pub fn shift(&self, operand: &Bdd, by: i32) -> Result<Bdd, Limit> {
        self.relabel(operand, |level| level.strict_add_signed(by))
    }

    /// Where one of the relations leads from the set, in this direction.
    pub fn image(&self, set: &Bdd, relations: &[Relation], direction: Direction) -> Result<Bdd, Limit> {
        self.run(|session| session.handle(session.image(session.node(set), relations, direction)))
    }

    pub fn schedule(&self, steps: Vec<Step>) -> Result<Schedule, Limit> {
        let first_key = self.next_key.get();
        let keys = u32::try_from(2 * steps.len()).ok();
        self.next_key.set(keys.and_then(|keys| first_key.checked_add(keys)).ok_or(Limit::Memory)?);
        Ok(Schedule::new(steps, first_key))
    }

    /// Where any one step leads from the set.
    pub fn any_step(&self, set: &Bdd, schedule: &Schedule, direction: Direction) -> Result<Bdd, Limit> {
        self.run(|session| session.handle(Pass { session, schedule, direction }.any_step(session.node(set), 0)))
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
        if schedule.is_empty() {
            return Ok(set.clone());
        }
        self.run(|session| {
            let pass = Pass { session, schedule, direction };
            session.handle(pass.saturate(kind, session.node(set), session.node(bound), 0))
        })
    }

    /// The steps that can be taken from some state of the set, as sorted indices into those that were scheduled.
    pub fn enabled(&self, set: &Bdd, schedule: &Schedule) -> Result<Vec<usize>, Limit> {
        self.run(|session| Pass { session, schedule, direction: Direction::Forward }.enabled(session.node(set)))
    }

    pub fn listing(&self, bdd: &Bdd) -> Result<Listing, Limit> {
        self.run(|session| Listing::of(session, session.node(bdd)))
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
