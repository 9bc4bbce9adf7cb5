//! What the intruder knows after each event of a given observation.

use serde::Serialize;

use super::json::{self, CheckName, State};
use super::naming::Naming;
use super::style::{Style, Tone, wrap};
use crate::budget::Limit;
use crate::diagnostic::{Diagnostic, Severity};
use crate::model::{Check, Signal, StateId, System};
use crate::property::{Passage, Property, UNBOUNDED};
use crate::source::Sources;
use crate::witness::{Hindsight, Replay};
use crate::wording::{count, grouped};

pub struct Trace<'a> {
    system: &'a System<'a>,
    replay: &'a Replay,
    /// For each step, the earlier steps that it tells more about, and what is left of them.
    learnt: Vec<Vec<(usize, Vec<StateId>)>>,
    breaks: Vec<Break<'a>>,
}

struct Break<'a> {
    check: &'a Check,
    step: usize,
    delay: usize,
}

impl<'a> Trace<'a> {
    /// The checks must all be against the system's intruder.
    pub fn new(
        system: &'a System<'a>,
        replay: &'a Replay,
        checks: impl Iterator<Item = &'a Check>,
    ) -> Result<Self, Limit> {
        let mut breaks = Vec::new();
        for check in checks {
            let mut own = System::new(system.model, check.view, &system.budget)?;
            let replay = Replay::new(&mut own, replay.observation())?;
            breaks.extend(first_break(&own, &replay, check.property).map(|(step, delay)| Break { check, step, delay }));
        }
        let mut sizes: Vec<usize> = (0..=replay.steps()).map(|step| replay.estimate(step).len()).collect();
        let learnt = (0..=replay.steps()).map(|step| learn(system, replay, step, &mut sizes)).collect();
        Ok(Self { system, replay, learnt, breaks })
    }

    pub fn text(&self, style: Style) -> String {
        const EARLIER_SHOWN: usize = 4;
        const EACH_END: usize = 100;
        let (naming, last) = (Naming(self.system), self.replay.steps());
        let room = 3 * style.width;
        let (mut text, mut skipped) = (String::new(), 0);
        for (step, learnt) in self.learnt.iter().enumerate() {
            let breaks: Vec<&Break> = self.breaks.iter().filter(|broken| broken.step == step).collect();
            if step > EACH_END && step + EACH_END < last && breaks.is_empty() {
                skipped += 1;
                continue;
            }
            if skipped > 0 {
                text += &format!("… {} …\n", count(std::mem::take(&mut skipped), "more step"));
            }
            let heading = self.seen(step).map_or("at the start".into(), |signal| {
                format!("step {}: sees {}", grouped(step), naming.signal(signal))
            });
            text += &format!("{}\n", style.paint(Tone::Strong, &heading));
            let mut line = |line: String, tone: Option<Tone>| {
                let lines = wrap(&line, style.width.saturating_sub(4));
                text += &format!(
                    "  {}\n",
                    tone.map_or(lines.join("\n    "), |tone| style.paint(tone, &lines.join("\n    ")))
                );
            };
            line(format!("could be in {}", naming.set(self.replay.estimate(step), room)), None);
            for (earlier, states) in learnt.iter().rev().take(EARLIER_SHOWN) {
                let when = if *earlier == 0 { "the start".into() } else { format!("step {}", grouped(*earlier)) };
                line(format!("so at {when} it was in {}", naming.set(states, room)), Some(Tone::Aside));
            }
            if learnt.len() > EARLIER_SHOWN {
                line(
                    format!("and {} narrowed down too", count(learnt.len() - EARLIER_SHOWN, "earlier step")),
                    Some(Tone::Aside),
                );
            }
            for Break { check, delay, .. } in breaks {
                let verb = if matches!(check.property, Property::LargestK(_)) { "bounds" } else { "breaks" };
                let expected = if check.negated { ", as expected" } else { "" };
                let message =
                    format!("{verb} {} from here on, with delay {delay}{expected}", check.question(self.system.model));
                line(message, Some(Tone::Severity(Severity::Error)));
            }
        }
        let summary = if self.breaks.is_empty() { "no check".into() } else { count(self.breaks.len(), "check") };
        format!("{text}{}\n\nthis observation breaks {summary}\n", style.paint(Tone::Faint, &naming.legend()))
    }

