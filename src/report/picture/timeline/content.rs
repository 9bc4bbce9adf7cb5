//! A timeline with its final text, which all formats share.

use std::collections::BTreeSet;
use std::ops::Range;

use crate::base::wording::{count, grouped};
use crate::model::{Component, Signal, State, Valuation};
use crate::report::naming::Naming;
use crate::report::values;
use crate::verdict::graph::Role;
use crate::witness::Run;

pub struct Timeline {
    pub title: String,
    pub columns: Vec<Column>,
    /// The real run, then its alibis.
    pub bands: Vec<Band>,
    pub legend: Legend,
    pub notes: Vec<String>,
}

pub struct Legend {
    /// What is true in the cells that are shaded.
    pub shaded: &'static str,
    /// What the highlighted columns are.
    pub highlighted: &'static str,
}

pub struct Column {
    /// One step, or several that are left out.
    pub steps: Range<usize>,
    pub heading: String,
    pub seen: String,
    pub is_highlighted: bool,
}

pub struct Band {
    pub title: String,
    pub role: Role,
    pub lanes: Vec<Lane>,
    /// Why an alibi goes no further than its cells, in a few words.
    pub end: Option<String>,
}

pub struct Lane {
    pub name: String,
    /// Whether it lists events, so that equal neighbours are not one stretch.
    pub is_events: bool,
    /// One for each column, as far as the run goes.
    pub cells: Vec<Cell>,
}

#[derive(Clone, PartialEq, Eq)]
pub struct Cell {
    /// The value during the step, or the values that it passes through.
    pub text: String,
    pub is_shaded: bool,
}

const LEFT_OUT: &str = "…";
const VALUES_IN_CELL: usize = 3;

impl Timeline {
    pub(super) fn has_shading(&self) -> bool {
        self.bands.iter().flat_map(|band| &band.lanes).flat_map(|lane| &lane.cells).any(|cell| cell.is_shaded)
    }

    /// What the colours mean, as far as they are used.
    pub(super) fn colours(&self) -> String {
        let mut parts = Vec::from_iter(self.has_shading().then(|| format!("grey: {}", self.legend.shaded)));
        if self.columns.iter().any(|column| column.is_highlighted) {
            parts.push(format!("yellow: {}", self.legend.highlighted));
        }
        parts.join("; ")
    }
}

impl Band {
    /// How many columns the run gets to.
    pub fn length(&self) -> usize {
        self.lanes.first().map_or(0, |lane| lane.cells.len())
    }
}

/// A column for each of these steps, and one for each gap between them.
pub fn columns(
    naming: &Naming,
    observation: &[Signal],
    steps: &BTreeSet<usize>,
    is_highlighted: impl Fn(usize) -> bool,
) -> Vec<Column> {
    let (mut columns, mut next) = (Vec::new(), 0);
    for &step in steps {
        if step > next {
            let seen = count(step - next, "step");
            columns.push(Column {
                steps: next..step,
                heading: LEFT_OUT.into(),
                seen,
                is_highlighted: (next..step).all(&is_highlighted),
            });
        }
        next = step + 1;
        let seen = step.checked_sub(1).map(|before| naming.signal(observation[before])).unwrap_or_default();
        columns.push(Column { steps: step..next, heading: grouped(step), seen, is_highlighted: is_highlighted(step) });
    }
    columns
}

/// The positions of the run's transitions in each column that it gets to.
fn positions(run: &Run, columns: &[Column]) -> Vec<Range<usize>> {
    let steps = run.steps();
    let reached = columns.iter().take_while(|column| column.steps.end <= steps.len());
    reached.map(|column| steps[column.steps.start].start..steps[column.steps.end - 1].end).collect()
}

impl Lane {
    /// The values of one automaton or variable. `shades` is asked about the run's states in their order.
    pub fn of(
        naming: &Naming,
        run: &Run,
        component: Component,
        columns: &[Column],
        mut shades: impl FnMut(&State) -> bool,
    ) -> Self {
        let model = naming.model;
        let (mut state, mut cells) = (run.start.clone(), Vec::new());
        for (column, positions) in columns.iter().zip(positions(run, columns)) {
            let (mut numbers, mut is_shaded) = (Vec::new(), false);
            let mut visit = |state: &State| {
                numbers.push(state.component(component));
                is_shaded |= shades(state);
            };
            if column.steps.start == 0 {
                visit(&state);
            }
            for taken in &run.transitions[positions] {
                taken.apply(&mut state);
                visit(&state);
            }
            numbers.dedup();
            let text = match numbers.len() {
                2.. if column.steps.len() > 1 => LEFT_OUT.into(),
                _ => sequence(
                    numbers.iter().map(|&number| values::value_of(model, (component, number))).collect(),
                    " → ",
                ),
            };
            cells.push(Cell { text, is_shaded });
        }
        Lane { name: values::component(model, component), is_events: false, cells }
    }

    /// The run's events, unless they are all seen as they are.
    pub fn events(naming: &Naming, run: &Run, columns: &[Column]) -> Option<Self> {
        let cell = |(column, positions): (&Column, Range<usize>)| {
            let taken = run.transitions[positions].iter().filter(|_| column.steps.len() == 1);
            let unseen =
                taken.filter(|it| it.signal.is_none_or(|signal| naming.signal(signal) != naming.event(it.event)));
            Cell { text: sequence(unseen.map(|taken| naming.event(taken.event)).collect(), ", "), is_shaded: false }
        };
        let cells: Vec<Cell> = columns.iter().zip(positions(run, columns)).map(cell).collect();
        cells.iter().any(|cell| !cell.text.is_empty()).then(|| Lane { name: "events".into(), is_events: true, cells })
    }
}

fn sequence(mut items: Vec<String>, separator: &str) -> String {
    if items.len() > VALUES_IN_CELL {
        items.splice(1..items.len() - 1, [LEFT_OUT.into()]);
    }
    items.join(separator)
}
