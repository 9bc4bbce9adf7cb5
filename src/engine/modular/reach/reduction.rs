//! Replaces members by smaller ones, one step at a time, until the answer is plain.
//!
//! Each step keeps the answer. It ends when a member starts at its goal, or none has a goal. The
//! order decides the cost: first every member is simplified alone, which often makes it vanish and
//! its symbols local to a neighbour. Then the smallest is composed with the neighbour that gives the
//! smallest result. A step that makes things larger waits until nothing smaller is left to do.

use std::cmp::{Ordering, Reverse};
use std::collections::{BinaryHeap, VecDeque};
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::dfa::{Dfa, GOAL, Letter};
use super::lift::{Record, lift};
use super::member::{Member, Symbol};
use super::pool::{Pool, Slot};
use super::step::{JointLetter, Operands, Step};
use crate::base::budget::{Budget, Limit, Meter};

pub enum Reach {
    Unreachable,
    /// No member blocks this word before its own goal, and some member gets to its goal.
    Reached(Vec<Symbol>),
    /// Every step that is left is larger than the cap allows.
    Stuck,
}

/// Answers one question after another, and remembers small steps for their replicas.
pub struct Reducer {
    /// The work that the product of two members may take.
    cap: u64,
    /// For the known steps and the records.
    meter: Meter,
    /// The right operand of a step that simplifies one member.
    nobody: Member,
    /// `None` for a step that was too large.
    known_steps: FxHashMap<Operands, Option<Rc<Step>>>,
    known_bytes: usize,
    pool: Pool,
    /// For each slot.
    status: Vec<Status>,
    goals: usize,
    is_at_goal: bool,
    to_simplify: VecDeque<Slot>,
    to_compose: BinaryHeap<Reverse<Priority>>,
    records: Vec<Record>,
    record_bytes: usize,
}

#[derive(Clone, Copy)]
struct Status {
    has_goal: bool,
    is_to_simplify: bool,
    /// Counts the members that the slot has had.
    version: u32,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Priority {
    /// The member's states, or those of its best step once that has been put off.
    states: usize,
    /// A member with many symbols goes first, since each step with it costs that many.
    symbols: Reverse<usize>,
    slot: Slot,
    version: u32,
}

/// A step that has been worked out and not yet applied.
struct PlannedStep {
    /// The one with more symbols, whose slot the result takes.
    left: Slot,
    right: Option<Slot>,
    letters: Vec<JointLetter>,
    record: Record,
}

const PARTNERS_TRIED: usize = 3;

/// The size of the largest operands whose step is remembered, and the memory for all such steps.
const LARGEST_REMEMBERED: usize = 2048;
const MOST_KNOWN_BYTES: usize = 8 << 20;

/// The work of a step beside that for its symbols and its automata.
const STEP: usize = 150;

impl Reducer {
    pub fn new(budget: &Budget) -> Self {
        Self {
            cap: u64::MAX,
            meter: budget.meter(),
            nobody: Member::new(Dfa::new(0, [[]]).into(), []),
            known_steps: FxHashMap::default(),
            known_bytes: 0,
            pool: Pool::default(),
            status: Vec::new(),
            goals: 0,
            is_at_goal: false,
            to_simplify: VecDeque::new(),
            to_compose: BinaryHeap::new(),
            records: Vec::new(),
            record_bytes: 0,
        }
    }

    pub fn set_cap(&mut self, cap: u64) {
        if std::mem::replace(&mut self.cap, cap) != cap {
            self.forget_steps();
        }
    }

    fn forget_steps(&mut self) {
        self.known_steps.clear();
        self.known_bytes = 0;
    }

    /// No member may start at its goal. In the word, symbols from `first_late` on stand as late as they can.
    pub fn solve(&mut self, members: Vec<Member>, first_late: Symbol) -> Result<Reach, Limit> {
        self.meter
            .budget()
            .spend(members.iter().map(|member| (2 * member.alphabet.len() + member.dfa.size()) as u64).sum())?;
        let status = |member: &Member| Status { has_goal: member.dfa.has_goal(), is_to_simplify: true, version: 0 };
        self.status = members.iter().map(status).collect();
        self.goals = self.status.iter().filter(|status| status.has_goal).count();
        self.is_at_goal = false;
        self.to_simplify = (0..members.len()).collect();
        self.to_compose.clear();
        self.pool.fill(members);
        let reach = self.reduce(first_late);
        self.records.clear();
        self.record_bytes = 0;
        self.meter.track(self.known_bytes).and(reach)
    }

