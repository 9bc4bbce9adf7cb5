//! Finds out when a variable can be forgotten.
//!
//! The *control* of a state is its automata's states and its counters: the variables that steer guards and indices,
//! and are computed only from the control. The model is run on the control alone, with all else unknown, and a
//! variable is *live* at a node of that graph if some path from there may read it before writing it.

use super::counters::{counters, readings};
use super::layout::{Layout, Words, add_mask, masked};
use super::prior::Prior;
use crate::base::budget::{Budget, Limit, Meter, bytes_of};
use crate::base::id::id;
use crate::base::interner::Interner;
use crate::base::rows::Rows;
use crate::model::{AutomatonId, Bounds, EventId, Expr, Model, Origin, Rule, StateId, Stepper, Valuation};

id!(ControlId);
id!(MaskId);

/// A control that takes more work to explore is given up for a smaller one.
const MOST_WORK: u64 = 50_000_000;

pub struct Control {
    /// The components that make up the control.
    pub mask: Words,
    controls: Interner<ControlId, u64>,
    masks: Interner<MaskId, u64>,
    /// For each control, what its steps may read, and what they and all later ones may. Both include the control.
    read: Vec<MaskId>,
    live: Vec<MaskId>,
    /// For each control, the events that may happen. `None` if nothing was explored.
    events: Option<Rows<EventId>>,
    meter: Meter,
}

/// What a transition or a step does to the control, and what it surely overwrites.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
struct Effect {
    values: Words,
    written: Words,
}

impl Control {
    pub fn new(prior: &Prior, stepper: &Stepper, budget: &Budget) -> Result<Self, Limit> {
        let (model, layout) = (&*prior.model, &prior.layout);
        if !model.variables.is_empty() {
            let with_counters = layout.mask((0..model.automata.len()).chain(counters(prior, budget)?));
            let mut candidates = vec![with_counters, layout.mask(0..model.automata.len())];
            candidates.dedup();
            for mask in candidates {
                let mut survey = Survey { model, layout, stepper, budget, bounds: Bounds::whole(model), mask };
                match budget.within(MOST_WORK, || survey.explore()) {
                    Ok(Some(control)) => return Ok(control),
                    Ok(None) | Err(Limit::Memory) => {}
                    Err(limit) => return Err(limit),
                }
            }
        }
        let mut control = Self::empty(layout.blank(), budget);
        control.controls.intern(&layout.blank());
        let everything = control.masks.intern(&layout.mask(0..model.component_count()));
        control.read.push(everything);
        control.live = control.read.clone();
        Ok(control)
    }

    /// An interner's first id is the empty list's, which is no control.
    fn empty(mask: Words, budget: &Budget) -> Self {
        let (controls, masks, read) = (Interner::default(), Interner::default(), vec![MaskId::default()]);
        Self { mask, controls, masks, read, live: Vec::new(), events: None, meter: budget.meter() }
    }

    /// The control of a state that a run can get to.
    #[inline]
    pub fn of(&mut self, state: &[u64]) -> ControlId {
        self.controls.intern(&masked(state, &self.mask))
    }

    pub fn read(&self, control: ControlId) -> &[u64] {
        self.masks.get(self.read[control.index()])
    }

    #[inline]
    pub fn live(&self, control: ControlId) -> &[u64] {
        self.masks.get(self.live[control.index()])
    }

    /// What is live at any control.
    pub fn ever_live(&self) -> Words {
        let mut ever = self.mask.clone();
        for &live in &self.live {
            add_mask(&mut ever, self.masks.get(live));
        }
        ever
    }

    #[inline]
    pub fn events(&self, control: ControlId) -> Option<&[EventId]> {
        self.events.as_ref().map(|events| events.row(control.index()))
    }

