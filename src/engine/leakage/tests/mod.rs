mod oracle;
mod random;

use std::ops::Range;

use oracle::{Oracle, by_value};

use super::*;

fn load(text: &str) -> Option<Model> {
    let mut disk = crate::api::disk::Disk::default();
    disk.set("test.des".as_ref(), text.as_bytes());
    crate::lower::load("test.des".as_ref(), &disk, &Default::default()).model
}

/// The random models that are sound, which must be most. `DESC_SEEDS=1000..2000` tries others.
fn models(seeds: Range<u64>) -> Vec<(String, Model)> {
    let chosen = std::env::var("DESC_SEEDS").ok().map(|text| {
        let (first, end) = text.split_once("..").expect("DESC_SEEDS is a range");
        first.parse().unwrap()..end.parse().unwrap()
    });
    let seeds = chosen.unwrap_or(seeds);
    let texts = seeds.clone().map(|seed| format!("// seed {seed}\n{}", random::model(seed)));
    let models: Vec<_> = texts.filter_map(|text| load(&text).map(|model| (text, model))).collect();
    assert!(models.len() * 2 > seeds.count());
    models
}

fn within(model: &Model, horizon: u64) -> LeakageCheck {
    LeakageCheck { horizon: Some(horizon), ..model.checks.leakage[0].clone() }
}

#[track_caller]
fn assert_near(found: f64, right: f64, text: &str) {
    assert!((found - right).abs() < 1e-9, "{found} should be {right} in\n{text}");
}

fn exact(figures: Figures) -> Option<[f64; 2]> {
    Some([figures.min.exactly()?, figures.shannon.exactly()?])
}

/// What is known after a little work.
fn briefly(model: &Model, check: &LeakageCheck, work: u64) -> Measurement {
    let budget = Budget::unlimited();
    budget.within(work, || Ok(measure(model, check, Extra::Nothing, &budget))).unwrap().unwrap()
}

#[test]
fn figures_and_their_growth_are_those_of_the_definition() {
    let mut leaky = 0;
    for (text, model) in models(0..120) {
        let check = within(&model, 3);
        let (measured, mut oracle) =
            (measure(&model, &check, Extra::Growth, &Budget::unlimited()), Oracle::new(&model, &check));
        assert_near(measured.figures.secret_bits.unwrap(), -oracle.score(Entropy::Min, 0).log2(), &text);
        let last = (3, exact(measured.figures).unwrap());
        for (signals, found) in (0..).zip(measured.growth).take(3).chain([last]) {
            let right = oracle.bits(signals);
            (0..2).for_each(|index| assert_near(found[index], right[index], &text));
        }
        leaky += usize::from(last.1[0] > 0.0);
    }
    assert!(leaky > 40, "only {leaky} leak");
}

#[test]
fn each_outcome_has_the_chance_and_the_guess_that_it_claims() {
    let mut outcomes = 0;
    for (text, model) in models(200..300) {
        let check = within(&model, 4);
        let mut oracle = Oracle::new(&model, &check);
        for outcome in measure(&model, &check, Extra::Attack, &Budget::unlimited()).attack.outcomes {
            let mut belief = oracle.starts[&outcome.history.released].clone();
            for (offer, sight) in outcome.history.steps {
                belief = oracle.outcomes(&belief, offer).remove(&sight).expect(&text);
            }
            let (masses, chance) = (by_value(&belief), belief.values().sum::<f64>());
            let is_right = outcome.log_guess_is_right.exp2();
            assert_near(outcome.log_chance.exp2(), chance, &text);
            assert_near(is_right, masses.values().copied().fold(0.0, f64::max) / chance, &text);
            let fits =
                |value: &[i64]| value.iter().zip(&outcome.guess).all(|(&own, part)| part.is_none_or(|it| it == own));
            let guessed: Vec<_> = masses.iter().filter(|(value, _)| fits(value)).collect();
            assert!(!guessed.is_empty(), "{text}");
            guessed.into_iter().for_each(|(_, mass)| assert_near(is_right, mass / chance, &text));
            outcomes += 1;
        }
    }
    assert!(outcomes > 50, "only {outcomes} outcomes");
}

