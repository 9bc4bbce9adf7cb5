//! `desc fix` for programs.

use super::error::{Error, STYLE};
use super::model::{Model, UNNAMED};
use super::options::Options;
use crate::base::budget::Limit;
use crate::fix::{self, Change, Fixer, Means, Outcome, Request, Source};
use crate::lower::Overrides;
use crate::model::{self, Signal};
use crate::report;
use crate::source::literal;

/// What a fix may do. Each field is the option of `desc fix` with its name, and an empty list means the default.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct FixSettings {
    /// The signals that the fix may touch.
    pub using: Vec<String>,
    /// For an extended insertion, the signals that may come before the real one.
    pub before: Vec<String>,
    /// For an extended insertion, the signals that may come after the real one.
    pub after: Vec<String>,
    /// The most signals that a filter may show for one.
    pub at_most: Option<usize>,
    /// Whether editing must show something for each signal.
    pub no_erasing: bool,
    /// The condition that a filter's output must stay true to.
    pub keeping: Option<String>,
    /// The intruder whose checks are to pass, and whom a check that names none is against.
    pub against: Option<String>,
}

/// What came of the search for a fix.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Fix {
    /// Whether there is one.
    pub status: FixStatus,
    /// Whether it was shown that no fix of this kind is better.
    pub is_best: bool,
    /// The signals to hide.
    pub hide: Vec<String>,
    /// The groups of signals to make alike.
    pub merge: Vec<Vec<String>>,
    /// The supervisor or filter, which starts in state 0. A supervisor blocks a signal that has no edge.
    pub edges: Vec<FixEdge>,
    /// The whole mended model as `.des`, which [`Model::parse`] can read.
    pub mended: Option<String>,
    /// What `desc fix` would print.
    pub explanation: String,
}

/// Whether a fix was found.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum FixStatus {
    /// One was found, and checked.
    Fixed,
    /// The checks pass as they are.
    AlreadyOpaque,
    /// No fix of this kind exists.
    Impossible,
    /// A limit was reached first.
    Unknown(Limit),
}

/// A step of a supervisor or a filter.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct FixEdge {
    /// The state before.
    pub from: usize,
    /// The real signal.
    pub sees: String,
    /// What a filter shows for it. It is `None` for a supervisor.
    pub shows: Option<Vec<String>>,
    /// The state after.
    pub to: usize,
}

impl Model {
    /// Finds the least change of one kind that makes the model's checks against one intruder pass.
    /// The limits are for the whole search. It is an error if there is no such check, or a setting is wrong.
    pub fn fix(&self, means: Means, settings: &FixSettings, options: &Options) -> Result<Fix, Error> {
        let (files, mut reloaded) = (self.as_read(), None);
        if settings.keeping.is_some() || settings.against.is_some() {
            let (keeping, against) = (settings.keeping.clone(), settings.against.clone());
            let overrides = Overrides { keeping, against, ..self.overrides.clone() };
            reloaded = Some(Self::load(&self.sources.root().path, &files, overrides)?);
        }
        let Self { model, sources, overrides, .. } = reloaded.as_ref().unwrap_or(self);
        let source = Source { model, sources, files: &files, overrides };
        let fixer = Fixer::new(source, Some(UNNAMED.as_ref()), options.thread_count(), &options.budget());
        let intruder = settings.against.as_ref().map(|_| model.default_view.intruder);
        let request = settings.options().request(model, fixer.targets(model.checks.opacity.clone(), intruder), means);
        let request = request.map_err(Error::plain)?;
        Ok(Fix::new(model, &request, fixer.fix(&request)))
    }
}

impl FixSettings {
    fn options(&self) -> fix::Options {
        let written = |names: &[String]| names.iter().map(|name| literal(name).into_owned()).collect();
        fix::Options {
            using: written(&self.using),
            before: written(&self.before),
            after: written(&self.after),
            at_most: self.at_most,
            forbids_erasing: self.no_erasing,
            wants_all: false,
        }
    }
}

impl Fix {
    fn new(model: &model::Model, request: &Request, outcome: Outcome) -> Self {
        let mut result = Self {
            status: FixStatus::Fixed,
            is_best: false,
            hide: Vec::new(),
            merge: Vec::new(),
            edges: Vec::new(),
            mended: None,
            explanation: report::fix::outcome(model, request, &outcome, STYLE),
        };
        let fix = match outcome {
            Outcome::Fixed(fix) => fix,
            Outcome::AlreadyOpaque => return Self { status: FixStatus::AlreadyOpaque, is_best: true, ..result },
            Outcome::Impossible(_) => return Self { status: FixStatus::Impossible, ..result },
            Outcome::Unknown(limit) => return Self { status: FixStatus::Unknown(limit), ..result },
        };
        let name = |signal: Signal| model.intruder(request.intruder()).signal_names.name(signal).to_owned();
        let names = |signals: &[Signal]| signals.iter().copied().map(name).collect::<Vec<_>>();
        match &fix.change {
            Change::View(views) => {
                result.hide = names(&views.found[0].hidden());
                result.merge = views.found[0].groups().iter().map(|group| names(group)).collect();
            }
            Change::Supervisor { machine, .. } | Change::Filter { machine, .. } => {
                for (from, edge) in machine.edges.entries() {
                    let shows = (request.means != Means::Control).then(|| names(machine.word(edge)));
                    result.edges.extend(edge.to.map(|to| FixEdge {
                        from,
                        sees: name(edge.sees),
                        shows,
                        to: to.index(),
                    }));
                }
            }
        }
        Self { is_best: fix.is_best(), mended: fix.mended.map(|mended| mended.text), ..result }
    }
}
