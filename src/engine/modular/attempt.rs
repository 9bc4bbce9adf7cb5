//! One question, put to each alternative of the secret: first one by one, then to all that are left.
//!
//! One by one is linear where each alternative is ruled out by a few neighbours, as in a line of
//! stations. All together is linear where each needs the whole model, as in a ring with one token.

use super::effort::{Effort, Halt, MODEST_CAP};
use super::network::Network;
use super::reach::Reducer;
use super::refinement::{Finding, Question, Refinement, Scope};
use crate::cluster::ClusterId;
use crate::model::Signal;

/// What the answer to a question says about the property.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Use {
    /// Every leak reaches a goal.
    Proof,
    /// What reaches a goal is a leak, if its delay is within the bound.
    Leak,
    Both,
}

pub struct Attempt {
    /// A place in the list of networks.
    pub network: usize,
    question: Question,
    usage: Use,
    /// The alternatives that a larger cap might settle.
    open: Vec<usize>,
}

pub enum Outcome {
    Opaque,
    Leak(Vec<Signal>),
    /// With the clusters that were last found too large, if any were.
    Undecided(Vec<ClusterId>),
}

/// A kind of search is given up when it has failed this many more times than it has succeeded.
const PATIENCE: isize = 8;

/// What the searches of one run share.
pub struct Context<'a, 'm> {
    pub network: &'a mut Network<'m>,
    pub reducer: &'a mut Reducer,
    pub effort: &'a mut Effort,
    pub too_large: Vec<ClusterId>,
}

enum Progress {
    Leak(Vec<Signal>),
    Cleared,
    /// This alternative reaches its goal, and that tells nothing.
    Inconclusive(usize),
    OutOfScope,
    TooLarge,
}

impl Attempt {
    pub fn new(index: usize, network: &Network, question: Question, usage: Use) -> Self {
        Self { network: index, question, usage, open: (0..network.is_cleared.len()).collect() }
    }

    /// Whether a larger cap could make a difference.
    pub fn is_open(&self) -> bool {
        !self.open.is_empty()
    }

    pub fn run(&mut self, mut context: Context) -> Result<Outcome, Halt> {
        if self.usage == Use::Leak && context.effort.cap > MODEST_CAP {
            self.open.clear();
        }
        self.open.retain(|&alternative| !context.network.is_cleared[alternative]);
        if let Some(observation) = self.search(&mut context)? {
            return Ok(Outcome::Leak(observation));
        }
        let is_opaque = context.network.is_cleared.iter().all(|&is_cleared| is_cleared);
        Ok(if is_opaque { Outcome::Opaque } else { Outcome::Undecided(context.too_large) })
    }

    /// Three passes, each over the alternatives that the one before has left: each alone among its
    /// neighbours, all together in the whole model, and each alone in the whole model. Those that
    /// outgrow the cap go back into `self.open`. An inconclusive one is dropped without being cleared,
    /// since a larger cap would find the same word.
    fn search(&mut self, context: &mut Context) -> Result<Option<Vec<Signal>>, Halt> {
        let mut left = std::mem::take(&mut self.open);
        if left.len() > 1 {
            let (mut credit, mut far) = (PATIENCE, Vec::new());
            for alternative in left {
                let progress =
                    self.ask(&[alternative], if credit > 0 { Scope::Nearby } else { Scope::Alone }, context)?;
                credit += if let Progress::Cleared = progress { 1 } else { -1 };
                match progress {
                    Progress::Leak(observation) => return Ok(Some(observation)),
                    Progress::Cleared | Progress::Inconclusive(_) => {}
                    Progress::OutOfScope => far.push(alternative),
                    Progress::TooLarge => self.open.push(alternative),
                }
            }
            left = far;
        }
        if left.len() > 1 {
            match self.ask(&left, Scope::Whole, context)? {
                Progress::Leak(observation) => return Ok(Some(observation)),
                Progress::Cleared => left.clear(),
                Progress::Inconclusive(alternative) => left.retain(|&other| other != alternative),
                Progress::OutOfScope | Progress::TooLarge => {}
            }
        }
        // With only one goal, whatever cannot reach it is cut away, so this can succeed where the last did not.
        let mut credit = PATIENCE;
        for alternative in left {
            let progress =
                if credit > 0 { self.ask(&[alternative], Scope::Whole, context)? } else { Progress::OutOfScope };
            credit += if let Progress::Cleared = progress { 1 } else { -1 };
            match progress {
                Progress::Leak(observation) => return Ok(Some(observation)),
                Progress::Cleared | Progress::Inconclusive(_) => {}
                Progress::OutOfScope | Progress::TooLarge => self.open.push(alternative),
            }
        }
        Ok(None)
    }

    fn ask(&self, alternatives: &[usize], scope: Scope, context: &mut Context) -> Result<Progress, Halt> {
        let refinement = Refinement::new(context.network, self.question, alternatives);
        Ok(match refinement.run(scope, context.reducer, context.effort)? {
            Finding::Unreachable => {
                for &alternative in alternatives {
                    context.network.is_cleared[alternative] |= self.usage != Use::Leak;
                }
                Progress::Cleared
            }
            Finding::Reached(candidate)
                if self.usage != Use::Proof && candidate.delay as u64 <= self.question.bound =>
            {
                Progress::Leak(candidate.observation)
            }
            Finding::Reached(candidate) => Progress::Inconclusive(candidate.alternative),
            Finding::OutOfScope => Progress::OutOfScope,
            Finding::TooLarge(clusters) => {
                context.too_large = clusters;
                Progress::TooLarge
            }
        })
    }
}
