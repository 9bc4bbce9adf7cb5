//! Where in the loops and instances an expression stands.

use std::rc::Rc;

use super::term::Term;

#[derive(Clone, Default)]
pub struct Scope<'m> {
    /// What the names of this instance start with, such as `Robot[1].`
    prefix: Rc<str>,
    innermost: Option<Rc<Index<'m>>>,
}

struct Index<'m> {
    name: &'m str,
    value: Term,
    outer: Option<Rc<Index<'m>>>,
}

impl<'m> Scope<'m> {
    /// The inside of an instance, where the loops around it are not known.
    pub fn of_instance(full_name: &str) -> Self {
        Self { prefix: format!("{full_name}.").into(), innermost: None }
    }

    pub fn with_index(&self, name: &'m str, value: Term) -> Self {
        let index = Index { name, value, outer: self.innermost.clone() };
        Self { prefix: self.prefix.clone(), innermost: Some(index.into()) }
    }

    pub fn index(&self, name: &str) -> Option<&Term> {
        let mut indices = std::iter::successors(self.innermost.as_deref(), |index| index.outer.as_deref());
        indices.find(|index| index.name == name).map(|index| &index.value)
    }

    pub fn prefix(&self) -> &str {
        &self.prefix
    }
}
