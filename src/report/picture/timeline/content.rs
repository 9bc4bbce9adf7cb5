//! A timeline with its final text, which all formats share.

use std::collections::BTreeSet;
use std::ops::Range;

use super::choice;
use crate::base::wording::{count, grouped};
use crate::model::{Component, Expr, State, Valuation};
use crate::report::leak::{self, Leak};
use crate::report::values;
use crate::verdict::graph::Role;
use crate::witness::{Alibi, Failure, Obstacle, Run};

pub struct Timeline {
    pub title: String,
    pub columns: Vec<Column>,
    /// The real run, then its alibis.
    pub bands: Vec<Band>,
    /// What is true in the cells that are secret.
    pub marked: &'static str,
    pub notes: Vec<String>,
}

pub struct Column {
    /// One step, or several that are left out.
    pub steps: Range<usize>,
    pub heading: String,
    pub seen: String,
    /// Whether this is the step whose secret is given away.
    pub is_disclosed: bool,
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
    pub is_secret: bool,
}

const LEFT_OUT: &str = "…";
const VALUES_IN_CELL: usize = 3;

impl Timeline {
    pub fn of(leak: &Leak) -> Self {
        let alibis = leak.explanation.map_or(&[][..], |explanation| &explanation.alibis);
        let components = choice::lanes(leak, alibis);
        let columns = columns(leak, &choice::steps(leak, alibis, &components));
        let lanes_of = |run: &Run| components.iter().map(|&each| lane(leak, run, each, &columns)).collect::<Vec<_>>();

        let mut lanes = lanes_of(&leak.witness.run);
        let (mut bands, mut notes) = (Vec::new(), Vec::new());
        for (index, alibi) in alibis.iter().enumerate() {
            let title = if alibis.len() == 1 { "the last alibi".into() } else { format!("alibi {}", index + 1) };
            notes.push(format!("{title} fails at step {}: {}", grouped(alibi.fails_at), leak::obstacle(leak, alibi)));
            let own = telling_lanes(alibi, &components, lanes_of(&alibi.run), &lanes);
            let end = if alibi.enters_secret() {
                "enters the secret".into()
            } else {
                format!("cannot show {}", leak.seen(alibi.fails_at))
            };
            bands.push(Band { title, role: Role::Alibi, lanes: own, end: Some(end) });
        }
        lanes.splice(0..0, events(leak, &columns));
        bands.insert(0, Band { title: "the real run".into(), role: Role::Run, lanes, end: None });
        if !alibis.is_empty() {
            notes.push("an alibi leaves out the lanes in which it agrees with the real run".into());
        }
        let marked = if leak.naming.secret.value.is_some() { "the secret has that value" } else { "the secret holds" };
        Self {
            title: format!("{}: {}", leak.check.question(leak.naming.model), leak.message()),
            columns,
            bands,
            marked,
            notes,
        }
    }

    /// For the formats that have colours.
    pub fn legend(&self) -> String {
        format!("grey: {}; yellow: the step that is given away", self.marked)
    }
}

impl Band {
    /// How many columns the run gets to.
    pub fn length(&self) -> usize {
        self.lanes.first().map_or(0, |lane| lane.cells.len())
    }
}

fn columns(leak: &Leak, steps: &BTreeSet<usize>) -> Vec<Column> {
    let (mut columns, mut next) = (Vec::new(), 0);
    for &step in steps {
        if step > next {
            let seen = count(step - next, "step");
            columns.push(Column { steps: next..step, heading: LEFT_OUT.into(), seen, is_disclosed: false });
        }
        next = step + 1;
        let is_disclosed = step == leak.witness.secret_step();
        columns.push(Column { steps: step..next, heading: grouped(step), seen: leak.seen(step), is_disclosed });
    }
    columns
}

/// The positions of the run's transitions in each column that it gets to.
fn positions(run: &Run, columns: &[Column]) -> Vec<Range<usize>> {
    let steps = run.steps();
    let reached = columns.iter().take_while(|column| column.steps.end <= steps.len());
    reached.map(|column| steps[column.steps.start].start..steps[column.steps.end - 1].end).collect()
}

fn lane(leak: &Leak, run: &Run, component: Component, columns: &[Column]) -> Lane {
    let model = leak.naming.model;
    let reads_lane = |part: &&Expr| part.reads().binary_search(&component).is_ok();
    let secret_parts: Vec<&Expr> = leak.witness.condition.disjuncts().into_iter().filter(reads_lane).collect();
    let (mut state, mut cells) = (run.start.clone(), Vec::new());
    for (column, positions) in columns.iter().zip(positions(run, columns)) {
        let (mut numbers, mut is_secret) = (Vec::new(), false);
        let mut visit = |state: &State| {
            numbers.push(state.component(component));
            is_secret = is_secret || secret_parts.iter().any(|part| part.holds(state));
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
            _ => sequence(numbers.iter().map(|&number| values::value_of(model, (component, number))).collect(), " → "),
        };
        cells.push(Cell { text, is_secret });
    }
    Lane { name: values::component(model, component), is_events: false, cells }
}

/// The real run's events, if the intruder does not see them all as they are.
fn events(leak: &Leak, columns: &[Column]) -> Option<Lane> {
    let (naming, run) = (&leak.naming, &leak.witness.run);
    let cell = |(column, positions): (&Column, Range<usize>)| {
        let taken = run.transitions[positions].iter().filter(|_| column.steps.len() == 1);
        let unseen = taken.filter(|it| it.signal.is_none_or(|signal| naming.signal(signal) != naming.event(it.event)));
        Cell { text: sequence(unseen.map(|taken| naming.event(taken.event)).collect(), ", "), is_secret: false }
    };
    let cells: Vec<Cell> = columns.iter().zip(positions(run, columns)).map(cell).collect();
    cells.iter().any(|cell| !cell.text.is_empty()).then(|| Lane { name: "events".into(), is_events: true, cells })
}

fn sequence(mut items: Vec<String>, separator: &str) -> String {
    if items.len() > VALUES_IN_CELL {
        items.splice(1..items.len() - 1, [LEFT_OUT.into()]);
    }
    items.join(separator)
}

/// Those that differ from the real run's or stop the alibi, and at least one.
fn telling_lanes(alibi: &Alibi, components: &[Component], mut own: Vec<Lane>, real: &[Lane]) -> Vec<Lane> {
    let tells = |index: usize| {
        let differs = own[index].cells.iter().zip(&real[index].cells).any(|(own, real)| own.text != real.text);
        differs
            || matches!(alibi.failure, Failure::Blocked(_, Obstacle::State(id)) if components[index] == Component::Automaton(id))
    };
    let telling: Vec<bool> = (0..own.len()).map(tells).collect();
    if !telling.contains(&true) {
        own.truncate(1);
        return own;
    }
    own.into_iter().zip(telling).filter(|&(_, tells)| tells).map(|(lane, _)| lane).collect()
}
