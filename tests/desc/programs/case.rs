//! A random program that is worth checking, with the right answers.

use std::collections::BTreeMap;

use fastrand::Rng;

use super::evaluate::{Scope, State, members};
use super::generate::Generator;
use super::graph::Graph;
use super::observer::{Observer, States};
use super::tree::{Expr, Program, Secret, Value};
use crate::support::oracle::Question;

/// Both bounds keep the oracle quick in an unoptimised build.
const MOST_ESTIMATES: usize = 80;
const MOST_VALUES: usize = 8;
/// On each graph, since a secret costs far less than a graph.
const SECRETS_TRIED: usize = 20;

pub struct Case {
    pub seed: u64,
    pub program: Program,
    pub graph: Graph,
    /// The states in which a `value of` secret has each of its values. A condition has one, the empty list.
    pub values: BTreeMap<Vec<Value>, States>,
}

impl Case {
    pub fn random(seed: u64) -> Self {
        let random = &mut Rng::with_seed(seed);
        loop {
            let mut generator = Generator::new(random);
            let Some(graph) = Graph::of(&generator.program) else { continue };
            if !Observer::new(&graph).is_within(MOST_ESTIMATES) {
                continue;
            }
            let mut case = Self { seed, program: generator.program.clone(), graph, values: BTreeMap::new() };
            for _ in 0..SECRETS_TRIED {
                case.set_secret(generator.secret());
                if case.values.len() <= MOST_VALUES && case.is_of_the_kind_for_its_seed() {
                    return case;
                }
            }
        }
    }

    fn set_secret(&mut self, secret: Secret) {
        self.program.secret = secret;
        self.values.clear();
        for (number, state) in self.graph.states.iter().enumerate() {
            if let Some(value) = secret_value(&self.program, state) {
                *self.values.entry(value).or_default() |= 1 << number;
            }
        }
    }

    /// Plain chance mostly gives secrets that are never reached, never leak or are known at once.
    fn is_of_the_kind_for_its_seed(&self) -> bool {
        let is_lively = self.graph.transitions.len() >= 8 && !self.values.is_empty();
        let now = self.shortest_leak(Question::Weak(0));
        match self.seed % 8 {
            0 => true,
            1 | 2 => is_lively && now.is_some_and(|length| length >= 2),
            3 | 4 => is_lively && now.is_none() && self.shortest_leak(Question::Weak(u64::MAX)).is_some(),
            5 => is_lively && now.is_none() && self.values.len() > 1,
            _ => is_lively && now.is_none(),
        }
    }

    /// How many values must stay possible.
    pub fn among(&self) -> usize {
        match self.program.secret {
            Secret::Condition(_) => 2,
            Secret::ValueOf { among, .. } => among,
        }
    }

    /// The ordinary secrets that the program's secret is short for.
    pub fn secrets(&self) -> Vec<States> {
        let mut unions = vec![0];
        for _ in 1..self.among() {
            unions = unions.iter().flat_map(|union| self.values.values().map(move |states| union | states)).collect();
        }
        unions.sort();
        unions.dedup();
        unions
    }

    pub fn shortest_leak(&self, question: Question) -> Option<usize> {
        let observer = Observer::new(&self.graph);
        self.secrets().into_iter().filter_map(|secret| observer.shortest_leak(question, secret)).min()
    }

    /// Those that the language allows for this secret.
    pub fn questions(&self) -> Vec<Question> {
        let mut questions = vec![Question::Initial];
        for k in [0, 1, 2, u64::MAX] {
            questions.push(Question::Weak(k));
            if self.among() == 2 {
                questions.push(Question::Strong(k));
            }
        }
        questions
    }

    /// The program without checks, its statements in a random order.
    pub fn text(&self) -> String {
        let mut statements = self.program.statements();
        Rng::with_seed(self.seed).shuffle(&mut statements);
        statements.join("\n") + "\n"
    }

    pub fn check(&self, property: &str) -> String {
        format!("check {property}{};\n", if self.program.has_spy { " against spy" } else { "" })
    }

    /// Conditions for `check reachable`, and whether each is.
    pub fn reachability(&self) -> Vec<(String, bool)> {
        let scope = Scope::top_level(&self.program);
        let mut answers = Vec::new();
        for condition in &self.program.reachability {
            let states = 0..self.graph.states.len();
            let holding: Vec<usize> =
                states.filter(|&state| scope.holds(condition, &self.graph.states[state])).collect();
            answers.push((condition.to_string(), !holding.is_empty()));
            answers.push((
                format!("deadlock & ({condition})"),
                holding.iter().any(|&state| self.graph.is_deadlock(state)),
            ));
        }
        answers
    }
}

fn secret_value(program: &Program, state: &State) -> Option<Vec<Value>> {
    let scope = Scope::top_level(program);
    let (parts, condition) = match &program.secret {
        Secret::Condition(condition) => (&[][..], Some(condition)),
        Secret::ValueOf { parts, when, .. } => (&parts[..], when.as_ref()),
    };
    if condition.is_some_and(|condition| !scope.holds(condition, state)) {
        return None;
    }
    let mut values = Vec::new();
    for part in parts {
        match part {
            Expr::Variable(variable) if variable.name.index.is_none() => {
                values.extend(members(state, &scope.full_name(variable, state)?));
            }
            _ => values.push(scope.value(part, state)?),
        }
    }
    Some(values)
}
