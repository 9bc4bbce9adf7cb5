//! A model in another format.

use super::model::Model;
use super::options::Options;
use crate::base::budget::Limit;
use crate::base::threads::with_deep_stack;
use crate::diagnostic::Diagnostic;
use crate::formats::write::{Target, des, write};

pub(crate) struct Converted {
    /// `None` if the format cannot hold the model at all.
    pub text: Option<String>,
    /// What was lost, or why there is no text.
    pub diagnostics: Vec<Diagnostic>,
}

impl Model {
    /// The model as one `.des` file, as `desc convert` would write it.
    pub fn to_des(&self) -> String {
        let budget = Options::default().budget();
        with_deep_stack(|| des::write(&self.model, &budget, &mut Vec::new())).expect("nothing limits its time")
    }

    pub(crate) fn convert(&self, target: Target, limits: &Options) -> Result<Converted, Limit> {
        let mut diagnostics = Vec::new();
        let text = with_deep_stack(|| write(&self.model, target, &limits.budget(), &mut diagnostics))?;
        Ok(Converted { text, diagnostics })
    }
}