    fn reduce(&mut self, first_late: Symbol) -> Result<Reach, Limit> {
        while self.goals > 0 {
            self.meter.track((self.known_bytes + self.record_bytes).next_multiple_of(1 << 16))?;
            if self.is_at_goal {
                return lift(&self.records, first_late, self.meter.budget()).map(Reach::Reached);
            } else if let Some(slot) = self.to_simplify.pop_front() {
                self.simplify(slot)?;
            } else if let Some(Reverse(entry)) = self.to_compose.pop() {
                self.compose(entry)?;
            } else {
                return Ok(Reach::Stuck);
            }
        }
        Ok(Reach::Unreachable)
    }

    fn simplify(&mut self, slot: Slot) -> Result<(), Limit> {
        self.status[slot].is_to_simplify = false;
        if self.pool.get(slot).is_some() {
            match self.plan(slot, None)? {
                Some(plan) => self.apply(plan),
                None => self.enqueue(slot),
            }
        }
        Ok(())
    }

    fn compose(&mut self, entry: Priority) -> Result<(), Limit> {
        let Some(member) = self.pool.get(entry.slot).filter(|_| self.status[entry.slot].version == entry.version)
        else {
            return Ok(());
        };
        let member = member.clone();
        self.meter.budget().spend((8 * member.alphabet.len()) as u64)?;
        let mut best: Option<(usize, PlannedStep)> = None;
        for partner in self.pool.partners(entry.slot, &member).into_iter().take(PARTNERS_TRIED) {
            let Some(plan) = self.plan(entry.slot, Some(partner))? else { continue };
            let states = plan.record.step.result.dfa.states();
            if states <= entry.states.max(self.member(partner).dfa.states()) {
                self.apply(plan);
                return Ok(());
            }
            if best.as_ref().is_none_or(|&(least, _)| states < least) {
                best = Some((states, plan));
            }
        }
        let Some((states, plan)) = best else { return Ok(()) };
        if self.to_compose.peek().is_some_and(|Reverse(next)| next.states < states) {
            self.to_compose.push(Reverse(Priority { states, ..entry }));
        } else {
            self.apply(plan);
        }
        Ok(())
    }

    fn member(&self, slot: Slot) -> &Member {
        self.pool.get(slot).expect("only members that are left take part in a step")
    }

    fn enqueue(&mut self, slot: Slot) {
        let (member, version) = (self.member(slot), self.status[slot].version);
        let entry = Priority { states: member.dfa.states(), symbols: Reverse(member.alphabet.len()), slot, version };
        self.to_compose.push(Reverse(entry));
    }

    /// `None` if the step is too large.
    fn plan(&mut self, slot: Slot, partner: Option<Slot>) -> Result<Option<PlannedStep>, Limit> {
        let (left, right) = match partner {
            Some(other) if self.member(other).alphabet.len() > self.member(slot).alphabet.len() => (other, Some(slot)),
            _ => (slot, partner),
        };
        let (first, second) = (self.member(left), right.map_or(&self.nobody, |slot| self.member(slot)));
        let size = first.dfa.size() + second.dfa.size();
        self.meter.budget().spend((STEP + size + 4 * (first.alphabet.len() + second.alphabet.len())) as u64)?;
        let (letters, alphabet) = joint_alphabet(first, second, &self.pool);
        let goals = [left].into_iter().chain(right).filter(|&slot| self.status[slot].has_goal).count();
        let operands = Operands {
            left: first.dfa.clone(),
            right: second.dfa.clone(),
            letters: letters.clone(),
            has_only_goal: goals == self.goals,
        };
        let step = self.step(operands, size + letters.len() <= LARGEST_REMEMBERED)?;
        Ok(step.map(|step| PlannedStep { left, right, letters, record: Record { step, alphabet } }))
    }

    fn step(&mut self, operands: Operands, is_small: bool) -> Result<Option<Rc<Step>>, Limit> {
        if is_small && let Some(known) = self.known_steps.get(&operands) {
            return Ok(known.clone());
        }
        self.meter.budget().spend((4 * STEP) as u64)?;
        let step = Step::take(&operands, self.cap, self.meter.budget())?.map(Rc::new);
        if is_small {
            if self.known_bytes > MOST_KNOWN_BYTES {
                self.forget_steps();
            }
            let bytes = size_of_val(&operands.letters[..]) + step.as_ref().map_or(0, |step| step.bytes());
            self.known_bytes += bytes;
            self.known_steps.insert(operands, step.clone());
        }
        Ok(step)
    }

