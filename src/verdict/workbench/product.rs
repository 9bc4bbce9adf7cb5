//! Puts the automata and variables of several models into one, which is then their synchronous product.
//!
//! Events, secrets and intruders of one name become one. Automata and variables stay apart, under new names where
//! they must. The result's places are in the parts' files, so it is only good for being written.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::change::{flag_like, set_marked, set_unobservable};
use crate::base::rows::Rows;
use crate::base::wording::code;
use crate::model::{Amount, Automaton, AutomatonId, Clause, Domain, EnumerationId, EventId, Expr, Intruder, Lookup};
use crate::model::{Model, Move, NewValue, Origin, Rule, Secret, SecretValue, Type, Update, Value, ValuePart};
use crate::model::{Variable, VariableId, Weight};
use crate::source::Span;

#[derive(Debug, thiserror::Error)]
pub enum Clash {
    #[error("several of the models have {0}, and `value of` cannot be joined with another; take it out of all but one")]
    SecretValue(String),
    #[error("the models disagree about what the intruder {} sees of {}", code(.0), code(.1))]
    Sight(String, String),
}

/// One of the models, and the product's ids for its own.
struct Factor<'m> {
    model: &'m Model,
    first_automaton: usize,
    first_enumeration: usize,
    events: Vec<EventId>,
    variables: Vec<VariableId>,
    /// Its automata's names, without indices, that another model has taken, and what they are called instead.
    renamed: FxHashMap<&'m str, String>,
}

/// Each model comes with the names that its events are to have. This also gives, for each model, the positions of its
/// automata and declared variables among the product's components.
pub fn product(models: &[(&Model, &[String])]) -> Result<(Model, Vec<Vec<usize>>), Clash> {
    let mut whole =
        Model { secrets: vec![Secret::default()], intruders: vec![Intruder::default()], ..Model::default() };
    let (mut factors, mut automata) = (Vec::new(), 0);
    for &(model, event_names) in models {
        let (first_automaton, first_enumeration) = (automata, whole.enumerations.len());
        let (events, variables) = (add_events(&mut whole, model, event_names), Vec::new());
        factors.push(Factor {
            model,
            first_automaton,
            first_enumeration,
            events,
            variables,
            renamed: Default::default(),
        });
        whole.enumerations.extend(model.enumerations.iter().cloned());
        automata += model.automata.len();
    }
    add_variables(&mut whole, &mut factors);

    let (mut taken, mut hidden, mut markings) = (FxHashSet::default(), BTreeSet::new(), Vec::new());
    for factor in &mut factors {
        factor.add_automata(&mut whole, &mut taken);
        factor.add_secrets(&mut whole)?;
        factor.add_intruders(&mut whole)?;
        let model = factor.model;
        let conditions = model.initially.iter().filter(|clause| clause.condition != Expr::TRUE);
        whole.initially.extend(conditions.map(|clause| factor.clause(clause)));
        whole.priors.extend(model.priors.iter().map(|prior| factor.weight(prior)));
        let unseen = model.event_names.iter().filter(|&(event, _)| !model.is_observable(event));
        hidden.extend(unseen.map(|(event, _)| factor.events[event.index()]));
        if let Some(marked) = model.marked() {
            let mut alternatives: Vec<Expr> = marked.clauses.iter().map(|it| factor.expr(&it.condition)).collect();
            // One that is undefined keeps those after it from being read.
            alternatives.sort_by_key(Expr::may_fail);
            markings.push(Expr::any(alternatives));
        }
    }
    set_unobservable(&mut whole, &hidden);
    if !markings.is_empty() {
        set_marked(&mut whole, vec![Clause { condition: Expr::all(markings), span: Span::default() }]);
    }
    let positions = |factor: &Factor| {
        let variables = factor.model.declared_variables().map(|id| automata + factor.variables[id.index()].index());
        factor.model.automaton_ids().map(|id| factor.automaton_id(id).index()).chain(variables).collect()
    };
    Ok((whole, factors.iter().map(positions).collect()))
}

/// An event is uncontrollable, or an input, if it is so in any of the models.
fn add_events(whole: &mut Model, model: &Model, names: &[String]) -> Vec<EventId> {
    let ids: Vec<EventId> = names.iter().map(|name| whole.event_names.intern(name)).collect();
    whole.events.resize(whole.event_names.len(), Default::default());
    for (id, own) in ids.iter().zip(&model.events) {
        let event = &mut whole.events[id.index()];
        event.controllable = event.controllable.into_iter().chain(own.controllable).min();
        event.input = event.input.or(own.input);
    }
    ids
}

