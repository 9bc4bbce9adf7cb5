//! The output of `desc check` in each format, made while the checks run.
//!
//! Files may be checked at the same time. Each has a [`FileOutput`] that sends out [`Piece`]s, and one
//! [`Output`] takes them in the order of the files.

use super::check::check_report;
use super::finding::Finding;
use super::style::Style;
use super::tally::Tally;
use super::{human, json, sarif, short, statistics};
use crate::base::property::Property;
use crate::base::wording::{count, printable};
use crate::lower::Loaded;
use crate::model::{Deadline, Model, Question};
use crate::source::Sources;
use crate::verdict::{Checked, Detail};

#[derive(Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
pub enum OutputFormat {
    /// Explained, with source lines
    Human,
    /// One line for each finding, for editors and logs
    Short,
    /// One document, for programs
    Json,
    /// SARIF 2.1.0, for code review
    Sarif,
}

#[derive(Clone, Copy)]
pub struct Presentation {
    pub format: OutputFormat,
    pub style: Style,
    pub has_statistics: bool,
}

pub enum Piece {
    Start,
    Text(String),
    SarifResult(serde_json::Value),
    /// The last piece of a file, and the only one of a file that was skipped.
    End(Tally),
}

pub struct Output {
    presentation: Presentation,
    pub tally: Tally,
    has_files: bool,
    sarif_results: Vec<serde_json::Value>,
}

impl Output {
    pub fn new(presentation: Presentation) -> Self {
        Self { presentation, tally: Tally::default(), has_files: false, sarif_results: Vec::new() }
    }

    /// The text to print now.
    pub fn accept(&mut self, piece: Piece) -> Option<String> {
        match piece {
            Piece::Start if self.presentation.format == OutputFormat::Json => {
                return Some(json::before_file(!std::mem::replace(&mut self.has_files, true)));
            }
            Piece::Start => {}
            Piece::Text(text) => return Some(text),
            Piece::SarifResult(result) => self.sarif_results.push(result),
            Piece::End(tally) => self.tally += tally,
        }
        None
    }

    /// The text to print last.
    pub fn finish(self) -> String {
        match self.presentation.format {
            OutputFormat::Human | OutputFormat::Short => human::summary(&self.tally, self.presentation.style),
            OutputFormat::Json => json::after_files(self.has_files),
            OutputFormat::Sarif => json::render(&sarif::document(self.sarif_results)),
        }
    }
}

pub struct FileOutput<'a> {
    presentation: Presentation,
    sources: &'a Sources,
    /// The words that name the model to another command, if any can.
    model_words: Option<&'a [String]>,
    send: &'a dyn Fn(Piece),
    tally: Tally,
    json: Option<json::FileObject<'a>>,
    title_width: usize,
    /// For people, these follow the list of all verdicts.
    explanations: Vec<String>,
    unexplained: usize,
}

impl<'a> FileOutput<'a> {
    /// Sends out the file's diagnostics and heading.
    pub fn start(
        presentation: Presentation,
        loaded: &'a Loaded,
        model_words: Option<&'a [String]>,
        send: &'a dyn Fn(Piece),
    ) -> Self {
        let (Loaded { sources, diagnostics, model, .. }, style) = (loaded, presentation.style);
        let (mut json, mut title_width) = (None, 0);
        send(Piece::Start);
        match presentation.format {
            OutputFormat::Human => {
                send(Piece::Text(human::diagnostics(diagnostics, sources, style)));
                if let Some(model) = model.as_ref().filter(|model| !model.checks.is_empty()) {
                    title_width = human::title_width(model, style);
                    send(Piece::Text(human::file_heading(model, sources, style)));
                }
            }
            OutputFormat::Short => send(Piece::Text(short::diagnostics(diagnostics, sources))),
            OutputFormat::Json => json = Some(json::FileObject::open(loaded, move |text| send(Piece::Text(text)))),
            OutputFormat::Sarif => {
                for diagnostic in diagnostics {
                    send(Piece::SarifResult(sarif::result(diagnostic, "", sources)));
                }
            }
        }
        let (tally, explanations) = (Tally::of_reading(loaded), Vec::new());
        Self { presentation, sources, model_words, send, tally, json, title_width, explanations, unexplained: 0 }
    }

    /// How much of the next result will be told.
    pub fn detail(&self) -> Detail {
        if self.json.is_some() || self.is_full() { Detail::Witness } else { Detail::Explanation }
    }

    fn is_full(&self) -> bool {
        self.explanations.len() >= human::MOST_SHOWN
    }

    pub fn add(&mut self, model: &Model, checked: &Checked) {
        self.tally.count_check(checked.standing());
        if let Some(json) = &mut self.json {
            return json.add(model, self.sources, checked, self.presentation.has_statistics);
        }
        match self.presentation.format {
            OutputFormat::Human => self.add_for_people(model, checked),
            OutputFormat::Short => self.add_briefly(model, checked),
            OutputFormat::Json | OutputFormat::Sarif => {
                for Finding { diagnostic, subject, .. } in check_report(model, self.sources, checked).findings() {
                    (self.send)(Piece::SarifResult(sarif::result(&diagnostic, &subject, self.sources)));
                }
            }
        }
    }

    fn add_for_people(&mut self, model: &Model, checked: &Checked) {
        let (report, style) = (check_report(model, self.sources, checked), self.presentation.style);
        let mut line = human::check_line(model, checked, &report.headline(), self.title_width, style);
        if self.presentation.has_statistics {
            line += &human::faint(&statistics::text(checked), 6, style);
        }
        (self.send)(Piece::Text(line));
        if self.is_full() {
            self.unexplained += usize::from(!checked.passes());
            return;
        }
        for finding in report.findings() {
            self.explanations.push(human::finding(&finding, self.sources, self.model_words, style));
        }
    }

    fn add_briefly(&mut self, model: &Model, checked: &Checked) {
        let (report, question) = (check_report(model, self.sources, checked), checked.question());
        let (findings, title, mut text) = (report.findings(), question.title(model), String::new());
        for finding in &findings {
            text += &short::diagnostic(&finding.diagnostic, &finding.subject, self.sources);
        }
        // A claim that holds needs no line, but a question needs its answer.
        if asks_for_a_figure(question) && checked.passes() && findings.iter().all(|it| it.subject.is_empty()) {
            text += &short::note(&format!("`{title}`: {}", report.headline()), question.heading().span, self.sources);
        }
        if self.presentation.has_statistics {
            text += &format!("{}: {}\n", printable(&title), statistics::text(checked));
        }
        (self.send)(Piece::Text(text));
    }

    pub fn finish(mut self) {
        if let Some(json) = self.json {
            json.close();
        }
        if self.presentation.format == OutputFormat::Human && self.tally.checks() > 0 {
            if self.unexplained > 0 {
                let checks = count(self.unexplained, "more check");
                self.explanations.push(format!("… and {checks} to explain; choose one with `--only` or `--check`\n"));
            }
            (self.send)(Piece::Text(self.explanations.iter().fold("\n".into(), |text, each| text + each + "\n")));
        }
        (self.send)(Piece::End(self.tally));
    }
}

fn asks_for_a_figure(question: Question) -> bool {
    match question {
        Question::Opacity(check) => matches!(check.property, Property::LargestK(_)),
        Question::Leakage(check) => check.most_bits.is_none(),
        Question::Diagnosability(check) => check.deadline == Deadline::Least,
        Question::Reachability(_) | Question::Noninterference(_) | Question::Nonblocking(_) => false,
    }
}
