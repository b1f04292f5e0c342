//! The least loosening that makes a model feasible.

use crate::model::{Model, Solved};
use crate::outcome::Error;
use crate::problem::{Bounds, Domain, LinearProblem, ListedNames, Sense};
use crate::reformulate::presolve::Activity;
use crate::solve::Options;
use crate::solve::classify::Automatic;
use crate::solve::driver::Request;
use crate::stated::{Constraint, Logic, Stated};

/// Changes to right-hand sides that make a model feasible, with the least sum of sizes.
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
        let model = self.linear("a relaxation")?;
        let names = self.names();
        let elastic = elastic(model);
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

/// The model with two more columns per relation, which raise and lower its limits. Their sum is the
/// objective.
fn elastic(model: &Stated) -> Stated {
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
        let column = linear.add_column(Bounds::NONNEGATIVE, Domain::Real);
        linear.cost[column] = 1.0;
    }
    let stretched = |row: usize| {
        let up = first_change + 2 * row;
        let terms = relations.matrix.row(row).chain([(up, -1.0), (up + 1, 1.0)]);
        (terms.collect::<Vec<_>>(), relations.rows[row])
    };
    let mut logic = Logic::default();
    for constraint in model.constraints() {
        let (terms, limits) = stretched(constraint.row());
        let row = linear.add_row(terms, limits);
        let (premise, rows) = match constraint {
            Constraint::Relation(_) => continue,
            Constraint::AnyOf(rows) => (None, rows),
            Constraint::Implication(premise, rows) => (Some(premise), rows),
        };
        logic.push(row, premise, rows[1..].iter().map(|&row| stretched(row)));
        // No change need exceed the most by which its relation can fail. That bound gives a big-M.
        for row in rows {
            let range = Activity::of_row(relations.matrix.row(row), &relations.columns)
                .range()
                .outer();
            let limits = relations.rows[row];
            let excesses = [range.upper - limits.upper, limits.lower - range.lower];
            for (column, excess) in (first_change + 2 * row..).zip(excesses) {
                linear.columns[column].upper = excess.max(0.0).ceil();
            }
        }
    }
    Stated {
        kinks: model.kinks.clone(),
        logic,
        ..Stated::of_linear(linear)
    }
}
