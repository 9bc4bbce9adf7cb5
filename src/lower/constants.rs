//! The values of constants and types, for an editor to show.

use std::collections::BTreeMap;

use super::evaluate::EvaluationState;
use super::scope::Progress;
use super::term::Term;
use crate::model::Type;
use crate::source::Span;

/// Of a constant that is defined in a loop, and so may have one for each round.
const MOST_VALUES: usize = 6;

#[derive(Default)]
pub struct Values {
    pub texts: Vec<String>,
    pub has_more: bool,
}

/// By the place of each name in its definition. Tables and enumerations speak for themselves.
pub fn values(context: &EvaluationState) -> BTreeMap<Span, Values> {
    let mut constants = BTreeMap::<Span, Values>::new();
    for definition in &context.scopes.definitions {
        let text = match &definition.progress {
            Progress::Done(Term::Value(typed)) => typed.expr.constant().map(|value| context.enumerations.text(value)),
            Progress::Done(Term::Domain(domain)) if domain.kind == Type::Integer => {
                Some(context.enumerations.domain_text(*domain))
            }
            _ => None,
        };
        let Some(text) = text else { continue };
        let values = constants.entry(definition.syntax.name.span).or_default();
        if values.texts.contains(&text) {
            continue;
        }
        if values.texts.len() < MOST_VALUES {
            values.texts.push(text);
        } else {
            values.has_more = true;
        }
    }
    constants
}
