//! One step of a model.
//!
//! Every automaton that knows the event picks one transition that it can take. Guards, indices and
//! right-hand sides read the state before the step, and all updates then apply at once.

use smallvec::SmallVec;

use super::automaton::{Rule, Transition};
use super::expression::Expr;
use super::id::{AutomatonId, Component, EventId, StateId, VariableId};
use super::state::{State, Valuation};
use super::whole::Model;
use crate::base::rows::Rows;
use crate::source::Span;

pub struct Stepper<'m> {
    model: &'m Model,
    /// For each event, the automata that know it: none if only monitors do, and else monitors last.
    owners: Rows<AutomatonId>,
    /// For each event, the flags of `happened` that it sets.
    flags: Rows<VariableId>,
}

/// One way in which one automaton can take an event.
#[derive(Clone)]
struct Offer<'m> {
    target: StateId,
    writes: Writes,
    rule: Option<&'m Rule>,
}

/// Each variable once, with its new value, or `None` for any.
type Writes = SmallVec<[(VariableId, Option<i64>); 2]>;

/// One automaton's part in a step.
#[derive(Clone, Copy)]
pub struct Share<'m> {
    pub automaton: AutomatonId,
    /// Where the transition's event is written.
    pub span: Span,
    /// `None` for a transition with no guard and no update.
    pub rule: Option<&'m Rule>,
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
    /// Their number can be exponential, so it stops at the visitor's first error.
    pub fn for_each_step<E>(
        &self,
        state: &impl Valuation,
        event: EventId,
        mut visit: impl FnMut(&[(Component, i64)]) -> Result<(), E>,
    ) -> Result<(), E> {
        let owners = self.owners(event);
        let mut offers = SmallVec::<[Offer; 4]>::new();
        // Each owner's offers, and the one that is being tried.
        let mut choices = SmallVec::<[(std::ops::Range<usize>, usize); 4]>::new();
        for &owner in owners {
            let start = offers.len();
            self.for_each_offer(owner, state, event, |offer| offers.push(offer));
            if offers.len() == start {
                return Ok(());
            }
            choices.push((start..offers.len(), start));
        }
        if owners.is_empty() {
            return Ok(());
        }
        let mut changes = SmallVec::<[(Component, i64); 8]>::new();
        loop {
            changes.clear();
            changes.extend(self.flags(event).iter().map(|&flag| (Component::Variable(flag), 1)));
            let (mut writes, mut conflict) = (Writes::new(), None);
            for (position, (&owner, (_, chosen))) in owners.iter().zip(&choices).enumerate() {
                let offer = &offers[*chosen];
                changes.push((Component::Automaton(owner), offer.target.index() as i64));
                if !offer.writes.iter().all(|&(variable, value)| merge(&mut writes, variable, value)) {
                    conflict = Some(position);
                    break;
                }
            }
            if conflict.is_none() {
                self.for_each_outcome(&writes, &mut changes, &mut visit)?;
            }
            // Go to the next combination: the last owner that has another offer takes it, and those after it start
            // again. A conflict does not depend on the owners after it, so their other offers are skipped.
            let open = &choices[..conflict.map_or(choices.len(), |position| position + 1)];
            let Some(turned) = open.iter().rposition(|(range, chosen)| chosen + 1 < range.end) else { return Ok(()) };
            choices[turned].1 += 1;
            for (range, chosen) in &mut choices[turned + 1..] {
                *chosen = range.start;
            }
        }
    }

    /// Adds the writes to the changes, once for each choice of the values that are left to `any`.
    fn for_each_outcome<E>(
        &self,
        writes: &Writes,
        changes: &mut SmallVec<[(Component, i64); 8]>,
        visit: &mut impl FnMut(&[(Component, i64)]) -> Result<(), E>,
    ) -> Result<(), E> {
        let (start, domain) = (changes.len(), |variable| self.model.variable(variable).domain);
        for &(variable, value) in writes {
            changes.push((Component::Variable(variable), value.unwrap_or(domain(variable).low)));
        }
        'outcomes: loop {
            visit(changes)?;
            for (&(variable, value), (_, chosen)) in writes.iter().zip(&mut changes[start..]).rev() {
                if value.is_none() {
                    if *chosen < domain(variable).high {
                        *chosen += 1;
                        continue 'outcomes;
                    }
                    *chosen = domain(variable).low;
                }
            }
            return Ok(());
        }
    }

    #[inline]
    fn for_each_offer(
        &self,
        id: AutomatonId,
        state: &impl Valuation,
        event: EventId,
        mut visit: impl FnMut(Offer<'m>),
    ) {
        let (automaton, location) = (self.model.automaton(id), state.location(id));
        let moves = automaton.moves_on(location, event);
        for step in moves {
            visit(Offer { target: step.target, writes: Writes::new(), rule: None });
        }
        let mut has_move = !moves.is_empty();
        for rule in automaton.rules_on(location, event) {
            if let Some(writes) = self.writes(rule, state) {
                visit(Offer { target: rule.target.unwrap_or(location), writes, rule: Some(rule) });
                has_move = true;
            }
        }
        if automaton.is_monitor && !has_move {
            visit(Offer { target: location, writes: Writes::new(), rule: None });
        }
    }

    /// `None` if the guard does not hold, or the move is undefined.
    fn writes(&self, rule: &Rule, state: &impl Valuation) -> Option<Writes> {
        if !rule.guard.holds(state) {
            return None;
        }
        let mut writes = Writes::new();
        for update in rule.updates.iter() {
            let variable = update.place.place(state).ok()?;
            let value = match &update.value {
                Some(value) => Some(value.value(state)?),
                None => None,
            };
            let fits = value.is_none_or(|number| self.model.variable(variable).domain.contains(number));
            if !fits || !merge(&mut writes, variable, value) {
                return None;
            }
        }
        Some(writes)
    }

    /// Whether this automaton alone would let the event happen.
    pub fn allows(&self, automaton: AutomatonId, state: &impl Valuation, event: EventId) -> bool {
        let mut has_offer = false;
        self.for_each_offer(automaton, state, event, |_| has_offer = true);
        has_offer
    }

    pub fn is_enabled(&self, state: &impl Valuation, event: EventId) -> bool {
        self.for_each_step(state, event, |_| Err(())).is_err()
    }

    /// Whether a condition holds that may speak of `deadlock`.
    pub fn holds(&self, condition: &Expr, state: &impl Valuation) -> bool {
        condition.holds(&WithMoves { stepper: self, state })
    }

    /// Each automaton's part in this step, or `None` if the model has no such step.
    /// A monitor that has no move has no part.
    pub fn shares(&self, source: &State, event: EventId, target: &State) -> Option<Vec<Share<'m>>> {
        let (model, owners) = (self.model, self.owners(event));
        let mut rest = source.clone();
        let mut candidates = Vec::new();
        for &owner in owners {
            let mut fitting = Vec::new();
            self.for_each_offer(owner, source, event, |offer| {
                let agrees =
                    |&(variable, value): &(_, Option<i64>)| value.is_none_or(|it| it == target.value(variable));
                if offer.target == target.location(owner) && offer.writes.iter().all(agrees) {
                    fitting.push(offer);
                }
            });
            if fitting.is_empty() {
                return None;
            }
            rest.locations[owner.index()] = target.location(owner);
            candidates.push(fitting);
        }
        for flag in self.flags(event) {
            rest.values[flag.index()] = 1;
        }
        let changed: Vec<VariableId> = model.variable_ids().filter(|&id| rest.value(id) != target.value(id)).collect();
        let is_in_domain = changed.iter().all(|&id| model.variable(id).domain.contains(target.value(id)));
        if owners.is_empty() || rest.locations != target.locations || !is_in_domain {
            return None;
        }
        let chosen = choose_writers(&candidates, &changed)?;
        let share = |((&automaton, offers), chosen): ((&AutomatonId, &Vec<Offer<'m>>), usize)| {
            let Offer { target, rule, .. } = offers[chosen];
            let plain =
                || model.automaton(automaton).span_of(Transition { source: source.location(automaton), event, target });
            Some(Share { automaton, span: rule.map(|rule| rule.span).or_else(plain)?, rule })
        };
        Some(owners.iter().zip(&candidates).zip(chosen).filter_map(share).collect())
    }
}

