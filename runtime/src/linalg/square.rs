//! Solves general square sparse systems, by scaling them for the LU factorization.

use super::lu::{Lu, Purpose};
use super::{SparseMatrix, WorkVector, all_finite, max_abs};

/// The reciprocal of a smaller number could overflow.
const LEAST_SCALABLE: f64 = 1e-300;

/// Stricter than for a simplex basis, since no later step makes up for an error.
const PIVOT_THRESHOLD: f64 = 0.5;

/// The factors drop entries that are tiny in absolute terms, so a right-hand side is scaled up to
/// two to this power. If that factor overflows, it is two to the other.
const RHS_EXPONENT: i32 = 60;
const LARGEST_EXPONENT: i32 = 1000;

pub(crate) struct SquareSolver {
    lu: Lu,
    row_scales: Vec<f64>,
    column_scales: Vec<f64>,
    /// The column that pivots on each row.
    columns: Vec<u32>,
    work: WorkVector,
}

/// A power of two, so that scaling rounds nothing.
fn reciprocal_scale(values: &[f64]) -> f64 {
    let largest = max_abs(values);
    if largest > LEAST_SCALABLE {
        (-largest.log2().round()).exp2()
    } else {
        1.0
    }
}

impl SquareSolver {
    /// `None` if the matrix is singular to working accuracy, or not finite.
    pub fn new(matrix: &SparseMatrix) -> Option<Self> {
        let n = matrix.nrows();
        let row_scales: Vec<f64> = (0..n)
            .map(|i| reciprocal_scale(matrix.row_slices(i).1))
            .collect();
        let scaled = matrix
            .triplets()
            .map(|(i, j, value)| (i, j, value * row_scales[i]));
        let mut by_column = SparseMatrix::from_sorted(n, n, scaled).transpose();
        let column_scales: Vec<f64> = (0..n)
            .map(|j| reciprocal_scale(by_column.row_slices(j).1))
            .collect();
        for (span, scale) in by_column.starts.windows(2).zip(&column_scales) {
            for value in &mut by_column.values[span[0]..span[1]] {
                *value *= scale;
            }
        }
        if !all_finite(&by_column.values) {
            return None;
        }
        let mut lu = Lu::default();
        let mut columns = (0..n as u32).collect::<Vec<_>>();
        lu.factor(&by_column, &mut columns, PIVOT_THRESHOLD);
        let regular = columns.iter().all(|&j| (j as usize) < n);
        regular.then(|| Self {
            lu,
            row_scales,
            column_scales,
            columns,
            work: WorkVector::new(n),
        })
    }

    /// Sets `x` to `-A⁻¹b`.
    pub fn solve_negated(&mut self, b: &[f64], x: &mut [f64]) {
        for ((w, b), scale) in self.work.values.iter_mut().zip(b).zip(&self.row_scales) {
            *w = b * scale;
        }

        let size = reciprocal_scale(&self.work.values) * 2f64.powi(RHS_EXPONENT);
        let size = if size.is_finite() {
            size
        } else {
            2f64.powi(LARGEST_EXPONENT)
        };
        for w in &mut self.work.values {
            *w *= size;
        }
        self.work.reindex();
        self.lu.solve(&mut self.work, Purpose::Plain);
        for (&j, value) in self.columns.iter().zip(&self.work.values) {
            x[j as usize] = -value / size * self.column_scales[j as usize];
        }
    }
}
