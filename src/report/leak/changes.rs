//! The table of a leak in a product: what changes in the real run, and what the intruder learns.

use std::ops::Range;

use super::subject::Leak;
use crate::base::wording::{count, grouped};
use crate::model::Valuation;
use crate::report::story::Story;
use crate::report::values::{self, Assignment};
use crate::witness::{Explanation, Moment};

const CHANGES_SHOWN: usize = 3;
const FACTS_SHOWN: usize = 2;
const HIDDEN_MOVES_SHOWN: usize = 3;

pub fn table(leak: &Leak, explanation: &Explanation) -> Story {
    let columns = vec!["step", "sees", "the real run", "the intruder learns"];
    let (mut story, steps) = (Story { columns, ..Story::default() }, leak.witness.run.steps());
    let mut next = 0;
    for moment in &explanation.moments {
        story.skip(moment.step - next, "step");
        next = moment.step + 1;
        let real = real_run(leak, moment.step, steps[moment.step].clone());
        story.rows.push(vec![grouped(moment.step), leak.seen(moment.step), real, learnt(leak, explanation, moment)]);
    }
    if leak.naming.secret.value.is_none() {
        story.legend = "* marks where the real run enters the secret".into();
    }
    story
}

/// A line for the start or the seen transition, and one for each of the hidden ones that say most.
fn real_run(leak: &Leak, step: usize, mut positions: Range<usize>) -> String {
    let witness = leak.witness;
    let first = if step == 0 { start(leak) } else { changes(leak, positions.start) };
    positions.start += usize::from(step > 0);
    let mut hidden: Vec<usize> = positions.clone().collect();
    if hidden.len() > HIDDEN_MOVES_SHOWN + 1 {
        let changes_focus =
            |position: usize| witness.run.transitions[position].changes.iter().any(|it| leak.is_in_focus(it.component));
        hidden.sort_by_key(|&position| (Some(position) != witness.entry.position, !changes_focus(position)));
        hidden.truncate(HIDDEN_MOVES_SHOWN);
        hidden.sort_unstable();
    }
    let mut lines = vec![first];
    for &position in &hidden {
        let (event, changes) = (leak.naming.event(witness.run.transitions[position].event), changes(leak, position));
        lines.push(if changes.is_empty() { format!("unseen {event}") } else { format!("unseen {event}: {changes}") });
    }
    if hidden.len() < positions.len() {
        lines.push(format!("and {}", count(positions.len() - hidden.len(), "more unseen move")));
    }
    lines.retain(|line| !line.is_empty());
    lines.join("\n")
}

/// What makes the secret, and whatever else the real run starts with and another run need not.
fn start(leak: &Leak) -> String {
    let (naming, start) = (&leak.naming, &leak.witness.run.start);
    let mut shown = leak.focus_in(start);
    let all = naming.components().iter().map(|&component| (component, start.component(component)));
    shown.extend(all.filter(|&each| !leak.is_in_focus(each.0) && !naming.is_only_start(each)));
    // A family that is chosen at the start reads best as a whole.
    let mut in_order = shown.clone();
    in_order.sort_unstable();
    let [in_order, focus_first] = [in_order, shown].map(|it| values::assignments(naming.model, &it, CHANGES_SHOWN));
    let text = if in_order.ends_with(" more") { focus_first } else { in_order };
    let text = if text.is_empty() { "(the initial state)".into() } else { text };
    text + star(leak, None)
}

fn changes(leak: &Leak, position: usize) -> String {
    let mut changes: Vec<Assignment> = leak.naming.changes(&leak.witness.run.transitions[position]);
    changes.sort_by_key(|&(component, _)| !leak.is_in_focus(component));
    let list = |changes: &[Assignment], most| values::assignments(leak.naming.model, changes, most);
    match (star(leak, Some(position)), &changes[..]) {
        ("", _) => list(&changes, CHANGES_SHOWN),
        (star, [] | [_]) => list(&changes, 1) + star,
        (star, [first, rest @ ..]) => format!("{}{star}, {}", list(&[*first], 1), list(rest, CHANGES_SHOWN - 1)),
    }
}

fn star(leak: &Leak, position: Option<usize>) -> &'static str {
    if leak.naming.secret.value.is_none() && leak.witness.entry.position == position { "*" } else { "" }
}

fn learnt(leak: &Leak, explanation: &Explanation, moment: &Moment) -> String {
    let (model, witness) = (leak.naming.model, leak.witness);
    let mut lines = Vec::new();
    if moment.learnt.is_empty() {
        let noun = if moment.step == 0 { "possible state" } else { "state" };
        lines.push(format!("({})", values::large_count(&moment.estimate.count, noun)));
    } else {
        lines.push(values::facts(model, &moment.learnt, FACTS_SHOWN));
    }
    if moment.step == witness.observation.len() && !explanation.in_hindsight.is_empty() {
        let when = match witness.secret_step() {
            0 => "at the start".into(),
            step => format!("at step {}", grouped(step)),
        };
        lines.push(format!("so {when}: {}", values::facts(model, &explanation.in_hindsight, FACTS_SHOWN)));
    }
    lines.join("\n")
}
