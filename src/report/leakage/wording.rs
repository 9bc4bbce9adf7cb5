//! Bits, chances, guesses and histories in words.

use crate::base::wording::grouped;
use crate::model::{Model, SecretValue, ValuePart, View};
use crate::report::naming::{Naming, abridged};
use crate::report::values;
use crate::verdict::leakage::{Bits, History};

/// With two decimals or two digits, whichever says more, and without zeros at the end: `2.58`, `15`, `0.00042`.
pub fn figure(bits: f64) -> String {
    with_decimals(bits, if bits > 0.0 { (1.0 - bits.log10().floor()).max(2.0) as usize } else { 0 })
}

/// The same, with as many more decimals as it takes to tell it from a bound that it is not equal to.
pub fn figure_beside(bits: f64, bound: f64) -> String {
    let is_fair =
        |text: &String| text.parse().is_ok_and(|shown: f64| shown.total_cmp(&bound) == bits.total_cmp(&bound));
    let longer = (3..=9).map(|decimals| with_decimals(bits, decimals));
    [figure(bits)].into_iter().chain(longer).find(is_fair).unwrap_or_else(|| figure(bits))
}

fn with_decimals(number: f64, decimals: usize) -> String {
    let text = format!("{number:.decimals$}");
    if decimals == 0 { text } else { text.trim_end_matches('0').trim_end_matches('.').into() }
}

/// `1 bit` or `2.58 bits`, given the figure.
pub fn with_unit(figure: &str) -> String {
    format!("{figure} bit{}", if figure == "1" { "" } else { "s" })
}

/// `between 0.99 and 2 bits`, rounded outwards.
pub fn range(bits: Bits) -> String {
    format!("between {} and {}", at_least(bits.least), with_unit(&at_most(bits.most)))
}

pub fn at_least(bits: f64) -> String {
    rounded_by(bits, |scaled| (scaled + 1e-9).floor())
}

pub fn at_most(bits: f64) -> String {
    rounded_by(bits, |scaled| (scaled - 1e-9).ceil().abs())
}

fn rounded_by(bits: f64, round: fn(f64) -> f64) -> String {
    let scale = 10f64.powf(if bits > 0.0 { (1.0 - bits.log10().floor()).max(2.0) } else { 0.0 });
    figure(round(bits * scale) / scale)
}

/// `37.5%`, `1 in 65,536` or `1 in 2^128`, given the chance's binary logarithm. Only certainty is `100%`.
pub fn chance(log_chance: f64) -> String {
    let percent = 100.0 * log_chance.exp2();
    match percent {
        _ if log_chance > -1e-11 => "100%".into(),
        99.95.. => "over 99.9%".into(),
        0.1.. => with_decimals(percent, (2.0 - percent.log10().floor()) as usize) + "%",
        _ if log_chance > -33.0 => format!("1 in {}", grouped((-log_chance).exp2().round() as u64)),
        _ => format!("1 in 2^{}", with_decimals(-log_chance, 1)),
    }
}

/// `37.5% of the time` or `1 time in 65,536`.
pub fn how_often(log_chance: f64) -> String {
    let chance = chance(log_chance);
    chance.strip_prefix("1 in ").map_or_else(|| format!("{chance} of the time"), |times| format!("1 time in {times}"))
}

/// `pin = [7, 3]`, or `pin[0] = 7, the rest anything`. A plain secret has the one part true or false.
pub fn guess(model: &Model, view: View, guess: &[Option<i64>]) -> String {
    let Some(secret) = &model.secret(view.secret).value else {
        return if guess == [Some(1)] { "secret" } else { "not secret" }.into();
    };
    match known_parts(model, &secret.parts, guess) {
        None => "anything".into(),
        Some(known) if guess.contains(&None) => format!("{known}, the rest anything"),
        Some(known) => known,
    }
}

/// The parts that have a value, if any has.
pub fn known_parts(model: &Model, parts: &[ValuePart], numbers: &[Option<i64>]) -> Option<String> {
    let (parts, numbers): (Vec<_>, Vec<_>) =
        parts.iter().zip(numbers).filter_map(|(part, &number)| Some((part.clone(), number?))).unzip();
    let span = model.automata[0].span;
    (!parts.is_empty()).then(|| values::candidates(model, &SecretValue { parts, among: 2, span }, &[numbers]))
}

/// What was seen, with `(try[0] refused)` for an input that got no answer and `(silence)` for the end.
pub fn sights(naming: &Naming, history: &History) -> String {
    const AT_EACH_END: usize = 7;
    let word = |index: usize| match history.steps[index] {
        (_, Some(signal)) => naming.signal(signal),
        (Some(input), None) => format!("({} refused)", naming.event(input)),
        (None, None) => "(silence)".into(),
    };
    abridged(history.steps.len(), AT_EACH_END, word).join(" ")
}

/// `first`, or ``after `a b` ``, with what was released if that matters.
pub fn moment(naming: &Naming, released: &[ValuePart], history: &History) -> String {
    let when = if history.steps.is_empty() { "first".into() } else { format!("after `{}`", sights(naming, history)) };
    match known_parts(naming.model, released, &history.released) {
        Some(known) => format!("if {known}, {when}"),
        None => when,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn rounding_never_changes_what_a_figure_says() {
        assert_eq!([2.584963, 15.0, 0.000423, 0.0].map(figure), ["2.58", "15", "0.00042", "0"]);
        assert_eq!([3.0004, 2.9996, 3.0].map(|bits| figure_beside(bits, 3.0)), ["3.0004", "2.9996", "3"]);
        assert_eq!(range(Bits { least: 0.999, most: 1.001 }), "between 0.99 and 1.01 bits");
        assert_eq!(range(Bits { least: 0.0, most: 1.0 }), "between 0 and 1 bit");
        let chances = [1.0, 0.99999, 0.375, 0.0625, 1.0 / 65536.0, 1e-40].map(|it: f64| chance(it.log2()));
        assert_eq!(chances, ["100%", "over 99.9%", "37.5%", "6.25%", "1 in 65,536", "1 in 2^132.9"]);
    }
}
