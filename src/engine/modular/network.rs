//! The clusters of a model under one formula, with their plants and observers, built when first needed.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::encoding::Encoding;
use super::formula::{Formula, Leaf};
use super::observer::{Specification, Window, observer};
use super::plant::Plant;
use super::reach::{Member, Minimal, Symbol};
use crate::base::budget::{Budget, Limit, Meter};
use crate::cluster::{ClusterId, Clusters, Shape, Slicer};
use crate::model::{Component, Expr, Signal, Solution, Solver};

pub struct Network<'m> {
    pub clusters: Rc<Clusters<'m>>,
    pub encoding: Encoding,
    /// For each alternative, whether it has been proved never to be revealed.
    pub is_cleared: Vec<bool>,
    /// The work that the construction of one automaton may take.
    pub cap: u64,
    meter: Meter,
    /// For each cluster.
    plants: Vec<Option<Built<Rc<Plant>>>>,
    /// The same plants, once for all replicas.
    shapes: FxHashMap<(Shape, Vec<Leaf>), Built<Rc<Plant>>>,
    /// By the address of a plant.
    observers: FxHashMap<(*const Plant, Specification), Built<Rc<Minimal>>>,
}

#[derive(Clone)]
enum Built<T> {
    Done(T),
    /// With the cap that it outgrew.
    TooLarge(u64),
}

impl<T: Clone> Built<T> {
    /// Whether there is no point in trying again under this cap.
    fn is_final(&self, cap: u64) -> bool {
        !matches!(self, Self::TooLarge(tried) if *tried < cap)
    }

    fn get(&self) -> Option<T> {
        if let Self::Done(built) = self { Some(built.clone()) } else { None }
    }
}

/// About a tenth of a second. Above it, queries that can only find a leak are no longer asked.
pub const MODEST_CAP: u64 = 1 << 23;

/// The work of making a model of a cluster, beside that for its parts.
const SLICING: usize = 300;

/// An observer that follows alibis can have as many states as there are pairs of sets. One that takes
/// this much work for each state of its plant is growing that way, and a larger cap would be wasted.
const OBSERVER_WORK_PER_STATE: u64 = 20_000;

impl<'m> Network<'m> {
    pub fn new(clusters: Rc<Clusters<'m>>, formula: &Formula, budget: &Budget) -> Self {
        let encoding = Encoding::new(formula, &clusters);
        Self {
            is_cleared: vec![false; encoding.alternatives.len()],
            cap: 0,
            meter: budget.meter(),
            plants: vec![None; clusters.len()],
            shapes: FxHashMap::default(),
            observers: FxHashMap::default(),
            encoding,
            clusters,
        }
    }

    pub fn budget(&self) -> &Budget {
        self.meter.budget()
    }

    /// The cluster's observer for a window, or without one only what the cluster can show.
    /// `None` if it is too large.
    pub fn member(&mut self, id: ClusterId, window: Option<Window>) -> Result<Option<Member>, Limit> {
        let Some(plant) = self.plant(id)? else { return Ok(None) };
        let mut symbols: Vec<Symbol> = self.clusters.get(id).signals.iter().map(|it| Symbol::new(it.index())).collect();
        let mut specification = Specification::LANGUAGE;
        if let Some(window) = window {
            let reading = &self.encoding.readings[id.index()];
            symbols.extend(self.encoding.marks(id, window).map(|(symbol, _)| symbol));
            symbols.extend(reading.claims.iter().map(|&(symbol, _)| symbol));
            let claims = reading.claims.iter().map(|&(_, leaf)| leaf).collect();
            specification = Specification { window, claims, is_decisive: reading.is_decisive };
        }
        self.budget().spend((30 + 2 * symbols.len()) as u64)?;
        let Some(minimal) = self.observer(&plant, specification)? else { return Ok(None) };
        let alphabet =
            symbols.into_iter().zip(&minimal.letters).filter_map(|(symbol, &letter)| Some((symbol, letter?)));
        Ok(Some(Member::new(minimal.dfa.clone(), alphabet)))
    }

    /// Whether the cluster can show these signals, which are all its own. `None` if it is too large to tell.
    pub fn can_show(&mut self, id: ClusterId, signals: &[Signal]) -> Result<Option<bool>, Limit> {
        let Some(plant) = self.plant(id)? else { return Ok(None) };
        let own = &self.clusters.get(id).signals;
        let word: Vec<Signal> =
            signals.iter().map(|signal| Signal::new(own.partition_point(|it| it < signal))).collect();
        plant.can_show(&word, self.budget()).map(Some)
    }

