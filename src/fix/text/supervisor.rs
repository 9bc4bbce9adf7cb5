//! A model with its supervisor beside it, as `.des`.

use std::collections::{BTreeMap, BTreeSet};

use super::automaton::{as_product, automaton_name, event_list, events_by_signal, formatted, state_range};
use super::edit::line_end;
use super::rewriter::Rewriter;
use super::statement::{Statement, statements};
use crate::base::budget::{Budget, Limit};
use crate::fix::machine::{Machine, MachineState};
use crate::model::{Intruder, Model, Question, Released, Secret, Signal};
use crate::source::SourceFile;

/// The text, and the model that it makes. It keeps the user's own text where that can stand beside a block.
pub fn mend(rewriter: &Rewriter, intruder: &Intruder, machine: &Machine) -> Result<(String, Model), Limit> {
    let original = rewriter.source.model;
    let block = block(original, intruder, machine, rewriter.budget)?;
    let joined = |plant: &str| format!("{}\n\n{block}", plant.trim_end());
    if let Some(base) = rewriter.self_contained()? {
        let plants =
            if original.is_product() { vec![base.file.text.clone()] } else { in_a_block(original, &base.file) };
        for text in plants.iter().map(|plant| joined(plant)) {
            if let Some(model) = rewriter.load(&base, &text)?.filter(|model| asks_the_same(original, model)) {
                return Ok((text, model));
            }
        }
    }
    let base = rewriter.written_out(&as_product(original))?;
    let text = joined(&base.file.text);
    rewriter.load(&base, &text)?.map(|model| (text, model)).ok_or(Limit::Method)
}

/// Beside a second automaton a bare name can come to mean something else, and so can `marked`.
fn asks_the_same(old: &Model, new: &Model) -> bool {
    let meaning = |secret: &Secret| {
        let parts = secret.value.iter().flat_map(|value| &value.parts).map(|part| part.expr.clone());
        (secret.name.clone(), secret.condition(), parts.collect::<Vec<_>>())
    };
    let conditions = |model: &Model| {
        let expressions = |released: &Released| released.parts.iter().map(|part| part.expr.clone()).collect();
        let read = |question| match question {
            Question::Opacity(_) => Vec::new(),
            Question::Reachability(check) => vec![check.condition.clone()],
            Question::Noninterference(check) => expressions(&check.released),
            Question::Leakage(check) => expressions(&check.released),
            Question::Diagnosability(check) => vec![check.fault.clone()],
            Question::Nonblocking(check) => vec![check.goal.clone()],
        };
        Vec::from_iter(model.checks.all().into_iter().map(read))
    };
    old.secrets.iter().map(meaning).eq(new.secrets.iter().map(meaning)) && conditions(old) == conditions(new)
}

fn block(model: &Model, intruder: &Intruder, machine: &Machine, budget: &Budget) -> Result<String, Limit> {
    let by_signal = events_by_signal(model, intruder);
    let list = |signals: &mut dyn Iterator<Item = &Signal>| {
        event_list(model, signals.flat_map(|signal| &by_signal[signal.index()]).copied().collect())
    };
    // A signal that is never blocked and never changes the state is of no concern to the supervisor.
    let concerning = machine.edges.entries().filter(|(state, edge)| edge.to != Some(MachineState::new(*state)));
    let alphabet: BTreeSet<Signal> = concerning.map(|(_, edge)| edge.sees).collect();
    let mut text = format!(
        "// Keeps the secret by blocking events. One with no transition in a state cannot happen there.\n\
         automaton {} {{\n    states {};\n    events {};\n    initial s0;\n\n",
        automaton_name(model, "Supervisor"),
        state_range("s", machine.len()),
        list(&mut alphabet.iter()),
    );
    for state in 0..machine.len() {
        budget.spend(50 * machine.edges.row(state).len() as u64)?;
        let mut by_target = BTreeMap::<Option<MachineState>, Vec<Signal>>::new();
        for edge in machine.edges.row(state).iter().filter(|edge| alphabet.contains(&edge.sees)) {
            by_target.entry(edge.to).or_default().push(edge.sees);
        }
        for (target, signals) in by_target {
            text += &match target {
                None => format!("    // s{state} blocks {}\n", list(&mut signals.iter())),
                Some(target) => format!("    s{state} -{}-> s{};\n", list(&mut signals.iter()), target.index()),
            };
        }
    }
    Ok(formatted(text + "}\n"))
}

/// The text of a file without blocks, with its states and transitions moved into one. A secret has
/// to go along if it names states, and to stay if it has a name itself, so both are offered.
fn in_a_block(model: &Model, file: &SourceFile) -> Vec<String> {
    let (text, statements) = (&file.text, statements(file));
    if statements.iter().any(|statement| statement.starts_with("import")) {
        return Vec::new();
    }
    let belongs_together = |before: &Statement, next: &Statement| before.depth_after > 0 || next.starts_with("else");
    let moving = |keywords: &[&str]| {
        let mut start = statements[0].range.start;
        let (mut before, mut inside, mut after) = (text[..start].to_owned(), String::new(), String::new());
        for group in statements.chunk_by(belongs_together) {
            let last = group[group.len() - 1].range.end;
            let end = line_end(text, last).unwrap_or(last);
            let moves = group.iter().any(|it| it.has_arrow || keywords.iter().any(|keyword| it.starts_with(keyword)));
            let is_late = !inside.is_empty()
                && ["check", "secret", "intruder", "observer"].iter().any(|it| group[0].starts_with(it));
            let part = match (moves, is_late) {
                (true, _) => &mut inside,
                (false, true) => &mut after,
                (false, false) => &mut before,
            };
            *part += &format!("{}\n", text[start..end].strip_prefix('\n').unwrap_or(&text[start..end]));
            start = end;
        }
        let name = automaton_name(model, "Plant");
        formatted(format!("{before}\nautomaton {name} {{\n{inside}}}\n\n{after}{}", &text[start..]))
    };
    let mut plants =
        vec![moving(&["states", "initial", "on", "marked", "secret"]), moving(&["states", "initial", "on", "marked"])];
    if !model.automata[0].has_states {
        plants.reverse();
    }
    plants
}
