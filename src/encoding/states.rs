//! A model with its diagrams: sets of states, conditions and relations.

use std::cell::OnceCell;

use super::classes::{Classes, alike_states};
use super::event::Events;
use super::expression::{Compiled, Compiler};
use super::layout::{Bit, Field, Layout, SLOTS, Slot};
use crate::base::budget::{Budget, Limit, Meter};
use crate::diagram::{Bdd, Diagrams, Relation};
use crate::model::{Component, EventId, Expr, Model, Secret, State, Valuation};

/// Sets are over [`Slot::Real`] unless something else is said. Not every assignment of the bits is
/// a state, and a condition may hold in those that are none. The initial states are all states,
/// and so is whatever a relation leads to from states.
pub struct Encoding<'m> {
    pub model: &'m Model,
    pub layout: Layout,
    pub diagrams: Diagrams,
    events: Events<'m>,
    compiled: Compiled,
    cubes: [OnceCell<Bdd>; SLOTS as usize],
    _meter: Meter,
}

impl<'m> Encoding<'m> {
    pub fn new(model: &'m Model, budget: &Budget) -> Result<Self, Limit> {
        Self::with_classes(model, Vec::new(), budget)
    }

    /// Gives one code to states that neither the model nor this secret tells apart. No other condition may be read.
    pub fn for_secret(model: &'m Model, secret: &Secret, budget: &Budget) -> Result<Self, Limit> {
        Self::with_classes(model, alike_states(model, secret), budget)
    }

    fn with_classes(model: &'m Model, classes: Vec<Option<Classes>>, budget: &Budget) -> Result<Self, Limit> {
        const BYTES_PER_COMPONENT: usize = 128;
        const WORK_PER_PART: usize = 20;
        budget.spend((WORK_PER_PART * (model.component_count() + model.transition_count())) as u64)?;
        let (layout, events, mut meter) = (Layout::of(model, classes), Events::new(model), budget.meter());
        meter.update(events.bytes() + BYTES_PER_COMPONENT * model.component_count())?;
        let diagrams = Diagrams::new(layout.level_count(), budget)?;
        Ok(Self {
            model,
            layout,
            diagrams,
            events,
            compiled: Compiled::default(),
            cubes: Default::default(),
            _meter: meter,
        })
    }

