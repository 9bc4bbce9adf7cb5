//! A model as one automaton, for the formats that hold no more.

use rustc_hash::FxHashSet;

use super::des;
use super::loss::loss;
use crate::budget::Budget;
use crate::diagnostic::{Code, Diagnostic, Group};
use crate::model::{Model, Move, Secret, StateId, System, View};
use crate::source::Span;
use crate::wording::{code, grouped, listing};

const MOST_PRODUCT_STATES: usize = 1_000_000;

pub struct Flat<'m> {
    pub model: &'m Model,
    /// The initial states come first.
    pub states: Vec<State>,
    pub initial: usize,
    pub events: Vec<Event>,
}

pub struct State {
    pub name: String,
    pub span: Span,
    pub is_marked: bool,
    pub is_secret: bool,
    /// Targets are positions in [`Flat::states`].
    pub moves: Vec<Move>,
}

pub struct Event {
    pub name: String,
    pub span: Span,
    pub is_observable: bool,
    pub controllable: Option<bool>,
}

impl<'m> Flat<'m> {
    pub fn of(model: &'m Model, budget: &Budget, diagnostics: &mut Vec<Diagnostic>) -> Option<Self> {
        let first_state = model.automata[0].state_spans[0];
        let explored = System::new(model, View::default(), budget).and_then(|mut system| {
            let most = if system.is_lazy() { MOST_PRODUCT_STATES } else { usize::MAX };
            Ok(system.explore_all(most)?.then_some(system))
        });
        let Ok(Some(system)) = explored else {
            let message = format!(
                "the format holds one automaton, and the product has more states than the limit of {}",
                grouped(MOST_PRODUCT_STATES)
            );
            diagnostics.push(
                Diagnostic::new(Code::CannotConvert, first_state, message)
                    .help("keep it as `.des`, whose checks never build the product"),
            );
            return None;
        };
        if system.is_lazy() {
            let message = format!(
                "the format holds one automaton, so the reachable part of the product is written: {} states",
                grouped(system.len())
            );
            diagnostics.push(loss(
                first_state,
                message,
                "each state is named after the automata's states, as in `idle|busy`",
            ));
        }
        report_questions(model, diagnostics);
        Some(Self::from_system(&system))
    }

    fn from_system(system: &System<'m>) -> Self {
        let (model, mut order) = (system.model, system.initial().to_vec());
        let initial: FxHashSet<StateId> = order.iter().copied().collect();
        order.extend((0..system.len()).map(StateId::new).filter(|state| !initial.contains(state)));
        let mut positions = vec![StateId::default(); order.len()];
        order.iter().enumerate().for_each(|(position, state)| positions[state.index()] = StateId::new(position));
        let marking = model.secret_named(Secret::MARKED).map(|marked| model.secret(marked).test());
        let first = Default::default();
        let state = |&state: &StateId| State {
            name: system
                .automata()
                .map(|automaton| system.component_name(state, automaton))
                .collect::<Vec<_>>()
                .join("|"),
            span: model.automaton(first).state_spans[system.component(state, first).index()],
            is_marked: marking.as_ref().is_some_and(|marking| marking.holds(&system.valuation(state))),
            is_secret: system.is_secret(state),
            moves: system
                .moves(state)
                .iter()
                .map(|step| Move { target: positions[step.target.index()], ..*step })
                .collect(),
        };
        let event = |((id, name), event): ((_, &str), &crate::model::Event)| Event {
            name: name.into(),
            span: event.span,
            is_observable: model.is_observable(id),
            controllable: event.controllable,
        };
        let events = model.event_names.iter().zip(&model.events).map(event).collect();
        Self { model, states: order.iter().map(state).collect(), initial: initial.len(), events }
    }

    /// Changes the names that the format cannot spell, and says so.
    pub fn respell(&mut self, format: &str, respell: impl Fn(&str) -> String, diagnostics: &mut Vec<Diagnostic>) {
        let mut changes = Group::default();
        make_unique(
            self.states.iter_mut().map(|state| (&mut state.name, state.span)).collect(),
            &respell,
            &mut changes,
        );
        make_unique(
            self.events.iter_mut().map(|event| (&mut event.name, event.span)).collect(),
            &respell,
            &mut changes,
        );
        let warning = changes.finish(Code::LostInConversion, "changed name", "changed");
        diagnostics.extend(warning.map(|warning| warning.help(format!("`{format}` cannot spell these as they are"))));
    }

    /// For a format without secrets.
    pub fn report_lost_secret(&self, format: &str, diagnostics: &mut Vec<Diagnostic>) {
        let Some(clause) = self.model.secrets[0].clauses.first() else { return };
        let states = des::items(self.states.iter().filter(|state| state.is_secret).map(|state| &*state.name)).join(",");
        let help = format!("when you check the result, pass its secret states to `--secret`: {}", code(states));
        diagnostics.push(loss(clause.span, format!("`{format}` cannot say which states are secret"), help));
    }
}

fn make_unique(names: Vec<(&mut String, Span)>, respell: &impl Fn(&str) -> String, changes: &mut Group) {
    let mut taken = FxHashSet::default();
    // Names that can stay have the first claim on themselves.
    let others: Vec<_> =
        names.into_iter().filter(|(name, _)| respell(name) != **name || !taken.insert(name.to_string())).collect();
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
    let kinds = [
        ("named secrets", named.next().and_then(|secret| Some(secret.clauses.first()?.span))),
        ("named intruders", model.intruders.get(1).map(|_| model.automata[0].state_spans[0])),
        ("checks", model.checks.first().map(|check| check.span)),
    ];
    let lost: Vec<String> = kinds.iter().filter(|(_, span)| span.is_some()).map(|(kind, _)| kind.to_string()).collect();
    if let Some(span) = kinds.iter().rev().find_map(|&(_, span)| span) {
        let message = format!("the format cannot hold {}", listing(lost, "or"));
        diagnostics.push(loss(span, message, "keep them in a `.des` file that imports the result"));
    }
}
