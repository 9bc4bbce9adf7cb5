//! The twin plant as diagrams, with the real state in one copy of the bits and the alibi's in another.

use crate::base::budget::Limit;
use crate::diagram::{Bdd, Direction, Point, Relation, Schedule, Step};
use crate::encoding::{Encoding, Slot, Transitions};
use crate::model::{DiagnosabilityCheck, EventId, Expr, Intruder, Model, State};

pub struct TwinDiagrams<'a> {
    pub encoding: &'a Encoding<'a>,
    pub observer: &'a Intruder,
    pub initial: Bdd,
    /// Where the real state is in the fault.
    pub fault: Bdd,
    /// Whether no move leaves the fault.
    pub is_fault_lasting: bool,
    /// Where the alibi is outside it.
    pub allowed: Bdd,
    /// For each event, the real run's move, with the alibi's answer if it is seen. Then the alibi's hidden moves.
    steps: Vec<(EventId, Step)>,
    /// The real run's moves, beside a partner that has none.
    unanswered: Schedule,
}

impl<'a> TwinDiagrams<'a> {
    pub fn new(encoding: &'a Encoding<'a>, check: &DiagnosabilityCheck) -> Result<Self, Limit> {
        let (model, diagrams) = (encoding.model, &encoding.diagrams);
        let observer = model.intruder(check.observer);
        let transitions = Transitions::new(model, observer);
        let of_alibi = |diagram: &Bdd| diagrams.shift(diagram, Slot::Real.to(Slot::Alibi));
        let move_of_alibi = |own: &Relation| -> Result<Relation, Limit> {
            Ok(Relation { pairs: of_alibi(&own.pairs)?, written: of_alibi(&own.written)? })
        };
        let mut answers: Vec<Vec<Relation>> = Vec::new();
        for signal in transitions.signals() {
            answers.push(transitions.seen(encoding, signal)?.iter().map(move_of_alibi).collect::<Result<_, _>>()?);
        }
        let (mut steps, mut hidden_of_alibi, mut unanswered) = (Vec::new(), Vec::new(), Vec::new());
        for event in (0..model.events.len()).map(EventId::new) {
            let relation = transitions.event(encoding, event)?;
            let second = observer.sees(event).map(|signal| answers[signal.index()].clone());
            if second.is_none() {
                hidden_of_alibi.push((event, Step::single(move_of_alibi(relation)?)));
            }
            steps.push((event, Step { first: vec![relation.clone()], second }));
            unanswered.push(Step { first: vec![relation.clone()], second: Some(Vec::new()) });
        }
        steps.extend(hidden_of_alibi);

        let (fault, starts) = (encoding.holds(&check.fault)?, encoding.initial()?);
        let allowed = diagrams.not(&of_alibi(&fault)?)?;
        Ok(Self {
            encoding,
            observer,
            initial: diagrams.all(vec![of_alibi(&starts)?, starts, allowed.clone()])?,
            fault,
            is_fault_lasting: is_lasting(model, &check.fault),
            allowed,
            steps,
            unanswered: diagrams.schedule(unanswered)?,
        })
    }

    /// All steps keep their positions, but those of other events lead nowhere.
    pub fn steps_of(&self, may_happen: impl Fn(EventId) -> bool) -> Vec<Step> {
        let nowhere = || Step { first: Vec::new(), second: None };
        self.steps.iter().map(|(event, step)| if may_happen(*event) { step.clone() } else { nowhere() }).collect()
    }

    /// A partner without moves simulates exactly the deadlocks. That needs no diagram of where anything can move.
    pub fn deadlocks_in(&self, pairs: &Bdd) -> Result<Bdd, Limit> {
        let diagrams = &self.encoding.diagrams;
        diagrams.simulation(pairs, &self.unanswered, Direction::Forward, &diagrams.constant(true))
    }

    pub fn state(&self, point: &Point, slot: Slot) -> State {
        self.encoding.state(|bit| point.get(bit.level(slot)))
    }
}

/// Whether the condition only says that events have happened.
fn is_lasting(model: &Model, condition: &Expr) -> bool {
    match condition {
        Expr::Variable(id) => model.variable(*id).records.is_some(),
        Expr::All(operands) | Expr::Any(operands) => operands.iter().all(|operand| is_lasting(model, operand)),
        _ => false,
    }
}
