//! A leak told for someone who has never heard of opacity: what was seen, what is then known, and why.

use super::naming::{Naming, name};
use crate::diagnostic::{Code, Diagnostic};
use crate::model::{AutomatonId, Check, System, Transition};
use crate::property::{Property, Strength};
use crate::source::Span;
use crate::witness::{AlibiEnd, Alibis, Witness};
use crate::wording::{code, count, grouped};

pub struct Story {
    pub rows: Vec<Vec<String>>,
    pub legend: String,
    pub run: Vec<String>,
    /// The events to pass to `desc trace`, unless there are too many for a command line.
    pub events: Option<Vec<String>>,
    pub is_shortest: bool,
}

const ROOM_FOR_SET: usize = 44;
const AUTOMATA_LABELLED: usize = 6;

impl Story {
    pub const COLUMNS: [&str; 4] = ["step", "sees", "could be in", "still in doubt through"];

    pub fn tell(system: &mut System, check: &Check, witness: &Witness, is_shortest: bool) -> (Diagnostic, Self) {
        // Without the memory to follow the alibis, the rest of the story can still be told.
        let alibis = Alibis::of(system, check.property, witness).ok();
        let teller = Teller { system, naming: Naming(system), check, witness, alibis };
        let events = witness.observation.iter().map(|&signal| teller.system.signal_name(signal).to_owned());
        let story = Self {
            rows: teller.rows(),
            legend: teller.naming.legend(),
            run: teller.naming.run(witness.start, &witness.run),
            events: (events.len() <= 40).then(|| events.collect()),
            is_shortest,
        };
        (teller.diagnostic(), story)
    }
}

/// The revealing observation in the source: the last observed transition, or else the initial state.
pub fn location(system: &System, witness: &Witness) -> Span {
    let span = match witness.revealing(system) {
        Some(transition) => shares(system, transition).first().map(|&(_, span)| span),
        None => system.initial_span(witness.start),
    };
    span.expect("every transition and initial state is written somewhere")
}

/// Each automaton's part in a transition, those that change their state first.
pub fn shares(system: &System, transition: Transition) -> Vec<(AutomatonId, Span)> {
    let mut shares = system.spans_of(transition);
    shares.sort_by_key(|&(automaton, _)| {
        system.component(transition.source, automaton) == system.component(transition.target, automaton)
    });
    shares
}

struct Teller<'a> {
    system: &'a System<'a>,
    naming: Naming<'a>,
    check: &'a Check,
    witness: &'a Witness,
    alibis: Option<Alibis>,
}

