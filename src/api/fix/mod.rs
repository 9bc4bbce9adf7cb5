//! `desc fix` for programs.

mod repair;

pub(crate) use self::repair::{Refusal, Repair};
pub(crate) use crate::fix::{Means, Options as FixOptions};
pub(crate) use crate::report::picture::PictureFormat;

use super::error::{Error, STYLE};
use super::model::{Model, UNNAMED};
use super::options::Options;
use crate::base::budget::Limit;
use crate::fix::Change;
use crate::lower::Overrides;
use crate::model::Signal;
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
    /// `--break`: whether a `diagnosable` or `nonblocking` check may fail after the fix.
    pub may_break: bool,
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
    /// The other checks that pass before the fix and fail after it, each as it stands between `check` and `;`.
    pub breaks: Vec<String>,
    /// The other checks that the fix may break, and that a limit kept from being run again.
    pub unchecked: Vec<String>,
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
    /// A limit was reached first. With [`Limit::Method`], the fix that was found could not be offered.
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
        let mut reloaded = None;
        if settings.keeping.is_some() || settings.against.is_some() {
            let (keeping, against) = (settings.keeping.clone(), settings.against.clone());
            let overrides = Overrides { keeping, against, ..self.overrides.clone() };
            reloaded = Some(self.reread(overrides, options)?);
        }
        let (model, budget) = (reloaded.as_ref().unwrap_or(self), options.budget());
        let repair =
            Repair::new(model, &[], &settings.options(means), Some(UNNAMED.as_ref()), options.thread_count(), &budget);
        let mut repair = repair.map_err(|refusal| Error::plain(refusal.message))?;
        let explanation = repair.attempt(means, &budget, STYLE);
        Ok(Fix::new(model, &repair, explanation))
    }
}

impl FixSettings {
    fn options(&self, means: Means) -> FixOptions {
        let written = |names: &[String]| names.iter().map(|name| literal(name).into_owned()).collect();
        FixOptions {
            using: written(&self.using),
            before: written(&self.before),
            after: written(&self.after),
            at_most: self.at_most,
            forbids_erasing: self.no_erasing,
            may_break: self.may_break,
            ..FixOptions::new(means)
        }
    }
}

impl Fix {
    fn new(model: &Model, repair: &Repair, explanation: String) -> Self {
        let (status, fix) = (repair.status(), repair.fix());
        let signal_names = &model.model.intruder(repair.request.intruder()).signal_names;
        let names = |signals: &[Signal]| Vec::from_iter(signals.iter().map(|&signal| signal_names.name(signal).into()));
        let (mut hide, mut merge, mut edges) = Default::default();
        if let Some(Change::View(views)) = fix.map(|fix| &fix.change) {
            hide = names(&views.found[0].hidden());
            merge = views.found[0].groups().iter().map(|group| names(group)).collect();
        }
        if let Some(machine) = fix.and_then(|fix| fix.machine()) {
            let allowed = machine.edges.entries().filter_map(|(from, edge)| {
                let shows = (repair.means() != Means::Control).then(|| names(machine.word(edge)));
                Some(FixEdge { from, sees: signal_names.name(edge.sees).into(), shows, to: edge.to?.index() })
            });
            edges = allowed.collect();
        }
        Self {
            status,
            is_best: fix.map_or(status == FixStatus::AlreadyOpaque, |fix| fix.is_best()),
            hide,
            merge,
            edges,
            mended: fix.and_then(|fix| Some(fix.mended.as_ref().ok()?.text.clone())),
            breaks: fix.map_or(Vec::new(), |fix| fix.side_effects.broken.clone()),
            unchecked: fix.iter().flat_map(|fix| &fix.side_effects.unchecked).map(|(title, _)| title.clone()).collect(),
            explanation,
        }
    }
}
