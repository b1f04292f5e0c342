//! The least loosening that makes a model feasible.

use std::collections::BTreeMap;

use crate::model::{Model, Solved};
use crate::outcome::Error;
use crate::problem::{Bounds, Domain, LinearProblem, ListedNames, Names, Sense, family_of};
use crate::reformulate::presolve::Activity;
use crate::solve::Options;
use crate::solve::classify::Automatic;
use crate::solve::driver::Request;
use crate::stated::{Alternative, Constraint, Logic, Stated};

/// Changes to right-hand sides that make a model feasible, with the least sum of sizes, or
/// of prices. It prints a line per change.
///
/// ```
/// let model = optiform::model! { var x; low: x <= 1; high: x >= 3; spare: x <= 9; };
/// assert_eq!(model.least_relaxation()?.total(), 2.0);
/// # Ok::<(), optiform::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Relaxation {
    changes: Vec<(String, f64)>,
}

impl Relaxation {
    /// The sum of the changes' sizes. It is zero for a feasible model.
    pub fn total(&self) -> f64 {
        self.changes
            .iter()
            .fold(0.0, |sum, change| sum + change.1.abs())
    }

    /// Each constraint that changes, with what to add to its right-hand side.
    pub fn changes(&self) -> impl ExactSizeIterator<Item = (&str, f64)> {
        self.changes
            .iter()
            .map(|(name, change)| (name.as_str(), *change))
    }
}

impl<S: Solved, H> Model<S, H> {
    /// The least total change to the constraints that makes a linear model feasible. Bounds on
    /// variables stay as they are. Of `a || b`, one alternative changes.
    ///
    /// # Errors
    /// If the model is invalid or not linear, or if its bounds cross.
    pub fn least_relaxation(&self) -> Result<Relaxation, Error> {
        self.least_relaxation_with([])
    }

    /// As [`least_relaxation`](Self::least_relaxation), with a price for each unit of change. A
    /// name is that of a family, or of one constraint as in a report, which goes before its
    /// family's. The default is one, and a constraint whose price is infinite never changes.
    ///
    /// ```
    /// let model = optiform::model! { var x; stock: x <= 3; need: x >= 5; };
    /// let relaxation = model.least_relaxation_with([("stock", f64::INFINITY)])?;
    /// assert_eq!(Vec::from_iter(relaxation.changes()), [("need", -2.0)]);
    /// # Ok::<(), optiform::Error>(())
    /// ```
    ///
    /// # Errors
    /// Also if no constraint has a name or a price is not positive, or if what may not change is
    /// infeasible.
    pub fn least_relaxation_with<'a>(
        &self,
        prices: impl IntoIterator<Item = (&'a str, f64)>,
    ) -> Result<Relaxation, Error> {
        let model = self.linear("a relaxation")?;
        let names = self.names();
        let prices = price_of_each(
            model.linear.rows.len(),
            &*names,
            prices.into_iter().collect(),
        )?;
        let elastic = elastic(model, &prices);
        let first_change = model.linear.columns.len();
        let mut listed = ListedNames {
            columns: (0..first_change).map(|j| names.column(j)).collect(),
            rows: (0..model.linear.rows.len())
                .map(|i| names.describe_row(i))
                .collect(),
        };
        listed
            .columns
            .resize(elastic.linear.columns.len(), "a change".to_owned());
        let options = Options {
            limits: self.options.limits.clone(),
            ..Options::default()
        };
        let best = Request::new(&elastic, &&listed, &options).solve(&Automatic, None)?;

        let change_of = |&row: &usize| {
            best.point[first_change + 2 * row] - best.point[first_change + 2 * row + 1]
        };
        let mut changes = Vec::new();
        for constraint in model.constraints() {
            let change: f64 = constraint.relations().iter().map(change_of).sum();
            if change != 0.0 {
                changes.push((names.row(constraint.row()), change));
            }
        }
        Ok(Relaxation { changes })
    }
}

fn price_of_each(
    count: usize,
    names: &dyn Names,
    given: BTreeMap<&str, f64>,
) -> Result<Vec<f64>, Error> {
    if let Some((name, price)) = given
        .iter()
        .find(|(_, price)| price.is_nan() || **price <= 0.0)
    {
        return Err(Error::invalid(format!(
            "the price of changing {name} must be positive, but it is {price}"
        )));
    }
    let mut prices = vec![1.0; count];
    if given.is_empty() {
        return Ok(prices);
    }
    let mut unused = given.clone();
    for (row, price) in prices.iter_mut().enumerate() {
        let member = names.row(row);
        for name in [family_of(&member).as_str(), &member] {
            *price = given.get(name).copied().unwrap_or(*price);
            unused.remove(name);
        }
    }
    match unused.keys().next() {
        Some(name) => Err(Error::invalid(format!("no constraint is named {name}"))),
        None => Ok(prices),
    }
}

/// The model with two more columns per relation, which raise and lower its limits. Their sum, at
/// the prices of their constraints, is the objective.
fn elastic(model: &Stated, prices: &[f64]) -> Stated {
    let relations = model.relations();
    let first_change = relations.columns.len();
    let mut linear = LinearProblem {
        sense: Some(Sense::Minimize),
        ..LinearProblem::default()
    };
    for (&bounds, &domain) in relations.columns.iter().zip(&relations.domains) {
        linear.add_column(bounds, domain);
    }
    for _ in 0..2 * relations.rows.len() {
        linear.add_column(Bounds::fixed(0.0), Domain::Real);
    }
    let stretched = |row: usize| {
        let up = first_change + 2 * row;
        let terms = relations.matrix.row(row).chain([(up, -1.0), (up + 1, 1.0)]);
        Alternative {
            terms: terms.collect(),
            limits: relations.rows[row],
        }
    };
    let mut logic = Logic::default();
    for constraint in model.constraints() {
        let rows = constraint.relations();
        let Alternative { terms, limits } = stretched(rows[0]);
        let own = linear.add_row(terms, limits);
        if let Some(joint) = constraint.joint() {
            logic.push(own, joint, rows[1..].iter().map(|&row| stretched(row)));
        }
        let is_conditional = match constraint {
            Constraint::Relation(_) => false,
            Constraint::AnyOf(_) | Constraint::Implication(..) | Constraint::Formula(..) => true,
            // These have no right-hand side. They stay, as bounds do.
            Constraint::OrderedSet(..) | Constraint::Semi(_) => continue,
        };
        for &row in rows.iter().filter(|_| prices[own].is_finite()) {
            // No change need exceed the most by which its relation can fail. That bound gives a
            // big-M.
            let excesses = if is_conditional {
                excesses(&relations, row)
            } else {
                [f64::INFINITY; 2]
            };
            for (column, excess) in (first_change + 2 * row..).zip(excesses) {
                linear.columns[column].upper = excess;
                linear.cost[column] = prices[own];
            }
        }
    }
    Stated {
        kinks: model.kinks.clone(),
        logic,
        decided_at: model.decided_at.clone(),
        ..Stated::of_linear(linear)
    }
}

/// Whole numbers that are at least the most by which a row can be above and below its limits.
fn excesses(relations: &LinearProblem, row: usize) -> [f64; 2] {
    let range = Activity::of_row(relations.matrix.row(row), &relations.columns)
        .range()
        .outer();
    let limits = relations.rows[row];
    [range.upper - limits.upper, limits.lower - range.lower].map(|excess| excess.max(0.0).ceil())
}
