//! A check of any kind, for whoever lists, counts or selects them.

use std::borrow::Cow;

use super::check::{
    Checks, Deadline, DiagnosabilityCheck, Entropy, Heading, LeakageCheck, NonblockingCheck, NoninterferenceCheck,
    OpacityCheck, ReachabilityCheck, Released, View,
};
use super::whole::Model;
use crate::source::spelled;

#[derive(Clone, Copy)]
pub enum Question<'m> {
    Opacity(&'m OpacityCheck),
    Reachability(&'m ReachabilityCheck),
    Noninterference(&'m NoninterferenceCheck),
    Leakage(&'m LeakageCheck),
    Diagnosability(&'m DiagnosabilityCheck),
    Nonblocking(&'m NonblockingCheck),
}

impl Checks {
    /// In the order of the source.
    pub fn all(&self) -> Vec<Question<'_>> {
        let mut all = Vec::from_iter(self.opacity.iter().map(Question::Opacity));
        all.extend(self.reachability.iter().map(Question::Reachability));
        all.extend(self.noninterference.iter().map(Question::Noninterference));
        all.extend(self.leakage.iter().map(Question::Leakage));
        all.extend(self.diagnosability.iter().map(Question::Diagnosability));
        all.extend(self.nonblocking.iter().map(Question::Nonblocking));
        all.sort_by_key(|question| question.heading().position);
        all
    }

    pub fn is_empty(&self) -> bool {
        self.all().is_empty()
    }

    pub fn retain(&mut self, keep: impl Fn(&Heading) -> bool) {
        self.opacity.retain(|check| keep(&check.heading));
        self.reachability.retain(|check| keep(&check.heading));
        self.noninterference.retain(|check| keep(&check.heading));
        self.leakage.retain(|check| keep(&check.heading));
        self.diagnosability.retain(|check| keep(&check.heading));
        self.nonblocking.retain(|check| keep(&check.heading));
    }
}

impl<'m> Question<'m> {
    pub fn heading(self) -> &'m Heading {
        match self {
            Self::Opacity(check) => &check.heading,
            Self::Reachability(check) => &check.heading,
            Self::Noninterference(check) => &check.heading,
            Self::Leakage(check) => &check.heading,
            Self::Diagnosability(check) => &check.heading,
            Self::Nonblocking(check) => &check.heading,
        }
    }

    /// The secret and the intruder, if it is about a secret.
    pub fn view(self) -> Option<View> {
        match self {
            Self::Opacity(check) => Some(check.view),
            Self::Noninterference(check) => Some(check.view),
            Self::Leakage(check) => Some(check.view),
            Self::Reachability(_) | Self::Diagnosability(_) | Self::Nonblocking(_) => None,
        }
    }

    /// The check without its label and `not`, as `--check` takes it.
    pub fn text(self, model: &Model) -> String {
        self.text_with(model, spelled)
    }

    /// The same, with the names of the secret and the intruder written by `spell`.
    pub fn text_with(self, model: &Model, spell: fn(&str) -> Cow<'_, str>) -> String {
        let named = |word: &str, name: &Option<String>| match name {
            Some(name) => format!(" {word} {}", spell(name)),
            None => String::new(),
        };
        let about = |view: View, released: &Released| {
            let except = if released.parts.is_empty() { String::new() } else { format!(" except {}", released.text) };
            named("of", &model.secret(view.secret).name)
                + &except
                + &named("against", &model.intruder(view.intruder).name)
        };
        match self {
            Self::Opacity(check) => format!("{}{}", check.property, about(check.view, &Released::default())),
            Self::Reachability(check) => format!("reachable {}", check.text),
            Self::Noninterference(check) => format!("noninterference{}", about(check.view, &check.released)),
            Self::Leakage(check) => {
                let entropy = if check.entropy == Entropy::Shannon { "shannon " } else { "" };
                let bound = check.most_bits.map(|bits| format!(" <= {bits} bits")).unwrap_or_default();
                let horizon = check.horizon.map(|steps| format!(" within {steps}")).unwrap_or_default();
                format!("{entropy}leakage{bound}{}{horizon}", about(check.view, &check.released))
            }
            Self::Diagnosability(check) => {
                let deadline = match check.deadline {
                    Deadline::Eventually => String::new(),
                    Deadline::Within(k) => format!(" within {k}"),
                    Deadline::Least => " within min".into(),
                };
                format!("diagnosable {}{}{deadline}", check.text, named("by", &model.intruder(check.observer).name))
            }
            Self::Nonblocking(NonblockingCheck { text: Some(text), .. }) => format!("nonblocking {text}"),
            Self::Nonblocking(_) => "nonblocking".into(),
        }
    }

    /// All that follows the word `check`.
    pub fn title(self, model: &Model) -> String {
        let Heading { label, negated, .. } = self.heading();
        let label = label.as_ref().map(|label| format!("{}: ", spelled(label))).unwrap_or_default();
        format!("{label}{}{}", if *negated { "not " } else { "" }, self.text(model))
    }
}

impl OpacityCheck {
    pub fn question(&self, model: &Model) -> String {
        Question::Opacity(self).text(model)
    }

    pub fn title(&self, model: &Model) -> String {
        Question::Opacity(self).title(model)
    }
}
