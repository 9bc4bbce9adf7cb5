//! The table of a leak in a flat model: the states that the system could be in, step by step.

use super::subject::Leak;
use crate::base::wording::grouped;
use crate::report::story::Story;
use crate::witness::{Explanation, Failure, Moment};

const ROOM_FOR_SET: usize = 44;

pub fn table(leak: &Leak, explanation: &Explanation) -> Story {
    let columns = vec!["step", "sees", "could be in", "still in doubt through"];
    let mut story = Story { columns, legend: leak.naming.legend(), ..Story::default() };
    // The start says little, unless it is what is given away.
    let first = usize::from(leak.witness.secret_step() > 0);
    let mut next = first;
    for moment in explanation.moments.iter().filter(|moment| moment.step >= first) {
        story.skip(moment.step - next, "step");
        next = moment.step + 1;
        let estimate = leak.naming.set(&moment.estimate, ROOM_FOR_SET);
        story.rows.push(vec![grouped(moment.step), leak.seen(moment.step), estimate, doubt(leak, explanation, moment)]);
    }
    story
}

fn doubt(leak: &Leak, explanation: &Explanation, moment: &Moment) -> String {
    let (naming, step) = (&leak.naming, moment.step);
    if let Some(alibis) = &moment.alibis {
        return naming.set(alibis, ROOM_FOR_SET);
    }
    if step < leak.witness.secret_step() {
        return String::new();
    }
    if step > explanation.alibis_end.max(leak.witness.secret_step()) {
        return "nothing".into();
    }
    let reason = match leak.last_alibi().filter(|_| step > leak.witness.secret_step()) {
        Some(alibi) => match alibi.failure {
            Failure::EntersSecret => {
                format!("{} enters a secret", naming.transition(&alibi.run, alibi.run.transitions.len() - 1))
            }
            Failure::Blocked(..) if explanation.last_alibis > 1_u32.into() => {
                format!("none of them can show {}", leak.seen(step))
            }
            Failure::Blocked(..) => format!("{} cannot show {}", naming.brief(&alibi.run.end()), leak.seen(step)),
        },
        None if explanation.is_estimate_secret => "all are secret".into(),
        None if step == 0 => "every initial state is secret".into(),
        None => format!("{} always enters a secret", leak.seen(step)),
    };
    format!("nothing: {reason}")
}
