//! Small random models, as plain data and as `.des`.

use std::collections::BTreeSet;

use fastrand::Rng;

/// States are numbers and events are letters. `u` and `v` are unobservable.
#[derive(Clone, Debug)]
pub struct Plant {
    pub states: usize,
    pub initial: BTreeSet<usize>,
    pub secret: BTreeSet<usize>,
    pub transitions: BTreeSet<(usize, char, usize)>,
}

pub fn is_hidden(event: char) -> bool {
    "uv".contains(event)
}

impl Plant {
    /// Plain chance gives nearly only leaks with no delay, so most models get more structure.
    pub fn random(seed: u64) -> Self {
        let random = &mut Rng::with_seed(seed);
        let size = random.usize(2..=6);
        match seed % 4 {
            0 => Self::plain(size, random),
            1 => Self::reversible(size, random),
            _ => Self::plain(size, random).with_flawed_twin(random),
        }
    }

    fn plain(states: usize, random: &mut Rng) -> Self {
        let events = [&['a', 'b'][..], &['a', 'b', 'a', 'b', 'u'], &['a', 'b', 'u', 'v']][random.usize(..3)];
        let transition =
            |random: &mut Rng| (random.usize(..states), events[random.usize(..events.len())], random.usize(..states));
        let transitions = (0..random.usize(states..=2 * states + 1)).map(|_| transition(random)).collect();
        let mut some = || (0..random.usize(1..=2)).map(|_| random.usize(..states)).collect();
        Self { states, initial: some(), secret: some(), transitions }
    }

    /// Each event permutes the states, apart from a move or two.
    pub fn reversible(states: usize, random: &mut Rng) -> Self {
        let mut plant = Self::plain(states, random);
        plant.transitions.retain(|_| random.usize(..states) == 0);
        plant.initial.extend((0..states).filter(|_| random.bool()));
        for event in ['a', 'b'] {
            let mut targets: Vec<usize> = (0..states).collect();
            random.shuffle(&mut targets);
            let moves = targets.into_iter().enumerate().map(|(source, target)| (source, event, target));
            plant.transitions.extend(moves.filter(|_| random.usize(..4 * states) > 0));
        }
        plant
    }

    /// Beside a copy of itself that may lack a transition or have a secret of its own.
    pub fn with_flawed_twin(mut self, random: &mut Rng) -> Self {
        let shift = self.states;
        let flaw = random.usize(..self.transitions.len() * 3 / 2 + 1);
        let copied = self.transitions.clone().into_iter().enumerate().filter(|&(position, _)| position != flaw);
        self.transitions.extend(copied.map(|(_, (source, event, target))| (source + shift, event, target + shift)));
        self.initial.extend(self.initial.clone().iter().map(|state| state + shift));
        self.secret.extend(random.bool().then(|| shift + random.usize(..shift)));
        self.states *= 2;
        self
    }

    /// One statement on each line, without any check.
    pub fn statements(&self, name: impl Fn(usize) -> String) -> Vec<String> {
        let list = |keyword: &str, states: &BTreeSet<usize>| {
            let names: Vec<String> = states.iter().map(|&state| name(state)).collect();
            (!names.is_empty()).then(|| format!("{keyword} {};", names.join(", ")))
        };
        let header =
            [list("states", &(0..self.states).collect()), list("initial", &self.initial), list("secret", &self.secret)];
        let transitions = self
            .transitions
            .iter()
            .map(|&(source, event, target)| format!("{} -{event}-> {};", name(source), name(target)));
        header
            .into_iter()
            .flatten()
            .chain(["events a, b, u, v;".into(), "unobservable u, v;".into()])
            .chain(transitions)
            .collect()
    }

    pub fn text(&self) -> String {
        self.statements(|state| state.to_string()).join("\n") + "\n"
    }
}
