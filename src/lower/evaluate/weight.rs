//! Weights, priors and bounds in bits: the only places where a decimal may stand.

use super::context::{Evaluator, Failed, Outcome};
use crate::diagnostic::{Code, Diagnostic};
use crate::lower::scope::ScopeId;
use crate::model::{Amount, Type, Weight};
use crate::source::Span;
use crate::syntax::{Expression, TokenKind, tokens};

const RELATIVE: &str = "weights are relative: for the chances 1/3 and 2/3, write 1 and 2";

impl Evaluator<'_> {
    pub fn weight(&mut self, written: &Expression, scope: ScopeId) -> Outcome<Weight> {
        let span = written.span;
        if let Some(decimal) = self.decimal(written)? {
            return Ok(Weight { amount: Amount::Decimal(decimal), span });
        }
        self.context.rounded = None;
        let typed = self.typed(written, scope, Type::Integer);
        let rounded = self.context.rounded.take();
        if self.sources.text(span).contains('/')
            && let Some(slash) =
                tokens(self.sources.file(span.file), span.range()).find(|it| it.kind == TokenKind::slash)
        {
            let error = Diagnostic::new(Code::BadWeight, slash.span, "a weight cannot hold `/`, which rounds down");
            return Err(self.report(error.help(RELATIVE)));
        }
        if let Some(division) = rounded {
            return Err(self.report(rounding_weight(span).also(division, "this leaves a remainder")));
        }
        Ok(Weight { amount: Amount::Integer(typed?.expr), span })
    }

    /// The bound of a check of leakage.
    pub fn bits(&mut self, written: &Expression, scope: ScopeId) -> Outcome<f64> {
        if let Some(decimal) = self.decimal(written)? {
            return Ok(decimal);
        }
        self.context.rounded = None;
        let number = self.constant(written, scope, Type::Integer)?;
        let message = match self.context.rounded {
            _ if number < 0 => "a bound in bits cannot be negative".into(),
            Some(_) => format!("this bound is rounded down, to {number}"),
            None => return Ok(number as f64),
        };
        let error = Diagnostic::new(Code::BadCheck, written.span, message);
        Err(self.report_in(scope, error.help("write a whole number or a decimal, as in `leakage <= 0.5 bits`")))
    }

    /// Whether it is a decimal, and not a state of an automaton whose name is a number.
    pub fn is_decimal(&self, expression: &Expression) -> bool {
        let is_automaton = |name| self.parts.is_some_and(|parts| parts.members.names.knows(&self.text(name)));
        expression.decimal(self.source(expression.span)).is_some_and(|[whole, _]| !is_automaton(whole))
    }

    fn decimal(&mut self, written: &Expression) -> Outcome<Option<f64>> {
        let Some([whole, fraction]) = written.decimal(self.source(written.span)) else { return Ok(None) };
        let digits = format!("{}.{}", self.text(whole), self.text(fraction));
        let is_zero = digits.bytes().all(|digit| matches!(digit, b'0' | b'.'));
        match digits.parse::<f64>() {
            Ok(number) if number.is_normal() || is_zero => Ok(Some(number)),
            _ => {
                let error = Diagnostic::new(Code::BadWeight, written.span, "this decimal is too large or too small");
                Err(self.report(error.help("it must be 0, or lie between 10⁻³⁰⁷ and 10³⁰⁸")))
            }
        }
    }

    pub fn misplaced_decimal(&mut self, span: Span) -> Failed {
        let message = format!("{} is a decimal, but numbers are whole here", self.quote(span));
        let help = "a decimal stands only alone, after `weight`, `prior` or `leakage <=`; a range has two dots: `1..5`";
        self.report(Diagnostic::new(Code::WrongType, span, message).help(help))
    }
}

pub fn rounding_weight(weight: Span) -> Diagnostic {
    Diagnostic::new(Code::BadWeight, weight, "this weight uses a division that rounds down").help(RELATIVE)
}
