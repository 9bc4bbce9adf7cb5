//! One run of `desc fix`: the means that were tried on a model, and all that can be printed or written of them.

use std::path::Path;

use super::FixStatus;
use crate::api::checking::is_member;
use crate::api::disk::{self, Disk};
use crate::api::{Model, Style};
use crate::base::budget::{Budget, Limit};
use crate::base::threads::with_deep_stack;
use crate::base::wording::{code, code_path, count};
use crate::diagnostic::closest;
use crate::fix::{self, BadRequest, Checker, Fix, Means, Options, Outcome, Request, Rewriter, Source};
use crate::formats::{Format, recognise};
use crate::model::Question;
use crate::report::picture::{self, PictureFormat};
use crate::report::{self, human};
use crate::source::FileSystem;

pub struct Repair<'a> {
    model: &'a Model,
    /// Where the mended model will be kept, if not in the place of the user's file.
    destination: Option<&'a Path>,
    threads: usize,
    pub(super) request: Request<'a>,
    /// The most successful first.
    attempts: Vec<(Means, Outcome)>,
}

/// Why something cannot be done, and what to do instead.
pub struct Refusal {
    pub message: String,
    pub help: String,
    /// Whether a limit is the cause, and not the input.
    pub is_limit: bool,
}

const SET_LIMITS: &str = "`--timeout` and `--max-memory` set the limits";
const WRITE_ELSEWHERE: &str = "`-o FILE.des` writes the whole mended model to a new file";

impl<'a> Repair<'a> {
    /// Chooses the targets among the checks with these labels, or among all if there are none.
    pub fn new(
        model: &'a Model,
        labels: &[String],
        options: &Options,
        destination: Option<&'a Path>,
        threads: usize,
        budget: &Budget,
    ) -> Result<Self, Refusal> {
        let against = model.overrides.against.as_ref().map(|_| model.model.default_view.intruder);
        let (checks, checker) = (labelled(model, labels)?, Checker::new(threads, budget));
        let request = with_deep_stack(|| options.request(&model.model, checks, against, &checker))?;
        Ok(Self { model, destination, threads, request, attempts: Vec::new() })
    }

    pub fn heading(&self, style: Style) -> String {
        report::fix::heading(&self.model.model, &self.model.sources, &self.request, style)
    }

    /// Tries a means, and says what came of it. Hiding and merging may take each other's place in a request.
    pub fn attempt(&mut self, means: Means, budget: &Budget, style: Style) -> String {
        let (request, checker) = (Request { means, ..self.request.clone() }, Checker::new(self.threads, budget));
        let outcome = self.rewriting(budget, |rewriter| fix::fix(rewriter, &request, &checker));
        let words = report::fix::outcome(&self.model.model, &request, &outcome, style);
        self.attempts.push((means, outcome));
        self.attempts.sort_by_key(|(_, outcome)| match status(outcome) {
            FixStatus::AlreadyOpaque | FixStatus::Fixed => 0,
            FixStatus::Unknown(_) => 1,
            FixStatus::Impossible => 2,
        });
        words
    }

    /// This and all below are about the most successful attempt, of which there must be one.
    pub fn status(&self) -> FixStatus {
        status(&self.attempts[0].1)
    }

    pub fn means(&self) -> Means {
        self.attempts[0].0
    }

    pub fn json(&self) -> String {
        report::fix::json(&self.model.model, &self.request, &self.attempts)
    }

    /// How to make use of a fix that has only been shown.
    pub fn advice(&self, is_from_stream: bool, style: Style) -> String {
        let help = match self.fix() {
            None => return String::new(),
            Some(fix) if fix.machine().is_some() => {
                return human::aside(
                    "help",
                    "`-o FILE.des` writes it beside the model, and `-o FILE.svg` draws it",
                    style,
                );
            }
            Some(fix) if fix.own_patch().is_some() && !is_from_stream => {
                format!("`--by {} --write` applies that change to the file", self.means())
            }
            Some(_) => "`-o FILE.des` writes the mended model".into(),
        };
        format!("\n{}", human::aside("help", &help, style))
    }

    /// The model with the fix, or as it is if it needs none, saved as the user's own `.des` file is.
    pub fn mended_file(&self, budget: &Budget) -> Result<Vec<u8>, Refusal> {
        let text = match self.fix() {
            Some(fix) => fix.mended.as_ref().map_err(|&limit| limit)?.text.clone(),
            None => self.rewriting(budget, |rewriter| rewriter.unchanged())?,
        };
        let root = self.model.sources.root();
        let saved_alike = if recognise(root) == Format::Des { root.encoded(&text).ok() } else { None };
        Ok(saved_alike.unwrap_or_else(|| text.into()))
    }

