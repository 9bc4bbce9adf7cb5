//! Takes one check from the question to the confirmed verdict.
//!
//! Each check gets an engine and a replay of its own, so its witness depends on no other check, and
//! what one has built never counts against the memory of the next.

use rustc_hash::FxHashMap;

use super::checked::Checked;
use super::confirm::{Claim, Confirmed, Detail};
use super::largest_k::{DelaySearch, LargestK};
use super::outcome::{Method, Outcome, Undecided, Verdict};
use super::reach::reach;
use super::spaces::Spaces;
use super::{diagnosis, interference, leakage};
use crate::base::budget::{Budget, Limit};
use crate::base::property::{Property, Strength};
use crate::engine::{Choice, Conclusion, Engine, Leak, Proof, Stop};
use crate::model::{Component, Model, Question, Signal, System, View};
use crate::paper;
use crate::witness::{Narrowing, read_by};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum EngineKind {
    Fast(Choice),
    Paper,
}

pub struct Checker<'m> {
    pub(super) spaces: Spaces<'m>,
    pub(super) kind: EngineKind,
    pub(super) threads: usize,
    /// What earlier checks have shown to hold.
    proven: Vec<(View, Property)>,
    near_leaks: FxHashMap<View, Option<Vec<Signal>>>,
    narrowings: FxHashMap<View, Option<Narrowing>>,
}

/// An engine's answer, before any replay.
struct Decision {
    conclusion: Conclusion,
    method: Method,
}

impl<'m> Checker<'m> {
    pub fn new(model: &'m Model, kind: EngineKind, threads: usize, budget: Budget) -> Self {
        let spaces = Spaces { model, budget };
        Self {
            spaces,
            kind,
            threads,
            proven: Vec::new(),
            near_leaks: FxHashMap::default(),
            narrowings: FxHashMap::default(),
        }
    }

