//! The definitions, applied to every run of every short observation. No estimate is ever computed.
//!
//! Runs that agree on their last state and on which segments had secret and public states are
//! counted once, which keeps unobservable cycles finite.

use std::collections::BTreeSet;

use super::plant::{Plant, is_hidden};

/// Observations up to this long are all tried.
pub const HORIZON: usize = 6;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Question {
    Initial,
    Weak(u64),
    Strong(u64),
}

impl Question {
    pub fn all() -> impl Iterator<Item = Self> {
        [0, 1, 2, 3, 100, u64::MAX].into_iter().flat_map(|k| [Self::Weak(k), Self::Strong(k)]).chain([Self::Initial])
    }
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Run {
    state: usize,
    starts_in_secret: bool,
    /// Bit d is set if the segment d events back has a secret state, or a public one.
    secret: u64,
    public: u64,
}

/// All the runs that show one observation.
#[derive(Clone)]
pub struct Runs {
    runs: BTreeSet<Run>,
    pub observation: Vec<char>,
}

impl Runs {
    pub fn showing(plant: &Plant, observation: &[char]) -> Self {
        let start =
            |&state: &usize| Run { state, starts_in_secret: plant.secret.contains(&state), secret: 0, public: 0 };
        let none = Self {
            runs: unseen_continuations(plant, plant.initial.iter().map(start).collect()),
            observation: Vec::new(),
        };
        observation.iter().fold(none, |runs, &event| runs.then(plant, event))
    }

    pub fn can_occur(&self) -> bool {
        !self.runs.is_empty()
    }

    pub fn then(&self, plant: &Plant, seen: char) -> Self {
        let next = self.runs.iter().flat_map(|&run| {
            let moves =
                plant.transitions.iter().filter(move |&&(source, event, _)| source == run.state && event == seen);
            moves.map(move |&(.., state)| Run { state, secret: run.secret << 1, public: run.public << 1, ..run })
        });
        Self {
            runs: unseen_continuations(plant, next.collect()),
            observation: [&self.observation[..], &[seen]].concat(),
        }
    }

    /// The least K for which the observation is revealing, if it occurs and the question allows that K.
    pub fn delay(&self, question: Question) -> Option<usize> {
        let length = self.observation.len();
        let every_run = |holds: &dyn Fn(&Run) -> bool| !self.runs.is_empty() && self.runs.iter().all(holds);
        let delays = |k: u64| 0..=k.min(length as u64) as usize;
        match question {
            Question::Initial => every_run(&|run| run.starts_in_secret).then_some(length),
            Question::Weak(k) => delays(k).find(|delay| every_run(&|run| run.public >> delay & 1 == 0)),
            Question::Strong(k) => delays(k).find(|delay| every_run(&|run| run.secret & ((2 << delay) - 1) != 0)),
        }
    }
}

/// Enters each run's state into its last segment, and goes on by unobservable events in every way.
fn unseen_continuations(plant: &Plant, mut waiting: Vec<Run>) -> BTreeSet<Run> {
    let mut runs = BTreeSet::new();
    while let Some(mut run) = waiting.pop() {
        if plant.secret.contains(&run.state) {
            run.secret |= 1;
        } else {
            run.public |= 1;
        }
        if runs.insert(run) {
            let moves = plant.transitions.iter().filter(|&&(source, event, _)| source == run.state && is_hidden(event));
            waiting.extend(moves.map(|&(.., state)| Run { state, ..run }));
        }
    }
    runs
}

pub struct Oracle<'a> {
    plant: &'a Plant,
    /// Shortest first.
    observations: Vec<Runs>,
}

impl<'a> Oracle<'a> {
    pub fn new(plant: &'a Plant) -> Self {
        let (mut observations, mut next) = (vec![Runs::showing(plant, &[])], 0);
        while let Some(runs) = observations.get(next).filter(|runs| runs.observation.len() < HORIZON) {
            let longer = ['a', 'b'].map(|event| runs.then(plant, event));
            observations.extend(longer.into_iter().filter(|runs| !runs.runs.is_empty()));
            next += 1;
        }
        Self { plant, observations }
    }

    /// The length and the delay of each revealing observation within the horizon.
    pub fn leaks(&self, question: Question) -> impl Iterator<Item = (usize, usize)> {
        self.observations.iter().filter_map(move |runs| Some((runs.observation.len(), runs.delay(question)?)))
    }

    /// Panics unless the answer fits the definitions. Returns the leak's delay.
    pub fn judge(&self, question: Question, leak: Option<&[char]>, is_shortest: bool) -> Option<usize> {
        let (shortest, text) = (self.leaks(question).next().map(|(length, _)| length), self.plant.text());
        let Some(observation) = leak else {
            assert_eq!(shortest, None, "{question:?} is called opaque, but has a leak of this length:\n{text}");
            return None;
        };
        let delay = Runs::showing(self.plant, observation).delay(question);
        assert!(delay.is_some(), "{observation:?} is not revealing for {question:?}:\n{text}");
        assert!(
            !is_shortest || shortest.is_none_or(|length| length == observation.len()),
            "{observation:?} is not shortest for {question:?}:\n{text}"
        );
        delay
    }
}
