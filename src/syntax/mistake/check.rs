//! Mistakes in a check.

use super::failure::Failure;
use crate::base::wording::code;
use crate::diagnostic::{Code, Diagnostic, closest};
use crate::syntax::PROPERTY_KEYWORDS;
use crate::syntax::grammar::Rule;

const OPACITY: &str = "a check reads `check [LABEL:] [not] PROPERTY [of SECRET] [against INTRUDER];`";

/// The other kinds of check: the word for each, and what follows `check [LABEL:] [not]`.
const KINDS: [(&str, &str); 5] = [
    ("reachable", "reachable CONDITION"),
    ("noninterference", "noninterference [of SECRET] [except EXPRESSION, …] [against INTRUDER]"),
    ("leakage", "[shannon] leakage [<= BITS] [of SECRET] [except EXPRESSION, …] [against INTRUDER] [within STEPS]"),
    ("diagnosable", "diagnosable CONDITION [by OBSERVER] [within K]"),
    ("nonblocking", "nonblocking [CONDITION]"),
];

impl Failure<'_> {
    /// `None` for opacity, and where it is not known.
    fn kind_of_check(&self) -> Option<(&'static str, &'static str)> {
        let is_label = |position: usize| self.before.get(position + 1).is_some_and(|next| next.kind == Rule::colon);
        let mut words = self.before.iter().enumerate().filter(|&(position, _)| !is_label(position));
        words.find_map(|(_, token)| KINDS.into_iter().find(|(word, _)| token.is_word(word)))
    }

    pub(super) fn check_shape(&self) -> String {
        self.kind_of_check().map_or(OPACITY.into(), |(_, rest)| format!("write `check [LABEL:] [not] {rest};`"))
    }

    /// Anything but `<=` between `leakage` and a number.
    pub(super) fn bad_bound(&self) -> Option<Diagnostic> {
        use Rule::{at_least, equal, equals, greater, less};
        let (found, last) = (self.found()?, self.before.last()?);
        if !self.starts_with("check") || !last.is_word("leakage") {
            return None;
        }
        let error = Diagnostic::new(Code::BadCheck, found.span, "a bound on leakage is written with `<=`");
        match found.kind {
            greater | at_least => Some(error.help("to claim that more than 1 bit leaks, write `not leakage <= 1`")),
            less | equal | equals => Some(error.help("write `leakage <= 2 bits`").fix(found.span, "<=")),
            _ if found.text.starts_with(['≤', '0', '1', '2', '3', '4', '5', '6', '7', '8', '9'])
                && found.newlines == 0 =>
            {
                Some(error.help("write `leakage <= 2 bits`"))
            }
            _ => None,
        }
    }

    pub(super) fn bad_check(&self) -> Option<Diagnostic> {
        if !self.starts_with("check") {
            return None;
        }
        let error = |message: &str| Diagnostic::new(Code::BadCheck, self.place(), message);
        match self.kind_of_check() {
            Some(("reachable", _)) => return None,
            Some(("diagnosable", _)) if self.lacks_fault() => {
                let help = "name it with a condition, as in `check diagnosable happened(jam);`";
                return Some(error("this check does not say what the fault is").help(help));
            }
            Some((_, shape)) => return self.unexpected_in_check(shape),
            None => {}
        }
        if self.expects(Rule::number) {
            let strength = self.before.last()?.text.to_lowercase();
            let message = match self.found() {
                Some(found) if found.kind == Rule::dash => "K cannot be negative".into(),
                Some(found) if found.is_name() && found.newlines == 0 => {
                    format!("K must be a number, not {}", code(found.text))
                }
                _ => "this check does not say what K is".into(),
            };
            let help = format!("write a whole number, as in `K-step {strength} 2`, or `max` to ask for the largest K");
            return Some(error(&message).help(help));
        }
        if self.expects(Rule::kw_weak) {
            let error = error("this check does not say whether it is `weak` or `strong`");
            return Some(match self.found().and_then(|found| closest(found.text, ["weak", "strong"])) {
                Some(strength) => error.suggest(strength),
                None => error.help("write one of them next, as in `K-step strong 2` or `infinite-step weak`"),
            });
        }
        if self.expects(Rule::kw_k_step) || self.expects(Rule::colon) {
            return Some(self.unknown_property());
        }
        self.unexpected_in_check("opacity of against")
    }

    /// In `diagnosable by operator`, the word `by` has been taken for the condition.
    fn lacks_fault(&self) -> bool {
        match &self.before[..] {
            [.., last] if last.is_word("diagnosable") => true,
            [.., kind, last] => kind.is_word("diagnosable") && (last.is_word("by") || last.is_word("within")),
            _ => false,
        }
    }

    /// `shape` holds the keywords that may have been meant.
    fn unexpected_in_check(&self, shape: &str) -> Option<Diagnostic> {
        let found = self.found().filter(|_| self.expects(Rule::semicolon))?;
        let message = format!("unexpected {} in this check", code(found.text));
        let error = Diagnostic::new(Code::BadCheck, self.place(), message);
        let keywords = shape.split(|character: char| !character.is_ascii_lowercase());
        Some(match closest(found.text, keywords).filter(|&word| !found.is_word(word)) {
            Some(keyword) => error.suggest(keyword),
            None => error.help(self.check_shape()),
        })
    }

    fn unknown_property(&self) -> Diagnostic {
        // The grammar fails after the property's first word, which it has tried as a label.
        let start = if self.expects(Rule::kw_k_step) { self.before.len() } else { self.before.len() - 1 };
        let mut words = self.all().skip(start).take_while(|token| token.is_name() || token.kind == Rule::dash);
        let span = words.next().map_or(self.place(), |first| {
            words.fold(first.span, |span, next| if next.span.start() == span.end() { span.to(next.span) } else { span })
        });
        let written = &self.file.text[span.range()];
        let error = match written {
            "" | ";" => Diagnostic::new(Code::BadCheck, span, "this check names no property"),
            _ => Diagnostic::new(Code::BadCheck, span, format!("unknown property {}", code(written))),
        };
        let safety = ["unreachable", "always", "never", "invariant", "deadlock"];
        if safety.iter().any(|word| written.eq_ignore_ascii_case(word)) {
            return error.help("write `check not reachable CONDITION;`, where the condition may be `deadlock`");
        }
        if written.eq_ignore_ascii_case("shannon") {
            return error.suggest("shannon leakage");
        }
        if written.to_lowercase().ends_with("entropy") {
            return error.help("write `leakage` for min-entropy, or `shannon leakage`");
        }
        match closest(written, PROPERTY_KEYWORDS.into_iter().chain(KINDS.map(|(word, _)| word))) {
            Some(property) => error.suggest(property),
            None => error.help(
                "write `current-state`, `initial-state`, `K-step weak 2`, `K-step strong 2`, \
                 `infinite-step weak` or `infinite-step strong`; or `noninterference`, `leakage`, `reachable`, \
                 `diagnosable` or `nonblocking`",
            ),
        }
    }
}
