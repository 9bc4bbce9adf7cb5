//! Seeded random models with variables, for tests. They are built as data, so that they can hold
//! what a careful author would not write: overflows, clashing writes, indices out of range.

use std::collections::BTreeSet;
use std::fmt::Write;
use std::sync::Arc;

use fastrand::Rng;

use crate::base::budget::Budget;
use crate::model::{
    AutomatonId, Clause, Component, Domain, EventId, Expr, Lookup, Model, NewValue, Operator, Origin, Rule,
};
use crate::model::{Secret, SecretValue, State, StateId, Stepper, Type, Update, ValuePart, Variable, VariableId};
use crate::source::Span;

pub fn load(text: &str) -> Model {
    crate::cluster::random::load(text).0
}

/// Every state of the model, reachable or not.
pub fn all_states(model: &Model) -> Vec<State> {
    let locations = vec![StateId::default(); model.automata.len()].into();
    let mut states = vec![State { locations, values: vec![0; model.variables.len()].into() }];
    for component in model.components() {
        let with = |state: &State, number| {
            let mut state = state.clone();
            state.set(component, number);
            state
        };
        let domain = model.domain(component);
        states = states.iter().flat_map(|state| domain.values().map(|value| with(state, value.number))).collect();
    }
    states
}

pub fn successors(stepper: &Stepper, state: &State, event: EventId) -> BTreeSet<State> {
    let mut successors = BTreeSet::new();
    stepper
        .for_each_step(state, event, &Budget::unlimited(), |changes| {
            let mut next = state.clone();
            for &(component, number) in changes {
                next.set(component, number);
            }
            successors.insert(next);
            Ok(())
        })
        .unwrap();
    successors
}

pub struct Generator {
    pub random: Rng,
    pub model: Model,
}

const EVENTS: [&str; 5] = ["a", "b", "c", "u", "v"];

impl Generator {
    /// Automata with plain transitions, and variables with these bounds that no rule uses yet.
    pub fn new(mut random: Rng, automata: usize, bounds: &[(i64, i64)]) -> Self {
        let mut text = String::from("events a, b, c, u, v; unobservable u, v;\n");
        for index in 0..automata {
            let states = random.usize(1..=3);
            let last_initial = random.usize(..states.min(2));
            write!(text, "automaton A{index} {{ states 0..{}; initial 0, {last_initial};", states - 1).unwrap();
            for _ in 0..random.usize(1..=4) {
                let (source, event, target) =
                    (random.usize(..states), EVENTS[random.usize(..5)], random.usize(..states));
                write!(text, " {source} -{event}-> {target};").unwrap();
            }
            text += " }\n";
        }
        let mut model = load(&text);
        for (index, &(low, high)) in bounds.iter().enumerate() {
            model.variables.push(Variable {
                name: format!("x{index}"),
                owner: None,
                domain: Domain { kind: Type::Integer, low, high },
                initial: (random.u8(..3) == 0).then(|| random.i64(low..=high)),
                span: Span::default(),
                records: None,
            });
        }
        Self { random, model }
    }

    /// A small model with rules, and sometimes a monitor, a flag of `happened` or an `initially`.
    pub fn model(seed: u64) -> Model {
        let mut random = Rng::with_seed(seed);
        let bounds = [(0, 1), [(0, 2), (-1, 1), (1, 4), (2, 2)][random.usize(..4)], (0, 1)];
        let mut generator = Self::new(random, 2, &bounds);
        let has_monitor = generator.random.u8(..4) == 0;
        // Only the monitor writes the last variable, and it writes no other.
        generator.model.automata[1].is_monitor = has_monitor;
        let writable = if has_monitor { [0..2, 2..3] } else { [0..3, 0..3] };
        for (automaton, writable) in writable.into_iter().enumerate() {
            for _ in 0..generator.random.usize(1..=4) {
                let guard = if generator.random.bool() { generator.condition(1) } else { Expr::TRUE };
                let updates = (0..generator.random.usize(..3)).map(|_| generator.update(writable.clone())).collect();
                generator.add_rule(automaton, guard, updates);
            }
        }
        generator.finish()
    }

