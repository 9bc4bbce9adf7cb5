//! How the first state is drawn, and what of it is secret or released.

use std::borrow::Cow;

use super::layout::Layout;
use super::number::{Exact, Real};
use super::sums::Sums;
use crate::base::budget::{Budget, Limit};
use crate::model::{Amount, Component, Domain, Expr, Model, Type, Valuation, ValuePart, VariableId, View};

/// The chances of a variable with more values are not listed.
const MOST_LISTED: u64 = 1 << 16;

pub struct Prior<'m> {
    /// The model, with a variable for each of its long [sums](super::sums).
    pub model: Cow<'m, Model>,
    pub layout: Layout,
    /// For each component, the chances of its values while it is blank.
    pub draws: Vec<Draw>,
    /// For each component, whether its first value is by itself a part of the secret's.
    pub is_secret: Vec<bool>,
    /// Each part of the secret's value.
    pub parts: Vec<Part>,
    pub released: Vec<Expr>,
    /// Weights and conditions of the first state that `draws` does not account for. They multiply.
    pub factors: Vec<Expr>,
    pub terms: Vec<(VariableId, Expr)>,
}

pub enum Part {
    /// The component at this position.
    Component(usize),
    Computed(Expr),
}

pub struct Draw {
    values: Values,
    /// The chance of the likeliest value.
    pub greatest: Exact,
    /// In bits.
    pub entropy: f64,
}

enum Values {
    Uniform(Domain),
    /// Each value with its chance, and that chance as a share of the greatest.
    Listed(Vec<(i64, Exact, Exact)>),
}

impl Draw {
    fn uniform(domain: Domain) -> Self {
        let count = Exact::whole(domain.len());
        Self { values: Values::Uniform(domain), greatest: count.inverse(), entropy: count.real.log2() }
    }

    fn weighted(mut weights: Vec<(i64, u64)>) -> Self {
        weights.retain(|&(_, weight)| weight > 0);
        let Some(heaviest) = weights.iter().map(|&(_, weight)| weight).max().map(Exact::whole) else {
            return Self { values: Values::Listed(Vec::new()), greatest: Exact::ONE, entropy: 0.0 };
        };
        let per_total = weights.iter().map(|&(_, weight)| Exact::whole(weight)).sum::<Exact>().inverse();
        let per_heaviest = heaviest.inverse();
        let listed = |&(value, weight)| (value, Exact::whole(weight) * per_total, Exact::whole(weight) * per_heaviest);
        let values: Vec<_> = weights.iter().map(listed).collect();
        let entropy = values.iter().map(|(_, chance, _)| -chance.real.to_f64() * chance.real.log2()).sum();
        Self { values: Values::Listed(values), greatest: heaviest * per_total, entropy }
    }

    pub fn is_uniform(&self) -> bool {
        matches!(self.values, Values::Uniform(_))
    }

    /// Fails at once if there is no room for a state for each value.
    pub fn check_room(&self, budget: &Budget) -> Result<(), Limit> {
        const LEAST_BYTES_PER_STATE: u64 = 64;
        let Values::Uniform(domain) = self.values else { return Ok(()) };
        let bytes = usize::try_from(domain.len() * LEAST_BYTES_PER_STATE).unwrap_or(usize::MAX);
        if budget.has_room_for(bytes) { Ok(()) } else { Err(Limit::Memory) }
    }

    /// Each value with its chance, and that chance as a share of the greatest.
    pub fn values(&self) -> impl Iterator<Item = (i64, Exact, Exact)> {
        let (uniform, listed) = match &self.values {
            Values::Uniform(domain) => (Some(domain.low..=domain.high), &[][..]),
            Values::Listed(values) => (None, &values[..]),
        };
        uniform.into_iter().flatten().map(|value| (value, self.greatest, Exact::ONE)).chain(listed.iter().copied())
    }

    /// The likeliest value, unless all are alike.
    pub fn likeliest(&self) -> Option<i64> {
        let Values::Listed(values) = &self.values else { return None };
        values.iter().find(|(_, _, share)| share.real.is_near(Real::ONE, 1e-12)).map(|&(value, ..)| value)
    }
}

