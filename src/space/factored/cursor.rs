//! One state of the model, both as plain data and cluster by cluster.
//!
//! A run is walked one step at a time, so moving this from one state to the next is much quicker
//! than translating each from scratch.

use super::factors::Factors;
use super::layout::Layout;
use super::product::Product;
use crate::base::budget::Limit;
use crate::model::{AutomatonId, Component, State, StateId, Valuation, VariableId};

#[derive(Clone)]
pub struct Cursor {
    pub state: State,
    /// For each cluster.
    pub locals: Vec<StateId>,
    pub singleton: Product,
}

impl Cursor {
    /// At the first state of a product.
    pub fn new(product: &Product, layout: &Layout, factors: &mut Factors) -> Self {
        let locals = vec![StateId::default(); layout.parts.len()];
        let mut cursor = Self { state: layout.blank(), locals, singleton: product.clone() };
        for (cluster, factor) in product.factors().enumerate() {
            cursor.set(cluster, factors.states(factor)[0], layout, factors);
        }
        cursor
    }

    pub fn set(&mut self, cluster: usize, local: StateId, layout: &Layout, factors: &mut Factors) {
        let numbers = factors.parts[layout.parts[cluster]].states.row(local.index());
        for (&component, &number) in layout.components.row(cluster).iter().zip(numbers) {
            self.state.set(component, number);
        }
        self.locals[cluster] = local;
        self.singleton.set(cluster, factors.intern(vec![local]));
    }

    /// Fails with [`Limit::Method`] for a state that some cluster cannot reach even alone.
    pub fn move_to(&mut self, state: &State, layout: &Layout, factors: &mut Factors) -> Result<(), Limit> {
        let automata =
            changed(&self.state.locations, &state.locations).map(|it| Component::Automaton(AutomatonId::new(it)));
        let variables = changed(&self.state.values, &state.values).map(|it| Component::Variable(VariableId::new(it)));
        for component in automata.chain(variables).collect::<Vec<_>>() {
            let (cluster, _) = layout.place(component).ok_or(Limit::Method)?;
            let numbers: Vec<i64> = layout.components.row(cluster).iter().map(|&own| state.component(own)).collect();
            let local = *factors.parts[layout.parts[cluster]].numbers.get(&numbers[..]).ok_or(Limit::Method)?;
            self.set(cluster, local, layout, factors);
        }
        Ok(())
    }

    /// The clusters that must change for it to be in the product, each with the nearest state that is.
    pub fn steps_into(&self, product: &Product, layout: &Layout, factors: &Factors) -> Vec<(usize, StateId)> {
        let nearest = |cluster: usize| {
            let states = &factors.parts[layout.parts[cluster]].states;
            let now = states.row(self.locals[cluster].index());
            let distance = |state: &&StateId| changed(now, states.row(state.index())).count();
            (cluster, *factors.states(product.get(cluster)).iter().min_by_key(distance).expect("no factor is empty"))
        };
        self.outside(product, factors).into_iter().map(nearest).collect()
    }

    /// The clusters whose states are not in the product.
    pub fn outside(&self, product: &Product, factors: &Factors) -> Vec<usize> {
        let differences = self.singleton.differences(product);
        differences.filter(|&cluster| !factors.contains(product.get(cluster), self.locals[cluster])).collect()
    }
}

fn changed<T: PartialEq>(before: &[T], after: &[T]) -> impl Iterator<Item = usize> {
    before.iter().zip(after).enumerate().filter(|(_, (before, after))| before != after).map(|(index, _)| index)
}
