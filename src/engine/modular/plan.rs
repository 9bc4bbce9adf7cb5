//! The queries that settle a property, cheapest first. The last is exact.

use std::cell::RefCell;
use std::rc::Rc;

use super::attempt::{Attempt, Purpose};
use super::formula::Formula;
use super::network::Network;
use super::observer::Window;
use super::reach::Reducer;
use super::refinement::Query;
use crate::base::budget::{Budget, Limit};
use crate::base::property::{Property, Strength, UNBOUNDED};
use crate::cluster::{Clusters, Coupling, UnionFind};

pub struct Plan<'m> {
    pub attempts: Vec<Attempt<'m>>,
    pub reducer: &'m RefCell<Reducer>,
    pub caps: &'m [u64],
    pub budget: &'m Budget,
}

type SharedNetwork<'m> = Rc<RefCell<Network<'m>>>;

/// A bound multiplies an observer's states, so one above this is left to delay counters.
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
        let network = self.network(&clusters, &formula.grouped(&clusters).widened(&clusters));
        self.add_queries(&network, unbounded, property.strength(), Purpose::Proof);
    }

    /// Where the formula cannot be judged leaf by leaf, approximations come first, and then larger clusters.
    pub fn add_real(&mut self, coupling: &'m Coupling<'m>, formula: &Formula, property: Property) -> Result<(), Limit> {
        let (mut sets, mut formula, strength) = (coupling.sets.clone(), formula.clone(), property.strength());
        for round in 0.. {
            self.budget.spend((40 * (coupling.model.component_count() + formula.leaves().len())) as u64)?;
            let clusters = Rc::new(Clusters::new(coupling, &mut sets));
            formula = formula.grouped(&clusters);
            if !join_inexact(&formula, strength, &clusters, &mut sets) {
                self.add_queries(&self.network(&clusters, &formula), property, strength, Purpose::Both);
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
        let mut network = self.network(&clusters, &formula.widened(&clusters));
        self.add_queries(&network, property, property.strength(), Purpose::Proof);
        if !formula.entanglements(&clusters).is_empty() {
            network = self.network(&clusters, formula);
        }
        self.add_queries(&network, property, Strength::Weak, Purpose::Leak);
    }

    fn add_queries(&mut self, network: &SharedNetwork<'m>, property: Property, strength: Strength, purpose: Purpose) {
        let bound = property.bound();
        let local_bound = (bound <= LARGEST_LOCAL_BOUND).then_some(bound as u32);
        let window = match strength {
            _ if property == Property::InitialState => Window::Initial,
            Strength::Weak if bound == 0 => Window::Current,
            Strength::Weak => Window::Weak(local_bound),
            Strength::Strong => Window::Strong(local_bound),
        };
        let mut add = |window, purpose| {
            self.attempts.push(Attempt::new(
                network.clone(),
                self.reducer,
                Query { window, bound },
                purpose,
                self.caps,
            ));
        };
        add(window, purpose);
        // That window has no marks for a delay counter to start from.
        if window == Window::Strong(None) && bound != UNBOUNDED {
            add(Window::Strong(Some(u32::try_from(bound).unwrap_or(u32::MAX))), purpose);
        }
        // The smallest observers, in case the others are too large.
        if purpose != Purpose::Proof && matches!(window, Window::Weak(_) | Window::Strong(_)) {
            add(Window::Current, Purpose::Leak);
        }
    }

    fn network(&self, clusters: &Rc<Clusters<'m>>, formula: &Formula) -> SharedNetwork<'m> {
        Rc::new(RefCell::new(Network::new(clusters.clone(), formula, self.budget)))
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
