//! Dense least squares by Householder's QR factorization, with damping by Givens rotations.

use super::{SparseMatrix, axpy, dot};

/// An upper triangle `R` beside a right-hand side, stored by rows of `n + 1`.
#[derive(Clone, Default)]
pub(crate) struct Triangle {
    n: usize,
    rows: Vec<f64>,
}

impl Triangle {
    fn row(&self, i: usize) -> &[f64] {
        &self.rows[i * (self.n + 1)..][..=self.n]
    }

    pub fn diagonal(&self, i: usize) -> f64 {
        self.row(i)[i]
    }

    pub fn column_length(&self, j: usize) -> f64 {
        (0..=j).map(|i| self.row(i)[j].powi(2)).sum::<f64>().sqrt()
    }

    /// The `x` that brings `Rx` plus the right-hand side to zero.
    pub fn minimizer(&self, x: &mut [f64]) {
        for i in (0..self.n).rev() {
            let row = self.row(i);
            x[i] = -(row[self.n] + dot(&row[i + 1..self.n], &x[i + 1..])) / row[i];
        }
    }

    /// Replaces `v` by `R⁻ᵀv`.
    pub fn solve_transposed(&self, v: &mut [f64]) {
        for i in 0..self.n {
            let row = self.row(i);
            v[i] /= row[i];
            axpy(-v[i], &row[i + 1..self.n], &mut v[i + 1..]);
        }
    }

    /// Becomes the factor of `undamped` with the rows `damping * I` stacked below it.
    pub fn damp(&mut self, undamped: &Self, damping: f64, extra: &mut Vec<f64>) {
        let n = undamped.n;
        self.n = n;
        self.rows.clone_from(&undamped.rows);
        for j in (0..n).filter(|_| damping > 0.0) {
            extra.clear();
            extra.resize(n + 1, 0.0);
            extra[j] = damping;
            for (i, row) in self.rows.chunks_exact_mut(n + 1).enumerate().skip(j) {
                let length = (row[i] * row[i] + extra[i] * extra[i]).sqrt();
                if length == 0.0 {
                    continue;
                }
                let cos = row[i] / length;
                let sin = extra[i] / length;
                for (r, e) in row[i..].iter_mut().zip(&mut extra[i..]) {
                    (*r, *e) = (cos * *r + sin * *e, cos * *e - sin * *r);
                }
            }
        }
    }
}

#[derive(Default)]
pub(crate) struct Qr {
    /// The matrix and its right-hand side, by columns.
    columns: Vec<f64>,
    pub triangle: Triangle,
}

impl Qr {
    /// Factors `matrix` with each column times its entry in `scales`, beside `rhs`. A column
    /// whose scale is zero becomes a unit one of its own, so that its solution is zero.
    pub fn factor(&mut self, matrix: &SparseMatrix, scales: &[f64], rhs: &[f64]) {
        let n = matrix.ncols();
        let unit_columns = scales.iter().filter(|&&scale| scale == 0.0).count();
        let m = n.max(rhs.len() + unit_columns).max(1);
        self.columns.clear();
        self.columns.resize(m * (n + 1), 0.0);
        for i in 0..rhs.len() {
            for (j, value) in matrix.row(i).filter(|&(j, _)| scales[j] != 0.0) {
                self.columns[j * m + i] = value * scales[j];
            }
        }
        for (k, j) in (0..n).filter(|&j| scales[j] == 0.0).enumerate() {
            self.columns[j * m + rhs.len() + k] = 1.0;
        }
        self.columns[n * m..][..rhs.len()].copy_from_slice(rhs);

        self.triangle.n = n;
        self.triangle.rows.clear();
        self.triangle.rows.resize(n * (n + 1), 0.0);
        for (k, row) in self.triangle.rows.chunks_exact_mut(n + 1).enumerate() {
            // The reflector `v = a - r e` maps column `a` to `r e`, and each later column `c` to
            // `c + v (v'c) / (r v₀)`. The sign of `r` avoids cancellation in `v₀`.
            let (done, rest) = self.columns.split_at_mut((k + 1) * m);
            let reflector = &mut done[k * m + k..];
            row[k] = -dot(reflector, reflector).sqrt().copysign(reflector[0]);
            reflector[0] -= row[k];
            let divisor = row[k] * reflector[0];
            for (column, entry) in rest.chunks_exact_mut(m).zip(&mut row[k + 1..]) {
                if divisor != 0.0 {
                    let multiple = dot(reflector, &column[k..]) / divisor;
                    axpy(multiple, reflector, &mut column[k..]);
                }
                *entry = column[k];
            }
        }
    }
}
