//! `desc show`.

use std::path::PathBuf;

use clap::ValueEnum;

use super::console::Console;
use super::options::{Limits, Questions, choose_format, load_one};
use super::progress::Progress;
use super::{Failure, Status};
use crate::api::show::{NotShown, Picture, Request, agreed_view};
use crate::base::budget::Interrupt;
use crate::base::threads;
use crate::base::wording::{code, grouped};
use crate::model::{Model, OpacityCheck, View};
use crate::report::picture::PictureFormat;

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

// `Picture` again, since a public type must not depend on clap. The comments here are the text of `--help`.
#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
enum What {
    /// The reachable part of the model
    Model,
    /// Each automaton by itself, with its guards and updates
    Automata,
    /// The first leak: in the state graph, or as a timeline where that would be a tangle
    Leak,
    /// The first leak, step by step, with its alibis
    Timeline,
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
    let checks = checks(arguments, &model)?;
    let request = Request {
        model: &model,
        sources: &loaded.sources,
        picture: arguments.what.into(),
        format,
        view: view(arguments, &model, &checks),
        checks: &checks,
        max_nodes: arguments.max_nodes,
        threads: threads::cores(),
        budget: arguments.limits.budget(1, Interrupt::default()),
    };
    let shown = Progress::start().watch(0, request.picture.subject().into(), &request.budget, || request.show());
    let text = shown.map_err(|error| failure(&request, error))?;
    console.deliver(&text, arguments.output.as_deref(), &loaded.sources).map(|()| Status::Success)
}

impl From<What> for Picture {
    fn from(what: What) -> Self {
        match what {
            What::Model => Self::Model,
            What::Automata => Self::Automata,
            What::Leak => Self::Leak,
            What::Timeline => Self::Timeline,
            What::Observer => Self::Observer,
            What::Projected => Self::Projected,
            What::SecretInvolved => Self::SecretInvolved,
            What::Trees => Self::Trees,
            What::Verifier => Self::Verifier,
        }
    }
}

/// The view with what `--of` and `--against` say put in.
fn overridden(view: View, questions: &Questions, model: &Model) -> View {
    View {
        secret: if questions.of.is_some() { model.default_view.secret } else { view.secret },
        intruder: if questions.against.is_some() { model.default_view.intruder } else { view.intruder },
    }
}

fn view(Arguments { only, questions, .. }: &Arguments, model: &Model, checks: &[OpacityCheck]) -> View {
    match checks.first() {
        Some(check) if only.is_some() || check.heading.is_argument => check.view,
        // `--secret` gives the unnamed secret, so that is the one that is meant.
        _ if questions.secret.is_some() => {
            View { secret: model.default_view.secret, ..overridden(agreed_view(model), questions, model) }
        }
        _ => overridden(agreed_view(model), questions, model),
    }
}

/// The checks to choose from. `--of` and `--against` prefer those that agree, and override the others.
fn checks(Arguments { only, questions, .. }: &Arguments, model: &Model) -> Result<Vec<OpacityCheck>, Failure> {
    let mut checks: Vec<OpacityCheck> =
        model.checks.opacity.iter().filter(|it| only.is_none() || it.heading.label == *only).cloned().collect();
    checks.sort_by_key(|check| check.view != overridden(check.view, questions, model));
    for check in &mut checks {
        check.view = overridden(check.view, questions, model);
    }
    match only {
        Some(label) if checks.is_empty() => {
            Err(Failure::new(format!("no check of opacity has the label {}", code(label))))
        }
        _ => Ok(checks),
    }
}

fn failure(request: &Request, error: NotShown) -> Failure {
    let (status, help) = match error {
        NotShown::Limit(limit) => return limit.into(),
        NotShown::NoCheck => (Status::BadInput, "give one, as in `--check 'K-step weak 2'`".into()),
        NotShown::NoLeak(_) => {
            (Status::Failed, "ask for another property, as in `--check 'infinite-step strong'`".into())
        }
        NotShown::TooLarge { .. } => {
            let otherwise = match request.picture {
                Picture::Leak => ", or use `desc show timeline`",
                Picture::Model if !request.model.is_flat() => ", or use `desc show automata`",
                _ if request.format.is_drawing() => ", or list it with `--format text`",
                _ => "",
            };
            (Status::Unknown, format!("raise `--max-nodes` from {}{otherwise}", grouped(request.most_nodes())))
        }
    };
    Failure { status, ..Failure::new(error.to_string()).help(help) }
}
