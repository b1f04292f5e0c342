//! The matrix `[A I]`, by column and by row.

use crate::linalg::{NEGLIGIBLE, SparseMatrix, WorkVector};

/// A row of the tableau, as `(variable, entry)` over the variables that can move.
pub(super) type PivotRow = Vec<(u32, f64)>;

#[derive(Clone)]
pub(super) struct Matrix {
    /// `A` transposed.
    pub columns: SparseMatrix,
    /// In each row, the columns that can enter the basis come first.
    rows: SparseMatrix,
    movable_ends: Vec<usize>,
    /// Where each entry of `columns` sits in `rows`, and the reverse.
    in_rows: Vec<u32>,
    in_columns: Vec<u32>,
    movable: Vec<bool>,
    sums: WorkVector,
}

impl Matrix {
    pub fn new(rows: SparseMatrix) -> Self {
        let columns = rows.transpose();
        let mut next = columns.starts.clone();
        let mut in_rows = vec![0; rows.nonzeros()];
        let place = |(k, &j): (usize, &u32)| {
            let at = next[j as usize];
            next[j as usize] += 1;
            in_rows[at] = k as u32;
            at as u32
        };
        let in_columns = rows.indices.iter().enumerate().map(place).collect();
        Self {
            movable_ends: rows.starts[1..].to_vec(),
            movable: vec![true; rows.ncols() + rows.nrows()],
            sums: WorkVector::new(rows.ncols()),
            columns,
            rows,
            in_rows,
            in_columns,
        }
    }

    /// The number of columns of `A`. Variable `structurals() + i` is the slack of row `i`.
    #[inline]
    pub fn structurals(&self) -> usize {
        self.rows.ncols()
    }

    #[inline]
    pub fn add_column(&self, variable: usize, factor: f64, to: &mut WorkVector) {
        match variable.checked_sub(self.structurals()) {
            Some(row) => to.add(row, factor),
            None => {
                for (i, a) in self.columns.row(variable) {
                    to.add(i, a * factor);
                }
            }
        }
    }

    #[inline]
    pub fn column_dot(&self, variable: usize, y: &[f64]) -> f64 {
        match variable.checked_sub(self.structurals()) {
            Some(row) => y[row],
            None => self.columns.row_dot(variable, y),
        }
    }

    /// `target` less the column times `y`, without rounding errors that matter.
    pub fn exact_residual(&self, variable: usize, y: &[f64], target: f64) -> f64 {
        match variable.checked_sub(self.structurals()) {
            Some(row) => target - y[row],
            None => self.columns.exact_residual(variable, y, target),
        }
    }

    /// The sum of the magnitudes of the terms in `column_dot`.
    pub fn column_size(&self, variable: usize, y: &[f64]) -> f64 {
        match variable.checked_sub(self.structurals()) {
            Some(row) => y[row].abs(),
            None => self
                .columns
                .row(variable)
                .map(|(i, a)| (a * y[i]).abs())
                .sum(),
        }
    }

    /// Says whether pivot rows are to include `variable`.
    #[inline]
    pub fn set_movable(&mut self, variable: usize, movable: bool) {
        if std::mem::replace(&mut self.movable[variable], movable) == movable
            || variable >= self.structurals()
        {
            return;
        }
        for k in self.columns.starts[variable]..self.columns.starts[variable + 1] {
            let end = &mut self.movable_ends[self.columns.indices[k] as usize];
            let border = if movable { *end } else { *end - 1 };
            *end = if movable { *end + 1 } else { border };
            let at = self.in_rows[k] as usize;
            self.rows.indices.swap(at, border);
            self.rows.values.swap(at, border);
            self.in_columns.swap(at, border);
            self.in_rows[self.in_columns[at] as usize] = at as u32;
            self.in_rows[k] = border as u32;
        }
    }

    /// Computes `rho' [A I]`.
    pub fn pivot_row(&mut self, rho: &WorkVector, row: &mut PivotRow) {
        let n = self.structurals();
        let span = |i: usize| self.rows.starts[i]..self.movable_ends[i];
        let entries = |i: usize| {
            self.rows.indices[span(i)]
                .iter()
                .zip(&self.rows.values[span(i)])
        };
        let work: usize = rho.pattern().iter().map(|&i| span(i as usize).len()).sum();
        row.resize(work.min(n) + rho.pattern().len() + 1, (0, 0.0));
        let mut count = 0;
        let mut keep_if = |wanted: bool, variable: usize, entry: f64| {
            row[count] = (variable as u32, entry);
            count += usize::from(wanted);
        };
        if 2 * work < n {
            for (i, factor) in rho.entries() {
                for (&j, a) in entries(i) {
                    self.sums.add(j as usize, a * factor);
                }
            }
            self.sums
                .drain(|j, sum| keep_if(sum.abs() > NEGLIGIBLE, j, sum));
        } else {
            let sums = &mut self.sums.values[..n];
            for (i, factor) in rho.entries() {
                for (&j, a) in entries(i) {
                    sums[j as usize] += a * factor;
                }
            }
            for (j, sum) in sums.iter_mut().enumerate() {
                keep_if(sum.abs() > NEGLIGIBLE, j, std::mem::take(sum));
            }
        }
        for (i, entry) in rho.entries() {
            keep_if(self.movable[n + i], n + i, entry);
        }
        row.truncate(count);
    }
}
