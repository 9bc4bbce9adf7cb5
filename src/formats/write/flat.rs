//! A model as one automaton, for the formats that hold no more.

use rustc_hash::FxHashSet;

use super::des;
use super::loss::loss;
use crate::base::budget::{Budget, Limit};
use crate::base::wording::{code, count, grouped, listing};
use crate::diagnostic::{Code, Diagnostic, Group};
use crate::model::{AutomatonId, Model, Move, Secret, StateId, System, Valuation, Value, View};
use crate::source::Span;

const MOST_PRODUCT_STATES: usize = 1_000_000;

pub struct Flat<'m> {
    pub model: &'m Model,
    /// The initial states come first.
    pub states: Vec<FlatState>,
    pub initial: usize,
    pub events: Vec<FlatEvent>,
}

pub struct FlatState {
    pub name: String,
    pub span: Span,
    pub is_marked: bool,
    pub is_secret: bool,
    /// Targets are positions in [`Flat::states`].
    pub moves: Vec<Move>,
}

pub struct FlatEvent {
    pub name: String,
    pub span: Span,
    pub is_observable: bool,
    pub controllable: Option<bool>,
}

impl<'m> Flat<'m> {
    pub fn of(model: &'m Model, budget: &Budget, diagnostics: &mut Vec<Diagnostic>) -> Option<Self> {
        let first_state = model.automata[0].state_spans[0];
        let system = match explore(model, budget) {
            Ok(Some(system)) => system,
            too_large => {
                let limit = match too_large {
                    Ok(_) => format!("the limit of {}", grouped(MOST_PRODUCT_STATES)),
                    Err(_) => "fit in memory".into(),
                };
                let message = format!("the format holds one automaton, and the product has more states than {limit}");
                let help = "keep it as `.des`, whose checks never build the product";
                diagnostics.push(Diagnostic::new(Code::CannotConvert, first_state, message).help(help));
                return None;
            }
        };
        let flat = Self::from_system(&system);
        if system.is_lazy() {
            let holds = if model.variables.is_empty() { "one automaton" } else { "one automaton without variables" };
            let states = count(system.len(), "state");
            let message =
                format!("the format holds {holds}, so the reachable part of the product is written: {states}");
            let help = format!("each state is named after its parts, as in {}", code(&flat.states[0].name));
            diagnostics.push(loss(first_state, message, help));
        }
        report_questions(model, diagnostics);
        Some(flat)
    }

    fn from_system(system: &System<'m>) -> Self {
        let (model, mut order) = (system.model, system.initial().to_vec());
        let initial: FxHashSet<StateId> = order.iter().copied().collect();
        order.extend((0..system.len()).map(StateId::new).filter(|state| !initial.contains(state)));
        let mut positions = vec![StateId::default(); order.len()];
        for (position, state) in order.iter().enumerate() {
            positions[state.index()] = StateId::new(position);
        }
        // `value of` is many secrets at once, which no flag on states can say.
        let test = |secret: &Secret| if secret.value.is_none() { Some(secret.test()) } else { None };
        let marking = model.secret_named(Secret::MARKED).and_then(|marked| test(model.secret(marked)));
        let secret = test(&model.secrets[0]);
        let first = AutomatonId::new(0);
        let mut states = Vec::with_capacity(order.len());
        for state in order {
            let valuation = system.valuation(state);
            let moves = system.moves(state).iter().map(|step| Move { target: positions[step.target.index()], ..*step });
            states.push(FlatState {
                name: state_name(model, &valuation),
                span: model.automaton(first).state_spans[valuation.location(first).index()],
                is_marked: marking.as_ref().is_some_and(|marking| marking.holds(&valuation)),
                is_secret: secret.as_ref().is_some_and(|secret| secret.holds(&valuation)),
                moves: moves.collect(),
            });
        }
        let events = model.event_names.iter().zip(&model.events).map(|((id, name), event)| FlatEvent {
            name: name.into(),
            span: event.span,
            is_observable: model.is_observable(id),
            controllable: event.controllable,
        });
        Self { model, states, initial: initial.len(), events: events.collect() }
    }

    /// Changes the names that the format cannot spell, and says so.
    pub fn respell(&mut self, format: &str, respell: impl Fn(&str) -> String, diagnostics: &mut Vec<Diagnostic>) {
        let mut changes = Group::default();
        let states = self.states.iter_mut().map(|state| (&mut state.name, state.span));
        make_unique(states.collect(), &respell, &mut changes);
        let events = self.events.iter_mut().map(|event| (&mut event.name, event.span));
        make_unique(events.collect(), &respell, &mut changes);
        let warning = changes.finish(Code::LostInConversion, "changed name", "changed");
        diagnostics.extend(warning.map(|warning| warning.help(format!("`{format}` cannot spell these as they are"))));
    }

    /// For a format without secrets.
    pub fn report_lost_secret(&self, format: &str, diagnostics: &mut Vec<Diagnostic>) {
        let secret = &self.model.secrets[0];
        let Some(clause) = secret.clauses.first().filter(|_| secret.value.is_none()) else { return };
        let states = des::items(self.states.iter().filter(|state| state.is_secret).map(|state| &*state.name)).join(",");
        let help = format!("when you check the result, pass its secret states to `--secret`: {}", code(states));
        diagnostics.push(loss(clause.span, format!("`{format}` cannot say which states are secret"), help));
    }
}

/// `None` if the product has too many states.
fn explore<'m>(model: &'m Model, budget: &Budget) -> Result<Option<System<'m>>, Limit> {
    let mut system = System::new(model, View::default(), budget)?;
    let most = if system.is_lazy() { MOST_PRODUCT_STATES } else { usize::MAX };
    Ok(if system.explore_all(most)? { Some(system) } else { None })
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

fn report_questions(model: &Model, diagnostics: &mut Vec<Diagnostic>) {
    let mut named =
        model.secrets.iter().filter(|secret| secret.name.as_deref().is_some_and(|name| name != Secret::MARKED));
    let opacity = model.checks.opacity.first().map(|check| check.heading.span);
    let kinds = [
        ("secret values", model.secrets.iter().find_map(|secret| Some(secret.value.as_ref()?.span))),
        ("named secrets", named.next().and_then(|secret| Some(secret.clauses.first()?.span))),
        ("named intruders", model.intruders.get(1).map(|_| model.automata[0].state_spans[0])),
        ("checks", opacity.or(model.checks.reachability.first().map(|check| check.heading.span))),
    ];
    let lost: Vec<String> = kinds.iter().filter(|(_, span)| span.is_some()).map(|(kind, _)| kind.to_string()).collect();
    if let Some(span) = kinds.iter().rev().find_map(|&(_, span)| span) {
        let message = format!("the format cannot hold {}", listing(lost, "or"));
        diagnostics.push(loss(span, message, "keep them in a `.des` file that imports the result"));
    }
}
