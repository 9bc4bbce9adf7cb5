//! A model as one automaton, for the formats that hold no more.

use rustc_hash::FxHashSet;

use super::des;
use crate::base::budget::{Budget, Limit};
use crate::base::wording::{code, count, grouped, listing};
use crate::diagnostic::{Code, Diagnostic, Group};
use crate::model::{AutomatonId, Model, Move, Secret, StateId, Stepper, System, Valuation, Value, View};
use crate::source::Span;

const MOST_PRODUCT_STATES: usize = 1_000_000;

pub struct Flat<'m> {
    pub model: &'m Model,
    pub budget: &'m Budget,
    /// The initial states come first.
    pub states: Vec<FlatState>,
    /// The chance of each initial state.
    pub initial: Vec<f64>,
    pub events: Vec<FlatEvent>,
    /// The warnings about what the format cannot hold.
    pub losses: Vec<Diagnostic>,
}

pub struct FlatState {
    pub name: String,
    pub span: Span,
    pub is_marked: bool,
    pub is_secret: bool,
    /// Targets are positions in [`Flat::states`].
    pub moves: Vec<Move>,
    /// The chance of each move, or none if chances are not written.
    pub chances: Vec<f64>,
}

pub struct FlatEvent {
    pub name: String,
    pub span: Span,
    pub is_observable: bool,
    pub is_controllable: bool,
}

impl<'m> Flat<'m> {
    /// `None` after an error.
    pub fn of(
        model: &'m Model,
        with_chances: bool,
        budget: &'m Budget,
        errors: &mut Vec<Diagnostic>,
    ) -> Result<Option<Self>, Limit> {
        let first_state = model.automata[0].state_spans[0];
        let Some(mut system) = System::explored(model, View::default(), budget, MOST_PRODUCT_STATES)? else {
            let limit = grouped(MOST_PRODUCT_STATES);
            let message =
                format!("the format holds one automaton, and the product has more states than the limit of {limit}");
            let help = "keep it as `.des`, whose checks never build the product";
            errors.push(Diagnostic::new(Code::CannotConvert, first_state, message).help(help));
            return Ok(None);
        };
        let mut flat = Self::from_system(&mut system, with_chances, budget)?;
        if system.is_lazy() {
            let holds = if model.variables.is_empty() { "one automaton" } else { "one automaton without variables" };
            let states = count(system.len(), "state");
            let message =
                format!("the format holds {holds}, so the reachable part of the product is written: {states}");
            flat.lose(
                first_state,
                message,
                format!("each state is named after its parts, as in {}", code(&flat.states[0].name)),
            );
        }
        flat.report_questions();
        Ok(Some(flat))
    }

    fn from_system(system: &mut System<'m>, with_chances: bool, budget: &'m Budget) -> Result<Self, Limit> {
        let (model, mut order) = (system.model, system.initial().to_vec());
        let initial = shares(order.iter().map(|&state| model.prior(&system.valuation(state))).collect());
        let is_initial: FxHashSet<StateId> = order.iter().copied().collect();
        order.extend((0..system.len()).map(StateId::new).filter(|state| !is_initial.contains(state)));
        let mut positions = vec![StateId::default(); order.len()];
        for (position, state) in order.iter().enumerate() {
            positions[state.index()] = StateId::new(position);
        }
        // `value of` is many secrets at once, which no flag on states can say.
        let test = |secret: &Secret| if secret.value.is_none() { Some(secret.test()) } else { None };
        let (marking, secret) = (model.marked().and_then(test), test(&model.secrets[0]));
        let (first, stepper) = (AutomatonId::new(0), Stepper::new(model));
        let mut states = Vec::with_capacity(order.len());
        for state in order {
            budget.spend(20 * model.component_count() as u64)?;
            let chances = if with_chances { chances(system, &stepper, state)? } else { Vec::new() };
            let valuation = system.valuation(state);
            let moves = system.moves(state).iter().map(|step| Move { target: positions[step.target.index()], ..*step });
            states.push(FlatState {
                name: state_name(model, &valuation),
                span: model.automaton(first).state_spans[valuation.location(first).index()],
                is_marked: marking.as_ref().is_some_and(|marking| marking.holds(&valuation)),
                is_secret: secret.as_ref().is_some_and(|secret| secret.holds(&valuation)),
                moves: moves.collect(),
                chances,
            });
        }
        let events = model.event_names.iter().zip(&model.events).map(|((id, name), event)| FlatEvent {
            name: name.into(),
            span: event.span,
            is_observable: model.is_observable(id),
            is_controllable: event.controllable != Some(false),
        });
        Ok(Self { model, budget, states, initial, events: events.collect(), losses: Vec::new() })
    }

    pub fn lose(&mut self, span: Span, message: impl Into<String>, help: impl Into<String>) {
        self.losses.push(Diagnostic::new(Code::LostInConversion, span, message).help(help));
    }

