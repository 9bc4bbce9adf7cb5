//! A check's outcome as a diagnostic, which every format but JSON is made from.

use bytesize::ByteSize;

use super::Naming;
use super::story::Story;
use crate::budget::Limit;
use crate::diagnostic::{Code, Diagnostic};
use crate::model::{Check, Model};
use crate::property::Property;
use crate::verdict::{Checker, LargestK, Outcome, Undecided, Verdict};
use crate::wording::{code, count};

pub struct Finding {
    pub diagnostic: Diagnostic,
    /// For a leak.
    pub story: Option<Story>,
    /// For a failed check with a K, the largest that would hold, if that was cheap to find.
    pub largest_k: Option<LargestK>,
}

impl Finding {
    /// `None` if the check passed and there is no more to say. It must be the checker's last.
    pub fn of(model: &Model, check: &Check, outcome: &Outcome, checker: &mut Checker) -> Option<Self> {
        let plain = |diagnostic| Some(Self { diagnostic, story: None, largest_k: None });
        match &outcome.verdict {
            Verdict::Opaque if check.negated => plain(missing_leak(model, check)),
            // A check that an interruption kept from starting has nothing to tell.
            Verdict::Unknown(Undecided { limit: Limit::Interrupted, .. }) if outcome.usage.sets == 0 => None,
            Verdict::Unknown(undecided) => plain(unknown(model, check, *undecided, outcome)),
            Verdict::Leaks { witness, is_shortest } if !check.negated => {
                let largest_k = match check.property {
                    Property::KStep(strength, _) | Property::InfiniteStep(strength) => {
                        checker.largest_k_below(strength, witness.delay)
                    }
                    _ => None,
                };
                let (diagnostic, story) = Story::tell(checker.system(), check, witness, *is_shortest);
                let help = advice(check.property, witness.delay, largest_k);
                Some(Self {
                    diagnostic: help.into_iter().fold(diagnostic, Diagnostic::help),
                    story: Some(story),
                    largest_k,
                })
            }
            _ => None,
        }
    }

    /// What must go before the message where it stands alone, to say which check it is about.
    pub fn subject(&self, model: &Model, check: &Check) -> String {
        match self.diagnostic.code {
            Code::Leak => format!("{} fails: ", code(check.title(model))),
            Code::LargestK => format!("{} is bounded: ", code(check.title(model))),
            _ => String::new(),
        }
    }
}

pub fn mark(check: &Check, outcome: &Outcome) -> &'static str {
    match outcome.verdict {
        Verdict::Unknown(_) => "?",
        _ if outcome.passes(check) => "✓",
        _ => "✗",
    }
}

/// The outcome in a few words, to stand beside its check. It must be the checker's last.
pub fn headline(check: &Check, outcome: &Outcome, checker: &mut Checker) -> String {
    match (outcome.largest_k(check.property), &outcome.verdict) {
        (Some(LargestK::Infinite), _) => "holds for every K".into(),
        (Some(LargestK::None), _) => "holds for no K".into(),
        (Some(k), _) => format!("holds up to K = {k}"),
        (_, Verdict::Opaque) if check.negated => "opaque, but a leak was expected".into(),
        (_, Verdict::Opaque) => "opaque".into(),
        (_, Verdict::Unknown(undecided)) => format!("unknown: {}", undecided.limit),
        (_, Verdict::Leaks { witness, .. }) => {
            let when = match witness.observation.len() {
                0 => "from the start".into(),
                1..=4 => format!("after `{}`", Naming(checker.system()).observation(&witness.observation)),
                events => format!("after {}", count(events, "event")),
            };
            format!("leaks {when}{}", if check.negated { ", as expected" } else { "" })
        }
    }
}

fn advice(property: Property, delay: usize, largest_k: Option<LargestK>) -> Option<String> {
    let strength = property.strength();
    Some(match (property, largest_k) {
        (Property::CurrentState | Property::InitialState, _) => return None,
        (Property::LargestK(_), _) if delay == 0 => "no K holds, not even 0".into(),
        (Property::LargestK(_), _) => {
            format!("no leak has a smaller delay, so the largest K that holds is {}", delay - 1)
        }
        (_, Some(LargestK::None)) => "no K holds, not even 0".into(),
        (_, Some(k)) => format!("the largest K that holds is {k}"),
        (_, None) => format!("K must be below {delay}; `check K-step {strength} max;` finds the largest that holds"),
    })
}

fn missing_leak(model: &Model, check: &Check) -> Diagnostic {
    let message = format!("a leak was expected, but {} holds", code(check.question(model)));
    Diagnostic::new(Code::MissingLeak, check.span, message)
        .label("no observation gives the secret away")
        .help("if the leak has been mended, remove `not` to keep it that way")
}

fn unknown(model: &Model, check: &Check, undecided: Undecided, outcome: &Outcome) -> Diagnostic {
    let usage = outcome.usage;
    let mut facts = vec![format!(
        "{} in {:.1} s and {}",
        count(usage.sets, "set"),
        usage.time.as_secs_f64(),
        ByteSize(usage.peak_bytes as u64)
    )];
    facts.extend(
        undecided.safe_length.map(|length| format!("no observation of up to {} leaks", count(length, "event"))),
    );
    facts.extend(undecided.holds_for.map(|k| format!("K = {k} holds")));
    facts.extend(undecided.fails_for.map(|k| format!("K = {k} does not hold")));
    let message =
        format!("{} is undecided: {} after {}", code(check.question(model)), undecided.limit, facts.join("; "));
    let diagnostic = Diagnostic::new(Code::Undecided, check.span, message).label("neither proved nor refuted");
    let smaller =
        if check.property.bound() > 0 && check.property != Property::InitialState { "a smaller K or " } else { "" };
    match undecided.limit {
        Limit::Time => diagnostic.help(format!("raise `--timeout`, or try {smaller}a model with less detail")),
        Limit::Memory => diagnostic.help(format!("raise `--max-memory`, or try {smaller}a model with less detail")),
        Limit::Method => diagnostic.help("use `--engine auto`, which tries every method"),
        Limit::Interrupted => diagnostic,
    }
}
