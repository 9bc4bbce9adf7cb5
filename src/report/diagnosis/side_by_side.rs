//! The table of a faulty run beside its alibi.

use std::ops::Range;

use crate::base::wording::grouped;
use crate::report::naming::Naming;
use crate::report::story::Story;
use crate::report::values;
use crate::witness::Run;
use crate::witness::diagnosis::{Doubt, Ending};

const MOST_ROWS: usize = 20;
/// Of a longer table, this many rows are kept on each side of one that matters.
const NEIGHBOURS: usize = 2;
const CHANGES_SHOWN: usize = 3;

/// The positions of a transition of each run: both show one signal, or neither is seen.
#[derive(Clone, Copy)]
struct Row {
    run: Option<usize>,
    alibi: Option<usize>,
}

pub fn table(naming: &Naming, doubt: &Doubt) -> Story {
    let Doubt { run, alibi, .. } = doubt;
    let ends = (run.transitions.len(), alibi.transitions.len());
    let knots = match doubt.ending {
        Ending::Loop { run, alibi } => (run, alibi.unwrap_or(ends.1)),
        Ending::Deadlock | Ending::Late => ends,
    };
    let mut rows = aligned(doubt, 0..knots.0, 0..knots.1);
    let loop_start = rows.len();
    rows.extend(aligned(doubt, knots.0..ends.0, knots.1..ends.1));

    let fault = rows.iter().position(|row| row.run.is_some() && row.run == doubt.fault.position);
    let landmarks = [0, fault.unwrap_or(0), loop_start, rows.len()];
    let is_kept = |index: usize| {
        rows.len() <= MOST_ROWS || landmarks.iter().any(|&landmark| landmark.abs_diff(index) <= NEIGHBOURS)
    };

    let mut story = Story { columns: vec!["step", "sees", "the faulty run", "its alibi"], ..Story::default() };
    let is_same_start = run.start == alibi.start && naming.has_tuples();
    let alibi_start = if is_same_start { "(the same)".into() } else { naming.state(&alibi.start) };
    story.rows.push(vec!["0".into(), String::new(), naming.state(&run.start) + fault_mark(doubt, None), alibi_start]);
    let (mut step, mut left_out) = (0, 0);
    for (index, row) in rows.iter().enumerate() {
        let signal = row.run.and_then(|position| run.transitions[position].signal);
        step += usize::from(signal.is_some());
        if !is_kept(index) {
            left_out += 1;
            continue;
        }
        story.skip(std::mem::take(&mut left_out), "move");
        if index == loop_start {
            let of_alibi = if knots.1 < ends.1 { "from here, for ever:" } else { "" };
            story.rows.push(vec!["loop".into(), String::new(), "from here, for ever:".into(), of_alibi.into()]);
        }
        story.rows.push(vec![
            signal.map(|_| grouped(step)).unwrap_or_default(),
            signal.map(|signal| naming.signal(signal)).unwrap_or_default(),
            row.run.map(|position| cell(naming, run, position) + fault_mark(doubt, row.run)).unwrap_or_default(),
            row.alibi.map(|position| cell(naming, alibi, position)).unwrap_or_default(),
        ]);
    }
    if doubt.ending == Ending::Deadlock {
        story.rows.push(vec!["end".into(), String::new(), "deadlock".into(), String::new()]);
    }
    story
}

/// The two stretches show the same.
fn aligned(doubt: &Doubt, run: Range<usize>, alibi: Range<usize>) -> Vec<Row> {
    let (mut run, mut alibi, mut rows) = (run.peekable(), alibi.peekable(), Vec::new());
    while run.peek().is_some() || alibi.peek().is_some() {
        let hidden = Row {
            run: run.next_if(|&position| doubt.run.transitions[position].signal.is_none()),
            alibi: alibi.next_if(|&position| doubt.alibi.transitions[position].signal.is_none()),
        };
        rows.push(if hidden.run.or(hidden.alibi).is_some() {
            hidden
        } else {
            Row { run: run.next(), alibi: alibi.next() }
        });
    }
    rows
}

/// The event, unless the signal says it, and what it changes.
fn cell(naming: &Naming, run: &Run, position: usize) -> String {
    let taken = &run.transitions[position];
    let changes = if naming.model.is_flat() {
        naming.state(&run.state_at(position + 1))
    } else {
        values::assignments(naming.model, &naming.changes(taken), CHANGES_SHOWN)
    };
    let event = match (naming.event(taken.event), taken.signal) {
        (event, None) => format!("unseen {event}"),
        (event, Some(signal)) if event != naming.signal(signal) => event,
        _ if changes.is_empty() => return "(no change)".into(),
        _ => return changes,
    };
    if changes.is_empty() { event } else { format!("{event}: {changes}") }
}

fn fault_mark(doubt: &Doubt, position: Option<usize>) -> &'static str {
    if doubt.fault.position == position { " (the fault)" } else { "" }
}
