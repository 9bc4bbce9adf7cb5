//! `desc fix`.

mod arguments;

pub use self::arguments::Arguments;

use self::arguments::{Format, Product};
use super::console::{self, Console};
use super::options::open_one;
use super::progress::Progress;
use super::status::{Failure, Status};
use crate::api::fix::{Refusal, Repair};
use crate::api::{FixStatus, Model, Options, Overrides, Style, disk, text};
use crate::base::wording::code_path;

pub fn run(arguments: &Arguments, console: &Console) -> Result<Status, Failure> {
    arguments.validate()?;
    let keeping = arguments.keeping.clone();
    let overrides = Overrides { keeping, keeps_plant_checks: true, ..arguments.questions.overrides() };
    let is_json = arguments.format == Format::Json;
    let command = Command {
        arguments,
        console,
        model: &open_one(&arguments.file, &overrides, &arguments.limits, is_json, console)?,
        limits: Options { threads: arguments.threads.map(usize::from), ..arguments.limits.options() },
        product: arguments.product()?,
    };
    if arguments.write {
        command.model.require_editable(command.is_from_stream())?;
    }
    if let Some(path) = &arguments.output {
        console::require_no_input(path, &command.model.sources)?;
    }
    let repair = command.search()?;
    if is_json {
        command.report(&repair.json())?;
    }
    command.finish(&repair)?;
    Ok(match repair.status() {
        FixStatus::Fixed | FixStatus::AlreadyOpaque => Status::Success,
        FixStatus::Unknown(_) => Status::Unknown,
        FixStatus::Impossible => Status::Failed,
    })
}

struct Command<'a> {
    arguments: &'a Arguments,
    console: &'a Console,
    model: &'a Model,
    limits: Options,
    product: Option<Product>,
}

impl Command<'_> {
    /// Tries each means, and tells a person of each as soon as it is known.
    fn search(&self) -> Result<Repair<'_>, Failure> {
        let (arguments, progress, budget) = (self.arguments, Progress::start(), self.limits.budget());
        let destination = arguments.output.as_deref().filter(|_| self.product == Some(Product::Model));
        let threads = self.limits.thread_count();
        let plan = || Repair::new(self.model, &arguments.only, &arguments.options(), destination, threads, &budget);
        let mut repair = progress.watch(0, "checking".into(), &budget, plan)?;
        self.tell(&repair.heading(self.style()))?;
        for &means in arguments.means() {
            let budget = self.limits.budget();
            let words = progress.watch(0, means.to_string(), &budget, || repair.attempt(means, &budget, self.style()));
            self.tell(&format!("\n{words}"))?;
            if repair.status() == FixStatus::AlreadyOpaque || self.limits.interrupt.is_raised() {
                break;
            }
        }
        Ok(repair)
    }

    /// Writes what was asked for. A script that asked for the mended model finds one even if it needed no mending.
    fn finish(&self, repair: &Repair) -> Result<(), Failure> {
        match (self.product, repair.status()) {
            (Some(Product::Report), _) => self.deliver(repair.json(), "the report"),
            (_, FixStatus::Impossible | FixStatus::Unknown(_)) | (None, FixStatus::AlreadyOpaque) => Ok(()),
            (Some(Product::Model), status) => {
                self.require_no_interrupt()?;
                let what = match status {
                    FixStatus::Fixed => format!("the model, mended by {},", repair.means()),
                    _ => "the model as it is".into(),
                };
                self.deliver(repair.mended_file(&self.limits.budget())?, &what)
            }
            (Some(Product::Picture(format)), _) => {
                match repair.picture(format, self.arguments.max_nodes, &self.limits.budget())? {
                    Some(picture) => self.deliver(picture, "the picture"),
                    None => self.tell(&text::aside("note", "there is nothing to draw", self.style())),
                }
            }
            (None, FixStatus::Fixed) if self.arguments.write => {
                self.require_no_interrupt()?;
                repair.write_in_place()?;
                self.tell(&format!("\nmended {} by {}\n", code_path(&self.arguments.file), repair.means()))
            }
            (None, FixStatus::Fixed) => self.tell(&repair.advice(self.is_from_stream(), self.style())),
        }
    }

    fn require_no_interrupt(&self) -> Result<(), Failure> {
        if self.limits.interrupt.is_raised() {
            return Err(Failure { status: Status::Unknown, ..Failure::new("interrupted, so nothing was written") });
        }
        Ok(())
    }

    fn deliver(&self, content: impl AsRef<[u8]>, what: &str) -> Result<(), Failure> {
        self.require_no_interrupt()?;
        let path = self.arguments.output.as_deref().filter(|_| !self.is_output_taken());
        self.console.deliver(content, path, &self.model.sources)?;
        path.map_or(Ok(()), |path| self.tell(&format!("\nwrote {what} to {}\n", code_path(path))))
    }

    fn is_from_stream(&self) -> bool {
        self.arguments.file.as_os_str() == "-" || !self.arguments.file.is_file()
    }

    /// With `-o -` the model has standard output to itself.
    fn is_output_taken(&self) -> bool {
        self.arguments.output.as_deref().is_some_and(disk::is_standard_output)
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

impl From<Refusal> for Failure {
    fn from(Refusal { message, help, is_limit }: Refusal) -> Self {
        Self { status: if is_limit { Status::Unknown } else { Status::BadInput }, ..Self::new(message).help(help) }
    }
}
