//! The cheapest change of the intruder's view, learnt from leaks.
//!
//! Each view that is tried goes to the ordinary checker. If it leaks, the leak is widened into a
//! lesson that rules out many views at once, all finer than some view. If it blinds an observer, the
//! coarser views are ruled out. Invariant: only views are ruled out that fail a check, or that are
//! already listed. So a cheapest view that is left is best as soon as it passes.

mod choices;
mod lesson;
mod proposal;
mod trial;

use self::choices::Choices;
use self::lesson::Lesson;
use self::proposal::{Proposal, propose};
use self::trial::Trials;
use super::checker::Checker;
use super::looks::{Join, Looks};
use super::outcome::{Obstacle, Views};
use super::request::Request;
use crate::base::budget::{Budget, Limit};
use crate::model::Model;

pub enum Cheapest {
    /// The targets hold as they are.
    Unchanged,
    Found(Views),
    Impossible(Obstacle),
}

/// A limit is an error only if no view had passed by then.
pub fn cheapest(model: &Model, request: &Request, checker: &Checker) -> Result<Cheapest, Limit> {
    let mut search = ViewSearch {
        trials: Trials::new(model, request, checker),
        choices: Choices::new(model, request),
        lessons: Vec::new(),
        fatal: Vec::new(),
        least_cost: 0,
        best: Vec::new(),
    };
    let ended = search.run(request.wants_all, &checker.budget);
    let Some(cheapest) = search.trials.cheapest.take() else {
        ended?;
        if let Some((looks, kept)) = search.trials.blinding {
            let conflict = checker.conflict(model, &request.targets, kept);
            return Ok(Cheapest::Impossible(Obstacle::Blinding { conflict, looks }));
        }
        let looks = search.choices.coarsest();
        let leak = search.trials.leak(&looks)?.expect("a lesson rules out only views that leak");
        return Ok(Cheapest::Impossible(Obstacle::StillLeaks { looks, observation: leak.observation }));
    };
    if cheapest.cost() == 0 {
        return Ok(Cheapest::Unchanged);
    }
    let mut found = if search.best.is_empty() { vec![cheapest] } else { search.best };
    found.sort();
    Ok(Cheapest::Found(Views { found, least_cost: search.least_cost, limit: ended.err() }))
}

struct ViewSearch<'a> {
    trials: Trials<'a>,
    choices: Choices,
    lessons: Vec<Lesson>,
    /// A view that has all joins of one of these lists breaks a check of diagnosability.
    fatal: Vec<Vec<Join>>,
    least_cost: usize,
    /// The views of the least cost that have passed.
    best: Vec<Looks>,
}

impl ViewSearch<'_> {
    /// `least_cost` is a lower bound, and the cheapest view that has passed is an upper bound. The lower one rises
    /// whenever the lessons rule out every view of that cost, until the two meet. To list all best views, the search
    /// then goes on at that cost until none is left.
    fn run(&mut self, wants_all: bool, budget: &Budget) -> Result<(), Limit> {
        self.find_any()?;
        loop {
            let is_met = self.trials.cheapest.as_ref().is_some_and(|looks| looks.cost() <= self.least_cost);
            if is_met && (!wants_all || self.least_cost == 0) {
                return Ok(());
            }
            match propose(&self.choices, &self.lessons, &self.fatal, self.least_cost, budget)? {
                Proposal::View(looks) => self.try_out(looks)?,
                Proposal::TooCheap if !is_met => self.least_cost += 1,
                Proposal::TooCheap | Proposal::None => return Ok(()),
            }
        }
    }

    /// Answers each leak with the first join that might end it. That soon gives some fix, to fall back on at a limit.
    fn find_any(&mut self) -> Result<(), Limit> {
        let mut looks = self.choices.unchanged.clone();
        while let Some(leak) = self.trials.leak(&looks)? {
            self.least_cost = 1;
            let lesson = Lesson::from_leak(&looks, leak, &self.choices, &mut self.trials)?;
            let escape = self.choices.escapes(&lesson, &looks).next();
            self.lessons.push(lesson);
            let Some(join) = escape else { break };
            looks = looks.with([join]);
        }
        Ok(())
    }

    fn try_out(&mut self, looks: Looks) -> Result<(), Limit> {
        let lesson = match self.trials.leak(&looks)? {
            Some(leak) => Lesson::from_leak(&looks, leak, &self.choices, &mut self.trials)?,
            None => {
                match self.trials.loss(&looks)? {
                    None => self.best.push(looks.clone()),
                    Some(loss) if loss.is_final => {
                        self.fatal.push(self.trials.cause_of_loss(&looks, &self.choices.unchanged)?)
                    }
                    Some(_) => {}
                }
                Lesson::only(looks, &self.choices)
            }
        };
        self.lessons.push(lesson);
        Ok(())
    }
}