    pub fn json(&self, sources: &Sources, diagnostics: &[Diagnostic], impossible: Option<&Impossible>) -> String {
        let states = |states: &[StateId]| {
            let mut sorted = states.to_vec();
            Naming(self.system).sort(&mut sorted);
            sorted.into_iter().map(|state| State::of(self.system, state)).collect()
        };
        let broken = |&Break { check, step, delay }: &Break| BrokenReport {
            name: CheckName::of(self.system.model, check, sources),
            since: step,
            delay,
        };
        let broken: Vec<BrokenReport> = self.breaks.iter().map(broken).collect();
        let step = |(step, learnt): (usize, &Vec<(usize, Vec<StateId>)>)| {
            let estimate = self.replay.estimate(step);
            StepReport {
                step,
                event: self.seen(step).map(|signal| self.system.signal_name(signal)),
                states: states(estimate),
                secret_states: states(
                    &estimate.iter().copied().filter(|&state| self.system.is_secret(state)).collect::<Vec<_>>(),
                ),
                learnt: learnt.iter().map(|(step, left)| LearntReport { step: *step, states: states(left) }).collect(),
                broken: broken.iter().filter(|broken| broken.since <= step).collect(),
            }
        };
        let diagnostics = json::DiagnosticReport::all(diagnostics, sources);
        json::render(&Report {
            version: json::VERSION,
            steps: self.learnt.iter().enumerate().map(step).collect(),
            impossible,
            diagnostics,
        })
    }

    fn seen(&self, step: usize) -> Option<Signal> {
        step.checked_sub(1).map(|before| self.replay.observation()[before])
    }
}

/// The first step at which the observation is revealing, and its delay there.
fn first_break(system: &System, replay: &Replay, property: Property) -> Option<(usize, usize)> {
    // Without a bound, what is revealing stays so, and no bounded property breaks any earlier.
    let unbounded = if property.bound() == UNBOUNDED { property } else { Property::InfiniteStep(property.strength()) };
    let steps: Vec<usize> = (0..=replay.steps()).collect();
    let first = steps.partition_point(|&step| replay.delay(system, unbounded, step).is_none());
    steps[first..].iter().find_map(|&step| Some((step, replay.delay(system, property, step)?)))
}

/// Looks back only as far as something changes: a step that keeps its states shields those before it.
fn learn(system: &System, replay: &Replay, step: usize, sizes: &mut [usize]) -> Vec<(usize, Vec<StateId>)> {
    let mut reach = 1;
    loop {
        let first = step.saturating_sub(reach);
        let hindsight = Hindsight::new(system, replay, first..=step, Passage::Any);
        if first == 0 || hindsight.states(replay, first).count() == sizes[first] {
            let earlier = (first..step).map(|earlier| (earlier, hindsight.states(replay, earlier).collect::<Vec<_>>()));
            return earlier
                .filter(|(earlier, states)| std::mem::replace(&mut sizes[*earlier], states.len()) != states.len())
                .collect();
        }
        reach *= 2;
    }
}

/// The step at which an observation cannot go on.
#[derive(Serialize)]
pub struct Impossible {
    pub step: usize,
    pub event: String,
    pub possible: Vec<String>,
    pub message: String,
}

#[derive(Serialize)]
struct Report<'a> {
    version: u32,
    steps: Vec<StepReport<'a>>,
    impossible: Option<&'a Impossible>,
    diagnostics: Vec<json::DiagnosticReport>,
}

#[derive(Serialize)]
struct StepReport<'a> {
    step: usize,
    event: Option<&'a str>,
    states: Vec<State>,
    secret_states: Vec<State>,
    learnt: Vec<LearntReport>,
    broken: Vec<&'a BrokenReport>,
}

#[derive(Serialize)]
struct LearntReport {
    step: usize,
    states: Vec<State>,
}

#[derive(Serialize)]
struct BrokenReport {
    #[serde(flatten)]
    name: CheckName,
    since: usize,
    delay: usize,
}
