//! One step of a model.
//!
//! Every automaton that knows the event picks one transition that it can take. Guards, indices and
//! right-hand sides read the state before the step, and all updates then apply at once.
//!
//! The ways to take one step can be exponentially many, and so can the attempts that lead nowhere. So whatever
//! looks at a step takes a budget, and reads the state only through a [`SourceState`], which charges it.

use std::ops::{ControlFlow, Range};

use smallvec::SmallVec;

use super::automaton::Transition;
use super::expression::Expr;
use super::id::{AutomatonId, Component, EventId, StateId, VariableId};
use super::offer::{Offer, Offers, SourceState, Write, Writes};
use super::rule::Rule;
use super::state::{State, Valuation};
use super::whole::Model;
use crate::base::budget::{Budget, Limit, bytes_of};
use crate::base::rows::Rows;
use crate::source::Span;

pub struct Stepper<'m> {
    model: &'m Model,
    /// For each event, the automata that know it: none if only monitors do, and else monitors last.
    owners: Rows<AutomatonId>,
    /// For each event, the flags of `happened` that it sets.
    flags: Rows<VariableId>,
}

/// One automaton's part in a step.
#[derive(Clone, Copy)]
pub struct Share<'m> {
    pub automaton: AutomatonId,
    /// Where the transition's event is written.
    pub span: Span,
    /// `None` for a plain transition.
    pub rule: Option<&'m Rule>,
}

/// One transition of each automaton that knows an event.
pub struct Way {
    /// The automata's targets, the flags of `happened`, and the variables that get one certain value.
    pub changes: Vec<(Component, i64)>,
    /// The variables that get one of several values, all equally likely. `None` is the whole domain.
    pub choices: Vec<(VariableId, Option<Vec<i64>>)>,
    /// For each automaton, its weight as a numerator and a denominator, which is 1 except in a monitor.
    pub weights: Vec<(f64, f64)>,
}

/// The offers of all the owners of an event, and one pick among them for each owner.
struct Combination<'m> {
    offers: Offers<'m>,
    picks: SmallVec<[Pick; 4]>,
    /// What the picked offers write together.
    writes: Writes<'m>,
}

/// Positions in [`Combination::offers`].
struct Pick {
    among: Range<usize>,
    chosen: usize,
}

impl<'m> Stepper<'m> {
    pub fn new(model: &'m Model) -> Self {
        let (mut knowledge, mut can_happen) = (Vec::new(), vec![false; model.events.len()]);
        for is_monitor in [false, true] {
            for id in model.automaton_ids().filter(|&id| model.automaton(id).is_monitor == is_monitor) {
                for event in &model.automaton(id).alphabet {
                    can_happen[event.index()] |= !is_monitor;
                    if can_happen[event.index()] {
                        knowledge.push((event.index(), id));
                    }
                }
            }
        }
        let records = model
            .variable_ids()
            .flat_map(|id| model.variable(id).records.iter().flatten().map(move |event| (event.index(), id)));
        Self {
            model,
            owners: Rows::group(model.events.len(), knowledge.into_iter()),
            flags: Rows::group(model.events.len(), records),
        }
    }

    /// The automata that take part in the event, monitors last. There are none if it can never happen.
    #[inline]
    pub fn owners(&self, event: EventId) -> &[AutomatonId] {
        self.owners.row(event.index())
    }

    /// The flags of `happened` that the event sets.
    pub fn flags(&self, event: EventId) -> &[VariableId] {
        self.flags.row(event.index())
    }

    /// Lists, sorted, the events whose first automaton has a transition on them from its state.
    pub fn candidates(&self, state: &impl Valuation, events: &mut Vec<EventId>) {
        events.clear();
        for id in self.model.automaton_ids() {
            let (automaton, location) = (self.model.automaton(id), state.location(id));
            let plain = automaton.moves(location).iter().map(|step| step.event);
            let guarded = automaton.rules_from(location).map(|rule| rule.event);
            events.extend(plain.chain(guarded).filter(|&event| self.owners(event).first() == Some(&id)));
        }
        events.sort_unstable();
        events.dedup();
    }

    /// Visits each way to take the event, as what is set by it. Two ways may lead to one state.
    pub fn for_each_step(
        &self,
        state: &impl Valuation,
        event: EventId,
        budget: &Budget,
        mut visit: impl FnMut(&[(Component, i64)]) -> Result<(), Limit>,
    ) -> Result<(), Limit> {
        self.with_source(state, budget, |source| {
            self.for_each_combination(source, event, |combination| {
                self.for_each_outcome(source, event, combination, &mut visit).map(ControlFlow::Continue)
            })
        })?;
        Ok(())
    }

