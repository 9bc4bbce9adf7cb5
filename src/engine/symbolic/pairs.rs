//! Pairs of a real state and an alibi, and the ways in which the alibi may answer a real move.

use std::cell::OnceCell;

use rustc_hash::FxHashMap;

use super::cells::Cells;
use super::problem::Problem;
use super::window::Window;
use crate::base::budget::Limit;
use crate::cluster::written_variables;
use crate::diagram::{Bdd, Direction, Relation, Schedule, Step};
use crate::encoding::{Bit, Field, Slot, get_or_build};
use crate::model::Component;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Matching {
    /// One move answers one move. A seen move is answered by one with its signal, and a hidden move
    /// by a hidden one that writes the same automata and variables. So each step is local.
    Lockstep,
    /// The same for seen moves and bridges, but the alibi adds any hidden moves within the [`Cells`] that the move
    /// touches, and answers a move within a cell by those alone. Nothing looks at the states that it passes through, so
    /// this serves no strong property.
    Cells,
    /// Any moves that show the same answer it. This proves more, with larger diagrams.
    Free,
}

pub struct Pairs<'p> {
    problem: &'p Problem<'p>,
    /// Only pairs for which this holds are considered.
    pub agreement: Bdd,
    /// The bits, sorted, of variables that never change and on which the two sides agree. The alibi
    /// has no copy of these, and reads the real state's. So they cost nothing, however many they are.
    shared: Vec<Bit>,
    /// For each signal, a move of both.
    seen: OnceCell<Vec<Step>>,
    /// The steps of a pair, for each matching.
    steps: [OnceCell<Schedule>; 3],
    alibi_hidden: OnceCell<Schedule>,
}

impl<'p> Pairs<'p> {
    pub fn new(problem: &'p Problem<'p>) -> Self {
        let ((seen, steps, alibi_hidden), agreement) = (Default::default(), problem.diagrams().constant(true));
        Self { problem, agreement, shared: Vec::new(), seen, steps, alibi_hidden }
    }

    /// The pairs that agree on whatever has only one value in the sample.
    pub fn agreeing(problem: &'p Problem<'p>, Window { real, alibis }: &Window) -> Result<Self, Limit> {
        let (encoding, model) = (&problem.encoding, problem.encoding.model);
        let states = problem.without(&encoding.diagrams.or(real, alibis)?, Slot::Tag)?;
        let codes = encoding.codes(&states, &model.components().collect::<Vec<_>>(), 2)?;
        let certain = encoding.layout.fields.iter().zip(codes).filter(|(_, codes)| codes.lowest.len() == 1);

        let is_written = written_variables(model);
        let is_constant =
            |field: &&Field| matches!(field.component, Component::Variable(id) if !is_written[id.index()]);
        let (constant, changing): (Vec<&Field>, Vec<&Field>) = certain.map(|(field, _)| field).partition(is_constant);
        let mut shared: Vec<Bit> = constant.iter().flat_map(|field| field.bits.iter().copied()).collect();
        shared.sort_unstable();
        Ok(Self {
            agreement: encoding.agree(changing.into_iter(), Slot::Real, Slot::Alibi)?,
            shared,
            ..Self::new(problem)
        })
    }

    /// The same condition or relation for the alibi. It must read no tag.
    pub fn of_alibi(&self, diagram: &Bdd) -> Result<Bdd, Limit> {
        self.moved_to(Slot::Alibi, diagram)
    }

    fn moved_to(&self, slot: Slot, diagram: &Bdd) -> Result<Bdd, Limit> {
        self.problem.diagrams().relabel(diagram, |level| {
            let is_shared = self.shared.binary_search(&Bit::at(level)).is_ok();
            if is_shared { level } else { level.strict_add_signed(Slot::Real.to(slot)) }
        })
    }

    /// Where the alibi has the same value as the real state or the tag, if both have any.
    pub fn has_value_of(&self, slot: Slot) -> Result<Bdd, Limit> {
        self.agree_on(&self.problem.secrecy.digits, slot)
    }

    /// Where these functions of a state are the same for the alibi and for the copy in the slot.
    pub fn agree_on(&self, digits: &[Bdd], slot: Slot) -> Result<Bdd, Limit> {
        let diagrams = self.problem.diagrams();
        let agrees = |digit| diagrams.same(&diagrams.shift(digit, Slot::Real.to(slot))?, &self.of_alibi(digit)?);
        diagrams.all(digits.iter().map(agrees).collect::<Result<_, _>>()?)
    }

