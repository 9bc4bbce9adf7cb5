//! A module's variables, and the types of those whose values are names.
//!
//! In Supremica a name such as `red` is one value everywhere, and each variable lists those that it can have, in any
//! order. In our model a name belongs to one enumeration. So the lists that overlap are joined into one enumeration,
//! and a variable whose list is only a part of that is kept within it by guards.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::term::Range;
use crate::formats::foreign::ForeignVariable;
use crate::model::{Domain, Enumeration, EnumerationId, Expr, Operator, Type, Value, VariableId};
use crate::source::Span;

#[derive(Default)]
pub struct Variables {
    pub list: Vec<ForeignVariable>,
    pub ranges: Vec<Range>,
    pub enumerations: Vec<(Enumeration, Span)>,
    values: FxHashMap<Rc<str>, Value>,
}

impl Variables {
    /// A variable whose values are names has no domain until [`Self::join_enumerations`].
    pub fn add(&mut self, name: String, span: Span, range: Range) -> VariableId {
        let domain = match range {
            Range::Integers(low, high) => Domain { kind: Type::Integer, low, high },
            Range::Atoms(_) => Domain::BOOL,
        };
        self.list.push(ForeignVariable { name, span, domain, initial: None });
        self.ranges.push(range);
        VariableId::new(self.list.len() - 1)
    }

    /// Makes one enumeration for each group of variables that are linked by shared names. A group is found by a
    /// breadth-first search from its first variable, which goes from each name to the other variables that list it.
    pub fn join_enumerations(&mut self) {
        let mut holders = FxHashMap::<Rc<str>, Vec<VariableId>>::default();
        for variable in (0..self.list.len()).map(VariableId::new) {
            for atom in self.atoms(variable) {
                holders.entry(atom.clone()).or_default().push(variable);
            }
        }
        for first in 0..self.list.len() {
            let kind = Type::Enumeration(EnumerationId::new(self.enumerations.len()));
            let (mut members, mut names, mut next) = (vec![VariableId::new(first)], Vec::new(), 0);
            let mut is_member = FxHashSet::from_iter([members[0]]);
            while let Some(&member) = members.get(next) {
                for atom in self.atoms(member).to_vec() {
                    let Some(sharing) = holders.remove(&atom) else { continue };
                    self.values.insert(atom.clone(), Value { kind, number: names.len() as i64 });
                    names.push(atom.to_string());
                    members.extend(sharing.into_iter().filter(|&other| is_member.insert(other)));
                }
                next += 1;
            }
            // Its values are numbers, or it belongs to an earlier group.
            if names.is_empty() {
                continue;
            }
            for member in members {
                self.list[member.index()].domain = Domain { kind, low: 0, high: names.len() as i64 - 1 };
            }
            let ForeignVariable { name, span, .. } = &self.list[first];
            self.enumerations.push((Enumeration { name: format!("{name}_values"), values: names }, *span));
        }
    }

    pub fn domain(&self, variable: VariableId) -> Domain {
        self.list[variable.index()].domain
    }

    /// The names that the variable can have. There are none if its values are numbers.
    pub fn atoms(&self, variable: VariableId) -> &[Rc<str>] {
        match &self.ranges[variable.index()] {
            Range::Atoms(atoms) => atoms,
            Range::Integers(..) => &[],
        }
    }

    /// The name as a value of the variable, if it can have it.
    pub fn value(&self, variable: VariableId, atom: &str) -> Option<Expr> {
        let is_own = self.atoms(variable).iter().any(|own| **own == *atom);
        self.values.get(atom).filter(|_| is_own).map(|&value| Expr::Constant(value))
    }

    pub fn has_value(&self, variable: VariableId, atom: &str) -> Expr {
        let value = self.value(variable, atom);
        value.map_or(Expr::FALSE, |value| Expr::binary(Operator::Equal, Expr::Variable(variable), value))
    }

    /// The condition that `source` has a value in the list of `variable`, which may be the same one.
    pub fn fits(&self, source: VariableId, variable: VariableId) -> Expr {
        let atoms = self.atoms(variable);
        let is_covered = if source == variable {
            atoms.len() as u64 == self.domain(variable).len()
        } else {
            self.atoms(source).iter().all(|atom| atoms.contains(atom))
        };
        if is_covered { Expr::TRUE } else { Expr::any(atoms.iter().map(|atom| self.has_value(source, atom))) }
    }
}
