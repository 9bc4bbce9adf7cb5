//! What has been read of a generator so far.

use rustc_hash::FxHashMap;

use super::sections::Sections;
use crate::diagnostic::Group;
use crate::formats::foreign::ForeignAutomaton;
use crate::model::StateId;

pub struct GeneratorReader<'a> {
    pub sections: Sections<'a>,
    pub automaton: ForeignAutomaton,
    pub events: Events,
    pub states: States,
    /// Whether any of the generator's own sections has been read.
    pub has_begun: bool,
    pub has_transitions: bool,
    /// Whether an old root stands around `<Generator>`.
    pub is_wrapped: bool,
}

#[derive(Default)]
pub struct Events {
    /// Without an alphabet, or with an empty one, the transitions bring their events into being.
    pub is_listed: bool,
    pub ignored_flags: Group,
}

#[derive(Default)]
pub struct States {
    pub by_index: FxHashMap<u64, StateId>,
    pub is_named: Vec<bool>,
    pub highest_index: u64,
    /// Whether a list has given any state, so that a state which it lacks may be misspelt.
    pub is_listed: bool,
    /// The indices in all ranges so far, which are kept within the limit on names.
    pub in_ranges: u64,
    pub unlisted: Group,
}
