//! The cheapest change of the intruder's view, learnt from leaks.
//!
//! Each view that is tried goes to the ordinary checker. If it leaks, the leak is widened into a
//! lesson that rules out many views at once. Invariant: a lesson rules out only views that leak, or
//! that are already listed. So a cheapest view that no lesson rules out is best as soon as it passes.

mod hiding;
mod lesson;
mod merging;
mod proposal;
mod trial;

use self::hiding::Hiding;
use self::lesson::{Coarsening, Lesson, learn};
use self::merging::Merging;
use self::proposal::{Proposal, propose};
use self::trial::Trials;
use super::checker::Checker;
use super::looks::Looks;
use super::outcome::{Obstacle, Views};
use super::request::{Means, Request};
use crate::base::budget::{Budget, Limit};
use crate::model::{Model, Signal};

pub enum Cheapest {
    /// The targets hold as they are.
    Unchanged,
    Found(Views),
    Impossible(Obstacle),
}

/// A limit is an error only if no view had passed by then.
pub fn cheapest(model: &Model, request: &Request, checker: &Checker) -> Result<Cheapest, Limit> {
    let mut search = Search {
        trials: Trials::new(model, request, checker),
        unchanged: Looks::unchanged(model.intruder(request.intruder()).signal_names.len()),
        using: request.using.iter().collect(),
        wants_all: request.wants_all,
        budget: &checker.budget,
        lessons: Vec::new(),
        least_cost: 0,
        best: Vec::new(),
    };
    let (ended, everything) = match request.means {
        Means::Hiding => (search.run::<Hiding>(), Hiding::everything(&search.unchanged, &search.using)),
        _ => (search.run::<Merging>(), Merging::everything(&search.unchanged, &search.using)),
    };
    let Some(cheapest) = search.trials.cheapest.take() else {
        ended?;
        let leak = search.trials.run(&everything)?.expect("a lesson rules out only views that leak");
        return Ok(Cheapest::Impossible(Obstacle::StillLeaks { looks: everything, observation: leak.observation }));
    };
    if cheapest.cost() == 0 {
        return Ok(Cheapest::Unchanged);
    }
    let mut found = if search.best.is_empty() { vec![cheapest] } else { search.best };
    found.sort();
    Ok(Cheapest::Found(Views { found, least_cost: search.least_cost, limit: ended.err() }))
}

struct Search<'a> {
    trials: Trials<'a>,
    unchanged: Looks,
    using: Vec<Signal>,
    wants_all: bool,
    budget: &'a Budget,
    lessons: Vec<Lesson>,
    least_cost: usize,
    /// The views of the least cost that have passed.
    best: Vec<Looks>,
}

impl Search<'_> {
    /// `least_cost` is a lower bound, and the cheapest view that has passed is an upper bound. The lower one rises
    /// whenever the lessons rule out every view of that cost, until the two meet. To list all best views, the search
    /// then goes on at that cost until none is left.
    fn run<C: Coarsening>(&mut self) -> Result<(), Limit> {
        self.find_any::<C>()?;
        loop {
            let is_met = self.trials.cheapest.as_ref().is_some_and(|looks| looks.cost() <= self.least_cost);
            if is_met && (!self.wants_all || self.least_cost == 0) {
                return Ok(());
            }
            match propose::<C>(&self.unchanged, &self.lessons, &self.using, self.least_cost, self.budget)? {
                Proposal::View(looks) => self.try_out::<C>(looks)?,
                Proposal::TooCheap if !is_met => self.least_cost += 1,
                Proposal::TooCheap | Proposal::None => return Ok(()),
            }
        }
    }

    /// Answers each leak with the first join that might end it. That soon gives some fix, to fall back on at a limit.
    fn find_any<C: Coarsening>(&mut self) -> Result<(), Limit> {
        let mut looks = self.unchanged.clone();
        while let Some(leak) = self.trials.run(&looks)? {
            self.least_cost = 1;
            let lesson = learn::<C>(&mut self.trials, &looks, &leak, &self.using)?;
            let escape = C::escapes(&lesson, &looks, &self.using).first().copied();
            self.lessons.push(lesson);
            let Some(join) = escape else { break };
            looks = looks.with([join]);
        }
        Ok(())
    }

    fn try_out<C: Coarsening>(&mut self, looks: Looks) -> Result<(), Limit> {
        let lesson = match self.trials.run(&looks)? {
            Some(leak) => learn::<C>(&mut self.trials, &looks, &leak, &self.using)?,
            None => {
                self.best.push(looks.clone());
                Lesson { suspects: C::suspects(&looks, &self.using), needs_hidden: looks.hidden(), coarsest: looks }
            }
        };
        self.lessons.push(lesson);
        Ok(())
    }
}