    /// Whether `initially` leaves the cluster a state to start in. `None` if that is too hard to tell.
    pub fn can_start(&self, id: ClusterId) -> Result<Option<bool>, Limit> {
        const SLICE: u64 = 10_000;
        if self.clusters.get(id).initially.is_empty() {
            return Ok(Some(true));
        }
        let model = Slicer::new(&self.clusters, id).model();
        let mut solver = Solver::initial(&model);
        self.budget().within(self.cap, || {
            loop {
                match solver.advance(SLICE) {
                    Solution::Undecided => self.budget().spend(SLICE)?,
                    solution => return Ok(solution == Solution::Found),
                }
            }
        })
    }

    /// The automata and variables of these clusters, sorted.
    pub fn components(&self, clusters: &[ClusterId]) -> Vec<Component> {
        let mut components: Vec<_> =
            clusters.iter().flat_map(|&id| &self.clusters.get(id).components).copied().collect();
        components.sort_unstable();
        components.dedup();
        components
    }

    /// What is read by the alternatives that have been cleared, and by no other. A constant belongs to
    /// no cluster and any alternative may read it, so it is left out.
    pub fn cleared_components(&self) -> Vec<Component> {
        let mut is_open = vec![false; self.clusters.len()];
        for (alternative, &is_cleared) in self.encoding.alternatives.iter().zip(&self.is_cleared) {
            for cluster in &alternative.clusters {
                is_open[cluster.index()] |= !is_cleared;
            }
        }
        let readings = self.encoding.readings.iter().zip(is_open).filter(|&(_, is_open)| !is_open);
        let expressions = readings.flat_map(|(reading, _)| &reading.leaves).flat_map(Leaf::expressions);
        let mut components: Vec<Component> = expressions.flat_map(Expr::reads).collect();
        components.retain(|&component| self.clusters.coupling.is_live(component));
        components.sort_unstable();
        components.dedup();
        components
    }

    fn plant(&mut self, id: ClusterId) -> Result<Option<Rc<Plant>>, Limit> {
        if let Some(built) = self.plants[id.index()].as_ref().filter(|built| built.is_final(self.cap)) {
            return Ok(built.get());
        }
        let mut slicer = Slicer::new(&self.clusters, id);
        let leaves: Vec<Leaf> =
            self.encoding.readings[id.index()].leaves.iter().map(|leaf| leaf.within(&mut slicer)).collect();
        let model = slicer.model();
        self.budget().spend(
            (SLICING + 20 * (model.events.len() + model.component_count()) + 4 * model.transition_count()) as u64,
        )?;
        let built = self.shapes.entry((Shape::of(&model), leaves.clone())).or_insert(Built::TooLarge(0));
        if !built.is_final(self.cap) {
            *built = Built::TooLarge(self.cap);
            if let Some(plant) =
                self.meter.budget().within(self.cap, || Plant::of(&model, &leaves, self.meter.budget()))?
            {
                self.meter.grow(plant.bytes())?;
                *built = Built::Done(plant.into());
            }
        }
        Ok(self.plants[id.index()].insert(built.clone()).get())
    }

    fn observer(&mut self, plant: &Rc<Plant>, specification: Specification) -> Result<Option<Rc<Minimal>>, Limit> {
        let cap = match specification.window {
            Window::Current => self.cap,
            _ => self.cap.min(MODEST_CAP.max(OBSERVER_WORK_PER_STATE * plant.graph.len() as u64)),
        };
        let key = (Rc::as_ptr(plant), specification);
        if let Some(built) = self.observers.get(&key).filter(|built| built.is_final(cap)) {
            return Ok(built.get());
        }
        let mut built = Built::TooLarge(cap);
        if let Some(dfa) = self.budget().within(cap, || observer(plant, &key.1, self.budget()))? {
            let minimal = Minimal::of(&dfa, self.budget())?;
            self.meter.grow(minimal.dfa.rows.bytes())?;
            built = Built::Done(minimal.into());
        }
        self.observers.insert(key, built.clone());
        Ok(built.get())
    }
}
