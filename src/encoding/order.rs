//! Chooses the bits of a state and their order, from who shares what.
//!
//! Any choice gives the same answers. A poor one makes the diagrams exponentially larger.
//!
//! - What is read or written together is placed together.
//! - A variable that many automata each compare with a value of their own, as in `payer == i`, is
//!   *spread*: it gets one bit for each value, and each bit goes beside its reader.
//! - An index goes above the family that it selects from, and so does a hub that most events touch.
//! - Wide variables that are compared or copied have their bits interleaved.

use std::collections::{BTreeMap, BTreeSet};

use super::arrangement::Groups;
use crate::cluster::UnionFind;
use crate::model::{AutomatonId, Component, Expr, Indices, Model, Operator, Origin, Rule, VariableId};

/// A component's position in the model, and one of its bits: the number of the value if it is
/// spread, and else counted from the most significant.
pub type ComponentBit = (usize, usize);

pub struct Order {
    pub bits: Vec<ComponentBit>,
    /// For each component.
    pub is_spread: Vec<bool>,
}

const SPREAD_VALUES: std::ops::RangeInclusive<u64> = 4..=1 << 16;
/// Two variables with fewer bits can be compared in a few nodes wherever they stand.
const LEAST_WIDE_BITS: usize = 4;
/// Beyond this, remembering one whole variable costs more than interleaving is likely to.
const MOST_REMEMBERED_BITS: usize = 10;
const LEAST_FAMILY_WITH_INDEX_FIRST: usize = 5;

/// If this compares a variable with a constant: the variable, and a test of its values.
pub fn comparison_with_constant(expr: &Expr) -> Option<(VariableId, impl Fn(i64) -> bool)> {
    let Expr::Binary(operator, operands) = expr else { return None };
    let (variable, number, is_on_the_left) = match &**operands {
        [Expr::Variable(variable), Expr::Constant(value)] => (*variable, value.number, true),
        [Expr::Constant(value), Expr::Variable(variable)] => (*variable, value.number, false),
        _ => return None,
    };
    let holds_for = move |value| {
        let (left, right) = if is_on_the_left { (value, number) } else { (number, value) };
        operator.apply(left, right) == Ok(1)
    };
    operator.is_comparison().then_some((variable, holds_for))
}

/// The variable and the number, if this is `==` or `!=` between a variable and a constant.
pub fn test_for_value(expr: &Expr) -> Option<(VariableId, i64)> {
    let Expr::Binary(Operator::Equal | Operator::NotEqual, operands) = expr else { return None };
    match &**operands {
        [Expr::Variable(variable), Expr::Constant(value)] | [Expr::Constant(value), Expr::Variable(variable)] => {
            Some((*variable, value.number))
        }
        _ => None,
    }
}

/// What the rule reads to learn whether it applies, and which values it writes where.
fn readings(rule: &Rule) -> impl Iterator<Item = &Expr> {
    let updates = rule.updates.iter().flat_map(|update| update.place.operands().iter().chain(update.value.expr()));
    std::iter::once(&rule.guard).chain(updates)
}

/// For each component, whether rules only test it for values, and most values have a tester of their own.
fn spread_components(model: &Model) -> Vec<bool> {
    #[derive(Clone, Default)]
    struct Uses {
        tests: BTreeSet<(AutomatonId, i64)>,
        is_read_whole: bool,
    }
    fn visit(expr: &Expr, reader: AutomatonId, uses: &mut [Uses]) {
        if let Some((variable, number)) = test_for_value(expr) {
            uses[variable.index()].tests.insert((reader, number));
        } else if let Expr::Variable(_) | Expr::Select(..) = expr {
            expr.for_each_read(&mut |component| {
                if let Component::Variable(variable) = component {
                    uses[variable.index()].is_read_whole = true;
                }
            });
        } else {
            for operand in expr.operands() {
                visit(operand, reader, uses);
            }
        }
    }

    let mut uses = vec![Uses::default(); model.variables.len()];
    for id in model.automaton_ids() {
        for expr in model.automaton(id).rules.iter().flat_map(readings) {
            visit(expr, id, &mut uses);
        }
    }
    let is_spread = model.variables.iter().zip(uses).map(|(variable, uses)| {
        let testers = uses.tests.iter().map(|&(tester, _)| tester).collect::<BTreeSet<_>>().len();
        let values = variable.domain.len();
        let has_own_testers = 2 * testers as u64 >= values && uses.tests.len() <= 3 * testers;
        !uses.is_read_whole && SPREAD_VALUES.contains(&values) && has_own_testers
    });
    model.automata.iter().map(|_| false).chain(is_spread).collect()
}

