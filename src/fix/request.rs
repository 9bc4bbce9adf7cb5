//! What is to be fixed, and by which means.

use std::fmt;

use fixedbitset::FixedBitSet;

use crate::model::{IntruderId, OpacityCheck, Question, Signal, View};

/// A kind of change that can end a leak.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Means {
    /// The intruder no longer sees some signals.
    Hiding,
    /// Some signals look alike.
    Merging,
    /// A supervisor, which sees what the intruder sees, blocks signals.
    Control,
    /// A filter shows made-up signals before each real one.
    Insertion,
    /// A filter shows made-up signals before and after each real one.
    ExtendedInsertion,
    /// A filter shows other signals, or none, in place of each real one.
    Editing,
}

impl Means {
    /// Each with its word for `--by`, and its line in `--help`.
    pub(crate) const ALL: [(Self, &str, &str); 6] = [
        (Self::Hiding, "hiding", "The intruder no longer sees some signals"),
        (Self::Merging, "merging", "Some signals look alike"),
        (Self::Control, "control", "A supervisor blocks signals"),
        (Self::Insertion, "insertion", "A filter shows made-up signals before each real one"),
        (
            Self::ExtendedInsertion,
            "extended-insertion",
            "A filter shows made-up signals before and after each real one",
        ),
        (Self::Editing, "editing", "A filter shows other signals, or none, in place of each real one"),
    ];

    pub(crate) fn changes_view(self) -> bool {
        matches!(self, Self::Hiding | Self::Merging)
    }
}

/// As `--by` takes it.
impl fmt::Display for Means {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(Self::ALL[*self as usize].1)
    }
}

#[derive(Clone)]
pub struct Request<'m> {
    pub means: Means,
    /// At least one, all against one intruder, and none with `not` or `max`.
    pub targets: Vec<Question<'m>>,
    /// The number of checks that could be targets, but are against other intruders.
    pub left_out: usize,
    /// What may be hidden, merged or blocked.
    pub using: Signals,
    /// What a filter may show before the real signal or in its place, and after it.
    pub before: Signals,
    pub after: Signals,
    /// What the intruder chooses itself, so that no fix may touch it.
    pub inputs: Signals,
    /// The longest word that a filter may show for one signal.
    pub at_most: Option<usize>,
    pub may_erase: bool,
    /// Whether to find every best change of the view.
    pub wants_all: bool,
    /// Whether checks of diagnosability and nonblocking count as little as any other that is no target.
    pub may_break: bool,
}

impl<'m> Request<'m> {
    /// The first target's.
    pub fn view(&self) -> View {
        self.targets[0].view().expect("a target is about a secret")
    }

    pub fn intruder(&self) -> IntruderId {
        self.view().intruder
    }

    pub fn has_target(&self, question: Question) -> bool {
        self.targets.iter().any(|target| target.heading().position == question.heading().position)
    }

    /// Whether the fix must leave the check passing, if it passes.
    pub fn keeps(&self, question: Question) -> bool {
        let is_of_plant = matches!(question, Question::Diagnosability(_) | Question::Nonblocking(_));
        is_of_plant && !question.heading().negated && !self.may_break
    }

    pub fn opacity_targets(&self) -> Vec<&'m OpacityCheck> {
        let opacity = |target: &Question<'m>| if let Question::Opacity(check) = *target { Some(check) } else { None };
        self.targets.iter().filter_map(opacity).collect()
    }
}

/// The intruder or observer on whose view the check depends.
pub fn viewer(question: Question) -> Option<IntruderId> {
    match question {
        Question::Diagnosability(check) => Some(check.observer),
        _ => question.view().map(|view| view.intruder),
    }
}

#[derive(Clone)]
pub struct Signals(FixedBitSet);

impl Signals {
    #[inline]
    pub fn contains(&self, signal: Signal) -> bool {
        self.0.contains(signal.index())
    }

    pub fn iter(&self) -> impl Iterator<Item = Signal> {
        self.0.ones().map(Signal::new)
    }

    pub fn len(&self) -> usize {
        self.0.count_ones(..)
    }
}

impl FromIterator<Signal> for Signals {
    fn from_iter<I: IntoIterator<Item = Signal>>(signals: I) -> Self {
        Self(signals.into_iter().map(Signal::index).collect())
    }
}
