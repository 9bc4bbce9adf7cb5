//! pest's pairs to a check.

use pest::iterators::Pair;

use super::builder::{Builder, children};
use super::expression::IndexedName;
use super::grammar::Rule;
use super::name::number_digits;
use super::tree::{Check, Question, Watched};
use crate::base::property::{Property, Strength};
use crate::diagnostic::{Code, Diagnostic};

impl Builder<'_> {
    pub fn check(&mut self, body: &Pair<Rule>) -> Check {
        let find = |rule| children(body, rule).next();
        let label = self.name_after(body, Rule::kw_check);
        let question = if find(Rule::kw_reachable).is_some() {
            Question::Reachable(self.alternatives(body))
        } else if find(Rule::kw_noninterference).is_some() {
            Question::Noninterference(self.watched(body))
        } else if find(Rule::kw_leakage).is_some() {
            Question::Leakage {
                is_shannon: find(Rule::kw_shannon).is_some(),
                most_bits: self.expression_in(body, Rule::most_bits),
                watched: self.watched(body),
                within: self.expression_in(body, Rule::within),
            }
        } else if find(Rule::kw_diagnosable).is_some() {
            Question::Diagnosable {
                fault: self.alternatives(body),
                observer: self.name_after(body, Rule::kw_by),
                within: self.expression_in(body, Rule::within),
            }
        } else if find(Rule::kw_nonblocking).is_some() {
            Question::Nonblocking(find(Rule::alternatives).map(|_| self.alternatives(body)))
        } else {
            self.opacity(body)
        };
        if let Some(not) = find(Rule::kw_not) {
            self.refuse_negated_question(body, &not, &question);
        }
        Check { label, negated: find(Rule::kw_not).is_some(), question }
    }

    fn refuse_negated_question(&mut self, body: &Pair<Rule>, not: &Pair<Rule>, question: &Question) {
        let (keyword, message, help) = match question {
            Question::Opacity { property: Property::LargestK(strength), .. } => (
                Rule::kw_max,
                "`not` cannot be used with `max`",
                format!("to pin a leak, give K: `check not K-step {strength} 2;`"),
            ),
            Question::Leakage { most_bits: None, .. } => (
                Rule::kw_leakage,
                "`not` cannot be used with a `leakage` that has no bound",
                "to pin a leak, give a bound: `check not leakage <= 0 bits;`".into(),
            ),
            _ => return,
        };
        let mut error = Diagnostic::new(Code::BadCheck, self.span(not), message).help(help);
        for keyword in children(body, keyword) {
            error = error.also(self.span(&keyword), "this asks a question, which is neither true nor false");
        }
        self.diagnostics.push(error);
    }

    fn opacity(&mut self, body: &Pair<Rule>) -> Question {
        let find = |rule| children(body, rule).next().map(|pair| pair.as_str());
        let strength = if find(Rule::kw_strong).is_some() { Strength::Strong } else { Strength::Weak };
        let k = find(Rule::number).or(find(Rule::counted_step).and_then(|counted| counted.split('-').next()));
        let property = match k {
            Some(k) => Property::KStep(strength, self.bound(k, strength)),
            None if find(Rule::kw_current_state).is_some() => Property::CurrentState,
            None if find(Rule::kw_initial_state).is_some() => Property::InitialState,
            None if find(Rule::kw_max).is_some() => Property::LargestK(strength),
            None => Property::InfiniteStep(strength),
        };
        let bound = k.or(find(Rule::kw_max)).map(|written| self.file.span_of(written));
        Question::Opacity { property, bound, watched: self.watched(body) }
    }

    fn bound(&mut self, k: &str, strength: Strength) -> u64 {
        number_digits(k).and_then(|(digits, base)| u64::from_str_radix(digits, base).ok()).unwrap_or_else(|| {
            let error = Diagnostic::new(Code::BadCheck, self.file.span_of(k), "K does not fit in 64 bits")
                .help(format!("the largest K is {}; for no bound at all, write `infinite-step {strength}`", u64::MAX));
            self.diagnostics.push(error);
            u64::MAX
        })
    }

    fn watched(&mut self, body: &Pair<Rule>) -> Watched {
        Watched {
            secret: self.name_after(body, Rule::kw_of),
            released: children(body, Rule::released).flat_map(|released| self.expressions(&released)).collect(),
            intruder: self.name_after(body, Rule::kw_against),
        }
    }

    fn name_after(&mut self, parent: &Pair<Rule>, keyword: Rule) -> Option<IndexedName> {
        let next = parent.clone().into_inner().skip_while(|pair| pair.as_rule() != keyword).nth(1)?;
        (next.as_rule() == Rule::indexed).then(|| self.indexed(&next))
    }
}