impl Teller<'_> {
    fn diagnostic(&self) -> Diagnostic {
        let (system, witness) = (self.system, self.witness);
        let is_question = matches!(self.check.property, Property::LargestK(_));
        let kind = if is_question { Code::LargestK } else { Code::Leak };
        let mut diagnostic = Diagnostic::new(kind, location(system, witness), self.message());
        match witness.revealing(system) {
            Some(transition) => {
                let step = witness.observation.len();
                let text = format!(
                    "step {}: seeing `{}` gives the secret away",
                    grouped(step),
                    self.naming.signal(witness.observation[step - 1])
                );
                for (index, (automaton, span)) in
                    shares(system, transition).into_iter().take(AUTOMATA_LABELLED).enumerate()
                {
                    diagnostic = match index {
                        0 => diagnostic.label(format!("{text}{}", self.within(automaton))),
                        _ => diagnostic
                            .also(span, format!("step {} happens here too{}", grouped(step), self.within(automaton))),
                    };
                }
            }
            None => diagnostic = diagnostic.label("the start alone gives the secret away"),
        }
        let check = (!self.check.is_argument)
            .then(|| (self.check.span, if is_question { "the question" } else { "this check fails" }.into()));
        let secret = system.secret_span(witness.secret_state()).map(|span| (span, "the secret".into()));
        let labels = [self.entry_label(), self.alibi_label(), secret, check].into_iter().flatten();
        labels.fold(diagnostic, |diagnostic, (span, text)| diagnostic.also(span, text))
    }

    fn message(&self) -> String {
        let (system, witness) = (self.system, self.witness);
        let intruder = system.intruder.name.as_ref().map_or("the intruder".into(), |intruder| code(name(intruder)));
        let secret = system
            .secret
            .name
            .as_ref()
            .map_or("a secret state".into(), |secret| format!("the secret {}", code(name(secret))));
        let seen = match witness.observation.len() {
            0 => "before seeing anything".into(),
            _ => format!("after seeing `{}`", self.naming.observation(&witness.observation)),
        };
        let ago = count(witness.delay, "step");
        let knowledge = match (self.check.property, self.check.property.strength(), witness.delay) {
            (Property::InitialState, ..) => format!("started in {secret}"),
            (_, Strength::Weak, 0) => format!("is in {secret}"),
            (_, Strength::Weak, _) => format!("was in {secret} {ago} ago"),
            (_, Strength::Strong, 0) => format!("is or has just been in {secret}"),
            (_, Strength::Strong, _) => format!("was in {secret} at most {ago} ago"),
        };
        format!("{seen}, {intruder} is sure that the system {knowledge}")
    }

    /// Which automaton a label is about, since instances share their template's lines.
    fn within(&self, automaton: AutomatonId) -> String {
        let automaton = self.system.model.automaton(automaton);
        match (&automaton.name, &automaton.template) {
            (Some(own), Some(_)) => format!(" (in the instance `{}`)", name(own)),
            (Some(own), None) => format!(" (in `{}`)", name(own)),
            (None, _) => String::new(),
        }
    }

    fn label_at(&self, transition: Transition, text: String) -> Option<(Span, String)> {
        let &(automaton, span) = shares(self.system, transition).first()?;
        Some((span, text + &self.within(automaton)))
    }

    fn entry_label(&self) -> Option<(Span, String)> {
        let witness = self.witness;
        let Some(entry) = witness.entry() else {
            let span = self.system.initial_span(witness.start).filter(|_| !witness.observation.is_empty());
            return span.map(|span| (span, "the run starts in the secret".into()));
        };
        let step = grouped(witness.secret_step());
        let text = match self.system.signal(entry.event) {
            Some(_) => format!("step {step} enters the secret"),
            None if witness.secret_step() == 0 => "the run enters the secret unseen".into(),
            None => format!("after step {step}, the run enters the secret unseen"),
        };
        self.label_at(entry, text)
    }

    fn alibi_label(&self) -> Option<(Span, String)> {
        let alibis = self.alibis.as_ref()?;
        match alibis.end? {
            AlibiEnd::EntersSecret(transition) => {
                self.label_at(transition, "the last innocent explanation enters a secret too".into())
            }
            AlibiEnd::Stuck(state, entry) => {
                let next = self.naming.signal(self.witness.observation[alibis.gone_at() - 1]);
                let text = format!("the last innocent explanation ends here: it cannot go on with `{next}`");
                entry.map_or_else(
                    || Some((self.system.initial_span(state)?, text.clone())),
                    |entry| self.label_at(entry, text.clone()),
                )
            }
        }
    }

    /// The first steps, those around the secret, and the last.
    fn rows(&self) -> Vec<Vec<String>> {
        let (last, secret) = (self.witness.observation.len(), self.witness.secret_step());
        let first = usize::from(secret > 0);
        let is_near = |step: usize| step < first + 2 || step.abs_diff(secret) <= 1 || step + 3 > last;
        let is_shown = |step: usize| last <= 12 || is_near(step) || is_near(step - 1) && is_near(step + 1);
        let (mut rows, mut skipped) = (Vec::new(), 0);
        for step in first..=last {
            if !is_shown(step) {
                skipped += 1;
                continue;
            }
            if skipped > 0 {
                rows.push(vec![
                    "…".into(),
                    String::new(),
                    count(std::mem::take(&mut skipped), "more step"),
                    String::new(),
                ]);
            }
            let seen = step.checked_sub(1).map(|before| self.naming.signal(self.witness.observation[before]));
            let estimate = self.naming.set(self.witness.replay.estimate(step), ROOM_FOR_SET);
            rows.push(vec![grouped(step), seen.unwrap_or_default(), estimate, self.doubt(step)]);
        }
        rows
    }

    fn doubt(&self, step: usize) -> String {
        let Some((alibis, states)) = self.alibis.as_ref().and_then(|alibis| Some((alibis, alibis.at(step)?))) else {
            return String::new();
        };
        match alibis.end {
            _ if !states.is_empty() => self.naming.set(states, ROOM_FOR_SET),
            _ if step > alibis.gone_at() => "nothing".into(),
            Some(AlibiEnd::EntersSecret(transition)) => {
                format!("nothing: {} enters a secret", self.naming.transition(transition))
            }
            Some(AlibiEnd::Stuck(state, _)) => {
                let others = alibis.at(step - 1).map_or(0, <[_]>::len) > 1;
                let subject =
                    if others { "none of them can".into() } else { format!("{} cannot", self.naming.brief(state)) };
                format!("nothing: {subject} show {}", self.naming.signal(self.witness.observation[step - 1]))
            }
            None if self.witness.replay.estimate(step).iter().all(|&state| self.system.is_secret(state)) => {
                "nothing: all are secret".into()
            }
            None if step == 0 => "nothing: every initial state is secret".into(),
            None => {
                format!("nothing: {} always enters a secret", self.naming.signal(self.witness.observation[step - 1]))
            }
        }
    }
}