    /// All that a report of this detail says about one of the model's checks.
    pub fn check<'q>(&mut self, question: Question<'q>, detail: Detail) -> Checked<'q> {
        match question {
            Question::Reachability(check) => {
                Checked::Reachability(check, reach(&self.spaces, self.kind, &check.condition))
            }
            Question::Noninterference(check) => {
                Checked::Noninterference(check, interference::decide(self, check, detail))
            }
            Question::Leakage(check) => Checked::Leakage(check, leakage::measure(self, check, detail)),
            Question::Diagnosability(check) => Checked::Diagnosability(check, diagnosis::diagnosability(self, check)),
            Question::Nonblocking(check) => Checked::Nonblocking(check, diagnosis::nonblocking(self, check)),
            Question::Opacity(check) => {
                // A leak that was expected is not explained.
                let detail = if check.heading.negated { Detail::Verdict } else { detail };
                let mut outcome = self.run_in_detail(check.property, check.view, detail);
                if matches!(outcome.verdict, Verdict::Opaque(_)) && detail > Detail::Verdict {
                    outcome.near_leak = self.near_leak(check.property, check.view);
                    outcome.narrowing = self.narrowing(check.view);
                }
                Checked::Opacity(check, outcome)
            }
        }
    }

    /// The verdict and its witness, and no more.
    pub fn run(&mut self, property: Property, view: View) -> Outcome {
        self.run_in_detail(property, view, Detail::Verdict)
    }

    pub fn run_in_detail(&mut self, property: Property, view: View, detail: Detail) -> Outcome {
        let budget = self.spaces.budget.clone();
        budget.begin_check();
        let decided = match property {
            Property::LargestK(strength) if self.kind != EngineKind::Paper => self.least_delay(strength, view),
            _ => self.decide(&mut self.engine(view), property, view).map_err(Undecided::from),
        };
        let (verdict, method) = match decided {
            Err(undecided) => (Verdict::Unknown(undecided), None),
            Ok(Decision { conclusion: Conclusion::Opaque(proof), method }) => (Verdict::Opaque(proof), Some(method)),
            Ok(Decision { conclusion: Conclusion::Leak(leak), method }) => {
                budget.grant_grace();
                (self.confirmed(leak, property, view, detail), Some(method))
            }
        };
        Outcome { verdict, method, usage: budget.usage(), near_leak: None, narrowing: None }
    }

    fn engine(&self, view: View) -> Engine<'m> {
        let choice = if let EngineKind::Fast(choice) = self.kind { choice } else { Choice::Auto };
        Engine::new(self.spaces.model, view, choice, self.threads, &self.spaces.budget)
    }

    fn decide(&mut self, engine: &mut Engine, property: Property, view: View) -> Result<Decision, Stop> {
        let Spaces { model, budget } = &self.spaces;
        let secret = model.secret(view.secret);
        if secret.clauses.is_empty() {
            return Ok(Decision { conclusion: Conclusion::Opaque(Proof::NoSecret), method: Method::NoSecret });
        }
        // A file cannot ask this, but a program that uses the library can.
        if property.strength() == Strength::Strong && secret.value.as_ref().is_some_and(|value| value.among > 2) {
            return Err(Limit::Method.into());
        }
        if self.kind != EngineKind::Paper
            && let Some(proof) = self.implied(property, view)
        {
            return Ok(Decision { conclusion: Conclusion::Opaque(proof), method: Method::Implied });
        }
        budget.check_time()?;
        let decision = match self.kind {
            EngineKind::Paper => {
                let observation = paper::decide(&mut System::new(model, view, budget)?, property)?;
                let conclusion = match observation {
                    Some(observation) => Conclusion::Leak(Leak { observation, is_shortest: false }),
                    None => Conclusion::Opaque(Proof::Paper),
                };
                Decision { conclusion, method: Method::Paper }
            }
            EngineKind::Fast(_) => {
                let answer = engine.decide(property)?;
                Decision { conclusion: answer.conclusion, method: Method::Search(answer.approach, answer.work) }
            }
        };
        if let Conclusion::Opaque(_) = decision.conclusion {
            self.proven.push((view, property));
        }
        Ok(decision)
    }

    fn implied(&self, property: Property, view: View) -> Option<Proof> {
        self.proven.iter().filter(|(other, _)| *other == view).find_map(|&(_, proven)| Proof::implied(property, proven))
    }

    fn confirmed(&self, leak: Leak, property: Property, view: View, detail: Detail) -> Verdict {
        let claim = Claim::new(&self.spaces, view, property, &leak.observation);
        let Confirmed { witness, explanation, .. } = match claim.confirm(&self.spaces, view, detail) {
            Ok(confirmed) => confirmed,
            Err(limit) => {
                return Verdict::Unknown(Undecided { unconfirmed: Some(leak.observation.len()), ..limit.into() });
            }
        };
        let largest_k = match property {
            Property::KStep(strength, _) | Property::InfiniteStep(strength) if detail == Detail::Explanation => {
                self.largest_k_below(strength, view, witness.delay as u64)
            }
            _ => None,
        };
        let is_shortest = leak.is_shortest || leak.observation.is_empty();
        Verdict::Leaks { witness: witness.into(), is_shortest, explanation: explanation.map(Box::new), largest_k }
    }

    /// A leak of the least delay, if there is any leak.
    fn least_delay(&mut self, strength: Strength, view: View) -> Result<Decision, Undecided> {
        let (mut engine, unbounded) = (self.engine(view), Property::InfiniteStep(strength));
        let (mut best, method) = match self.decide(&mut engine, unbounded, view)? {
            Decision { conclusion: Conclusion::Leak(leak), method } => (leak, method),
            opaque => return Ok(opaque),
        };
        let shortest_length = best.is_shortest.then_some(best.observation.len());
        let first_delay = self.delay_beside(&mut engine, unbounded, view, &best.observation);
        let unconfirmed = Some(best.observation.len());
        let mut search = DelaySearch::below(first_delay.map_err(|limit| Undecided { unconfirmed, ..limit.into() })?);
        while let Some(k) = search.next_k() {
            let (holds_for, fails_for) = (search.least.checked_sub(1), Some(search.known));
            let undecided = |stop: Stop| {
                let mut undecided = Undecided { holds_for, fails_for, ..stop.into() };
                // These are known only for this one K.
                (undecided.stop.safe_length, undecided.stop.proved) = (None, Vec::new());
                undecided
            };
            let property = Property::KStep(strength, k);
            match self.decide(&mut engine, property, view).map_err(undecided)?.conclusion {
                Conclusion::Opaque(_) => search.least = k + 1,
                Conclusion::Leak(leak) => {
                    let delay = self.delay_beside(&mut engine, property, view, &leak.observation);
                    (search.known, best) = (delay.map_err(|limit| undecided(limit.into()))?, leak);
                }
            }
        }
        best.is_shortest = shortest_length == Some(best.observation.len());
        Ok(Decision { conclusion: Conclusion::Leak(best), method })
    }

    fn delay(&self, property: Property, view: View, observation: &[Signal]) -> Result<u64, Limit> {
        Claim::new(&self.spaces, view, property, observation).delay(&self.spaces, view)
    }

    /// Replays a leak while the engine keeps what it has built, unless there is no room for both.
    fn delay_beside(
        &self,
        engine: &mut Engine<'m>,
        property: Property,
        view: View,
        observation: &[Signal],
    ) -> Result<u64, Limit> {
        match self.delay(property, view, observation) {
            Err(Limit::Memory) => {
                *engine = self.engine(view);
                self.delay(property, view, observation)
            }
            result => result,
        }
    }

    /// The largest K that holds, given a leak of this delay, if brief searches can tell.
    fn largest_k_below(&self, strength: Strength, view: View, delay: u64) -> Option<LargestK> {
        let (mut engine, mut search) = (self.engine(view), DelaySearch::below(delay));
        while let Some(k) = search.next_k() {
            let property = Property::KStep(strength, k);
            match engine.probe(property)? {
                Conclusion::Leak(leak) => {
                    search.known = self.delay_beside(&mut engine, property, view, &leak.observation).ok()?
                }
                Conclusion::Opaque(_) => search.least = k + 1,
            }
        }
        Some(LargestK::below(search.known))
    }

    fn narrowing(&mut self, view: View) -> Option<Narrowing> {
        if self.narrowings.contains_key(&view) {
            return self.narrowings[&view].clone();
        }
        let narrowing = interference::narrowing(self, view);
        self.narrowings.insert(view, narrowing.clone());
        narrowing
    }

    /// A leak of `K-step strong 0` beside a weak property that holds, if a brief search finds one.
    fn near_leak(&mut self, property: Property, view: View) -> Option<Vec<Signal>> {
        let at_once = Property::KStep(Strength::Strong, 0);
        if property == Property::InitialState || self.implied(at_once, view).is_some() {
            return None;
        }
        if let Some(known) = self.near_leaks.get(&view) {
            return known.clone();
        }
        let mut found = None;
        if may_leave_secret_unseen(self.spaces.model, view)
            && let Some(Conclusion::Leak(Leak { observation, .. })) = self.engine(view).probe(at_once)
            && self.delay(at_once, view, &observation).is_ok()
        {
            found = Some(observation);
        }
        self.near_leaks.insert(view, found.clone());
        found
    }
}

