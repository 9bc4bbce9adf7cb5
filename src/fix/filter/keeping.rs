//! `--keeping`: whether what a filter has shown still says enough about the real state.

use crate::fix::knowledge::{Knowledge, NodeId, SetId};
use crate::model::{AutomatonId, State, StateId, Valuation, VariableId};

/// Whether each real state has a state that the output suggests for which the model's condition holds.
pub fn is_kept(knowledge: &Knowledge, real: SetId, node: NodeId) -> bool {
    let (sets, system) = (&knowledge.sets, &knowledge.sets.system);
    let Some(condition) = &system.model.keeping else { return true };
    let mut unmatched = sets.states(real).to_vec();
    for &suggested in sets.states(knowledge.estimate(node)) {
        let shown = system.state(suggested);
        unmatched.retain(|&state| !condition.holds(&Beside { real: system.valuation(state), shown: &shown }));
        if unmatched.is_empty() {
            return true;
        }
    }
    false
}

struct Beside<'a, V> {
    real: V,
    shown: &'a State,
}

impl<V: Valuation> Valuation for Beside<'_, V> {
    fn location(&self, automaton: AutomatonId) -> StateId {
        self.real.location(automaton)
    }

    fn value(&self, variable: VariableId) -> i64 {
        self.real.value(variable)
    }

    fn shown(&self) -> &State {
        self.shown
    }
}
