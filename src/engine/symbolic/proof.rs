//! Proofs of opacity by simulation.
//!
//! A revealing observation has a run that visits a secret, and all of that run lies among the
//! *relevant* states: those on some run through a secret. So only relevant moves need an answer.
//!
//! A simulation is a set of pairs (x, y) in which every relevant move of x, forwards or backwards,
//! is answered by moves of y that show the same and end in a pair of the set again. By induction a
//! whole run of x has a partner run of y with its observation, segment for segment. Each
//! [`Rule`] says what more it needs for that partner to be an alibi.
//!
//! The pairs that a simulation is sought among are a guess, and a poor guess only makes the proof fail.

use std::cell::OnceCell;
use std::fmt;

use super::pairs::{Matching, Pairs};
use super::problem::{Problem, Question};
use super::window::Window;
use crate::base::budget::Limit;
use crate::diagram::{Bdd, Direction};
use crate::encoding::{Slot, get_or_build};
use crate::engine::answer::Technique;
use crate::engine::proof::Proof;
use crate::model::Component;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Rule {
    /// One partner is an alibi for the whole run.
    ///
    /// Forwards, each relevant initial x has an initial y. Backwards, each relevant x has some y,
    /// and an initial x has only initial ones. Either way every relevant run gets a partner that
    /// is a whole run. For a weak property no pair is secret on both sides with one value. So where
    /// the real run has a value, its partner is in the same segment without that value. For a
    /// strong property the pairs carry a tag, and y and all that it passes through are not secret
    /// for it. So the partner avoids that value in every window. This keeps two candidates, and no more.
    WholeRun(Direction),
    /// Each secret state has alibis of its own. This is for weak properties and `initial-state`.
    ///
    /// A *twin* of x is a y that simulates it backwards to the start, and forwards. If x is in a
    /// segment of a run with some observation, the first simulation gives a run to y that shows the
    /// part before, and the second one from y that shows the rest. So y is in that segment too. If
    /// each reachable secret x has a twin that is not secret, or twins with K − 1 other values, no
    /// segment is revealing. `current-state` needs no run from y, and `initial-state` takes an
    /// initial y in place of a run to it. Noninterference needs such a twin for each value, with the `except`
    /// part of x.
    Twins,
}

pub struct Attempt<'p> {
    pub rule: Rule,
    pub matching: Matching,
    /// What the intruder knew after some long observation. The alibi is taken to agree with the real
    /// state on all that was certain there.
    sample: Option<Window>,
    /// What earlier turns have finished.
    pairs_of_sample: OnceCell<Pairs<'p>>,
    candidates: OnceCell<Bdd>,
    forward: OnceCell<Bdd>,
    backward: OnceCell<Bdd>,
}

impl Attempt<'_> {
    fn new(rule: Rule, matching: Matching, sample: Option<Window>) -> Self {
        let [candidates, forward, backward] = Default::default();
        Self { rule, matching, sample, pairs_of_sample: OnceCell::new(), candidates, forward, backward }
    }

    /// The rules that apply, likeliest first.
    fn rules(problem: &Problem) -> &'static [Rule] {
        match problem.question {
            Question::Strong(_) => &[Rule::WholeRun(Direction::Forward), Rule::WholeRun(Direction::Backward)],
            Question::Weak(_) if problem.secrecy.among == 2 => &[Rule::WholeRun(Direction::Forward), Rule::Twins],
            Question::Weak(_) | Question::Initial | Question::Noninterference => &[Rule::Twins],
        }
    }

    pub fn all(problem: &Problem) -> Vec<Self> {
        let with = |matching| Self::rules(problem).iter().map(move |&rule| Self::new(rule, matching, None));
        let mut attempts: Vec<Self> = with(Matching::Lockstep).collect();
        // Without hidden moves the other ways are lockstep too.
        if problem.transitions.has_hidden_events() {
            let by_cells = with(Matching::Cells).take(usize::from(!problem.is_strong()));
            attempts.extend(by_cells.chain(with(Matching::Free)));
        }
        attempts
    }

    pub fn from_sample(problem: &Problem, sample: Window) -> Self {
        Self::new(Self::rules(problem)[0], Matching::Lockstep, Some(sample))
    }

    pub fn names(&self) -> (Proof, Technique) {
        match self.rule {
            Rule::WholeRun(Direction::Forward) => (Proof::ForwardSimulation, Technique::ForwardSimulation),
            Rule::WholeRun(Direction::Backward) => (Proof::BackwardSimulation, Technique::BackwardSimulation),
            Rule::Twins => (Proof::Twins, Technique::Twins),
        }
    }
}

impl fmt::Display for Attempt<'_> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let way = match self.matching {
            Matching::Lockstep if self.sample.is_some() => "in lockstep from a sample",
            Matching::Lockstep => "in lockstep",
            Matching::Cells => "cell by cell",
            Matching::Free => "with free answers",
        };
        write!(f, "{} {way}", self.names().0)
    }
}

