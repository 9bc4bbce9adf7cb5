//! Whether the observer notices a fault, and if not, what keeps it in doubt.

use super::{failure, missing_failure, side_by_side, timelines, verdict_word};
use crate::base::wording::{code, count, grouped};
use crate::diagnostic::{Code, Diagnostic};
use crate::model::{Component, Deadline, DiagnosabilityCheck, Expr, Signal, View};
use crate::report::check::{CheckContext, CheckReport};
use crate::report::commands::{self, Offer};
use crate::report::finding::Finding;
use crate::report::json::{self, Fields};
use crate::report::naming::Naming;
use crate::report::picture::Timeline;
use crate::report::values;
use crate::verdict::diagnosis::Diagnosis;
use crate::witness::diagnosis::{Doubt, Ending};

pub struct DiagnosabilityReport<'a> {
    pub context: CheckContext<'a>,
    pub check: &'a DiagnosabilityCheck,
    pub outcome: &'a Diagnosis,
}

impl CheckReport for DiagnosabilityReport<'_> {
    fn verdict(&self) -> &'static str {
        verdict_word(&self.outcome.answer)
    }

    fn headline(&self) -> String {
        let is_negated = self.check.heading.negated;
        match (&self.outcome.answer, self.outcome.least_k) {
            (Err(limit), _) => format!("unknown: {limit}"),
            (Ok(None), _) if is_negated => "holds, but a failure was expected".into(),
            (Ok(None), None) => "always noticed".into(),
            (Ok(None), Some(0)) => "noticed at once".into(),
            (Ok(None), Some(k)) => format!("noticed within {}", count(k, "signal")),
            (Ok(Some(doubt)), _) => {
                let words = if doubt.ending == Ending::Late { "may be noticed too late" } else { "may go unnoticed" };
                format!("{words}{}", if is_negated { ", as expected" } else { "" })
            }
        }
    }

    fn findings(&self) -> Vec<Finding> {
        match (&self.outcome.answer, self.check.heading.negated) {
            (Err(limit), _) => self.context.undecided(&(*limit).into()),
            (Ok(None), true) => vec![missing_failure(self.context, "no faulty run leaves the observer in doubt")],
            (Ok(None), false) => self.least_k().into_iter().collect(),
            (Ok(Some(_)), true) => Vec::new(),
            (Ok(Some(doubt)), false) => vec![self.doubt(doubt)],
        }
    }

    fn fields(&self) -> Fields<'_> {
        let model = self.context.model;
        let min_k = (self.check.deadline == Deadline::Least).then_some(self.outcome.least_k);
        let fields = Fields::default().with_some("min_k", min_k);
        let doubt = match &self.outcome.answer {
            Err(limit) => return fields.null("witness").object("unknown", Fields::unknown(model, &(*limit).into())),
            Ok(None) => return fields.null("witness"),
            Ok(Some(doubt)) => doubt,
        };
        let (ending, run_loop, alibi_loop) = match doubt.ending {
            Ending::Loop { run, alibi } => ("loop", Some(run), alibi),
            Ending::Deadlock => ("deadlock", None, None),
            Ending::Late => ("late", None, None),
        };
        let witness = Fields::default()
            .with("observation", json::signals(model.intruder(self.check.observer), &doubt.observation()))
            .with("ending", ending)
            .with("faulty_from", doubt.faulty_from())
            .object("run", Fields::run(model, &doubt.run).with("loop", run_loop))
            .object("alibi", Fields::run(model, &doubt.alibi).with("loop", alibi_loop))
            .with("location", self.context.location(doubt.fault.place.span));
        fields.object("witness", witness)
    }

    fn evidence(&self) -> Vec<(&'static str, String)> {
        let Ok(Some(doubt)) = &self.outcome.answer else { return Vec::new() };
        let naming = self.naming();
        vec![("Faulty run", naming.run(&doubt.run)), ("Alibi", naming.run(&doubt.alibi))]
    }

    fn timeline(&self) -> Option<Timeline> {
        let (doubt, naming) = (self.outcome.answer.as_ref().ok()?.as_ref()?, self.naming());
        let title = format!("{}: {}", self.context.question.text(naming.model), self.message(&naming, doubt));
        let mut timeline = timelines::doubt(&naming, self.check, doubt, title);
        timeline.notes.extend(self.bystander(doubt));
        Some(timeline)
    }
}

