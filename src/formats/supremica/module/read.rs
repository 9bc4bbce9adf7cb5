//! Takes a module through the stages of reading.

use super::allowance::Allowance;
use super::compiled;
use super::events::Label;
use super::expand::Expansion;
use super::graph::{GraphTranslator, find_partial_writes};
use super::library::Library;
use super::parse::parse;
use crate::base::wording::code;
use crate::diagnostic::{Code, Diagnostic, Group};
use crate::formats::foreign::{Foreign, ForeignData};
use crate::formats::refusal::{Result, malformed};
use crate::formats::setting::Setting;
use crate::formats::supremica::remarks::{left_out, no_automaton, split_events};
use crate::formats::xml::Element;
use crate::model::{AutomatonId, Clause, Expr, Operator, VariableId};

/// Reads a `<Module>`, or the `<ProductDES>` that compiling one gives.
pub fn read(root: Element, setting: &mut Setting) -> Result<Foreign> {
    let module = if root.name() == "Module" { parse(root)? } else { compiled::parse(root)? };
    let library = Library::needed_by(&module, setting)?;
    let allowance = Allowance::for_files_of(setting.file.text.len() + library.bytes, setting.expense);
    let mut expansion = Expansion::of(&module, &library, setting.constants, allowance)?;
    if expansion.automata.is_empty() {
        return Err(no_automaton(root));
    }
    let Expansion { automata, events, evaluator, .. } = &mut expansion;
    for (position, (written, scope)) in automata.iter().enumerate() {
        GraphTranslator { id: AutomatonId::new(position), written, scope, events, evaluator }.translate()?;
    }
    let mut data = ForeignData::default();
    for variable in (0..expansion.variables.len()).map(VariableId::new) {
        set_start(variable, &mut expansion, &mut data)?;
        add_marking(variable, &mut expansion, &mut data)?;
    }

    let Expansion { evaluator, events, properties, constants, .. } = expansion;
    (data.variables, data.enumerations) = (evaluator.variables.list, evaluator.variables.enumerations);
    let mut foreign = Foreign { automata: evaluator.automata, data, constants, ..Foreign::default() };
    foreign.add_unused(events.all());
    setting
        .warnings
        .extend([left_out(properties), partial_writes(&foreign), split_events(&foreign)].into_iter().flatten());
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

fn partial_writes(foreign: &Foreign) -> Option<Diagnostic> {
    let mut found = Group::default();
    for automaton in &foreign.automata {
        find_partial_writes(automaton, &foreign.data.variables, &mut found);
    }
    let help = "on the others it keeps its value, though older versions of Supremica let it take any; where no other \
                automaton writes it on that event, `x = x` on those edges makes all versions agree";
    Some(
        found
            .finish(Code::IrregularFile, "only some of an event's edges write the variable", "written here")?
            .help(help),
    )
}