    fn compiler(&self) -> Compiler<'_> {
        let Self { model, layout, diagrams, compiled, .. } = self;
        Compiler { model, layout, diagrams, compiled, deadlock: None, candidate: None }
    }

    pub fn field(&self, component: Component) -> &Field {
        self.compiler().field(component)
    }

    /// Where the condition is defined and true. It must not read `deadlock`.
    pub fn holds(&self, condition: &Expr) -> Result<Bdd, Limit> {
        self.compiler().holds(condition)
    }

    pub fn holds_given_deadlock(&self, condition: &Expr, deadlock: &Bdd) -> Result<Bdd, Limit> {
        Compiler { deadlock: Some(deadlock), ..self.compiler() }.holds(condition)
    }

    /// Functions that agree in two states exactly when the expression, being defined in both, has one value there.
    pub fn digits(&self, expr: &Expr) -> Result<Vec<Bdd>, Limit> {
        let component = match expr {
            Expr::Variable(variable) => Component::Variable(*variable),
            Expr::Location(automaton) => Component::Automaton(*automaton),
            _ => return Ok(self.compiler().value(expr)?.word.bits().to_vec()),
        };
        self.field(component).bits.iter().map(|bit| self.diagrams.literal(bit.level(Slot::Real), true)).collect()
    }

    pub fn relation(&self, event: EventId) -> Result<Relation, Limit> {
        self.events.relation(self.compiler(), event)
    }

    /// The bits that the diagram depends on, sorted.
    pub fn bits_of(&self, diagram: &Bdd) -> Result<Vec<Bit>, Limit> {
        let mut bits: Vec<Bit> = self.diagrams.support(diagram)?.into_iter().map(Bit::at).collect();
        bits.dedup();
        Ok(bits)
    }

    /// The bits that the relation reads or writes, sorted.
    pub fn bits_touched(&self, relation: &Relation) -> Result<Vec<Bit>, Limit> {
        let mut bits = [self.bits_of(&relation.pairs)?, self.bits_of(&relation.written)?].concat();
        bits.sort_unstable();
        bits.dedup();
        Ok(bits)
    }

    pub fn initial(&self) -> Result<Bdd, Limit> {
        let conditions = self.model.initially.iter().map(|clause| self.holds(&clause.condition));
        self.diagrams.and(&self.declared_initial()?, &self.diagrams.all(conditions.collect::<Result<_, _>>()?)?)
    }

    /// The initial states if there were no `initially`.
    pub(super) fn declared_initial(&self) -> Result<Bdd, Limit> {
        let (mut literals, mut parts) = (Vec::new(), Vec::new());
        for field in &self.layout.fields {
            let codes: Vec<u64> = match field.component {
                Component::Automaton(id) => {
                    self.model.automaton(id).initial.iter().map(|(state, _)| field.code(state.index() as i64)).collect()
                }
                Component::Variable(id) => self.model.variable(id).initial.iter().map(|&it| field.code(it)).collect(),
            };
            match (&codes[..], field.component) {
                ([code], _) => literals.extend(field.literals(*code, Slot::Real)),
                (_, Component::Automaton(_)) => parts.push(self.diagrams.table(&field.levels(Slot::Real), codes)?),
                (_, Component::Variable(_)) => parts.push(self.is_valid(field, Slot::Real)?),
            }
        }
        self.diagrams.and(&self.diagrams.cube(literals)?, &self.diagrams.all(parts)?)
    }

    pub fn singleton(&self, state: &State) -> Result<Bdd, Limit> {
        let is_set = |bit: Bit| (bit.level(Slot::Real), self.is_set(state, bit));
        self.diagrams.cube(self.layout.bits().map(is_set).collect())
    }

    pub fn is_set(&self, state: &State, bit: Bit) -> bool {
        let (field, index) = self.layout.owner(bit);
        field.has_bit(field.code(state.component(field.component)), index)
    }

    /// Where the field's bits in the slot are the code of a value.
    pub fn is_valid(&self, field: &Field, slot: Slot) -> Result<Bdd, Limit> {
        self.compiler().is_valid(field, slot)
    }

    /// Where two copies of the state agree on these fields.
    pub fn agree<'f>(&self, fields: impl Iterator<Item = &'f Field>, first: Slot, second: Slot) -> Result<Bdd, Limit> {
        let each = fields.map(|field| self.compiler().is_same(field, first, second));
        self.diagrams.all(each.collect::<Result<_, _>>()?)
    }

    /// Where each of these functions of a state has the same value for its copy in the slot.
    pub fn agree_on(&self, digits: &[Bdd], slot: Slot) -> Result<Bdd, Limit> {
        let agrees = |digit| self.diagrams.same(digit, &self.diagrams.shift(digit, Slot::Real.to(slot))?);
        self.diagrams.all(digits.iter().map(agrees).collect::<Result<_, _>>()?)
    }

    /// All the levels of a slot, for quantifying them away.
    pub fn cube(&self, slot: Slot) -> Result<&Bdd, Limit> {
        let literals = self.layout.bits().map(|bit| (bit.level(slot), true));
        get_or_build(&self.cubes[slot as usize], || self.diagrams.cube(literals.collect()))
    }
}

/// What the cell holds, built now if need be. A failure leaves it empty, to be tried again.
pub fn get_or_build<T>(cell: &OnceCell<T>, build: impl FnOnce() -> Result<T, Limit>) -> Result<&T, Limit> {
    if let Some(built) = cell.get() {
        return Ok(built);
    }
    let built = build()?;
    Ok(cell.get_or_init(|| built))
}
