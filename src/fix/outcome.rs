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
    /// The most permissive supervisor makes a check of diagnosability fail. A stricter one might not.
    Undiagnosable(Conflict),
}

/// The titles of a target, and of a check that passes and that making the target pass would break.
pub struct Conflict {
    pub target: String,
    pub kept: String,
}

pub struct Fix {
    pub change: Change,
    /// [`Limit::Method`] if the mended model is past what a `.des` file may hold.
    pub mended: Result<Mended, Limit>,
    pub side_effects: SideEffects,
}

/// What a fix does to the checks that are not its targets, by their titles.
#[derive(Default)]
pub struct SideEffects {
    /// These pass before the fix, and fail after it.
    pub broken: Vec<String>,
    /// These may be broken too, but a limit ended their check.
    pub unchecked: Vec<(String, Limit)>,
}

pub enum Change {
    View(Views),
    Supervisor(Supervisor),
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

pub struct Supervisor {
    pub machine: Machine,
    /// Whether it was made to meet a check of nonblocking too.
    pub is_nonblocking: bool,
    pub stuck: Option<Stuck>,
    /// A shortest observation after which the system can be in a state from which it cannot get to a marked one.
    pub blocks_after: Option<Vec<Signal>>,
}

/// The system can be in a state from which the supervisor has blocked every way to a next signal.
pub struct Stuck {
    /// A shortest observation that leads there.
    pub after: Vec<Signal>,
    pub stall: Stall,
}

/// What is left to a system that is stuck.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Stall {
    NoMove,
    HiddenMoves,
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
    /// Every view that ends the leak breaks a check of diagnosability, as this one does.
    Blinding { conflict: Conflict, looks: Looks },
    /// After this observation, of which no signal can be blocked, every safe supervisor may leave the system without
    /// a way to its goal.
    Blocking { conflict: Conflict, observation: Vec<Signal> },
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
    /// The supervisor or filter.
    pub fn machine(&self) -> Option<&Machine> {
        match &self.change {
            Change::View(_) => None,
            Change::Supervisor(Supervisor { machine, .. }) | Change::Filter { machine, .. } => Some(machine),
        }
    }

    /// The change to the user's own file, if the fix is one.
    pub fn own_patch(&self) -> Option<&Patch> {
        self.mended.as_ref().ok()?.patch.as_ref().filter(|patch| patch.is_of_own_file)
    }

    /// Whether it was shown that no fix of its kind is better.
    pub fn is_best(&self) -> bool {
        match &self.change {
            Change::View(views) => views.found[0].cost() == views.least_cost,
            Change::Supervisor(_) | Change::Filter { .. } => true,
        }
    }
}
