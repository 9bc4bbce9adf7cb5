//! Loads a document and runs its checks on a thread of its own, within a budget.

use std::sync::{Arc, PoisonError};
use std::time::Duration;

use crossbeam_channel::Sender;
use lsp_types::Url;

use super::workspace::Document;
use crate::budget::{Budget, Interrupt, MemoryCap};
use crate::diagnostic::Code;
use crate::disk::Disk;
use crate::engine::Choice;
use crate::lower::{self, Loaded, Overrides};
use crate::machine;
use crate::report::{Finding, Naming, headline, mark};
use crate::verdict::{Checker, EngineKind, Verdict};

const TIME_FOR_EACH_CHECK: Duration = Duration::from_secs(5);
/// An editor gets this many times less memory than the command line.
const MEMORY_SHARES: usize = 8;

#[derive(Default)]
pub struct Analysis {
    pub loaded: Option<Arc<Loaded>>,
    /// For the first so many of the model's checks.
    pub results: Vec<CheckResult>,
}

pub struct CheckResult {
    pub mark: &'static str,
    pub headline: String,
    pub finding: Option<Finding>,
    /// For a leak, expected or not: what the intruder sees, and a run.
    pub witness: Option<(String, Vec<String>)>,
}

pub struct Update {
    pub url: Url,
    /// Raised if the text has changed since.
    pub interrupt: Interrupt,
    pub news: News,
}

pub enum News {
    Loaded(Arc<Loaded>),
    Checked(Box<CheckResult>),
}

impl Analysis {
    pub fn is_complete(&self) -> bool {
        self.loaded
            .as_ref()
            .is_some_and(|loaded| loaded.model.as_ref().is_none_or(|model| model.checks.len() == self.results.len()))
    }
}

/// Ends the document's last analysis and starts another.
pub fn restart(url: &Url, document: &mut Document, disk: &Disk, updates: &Sender<Update>) {
    std::mem::take(&mut document.interrupt).raise();
    document.analysis = Analysis::default();
    let (url, path, interrupt, turn) =
        (url.clone(), document.file.path.clone(), document.interrupt.clone(), document.turn.clone());
    let (disk, updates) = (disk.clone(), updates.clone());
    std::thread::spawn(move || {
        let _turn = turn.lock().unwrap_or_else(PoisonError::into_inner);
        let send = |news| drop(updates.send(Update { url: url.clone(), interrupt: interrupt.clone(), news }));
        if !interrupt.is_raised() {
            let loaded = Arc::new(lower::load(&path, &disk, &Overrides::default()));
            send(News::Loaded(loaded.clone()));
            run_checks(&loaded, &interrupt, send);
        }
    });
}

fn run_checks(loaded: &Loaded, interrupt: &Interrupt, send: impl Fn(News)) {
    let Some(model) = &loaded.model else { return };
    let budget = Budget::new(
        Some(TIME_FOR_EACH_CHECK),
        MemoryCap::Share(MEMORY_SHARES, machine::spare_memory),
        interrupt.clone(),
    );
    let mut checker = Checker::new(model, EngineKind::Fast(Choice::Auto), 1, budget);
    for check in model.checks.iter().take_while(|_| !interrupt.is_raised()) {
        let outcome = checker.run(check.property, check.view);
        let mut finding = Finding::of(model, check, &outcome, &mut checker);
        if let Some(finding) = finding.as_mut().filter(|finding| finding.diagnostic.code == Code::Undecided) {
            finding.diagnostic.help = Some("`desc check` has more time and memory than the editor".into());
        }
        let witness = match &outcome.verdict {
            Verdict::Leaks { witness, .. } => {
                let naming = Naming(checker.system());
                Some((naming.observation(&witness.observation), naming.run(witness.start, &witness.run)))
            }
            _ => None,
        };
        let (mark, headline) = (mark(check, &outcome), headline(check, &outcome, &mut checker));
        send(News::Checked(CheckResult { mark, headline, finding, witness }.into()));
    }
}
