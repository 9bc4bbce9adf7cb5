//! A name that is known within braces: a definition, an enumeration's value, an index or a parameter.

use crate::source::Span;
use crate::syntax::DefinitionBody;

#[derive(Clone, Copy)]
pub struct Binding {
    pub role: Role,
    /// The text that defines it.
    pub definition: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Constant,
    Abbreviation,
    Function,
    Type,
    Enumerated,
    Index,
    Parameter,
}

impl Role {
    pub fn of(body: &DefinitionBody) -> Self {
        match body {
            DefinitionBody::Const(_) => Self::Constant,
            DefinitionBody::Let { parameters, .. } if parameters.is_empty() => Self::Abbreviation,
            DefinitionBody::Let { .. } => Self::Function,
            DefinitionBody::Type(_) | DefinitionBody::Enumeration(_) => Self::Type,
        }
    }

    pub fn noun(self) -> &'static str {
        match self {
            Self::Constant => "constant",
            Self::Abbreviation => "name for an expression",
            Self::Function => "function",
            Self::Type => "type",
            Self::Enumerated => "value of an enumeration",
            Self::Index => "index",
            Self::Parameter => "parameter",
        }
    }
}
