//! `desc show`.

use std::path::PathBuf;

use clap::ValueEnum;

use super::console::Console;
use super::options::{Limits, Questions, choose_format, load_one};
use super::progress::Progress;
use super::{Failure, Status};
use crate::budget::{Budget, Interrupt};
use crate::engine::Choice;
use crate::graph::{self, Construction, Diagram, Refusal};
use crate::machine;
use crate::model::{Check, Model, View};
use crate::report::picture::{self, PictureFormat};
use crate::verdict::{Checker, EngineKind, Verdict};
use crate::wording::{code, count, grouped};

#[derive(clap::Args)]
pub struct Arguments {
    what: What,

    /// The model, or `-` for standard input
    file: PathBuf,

    /// [default: by the extension of `-o`, or else text]
    #[arg(long)]
    format: Option<Format>,

    /// Write to this file
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,

    #[command(flatten)]
    questions: Questions,

    /// Use the check with this label, and its secret and intruder
    #[arg(long, value_name = "LABEL")]
    only: Option<String>,

    #[command(flatten)]
    limits: Limits,

    /// The most nodes to show [default: 150 in a drawing, 1000000 in text and JSON]
    #[arg(long, value_name = "N")]
    max_nodes: Option<usize>,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
enum What {
    /// The reachable part of the model
    Model,
    /// The model with a revealing run and its failed alibis, for the first check that leaks
    Leak,
    /// The intruder's estimates
    Observer,
    /// The model without its unobservable events
    Projected,
    /// The same, with each state marked by whether a secret must have been passed
    SecretInvolved,
    /// The state-trees of the first check
    Trees,
    /// The verifier for infinite-step strong opacity
    Verifier,
}

#[derive(Clone, Copy, ValueEnum)]
enum Format {
    #[value(alias = "txt")]
    Text,
    #[value(alias = "gv")]
    Dot,
    Svg,
    #[value(alias = "tex")]
    Tikz,
    Json,
}

pub fn run(arguments: &Arguments, console: &Console) -> Result<Status, Failure> {
    let help = "use `.svg`, `.tex`, `.dot`, `.json` or `.txt`, or say which with `--format`";
    let format = match choose_format(arguments.format, arguments.output.as_deref(), help)?.unwrap_or(Format::Text) {
        Format::Text => PictureFormat::Text,
        Format::Dot => PictureFormat::Dot,
        Format::Svg => PictureFormat::Svg,
        Format::Tikz => PictureFormat::Tikz,
        Format::Json => PictureFormat::Json,
    };
    let (model, loaded) =
        load_one(&arguments.file, &arguments.questions.overrides(), format == PictureFormat::Json, console)?;
    let most_nodes = arguments.max_nodes.unwrap_or(if format.is_drawing() { 150 } else { 1_000_000 });
    let job =
        Job { arguments, model: &model, budget: arguments.limits.budget(1, Interrupt::default()), format, most_nodes };
    let text = Progress::start().watch(0, job.subject(), &job.budget, || job.show())?;
    console.deliver(&text, arguments.output.as_deref(), &loaded.sources).map(|()| Status::Success)
}

struct Job<'a> {
    arguments: &'a Arguments,
    model: &'a Model,
    budget: Budget,
    format: PictureFormat,
    most_nodes: usize,
}

impl Job<'_> {
    fn show(&self) -> Result<String, Failure> {
        let mut view = if self.arguments.only.is_some() {
            self.checks()?[0].view
        } else {
            self.arguments.questions.view(self.model)
        };
        let construction = match self.arguments.what {
            What::Leak => return self.leak(),
            What::Model => Construction::Model,
            What::Observer => Construction::Observer,
            What::Projected => Construction::Projected,
            What::SecretInvolved => Construction::SecretInvolved,
            What::Verifier => Construction::Verifier,
            What::Trees => {
                let check = &self.checks()?[0];
                view = check.view;
                Construction::Trees(check.property)
            }
        };
        self.render(graph::construct(self.model, view, construction, self.most_nodes, &self.budget))
    }

    fn leak(&self) -> Result<String, Failure> {
        let (checks, mut checker) = (
            self.checks()?,
            Checker::new(self.model, EngineKind::Fast(Choice::Auto), machine::cores(), self.budget.clone()),
        );
        for check in &checks {
            match checker.run(check.property, check.view).verdict {
                Verdict::Opaque => {}
                Verdict::Unknown(undecided) => return Err(undecided.stop.limit.into()),
                Verdict::Leaks { witness, .. } => {
                    return self.render(graph::leak(
                        self.model,
                        check,
                        &witness,
                        self.most_nodes,
                        &self.budget,
                        u64::MAX,
                    ));
                }
            }
        }
        let subject = if let [check] = &checks[..] { code(check.question(self.model)) } else { "every check".into() };
        let failure = Failure::new(format!("there is no leak to show: {subject} holds"));
        Err(Failure {
            status: Status::Failed,
            ..failure.help("ask for another property, as in `--check 'infinite-step strong'`")
        })
    }

    /// The checks to choose from, at least one. `--of` and `--against` prefer those that agree, and override the others.
    fn checks(&self) -> Result<Vec<Check>, Failure> {
        let (only, questions, wanted) = (&self.arguments.only, &self.arguments.questions, self.model.default_view);
        let mut checks: Vec<Check> =
            self.model.checks.iter().filter(|check| only.is_none() || check.label == *only).cloned().collect();
        let chosen = |check: &Check| View {
            secret: if questions.of.is_some() { wanted.secret } else { check.view.secret },
            intruder: if questions.against.is_some() { wanted.intruder } else { check.view.intruder },
        };
        checks.sort_by_key(|check| check.view != chosen(check));
        checks.iter_mut().for_each(|check| check.view = chosen(check));
        match only {
            _ if !checks.is_empty() => Ok(checks),
            Some(label) => Err(Failure::new(format!("no check has the label {}", code(label)))),
            None => Err(Failure::new("this needs a check, and the file has none")
                .help("give one, as in `--check 'K-step weak 2'`")),
        }
    }

    fn render(&self, diagram: Result<Diagram, Refusal>) -> Result<String, Failure> {
        diagram.and_then(|diagram| picture::render(&diagram, self.model, self.format, self.most_nodes)).map_err(
            |refusal| match refusal {
                Refusal::Limit(limit) => limit.into(),
                Refusal::TooLarge { nodes, edges } => {
                    let (verb, otherwise) = if self.format.is_drawing() {
                        ("draw", ", or list it with `--format text`")
                    } else {
                        ("list", "")
                    };
                    let size = format!("{} and {} so far", count(nodes, "node"), count(edges, "edge"));
                    let failure = Failure::new(format!("{} is too large to {verb}: {size}", self.subject()));
                    Failure {
                        status: Status::Unknown,
                        ..failure.help(format!("raise `--max-nodes` from {}{otherwise}", grouped(self.most_nodes)))
                    }
                }
            },
        )
    }

    fn subject(&self) -> String {
        match self.arguments.what {
            What::Model => "the model",
            What::Leak => "the leak",
            What::Observer => "the observer",
            What::Projected => "the projected automaton",
            What::SecretInvolved => "the secret-involved automaton",
            What::Trees => "the forest of trees",
            What::Verifier => "the verifier",
        }
        .into()
    }
}
