//! The values of automata and variables as people read them: `Lock.held`, `n = 3`, `pin = [7, 3]`.

use crate::base::wording::{clip, count, grouped, listing, printable};
use crate::model::{AutomatonId, Component, Expr, Model, SecretValue, State, StateId, Type, Value};
use crate::model::{ValuePart, Variable, VariableId};
use crate::source::spelled;
use crate::space::{Count, Values};
use crate::witness::Fact;

const LONGEST_NAME: usize = 40;
const MEMBERS_SHOWN: usize = 8;

/// An automaton or a variable, and its value.
pub type Assignment = (Component, i64);

pub fn name(text: &str) -> String {
    clip(&spelled(text), LONGEST_NAME).into()
}

/// The one automaton of a file without blocks is called `state`, as in `value of state`.
pub fn component(model: &Model, component: Component) -> String {
    match component {
        Component::Automaton(id) => model.automaton(id).name.as_deref().map_or("state".into(), name),
        Component::Variable(id) => owner_prefix(model, model.variable(id).owner) + &name(&model.variable(id).name),
    }
}

fn owner_prefix(model: &Model, owner: Option<AutomatonId>) -> String {
    match owner.and_then(|id| model.automaton(id).name.as_deref()) {
        Some(owner) => format!("{}.", name(owner)),
        None => String::new(),
    }
}

pub fn value(model: &Model, value: Value) -> String {
    match value.kind {
        Type::Integer | Type::Bool => model.value_name(value),
        Type::Enumeration(_) | Type::State(_) => name(&model.value_name(value)),
    }
}

pub fn value_of(model: &Model, (component, number): Assignment) -> String {
    value(model, Value { kind: model.domain(component).kind, number })
}

/// `Lock.held`, `n = 3`, `wrong` or `!wrong`.
pub fn assignment(model: &Model, assignment: Assignment) -> String {
    spell_assignment(model, assignment, name)
}

/// The same with no name cut short, for listings.
pub fn assignment_in_full(model: &Model, assignment: Assignment) -> String {
    spell_assignment(model, assignment, |text| spelled(text).into())
}

fn spell_assignment(model: &Model, (subject, number): Assignment, spell: fn(&str) -> String) -> String {
    let (owner, own) = match subject {
        Component::Automaton(id) => (Some(id), model.automaton(id).states.name(StateId::new(number as usize))),
        Component::Variable(id) => (model.variable(id).owner, model.variable(id).name.as_str()),
    };
    let whole = match owner.and_then(|id| model.automaton(id).name.as_deref()) {
        Some(owner) => format!("{}.{}", spell(owner), spell(own)),
        None => spell(own),
    };
    match model.domain(subject).kind {
        Type::State(_) => whole,
        Type::Bool => format!("{}{whole}", if number == 0 { "!" } else { "" }),
        Type::Integer => format!("{whole} = {number}"),
        kind => format!("{whole} = {}", spell(&model.value_name(Value { kind, number }))),
    }
}

/// The calls of `happened` that are true in a state, as they are written.
pub fn happened<'m>(model: &'m Model, state: &State) -> impl Iterator<Item = &'m str> {
    let flags = model.variables.iter().zip(&state.values).skip(model.declared_variables().len());
    flags.filter(|&(_, &number)| number != 0).map(|(flag, _)| flag.name.as_str())
}

/// `Lock = held`, `n = 3` or `wrong = true`.
fn equation(model: &Model, assignment: Assignment) -> String {
    format!("{} = {}", component(model, assignment.0), value_of(model, assignment))
}

/// The first few, and a count of the others. A whole family counts as one.
pub fn assignments(model: &Model, all: &[Assignment], most: usize) -> String {
    first_few(model, all, most, assignment)
}

fn first_few(model: &Model, all: &[Assignment], most: usize, word: fn(&Model, Assignment) -> String) -> String {
    let (mut parts, mut rest) = (Vec::new(), all);
    while let Some(&first) = rest.first() {
        if parts.len() == most && rest.len() > 1 {
            return format!("{} and {} more", parts.join(", "), grouped(rest.len()));
        }
        let (text, used) = family(model, rest).unwrap_or_else(|| (word(model, first), 1));
        parts.push(text);
        rest = &rest[used..];
    }
    parts.join(", ")
}

/// `pin = [7, 3, 1, 4]` and its length, if the list starts with all the members of a family that counts from 0.
fn family(model: &Model, all: &[Assignment]) -> Option<(String, usize)> {
    let Component::Variable(first) = all[0].0 else { return None };
    let (owner, stem) = (model.variable(first).owner, model.variable(first).name.strip_suffix("[0]")?);
    let is_member =
        |(index, variable): &(usize, &Variable)| variable.owner == owner && variable.name == format!("{stem}[{index}]");
    let size = model.variables[first.index()..].iter().enumerate().take_while(is_member).count();
    let members = all.get(..size).filter(|_| size > 1)?;
    let expected = (first.index()..).map(|index| Component::Variable(VariableId::new(index)));
    if !members.iter().zip(expected).all(|(&(component, _), expected)| component == expected) {
        return None;
    }
    let shown = if size > MEMBERS_SHOWN { MEMBERS_SHOWN / 2 } else { size };
    let mut values: Vec<String> = members[..shown].iter().map(|&member| value_of(model, member)).collect();
    if shown < size {
        values.push(format!("… {} more", grouped(size - shown)));
    }
    Some((format!("{}{} = [{}]", owner_prefix(model, owner), name(stem), values.join(", ")), size))
}

