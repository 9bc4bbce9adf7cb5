//! A fix for a person: what to change, and what it costs.

use super::{obstacle, table};
use crate::base::budget::Limit;
use crate::base::wording::{code, count, listing, printable};
use crate::diagnostic::Severity;
use crate::fix::{
    Change, Conflict, Fix, Informed, Looks, Means, Obstacle, Outcome, Request, Signals, Stall, Supervisor, Views,
};
use crate::model::{Model, Question, Signal};
use crate::report::diff::diff;
use crate::report::human::aside;
use crate::report::naming::Naming;
use crate::report::style::{Style, Tone, wrap};
use crate::source::Sources;

/// The checks that the fix is for, and how many others it could have been for.
pub fn heading(model: &Model, sources: &Sources, request: &Request, style: Style) -> String {
    let Request { ref targets, left_out, .. } = *request;
    let titles = listing(targets.iter().map(|target| code(target.title(model))), "and");
    let mut text = hanging(
        &style.paint(Tone::Strong, &printable(&sources.root().name())),
        &format!("making {titles} pass"),
        style,
    );
    if left_out > 0 {
        let note =
            format!("this leaves out {} against other intruders, whom `--against` chooses", count(left_out, "check"));
        text += &aside("note", &note, style);
    }
    if !request.means.changes_view() && model.checks.noninterference.iter().any(|check| !check.heading.negated) {
        text += &aside("note", "this leaves out `noninterference`, which only hiding and merging can mend", style);
    }
    text
}

pub fn outcome(model: &Model, request: &Request, outcome: &Outcome, style: Style) -> String {
    let writer = Writer { model, request, naming: Naming::new(model, request.view()), style };
    match outcome {
        Outcome::AlreadyOpaque => {
            let subject = if request.targets.len() == 1 { "the check passes" } else { "the checks pass" };
            format!("{} nothing to fix: {subject} already\n", style.paint(Tone::Good, "✓"))
        }
        Outcome::Fixed(fix) => writer.fix(fix),
        Outcome::Impossible(obstacle) => writer.impossible(obstacle),
        Outcome::Undiagnosable(Conflict { target, kept }) => {
            let (target, kept) = (code(target), code(kept));
            let why = format!(
                "unknown: the most permissive supervisor for {target} can leave a faulty run in doubt, so that {kept} \
                 fails. A stricter one may keep both, but desc cannot look for it"
            );
            writer.headline(Tone::Severity(Severity::Warning), "?", &why) + &aside("help", obstacle::BREAK, style)
        }
        Outcome::Unknown(Limit::Method) => {
            writer.headline(Tone::Severity(Severity::Warning), "?", "unknown: no method can check the mended model")
        }
        Outcome::Unknown(limit) => {
            let text = writer.headline(Tone::Severity(Severity::Warning), "?", &format!("unknown: {limit}"));
            let help = "`--timeout` and `--max-memory` set the limits, and `--using` narrows the search";
            if *limit == Limit::Interrupted { text } else { text + &aside("help", help, style) }
        }
    }
}

struct Writer<'a> {
    model: &'a Model,
    request: &'a Request<'a>,
    naming: Naming<'a>,
    style: Style,
}