    /// Leads from an alibi to any with a later value, in some fixed order of the values.
    pub fn later_values(&self) -> Result<Relation, Limit> {
        let diagrams = self.problem.diagrams();
        let mut is_later = diagrams.constant(false);
        for digit in self.problem.secrecy.digits.iter().rev() {
            let (old, new) = (self.of_alibi(digit)?, self.moved_to(Slot::AlibiNext, digit)?);
            is_later = diagrams.choose(&diagrams.xor(&old, &new)?, &new, &is_later)?;
        }
        Ok(Relation { pairs: is_later, written: self.problem.encoding.cube(Slot::Alibi)?.clone() })
    }

    fn relations_of_alibi(&self, relations: &[Relation]) -> Result<Vec<Relation>, Limit> {
        let moved =
            |own: &Relation| Ok(Relation { pairs: self.of_alibi(&own.pairs)?, written: self.of_alibi(&own.written)? });
        relations.iter().map(moved).collect()
    }

    fn of_both(&self, relations: &[Relation]) -> Result<Step, Limit> {
        Ok(Step { first: relations.to_vec(), second: Some(self.relations_of_alibi(relations)?) })
    }

    fn seen(&self) -> Result<&[Step], Limit> {
        let Problem { encoding, transitions, .. } = self.problem;
        let steps = transitions.signals().map(|signal| self.of_both(transitions.seen(encoding, signal)?));
        Ok(get_or_build(&self.seen, || steps.collect::<Result<Vec<_>, _>>())?)
    }

    pub fn steps(&self, matching: Matching) -> Result<&Schedule, Limit> {
        let Problem { encoding, transitions, .. } = self.problem;
        get_or_build(&self.steps[matching as usize], || {
            let hidden = transitions.hidden(encoding)?;
            let steps = match matching {
                Matching::Lockstep => {
                    let both = hidden.chunks(1).map(|relation| self.of_both(relation));
                    let moving = self.seen()?.iter().filter(|step| !step.writes_nothing()).cloned().map(Ok);
                    moving.chain(both).collect::<Result<_, _>>()?
                }
                Matching::Cells => self.steps_by_cells(hidden)?,
                Matching::Free => {
                    let alone = hidden.iter().cloned().chain(self.relations_of_alibi(hidden)?).map(Step::single);
                    self.seen()?.iter().cloned().chain(alone).collect()
                }
            };
            encoding.diagrams.schedule(steps)
        })
    }

    /// The pairs in which the real state can show a signal that changes nothing, and the alibi cannot.
    ///
    /// The steps of lockstep leave such signals out. One at a time, the 61 values of a published count would each
    /// rebuild the whole set of pairs, where together they only say that two counts are equal.
    pub fn told_apart_at_rest(&self) -> Result<Bdd, Limit> {
        let diagrams = self.problem.diagrams();
        let guard = |relations: &[Relation]| diagrams.any(relations.iter().map(|it| it.pairs.clone()).collect());
        let tells_apart =
            |step: &Step| diagrams.and_not(&guard(&step.first)?, &guard(step.second.as_deref().unwrap_or_default())?);
        diagrams
            .any(self.seen()?.iter().filter(|step| step.writes_nothing()).map(tells_apart).collect::<Result<_, _>>()?)
    }

    fn steps_by_cells(&self, hidden: &[Relation]) -> Result<Vec<Step>, Limit> {
        let Problem { encoding, transitions, .. } = self.problem;
        let (cells, of_alibi) = (Cells::of(encoding, hidden)?, self.relations_of_alibi(hidden)?);
        if !cells.are_several() {
            return Err(Limit::Method);
        }
        let mut known = FxHashMap::default();
        let mut answer = |real: &Relation, is_repeated: bool| {
            let around = cells.around(real)?;
            let detours: Vec<Relation> = around.iter().map(|&position| of_alibi[position].clone()).collect();
            if is_repeated {
                return self.with_detours(&self.relations_of_alibi(std::slice::from_ref(real))?, detours);
            }
            if !known.contains_key(&around) {
                known.insert(around.clone(), self.with_detours(&[], detours)?);
            }
            Ok(known[&around].clone())
        };
        let mut steps = Vec::new();
        for (real, &is_bridge) in hidden.iter().zip(&cells.is_bridge) {
            steps.push(Step { first: vec![real.clone()], second: Some(vec![answer(real, is_bridge)?]) });
        }
        // Each cell must also answer its part of a move whatever its neighbours allow. That only removes pairs, and it
        // keeps the cells independent while the simulation is sought.
        for whole in transitions.all(encoding)? {
            for real in cells.parts(&whole)? {
                steps.push(Step { second: Some(vec![answer(&real, true)?]), first: vec![real] });
            }
        }
        for signal in transitions.signals() {
            let first = transitions.seen(encoding, signal)?.to_vec();
            let second = first.iter().map(|real| answer(real, true)).collect::<Result<_, _>>()?;
            steps.push(Step { first, second: Some(second) });
        }
        Ok(steps)
    }

