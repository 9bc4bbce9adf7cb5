//! Who watches, and what each event looks like to them.

use super::id::{EventId, Signal};
use super::names::Names;

#[derive(Clone, Default)]
pub struct Intruder {
    pub name: Option<String>,
    pub signal_names: Names<Signal>,
    /// The events that it sees, sorted.
    pub sights: Vec<(EventId, Signal)>,
}

impl Intruder {
    pub fn sees(&self, event: EventId) -> Option<Signal> {
        self.sights.binary_search_by_key(&event, |&(event, _)| event).ok().map(|index| self.sights[index].1)
    }
}
