//! Finds where a variable is *dead*: on every run it is overwritten before anything depends on it.
//!
//! States that differ only in a dead variable are bisimilar, so an estimate may hold them all. That unties a used mask
//! from its key, and many estimates become one. Only variables that are drawn at random are examined.

use super::problem::Problem;
use crate::base::budget::Limit;
use crate::diagram::{Bdd, Direction, Relation, Step};
use crate::encoding::{Bit, Field, Slot};
use crate::model::{Component, NewValue};

pub struct Forgetting<'p> {
    problem: &'p Problem<'p>,
    /// Those that are still to be examined.
    variables: Vec<Component>,
    /// For each relation of the model, as far as earlier turns have got: the bits that it touches.
    touched: Vec<Vec<Bit>>,
    /// Each gives one variable any value, where it is dead.
    moves: Vec<Relation>,
}

impl<'p> Forgetting<'p> {
    /// `None` if there is no variable to examine.
    pub fn new(problem: &'p Problem<'p>) -> Option<Self> {
        let rules = problem.encoding.model.automata.iter().flat_map(|automaton| &automaton.rules);
        let draws = rules.flat_map(|rule| rule.updates.iter()).filter(|it| !matches!(it.value, NewValue::Exactly(_)));
        let mut variables: Vec<_> = draws.flat_map(|update| update.place.places()).map(Component::Variable).collect();
        variables.sort_unstable();
        variables.dedup();
        variables.retain(|&variable| !problem.secrecy.reads(variable));
        (!variables.is_empty()).then_some(Self { problem, variables, touched: Vec::new(), moves: Vec::new() })
    }

    /// Makes the problem's closures forget from now on, and says whether there is anything to forget. It goes on from
    /// where the last call failed.
    pub fn run(&mut self) -> Result<bool, Limit> {
        let Problem { encoding, transitions, .. } = self.problem;
        let (diagrams, relations) = (&encoding.diagrams, transitions.all(encoding)?);
        for relation in &relations[self.touched.len()..] {
            self.touched.push(encoding.bits_touched(relation)?);
        }
        while let Some(&variable) = self.variables.last() {
            let field = encoding.field(variable);
            let written = diagrams.cube(field.bits.iter().map(|bit| (bit.level(Slot::Real), true)).collect())?;
            let live = self.where_live(field, &written, &relations)?;
            if !live.is_true() {
                let pairs = diagrams.and_not(&encoding.is_valid(field, Slot::RealNext)?, &live)?;
                self.moves.push(Relation { pairs, written });
            }
            self.variables.pop();
        }
        if self.moves.is_empty() {
            return Ok(false);
        }
        let steps = transitions.hidden(encoding)?.iter().chain(&self.moves).cloned().map(Step::single);
        let schedule = diagrams.schedule(steps.collect())?;
        self.problem.hidden_and_forgetting.get_or_init(|| schedule);
        Ok(true)
    }

    /// `old` is the cube of the variable's bits.
    fn where_live(&self, field: &Field, old: &Bdd, relations: &[Relation]) -> Result<Bdd, Limit> {
        let (encoding, diagrams) = (&self.problem.encoding, self.problem.diagrams());
        let (is_valid, new) =
            (encoding.is_valid(field, Slot::Real)?, diagrams.shift(old, Slot::Real.to(Slot::RealNext))?);
        let is_kept = encoding.agree([field].into_iter(), Slot::Real, Slot::RealNext)?;
        let old_and_successor = diagrams.and(old, encoding.cube(Slot::RealNext)?)?;
        // The states in which the two relations differ, for some value of the variable.
        let differ = |first: &Bdd, second: &Bdd| {
            diagrams.and_exists(&diagrams.xor(first, second)?, &is_valid, &old_and_successor)
        };

        let (mut read, mut keeping) = (Vec::new(), Vec::new());
        for (relation, touched) in relations.iter().zip(&self.touched) {
            if field.bits.iter().all(|bit| touched.binary_search(bit).is_err()) {
                keeping.push(relation.clone());
                continue;
            }
            let is_written = diagrams.exists(&relation.written, old)? != relation.written;
            let pairs = if is_written { relation.pairs.clone() } else { diagrams.and(&relation.pairs, &is_kept)? };
            let for_any_value = diagrams.and_exists(&pairs, &is_valid, old)?;
            let does_not_overwrite = differ(&pairs, &for_any_value)?;
            let does_not_just_keep = differ(&pairs, &diagrams.and(&diagrams.exists(&for_any_value, &new)?, &is_kept)?)?;
            read.push(diagrams.and(&does_not_overwrite, &does_not_just_keep)?);
            let pairs = diagrams.and(&relation.pairs, &does_not_overwrite)?;
            keeping.push(Relation { pairs, written: relation.written.clone() });
        }
        let keeping = diagrams.merge(&keeping)?.into_iter().map(|(relation, _)| Step::single(relation)).collect();
        let (keeping, anywhere) = (diagrams.schedule(keeping)?, diagrams.constant(true));
        diagrams.and_exists(
            &diagrams.closure(&diagrams.any(read)?, &keeping, Direction::Backward, &anywhere)?,
            &is_valid,
            old,
        )
    }
}