    /// One relation for the alibi's moves in turn, with any number of detours before and after each.
    fn with_detours(&self, moves: &[Relation], detours: Vec<Relation>) -> Result<Relation, Limit> {
        let (encoding, diagrams) = (&self.problem.encoding, self.problem.diagrams());
        let written = diagrams.all(moves.iter().chain(&detours).map(|relation| relation.written.clone()).collect())?;
        let (bits, detours) =
            (encoding.bits_of(&written)?, diagrams.schedule(detours.into_iter().map(Step::single).collect())?);
        let closure = |pairs: &Bdd| diagrams.closure(pairs, &detours, Direction::Forward, &diagrams.constant(true));
        // The real slot remembers where the alibi set out.
        let fields = bits.iter().map(|&bit| encoding.layout.owner(bit)).filter(|&(_, index)| index == 0);
        let mut pairs = closure(&encoding.agree(fields.map(|(field, _)| field), Slot::Real, Slot::Alibi)?)?;
        for relation in moves.chunks(1) {
            pairs = closure(&diagrams.image(&pairs, relation, Direction::Forward)?)?;
        }
        let pairs = diagrams.relabel(&pairs, |level| match Bit::at(level) {
            bit if bits.binary_search(&bit).is_err() => level,
            bit => bit.level(if level == bit.level(Slot::Real) { Slot::Alibi } else { Slot::AlibiNext }),
        })?;
        Ok(Relation { pairs, written })
    }

    /// The pairs in `within` that the two sides can reach from these while they show the same.
    pub fn reachable(&self, matching: Matching, from: &Bdd, within: &Bdd) -> Result<Bdd, Limit> {
        let diagrams = self.problem.diagrams();
        diagrams.closure(&diagrams.and(from, within)?, self.steps(matching)?, Direction::Forward, within)
    }

    /// The pairs in `allowed`, and where hidden moves of the alibi in `allowed` lead from them.
    pub fn alibi_closure(&self, pairs: &Bdd, direction: Direction, allowed: &Bdd) -> Result<Bdd, Limit> {
        let Problem { encoding, transitions, .. } = self.problem;
        let steps = get_or_build(&self.alibi_hidden, || {
            let relations = self.relations_of_alibi(transitions.hidden(encoding)?)?;
            encoding.diagrams.schedule(relations.into_iter().map(Step::single).collect())
        })?;
        encoding.diagrams.closure(&encoding.diagrams.and(pairs, allowed)?, steps, direction, allowed)
    }

    /// The largest part of the pairs in which the alibi can answer every real move in this direction that ends in
    /// `matched`, and stay in that part. It passes only through `allowed`, of which the pairs are a part.
    pub fn free_simulation(
        &self,
        pairs: &Bdd,
        direction: Direction,
        matched: &Bdd,
        allowed: &Bdd,
    ) -> Result<Bdd, Limit> {
        let Problem { encoding, transitions, .. } = self.problem;
        let (diagrams, back) = (&encoding.diagrams, direction.reversed());
        // The pairs from which the alibi alone gets into the set, unseen.
        let leading_to = |set: &Bdd| self.alibi_closure(set, back, allowed);

        let mut kept = pairs.clone();
        loop {
            let before = kept.clone();
            let unanswered = diagrams.and_not(matched, &leading_to(&kept)?)?;
            kept =
                diagrams.and_not(&kept, &diagrams.any_step(&unanswered, transitions.hidden_steps(encoding)?, back)?)?;
            for Step { first: real, second: alibi } in self.seen()? {
                let alibi = alibi.as_deref().expect("both sides take a seen step");
                let answered = leading_to(&diagrams.image(&leading_to(&kept)?, alibi, back)?)?;
                kept = diagrams.and_not(&kept, &diagrams.image(&diagrams.and_not(matched, &answered)?, real, back)?)?;
            }
            if kept == before {
                return Ok(kept);
            }
        }
    }
}
