//! All that a report says about a fix, as plain data.

use std::ops::Range;
use std::sync::Arc;

use super::looks::Looks;
use super::machine::Machine;
use crate::base::budget::Limit;
use crate::model::Signal;
use crate::source::SourceFile;

pub enum Outcome {
    AlreadyOpaque,
    Fixed(Box<Fix>),
    Impossible(Obstacle),
    Unknown(Limit),
}

pub struct Fix {
    pub change: Change,
    /// `None` if the mended model is past what a `.des` file may hold.
    pub mended: Option<Mended>,
    /// The titles of the other checks that pass before the fix, and fail after it.
    pub broken_checks: Vec<String>,
}

pub enum Change {
    View(Views),
    Supervisor {
        machine: Machine,
        /// A shortest observation after which the system can be in a state whose every move is blocked.
        stuck_after: Option<Vec<Signal>>,
    },
    Filter {
        machine: Machine,
        /// For each target, how it fares against an intruder who knows the filter.
        informed: Vec<Informed>,
    },
}

/// The cheapest changes of the intruder's view that were found.
pub struct Views {
    /// At least one, and all of one cost.
    pub found: Vec<Looks>,
    /// No fix costs less than this.
    pub least_cost: usize,
    /// What ended the search early.
    pub limit: Option<Limit>,
}

pub enum Informed {
    Holds,
    /// With the names of the shown signals that give the secret away.
    Leaks(Vec<String>),
    Unknown(Limit),
}

/// Why no fix exists.
pub enum Obstacle {
    /// The secret is out before the first signal.
    RevealedAtStart,
    /// The condition of `--keeping` fails before the first signal.
    NotKeptAtStart,
    /// Every choice of signals leaks. With all of them hidden or merged, this observation does.
    StillLeaks { looks: Looks, observation: Vec<Signal> },
    /// A revealing observation of which no signal can be blocked.
    Unblockable(Vec<Signal>),
    /// No choice of outputs gets a filter through this observation.
    Cornered(Vec<Signal>),
    /// The system has a reply to every output of a filter. This is one such play.
    Outplayed(Vec<Turn>),
}

pub struct Turn {
    pub signal: Signal,
    /// `None` at the last turn, where no output is allowed.
    pub shown: Option<Vec<Signal>>,
}

/// The mended model as `.des`.
pub struct Mended {
    pub text: String,
    /// For hiding and merging.
    pub patch: Option<Patch>,
}

pub struct Patch {
    pub base: Arc<SourceFile>,
    /// Whether the base is the user's own file, and not the model as `desc convert` writes it.
    pub is_of_own_file: bool,
    /// Sorted, and without overlaps.
    pub edits: Vec<Edit>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Edit {
    pub range: Range<usize>,
    pub text: String,
}

impl Fix {
    /// Whether it was shown that no fix of its kind is better.
    pub fn is_best(&self) -> bool {
        match &self.change {
            Change::View(views) => views.found[0].cost() == views.least_cost,
            Change::Supervisor { .. } | Change::Filter { .. } => true,
        }
    }
}
