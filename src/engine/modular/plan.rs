//! The questions that settle a property, cheapest first. The last is exact.

use std::rc::Rc;

use super::attempt::{Attempt, Use};
use super::effort::{Effort, Halt};
use super::formula::Formula;
use super::network::Network;
use super::observer::Window;
use super::refinement::Question;
use crate::base::property::{Property, Strength, UNBOUNDED};
use crate::cluster::{Clusters, Coupling, UnionFind};

#[derive(Default)]
pub struct Plan<'m> {
    pub networks: Vec<Network<'m>>,
    pub attempts: Vec<Attempt>,
}

/// A bound multiplies an observer's states, so one above this is left to timers.
const LARGEST_LOCAL_BOUND: u64 = 16;

impl<'m> Plan<'m> {
    /// A proof against a sharpened intruder, who may take any time to become sure.
    pub fn add_sharpened(&mut self, coupling: &'m Coupling<'m>, formula: &Formula, property: Property) {
        let clusters = Rc::new(Clusters::new(coupling, &mut coupling.sets.clone()));
        let unbounded = match (property, property.strength()) {
            (Property::InitialState, _) => property,
            (_, Strength::Weak) if property.bound() == 0 => property,
            (_, strength) => Property::InfiniteStep(strength),
        };
        self.networks.push(Network::new(clusters.clone(), &formula.grouped(&clusters).widened(&clusters)));
        self.add_questions(unbounded, property.strength(), Use::Proof);
    }

    /// Where the formula cannot be judged leaf by leaf, approximations come first, and then larger clusters.
    pub fn add_real(
        &mut self,
        coupling: &'m Coupling<'m>,
        formula: &Formula,
        property: Property,
        effort: &mut Effort,
    ) -> Result<(), Halt> {
        let (mut sets, mut formula, strength) = (coupling.sets.clone(), formula.clone(), property.strength());
        for round in 0.. {
            effort.spend(40 * (coupling.model.component_count() + formula.leaves().len()))?;
            let clusters = Rc::new(Clusters::new(coupling, &mut sets));
            formula = formula.grouped(&clusters);
            if !join_inexact(&formula, strength, &clusters, &mut sets) {
                self.networks.push(Network::new(clusters, &formula));
                self.add_questions(property, strength, Use::Both);
                break;
            }
            if round == 0 {
                self.add_approximations(property, &formula, clusters);
            }
        }
        Ok(())
    }

    /// A wider secret can serve a proof, and a leak of the weak property is a leak of the strong one.
    fn add_approximations(&mut self, property: Property, formula: &Formula, clusters: Rc<Clusters<'m>>) {
        self.networks.push(Network::new(clusters.clone(), &formula.widened(&clusters)));
        self.add_questions(property, property.strength(), Use::Proof);
        if !formula.entanglements(&clusters).is_empty() {
            self.networks.push(Network::new(clusters, formula));
        }
        self.add_questions(property, Strength::Weak, Use::Leak);
    }

    fn add_questions(&mut self, property: Property, strength: Strength, usage: Use) {
        let bound = property.bound();
        let local_bound = (bound <= LARGEST_LOCAL_BOUND).then_some(bound as u32);
        let window = match strength {
            _ if property == Property::InitialState => Window::Initial,
            Strength::Weak if bound == 0 => Window::Current,
            Strength::Weak => Window::Weak(local_bound),
            Strength::Strong => Window::Strong(local_bound),
        };
        self.add(Question { window, bound }, usage);
        // That window has no marks for a timer to start from.
        if window == Window::Strong(None) && bound != UNBOUNDED {
            let window = Window::Strong(Some(u32::try_from(bound).unwrap_or(u32::MAX)));
            self.add(Question { window, bound }, usage);
        }
        // The smallest observers, in case the others are too large.
        if usage != Use::Proof && matches!(window, Window::Weak(_) | Window::Strong(_)) {
            self.add(Question { window: Window::Current, bound }, Use::Leak);
        }
    }

    /// Adds a question to the last network.
    fn add(&mut self, question: Question, usage: Use) {
        let index = self.networks.len() - 1;
        self.attempts.push(Attempt::new(index, &self.networks[index], question, usage));
    }
}

/// Joins the clusters of each part of the formula that cannot be judged leaf by leaf. Says whether there was one.
fn join_inexact(formula: &Formula, strength: Strength, clusters: &Clusters, sets: &mut UnionFind) -> bool {
    let mut inexact: Vec<&Formula> = match strength {
        Strength::Weak => formula.entanglements(clusters).into_iter().map(|(_, operand)| operand).collect(),
        Strength::Strong => formula.alternatives().iter().filter(|it| !matches!(it, Formula::Leaf(_))).collect(),
    };
    inexact.sort_unstable_by_key(|&part| std::ptr::from_ref(part));
    inexact.dedup_by_key(|part| std::ptr::from_ref(*part));
    for part in &inexact {
        sets.join(clusters.coupling.touched(part.leaves().into_iter().flat_map(|leaf| leaf.expressions())));
    }
    !inexact.is_empty()
}
