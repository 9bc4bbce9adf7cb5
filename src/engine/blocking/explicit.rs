//! Numbers the states breadth first, in rounds of growing size.
//!
//! A state that leads neither to a goal nor to one that is still unexplored is sure to block. So a block near the start
//! is found without building the rest of the model.

use super::RunToBlock;
use crate::base::budget::{Budget, Limit, bytes_of};
use crate::base::rows::Rows;
use crate::model::{Expr, Model, Queue, StateId, System, View};

/// A model with no more states is explored whole, and so gets a shortest run.
const FIRST_ROUND: usize = 1 << 16;
const GROWTH: usize = 4;

pub fn decide(model: &Model, goal: &Expr, budget: &Budget) -> Result<Option<RunToBlock>, Limit> {
    let mut system = System::new(model, View::default(), budget)?;
    system.set_secret(&goal.or_false());
    let mut tree = BreadthFirstTree::default();
    for &state in system.initial() {
        tree.add(state, state);
    }
    let (mut meter, mut goals, mut explored, mut round) = (budget.meter(), Vec::new(), 0, FIRST_ROUND);
    loop {
        while let Some(&state) = tree.states[..round.min(tree.states.len())].get(explored) {
            system.explore(state)?;
            budget.spend((model.component_count() + system.moves(state).len()) as u64)?;
            goals.extend(system.is_secret(state).then_some(state));
            for step in system.moves(state) {
                tree.add(step.target, state);
            }
            explored += 1;
        }
        // The reversed moves, their starts, and the queue that follows them.
        let backward_bytes = (system.move_count() + 3 * system.len()) * size_of::<StateId>();
        meter.update(bytes_of(&tree.states) + bytes_of(&tree.parents) + bytes_of(&goals) + backward_bytes)?;
        let (explored, unexplored) = tree.states.split_at(explored);
        let hopeful = leading_to(&system, explored, goals.iter().chain(unexplored))?;
        if let Some(&blocking) = explored.iter().find(|state| !hopeful[state.index()]) {
            let states = tree.path_to(blocking);
            meter.grow(states.len() * model.component_count() * size_of::<i64>())?;
            let states = states.into_iter().map(|state| system.state(state)).collect();
            return Ok(Some(RunToBlock { states, is_shortest: unexplored.is_empty() }));
        }
        if unexplored.is_empty() {
            return Ok(None);
        }
        round = round.saturating_mul(GROWTH);
    }
}

/// For each state, whether moves of the explored ones lead from it to one of the ends.
fn leading_to<'a>(
    system: &System,
    explored: &[StateId],
    ends: impl Iterator<Item = &'a StateId>,
) -> Result<Vec<bool>, Limit> {
    let reversed = |&source: &StateId| system.moves(source).iter().map(move |step| (step.target.index(), source));
    let sources = Rows::group(system.len(), explored.iter().flat_map(reversed));
    let (mut queue, mut is_reached, mut next) = (Queue::new(system.len()), vec![false; system.len()], 0);
    for &end in ends {
        queue.push(end);
    }
    while let Some(&state) = queue.states().get(next) {
        is_reached[state.index()] = true;
        system.budget.spend(1 + 2 * sources.row(state.index()).len() as u64)?;
        for &source in sources.row(state.index()) {
            queue.push(source);
        }
        next += 1;
    }
    Ok(is_reached)
}

#[derive(Default)]
struct BreadthFirstTree {
    /// In the order in which they were met.
    states: Vec<StateId>,
    /// An initial state is its own parent.
    parents: Vec<Option<StateId>>,
}

impl BreadthFirstTree {
    fn add(&mut self, state: StateId, parent: StateId) {
        if state.index() >= self.parents.len() {
            self.parents.resize(state.index() + 1, None);
        }
        if self.parents[state.index()].is_none() {
            self.parents[state.index()] = Some(parent);
            self.states.push(state);
        }
    }

    fn path_to(&self, end: StateId) -> Vec<StateId> {
        let parent = |state: &StateId| self.parents[state.index()].filter(|parent| parent != state);
        let mut path: Vec<StateId> = std::iter::successors(Some(end), parent).collect();
        path.reverse();
        path
    }
}