#[test]
fn a_limit_is_what_long_horizons_come_to_and_no_range_misses_it() {
    let mut limits = 0;
    for (text, model) in models(400..480) {
        let check = &model.checks.leakage[0];
        let Some(limit) = exact(briefly(&model, check, 100_000).figures) else { continue };
        for work in [10, 3_000, 20_000, 40_000] {
            let Figures { min, shannon, .. } = briefly(&model, check, work).figures;
            for (range, bits) in [min, shannon].into_iter().zip(limit) {
                assert!(
                    range.least - 1e-9 <= bits && bits <= range.most + 1e-9,
                    "{bits} is not in {range:?} in\n{text}"
                );
            }
        }
        let Figures { min, shannon, .. } = briefly(&model, &within(&model, 400), 1_000_000).figures;
        for (range, bits) in [min, shannon].into_iter().zip(limit) {
            assert!(range.least <= bits + 1e-9 && bits <= range.most + 1e-3, "{bits} is not near {range:?} in\n{text}");
        }
        limits += 1;
    }
    assert!(limits > 25, "only {limits} limits");
}

#[test]
fn the_likeliest_values_are_those_of_the_definition() {
    for (text, model) in models(600..660) {
        let check = LeakageCheck { released: Default::default(), ..within(&model, 0) };
        let mut oracle = Oracle::new(&model, &check);
        let (mut beliefs, mut observation) = (vec![oracle.starts[&Vec::new()].clone()], Vec::new());
        while observation.len() < 3
            && let Some((Some(signal), next)) = oracle.outcomes(&beliefs[observation.len()], None).pop_last()
        {
            observation.push(signal);
            beliefs.push(next);
        }
        let steps = likeliest_values(&model, check.view, &observation, 3, &Budget::unlimited()).unwrap();
        assert_eq!(steps.len(), beliefs.len(), "{text}");
        for (values, belief) in steps.iter().zip(&beliefs) {
            let (masses, total) = (by_value(belief), belief.values().sum::<f64>());
            assert_near(values[0].log_chance.exp2(), masses.values().copied().fold(0.0, f64::max) / total, &text);
            for LikelyValue { value, log_chance } in values {
                let fits = |own: &[i64]| own.iter().zip(value).all(|(&own, part)| part.is_none_or(|it| it == own));
                let (_, mass) = masses.iter().find(|(own, _)| fits(own)).expect(&text);
                assert_near(log_chance.exp2(), mass / total, &text);
            }
        }
    }
}

#[track_caller]
fn assert_leaks(text: &str, bits: f64) {
    let model = load(text).expect("the model is sound");
    let measured = briefly(&model, &model.checks.leakage[0], 100_000_000);
    assert_near(measured.figures.of(model.checks.leakage[0].entropy).exactly().expect("it is measured"), bits, text);
}

#[test]
fn the_rarest_leak_is_met_by_an_endless_run() {
    let rounds = "events ok, oops[bool]; var key: bool; states up, down; initial up; up -ok-> up weight 1 << 62;";
    for entropy in ["", "shannon"] {
        assert_leaks(&format!("{rounds} up -oops[key]-> down; secret value of key; check {entropy} leakage;"), 1.0);
    }
    // Only the second input ever tells, and only once in 2⁶² tries.
    assert_leaks(
        "events ask[0..1], no, tell[bool]; input ask; var key: bool; states ready, idle, busy, done; initial ready;
         ready -ask[0]-> idle -no-> ready -ask[1]-> busy; busy -no-> ready weight 1 << 62; busy -tell[key]-> done;
         secret value of key; check leakage;",
        1.0,
    );
}

#[test]
fn decimals_that_are_in_proportion_leak_nothing() {
    assert_leaks(
        "events a, b; var key: bool; secret value of key; check shannon leakage;
         on a when key weight 0.1; on b when key weight 0.3; on a when !key; on b when !key weight 3;",
        0.0,
    );
}

#[test]
fn a_key_too_long_for_a_float_is_measured() {
    let key = "events show[bool]; var key[0..1099]: bool; var at: 0..1100 = 1; secret value of key;
        on show[key[at]] when at < 1100 do at := at + 1;";
    assert_leaks(&format!("{key} check leakage;"), 1099.0);
    assert_leaks(&format!("{key} check shannon leakage;"), 1099.0);
}

#[test]
fn one_attack_that_reveals_everything_ends_the_search() {
    assert_leaks(
        "events ask[0..63], less, more; input ask; var key: 0..63; states ready, low, high; initial ready;
         for k in 0..63 { ready -ask[k]-> low when and(key, k) == 0; ready -ask[k]-> high when and(key, k) != 0; }
         low -less-> ready; high -more-> ready; secret value of key; check leakage;",
        6.0,
    );
}
