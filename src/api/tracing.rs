//! `desc trace`: an observation that the user gives, followed and told.

use super::model::Model;
use crate::base::budget::{Budget, Limit};
use crate::base::threads;
use crate::base::wording::{code, listing};
use crate::diagnostic::closest;
use crate::model::{self, Intruder, Signal, View};
use crate::report::json::{self, Impossible};
use crate::report::trace::Traced;
use crate::report::{self, Style};
use crate::source::{normalised, spelled};
use crate::verdict;
use crate::verdict::diagnosis::fault_certain_at;
use crate::verdict::leakage::likeliest_values;
use crate::witness::{Extent, Trace};

#[derive(Clone, Copy)]
pub enum TraceFormat {
    Text(Style),
    Json,
}

impl Model {
    /// Hands the report of as much of the observation as can occur to `print`, in chunks.
    pub(crate) fn trace(
        &self,
        events: &[String],
        format: TraceFormat,
        budget: &Budget,
        mut print: impl FnMut(String),
    ) -> Result<Option<Impossible>, Limit> {
        threads::with_deep_stack(|| {
            let (model, view) = (&self.model, self.traced_view());
            let intruder = model.intruder(view.intruder);
            let signals: Vec<Signal> =
                events.iter().map_while(|event| intruder.signal_names.get(&normalised(event))).collect();
            let extent = if matches!(format, TraceFormat::Json) { Extent::Whole } else { Extent::Brief };
            let trace = verdict::trace(model, view, &signals, signals.len() < events.len(), extent, budget)?;
            let impossible =
                events.get(trace.observation.len()).map(|event| impossible(model, intruder, &trace, event));
            let mut certain_faults = Vec::new();
            for check in model.checks.diagnosability.iter().filter(|check| check.observer == view.intruder) {
                if certain_faults.iter().all(|&(fault, _)| fault != check.text) {
                    certain_faults.push((&*check.text, fault_certain_at(model, check, &trace.observation, budget)?));
                }
            }
            let is_of_chance = model.has_chances() || !model.checks.leakage.is_empty();
            let mut likeliest = Vec::new();
            if is_of_chance && !model.secret(view.secret).clauses.is_empty() {
                likeliest = likeliest_values(model, view, &trace.observation, budget)?;
            }
            let traced = Traced { model, view, trace, likeliest, certain_faults };
            match format {
                TraceFormat::Text(style) => print(report::trace::text(&traced, style)),
                TraceFormat::Json => {
                    json::trace(&traced, impossible.as_ref(), &self.warnings_without_checks(), &self.sources, print)
                }
            }
            Ok(impossible)
        })
    }

    /// The intruder is the one asked for. The secret is too, or else the one that the checks are about.
    fn traced_view(&self) -> View {
        let (questions, asked) = (self.model.checks.all(), self.model.default_view);
        let mut views: Vec<View> = questions.iter().filter_map(|question| question.view()).collect();
        if let Some(first) = questions.first().filter(|first| first.heading().is_argument) {
            let intruder = report::watcher(*first).unwrap_or(asked.intruder);
            return first.view().unwrap_or(View { intruder, ..asked });
        }
        if views.iter().any(|view| view.intruder == asked.intruder) {
            views.retain(|view| view.intruder == asked.intruder);
        }
        let is_named = self.overrides.of.is_some() || self.overrides.secret.is_some();
        match views.first() {
            Some(first) if !is_named && views.iter().all(|view| view.secret != asked.secret) => {
                View { secret: first.secret, ..asked }
            }
            _ => asked,
        }
    }
}

fn impossible(model: &model::Model, intruder: &Intruder, trace: &Trace, event: &str) -> Impossible {
    let (step, name, signals) = (trace.observation.len() + 1, normalised(event), &intruder.signal_names);
    let cause = match (signals.get(&name), model.event_names.get(&name).map(|event| intruder.sees(event))) {
        (Some(_), _) => "no run shows it there".into(),
        (None, Some(None)) => "the intruder does not see this event".into(),
        (None, Some(Some(alias))) => format!("the intruder sees this event as {}", code(spelled(signals.name(alias)))),
        (None, None) => match closest(&name, signals.strings()) {
            Some(similar) => format!("there is no such event; did you mean {}?", code(spelled(similar))),
            None if name.contains([',', ' ']) => {
                "there is no such event; give each event as an argument of its own".into()
            }
            None => "there is no such event".into(),
        },
    };
    let message = format!("{} cannot be seen at step {step}: {cause}", code(spelled(event)));
    let possible: Vec<String> = trace.next_signals.iter().map(|&signal| signals.name(signal).into()).collect();
    let help = if possible.is_empty() {
        "nothing more can be seen there".into()
    } else {
        format!("there the intruder could see {}", listing(possible.iter().map(|name| code(spelled(name))), "or"))
    };
    Impossible { step, event: event.into(), possible, message, help }
}
