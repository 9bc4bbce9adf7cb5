//! The result of a check of opacity.

use super::check::{CheckContext, CheckReport};
use super::finding::Finding;
use super::interference;
use super::json::{self, Fields};
use super::leak::{self, Leak};
use super::naming::Naming;
use crate::base::property::Property;
use crate::base::wording::{code, count};
use crate::diagnostic::{Code, Diagnostic};
use crate::model::{OpacityCheck, Signal};
use crate::verdict::{LargestK, Outcome, Verdict};
use crate::witness::Witness;

pub struct OpacityReport<'a> {
    pub context: CheckContext<'a>,
    pub check: &'a OpacityCheck,
    pub outcome: &'a Outcome,
}

impl CheckReport for OpacityReport<'_> {
    fn verdict(&self) -> &'static str {
        match self.outcome.verdict {
            Verdict::Opaque(_) => "opaque",
            Verdict::Leaks { .. } => "not-opaque",
            Verdict::Unknown(_) => "unknown",
        }
    }

    fn headline(&self) -> String {
        let Self { check, outcome, .. } = self;
        let caveat = if outcome.near_leak.is_some() || outcome.narrowing.is_some() { " (see the note)" } else { "" };
        match (outcome.largest_k(check.property), &outcome.verdict) {
            (Some(LargestK::Infinite), _) => format!("holds for every K{caveat}"),
            (Some(LargestK::None), _) => "holds for no K".into(),
            (Some(k), _) => format!("holds up to K = {k}"),
            (_, Verdict::Opaque(_)) if check.heading.negated => "opaque, but a leak was expected".into(),
            (_, Verdict::Opaque(_)) => format!("opaque{caveat}"),
            (_, Verdict::Unknown(undecided)) => format!("unknown: {}", undecided.stop.limit),
            (_, Verdict::Leaks { witness, .. }) => {
                let when = match witness.observation.len() {
                    0 => "from the start".into(),
                    1..=4 => format!("after `{}`", self.naming().observation(&witness.observation)),
                    events => format!("after {}", count(events, "event")),
                };
                format!("leaks {when}{}", if check.heading.negated { ", as expected" } else { "" })
            }
        }
    }

    fn findings(&self) -> Vec<Finding> {
        let Self { context, check, outcome } = self;
        match &outcome.verdict {
            Verdict::Unknown(undecided) => context.undecided(undecided),
            Verdict::Opaque(_) if check.heading.negated => vec![Finding::plain(self.missing_leak())],
            Verdict::Opaque(_) => {
                let near_leak = outcome.near_leak.iter().map(|seen| self.near_leak(seen));
                let narrowed =
                    outcome.narrowing.iter().map(|it| interference::narrowed_note(&self.naming(), check, it));
                near_leak.chain(narrowed).map(Finding::plain).collect()
            }
            Verdict::Leaks { .. } if check.heading.negated => Vec::new(),
            Verdict::Leaks { witness, is_shortest, explanation, largest_k } => {
                let leak = Leak::new(context.model, context.sources, check, witness, explanation.as_deref());
                let (mut diagnostic, story) = leak::tell(&leak, *is_shortest);
                diagnostic.help = advice(check.property, witness.delay, *largest_k);
                let mut finding = context.fails(diagnostic, story);
                if let Property::LargestK(_) = check.property {
                    finding.subject = format!("{} is bounded: ", context.title());
                }
                vec![finding]
            }
        }
    }

    fn fields(&self) -> Fields<'_> {
        let Self { context, check, outcome } = self;
        let mut fields = Fields::default();
        if let Property::LargestK(_) = check.property {
            fields = match outcome.largest_k(check.property) {
                Some(LargestK::Finite(k)) => fields.with("max_k", k),
                word => fields.with("max_k", word.map(|word| word.to_string())),
            };
        }
        fields = match &outcome.verdict {
            Verdict::Opaque(_) => fields.null("witness"),
            Verdict::Leaks { witness, is_shortest, .. } => {
                fields.object("witness", self.witness_fields(witness, *is_shortest))
            }
            Verdict::Unknown(undecided) => {
                fields.null("witness").object("unknown", Fields::unknown(context.model, undecided))
            }
        };
        if let Some(observation) = &outcome.near_leak {
            fields = fields.with("near_leak", json::signals(context.model.intruder(check.view.intruder), observation));
        }
        if let Some(narrowing) = &outcome.narrowing {
            fields = fields.object("narrowed", interference::narrowed_fields(&self.naming(), narrowing));
        }
        fields
    }

    fn evidence(&self) -> Vec<(&'static str, String)> {
        let Some(Leak { naming, witness, .. }) = self.leak() else { return Vec::new() };
        vec![("Observation", naming.observation(&witness.observation)), ("Run", naming.run(&witness.run))]
    }
}

impl<'a> OpacityReport<'a> {
    fn naming(&self) -> Naming<'a> {
        Naming::new(self.context.model, self.check.view)
    }

    fn leak(&self) -> Option<Leak<'a>> {
        let Verdict::Leaks { witness, explanation, .. } = &self.outcome.verdict else { return None };
        Some(Leak::new(self.context.model, self.context.sources, self.check, witness, explanation.as_deref()))
    }

    fn witness_fields(&self, witness: &'a Witness, is_shortest: bool) -> Fields<'a> {
        let (model, view) = (self.context.model, self.check.view);
        let fields = Fields::default()
            .with("observation", json::signals(model.intruder(view.intruder), &witness.observation))
            .with("delay", witness.delay)
            .with("shortest", is_shortest)
            .object("run", Fields::run(model, &witness.run))
            .with("location", self.context.location(witness.revealing[0].span));
        let Some(secret) = &model.secret(view.secret).value else { return fields };
        let candidates = witness.candidates.iter().map(|numbers| json::value_list(model, &secret.parts, numbers));
        fields.with("candidates", candidates.collect::<Vec<_>>())
    }

    fn missing_leak(&self) -> Diagnostic {
        let message = format!("a leak was expected, but {} holds", code(self.check.question(self.context.model)));
        Diagnostic::new(Code::MissingLeak, self.check.heading.span, message)
            .label("no observation gives the secret away")
            .help("if the leak has been mended, remove `not` to keep it that way")
    }

    fn near_leak(&self, observation: &[Signal]) -> Diagnostic {
        let naming = self.naming();
        let when = match observation {
            [] => "at the start".into(),
            _ => format!("after seeing `{}`", naming.observation(observation)),
        };
        let message = format!(
            "{} holds only because a hidden move leaves the secret: {when}, {} is sure that it holds or has just held",
            code(self.check.question(naming.model)),
            naming.observer()
        );
        Diagnostic::new(Code::NearLeak, self.check.heading.span, message)
            .label("a weak check accepts that")
            .help("if that is a leak, check `K-step strong 0`, which fails")
    }
}

fn advice(property: Property, delay: usize, largest_k: Option<LargestK>) -> Option<String> {
    let strength = property.strength();
    Some(match (property, largest_k) {
        (Property::CurrentState | Property::InitialState, _) => return None,
        _ if delay == 0 || largest_k == Some(LargestK::None) => "no K holds, not even 0".into(),
        (Property::LargestK(_), _) => {
            format!("no leak has a smaller delay, so the largest K that holds is {}", delay - 1)
        }
        (_, Some(k)) => format!("the largest K that holds is {k}"),
        (_, None) => format!("K must be below {delay}; `check K-step {strength} max;` finds the largest that holds"),
    })
}
