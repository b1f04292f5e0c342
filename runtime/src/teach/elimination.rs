//! Gaussian elimination with its steps: on a model's equations, and to invert a matrix.

use nalgebra::DMatrix;

use super::steps::MOST_KEPT;
use crate::linalg::exact::elimination::Elimination;
use crate::linalg::exact::{Arithmetic, Rational};
use crate::model::{Model, Solved};
use crate::outcome::Error;
use crate::problem::Names;

impl<S: Solved, H> Model<S, H> {
    /// Gaussian elimination on the model's equations, in fractions. Bounds and the objective play
    /// no part.
    ///
    /// # Errors
    /// If a constraint is not a linear equation, or the steps would hold over five million numbers.
    pub fn eliminate(&self) -> Result<Elimination, Error> {
        let lowered = self.linear_rows("elimination")?;
        let problem = lowered.problem();
        let names: &dyn Names = &lowered;
        let m = problem.rows.len();
        let n = problem.columns.len();
        if let Some(i) = problem
            .rows
            .iter()
            .position(|row| !(row.is_fixed() && row.lower.is_finite()))
        {
            return Err(Error::unsupported(format!(
                "elimination takes equations only, but {} is not one",
                names.describe_row(i)
            )));
        }
        if m as f64 * (n + 1) as f64 * m.min(n).max(1) as f64 > MOST_KEPT as f64 {
            return Err(Error::unsupported(format!(
                "the steps of eliminating {m} equations in {n} variables are too many to keep"
            )));
        }
        let dense = problem.matrix.to_dense();
        let row = |i: usize| {
            (0..n)
                .map(|j| dense[(i, j)])
                .chain([problem.rows[i].lower])
                .map(Rational::of)
                .collect()
        };
        Ok(Elimination::new(
            (0..m).map(row).collect(),
            (0..n).map(|j| names.column(j)).collect(),
        ))
    }
}

/// A matrix `A` beside the identity, brought to the identity beside `A⁻¹` by Gauss-Jordan
/// elimination in fractions. It prints every step.
///
/// ```
/// use optiform::{Inversion, Rational, nalgebra::DMatrix};
///
/// let steps = Inversion::of(&DMatrix::from_row_slice(2, 2, &[2.0, 0.0, 1.0, 1.0]))?;
/// assert_eq!(steps.inverse().unwrap()[1][0], Rational::from(-1) / Rational::from(2));
/// # Ok::<(), optiform::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Inversion(pub(crate) Elimination);

impl Inversion {
    /// Runs the elimination. [`Rational::from_f64`] says how the entries are read.
    ///
    /// # Errors
    /// If the matrix is not square or not finite, or the steps would hold over five million
    /// numbers.
    pub fn of(matrix: &DMatrix<f64>) -> Result<Self, Error> {
        let (n, columns) = matrix.shape();
        if n != columns {
            return Err(Error::invalid(format!(
                "only a square matrix has an inverse, but this one has {n} rows and {columns} columns"
            )));
        }
        if let Some(place) = matrix.iter().position(|entry| !entry.is_finite()) {
            return Err(Error::invalid(format!(
                "the entry in row {} and column {} is {}",
                place % n + 1,
                place / n + 1,
                matrix[place]
            )));
        }
        if 2.0 * (n as f64).powi(3) > MOST_KEPT as f64 {
            return Err(Error::unsupported(format!(
                "the steps of inverting {n} rows are too many to keep"
            )));
        }
        let row = |i: usize| {
            let own = (0..n).map(|j| matrix[(i, j)]);
            let identity = (0..n).map(|j| f64::from(i == j));
            own.chain(identity).map(Rational::of).collect()
        };
        let names = (1..=n).map(|j| format!("column {j}")).collect();
        Ok(Self(Elimination::new((0..n).map(row).collect(), names)))
    }

    /// The two matrices side by side: at the start, and after each pivot.
    pub fn matrices(&self) -> impl Iterator<Item = &[Vec<Rational>]> {
        self.0.matrices()
    }

    /// The rank of `A`.
    pub fn rank(&self) -> usize {
        self.0.rank()
    }

    /// The rows of `A⁻¹`, or `None` if `A` is singular.
    pub fn inverse(&self) -> Option<Vec<Vec<Rational>>> {
        let rows = self.0.reduced();
        let n = rows.len();
        (self.rank() == n).then(|| rows.iter().map(|row| row[n..].to_vec()).collect())
    }
}