    fn apply(&mut self, PlannedStep { left, right, letters, record }: PlannedStep) {
        let Step { is_hidden, result, .. } = &*record.step;
        let (mut alphabet, mut changed) = (Vec::with_capacity(record.alphabet.len()), Vec::new());
        for &(symbol, letter) in &record.alphabet {
            let joint = letters[letter.index()];
            let kept = result.letters[letter.index()].filter(|_| !is_hidden[letter.index()]);
            let operands = usize::from(joint.left.is_some()) + usize::from(joint.right.is_some());
            match kept {
                Some(kept) if Some(kept) != result.blocked => {
                    alphabet.push((symbol, kept));
                    self.pool.forget(symbol, operands - 1);
                    if joint.left.is_none() {
                        self.pool.move_to(symbol, left);
                    }
                }
                _ => {
                    self.pool.forget(symbol, operands);
                    if kept.is_some() {
                        self.pool.block(symbol);
                    }
                    changed.push(symbol);
                }
            }
        }
        let member = Member { dfa: result.dfa.clone(), alphabet: alphabet.into() };
        self.replace(left, right, member);
        for symbol in changed {
            self.notify(symbol);
        }
        if is_hidden.contains(&true) {
            let own_step_bytes = if Rc::strong_count(&record.step) == 1 { record.step.bytes() } else { 0 };
            let bytes = size_of::<Record>() + size_of_val(&record.alphabet[..]) + own_step_bytes;
            self.record_bytes += bytes;
            self.records.push(record);
        }
    }

    fn replace(&mut self, left: Slot, right: Option<Slot>, member: Member) {
        for slot in [left].into_iter().chain(right) {
            self.goals -= usize::from(self.status[slot].has_goal);
            self.pool.set(slot, None);
        }
        let has_goal = member.dfa.has_goal();
        self.goals += usize::from(has_goal);
        self.is_at_goal = member.dfa.initial() == GOAL;
        self.status[left].has_goal = has_goal;
        self.status[left].version += 1;
        if !member.alphabet.is_empty() {
            self.pool.set(left, Some(member));
            self.enqueue(left);
        }
    }

    /// Has those members simplified to which a symbol has become local, or that cannot use it any more.
    fn notify(&mut self, symbol: Symbol) {
        if self.pool.is_blocked(symbol) || self.pool.count(symbol) == 1 {
            for &slot in self.pool.knowing(symbol, usize::MAX) {
                if !std::mem::replace(&mut self.status[slot].is_to_simplify, true) {
                    self.to_simplify.push_back(slot);
                }
            }
        }
    }
}

/// The joint letters of two members, sorted, and each symbol's. Blocked symbols are left out, so
/// that their transitions are too.
fn joint_alphabet(first: &Member, second: &Member, pool: &Pool) -> (Vec<JointLetter>, Vec<(Symbol, Letter)>) {
    let (mut lefts, mut rights) = (first.alphabet.iter().peekable(), second.alphabet.iter().peekable());
    let mut symbols = Vec::with_capacity(first.alphabet.len() + second.alphabet.len());
    let mut letters = Vec::new();
    loop {
        let (symbol, order) = match (lefts.peek(), rights.peek()) {
            (Some(left), Some(right)) => (left.0.min(right.0), left.0.cmp(&right.0)),
            (Some(left), None) => (left.0, Ordering::Less),
            (None, Some(right)) => (right.0, Ordering::Greater),
            (None, None) => break,
        };
        let left = lefts.next_if(|_| order.is_le()).map(|&(_, letter)| letter);
        let right = rights.next_if(|_| order.is_ge()).map(|&(_, letter)| letter);
        if !pool.is_blocked(symbol) {
            let is_local = pool.count(symbol) == if order.is_eq() { 2 } else { 1 };
            let joint = JointLetter { left, right, is_local };
            symbols.push((symbol, joint));
            if letters.last() != Some(&joint) {
                letters.push(joint);
            }
        }
    }
    letters.sort_unstable();
    letters.dedup();
    let letter = |joint| Letter::new(letters.partition_point(|&own| own < joint));
    let alphabet = symbols.into_iter().map(|(symbol, joint)| (symbol, letter(joint))).collect();
    (letters, alphabet)
}