impl<'m> Prior<'m> {
    pub fn new(original: &'m Model, view: View, released: &[ValuePart], budget: &Budget) -> Result<Self, Limit> {
        let (secret, mut sums) = (original.secret(view.secret), Sums::new(original));
        let mut conditions: Vec<&Expr> = original.initially.iter().map(|clause| &clause.condition).collect();
        let parts = match &secret.value {
            Some(value) => {
                conditions.extend(secret.clauses.iter().map(|clause| &clause.condition));
                value.parts.iter().map(|part| part.expr.clone()).collect()
            }
            None => vec![secret.condition()],
        };
        let mut factors: Vec<Expr> = conditions.into_iter().flat_map(Expr::conjuncts).cloned().collect();
        factors.extend(original.priors.iter().map(|prior| match &prior.amount {
            Amount::Integer(amount) => amount.clone(),
            Amount::Decimal(amount) => Expr::integer((*amount > 0.0).into()),
        }));
        let factors = factors.iter().map(|factor| sums.replace(factor)).collect();
        let released = released.iter().map(|part| sums.replace(&part.expr)).collect();
        let part = |expr: &Expr| match expr {
            Expr::Variable(id) => Part::Component(original.position(Component::Variable(*id))),
            Expr::Location(id) => Part::Component(id.index()),
            _ => Part::Computed(sums.replace(expr)),
        };
        let parts: Vec<Part> = parts.iter().map(part).collect();
        let model = sums.model(budget)?;
        let mut is_secret = vec![false; model.component_count()];
        for part in &parts {
            if let Part::Component(position) = part {
                is_secret[*position] = true;
            }
        }
        let (layout, terms) = (Layout::new(&model), sums.terms);
        let mut prior = Self { model, layout, draws: Vec::new(), is_secret, parts, released, factors, terms };
        prior.add_draws(budget)?;
        Ok(prior)
    }

    /// A factor that reads only one component becomes a part of its draw, so that it can stay blank at the start.
    fn add_draws(&mut self, budget: &Budget) -> Result<(), Limit> {
        let (model, layout) = (&*self.model, &self.layout);
        let mut own_factors = vec![Vec::new(); model.component_count()];
        self.factors.retain(|factor| match factor.reads()[..] {
            [read @ Component::Variable(id)]
                if model.variable(id).initial.is_none() && model.domain(read).len() <= MOST_LISTED =>
            {
                let own: &mut Vec<Expr> = &mut own_factors[model.position(read)];
                // Conditions weigh 0 or 1, so with one weight among them the product cannot overflow.
                let fits = [factor].into_iter().chain(&*own).filter(|it| model.type_of(it) != Type::Bool).count() <= 1;
                own.extend(fits.then(|| factor.clone()));
                !fits
            }
            _ => true,
        });
        let (mut state, nothing, mut meter) = (layout.blank(), layout.blank(), budget.meter());
        for (position, (component, factors)) in model.components().zip(own_factors).enumerate() {
            let domain = model.domain(component);
            budget.spend(50)?;
            self.draws.push(match component {
                Component::Automaton(id) => {
                    Draw::weighted(model.automaton(id).initial.iter().map(|(it, _)| (it.index() as i64, 1)).collect())
                }
                Component::Variable(_) if factors.is_empty() => Draw::uniform(domain),
                Component::Variable(_) => {
                    budget.spend(10 * domain.len() * factors.len() as u64)?;
                    meter.grow(domain.len() as usize * size_of::<(i64, Exact, Exact)>())?;
                    let weigh = |value| {
                        layout.set(&mut state, position, Some(value));
                        (value, factors.iter().map(|factor| weight(factor, &layout.reader(&state, &nothing))).product())
                    };
                    Draw::weighted((domain.low..=domain.high).map(weigh).collect())
                }
            });
        }
        Ok(())
    }

    /// The positions of the components that the expression may read, in the order in which it reads them.
    pub fn reads(&self, expr: &Expr) -> Vec<usize> {
        let mut positions = Vec::new();
        expr.for_each_read(&mut |component| positions.push(self.model.position(component)));
        positions
    }

    /// The value that the component always starts with, if it is a variable that has one.
    pub fn first_value(&self, position: usize) -> Option<i64> {
        self.model.variables[position.checked_sub(self.model.automata.len())?].initial
    }

    /// The positions of the secret components that are blank at first.
    pub fn secret_positions(&self) -> Vec<usize> {
        (0..self.is_secret.len()).filter(|&it| self.is_secret[it] && self.first_value(it).is_none()).collect()
    }
}

/// A factor that is negative or undefined counts as 0.
pub fn weight(factor: &Expr, state: &impl Valuation) -> u64 {
    factor.value(state).unwrap_or(0).max(0) as u64
}