    /// The ways to take the event, for whoever weighs them. A bare transition that is written twice gives one.
    pub fn ways(&self, state: &impl Valuation, event: EventId, budget: &Budget) -> Result<Vec<Way>, Limit> {
        let (mut ways, mut weights, mut meter) = (Vec::new(), Vec::new(), budget.meter());
        self.with_source(state, budget, |source| {
            self.for_each_combination(source, event, |combination| {
                if weights.is_empty() {
                    for (&owner, pick) in self.owners(event).iter().zip(&combination.picks) {
                        weights.extend(source.weights(owner, event, &combination.offers[pick.among.clone()]));
                    }
                }
                if let Some(weights) = combination.picks.iter().map(|pick| weights[pick.chosen]).collect() {
                    let mut way =
                        Way { changes: self.moved(event, combination).collect(), choices: Vec::new(), weights };
                    for write in &combination.writes {
                        match source.values(write, &mut meter)? {
                            Some(values) if let [only] = values[..] => {
                                way.changes.push((Component::Variable(write.variable), only));
                            }
                            values => way.choices.push((write.variable, values)),
                        }
                    }
                    meter.grow(size_of::<Way>() + bytes_of(&way.changes) + bytes_of(&way.weights))?;
                    ways.push(way);
                }
                Ok(ControlFlow::Continue(()))
            })
        })?;
        Ok(ways)
    }

    /// Whether this automaton alone would let the event happen.
    pub fn allows(
        &self,
        automaton: AutomatonId,
        state: &impl Valuation,
        event: EventId,
        budget: &Budget,
    ) -> Result<bool, Limit> {
        let mut offers = Offers::new();
        self.with_source(state, budget, |source| source.add_offers(automaton, event, &mut offers))?;
        Ok(!offers.is_empty())
    }

    pub fn is_enabled(&self, state: &impl Valuation, event: EventId, budget: &Budget) -> Result<bool, Limit> {
        self.with_source(state, budget, |source| {
            self.for_each_combination(source, event, |_| Ok(ControlFlow::Break(())))
        })
    }

