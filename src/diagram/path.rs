//! Paths through sets that are held as diagrams.
//!
//! Breadth first gives a shortest path, but its layers count steps, which makes them large in a model of many parts.
//! So it is tried only briefly. After that the steps are halved: the set is closed under each half in turn until it
//! meets the goal, and each of those stretches is then retraced in the same way, within its half. A half leaves all
//! other levels alone, so those are given their values first, and the diagrams shrink as the halves do.

use std::cell::OnceCell;

use fixedbitset::FixedBitSet;

use super::{Bdd, Diagrams, Direction, Level, Relation, Schedule, Step};
use crate::base::budget::Limit;

/// A value for each level.
#[derive(Clone, Default)]
pub struct Point(FixedBitSet);

pub struct Path {
    pub start: Point,
    /// Each step by its position among those that were given, with the point that it leads to.
    pub steps: Vec<(usize, Point)>,
    pub is_shortest: bool,
}

/// Finds paths of some steps that keep within a set.
pub struct Pathfinder<'a> {
    diagrams: &'a Diagrams,
    steps: &'a [Step],
    within: &'a Bdd,
    all: Group,
}

/// Steps that are neighbours in the order of their top levels.
struct Group {
    positions: Vec<usize>,
    schedule: Schedule,
    /// The levels that they read or write, sorted.
    levels: Vec<Level>,
    halves: OnceCell<Vec<Group>>,
}

/// A shortest path is given up for any path once its search has taken this much work.
const WORK_FOR_A_SHORTEST_PATH: u64 = 1 << 21;

impl Point {
    pub fn get(&self, level: Level) -> bool {
        self.0.contains(level as usize)
    }

    /// The point of a set, which is not empty, that differs from this one at the fewest levels.
    pub fn nearest_in(&self, diagrams: &Diagrams, set: &Bdd) -> Result<Self, Limit> {
        let mut levels = self.0.clone();
        for (level, truth) in diagrams.listing(set)?.nearest(|level| self.get(level)) {
            levels.grow(level as usize + 1);
            levels.set(level as usize, truth);
        }
        Ok(Self(levels))
    }
}

impl Path {
    pub fn points(&self) -> impl Iterator<Item = &Point> {
        [&self.start].into_iter().chain(self.steps.iter().map(|(_, point)| point))
    }
}

impl<'a> Pathfinder<'a> {
    pub fn new(diagrams: &'a Diagrams, steps: &'a [Step], within: &'a Bdd) -> Result<Self, Limit> {
        let mut positions: Vec<usize> = (0..steps.len()).collect();
        positions.sort_by_cached_key(|&position| relations(&steps[position]).map(Relation::top).min());
        Ok(Self { diagrams, steps, within, all: Group::new(diagrams, steps, positions)? })
    }

    /// A path from one set, which is a part of `within`, to another. There must be one.
    pub fn path(&self, from: &Bdd, goal: &Bdd) -> Result<Path, Limit> {
        match self.shortest_path(from, goal)? {
            Some(path) => Ok(path),
            None => self.any_path(from, goal),
        }
    }

    /// A shortest path, if a brief search finds one.
    pub fn shortest_path(&self, from: &Bdd, goal: &Bdd) -> Result<Option<Path>, Limit> {
        let diagrams = self.diagrams;
        let most_spent = diagrams.budget().spent() + WORK_FOR_A_SHORTEST_PATH;
        let (mut layer, mut reached, mut layers) = (from.clone(), from.clone(), Vec::new());
        while diagrams.and(&layer, goal)?.is_false() {
            if layer.is_false() || diagrams.budget().spent() > most_spent {
                return Ok(None);
            }
            let image = diagrams.any_step(&layer, &self.all.schedule, Direction::Forward)?;
            let next = diagrams.and_not(&diagrams.and(&image, self.within)?, &reached)?;
            reached = diagrams.or(&reached, &next)?;
            layers.push(std::mem::replace(&mut layer, next));
        }
        let mut retracing = self.retracing(from, &diagrams.and(&layer, goal)?)?;
        for layer in layers.iter().rev() {
            self.step_back(0..self.steps.len(), layer, &mut retracing)?;
        }
        Ok(Some(retracing.finish(true)))
    }

    /// Like [`Self::path`], without the search for a shortest one.
    pub fn any_path(&self, from: &Bdd, goal: &Bdd) -> Result<Path, Limit> {
        let meets_goal = |set: &Bdd| Ok(!self.diagrams.and(set, goal)?.is_false());
        let sets = self.grow(&self.all, from.clone(), self.within, meets_goal)?;
        let mut retracing = self.retracing(from, &self.diagrams.and(&sets[sets.len() - 1], goal)?)?;
        self.shrink(&self.all, &sets, self.within, &mut retracing)?;
        Ok(retracing.finish(false))
    }

    /// Starts from one of the ends that differs little from a start, since that is likely to be near.
    fn retracing(&self, starts: &Bdd, ends: &Bdd) -> Result<Retracing, Limit> {
        let point = Point::default().nearest_in(self.diagrams, starts)?.nearest_in(self.diagrams, ends)?;
        Ok(Retracing { point, later: Vec::new() })
    }