pub struct Prover<'p> {
    problem: &'p Problem<'p>,
    pairs: Pairs<'p>,
    reachable: OnceCell<Bdd>,
    relevant: OnceCell<Bdd>,
}

impl<'p> Prover<'p> {
    pub fn new(problem: &'p Problem<'p>) -> Self {
        Self { problem, pairs: Pairs::new(problem), reachable: OnceCell::new(), relevant: OnceCell::new() }
    }

    pub fn proves(&self, attempt: &Attempt<'p>) -> Result<bool, Limit> {
        // Along a line of cells the reachable states cost far more than the simulation, which does without them.
        let everywhere = self.problem.diagrams().constant(true);
        let relevant = if attempt.matching == Matching::Cells { &everywhere } else { self.relevant()? };
        if relevant.is_false() {
            return Ok(true);
        }
        let pairs = match &attempt.sample {
            Some(sample) => get_or_build(&attempt.pairs_of_sample, || Pairs::agreeing(self.problem, sample))?,
            None => &self.pairs,
        };
        Trial { problem: self.problem, prover: self, attempt, pairs, relevant }.holds()
    }

    fn closure(&self, set: &Bdd, direction: Direction, within: &Bdd) -> Result<Bdd, Limit> {
        let Problem { encoding, transitions, .. } = self.problem;
        encoding.diagrams.closure(set, transitions.all_steps(encoding)?, direction, within)
    }

    fn onwards(&self, set: &Bdd) -> Result<Bdd, Limit> {
        self.closure(set, Direction::Forward, &self.problem.diagrams().constant(true))
    }

    fn reachable(&self) -> Result<&Bdd, Limit> {
        get_or_build(&self.reachable, || self.onwards(self.problem.initial()?))
    }

    /// The states of the runs that an alibi is needed for. For a strong property they are tagged with the value that they visit.
    pub fn relevant(&self) -> Result<&Bdd, Limit> {
        let Problem { encoding, secrecy, question, .. } = self.problem;
        let (diagrams, initial) = (&encoding.diagrams, self.problem.initial()?);
        get_or_build(&self.relevant, || {
            let secret = match question {
                Question::Initial | Question::Noninterference => {
                    return self.onwards(&diagrams.and(initial, &secrecy.holds)?);
                }
                Question::Weak(_) => &secrecy.holds,
                Question::Strong(_) => secrecy.secret_for_tag(encoding)?,
            };
            let secret = diagrams.and(secret, self.reachable()?)?;
            let before = self.closure(&secret, Direction::Backward, self.reachable()?)?;
            if *question == Question::Weak(0) { Ok(before) } else { diagrams.or(&before, &self.onwards(&secret)?) }
        })
    }
}

/// One attempt, under way.
struct Trial<'a, 'p> {
    problem: &'p Problem<'p>,
    prover: &'a Prover<'p>,
    attempt: &'a Attempt<'p>,
    pairs: &'a Pairs<'p>,
    relevant: &'a Bdd,
}

impl Trial<'_, '_> {
    fn holds(&self) -> Result<bool, Limit> {
        let diagrams = self.problem.diagrams();
        let lacking = match self.attempt.rule {
            Rule::WholeRun(Direction::Forward) => {
                let at_the_start = diagrams.and(self.simulation(Direction::Forward)?, &self.starts()?)?;
                self.lacking(&diagrams.and(self.relevant, self.problem.initial()?)?, &at_the_start)?
            }
            Rule::WholeRun(Direction::Backward) => {
                self.lacking(self.relevant, self.simulation(Direction::Backward)?)?
            }
            Rule::Twins if self.problem.question == Question::Noninterference => self.tags_without_twins()?,
            Rule::Twins => self.short_of_twins()?,
        };
        Ok(lacking.is_false())
    }

    /// The states that are in none of the pairs.
    fn lacking(&self, states: &Bdd, pairs: &Bdd) -> Result<Bdd, Limit> {
        self.problem.diagrams().and_not(states, &self.problem.without(pairs, Slot::Alibi)?)
    }

    /// The initial states, each with the tags whose value none of its twins has.
    fn tags_without_twins(&self) -> Result<Bdd, Limit> {
        let diagrams = self.problem.diagrams();
        let twins = diagrams.and(self.simulation(Direction::Forward)?, &self.initial_pairs()?)?;
        self.lacking(&self.problem.tagged_starts()?, &diagrams.and(&twins, &self.pairs.has_value_of(Slot::Tag)?)?)
    }

    fn initial_pairs(&self) -> Result<Bdd, Limit> {
        let (problem, diagrams) = (self.problem, self.problem.diagrams());
        let is_about_values = problem.question == Question::Noninterference;
        let starts = if is_about_values { &problem.valued_starts()? } else { problem.initial()? };
        let agree = self.pairs.agree_on(&problem.secrecy.released, Slot::Real)?;
        diagrams.and(&diagrams.and(starts, &agree)?, &self.pairs.of_alibi(starts)?)
    }

