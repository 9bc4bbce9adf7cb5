//! The result of `check leakage`, for a reader who need not know what entropy is.

mod json;
mod plot;
pub(super) mod wording;

pub use plot::plot;
use wording::{at_least, at_most, chance, figure, figure_beside, how_often, range, with_unit};

use super::check::{CheckContext, CheckReport};
use super::commands::{Command, Offer};
use super::finding::Finding;
use super::json::Fields;
use super::naming::Naming;
use super::story::Story;
use crate::base::budget::Limit;
use crate::base::wording::{code, count};
use crate::diagnostic::{Code, Diagnostic};
use crate::model::{Entropy, LeakageCheck};
use crate::verdict::leakage::{Bits, Figures, Leakage, LeakageVerdict, Shortfall, TellingOutcome};

pub struct LeakageReport<'a> {
    pub context: CheckContext<'a>,
    pub check: &'a LeakageCheck,
    pub result: &'a Leakage,
}

impl CheckReport for LeakageReport<'_> {
    fn verdict(&self) -> &'static str {
        match self.result.verdict {
            LeakageVerdict::Measured => "measured",
            LeakageVerdict::Holds => "holds",
            LeakageVerdict::Fails => "fails",
            LeakageVerdict::Unknown(_) => "unknown",
        }
    }

    fn headline(&self) -> String {
        let figures = self.figures();
        let remark = match (self.result.verdict, self.check.heading.negated) {
            (LeakageVerdict::Unknown(Shortfall::NoStart), _) => return "unknown: no run can start".into(),
            (LeakageVerdict::Unknown(_), _) => return format!("unknown: {}", range(self.own())),
            (LeakageVerdict::Holds, true) => ", but more was expected".into(),
            (LeakageVerdict::Fails, true) => ", as expected".into(),
            (LeakageVerdict::Fails, false) => ", which is too much".into(),
            _ if self.is_known_from_the_start() => " (see the note)".into(),
            // The best guess can stay the same while the intruder grows much surer of it.
            _ if self.own().most == 0.0 && figures.shannon.least > 0.0 => {
                format!(", but {} by Shannon's measure", self.shannon_amount())
            }
            _ => String::new(),
        };
        self.amount() + &remark
    }

    fn findings(&self) -> Vec<Finding> {
        let span = self.check.heading.span;
        let finding = match (self.result.verdict, self.check.heading.negated) {
            (LeakageVerdict::Unknown(shortfall), _) => return self.undecided(shortfall),
            (LeakageVerdict::Holds, true) => {
                let question = code(self.context.question.text(self.context.model));
                let diagnostic =
                    Diagnostic::new(Code::MissingFailure, span, format!("{question} was expected to fail, but holds"));
                let help = "if the leak has been mended, remove `not` to keep it that way";
                Finding::plain(diagnostic.label(format!("what leaks is {}", self.amount())).help(help))
            }
            (LeakageVerdict::Fails, false) => {
                let diagnostic =
                    Diagnostic::new(Code::TooMuchLeakage, span, self.summary()).label("more than this bound");
                let help = "make these outcomes look like others or add noise, or name what may be known with `except`";
                self.context.fails(diagnostic.help(help), self.story())
            }
            _ if self.is_known_from_the_start() => {
                let message =
                    format!("{} has nothing to measure: the value is known from the start", self.context.title());
                let help = "two values must have a chance, and agree on what `except` names; see `prior`, `when` and `initially`";
                Finding::plain(
                    Diagnostic::new(Code::MeasuredLeakage, span, message).label("this cannot fail").help(help),
                )
            }
            (LeakageVerdict::Measured, _) if self.figures().shannon.most > 0.0 => {
                let diagnostic =
                    Diagnostic::new(Code::MeasuredLeakage, span, self.summary()).label("the answer to this");
                Finding { diagnostic, subject: format!("{}: ", self.context.title()), story: Some(self.story()) }
            }
            _ => return Vec::new(),
        };
        vec![finding]
    }

    fn fields(&self) -> Fields<'_> {
        self.json()
    }

    fn evidence(&self) -> Vec<(&'static str, String)> {
        let guessing = self.guessing().map(|guessing| ("Guessing", guessing));
        let attack = Some(self.attack().join("; ")).filter(|attack| !attack.is_empty());
        guessing.into_iter().chain(attack.map(|attack| ("Attack", attack))).collect()
    }
}

