//! The proof that one of a few [changes](Change) of the real state is always an alibi.
//!
//! Beside the real state x there is one bit for each change c, which says that c is *alive*: some run with the
//! observation so far ends in c(x). At the start that holds where c(x) is initial. After a move from x to x', a change
//! d is alive if the same relation leads from c(x) to d(x') for a living c, or if the move is hidden and c(x) = d(x').
//! So the bits follow a part of the intruder's estimate, and no alibi has to be chosen before the future is known, as
//! it has in a simulation. The property holds if no run leads to a point where it needs an alibi and has none.
//!
//! The changes are learnt. For a run that defeats those so far, a true alibi is sought that differs little from it, and
//! the differences between the two are added. A poor choice only makes the proof fail.

use std::collections::BTreeSet;

use rustc_hash::{FxHashMap, FxHashSet};

use super::change::{Change, ChangedMove};
use super::problem::{Problem, Question};
use crate::base::budget::Limit;
use crate::diagram::{Bdd, Direction, Level, Pathfinder, Point, Relation, Schedule, Step};
use crate::encoding::{Bit, Slot};
use crate::model::State;

/// With more, the diagrams over their bits would be too large.
const MOST_CHANGES: usize = 24;

/// The number of moves that are tracked at first, of those that write the same bits.
const FIRST_OF_A_KIND: usize = 8;

pub struct SmallChanges<'p> {
    problem: &'p Problem<'p>,
    moves: Vec<Move>,
    /// Changes are learnt from these first moves, since a few of `guess[Byte]` teach as much as all 256.
    moves_in_play: usize,
    changes: Vec<Change>,
    /// For the present changes: each move with its effect on their bits, as far as earlier turns have got.
    tracked: Vec<Relation>,
    system: Option<TrackedSystem>,
}

/// A relation of the model. All its pairs show the same.
struct Move {
    relation: Relation,
    is_hidden: bool,
}

/// The real state and the bits of the changes, as one system.
struct TrackedSystem {
    initial: Bdd,
    without_alibi: Bdd,
    /// The tracked moves, merged where they write the same bits. One more may follow, which ends unacceptable changes.
    steps: Vec<Step>,
    /// For each merged step, the positions of its moves.
    members: Vec<Vec<usize>>,
    schedule: Schedule,
}

/// The states of a run, and the positions of the moves between them.
struct Run {
    states: Vec<State>,
    moves: Vec<usize>,
}

impl<'p> SmallChanges<'p> {
    /// One alibi is all that it finds. Noninterference and a strong property of `value of` need one for each value.
    pub fn applies(problem: &Problem) -> bool {
        match problem.question {
            Question::Initial | Question::Weak(_) => problem.secrecy.among == 2,
            Question::Strong(_) => problem.secrecy.is_ordinary(),
            Question::Noninterference => false,
        }
    }

    pub fn new(problem: &'p Problem<'p>) -> Self {
        Self { problem, moves: Vec::new(), moves_in_play: 0, changes: Vec::new(), tracked: Vec::new(), system: None }
    }

    pub fn count(&self) -> usize {
        self.changes.len()
    }

    /// Goes on from where the last call failed.
    pub fn proves(&mut self) -> Result<bool, Limit> {
        if self.moves.is_empty() {
            self.list_moves()?;
        }
        loop {
            let Some(run) = self.run_without_alibi()? else {
                if self.moves_in_play == self.moves.len() {
                    return Ok(true);
                }
                (self.moves_in_play, self.system) = (self.moves.len(), None);
                continue;
            };
            let Some(alibi) = self.alibi_for(&run)? else { return Ok(false) };
            let known = self.changes.len();
            for difference in [Change::exchanging, Change::flipping] {
                for (real, alibi) in run.states.iter().zip(&alibi) {
                    let change = difference(&self.problem.encoding, real, alibi);
                    if !self.changes.contains(&change) && self.changes.len() <= MOST_CHANGES {
                        self.changes.push(change);
                    }
                }
                if self.changes.len() > known {
                    break;
                }
            }
            if self.changes.len() == known || self.changes.len() > MOST_CHANGES {
                return Ok(false);
            }
            (self.tracked, self.system) = (Vec::new(), None);
        }
    }

    fn list_moves(&mut self) -> Result<(), Limit> {
        let Problem { encoding, transitions, .. } = self.problem;
        let (hidden, mut seen_so_far) = (transitions.hidden(encoding)?.len(), FxHashMap::<Bdd, usize>::default());
        let (mut first, mut later) = (Vec::new(), Vec::new());
        for (position, relation) in transitions.all(encoding)?.into_iter().enumerate() {
            let alike = seen_so_far.entry(relation.written.clone()).or_default();
            *alike += 1;
            let own = Move { relation, is_hidden: position < hidden };
            if *alike <= FIRST_OF_A_KIND { first.push(own) } else { later.push(own) }
        }
        self.moves_in_play = first.len();
        self.moves = first.into_iter().chain(later).collect();
        Ok(())
    }

    /// The bits of the changes lie below those of the state.
    fn alive(&self, change: usize, slot: Slot) -> Level {
        Bit::new(self.problem.encoding.layout.bit_count() + change).level(slot)
    }

