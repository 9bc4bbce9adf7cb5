//! The definition of leakage, on whole states and with no belief visited less than once.

use std::collections::BTreeMap;

use crate::base::budget::Budget;
use crate::model::{Component, Entropy, EventId, LeakageCheck, Model, Signal, State, Stepper, System};

/// What is seen of each, its target and its weight.
type Steps = Vec<(Option<Signal>, usize, f64)>;

/// The chance of each value and state, together with what was seen. There is no state once hidden moves never end.
pub type Belief = BTreeMap<(Vec<i64>, Option<usize>), f64>;
type Exits = BTreeMap<(Option<Signal>, Option<usize>), f64>;

pub struct Oracle<'m> {
    model: &'m Model,
    check: &'m LeakageCheck,
    stepper: Stepper<'m>,
    states: Vec<State>,
    numbers: BTreeMap<State, usize>,
    steps: BTreeMap<(usize, Option<EventId>), Steps>,
    exits: BTreeMap<(usize, Option<EventId>), Exits>,
    /// By what is released. Together their chances add up to 1.
    pub starts: BTreeMap<Vec<Option<i64>>, Belief>,
}

impl<'m> Oracle<'m> {
    pub fn new(model: &'m Model, check: &'m LeakageCheck) -> Self {
        let (stepper, states) = (Stepper::new(model), Vec::new());
        let (numbers, steps, exits, starts) = Default::default();
        let mut oracle = Self { model, check, stepper, states, numbers, steps, exits, starts };
        let (system, secret) =
            (System::new(model, check.view, &Budget::unlimited()).unwrap(), model.secret(check.view.secret));
        for state in system.initial().iter().map(|&state| system.state(state)) {
            let value = secret.value_in(&state);
            let value = if secret.value.is_some() { value } else { Some(vec![value.is_some().into()]) };
            let weight: f64 = model.priors.iter().map(|prior| prior.value(&state)).product();
            if let Some(value) = value.filter(|_| weight > 0.0) {
                let released = check.released.parts.iter().map(|part| part.expr.value(&state)).collect();
                let number = oracle.number(state);
                oracle.starts.entry(released).or_default().insert((value, Some(number)), weight);
            }
        }
        let total: f64 = oracle.starts.values().flat_map(Belief::values).sum();
        oracle.starts.values_mut().flat_map(Belief::values_mut).for_each(|chance| *chance /= total);
        oracle
    }

    fn number(&mut self, state: State) -> usize {
        *self.numbers.entry(state.clone()).or_insert_with(|| {
            self.states.push(state);
            self.states.len() - 1
        })
    }

    fn steps(&mut self, source: usize, offer: Option<EventId>) -> Vec<(Option<Signal>, usize, f64)> {
        if let Some(known) = self.steps.get(&(source, offer)) {
            return known.clone();
        }
        let (model, state, mut steps) = (self.model, self.states[source].clone(), Vec::new());
        let events = (0..model.events.len()).map(EventId::new);
        for event in events.filter(|&event| offer == Some(event) || model.events[event.index()].input.is_none()) {
            for way in self.stepper.ways(&state, event, &Budget::unlimited()).unwrap() {
                let mut targets = vec![way.changes];
                for (variable, listed) in way.choices {
                    let domain = model.variable(variable).domain;
                    let values = listed.unwrap_or_else(|| (domain.low..=domain.high).collect());
                    let with =
                        |changes: &Vec<_>, value| [&changes[..], &[(Component::Variable(variable), value)]].concat();
                    targets = targets.iter().flat_map(|changes| values.iter().map(|&it| with(changes, it))).collect();
                }
                let weight = way.weights.iter().map(|(own, total)| own / total).product::<f64>() / targets.len() as f64;
                for changes in targets.into_iter().filter(|_| weight > 0.0) {
                    let mut target = state.clone();
                    changes.into_iter().for_each(|(component, value)| target.set(component, value));
                    steps.push((model.intruder(self.check.view.intruder).sees(event), self.number(target), weight));
                }
            }
        }
        let total: f64 = steps.iter().map(|step| step.2).sum();
        steps.iter_mut().for_each(|step| step.2 /= total);
        self.steps.insert((source, offer), steps.clone());
        steps
    }

