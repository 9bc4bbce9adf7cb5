//! What the intruder knows after each event of a given observation, for people.

use super::leakage::wording::{chance, guess};
use super::naming::Naming;
use super::style::{Style, Tone, wrap};
use super::{commands, values};
use crate::base::property::Property;
use crate::base::wording::{code, count, grouped, printable};
use crate::diagnostic::Severity;
use crate::model::{Model, View};
use crate::verdict::leakage::LikelyValue;
use crate::witness::{Break, Knowledge, Trace, TraceStep};

const FACTS_SHOWN: usize = 8;

/// All that was found out about one observation.
pub struct Traced<'m> {
    pub model: &'m Model,
    pub view: View,
    pub trace: Trace,
    /// For each step from the start, as long as the observation has a chance. Empty if chances play no part.
    pub likeliest: Vec<Vec<LikelyValue>>,
    /// Each fault that this observer is to diagnose, as it is written, and the step from which it is certain.
    pub certain_faults: Vec<(&'m str, Option<usize>)>,
}

pub fn text(traced: &Traced, style: Style) -> String {
    let &Traced { model, view, ref trace, .. } = traced;
    let mut page = Page { naming: Naming::new(model, view), style, text: String::new(), has_states: false };
    let mut next = 0;
    for step in &trace.steps {
        if step.step > next {
            page.text += &format!("… {} …\n", count(step.step - next, "more step"));
        }
        next = step.step + 1;
        let heading = match step.step.checked_sub(1) {
            Some(before) => {
                format!("step {}: sees {}", grouped(step.step), page.naming.signal(trace.observation[before]))
            }
            None => "at the start".into(),
        };
        page.text += &format!("{}\n", style.paint(Tone::Strong, &heading));
        page.step(step);
        page.chances(traced, step.step);
        for broken in trace.breaks.iter().filter(|broken| broken.step == step.step) {
            page.broken(broken);
        }
        for (fault, _) in traced.certain_faults.iter().filter(|(_, since)| *since == Some(step.step)) {
            page.line(&format!("the fault {} is now certain", code(printable(fault))), Some(Tone::Good));
        }
    }
    let mut legend = page.naming.legend();
    if let Some(secret) = page.naming.secret.name.as_ref().filter(|_| page.naming.has_stars()) {
        legend = legend.replacen("a secret state", &format!("a state of the secret {}", code(values::name(secret))), 1);
    }
    if page.has_states && !legend.is_empty() {
        page.text += &format!("{}\n", style.paint(Tone::Faint, &legend));
    }
    format!("{}\n{}", page.text, summary(traced)).trim_end().to_owned() + "\n"
}

fn summary(Traced { model, view, trace, certain_faults, .. }: &Traced) -> String {
    let (own, others): (Vec<_>, Vec<_>) =
        model.checks.all().into_iter().filter_map(commands::watcher).partition(|&watcher| watcher == view.intruder);
    let of_opacity = model.checks.opacity.iter().filter(|check| check.view.intruder == view.intruder).count();
    let mut text = String::new();
    // The other kinds of check are not about one observation, so none of them may seem to have been cleared.
    if of_opacity > 0 || own.is_empty() {
        let broken = if trace.breaks.is_empty() { "no check".into() } else { count(trace.breaks.len(), "check") };
        text +=
            &format!("this observation breaks {broken}{}\n", if own.len() > of_opacity { " of opacity" } else { "" });
    }
    for (fault, since) in certain_faults {
        let certainty = match since {
            Some(0) => "certain from the start".into(),
            Some(step) => format!("certain from step {}", grouped(*step)),
            None => "not certain".into(),
        };
        text += &format!("the fault {} is {certainty}\n", code(printable(fault)));
    }
    if !others.is_empty() {
        let others = count(others.len(), "check");
        text += &format!("left out: {others} against other intruders; choose one with `--against`\n");
    }
    text
}

struct Page<'a> {
    naming: Naming<'a>,
    style: Style,
    text: String,
    /// Whether any set was listed, so that the legend is needed.
    has_states: bool,
}

impl Page<'_> {
    fn step(&mut self, step: &TraceStep) {
        let mut now = format!("could be in {}", self.set(&step.now));
        if step.now.sample.states.is_empty() && self.naming.has_stars() {
            now += &match &step.secret_count {
                none if *none == 0_u32.into() => ", none of them secret".into(),
                all if *all == step.now.sample.count => ", all of them secret".into(),
                some => format!(", among them {}", values::large_count(some, "secret one")),
            };
        }
        self.line(&now, None);
        if let Some(facts) = self.facts(&step.now) {
            self.line(&format!("{} {facts}", if step.step == 0 { "knows:" } else { "now:" }), None);
        }
        for (earlier, left) in &step.learnt {
            let when = if *earlier == 0 { "the start".into() } else { format!("step {}", grouped(*earlier)) };
            let set = self.set(left);
            let facts = self.facts(left).map(|facts| format!(": {facts}")).unwrap_or_default();
            let one_of = if left.sample.states.is_empty() && left.sample.count > 1_u32.into() { "one of " } else { "" };
            self.line(&format!("so at {when} it was in {one_of}{set}{facts}"), Some(Tone::Aside));
        }
        if step.learnt_left_out > 0 {
            self.line(
                &format!("and {} narrowed down too", count(step.learnt_left_out, "earlier step")),
                Some(Tone::Aside),
            );
        }
    }

    fn chances(&mut self, Traced { model, view, likeliest, .. }: &Traced, step: usize) {
        if let Some(values) = likeliest.get(step) {
            let told = |it: &LikelyValue| format!("{} ({})", guess(model, *view, &it.value), chance(it.log_chance));
            self.line(&format!("best guesses: {}", values.iter().map(told).collect::<Vec<_>>().join("; ")), None);
        } else if step > 0 && step == likeliest.len() {
            self.line("by the weights, this has no chance of being seen", None);
        }
    }

    fn set(&mut self, knowledge: &Knowledge) -> String {
        self.has_states |= !knowledge.sample.states.is_empty();
        self.naming.set(&knowledge.sample, 3 * self.style.width)
    }

    /// Facts stand in for states that are too many to list.
    fn facts(&self, knowledge: &Knowledge) -> Option<String> {
        let is_needed = !knowledge.facts.is_empty() && knowledge.sample.states.is_empty();
        is_needed.then(|| values::facts(self.naming.model, &knowledge.facts, FACTS_SHOWN))
    }

    fn broken(&mut self, Break { check, disclosure, .. }: &Break) {
        let model = self.naming.model;
        let verb = if matches!(check.property, Property::LargestK(_)) { "bounds" } else { "breaks" };
        let mut message = format!("{verb} {} from here on, with delay {}", check.question(model), disclosure.delay);
        if check.heading.negated {
            message += ", as expected";
        }
        if let Some(value) = &model.secret(check.view.secret).value {
            message += &format!(": {}", values::candidates(model, value, &disclosure.candidates));
        }
        self.line(&message, Some(Tone::Severity(Severity::Error)));
    }

    fn line(&mut self, line: &str, tone: Option<Tone>) {
        let wrapped = wrap(line, self.style.width.saturating_sub(4)).join("\n    ");
        self.text += &format!("  {}\n", tone.map_or(wrapped.clone(), |tone| self.style.paint(tone, &wrapped)));
    }
}
