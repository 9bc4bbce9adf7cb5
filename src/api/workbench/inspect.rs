//! A model's states, transitions, estimates and observer.

use std::fmt;

use rustc_hash::FxHashMap;

use crate::api::show::agreed_view;
use crate::api::{Error, Model, Options};
use crate::base::threads::with_deep_stack;
use crate::base::wording::{code, grouped, listing};
use crate::diagnostic::closest;
use crate::model::{self, IntruderId, Signal, Type, Valuation, View};
use crate::source::normalised;
use crate::space;
use crate::verdict::graph::Label;
use crate::verdict::workbench::{self, Inspector, MOST_STATES, MOST_TRANSITIONS, NotListed};

/// One number for each of [`Model::components`]: an integer's value, 0 or 1 for `false` or `true`, or a position among
/// the component's names.
pub type State = Vec<i64>;

/// One of the things that a state is made of.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Component {
    /// An automaton.
    Automaton {
        /// The one automaton of a file without blocks has none.
        name: Option<String>,
        /// There are none if it declares none, and its number is then always 0.
        states: Vec<String>,
    },
    /// A variable that holds a number.
    Integer {
        /// With its automaton's, as in `Pump.level`.
        name: String,
        /// Its least value.
        low: i64,
        /// Its greatest value.
        high: i64,
    },
    /// A variable of this name that holds `false` or `true`.
    Bool(String),
    /// A variable that holds a name.
    Enumerated {
        /// With its automaton's.
        name: String,
        /// The names that it can hold.
        values: Vec<String>,
    },
    /// This call of `happened`, which a transition, the secret or the marking reads.
    Happened(String),
}

/// An event of a model.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Event {
    /// Its name.
    pub name: String,
    /// Whether the intruder without a name sees it.
    pub is_observable: bool,
    /// Whether a supervisor may block it.
    pub is_controllable: bool,
}

/// Some of the reachable states.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Selection<'a> {
    /// All of them.
    Reachable,
    /// Those in which a run can start.
    Initial,
    /// Those of the unnamed secret, or if there is none, of the first check's. For `value of`, those that have a value.
    Secret,
    /// The marked ones.
    Marked,
    /// Those that the system could be in. There are none if the observation cannot occur.
    Estimate {
        /// The names of the signals that were seen.
        observation: &'a [String],
        /// The name of the intruder, unless it is the one who sees the observable events.
        against: Option<&'a str>,
    },
}

/// A number of any size. It displays in decimal, and with `{:x}` in hexadecimal.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Count(space::Count);

/// The reachable part of a model.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Transitions {
    /// The reachable states.
    pub states: Vec<State>,
    /// The positions of a source among the states, of an event among [`Model::events`], and of a target.
    pub triples: Vec<(usize, usize, usize)>,
}

/// The deterministic automaton of an intruder's estimates.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Observer {
    /// The states of the model that are in some estimate.
    pub states: Vec<State>,
    /// The names of all that the intruder can see.
    pub signals: Vec<String>,
    /// The first is the initial one.
    pub estimates: Vec<Estimate>,
    /// The positions of a source among the estimates, of a signal, and of a target.
    pub triples: Vec<(usize, usize, usize)>,
}

/// A state of an [`Observer`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Estimate {
    /// Positions among [`Observer::states`].
    pub members: Vec<usize>,
    /// Whether it gives the secret away.
    pub is_revealing: bool,
    /// Whether one of its members is marked.
    pub is_marked: bool,
}

impl fmt::Display for Count {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        fmt::Display::fmt(&self.0, f)
    }
}

impl fmt::LowerHex for Count {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        fmt::LowerHex::fmt(&self.0, f)
    }
}

impl Model {
    /// What a [`State`] is made of: the automata, the variables, and then any calls of `happened`.
    pub fn components(&self) -> Vec<Component> {
        let (model, names) = (&self.model, |it: &model::Automaton| it.states.strings().map(String::from).collect());
        let describe = |&component: &model::Component| match component {
            model::Component::Automaton(id) => {
                let automaton = model.automaton(id);
                let states = if automaton.has_states { names(automaton) } else { Vec::new() };
                Component::Automaton { name: automaton.name.clone(), states }
            }
            model::Component::Variable(id) => {
                let (name, variable) = (model.variable_name(id), model.variable(id));
                match variable.domain.kind {
                    _ if variable.records.is_some() => Component::Happened(name),
                    Type::Bool => Component::Bool(name),
                    Type::Enumeration(id) => {
                        Component::Enumerated { name, values: model.enumerations[id.index()].values.clone() }
                    }
                    _ => Component::Integer { name, low: variable.domain.low, high: variable.domain.high },
                }
            }
        };
        with_deep_stack(|| self.inspector().components.iter().map(describe).collect())
    }

    /// All its events, whether or not they can happen.
    pub fn events(&self) -> Vec<Event> {
        let event = |((id, name), own): ((_, &str), &model::Event)| Event {
            name: name.into(),
            is_observable: self.model.is_observable(id),
            is_controllable: own.controllable != Some(false),
        };
        self.model.event_names.iter().zip(&self.model.events).map(event).collect()
    }

    /// The number of reachable states, also where they are too many to list.
    pub fn count_states(&self, options: &Options) -> Result<Count, Error> {
        Ok(Count(with_deep_stack(|| self.inspector().count(&options.budget()))?))
    }

