//! Proves a bound for each place, by the cheapest argument that gives one.
//!
//! 1. Capacities and inhibitor arcs bound a place if they hold back every transition that adds to it.
//! 2. The state equation bounds the places of most nets, whatever the number of their markings.
//! 3. Listing the markings gives exact bounds for a small net, and shows when a net is unbounded.
//! 4. For the rest, bounds are guessed, and a search over sets of markings shows that no firing would exceed one.

use super::coverability::{self, Pump};
use super::equation::{Firings, Tableau};
use super::net::{Net, NetTransition};
use super::translate;
use crate::base::budget::{Budget, Limit};
use crate::base::limits;
use crate::base::wording::{clip, code, grouped};
use crate::diagnostic::{Code, Diagnostic};
use crate::formats::refusal::Result;
use crate::formats::setting::Setting;
use crate::model::{Expr, Operator};

/// In units of about 10 ns.
const EQUATION_WORK: u64 = 150_000_000;
const LISTING_WORK: u64 = 10_000_000;
const GUESSING_WORK: u64 = 1_500_000_000;

const GIVE_A_CAPACITY: &str = "each place becomes a variable, which needs a greatest value; give it a capacity in \
                               the editor, or write `<capacity><text>3</text></capacity>` in the place";

pub fn prove(net: &Net, setting: &Setting) -> Result<Vec<i64>> {
    let budget = setting.budget;
    let transitions = possible_transitions(net);
    let mut bounds = by_inhibition(net, &transitions);
    by_equation(net, &transitions, &mut bounds, budget)?;
    for bound in &mut bounds {
        bound.take_if(|&mut tokens| tokens as u64 >= limits::DOMAIN);
    }
    if let Some(all) = bounds.iter().copied().collect() {
        return Ok(all);
    }
    let mut records: Vec<i64> = net.places.iter().map(|place| place.initial).collect();
    match budget.within(LISTING_WORK, || coverability::explore(net, &transitions, &mut records, budget))? {
        Some(Some(pump)) => return Err(unbounded(net, &pump).into()),
        Some(None) if records.iter().all(|&tokens| (tokens as u64) < limits::DOMAIN) => return Ok(records),
        _ => {}
    }
    let open = (0..bounds.len()).filter(|&place| bounds[place].is_none());
    let fullest = open.rev().max_by_key(|&place| records[place]).unwrap_or_default();
    let guessed = budget.within(GUESSING_WORK, || by_guessing(net, &bounds, records[fullest], setting));
    guessed?.flatten().ok_or_else(|| {
        let place = &net.places[fullest];
        let message = format!("no bound was found for the place {}", code(&place.name));
        let label = format!("its count of tokens gets to {} at least", grouped(records[fullest]));
        Diagnostic::new(Code::UnboundedNet, place.span, message).label(label).help(GIVE_A_CAPACITY).into()
    })
}

/// Leaves out the transitions that need a token on a place which never gets one.
fn possible_transitions(net: &Net) -> Vec<&NetTransition> {
    let (mut waiting, mut missing) = (vec![Vec::new(); net.places.len()], vec![0; net.transitions.len()]);
    for (position, transition) in net.transitions.iter().enumerate() {
        for link in transition.links.iter().filter(|link| link.least > 0 && net.places[link.place].initial == 0) {
            waiting[link.place].push(position);
            missing[position] += 1;
        }
    }
    let mut ready: Vec<usize> = (0..missing.len()).filter(|&position| missing[position] == 0).collect();
    while let Some(position) = ready.pop() {
        for link in net.transitions[position].links.iter().filter(|link| link.gives > 0) {
            for other in std::mem::take(&mut waiting[link.place]) {
                missing[other] -= 1;
                if missing[other] == 0 {
                    ready.push(other);
                }
            }
        }
    }
    net.transitions.iter().zip(missing).filter(|&(_, missing)| missing == 0).map(|(transition, _)| transition).collect()
}

fn by_inhibition(net: &Net, transitions: &[&NetTransition]) -> Vec<Option<i64>> {
    let mut bounds: Vec<Option<i64>> = net.places.iter().map(|place| Some(place.initial)).collect();
    for link in transitions.iter().flat_map(|transition| &transition.links).filter(|link| link.change() > 0) {
        let after = match link.most {
            Some(most) if most < link.least => continue,
            _ if link.resets => Some(link.gives),
            most => most.map(|most| link.after(most)),
        };
        bounds[link.place] = bounds[link.place].zip(after).map(|(bound, after)| bound.max(after));
    }
    bounds
}

fn by_equation(
    net: &Net,
    transitions: &[&NetTransition],
    bounds: &mut [Option<i64>],
    budget: &Budget,
) -> std::result::Result<(), Limit> {
    // A bound that is as low as this saves too little to be worth a program of its own.
    let low_enough = net.places.iter().map(|place| place.initial).max().unwrap_or_default();
    for (firings, enough) in [(Firings::Free, low_enough), (Firings::Counted, i64::MAX)] {
        let mut tableau = Tableau::new(net, transitions, bounds, firings);
        budget.within(EQUATION_WORK, || {
            for place in 0..bounds.len() {
                if bounds[place].is_none_or(|bound| bound > enough) {
                    tableau.maximise(place, bounds, budget)?;
                }
            }
            Ok(())
        })?;
    }
    Ok(())
}

/// Up to the first firing that exceeds a bound, the net runs like the model with those bounds. So if that model never
/// gets to where such a firing is enabled, the bounds hold.
fn by_guessing(
    net: &Net,
    known: &[Option<i64>],
    seen: i64,
    setting: &Setting,
) -> std::result::Result<Option<Vec<i64>>, Limit> {
    // A place that gains this many times the tokens that the whole net starts with is hardly bounded.
    const MOST_GROWTH: i64 = 1000;
    if seen / MOST_GROWTH > net.places.iter().map(|place| place.initial).sum() {
        return Ok(None);
    }
    let least = (seen as u64 + 1).next_power_of_two().max(2);
    for values in [least, 4 * least, 16 * least].into_iter().filter(|&values| values <= limits::DOMAIN) {
        let bounds: Vec<i64> = known.iter().map(|bound| bound.unwrap_or(values as i64 - 1)).collect();
        let mut overflows = Vec::new();
        for transition in &net.transitions {
            for link in transition.links.iter().filter(|link| link.change() > 0 && known[link.place].is_none()) {
                let is_full = match link.resets {
                    true if link.gives <= bounds[link.place] => continue,
                    true => Expr::TRUE,
                    false => translate::compare(link.place, Operator::Greater, bounds[link.place] - link.change()),
                };
                overflows.push(Expr::all([translate::is_enabled(transition), is_full]));
            }
        }
        match (setting.can_reach)(translate::foreign(net, &bounds), &Expr::any(overflows)) {
            Ok(false) => return Ok(Some(bounds)),
            Ok(true) => {}
            Err(Limit::Method) => break,
            Err(limit) => return Err(limit),
        }
    }
    Ok(None)
}

fn unbounded(net: &Net, pump: &Pump) -> Diagnostic {
    let (place, first) = (&net.places[pump.place], pump.transitions[0]);
    let firings: Vec<&str> = pump.transitions.iter().map(|transition| transition.name.as_str()).collect();
    let message = format!("the net is unbounded: the place {} can get any number of tokens", code(&place.name));
    Diagnostic::new(Code::UnboundedNet, place.span, message)
        .label("this has no bound")
        .also(first.span, format!("`{}` adds to it, and can be repeated for ever", clip(&firings.join(" "), 100)))
        .help(GIVE_A_CAPACITY)
}
