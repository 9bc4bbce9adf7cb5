//! The model as a Markov chain on [states with blanks](super::layout), of which only those that are met exist.

use std::rc::Rc;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::control::{Control, ControlId};
use super::layout::{Words, masked};
use super::number::Exact;
use super::prior::Prior;
use crate::base::budget::{Budget, Limit, Meter, bytes_of};
use crate::base::interner::Interner;
use crate::model::{EventId, Intruder, Signal, StateId, Stepper, Way};

/// The input that the intruder offers, if any.
pub type Offer = Option<EventId>;

/// Stands for every state from which no signal will ever come.
pub const ENDED: StateId = StateId::new(0);

/// The steps that are remembered. Beyond that they are forgotten and listed again.
const MOST_REMEMBERED: usize = 1 << 16;

pub struct States<'a> {
    pub prior: &'a Prior<'a>,
    pub intruder: &'a Intruder,
    pub control: Control,
    stepper: Stepper<'a>,
    table: Interner<StateId, u64>,
    controls: Vec<ControlId>,
    /// States that agree in all that their steps read have the same steps.
    remembered: FxHashMap<(Words, Offer), Steps>,
    remembered_steps: usize,
    meter: Meter,
}

#[derive(Clone)]
pub enum Steps {
    /// They depend on the blank at this position, which must be drawn first.
    Need(usize),
    /// Their chances add up to 1, unless there are none.
    Known(Rc<[Step]>),
}

#[derive(Clone)]
pub struct Step {
    pub signal: Option<Signal>,
    pub chance: Exact,
    changes: SmallVec<[(usize, Option<i64>); 3]>,
}

impl<'a> States<'a> {
    pub fn new(prior: &'a Prior<'a>, intruder: &'a Intruder, budget: &Budget) -> Result<Self, Limit> {
        let stepper = Stepper::new(&prior.model);
        Ok(Self {
            prior,
            intruder,
            control: Control::new(prior, &stepper, budget)?,
            stepper,
            table: Interner::default(),
            controls: vec![ControlId::default()],
            remembered: FxHashMap::default(),
            remembered_steps: 0,
            meter: budget.meter(),
        })
    }

    /// The words of a state other than [`ENDED`].
    #[inline]
    pub fn words(&self, state: StateId) -> &[u64] {
        self.table.get(state)
    }

    /// The number of the state, once all that is not live has been forgotten.
    pub fn intern(&mut self, words: &[u64]) -> Result<StateId, Limit> {
        let control = self.control.of(words);
        if self.control.events(control).is_some_and(<[_]>::is_empty) {
            return Ok(ENDED);
        }
        self.intern_at(control, &masked(words, self.control.live(control)))
    }

    fn intern_at(&mut self, control: ControlId, words: &[u64]) -> Result<StateId, Limit> {
        self.meter.budget().spend(10 + words.len() as u64)?;
        let state = self.table.intern(words);
        if state.index() == self.controls.len() {
            self.controls.push(control);
            self.account(0)?;
        }
        Ok(state)
    }

    fn account(&mut self, more_steps: usize) -> Result<(), Limit> {
        let steps = (self.remembered_steps + more_steps) * size_of::<Step>();
        self.meter.track(self.table.bytes() + bytes_of(&self.controls) + steps)
    }

    /// Whether the component is blank in the state, and may yet be read.
    #[inline]
    pub fn is_undrawn(&self, state: StateId, position: usize) -> bool {
        let layout = &self.prior.layout;
        state != ENDED
            && layout.covers(self.control.live(self.controls[state.index()]), position)
            && layout.get(self.words(state), position).is_none()
    }

    /// The state once the component has turned out to have this value, which changes nothing unless it was undrawn.
    pub fn drawn(&mut self, state: StateId, position: usize, value: i64) -> Result<StateId, Limit> {
        if !self.is_undrawn(state, position) {
            return Ok(state);
        }
        let mut words = Words::from_slice(self.words(state));
        self.prior.layout.set(&mut words, position, Some(value));
        self.intern_at(self.controls[state.index()], &words)
    }

    pub fn after(&mut self, state: StateId, step: &Step) -> Result<StateId, Limit> {
        let mut words = Words::from_slice(self.words(state));
        for &(position, value) in &step.changes {
            self.prior.layout.set(&mut words, position, value);
        }
        self.intern(&words)
    }

    /// They need only secrets to be drawn. Any other draw is a part of the steps.
    pub fn steps(&mut self, state: StateId, offer: Offer) -> Result<Steps, Limit> {
        if state == ENDED {
            return Ok(Steps::Known(Rc::default()));
        }
        let control = self.controls[state.index()];
        let key = (masked(self.words(state), self.control.read(control)), offer);
        if let Some(steps) = self.remembered.get(&key) {
            return Ok(steps.clone());
        }
        if self.remembered_steps > MOST_REMEMBERED {
            self.remembered.clear();
            self.remembered_steps = 0;
        }
        let mut steps = self.list_steps(control, &key.0, offer)?;
        if let Steps::Need(position) = steps {
            self.prior.draws[position].check_room(self.meter.budget())?;
            if !self.prior.is_secret[position] {
                steps = self.steps_with_draw(control, key.0.clone(), offer, position)?;
            }
        }
        self.remembered_steps += 1 + if let Steps::Known(steps) = &steps { steps.len() } else { 0 };
        self.remembered.insert(key, steps.clone());
        Ok(steps)
    }

