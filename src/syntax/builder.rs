//! What all parts of the tree are built with: names, spans and a pair's children.

use pest::iterators::Pair;

use super::grammar::Rule;
use super::name::{Name, unquoted};
use crate::base::wording::code;
use crate::diagnostic::{Code, Diagnostic};
use crate::source::{SourceFile, Span};

pub struct Builder<'a> {
    pub file: &'a SourceFile,
    pub diagnostics: &'a mut Vec<Diagnostic>,
}

impl Builder<'_> {
    pub fn names(&mut self, parent: &Pair<Rule>) -> Vec<Name> {
        children(parent, Rule::name).map(|name| self.name(&name)).collect()
    }

    pub fn name(&mut self, pair: &Pair<Rule>) -> Name {
        let span = self.span(pair);
        if unquoted(pair.as_str()).is_none() {
            let error = Diagnostic::new(Code::BadEscape, span, format!("unknown escape in {}", code(pair.as_str())))
                .help(r#"write `\\` for a backslash; the other escapes are JSON's, such as `\"` and `\u00e4`"#);
            self.diagnostics.push(error);
        }
        Name::new(span, pair.as_str())
    }

    /// A rule that ends in something optional takes in the space after it, so only a leaf's span is exact.
    pub fn span(&self, pair: &Pair<Rule>) -> Span {
        self.file.span_of(pair.as_str())
    }
}

pub fn children<'i>(parent: &Pair<'i, Rule>, rule: Rule) -> impl Iterator<Item = Pair<'i, Rule>> + use<'i> {
    parent.clone().into_inner().filter(move |pair| pair.as_rule() == rule)
}

pub fn child<'i>(parent: &Pair<'i, Rule>, rule: Rule) -> Pair<'i, Rule> {
    children(parent, rule).next().expect("the grammar requires this part")
}
