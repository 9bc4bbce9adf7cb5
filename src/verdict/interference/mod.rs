//! `check noninterference`.

use super::{Checker, Detail, Method, Standing};
use crate::base::budget::Usage;
use crate::model::NoninterferenceCheck;

pub struct Interference {
    pub method: Option<Method>,
    pub usage: Usage,
}

impl Interference {
    pub fn standing(&self, _check: &NoninterferenceCheck) -> Standing {
        Standing::Unknown
    }
}

pub fn decide(checker: &Checker, _check: &NoninterferenceCheck, _detail: Detail) -> Interference {
    Interference { method: None, usage: checker.spaces.budget.usage() }
}
