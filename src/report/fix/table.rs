//! A supervisor or a filter as a table.

use std::collections::BTreeMap;

use crate::base::wording::count;
use crate::fix::{Machine, Turn};
use crate::model::Signal;
use crate::report::naming::Naming;
use crate::report::style::Style;
use crate::report::table::render;

const MOST_ROWS: usize = 30;

pub fn supervisor(machine: &Machine, naming: &Naming, style: Style) -> String {
    let list = |signals: Vec<Signal>| signals.iter().map(|&it| naming.signal(it)).collect::<Vec<_>>().join(", ");
    let row = |state: usize| {
        let mut by_target = BTreeMap::<_, Vec<Signal>>::new();
        for edge in machine.edges.row(state) {
            by_target.entry(edge.to).or_default().push(edge.sees);
        }
        let blocked = by_target.remove(&None).map_or(String::new(), list);
        let allowed =
            by_target.into_iter().filter_map(|(to, signals)| Some(format!("{} → {}", list(signals), to?.index())));
        vec![state.to_string(), blocked, allowed.collect::<Vec<_>>().join("; ")]
    };
    shortened(&["state", "blocks", "allows"], (0..machine.len()).map(row), machine.len(), style)
}

/// Signals that are shown as they are and lead to one state share a row.
pub fn filter(machine: &Machine, naming: &Naming, style: Style) -> String {
    let rows_of = |state: usize| {
        let mut rows = BTreeMap::<_, Vec<String>>::new();
        for edge in machine.edges.row(state) {
            let changed = (machine.word(edge) != [edge.sees]).then(|| machine.word(edge));
            rows.entry((changed, edge.to.unwrap_or_default())).or_default().push(naming.signal(edge.sees));
        }
        rows.into_iter().map(move |((changed, to), signals)| {
            let shown = changed.map_or("the same".into(), |changed| word(changed, naming));
            vec![state.to_string(), signals.join(", "), shown, to.index().to_string()]
        })
    };
    let rows = || (0..machine.len()).flat_map(rows_of);
    shortened(&["state", "sees", "shows", "goes to"], rows(), rows().count(), style)
}

pub fn play(turns: &[Turn], naming: &Naming, style: Style) -> String {
    let row = |(step, turn): (usize, &Turn)| {
        let shown = turn.shown.as_ref().map_or("no output is allowed".into(), |shown| word(shown, naming));
        vec![(step + 1).to_string(), naming.signal(turn.signal), shown]
    };
    // The end matters most.
    let rows: Vec<_> = turns.iter().enumerate().skip(turns.len().saturating_sub(MOST_ROWS)).map(row).collect();
    render(&["step", "sees", "shows"], &rows, style)
}

fn word(signals: &[Signal], naming: &Naming) -> String {
    if signals.is_empty() { "nothing".into() } else { naming.observation(signals) }
}

fn shortened(header: &[&str], rows: impl Iterator<Item = Vec<String>>, total: usize, style: Style) -> String {
    let table = render(header, &rows.take(MOST_ROWS).collect::<Vec<_>>(), style);
    match total.saturating_sub(MOST_ROWS) {
        0 => table,
        rest => format!("{table}  … and {}\n", count(rest, "more row")),
    }
}