    /// Unrolls hidden moves until nothing is left, or nothing has come out of them for long.
    fn exits(&mut self, source: usize, offer: Option<EventId>) -> Exits {
        if let Some(known) = self.exits.get(&(source, offer)) {
            return known.clone();
        }
        let (mut exits, mut moving, mut quiet_rounds) = (Exits::new(), BTreeMap::from([(source, 1.0)]), 0);
        while !moving.is_empty() && quiet_rounds < 20 {
            quiet_rounds += 1;
            for (state, mass) in std::mem::take(&mut moving).into_iter().filter(|&(_, mass)| mass > 1e-14) {
                let steps = self.steps(state, offer);
                let stuck = steps.is_empty().then_some((None, state, 1.0));
                for (signal, target, chance) in steps.into_iter().chain(stuck) {
                    if signal.is_none() && stuck.is_none() {
                        *moving.entry(target).or_default() += mass * chance;
                    } else {
                        *exits.entry((signal, Some(target))).or_default() += mass * chance;
                        quiet_rounds = 0;
                    }
                }
            }
        }
        exits.extend((!moving.is_empty()).then(|| ((None, None), moving.values().sum())));
        self.exits.insert((source, offer), exits.clone());
        exits
    }

    pub fn outcomes(&mut self, belief: &Belief, offer: Option<EventId>) -> BTreeMap<Option<Signal>, Belief> {
        let mut outcomes = BTreeMap::<_, Belief>::new();
        for ((value, state), mass) in belief {
            let exits = state.map_or(Exits::from([((None, None), 1.0)]), |state| self.exits(state, offer));
            for ((sight, target), chance) in exits {
                *outcomes.entry(sight).or_default().entry((value.clone(), target)).or_default() += mass * chance;
            }
        }
        outcomes
    }

    /// The best expected chance of a right guess, and of minus the entropy that is left.
    fn best(&mut self, belief: &Belief, signals: u64, was_silent: bool) -> [f64; 2] {
        let masses = by_value(belief);
        let total: f64 = masses.values().sum();
        let certainty = masses.values().map(|mass| mass * (mass / total).log2()).sum();
        let mut best = [masses.values().copied().fold(0.0, f64::max), certainty];
        let inputs = (0..self.model.events.len()).filter(|&event| self.model.events[event].input.is_some());
        let offers: Vec<_> = inputs.map(|event| Some(EventId::new(event))).chain([None]).collect();
        for offer in offers.into_iter().filter(|_| signals > 0 && masses.len() > 1) {
            let (outcomes, mut sum) = (self.outcomes(belief, offer), [0.0; 2]);
            if was_silent && outcomes.keys().all(Option::is_none) {
                continue;
            }
            for (sight, next) in outcomes {
                let own = self.best(&next, signals - u64::from(sight.is_some()), sight.is_none());
                sum = [sum[0] + own[0], sum[1] + own[1]];
            }
            best = [best[0].max(sum[0]), best[1].max(sum[1])];
        }
        best
    }

    pub fn score(&mut self, entropy: Entropy, signals: u64) -> f64 {
        self.starts.clone().values().map(|belief| self.best(belief, signals, false)[entropy as usize]).sum()
    }

    /// The min-entropy and the Shannon leakage within this many signals.
    pub fn bits(&mut self, signals: u64) -> [f64; 2] {
        let min = (self.score(Entropy::Min, signals) / self.score(Entropy::Min, 0)).log2();
        [min, self.score(Entropy::Shannon, signals) - self.score(Entropy::Shannon, 0)]
    }
}

pub fn by_value(belief: &Belief) -> BTreeMap<Vec<i64>, f64> {
    let mut masses = BTreeMap::new();
    for ((value, _), mass) in belief {
        *masses.entry(value.clone()).or_default() += mass;
    }
    masses
}