/// In the order in which a file has them: those of the top level, those of each automaton, and the flags.
fn add_variables(whole: &mut Model, factors: &mut [Factor]) {
    let (mut declared, mut taken) = (Vec::new(), FxHashSet::default());
    for (position, factor) in factors.iter_mut().enumerate() {
        factor.variables = factor.model.variable_ids().collect();
        let mut stems = FxHashMap::default();
        for id in factor.model.declared_variables() {
            let own = factor.model.variable(id);
            let owner = own.owner.filter(|_| factor.model.is_product()).map(|owner| factor.automaton_id(owner));
            let (stem, indices) = split_indices(&own.name);
            let stem =
                if owner.is_none() { stems.entry(stem).or_insert_with(|| fresh(stem, &mut taken)) } else { stem };
            let variable =
                Variable { name: format!("{stem}{indices}"), owner, domain: factor.domain(own.domain), ..own.clone() };
            declared.push((position, id, variable));
        }
    }
    declared.sort_by_key(|(.., variable)| variable.owner);
    for (position, id, variable) in declared {
        factors[position].variables[id.index()] = VariableId::new(whole.variables.len());
        whole.variables.push(variable);
    }
    for factor in factors {
        for (position, flag) in factor.model.variables.iter().enumerate() {
            if let Some(events) = &flag.records {
                let records = Some(factor.sorted_events(events.iter().copied()));
                factor.variables[position] = flag_like(whole, Variable { records, ..flag.clone() });
            }
        }
    }
}

