//! Turns what happens to one file into output, in the format that `desc check` was asked for.

use serde_json::Value;

use crate::base::wording::{count, printable};
use crate::lower::Loaded;
use crate::model::{Model, Question};
use crate::report::json::{self, CheckReport, FileReport};
use crate::report::{Finding, Style, Tally, human, sarif, short};
use crate::source::Sources;
use crate::verdict::{Checked, Detail};

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub enum Format {
    /// Explained, with source lines
    Human,
    /// One line for each finding, for editors and logs
    Short,
    /// One document, for programs
    Json,
    /// SARIF 2.1.0, for code review
    Sarif,
}

pub enum Piece {
    /// To be printed at once.
    Text(String),
    /// The last piece of a file.
    Done(Tally, Data),
}

/// A file's share of a document that is printed at the end.
#[derive(Default)]
pub struct Data {
    file: Option<Box<FileReport>>,
    results: Vec<Value>,
}

pub struct FileReporter<'a, F> {
    format: Format,
    has_statistics: bool,
    style: Style,
    sources: &'a Sources,
    replay: Option<Vec<String>>,
    accept: &'a mut F,
    tally: Tally,
    data: Data,
    title_width: usize,
    /// Explanations, which follow the list of all verdicts.
    findings: Vec<String>,
    unexplained: usize,
}

impl<'a, F: FnMut(Piece)> FileReporter<'a, F> {
    pub fn new(
        format: Format,
        has_statistics: bool,
        style: Style,
        loaded: &'a Loaded,
        replay: Option<Vec<String>>,
        accept: &'a mut F,
    ) -> Self {
        let Loaded { sources, diagnostics, model, .. } = loaded;
        let (mut tally, mut data, mut title_width) = (Tally::default(), Data::default(), 0);
        tally.count_diagnostics(diagnostics);
        match format {
            Format::Human => {
                accept(Piece::Text(human::diagnostics(diagnostics, sources, style)));
                if let Some(model) = model.as_ref().filter(|model| !model.checks.all().is_empty()) {
                    title_width = human::title_width(model, style);
                    accept(Piece::Text(human::file_heading(model, sources, style)));
                }
            }
            Format::Short => accept(Piece::Text(short::diagnostics(diagnostics, sources))),
            Format::Json => data.file = Some(FileReport::new(model.as_ref(), diagnostics, sources).into()),
            Format::Sarif => {
                data.results.extend(diagnostics.iter().map(|diagnostic| sarif::result(diagnostic, "", sources)))
            }
        }
        Self {
            format,
            has_statistics,
            style,
            sources,
            replay,
            accept,
            tally,
            data,
            title_width,
            findings: Vec::new(),
            unexplained: 0,
        }
    }

    /// How much of the next result will be told.
    pub fn detail(&self) -> Detail {
        let is_full = self.format == Format::Human && self.findings.len() == human::MOST_SHOWN;
        if self.format == Format::Json || is_full { Detail::Witness } else { Detail::Explanation }
    }

    pub fn check(&mut self, model: &Model, checked: &Checked) {
        self.tally.count_check(checked.standing());
        if let Some(file) = &mut self.data.file {
            let report = CheckReport::new(model, checked, self.sources);
            file.checks.push(if self.has_statistics { report.with_statistics(checked) } else { report });
            return;
        }
        if self.format == Format::Human {
            return self.check_for_human(model, checked);
        }
        if let Some(Finding { diagnostic, subject, .. }) = Finding::of(model, self.sources, checked) {
            match self.format {
                Format::Sarif => self.data.results.push(sarif::result(&diagnostic, &subject, self.sources)),
                _ => (self.accept)(Piece::Text(short::diagnostic(&diagnostic, &subject, self.sources))),
            }
        }
        if self.has_statistics && self.format == Format::Short {
            let title = checked.question().title(model);
            (self.accept)(Piece::Text(format!("{}: {}\n", printable(&title), human::statistics(checked))));
        }
    }

    fn check_for_human(&mut self, model: &Model, checked: &Checked) {
        let mut line = human::check_line(model, checked, self.title_width, self.style);
        if self.has_statistics {
            line += &human::statistics_line(checked, self.style);
        }
        (self.accept)(Piece::Text(line));
        if self.findings.len() == human::MOST_SHOWN {
            self.unexplained += usize::from(!checked.passes());
        } else if let Some(finding) = Finding::of(model, self.sources, checked) {
            let words = self.replay.as_deref();
            self.findings.push(human::finding(&finding, model, checked.question(), self.sources, words, self.style));
        }
    }

    pub fn finish(mut self) {
        if self.format == Format::Human && self.tally.checks() > 0 {
            if self.unexplained > 0 {
                self.findings.push(format!(
                    "… and {} to explain; choose one with `--only` or `--check`\n",
                    count(self.unexplained, "more check")
                ));
            }
            (self.accept)(Piece::Text(self.findings.iter().fold("\n".into(), |text, finding| text + finding + "\n")));
        }
        (self.accept)(Piece::Done(self.tally, self.data));
    }
}

/// Gathers the files' data for the end of the output.
pub struct Documents {
    format: Format,
    files: Vec<FileReport>,
    results: Vec<Value>,
}

impl Documents {
    pub fn new(format: Format) -> Self {
        Self { format, files: Vec::new(), results: Vec::new() }
    }

    pub fn add(&mut self, data: Data) {
        self.files.extend(data.file.map(|file| *file));
        self.results.extend(data.results);
    }

    pub fn finish(self, tally: &Tally, style: Style) -> String {
        match self.format {
            Format::Human | Format::Short => human::summary(tally, style),
            Format::Json => json::render(&json::Report { version: json::VERSION, files: self.files }),
            Format::Sarif => json::render(&sarif::document(self.results)),
        }
    }
}
