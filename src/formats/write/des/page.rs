//! Lays statements out as `desc fmt` would, one at a time, so that a large model answers to the budget.

use crate::base::budget::{Budget, Limit};
use crate::source::Sources;
use crate::syntax;

pub struct Page<'a> {
    pub text: String,
    budget: &'a Budget,
    is_in_block: bool,
    starts_paragraph: bool,
}

impl<'a> Page<'a> {
    pub fn new(budget: &'a Budget) -> Self {
        Self { text: String::new(), budget, is_in_block: false, starts_paragraph: false }
    }

    /// A blank line comes before the next statement, if there is one.
    pub fn paragraph(&mut self) -> &mut Self {
        self.starts_paragraph = !self.text.is_empty() && !self.text.ends_with("{\n");
        self
    }

    pub fn open_block(&mut self, header: &str) {
        self.paragraph().write(&format!("{header} {{\n"));
        self.is_in_block = true;
    }

    pub fn close_block(&mut self) {
        (self.is_in_block, self.starts_paragraph) = (false, false);
        self.text += "}\n";
    }

    /// Each line is one statement.
    pub fn add(&mut self, statements: &str) -> Result<(), Limit> {
        /// A statement shorter than this, and without parentheses, is already as the formatter would leave it.
        const SHORT: usize = 90;
        for statement in statements.split_inclusive('\n') {
            self.budget.spend(10 * statement.len() as u64)?;
            if statement.len() >= SHORT || statement.contains('(') {
                self.write(&self.formatted(statement));
            } else if self.is_in_block {
                self.write(&format!("    {statement}"));
            } else {
                self.write(statement);
            }
        }
        Ok(())
    }

    fn formatted(&self, statement: &str) -> String {
        let (start, end) = if self.is_in_block { ("automaton A {\n", "}\n") } else { ("", "") };
        let file = Sources::default().add("".as_ref(), [start, statement, end].concat());
        match syntax::lay_out(&file) {
            Ok(text) => text[start.len()..text.len() - end.len()].into(),
            Err(_) => statement.into(),
        }
    }

    fn write(&mut self, lines: &str) {
        if std::mem::take(&mut self.starts_paragraph) {
            self.text.push('\n');
        }
        self.text += lines;
    }
}