    fn is_alive(&self, change: usize) -> Result<Bdd, Limit> {
        self.problem.diagrams().literal(self.alive(change, Slot::Real), true)
    }

    /// Where the bit of each change, in the slot, is as the function says.
    fn with_alive(
        &self,
        within: &Bdd,
        slot: Slot,
        is_alive: impl Fn(usize) -> Result<Bdd, Limit>,
    ) -> Result<Bdd, Limit> {
        let diagrams = self.problem.diagrams();
        (0..self.changes.len()).rev().try_fold(within.clone(), |set, change| {
            let agrees = diagrams.same(&is_alive(change)?, &diagrams.literal(self.alive(change, slot), true)?)?;
            diagrams.and(&set, &agrees)
        })
    }

    /// The relation, which also updates the bit of each change.
    fn updating(&self, relation: &Relation, is_alive: impl Fn(usize) -> Result<Bdd, Limit>) -> Result<Relation, Limit> {
        let diagrams = self.problem.diagrams();
        let bits = (0..self.changes.len()).map(|change| (self.alive(change, Slot::Real), true));
        let written = diagrams.and(&relation.written, &diagrams.cube(bits.collect())?)?;
        Ok(Relation { pairs: self.with_alive(&relation.pairs, Slot::RealNext, is_alive)?, written })
    }

    /// Whether the diagram depends on no level of the cube.
    fn ignores(&self, diagram: &Bdd, cube: &Bdd) -> Result<bool, Limit> {
        Ok(self.problem.diagrams().exists(diagram, cube)? == *diagram)
    }

    fn track(&self, Move { relation, is_hidden }: &Move) -> Result<Relation, Limit> {
        let (encoding, diagrams) = (&self.problem.encoding, self.problem.diagrams());
        let changed = self.changes.iter().flat_map(Change::bits).map(|bit| (bit.level(Slot::Real), true));
        let changed = diagrams.cube(BTreeSet::from_iter(changed).into_iter().collect())?;
        if self.ignores(&relation.written, &changed)? && self.ignores(&relation.pairs, &changed)? {
            return Ok(relation.clone());
        }
        let written = &encoding.bits_of(&relation.written)?;
        self.updating(relation, |after| {
            let mut ways = Vec::new();
            for (index, before) in self.changes.iter().enumerate() {
                let changed = ChangedMove { before, after: &self.changes[after], written };
                let mut answers = changed.follows(diagrams, &relation.pairs)?;
                if *is_hidden {
                    answers = diagrams.or(&answers, &changed.stays(diagrams)?)?;
                }
                if !answers.is_false() {
                    ways.push(diagrams.and(&diagrams.and(&answers, &relation.pairs)?, &self.is_alive(index)?)?);
                }
            }
            diagrams.any(ways)
        })
    }

    /// The real states whose changed state keeps the intruder in doubt.
    fn is_acceptable(&self, change: usize) -> Result<Bdd, Limit> {
        let (diagrams, secrecy, change) = (self.problem.diagrams(), &self.problem.secrecy, &self.changes[change]);
        let mut reveals = vec![change.undone(diagrams, &secrecy.holds)?];
        if !self.problem.is_strong() {
            reveals.push(secrecy.holds.clone());
            for digit in &secrecy.digits {
                reveals.push(diagrams.same(digit, &change.undone(diagrams, digit)?)?);
            }
        }
        diagrams.not(&diagrams.all(reveals)?)
    }

    /// The states whose changed state is initial, among those that meet the deferred conditions.
    fn starts(&self, change: usize) -> Result<Bdd, Limit> {
        let (diagrams, start) = (self.problem.diagrams(), &self.problem.start);
        let mut parts = vec![self.changes[change].undone(diagrams, &start.states)?];
        let given: FxHashSet<&Bdd> = start.deferred.iter().collect();
        for condition in &start.deferred {
            parts.extend(Some(self.changes[change].undone(diagrams, condition)?).filter(|it| !given.contains(it)));
        }
        if self.problem.question == Question::Initial {
            parts.push(self.is_acceptable(change)?);
        }
        diagrams.and(&diagrams.all(parts)?, &start.states)
    }

    fn system(&self) -> Result<TrackedSystem, Limit> {
        let (problem, diagrams) = (self.problem, self.problem.diagrams());
        let (mut steps, members): (Vec<Step>, _) = diagrams
            .merge(&self.tracked)?
            .into_iter()
            .map(|(relation, members)| (Step::single(relation), members))
            .unzip();
        let is_alibi = |change| diagrams.and(&self.is_alive(change)?, &self.is_acceptable(change)?);
        let has_none = |each: &dyn Fn(usize) -> Result<Bdd, Limit>| {
            diagrams.not(&diagrams.any((0..self.changes.len()).map(each).collect::<Result<_, _>>()?)?)
        };
        let mut initial = self.with_alive(&problem.start.states, Slot::Real, |change| self.starts(change))?;
        let without_alibi = match problem.question {
            Question::Weak(0) => diagrams.and(&problem.secrecy.holds, &has_none(&is_alibi)?)?,
            Question::Initial => {
                initial = diagrams.and(&initial, &problem.secrecy.holds)?;
                has_none(&|change| self.is_alive(change))?
            }
            // One alibi must serve the whole run. The step that ends the others can be taken anywhere, so
            // among the paths is the one that takes it everywhere.
            _ => {
                let stay = Relation { pairs: diagrams.constant(true), written: diagrams.constant(true) };
                steps.push(Step::single(self.updating(&stay, is_alibi)?));
                has_none(&|change| self.is_alive(change))?
            }
        };
        Ok(TrackedSystem { initial, without_alibi, schedule: diagrams.schedule(steps.clone())?, steps, members })
    }