    pub fn is_deadlock(&self, state: &impl Valuation, budget: &Budget) -> Result<bool, Limit> {
        let mut events = Vec::new();
        self.candidates(state, &mut events);
        for event in events {
            if self.is_enabled(state, event, budget)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Whether a condition holds that may speak of `deadlock`.
    pub fn holds(&self, condition: &Expr, state: &impl Valuation, budget: &Budget) -> Result<bool, Limit> {
        let [if_live, if_stuck] = [false, true].map(|is_deadlock| condition.holds(&Supposing { state, is_deadlock }));
        Ok(if if_live != if_stuck && self.is_deadlock(state, budget)? { if_stuck } else { if_live })
    }

    /// Each automaton's part in this step, or `None` if the model has no such step.
    /// A monitor that has no move has no part.
    pub fn shares(
        &self,
        before: &State,
        event: EventId,
        after: &State,
        budget: &Budget,
    ) -> Result<Option<Vec<Share<'m>>>, Limit> {
        let (model, owners) = (self.model, self.owners(event));
        let mut unwritten = before.clone();
        for &owner in owners {
            unwritten.locations[owner.index()] = after.location(owner);
        }
        for flag in self.flags(event) {
            unwritten.values[flag.index()] = 1;
        }
        if owners.is_empty() || unwritten.locations != after.locations {
            return Ok(None);
        }
        let changed: Vec<_> = model.variable_ids().filter(|&id| unwritten.value(id) != after.value(id)).collect();
        self.with_source(before, budget, |source| {
            let mut fitting = Vec::new();
            for &owner in owners {
                let mut offers = Offers::new();
                source.add_offers(owner, event, &mut offers)?;
                let agrees = |write: &Write| source.permits(write, after.value(write.variable));
                offers.retain(|offer| offer.target == after.location(owner) && offer.writes.iter().all(agrees));
                if offers.is_empty() {
                    return Ok(None);
                }
                fitting.push(offers);
            }
            let Some(chosen) = choose_writers(source, &fitting, &changed)? else { return Ok(None) };
            let mut shares = Vec::new();
            for ((&automaton, offers), chosen) in owners.iter().zip(&fitting).zip(chosen) {
                let Offer { target, rule, .. } = offers[chosen];
                let plain = Transition { source: before.location(automaton), event, target };
                let span = rule.map(|rule| rule.span).or_else(|| model.automaton(automaton).span_of(plain));
                shares.extend(span.map(|span| Share { automaton, span, rule }));
            }
            Ok(Some(shares))
        })
    }

    #[inline]
    fn with_source<V: Valuation, T>(
        &self,
        state: &V,
        budget: &Budget,
        work: impl FnOnce(&SourceState<'_, 'm, V>) -> Result<T, Limit>,
    ) -> Result<T, Limit> {
        let source = SourceState::new(self.model, state, budget);
        let result = work(&source)?;
        source.spend(0)?;
        Ok(result)
    }

    /// Visits each pick of one offer for each owner whose writes agree, and says whether the visitor broke off.
    fn for_each_combination(
        &self,
        source: &SourceState<'_, 'm, impl Valuation>,
        event: EventId,
        mut visit: impl FnMut(&Combination<'m>) -> Result<ControlFlow<()>, Limit>,
    ) -> Result<bool, Limit> {
        let mut combination = Combination { offers: Offers::new(), picks: SmallVec::new(), writes: Writes::new() };
        for &owner in self.owners(event) {
            let start = combination.offers.len();
            source.add_offers(owner, event, &mut combination.offers)?;
            if combination.offers.len() == start {
                return Ok(false);
            }
            combination.picks.push(Pick { among: start..combination.offers.len(), chosen: start });
        }
        if combination.picks.is_empty() {
            return Ok(false);
        }
        loop {
            source.spend(combination.picks.len())?;
            let conflict = combination.merge_writes(source)?;
            if conflict.is_none() && visit(&combination)?.is_break() {
                return Ok(true);
            }
            // The last owner that has another offer takes it, and those after it start again. A conflict does not
            // depend on the owners after it, so their other offers are skipped.
            let picks = &mut combination.picks[..];
            let open = &picks[..conflict.map_or(picks.len(), |position| position + 1)];
            let Some(turned) = open.iter().rposition(|pick| pick.chosen + 1 < pick.among.end) else { return Ok(false) };
            picks[turned].chosen += 1;
            for pick in &mut picks[turned + 1..] {
                pick.chosen = pick.among.start;
            }
        }
    }

    /// What the combination sets besides its writes.
    #[inline]
    fn moved(&self, event: EventId, combination: &Combination) -> impl Iterator<Item = (Component, i64)> {
        let targets =
            self.owners(event).iter().zip(&combination.picks).map(|(&owner, pick)| {
                (Component::Automaton(owner), combination.offers[pick.chosen].target.index() as i64)
            });
        self.flags(event).iter().map(|&flag| (Component::Variable(flag), 1)).chain(targets)
    }

    /// Visits what the combination sets, once for each choice of the values that are left to `any` and `some`.
    fn for_each_outcome(
        &self,
        source: &SourceState<'_, 'm, impl Valuation>,
        event: EventId,
        combination: &Combination<'m>,
        mut visit: impl FnMut(&[(Component, i64)]) -> Result<(), Limit>,
    ) -> Result<(), Limit> {
        let (mut changes, writes) =
            (SmallVec::<[_; 8]>::from_iter(self.moved(event, combination)), &combination.writes);
        let start = changes.len();
        changes.extend(writes.iter().map(|write| (Component::Variable(write.variable), write.low)));
        'outcomes: loop {
            source.spend(1 + writes.len() / 4)?;
            visit(&changes)?;
            for (write, (_, number)) in writes.iter().zip(&mut changes[start..]).rev() {
                if let Some(next) = source.next_value(write, *number)? {
                    *number = next;
                    continue 'outcomes;
                }
                *number = write.low;
            }
            return Ok(());
        }
    }
}

impl<'m> Combination<'m> {
    /// Gathers the writes of the picks. If they conflict, it gives the position of the first pick that shows it.
    fn merge_writes(&mut self, source: &SourceState<'_, 'm, impl Valuation>) -> Result<Option<usize>, Limit> {
        self.writes.clear();
        for (position, pick) in self.picks.iter().enumerate() {
            for write in &self.offers[pick.chosen].writes {
                if !source.merge(&mut self.writes, write)? {
                    return Ok(Some(position));
                }
            }
        }
        Ok(None)
    }
}

/// Picks an offer of each automaton so that every changed variable is written by one.
///
/// All the offers agree with the target state, so they cannot conflict. The search is depth first: it takes a changed
/// variable that no chosen offer writes, and tries each offer that does. An automaton that is not needed for any takes
/// its first offer.
fn choose_writers(
    source: &SourceState<impl Valuation>,
    fitting: &[Offers],
    changed: &[VariableId],
) -> Result<Option<Vec<usize>>, Limit> {
    let writes = |offer: &Offer, variable| offer.writes.binary_search_by_key(&variable, |own| own.variable).is_ok();
    let settled: Vec<Option<usize>> = fitting.iter().map(|offers| (offers.len() == 1).then_some(0)).collect();
    let mut attempts = vec![settled];
    while let Some(chosen) = attempts.pop() {
        source.spend(fitting.len() * (1 + changed.len()))?;
        let is_written = |variable| {
            fitting.iter().zip(&chosen).any(|(offers, own)| own.is_some_and(|own| writes(&offers[own], variable)))
        };
        let Some(&missing) = changed.iter().find(|&&variable| !is_written(variable)) else {
            return Ok(Some(chosen.into_iter().map(Option::unwrap_or_default).collect()));
        };
        for (owner, offers) in fitting.iter().enumerate().filter(|&(owner, _)| chosen[owner].is_none()) {
            for offer in (0..offers.len()).rev().filter(|&offer| writes(&offers[offer], missing)) {
                let mut attempt = chosen.clone();
                attempt[owner] = Some(offer);
                attempts.push(attempt);
            }
        }
    }
    Ok(None)
}

/// A state, with a guess at whether it is a deadlock.
struct Supposing<'a, V> {
    state: &'a V,
    is_deadlock: bool,
}

impl<V: Valuation> Valuation for Supposing<'_, V> {
    fn location(&self, automaton: AutomatonId) -> StateId {
        self.state.location(automaton)
    }

    fn value(&self, variable: VariableId) -> i64 {
        self.state.value(variable)
    }

    fn is_deadlock(&self) -> bool {
        self.is_deadlock
    }
}
