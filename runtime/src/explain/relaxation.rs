//! The least loosening that makes a model feasible.

use crate::linalg::SparseMatrix;
use crate::model::{LinearProgram, Model, Solved};
use crate::outcome::Error;
use crate::problem::{Bounds, Domain, LinearProblem, ListedNames, Sense};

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
    /// variables stay as they are.
    ///
    /// # Errors
    /// If the model is invalid or not linear, or if its bounds cross.
    pub fn least_relaxation(&self) -> Result<Relaxation, Error> {
        let problem = self.content.linear("a relaxation")?;
        let names = S::__names(&self.catalog);
        let m = problem.rows.len();
        let n = problem.columns.len();
        let blank = LinearProblem {
            sense: Some(Sense::Minimize),
            cost: vec![0.0; n],
            offset: 0.0,
            ..problem.as_ref().clone()
        };
        let mut elastic = LinearProblem {
            matrix: SparseMatrix::with_columns(n),
            ..blank
        };
        let mut listed = ListedNames {
            columns: (0..n).map(|j| names.column(j)).collect(),
            rows: (0..m).map(|i| names.describe_row(i)).collect(),
        };
        for i in 0..m {
            let give = if names.is_declared_row(i) {
                Bounds::NONNEGATIVE
            } else {
                Bounds::fixed(0.0)
            };
            let [up, down] = [(); 2].map(|()| elastic.add_column(give, Domain::Real));
            elastic.cost[up..].fill(1.0);
            elastic
                .matrix
                .push_row(problem.matrix.row(i).chain([(up, -1.0), (down, 1.0)]));
        }
        listed.columns.resize(n + 2 * m, "a change".to_owned());
        let mut program = LinearProgram::named(elastic, listed);
        program.options.limits = self.options.limits.clone();
        let best = program.solve()?;
        let changes = best.values()[n..]
            .chunks(2)
            .map(|pair| pair[0] - pair[1])
            .enumerate()
            .filter(|change| change.1 != 0.0);
        Ok(Relaxation {
            changes: changes.map(|(i, change)| (names.row(i), change)).collect(),
        })
    }
}
