//! `check leakage`.

use super::{Checker, Detail, Method, Standing};
use crate::base::budget::Usage;
use crate::model::LeakageCheck;

pub struct Leakage {
    pub method: Option<Method>,
    pub usage: Usage,
}

impl Leakage {
    pub fn standing(&self, _check: &LeakageCheck) -> Standing {
        Standing::Unknown
    }
}

pub fn measure(checker: &Checker, _check: &LeakageCheck, _detail: Detail) -> Leakage {
    Leakage { method: None, usage: checker.spaces.budget.usage() }
}
