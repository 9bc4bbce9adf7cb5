//! Opacity of a [`Graph`], decided exactly by listing every estimate. A set of states is a `u128`.

use std::collections::{BTreeMap, BTreeSet, VecDeque};

use super::graph::Graph;
use crate::support::oracle::Question;

pub type States = u128;

pub struct Observer<'a> {
    initial: States,
    /// Each state's successors by a hidden event, and by each signal.
    hidden: Vec<States>,
    seen: BTreeMap<&'a str, Vec<States>>,
}

/// The end of an observation, with or without a window open on the last few of its segments.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Node {
    /// The states that the last signal entered, before any hidden move.
    entered: States,
    window: Option<Window>,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Window {
    /// Where the runs end that have an excuse for it.
    alibis: States,
    /// How many more signals it may span.
    remaining: u64,
}

impl<'a> Observer<'a> {
    pub fn new(graph: &'a Graph) -> Self {
        let nothing = vec![0; graph.states.len()];
        let initial = States::MAX >> (States::BITS as usize - graph.initial);
        let mut observer = Self { initial, hidden: nothing.clone(), seen: BTreeMap::new() };
        for (source, event, target) in &graph.transitions {
            let successors = match graph.signals.get(event) {
                Some(signal) => observer.seen.entry(signal).or_insert(nothing.clone()),
                None => &mut observer.hidden,
            };
            successors[*source] |= 1 << target;
        }
        observer
    }

    /// What hidden moves reach without visiting a state to avoid.
    fn closure(&self, states: States, avoided: States) -> States {
        let mut reached = states & !avoided;
        let mut new = reached;
        while new != 0 {
            new = image(&self.hidden, new) & !avoided & !reached;
            reached |= new;
        }
        reached
    }

    /// The alibis of a window that opens at this segment.
    fn first_alibis(&self, question: Question, secret: States, entered: States) -> States {
        match question {
            Question::Initial => self.closure(entered & !secret, 0),
            Question::Weak(_) => self.closure(self.closure(entered, 0) & !secret, 0),
            Question::Strong(_) => self.closure(entered, secret),
        }
    }

    fn next_alibis(&self, question: Question, secret: States, alibis: States, signal: &str) -> States {
        let avoided = if matches!(question, Question::Strong(_)) { secret } else { 0 };
        self.closure(image(&self.seen[signal], alibis), avoided)
    }

    fn next_entered(&self, entered: States, signal: &str) -> States {
        image(&self.seen[signal], self.closure(entered, 0))
    }

    /// The least K for which an observation that can occur is revealing, if the question allows that K.
    pub fn delay(&self, question: Question, secret: States, observation: &[&str]) -> Option<usize> {
        let mut entered = vec![self.initial];
        for signal in observation {
            entered.push(self.next_entered(*entered.last().unwrap(), signal));
        }
        assert!(!entered.contains(&0), "{observation:?} cannot occur");
        let length = observation.len();
        let mut delays = match question {
            Question::Initial => length..=length,
            Question::Weak(k) | Question::Strong(k) => 0..=k.min(length as u64) as usize,
        };
        delays.find(|delay| {
            let mut alibis = self.first_alibis(question, secret, entered[length - delay]);
            for signal in &observation[length - delay..] {
                alibis = self.next_alibis(question, secret, alibis, signal);
            }
            alibis == 0
        })
    }

    /// The length of a shortest revealing observation, by a search breadth first.
    pub fn shortest_leak(&self, question: Question, secret: States) -> Option<usize> {
        let k = match question {
            Question::Initial => u64::MAX,
            Question::Weak(k) | Question::Strong(k) => k,
        };
        let opened = |entered| Node {
            entered,
            window: Some(Window { alibis: self.first_alibis(question, secret, entered), remaining: k }),
        };
        let mut queue = VecDeque::from([(opened(self.initial), 0)]);
        if question != Question::Initial {
            queue.push_back((Node { entered: self.initial, window: None }, 0));
        }
        let mut visited = BTreeSet::new();
        while let Some((node, length)) = queue.pop_front() {
            if node.window.is_some_and(|window| window.alibis == 0) {
                return Some(length);
            }
            if !visited.insert(node) {
                continue;
            }
            for signal in self.seen.keys() {
                let entered = self.next_entered(node.entered, signal);
                match node.window {
                    _ if entered == 0 => {}
                    None => queue.extend([(opened(entered), length + 1), (Node { entered, window: None }, length + 1)]),
                    Some(Window { remaining: 0, .. }) => {}
                    Some(Window { alibis, remaining }) => {
                        let alibis = self.next_alibis(question, secret, alibis, signal);
                        let remaining = if k == u64::MAX { k } else { remaining - 1 };
                        queue.push_back((Node { entered, window: Some(Window { alibis, remaining }) }, length + 1));
                    }
                }
            }
        }
        None
    }

    /// Whether it has at most `most` estimates.
    pub fn is_within(&self, most: usize) -> bool {
        let (mut found, mut waiting) = (BTreeSet::new(), vec![self.initial]);
        while let Some(entered) = waiting.pop() {
            if found.insert(entered) && found.len() <= most {
                waiting.extend(self.seen.keys().map(|signal| self.next_entered(entered, signal)));
            }
        }
        found.len() <= most
    }
}

fn image(successors: &[States], mut states: States) -> States {
    let mut image = 0;
    while states != 0 {
        image |= successors[states.trailing_zeros() as usize];
        states &= states - 1;
    }
    image
}