impl LeakageReport<'_> {
    fn figures(&self) -> Figures {
        self.result.measurement.figures
    }

    /// The figure that the check is about.
    fn own(&self) -> Bits {
        self.figures().of(self.check.entropy)
    }

    fn naming(&self) -> Naming<'_> {
        Naming::new(self.context.model, self.check.view)
    }

    fn is_known_from_the_start(&self) -> bool {
        self.figures().secret_bits == Some(0.0) && self.figures().shannon.most == 0.0
    }

    /// `2.58 of 4 bits`, `at least 3.2 of 4 bits`, or for Shannon's measure `2.1 bits`.
    fn amount(&self) -> String {
        let own = self.own();
        let amount = match (own.exactly(), self.check.most_bits) {
            (Some(bits), Some(most)) => figure_beside(bits, most),
            (Some(bits), None) => figure(bits),
            (None, _) if self.result.verdict == LeakageVerdict::Holds => format!("at most {}", at_most(own.most)),
            (None, _) => format!("at least {}", at_least(own.least)),
        };
        match self.figures().secret_bits.filter(|_| self.check.entropy == Entropy::Min) {
            Some(whole) => format!("{amount} of {}", with_unit(&figure(whole))),
            None => with_unit(&amount),
        }
    }

    fn shannon_amount(&self) -> String {
        let shannon = self.figures().shannon;
        shannon.exactly().map_or_else(|| range(shannon), |bits| with_unit(&figure(bits)))
    }

    /// `one guess is right 37.5% of the time, up from 6.25%`, if that is known.
    fn guessing(&self) -> Option<String> {
        let (before, bits) = (-self.figures().secret_bits?, self.figures().min);
        let after = how_often(before + bits.least);
        match bits.exactly() {
            Some(0.0) => Some(format!("one guess is right {after}, as it was before")),
            Some(_) => Some(format!("one guess is right {after}, up from {}", chance(before))),
            None => {
                (bits.least > 0.0).then(|| format!("one guess is right {after} or more, up from {}", chance(before)))
            }
        }
    }

    fn summary(&self) -> String {
        let when =
            self.check.horizon.map(|signals| format!("after {}, ", count(signals, "signal"))).unwrap_or_default();
        match self.guessing().filter(|_| self.check.entropy == Entropy::Min) {
            Some(guessing) => format!("{when}{guessing}: {}", self.amount()),
            None => format!("{when}{} learns {} on average", self.naming().observer(), self.amount()),
        }
    }

    fn story(&self) -> Story {
        let (model, naming, outcomes) = (self.context.model, self.naming(), &self.result.measurement.attack.outcomes);
        let row = |outcome: &TellingOutcome| {
            let mut seen = wording::sights(&naming, &outcome.history);
            if let Some(known) = wording::known_parts(model, &self.check.released.parts, &outcome.history.released) {
                seen += &format!(", knowing that {known}");
            }
            let guess = wording::guess(model, self.check.view, &outcome.guess);
            vec![chance(outcome.log_chance), seen, guess, chance(outcome.log_guess_is_right)]
        };
        let mut story = Story {
            columns: vec!["chance", "what is seen", "best guess", "is right"],
            rows: outcomes.iter().map(row).collect(),
            legend: "The outcomes that tell most, or how they start.".into(),
            ..Story::default()
        };
        if self.check.heading.is_argument {
            story.asides.push(("check", self.context.question.title(model)));
        }
        story.asides.extend(["attack"].into_iter().chain(std::iter::repeat("  then")).zip(self.attack()));
        story.asides.extend(
            match self.check.entropy {
                Entropy::Min => Some(format!("by Shannon's measure it is {}", self.shannon_amount())),
                Entropy::Shannon => self.guessing(),
            }
            .map(|other| ("note", other)),
        );
        let show = Command::new("show leakage", ["--check", &self.context.question.text(model)]);
        story.offers.push(Offer { purpose: "to plot how it grows:", commands: vec![show] });
        story
    }

    /// The start of the best attack, if the intruder has inputs to offer.
    fn attack(&self) -> Vec<String> {
        let (naming, decisions) = (self.naming(), &self.result.measurement.attack.decisions);
        let words = decisions.iter().map(|(history, input)| {
            format!(
                "{} offer {}",
                wording::moment(&naming, &self.check.released.parts, history),
                code(naming.event(*input))
            )
        });
        words.collect()
    }

    fn undecided(&self, shortfall: Shortfall) -> Vec<Finding> {
        let (span, question) = (self.check.heading.span, code(self.context.question.text(self.context.model)));
        let shorter = if self.check.horizon.is_some() { "a smaller `within`" } else { "`within 10`" };
        let (cause, help) = match shortfall {
            Shortfall::NoStart => {
                let message =
                    format!("{question} has nothing to measure: no initial state has both a value and a chance");
                let help = "a `prior` is 0, or the secret's `when` is false, in every initial state";
                return vec![Finding::plain(
                    Diagnostic::new(Code::NothingToLearn, span, message).label("no run counts").help(help),
                )];
            }
            Shortfall::Limit(Limit::Interrupted) if self.context.usage.sets == 0 => return Vec::new(),
            Shortfall::Endless => {
                let help = "add `within 10` to ask about the first ten signals, or a bound outside that range";
                ("observations have no greatest length, and each tells a little more".into(), Some(help.into()))
            }
            Shortfall::Limit(limit) => {
                let option = match limit {
                    Limit::Time => Some("--timeout"),
                    Limit::Memory => Some("--max-memory"),
                    _ => None,
                };
                let help = |option| {
                    format!("raise `{option}`, or try {shorter}, or a secret whose parts are read one at a time")
                };
                (limit.to_string(), option.map(help))
            }
        };
        let message = format!("{question} is undecided: {cause}; it is {}", range(self.own()));
        let diagnostic = Diagnostic::new(Code::Undecided, span, message).label("only a range is known");
        vec![Finding::plain(Diagnostic { help, ..diagnostic })]
    }
}
