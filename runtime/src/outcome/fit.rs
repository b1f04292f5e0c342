//! The statistics of a least-squares fit.

use nalgebra::DMatrix;

use crate::linalg::dot;
use crate::linalg::qr::Qr;
use crate::problem::smooth::Residuals;

/// The covariance is dense, and is left out if it would take more operations than this.
const MOST_OPERATIONS: f64 = 2e9;

/// With columns of unit length, a smaller pivot means that the data do not determine a parameter.
const LEAST_PIVOT: f64 = 1e-12;

/// What a least-squares solver found out about its fit.
#[derive(Clone, Debug)]
pub struct Fit {
    residuals: Vec<f64>,
    covariance: Option<DMatrix<f64>>,
    standard_errors: Option<Vec<f64>>,
}

impl Fit {
    /// Variables that are `fixed` count as data.
    pub(crate) fn new(
        function: &mut dyn Residuals,
        x: &[f64],
        fixed: impl Fn(usize) -> bool,
    ) -> Self {
        let m = function.count();
        let n = x.len();
        let mut residuals = vec![0.0; m];
        let free = (0..n).filter(|&j| !fixed(j)).count();
        if m <= free || m as f64 * (n * n) as f64 > MOST_OPERATIONS {
            function.values(x, &mut residuals);
            return Self {
                residuals,
                covariance: None,
                standard_errors: None,
            };
        }
        let jacobian = function.jacobian(x, &mut residuals);
        let mut scales = vec![0.0; n];
        let mut qr = Qr::default();
        jacobian.column_norms(&mut scales);
        for (j, scale) in scales.iter_mut().enumerate() {
            *scale = if fixed(j) { 0.0 } else { 1.0 / *scale };
        }
        qr.factor(jacobian, &scales, &residuals);
        let determined =
            (0..n).all(|j| scales[j].is_finite() && qr.triangle.diagonal(j).abs() > LEAST_PIVOT);
        let covariance = determined.then(|| {
            let mut inverse = DMatrix::from_fn(n, n, |i, j| if i == j { scales[j] } else { 0.0 });
            for column in inverse.as_mut_slice().chunks_exact_mut(n.max(1)) {
                qr.triangle.solve_transposed(column);
            }
            let variance = dot(&residuals, &residuals) / (m - free) as f64;
            let column = |j: usize| &inverse.as_slice()[j * n..][..n];
            DMatrix::from_fn(n, n, |i, j| variance * dot(column(i), column(j)))
        });
        let standard_errors = covariance
            .as_ref()
            .map(|matrix| (0..n).map(|j| matrix[(j, j)].sqrt()).collect());
        Self {
            residuals,
            covariance,
            standard_errors,
        }
    }

    /// What is squared in each term of the objective, times the root of the term's weight.
    pub fn residuals(&self) -> &[f64] {
        &self.residuals
    }

    /// `s²(J'J)⁻¹` in declaration order, where `s²` is the sum of squares per degree of freedom.
    ///
    /// `None` if the data do not determine every variable, if there are no more residuals than
    /// variables, or if residuals times variables squared exceeds 2e9.
    pub fn covariance(&self) -> Option<&DMatrix<f64>> {
        self.covariance.as_ref()
    }

    /// The roots of the covariance's diagonal.
    pub fn standard_errors(&self) -> Option<&[f64]> {
        self.standard_errors.as_deref()
    }
}
