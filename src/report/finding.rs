//! A check's result as a diagnostic, which every format but JSON is made from.

use super::leak::{self, Leak};
use super::naming::Naming;
use super::story::Story;
use super::{reach, unknown};
use crate::base::budget::Limit;
use crate::base::property::Property;
use crate::base::wording::{code, count};
use crate::diagnostic::{Code, Diagnostic};
use crate::model::{Model, OpacityCheck, Signal};
use crate::source::Sources;
use crate::verdict::{Checked, LargestK, Outcome, Standing, Undecided, Verdict};

pub struct Finding {
    pub diagnostic: Diagnostic,
    /// What must go before the message where it stands alone, to say which check it is about.
    pub subject: String,
    /// For a result that has a run.
    pub story: Option<Story>,
    /// For a failed check with a K, the largest that would hold, if that was cheap to find.
    pub largest_k: Option<LargestK>,
}

impl Finding {
    /// `None` if the check passed and there is no more to say.
    pub fn of(model: &Model, sources: &Sources, checked: &Checked) -> Option<Self> {
        let title = || code(checked.question().title(model));
        match checked {
            Checked::Opacity(check, outcome) => match &outcome.verdict {
                Verdict::Unknown(undecided) => Self::undecided(model, checked, undecided),
                Verdict::Opaque if check.heading.negated => Some(Self::plain(missing_leak(model, check))),
                Verdict::Opaque => outcome.near_leak.as_ref().map(|seen| Self::plain(near_leak(model, check, seen))),
                Verdict::Leaks { .. } if check.heading.negated => None,
                Verdict::Leaks { witness, is_shortest, explanation, largest_k } => {
                    let leak = Leak::new(model, sources, check, witness, explanation.as_deref());
                    let (mut diagnostic, story) = leak::tell(&leak, *is_shortest);
                    diagnostic.help = advice(check.property, witness.delay, *largest_k);
                    let verb = if diagnostic.code == Code::LargestK { "is bounded" } else { "fails" };
                    let subject = format!("{} {verb}: ", title());
                    Some(Self { diagnostic, subject, story: Some(story), largest_k: *largest_k })
                }
            },
            Checked::Reachability(check, result) => match &result.answer {
                Err(limit) => Self::undecided(model, checked, &(*limit).into()),
                Ok(_) if checked.passes() => None,
                Ok(None) => Some(Self::plain(reach::never_reached(check))),
                Ok(Some(reached)) => {
                    let (diagnostic, story) = reach::reached(model, check, reached);
                    let subject = format!("{} fails: ", title());
                    Some(Self { diagnostic, subject, story: Some(story), largest_k: None })
                }
            },
            _ => todo!(),
        }
    }

    fn plain(diagnostic: Diagnostic) -> Self {
        Self { diagnostic, subject: String::new(), story: None, largest_k: None }
    }

    fn undecided(model: &Model, checked: &Checked, undecided: &Undecided) -> Option<Self> {
        // A check that an interruption kept from starting has nothing to tell.
        if undecided.stop.limit == Limit::Interrupted && checked.usage().sets == 0 {
            return None;
        }
        Some(Self::plain(unknown::diagnostic(model, checked.question(), undecided, checked.usage())))
    }
}

pub fn mark(standing: Standing) -> &'static str {
    match standing {
        Standing::Passed => "✓",
        Standing::PassedWithoutK => "!",
        Standing::Failed => "✗",
        Standing::Unknown => "?",
    }
}

/// The result in a few words, to stand beside its check.
pub fn headline(model: &Model, checked: &Checked) -> String {
    match checked {
        Checked::Opacity(check, outcome) => opacity_headline(model, check, outcome),
        Checked::Reachability(check, result) => match &result.answer {
            Ok(reached) => reach::headline(model, check, reached.as_ref()),
            Err(limit) => format!("unknown: {limit}"),
        },
        _ => todo!(),
    }
}

fn opacity_headline(model: &Model, check: &OpacityCheck, outcome: &Outcome) -> String {
    let caveat = if outcome.near_leak.is_some() { " (see the note)" } else { "" };
    match (outcome.largest_k(check.property), &outcome.verdict) {
        (Some(LargestK::Infinite), _) => format!("holds for every K{caveat}"),
        (Some(LargestK::None), _) => "holds for no K".into(),
        (Some(k), _) => format!("holds up to K = {k}"),
        (_, Verdict::Opaque) if check.heading.negated => "opaque, but a leak was expected".into(),
        (_, Verdict::Opaque) => format!("opaque{caveat}"),
        (_, Verdict::Unknown(undecided)) => format!("unknown: {}", undecided.stop.limit),
        (_, Verdict::Leaks { witness, .. }) => {
            let when = match witness.observation.len() {
                0 => "from the start".into(),
                1..=4 => format!("after `{}`", Naming::new(model, check.view).observation(&witness.observation)),
                events => format!("after {}", count(events, "event")),
            };
            format!("leaks {when}{}", if check.heading.negated { ", as expected" } else { "" })
        }
    }
}

fn advice(property: Property, delay: usize, largest_k: Option<LargestK>) -> Option<String> {
    let strength = property.strength();
    Some(match (property, largest_k) {
        (Property::CurrentState | Property::InitialState, _) => return None,
        (_, Some(LargestK::None)) => "no K holds, not even 0".into(),
        _ if delay == 0 => "no K holds, not even 0".into(),
        (Property::LargestK(_), _) => {
            format!("no leak has a smaller delay, so the largest K that holds is {}", delay - 1)
        }
        (_, Some(k)) => format!("the largest K that holds is {k}"),
        (_, None) => format!("K must be below {delay}; `check K-step {strength} max;` finds the largest that holds"),
    })
}

fn missing_leak(model: &Model, check: &OpacityCheck) -> Diagnostic {
    let message = format!("a leak was expected, but {} holds", code(check.question(model)));
    Diagnostic::new(Code::MissingLeak, check.heading.span, message)
        .label("no observation gives the secret away")
        .help("if the leak has been mended, remove `not` to keep it that way")
}

fn near_leak(model: &Model, check: &OpacityCheck, observation: &[Signal]) -> Diagnostic {
    let naming = Naming::new(model, check.view);
    let when = match observation {
        [] => "at the start".into(),
        _ => format!("after seeing `{}`", naming.observation(observation)),
    };
    let message = format!(
        "{} holds only because a hidden move leaves the secret: {when}, {} is sure that it holds or has just held",
        code(check.question(model)),
        naming.observer()
    );
    Diagnostic::new(Code::NearLeak, check.heading.span, message)
        .label("a weak check accepts that")
        .help("if that is a leak, check `K-step strong 0`, which fails")
}
