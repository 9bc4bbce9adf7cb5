//! The relations of a model's events, grouped by what an intruder sees. Each is built when first asked for.

use std::cell::OnceCell;

use super::states::{Encoding, get_or_build};
use crate::base::budget::Limit;
use crate::base::rows::Rows;
use crate::diagram::{Relation, Schedule, Step};
use crate::model::{EventId, Intruder, Model, Signal};

pub struct Transitions {
    hidden_events: Vec<EventId>,
    events_by_signal: Rows<EventId>,
    by_event: Vec<OnceCell<Relation>>,
    by_signal: Vec<OnceCell<Vec<Relation>>>,
    hidden: OnceCell<Vec<Relation>>,
    hidden_steps: OnceCell<Schedule>,
    signal_steps: OnceCell<Schedule>,
    event_steps: OnceCell<Schedule>,
    all_steps: OnceCell<Schedule>,
}

impl Transitions {
    pub fn new(model: &Model, intruder: &Intruder) -> Self {
        let (events, signals) = ((0..model.events.len()).map(EventId::new), intruder.signal_names.len());
        let sights = intruder.sights.iter().map(|&(event, signal)| (signal.index(), event));
        Self {
            hidden_events: events.filter(|&event| intruder.sees(event).is_none()).collect(),
            events_by_signal: Rows::group(signals, sights),
            by_event: vec![OnceCell::new(); model.events.len()],
            by_signal: vec![OnceCell::new(); signals],
            hidden: OnceCell::new(),
            hidden_steps: OnceCell::new(),
            signal_steps: OnceCell::new(),
            event_steps: OnceCell::new(),
            all_steps: OnceCell::new(),
        }
    }

    pub fn has_hidden_events(&self) -> bool {
        !self.hidden_events.is_empty()
    }

    pub fn signals(&self) -> impl Iterator<Item = Signal> + use<> {
        (0..self.by_signal.len()).map(Signal::new)
    }

    pub fn event(&self, encoding: &Encoding, event: EventId) -> Result<&Relation, Limit> {
        get_or_build(&self.by_event[event.index()], || encoding.relation(event))
    }

    /// One relation for each set of bits that some of the events write.
    fn merged(&self, encoding: &Encoding, events: &[EventId]) -> Result<Vec<Relation>, Limit> {
        let each = events.iter().map(|&event| self.event(encoding, event).cloned()).collect::<Result<Vec<_>, _>>()?;
        let join = |group: Vec<usize>| {
            let pairs = encoding.diagrams.any(group.iter().map(|&position| each[position].pairs.clone()).collect())?;
            Ok(Relation { pairs, written: each[group[0]].written.clone() })
        };
        Relation::by_written(&each).into_iter().map(join).collect()
    }

    pub fn seen(&self, encoding: &Encoding, signal: Signal) -> Result<&[Relation], Limit> {
        let events = self.events_by_signal.row(signal.index());
        Ok(get_or_build(&self.by_signal[signal.index()], || self.merged(encoding, events))?)
    }

    /// One relation for each set of bits that hidden events write.
    pub fn hidden(&self, encoding: &Encoding) -> Result<&[Relation], Limit> {
        Ok(get_or_build(&self.hidden, || self.merged(encoding, &self.hidden_events))?)
    }

    pub fn hidden_steps(&self, encoding: &Encoding) -> Result<&Schedule, Limit> {
        get_or_build(&self.hidden_steps, || {
            encoding.diagrams.schedule(self.hidden(encoding)?.iter().cloned().map(Step::single).collect())
        })
    }

    /// One step for each signal, in their order.
    pub fn signal_steps(&self, encoding: &Encoding) -> Result<&Schedule, Limit> {
        get_or_build(&self.signal_steps, || {
            let step = |signal| Ok(Step { first: self.seen(encoding, signal)?.to_vec(), second: None });
            encoding.diagrams.schedule(self.signals().map(step).collect::<Result<_, _>>()?)
        })
    }

    /// All moves, in as few relations as may be.
    pub fn all(&self, encoding: &Encoding) -> Result<Vec<Relation>, Limit> {
        let mut relations = self.hidden(encoding)?.to_vec();
        for signal in self.signals() {
            relations.extend_from_slice(self.seen(encoding, signal)?);
        }
        Ok(relations)
    }

    pub fn all_steps(&self, encoding: &Encoding) -> Result<&Schedule, Limit> {
        get_or_build(&self.all_steps, || {
            encoding.diagrams.schedule(self.all(encoding)?.into_iter().map(Step::single).collect())
        })
    }

    /// One step for each event, in their order.
    pub fn event_steps(&self, encoding: &Encoding) -> Result<&Schedule, Limit> {
        get_or_build(&self.event_steps, || {
            let step = |event| Ok(Step::single(self.event(encoding, EventId::new(event))?.clone()));
            encoding.diagrams.schedule((0..self.by_event.len()).map(step).collect::<Result<_, _>>()?)
        })
    }
}
