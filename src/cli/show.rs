//! `desc show`.

use std::path::PathBuf;

use clap::ValueEnum;
use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};

use super::console::Console;
use super::options::{Limits, Questions, choose_format, open_one};
use super::progress::Progress;
use super::{Failure, Status};
use crate::api::show::{NotShown, Picture, PictureFormat, PictureSettings, Typesetting, Width};
use crate::base::wording::grouped;

#[derive(clap::Args)]
pub struct Arguments {
    #[arg(value_parser = pictures())]
    what: Picture,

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

    /// Fit SVG or TikZ into a column of this width, such as 8.5cm or 252pt
    #[arg(long, value_name = "LENGTH")]
    width: Option<Width>,

    /// In TikZ, set names as mathematics, with subscripts for `q12` and `e[3]`
    #[arg(long)]
    math: bool,

    /// In TikZ, write only the picture, for `\input`
    #[arg(long)]
    fragment: bool,
}

fn pictures() -> impl TypedValueParser<Value = Picture> {
    let words = Picture::ALL.map(|(_, word, _, help)| PossibleValue::new(word).help(help));
    PossibleValuesParser::new(words).try_map(|word| word.parse::<Picture>())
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
    let &Arguments { what: picture, width, math, fragment, max_nodes, .. } = arguments;
    let implied = if math || fragment { Format::Tikz } else { Format::Text };
    let format = match choose_format(arguments.format, arguments.output.as_deref(), help)?.unwrap_or(implied) {
        Format::Text => PictureFormat::Text,
        Format::Dot => PictureFormat::Dot,
        Format::Svg => PictureFormat::Svg,
        Format::Tikz => PictureFormat::Tikz,
        Format::Json => PictureFormat::Json,
    };
    let (overrides, as_json) = (arguments.questions.overrides(), format == PictureFormat::Json);
    let model = open_one(&arguments.file, &overrides, &arguments.limits, as_json, console)?;
    let typesetting = Typesetting { width, math, fragment };
    let settings = PictureSettings { only: arguments.only.clone(), max_nodes, typesetting, ..Default::default() };
    let options = arguments.limits.options();
    let budget = options.budget();
    let draw = || model.draw(picture, format, &settings, &options, &budget);
    let shown = Progress::start().watch(0, picture.subject().into(), &budget, draw);
    let text = shown.map_err(|error| failure(picture, format, error))?;
    console.deliver(&text, arguments.output.as_deref(), &model.sources).map(|()| Status::Success)
}

fn failure(picture: Picture, format: PictureFormat, error: NotShown) -> Failure {
    let (status, help) = match error {
        NotShown::Limit(limit) => return limit.into(),
        NotShown::NoLabel(_) => return Failure::new(error.to_string()),
        NotShown::NoCheck { example, .. } => (Status::BadInput, format!("give one, as in `--check '{example}'`")),
        NotShown::WrongFormat { .. } => (Status::BadInput, "use `-o FILE.tex` or `--format tikz`".into()),
        NotShown::Undecided(..) => (Status::Unknown, "`desc check` tells what is known, and what to try".into()),
        NotShown::NoLeak(_) => {
            (Status::Failed, "ask for another property, as in `--check 'infinite-step strong'`".into())
        }
        NotShown::TooLarge { most_nodes, is_flat, .. } => {
            let otherwise = match picture {
                Picture::Leak => ", or use `desc show timeline`",
                Picture::Model if !is_flat => ", or use `desc show automata`",
                _ if format.is_drawing() => ", or list it with `--format text`",
                _ => "",
            };
            (Status::Unknown, format!("raise `--max-nodes` from {}{otherwise}", grouped(most_nodes)))
        }
    };
    Failure { status, ..Failure::new(error.to_string()).help(help) }
}
