//! How a model uses its automata and variables, as far as the order of their bits depends on it.

use std::collections::{BTreeMap, BTreeSet};

use crate::model::{AutomatonId, Component, Expr, Indices, Model, NewValue, Operator, Origin, Rule, VariableId};

const SPREAD_VALUES: std::ops::RangeInclusive<u64> = 4..=1 << 16;
/// Enough for a chain, a ring or a grid.
const MOST_TIES_BY_CONDITIONS: usize = 4;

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
pub fn spread_components(model: &Model) -> Vec<bool> {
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

/// Which items are used together. An item is a whole component, or one bit of a spread one.
pub struct Usage<'m> {
    model: &'m Model,
    is_spread: &'m [bool],
    /// For each component, and then their number.
    first_item: &'m [usize],
    pub groups: Vec<Vec<usize>>,
    /// Items whose bits meet in one comparison or one update.
    pub arithmetic: Vec<Vec<usize>>,
    /// The items that choose among the members of a family, and those members.
    pub selections: BTreeSet<(Vec<usize>, Vec<usize>)>,
    /// For each item, whether some update computes it from itself alone.
    pub is_counter: Vec<bool>,
    /// In the present rule, the members of families that each value of an index selects.
    selected: BTreeMap<Indices, Vec<usize>>,
}

/// The variables whose bits enter one calculation. An index is no operand, and nor is what an inner condition reads.
#[derive(Default)]
struct Operands<'m> {
    plain: Vec<usize>,
    /// The distinct lists of indices, and the members that each of their values selects.
    indices: Vec<&'m [Expr]>,
    members: BTreeMap<&'m Indices, Vec<usize>>,
}

impl<'m> Usage<'m> {
    pub fn of(model: &'m Model, is_spread: &'m [bool], first_item: &'m [usize]) -> Self {
        let ([groups, arithmetic], selections, selected) = Default::default();
        let is_counter = vec![false; first_item[first_item.len() - 1]];
        let mut usage = Self { model, is_spread, first_item, groups, arithmetic, selections, is_counter, selected };
        usage.visit_model();
        usage
    }

    fn items(&self, component: Component) -> std::ops::Range<usize> {
        let position = self.model.position(component);
        self.first_item[position]..self.first_item[position + 1]
    }

    fn gather(&self, expr: &'m Expr, operands: &mut Operands<'m>) {
        let item = |expr: &Expr| match *expr {
            Expr::Variable(id) => {
                Some(self.items(Component::Variable(id))).filter(|it| it.len() == 1).map(|it| it.start)
            }
            _ => None,
        };
        match expr {
            Expr::Select(lookup, indices) if matches!(lookup.origin, Origin::Family(_)) => {
                if !operands.indices.contains(&&indices[..]) {
                    operands.indices.push(indices);
                }
                for (values, entry) in &lookup.entries {
                    operands.members.entry(values).or_default().extend(item(entry));
                }
            }
            Expr::Binary(operator, _) if operator.is_comparison() => {}
            _ => {
                operands.plain.extend(item(expr));
                for operand in expr.operands() {
                    self.gather(operand, operands);
                }
            }
        }
    }

    /// Notes that the bits of these expressions meet.
    fn relate(&mut self, exprs: impl IntoIterator<Item = &'m Expr>) {
        let mut operands = Operands::default();
        for expr in exprs {
            self.gather(expr, &mut operands);
        }
        // An index must stand above the whole family, and not among the bits of its members.
        let indices = operands.indices.iter().copied().flatten().flat_map(Expr::reads);
        let indices: Vec<usize> = indices.flat_map(|component| self.items(component)).collect();
        operands.plain.retain(|item| !indices.contains(item));
        let mut groups: Vec<Vec<usize>> = operands.members.into_values().collect();
        if operands.indices.len() > 1 || !operands.plain.is_empty() {
            groups = vec![[groups.concat(), operands.plain].concat()];
        }
        self.arithmetic.extend(groups.into_iter().filter(|group| group.len() > 1));
    }

    /// Adds the items that the expression reads, and notes the groups within it.
    fn visit(&mut self, expr: &'m Expr, read: &mut Vec<usize>) {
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
            Expr::Binary(operator, operands) if operator.is_comparison() && read.len() > start + 1 => {
                self.groups.push(read[start..].to_vec());
                self.relate(&operands[..]);
            }
            Expr::Select(lookup, indices) if matches!(lookup.origin, Origin::Family(_)) => {
                let first_member = read.len();
                for (values, entry) in &lookup.entries {
                    let before = read.len();
                    self.visit(entry, read);
                    self.selected.entry(values.clone()).or_default().extend(&read[before..]);
                }
                self.selections.insert((read[start..first_member].to_vec(), read[first_member..].to_vec()));
                for index in indices.iter() {
                    self.relate([index]);
                }
            }
            _ => {}
        }
    }

    /// The items that the rule touches.
    fn visit_rule(&mut self, automaton: AutomatonId, rule: &'m Rule) -> Vec<usize> {
        let mut touched: Vec<usize> = self.items(Component::Automaton(automaton)).collect();
        self.visit(&rule.guard, &mut touched);
        for update in rule.updates.iter() {
            let mut own = Vec::new();
            for expr in update.expressions() {
                self.visit(expr, &mut own);
            }
            if let [place, value] = own[..] {
                self.is_counter[place] |= place == value;
            }
            // The candidate of `some` is the place, so whatever the condition compares meets it.
            let mut meeting: Vec<&Expr> = update.expressions().collect();
            if let NewValue::Such { condition, .. } = &update.value {
                meeting.extend(condition.conjuncts().into_iter().flat_map(Expr::operands));
            }
            self.relate(meeting);
            touched.extend(&own);
            self.groups.push(own);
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
        let of_events = self.groups.len();
        let clauses = model.initially.iter().chain(model.secrets.iter().flat_map(|secret| &secret.clauses));
        let parts = model.secrets.iter().flat_map(|secret| &secret.value).flat_map(|value| &value.parts);
        let goals = model.checks.reachability.iter().map(|check| &check.condition);
        for expr in clauses.map(|clause| &clause.condition).chain(parts.map(|part| &part.expr)).chain(goals) {
            self.visit(expr, &mut Vec::new());
            self.groups.extend(std::mem::take(&mut self.selected).into_values());
        }
        // A condition is built once and events are applied all the time. So what conditions compare with many others,
        // as in `vote[i] != vote[0]`, stays where its events put it.
        let mut of_conditions = self.groups.split_off(of_events);
        of_conditions.sort_unstable();
        of_conditions.dedup();
        let mut degrees = vec![0; self.is_counter.len()];
        for &item in of_conditions.iter().flatten() {
            degrees[item] += 1;
        }
        let has_few_ties = |item: &usize| degrees[*item] <= MOST_TIES_BY_CONDITIONS;
        self.groups.extend(of_conditions.into_iter().map(|group| group.into_iter().filter(has_few_ties).collect()));
    }
}