    /// A model in which each automaton tests the first variable for a value of its own, so that it is spread.
    pub fn model_with_seats(seed: u64) -> Model {
        let mut generator = Self::new(Rng::with_seed(seed), 3, &[(1, 4), (0, 1)]);
        let is = |variable, operator, number| {
            Expr::binary(operator, Expr::Variable(VariableId::new(variable)), Expr::integer(number))
        };
        for seat in 0..3 {
            for operator in [Operator::Equal, Operator::NotEqual] {
                let own = is(0, operator, seat as i64 + 1);
                let guard = Expr::binary(Operator::Equal, own, is(1, Operator::Less, generator.random.i64(0..3)));
                let place = Expr::Variable(VariableId::new(generator.random.usize(..2)));
                let value = generator
                    .random
                    .bool()
                    .then(|| Expr::integer(generator.random.i64(0..3)))
                    .map_or(NewValue::Any, NewValue::Exactly);
                let update = Update { place, value, span: Span::default() };
                let updates = if generator.random.u8(..4) == 0 { vec![update] } else { Vec::new() };
                generator.add_rule(seat, guard, updates);
            }
        }
        generator.finish()
    }

    /// A model in which three variables never change, and `initially` relates each two of them.
    pub fn model_with_constants(seed: u64) -> Model {
        let mut generator = Self::new(Rng::with_seed(seed), 1, &[(0, 1), (0, 2), (0, 2), (0, 2)]);
        for _ in 0..4 {
            let (guard, updates) =
                (generator.condition(0), (0..generator.random.usize(..2)).map(|_| generator.update(0..1)).collect());
            generator.add_rule(0, guard, updates);
        }
        let Self { model, random } = &mut generator;
        for (first, second) in [(1, 2), (2, 3), (1, 3)] {
            (model.variables[first].initial, model.variables[second].initial) = (None, None);
            let operator = [Operator::NotEqual, Operator::NotEqual, Operator::LessOrEqual][random.usize(..3)];
            let [first, second] = [first, second].map(|index| Expr::Variable(VariableId::new(index)));
            model.initially.push(Clause { condition: Expr::binary(operator, first, second), span: Span::default() });
        }
        generator.finish()
    }

    fn finish(mut self) -> Model {
        if self.random.u8(..4) == 0 {
            let records = Some(vec![EventId::new(self.random.usize(..5))]);
            let flag = Variable { domain: Domain::BOOL, initial: Some(0), records, ..self.model.variables[0].clone() };
            self.model.variables.push(flag);
        }
        let condition = self.condition(1);
        if self.random.u8(..4) == 0
            && all_states(&self.model).iter().any(|it| self.model.is_initial(it) && condition.holds(it))
        {
            self.model.initially.push(Clause { condition, span: Span::default() });
        }
        self.model.secrets[0] = self.secret();
        self.model
    }

    pub fn add_rule(&mut self, automaton: usize, guard: Expr, updates: Vec<Update>) {
        let (automaton, random) = (&mut self.model.automata[automaton], &mut self.random);
        let (event, has_states) = (EventId::new(random.usize(..EVENTS.len())), random.bool());
        let mut state = || has_states.then(|| StateId::new(random.usize(..automaton.states.len())));
        let (source, target, span) = (state(), state(), Span::default());
        automaton.rules.push(Rule {
            source,
            target,
            event,
            guard,
            weight: None,
            updates: updates.into(),
            span,
            guard_span: None,
        });
        automaton.rules.sort_by_key(|rule| (rule.source, rule.event));
        if let Err(position) = automaton.alphabet.binary_search(&event) {
            automaton.alphabet.insert(position, event);
        }
    }

    fn secret(&mut self) -> Secret {
        let (span, is_ordinary) = (Span::default(), self.random.bool());
        let condition = if is_ordinary || self.random.bool() { self.condition(1) } else { Expr::TRUE };
        let parts = (0..self.random.usize(1..=2)).map(|_| {
            let expr = if self.random.bool() { self.variable() } else { self.number(1) };
            ValuePart { kind: self.model.type_of(&expr), expr, text: String::new() }
        });
        let value = SecretValue { parts: parts.collect(), among: [2, 2, 3, 4][self.random.usize(..4)], span };
        Secret { name: None, clauses: vec![Clause { condition, span }], value: (!is_ordinary).then_some(value) }
    }

