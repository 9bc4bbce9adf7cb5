//! Every reachable state of a program, by the rules of one step.

use std::collections::{BTreeMap, BTreeSet};

use super::evaluate::{Scope, State, is_member};
use super::tree::{Automaton, Domain, Event, Program, Sight, Transition, Update, Value, Variable};

/// So that a set of states fits a `u128`.
const MOST_STATES: usize = 128;

pub struct Graph {
    /// The initial ones come first.
    pub states: Vec<State>,
    pub initial: usize,
    pub transitions: BTreeSet<(usize, String, usize)>,
    /// What the intruder sees of each event that is not hidden.
    pub signals: BTreeMap<String, String>,
}

/// An automaton with its loops written out.
struct Instance<'a> {
    name: String,
    automaton: &'a Automaton,
    transitions: Vec<(Scope<'a>, &'a Transition)>,
}

/// What some automata do in one step: for each name, the values that it may have afterwards.
type Writes = BTreeMap<String, Vec<Value>>;

struct Network<'a> {
    program: &'a Program,
    instances: Vec<Instance<'a>>,
    events: Vec<(String, &'a Event)>,
    domains: BTreeMap<String, Vec<Value>>,
    first_values: Writes,
}

impl Graph {
    /// `None` if the program has no initial state, or too many states.
    pub fn of(program: &Program) -> Option<Self> {
        let network = Network::new(program);
        let mut states = network.initial_states()?;
        let initial = states.len();
        let mut transitions = BTreeSet::new();
        let mut source = 0;
        while source < states.len() {
            for (event, _) in &network.events {
                for next in network.successors(&states[source], event) {
                    let target = states.iter().position(|state| *state == next).unwrap_or(states.len());
                    if target == states.len() {
                        states.push(next);
                    }
                    transitions.insert((source, event.clone(), target));
                }
            }
            if states.len() > MOST_STATES {
                return None;
            }
            source += 1;
        }
        let mut signals = BTreeMap::new();
        for (name, event) in &network.events {
            match event.sight {
                Sight::Hidden => None,
                Sight::Seen => signals.insert(name.clone(), name.clone()),
                Sight::Blurred => signals.insert(name.clone(), "blur".into()),
            };
        }
        (initial > 0).then_some(Self { states, initial, transitions, signals })
    }

    pub fn is_deadlock(&self, state: usize) -> bool {
        self.transitions.iter().all(|&(source, ..)| source != state)
    }
}

impl<'a> Network<'a> {
    fn new(program: &'a Program) -> Self {
        let mut network =
            Self { program, instances: vec![], events: vec![], domains: BTreeMap::new(), first_values: Writes::new() };
        for event in &program.events {
            for name in names(&event.name, event.index, program.size) {
                if program.remembered.contains(&event.name) {
                    network.first_values.insert(name.clone(), vec![Value::Bool(false)]);
                }
                network.events.push((name, event));
            }
        }
        network.declare("", &program.variables);
        for automaton in &program.automata {
            let index = automaton.is_replicated.then_some(Domain::Index);
            for (i, name) in names(&automaton.name, index, program.size).into_iter().enumerate() {
                network.instantiate(automaton, name, i as i64);
            }
        }
        network
    }

    fn declare(&mut self, prefix: &str, variables: &[Variable]) {
        for variable in variables {
            for name in names(&variable.name, variable.is_family.then_some(Domain::Index), self.program.size) {
                let domain = variable.domain.values(self.program.size);
                self.first_values.insert(format!("{prefix}{name}"), variable.first.map_or(domain.clone(), |v| vec![v]));
                self.domains.insert(format!("{prefix}{name}"), domain);
            }
        }
    }

    fn instantiate(&mut self, automaton: &'a Automaton, name: String, i: i64) {
        self.declare(&format!("{name}."), &automaton.variables);
        if automaton.states > 0 {
            self.first_values.insert(name.clone(), automaton.initial.iter().copied().map(Value::State).collect());
        }
        let mut scope = Scope::top_level(self.program).with("i", Value::Integer(i));
        scope.automaton = name.clone();
        let mut transitions = Vec::new();
        for transition in &automaton.transitions {
            let Some((domain, filter)) = &transition.repeated else {
                transitions.push((scope.clone(), transition));
                continue;
            };
            for j in domain.values(self.program.size) {
                let scope = scope.with("j", j);
                if filter.as_ref().is_none_or(|filter| scope.holds(filter, &State::new())) {
                    transitions.push((scope, transition));
                }
            }
        }
        self.instances.push(Instance { name, automaton, transitions });
    }

