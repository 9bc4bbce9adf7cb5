//! One cluster as a model of its own, so that its cost does not depend on the size of the rest.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::clusters::{Cluster, ClusterId, Clusters};
use super::effect::Effect;
use super::roles::Role;
use crate::base::rows::Rows;
use crate::model::{
    Automaton, AutomatonId, Clause, Component, EventId, Expr, Intruder, Lookup, Model, Move, Names, Origin, Rule,
    Secret, Signal, StateId, Update, Value, Variable, VariableId,
};
use crate::source::Span;

/// Renumbers automata, variables, events and signals by their places in the cluster's sorted lists.
pub struct Slicer<'a, 'm> {
    clusters: &'a Clusters<'m>,
    id: ClusterId,
    cluster: &'a Cluster<'m>,
    automata: usize,
    /// Families that have been renumbered, by the address of the original.
    lookups: FxHashMap<*const Lookup, Arc<Lookup>>,
}

impl<'a, 'm> Slicer<'a, 'm> {
    pub fn new(clusters: &'a Clusters<'m>, id: ClusterId) -> Self {
        let cluster = clusters.get(id);
        let automata = cluster.components.partition_point(|it| matches!(it, Component::Automaton(_)));
        Self { clusters, id, cluster, automata, lookups: FxHashMap::default() }
    }

    /// It has one intruder, and one secret, which is empty.
    pub fn model(&mut self) -> Model {
        let whole = self.clusters.coupling.model;
        let mut model = Model {
            events: self.cluster.events.iter().map(|event| whole.events[event.index()].clone()).collect(),
            secrets: vec![Secret::default()],
            intruders: vec![self.intruder()],
            ..Model::default()
        };
        for &component in &self.cluster.components {
            match component {
                Component::Automaton(id) => model.automata.push(self.automaton(whole.automaton(id))),
                Component::Variable(id) => model.variables.push(self.variable(whole.variable(id))),
            }
        }
        if model.automata.is_empty() || !self.cluster.inputs.is_empty() {
            model.automata.push(self.environment());
        }
        for conjunct in &self.cluster.initially {
            model.initially.push(Clause { condition: self.expression(conjunct), span: Span::default() });
        }
        model
    }

    fn intruder(&self) -> Intruder {
        let coupling = self.clusters.coupling;
        let mut intruder = Intruder::default();
        for number in 0..self.cluster.signals.len() {
            intruder.signal_names.intern(&number.to_string());
        }
        for (index, event) in self.cluster.events.iter().enumerate() {
            if let Some(signal) = coupling.signals[event.index()] {
                intruder.sights.push((EventId::new(index), Signal::new(place(&self.cluster.signals, signal))));
            }
        }
        intruder
    }

    fn event(&self, event: EventId) -> EventId {
        EventId::new(place(&self.cluster.events, event))
    }

    fn variable(&self, variable: &Variable) -> Variable {
        let known = |events: &Vec<EventId>| {
            events.iter().filter_map(|event| self.cluster.events.binary_search(event).ok()).map(EventId::new).collect()
        };
        Variable { owner: None, records: variable.records.as_ref().map(known), ..variable.clone() }
    }

    fn automaton(&mut self, original: &Automaton) -> Automaton {
        let mut automaton = original.clone();
        automaton.moves = Rows::default();
        for state in 0..original.moves.len() {
            let moves = original.moves.row(state).iter();
            automaton.moves.push(moves.map(|step| Move { event: self.event(step.event), ..*step }));
        }
        for event in &mut automaton.alphabet {
            *event = self.event(*event);
        }
        for (rule, original) in automaton.rules.iter_mut().zip(&original.rules) {
            let (clusters, id) = (self.clusters, self.id);
            let kept = Effect::all_of(original).filter(|&effect| !clusters.has_left(effect, id));
            *rule = Rule { source: rule.source, target: rule.target, ..self.rule(rule.event, kept) };
        }
        automaton
    }

