//! Places where an expression may be undefined, or a variable leave its domain.

use rustc_hash::FxHashSet;

use super::automaton::Automaton;
use super::expression::{Expr, Operator};
use super::id::{AutomatonId, Component, StateId};
use super::rule::Rule;
use super::state::State;
use super::whole::Model;
use crate::source::Span;

/// A likely slip that the guards do not rule out. It is harmless if no run gets to it.
#[derive(Clone, Debug)]
pub struct Hazard {
    pub kind: HazardKind,
    pub span: Span,
    /// The automaton whose transition it is on.
    pub automaton: Option<AutomatonId>,
    /// The expression that fails, or whose value is out of range.
    pub subject: Expr,
    /// Holds in the states where it happens, and is never undefined.
    pub condition: Expr,
    /// Such a state, reachable or not, if a brief search found one.
    pub example: Option<State>,
}

#[derive(Clone, Debug)]
pub enum HazardKind {
    /// A guard, an event's index or a side of an update is undefined, so the transition is not taken.
    UndefinedMove,
    /// The subject is outside the domain of the variable that this left side stands for.
    OutsideDomain(Expr),
    /// A secret, a `reachable` condition or an `initially` is undefined, and so false.
    UndefinedCondition,
}

impl Hazard {
    /// Whether nothing in the model even tries to keep it from happening.
    ///
    /// A guard need not read the variable that it protects: `when stock > 0 do stock := stock - 1, made := made + 1`
    /// bounds `made`. So a guard counts if it reads anything that changes together with what the subject reads.
    pub fn is_unguarded(&self, model: &Model) -> bool {
        let read = self.subject.reads();
        let touches = |expr: &Expr, set: &dyn Fn(&Component) -> bool| expr.reads().iter().any(set);
        if has_own_test(&self.subject)
            || model.initially.iter().any(|it| touches(&it.condition, &|own| read.contains(own)))
        {
            return false;
        }
        let place = if let HazardKind::OutsideDomain(place) = &self.kind { written_by(place) } else { Vec::new() };
        let (mut related, mut has_other_writer) = (FxHashSet::from_iter(read.iter().copied()), false);
        for id in model.automaton_ids() {
            for rule in &model.automaton(id).rules {
                let written: Vec<Component> =
                    rule.updates.iter().flat_map(|update| written_by(&update.place)).collect();
                let mut operands = written.iter().filter(|own| read.binary_search(own).is_ok()).peekable();
                if operands.peek().is_none() {
                    continue;
                }
                // Whatever bounds an operand where it is written also bounds the subject.
                if rule.guard != Expr::TRUE && operands.any(|operand| !place.contains(operand)) {
                    return false;
                }
                has_other_writer |= !self.is_on(rule);
                related.extend(
                    written.iter().copied().chain((rule.source != rule.target).then_some(Component::Automaton(id))),
                );
            }
        }
        let Some(own) = self.automaton.map(|id| model.automaton(id)) else { return true };
        let is_guarded = |rule: &Rule| touches(&rule.guard, &|component| related.contains(component));
        let rules: Vec<&Rule> = own.rules.iter().filter(|rule| self.is_on(rule)).collect();
        let events: FxHashSet<_> = rules.iter().map(|rule| rule.event).collect();
        let holds_back = |other: &Automaton| {
            let knows_event = !other.is_monitor && other.alphabet.iter().any(|event| events.contains(event));
            knows_event
                && (other.states.len() > 1 || other.rules.iter().any(|it| events.contains(&it.event) && is_guarded(it)))
        };
        // The states guard a transition that cannot be taken again, or only after another has changed the variable.
        let by_states = |rule: &Rule| match rule.source.zip(rule.target) {
            Some((source, target)) => own.states.len() > 1 && has_other_writer || !leads_to(own, target, source),
            None => false,
        };
        // The guard of an event whose index reads variables has the test of that index too.
        let by_guard = |rule: &Rule| rule.guard_span.is_some_and(|span| span != self.span) && is_guarded(rule);
        let mut others = model.automata.iter().filter(|&other| !std::ptr::eq(other, own));
        !(rules.first().is_some_and(|rule| by_guard(rule) || by_states(rule)) || others.any(holds_back))
    }

    fn is_on(&self, rule: &Rule) -> bool {
        rule.span == self.span
            || rule.guard_span == Some(self.span)
            || rule.updates.iter().any(|update| update.span == self.span)
    }
}

/// Whether the expression tests or clamps a value itself, as in `n > 0 & 6 / n > 2`.
fn has_own_test(expr: &Expr) -> bool {
    matches!(expr, Expr::All(_) | Expr::Any(_) | Expr::If(_) | Expr::Binary(Operator::Min | Operator::Max, _))
        || expr.operands().iter().any(has_own_test)
}

fn written_by(place: &Expr) -> Vec<Component> {
    place.places().into_iter().map(Component::Variable).collect()
}

fn leads_to(automaton: &Automaton, from: StateId, to: StateId) -> bool {
    automaton.reachable_from([from]).contains(to.index())
}
