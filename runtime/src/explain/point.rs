//! What the first and second derivatives say about a point.

use nalgebra::DMatrix;

use crate::linalg::{max_abs, sort_by_number};
use crate::problem::smooth::weighted_slope;

/// An eigenvalue below this share of the largest has no certain sign.
const ZERO_EIGENVALUE: f64 = 1e-10;

/// A smaller entry of an eigenvector has no certain sign.
const ZERO_ENTRY: f64 = 1e-10;

/// The result of the second-derivative test.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum PointKind {
    /// The gradient is not zero.
    NotStationary,
    /// The Hessian is positive definite.
    Minimum,
    /// The Hessian is negative definite.
    Maximum,
    /// The Hessian has eigenvalues of both signs.
    Saddle,
    /// The Hessian is singular and semidefinite, so higher derivatives decide.
    Undecided,
}

/// The objective around a point, without regard to constraints or bounds.
///
/// ```
/// let model = optiform::model! { var x, y; minimize x^2 - y^2; };
/// let analysis = model.evaluator()?.analyze(&[0.0, 0.0])?;
/// assert_eq!(analysis.kind(), optiform::PointKind::Saddle);
/// # Ok::<(), optiform::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct PointAnalysis {
    hessian: DMatrix<f64>,
    eigenvalues: Vec<f64>,
    kind: PointKind,
}

impl PointAnalysis {
    /// The gradient and the Hessian must be finite.
    pub(crate) fn new(x: &[f64], gradient: &[f64], hessian: DMatrix<f64>, tolerance: f64) -> Self {
        let mut eigenvalues = if x.is_empty() {
            Vec::new()
        } else {
            hessian.symmetric_eigenvalues().as_slice().to_vec()
        };
        sort_by_number(&mut eigenvalues, |&value| value);
        let largest = max_abs(&eigenvalues);
        let count = |sign: f64| {
            eigenvalues
                .iter()
                .filter(|&&value| sign * value > ZERO_EIGENVALUE * largest)
                .count()
        };
        let kind = match (count(1.0), count(-1.0)) {
            _ if x
                .iter()
                .zip(gradient)
                .any(|(&x, &g)| weighted_slope(x, g) > tolerance * largest.max(1.0)) =>
            {
                PointKind::NotStationary
            }
            (1.., 1..) => PointKind::Saddle,
            (positive, _) if positive == x.len() => PointKind::Minimum,
            (_, negative) if negative == x.len() => PointKind::Maximum,
            _ => PointKind::Undecided,
        };
        Self {
            hessian,
            eigenvalues,
            kind,
        }
    }

    /// The Hessian's eigenvalues, in rising order.
    pub fn eigenvalues(&self) -> &[f64] {
        &self.eigenvalues
    }

    /// Works out a column for each of the [`eigenvalues`](Self::eigenvalues). They are orthogonal
    /// and of length one, and the first entry of each that is not zero is positive.
    pub fn eigenvectors(&self) -> DMatrix<f64> {
        if self.hessian.is_empty() {
            return self.hessian.clone();
        }
        let eigen = self.hessian.clone().symmetric_eigen();
        let mut order: Vec<usize> = (0..self.eigenvalues.len()).collect();
        sort_by_number(&mut order, |&k| eigen.eigenvalues[k]);
        let mut vectors = eigen.eigenvectors.select_columns(&order);
        for mut vector in vectors.column_iter_mut() {
            let first = vector.iter().find(|entry| entry.abs() > ZERO_ENTRY);
            let sign = first.map_or(1.0, |entry| entry.signum());
            vector.apply(|entry| *entry = sign * *entry + 0.0);
        }
        vectors
    }

    /// The largest eigenvalue over the smallest, in magnitude. Infinite for a singular Hessian.
    pub fn condition_number(&self) -> f64 {
        let smallest = self
            .eigenvalues
            .iter()
            .fold(f64::INFINITY, |least, value| least.min(value.abs()));
        if smallest == 0.0 {
            f64::INFINITY
        } else {
            max_abs(&self.eigenvalues) / smallest
        }
    }

    /// What kind of point it is.
    pub fn kind(&self) -> PointKind {
        self.kind
    }
}