/// Gathers which items are used together. An item is a whole component, or one bit of a spread one.
struct Survey<'m> {
    model: &'m Model,
    is_spread: &'m [bool],
    /// For each component, and then their number.
    first_item: Vec<usize>,
    groups: Vec<Vec<usize>>,
    /// Items that meet in one comparison or one update.
    arithmetic: Vec<Vec<usize>>,
    is_index: Vec<bool>,
    /// In the present rule, the members of families that each value of an index selects.
    selected: BTreeMap<Indices, Vec<usize>>,
}

impl Survey<'_> {
    fn items(&self, component: Component) -> std::ops::Range<usize> {
        let position = self.model.position(component);
        self.first_item[position]..self.first_item[position + 1]
    }

    /// Adds the items that the expression reads, and notes the groups within it.
    fn visit(&mut self, expr: &Expr, read: &mut Vec<usize>) {
        let start = read.len();
        if let Some((variable, number)) = test_for_value(expr)
            && self.is_spread[self.model.position(Component::Variable(variable))]
        {
            let domain = self.model.variable(variable).domain;
            if domain.contains(number) {
                read.push(self.items(Component::Variable(variable)).start + (number - domain.low) as usize);
            }
            return;
        }
        if expr.operands().is_empty() {
            return expr.for_each_read(&mut |component| read.extend(self.items(component)));
        }
        let mut parts = Vec::new();
        for operand in expr.operands() {
            let before = read.len();
            self.visit(operand, read);
            parts.push(before..read.len());
        }
        match expr {
            Expr::All(_) | Expr::Any(_) | Expr::Sum(_) => {
                let parts = parts.into_iter().filter(|part| part.len() > 1);
                self.groups.extend(parts.map(|part| read[part].to_vec()));
            }
            Expr::Binary(operator, _) if operator.is_comparison() && read.len() > start + 1 => {
                self.arithmetic.push(read[start..].to_vec());
            }
            Expr::Select(lookup, _) if matches!(lookup.origin, Origin::Family(_)) => {
                for &index in &read[start..] {
                    self.is_index[index] |= lookup.entries.len() >= LEAST_FAMILY_WITH_INDEX_FIRST;
                }
                for (indices, entry) in &lookup.entries {
                    let before = read.len();
                    self.visit(entry, read);
                    self.selected.entry(indices.clone()).or_default().extend(&read[before..]);
                }
            }
            _ => {}
        }
    }

    /// The items that the rule touches.
    fn visit_rule(&mut self, automaton: AutomatonId, rule: &Rule) -> Vec<usize> {
        let mut touched: Vec<usize> = self.items(Component::Automaton(automaton)).collect();
        self.visit(&rule.guard, &mut touched);
        for update in rule.updates.iter() {
            let mut own = Vec::new();
            for expr in update.expressions() {
                self.visit(expr, &mut own);
            }
            touched.extend(&own);
            self.arithmetic.push(own);
        }
        self.groups.extend(std::mem::take(&mut self.selected).into_values());
        self.groups.push(touched.clone());
        touched
    }

    fn visit_model(&mut self) {
        let model = self.model;
        let mut by_event = vec![Vec::new(); model.events.len()];
        for id in model.automaton_ids() {
            for event in &model.automaton(id).alphabet {
                by_event[event.index()].extend(self.items(Component::Automaton(id)));
            }
            for rule in &model.automaton(id).rules {
                by_event[rule.event.index()].extend(self.visit_rule(id, rule));
            }
        }
        for id in model.variable_ids() {
            for event in model.variable(id).records.iter().flatten() {
                by_event[event.index()].extend(self.items(Component::Variable(id)));
            }
        }
        self.groups.extend(by_event);
        let clauses = model.initially.iter().chain(model.secrets.iter().flat_map(|secret| &secret.clauses));
        let parts = model.secrets.iter().flat_map(|secret| &secret.value).flat_map(|value| &value.parts);
        let goals = model.checks.reachability.iter().map(|check| &check.condition);
        for expr in clauses.map(|clause| &clause.condition).chain(parts.map(|part| &part.expr)).chain(goals) {
            self.visit(expr, &mut Vec::new());
            self.groups.extend(std::mem::take(&mut self.selected).into_values());
        }
        self.groups.extend(self.arithmetic.iter().cloned());
    }

    /// For each item, the first of those with which its bits are interleaved.
    fn leaders(&self, widths: &[usize]) -> Vec<usize> {
        let mut sets = UnionFind::new(widths.len());
        let variables = self.first_item[self.model.automata.len()]..;
        let is_wide =
            |&item: &usize| variables.contains(&item) && widths[item] >= LEAST_WIDE_BITS && !self.is_index[item];
        for group in &self.arithmetic {
            sets.join(group.iter().copied().filter(is_wide));
        }
        let roots: Vec<usize> = (0..widths.len()).map(|item| sets.find(item)).collect();
        let (mut members, mut widest) = (vec![0; widths.len()], vec![0; widths.len()]);
        for (item, &root) in roots.iter().enumerate() {
            members[root] += 1;
            widest[root] = widths[item].max(widest[root]);
        }
        // Interleaved, a diagram remembers something of each member. One after another, all of one member.
        let is_worth_it = |root: usize| members[root] <= widest[root] || widest[root] > MOST_REMEMBERED_BITS;
        roots.iter().enumerate().map(|(item, &root)| if is_worth_it(root) { root } else { item }).collect()
    }
}

