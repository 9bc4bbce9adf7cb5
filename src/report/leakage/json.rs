//! The result of `check leakage` for programs.

use super::LeakageReport;
use crate::model::{EventId, ValuePart};
use crate::report::json::{Fields, guess, limit_name, value_list};
use crate::verdict::leakage::{History, LeakageVerdict, Shortfall, TellingOutcome};

impl LeakageReport<'_> {
    pub(super) fn json(&self) -> Fields<'_> {
        let (own, fields) = (self.own(), Fields::default().null("witness"));
        let range = || Fields::default().with("bits_at_least", own.least).with("bits_at_most", own.most);
        if let LeakageVerdict::Unknown(shortfall) = self.result.verdict {
            let limit = match shortfall {
                Shortfall::Limit(limit) => limit_name(limit),
                Shortfall::Endless => "endless",
                Shortfall::NoStart => "no-start",
            };
            return fields
                .null("leakage")
                .object("unknown", Fields::default().with("limit", limit).followed_by(range()));
        }
        let attack = &self.result.measurement.attack;
        let decision = |(history, input): &(History, _)| self.history(history).with("offer", self.event_name(*input));
        let fields = match own.exactly() {
            Some(_) => fields.object("leakage", self.four_figures()),
            None => fields.null("leakage").followed_by(range()),
        };
        fields
            .objects("outcomes", attack.outcomes.iter().map(|outcome| self.outcome(outcome)).collect())
            .objects("attack", attack.decisions.iter().map(decision).collect())
    }

    fn four_figures(&self) -> Fields<'_> {
        let figures = self.figures();
        let (before, bits) = (figures.secret_bits.map(|bits| -bits), figures.min.exactly());
        Fields::default()
            .with("guess_before", before.map(f64::exp2))
            .with("guess_after", before.zip(bits).map(|(before, bits)| (before + bits).exp2().min(1.0)))
            .with("bits", bits)
            .with("shannon_bits", figures.shannon.exactly())
    }

    fn outcome(&self, outcome: &TellingOutcome) -> Fields<'_> {
        self.history(&outcome.history)
            .with("chance", outcome.log_chance.exp2())
            .with("guess", guess(self.context.model, self.check.view, &outcome.guess))
            .with("guess_is_right", outcome.log_guess_is_right.exp2().min(1.0))
    }

    /// In `observation` a silence is `null`, and so in `offers` is the offer of no input.
    fn history(&self, history: &History) -> Fields<'_> {
        let (released, intruder) = (&self.check.released.parts, self.context.model.intruder(self.check.view.intruder));
        let sights = history.steps.iter().map(|&(_, sight)| sight.map(|signal| intruder.signal_names.name(signal)));
        let offers = history.steps.iter().map(|&(offer, _)| offer.map(|input| self.event_name(input)));
        let has_inputs = self.context.model.events.iter().any(|event| event.input.is_some());
        Fields::default()
            .with_some("released", (!released.is_empty()).then(|| self.partial_value(released, &history.released)))
            .with("observation", sights.collect::<Vec<_>>())
            .with_some("offers", has_inputs.then(|| offers.collect::<Vec<_>>()))
    }

    fn event_name(&self, event: EventId) -> &str {
        self.context.model.event_names.name(event)
    }

    fn partial_value(&self, parts: &[ValuePart], numbers: &[Option<i64>]) -> Vec<serde_json::Value> {
        let value = |(part, number): (&ValuePart, &Option<i64>)| {
            value_list(self.context.model, std::slice::from_ref(part), number.as_slice())[0].clone()
        };
        parts.iter().zip(numbers).map(value).collect()
    }
}
