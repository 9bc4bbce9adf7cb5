//! A secret as a monotone formula whose leaves each read one cluster.
//!
//! The states that the intruder holds possible at one step form a product, of one set for each
//! cluster. Call a leaf *sure* if it holds throughout its cluster's set. If the formula is true of
//! the sure leaves, the secret holds throughout the product, since the formula is monotone.
//!
//! The converse needs that no cluster is *entangled*: read by two operands of one gate other than
//! "and", through different leaves. Suppose so, and that the formula is false of the sure leaves.
//! Then one state can be chosen in each cluster, so that the formula is false even if only the
//! leaves that these states refute are. A leaf that is not sure has such a state. "And" takes the
//! choice of one false operand. Any other gate takes those of all its false operands, which agree:
//! a cluster that two of them read has one leaf there, and any state that refutes it serves both.
//!
//! With runs that avoid a leaf in place of states that refute it, the same choice gives an alibi for
//! strong opacity. There the first direction fails, unless the formula is an "or" of leaves, since
//! an alibi can dodge an "and" by taking turns.

use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::cluster::{ClusterId, Clusters, Slicer};
use crate::model::{Bounds, Expr, Model, Operator, Secret, Type};

/// Sure where the condition holds in every state, and the parts have fewer than `among` joint values.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Leaf {
    /// Never undefined.
    pub condition: Expr,
    pub parts: Vec<Expr>,
    pub among: u64,
}

#[derive(Clone)]
pub enum Formula {
    Leaf(Leaf),
    /// At least this number of the operands hold. There are two or more, and the number is from one to all.
    AtLeast(usize, Vec<Formula>),
}

impl Leaf {
    fn plain(condition: Expr) -> Self {
        Self { condition, parts: Vec::new(), among: 2 }
    }

    pub fn expressions(&self) -> impl Iterator<Item = &Expr> {
        [&self.condition].into_iter().chain(&self.parts)
    }

    pub fn home(&self, clusters: &Clusters) -> ClusterId {
        clusters.home(self.expressions())
    }

    /// The same leaf in a model of its cluster alone.
    pub fn within(&self, slicer: &mut Slicer) -> Self {
        let parts = self.parts.iter().map(|part| slicer.expression(part)).collect();
        Self { condition: slicer.expression(&self.condition), parts, among: self.among }
    }

    /// One leaf for a gate over several. Only "and" has operands with parts.
    fn combined(least: usize, leaves: Vec<Self>) -> Self {
        let among = leaves.iter().map(|leaf| leaf.among).fold(2, u64::max);
        let parts = leaves.iter().flat_map(|leaf| leaf.parts.iter().cloned()).collect();
        let conditions = leaves.into_iter().map(|leaf| leaf.condition);
        let condition = if least == conditions.len() {
            Expr::all(conditions)
        } else if least == 1 {
            Expr::any(conditions)
        } else {
            Expr::binary(Operator::GreaterOrEqual, Expr::Sum(conditions.collect()), Expr::integer(least as i64))
        };
        Self { condition, parts, among }
    }
}

impl Formula {
    /// Takes the secret apart as far as it can. The clusters must then keep each leaf whole.
    pub fn of(model: &Model, secret: &Secret) -> Self {
        let mut splitter = Splitter { bounds: Bounds::whole(model) };
        let clauses = secret.clauses.iter().map(|clause| splitter.split(&clause.condition, true));
        let mut conjuncts = vec![Self::gate(1, clauses.collect())];
        if let Some(value) = &secret.value {
            // A product has one value when each factor has. With more than one allowed, they trade off.
            let together = if value.among == 2 { 1 } else { value.parts.len().max(1) };
            for parts in value.parts.chunks(together) {
                let parts = parts.iter().map(|part| part.expr.clone()).collect();
                conjuncts.push(Self::Leaf(Leaf { condition: Expr::TRUE, parts, among: value.among }));
            }
        }
        Self::all(conjuncts)
    }

    fn all(operands: Vec<Self>) -> Self {
        Self::gate(operands.len(), operands)
    }

    fn constant(truth: bool) -> Self {
        Self::Leaf(Leaf::plain(if truth { Expr::TRUE } else { Expr::FALSE }))
    }