    /// `None` if there is no supervisor or filter to draw.
    pub fn picture(
        &self,
        format: PictureFormat,
        most_nodes: usize,
        budget: &Budget,
    ) -> Result<Option<String>, Refusal> {
        let Some(machine) = self.fix().and_then(Fix::machine) else { return Ok(None) };
        let intruder = self.model.model.intruder(self.request.intruder());
        let renderer = picture::Renderer { format, typesetting: Default::default(), most_nodes, budget };
        let drawn = with_deep_stack(|| renderer.machine(machine, self.means(), intruder));
        drawn.map(Some).map_err(|_| {
            if let Err(limit) = budget.check() {
                return Refusal {
                    is_limit: true,
                    ..Refusal::new(format!("the fix was not drawn: {limit}"), SET_LIMITS)
                };
            }
            let size = format!("{} and {}", count(machine.len(), "state"), count(machine.edges.items().len(), "edge"));
            let message = format!("the fix is too large to draw: {size}");
            Refusal { is_limit: true, ..Refusal::new(message, "raise `--max-nodes`, or write it with `-o FILE.des`") }
        })
    }

    /// Applies the fix to the user's file, if that is still what was read.
    pub fn write_in_place(&self) -> Result<(), Refusal> {
        let Some(fix) = self.fix() else { return Ok(()) };
        let (file, mended) = (self.model.sources.root(), fix.mended.as_ref().map_err(|&limit| limit)?);
        let name = code_path(&file.path);
        if fix.own_patch().is_none() {
            return Err(Refusal::new(format!("the fix cannot be made by editing {name} alone"), WRITE_ELSEWHERE));
        }
        let unsaved =
            |why: &dyn ToString| Refusal::new(format!("cannot write {name}: {}", why.to_string()), WRITE_ELSEWHERE);
        let bytes = file.encoded(&mended.text).map_err(|why| unsaved(&why))?;
        if !Disk::default().read(&file.path).is_ok_and(|now| now == file.bytes()) {
            let message = format!("{name} has changed since it was read, so it was left as it is");
            return Err(Refusal::new(message, "run the command again"));
        }
        disk::write_atomically(&file.path, &bytes).map_err(|why| unsaved(&why))
    }

    pub(super) fn fix(&self) -> Option<&Fix> {
        if let Outcome::Fixed(fix) = &self.attempts[0].1 { Some(fix) } else { None }
    }

    fn rewriting<T>(&self, budget: &Budget, work: impl FnOnce(&Rewriter) -> T) -> T {
        let Model { model, sources, overrides, .. } = self.model;
        let source = Source { model, sources, files: &self.model.as_read(), overrides };
        with_deep_stack(|| work(&Rewriter { source, destination: self.destination, budget }))
    }
}

impl Model {
    /// A search can be long, so what would keep `--write` from working is told before it.
    pub(crate) fn require_editable(&self, is_from_stream: bool) -> Result<(), Refusal> {
        let root = self.sources.root();
        if is_from_stream {
            return Err(Refusal::new("`--write` needs a file, and this model comes from a stream", WRITE_ELSEWHERE));
        }
        if recognise(root) != Format::Des {
            let message = format!("`--write` changes only `.des` files, and {} is none", code_path(&root.path));
            return Err(Refusal::new(message, WRITE_ELSEWHERE));
        }
        Ok(())
    }
}

fn status(outcome: &Outcome) -> FixStatus {
    match outcome {
        Outcome::AlreadyOpaque => FixStatus::AlreadyOpaque,
        Outcome::Fixed(_) => FixStatus::Fixed,
        Outcome::Impossible(_) => FixStatus::Impossible,
        Outcome::Unknown(limit) => FixStatus::Unknown(*limit),
        Outcome::Undiagnosable(_) => FixStatus::Unknown(Limit::Method),
    }
}

fn labelled<'m>(model: &'m Model, labels: &[String]) -> Result<Vec<Question<'m>>, Refusal> {
    let mut checks = model.model.checks.all();
    let has = |check: &Question, wanted: &str| check.heading().label.as_ref().is_some_and(|own| is_member(own, wanted));
    if let Some(unknown) = labels.iter().find(|label| !checks.iter().any(|check| has(check, label))) {
        let help = match closest(unknown, checks.iter().filter_map(|check| check.heading().label.as_deref())) {
            Some(near) => format!("did you mean {}?", code(near)),
            None => "a label stands before a colon, as in `check privacy: current-state;`".into(),
        };
        return Err(Refusal::new(format!("no check has the label {}", code(unknown)), help));
    }
    checks.retain(|check| labels.is_empty() || labels.iter().any(|label| has(check, label)));
    Ok(checks)
}

impl Refusal {
    fn new(message: impl Into<String>, help: impl Into<String>) -> Self {
        Self { message: message.into(), help: help.into(), is_limit: false }
    }
}

impl From<BadRequest> for Refusal {
    fn from(error: BadRequest) -> Self {
        Self::new(error.to_string(), error.help())
    }
}

/// A limit that kept the mended model from being written as text.
impl From<Limit> for Refusal {
    fn from(limit: Limit) -> Self {
        let (why, help) = match limit {
            Limit::Method => ("it is too large".into(), "`-o FILE.json` writes the fix alone"),
            _ => (limit.to_string(), SET_LIMITS),
        };
        Self { is_limit: true, ..Self::new(format!("the mended model cannot be written as `.des`: {why}"), help) }
    }
}
