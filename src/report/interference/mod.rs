//! The result of `check noninterference`, and the note on a secret that is opaque and yet narrowed down.

use super::check::{CheckContext, CheckReport};
use super::commands::{self, Offer};
use super::finding::Finding;
use super::json::{self, Fields};
use super::leak::{self, Leak};
use super::naming::Naming;
use super::picture::Timeline;
use super::{reach, values};
use crate::base::property::Property;
use crate::base::wording::{code, count, grouped};
use crate::diagnostic::{Code, Diagnostic};
use crate::model::{Entropy, Expr, NoninterferenceCheck, OpacityCheck, Released};
use crate::space::Count;
use crate::verdict::interference::{Interference, RuledOut};
use crate::witness::{Fact, Narrowing, read_by};

const FACTS_SHOWN: usize = 3;

pub struct InterferenceReport<'a> {
    context: CheckContext<'a>,
    check: &'a NoninterferenceCheck,
    result: &'a Interference,
    /// The check of opacity that a failure comes down to.
    as_opacity: OpacityCheck,
}

impl CheckReport for InterferenceReport<'_> {
    fn verdict(&self) -> &'static str {
        match self.result.answer {
            Ok(None) => "holds",
            Ok(Some(_)) => "fails",
            Err(_) => "unknown",
        }
    }

    fn headline(&self) -> String {
        let is_negated = self.check.heading.negated;
        match &self.result.answer {
            Err(undecided) => format!("unknown: {}", undecided.stop.limit),
            Ok(None) if is_negated => "no value is ever ruled out, but that was expected".into(),
            Ok(None) if self.result.bits_by_chance.is_some() => "no value is ever ruled out (see the note)".into(),
            Ok(None) => "no value is ever ruled out".into(),
            Ok(Some(ruled_out)) => {
                let when = match ruled_out.witness.observation.len() {
                    1..=4 => format!("`{}`", self.naming().observation(&ruled_out.witness.observation)),
                    events => count(events, "event"),
                };
                format!("a value is ruled out after {when}{}", if is_negated { ", as expected" } else { "" })
            }
        }
    }

    fn findings(&self) -> Vec<Finding> {
        match (&self.result.answer, self.check.heading.negated) {
            (Err(undecided), _) => self.context.undecided(undecided),
            (Ok(None), true) => vec![Finding::plain(self.missing_failure())],
            (Ok(None), false) => {
                Vec::from_iter(self.result.bits_by_chance.map(|bits| Finding::plain(self.by_chance(bits))))
            }
            (Ok(Some(_)), true) => Vec::new(),
            (Ok(Some(ruled_out)), false) => vec![self.failure(ruled_out)],
        }
    }

    fn fields(&self) -> Fields<'_> {
        let (model, fields) = (self.context.model, Fields::default());
        let RuledOut { value, witness, is_shortest, .. } = match &self.result.answer {
            Err(undecided) => return fields.null("witness").object("unknown", Fields::unknown(model, undecided)),
            Ok(None) => return fields.null("witness"),
            Ok(Some(ruled_out)) => &**ruled_out,
        };
        let value = match &model.secret(self.check.view.secret).value {
            Some(secret) => json::value_list(model, &secret.parts, value),
            None => serde_json::json!([value[0] != 0]),
        };
        let witness = Fields::default()
            .with("observation", json::signals(model.intruder(self.check.view.intruder), &witness.observation))
            .with("shortest", is_shortest)
            .object("run", Fields::run(model, &witness.run))
            .with("location", self.context.location(witness.revealing[0].span))
            .with("ruled_out", value);
        fields.object("witness", witness)
    }

    fn evidence(&self) -> Vec<(&'static str, String)> {
        let Ok(Some(ruled_out)) = &self.result.answer else { return Vec::new() };
        let (naming, witness) = (self.naming(), &ruled_out.witness);
        vec![
            ("Observation", naming.observation(&witness.observation)),
            ("Ruled out", self.value(&ruled_out.value)),
            ("Run", naming.run(&witness.run)),
        ]
    }

    fn timeline(&self) -> Option<Timeline> {
        let Ok(Some(ruled_out)) = &self.result.answer else { return None };
        let mut timeline = Timeline::of_leak(&self.leak(ruled_out));
        timeline.title = format!("{}: {}", self.context.question.text(self.context.model), self.message(ruled_out));
        timeline.legend.shaded = "the secret differs from the value that is ruled out";
        timeline.legend.highlighted = "the start, which the check is about";
        if timeline.bands.len() > 1 {
            timeline.notes.insert(0, "an alibi is a run that starts with the value that is ruled out".into());
        }
        Some(timeline)
    }
}

impl<'a> InterferenceReport<'a> {
    pub fn new(context: CheckContext<'a>, check: &'a NoninterferenceCheck, result: &'a Interference) -> Self {
        let (heading, view) = (check.heading.clone(), check.view);
        let as_opacity = OpacityCheck { heading, property: Property::InitialState, view, bound: None };
        Self { context, check, result, as_opacity }
    }

