//! Bounds from the state equation.
//!
//! Every reachable marking is `m = m₀ + C·x`, where `x` counts the firings of each transition, and nothing in `m` or
//! `x` is negative. The greatest `m[p]` under these constraints is a linear program, and a bound for `p`. It is at
//! least as tight as the bound from any place invariant.
//!
//! The simplex method solves it, on sparse rows of whole numbers, so there is no rounding. Invariant: each row is an
//! equation that holds in every reachable marking. A row with no positive coefficient therefore proves a bound for
//! every place in it, however it was found. So work may stop at any time, and rows may be dropped.

use super::net::{Net, NetTransition};
use crate::base::budget::{Budget, Limit};

/// Places are numbered first, then the room that each known bound leaves, and then the counts of firings.
type Unknown = usize;

/// `scale · basic = constant + Σ coefficient · unknown`, with `scale > 0` and `constant ≥ 0`.
#[derive(Default)]
struct Row {
    basic: Unknown,
    scale: i64,
    constant: i64,
    /// Sorted by unknown.
    terms: Vec<(Unknown, i64)>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Firings {
    /// A count of firings may become negative. That keeps the rows few and short, and still finds every invariant.
    Free,
    /// It also finds weighted sums of places that can fall but never rise.
    Counted,
}

pub struct Tableau {
    rows: Vec<Row>,
    /// For each unknown that is basic, its row.
    row_of: Vec<Option<usize>>,
    /// For each unknown, the rows that have it as a term, and perhaps some that no longer do.
    columns: Vec<Vec<usize>>,
    places: usize,
    firings: Firings,
}

impl Tableau {
    /// `bounds` has those that are known already, which are constraints too.
    pub fn new(net: &Net, transitions: &[&NetTransition], bounds: &[Option<i64>], firings: Firings) -> Self {
        let places = net.places.len();
        let mut changes = vec![Vec::new(); places];
        let mut firing = 2 * places;
        for transition in transitions {
            for link in transition.links.iter().filter(|link| link.change() != 0) {
                changes[link.place].push((firing, link.change()));
            }
            firing += 1;
        }
        // A reset counts as firings of a transition that takes one token from the place.
        for link in transitions.iter().flat_map(|transition| &transition.links).filter(|link| link.resets) {
            changes[link.place].push((firing, -1));
            firing += 1;
        }
        let (row_of, columns) = (vec![None; firing], vec![Vec::new(); firing]);
        let mut tableau = Self { rows: Vec::new(), row_of, columns, places, firings };
        for (place, terms) in changes.into_iter().enumerate() {
            let initial = net.places[place].initial;
            if let Some(bound) = bounds[place] {
                let terms = terms.iter().map(|&(firing, change)| (firing, -change)).collect();
                tableau.add(Row { basic: places + place, scale: 1, constant: bound - initial, terms });
            }
            tableau.add(Row { basic: place, scale: 1, constant: initial, terms });
        }
        tableau
    }

    fn add(&mut self, row: Row) {
        self.row_of[row.basic] = Some(self.rows.len());
        for &(unknown, _) in &row.terms {
            self.columns[unknown].push(self.rows.len());
        }
        self.rows.push(row);
    }

    /// Lowers the bound of the place as far as the equation allows, and those of others on the way.
    pub fn maximise(&mut self, place: usize, bounds: &mut [Option<i64>], budget: &Budget) -> Result<(), Limit> {
        // Petri nets give many pivots that gain nothing. After this many, Bland's rule keeps them from cycling.
        let patience = 2 * self.rows.len();
        for pivots in 0.. {
            let follows_bland = pivots > patience;
            let entering = match self.row_of[place].map(|row| &self.rows[row]) {
                None => place,
                Some(objective) => {
                    budget.spend(objective.terms.len() as u64)?;
                    match objective.terms.iter().rfind(|&&(_, coefficient)| coefficient > 0) {
                        Some(&(unknown, _)) => unknown,
                        None => {
                            objective.lower(bounds);
                            break;
                        }
                    }
                }
            };
            let Some(leaving) = self.tightest_row(entering, follows_bland) else { break };
            if !self.pivot(entering, leaving, budget)? {
                break;
            }
        }
        Ok(())
    }

