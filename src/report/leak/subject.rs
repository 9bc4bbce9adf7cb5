//! The leak that is being told, and what it gives away in one sentence.

use crate::base::property::{Property, Strength};
use crate::base::wording::{code, count};
use crate::model::{Component, Model, OpacityCheck, State, Valuation};
use crate::report::naming::Naming;
use crate::report::values::{self, Assignment, name};
use crate::source::Sources;
use crate::witness::{Alibi, Explanation, Witness};

pub struct Leak<'a> {
    pub naming: Naming<'a>,
    pub sources: &'a Sources,
    pub check: &'a OpacityCheck,
    pub witness: &'a Witness,
    pub explanation: Option<&'a Explanation>,
}

impl<'a> Leak<'a> {
    pub fn new(
        model: &'a Model,
        sources: &'a Sources,
        check: &'a OpacityCheck,
        witness: &'a Witness,
        explanation: Option<&'a Explanation>,
    ) -> Self {
        let naming = Naming::new(model, check.view).starring(&witness.condition);
        Self { naming, sources, check, witness, explanation }
    }

    pub fn last_alibi(&self) -> Option<&'a Alibi> {
        self.explanation?.alibis.first()
    }

    /// What the intruder sees at a step, which at step 0 is nothing.
    pub fn seen(&self, step: usize) -> String {
        step.checked_sub(1).map(|before| self.naming.signal(self.witness.observation[before])).unwrap_or_default()
    }

    /// Whether the automaton or variable is one of those that make the real run secret.
    pub fn is_in_focus(&self, component: Component) -> bool {
        self.witness.focus.binary_search(&component).is_ok()
    }

    /// The values in this state of those that make the real run secret.
    pub fn focus_in(&self, state: &State) -> Vec<Assignment> {
        let named = self.witness.focus.iter().filter(|&&component| self.naming.is_named(component));
        named.map(|&component| (component, state.component(component))).collect()
    }

    /// "after seeing `a b`, the intruder is sure that …"
    pub fn message(&self) -> String {
        let seen = match self.witness.observation.len() {
            0 => "before seeing anything".into(),
            _ => format!("after seeing `{}`", self.naming.observation(&self.witness.observation)),
        };
        format!("{seen}, {} is sure that {}", self.naming.observer(), self.disclosed())
    }

    fn disclosed(&self) -> String {
        let Self { naming, witness, check, .. } = self;
        let named = naming.secret.name.as_ref().map(|secret| format!("the secret {}", code(name(secret))));
        let ago = count(witness.delay, "step");
        let (verb, when) = match (check.property, check.property.strength(), witness.delay) {
            (Property::InitialState, ..) => ("started", String::new()),
            (_, Strength::Weak, 0) => ("is", String::new()),
            (_, Strength::Weak, _) => ("was", format!(" {ago} ago")),
            (_, Strength::Strong, 0) => ("is or has just been", String::new()),
            (_, Strength::Strong, _) => ("was", format!(" at most {ago} ago")),
        };
        let Some(value) = &naming.secret.value else {
            let secret = named.unwrap_or("a secret state".into());
            return match &witness.certain[..] {
                [] => format!("the system {verb} in {secret}{when}"),
                facts => {
                    format!("the system {verb} in {secret}{when} ({})", values::facts(naming.model, facts, facts.len()))
                }
            };
        };
        let when = match (check.property, check.property.strength(), witness.delay) {
            (Property::InitialState, ..) => " at the start".into(),
            (_, Strength::Strong, 0) => " at some point in this step".into(),
            (_, _, 0) => when,
            _ => format!(",{when}"),
        };
        let named = named.map(|secret| format!(" ({secret})")).unwrap_or_default();
        format!("{}{when}{named}", values::candidates(naming.model, value, &witness.candidates))
    }
}
