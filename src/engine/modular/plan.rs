//! The questions that settle a property, cheapest first. The last is exact.

use std::rc::Rc;

use super::attempt::{Attempt, Use};
use super::clusters::Clusters;
use super::coupling::Coupling;
use super::effort::{Effort, Halt};
use super::formula::Formula;
use super::network::Network;
use super::observer::Window;
use super::refinement::Question;
use super::union_find::UnionFind;
use crate::property::{Property, Strength, UNBOUNDED};

pub struct Plan<'m> {
    /// The first has the smallest clusters.
    pub networks: Vec<Network<'m>>,
    pub attempts: Vec<Attempt>,
}

/// A bound multiplies an observer's states, so one above this is ignored at first.
const LARGEST_LOCAL_BOUND: u64 = 16;

impl<'m> Plan<'m> {
    pub fn new(coupling: &'m Coupling<'m>, property: Property, effort: &mut Effort) -> Result<Self, Halt> {
        let mut plan = Self { networks: Vec::new(), attempts: Vec::new() };
        let (mut sets, strength) = (coupling.sets.clone(), property.strength());
        let mut formula = Formula::of(coupling.model, coupling.model.secret(coupling.view.secret));
        for leaf in formula.leaves() {
            sets.join(coupling.touched(leaf.expressions()));
        }
        loop {
            effort.spend(40 * (coupling.model.component_count() + formula.leaves().len()))?;
            let clusters = Rc::new(Clusters::new(coupling, &mut sets));
            formula = formula.grouped(&clusters);
            if !join_inexact(&formula, strength, &clusters, &mut sets) {
                plan.networks.push(Network::new(clusters, &formula));
                plan.add_questions(property, strength, Use::Both);
                return Ok(plan);
            }
            if plan.networks.is_empty() {
                plan.add_approximations(property, &formula, clusters);
            }
        }
    }

    /// A wider secret can serve a proof, and a leak of the weak property is a leak of the strong one.
    fn add_approximations(&mut self, property: Property, formula: &Formula, clusters: Rc<Clusters<'m>>) {
        self.networks.push(Network::new(clusters.clone(), &formula.widened(&clusters)));
        self.add(local_window(property, property.strength()), None, Use::Proof);
        if !formula.entanglements(&clusters).is_empty() {
            self.networks.push(Network::new(clusters, formula));
        }
        self.add_questions(property, Strength::Weak, Use::Leak);
    }

    /// A bound is first held against each cluster's own signals. That lets through every leak, and
    /// perhaps observations whose delay is too long. Then comes the bound 0, and only then a timer.
    fn add_questions(&mut self, property: Property, strength: Strength, usage: Use) {
        let (window, bound) = (local_window(property, strength), property.bound());
        self.add(window, None, usage);
        if bound == UNBOUNDED || window == Window::Current {
            return;
        }
        if bound > 0 {
            self.add(local_window(Property::KStep(strength, 0), strength), None, Use::Leak);
        }
        let marked = match strength {
            Strength::Weak => window,
            Strength::Strong => Window::Strong(Some(u32::try_from(bound).unwrap_or(u32::MAX))),
        };
        self.add(marked, Some(bound), usage);
    }

    /// Adds a question to the last network.
    fn add(&mut self, window: Window, timer: Option<u64>, usage: Use) {
        let index = self.networks.len() - 1;
        self.attempts.push(Attempt::new(index, &self.networks[index], Question { window, timer }, usage));
    }
}

fn local_window(property: Property, strength: Strength) -> Window {
    let bound = (property.bound() <= LARGEST_LOCAL_BOUND).then_some(property.bound() as u32);
    match strength {
        _ if property == Property::InitialState => Window::Initial,
        Strength::Weak if bound == Some(0) => Window::Current,
        Strength::Weak => Window::Weak(bound),
        Strength::Strong => Window::Strong(bound),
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