    fn update(&mut self, writable: std::ops::Range<usize>) -> Update {
        let place = if self.random.u8(..4) == 0 {
            self.select(writable, 0)
        } else {
            Expr::Variable(VariableId::new(self.random.usize(writable)))
        };
        let value = match self.random.u8(..8) {
            0 | 1 => NewValue::Any,
            2 => {
                let operator = [Operator::NotEqual, Operator::Less][self.random.usize(..2)];
                let condition = Expr::binary(operator, Expr::Candidate(Type::Integer), self.number(1));
                let low = self.random.i64(-1..=1);
                NewValue::Such { domain: Domain { kind: Type::Integer, low, high: low + 2 }, condition }
            }
            _ => NewValue::Exactly(self.number(1)),
        };
        Update { place, value, span: Span::default() }
    }

    fn select(&mut self, family: std::ops::Range<usize>, depth: u32) -> Expr {
        let entry = |index: usize| (smallvec::smallvec![index as i64], Expr::Variable(VariableId::new(index)));
        let lookup =
            Lookup { origin: Origin::Family(vec!["x[".into(), "]".into()]), entries: family.map(entry).collect() };
        Expr::Select(Arc::new(lookup), [self.number(depth)].into())
    }

    fn variable(&mut self) -> Expr {
        Expr::Variable(VariableId::new(self.random.usize(..self.model.variables.len())))
    }

    pub fn number(&mut self, depth: u32) -> Expr {
        use Operator::{Add, Divide, Max, Min, Multiply, Remainder, Subtract};
        use Operator::{BitAnd, BitOr, Power, ShiftLeft, ShiftRight, Xor};
        let Some(depth) = depth.checked_sub(1) else {
            return match self.random.u8(..24) {
                0 => Expr::integer([i64::MIN, i64::MAX, i64::MAX / 2][self.random.usize(..3)]),
                1 => Expr::Location(AutomatonId::new(0)),
                2..10 => Expr::integer(self.random.i64(-1..=3)),
                _ => self.variable(),
            };
        };
        match self.random.usize(..23) {
            operator @ 0..7 => {
                let operator = [Add, Subtract, Multiply, Divide, Remainder, Min, Max][operator];
                Expr::binary(operator, self.number(depth), self.number(depth))
            }
            7 => Expr::Abs(self.number(depth).into()),
            8 => Expr::Sum([self.number(depth), self.condition(0), self.number(depth), self.condition(0)].into()),
            9 => Expr::If([self.condition(depth), self.number(depth), self.number(depth)].into()),
            10 => self.select(0..self.model.variables.len(), depth),
            operator @ 11..17 => {
                let operator = [Xor, BitAnd, BitOr, ShiftLeft, ShiftRight, Power][operator - 11];
                Expr::binary(operator, self.number(depth), self.number(depth))
            }
            17 => Expr::Popcount(self.number(depth).into()),
            _ => self.number(depth),
        }
    }

    pub fn condition(&mut self, depth: u32) -> Expr {
        use Operator::{Equal, Greater, GreaterOrEqual, Less, LessOrEqual, NotEqual};
        let comparison = [Equal, NotEqual, Less, LessOrEqual, Greater, GreaterOrEqual][self.random.usize(..6)];
        let inner = depth.saturating_sub(1);
        match self.random.usize(..if depth == 0 { 3 } else { 8 }) {
            0 => {
                let automaton = AutomatonId::new(self.random.usize(..self.model.automata.len()));
                let states = self.model.domain(Component::Automaton(automaton)).len() as usize;
                Expr::at(automaton, StateId::new(self.random.usize(..states)))
            }
            1 => Expr::binary(comparison, self.number(depth), self.number(0)),
            2 => Expr::binary(comparison, self.number(depth), Expr::integer(self.random.i64(0..3))),
            3 => Expr::Not(self.condition(inner).into()),
            4 => Expr::IsUndefined(self.number(depth).into()),
            5 => Expr::All((0..self.random.usize(2..4)).map(|_| self.condition(inner)).collect()),
            6 => Expr::Any((0..self.random.usize(2..4)).map(|_| self.condition(inner)).collect()),
            _ => Expr::binary(comparison, self.number(inner), self.number(depth)),
        }
    }
}