/// Adds a write, and says whether it agrees with any earlier one to the same variable.
fn merge(writes: &mut Writes, variable: VariableId, value: Option<i64>) -> bool {
    let Some((_, earlier)) = writes.iter_mut().find(|(own, _)| *own == variable) else {
        writes.push((variable, value));
        return true;
    };
    *earlier = earlier.or(value);
    value.is_none() || *earlier == value
}

/// Picks an offer of each automaton so that every changed variable is written by one.
///
/// All the offers agree with the target state, so they cannot conflict. The search is depth first: it takes a changed
/// variable that no chosen offer writes, and tries each offer that does. An automaton that is not needed for any takes
/// its first offer.
fn choose_writers(candidates: &[Vec<Offer>], changed: &[VariableId]) -> Option<Vec<usize>> {
    let writes = |offer: &Offer, variable| offer.writes.iter().any(|&(own, _)| own == variable);
    let settled: Vec<Option<usize>> = candidates.iter().map(|offers| (offers.len() == 1).then_some(0)).collect();
    let mut attempts = vec![settled];
    while let Some(chosen) = attempts.pop() {
        let is_written = |variable| {
            candidates.iter().zip(&chosen).any(|(offers, own)| own.is_some_and(|own| writes(&offers[own], variable)))
        };
        let Some(&missing) = changed.iter().find(|&&variable| !is_written(variable)) else {
            return Some(chosen.into_iter().map(Option::unwrap_or_default).collect());
        };
        for (owner, offers) in candidates.iter().enumerate().filter(|&(owner, _)| chosen[owner].is_none()) {
            for offer in (0..offers.len()).rev().filter(|&offer| writes(&offers[offer], missing)) {
                let mut attempt = chosen.clone();
                attempt[owner] = Some(offer);
                attempts.push(attempt);
            }
        }
    }
    None
}

struct WithMoves<'a, V> {
    stepper: &'a Stepper<'a>,
    state: &'a V,
}

impl<V: Valuation> Valuation for WithMoves<'_, V> {
    fn location(&self, automaton: AutomatonId) -> StateId {
        self.state.location(automaton)
    }

    fn value(&self, variable: VariableId) -> i64 {
        self.state.value(variable)
    }

    fn is_deadlock(&self) -> bool {
        let mut events = Vec::new();
        self.stepper.candidates(self.state, &mut events);
        !events.into_iter().any(|event| self.stepper.is_enabled(self.state, event))
    }
}
