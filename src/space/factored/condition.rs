//! A condition as `&`, `|` and `!` over parts that each read one cluster.

use super::factors::{EMPTY, Factor, Factors, Operation};
use super::layout::Layout;
use super::product::Product;
use crate::base::budget::Limit;
use crate::model::{Expr, StateId};

pub struct Condition {
    form: Form,
    /// Whether it is defined in every state that the clusters can reach.
    pub is_total: bool,
}

enum Form {
    /// The cluster's states where it is false, and those where it is true.
    Local(usize, [Factor; 2]),
    Not(Box<Condition>),
    /// Read from left to right, until an operand has this truth.
    Junction(bool, Vec<Condition>),
}

impl Condition {
    /// Fails with [`Limit::Method`] for anything else, such as a sum over several clusters.
    pub fn new(expr: &Expr, layout: &Layout, factors: &mut Factors) -> Result<Self, Limit> {
        if let Some(cluster) = layout.only_cluster(expr) {
            let part = &factors.parts[layout.parts[cluster]];
            let (mut states, count) = ([Vec::new(), Vec::new()], part.states.len());
            for state in 0..count {
                if let Some(truth) = expr.value(&layout.valuation(part.states.row(state))) {
                    states[truth as usize].push(StateId::new(state));
                }
            }
            factors.visits += 8 * count as u64;
            let is_total = states[0].len() + states[1].len() == count;
            return Ok(Self { form: Form::Local(cluster, states.map(|states| factors.intern(states))), is_total });
        }
        let operands = expr.operands().iter().map(|operand| Self::new(operand, layout, factors));
        let operands: Vec<Self> = match expr {
            Expr::Not(_) | Expr::All(_) | Expr::Any(_) => operands.collect::<Result<_, _>>()?,
            Expr::IsUndefined(inner) if matches!(**inner, Expr::Not(_) | Expr::All(_) | Expr::Any(_)) => {
                operands.collect::<Result<_, _>>()?
            }
            _ => return Err(Limit::Method),
        };
        let is_total = operands.iter().all(|operand| operand.is_total);
        let form = match expr {
            Expr::IsUndefined(_) if is_total => Form::Junction(true, Vec::new()),
            Expr::IsUndefined(_) => return Err(Limit::Method),
            Expr::Not(_) => Form::Not(operands.into_iter().next().expect("it has an operand").into()),
            _ => Form::Junction(matches!(expr, Expr::Any(_)), operands),
        };
        Ok(Self { form, is_total })
    }

    /// The parts of the products where it has this truth. Fails rather than make more than `most`.
    pub fn select(
        &self,
        products: Vec<Product>,
        truth: bool,
        most: usize,
        factors: &mut Factors,
    ) -> Result<Vec<Product>, Limit> {
        factors.visits += 4 * products.len() as u64;
        match &self.form {
            Form::Local(cluster, states) => {
                let narrow = |product: Product| {
                    let factor =
                        factors.apply(Operation::Intersection, product.get(*cluster), states[usize::from(truth)]);
                    product.with(*cluster, factor)
                };
                Ok(products.into_iter().filter_map(narrow).collect())
            }
            Form::Not(inner) => inner.select(products, !truth, most, factors),
            Form::Junction(decisive, operands) if *decisive != truth => {
                operands.iter().try_fold(products, |rest, operand| operand.select(rest, truth, most, factors))
            }
            Form::Junction(_, operands) => {
                let (mut selected, mut rest): (Vec<_>, _) =
                    products.into_iter().partition(|product| self.is_certain(product, truth, factors));
                for operand in operands {
                    selected.extend(operand.select(rest.clone(), truth, most, factors)?);
                    rest = operand.select(rest, !truth, most, factors)?;
                    if selected.len() + rest.len() > most {
                        return Err(Limit::Method);
                    }
                }
                Ok(selected)
            }
        }
    }

    /// Whether it plainly has this truth throughout the product.
    fn is_certain(&self, product: &Product, truth: bool, factors: &mut Factors) -> bool {
        factors.visits += 4;
        self.is_total
            && match &self.form {
                Form::Local(cluster, states) => {
                    factors.apply(Operation::Intersection, product.get(*cluster), states[usize::from(!truth)]) == EMPTY
                }
                Form::Not(inner) => inner.is_certain(product, !truth, factors),
                Form::Junction(decisive, operands) if *decisive == truth => {
                    operands.iter().any(|operand| operand.is_certain(product, truth, factors))
                }
                Form::Junction(_, operands) => {
                    operands.iter().all(|operand| operand.is_certain(product, truth, factors))
                }
            }
    }
}
