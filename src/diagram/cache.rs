//! OxiDD's manager, put together with a cache that counts work and can end an operation.
//!
//! OxiDD's operations cannot be interrupted, but each step of each asks the cache first. Once a
//! limit is reached this cache answers "false" to everything and stores nothing, so the recursion
//! unwinds at once. The caller then throws the result away.

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::sync::{Mutex, MutexGuard, PoisonError};

use oxidd_cache::direct::DMApplyCache;
use oxidd_core::util::{DropWith, Own, Ref};
use oxidd_core::{ApplyCache, HasApplyCache, Manager as _, ManagerEventSubscriber};
use oxidd_manager_index::manager::{self as index, DiagramRulesCons, InnerNodeCons, ManagerDataCons};
use oxidd_manager_index::node::fixed_arity::NodeWithLevelCons;
use oxidd_manager_index::terminal_manager::StaticTerminalManagerCons;
use oxidd_rules_bdd::simple::{BDDFunction, BDDOp, BDDRules, BDDTerminal};
use rustc_hash::FxHasher;

use crate::base::budget::{Limit, Meter};

type Nodes = NodeWithLevelCons<2>;
type Terminals = StaticTerminalManagerCons<BDDTerminal>;
type InnerNode<'id> = <Nodes as InnerNodeCons<()>>::T<'id>;
type TerminalManager<'id> = <Terminals as index::TerminalManagerCons<Nodes, (), 2>>::T<'id>;

pub type Edge<'id> = index::Edge<'id, InnerNode<'id>, ()>;
pub type Manager<'id> = index::Manager<'id, InnerNode<'id>, (), TerminalManager<'id>, BDDRules, Cache<'id>, 2>;
pub type ManagerRef = index::ManagerRef<Nodes, (), Terminals, Parts, Parts, 2>;
pub type Function = BDDFunction<index::Function<Nodes, (), Terminals, Parts, Parts, 2>>;

/// Names the rules and the cache to OxiDD.
pub struct Parts;

impl DiagramRulesCons<Nodes, (), Terminals, Parts, 2> for Parts {
    type T<'id> = BDDRules;
}

impl ManagerDataCons<Nodes, (), Terminals, Parts, 2> for Parts {
    type T<'id> = Cache<'id>;
}

/// The operations of this folder, numbered above OxiDD's own.
#[derive(Clone, Copy)]
#[repr(u8)]
pub enum Operation {
    Image = 128,
    AnyStep,
    Closure,
    Refinement,
}

/// Why an operation was ended.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Halt {
    Limit(Limit),
    /// It has overwritten the cache several times over, and would go faster with a larger one.
    CacheTooSmall,
}

/// What the diagrams have used and may use.
pub struct Account {
    pub meter: Meter,
    pub halt: Option<Halt>,
    /// The step at which the allowance of work ends.
    pub last_step: u64,
    /// The step at which the present operation has outgrown the cache.
    pub last_step_with_this_cache: u64,
    pub most_nodes: usize,
    pub fixed_bytes: usize,
    pub steps_reported: u64,
}

/// An entry has three diagrams and a number as its key, and one diagram as its value.
type Table<'id> = DMApplyCache<Manager<'id>, u8, FxHasher, 5>;

/// OxiDD wants it to be `Sync`. Only one thread uses it, so the atomics are plain loads and stores.
pub struct Cache<'id> {
    table: Table<'id>,
    entries: usize,
    steps: AtomicU64,
    is_halted: AtomicBool,
    account: Mutex<Account>,
}

/// About a millisecond of work.
const STEPS_BETWEEN_CHECKS: u64 = 1 << 12;
/// A step takes 100 ns in a small store and 400 ns in a large one. This is in the budget's units.
const WORK_PER_STEP: u64 = 20;
const BYTES_PER_ENTRY: usize = 24;
/// 16 for the node, and its slot in a hash table that is between a third and three quarters full.
pub const BYTES_PER_NODE: usize = 36;

impl<'id> Cache<'id> {
    pub fn new(entries: usize, account: Account) -> Self {
        let (steps, is_halted) = (AtomicU64::new(0), AtomicBool::new(false));
        Self { table: Self::table(entries), entries, steps, is_halted, account: Mutex::new(account) }
    }

