//! The damped linear least-squares problem `min |Jp + r|² + λ|p|²`, in scaled variables.

use crate::linalg::ldl::Ldl;
use crate::linalg::qr::{Qr, Triangle};
use crate::linalg::{SparseMatrix, dot};

/// Columns are scaled to at most unit length, so a smaller pivot of `R` is rounding noise.
const RANK_TOLERANCE: f64 = 1e-13;

/// The most entries that a dense Jacobian may have.
const LARGEST_DENSE: usize = 200_000_000;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Factorization {
    Qr,
    NormalEquations,
}

impl Factorization {
    /// QR keeps twice the digits, and is used unless sparsity saves much work.
    pub fn suiting(jacobian: &SparseMatrix) -> Self {
        let m = jacobian.nrows().max(jacobian.ncols());
        let n = jacobian.ncols();
        let is_full = m.saturating_mul(n) <= 5 * jacobian.nonzeros() && n <= 200;
        if Self::fits_dense(jacobian)
            && (m.saturating_mul(n).saturating_mul(n) <= 2_000_000 || is_full)
        {
            Self::Qr
        } else {
            Self::NormalEquations
        }
    }

    pub fn fits_dense(jacobian: &SparseMatrix) -> bool {
        jacobian
            .nrows()
            .max(jacobian.ncols())
            .saturating_mul(jacobian.ncols())
            <= LARGEST_DENSE
    }
}

pub(super) enum Linearized {
    Dense {
        qr: Qr,
        damped: Triangle,
        work: Vec<f64>,
    },
    Sparse(Box<Normal>),
}

pub(super) struct Normal {
    lower: SparseMatrix,
    damped: Vec<f64>,
    gradient: Vec<f64>,
    ldl: Ldl,
}

impl Linearized {
    pub fn new(jacobian: &SparseMatrix, factorization: Factorization) -> Self {
        if factorization == Factorization::Qr {
            return Self::Dense {
                qr: Qr::default(),
                damped: Triangle::default(),
                work: Vec::new(),
            };
        }
        let n = jacobian.ncols();
        let columns = jacobian.transpose();
        let mut lower = SparseMatrix::with_columns(n);
        let mut seen = vec![usize::MAX; n];
        let mut pattern = Vec::new();
        for j in 0..n {
            let neighbours = columns
                .row(j)
                .flat_map(|(i, _)| jacobian.row(i))
                .map(|(k, _)| k);
            pattern
                .extend(neighbours.filter(|&k| k < j && std::mem::replace(&mut seen[k], j) != j));
            pattern.sort_unstable();
            lower.push_row(pattern.drain(..).chain([j]).map(|k| (k, 0.0)));
        }
        Self::Sparse(Box::new(Normal {
            ldl: Ldl::analyze(&lower),
            lower,
            damped: Vec::new(),
            gradient: vec![0.0; n],
        }))
    }

    /// Each column is multiplied by its scale. A scale of zero keeps its variable still.
    pub fn load(&mut self, jacobian: &SparseMatrix, scales: &[f64], residuals: &[f64]) {
        let Normal {
            lower, gradient, ..
        } = match self {
            Self::Dense { qr, .. } => return qr.factor(jacobian, scales, residuals),
            Self::Sparse(normal) => &mut **normal,
        };
        let columns = jacobian.transpose();
        let mut sums = vec![0.0; scales.len()];
        for (j, &scale) in scales.iter().enumerate() {
            for (i, a) in columns.row(j) {
                for (k, b) in jacobian.row(i).take_while(|&(k, _)| k <= j) {
                    sums[k] += a * b;
                }
            }
            for place in lower.starts[j]..lower.starts[j + 1] {
                let k = lower.indices[place] as usize;
                lower.values[place] = std::mem::take(&mut sums[k]) * scale * scales[k]
                    + f64::from(k == j && scale == 0.0);
            }
            gradient[j] = scale * columns.row_dot(j, residuals);
        }
    }

    /// Finds the step. Returns false if the matrix is singular at this damping.
    pub fn step(&mut self, damping: f64, step: &mut [f64]) -> bool {
        match self {
            Self::Dense { qr, damped, work } => {
                damped.damp(&qr.triangle, damping.sqrt(), work);
                damped.minimizer(step);
                let length = |j: usize| qr.triangle.column_length(j);
                (0..step.len()).all(|j| damped.diagonal(j).abs() > RANK_TOLERANCE * length(j))
            }
            Self::Sparse(normal) => {
                let Normal {
                    lower,
                    damped,
                    gradient,
                    ldl,
                } = &mut **normal;
                damped.clone_from(&lower.values);
                for &end in &lower.starts[1..] {
                    damped[end - 1] += damping;
                }
                let regular = ldl.factor(damped, |j, pivot| {
                    (pivot > 0.1 * RANK_TOLERANCE * lower.last_in_row(j)).then_some(pivot)
                });
                for (p, g) in step.iter_mut().zip(&*gradient) {
                    *p = -g;
                }
                regular.inspect(|()| ldl.solve(step)).is_ok()
            }
        }
    }

    /// `p'(J'J + λI)⁻¹p` at the last damping, which gives the rate at which `|p|` falls.
    pub fn sensitivity(&mut self, step: &[f64], work: &mut [f64]) -> f64 {
        work.copy_from_slice(step);
        match self {
            Self::Dense { damped, .. } => {
                damped.solve_transposed(work);
                dot(work, work)
            }
            Self::Sparse(normal) => {
                normal.ldl.solve(work);
                dot(work, step)
            }
        }
    }
}
