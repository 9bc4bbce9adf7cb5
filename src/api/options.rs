//! What a caller may choose when a model is read, and when it is checked.

use std::str::FromStr;
use std::time::Duration;

use super::error::Error;
use crate::base::budget::{Budget, Interrupt, MemoryCap};
use crate::base::wording::{code, listing};
use crate::base::{memory, threads};
use crate::engine::Choice;
use crate::lower::Overrides;
use crate::model;
use crate::verdict::{Checker, EngineKind};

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
    /// Keep a clone and raise it from another thread, to end the work early.
    pub interrupt: Interrupt,
    /// What decides the check.
    pub engine: Engine,
}

/// What decides a check. It parses from the words of `--engine`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Engine {
    /// Chooses among the next three, and races them.
    #[default]
    Auto,
    /// Antichain searches over numbered states.
    Explicit,
    /// Takes a product apart where only seen events join its automata.
    Modular,
    /// Searches and proofs over decision diagrams.
    Symbolic,
    /// The published observer, trees and verifier.
    Paper,
}

/// What to put in place of parts of a file as it is read, and the limits for reading it.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Settings {
    /// The name and the new value of constants, the value as it would be written in the file.
    pub constants: Vec<(String, String)>,
    /// The unnamed secret, as it would stand between `secret` and `;`.
    pub secret: Option<String>,
    /// Reading that reaches one of these ends with an [`Error`] that has a [`limit`](Error::limit).
    pub limits: Options,
}

impl Options {
    pub(crate) fn budget(&self) -> Budget {
        self.shared_budget(1)
    }

    /// Unless the memory is given, the budget gets one of `shares` equal parts of what is free.
    pub(super) fn shared_budget(&self, shares: usize) -> Budget {
        let cap = self.max_memory.map_or(MemoryCap::Share(shares, memory::spare_memory), MemoryCap::Bytes);
        Budget::new(self.timeout, cap, self.interrupt.clone())
    }

    pub(crate) fn thread_count(&self) -> usize {
        self.threads.unwrap_or_else(threads::cores).max(1)
    }

    pub(super) fn checker<'m>(&self, model: &'m model::Model, budget: Budget) -> Checker<'m> {
        let kind = match self.engine {
            Engine::Auto => EngineKind::Fast(Choice::Auto),
            Engine::Explicit => EngineKind::Fast(Choice::Explicit),
            Engine::Modular => EngineKind::Fast(Choice::Modular),
            Engine::Symbolic => EngineKind::Fast(Choice::Symbolic),
            Engine::Paper => EngineKind::Paper,
        };
        Checker::new(model, kind, self.thread_count(), budget)
    }
}

impl Engine {
    /// Each with its word and its line in `--help`.
    pub(crate) const ALL: [(Self, &str, &str); 5] = [
        (Self::Auto, "auto", "Chooses among the next three, and races them"),
        (Self::Explicit, "explicit", "Antichain searches over numbered states"),
        (Self::Modular, "modular", "Takes a product apart where only seen events join its automata"),
        (Self::Symbolic, "symbolic", "Searches and proofs over decision diagrams"),
        (Self::Paper, "paper", "The paper's observer, trees and verifier"),
    ];
}

impl FromStr for Engine {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let found = Self::ALL.iter().find(|(_, word, _)| *word == text);
        found.map(|&(engine, ..)| engine).ok_or_else(|| {
            let words = listing(Self::ALL.iter().map(|(_, word, _)| code(word)), "or");
            Error::plain(format!("there is no engine {}; use {words}", code(text)))
        })
    }
}

impl Settings {
    pub(super) fn overrides(&self) -> Overrides {
        let constants = self.constants.iter().map(|(name, value)| format!("{name}={value}")).collect();
        Overrides { constants, secret: self.secret.clone(), ..Overrides::default() }
    }
}
