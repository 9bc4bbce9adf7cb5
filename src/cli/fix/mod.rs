//! `desc fix`.

mod arguments;

use std::path::Path;

pub use self::arguments::Arguments;

use self::arguments::{Format, Product};
use super::console::{self, Console};
use super::interrupt::on_ctrl_c;
use super::options::load_one;
use super::progress::Progress;
use super::status::{Failure, Status};
use crate::api::disk::Disk;
use crate::base::budget::Interrupt;
use crate::base::threads;
use crate::base::wording::{code, code_path, count};
use crate::diagnostic::closest;
use crate::fix::{BadRequest, Change, Fix, Fixer, Mended, Outcome, Request, Source, is_target};
use crate::formats::{self, recognise};
use crate::lower::Overrides;
use crate::model::{Model, OpacityCheck};
use crate::report::picture::{self, PictureFormat};
use crate::report::{self, Style, human};
use crate::source::{FileSystem, SourceFile, Sources, decode};

pub fn run(arguments: &Arguments, console: &Console) -> Result<Status, Failure> {
    arguments.validate()?;
    let overrides = Overrides { keeping: arguments.keeping.clone(), ..arguments.questions.overrides() };
    let (model, loaded) = load_one(&arguments.file, &overrides, arguments.format == Format::Json, console)?;
    let job = Job { arguments, console, model: &model, sources: &loaded.sources, product: arguments.product()? };
    job.require_destination()?;
    let source = Source { model: &model, sources: &loaded.sources, files: &Disk::default(), overrides: &overrides };
    let mut attempts = job.attempts(source)?;
    // Without `--by`, the first means that works is the one that is written, and that JSON puts first.
    attempts.sort_by_key(|(_, outcome)| match outcome {
        Outcome::AlreadyOpaque | Outcome::Fixed(_) => 0,
        Outcome::Unknown(_) => 1,
        Outcome::Impossible(_) => 2,
    });
    if arguments.format == Format::Json {
        job.report(&report::fix::json(&model, &attempts))?;
    }
    if job.product == Some(Product::Report) {
        job.deliver(&report::fix::json(&model, &attempts), "the report")?;
    }
    match &attempts[0] {
        (request, Outcome::Fixed(fix)) => job.finish(request, fix).map(|()| Status::Success),
        (_, Outcome::AlreadyOpaque) => job.finish_unchanged(source).map(|()| Status::Success),
        (_, Outcome::Unknown(_)) => Ok(Status::Unknown),
        (_, Outcome::Impossible(_)) => Ok(Status::Failed),
    }
}

struct Job<'a> {
    arguments: &'a Arguments,
    console: &'a Console,
    model: &'a Model,
    sources: &'a Sources,
    product: Option<Product>,
}

