//! The parts of a model, sorted into clusters that share only public events.

use super::coupling::Coupling;
use super::effect::Effect;
use super::union_find::UnionFind;
use crate::base::id::id;
use crate::base::rows::Rows;
use crate::model::{Component, EventId, Expr, Signal};

id!(ClusterId);

#[derive(Default)]
pub struct Cluster<'m> {
    /// Sorted.
    pub components: Vec<Component>,
    /// The events that it knows, sorted.
    pub events: Vec<EventId>,
    /// What the intruder sees of those, sorted.
    pub signals: Vec<Signal>,
    /// The events that reach it other than through an automaton that can hold them back, sorted,
    /// with what was detached from other clusters.
    pub inputs: Vec<(EventId, Option<Effect<'m>>)>,
    pub initially: Vec<&'m Expr>,
}

pub struct Clusters<'m> {
    pub coupling: &'m Coupling<'m>,
    /// For each of the model's components that is live.
    homes: Vec<Option<ClusterId>>,
    clusters: Vec<Cluster<'m>>,
    /// For each signal.
    showing: Rows<ClusterId>,
}

/// The cluster without components, for conditions that read only constants.
const EMPTY: ClusterId = ClusterId::new(0);

impl<'m> Clusters<'m> {
    /// The sets are those of the coupling, or unions of them.
    pub fn new(coupling: &'m Coupling<'m>, sets: &mut UnionFind) -> Self {
        let model = coupling.model;
        let (mut homes, mut clusters) = (vec![None; model.component_count()], vec![Cluster::default()]);
        for (position, component) in model.components().enumerate().filter(|&(_, it)| coupling.is_live(it)) {
            let home = homes[sets.find(position)].unwrap_or_else(|| {
                clusters.push(Cluster::default());
                ClusterId::new(clusters.len() - 1)
            });
            homes[position] = Some(home);
            clusters[home.index()].add(component, coupling);
        }
        let mut all = Self { coupling, homes, clusters, showing: Rows::default() };
        for detached in &coupling.detached {
            let home = all.home(detached.effect.expressions());
            if Some(home) != all.homes[model.position(Component::Automaton(detached.automaton))] {
                all.clusters[home.index()].inputs.push((detached.event, Some(detached.effect)));
            }
        }
        for conjunct in model.initially.iter().flat_map(|clause| clause.condition.conjuncts()) {
            let home = all.home([conjunct]);
            all.clusters[home.index()].initially.push(conjunct);
        }
        for cluster in &mut all.clusters {
            cluster.finish(coupling);
        }
        let shown = all.ids().flat_map(|id| all.get(id).signals.iter().map(move |signal| (signal.index(), id)));
        all.showing = Rows::group(coupling.signal_count, shown);
        all
    }

    pub fn len(&self) -> usize {
        self.clusters.len()
    }

    /// Whether the components are in more than one cluster.
    pub fn is_split(&self) -> bool {
        self.clusters.iter().filter(|cluster| !cluster.components.is_empty()).count() > 1
    }

    pub fn ids(&self) -> impl Iterator<Item = ClusterId> + Clone + use<> {
        (0..self.len()).map(ClusterId::new)
    }

    pub fn get(&self, id: ClusterId) -> &Cluster<'m> {
        &self.clusters[id.index()]
    }

    /// The clusters that take part in the events that show this signal.
    pub fn showing(&self, signal: Signal) -> &[ClusterId] {
        self.showing.row(signal.index())
    }

    /// The cluster that the expressions touch. They must not touch several.
    pub fn home<'e>(&self, expressions: impl IntoIterator<Item = &'e Expr>) -> ClusterId {
        self.coupling.touched(expressions).first().and_then(|&position| self.homes[position]).unwrap_or(EMPTY)
    }

    /// Whether an effect on a transition of this cluster has gone to another.
    pub fn has_left(&self, effect: Effect, cluster: ClusterId) -> bool {
        ![cluster, EMPTY].contains(&self.home(effect.expressions()))
    }
}

impl Cluster<'_> {
    fn add(&mut self, component: Component, coupling: &Coupling) {
        self.components.push(component);
        let followed = match component {
            Component::Automaton(id) => {
                let automaton = coupling.model.automaton(id);
                self.events.extend(&automaton.alphabet);
                automaton.is_monitor.then_some(&automaton.alphabet)
            }
            Component::Variable(id) => coupling.model.variable(id).records.as_ref(),
        };
        let possible = followed.into_iter().flatten().filter(|&&event| !coupling.stepper.owners(event).is_empty());
        self.inputs.extend(possible.map(|&event| (event, None)));
    }

    fn finish(&mut self, coupling: &Coupling) {
        self.inputs.sort_by_key(|&(event, _)| event);
        self.events.extend(self.inputs.iter().map(|&(event, _)| event));
        self.events.sort_unstable();
        self.events.dedup();
        self.signals = self.events.iter().filter_map(|event| coupling.signals[event.index()]).collect();
        self.signals.sort_unstable();
        self.signals.dedup();
    }
}