    /// It is an error if there are more than 2,000,000.
    pub fn states(&self, selection: Selection, options: &Options) -> Result<Vec<State>, Error> {
        let signals: Vec<Signal>;
        let (selection, subject) = match selection {
            Selection::Reachable => (workbench::Selection::Reachable, "the model has"),
            Selection::Initial => (workbench::Selection::Initial, "the model starts in"),
            Selection::Secret => (workbench::Selection::Secret, "the secret holds in"),
            Selection::Marked => (workbench::Selection::Marked, "the model marks"),
            Selection::Estimate { observation, against } => {
                let intruder = self.intruder_named(against)?;
                signals = observation.iter().map(|name| self.signal_named(intruder, name)).collect::<Result<_, _>>()?;
                (workbench::Selection::Estimate(intruder, &signals), "the estimate has")
            }
        };
        with_deep_stack(|| {
            let inspector = self.inspector();
            let states = inspector.states(selection, &options.budget()).map_err(|why| not_listed(subject, why))?;
            Ok(states.iter().map(|state| numbers(&inspector, state)).collect())
        })
    }

    /// It is an error if there are more than 2,000,000 states or 20,000,000 transitions.
    pub fn transitions(&self, options: &Options) -> Result<Transitions, Error> {
        with_deep_stack(|| {
            let inspector = self.inspector();
            let listing =
                inspector.reachable(true, &options.budget()).map_err(|why| not_listed("the model has", why))?;
            Ok(Transitions {
                states: listing.states.iter().map(|state| numbers(&inspector, state)).collect(),
                triples: listing.transitions.into_iter().map(|(from, event, to)| (from, event.index(), to)).collect(),
            })
        })
    }

    /// For the intruder of this name, or the one who sees the observable events. It is an error if there are more
    /// than 2,000,000 estimates.
    pub fn observer(&self, against: Option<&str>, options: &Options) -> Result<Observer, Error> {
        let intruder = self.intruder_named(against)?;
        with_deep_stack(|| {
            let inspector = self.inspector();
            let diagram =
                inspector.observer(intruder, &options.budget()).map_err(|why| not_listed("the observer has", why))?;
            let (graph, marking) = (&diagram.graphs[0], inspector.marking());
            let (mut states, mut are_marked, mut positions) = (Vec::new(), Vec::new(), FxHashMap::default());
            let mut estimates = Vec::new();
            for node in &graph.nodes {
                let mut position_of = |number| {
                    *positions.entry(number).or_insert_with(|| {
                        states.push(numbers(&inspector, diagram.state(number)));
                        are_marked.push(marking.holds(diagram.state(number)));
                        states.len() - 1
                    })
                };
                let members: Vec<usize> = node.content.sets()[0].iter().map(|&number| position_of(number)).collect();
                let is_marked = members.iter().any(|&member| are_marked[member]);
                estimates.push(Estimate { members, is_revealing: node.is_revealing, is_marked });
            }
            let triples = graph.edges.iter().map(|edge| match edge.label {
                Label::Signal(signal) => (edge.from, signal.index(), edge.to),
                Label::Event(_) => unreachable!("an observer moves on signals"),
            });
            let signals = self.model.intruder(intruder).signal_names.strings().map(String::from).collect();
            Ok(Observer { states, signals, estimates, triples: triples.collect() })
        })
    }

    pub(super) fn inspector(&self) -> Inspector<'_> {
        let unnamed = View::default().secret;
        let has_unnamed = !self.model.secret(unnamed).clauses.is_empty();
        Inspector::new(&self.model, if has_unnamed { unnamed } else { agreed_view(&self.model).secret })
    }

    fn intruder_named(&self, name: Option<&str>) -> Result<IntruderId, Error> {
        let (intruders, wanted) = (&self.model.intruders, name.map(normalised));
        let found = intruders.iter().position(|intruder| intruder.name.as_deref() == wanted.as_deref());
        let known = intruders.iter().filter_map(|intruder| intruder.name.as_deref());
        found.map(IntruderId::new).ok_or_else(|| unknown("intruder", name.unwrap_or_default(), known))
    }

    fn signal_named(&self, intruder: IntruderId, name: &str) -> Result<Signal, Error> {
        let (intruder, name) = (self.model.intruder(intruder), normalised(name));
        let signals = &intruder.signal_names;
        signals.get(&name).ok_or_else(|| match self.model.event_names.get(&name).map(|event| intruder.sees(event)) {
            Some(None) => Error::plain(format!("the intruder does not see {}, so no observation has it", code(&name))),
            Some(Some(alias)) => {
                Error::plain(format!("the intruder sees {} as {}", code(&name), code(signals.name(alias))))
            }
            None => unknown("event", &name, signals.strings()),
        })
    }
}

fn numbers(inspector: &Inspector, state: &model::State) -> State {
    inspector.components.iter().map(|&component| state.component(component)).collect()
}

pub(super) fn unknown<'k>(noun: &str, name: &str, known: impl Iterator<Item = &'k str>) -> Error {
    let known: Vec<&str> = known.collect();
    let help = match closest(name, known.iter().copied()) {
        Some(near) => format!("did you mean {}?", code(near)),
        None if known.is_empty() => "the model names none".into(),
        None => format!("use {}", listing(known.iter().map(code), "or")),
    };
    Error::plain(format!("unknown {noun} {}; {help}", code(name)))
}

fn not_listed(subject: &str, why: NotListed) -> Error {
    let too_many = match why {
        NotListed::Limit(limit) => return limit.into(),
        NotListed::TooManyStates => format!("{} states", grouped(MOST_STATES)),
        NotListed::TooManyTransitions => format!("{} transitions", grouped(MOST_TRANSITIONS)),
    };
    Error::plain(format!(
        "{subject} more than {too_many}, which are too many to list; `count_states()` counts a model's states without \
         listing them, and checks need no list"
    ))
}
