//! Reads a file and runs its checks, within the limits that suit an editor.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;
use std::sync::Arc;
use std::time::Duration;

use super::buffer::FileSpan;
use crate::api::disk::Disk;
use crate::api::options::Options;
use crate::api::reading::{load, warn_of_slips};
use crate::base::budget::{Budget, Interrupt};
use crate::base::threads::with_deep_stack;
use crate::diagnostic::{Code, Diagnostic};
use crate::fix::{self, QuickHiding, Source};
use crate::lower::{Loaded, Overrides};
use crate::model::{IntruderId, Model, Question};
use crate::report::{Finding, check_report, human};
use crate::source::{Sources, Span};
use crate::verdict::{Checked, Detail, LargestK, Outcome, Standing, Verdict};

/// Longer checks are left to the command line, so that an open file does not keep a core busy.
const TIME_FOR_EACH_CHECK: Duration = Duration::from_secs(5);
/// A fix is only an extra, and `desc fix` has all the time that it needs.
const TIME_FOR_EACH_FIX: Duration = Duration::from_secs(2);
/// An editor gets an eighth of the memory that the command line does.
const MEMORY_SHARES: usize = 8;

/// What is known of one version of a file so far.
#[derive(Default)]
pub struct Analysis {
    pub(super) loaded: Option<Arc<Loaded>>,
    /// The last version that had no error, for use while a statement is half typed.
    pub(super) last_valid: Option<Arc<Loaded>>,
    /// One for each check that has finished, in the order of the source.
    pub(super) results: Vec<CheckResult>,
    /// What to hide from each intruder to whom something leaks. They come after the last check.
    pub(super) hidings: BTreeMap<IntruderId, QuickHiding>,
}

pub struct CheckResult {
    pub(super) title: String,
    pub(super) standing: Standing,
    pub(super) headline: String,
    pub(super) findings: Vec<Finding>,
    pub(super) evidence: Vec<(&'static str, String)>,
    /// For a failed check with a K, the largest that would hold, if that was cheap to find.
    pub(super) largest_k: Option<LargestK>,
}

pub enum AnalysisStep {
    Loaded(Arc<Loaded>),
    Checked(Box<CheckResult>),
    Mended(IntruderId, QuickHiding),
}

pub fn analyse(path: &Path, files: &Disk, interrupt: &Interrupt, send: impl Fn(AnalysisStep)) {
    with_deep_stack(|| {
        let (budget, overrides) = (editor_budget(interrupt), Overrides::default());
        let mut loaded = load(path, files, &overrides, &budget);
        warn_of_slips(&mut loaded, &budget);
        loaded.diagnostics.iter_mut().for_each(point_to_command);
        let loaded = Arc::new(loaded);
        send(AnalysisStep::Loaded(loaded.clone()));
        let Loaded { model: Some(model), sources, .. } = &*loaded else { return };

        let mut checker = Options { threads: Some(1), ..Options::default() }.checker(model, budget);
        let mut leaked_to = BTreeSet::new();
        for question in model.checks.all().into_iter().take_while(|_| !interrupt.is_raised()) {
            let result = CheckResult::new(model, sources, &checker.check(question, Detail::Explanation));
            leaked_to.extend(result.leaks_to(question));
            send(AnalysisStep::Checked(result.into()));
        }
        for intruder in leaked_to {
            let source = Source { model, sources, files, overrides: &overrides };
            if let Some(hiding) = fix::quick_hiding(source, intruder, &limited(TIME_FOR_EACH_FIX, interrupt)) {
                send(AnalysisStep::Mended(intruder, hiding));
            }
        }
    })
}

pub(super) fn editor_budget(interrupt: &Interrupt) -> Budget {
    limited(TIME_FOR_EACH_CHECK, interrupt)
}

fn limited(time: Duration, interrupt: &Interrupt) -> Budget {
    Options { timeout: Some(time), interrupt: interrupt.clone(), ..Options::default() }.shared_budget(MEMORY_SHARES)
}

/// An editor has no options to raise.
fn point_to_command(diagnostic: &mut Diagnostic) {
    if diagnostic.code == Code::Undecided {
        diagnostic.help = Some("`desc check` has more time and memory than the editor".into());
    }
}

impl CheckResult {
    fn new(model: &Model, sources: &Sources, checked: &Checked) -> Self {
        let report = check_report(model, sources, checked);
        let mut findings = report.findings();
        findings.iter_mut().for_each(|finding| point_to_command(&mut finding.diagnostic));
        let largest_k = match checked {
            Checked::Opacity(_, Outcome { verdict: Verdict::Leaks { largest_k, .. }, .. }) => *largest_k,
            _ => None,
        };
        let (title, standing) = (checked.question().title(model), checked.standing());
        Self { title, standing, headline: report.headline(), findings, evidence: report.evidence(), largest_k }
    }

