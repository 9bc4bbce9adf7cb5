//! Compares the observations of all classes of initial states in one search, after Hopcroft and Karp.
//!
//! Each class is paired with the first that agrees with it on the `except` part, and a pair of estimates is followed
//! along every signal. The two of a pair are then taken to be equivalent, and a pair that is so already is skipped.
//! So there are fewer pairs than estimates. If a word tells a skipped pair apart, it tells one of the earlier pairs
//! apart too, and so the search, which goes breadth first, finds a shortest one.

use rustc_hash::FxHashMap;

use super::Exclusion;
use crate::automata::{Nfa, SetId, Subsets, Unfolding};
use crate::base::budget::{Budget, Limit, Meter, bytes_of};
use crate::base::property::Passage;
use crate::cluster::UnionFind;
use crate::engine::answer::{Leak, Stop};
use crate::model::{Model, Signal, StartClass, StateId, System, ValuePart, View};

struct EstimatePair {
    estimates: [SetId; 2],
    /// For each side, a state of the class that it started from.
    starts: [StateId; 2],
    parent: Option<(usize, Signal)>,
    length: usize,
}

struct Comparison {
    subsets: Subsets,
    pairs: Vec<EstimatePair>,
    /// Over the ids of the estimates.
    equivalent: UnionFind,
    meter: Meter,
}

pub fn compare_classes(
    model: &Model,
    view: View,
    released: &[ValuePart],
    budget: &Budget,
) -> Result<Option<Exclusion>, Stop> {
    let mut system = System::new(model, view, budget)?;
    let classes = classes(&system, released)?;
    let mut nfa = Unfolding::new(&mut system);
    let mut comparison = Comparison {
        subsets: Subsets::new(&nfa, budget),
        pairs: Vec::new(),
        equivalent: UnionFind::new(0),
        meter: budget.meter(),
    };
    for peers in &classes {
        let first = comparison.subsets.closure(&mut nfa, &peers[0], Passage::Any)?;
        for class in &peers[1..] {
            let estimates = [first, comparison.subsets.closure(&mut nfa, class, Passage::Any)?];
            comparison.add(EstimatePair { estimates, starts: [peers[0][0], class[0]], parent: None, length: 0 });
        }
    }
    let mut next = 0;
    while let Some(&EstimatePair { length, .. }) = comparison.pairs.get(next) {
        let difference =
            comparison.follow(&mut nfa, next).map_err(|limit| Stop { safe_length: Some(length), ..limit.into() })?;
        if let Some((signal, start)) = difference {
            let leak = Leak { observation: comparison.observation(next, signal), is_shortest: true };
            let excluded = StartClass::of(&system.valuation(start), system.secret, released);
            return Ok(Some(Exclusion { leak, excluded: excluded.expect("only states that count are in a class") }));
        }
        next += 1;
    }
    Ok(None)
}

/// For each value of the `except` part, the initial states for each value of the secret.
fn classes(system: &System, released: &[ValuePart]) -> Result<Vec<Vec<Vec<StateId>>>, Limit> {
    let (mut classes, mut meter) = (Vec::<Vec<Vec<StateId>>>::new(), system.budget.meter());
    let (mut by_released, mut by_class) = (FxHashMap::default(), FxHashMap::default());
    for &state in system.initial() {
        let Some(class) = StartClass::of(&system.valuation(state), system.secret, released) else { continue };
        let parts = class.released.len() + class.value.len();
        system.budget.spend(20 + 2 * parts as u64)?;
        let peers = *by_released.entry(class.released.clone()).or_insert(classes.len());
        classes.resize_with(classes.len().max(peers + 1), Vec::new);
        let place = *by_class.entry(class).or_insert(classes[peers].len());
        if place == classes[peers].len() {
            classes[peers].push(Vec::new());
            meter.track(by_class.capacity() * (160 + 24 * parts))?;
        }
        classes[peers][place].push(state);
    }
    Ok(classes)
}

impl Comparison {
    fn add(&mut self, pair: EstimatePair) {
        let [first, second] = pair.estimates.map(SetId::index);
        self.equivalent.grow(first.max(second) + 1);
        if self.equivalent.find(first) != self.equivalent.find(second) {
            self.equivalent.join([first, second]);
            self.pairs.push(pair);
        }
    }

    /// Adds the pairs that follow this one, unless only one side can show some signal. Then gives that signal, and the
    /// start of the other side.
    fn follow(&mut self, nfa: &mut impl Nfa, position: usize) -> Result<Option<(Signal, StateId)>, Limit> {
        let EstimatePair { estimates, starts, length, .. } = self.pairs[position];
        let mut signals = Vec::new();
        for estimate in estimates {
            self.subsets
                .store
                .get(estimate)
                .for_each(|state| signals.extend(nfa.observed(state).iter().map(|edge| edge.signal)));
        }
        self.meter.budget().spend(20 + 2 * signals.len() as u64)?;
        self.meter.budget().count_sets(1);
        self.meter.track(bytes_of(&self.pairs) + self.equivalent.bytes())?;
        signals.sort_unstable();
        signals.dedup();
        let (mut firsts, mut seconds) = (Vec::new(), Vec::new());
        self.subsets.step(nfa, estimates[0], &signals, Passage::Any, &mut firsts)?;
        self.subsets.step(nfa, estimates[1], &signals, Passage::Any, &mut seconds)?;
        for (index, &signal) in signals.iter().enumerate() {
            let estimates = [firsts[index], seconds[index]];
            if let Some(side) = estimates.iter().position(|&estimate| estimate == SetId::EMPTY) {
                return Ok(Some((signal, starts[side])));
            }
            self.add(EstimatePair { estimates, starts, parent: Some((position, signal)), length: length + 1 });
        }
        Ok(None)
    }

    fn observation(&self, mut position: usize, last: Signal) -> Vec<Signal> {
        let mut observation = vec![last];
        while let Some((parent, signal)) = self.pairs[position].parent {
            observation.push(signal);
            position = parent;
        }
        observation.reverse();
        observation
    }
}
