//! The statistics of a least-squares fit.

use std::sync::OnceLock;

use nalgebra::DMatrix;

use crate::linalg::qr::Qr;
use crate::linalg::{SparseMatrix, dot};
use crate::problem::smooth::Residuals;

/// The covariance is dense, and is left out if it would take more operations than this.
const MOST_OPERATIONS: f64 = 2e9;

/// With columns of unit length, a smaller pivot means that the data do not determine a parameter.
const LEAST_PIVOT: f64 = 1e-12;

/// What a least-squares solver found out about its fit.
#[derive(Clone, Debug)]
pub struct Fit {
    residuals: Vec<f64>,
    /// `None` if there is to be no covariance.
    jacobian: Option<SparseMatrix>,
    is_fixed: Vec<bool>,
    /// This can take far longer than the fit, so it waits until it is asked for.
    spread: OnceLock<Option<Spread>>,
}

#[derive(Clone, Debug)]
struct Spread {
    covariance: DMatrix<f64>,
    standard_errors: Vec<f64>,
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
        let is_fixed: Vec<bool> = (0..n).map(fixed).collect();
        let jacobian = if m <= count_free(&is_fixed) || m as f64 * (n * n) as f64 > MOST_OPERATIONS
        {
            function.values(x, &mut residuals);
            None
        } else {
            Some(function.jacobian(x, &mut residuals).clone())
        };
        Self {
            residuals,
            jacobian,
            is_fixed,
            spread: OnceLock::new(),
        }
    }

    fn spread(&self) -> Option<&Spread> {
        self.spread.get_or_init(|| self.find_spread()).as_ref()
    }

    fn find_spread(&self) -> Option<Spread> {
        let jacobian = self.jacobian.as_ref()?;
        let n = self.is_fixed.len();
        let mut scales = vec![0.0; n];
        jacobian.column_norms(&mut scales);
        for (scale, &is_fixed) in scales.iter_mut().zip(&self.is_fixed) {
            *scale = if is_fixed { 0.0 } else { 1.0 / *scale };
        }
        let mut qr = Qr::default();
        qr.factor(jacobian, &scales, &self.residuals);
        if !(0..n).all(|j| scales[j].is_finite() && qr.triangle.diagonal(j).abs() > LEAST_PIVOT) {
            return None;
        }

        let mut inverse = DMatrix::from_fn(n, n, |i, j| if i == j { scales[j] } else { 0.0 });
        for column in inverse.as_mut_slice().chunks_exact_mut(n.max(1)) {
            qr.triangle.solve_transposed(column);
        }
        let freedom = self.residuals.len() - count_free(&self.is_fixed);
        let variance = dot(&self.residuals, &self.residuals) / freedom as f64;
        let column = |j: usize| &inverse.as_slice()[j * n..][..n];
        let covariance = DMatrix::from_fn(n, n, |i, j| variance * dot(column(i), column(j)));
        Some(Spread {
            standard_errors: (0..n).map(|j| covariance[(j, j)].sqrt()).collect(),
            covariance,
        })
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
        self.spread().map(|spread| &spread.covariance)
    }

    /// The roots of the covariance's diagonal.
    pub fn standard_errors(&self) -> Option<&[f64]> {
        self.spread().map(|spread| &*spread.standard_errors)
    }
}

fn count_free(is_fixed: &[bool]) -> usize {
    is_fixed.iter().filter(|&&is_fixed| !is_fixed).count()
}