    /// Passes what is live backwards along the edges, but not through what an edge overwrites.
    fn find_live(&mut self, edges: &Rows<(ControlId, MaskId)>, budget: &Budget) -> Result<(), Limit> {
        self.live = self.read.clone();
        let mut has_changed = true;
        while std::mem::take(&mut has_changed) {
            for source in (1..edges.len()).rev() {
                budget.spend(((4 + edges.row(source).len()) * self.mask.len()) as u64)?;
                let mut live = Words::from_slice(self.masks.get(self.live[source]));
                for &(target, written) in edges.row(source) {
                    for (word, (later, written)) in
                        live.iter_mut().zip(self.live(target).iter().zip(self.masks.get(written)))
                    {
                        *word |= later & !written;
                    }
                }
                let live = self.masks.intern(&live);
                has_changed |= std::mem::replace(&mut self.live[source], live) != live;
                self.account(edges)?;
            }
        }
        Ok(())
    }

    fn account(&mut self, edges: &Rows<(ControlId, MaskId)>) -> Result<(), Limit> {
        let tables = self.controls.bytes() + self.masks.bytes() + self.events.as_ref().map_or(0, Rows::bytes);
        self.meter.track(tables + 2 * bytes_of(&self.read) + edges.bytes())
    }
}

struct Survey<'a> {
    model: &'a Model,
    layout: &'a Layout,
    stepper: &'a Stepper<'a>,
    budget: &'a Budget,
    /// The present control, with everything else anywhere in its domain.
    bounds: Bounds<'a>,
    mask: Words,
}

