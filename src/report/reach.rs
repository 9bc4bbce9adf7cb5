//! The result of `check reachable`.

use super::check::{CheckContext, CheckReport};
use super::finding::Finding;
use super::json::Fields;
use super::naming::Naming;
use super::story::Story;
use super::values;
use crate::base::wording::{code, count, grouped};
use crate::diagnostic::{Code, Diagnostic};
use crate::model::{Expr, ReachabilityCheck, View};
use crate::verdict::{Reach, Reached};
use crate::witness::Run;

const EVENTS_AT_EACH_END: usize = 5;
const CHANGES_SHOWN: usize = 4;

pub struct ReachabilityReport<'a> {
    pub context: CheckContext<'a>,
    pub check: &'a ReachabilityCheck,
    pub result: &'a Reach,
}

impl CheckReport for ReachabilityReport<'_> {
    fn verdict(&self) -> &'static str {
        match self.result.answer {
            Ok(Some(_)) => "reachable",
            Ok(None) => "unreachable",
            Err(_) => "unknown",
        }
    }

    fn headline(&self) -> String {
        match &self.result.answer {
            Err(limit) => format!("unknown: {limit}"),
            Ok(None) if self.check.heading.negated => "no run gets there, as expected".into(),
            Ok(None) => "no run gets there".into(),
            Ok(Some(Reached { run, .. })) => match run.transitions.len() {
                0 => "holds at the start".into(),
                1..=4 => format!("reached after `{}`", self.naming().events(run)),
                events => format!("reached after {}", count(events, "event")),
            },
        }
    }

    fn findings(&self) -> Vec<Finding> {
        match (&self.result.answer, self.check.heading.negated) {
            (Err(limit), _) => self.context.undecided(&(*limit).into()),
            (Ok(None), false) => vec![self.never_reached()],
            (Ok(Some(reached)), true) => vec![self.reached(reached)],
            (Ok(_), _) => Vec::new(),
        }
    }

    fn fields(&self) -> Fields<'_> {
        let (model, fields) = (self.context.model, Fields::default());
        match &self.result.answer {
            Err(limit) => fields.null("witness").object("unknown", Fields::unknown(model, &(*limit).into())),
            Ok(None) => fields.null("witness"),
            Ok(Some(Reached { run, last })) => {
                let location = self.context.location(last.map_or(self.check.heading.span, |last| last.span));
                let witness = Fields::default().object("run", Fields::run(model, run)).with("location", location);
                fields.object("witness", witness)
            }
        }
    }

    fn evidence(&self) -> Vec<(&'static str, String)> {
        let Ok(Some(reached)) = &self.result.answer else { return Vec::new() };
        vec![("Run", self.naming().run(&reached.run))]
    }
}

impl<'a> ReachabilityReport<'a> {
    fn naming(&self) -> Naming<'a> {
        Naming::new(self.context.model, View::default()).starring(&Expr::FALSE)
    }

    fn never_reached(&self) -> Finding {
        let message = format!("no run gets to a state where {} holds", code(&self.check.text));
        Finding::plain(
            Diagnostic::new(Code::NotReached, self.check.heading.span, message)
                .label("this check fails")
                .help("a transition may be missing, or a guard or another automaton may block the way"),
        )
    }

    fn reached(&self, Reached { run, last }: &Reached) -> Finding {
        let (naming, heading, condition) = (self.naming(), &self.check.heading, code(&self.check.text));
        let diagnostic = match last {
            None => Diagnostic::new(Code::Reached, heading.span, format!("{condition} holds in an initial state"))
                .label("this check fails"),
            Some(last) => {
                let message = format!("{condition} holds after `{}`", naming.events(run));
                let label = format!("the last step of the run{}", naming.within(last.automaton));
                let diagnostic = Diagnostic::new(Code::Reached, last.span, message).label(label);
                if heading.is_argument { diagnostic } else { diagnostic.also(heading.span, "this check fails") }
            }
        };
        let mut story = run_story(&naming, run);
        if heading.is_argument {
            story.asides.insert(0, ("check", self.context.question.title(naming.model)));
        }
        self.context.fails(diagnostic, story)
    }
}

/// A run on one line if the model is flat, and else as a table of what each event changes.
pub fn run_story(naming: &Naming, run: &Run) -> Story {
    if naming.model.is_flat() {
        return Story { asides: vec![("run", naming.run(run))], ..Story::default() };
    }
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
    story.asides.push(("ends in", naming.state(&run.end())));
    story
}
