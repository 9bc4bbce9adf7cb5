//! Reads a witness off the diagrams.

use super::Twins;
use crate::base::budget::{Limit, Meter};
use crate::diagram::{Bdd, Direction, Pathfinder, Point};
use crate::encoding::Slot;
use crate::model::EventId;
use crate::witness::diagnosis::{TwinPath, TwinStep};

/// A path of pairs that grows at its end.
pub struct TwinWalk<'a> {
    twins: &'a Twins<'a>,
    pathfinder: Pathfinder<'a>,
    pub path: TwinPath,
    end: Point,
    meter: Meter,
}

impl<'a> TwinWalk<'a> {
    /// The goal is in doubt.
    pub fn through_fault_to(twins: &'a Twins<'a>, goal: &Bdd) -> Result<Self, Limit> {
        let pathfinder = Pathfinder::new(twins.diagrams, &twins.steps, &twins.plant.allowed)?;
        let faults = twins.diagrams.and(&twins.at_fault, &twins.leading_to(goal, &twins.schedule)?)?;
        let to_fault = pathfinder.path(&twins.plant.initial, &faults)?;
        let path = TwinPath::new(
            twins.plant.state(&to_fault.start, Slot::Real),
            twins.plant.state(&to_fault.start, Slot::Alibi),
        );
        let mut walk = Self { twins, pathfinder, path, end: to_fault.start, meter: twins.diagrams.budget().meter() };
        walk.extend(to_fault.steps)?;
        walk.go_to(goal)?;
        Ok(walk)
    }

    pub fn here(&self) -> Result<Bdd, Limit> {
        let levels =
            self.twins.plant.encoding.layout.bits().flat_map(|bit| [bit.level(Slot::Real), bit.level(Slot::Alibi)]);
        self.twins.diagrams.cube(levels.map(|level| (level, self.end.get(level))).collect())
    }

    pub fn go_to(&mut self, goal: &Bdd) -> Result<(), Limit> {
        let path = self.pathfinder.path(&self.here()?, goal)?;
        self.extend(path.steps)
    }

    /// Takes the first of these steps that leads into the set.
    pub fn step_into(&mut self, positions: &[usize], set: &Bdd) -> Result<(), Limit> {
        let (twins, here) = (self.twins, self.here()?);
        for index in twins.diagrams.enabled(&here, &twins.schedule_of(positions.iter().copied())?)? {
            let image = twins.diagrams.any_step(&here, &twins.schedule_of([positions[index]])?, Direction::Forward)?;
            let targets = twins.diagrams.and(&image, set)?;
            if !targets.is_false() {
                let target = self.end.nearest_in(twins.diagrams, &targets)?;
                return self.extend(vec![(positions[index], target)]);
            }
        }
        unreachable!("a step leads into the set")
    }

    fn extend(&mut self, steps: Vec<(usize, Point)>) -> Result<(), Limit> {
        let twins = self.twins;
        for (position, point) in steps {
            let (real, alibi) = (|| twins.plant.state(&point, Slot::Real), || twins.plant.state(&point, Slot::Alibi));
            let step = match twins.plant.observer.sees(EventId::new(position)) {
                Some(signal) => TwinStep::Both(signal, real(), alibi()),
                None if position < twins.plant.encoding.model.events.len() => TwinStep::Real(real()),
                None => TwinStep::Alibi(alibi()),
            };
            self.path.push(step, &mut self.meter)?;
            self.end = point;
        }
        Ok(())
    }
}
