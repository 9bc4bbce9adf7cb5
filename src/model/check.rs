use std::fmt::Write;

use super::{IntruderId, Model, SecretId};
use crate::property::Property;
use crate::source::{Span, spelled};

/// Which secret is kept from whom. The default is the unnamed one of each.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct View {
    pub secret: SecretId,
    pub intruder: IntruderId,
}

#[derive(Clone, Debug)]
pub struct Check {
    pub label: Option<String>,
    pub negated: bool,
    pub property: Property,
    pub view: View,
    pub span: Span,
    /// The digits of K.
    pub bound: Option<Span>,
    /// Whether it came from the command line, so that its span is in no file.
    pub is_argument: bool,
}

impl Check {
    /// The property with its secret and intruder, as `--check` takes it.
    pub fn question(&self, model: &Model) -> String {
        let mut text = self.property.to_string();
        let names =
            [("of", &model.secret(self.view.secret).name), ("against", &model.intruder(self.view.intruder).name)];
        for (keyword, name) in names {
            if let Some(name) = name {
                write!(text, " {keyword} {}", spelled(name)).expect("writing to a string cannot fail");
            }
        }
        text
    }

    /// All that follows the word `check`.
    pub fn title(&self, model: &Model) -> String {
        let label = self.label.as_ref().map(|label| format!("{}: ", spelled(label))).unwrap_or_default();
        format!("{label}{}{}", if self.negated { "not " } else { "" }, self.question(model))
    }
}
