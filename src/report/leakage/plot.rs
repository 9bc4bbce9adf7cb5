//! How the bits grow with each signal.

use super::wording::{figure, range, with_unit};
use crate::base::wording::code;
use crate::model::{LeakageCheck, Model, Question};
use crate::report::picture::{Plot, Series};
use crate::verdict::leakage::{Measurement, Shortfall};

pub fn plot(model: &Model, check: &LeakageCheck, measurement: &Measurement) -> Plot {
    let Measurement { figures, shortfall, growth, .. } = measurement;
    let series = |index: usize, name: &str| {
        let points = (0..).zip(growth).map(|(signals, bits)| (f64::from(signals), bits[index]));
        Series { name: name.into(), points: points.collect() }
    };
    let level = |name: &str, bits: f64| (format!("{name}: {}", with_unit(&figure(bits))), bits);
    let whole = figures.secret_bits.map(|bits| level("the whole secret", bits));
    let mut notes = Vec::new();
    if model.events.iter().any(|event| event.input.is_some()) {
        notes.push("Each point is for the attack that is best for it.".into());
    }
    if *shortfall == Some(Shortfall::NoStart) {
        notes.push("No initial state has both a value and a chance.".into());
    } else if figures.min.exactly().is_none() {
        notes.push(format!("In the end the min-entropy leakage is {}.", range(figures.min)));
    } else if growth.last().is_some_and(|last| figure(last[0]) != figure(figures.min.least)) {
        notes.push(format!("In the end the min-entropy leakage is {}.", with_unit(&figure(figures.min.least))));
    }
    Plot {
        title: format!("what leaks in {}", code(Question::Leakage(check).text(model))),
        x_label: "signals seen".into(),
        y_label: "bits".into(),
        series: vec![series(0, "min-entropy"), series(1, "Shannon")],
        levels: whole.into_iter().chain(check.most_bits.map(|most| level("the bound", most))).collect(),
        notes,
    }
}