    /// An automaton of one state that offers the cluster's inputs, with their detached effects.
    fn environment(&mut self) -> Automaton {
        let mut rules = Vec::new();
        for inputs in self.cluster.inputs.chunk_by(|first, second| first.0 == second.0) {
            rules.push(self.rule(inputs[0].0, inputs.iter().filter_map(|&(_, effect)| effect)));
        }
        let (mut states, mut moves) = (Names::<StateId>::default(), Rows::default());
        let only = states.intern("");
        moves.end_row();
        Automaton {
            name: Some(String::new()),
            template: None,
            span: Span::default(),
            is_monitor: false,
            has_states: false,
            states: states.into(),
            state_spans: vec![Span::default()].into(),
            initial: vec![(only, Span::default())],
            alphabet: rules.iter().map(|rule| rule.event).collect(),
            moves,
            weights: Vec::new(),
            origins: Vec::new(),
            written: Arc::default(),
            rules,
        }
    }

    /// A rule of every state.
    fn rule<'e>(&mut self, event: EventId, effects: impl Iterator<Item = Effect<'e>>) -> Rule {
        let (mut conjuncts, mut updates, span) = (Vec::new(), Vec::new(), Span::default());
        for effect in effects {
            match effect {
                Effect::Guard(conjunct) => conjuncts.push(self.expression(conjunct)),
                Effect::Update { place, value } => {
                    let value = value.map(|value| self.expression(value));
                    updates.push(Update { place: self.expression(place), value, span });
                }
            }
        }
        let (event, guard) = (self.event(event), Expr::all(conjuncts));
        Rule { source: None, target: None, event, guard, weight: None, updates: updates.into(), span, guard_span: None }
    }

    pub fn component(&self, component: Component) -> Component {
        let place = place(&self.cluster.components, component);
        match component {
            Component::Automaton(_) => Component::Automaton(AutomatonId::new(place)),
            Component::Variable(_) => Component::Variable(VariableId::new(place - self.automata)),
        }
    }

    /// It may read only the cluster's components, and constants.
    pub fn expression(&mut self, expression: &Expr) -> Expr {
        let automaton = |id| AutomatonId::new(place(&self.cluster.components, Component::Automaton(id)));
        match expression {
            Expr::Constant(_) | Expr::Deadlock | Expr::Shown(_) => expression.clone(),
            Expr::Variable(id) => self.read(*id),
            Expr::Location(id) => Expr::Location(automaton(*id)),
            Expr::In(id, states) => Expr::In(automaton(*id), states.clone()),
            Expr::Select(lookup, indices) => Expr::Select(self.lookup(lookup), self.expressions(indices)),
            _ => expression.map_operands(|operand| self.expression(operand)),
        }
    }

    fn expressions(&mut self, expressions: &[Expr]) -> Arc<[Expr]> {
        expressions.iter().map(|expression| self.expression(expression)).collect()
    }

    fn read(&self, id: VariableId) -> Expr {
        let (coupling, component) = (self.clusters.coupling, Component::Variable(id));
        match coupling.roles[coupling.model.position(component)] {
            Role::Constant(number) => Expr::Constant(Value { kind: coupling.model.variable(id).domain.kind, number }),
            _ => Expr::Variable(VariableId::new(place(&self.cluster.components, component) - self.automata)),
        }
    }

    fn lookup(&mut self, original: &Arc<Lookup>) -> Arc<Lookup> {
        let Origin::Family(pieces) = &original.origin else { return original.clone() };
        if let Some(known) = self.lookups.get(&Arc::as_ptr(original)) {
            return known.clone();
        }
        let entries = original.entries.iter().map(|(indices, entry)| (indices.clone(), self.expression(entry)));
        let lookup = Arc::new(Lookup { origin: Origin::Family(pieces.clone()), entries: entries.collect() });
        self.lookups.insert(Arc::as_ptr(original), lookup.clone());
        lookup
    }
}

fn place<T: Ord>(sorted: &[T], item: T) -> usize {
    sorted.binary_search(&item).expect("a cluster holds all that its parts touch")
}
