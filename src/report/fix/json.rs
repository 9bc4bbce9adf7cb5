//! The JSON document of `desc fix`.

use crate::base::budget::Limit;
use crate::fix::{Change, Conflict, Fix, Informed, Looks, Machine, Means, Obstacle, Outcome, Request};
use crate::model::{Intruder, Model};
use crate::report::json::{Fields, VERSION, limit_name, signals};

/// There is at least one attempt. The first is at the top level, and any more are under `others`.
pub fn json(model: &Model, request: &Request, attempts: &[(Means, Outcome)]) -> String {
    let intruder = model.intruder(request.intruder());
    let mut others =
        Vec::from_iter(attempts.iter().map(|(means, outcome)| attempt(intruder, request, *means, outcome)));
    let mut fields = Fields::default()
        .with("version", VERSION)
        .with("intruder", intruder.name.as_deref())
        .with("targets", Vec::from_iter(request.targets.iter().map(|target| target.title(model))))
        .followed_by(others.remove(0));
    if !others.is_empty() {
        fields = fields.objects("others", others);
    }
    fields.document()
}

fn attempt<'a>(intruder: &'a Intruder, request: &Request, means: Means, outcome: &'a Outcome) -> Fields<'a> {
    let result = |result: &'static str, is_best: bool, limit: Option<Limit>| {
        let fields = Fields::default().with("by", means.to_string()).with("result", result);
        fields.with("best", is_best).with("limit", limit.map(limit_name))
    };
    match outcome {
        Outcome::AlreadyOpaque => result("already-opaque", true, None),
        Outcome::Unknown(limit) => result("unknown", false, Some(*limit)),
        Outcome::Undiagnosable(conflict) => result("unknown", false, Some(Limit::Method))
            .with("reason", "undiagnosable")
            .with("conflict", titles(conflict)),
        Outcome::Impossible(why) => result("impossible", false, None).followed_by(obstacle(intruder, why)),
        Outcome::Fixed(fix) => {
            let limit = if let Change::View(views) = &fix.change { views.limit } else { None };
            result("fixed", fix.is_best(), limit)
                .followed_by(change(intruder, means, request.wants_all, fix))
                .with("breaks", &fix.side_effects.broken)
                .with("unchecked", Vec::from_iter(fix.side_effects.unchecked.iter().map(|(title, _)| title)))
        }
    }
}

fn change<'a>(intruder: &'a Intruder, means: Means, wants_all: bool, fix: &'a Fix) -> Fields<'a> {
    let view = |looks: &Looks| match means {
        Means::Hiding => Fields::default().with("hide", signals(intruder, &looks.hidden())),
        _ => {
            Fields::default().with("merge", Vec::from_iter(looks.groups().iter().map(|group| signals(intruder, group))))
        }
    };
    match &fix.change {
        Change::View(views) if wants_all => {
            view(&views.found[0]).objects("all", views.found.iter().map(view).collect())
        }
        Change::View(views) => view(&views.found[0]),
        Change::Supervisor(supervisor) => Fields::default()
            .with("stuck_after", supervisor.stuck.as_ref().map(|stuck| signals(intruder, &stuck.after)))
            .with("blocks_after", supervisor.blocks_after.as_ref().map(|seen| signals(intruder, seen)))
            .object("machine", automaton(intruder, &supervisor.machine, false)),
        Change::Filter { machine, informed } => {
            let verdict = |informed: &'a Informed| {
                let (verdict, observation) = match informed {
                    Informed::Holds => ("opaque", None),
                    Informed::Leaks(shown) => ("not-opaque", Some(shown)),
                    Informed::Unknown(_) => ("unknown", None),
                };
                Fields::default().with("verdict", verdict).with("observation", observation)
            };
            let fields = Fields::default().objects("informed", informed.iter().map(verdict).collect());
            fields.object("machine", automaton(intruder, machine, true))
        }
    }
}

/// A machine can have millions of these, so they are smaller than [`Fields`].
#[derive(serde::Serialize)]
struct Edge<'a> {
    from: usize,
    sees: &'a str,
    #[serde(skip_serializing_if = "Option::is_none")]
    shows: Option<Vec<&'a str>>,
    to: usize,
}

fn automaton<'a>(intruder: &'a Intruder, machine: &Machine, is_filter: bool) -> Fields<'a> {
    let edges = machine.edges.entries().filter_map(|(from, edge)| {
        let shows = is_filter.then(|| signals(intruder, machine.word(edge)));
        Some(Edge { from, sees: intruder.signal_names.name(edge.sees), shows, to: edge.to?.index() })
    });
    Fields::default().with("initial", 0).with("states", machine.len()).with("edges", Vec::from_iter(edges))
}

fn obstacle<'a>(intruder: &'a Intruder, obstacle: &Obstacle) -> Fields<'a> {
    let (reason, observation) = match obstacle {
        Obstacle::RevealedAtStart => ("revealed-at-start", Vec::new()),
        Obstacle::NotKeptAtStart => ("not-kept-at-start", Vec::new()),
        Obstacle::StillLeaks { observation, .. } => ("still-leaks", observation.clone()),
        Obstacle::Unblockable(observation) => ("unblockable", observation.clone()),
        Obstacle::Blinding { .. } => ("conflict", Vec::new()),
        Obstacle::Blocking { observation, .. } => ("conflict", observation.clone()),
        Obstacle::Cornered(observation) => ("cornered", observation.clone()),
        Obstacle::Outplayed(play) => ("outplayed", play.iter().map(|turn| turn.signal).collect()),
    };
    let conflict = match obstacle {
        Obstacle::Blinding { conflict, .. } | Obstacle::Blocking { conflict, .. } => Some(titles(conflict)),
        _ => None,
    };
    Fields::default()
        .with("reason", reason)
        .with("observation", signals(intruder, &observation))
        .with_some("conflict", conflict)
}

fn titles(conflict: &Conflict) -> [String; 2] {
    [conflict.target.clone(), conflict.kept.clone()]
}
