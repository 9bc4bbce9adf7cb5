//! The members that a reduction has left, and who among them knows which symbol.

use std::cmp::Reverse;

use rustc_hash::FxHashMap;

use super::member::{Member, Symbol};

/// A place for a member. The result of a step takes over that of one operand.
pub type Slot = usize;

#[derive(Default)]
pub struct Pool {
    members: Vec<Option<Member>>,
    /// For each symbol. It outlasts a reduction, so that a small one need not pay for all symbols.
    uses: Vec<SymbolUse>,
    used: Vec<Symbol>,
}

#[derive(Clone, Default)]
struct SymbolUse {
    count: usize,
    /// The slots of the members that know it, and some of those that once did.
    slots: Vec<Slot>,
    /// Some member never allows it.
    is_blocked: bool,
}

/// The most members that one symbol brings in as partners.
const PARTNERS_PER_SYMBOL: usize = 6;

impl Pool {
    pub fn fill(&mut self, members: Vec<Member>) {
        for symbol in self.used.drain(..) {
            let usage = &mut self.uses[symbol.index()];
            usage.slots.clear();
            (usage.count, usage.is_blocked) = (0, false);
        }
        for (slot, member) in members.iter().enumerate() {
            for symbol in member.symbols() {
                if self.uses.len() <= symbol.index() {
                    self.uses.resize(symbol.index() + 1, SymbolUse::default());
                }
                let usage = &mut self.uses[symbol.index()];
                if usage.count == 0 {
                    self.used.push(symbol);
                }
                usage.count += 1;
                usage.slots.push(slot);
            }
        }
        self.members = members.into_iter().map(Some).collect();
    }

    pub fn get(&self, slot: Slot) -> Option<&Member> {
        self.members[slot].as_ref()
    }

    pub fn set(&mut self, slot: Slot, member: Option<Member>) {
        self.members[slot] = member;
    }

    /// How many members know the symbol.
    pub fn count(&self, symbol: Symbol) -> usize {
        self.uses[symbol.index()].count
    }

    pub fn is_blocked(&self, symbol: Symbol) -> bool {
        self.uses[symbol.index()].is_blocked
    }

    pub fn block(&mut self, symbol: Symbol) {
        self.uses[symbol.index()].is_blocked = true;
    }

    /// Notes that this number of members have ceased to know the symbol.
    pub fn forget(&mut self, symbol: Symbol, members: usize) {
        self.uses[symbol.index()].count -= members;
    }

    /// Notes that the symbol has moved to this slot.
    pub fn move_to(&mut self, symbol: Symbol, slot: Slot) {
        self.uses[symbol.index()].slots.push(slot);
    }

    /// The slots of up to `most` members that know the symbol.
    pub fn knowing(&mut self, symbol: Symbol, most: usize) -> &[Slot] {
        let slots = &mut self.uses[symbol.index()].slots;
        let mut checked = 0;
        while checked < most.min(slots.len()) {
            if self.members[slots[checked]].as_ref().is_some_and(|member| member.letter(symbol).is_some()) {
                checked += 1;
            } else {
                slots.swap_remove(checked);
            }
        }
        &slots[..checked]
    }

    /// The members that share symbols with this one. Those come first with which most can be hidden,
    /// then those that share most, then the smallest.
    pub fn partners(&mut self, slot: Slot, member: &Member) -> Vec<Slot> {
        let mut shares: FxHashMap<Slot, (usize, usize)> = FxHashMap::default();
        for symbol in member.symbols() {
            let becomes_local = self.count(symbol) == 2;
            for &other in self.knowing(symbol, PARTNERS_PER_SYMBOL).iter().filter(|&&other| other != slot) {
                let (local, shared) = shares.entry(other).or_default();
                *local += usize::from(becomes_local);
                *shared += 1;
            }
        }
        let states = |slot| self.get(slot).map(|member| member.dfa.states());
        let mut ranked: Vec<_> = shares.into_iter().map(|(slot, share)| (Reverse(share), states(slot), slot)).collect();
        ranked.sort_unstable();
        ranked.into_iter().map(|(.., slot)| slot).collect()
    }
}
