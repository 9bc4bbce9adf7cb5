//! The library's public face. It is kept small, because it can only ever grow.

use std::fmt;
use std::path::Path;
use std::time::Duration;

use crate::budget::{Budget, Interrupt, Limit, MemoryCap};
use crate::diagnostic::Diagnostic;
use crate::disk::Disk;
use crate::engine::Choice;
use crate::lower::{self, Overrides};
use crate::machine;
use crate::model::{self, View};
use crate::property::Property;
use crate::report::{Style, human};
use crate::source::Sources;
use crate::syntax::{self, FormatError};
use crate::verdict::{self, Checker, EngineKind};

/// A model with its secrets, intruders and checks.
pub struct Model(model::Model);

/// Why a model could not be read. It displays as `desc check` would report it.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{report}")]
pub struct Error {
    report: String,
}

/// A property of one of a model's secrets, against one of its intruders.
#[derive(Clone, Copy)]
pub struct Check<'m> {
    model: &'m model::Model,
    label: Option<&'m str>,
    is_negated: bool,
    property: Property,
    view: View,
}

/// Limits for a check. By default it may take any time, all cores, and 40% of the free memory.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// The time after which the verdict is unknown.
    pub timeout: Option<Duration>,
    /// The bytes past which the verdict is unknown.
    pub max_memory: Option<usize>,
    /// The threads to search on. The result does not depend on it.
    pub threads: Option<usize>,
}

/// Whether a property holds.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Verdict {
    /// No observation gives the secret away.
    Opaque,
    /// This one does. For [`Property::LargestK`], the largest K is one less than its delay.
    Leaks(Witness),
    /// A limit was reached first.
    Unknown(Limit),
}

/// An observation that gives a secret away, and a run that shows it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Witness {
    observation: Vec<String>,
    delay: usize,
    states: Vec<Vec<String>>,
    events: Vec<String>,
}

const UNNAMED: &str = "<text>";

impl Model {
    /// Reads a file in any format that `desc` knows, and whatever it imports.
    pub fn open(path: impl AsRef<Path>) -> Result<Self, Error> {
        Self::load(path.as_ref(), &Disk::default())
    }

    /// Reads the content of such a file. Imports start from the current folder.
    pub fn parse(content: impl AsRef<[u8]>) -> Result<Self, Error> {
        let mut disk = Disk::default();
        disk.set(UNNAMED.as_ref(), content.as_ref());
        Self::load(UNNAMED.as_ref(), &disk)
    }

    fn load(path: &Path, disk: &Disk) -> Result<Self, Error> {
        let loaded = lower::load(path, disk, &Overrides::default());
        loaded.model.map(Self).ok_or_else(|| Error::new(&loaded.diagnostics, &loaded.sources))
    }

    /// The model's own checks, in their order.
    pub fn checks(&self) -> impl Iterator<Item = Check<'_>> {
        self.0.checks.iter().map(|check| Check {
            label: check.label.as_deref(),
            is_negated: check.negated,
            view: check.view,
            ..self.check(check.property)
        })
    }

    /// A check of the unnamed secret against the intruder who sees the observable events.
    pub fn check(&self, property: Property) -> Check<'_> {
        Check { model: &self.0, label: None, is_negated: false, property, view: View::default() }
    }
}

impl<'m> Check<'m> {
    /// The label before the check's colon.
    pub fn label(&self) -> Option<&'m str> {
        self.label
    }

    /// Whether it says `not`, and so expects a leak. This has no effect on [`Self::run`].
    pub fn is_negated(&self) -> bool {
        self.is_negated
    }

    /// What is checked.
    pub fn property(&self) -> Property {
        self.property
    }

    /// Another property of the same secret, against the same intruder.
    pub fn with_property(&self, property: Property) -> Self {
        Self { label: None, is_negated: false, property, ..*self }
    }

    /// Decides whether the property holds.
    pub fn run(&self, options: &Options) -> Verdict {
        let cap = options.max_memory.map_or(MemoryCap::Share(1, machine::spare_memory), MemoryCap::Bytes);
        let budget = Budget::new(options.timeout, cap, Interrupt::default());
        let mut checker = Checker::new(
            self.model,
            EngineKind::Fast(Choice::Auto),
            options.threads.unwrap_or_else(machine::cores),
            budget,
        );
        let witness = match checker.run(self.property, self.view).verdict {
            verdict::Verdict::Opaque => return Verdict::Opaque,
            verdict::Verdict::Unknown(undecided) => return Verdict::Unknown(undecided.stop.limit),
            verdict::Verdict::Leaks { witness, .. } => witness,
        };
        let (model, signals) = (self.model, &self.model.intruder(self.view.intruder).signal_names);
        let names = |state: model::State| {
            model.automata.iter().zip(state.locations).map(|(automaton, at)| automaton.states.name(at).into()).collect()
        };
        Verdict::Leaks(Witness {
            observation: witness.observation.iter().map(|&signal| signals.name(signal).into()).collect(),
            delay: witness.delay,
            states: witness.run.states().map(names).collect(),
            events: witness.run.transitions.iter().map(|taken| model.event_names.name(taken.event).into()).collect(),
        })
    }
}

impl Witness {
    /// What the intruder sees.
    pub fn observation(&self) -> &[String] {
        &self.observation
    }

    /// How many observed events before the end the secret lies.
    pub fn delay(&self) -> usize {
        self.delay
    }

    /// The states of the run. Each has one name for each automaton, in the model's order.
    pub fn states(&self) -> &[Vec<String>] {
        &self.states
    }

    /// The events between those states, unobservable ones included.
    pub fn events(&self) -> &[String] {
        &self.events
    }
}

/// The text of a `.des` file as `desc fmt` would leave it.
pub fn format(text: &str) -> Result<String, Error> {
    let (mut disk, mut sources, mut diagnostics) = (Disk::default(), Sources::default(), Vec::new());
    disk.set(UNNAMED.as_ref(), text.as_bytes());
    let file = lower::open(UNNAMED.as_ref(), None, &disk, &mut sources, &mut diagnostics);
    syntax::format(&*file.ok_or_else(|| Error::new(&diagnostics, &sources))?).map_err(|error| match error {
        FormatError::Syntax(diagnostics) => Error::new(&diagnostics, &sources),
        FormatError::MeaningChanged => Error { report: error.to_string() },
    })
}

impl Error {
    fn new(diagnostics: &[Diagnostic], sources: &Sources) -> Self {
        Self {
            report: human::diagnostics(diagnostics, sources, Style { has_colour: false, width: 100 }).trim_end().into(),
        }
    }
}

impl fmt::Debug for Model {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_struct("Model")
            .field("automata", &self.0.automata.len())
            .field("states", &self.0.state_count())
            .finish_non_exhaustive()
    }
}

impl fmt::Debug for Check<'_> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_struct("Check").field("label", &self.label).field("property", &self.property).finish_non_exhaustive()
    }
}