impl Factor<'_> {
    /// One without a name is called after its position, as `G2`.
    fn add_automata(&mut self, whole: &mut Model, taken: &mut FxHashSet<String>) {
        let stems: BTreeSet<&str> =
            self.model.automata.iter().flat_map(|it| &it.name).map(|it| split_indices(it).0).collect();
        for stem in stems {
            self.renamed.extend(Some((stem, fresh(stem, taken))).filter(|(old, new)| old != new));
        }
        for own in &self.model.automata {
            let name = match &own.name {
                Some(name) => self.with_new_stem(name),
                None => fresh(&format!("G{}", whole.automata.len() + 1), taken),
            };
            whole.automata.push(Automaton { name: Some(name), ..self.automaton(own) });
        }
        // An event that this model has but can never take must not happen in the product either.
        let movers = || self.model.automata.iter().filter(|automaton| !automaton.is_monitor);
        let known: FxHashSet<EventId> = movers().flat_map(|automaton| automaton.alphabet.iter().copied()).collect();
        if let Some(first) = self.model.automata.iter().position(|automaton| !automaton.is_monitor) {
            let unknown = self.model.event_names.iter().map(|(event, _)| event).filter(|event| !known.contains(event));
            let alphabet = self.sorted_events(unknown.chain(self.model.automata[first].alphabet.iter().copied()));
            whole.automata[self.first_automaton + first].alphabet = alphabet;
        }
    }

    fn automaton(&self, own: &Automaton) -> Automaton {
        let (mut moves, mut order) = (Rows::default(), Vec::new());
        for state in 0..own.moves.len() {
            let renumbered =
                own.moves.row(state).iter().map(|step| Move { event: self.events[step.event.index()], ..*step });
            let mut row: Vec<(Move, usize)> = renumbered.zip(own.moves.range(state)).collect();
            row.sort_unstable();
            moves.push(row.iter().map(|&(step, _)| step));
            order.extend(row.iter().map(|&(_, position)| position));
        }
        let mut rules: Vec<Rule> = own.rules.iter().map(|rule| self.rule(rule)).collect();
        rules.sort_by_key(|rule| (rule.source, rule.event));
        Automaton {
            template: None,
            alphabet: self.sorted_events(own.alphabet.iter().copied()),
            moves,
            origins: order.iter().map(|&position| own.origins[position]).collect(),
            weights: order.iter().filter_map(|&position| own.weights.get(position).copied()).collect(),
            rules,
            ..own.clone()
        }
    }

    fn add_secrets(&self, whole: &mut Model) -> Result<(), Clash> {
        for own in self.model.secrets.iter().filter(|secret| secret.name.as_deref() != Some(Secret::MARKED)) {
            let position = whole.secrets.iter().position(|secret| secret.name == own.name).unwrap_or_else(|| {
                whole.secrets.push(Secret { name: own.name.clone(), ..Secret::default() });
                whole.secrets.len() - 1
            });
            if own.clauses.iter().all(|clause| clause.condition == Expr::FALSE) {
                continue;
            }
            let secret = &mut whole.secrets[position];
            if !secret.clauses.is_empty() && (own.value.is_some() || secret.value.is_some()) {
                let name = own.name.as_ref().map_or("a secret".into(), |name| format!("the secret {}", code(name)));
                return Err(Clash::SecretValue(name));
            }
            secret.clauses.extend(own.clauses.iter().map(|clause| self.clause(clause)));
            if let Some(value) = &own.value {
                let part =
                    |it: &ValuePart| ValuePart { expr: self.expr(&it.expr), kind: self.kind(it.kind), ..it.clone() };
                secret.value = Some(SecretValue { parts: value.parts.iter().map(part).collect(), ..*value });
            }
        }
        Ok(())
    }

    fn add_intruders(&self, whole: &mut Model) -> Result<(), Clash> {
        for own in &self.model.intruders[1..] {
            let position = whole.intruders.iter().position(|intruder| intruder.name == own.name).unwrap_or_else(|| {
                whole.intruders.push(Intruder { name: own.name.clone(), ..Intruder::default() });
                whole.intruders.len() - 1
            });
            let intruder = &mut whole.intruders[position];
            let mut sights = BTreeMap::from_iter(intruder.sights.drain(..));
            for &(event, signal) in &own.sights {
                let (event, signal) =
                    (self.events[event.index()], intruder.signal_names.intern(own.signal_names.name(signal)));
                if sights.insert(event, signal).is_some_and(|before| before != signal) {
                    return Err(Clash::Sight(
                        own.name.clone().unwrap_or_default(),
                        whole.event_names.name(event).into(),
                    ));
                }
            }
            intruder.sights.extend(sights);
        }
        Ok(())
    }

    fn rule(&self, rule: &Rule) -> Rule {
        let update = |Update { place, value, span }: &Update| {
            let mut value = value.map(|expr| self.expr(expr));
            if let NewValue::Such { domain, .. } = &mut value {
                *domain = self.domain(*domain);
            }
            Update { place: self.expr(place), value, span: *span }
        };
        Rule {
            event: self.events[rule.event.index()],
            guard: self.expr(&rule.guard),
            weight: rule.weight.as_ref().map(|weight| self.weight(weight)),
            updates: rule.updates.iter().map(update).collect(),
            ..*rule
        }
    }

    fn weight(&self, weight: &Weight) -> Weight {
        match &weight.amount {
            Amount::Decimal(_) => weight.clone(),
            Amount::Integer(expr) => Weight { amount: Amount::Integer(self.expr(expr)), span: weight.span },
        }
    }

    fn clause(&self, clause: &Clause) -> Clause {
        Clause { condition: self.expr(&clause.condition), span: clause.span }
    }

    fn expr(&self, expr: &Expr) -> Expr {
        match expr {
            Expr::Constant(value) => Expr::Constant(Value { kind: self.kind(value.kind), ..*value }),
            Expr::Candidate(kind) => Expr::Candidate(self.kind(*kind)),
            Expr::Variable(id) => Expr::Variable(self.variables[id.index()]),
            Expr::Location(id) => Expr::Location(self.automaton_id(*id)),
            Expr::In(id, states) => Expr::In(self.automaton_id(*id), states.clone()),
            Expr::Select(lookup, indices) => {
                Expr::Select(self.lookup(lookup), indices.iter().map(|index| self.expr(index)).collect())
            }
            _ => expr.map_operands(|operand| self.expr(operand)),
        }
    }

    fn lookup(&self, lookup: &Arc<Lookup>) -> Arc<Lookup> {
        let origin = match &lookup.origin {
            Origin::Table(_) if !matches!(self.model.type_of(&lookup.entries[0].1), Type::Enumeration(_)) => {
                return lookup.clone();
            }
            Origin::Table(name) => Origin::Table(name.clone()),
            // Only a pattern such as `Diner[_].tries` starts with the name of an automaton.
            Origin::Family(pieces) if pieces.iter().any(|piece| piece.contains('.')) => Origin::Family(
                [self.with_new_stem(&pieces[0])].into_iter().chain(pieces[1..].iter().cloned()).collect(),
            ),
            Origin::Family(pieces) => Origin::Family(pieces.clone()),
        };
        let entries = lookup.entries.iter().map(|(indices, entry)| (indices.clone(), self.expr(entry)));
        Arc::new(Lookup { origin, entries: entries.collect() })
    }

    /// A text that starts with the name of one of the automata, with the name that this has in the product.
    fn with_new_stem(&self, text: &str) -> String {
        for (old, new) in &self.renamed {
            if let Some(rest) = text.strip_prefix(old).filter(|rest| rest.is_empty() || rest.starts_with(['[', '.'])) {
                return format!("{new}{rest}");
            }
        }
        text.into()
    }

    fn sorted_events(&self, own: impl Iterator<Item = EventId>) -> Vec<EventId> {
        own.map(|event| self.events[event.index()]).collect::<BTreeSet<_>>().into_iter().collect()
    }

    fn automaton_id(&self, own: AutomatonId) -> AutomatonId {
        AutomatonId::new(self.first_automaton + own.index())
    }

    fn domain(&self, domain: Domain) -> Domain {
        Domain { kind: self.kind(domain.kind), ..domain }
    }

    fn kind(&self, kind: Type) -> Type {
        match kind {
            Type::Enumeration(id) => Type::Enumeration(EnumerationId::new(self.first_enumeration + id.index())),
            Type::State(id) => Type::State(self.automaton_id(id)),
            Type::Integer | Type::Bool => kind,
        }
    }
}

/// `key[3]` as `key` and `[3]`.
fn split_indices(name: &str) -> (&str, &str) {
    name.split_at(name.find('[').unwrap_or(name.len()))
}

/// The name, or else the first of `name_2`, `name_3` and so on that is free.
fn fresh(name: &str, taken: &mut FxHashSet<String>) -> String {
    let candidates = [name.to_owned()].into_iter().chain((2..).map(|number| format!("{name}_{number}")));
    candidates.into_iter().find(|candidate| taken.insert(candidate.clone())).expect("the candidates never end")
}