impl Job<'_> {
    /// Tries each means, and tells a person of each as soon as it is known.
    fn attempts(&self, source: Source) -> Result<Vec<(Request, Outcome)>, Failure> {
        let Self { arguments, model, sources, .. } = *self;
        let (interrupt, progress) = (on_ctrl_c(), Progress::start());
        let destination = arguments.output.as_deref().filter(|_| self.product == Some(Product::Model));
        let threads = arguments.threads.map_or_else(threads::cores, usize::from);
        let start = || {
            let budget = arguments.limits.budget(1, interrupt.clone());
            (Fixer::new(source, destination, threads, &budget), budget)
        };

        let checks = self.checks()?;
        let against = arguments.questions.against.as_ref().map(|_| model.default_view.intruder);
        let (fixer, budget) = start();
        let targets = progress.watch(0, "checking".into(), &budget, || fixer.targets(checks.clone(), against));
        let requests =
            arguments.means().iter().map(|&means| arguments.options().request(model, targets.clone(), means));
        let requests: Vec<Request> = requests.collect::<Result<_, _>>()?;
        let left_out =
            checks.iter().filter(|check| against.is_none() && is_target(check)).count().saturating_sub(targets.len());
        self.tell(&report::fix::heading(model, sources, &targets, left_out, self.style()))?;

        let mut attempts = Vec::new();
        for request in requests {
            let (fixer, budget) = start();
            let outcome = progress.watch(0, request.means.to_string(), &budget, || fixer.fix(&request));
            self.tell(&format!("\n{}", report::fix::outcome(model, &request, &outcome, self.style())))?;
            let is_last = matches!(outcome, Outcome::AlreadyOpaque) || interrupt.is_raised();
            attempts.push((request, outcome));
            if is_last {
                break;
            }
        }
        Ok(attempts)
    }

    /// Those that `--only` chooses.
    fn checks(&self) -> Result<Vec<OpacityCheck>, Failure> {
        let (only, checks) = (&self.arguments.only, &self.model.checks.opacity);
        let labels = || checks.iter().filter_map(|check| check.heading.label.as_deref());
        if let Some(wanted) = only.iter().find(|wanted| labels().all(|label| label != *wanted)) {
            let help = match closest(wanted, labels()) {
                Some(label) => format!("did you mean {}?", code(label)),
                None => "a label stands before a colon, as in `check privacy: current-state;`".into(),
            };
            return Err(Failure::new(format!("no check of opacity has the label {}", code(wanted))).help(help));
        }
        let is_chosen = |check: &&OpacityCheck| {
            only.is_empty() || check.heading.label.as_ref().is_some_and(|label| only.contains(label))
        };
        Ok(checks.iter().filter(is_chosen).cloned().collect())
    }

    /// A search can be long, so what would keep its result from being written is told first.
    fn require_destination(&self) -> Result<(), Failure> {
        let (root, help) = (self.sources.root(), "`-o FILE.des` writes the mended model to a new file");
        if self.arguments.write && (self.arguments.file == Path::new("-") || !root.path.is_file()) {
            return Err(Failure::new("`--write` needs a file, and this model comes from a stream").help(help));
        }
        if self.arguments.write && recognise(root) != formats::Format::Des {
            return Err(Failure::new(format!(
                "`--write` changes only `.des` files, and {} is none",
                code_path(&root.path)
            ))
            .help(help));
        }
        self.arguments.output.as_deref().map_or(Ok(()), |path| console::require_no_input(path, self.sources))
    }

    fn finish(&self, request: &Request, fix: &Fix) -> Result<(), Failure> {
        let mended = || fix.mended.as_ref().ok_or_else(too_large);
        match self.product {
            Some(Product::Model) => self.deliver(&mended()?.text, &format!("the model, mended by {},", request.means)),
            Some(Product::Picture(format)) => self.deliver(&self.picture(request, fix, format)?, "the picture"),
            Some(Product::Report) => Ok(()),
            None if self.arguments.write => {
                write_in_place(self.sources.root(), mended()?)?;
                self.tell(&format!("\nmended {} by {}\n", code_path(&self.sources.root().path), request.means))
            }
            None => {
                let is_of_own_file = fix.mended.iter().flat_map(|it| &it.patch).any(|patch| patch.is_of_own_file);
                let help = match fix.change {
                    Change::View(_) if is_of_own_file && self.arguments.file != Path::new("-") => {
                        format!("`--by {} --write` applies that change to the file", request.means)
                    }
                    Change::View(_) => "`-o FILE.des` writes the mended model".into(),
                    _ => "`-o FILE.des` writes it beside the model, and `-o FILE.svg` draws it".into(),
                };
                let gap = if request.means.changes_view() { "\n" } else { "" };
                self.tell(&format!("{gap}{}", human::aside("help", &help, self.style())))
            }
        }
    }

    fn picture(&self, request: &Request, fix: &Fix, format: PictureFormat) -> Result<String, Failure> {
        let (Change::Supervisor { machine, .. } | Change::Filter { machine, .. }) = &fix.change else {
            unreachable!("a picture is refused for hiding and merging")
        };
        let (intruder, most) = (self.model.intruder(request.intruder()), self.arguments.max_nodes);
        let budget = &self.arguments.limits.options().budget();
        let renderer = picture::Renderer { format, typesetting: Default::default(), most_nodes: most, budget };
        renderer.machine(machine, request.means, intruder).map_err(|_| {
            let size = format!("{} and {}", count(machine.len(), "state"), count(machine.edges.items().len(), "edge"));
            let failure = Failure::new(format!("the fix is too large to draw: {size}"));
            Failure { status: Status::Unknown, ..failure.help("raise `--max-nodes`, or write it with `-o FILE.des`") }
        })
    }

    /// A script that asked for the mended model finds one there, even if it needed no mending.
    fn finish_unchanged(&self, source: Source) -> Result<(), Failure> {
        match (self.product, self.arguments.output.as_deref()) {
            (Some(Product::Model), Some(path)) => {
                let text = source.unchanged(path, &self.arguments.limits.budget(1, Interrupt::default()));
                self.deliver(&text.ok_or_else(too_large)?, "the model as it is")
            }
            (Some(Product::Picture(_)), _) => {
                self.tell(&human::aside("note", "there is nothing to draw", self.style()))
            }
            _ => Ok(()),
        }
    }

    fn deliver(&self, text: &str, what: &str) -> Result<(), Failure> {
        let path = self.arguments.output.as_deref();
        self.console.deliver(text, path, self.sources)?;
        match path {
            Some(path) if !self.is_output_taken() => self.tell(&format!("\nwrote {what} to {}\n", code_path(path))),
            _ => Ok(()),
        }
    }

    /// With `-o -` the model has standard output to itself.
    fn is_output_taken(&self) -> bool {
        self.arguments.output.as_deref() == Some(Path::new("-"))
    }

    fn style(&self) -> Style {
        if self.is_output_taken() { self.console.err } else { self.console.out }
    }

    fn tell(&self, text: &str) -> Result<(), Failure> {
        if self.arguments.format == Format::Human { self.report(text) } else { Ok(()) }
    }

    fn report(&self, text: &str) -> Result<(), Failure> {
        if !self.is_output_taken() {
            return self.console.print(text);
        }
        self.console.tell(text);
        Ok(())
    }
}

fn too_large() -> Failure {
    Failure { status: Status::Unknown, ..Failure::new("the mended model is too large to write as `.des`") }
}

/// The file is replaced whole or not at all, and only if it is still what was read.
fn write_in_place(file: &SourceFile, mended: &Mended) -> Result<(), Failure> {
    if !mended.patch.as_ref().is_some_and(|patch| patch.is_of_own_file) {
        let message = format!("the fix cannot be made by editing {} alone", code_path(&file.path));
        return Err(Failure::new(message).help("`-o FILE.des` writes the whole mended model"));
    }
    let now = Disk::default().read(&file.path).ok().and_then(|bytes| decode(bytes).ok());
    if now.is_none_or(|now| now.text != file.text) {
        let message = format!("{} has changed since it was read, so it was left as it is", code_path(&file.path));
        return Err(Failure::new(message).help("run the command again"));
    }
    console::write(&file.path, &file.with_own_line_ends(mended.text.clone()))
}

impl From<BadRequest> for Failure {
    fn from(error: BadRequest) -> Self {
        Self::new(error.to_string()).help(error.help())
    }
}