impl Survey<'_> {
    fn explore(&mut self) -> Result<Control, Limit> {
        let (layout, mut control) = (self.layout, Control::empty(self.mask.clone(), self.budget));
        let positions: Vec<_> = (0..self.model.component_count()).filter(|&it| layout.covers(&self.mask, it)).collect();
        let (mut edges, mut candidates, mut events) = (Rows::default(), Vec::new(), Rows::default());
        edges.end_row();
        events.end_row();
        for first in self.first_controls()? {
            control.of(&first);
        }
        while control.read.len() * self.mask.len() <= control.controls.size() {
            let state = Words::from_slice(control.controls.get(ControlId::new(control.read.len())));
            for &position in &positions {
                let value = layout.get(&state, position).expect("the control is never blank");
                self.bounds.intervals[position] = (value, value);
            }
            self.stepper.candidates(&layout.reader(&state, &self.mask), &mut candidates);
            self.budget.spend((positions.len() + 2 * candidates.len()) as u64)?;
            let mut read = self.mask.clone();
            for &event in &candidates {
                let effects = self.effects(&state, event, &mut read)?;
                if !effects.is_empty() {
                    events.add(event);
                }
                for Effect { mut values, written } in effects {
                    for (word, (old, written)) in values.iter_mut().zip(state.iter().zip(&written)) {
                        *word |= old & !written;
                    }
                    edges.add((control.of(&values), control.masks.intern(&written)));
                }
            }
            edges.end_row();
            events.end_row();
            let read = control.masks.intern(&read);
            control.read.push(read);
            control.account(&edges)?;
        }
        control.events = Some(events);
        control.find_live(&edges, self.budget)?;
        Ok(control)
    }

    fn first_controls(&self) -> Result<Vec<Words>, Limit> {
        let mut first = self.layout.blank();
        for id in self.model.variable_ids() {
            self.layout.set(&mut first, self.layout.position(id), self.model.variable(id).initial);
        }
        let mut controls = vec![first];
        for (position, automaton) in self.model.automata.iter().enumerate() {
            self.budget.spend((100 * controls.len() * automaton.initial.len()) as u64)?;
            for control in std::mem::take(&mut controls) {
                for (location, _) in &automaton.initial {
                    let mut next = control.clone();
                    self.layout.set(&mut next, position, Some(location.index() as i64));
                    controls.push(next);
                }
            }
        }
        Ok(controls)
    }

    /// What the event may do. If it may happen at all, what it reads is added to `read`.
    fn effects(&mut self, state: &[u64], event: EventId, read: &mut Words) -> Result<Vec<Effect>, Limit> {
        let (mut rules, mut by_owner) = (Vec::new(), Vec::new());
        for &owner in self.stepper.owners(event) {
            let automaton = self.model.automaton(owner);
            let location = self.layout.reader(state, &self.mask).location(owner);
            let plain = automaton.moves_on(location, event).iter().map(|step| step.target);
            let targets = plain.chain(automaton.is_monitor.then_some(location));
            let mut own: Vec<Effect> = targets.map(|target| self.moving(owner, target)).collect();
            for rule in automaton.rules_on(location, event) {
                if self.bounds.estimate(&rule.guard).may_be(1)
                    && let Some(effect) =
                        self.updating(self.moving(owner, rule.target.unwrap_or(location)), rule, state)
                {
                    own.push(effect);
                    rules.push(rule);
                }
            }
            self.budget.spend(1 + std::mem::take(&mut self.bounds.work))?;
            if own.is_empty() {
                return Ok(Vec::new());
            }
            by_owner.push(own);
        }
        for rule in rules {
            for expr in readings(rule) {
                self.add_reads(expr, read);
            }
        }
        let mut effects = by_owner.pop().unwrap_or_default();
        for own in by_owner {
            self.budget.spend((40 * effects.len() * own.len()) as u64)?;
            effects = effects.iter().flat_map(|first| own.iter().filter_map(|second| first.joined(second))).collect();
            effects.sort_unstable();
            effects.dedup();
        }
        Ok(effects)
    }

    fn moving(&self, automaton: AutomatonId, target: StateId) -> Effect {
        let mut values = self.layout.blank();
        self.layout.set(&mut values, automaton.index(), Some(target.index() as i64));
        Effect { values, written: self.layout.mask([automaton.index()]) }
    }

    /// Adds the rule's updates to the effect. `None` if the control shows that they are undefined.
    fn updating(&self, mut effect: Effect, rule: &Rule, state: &[u64]) -> Option<Effect> {
        let (layout, everything) = (self.layout, Words::from_elem(u64::MAX, state.len()));
        for update in rule.updates.iter() {
            let reader = layout.reader(state, &everything);
            let variable = update.place.place(&reader);
            if reader.first_blank.get().is_some() {
                continue;
            }
            let (variable, position) = (variable.ok()?, layout.position(variable.ok()?));
            layout.cover(&mut effect.written, position);
            if layout.covers(&self.mask, position) {
                let value = update.value.expr().expect("a counter is computed").value(&reader);
                let value = value.filter(|&value| self.model.variable(variable).domain.contains(value))?;
                layout.set(&mut effect.values, position, Some(value));
            }
        }
        Some(effect)
    }

    /// Adds the variables that can make a difference to the expression, given the control.
    fn add_reads(&mut self, expr: &Expr, read: &mut Words) {
        let estimate = self.bounds.estimate(expr);
        if estimate.values.is_some_and(|(low, _)| estimate.is_exactly(low)) {
            return;
        }
        match expr {
            Expr::Variable(variable) => self.layout.cover(read, self.layout.position(*variable)),
            Expr::All(operands) | Expr::Any(operands) => {
                let lets_reading_go_on = i64::from(matches!(expr, Expr::All(_)));
                for operand in operands.iter() {
                    self.add_reads(operand, read);
                    if !self.bounds.estimate(operand).may_be(lets_reading_go_on) {
                        break;
                    }
                }
            }
            Expr::If(parts) => {
                self.add_reads(&parts[0], read);
                for (truth, branch) in [(1, &parts[1]), (0, &parts[2])] {
                    if self.bounds.estimate(&parts[0]).may_be(truth) {
                        self.add_reads(branch, read);
                    }
                }
            }
            _ => expr.operands().iter().for_each(|operand| self.add_reads(operand, read)),
        }
        if let Expr::Select(lookup, indices) = expr
            && let Origin::Family(_) = lookup.origin
        {
            let indices: Vec<_> = indices.iter().map(|index| self.bounds.estimate(index)).collect();
            for (numbers, entry) in &lookup.entries {
                if indices.iter().zip(numbers).all(|(index, &number)| index.may_be(number)) {
                    self.add_reads(entry, read);
                }
            }
        }
    }
}

impl Effect {
    /// Both at once, unless they write different values to the control.
    fn joined(&self, other: &Self) -> Option<Self> {
        let agree = masked(&self.values, &other.written) == masked(&other.values, &self.written);
        let mut joined = agree.then(|| self.clone())?;
        add_mask(&mut joined.values, &other.values);
        add_mask(&mut joined.written, &other.written);
        Some(joined)
    }
}
