//! Whether the model can always finish its work, and if not, where it is stuck.

use super::{failure, missing_failure, timelines, verdict_word};
use crate::base::wording::{code, count, listing};
use crate::diagnostic::{Code, Diagnostic};
use crate::model::{Component, Expr, NonblockingCheck, Valuation, View};
use crate::report::check::{CheckContext, CheckReport};
use crate::report::commands::{self, Offer};
use crate::report::finding::Finding;
use crate::report::json::Fields;
use crate::report::naming::Naming;
use crate::report::picture::Timeline;
use crate::report::reach::run_story;
use crate::report::values;
use crate::verdict::diagnosis::Blocking;
use crate::witness::diagnosis::{Blocked, Trap, Wait};

pub struct NonblockingReport<'a> {
    pub context: CheckContext<'a>,
    pub check: &'a NonblockingCheck,
    pub outcome: &'a Blocking,
}

impl CheckReport for NonblockingReport<'_> {
    fn verdict(&self) -> &'static str {
        verdict_word(&self.outcome.answer)
    }

    fn headline(&self) -> String {
        let is_negated = self.check.heading.negated;
        match &self.outcome.answer {
            Err(limit) => format!("unknown: {limit}"),
            Ok(None) if is_negated => "holds, but a failure was expected".into(),
            Ok(None) => "never blocks".into(),
            Ok(Some(Blocked { run, trap, .. })) => {
                let when = match run.transitions.len() {
                    0 => "from the start".into(),
                    1..=4 => format!("after `{}`", self.naming().events(run)),
                    events => format!("after {}", count(events, "event")),
                };
                format!("blocks {when} ({}){}", trap_word(trap), if is_negated { ", as expected" } else { "" })
            }
        }
    }

    fn findings(&self) -> Vec<Finding> {
        match (&self.outcome.answer, self.check.heading.negated) {
            (Err(limit), _) => self.context.undecided(&(*limit).into()),
            (Ok(None), true) => vec![missing_failure(self.context, "no reachable state blocks")],
            (Ok(Some(blocked)), false) => vec![self.blocked(blocked)],
            (Ok(_), _) => Vec::new(),
        }
    }

    fn fields(&self) -> Fields<'_> {
        let (model, fields) = (self.context.model, Fields::default());
        let blocked = match &self.outcome.answer {
            Err(limit) => return fields.null("witness").object("unknown", Fields::unknown(model, &(*limit).into())),
            Ok(None) => return fields.null("witness"),
            Ok(Some(blocked)) => blocked,
        };
        let name = |&component: &Component| match component {
            Component::Automaton(id) => model.automaton(id).name.clone(),
            Component::Variable(id) => Some(model.variable_name(id)),
        };
        let witness = Fields::default()
            .with("ending", trap_word(&blocked.trap))
            .with("stuck", blocked.stuck.iter().filter_map(name).collect::<Vec<_>>())
            .with("shortest", blocked.is_shortest)
            .object("run", Fields::run(model, &blocked.run).null("loop"))
            .with("location", self.context.location(blocked.place.span));
        fields.object("witness", witness)
    }

    fn evidence(&self) -> Vec<(&'static str, String)> {
        let Ok(Some(blocked)) = &self.outcome.answer else { return Vec::new() };
        vec![("Run", self.naming().run(&blocked.run))]
    }

    fn timeline(&self) -> Option<Timeline> {
        let (blocked, naming) = (self.outcome.answer.as_ref().ok()?.as_ref()?, self.naming());
        let title = format!("{}: {}", self.context.question.text(naming.model), self.message(&naming, blocked));
        let mut timeline = timelines::blocked(&naming, blocked, title);
        timeline.notes.extend(self.remarks(&naming, blocked).into_iter().map(|(word, text)| format!("{word}: {text}")));
        Some(timeline)
    }
}

impl<'a> NonblockingReport<'a> {
    fn naming(&self) -> Naming<'a> {
        Naming::new(self.context.model, View::default()).starring(&Expr::FALSE)
    }

    fn goal(&self) -> String {
        self.check.text.as_ref().map_or("a marked state".into(), |text| format!("a state where {} holds", code(text)))
    }

    fn blocked(&self, blocked: &Blocked) -> Finding {
        let naming = self.naming();
        let label = if blocked.run.transitions.is_empty() { "the run starts here" } else { "the last step of the run" };
        let diagnostic = Diagnostic::new(Code::Blocks, blocked.place.span, self.message(&naming, blocked))
            .label(format!("{label}{}", naming.within(blocked.place.automaton)));
        let mut story = run_story(&naming, &blocked.run);
        story.asides.extend(self.remarks(&naming, blocked));
        if !blocked.is_shortest {
            story.asides.push(("note", "a shorter run may block too".into()));
        }
        let commands = vec![commands::show_leak(naming.model, self.context.question)];
        story.offers.push(Offer { purpose: "to draw this run:", commands });
        failure(self.context, diagnostic, story)
    }

    fn message(&self, naming: &Naming, blocked: &Blocked) -> String {
        let when = match blocked.run.transitions[..] {
            [] => "from an initial state".into(),
            _ => format!("after `{}`", naming.events(&blocked.run)),
        };
        format!("{when}, no run leads to {}", self.goal())
    }

    /// What is left to happen, and who is stuck.
    fn remarks(&self, naming: &Naming, blocked: &Blocked) -> Vec<(&'static str, String)> {
        let model = naming.model;
        let future = match &blocked.trap {
            Trap::Deadlock { is_immediate: true, .. } => "nothing more can happen".into(),
            Trap::Deadlock { state, .. } => {
                format!("it can still move, and can come to a halt in {}", naming.state(state))
            }
            Trap::Livelock { states, events } => {
                let events = listing(events.iter().map(|&event| code(naming.event(event))), "and");
                format!("it goes on for ever within {}, with {events}", values::large_count(states, "state"))
            }
        };
        let mut remarks = vec![(trap_word(&blocked.trap), future)];
        if model.component_count() == 1 {
            return remarks;
        }
        if !blocked.stuck.is_empty() {
            let stuck = listing(blocked.stuck.iter().map(|&each| code(values::component(model, each))), "and");
            remarks.push(("stuck", format!("{stuck} cannot get to {}", self.goal())));
        }
        if let Trap::Deadlock { state, waits, .. } = &blocked.trap {
            let at = |id| {
                let component = Component::Automaton(id);
                if model.automaton(id).has_states {
                    code(values::assignment(model, (component, state.component(component))))
                } else {
                    code(values::component(model, component))
                }
            };
            for &Wait { automaton, event, refuser } in waits {
                let event = code(naming.event(event));
                remarks.push(("cause", format!("{} waits for {event}, which {} refuses", at(automaton), at(refuser))));
            }
        }
        remarks
    }
}

pub(super) fn trap_word(trap: &Trap) -> &'static str {
    match trap {
        Trap::Deadlock { .. } => "deadlock",
        Trap::Livelock { .. } => "livelock",
    }
}