/// What is left of a secret value: `payer = 2`, `payer = 2 or 3`, or `(x = 1, y = 0) or (x = 2, y = 0)`.
pub fn candidates(model: &Model, secret: &SecretValue, candidates: &[Vec<i64>]) -> String {
    const PARTS_SHOWN: usize = 4;
    let written = |text: &str| printable(&clip(text, 60)).into_owned();
    let components: Option<Vec<Component>> = secret.parts.iter().map(|part| component_read(&part.expr)).collect();
    if let [part] = &secret.parts[..] {
        let values = candidates.iter().map(|candidate| value(model, Value { kind: part.kind, number: candidate[0] }));
        return match components {
            Some(components) => format!("{} = {}", component(model, components[0]), listing(values, "or")),
            None => format!("`{}` is {}", written(&part.text), listing(values, "or")),
        };
    }
    let joint = |numbers: &Vec<i64>| match &components {
        Some(components) => {
            let all: Vec<Assignment> = components.iter().copied().zip(numbers.iter().copied()).collect();
            first_few(model, &all, PARTS_SHOWN, equation)
        }
        None => {
            let part = |(part, &number): (&ValuePart, &i64)| {
                format!("`{}` is {}", written(&part.text), value(model, Value { kind: part.kind, number }))
            };
            listing(secret.parts.iter().zip(numbers).map(part), "and")
        }
    };
    match candidates {
        [only] => joint(only),
        _ => listing(candidates.iter().map(|numbers| format!("({})", joint(numbers))), "or"),
    }
}

fn component_read(expr: &Expr) -> Option<Component> {
    match *expr {
        Expr::Variable(variable) => Some(Component::Variable(variable)),
        Expr::Location(automaton) => Some(Component::Automaton(automaton)),
        _ => None,
    }
}

/// The first few, and a count of the others.
pub fn facts(model: &Model, all: &[Fact], most: usize) -> String {
    let shown = if all.len() > most + 1 { most } else { all.len() };
    let mut parts: Vec<String> = all[..shown].iter().map(|each| fact(model, each)).collect();
    if shown < all.len() {
        parts.push(format!("and {} more", grouped(all.len() - shown)));
    }
    parts.join("; ")
}

fn fact(model: &Model, fact: &Fact) -> String {
    match *fact {
        Fact::Either([first, second]) => format!("{} or {}", assignment(model, first), assignment(model, second)),
        Fact::Within(subject, Values::Between(least, greatest)) => match model.domain(subject).kind {
            Type::Integer => format!("{} is between {least} and {greatest}", component(model, subject)),
            _ => format!("{} is one of more than {}", component(model, subject), Values::MOST_LISTED),
        },
        Fact::Within(subject, Values::Listed(ref numbers)) => one_of(model, subject, numbers),
    }
}

fn one_of(model: &Model, subject: Component, numbers: &[i64]) -> String {
    const LISTED: usize = 3;
    let (domain, named) = (model.domain(subject), component(model, subject));
    let either = |numbers: &[i64]| listing(numbers.iter().map(|&number| value_of(model, (subject, number))), "or");
    let ruled_out = domain.len() - numbers.len() as u64;
    match *numbers {
        [only] => assignment(model, (subject, only)),
        _ if ruled_out == 0 && numbers.len() > 2 => format!("{named} could be anything"),
        [_, _, _, _, ..] if ruled_out <= LISTED as u64 && ruled_out < numbers.len() as u64 => {
            let others: Vec<i64> = (domain.low..=domain.high).filter(|number| !numbers.contains(number)).collect();
            format!("{named} is not {}", either(&others))
        }
        [least, _, _, .., greatest]
            if domain.kind == Type::Integer && greatest.abs_diff(least) < numbers.len() as u64 =>
        {
            format!("{named} is in {least}..{greatest}")
        }
        _ => format!("{named} is {}", either(numbers)),
    }
}

/// `10,000 states`, or `about 1.2 × 10^30 states`, whose digits are cut off and not rounded.
pub fn large_count(number: &Count, noun: &str) -> String {
    const MOST_EXACT: u64 = 999_999_999_999;
    match u64::try_from(number) {
        Ok(small) if small <= MOST_EXACT => count(small, noun),
        _ => {
            let digits = number.to_string();
            format!("about {}.{} × 10^{} {noun}s", &digits[..1], &digits[1..2], digits.len() - 1)
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_count_is_exact_while_it_can_be_read() {
        assert_eq!(large_count(&10_000_u32.into(), "state"), "10,000 states");
        assert_eq!(large_count(&Count::from(2_u32).pow(100), "state"), "about 1.2 × 10^30 states");
    }
}
