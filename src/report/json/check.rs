//! The document of `desc check`, which is written file by file and check by check.

use super::document::{DiagnosticReport, VERSION};
use super::fields::Fields;
use super::stream::{Stream, collect};
use crate::base::budget::Limit;
use crate::lower::Loaded;
use crate::model::{Component, Model, Question};
use crate::report::check::check_report;
use crate::report::{commands, statistics};
use crate::source::Sources;
use crate::verdict::{Checked, Undecided};

/// What goes before a file's object.
pub fn before_file(is_first: bool) -> String {
    if is_first { format!("{{\n  \"version\": {VERSION},\n  \"files\": [\n    ") } else { ",\n    ".into() }
}

/// What ends the document.
pub fn after_files(has_files: bool) -> String {
    if has_files { "\n  ]\n}\n".into() } else { format!("{{\n  \"version\": {VERSION},\n  \"files\": []\n}}\n") }
}

/// One item of `files`.
pub struct FileObject<'s>(Stream<'s>);

impl<'s> FileObject<'s> {
    pub fn open(loaded: &Loaded, sink: impl FnMut(String) + 's) -> Self {
        let mut fields = Fields::default().with("path", loaded.sources.root().name());
        fields = match &loaded.model {
            Some(model) => fields.object("model", counts(model)),
            None => fields.null("model"),
        };
        fields = fields.with("diagnostics", DiagnosticReport::all(&loaded.diagnostics, &loaded.sources));
        if let Some(limit) = loaded.limit {
            fields = fields.object("unknown", Fields::default().with("limit", limit_name(limit)));
        }
        let mut stream = Stream::at_depth(2, sink);
        fields.write_open(&mut stream);
        stream.key("checks");
        stream.open(b'[');
        Self(stream)
    }

    pub fn add(&mut self, model: &Model, sources: &Sources, checked: &Checked, has_statistics: bool) {
        self.0.item();
        write_check(&mut self.0, model, sources, checked, has_statistics);
        self.0.flush_pending();
    }

    pub fn close(mut self) {
        self.0.close(b']');
        self.0.close(b'}');
        self.0.flush_pending();
    }
}

/// One item of `checks`, as a document of its own.
pub fn check(model: &Model, sources: &Sources, checked: &Checked) -> String {
    collect(|stream| write_check(stream, model, sources, checked, false))
}

fn write_check(stream: &mut Stream, model: &Model, sources: &Sources, checked: &Checked, has_statistics: bool) {
    let report = check_report(model, sources, checked);
    let mut fields = Fields::name_of(model, checked.question(), sources)
        .with("verdict", report.verdict())
        .with("passed", checked.passes())
        .with("seconds", checked.usage().time.as_micros() as f64 / 1e6)
        .followed_by(report.fields());
    if has_statistics {
        fields = fields.object("stats", statistics::fields(checked));
    }
    fields.write(stream);
}

fn counts(model: &Model) -> Fields<'static> {
    Fields::default()
        .with("automata", model.automata.len())
        .with("states", model.state_count())
        .with("events", model.events.len())
        .with("transitions", model.transition_count())
        .with("variables", model.declared_variables().len())
}

impl<'a> Fields<'a> {
    /// The check as it is written.
    pub(super) fn name_of(model: &'a Model, question: Question<'a>, sources: &Sources) -> Self {
        let heading = question.heading();
        let property = match question {
            Question::Opacity(check) => check.property.to_string(),
            _ => question.text(model),
        };
        Self::default()
            .with("property", property)
            .with("label", &heading.label)
            .with("line", (!heading.is_argument).then(|| sources.position(heading.span).line))
            .with("negated", heading.negated)
            .with("secret", question.view().map(|view| &model.secret(view.secret).name))
            .with("intruder", commands::watcher(question).map(|id| &model.intruder(id).name))
    }

    /// The limit that ended a check, and what had been established by then.
    pub fn unknown(model: &Model, undecided: &Undecided) -> Self {
        let name = |&component: &Component| match component {
            Component::Automaton(id) => model.automaton(id).name.clone().unwrap_or_default(),
            Component::Variable(id) => model.variable_name(id),
        };
        let mut fields = Self::default()
            .with("limit", limit_name(undecided.stop.limit))
            .with("no_leak_up_to", undecided.stop.safe_length)
            .with("holds_for_k", undecided.holds_for)
            .with("fails_for_k", undecided.fails_for);
        for (key, components) in [("proved", &undecided.stop.proved), ("too_large", &undecided.stop.too_large)] {
            if !components.is_empty() {
                fields = fields.with(key, components.iter().map(name).collect::<Vec<_>>());
            }
        }
        fields
    }
}

pub fn limit_name(limit: Limit) -> &'static str {
    match limit {
        Limit::Time => "time",
        Limit::Memory => "memory",
        Limit::Interrupted => "interrupt",
        Limit::Method | Limit::Work => "method",
    }
}