    /// Steps that first draw the blank at this position. Where no step follows at once, the draw is a hidden move.
    fn steps_with_draw(
        &mut self,
        control: ControlId,
        mut words: Words,
        offer: Offer,
        position: usize,
    ) -> Result<Steps, Limit> {
        let (stay, mut steps) = ([Step { signal: None, chance: Exact::ONE, changes: SmallVec::new() }], Vec::new());
        for (value, chance, _) in self.prior.draws[position].values() {
            self.prior.layout.set(&mut words, position, Some(value));
            let following = self.list_steps(control, &words, offer)?;
            let following = match &following {
                Steps::Known(following) if !following.is_empty() => following,
                _ => &stay[..],
            };
            for step in following {
                let changes = [(position, Some(value))].into_iter().chain(step.changes.iter().copied()).collect();
                steps.push(Step { signal: step.signal, chance: chance * step.chance, changes });
            }
            self.account(steps.capacity())?;
        }
        Ok(Steps::Known(steps.into()))
    }

    /// False if the state's next step is sure to be a signal that is no input, so that no offer matters to it.
    pub fn may_heed_offers(&self, state: StateId) -> bool {
        let heeds = |&event: &EventId| {
            self.prior.model.events[event.index()].input.is_some() || self.intruder.sees(event).is_none()
        };
        state != ENDED
            && self.control.events(self.controls[state.index()]).is_none_or(|events| events.iter().any(heeds))
    }

    fn list_steps(&mut self, control: ControlId, words: &[u64], offer: Offer) -> Result<Steps, Limit> {
        let (budget, mut candidates, mut ways) = (self.meter.budget(), Vec::new(), Vec::new());
        let reader = self.prior.layout.reader(words, self.control.read(control));
        let events = self.control.events(control).unwrap_or_else(|| {
            self.stepper.candidates(&reader, &mut candidates);
            &candidates
        });
        budget.spend(30 + events.len() as u64)?;
        for &event in events {
            if offer == Some(event) || self.prior.model.events[event.index()].input.is_none() {
                ways.extend(self.stepper.ways(&reader, event, budget)?.into_iter().map(|way| (event, way)));
                if let Some(position) = reader.first_blank.get() {
                    return Ok(Steps::Need(position));
                }
            }
        }
        let mut steps = Vec::new();
        for (event, way) in ways {
            if way.weights.iter().all(|&(weight, _)| weight > 0.0) {
                self.add_steps(event, &way, &mut steps)?;
            }
        }
        if !steps.is_empty() {
            let per_total = steps.iter().map(|step| step.chance).sum::<Exact>().inverse();
            for step in &mut steps {
                step.chance = step.chance * per_total;
            }
        }
        Ok(Steps::Known(steps.into()))
    }

    /// Adds a step for each result of `any` and `some`, with its weight in place of its chance. A variable that may
    /// get any value is made blank instead, unless its blank stands for its first value.
    fn add_steps(&mut self, event: EventId, way: &Way, steps: &mut Vec<Step>) -> Result<(), Limit> {
        let Prior { model, layout, draws, is_secret, .. } = self.prior;
        let mut chance = Exact::ONE;
        for &(weight, total) in way.weights.iter().filter(|(weight, total)| weight != total) {
            chance = chance * Exact::written(weight) / Exact::written(total);
        }
        let changes = way.changes.iter().map(|&(component, value)| (model.position(component), Some(value))).collect();
        let mut own = vec![Step { signal: self.intruder.sees(event), chance, changes }];
        for (variable, listed) in &way.choices {
            let (position, domain) = (layout.position(*variable), model.variable(*variable).domain);
            if listed.is_none() && draws[position].is_uniform() && !is_secret[position] {
                own.iter_mut().for_each(|step| step.changes.push((position, None)));
                continue;
            }
            let count = listed.as_ref().map_or(domain.len(), |values| values.len() as u64);
            let share = Exact::whole(count).inverse();
            for step in std::mem::take(&mut own) {
                for index in 0..count {
                    let value = listed.as_ref().map_or(domain.low + index as i64, |values| values[index as usize]);
                    let mut step = Step { chance: step.chance * share, ..step.clone() };
                    step.changes.push((position, Some(value)));
                    own.push(step);
                    self.meter.budget().spend(5)?;
                    self.account((steps.len() + own.len()).next_power_of_two())?;
                }
            }
        }
        steps.append(&mut own);
        Ok(())
    }
}