/// False if a look at the transitions shows that no hidden move ends the secret, or changes its value.
fn may_leave_secret_unseen(model: &Model, view: View) -> bool {
    let (secret, intruder) = (model.secret(view.secret), model.intruder(view.intruder));
    if intruder.sights.len() == model.events.len() || secret.value.as_ref().is_some_and(|value| value.among > 2) {
        return false;
    }
    let (read, is_hidden) = (read_by(secret), |event| intruder.sees(event).is_none());
    let is_read = |component| read.binary_search(&component).is_ok();
    let flag_is_set = model.variable_ids().any(|id| {
        is_read(Component::Variable(id)) && model.variable(id).records.iter().flatten().any(|&event| is_hidden(event))
    });
    if flag_is_set {
        return true;
    }
    for id in model.automaton_ids() {
        let (automaton, state_is_read) = (model.automaton(id), is_read(Component::Automaton(id)));
        if state_is_read && automaton.transitions().any(|step| step.source != step.target && is_hidden(step.event)) {
            return true;
        }
        for rule in automaton.rules.iter().filter(|rule| is_hidden(rule.event)) {
            let mut written = rule.updates.iter().flat_map(|update| update.place.places());
            if state_is_read && rule.source != rule.target || written.any(|it| is_read(Component::Variable(it))) {
                return true;
            }
        }
    }
    false
}