    /// The secret states that have too few twins.
    fn short_of_twins(&self) -> Result<Bdd, Limit> {
        let Problem { encoding, secrecy, question, .. } = self.problem;
        let (diagrams, initial) = (&encoding.diagrams, self.problem.initial()?);
        let (states, mut twins) = match question {
            Question::Initial => (initial, self.pairs.of_alibi(initial)?),
            _ => (self.relevant, self.simulation(Direction::Backward)?.clone()),
        };
        if *question != Question::Weak(0) {
            twins = diagrams.and(&twins, self.simulation(Direction::Forward)?)?;
        }
        let public_twins = diagrams.and_not(&twins, &self.pairs.of_alibi(&secrecy.holds)?)?;
        let needy = self.lacking(&diagrams.and(states, &secrecy.holds)?, &public_twins)?;
        // All twins of these have a value. Each round drops those with the first value that is left.
        let mut others = diagrams.and_not(&diagrams.and(&twins, &needy)?, &self.pairs.has_value_of(Slot::Real)?)?;
        for _ in 2..secrecy.among {
            if others.is_false() {
                break;
            }
            others =
                diagrams.and(&others, &diagrams.image(&others, &[self.pairs.later_values()?], Direction::Forward)?)?;
        }
        self.lacking(&needy, &others)
    }

    /// Where the alibi may be at all.
    fn allowed(&self) -> Result<Bdd, Limit> {
        let Problem { encoding, secrecy, question, .. } = self.problem;
        let diagrams = &encoding.diagrams;
        let Question::Strong(_) = question else { return Ok(diagrams.constant(true)) };
        let has_tags_value = self.pairs.has_value_of(Slot::Tag)?;
        diagrams.not(&diagrams.and(&self.pairs.of_alibi(&secrecy.holds)?, &has_tags_value)?)
    }

    /// Where the alibi may be while the real run is in its initial state.
    fn starts(&self) -> Result<Bdd, Limit> {
        let initial = self.problem.diagrams().and(&self.pairs.of_alibi(self.problem.initial()?)?, &self.allowed()?)?;
        match self.attempt.matching {
            Matching::Lockstep | Matching::Cells => Ok(initial),
            Matching::Free => self.pairs.alibi_closure(&initial, Direction::Forward, &self.allowed()?),
        }
    }

    /// The pairs that the rule lets a simulation have.
    fn acceptable(&self) -> Result<Bdd, Limit> {
        let Problem { encoding, secrecy, question, .. } = self.problem;
        if !matches!((self.attempt.rule, question), (Rule::WholeRun(_), Question::Weak(_))) {
            return self.allowed();
        }
        let same_value = self.pairs.has_value_of(Slot::Real)?;
        let both_secret = vec![secrecy.holds.clone(), self.pairs.of_alibi(&secrecy.holds)?, same_value];
        encoding.diagrams.not(&encoding.diagrams.all(both_secret)?)
    }

    /// The acceptable pairs that can occur, among which the simulations are sought.
    fn candidates(&self) -> Result<&Bdd, Limit> {
        let diagrams = self.problem.diagrams();
        get_or_build(&self.attempt.candidates, || {
            let acceptable = self.acceptable()?;
            if self.attempt.matching == Matching::Cells {
                // An alibi is meant to avoid what `happened` records, and other pairs would take long to refute.
                let Problem { encoding, .. } = self.problem;
                let flags = encoding.model.variable_ids().skip(encoding.model.declared_variables().len());
                let clear = flags.flat_map(|flag| encoding.field(Component::Variable(flag)).literals(0, Slot::Alibi));
                return diagrams.and(&acceptable, &diagrams.cube(clear.collect())?);
            }
            let mut within = if self.attempt.matching == Matching::Free { self.allowed()? } else { acceptable.clone() };
            within = diagrams.and(&within, &self.pairs.agreement)?;
            let initial = self.initial_pairs()?;
            let reachable =
                self.pairs.reachable(self.attempt.matching, &initial, &diagrams.and(&within, self.relevant)?)?;
            let candidates = diagrams.and(&reachable, &acceptable)?;
            if self.attempt.matching == Matching::Free {
                return Ok(candidates);
            }
            diagrams.and_not(&candidates, &self.pairs.told_apart_at_rest()?)
        })
    }

    fn simulation(&self, direction: Direction) -> Result<&Bdd, Limit> {
        let (problem, diagrams) = (self.problem, self.problem.diagrams());
        get_or_build(
            if direction == Direction::Forward { &self.attempt.forward } else { &self.attempt.backward },
            || {
                let mut pairs = self.candidates()?.clone();
                if direction == Direction::Backward {
                    pairs = diagrams.and_not(&pairs, &diagrams.and_not(problem.initial()?, &self.starts()?)?)?;
                }
                match self.attempt.matching {
                    Matching::Free => {
                        let allowed =
                            diagrams.and(&self.allowed()?, &self.pairs.of_alibi(self.prover.reachable()?)?)?;
                        self.pairs.free_simulation(&pairs, direction, self.relevant, &allowed)
                    }
                    matching => diagrams.simulation(&pairs, self.pairs.steps(matching)?, direction, self.relevant),
                }
            },
        )
    }
}
