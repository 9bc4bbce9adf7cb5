//! The result of `check reachable` in words.

use super::naming::Naming;
use super::story::Story;
use super::values;
use crate::base::wording::{code, count, grouped};
use crate::diagnostic::{Code, Diagnostic};
use crate::model::{Expr, Model, ReachabilityCheck, View};
use crate::verdict::Reached;
use crate::witness::Run;

const EVENTS_AT_EACH_END: usize = 5;
const CHANGES_SHOWN: usize = 4;

pub fn headline(model: &Model, check: &ReachabilityCheck, reached: Option<&Reached>) -> String {
    let Some(Reached { run, .. }) = reached else {
        return if check.heading.negated { "no run gets there, as expected" } else { "no run gets there" }.into();
    };
    match run.transitions.len() {
        0 => "holds at the start".into(),
        1..=4 => format!("reached after `{}`", Naming::new(model, View::default()).events(run)),
        events => format!("reached after {}", count(events, "event")),
    }
}

pub fn never_reached(check: &ReachabilityCheck) -> Diagnostic {
    Diagnostic::new(
        Code::NotReached,
        check.heading.span,
        format!("no run gets to a state where {} holds", code(&check.text)),
    )
    .label("this check fails")
    .help("a transition may be missing, or a guard or another automaton may block the way")
}

pub fn reached(model: &Model, check: &ReachabilityCheck, Reached { run, last }: &Reached) -> (Diagnostic, Story) {
    let naming = Naming::new(model, View::default()).starring(&Expr::FALSE);
    let condition = code(&check.text);
    let diagnostic = match last {
        None => Diagnostic::new(Code::Reached, check.heading.span, format!("{condition} holds in an initial state"))
            .label("this check fails"),
        Some(last) => {
            let message = format!("{condition} holds after `{}`", naming.events(run));
            let label = format!("the last step of the run{}", naming.within(last.automaton));
            let diagnostic = Diagnostic::new(Code::Reached, last.span, message).label(label);
            if check.heading.is_argument { diagnostic } else { diagnostic.also(check.heading.span, "this check fails") }
        }
    };
    let mut story = if model.is_flat() { Story::default() } else { table(&naming, run) };
    if check.heading.is_argument {
        story.asides.push(("check", crate::model::Question::Reachability(check).title(model)));
    }
    story.asides.push(if model.is_flat() { ("run", naming.run(run)) } else { ("ends in", naming.state(&run.end())) });
    (diagnostic, story)
}

fn table(naming: &Naming, run: &Run) -> Story {
    let mut story = Story { columns: vec!["step", "event", "what changes"], ..Story::default() };
    story.rows.push(vec!["0".into(), String::new(), naming.state(&run.start)]);
    let total = run.transitions.len();
    let left_out =
        if total > 2 * EVENTS_AT_EACH_END + 2 { EVENTS_AT_EACH_END..total - EVENTS_AT_EACH_END } else { 0..0 };
    for (position, taken) in run.transitions.iter().enumerate().filter(|(position, _)| !left_out.contains(position)) {
        if position == left_out.end {
            story.skip(left_out.len(), "step");
        }
        let changes = values::assignments(naming.model, &naming.changes(taken), CHANGES_SHOWN);
        story.rows.push(vec![grouped(position + 1), naming.event(taken.event), changes]);
    }
    story
}
