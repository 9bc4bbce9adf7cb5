//! `desc trace`.

use std::path::PathBuf;

use super::console::Console;
use super::options::{Limits, Questions, load_one};
use super::{Failure, Status};
use crate::budget::Interrupt;
use crate::diagnostic::closest;
use crate::model::{Check, Signal, System};
use crate::report::trace::{Impossible, Trace};
use crate::source::{normalised, spelled};
use crate::witness::Replay;
use crate::wording::{code, count, listing};

#[derive(clap::Args)]
pub struct Arguments {
    /// The model, or `-` for standard input
    file: PathBuf,

    /// What the intruder sees, one event after the other
    #[arg(value_name = "EVENT")]
    events: Vec<String>,

    #[arg(long, default_value = "text")]
    format: Format,

    #[command(flatten)]
    questions: Questions,

    #[command(flatten)]
    limits: Limits,
}

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
enum Format {
    #[value(alias = "human")]
    Text,
    Json,
}

pub fn run(arguments: &Arguments, console: &Console) -> Result<Status, Failure> {
    let is_json = arguments.format == Format::Json;
    let (model, loaded) = load_one(&arguments.file, &arguments.questions.overrides(), is_json, console)?;
    let view = arguments.questions.view(&model);
    let mut system = System::new(&model, view, &arguments.limits.budget(1, Interrupt::default()))?;
    let signals: Vec<Signal> =
        arguments.events.iter().map_while(|event| system.intruder.signal_names.get(&normalised(event))).collect();
    let replay = Replay::new(&mut system, &signals)?;
    let impossible = arguments.events.get(replay.steps()).map(|event| impossible(&system, &replay, event));

    let (checks, others): (Vec<&Check>, Vec<&Check>) =
        model.checks.iter().partition(|check| check.view.intruder == view.intruder);
    let trace = Trace::new(&system, &replay, checks.into_iter())?;
    if is_json {
        console.print(&trace.json(&loaded.sources, &loaded.diagnostics, impossible.as_ref()))?;
    } else {
        console.print(&trace.text(console.out))?;
        if !others.is_empty() {
            console.print(&format!(
                "left out: {} against other intruders; choose one with `--against`\n",
                count(others.len(), "check")
            ))?;
        }
    }
    impossible.map_or(Ok(Status::Success), |impossible| {
        let possible = listing(impossible.possible.iter().map(|name| code(spelled(name))), "or");
        let help = if possible.is_empty() {
            "nothing more can be seen there".into()
        } else {
            format!("there the intruder could see {possible}")
        };
        Err(Failure::new(impossible.message).help(help))
    })
}

fn impossible(system: &System, replay: &Replay, event: &str) -> Impossible {
    let (step, name, signals) = (replay.steps() + 1, normalised(event), &system.intruder.signal_names);
    let cause = match (signals.get(&name), system.model.event_names.get(&name).map(|event| system.signal(event))) {
        (Some(_), _) => "no run shows it there".into(),
        (None, Some(None)) => "the intruder does not see this event".into(),
        (None, Some(Some(alias))) => {
            format!("the intruder sees this event as {}", code(spelled(system.signal_name(alias))))
        }
        (None, None) => match closest(&name, signals.strings()) {
            Some(similar) => format!("there is no such event; did you mean {}?", code(spelled(similar))),
            None if name.contains([',', ' ']) => {
                "there is no such event; give each event as an argument of its own".into()
            }
            None => "there is no such event".into(),
        },
    };
    let possible = replay.next_signals(system).into_iter().map(|signal| system.signal_name(signal).into()).collect();
    Impossible {
        step,
        event: event.into(),
        possible,
        message: format!("{} cannot be seen at step {step}: {cause}", code(spelled(event))),
    }
}
