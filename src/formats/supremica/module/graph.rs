//! Gives an automaton its marks and transitions.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::actions;
use super::evaluate::{Evaluator, defined_twice};
use super::events::{Events, Label};
use super::parse::COMPILE_IT;
use super::scope::Scope;
use super::tree::{Automaton, Edge, GroupNode, Labels, Name};
use crate::base::wording::code;
use crate::diagnostic::Group;
use crate::formats::foreign::{ForeignAutomaton, ForeignVariable};
use crate::formats::refusal::{Result, malformed, unsupported};
use crate::model::{AutomatonId, EventId, Expr, Rule, StateId, Transition, Update, VariableId};
use crate::source::Span;

pub struct GraphTranslator<'a, 'm> {
    pub id: AutomatonId,
    pub written: &'m Automaton,
    pub scope: &'a Scope<'m>,
    pub events: &'a Events,
    pub evaluator: &'a mut Evaluator<'m>,
}

/// The states in each group node, by its name.
type Groups<'m> = FxHashMap<&'m str, Vec<StateId>>;

/// For a state and an event, the node or group that is the source of their edge.
type Exits<'m> = FxHashMap<(StateId, EventId), &'m str>;

impl<'m> GraphTranslator<'_, 'm> {
    pub fn translate(&mut self) -> Result<()> {
        let groups = self.groups()?;
        // The graph's own labels are its blocked events: they join its alphabet even if no edge has them.
        let mut knows_marking = false;
        for (label, _) in self.labels(&self.written.blocked)? {
            match label {
                Label::Event(event) => {
                    self.events.add_to_alphabet(event, &mut self.evaluator.automata[self.id.index()]);
                }
                Label::Accepting => knows_marking = true,
                Label::Proposition => {}
            }
        }
        self.mark(&groups, knows_marking)?;
        let mut exits = Exits::default();
        for edge in &self.written.edges {
            self.add_edge(edge, &groups, &mut exits)?;
        }
        Ok(())
    }

    fn automaton(&mut self) -> &mut ForeignAutomaton {
        &mut self.evaluator.automata[self.id.index()]
    }

    fn labels(&mut self, list: &'m Labels) -> Result<Vec<(Label, Span)>> {
        self.events.resolve_list(list, self.scope, self.evaluator)
    }

    fn state(&mut self, name: &Name) -> Result<StateId> {
        let state = self.automaton().state_names.get(&name.text);
        state.ok_or_else(|| {
            malformed(name.span, format!("unknown state {}", code(&name.text)), "add it to the list of states")
        })
    }

    fn groups(&mut self) -> Result<Groups<'m>> {
        let mut by_name = FxHashMap::<&str, &GroupNode>::default();
        for group in &self.written.groups {
            let Name { text, span } = &group.name;
            let state = self.automaton().state_names.get(text).map(|state| self.written.nodes[state.index()].name.span);
            if let Some(first) = by_name.insert(text, group).map(|other| other.name.span).or(state) {
                return Err(defined_twice(text, *span, first));
            }
        }
        let mut groups = Groups::default();
        for group in &self.written.groups {
            let (mut states, mut seen, mut waiting) = (Vec::new(), FxHashSet::default(), vec![group]);
            while let Some(inner) = waiting.pop() {
                self.evaluator.allowance.spend(1 + inner.members.len() as u64, group.name.span)?;
                for member in inner.members.iter().filter(|member| seen.insert(&member.text)) {
                    match by_name.get(member.text.as_str()) {
                        Some(&nested) => waiting.push(nested),
                        None => states.push(self.state(member)?),
                    }
                }
            }
            groups.insert(&group.name.text, states);
        }
        Ok(groups)
    }

    /// An automaton that says nothing of `:accepting` leaves the marking to the others, and so is marked everywhere.
    fn mark(&mut self, groups: &Groups, mut knows_marking: bool) -> Result<()> {
        let Automaton { nodes, groups: group_nodes, .. } = self.written;
        let singles = nodes.iter().enumerate().map(|(state, node)| (&node.propositions, vec![StateId::new(state)]));
        let grouped = group_nodes.iter().map(|group| (&group.propositions, groups[group.name.text.as_str()].clone()));
        for (propositions, states) in singles.chain(grouped) {
            let labels = self.labels(propositions)?;
            if let Some(&(Label::Event(event), span)) =
                labels.iter().find(|(label, _)| matches!(label, Label::Event(_)))
            {
                let message = format!("the event {} labels a state", code(self.events.name(event)));
                return Err(malformed(span, message, "declare it as a proposition"));
            }
            if labels.iter().any(|&(label, _)| label == Label::Accepting) {
                knows_marking = true;
                for state in states {
                    self.automaton().states[state.index()].is_marked = true;
                }
            }
        }
        if !knows_marking {
            for state in &mut self.automaton().states {
                state.is_marked = true;
            }
        }
        Ok(())
    }

    fn add_edge(&mut self, edge: &'m Edge, groups: &Groups, exits: &mut Exits<'m>) -> Result<()> {
        if groups.contains_key(edge.target.text.as_str()) {
            return Err(unsupported("an edge into a group node", edge.target.span, COMPILE_IT));
        }
        let target = self.state(&edge.target)?;
        let sources = match groups.get(edge.source.text.as_str()) {
            Some(states) => states.clone(),
            None => vec![self.state(&edge.source)?],
        };
        let before = self.evaluator.allowance.left();
        let (guard, updates) = self.guard_and_updates(edge)?;
        let size = 1 + before - self.evaluator.allowance.left();
        let guard_span = edge.guards.first().map(|guard| guard.span).or(edge.actions.first().map(|action| action.span));
        let labels = self.labels(&edge.labels)?;
        let copies = labels.len() as u64 * sources.len() as u64;
        self.evaluator.allowance.spend(copies.saturating_mul(size).max(1), edge.source.span)?;
        for (label, span) in labels {
            let Label::Event(event) = label else {
                return Err(malformed(span, "this proposition labels an edge", "declare it as an event"));
            };
            let automaton = &mut self.evaluator.automata[self.id.index()];
            let event = self.events.add_to_alphabet(event, automaton);
            for &source in &sources {
                // Whether the inner edge overrides the group's, or both can be taken, is not certain.
                if !groups.is_empty()
                    && exits.insert((source, event), &edge.source.text).is_some_and(|other| other != edge.source.text)
                {
                    let kind = "one event on the edges of both a group node and a node in it";
                    return Err(unsupported(kind, span, COMPILE_IT));
                }
                if guard == Expr::TRUE && updates.is_empty() {
                    automaton.transitions.push((Transition { source, event, target }, span));
                } else {
                    let (source, target, guard, updates) = (Some(source), Some(target), guard.clone(), updates.clone());
                    automaton.rules.push(Rule {
                        source,
                        target,
                        event,
                        guard,
                        weight: None,
                        updates,
                        span,
                        guard_span,
                    });
                }
            }
        }
        Ok(())
    }

    fn guard_and_updates(&mut self, edge: &'m Edge) -> Result<(Expr, Arc<[Update]>)> {
        let mut conjuncts = Vec::new();
        for guard in &edge.guards {
            conjuncts.extend(self.evaluator.condition(guard, self.scope)?.conjuncts().into_iter().cloned());
        }
        let mut updates = Vec::new();
        for action in &edge.actions {
            updates.extend(actions::translate(action, self.scope, &mut conjuncts, self.evaluator)?);
        }
        Ok((Expr::all(conjuncts), updates.into()))
    }
}

/// Notes each event that writes a variable on some of the automaton's edges, but not on all of them.
pub fn find_partial_writes(automaton: &ForeignAutomaton, variables: &[ForeignVariable], found: &mut Group) {
    let possible = || automaton.rules.iter().filter(|rule| rule.guard != Expr::FALSE);
    let mut edges = vec![0usize; automaton.events.len()];
    for event in automaton.transitions.iter().map(|(plain, _)| plain.event).chain(possible().map(|rule| rule.event)) {
        edges[event.index()] += 1;
    }
    let mut writes = FxHashMap::<(EventId, VariableId), usize>::default();
    for rule in possible() {
        for place in rule.updates.iter().flat_map(|update| update.place.places()).collect::<FxHashSet<_>>() {
            *writes.entry((rule.event, place)).or_default() += 1;
        }
    }
    for rule in possible() {
        for update in rule.updates.iter() {
            let Expr::Variable(variable) = update.place else { continue };
            if writes.remove(&(rule.event, variable)).is_some_and(|writing| writing < edges[rule.event.index()]) {
                let (variable, event) = (&variables[variable.index()].name, automaton.event_names.name(rule.event));
                found.add(update.span, || format!("{} on {}", code(variable), code(event)));
            }
        }
    }
}
