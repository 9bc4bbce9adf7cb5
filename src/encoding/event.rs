//! One event as a relation, with the meaning that [`Stepper`] gives it.
//!
//! Each automaton that knows the event contributes its choices, and each write is a constraint on a
//! next value, so writes to one variable agree. What remains is that a variable which nobody writes
//! keeps its value. For that each variable gets a *debt* bit, read as "it still needs a writer".
//! With no automaton yet, only the absence of debts is allowed. A choice that writes the variable
//! lifts that demand. At the end a debt is required of each variable that changes, and the bits are
//! quantified away.

use super::expression::Compiler;
use super::layout::{Field, Slot};
use crate::base::budget::Limit;
use crate::base::rows::Rows;
use crate::diagram::{Bdd, Level, Relation};
use crate::model::{AutomatonId, Component, EventId, Model, NewValue, Rule, StateId, Stepper, VariableId};

pub struct Events<'m> {
    stepper: Stepper<'m>,
    /// For each event, sorted by automaton: the plain transitions as source and target, and the rules by their index.
    moves: Rows<(AutomatonId, StateId, StateId)>,
    rules: Rows<(AutomatonId, usize)>,
}

/// A rule as a relation that leaves open all that the rule does not write.
struct Choice {
    pairs: Bdd,
    /// Each variable that it may write, with where it does.
    writes: Vec<(Bdd, VariableId)>,
}

impl<'m> Events<'m> {
    pub fn new(model: &'m Model) -> Self {
        let moves = model.automaton_ids().flat_map(|id| {
            model.automaton(id).transitions().map(move |step| (step.event.index(), (id, step.source, step.target)))
        });
        let rules = model.automaton_ids().flat_map(|id| {
            model.automaton(id).rules.iter().enumerate().map(move |(index, rule)| (rule.event.index(), (id, index)))
        });
        let events = model.events.len();
        Self { stepper: Stepper::new(model), moves: Rows::group(events, moves), rules: Rows::group(events, rules) }
    }

    pub fn bytes(&self) -> usize {
        self.moves.bytes() + self.rules.bytes()
    }

    /// Every variable that the event may write, sorted, without the flags of `happened`.
    fn variables_written(&self, model: &Model, event: EventId) -> Vec<VariableId> {
        let rules = self.rules.row(event.index()).iter().map(|&(id, index)| &model.automaton(id).rules[index]);
        let mut variables: Vec<_> =
            rules.flat_map(|rule| rule.updates.iter()).flat_map(|it| it.place.places()).collect();
        variables.sort_unstable();
        variables.dedup();
        variables
    }

    pub fn relation(&self, compiler: Compiler, event: EventId) -> Result<Relation, Limit> {
        let (diagrams, owners) = (compiler.diagrams, self.stepper.owners(event));
        if owners.is_empty() {
            return Ok(Relation { pairs: diagrams.constant(false), written: diagrams.constant(true) });
        }
        let variables = self.variables_written(compiler.model, event);
        let variables: Vec<&Field> = variables.into_iter().map(|id| compiler.field(Component::Variable(id))).collect();
        let flags: Vec<&Field> =
            self.stepper.flags(event).iter().map(|&flag| compiler.field(Component::Variable(flag))).collect();

        let debts =
            |truth| diagrams.cube(variables.iter().filter_map(|field| debt(field)).map(|it| (it, truth)).collect());
        let mut writers = debts(false)?;
        let mut others = vec![diagrams.cube(flags.iter().flat_map(|flag| flag.literals(1, Slot::RealNext)).collect())?];
        for &owner in owners {
            let (without_writes, with_writes) = self.choices(compiler, owner, event)?;
            if with_writes.is_empty() {
                others.push(without_writes);
                continue;
            }
            let mut alternatives = vec![diagrams.and(&without_writes, &writers)?];
            for choice in with_writes {
                alternatives.push(diagrams.and(&choice.pairs, &lift_debts(compiler, &writers, &choice)?)?);
            }
            writers = diagrams.any(alternatives)?;
        }
        let mut demands = Vec::new();
        for field in &variables {
            if let Some(level) = debt(field) {
                let is_kept = compiler.is_same(field, Slot::Real, Slot::RealNext)?;
                demands.push(diagrams.or(&is_kept, &diagrams.literal(level, true)?)?);
            }
        }
        others.push(diagrams.and_exists(&writers, &diagrams.all(demands)?, &debts(true)?)?);

        let automata = owners.iter().map(|&owner| compiler.field(Component::Automaton(owner)));
        let written = automata.chain(variables).chain(flags).flat_map(|field| &field.bits);
        let written = diagrams.cube(written.map(|bit| (bit.level(Slot::Real), true)).collect())?;
        Ok(Relation { pairs: diagrams.all(others)?, written })
    }

