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

use super::pairs::{Matching, Pairs};
use super::problem::{Problem, Question};
use super::window::Window;
use crate::budget::Limit;
use crate::diagram::{Bdd, Direction};
use crate::encoding::{Slot, get_or_build};
use crate::engine::answer::Technique;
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
    /// initial y in place of a run to it.
    Twins,
}

pub struct Attempt {
    pub rule: Rule,
    pub matching: Matching,
    /// What the intruder knew after some long observation. The alibi is taken to agree with the real
    /// state on all that was certain there.
    sample: Option<Window>,
    /// What earlier turns have finished.
    pairs: OnceCell<Bdd>,
    forward: OnceCell<Bdd>,
    backward: OnceCell<Bdd>,
}

impl Attempt {
    fn new(rule: Rule, matching: Matching, sample: Option<Window>) -> Self {
        let [pairs, forward, backward] = Default::default();
        Self { rule, matching, sample, pairs, forward, backward }
    }

    /// The rules that apply, likeliest first.
    fn rules(problem: &Problem) -> &'static [Rule] {
        match problem.question {
            Question::Strong(_) => &[Rule::WholeRun(Direction::Forward), Rule::WholeRun(Direction::Backward)],
            Question::Weak(_) if problem.secrecy.among == 2 => &[Rule::WholeRun(Direction::Forward), Rule::Twins],
            Question::Weak(_) | Question::Initial => &[Rule::Twins],
        }
    }

    pub fn all(problem: &Problem) -> Vec<Self> {
        let with = |matching| Self::rules(problem).iter().map(move |&rule| Self::new(rule, matching, None));
        with(Matching::Lockstep).chain(with(Matching::Free)).collect()
    }

    pub fn from_sample(problem: &Problem, sample: Window) -> Self {
        Self::new(Self::rules(problem)[0], Matching::Lockstep, Some(sample))
    }

    pub fn technique(&self) -> Technique {
        match self.rule {
            Rule::WholeRun(Direction::Forward) => Technique::ForwardSimulation,
            Rule::WholeRun(Direction::Backward) => Technique::BackwardSimulation,
            Rule::Twins => Technique::Twins,
        }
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

    pub fn proves(&self, attempt: &Attempt) -> Result<bool, Limit> {
        let (problem, relevant) = (self.problem, self.relevant()?);
        if relevant.is_false() {
            return Ok(true);
        }
        let (needy, alibis) = match attempt.rule {
            Rule::WholeRun(Direction::Forward) => {
                let simulation = self.simulation(attempt, Direction::Forward)?;
                let needy = problem.diagrams().and(relevant, &problem.initial)?;
                (needy, problem.diagrams().and(simulation, &self.starts(attempt.matching)?)?)
            }
            Rule::WholeRun(Direction::Backward) => {
                (relevant.clone(), self.simulation(attempt, Direction::Backward)?.clone())
            }
            Rule::Twins => return self.have_enough_twins(attempt),
        };
        Ok(self.lacking(&needy, &alibis)?.is_false())
    }

    /// The states that are in none of the pairs.
    fn lacking(&self, states: &Bdd, pairs: &Bdd) -> Result<Bdd, Limit> {
        self.problem.diagrams().and_not(states, &self.problem.without(pairs, Slot::Alibi)?)
    }

    fn have_enough_twins(&self, attempt: &Attempt) -> Result<bool, Limit> {
        let Problem { encoding, secrecy, initial, question, .. } = self.problem;
        let diagrams = &encoding.diagrams;
        let (states, mut twins) = match question {
            Question::Initial => (initial, self.pairs.of_alibi(initial)?),
            _ => (self.relevant()?, self.simulation(attempt, Direction::Backward)?.clone()),
        };
        if *question != Question::Weak(0) {
            twins = diagrams.and(&twins, self.simulation(attempt, Direction::Forward)?)?;
        }
        let public_twins = diagrams.and_not(&twins, &self.pairs.of_alibi(&secrecy.holds)?)?;
        let needy = self.lacking(&diagrams.and(states, &secrecy.holds)?, &public_twins)?;
        // All twins of these have a value. Each round drops those with the first value that is left.
        let mut others = diagrams
            .and_not(&diagrams.and(&twins, &needy)?, &secrecy.have_same_value(encoding, Slot::Real, Slot::Alibi)?)?;
        for _ in 2..secrecy.among {
            if others.is_false() {
                break;
            }
            others = diagrams
                .and(&others, &diagrams.image(&others, &[secrecy.later_values(encoding)?], Direction::Forward)?)?;
        }
        Ok(self.lacking(&needy, &others)?.is_false())
    }

    fn closure(&self, set: &Bdd, direction: Direction, within: &Bdd) -> Result<Bdd, Limit> {
        let Problem { encoding, transitions, .. } = self.problem;
        encoding.diagrams.closure(set, transitions.all_steps(encoding)?, direction, within)
    }

    fn onwards(&self, set: &Bdd) -> Result<Bdd, Limit> {
        self.closure(set, Direction::Forward, &self.problem.diagrams().constant(true))
    }

    fn reachable(&self) -> Result<&Bdd, Limit> {
        get_or_build(&self.reachable, || self.onwards(&self.problem.initial))
    }

    /// The states of the runs that an alibi is needed for. For a strong property they are tagged with the value that they visit.
    pub fn relevant(&self) -> Result<&Bdd, Limit> {
        let Problem { encoding, secrecy, initial, question, .. } = self.problem;
        let diagrams = &encoding.diagrams;
        get_or_build(&self.relevant, || {
            let secret = match question {
                Question::Initial => return self.onwards(&diagrams.and(initial, &secrecy.holds)?),
                Question::Weak(_) => &secrecy.holds,
                Question::Strong(_) => secrecy.secret_for_tag(encoding)?,
            };
            let secret = diagrams.and(secret, self.reachable()?)?;
            let before = self.closure(&secret, Direction::Backward, self.reachable()?)?;
            if *question == Question::Weak(0) { Ok(before) } else { diagrams.or(&before, &self.onwards(&secret)?) }
        })
    }

    /// Where the alibi may be at all.
    fn allowed(&self) -> Result<Bdd, Limit> {
        let Problem { encoding, secrecy, question, .. } = self.problem;
        let diagrams = &encoding.diagrams;
        let Question::Strong(_) = question else { return Ok(diagrams.constant(true)) };
        let has_tags_value = secrecy.have_same_value(encoding, Slot::Tag, Slot::Alibi)?;
        diagrams.not(&diagrams.and(&self.pairs.of_alibi(&secrecy.holds)?, &has_tags_value)?)
    }

    /// Where the alibi may be while the real run is in its initial state.
    fn starts(&self, matching: Matching) -> Result<Bdd, Limit> {
        let initial = self.problem.diagrams().and(&self.pairs.of_alibi(&self.problem.initial)?, &self.allowed()?)?;
        match matching {
            Matching::Lockstep => Ok(initial),
            Matching::Free => self.pairs.alibi_closure(&initial, Direction::Forward, &self.allowed()?),
        }
    }

    /// The pairs that the rule lets a simulation have.
    fn acceptable(&self, rule: Rule) -> Result<Bdd, Limit> {
        let Problem { encoding, secrecy, question, .. } = self.problem;
        if !matches!((rule, question), (Rule::WholeRun(_), Question::Weak(_))) {
            return self.allowed();
        }
        let same_value = secrecy.have_same_value(encoding, Slot::Real, Slot::Alibi)?;
        let both_secret = vec![secrecy.holds.clone(), self.pairs.of_alibi(&secrecy.holds)?, same_value];
        encoding.diagrams.not(&encoding.diagrams.all(both_secret)?)
    }

    /// The pairs that agree on whatever has only one value in the sample.
    fn agreeing(&self, Window { real, alibis }: &Window) -> Result<Bdd, Limit> {
        let (problem, encoding) = (self.problem, &self.problem.encoding);
        let states = problem.without(&encoding.diagrams.or(real, alibis)?, Slot::Tag)?;
        let components: Vec<Component> = encoding.model.components().collect();
        let codes = encoding.codes(&states, &components, 2)?;
        let certain = encoding.layout.fields.iter().zip(codes).filter(|(_, codes)| codes.lowest.len() == 1);
        encoding.agree(certain.map(|(field, _)| field), Slot::Real, Slot::Alibi)
    }

    /// The acceptable pairs that can occur, among which the simulations are sought.
    fn candidates<'a>(&self, attempt: &'a Attempt) -> Result<&'a Bdd, Limit> {
        let (problem, diagrams) = (self.problem, self.problem.diagrams());
        get_or_build(&attempt.pairs, || {
            let acceptable = self.acceptable(attempt.rule)?;
            let mut within = if attempt.matching == Matching::Lockstep { acceptable.clone() } else { self.allowed()? };
            if let Some(sample) = &attempt.sample {
                within = diagrams.and(&within, &self.agreeing(sample)?)?;
            }
            let initial = diagrams.and(&problem.initial, &self.pairs.of_alibi(&problem.initial)?)?;
            let reachable =
                self.pairs.reachable(attempt.matching, &initial, &diagrams.and(&within, self.relevant()?)?)?;
            diagrams.and(&reachable, &acceptable)
        })
    }

    fn simulation<'a>(&self, attempt: &'a Attempt, direction: Direction) -> Result<&'a Bdd, Limit> {
        let (problem, diagrams) = (self.problem, self.problem.diagrams());
        get_or_build(if direction == Direction::Forward { &attempt.forward } else { &attempt.backward }, || {
            let mut pairs = self.candidates(attempt)?.clone();
            if direction == Direction::Backward {
                pairs =
                    diagrams.and_not(&pairs, &diagrams.and_not(&problem.initial, &self.starts(attempt.matching)?)?)?;
            }
            match attempt.matching {
                Matching::Lockstep => self.pairs.lockstep_simulation(&pairs, direction, self.relevant()?),
                Matching::Free => {
                    let allowed = diagrams.and(&self.allowed()?, &self.pairs.of_alibi(self.reachable()?)?)?;
                    self.pairs.free_simulation(&pairs, direction, self.relevant()?, &allowed)
                }
            }
        })
    }
}
