//! The enumerations of a program, and how values are spelled in names and messages.

use rustc_hash::FxHashMap;

use crate::base::wording::code;
use crate::model::{Domain, Enumeration, EnumerationId, Type, Value};
use crate::source::{Span, spelled};

#[derive(Default)]
pub struct Enumerations {
    pub list: Vec<Enumeration>,
    numbers: Vec<FxHashMap<String, i64>>,
    by_place: FxHashMap<Span, EnumerationId>,
}

impl Enumerations {
    /// The domain of the enumeration that is written at the span. In a loop it is one type throughout.
    pub fn add(&mut self, enumeration: Enumeration, span: Span) -> Domain {
        let (id, high) = (EnumerationId::new(self.list.len()), enumeration.values.len() as i64 - 1);
        match *self.by_place.entry(span).or_insert(id) {
            known if known != id => Domain { kind: Type::Enumeration(known), low: 0, high },
            _ => self.add_new(enumeration),
        }
    }

    pub fn add_new(&mut self, enumeration: Enumeration) -> Domain {
        let (id, high) = (EnumerationId::new(self.list.len()), enumeration.values.len() as i64 - 1);
        self.numbers.push(enumeration.values.iter().cloned().zip(0..).collect());
        self.list.push(enumeration);
        Domain { kind: Type::Enumeration(id), low: 0, high }
    }

    /// As it stands between the brackets of a name.
    pub fn text(&self, Value { kind, number }: Value) -> String {
        match kind {
            Type::Bool => (number != 0).to_string(),
            Type::Enumeration(id) => self.list[id.index()].values[number as usize].clone(),
            Type::Integer | Type::State(_) => number.to_string(),
        }
    }

    /// The value of this type that is spelled so, if there is one.
    pub fn number(&self, text: &str, kind: Type) -> Option<i64> {
        match kind {
            Type::Bool => text.parse::<bool>().ok().map(i64::from),
            Type::Enumeration(id) => self.numbers[id.index()].get(text).copied(),
            Type::Integer | Type::State(_) => text.parse().ok().filter(|number: &i64| number.to_string() == text),
        }
    }

    /// `0..9`, `bool` or an enumeration's name.
    pub fn domain_text(&self, domain: Domain) -> String {
        match domain.kind {
            Type::Bool => "bool".into(),
            Type::Enumeration(id) => spelled(&self.list[id.index()].name).into(),
            Type::Integer | Type::State(_) => format!("{}..{}", domain.low, domain.high),
        }
    }

    /// For "this is …".
    pub fn describe(&self, kind: Type) -> String {
        match kind {
            Type::Integer => "a number".into(),
            Type::Bool => "a condition".into(),
            Type::Enumeration(id) => format!("a value of {}", code(spelled(&self.list[id.index()].name))),
            Type::State(_) => "a state".into(),
        }
    }
}
