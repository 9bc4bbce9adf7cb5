//! What the name or the check under the cursor is.

use super::analysis::{Analysis, CheckResult};
use super::buffer::{Buffer, FileSpan, load};
use super::describe::describe;
use super::markdown::verbatim;
use crate::base::property::{Property, Strength};
use crate::base::threads::with_deep_stack;
use crate::base::wording::count;
use crate::model::{Deadline, Entropy, Model, Question};
use crate::source::Span;

/// Of the checks that one statement in a loop stands for.
const RESULTS_SHOWN: usize = 8;

impl<'a> Buffer<'a> {
    /// Markdown, and what it is about. A file that is only a part has its model in the analysis of an `importer`.
    pub fn hover(
        &self,
        offset: usize,
        analysis: &Analysis,
        importer: Option<&Analysis>,
    ) -> Option<(String, FileSpan<'a>)> {
        let current = analysis.loaded.clone().unwrap_or_else(|| load(&self.file.path, &self.files).into());
        let (text, span) = with_deep_stack(|| match self.index().at(offset) {
            Some((symbol, span)) => {
                let earlier = [Some(analysis), importer].into_iter().flatten().find_map(|it| it.last_valid.as_deref());
                let valid = if current.model.is_some() { Some(&*current) } else { earlier };
                Some((describe(self.index(), &symbol, &current, valid), span))
            }
            None => checks_at(offset, current.model.as_ref()?, &analysis.results),
        })?;
        Some((text, self.place(span)))
    }
}

fn checks_at(offset: usize, model: &Model, results: &[CheckResult]) -> Option<(String, Span)> {
    let questions = model.checks.all();
    let first = *questions.iter().find(|question| question.heading().span.touches(offset))?;
    let mut paragraphs = vec![meaning(first)];
    if first.heading().negated {
        paragraphs.push("With `not`, the check passes if that fails.".into());
    }
    let positions: Vec<usize> =
        (0..questions.len()).filter(|&position| questions[position].heading().span == first.heading().span).collect();
    for &position in positions.iter().take(RESULTS_SHOWN) {
        let Some(result) = results.get(position) else {
            paragraphs.push("Checking…".into());
            break;
        };
        let title = if positions.len() > 1 { format!("{}: ", result.title) } else { String::new() };
        paragraphs.push(format!("{} {}", result.mark(), verbatim(&(title + &result.headline.replace('`', "")))));
        for (caption, fact) in result.evidence.iter().filter(|(_, fact)| positions.len() == 1 && !fact.is_empty()) {
            paragraphs.push(format!("{caption}: {}", verbatim(fact)));
        }
    }
    Some((paragraphs.join("\n\n"), first.heading().span))
}

fn meaning(question: Question) -> String {
    match question {
        Question::Opacity(check) => format!("{} opacity\n\n{}", check.property, meaning_of_opacity(check.property)),
        Question::Reachability(_) => "Some run must lead to a state in which the condition holds.".into(),
        Question::Noninterference(check) => {
            let known = if check.released.parts.is_empty() { "" } else { ", beyond what follows from `except`" };
            format!("No observation may rule out a value that the secret could have had at the start{known}.")
        }
        Question::Leakage(check) => {
            let figure = match check.entropy {
                Entropy::Min => "how much better one guess of the secret's first value gets (min-entropy leakage)",
                Entropy::Shannon => "how much is learnt of the secret's first value on average (Shannon leakage)",
            };
            let horizon = check.horizon.map(|steps| format!(" from the first {}", count(steps, "signal")));
            let bound = check.most_bits.map(|bits| format!(" It must be at most {bits}."));
            format!("Measures in bits {figure}{}.{}", horizon.unwrap_or_default(), bound.unwrap_or_default())
        }
        Question::Diagnosability(check) => {
            let sure = "Once the condition has held, the observer must become sure of that";
            match check.deadline {
                Deadline::Eventually => format!("{sure} in the end."),
                Deadline::Within(0) => format!("{sure} at once."),
                Deadline::Within(k) => format!("{sure} within {}.", count(k, "more signal")),
                Deadline::Least => format!("{sure}. Asks how many more signals that can take."),
            }
        }
        Question::Nonblocking(check) => {
            let goal = if check.text.is_some() { "a state in which the condition holds" } else { "a marked state" };
            format!("From every state that can be reached, some run must lead to {goal}.")
        }
    }
}

fn meaning_of_opacity(property: Property) -> String {
    let never = "The intruder must never be sure that the system";
    match property {
        Property::CurrentState => format!("{never} is in a secret state."),
        Property::InitialState => format!("{never} started in a secret state."),
        Property::KStep(Strength::Weak, k) => {
            format!("{never} was in a secret state at one given step, up to {} ago.", count(k, "step"))
        }
        Property::KStep(Strength::Strong, k) => {
            format!("{never} has been in a secret state at some point since {} ago.", count(k, "step"))
        }
        Property::InfiniteStep(Strength::Weak) => {
            format!("{never} was in a secret state at one given step, however long ago.")
        }
        Property::InfiniteStep(Strength::Strong) => format!("{never} has ever been in a secret state."),
        Property::LargestK(strength) => {
            format!("Asks for the largest K for which the model is K-step {strength} opaque.")
        }
    }
}