    /// The automaton's choices that write nothing, as one relation, and the others.
    fn choices(&self, compiler: Compiler, id: AutomatonId, event: EventId) -> Result<(Bdd, Vec<Choice>), Limit> {
        let (diagrams, automaton) = (compiler.diagrams, compiler.model.automaton(id));
        let field = compiler.field(Component::Automaton(id));
        let moves = own(self.moves.row(event.index()), |step| step.0, id);
        let mut without_writes = vec![transitions(compiler, field, moves.iter().map(|step| (step.1, step.2)))?];
        let mut with_writes = Vec::new();
        for &(_, index) in own(self.rules.row(event.index()), |rule| rule.0, id) {
            let choice = choice(compiler, field, &automaton.rules[index])?;
            if choice.writes.is_empty() {
                without_writes.push(choice.pairs);
            } else {
                with_writes.push(choice);
            }
        }
        let mut without_writes = diagrams.any(without_writes)?;
        if automaton.is_monitor {
            let mut can_move = Vec::new();
            for (pairs, writes) in
                with_writes.iter().map(|it| (&it.pairs, &it.writes[..])).chain([(&without_writes, &[][..])])
            {
                let variables = writes.iter().map(|&(_, variable)| compiler.field(Component::Variable(variable)));
                let mut next: Vec<Level> =
                    variables.chain([field]).flat_map(|field| field.levels(Slot::RealNext)).collect();
                next.sort_unstable();
                next.dedup();
                can_move.push(
                    diagrams.exists(pairs, &diagrams.cube(next.into_iter().map(|level| (level, true)).collect())?)?,
                );
            }
            let stays =
                diagrams.and_not(&compiler.is_same(field, Slot::Real, Slot::RealNext)?, &diagrams.any(can_move)?)?;
            without_writes = diagrams.or(&without_writes, &stays)?;
        }
        Ok((without_writes, with_writes))
    }
}

/// The entries of one automaton, in a row that is sorted by automaton.
fn own<T>(row: &[T], automaton: impl Fn(&T) -> AutomatonId, id: AutomatonId) -> &[T] {
    &row[row.partition_point(|entry| automaton(entry) < id)..row.partition_point(|entry| automaton(entry) <= id)]
}

/// A variable with only one value has no debt.
fn debt(field: &Field) -> Option<Level> {
    field.bits.first().map(|bit| bit.level(Slot::Tag))
}

/// What the earlier automata allow once this choice pays for what it writes.
fn lift_debts(compiler: Compiler, earlier: &Bdd, choice: &Choice) -> Result<Bdd, Limit> {
    let (diagrams, mut lifted) = (compiler.diagrams, earlier.clone());
    let (mut certain, mut possible) = (Vec::new(), Vec::new());
    for (written, variable) in &choice.writes {
        if let Some(level) = debt(compiler.field(Component::Variable(*variable))) {
            let debt = diagrams.literal(level, true)?;
            if written.is_true() { certain.push(debt) } else { possible.push((written, debt)) }
        }
    }
    for (written, debt) in possible {
        lifted = diagrams.or(&lifted, &diagrams.and_exists(written, &lifted, &debt)?)?;
    }
    diagrams.exists(&lifted, &diagrams.all(certain)?)
}

/// Holds for these pairs of a state and its successor.
fn transitions(
    compiler: Compiler,
    field: &Field,
    pairs: impl Iterator<Item = (StateId, StateId)>,
) -> Result<Bdd, Limit> {
    let levels: Vec<Level> =
        field.bits.iter().flat_map(|bit| [bit.level(Slot::Real), bit.level(Slot::RealNext)]).collect();
    let row = |(source, target): (StateId, StateId)| {
        let (source, target) = (field.code(source.index() as i64), field.code(target.index() as i64));
        (0..field.bits.len())
            .fold(0, |row, bit| row | (source >> bit & 1) << (2 * bit + 1) | (target >> bit & 1) << (2 * bit))
    };
    compiler.diagrams.table(&levels, pairs.map(row).collect())
}

fn choice(compiler: Compiler, location: &Field, rule: &Rule) -> Result<Choice, Limit> {
    let diagrams = compiler.diagrams;
    let moves = match rule.source.zip(rule.target) {
        Some(pair) => transitions(compiler, location, std::iter::once(pair))?,
        None => compiler.is_same(location, Slot::Real, Slot::RealNext)?,
    };
    let (mut parts, mut writes) = (vec![moves, compiler.holds(&rule.guard)?], Vec::new());
    for update in rule.updates.iter() {
        let mut cases = Vec::new();
        for (chosen, variable) in compiler.places(&update.place)? {
            let field = compiler.field(Component::Variable(variable));
            let next = match &update.value {
                NewValue::Any => compiler.is_valid(field, Slot::RealNext)?,
                NewValue::Exactly(value) => {
                    let value = compiler.value(value)?;
                    diagrams.and_not(&compiler.becomes(field, &value.word)?, &value.undefined)?
                }
                NewValue::Such { domain, condition } => compiler.becomes_such(field, *domain, condition)?,
            };
            cases.push(diagrams.and(&chosen, &next)?);
            writes.push((chosen, variable));
        }
        parts.push(diagrams.any(cases)?);
    }
    Ok(Choice { pairs: diagrams.all(parts)?, writes })
}
