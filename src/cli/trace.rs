//! `desc trace`.

use std::path::PathBuf;

use super::console::Console;
use super::options::{Limits, Questions, load_one};
use super::progress::Progress;
use super::{Failure, Status};
use crate::base::budget::Interrupt;
use crate::base::wording::{code, count, listing};
use crate::diagnostic::closest;
use crate::model::{Intruder, Model, Signal};
use crate::report::{
    self,
    json::{self, Impossible},
};
use crate::source::{normalised, spelled};
use crate::verdict;
use crate::witness::{Extent, Trace};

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
    let intruder = model.intruder(view.intruder);
    let signals: Vec<Signal> =
        arguments.events.iter().map_while(|event| intruder.signal_names.get(&normalised(event))).collect();
    let (extent, budget) =
        (if is_json { Extent::Whole } else { Extent::Brief }, arguments.limits.budget(1, Interrupt::default()));
    let follow = || verdict::trace(&model, view, &signals, signals.len() < arguments.events.len(), extent, &budget);
    let trace = Progress::start().watch(0, "the trace".into(), &budget, follow)?;
    let impossible =
        arguments.events.get(trace.observation.len()).map(|event| impossible(&model, intruder, &trace, event));

    if is_json {
        console.print(&json::trace(&model, view, &trace, impossible.as_ref(), &loaded.diagnostics, &loaded.sources))?;
    } else {
        console.print(&report::trace::text(&model, view, &trace, console.out))?;
        let others = model.checks.opacity.iter().filter(|check| check.view.intruder != view.intruder).count();
        if others > 0 {
            let others = count(others, "check");
            console.print(&format!("left out: {others} against other intruders; choose one with `--against`\n"))?;
        }
    }
    let Some(Impossible { possible, message, .. }) = impossible else { return Ok(Status::Success) };
    let help = if possible.is_empty() {
        "nothing more can be seen there".into()
    } else {
        format!("there the intruder could see {}", listing(possible.iter().map(|name| code(spelled(name))), "or"))
    };
    Err(Failure::new(message).help(help))
}

fn impossible(model: &Model, intruder: &Intruder, trace: &Trace, event: &str) -> Impossible {
    let (step, name, signals) = (trace.observation.len() + 1, normalised(event), &intruder.signal_names);
    let cause = match (signals.get(&name), model.event_names.get(&name).map(|event| intruder.sees(event))) {
        (Some(_), _) => "no run shows it there".into(),
        (None, Some(None)) => "the intruder does not see this event".into(),
        (None, Some(Some(alias))) => format!("the intruder sees this event as {}", code(spelled(signals.name(alias)))),
        (None, None) => match closest(&name, signals.strings()) {
            Some(similar) => format!("there is no such event; did you mean {}?", code(spelled(similar))),
            None if name.contains([',', ' ']) => {
                "there is no such event; give each event as an argument of its own".into()
            }
            None => "there is no such event".into(),
        },
    };
    Impossible {
        step,
        event: event.into(),
        possible: trace.next_signals.iter().map(|&signal| signals.name(signal).into()).collect(),
        message: format!("{} cannot be seen at step {step}: {cause}", code(spelled(event))),
    }
}
