//! One check of opacity.

use std::fmt;

use super::options::Options;
use super::witness::Witness;
use crate::base::budget::Limit;
use crate::base::property::Property;
use crate::base::threads::with_deep_stack;
use crate::model::{Model, View};
use crate::verdict;

/// A property of one of a model's secrets, against one of its intruders.
#[derive(Clone, Copy)]
pub struct Check<'m> {
    pub(super) model: &'m Model,
    pub(super) label: Option<&'m str>,
    pub(super) is_negated: bool,
    pub(super) property: Property,
    pub(super) view: View,
}

/// Whether a property holds.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Verdict {
    /// No observation gives the secret away.
    Opaque,
    /// This one does. For [`Property::LargestK`], the largest K is one less than its delay.
    Leaks(Witness),
    /// A limit was reached first.
    Unknown(Limit),
}

impl<'m> Check<'m> {
    /// The label before the check's colon.
    pub fn label(&self) -> Option<&'m str> {
        self.label
    }

    /// Whether it says `not`, and so expects a leak. This has no effect on [`Self::run`].
    pub fn is_negated(&self) -> bool {
        self.is_negated
    }

    /// What is checked.
    pub fn property(&self) -> Property {
        self.property
    }

    /// Another property of the same secret, against the same intruder.
    pub fn with_property(&self, property: Property) -> Self {
        Self { label: None, is_negated: false, property, ..*self }
    }

    /// Decides whether the property holds.
    pub fn run(&self, options: &Options) -> Verdict {
        let mut checker = options.checker(self.model, options.budget());
        match with_deep_stack(|| checker.run(self.property, self.view)).verdict {
            verdict::Verdict::Opaque(_) => Verdict::Opaque,
            verdict::Verdict::Unknown(undecided) => Verdict::Unknown(undecided.stop.limit),
            verdict::Verdict::Leaks { witness, .. } => {
                Verdict::Leaks(Witness::of_leak(self.model, self.view, &witness))
            }
        }
    }
}

impl fmt::Debug for Check<'_> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_struct("Check").field("label", &self.label).field("property", &self.property).finish_non_exhaustive()
    }
}