    fn truth(&self) -> Option<bool> {
        match self {
            Self::Leaf(leaf) if leaf.parts.is_empty() => leaf.condition.constant().map(|value| value.number == 1),
            _ => None,
        }
    }

    /// Without constant operands, an "and" directly in an "and", or an "or" in an "or".
    fn gate(least: usize, mut operands: Vec<Self>) -> Self {
        let least = least.saturating_sub(operands.iter().filter(|operand| operand.truth() == Some(true)).count());
        operands.retain(|operand| operand.truth().is_none());
        if least == 0 || least > operands.len() {
            return Self::constant(least == 0);
        }
        if operands.len() == 1 {
            return operands.remove(0);
        }
        let (is_and, mut flat) = (least == operands.len(), Vec::new());
        for operand in operands {
            match operand {
                Self::AtLeast(inner, nested) if is_and && inner == nested.len() || least == 1 && inner == 1 => {
                    flat.extend(nested);
                }
                other => flat.push(other),
            }
        }
        Self::AtLeast(if is_and { flat.len() } else { least }, flat)
    }

    pub fn leaves(&self) -> Vec<&Leaf> {
        match self {
            Self::Leaf(leaf) => vec![leaf],
            Self::AtLeast(_, operands) => operands.iter().flat_map(Self::leaves).collect(),
        }
    }

    /// The operands of an "or", or else the formula alone.
    pub fn alternatives(&self) -> &[Self] {
        match self {
            Self::AtLeast(1, operands) => operands,
            single => std::slice::from_ref(single),
        }
    }

    /// The same formula, in which no "and" or "or" has two leaves of one cluster, and no gate reads only one.
    pub fn grouped(&self, clusters: &Clusters) -> Self {
        let (least, operands) = match self {
            Self::Leaf(leaf) if clusters.coupling.touched(leaf.expressions()).is_empty() => {
                let constants = clusters.coupling;
                let are_defined = leaf.parts.iter().all(|part| part.value(constants).is_some());
                return Self::constant(leaf.condition.holds(constants) && are_defined);
            }
            Self::Leaf(_) => return self.clone(),
            Self::AtLeast(least, operands) => {
                match Self::gate(*least, operands.iter().map(|operand| operand.grouped(clusters)).collect()) {
                    Self::AtLeast(least, operands) => (least, operands),
                    leaf => return leaf,
                }
            }
        };
        let (is_and, mut kept) = (least == operands.len(), Vec::new());
        let mut by_cluster: BTreeMap<ClusterId, Vec<Leaf>> = BTreeMap::new();
        for operand in operands {
            match operand {
                Self::Leaf(leaf) => by_cluster.entry(leaf.home(clusters)).or_default().push(leaf),
                gate => kept.push(gate),
            }
        }
        let is_local = kept.is_empty() && by_cluster.len() == 1;
        for leaves in by_cluster.into_values() {
            if is_local {
                return Self::Leaf(Leaf::combined(least, leaves));
            } else if is_and || least == 1 {
                kept.push(Self::Leaf(Leaf::combined(if is_and { leaves.len() } else { 1 }, leaves)));
            } else {
                kept.extend(leaves.into_iter().map(Self::Leaf));
            }
        }
        Self::gate(if is_and { kept.len() } else { least }, kept)
    }

    /// Each entangled cluster, with each part of the formula that must become one leaf to end that.
    pub fn entanglements(&self, clusters: &Clusters) -> Vec<(ClusterId, &Self)> {
        let Self::AtLeast(least, operands) = self else { return Vec::new() };
        let mut found: Vec<_> = operands.iter().flat_map(|operand| operand.entanglements(clusters)).collect();
        if *least == operands.len() {
            return found;
        }
        let mut readers: BTreeMap<ClusterId, Vec<(usize, &Leaf)>> = BTreeMap::new();
        for (index, operand) in operands.iter().enumerate() {
            for leaf in operand.leaves() {
                readers.entry(leaf.home(clusters)).or_default().push((index, leaf));
            }
        }
        for (cluster, readers) in readers {
            let (first_index, first_leaf) = readers[0];
            if readers.iter().any(|it| it.0 != first_index) && readers.iter().any(|it| it.1 != first_leaf) {
                found.extend(
                    readers.iter().map(|&(index, _)| (cluster, if *least == 1 { &operands[index] } else { self })),
                );
            }
        }
        found
    }

