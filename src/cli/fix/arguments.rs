//! The options of `desc fix`, and which of them go together.

use std::num::NonZeroUsize;
use std::path::PathBuf;

use clap::ValueEnum;
use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};

use crate::api::fix::{FixOptions, Means, PictureFormat};
use crate::base::wording::{code_path, listing};
use crate::cli::options::{Limits, Questions};
use crate::cli::status::Failure;

#[derive(clap::Args)]
#[command(
    after_help = "Exit codes: 0 fixed or nothing to fix, 1 no such fix exists, 2 bad input or usage, 3 a limit was reached"
)]
pub struct Arguments {
    /// The model, or `-` for standard input
    pub file: PathBuf,

    /// The kind of change [default: try hiding and merging]
    #[arg(long, value_name = "MEANS", value_parser = means())]
    by: Option<Means>,

    /// The signals that the fix may touch, such as open,close [default: all]
    #[arg(long, value_name = "LIST")]
    using: Vec<String>,

    /// List every best hiding or merging
    #[arg(long)]
    all: bool,

    /// Allow a fix after which a `diagnosable` or `nonblocking` check fails
    #[arg(long = "break")]
    may_break: bool,

    /// Apply the hiding or merging to the file
    #[arg(long, conflicts_with = "output")]
    pub write: bool,

    /// Write the mended model (.des), the report (.json), or a picture of the supervisor or filter (.svg, .tex, .dot)
    #[arg(short, long, value_name = "FILE")]
    pub output: Option<PathBuf>,

    /// How to report
    #[arg(long, default_value = "human")]
    pub format: Format,

    /// The most states to draw
    #[arg(long, value_name = "N", default_value = "150")]
    pub max_nodes: usize,

    #[command(flatten)]
    pub questions: Questions,

    /// Fix only the check with this label; may be repeated
    #[arg(long, value_name = "LABEL")]
    pub only: Vec<String>,

    /// The threads to use; results do not depend on it [default: all cores]
    #[arg(long, value_name = "N")]
    pub threads: Option<NonZeroUsize>,

    /// The signals that may be inserted before a real one [default: those of --using]
    #[arg(long, value_name = "LIST", help_heading = "Filters")]
    before: Vec<String>,

    /// The signals that may be inserted after a real one [default: those of --using]
    #[arg(long, value_name = "LIST", help_heading = "Filters")]
    after: Vec<String>,

    /// The most signals to show for one [default: 1 for editing, else no bound]
    #[arg(long, value_name = "N", help_heading = "Filters", value_parser = word_length)]
    at_most: Option<usize>,

    /// When editing, show at least one signal for each
    #[arg(long, help_heading = "Filters")]
    no_erasing: bool,

    /// What the output must stay true to, such as 'abs(x - shown(x)) <= 2'
    #[arg(long, value_name = "CONDITION", help_heading = "Filters")]
    pub keeping: Option<String>,

    #[command(flatten)]
    pub limits: Limits,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Format {
    Human,
    Json,
}

/// What `-o` is to hold.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Product {
    Model,
    Report,
    Picture(PictureFormat),
}

fn means() -> impl TypedValueParser<Value = Means> {
    let words = PossibleValuesParser::new(Means::ALL.map(|(_, word, help)| PossibleValue::new(word).help(help)));
    words.map(|word| Means::ALL.into_iter().find(|(_, own, _)| *own == word).expect("clap admits only these words").0)
}

fn word_length(text: &str) -> Result<usize, &'static str> {
    text.parse().ok().filter(|&length| length > 0).ok_or("write a whole number of at least 1")
}

impl Arguments {
    /// Those to try, in order.
    pub fn means(&self) -> &[Means] {
        self.by.as_ref().map_or(&[Means::Hiding, Means::Merging], std::slice::from_ref)
    }

    pub fn options(&self) -> FixOptions {
        FixOptions {
            means: self.means()[0],
            using: self.using.clone(),
            before: self.before.clone(),
            after: self.after.clone(),
            at_most: self.at_most,
            forbids_erasing: self.no_erasing,
            wants_all: self.all,
            may_break: self.may_break,
        }
    }

    pub fn product(&self) -> Result<Option<Product>, Failure> {
        let Some(path) = &self.output else { return Ok(None) };
        let extension = path.extension().map(|extension| extension.to_string_lossy().to_lowercase());
        Ok(Some(match extension.as_deref() {
            None | Some("des") => Product::Model,
            Some("json") => Product::Report,
            Some("svg") => Product::Picture(PictureFormat::Svg),
            Some("dot" | "gv") => Product::Picture(PictureFormat::Dot),
            Some("tex" | "tikz") => Product::Picture(PictureFormat::Tikz),
            Some(_) => {
                let message = format!("the extension of {} is no format that `desc fix` writes", code_path(path));
                return Err(Failure::new(message).help("use `.des`, `.json`, `.svg`, `.tex` or `.dot`"));
            }
        }))
    }

    /// An option that the means would ignore is refused, since the user expects something of it.
    pub fn validate(&self) -> Result<(), Failure> {
        const VIEWS: &[Means] = &[Means::Hiding, Means::Merging];
        const FILTERS: &[Means] = &[Means::Insertion, Means::ExtendedInsertion, Means::Editing];
        const MACHINES: &[Means] = &[Means::Control, Means::Insertion, Means::ExtendedInsertion, Means::Editing];
        let options = [
            ("`--all`", self.all, VIEWS),
            ("`--write`", self.write, VIEWS),
            ("`--before`", !self.before.is_empty(), &[Means::ExtendedInsertion]),
            ("`--after`", !self.after.is_empty(), &[Means::ExtendedInsertion]),
            ("`--at-most`", self.at_most.is_some(), FILTERS),
            ("`--no-erasing`", self.no_erasing, &[Means::Editing]),
            ("`--keeping`", self.keeping.is_some(), FILTERS),
            ("a picture", matches!(self.product()?, Some(Product::Picture(_))), MACHINES),
        ];
        for (option, is_given, suited) in options {
            if is_given && !suited.contains(&self.means()[0]) {
                let chosen = listing(self.means().iter().map(Means::to_string), "and");
                let mut help =
                    format!("it goes with {}", listing(suited.iter().map(|it| format!("`--by {it}`")), "or"));
                if option == "`--write`" {
                    help += "; `-o FILE.des` writes a model with its supervisor or filter";
                }
                return Err(Failure::new(format!("{option} does not apply to {chosen}")).help(help));
            }
        }
        Ok(())
    }
}