    fn naming(&self) -> Naming<'a> {
        Naming::new(self.context.model, self.check.view)
    }

    fn leak<'b>(&'b self, ruled_out: &'b RuledOut) -> Leak<'b> {
        let CheckContext { model, sources, .. } = self.context;
        let leak = Leak::new(model, sources, &self.as_opacity, &ruled_out.witness, ruled_out.explanation.as_ref());
        Leak { naming: self.naming().starring(&Expr::FALSE), ..leak }
    }

    /// `key = 2`, or for a plain secret whether it holds.
    fn value(&self, value: &[i64]) -> String {
        match &self.naming().secret.value {
            Some(secret) => values::candidates(self.context.model, secret, &[value.to_vec()]),
            None if value == [0] => "a start outside the secret".into(),
            None => "a start in the secret".into(),
        }
    }

    fn message(&self, ruled_out: &RuledOut) -> String {
        let naming = self.naming();
        let seen = naming.observation(&ruled_out.witness.observation);
        format!("after seeing `{seen}`, {} can rule out {}", naming.observer(), self.value(&ruled_out.value))
    }

    fn failure(&self, ruled_out: &RuledOut) -> Finding {
        let (model, question, heading) = (self.context.model, self.context.question, &self.check.heading);
        let leak = self.leak(ruled_out);
        let Leak { naming, witness, .. } = &leak;
        let (step, place) = (witness.observation.len(), witness.revealing[0]);
        let label = format!(
            "step {}: seeing `{}` rules it out{}",
            grouped(step),
            leak.seen(step),
            naming.within(place.automaton)
        );
        let mut diagnostic = Diagnostic::new(Code::Interference, place.span, self.message(ruled_out)).label(label);
        let mut story = reach::run_story(naming, &witness.run);
        if heading.is_argument {
            story.asides.insert(0, ("check", question.title(model)));
        }
        story.asides.retain(|&(caption, _)| caption != "ends in");
        story.asides.push(("fits", format!("{}, as in this run", self.value(&ruled_out.fitting.value))));
        let mut why = self.value(&ruled_out.value);
        if let Some(alibi) = leak.last_alibi() {
            let label =
                format!("here a run with that value parts from this one{}", naming.within(alibi.place.automaton));
            diagnostic = diagnostic.also(alibi.place.span, label);
            why += &format!(": {}", leak::alibi_sentence(&leak, alibi));
        }
        story.asides.push(("ruled out", why));
        story.asides.extend(self.what_is_left(ruled_out).map(|left| ("left", left)));
        if !ruled_out.is_shortest {
            story.asides.push(("note", "a shorter observation may rule a value out too".into()));
        }
        let replay = commands::trace(model, question, &witness.observation).into_iter();
        let commands = replay.chain([commands::show_leak(model, question)]).collect();
        story.offers.push(Offer { purpose: "to replay this, or to draw it:", commands });
        story.offers.push(Offer {
            purpose: "to find the least change that ends it:",
            commands: vec![commands::fix(model, question)],
        });
        diagnostic = diagnostic.also(witness.secret_span, "the secret");
        if !heading.is_argument {
            diagnostic = diagnostic.also(heading.span, "this check fails");
        }
        let help = "if this much may be known, name it after `except`; `check leakage;` measures how much it is";
        self.context.fails(diagnostic.help(help), story)
    }

    /// "4 of 16 values, all with code[0] = 2".
    fn what_is_left(&self, ruled_out: &RuledOut) -> Option<String> {
        let ([left, of], Released { parts, text }) = (ruled_out.counts.as_ref()?, &self.check.released);
        let mut sentence = share(left, of);
        if !parts.is_empty() {
            sentence += &format!(" that fit {}", code(text));
        }
        let read = read_by(self.naming().secret);
        let is_about_secret = |fact: &&Fact| matches!(fact, Fact::Within(component, _) if read.contains(component));
        let facts: Vec<Fact> =
            ruled_out.explanation.as_ref()?.in_hindsight.iter().filter(is_about_secret).cloned().collect();
        if !facts.is_empty() {
            sentence += &format!("; at the start, {}", values::facts(self.context.model, &facts, FACTS_SHOWN));
        }
        Some(sentence)
    }

    fn missing_failure(&self) -> Diagnostic {
        let message =
            format!("a failure was expected, but {} holds", code(self.context.question.text(self.context.model)));
        Diagnostic::new(Code::MissingFailure, self.check.heading.span, message)
            .label("no observation rules a value out")
            .help("if the leak has been mended, remove `not` to keep it that way")
    }

    fn by_chance(&self, (entropy, bits): (Entropy, f64)) -> Diagnostic {
        // It is a lower bound, so it is rounded down.
        let amount = if bits < 0.01 {
            "a little".into()
        } else {
            format!("at least {:.2} bits", (bits * 100.0 + 1e-7).floor() / 100.0)
        };
        let message = format!(
            "no value is ever ruled out, but some become likelier than others: {} learns {amount}",
            self.naming().observer()
        );
        Diagnostic::new(Code::LeaksByChance, self.check.heading.span, message)
            .label("this check ignores weights and priors")
            .help(format!(
                "`check {}leakage;` measures how much",
                if entropy == Entropy::Shannon { "shannon " } else { "" }
            ))
    }
}

/// "4 of 16 values".
fn share(left: &Count, of: &Count) -> String {
    let left = values::large_count(left, "value");
    format!("{} of {}", left.trim_end_matches('s').trim_end_matches(" value"), values::large_count(of, "value"))
}

pub fn narrowed_note(naming: &Naming, check: &OpacityCheck, narrowing: &Narrowing) -> Diagnostic {
    let message = format!(
        "{} holds, but after seeing `{}` {} has narrowed the secret down to {}",
        code(check.question(naming.model)),
        naming.observation(&narrowing.observation),
        naming.observer(),
        share(&narrowing.left, &narrowing.of)
    );
    Diagnostic::new(Code::Narrowed, check.heading.span, message)
        .label("opacity only asks that some doubt is left")
        .help("`check noninterference;` fails if any value can be ruled out, and `check leakage;` measures how much is learnt")
}

pub fn narrowed_fields<'a>(naming: &Naming<'a>, narrowing: &Narrowing) -> Fields<'a> {
    Fields::default()
        .with("observation", json::signals(naming.intruder, &narrowing.observation))
        .with("left", json::number(&narrowing.left))
        .with("of", json::number(&narrowing.of))
}