impl Order {
    /// `values` has the number of values that must be told apart, for each component.
    pub fn of(model: &Model, values: &[u64]) -> Self {
        let is_spread = spread_components(model);
        let (mut first_item, mut first_bits, mut widths) = (Vec::new(), Vec::new(), Vec::new());
        for (position, &values) in values.iter().enumerate() {
            first_item.push(widths.len());
            if is_spread[position] {
                first_bits.extend((0..values as usize).map(|value| (position, value)));
                widths.resize(first_bits.len(), 1);
            } else if values > 1 {
                first_bits.push((position, 0));
                widths.push((values - 1).ilog2() as usize + 1);
            }
        }
        first_item.push(widths.len());

        let items = widths.len();
        let mut survey = Survey {
            model,
            is_spread: &is_spread,
            first_item,
            groups: Vec::new(),
            arithmetic: Vec::new(),
            is_index: vec![false; items],
            selected: BTreeMap::new(),
        };
        survey.visit_model();
        let leaders = survey.leaders(&widths);
        let mut members = vec![Vec::new(); items];
        for (item, &leader) in leaders.iter().enumerate() {
            members[leader].push(item);
        }
        for item in survey.groups.iter_mut().flatten() {
            *item = leaders[*item];
        }

        let mut bits = Vec::new();
        for leader in arrange(Groups::new(items, survey.groups), &survey.is_index, &widths) {
            let widest = members[leader].iter().map(|&item| widths[item]).max().unwrap_or(0);
            for significance in (1..=widest).rev() {
                for &item in members[leader].iter().filter(|&&item| widths[item] >= significance) {
                    let (position, first) = first_bits[item];
                    bits.push((position, first + widths[item] - significance));
                }
            }
        }
        Self { bits, is_spread }
    }
}

fn arrange(groups: Groups, is_index: &[bool], widths: &[usize]) -> Vec<usize> {
    let is_hub = groups.hubs();
    let items = 0..widths.len();
    let is_set_apart: Vec<bool> = items.clone().map(|item| is_index[item] || is_hub[item]).collect();
    // A hub of one bit, such as a lock, costs little at the bottom. There it leaves each event a top
    // level of its own, which saturation needs.
    let (bottom, top): (Vec<usize>, Vec<usize>) =
        items.filter(|&item| is_set_apart[item]).partition(|&item| widths[item] == 1 && !is_index[item]);
    [top, groups.arrange(&is_set_apart), bottom].concat()
}
