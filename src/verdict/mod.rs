//! Runs a model's checks on either engine, and confirms each leak by replaying it.

mod largest_k;
mod outcome;

use rustc_hash::FxHashMap;

pub use largest_k::LargestK;
pub use outcome::{Method, Outcome, Undecided, Verdict};

use crate::budget::{Budget, Limit};
use crate::engine::{Choice, Engine, Stop};
use crate::model::{Model, Signal, System, View};
use crate::paper;
use crate::property::{Property, Strength};
use crate::witness::Witness;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum EngineKind {
    Fast(Choice),
    Paper,
}

pub struct Checker<'m> {
    model: &'m Model,
    budget: Budget,
    kind: EngineKind,
    threads: usize,
    /// What was built for the last check, which the next shares if it has the same view.
    current: Option<Prepared<'m>>,
    /// The largest K that earlier checks have shown to hold.
    proven: FxHashMap<(View, Strength), u64>,
}

struct Prepared<'m> {
    view: View,
    system: System<'m>,
    engine: Engine<'m>,
}

impl<'m> Checker<'m> {
    pub fn new(model: &'m Model, kind: EngineKind, threads: usize, budget: Budget) -> Self {
        Self { model, budget, kind, threads, current: None, proven: FxHashMap::default() }
    }

    pub fn run(&mut self, property: Property, view: View) -> Outcome {
        self.budget.begin_check();
        let decided = match property {
            Property::LargestK(strength) if self.kind != EngineKind::Paper => self.least_delay(strength, view),
            _ => self.decide(property, view).map_err(Undecided::from),
        };
        let (verdict, method) = decided
            .map_or_else(|undecided| (Verdict::Unknown(undecided), None), |(verdict, method)| (verdict, Some(method)));
        let usage = self.budget.usage();
        if let Verdict::Unknown(_) = verdict {
            // What a product has unfolded would count against the next check's memory.
            self.current = None;
        }
        Outcome { verdict, method, usage }
    }

    /// The system whose states and signals the last leak is told in.
    pub fn system(&mut self) -> &mut System<'m> {
        &mut self.current.as_mut().expect("a leak was found in a system").system
    }

    fn decide(&mut self, property: Property, view: View) -> Result<(Verdict, Method), Stop> {
        if self.model.secret(view.secret).clauses.is_empty() {
            return Ok((Verdict::Opaque, Method::NoSecret));
        }
        if self.kind != EngineKind::Paper && self.is_implied(property, view) {
            return Ok((Verdict::Opaque, Method::Implied));
        }
        self.budget.check_time()?;
        let kind = self.kind;
        let Prepared { system, engine, .. } = self.prepare(view)?;
        let (leak, method) = match kind {
            EngineKind::Paper => {
                (paper::decide(system, property)?.map(|observation| (observation, false)), Method::Paper)
            }
            EngineKind::Fast(_) => {
                let answer = engine.decide(property)?;
                (
                    answer.leak.map(|leak| (leak.observation, leak.is_shortest)),
                    Method::Search(answer.method, answer.work),
                )
            }
        };
        let Some((observation, is_shortest)) = leak else {
            self.record_proof(property, view);
            return Ok((Verdict::Opaque, method));
        };
        let is_shortest = is_shortest || observation.is_empty();
        Ok((Verdict::Leaks { witness: confirm(system, property, observation)?.into(), is_shortest }, method))
    }

    fn prepare(&mut self, view: View) -> Result<&mut Prepared<'m>, Limit> {
        let choice = if let EngineKind::Fast(choice) = self.kind { choice } else { Choice::Auto };
        let prepared = match self.current.take().filter(|prepared| prepared.view == view) {
            Some(prepared) => prepared,
            None => Prepared {
                view,
                system: System::new(self.model, view, &self.budget)?,
                engine: Engine::new(self.model, view, choice, self.threads, &self.budget),
            },
        };
        Ok(self.current.insert(prepared))
    }

    /// Strong implies weak, a larger K implies a smaller, and infinite-step strong implies all.
    fn is_implied(&self, property: Property, view: View) -> bool {
        let holds = |strength| self.proven.get(&(view, strength)).is_some_and(|&k| k >= property.bound());
        holds(Strength::Strong) || property != Property::InitialState && holds(property.strength())
    }

    fn record_proof(&mut self, property: Property, view: View) {
        if property != Property::InitialState {
            let proven = self.proven.entry((view, property.strength())).or_default();
            *proven = property.bound().max(*proven);
        }
    }
}

fn confirm(system: &mut System, property: Property, observation: Vec<Signal>) -> Result<Witness, Limit> {
    Ok(Witness::of(system, property, observation)?.expect("the definitions confirm every leak that an engine finds"))
}