    /// A formula that holds wherever this one does, and entangles no cluster. The leaves of an
    /// entangled cluster give way to their disjunction.
    pub fn widened(&self, clusters: &Clusters) -> Self {
        let entangled: FxHashSet<ClusterId> = self.entanglements(clusters).into_iter().map(|(id, _)| id).collect();
        let mut conditions: FxHashMap<ClusterId, Vec<Expr>> = FxHashMap::default();
        for leaf in self.leaves() {
            if leaf.parts.is_empty() && entangled.contains(&leaf.home(clusters)) {
                conditions.entry(leaf.home(clusters)).or_default().push(leaf.condition.clone());
            }
        }
        let wider: FxHashMap<_, _> =
            conditions.into_iter().map(|(id, all)| (id, Leaf::plain(Expr::any(all)))).collect();
        self.with_leaves(&|leaf| {
            wider.get(&leaf.home(clusters)).filter(|_| leaf.parts.is_empty()).unwrap_or(leaf).clone()
        })
    }

    fn with_leaves(&self, replace: &impl Fn(&Leaf) -> Leaf) -> Self {
        match self {
            Self::Leaf(leaf) => Self::Leaf(replace(leaf)),
            Self::AtLeast(least, operands) => {
                Self::AtLeast(*least, operands.iter().map(|operand| operand.with_leaves(replace)).collect())
            }
        }
    }
}

struct Splitter<'m> {
    bounds: Bounds<'m>,
}

impl Splitter<'_> {
    /// The formula for "the condition is defined, and has this truth".
    fn split(&mut self, condition: &Expr, truth: bool) -> Formula {
        match condition {
            Expr::Not(inner) => return self.split(inner, !truth),
            Expr::All(operands) | Expr::Any(operands) => {
                if matches!(condition, Expr::All(_)) == truth {
                    return Formula::all(self.split_each(operands, truth));
                }
                // An undefined operand hides those after it: `1 / x > 0 | y` is not true at x = 0.
                if operands.iter().rev().skip(1).all(|operand| self.is_total(operand)) {
                    return Formula::gate(1, self.split_each(operands, truth));
                }
            }
            Expr::Binary(operator, sides) => {
                if let Some(formula) = self.split_count(*operator, sides, truth) {
                    return formula;
                }
            }
            _ => {}
        }
        let whole = if truth { condition.clone() } else { condition.clone().negated() };
        Formula::Leaf(Leaf::plain(if self.is_total(&whole) { whole } else { whole.or_false() }))
    }

    fn split_each(&mut self, operands: &[Expr], truth: bool) -> Vec<Formula> {
        operands.iter().map(|operand| self.split(operand, truth)).collect()
    }

    /// A comparison of `count(…)` with a constant, as ranges of counts.
    fn split_count(&mut self, operator: Operator, sides: &[Expr; 2], truth: bool) -> Option<Formula> {
        let terms = match sides {
            [Expr::Sum(terms), Expr::Constant(_)] | [Expr::Constant(_), Expr::Sum(terms)] => terms,
            _ => return None,
        };
        if !terms.iter().all(|term| self.bounds.model.type_of(term) == Type::Bool && self.is_total(term)) {
            return None;
        }
        let fits = |&count: &usize| {
            let [left, right] = sides.each_ref().map(|side| side.constant().map_or(count as i64, |it| it.number));
            operator.apply(left, right) == Ok(truth.into())
        };
        let counts: Vec<usize> = (0..=terms.len()).filter(fits).collect();
        let mut ranges = Vec::new();
        for range in counts.chunk_by(|first, second| first + 1 == *second) {
            let mut ends = Vec::new();
            for (least, truth) in [(range[0], true), (terms.len() - range[range.len() - 1], false)] {
                if least > 0 {
                    ends.push(Formula::gate(least, self.split_each(terms, truth)));
                }
            }
            ranges.push(Formula::all(ends));
        }
        Some(Formula::gate(1, ranges))
    }

    fn is_total(&mut self, expression: &Expr) -> bool {
        !self.bounds.estimate(expression).may_fail
    }
}
