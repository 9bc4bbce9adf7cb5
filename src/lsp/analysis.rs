//! Loads a document and runs its checks on a thread of its own, within a budget.

use std::collections::{BTreeMap, BTreeSet};
use std::path::PathBuf;
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use crossbeam_channel::Sender;
use lsp_types::Url;

use crate::api::disk::Disk;
use crate::base::budget::{Budget, Interrupt, MemoryCap};
use crate::base::memory;
use crate::diagnostic::Code;
use crate::engine::Choice;
use crate::fix::{self, QuickHiding, Source};
use crate::lower::{self, Loaded, Overrides};
use crate::model::{IntruderId, Question};
use crate::report::{Finding, Naming, add_warnings, check_report, human};
use crate::verdict::{Checked, Checker, Detail, EngineKind, Outcome, Standing, Verdict, survey};

/// Longer checks are left to the command line, so that an open file does not keep a core busy.
const TIME_FOR_EACH_CHECK: Duration = Duration::from_secs(5);
/// A fix is only an extra, and `desc fix` has all the time that it needs.
const TIME_FOR_EACH_FIX: Duration = Duration::from_secs(2);
/// An editor gets this many times less memory than the command line.
const MEMORY_SHARES: usize = 8;

#[derive(Default)]
pub struct Analysis {
    pub loaded: Option<Arc<Loaded>>,
    /// One for each check that has finished, in the order of [`Question::all`].
    pub results: Vec<CheckResult>,
    /// What to hide from each intruder to whom something leaks. They come after the last check.
    pub hidings: BTreeMap<IntruderId, QuickHiding>,
    interrupt: Interrupt,
    /// Held by the thread that is at work, so that fast typing cannot pile up running analyses.
    running: Arc<Mutex<()>>,
}

pub struct CheckResult {
    pub title: String,
    pub has_passed: bool,
    pub mark: &'static str,
    pub headline: String,
    pub finding: Option<Finding>,
    pub largest_k: Option<crate::verdict::LargestK>,
    /// For a leak, expected or not: what the intruder sees, and a run.
    pub witness: Option<(String, String)>,
}

pub struct Update {
    pub url: Url,
    /// Raised if the text has changed since.
    pub interrupt: Interrupt,
    pub progress: Progress,
}

pub enum Progress {
    Loaded(Arc<Loaded>),
    Checked(Box<CheckResult>),
    Mended(IntruderId, QuickHiding),
}

impl Analysis {
    pub fn is_complete(&self) -> bool {
        let Some(loaded) = &self.loaded else { return false };
        loaded.model.as_ref().is_none_or(|model| model.checks.all().len() == self.results.len())
    }

    pub fn cancel(&self) {
        self.interrupt.raise();
    }

    /// Cancels this analysis and starts another, whose results arrive through `updates`.
    pub fn restart(&mut self, url: Url, path: PathBuf, disk: Disk, updates: Sender<Update>) {
        self.cancel();
        *self = Self { running: self.running.clone(), ..Self::default() };
        let interrupt = self.interrupt.clone();
        let running = self.running.clone();
        std::thread::spawn(move || {
            let _running = running.lock().unwrap_or_else(PoisonError::into_inner);
            if interrupt.is_raised() {
                return;
            }
            let send = |progress| {
                // Sending fails only when the server has shut down.
                updates.send(Update { url: url.clone(), interrupt: interrupt.clone(), progress }).ok();
            };
            let cap = MemoryCap::Share(MEMORY_SHARES, memory::spare_memory);
            let budget = Budget::new(Some(TIME_FOR_EACH_CHECK), cap, interrupt.clone());
            let mut loaded = lower::load(&path, &disk, &Overrides::default());
            if let Some(model) = &loaded.model {
                add_warnings(&mut loaded.diagnostics, model, &survey(model, &budget));
            }
            let loaded = Arc::new(loaded);
            send(Progress::Loaded(loaded.clone()));
            let Some(model) = &loaded.model else { return };
            let source = Source { model, sources: &loaded.sources, files: &disk, overrides: &Overrides::default() };
            for intruder in run_checks(source, budget, &interrupt, send) {
                let budget = Budget::new(Some(TIME_FOR_EACH_FIX), cap, interrupt.clone());
                if let Some(hiding) = fix::quick_hiding(source, intruder, &budget) {
                    send(Progress::Mended(intruder, hiding));
                }
            }
        });
    }
}

/// Returns the intruders against whom a check fails that a fix could mend.
fn run_checks(source: Source, budget: Budget, interrupt: &Interrupt, send: impl Fn(Progress)) -> BTreeSet<IntruderId> {
    let (model, mut leaked_to) = (source.model, BTreeSet::new());
    let mut checker = Checker::new(model, EngineKind::Fast(Choice::Auto), 1, budget);
    for question in model.checks.all().into_iter().take_while(|_| !interrupt.is_raised()) {
        let checked = checker.check(question, Detail::Explanation);
        let report = check_report(model, source.sources, &checked);
        let mut largest_k = None;
        let mut finding = report.findings().pop();
        if let Some(finding) = finding.as_mut().filter(|finding| finding.diagnostic.code == Code::Undecided) {
            finding.diagnostic.help = Some("`desc check` has more time and memory than the editor".into());
        }
        let witness = match &checked {
            Checked::Opacity(check, Outcome { verdict: Verdict::Leaks { witness, largest_k: k, .. }, .. }) => {
                largest_k = *k;
                if fix::is_target(check) {
                    leaked_to.insert(check.view.intruder);
                }
                let naming = Naming::new(model, check.view).starring(&witness.condition);
                Some((naming.observation(&witness.observation), naming.run(&witness.run)))
            }
            _ => None,
        };
        let (mark, headline) = (human::mark(checked.standing()), report.headline());
        let (title, has_passed) = (question.title(model), checked.standing() == Standing::Passed);
        send(Progress::Checked(CheckResult { title, has_passed, mark, headline, finding, witness, largest_k }.into()));
    }
    leaked_to
}
