//! `--keeping`: whether what a filter has shown still says enough about the real state.

use crate::automata::SetId;
use crate::base::budget::Limit;
use crate::fix::knowledge::{Knowledge, NodeId};
use crate::model::{AutomatonId, State, StateId, Valuation, VariableId};

/// Whether each real state has a state that the output suggests for which the model's condition holds.
pub fn is_kept(knowledge: &Knowledge, real: SetId, node: NodeId) -> Result<bool, Limit> {
    let (sets, system) = (&knowledge.sets, knowledge.system());
    let Some(condition) = &system.model.keeping else { return Ok(true) };
    let mut unmatched = sets.states(real).to_vec();
    for &suggested in knowledge.states(node) {
        system.budget.spend(10 * unmatched.len() as u64)?;
        let shown = system.state(suggested);
        unmatched.retain(|&state| !condition.holds(&Beside { real: system.valuation(state), shown: &shown }));
        if unmatched.is_empty() {
            return Ok(true);
        }
    }
    Ok(false)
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
