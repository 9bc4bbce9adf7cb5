//! From the names that a user gives to a request.

use super::checker::Checker;
use super::request::{Means, Request, Signals, viewer};
use super::text::list;
use crate::base::property::Property;
use crate::base::wording::{code, listing};
use crate::diagnostic::closest;
use crate::model::{Event, Intruder, IntruderId, Model, Question, Signal};
use crate::source::{Sources, spelled};
use crate::syntax::tokens;

/// Each list is written as in a `.des` file. Several add up, and none means the default.
pub struct Options {
    pub means: Means,
    pub using: Vec<String>,
    pub before: Vec<String>,
    pub after: Vec<String>,
    pub at_most: Option<usize>,
    pub forbids_erasing: bool,
    pub wants_all: bool,
    pub may_break: bool,
}

#[derive(Clone, Debug, thiserror::Error)]
pub enum BadRequest {
    #[error("there is no check to make pass")]
    NoTarget,
    #[error("`--at-most` must be at least 1")]
    ZeroLength,
    #[error("{} has an empty list, or an empty item in one", code(.option))]
    EmptyList { option: &'static str },
    #[error("{} names {}, which is not among the signals that the intruder sees", code(.option), code(.item))]
    UnknownSignal { option: &'static str, item: String, help: String },
    #[error("{} names {}, which is an input", code(.option), code(.signal))]
    Input { option: &'static str, signal: String },
}

impl BadRequest {
    pub fn help(&self) -> &str {
        match self {
            Self::NoTarget => {
                "a fix is for checks of opacity without `not` and `max`, and hiding and merging also for `noninterference`; \
                 give one, as in `--check 'K-step weak 2'`"
            }
            Self::ZeroLength => "it is the length of the longest word that a filter may show for one signal",
            Self::EmptyList { .. } => "write signals with commas between them, as in `open,close`",
            Self::Input { .. } => "the intruder chooses an input itself, so a fix leaves it alone",
            Self::UnknownSignal { help, .. } => help,
        }
    }
}

/// Whether a fix can be asked to make the check pass.
fn is_target(question: Question, means: Means) -> bool {
    let can_be_mended = match question {
        Question::Opacity(check) => !matches!(check.property, Property::LargestK(_)),
        Question::Noninterference(_) => means.changes_view(),
        _ => false,
    };
    can_be_mended && !question.heading().negated
}

impl Options {
    pub fn new(means: Means) -> Self {
        let (using, before, after) = Default::default();
        Self { means, using, before, after, at_most: None, forbids_erasing: false, wants_all: false, may_break: false }
    }

    /// The targets are some of the checks. If no intruder is given and they have several, it is
    /// the one of the first check that fails.
    pub fn request<'m>(
        &self,
        model: &'m Model,
        checks: Vec<Question<'m>>,
        against: Option<IntruderId>,
        checker: &Checker,
    ) -> Result<Request<'m>, BadRequest> {
        if self.at_most == Some(0) {
            return Err(BadRequest::ZeroLength);
        }
        let (means, mut targets) = (self.means, checks);
        targets.retain(|&question| is_target(question, means) && (against.is_none() || viewer(question) == against));
        let (mut leading, candidates) = (*targets.first().ok_or(BadRequest::NoTarget)?, targets.len());
        if targets.iter().any(|&target| viewer(target) != viewer(leading)) {
            leading = *targets.iter().find(|&&target| checker.passes(model, target) != Ok(true)).unwrap_or(&leading);
        }
        targets.retain(|&target| viewer(target) == viewer(leading));

        let intruder = model.intruder(viewer(leading).expect("a target is against an intruder"));
        let inputs = signals_of(model, intruder, |event| event.input.is_some());
        let named = |option, lists| {
            let signals = named(model, intruder, option, lists)?;
            let input = signals.iter().flat_map(Signals::iter).find(|&signal| inputs.contains(signal));
            match input {
                Some(input) => {
                    Err(BadRequest::Input { option, signal: spelled(intruder.signal_names.name(input)).into() })
                }
                None => Ok(signals),
            }
        };
        let using = named("--using", &self.using)?.unwrap_or_else(|| {
            let is_fixed =
                |event: &Event| event.input.is_some() || means == Means::Control && event.controllable == Some(false);
            let fixed = signals_of(model, intruder, is_fixed);
            intruder.signal_names.iter().map(|(signal, _)| signal).filter(|&signal| !fixed.contains(signal)).collect()
        });
        Ok(Request {
            means,
            left_out: candidates - targets.len(),
            targets,
            before: named("--before", &self.before)?.unwrap_or_else(|| using.clone()),
            after: named("--after", &self.after)?.unwrap_or_else(|| using.clone()),
            using,
            inputs,
            at_most: self.at_most.or((means == Means::Editing).then_some(1)),
            may_erase: !self.forbids_erasing,
            wants_all: self.wants_all,
            may_break: self.may_break,
        })
    }
}

/// The signals that some event of a kind shows.
fn signals_of(model: &Model, intruder: &Intruder, is_of_kind: impl Fn(&Event) -> bool) -> Signals {
    intruder
        .sights
        .iter()
        .filter(|(event, _)| is_of_kind(&model.events[event.index()]))
        .map(|&(_, signal)| signal)
        .collect()
}

fn named(
    model: &Model,
    intruder: &Intruder,
    option: &'static str,
    lists: &[String],
) -> Result<Option<Signals>, BadRequest> {
    let mut signals: Vec<Signal> = Vec::new();
    for text in lists {
        let file = Sources::default().add(option.as_ref(), text.clone());
        let tokens: Vec<_> = tokens(&file, 0..text.len()).collect();
        let items = list::items(&tokens);
        if items.is_empty() || items.iter().any(|item| item.tokens.is_empty()) {
            return Err(BadRequest::EmptyList { option });
        }
        for item in items {
            let written = &text[item.range()];
            // A shell has often taken the quotes from a name that needs them.
            let unquoted = intruder.signal_names.get(written).map(|signal| vec![signal]);
            match list::covered(&file, item.tokens, &intruder.signal_names).or(unquoted) {
                Some(covered) => signals.extend(covered),
                None => {
                    let help = advice(model, intruder, written.trim_matches('"'));
                    return Err(BadRequest::UnknownSignal { option, item: written.into(), help });
                }
            }
        }
    }
    Ok((!lists.is_empty()).then(|| signals.into_iter().collect()))
}

fn advice(model: &Model, intruder: &Intruder, name: &str) -> String {
    let names = &intruder.signal_names;
    match (model.event_names.get(name).map(|event| intruder.sees(event)), closest(name, names.strings())) {
        (Some(Some(signal)), _) => format!("the intruder sees that event as {}", code(spelled(names.name(signal)))),
        (Some(None), _) => "that event is hidden from the intruder, and a fix works on what the intruder sees".into(),
        (None, Some(near)) => format!("did you mean {}?", code(spelled(near))),
        (None, None) if names.is_empty() => "the intruder sees nothing".into(),
        (None, None) => format!("it sees {}", listing(names.strings().map(|name| code(spelled(name))), "and")),
    }
}