    /// Works backwards from the points without an alibi, so that it needs no reachable set.
    fn run_without_alibi(&mut self) -> Result<Option<Run>, Limit> {
        while let Some(next) = self.moves[..self.moves_in_play].get(self.tracked.len()) {
            self.tracked.push(self.track(next)?);
        }
        let system = match &self.system {
            Some(system) => system,
            None => self.system.insert(self.system()?),
        };
        let (Problem { encoding, start, .. }, diagrams) = (self.problem, self.problem.diagrams());
        let doomed =
            diagrams.closure(&system.without_alibi, &system.schedule, Direction::Backward, &diagrams.constant(true))?;
        let from = start.some_in(diagrams, &diagrams.and(&system.initial, &doomed)?, |_| false)?;
        if from.is_false() {
            // A move that writes nothing on which these points depend cannot lead to them from elsewhere.
            while let Some(next) = self.moves.get(self.tracked.len()) {
                self.tracked.push(self.track(next)?);
            }
            let mut is_harmless = true;
            for relation in &self.tracked[self.moves_in_play..] {
                is_harmless = is_harmless && self.ignores(&doomed, &relation.written)?;
            }
            if is_harmless {
                self.moves_in_play = self.moves.len();
            }
            return Ok(None);
        }
        let path = Pathfinder::new(diagrams, &system.steps, &doomed)?.path(&from, &system.without_alibi)?;
        let state = |point: &Point| encoding.state(|bit| point.get(bit.level(Slot::Real)));
        let (mut run, mut source) = (Run { states: vec![state(&path.start)], moves: Vec::new() }, &path.start);
        for (step, target) in &path.steps {
            let value = |level: Level| {
                let old = Bit::at(level).level(Slot::Real);
                Some(if level == old { source.get(old) } else { target.get(old) })
            };
            for &position in system.members.get(*step).into_iter().flatten() {
                if diagrams.assign(&self.tracked[position].pairs, value)?.is_true() {
                    run.moves.push(position);
                    run.states.push(state(target));
                    break;
                }
            }
            source = target;
        }
        Ok(Some(run))
    }

    /// Where an alibi may be while the real run is in the state with this position.
    fn allowed(&self, run: &Run, position: usize) -> Result<Bdd, Limit> {
        let Problem { encoding, secrecy, question, .. } = self.problem;
        let (diagrams, real) = (&encoding.diagrams, &run.states[position]);
        let holds = |set| Ok(diagrams.assign(set, |level| Some(encoding.is_set(real, Bit::at(level))))?.is_true());
        let matters = match question {
            Question::Weak(0) => position == run.moves.len(),
            Question::Initial => position == 0,
            Question::Weak(_) => holds(&secrecy.holds)?,
            _ => true,
        };
        let mut reveals = vec![secrecy.holds.clone(), diagrams.constant(matters)];
        for digit in secrecy.digits.iter().filter(|_| matters) {
            reveals.push(diagrams.same(digit, &diagrams.constant(holds(digit)?))?);
        }
        diagrams.not(&diagrams.all(reveals)?)
    }

    /// The states of an alibi that answers the run move by move, and differs little from it.
    fn alibi_for(&self, run: &Run) -> Result<Option<Vec<State>>, Limit> {
        let (Problem { encoding, start, .. }, diagrams) = (self.problem, self.problem.diagrams());
        let answer = |set: &Bdd, position: usize, direction| {
            let Move { relation, is_hidden, .. } = &self.moves[run.moves[position]];
            let image = diagrams.image(set, std::slice::from_ref(relation), direction)?;
            if *is_hidden { diagrams.or(&image, set) } else { Ok(image) }
        };
        let mut sets = vec![diagrams.and(&start.states, &self.allowed(run, 0)?)?];
        for position in 0..run.moves.len() {
            let image = answer(&sets[position], position, Direction::Forward)?;
            sets.push(diagrams.and(&image, &self.allowed(run, position + 1)?)?);
        }
        let Some(last) = start.pick(encoding, &sets[run.moves.len()], run.states.last())? else { return Ok(None) };
        let mut alibi = vec![last];
        for position in (0..run.moves.len()).rev() {
            let sources = answer(&encoding.singleton(&alibi[alibi.len() - 1])?, position, Direction::Backward)?;
            alibi.push(encoding.pick(&diagrams.and(&sources, &sets[position])?, Some(&run.states[position]))?);
        }
        alibi.reverse();
        Ok(Some(alibi))
    }
}