    fn table(entries: usize) -> Table<'id> {
        // SAFETY: the table must hear of every garbage collection, and `ManagerEventSubscriber` below tells it.
        unsafe { DMApplyCache::with_capacity(entries) }
    }

    pub fn of<'m>(manager: &'m Manager<'id>) -> &'m Self {
        HasApplyCache::<_, BDDOp>::apply_cache(manager)
    }

    /// Empties it too.
    pub fn resize(manager: &mut Manager<'id>, entries: usize) {
        let cache = HasApplyCache::<_, BDDOp>::apply_cache_mut(manager);
        (cache.table, cache.entries) = (Self::table(entries), entries);
    }

    pub fn entries(&self) -> usize {
        self.entries
    }

    pub fn account(&self) -> MutexGuard<'_, Account> {
        self.account.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn steps(&self) -> u64 {
        self.steps.load(Relaxed)
    }

    /// Counts steps, and says whether the operation may go on.
    #[inline]
    pub fn count(&self, manager: &Manager<'id>, steps: u64) -> bool {
        let before = self.steps();
        self.steps.store(before + steps, Relaxed);
        if before % STEPS_BETWEEN_CHECKS + steps >= STEPS_BETWEEN_CHECKS {
            self.check_limits(manager);
        }
        !self.is_halted()
    }

    #[cold]
    fn check_limits(&self, manager: &Manager<'id>) {
        if let Err(halt) = self.settle_account(manager) {
            self.halt(halt);
        }
    }

    fn settle_account(&self, manager: &Manager<'id>) -> Result<(), Halt> {
        let (mut account, steps, nodes) = (self.account(), self.steps(), manager.approx_num_inner_nodes());
        let unreported = steps - std::mem::replace(&mut account.steps_reported, steps);
        account.meter.budget().spend(unreported * WORK_PER_STEP).map_err(Halt::Limit)?;
        let bytes = account.fixed_bytes + nodes * BYTES_PER_NODE + self.entries * BYTES_PER_ENTRY;
        account.meter.update(bytes).map_err(Halt::Limit)?;
        if nodes > account.most_nodes {
            Err(Halt::Limit(Limit::Memory))
        } else if steps > account.last_step {
            Err(Halt::Limit(Limit::Method))
        } else if steps > account.last_step_with_this_cache {
            Err(Halt::CacheTooSmall)
        } else {
            Ok(())
        }
    }

    pub fn halt(&self, halt: Halt) {
        self.account().halt.get_or_insert(halt);
        self.is_halted.store(true, Relaxed);
    }

    #[inline]
    pub fn is_halted(&self) -> bool {
        self.is_halted.load(Relaxed)
    }

    /// Why the last operation was ended, if it was. The next one starts afresh.
    pub fn take_halt(&self) -> Option<Halt> {
        if !self.is_halted() {
            return None;
        }
        self.is_halted.store(false, Relaxed);
        self.account().halt.take()
    }

    #[inline]
    pub fn look_up<const E: usize, const N: usize>(
        &self,
        manager: &Manager<'id>,
        operation: u8,
        operands: (&[Ref<'_, Edge<'id>>], &[u32]),
    ) -> Option<([Own<Edge<'id>>; E], [u32; N])> {
        if self.count(manager, 1) {
            return self.table.get_extended(manager, operation, operands);
        }
        let nothing = |_| manager.get_terminal(BDDTerminal::False).expect("terminals take no memory");
        Some((std::array::from_fn(nothing), [0; N]))
    }

    #[inline]
    pub fn store(
        &self,
        manager: &Manager<'id>,
        operation: u8,
        operands: (&[Ref<'_, Edge<'id>>], &[u32]),
        values: (&[Ref<'_, Edge<'id>>], &[u32]),
    ) {
        if !self.is_halted() {
            self.table.add_extended(manager, operation, operands, values);
        }
    }
}

impl<'id> ApplyCache<Manager<'id>, BDDOp> for Cache<'id> {
    #[inline]
    fn get_extended<const E: usize, const N: usize>(
        &self,
        manager: &Manager<'id>,
        operator: BDDOp,
        operands: (&[Ref<'_, Edge<'id>>], &[u32]),
    ) -> Option<([Own<Edge<'id>>; E], [u32; N])> {
        self.look_up(manager, operator as u8, operands)
    }

    #[inline]
    fn add_extended(
        &self,
        manager: &Manager<'id>,
        operator: BDDOp,
        operands: (&[Ref<'_, Edge<'id>>], &[u32]),
        values: (&[Ref<'_, Edge<'id>>], &[u32]),
    ) {
        self.store(manager, operator as u8, operands, values);
    }

    fn clear(&self, manager: &Manager<'id>) {
        self.table.clear(manager);
    }
}

impl<'id> HasApplyCache<Manager<'id>, BDDOp> for Cache<'id> {
    type ApplyCache = Self;

    fn apply_cache(&self) -> &Self {
        self
    }

    fn apply_cache_mut(&mut self) -> &mut Self {
        self
    }
}

impl<'id> ManagerEventSubscriber<Manager<'id>> for Cache<'id> {
    fn pre_gc(&self, manager: &Manager<'id>) {
        self.table.pre_gc(manager);
    }

    unsafe fn post_gc(&self, manager: &Manager<'id>) {
        // SAFETY: the manager calls this once after each `pre_gc`, as the table requires.
        unsafe { self.table.post_gc(manager) }
    }
}

impl<'id> DropWith<Edge<'id>> for Cache<'id> {
    fn drop_with(self, drop_edge: impl Fn(Own<Edge<'id>>)) {
        self.table.drop_with(drop_edge);
    }
}