impl<'a> DiagnosabilityReport<'a> {
    fn naming(&self) -> Naming<'a> {
        Naming::new(self.context.model, View { intruder: self.check.observer, ..View::default() })
            .starring(&Expr::FALSE)
    }

    fn observer(&self) -> String {
        let name = self.context.model.intruder(self.check.observer).name.as_deref();
        name.map_or("the observer".into(), |name| code(values::name(name)))
    }

    /// The answer to `within min`.
    fn least_k(&self) -> Option<Finding> {
        let k = self.outcome.least_k.filter(|_| self.check.deadline == Deadline::Least)?;
        let when = if k == 0 { "at once".into() } else { format!("within {}", count(k, "signal")) };
        let message = format!("{} notices {} {when}", self.observer(), code(&self.check.text));
        let label = format!("the least K that holds is {}", grouped(k));
        let diagnostic = Diagnostic::new(Code::LeastK, self.check.heading.span, message).label(label);
        Some(Finding { subject: format!("{}: ", self.context.title()), ..Finding::plain(diagnostic) })
    }

    fn doubt(&self, doubt: &Doubt) -> Finding {
        let (naming, question) = (self.naming(), self.context.question);
        let start = if doubt.fault.position.is_some() { "the fault" } else { "the run starts with the fault" };
        let mut diagnostic =
            Diagnostic::new(Code::NotDiagnosable, doubt.fault.place.span, self.message(&naming, doubt))
                .label(format!("{start}{}", naming.within(doubt.fault.place.automaton)))
                .help(self.advice(doubt));
        if let Some(place) = doubt.ending_place {
            let label = match doubt.ending {
                Ending::Loop { .. } => "the first step of the loop",
                Ending::Deadlock => "this step ends in a deadlock",
                Ending::Late => "after this step the doubt is still there",
            };
            diagnostic = diagnostic.also(place.span, format!("{label}{}", naming.within(place.automaton)));
        }
        let mut story = side_by_side::table(&naming, doubt);
        story.asides.extend(self.bystander(doubt).map(|remark| ("note", remark)));
        let commands = commands::trace(naming.model, question, &doubt.observation()).into_iter();
        let commands = commands.chain([commands::show_leak(naming.model, question)]).collect();
        story.offers.push(Offer { purpose: "to replay these runs, or to draw them:", commands });
        failure(self.context, diagnostic, story)
    }

    fn message(&self, naming: &Naming, doubt: &Doubt) -> String {
        let (observer, fault, seen) = (self.observer(), code(&self.check.text), doubt.observation());
        let shown = |signals: &[Signal]| match signals {
            [] => "nothing".into(),
            _ => format!("`{}`", naming.observation(signals)),
        };
        let alike = format!("runs with and without it show {}", shown(&seen));
        let reason = match (doubt.ending, self.check.deadline) {
            (Ending::Late, Deadline::Within(k @ 1..)) => {
                return format!("{observer} may not notice {fault} within {}: {alike}", count(k, "signal"));
            }
            (Ending::Late, _) => return format!("{observer} may not notice {fault} at once: {alike}"),
            (Ending::Deadlock, _) => format!("{alike}, and the faulty one ends in a deadlock"),
            (Ending::Loop { alibi: None, .. }, _) => format!("{alike}, and the faulty one goes on unseen for ever"),
            (Ending::Loop { run, .. }, _) => match seen.split_at(doubt.run.step_at(run)) {
                ([], repeated) => format!("runs with and without it repeat {} for ever", shown(repeated)),
                (stem, repeated) => {
                    format!("runs with and without it show {}, and then {} for ever", shown(stem), shown(repeated))
                }
            },
        };
        format!("{observer} may never notice {fault}: {reason}")
    }

    fn bystander(&self, doubt: &Doubt) -> Option<String> {
        let automaton = code(values::component(self.context.model, Component::Automaton(doubt.bystander?)));
        Some(format!(
            "{automaton}, which has the fault, takes no part in the loop: \
             no fairness is assumed, so the others may go on for ever without it"
        ))
    }

    fn advice(&self, doubt: &Doubt) -> String {
        match (doubt.ending, self.outcome.least_k) {
            (Ending::Late, Some(k)) => format!("the least K that holds is {}", grouped(k)),
            (Ending::Late, None) => "a larger K holds; `within min` finds the least".into(),
            (Ending::Loop { .. }, _) if doubt.bystander.is_some() => {
                "if that cannot happen, make the others wait for it on a shared event".into()
            }
            (Ending::Loop { .. } | Ending::Deadlock, _) => {
                format!("{} needs a signal that tells these two runs apart", self.observer())
            }
        }
    }
}
