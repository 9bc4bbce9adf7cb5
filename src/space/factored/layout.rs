//! Where each automaton and variable is among the clusters.

use rustc_hash::FxHashMap;

use super::part::Part;
use crate::base::budget::{Budget, Limit};
use crate::base::rows::Rows;
use crate::cluster::{Clusters, Coupling, Role, Shape, Sight, Slicer, roles};
use crate::model::{AutomatonId, Component, Expr, Model, Signal, State, StateId, Valuation, VariableId, View};

pub struct Layout<'m> {
    pub model: &'m Model,
    /// For each cluster.
    pub components: Rows<Component>,
    pub parts: Vec<usize>,
    /// For each signal, the clusters that take part, each with its own number for it.
    pub showing: Rows<(usize, Signal)>,
    /// For each of the model's components but the constants, its cluster and its place there.
    places: Vec<Option<(usize, usize)>>,
}

/// The work that all distinct clusters together may take: some tens of milliseconds.
const MOST_WORK: u64 = 10_000_000;

impl<'m> Layout<'m> {
    /// Fails with [`Limit::Method`] if the clusters are too large to list.
    pub fn new(model: &'m Model, view: View, budget: &Budget) -> Result<(Self, Vec<Part>), Limit> {
        // A run tells the state of every part, whether or not anything reads it.
        let live = |role| if role == Role::Unread { Role::Live } else { role };
        let roles = roles(model, view, budget)?.into_iter().map(live).collect();
        let coupling = Coupling::new(model, view, Sight::Real, roles, &[], budget)?;
        let clusters = Clusters::new(&coupling, &mut coupling.sets.clone());
        if !clusters.is_split() {
            return Err(Limit::Method);
        }
        let (mut components, mut places) = (Rows::default(), vec![None; model.component_count()]);
        let (mut distinct, mut shapes, mut parts, mut shown) =
            (Vec::new(), FxHashMap::default(), Vec::new(), Vec::new());
        let most_spent = budget.spent() + MOST_WORK;
        for id in clusters.ids() {
            budget.check()?;
            let (cluster, mut slicer) = (clusters.get(id), Slicer::new(&clusters, id));
            let slice = slicer.model();
            let part = *shapes.entry(Shape::of(&slice)).or_insert(distinct.len());
            if part == distinct.len() {
                let own: Vec<Component> = cluster.components.iter().map(|&it| slicer.component(it)).collect();
                let listed =
                    budget.within(most_spent.saturating_sub(budget.spent()), || Part::of(&slice, &own, budget))?;
                distinct.push(listed.ok_or(Limit::Method)?);
            }
            parts.push(part);
            components.push(cluster.components.iter().copied());
            for (place, &component) in cluster.components.iter().enumerate() {
                places[model.position(component)] = Some((id.index(), place));
            }
            let signals = cluster.signals.iter().enumerate();
            shown.extend(signals.map(|(own, signal)| (signal.index(), (id.index(), Signal::new(own)))));
        }
        let showing = Rows::group(coupling.signal_count, shown.into_iter());
        Ok((Self { model, components, parts, showing, places }, distinct))
    }

    /// `None` for a constant.
    pub fn place(&self, component: Component) -> Option<(usize, usize)> {
        self.places[self.model.position(component)]
    }

    /// The cluster that the expression reads, or any if it reads none. `None` if it reads several.
    pub fn only_cluster(&self, expr: &Expr) -> Option<usize> {
        let (mut first, mut is_only) = (None, !expr.mentions_deadlock());
        expr.for_each_read(&mut |component| {
            if let Some((cluster, _)) = self.place(component) {
                is_only &= *first.get_or_insert(cluster) == cluster;
            }
        });
        is_only.then_some(first.unwrap_or(0))
    }

    /// One cluster's state, for expressions that read no other.
    pub fn valuation<'a>(&'a self, numbers: &'a [i64]) -> impl Valuation {
        Local { layout: self, numbers }
    }

    /// A state that has only its constants right.
    pub fn blank(&self) -> State {
        let values = self.model.variables.iter().map(|variable| variable.initial.unwrap_or(0)).collect();
        State { locations: vec![StateId::default(); self.model.automata.len()].into(), values }
    }
}

struct Local<'a> {
    layout: &'a Layout<'a>,
    numbers: &'a [i64],
}

impl Valuation for Local<'_> {
    fn location(&self, automaton: AutomatonId) -> StateId {
        let (_, place) = self.layout.place(Component::Automaton(automaton)).expect("no automaton is a constant");
        StateId::new(self.numbers[place] as usize)
    }

    fn value(&self, variable: VariableId) -> i64 {
        match self.layout.place(Component::Variable(variable)) {
            Some((_, place)) => self.numbers[place],
            None => self.layout.model.variable(variable).initial.expect("a constant has a first value"),
        }
    }
}