    fn initial_states(&self) -> Option<Vec<State>> {
        if self.first_values.values().map(Vec::len).product::<usize>() > MOST_STATES {
            return None;
        }
        let mut states = apply(&self.first_values, &State::new());
        if let Some(condition) = &self.program.initially {
            states.retain(|state| Scope::top_level(self.program).holds(condition, state));
        }
        Some(states)
    }

    fn successors(&self, state: &State, event: &str) -> Vec<State> {
        let mut combinations = vec![Writes::new()];
        let mut is_caused = false;
        for instance in self.instances.iter().filter(|instance| instance.knows(event)) {
            let mut moves: Vec<Writes> = instance
                .transitions
                .iter()
                .filter_map(|(scope, transition)| self.writes(instance, scope, transition, state, event))
                .collect();
            if !instance.automaton.is_monitor {
                is_caused = true;
            } else if moves.is_empty() {
                moves.push(Writes::new());
            }
            combinations = combinations.iter().flat_map(|so_far| moves.iter().map(|own| agreed(so_far, own))).collect();
        }
        if !is_caused {
            return Vec::new();
        }
        let mut state = state.clone();
        if let Some(happened) = state.get_mut(event) {
            *happened = Value::Bool(true);
        }
        combinations.iter().flat_map(|writes| apply(writes, &state)).collect()
    }

    /// What a transition writes, its target included, if it can be taken on this event.
    fn writes(
        &self,
        instance: &Instance,
        scope: &Scope<'a>,
        transition: &'a Transition,
        state: &State,
        event: &str,
    ) -> Option<Writes> {
        let mut writes = Writes::new();
        if instance.automaton.states > 0 {
            if state[&instance.name] != Value::State(transition.source) {
                return None;
            }
            writes.insert(instance.name.clone(), vec![Value::State(transition.target)]);
        }
        if scope.spell(&transition.event, state)? != event
            || transition.guard.as_ref().is_some_and(|guard| !scope.holds(guard, state))
        {
            return None;
        }
        self.add_updates(&transition.updates, scope, state, &mut writes)?;
        writes.values().all(|values| !values.is_empty()).then_some(writes)
    }

    /// `None` if one is undefined.
    fn add_updates(&self, updates: &'a [Update], scope: &Scope<'a>, state: &State, writes: &mut Writes) -> Option<()> {
        for update in updates {
            let (variable, allowed) = match update {
                Update::Any(variable) => (variable, None),
                Update::Exactly(variable, value) => (variable, Some(vec![scope.value(value, state)?])),
                Update::Such(variable, domain, condition) => {
                    let mut values = domain.values(self.program.size);
                    values.retain(|&value| scope.with("w", value).holds(condition, state));
                    (variable, Some(values))
                }
                Update::Each(index, inner) => {
                    for value in Domain::Index.values(self.program.size) {
                        self.add_updates(inner, &scope.with(index, value), state, writes)?;
                    }
                    continue;
                }
            };
            let name = scope.full_name(variable, state)?;
            let mut values = self.domains.get(&name)?.clone();
            values.retain(|value| allowed.as_ref().is_none_or(|allowed| allowed.contains(value)));
            *writes = agreed(writes, &[(name, values)].into());
        }
        Some(())
    }
}

impl Instance<'_> {
    /// An index that reads the state has no value in the empty one, and then the whole family is known.
    fn knows(&self, event: &str) -> bool {
        self.transitions.iter().any(|(scope, transition)| match scope.spell(&transition.event, &State::new()) {
            Some(name) => name == event,
            None => is_member(event, &transition.event.base),
        })
    }
}

fn names(base: &str, index: Option<Domain>, size: i64) -> Vec<String> {
    match index {
        Some(domain) => domain.values(size).iter().map(|value| format!("{base}[{value}]")).collect(),
        None => vec![base.into()],
    }
}

/// Both at once. Where they disagree about a variable, no value is left for it.
fn agreed(first: &Writes, second: &Writes) -> Writes {
    let mut both = first.clone();
    for (name, values) in second {
        both.entry(name.clone()).or_insert(values.clone()).retain(|value| values.contains(value));
    }
    both
}

fn apply(writes: &Writes, before: &State) -> Vec<State> {
    let mut states = vec![before.clone()];
    for (name, values) in writes {
        let mut longer = Vec::new();
        for state in &states {
            for &value in values {
                let mut state = state.clone();
                state.insert(name.clone(), value);
                longer.push(state);
            }
        }
        states = longer;
    }
    states
}