    /// Changes the names that the format cannot spell, and says so.
    pub fn respell(&mut self, format: &str, respell: impl Fn(&str) -> String) {
        let mut changes = Group::default();
        let states = self.states.iter_mut().map(|state| (&mut state.name, state.span));
        make_unique(states.collect(), &respell, &mut changes);
        let events = self.events.iter_mut().map(|event| (&mut event.name, event.span));
        make_unique(events.collect(), &respell, &mut changes);
        let warning = changes.finish(Code::LostInConversion, "changed name", "changed");
        self.losses.extend(warning.map(|warning| warning.help(format!("`{format}` cannot spell these as they are"))));
    }

    /// For a format without secrets.
    pub fn report_lost_secret(&mut self, format: &str) {
        let secret = &self.model.secrets[0];
        let Some(clause) = secret.clauses.first().filter(|_| secret.value.is_none()) else { return };
        let states = des::items(self.states.iter().filter(|state| state.is_secret).map(|state| &*state.name)).join(",");
        let help = format!("when you check the result, pass its secret states to `--secret`: {}", code(states));
        self.lose(clause.span, format!("`{format}` cannot say which states are secret"), help);
    }

    fn report_questions(&mut self) {
        let model = self.model;
        let mut named =
            model.secrets.iter().filter(|secret| secret.name.as_deref().is_some_and(|name| name != Secret::MARKED));
        let kinds = [
            ("secret values", model.secrets.iter().find_map(|secret| Some(secret.value.as_ref()?.span))),
            ("named secrets", named.next().and_then(|secret| Some(secret.clauses.first()?.span))),
            ("named intruders", model.intruders.get(1).map(|_| model.automata[0].state_spans[0])),
            ("inputs", model.events.iter().find_map(|event| event.input)),
            ("checks", model.checks.all().first().map(|check| check.heading().span)),
        ];
        let lost: Vec<String> =
            kinds.iter().filter(|(_, span)| span.is_some()).map(|(kind, _)| kind.to_string()).collect();
        if let Some(span) = kinds.iter().rev().find_map(|&(_, span)| span) {
            let message = format!("the format cannot hold {}", listing(lost, "or"));
            self.lose(span, message, "keep them in a `.des` file that imports the result");
        }
    }
}

/// The chance of each move of an explored state.
fn chances(system: &mut System, stepper: &Stepper, state: StateId) -> Result<Vec<f64>, Limit> {
    let (source, moves, budget) = (system.state(state), system.moves(state).to_vec(), system.budget.clone());
    let mut weights = vec![0.0; moves.len()];
    for event in moves.chunk_by(|first, second| first.event == second.event).map(|same| same[0].event) {
        for way in stepper.ways(&source, event, &budget)? {
            let mut targets = vec![source.clone()];
            for &(component, number) in &way.changes {
                targets[0].set(component, number);
            }
            for (variable, values) in way.choices {
                let domain = system.model.variable(variable).domain;
                let values = values.unwrap_or_else(|| (domain.low..=domain.high).collect());
                for mut target in std::mem::take(&mut targets) {
                    for &value in &values {
                        budget.spend(10 + target.values.len() as u64)?;
                        target.values[variable.index()] = value;
                        targets.push(target.clone());
                    }
                }
            }
            let weight: f64 = way.weights.iter().map(|(numerator, denominator)| numerator / denominator).product();
            for target in &targets {
                let step = Move { event, target: system.number(target)? };
                weights[moves.partition_point(|&other| other < step)] += weight / targets.len() as f64;
            }
        }
    }
    Ok(shares(weights))
}

/// The weights as shares of their sum.
fn shares(weights: Vec<f64>) -> Vec<f64> {
    let total: f64 = weights.iter().sum();
    // Chances that were read as such keep their digits.
    let divisor = if total == 0.0 || (total - 1.0).abs() < 1e-14 { 1.0 } else { total };
    weights.into_iter().map(|weight| weight / divisor).collect()
}

/// `idle|busy|n=3`.
fn state_name(model: &Model, state: &impl Valuation) -> String {
    let mut parts = Vec::new();
    for id in model.automaton_ids().filter(|&id| model.automaton(id).has_states) {
        parts.push(model.automaton(id).states.name(state.location(id)).to_owned());
    }
    for id in model.variable_ids() {
        let value = model.value_name(Value { kind: model.variable(id).domain.kind, number: state.value(id) });
        parts.push(format!("{}={value}", model.variable_name(id).replace(' ', "")));
    }
    parts.join("|")
}

fn make_unique(names: Vec<(&mut String, Span)>, respell: &impl Fn(&str) -> String, changes: &mut Group) {
    let mut taken = FxHashSet::default();
    // Names that can stay have the first claim on themselves.
    let mut others = Vec::new();
    for (name, span) in names {
        if respell(name) != *name || !taken.insert(name.clone()) {
            others.push((name, span));
        }
    }
    for (position, (name, span)) in others.into_iter().enumerate() {
        let mut fresh = respell(name);
        while !taken.insert(fresh.clone()) {
            fresh = format!("{fresh}_{}", position + 1);
        }
        changes.add(span, || format!("{} to {}", code(&name), code(&fresh)));
        *name = fresh;
    }
}
