//! `check diagnosable` and `check nonblocking`.

use super::{Checker, Detail, Method, Standing};
use crate::base::budget::Usage;
use crate::model::{DiagnosabilityCheck, NonblockingCheck};

pub struct Diagnosis {
    pub method: Option<Method>,
    pub usage: Usage,
}

impl Diagnosis {
    pub fn standing(&self, _check: &DiagnosabilityCheck) -> Standing {
        Standing::Unknown
    }
}

pub fn diagnosability(checker: &Checker, _check: &DiagnosabilityCheck, _detail: Detail) -> Diagnosis {
    Diagnosis { method: None, usage: checker.spaces.budget.usage() }
}

pub struct Blocking {
    pub method: Option<Method>,
    pub usage: Usage,
}

impl Blocking {
    pub fn standing(&self, _check: &NonblockingCheck) -> Standing {
        Standing::Unknown
    }
}

pub fn nonblocking(checker: &Checker, _check: &NonblockingCheck, _detail: Detail) -> Blocking {
    Blocking { method: None, usage: checker.spaces.budget.usage() }
}
