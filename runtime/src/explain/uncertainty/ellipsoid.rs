//! The region in which a fit is nearly as good as at its optimum, to second order.

use nalgebra::{DMatrix, DVector};

use crate::linalg::SparseMatrix;

/// The data do not determine an axis whose singular value or curvature is below this, where each
/// move's own is one.
const FLAT: f64 = 1e-10;

/// A quantity depends on such an axis if this share of its gradient lies along it.
const DEPENDS: f64 = 1e-6;

const MOST_SWEEPS_PER_AXIS: usize = 200;

pub(super) struct Ellipsoid {
    /// The moves that keep the constraints, by variable, scaled to a curvature near one.
    moves: SparseMatrix,
    /// A row for each, in those moves.
    axes: DMatrix<f64>,
    /// `None` for a flat one.
    radii: Vec<Option<f64>>,
}

/// `matrix * moves`, and the same product of the entries' sizes.
fn products(matrix: &SparseMatrix, moves: &SparseMatrix, rows: usize) -> [DMatrix<f64>; 2] {
    let [mut product, mut sizes] = [(); 2].map(|()| DMatrix::zeros(rows, moves.ncols()));
    for (i, j, entry) in matrix.triplets() {
        for (k, rate) in moves.row(j) {
            product[(i, k)] += entry * rate;
            sizes[(i, k)] += (entry * rate).abs();
        }
    }
    [product, sizes]
}

fn inverse_or_one(size: f64) -> f64 {
    if size > 0.0 { size.recip() } else { 1.0 }
}

impl Ellipsoid {
    /// `(J'J)⁻¹` from the singular values of `J`, which keep twice the digits of its square.
    pub fn of_residuals(jacobian: &SparseMatrix, mut moves: SparseMatrix) -> Option<Self> {
        let k = moves.ncols();
        let [mut reduced, sizes] = products(jacobian, &moves, jacobian.nrows().max(k));
        let scales: Vec<f64> = sizes
            .column_iter()
            .map(|column| inverse_or_one(column.norm()))
            .collect();
        for (mut column, scale) in reduced.column_iter_mut().zip(&scales) {
            column *= *scale;
        }
        moves.scale(|_| 1.0, &scales);
        if k == 0 {
            return Some(Self::point(moves));
        }
        let svd = reduced.try_svd_unordered(false, true, f64::EPSILON, MOST_SWEEPS_PER_AXIS * k)?;
        let radii = svd
            .singular_values
            .iter()
            .map(|&value| (value > FLAT).then(|| value.recip()));
        Some(Self {
            moves,
            radii: radii.collect(),
            axes: svd.v_t?,
        })
    }

    /// The inverse of the Hessian with this lower triangle.
    pub fn of_curvature(lower: &SparseMatrix, mut moves: SparseMatrix) -> Option<Self> {
        let k = moves.ncols();
        if k == 0 {
            return Some(Self::point(moves));
        }
        let [half, half_sizes] = products(&lower.mirrored(), &moves, lower.nrows());
        let mut reduced = DMatrix::<f64>::zeros(k, k);
        let mut sizes = vec![0.0; k];
        for (j, l, rate) in moves.triplets() {
            sizes[l] += rate.abs() * half_sizes[(j, l)];
            for other in 0..k {
                reduced[(l, other)] += rate * half[(j, other)];
            }
        }
        let scales: Vec<f64> = sizes
            .iter()
            .map(|size| inverse_or_one(size.sqrt()))
            .collect();
        moves.scale(|_| 1.0, &scales);
        let scaled = DMatrix::from_fn(k, k, |i, j| scales[i] * reduced[(i, j)] * scales[j]);
        let eigen = scaled.try_symmetric_eigen(f64::EPSILON, MOST_SWEEPS_PER_AXIS * k)?;
        let radii = eigen
            .eigenvalues
            .iter()
            .map(|&value: &f64| (value > FLAT).then(|| value.sqrt().recip()));
        Some(Self {
            moves,
            radii: radii.collect(),
            axes: eigen.eigenvectors.transpose(),
        })
    }

    fn point(moves: SparseMatrix) -> Self {
        Self {
            moves,
            axes: DMatrix::zeros(0, 0),
            radii: Vec::new(),
        }
    }

    /// How many axes the data determine.
    pub fn rank(&self) -> usize {
        self.radii.iter().flatten().count()
    }

    /// How far a quantity with this gradient moves along each axis. The products of two such lists
    /// sum to a covariance. `None` if it moves along a flat axis.
    pub fn reach(&self, gradient: impl Iterator<Item = (usize, f64)>) -> Option<Vec<f64>> {
        let mut along = DVector::zeros(self.radii.len());
        let mut size = 0.0;
        for (j, slope) in gradient {
            for (k, rate) in self.moves.row(j) {
                along.axpy(slope * rate, &self.axes.column(k), 1.0);
                size += (slope * rate).abs();
            }
        }
        let reach = |(&share, radius): (&f64, &Option<f64>)| match radius {
            Some(radius) => Some(share * radius),
            None => (share.abs() <= DEPENDS * size).then_some(0.0),
        };
        along.iter().zip(&self.radii).map(reach).collect()
    }
}