    /// The intruder, if the check has failed in a way that hiding could mend.
    pub(super) fn leaks_to(&self, question: Question) -> Option<IntruderId> {
        let is_leak = self.standing == Standing::Failed && !question.heading().negated;
        match question {
            Question::Opacity(check) if is_leak => Some(check.view.intruder),
            Question::Noninterference(check) if is_leak => Some(check.view.intruder),
            _ => None,
        }
    }

    pub(super) fn mark(&self) -> &'static str {
        human::mark(self.standing)
    }
}

impl Analysis {
    /// Forgets the results, since the text has changed.
    pub fn clear(&mut self) {
        *self = Self { last_valid: self.last_valid.take(), ..Self::default() };
    }

    pub fn record(&mut self, step: AnalysisStep) {
        match step {
            AnalysisStep::Loaded(loaded) => {
                if loaded.model.is_some() {
                    self.last_valid = Some(loaded.clone());
                }
                self.loaded = Some(loaded);
            }
            AnalysisStep::Checked(result) => self.results.push(*result),
            AnalysisStep::Mended(intruder, hiding) => drop(self.hidings.insert(intruder, hiding)),
        }
    }

    pub fn is_loaded(&self) -> bool {
        self.loaded.is_some()
    }

    /// Whether it has been read, and has no error.
    pub fn is_valid(&self) -> bool {
        self.loaded.as_ref().is_some_and(|loaded| loaded.model.is_some())
    }

    pub fn has_checks(&self) -> bool {
        !self.questions().is_empty()
    }

    pub fn has_all_verdicts(&self) -> bool {
        self.is_loaded() && self.questions().len() == self.results.len()
    }

    /// The file, and then its imports.
    pub fn paths(&self) -> impl Iterator<Item = &Path> {
        self.loaded.iter().flat_map(|loaded| loaded.sources.iter()).map(|file| &*file.path)
    }

    /// Those of the last version that had no error.
    pub fn last_valid_paths(&self) -> impl Iterator<Item = &Path> {
        self.last_valid.iter().flat_map(|loaded| loaded.sources.iter()).map(|file| &*file.path)
    }

    /// Each `check` statement, with the text to show in its line.
    pub fn verdicts(&self) -> Vec<(FileSpan<'_>, String)> {
        let Some(loaded) = &self.loaded else { return Vec::new() };
        let mut by_statement = BTreeMap::<Span, Vec<Option<&CheckResult>>>::new();
        for (position, question) in self.questions().into_iter().enumerate() {
            by_statement.entry(question.heading().span).or_default().push(self.results.get(position));
        }
        by_statement
            .into_iter()
            .map(|(span, results)| (FileSpan::of(span, &loaded.sources), summary(&results)))
            .collect()
    }

    pub(super) fn questions(&self) -> Vec<Question<'_>> {
        self.loaded.iter().flat_map(|loaded| &loaded.model).flat_map(|model| model.checks.all()).collect()
    }
}

/// A statement in a loop is several checks. Its line has room for one: the first that did not pass.
fn summary(results: &[Option<&CheckResult>]) -> String {
    let finished: Vec<&CheckResult> = results.iter().copied().flatten().collect();
    match (finished.iter().find(|result| result.standing != Standing::Passed), &finished[..]) {
        (_, [only]) if results.len() == 1 => format!("{} {}", only.mark(), only.headline),
        (Some(failed), _) => format!("{} {}: {}", failed.mark(), failed.title, failed.headline),
        (None, [first, ..]) if finished.len() == results.len() => {
            format!("{} all {} pass", first.mark(), results.len())
        }
        (None, _) => "checking…".into(),
    }
}