impl Writer<'_> {
    fn headline(&self, tone: Tone, mark: &str, text: &str) -> String {
        hanging(&self.style.paint(tone, &format!("{mark} {}", self.request.means)), text, self.style)
    }

    fn note(&self, text: &str) -> String {
        aside("note", text, self.style)
    }

    fn fix(&self, fix: &Fix) -> String {
        let mut text = match &fix.change {
            Change::View(views) => self.views(views, fix),
            Change::Supervisor(supervisor) => self.supervisor(supervisor),
            Change::Filter { machine, informed } => {
                let longest = machine.edges.items().iter().map(|edge| machine.word(edge).len()).max().unwrap_or(0);
                let (states, longest) = (count(machine.len(), "state"), count(longest, "signal"));
                let headline = format!("a filter with {states}, which shows up to {longest} for one");
                let table = table::filter(machine, &self.naming, self.style);
                let notes =
                    self.request.targets.iter().zip(informed).map(|(target, informed)| self.informed(target, informed));
                format!("{}\n{table}\n{}", self.headline(Tone::Good, "✓", &headline), notes.collect::<String>())
            }
        };
        for title in &fix.side_effects.broken {
            text += &aside("warning", &format!("{} passes now, and fails after this fix", code(title)), self.style);
        }
        for (title, limit) in &fix.side_effects.unchecked {
            let warning = format!("this fix may break {}, which could not be checked again: {limit}", code(title));
            text += &aside("warning", &warning, self.style);
        }
        text
    }

    fn supervisor(&self, Supervisor { machine, is_nonblocking, stuck, blocks_after }: &Supervisor) -> String {
        let (states, kind) =
            (count(machine.len(), "state"), if *is_nonblocking { "safe and nonblocking" } else { "safe" });
        let headline = format!("a supervisor with {states}, which allows all that any {kind} one can");
        let table = table::supervisor(machine, &self.naming, self.style);
        let mut text = format!("{}\n{table}\n", self.headline(Tone::Good, "✓", &headline));
        let when = |seen: &[Signal]| match seen {
            [] => "from the start".into(),
            _ => format!("after `{}`", self.naming.observation(seen)),
        };
        let blocked: Signals =
            machine.edges.items().iter().filter(|edge| edge.to.is_none()).map(|edge| edge.sees).collect();
        let mut sights = self.naming.intruder.sights.iter().filter(|(_, signal)| blocked.contains(*signal));
        if let Some(&(_, signal)) =
            sights.find(|(event, _)| self.model.events[event.index()].controllable == Some(false))
        {
            let warning = format!(
                "it blocks `{}`, which is uncontrollable, since `--using` names it",
                self.naming.signal(signal)
            );
            text += &aside("warning", &warning, self.style);
        }
        if let Some(stuck) = stuck {
            let rest = if stuck.stall == Stall::HiddenMoves { ", with only hidden moves left" } else { "" };
            text +=
                &aside("warning", &format!("the system can now get stuck {}{rest}", when(&stuck.after)), self.style);
        }
        if let Some(seen) = blocks_after {
            let warning =
                format!("the supervised model is blocking: {}, it may have no way to a marked state", when(seen));
            text += &aside("warning", &warning, self.style);
        }
        if stuck.is_none() && blocks_after.is_none() {
            text += &self.note("it never leaves the system stuck where it could move before");
        }
        text
    }

    fn views(&self, views: &Views, fix: &Fix) -> String {
        let (first, others) = (&views.found[0], &views.found[1..]);
        let signals = self.model.intruder(self.request.intruder()).signal_names.len();
        let cost = match self.request.means {
            Means::Hiding => format!("That is {} of {}", first.cost(), count(signals, "signal")),
            _ => format!("That leaves {} of {} distinct", signals - first.cost(), count(signals, "signal")),
        };
        let claim = if fix.is_best() { "and no fix does better" } else { "which may not be the best" };
        let mut text =
            self.headline(Tone::Good, "✓", &format!("{}. {cost}, {claim}", change_of_view(first, &self.naming)));
        for other in others {
            text += &aside("or", &change_of_view(other, &self.naming), self.style);
        }
        match views.limit {
            Some(limit) if fix.is_best() => {
                text += &self.note(&format!("{limit}, so there may be more that are as good"))
            }
            Some(limit) => {
                text += &self.note(&format!("{limit}; every fix loses at least {}", count(views.least_cost, "signal")))
            }
            None if self.request.wants_all && others.is_empty() => text += &self.note("no other is as good"),
            None => {}
        }
        if let Ok(mended) = &fix.mended
            && let Some(patch) = &mended.patch
        {
            if !patch.is_of_own_file {
                text +=
                    &self.note("this is a change to the model as `.des`, with the command line's options written in");
            }
            text += &format!("\n{}", diff(&patch.base, &mended.text, self.style));
        }
        text
    }

    fn informed(&self, target: &Question, informed: &Informed) -> String {
        let (check, who) = (code(target.title(self.model)), "against an intruder who knows the filter");
        self.note(&match informed {
            Informed::Holds => format!("{check} holds even {who}"),
            Informed::Leaks(shown) if shown.is_empty() => format!("{who}, {check} fails before anything is shown"),
            Informed::Leaks(shown) => {
                format!("{who}, {check} fails: it learns the secret from {}", code(shown.join(" ")))
            }
            Informed::Unknown(Limit::Method) => format!("{who}, {check} is unknown: the filtered model is too large"),
            Informed::Unknown(limit) => format!("{who}, {check} is unknown: {limit}"),
        })
    }

    fn impossible(&self, why: &Obstacle) -> String {
        let reason = obstacle::reason(why, self.model, self.request, &self.naming);
        let mut text = self.headline(Tone::Severity(Severity::Error), "✗", &format!("impossible: {reason}"));
        if let Obstacle::Outplayed(play) = why {
            text += &format!("\n{}\n", table::play(play, &self.naming, self.style));
        }
        text.extend(obstacle::advice(why, self.model, self.request).map(|advice| aside("help", advice, self.style)));
        text
    }
}

/// Every signal is named, however many there are, since the user has to act on each.
pub(super) fn change_of_view(looks: &Looks, naming: &Naming) -> String {
    let list = |signals: &[Signal]| {
        let names: Vec<String> = signals.iter().map(|&signal| format!("`{}`", naming.signal(signal))).collect();
        match names.split_last() {
            Some((last, rest)) if !rest.is_empty() => format!("{} and {last}", rest.join(", ")),
            _ => names.concat(),
        }
    };
    match &looks.groups()[..] {
        [] => format!("hide {}", list(&looks.hidden())),
        groups => Vec::from_iter(groups.iter().map(|group| format!("make {} look alike", list(group)))).join("; "),
    }
}

/// `title: text`, wrapped and indented under the title, which may be painted.
fn hanging(title: &str, text: &str, style: Style) -> String {
    let room = textwrap::core::display_width(title) + 2;
    let placeholder = "_".repeat(room.saturating_sub(2).min(style.width / 2));
    let lines = wrap(&format!("{placeholder}{}", printable(text)), style.width - 2);
    format!("{title}: {}\n", &lines.join("\n  ")[placeholder.len()..])
}
