//! Takes a module through the stages of reading.

use rustc_hash::FxHashSet;

use super::allowance::Allowance;
use super::events::Label;
use super::expand::Expansion;
use super::graph::{Graph, find_partial_writes};
use super::library::{Library, Neighbours};
use super::parse::parse;
use crate::base::wording::code;
use crate::diagnostic::{Code, Diagnostic, Group};
use crate::formats::foreign::{Foreign, ForeignData};
use crate::formats::refusal::{Result, malformed};
use crate::formats::xml::Element;
use crate::model::{AutomatonId, Clause, Expr, Operator, VariableId};
use crate::source::SourceFile;

pub fn read(
    root: Element,
    file: &SourceFile,
    neighbours: &mut Neighbours,
    diagnostics: &mut Vec<Diagnostic>,
) -> Result<Foreign> {
    let module = parse(root)?;
    let library = Library::needed_by(&module, neighbours)?;
    let mut expansion = Expansion::of(&module, &library, Allowance::for_files_of(file.text.len() + library.bytes))?;
    if expansion.automata.is_empty() {
        let help = "it needs at least one `<SimpleComponent>` that is not a property";
        return Err(malformed(root.span(), "this module has no automaton", help));
    }
    let Expansion { automata, events, evaluator, .. } = &mut expansion;
    for (position, (written, scope)) in automata.iter().enumerate() {
        Graph { id: AutomatonId::new(position), written, scope, events, evaluator }.translate()?;
    }
    let mut data = ForeignData::default();
    for variable in (0..expansion.variables.len()).map(VariableId::new) {
        set_start(variable, &mut expansion, &mut data)?;
        add_marking(variable, &mut expansion, &mut data)?;
    }
    diagnostics.extend(warnings(&mut expansion));

    let Expansion { evaluator, events, .. } = expansion;
    (data.variables, data.enumerations) = (evaluator.variables.list, evaluator.variables.enumerations);
    let mut foreign = Foreign { automata: evaluator.automata, data, ..Foreign::default() };
    let known: FxHashSet<&str> =
        foreign.automata.iter().flat_map(|automaton| automaton.event_names.strings()).collect();
    for event in events.ids().filter(|&event| !known.contains(events.name(event))) {
        events.add_to_alphabet(event, &mut foreign.unused);
    }
    Ok(foreign)
}

/// A variable starts at any value that meets its condition, which is usually `x == 0`.
fn set_start(variable: VariableId, expansion: &mut Expansion, data: &mut ForeignData) -> Result<()> {
    let (written, scope) = &expansion.variables[variable.index()];
    let (condition, span) = (expansion.evaluator.condition(&written.initial, scope)?, written.initial.span);
    let variables = &mut expansion.evaluator.variables;
    let only_value = match &condition {
        Expr::Binary(Operator::Equal, operands) => match &**operands {
            [subject, Expr::Constant(value)] | [Expr::Constant(value), subject]
                if *subject == Expr::Variable(variable) =>
            {
                Some(value.number)
            }
            _ => None,
        },
        _ => None,
    };
    if condition == Expr::FALSE || only_value.is_some_and(|value| !variables.domain(variable).contains(value)) {
        let message = format!("no value of {} is initial", code(&variables.list[variable.index()].name));
        return Err(malformed(span, message, "give it a first value within its range"));
    }
    if only_value.is_some() {
        variables.list[variable.index()].initial = only_value;
        return Ok(());
    }
    let is_own_value =
        if variables.atoms(variable).is_empty() { Expr::TRUE } else { variables.fits(variable, variable) };
    let condition = Expr::all([is_own_value, condition]);
    if condition != Expr::TRUE {
        data.initially.push(Clause { condition, span });
    }
    Ok(())
}

/// A variable that marks nothing is marked everywhere.
fn add_marking(variable: VariableId, expansion: &mut Expansion, data: &mut ForeignData) -> Result<()> {
    let (written, scope) = &expansion.variables[variable.index()];
    let mut alternatives = Vec::new();
    for (proposition, condition) in &written.markings {
        if expansion.events.resolve(proposition, scope, &mut expansion.evaluator)?.contains(&Label::Accepting) {
            alternatives.push(expansion.evaluator.condition(condition, scope)?);
        }
    }
    if !alternatives.is_empty() {
        data.marked.push(Clause { condition: Expr::any(alternatives), span: written.name.span });
    }
    Ok(())
}

fn warnings(expansion: &mut Expansion) -> impl Iterator<Item = Diagnostic> + use<> {
    let properties = std::mem::take(&mut expansion.properties)
        .finish(Code::IrregularFile, "left out the `PROPERTY` component", "left out")
        .map(|warning| warning.help("a property is checked against the system, and is no part of it"));
    let evaluator = &expansion.evaluator;
    let mut partial_writes = Group::default();
    for automaton in &evaluator.automata {
        find_partial_writes(automaton, &evaluator.variables.list, &mut partial_writes);
    }
    let help = "on the others the variable keeps its value, though older versions of Supremica let it take any; \
                `x = x` on those edges makes all agree";
    let partial_writes = partial_writes
        .finish(Code::IrregularFile, "only some of an event's edges write the variable", "written here")
        .map(|warning| warning.help(help));
    let remainder = evaluator.negative_remainder.map(|span| {
        Diagnostic::new(Code::IrregularFile, span, "a side of this `%` may be negative")
            .help("desc gives the result the divisor's sign, so `-1 % 3` is 2; make sure that this is what is meant")
    });
    [properties, partial_writes, remainder].into_iter().flatten()
}