    /// The row whose basic unknown is the first to reach 0 as the entering one grows. `None` if none ever does.
    fn tightest_row(&mut self, entering: Unknown, follows_bland: bool) -> Option<usize> {
        let Self { rows, columns, places, .. } = self;
        let column = &mut columns[entering];
        column.sort_unstable();
        column.dedup();
        column.retain(|&row| rows[row].coefficient(entering) != 0);
        let falling =
            column.iter().map(|&row| (row, -i128::from(rows[row].coefficient(entering)))).filter(|&(_, rate)| rate > 0);
        let tightest = falling.min_by(|&(first, first_rate), &(second, second_rate)| {
            let (first, second) = (&rows[first], &rows[second]);
            let cost = |row: &Row| (row.basic >= 2 * *places, row.terms.len());
            let tie = if follows_bland { second.basic.cmp(&first.basic) } else { cost(first).cmp(&cost(second)) };
            (i128::from(first.constant) * second_rate).cmp(&(i128::from(second.constant) * first_rate)).then(tie)
        });
        tightest.map(|(row, _)| row)
    }

    /// Solves the row for the entering unknown, and puts that into the other rows. Says whether the numbers fitted.
    fn pivot(&mut self, entering: Unknown, leaving: usize, budget: &Budget) -> Result<bool, Limit> {
        let old = std::mem::take(&mut self.rows[leaving]);
        self.row_of[old.basic] = None;
        let solved = old.solved_for(entering);
        let mut fits = true;
        for position in std::mem::take(&mut self.columns[entering]).into_iter().filter(|&row| row != leaving) {
            let row = &mut self.rows[position];
            budget.spend(10 + (row.terms.len() + solved.terms.len()) as u64)?;
            for &(unknown, _) in solved.terms.iter().filter(|&&(unknown, _)| row.coefficient(unknown) == 0) {
                self.columns[unknown].push(position);
            }
            match row.substituted(&solved) {
                Some(new) => *row = new,
                None => {
                    (self.row_of[row.basic], fits) = (None, false);
                    *row = Row::default();
                }
            }
        }
        if entering < 2 * self.places || self.firings == Firings::Counted {
            self.columns[old.basic].push(leaving);
            (self.row_of[entering], self.rows[leaving]) = (Some(leaving), solved);
        }
        Ok(fits)
    }
}

impl Row {
    fn coefficient(&self, unknown: Unknown) -> i64 {
        self.terms.binary_search_by_key(&unknown, |&(own, _)| own).map_or(0, |position| self.terms[position].1)
    }

    /// With no positive coefficient, the row says that a weighted sum of unknowns is the constant.
    fn lower(&self, bounds: &mut [Option<i64>]) {
        for (unknown, coefficient) in self.terms.iter().copied().chain([(self.basic, -self.scale)]) {
            if let Some(bound) = bounds.get_mut(unknown) {
                *bound = Some((self.constant / -coefficient).min(bound.unwrap_or(i64::MAX)));
            }
        }
    }

    /// The same equation with another basic unknown, whose coefficient is negative.
    fn solved_for(&self, unknown: Unknown) -> Self {
        let mut terms: Vec<_> = self.terms.iter().copied().filter(|&(own, _)| own != unknown).collect();
        terms.insert(terms.partition_point(|&(own, _)| own < self.basic), (self.basic, -self.scale));
        Self { basic: unknown, scale: -self.coefficient(unknown), constant: self.constant, terms }
    }

    /// This row with the other's right side in place of its basic unknown. `None` if a number grows too large.
    fn substituted(&self, other: &Self) -> Option<Self> {
        const LARGEST: u64 = 1 << 60;
        let factor = self.coefficient(other.basic);
        let combine = |own: i64, others: i64| {
            own.checked_mul(other.scale)?
                .checked_add(others.checked_mul(factor)?)
                .filter(|sum| sum.unsigned_abs() < LARGEST)
        };
        let mut terms = Vec::with_capacity(self.terms.len() + other.terms.len());
        let mut own = self.terms.iter().filter(|&&(unknown, _)| unknown != other.basic).peekable();
        let mut others = other.terms.iter().peekable();
        while let Some(unknown) = own.peek().into_iter().chain(others.peek()).map(|term| term.0).min() {
            let both = [own.next_if(|term| term.0 == unknown), others.next_if(|term| term.0 == unknown)];
            let [first, second] = both.map(|term| term.map_or(0, |term| term.1));
            terms.extend(Some((unknown, combine(first, second)?)).filter(|&(_, sum)| sum != 0));
        }
        let (scale, constant) = (combine(self.scale, 0)?, combine(self.constant, other.constant)?);
        let divisor = terms.iter().fold(gcd(scale, constant), |divisor, &(_, coefficient)| gcd(divisor, coefficient));
        if divisor > 1 {
            for (_, coefficient) in &mut terms {
                *coefficient /= divisor;
            }
        }
        Some(Self { basic: self.basic, scale: scale / divisor, constant: constant / divisor, terms })
    }
}

/// The first number is positive.
fn gcd(first: i64, second: i64) -> i64 {
    if first == 1 || second == 0 { first } else { gcd(second.abs(), first % second) }
}