    /// The set, and what each turn makes of it until it is large enough. A turn is the closure under one half of the
    /// group, or the image under its only step.
    fn grow(
        &self,
        group: &Group,
        mut set: Bdd,
        within: &Bdd,
        is_large_enough: impl Fn(&Bdd) -> Result<bool, Limit>,
    ) -> Result<Vec<Bdd>, Limit> {
        let (diagrams, mut sets) = (self.diagrams, vec![set.clone()]);
        while !is_large_enough(&set)? {
            assert!(sets.len() < 3 || sets[sets.len() - 3] != set, "a path leads to the goal");
            set = match self.halves(group)? {
                [] => {
                    let image = diagrams.any_step(&set, &group.schedule, Direction::Forward)?;
                    diagrams.or(&set, &diagrams.and(&image, within)?)?
                }
                halves => diagrams.closure(&set, &halves[(sets.len() - 1) % 2].schedule, Direction::Forward, within)?,
            };
            sets.push(set.clone());
        }
        Ok(sets)
    }

    /// Takes the point from the last of the sets that [`Self::grow`] gave back into the first.
    fn shrink(&self, group: &Group, sets: &[Bdd], within: &Bdd, retracing: &mut Retracing) -> Result<(), Limit> {
        for (turn, set) in sets[..sets.len() - 1].iter().enumerate().rev() {
            if self.contains(set, &retracing.point)? {
                continue;
            }
            let Some(half) = self.halves(group)?.get(turn % 2) else {
                self.step_back(group.positions.iter().copied(), set, retracing)?;
                continue;
            };
            let point = &retracing.point;
            let fixed = |level| half.levels.binary_search(&level).is_err().then(|| point.get(level));
            let (set, within) = (self.diagrams.assign(set, fixed)?, self.diagrams.assign(within, fixed)?);
            let sets = self.grow(half, set, &within, |set| self.contains(set, point))?;
            self.shrink(half, &sets, &within, retracing)?;
        }
        Ok(())
    }

    /// A single step has none.
    fn halves<'g>(&self, group: &'g Group) -> Result<&'g [Group], Limit> {
        if group.halves.get().is_none() && group.positions.len() > 1 {
            let (upper, lower) = group.positions.split_at(group.positions.len() / 2);
            let half = |positions: &[usize]| Group::new(self.diagrams, self.steps, positions.to_vec());
            let halves = vec![half(upper)?, half(lower)?];
            group.halves.get_or_init(|| halves);
        }
        Ok(group.halves.get().map_or(&[], Vec::as_slice))
    }

    /// Undoes the first of these steps that leads from the set to the point.
    fn step_back(
        &self,
        positions: impl Iterator<Item = usize>,
        set: &Bdd,
        retracing: &mut Retracing,
    ) -> Result<(), Limit> {
        for position in positions {
            let step = &self.steps[position];
            for first in &step.first {
                let seconds: Vec<Option<&Relation>> = match &step.second {
                    Some(seconds) => seconds.iter().map(Some).collect(),
                    None => vec![None],
                };
                for second in seconds {
                    if let Some(source) = self.source([first].into_iter().chain(second), set, &retracing.point)? {
                        retracing.later.push((position, std::mem::replace(&mut retracing.point, source)));
                        return Ok(());
                    }
                }
            }
        }
        unreachable!("a step leads from the set to the point")
    }

    /// A point of the set from which the relations, which share no level, together lead to the target.
    fn source<'r>(
        &self,
        relations: impl Iterator<Item = &'r Relation>,
        set: &Bdd,
        target: &Point,
    ) -> Result<Option<Point>, Limit> {
        let diagrams = self.diagrams;
        let (mut written, mut sources) = (Vec::new(), diagrams.constant(true));
        for relation in relations {
            written.extend(diagrams.support(&relation.written)?);
            written.sort_unstable();
            let value = |level: Level| match written.binary_search(&level) {
                Ok(_) => None,
                Err(next) if next > 0 && written[next - 1] + 1 == level => Some(target.get(level - 1)),
                Err(_) => Some(target.get(level)),
            };
            sources = diagrams.and(&sources, &diagrams.assign(&relation.pairs, value)?)?;
            if sources.is_false() {
                return Ok(None);
            }
        }
        let kept = |level| written.binary_search(&level).is_err().then(|| target.get(level));
        sources = diagrams.and(&sources, &diagrams.assign(set, kept)?)?;
        if sources.is_false() {
            return Ok(None);
        }
        target.nearest_in(diagrams, &sources).map(Some)
    }

    fn contains(&self, set: &Bdd, point: &Point) -> Result<bool, Limit> {
        Ok(self.diagrams.assign(set, |level| Some(point.get(level)))?.is_true())
    }
}

/// The end of a path, which grows towards its start.
struct Retracing {
    point: Point,
    /// The steps after the point, last first.
    later: Vec<(usize, Point)>,
}

impl Retracing {
    fn finish(mut self, is_shortest: bool) -> Path {
        self.later.reverse();
        Path { start: self.point, steps: self.later, is_shortest }
    }
}

impl Group {
    fn new(diagrams: &Diagrams, steps: &[Step], positions: Vec<usize>) -> Result<Self, Limit> {
        let own: Vec<Step> = positions.iter().map(|&position| steps[position].clone()).collect();
        let mut levels = Vec::new();
        for relation in own.iter().flat_map(relations) {
            levels.extend(diagrams.support(&relation.pairs)?);
            levels.extend(diagrams.support(&relation.written)?);
        }
        levels.sort_unstable();
        levels.dedup();
        Ok(Self { positions, schedule: diagrams.schedule(own)?, levels, halves: OnceCell::new() })
    }
}

fn relations(step: &Step) -> impl Iterator<Item = &Relation> {
    step.first.iter().chain(step.second.iter().flatten())
}
