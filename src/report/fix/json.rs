//! The JSON document of `desc fix`.

use serde::Serialize;

use crate::base::budget::Limit;
use crate::fix::{Change, Fix, Informed, Looks, Machine, Means, Obstacle, Outcome, Request};
use crate::model::{Intruder, Model, Signal};
use crate::report::json::{VERSION, limit_name, render};

#[derive(Serialize)]
struct Document<'a> {
    version: u32,
    intruder: Option<&'a str>,
    targets: Vec<String>,
    #[serde(flatten)]
    first: Attempt<'a>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    others: Vec<Attempt<'a>>,
}

#[derive(Serialize)]
struct Attempt<'a> {
    by: String,
    result: &'static str,
    best: bool,
    limit: Option<&'static str>,
    #[serde(flatten)]
    details: Option<Details<'a>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    breaks: Option<&'a [String]>,
}

#[derive(Serialize)]
#[serde(untagged)]
enum Details<'a> {
    View {
        #[serde(flatten)]
        first: View<'a>,
        #[serde(skip_serializing_if = "Option::is_none")]
        all: Option<Vec<View<'a>>>,
    },
    Supervisor {
        stuck_after: Option<Vec<&'a str>>,
        machine: Automaton<'a>,
    },
    Filter {
        informed: Vec<InformedVerdict<'a>>,
        machine: Automaton<'a>,
    },
    Impossible {
        reason: &'static str,
        observation: Vec<&'a str>,
    },
}

#[derive(Serialize)]
#[serde(rename_all = "lowercase")]
enum View<'a> {
    Hide(Vec<&'a str>),
    Merge(Vec<Vec<&'a str>>),
}

#[derive(Serialize)]
struct InformedVerdict<'a> {
    verdict: &'static str,
    observation: Option<&'a [String]>,
}

#[derive(Serialize)]
struct Automaton<'a> {
    initial: usize,
    states: usize,
    edges: Vec<Edge<'a>>,
}

#[derive(Serialize)]
struct Edge<'a> {
    from: usize,
    sees: &'a str,
    #[serde(skip_serializing_if = "Option::is_none")]
    shows: Option<Vec<&'a str>>,
    to: usize,
}

/// There is at least one attempt. The first is at the top level, and any more are under `others`.
pub fn json(model: &Model, attempts: &[(Request, Outcome)]) -> String {
    let request = &attempts[0].0;
    let intruder = model.intruder(request.intruder());
    let mut others: Vec<Attempt> =
        attempts.iter().map(|(request, outcome)| attempt(intruder, request, outcome)).collect();
    let targets = request.targets.iter().map(|target| target.title(model)).collect();
    render(&Document { version: VERSION, intruder: intruder.name.as_deref(), targets, first: others.remove(0), others })
}

fn attempt<'a>(intruder: &'a Intruder, request: &Request, outcome: &'a Outcome) -> Attempt<'a> {
    let plain = |result, best| Attempt {
        by: request.means.to_string(),
        result,
        best,
        limit: None,
        details: None,
        breaks: None,
    };
    match outcome {
        Outcome::AlreadyOpaque => plain("already-opaque", true),
        Outcome::Unknown(limit) => Attempt { limit: Some(limit_name(*limit)), ..plain("unknown", false) },
        Outcome::Impossible(why) => Attempt { details: Some(obstacle(intruder, why)), ..plain("impossible", false) },
        Outcome::Fixed(fix) => Attempt {
            limit: limit_of(fix).map(limit_name),
            details: Some(change(intruder, request, &fix.change)),
            breaks: Some(&fix.broken_checks),
            ..plain("fixed", fix.is_best())
        },
    }
}

fn limit_of(fix: &Fix) -> Option<Limit> {
    match &fix.change {
        Change::View(views) => views.limit,
        Change::Supervisor { .. } | Change::Filter { .. } => None,
    }
}

fn change<'a>(intruder: &'a Intruder, request: &Request, change: &'a Change) -> Details<'a> {
    match change {
        Change::View(views) => {
            let view = |looks: &Looks| match request.means {
                Means::Hiding => View::Hide(names(intruder, &looks.hidden())),
                _ => View::Merge(looks.groups().iter().map(|group| names(intruder, group)).collect()),
            };
            Details::View {
                first: view(&views.found[0]),
                all: request.wants_all.then(|| views.found.iter().map(view).collect()),
            }
        }
        Change::Supervisor { machine, stuck_after } => Details::Supervisor {
            stuck_after: stuck_after.as_ref().map(|observation| names(intruder, observation)),
            machine: automaton(intruder, machine, false),
        },
        Change::Filter { machine, informed } => {
            let verdict = |informed: &'a Informed| match informed {
                Informed::Holds => InformedVerdict { verdict: "opaque", observation: None },
                Informed::Leaks(shown) => InformedVerdict { verdict: "not-opaque", observation: Some(shown) },
                Informed::Unknown(_) => InformedVerdict { verdict: "unknown", observation: None },
            };
            Details::Filter {
                informed: informed.iter().map(verdict).collect(),
                machine: automaton(intruder, machine, true),
            }
        }
    }
}

fn automaton<'a>(intruder: &'a Intruder, machine: &Machine, is_filter: bool) -> Automaton<'a> {
    let mut edges = Vec::new();
    for (from, edge) in machine.edges.entries() {
        if let Some(to) = edge.to {
            let shows = is_filter.then(|| names(intruder, machine.word(edge)));
            edges.push(Edge { from, sees: intruder.signal_names.name(edge.sees), shows, to: to.index() });
        }
    }
    Automaton { initial: 0, states: machine.len(), edges }
}

fn obstacle<'a>(intruder: &'a Intruder, obstacle: &Obstacle) -> Details<'a> {
    let (reason, observation) = match obstacle {
        Obstacle::RevealedAtStart => ("revealed-at-start", Vec::new()),
        Obstacle::NotKeptAtStart => ("not-kept-at-start", Vec::new()),
        Obstacle::StillLeaks { observation, .. } => ("still-leaks", observation.clone()),
        Obstacle::Unblockable(observation) => ("unblockable", observation.clone()),
        Obstacle::Cornered(observation) => ("cornered", observation.clone()),
        Obstacle::Outplayed(play) => ("outplayed", play.iter().map(|turn| turn.signal).collect()),
    };
    Details::Impossible { reason, observation: names(intruder, &observation) }
}

fn names<'a>(intruder: &'a Intruder, signals: &[Signal]) -> Vec<&'a str> {
    signals.iter().map(|&signal| intruder.signal_names.name(signal)).collect()
}
