//! Factors row by row, with no dense blocks (Davis 2006, sec. 4.7).
//!
//! Row `i` solves `L y = a` in the rows before it. Its entries are `y / D`, and its pivot is
//! `aᵢᵢ - y' D⁻¹ y`.

use super::symbolic::{ROOT, Symbolic};
use crate::linalg::SparseMatrix;

pub(super) struct Simplicial {
    /// `L` transposed, without its unit diagonal.
    columns: SparseMatrix,
    /// The entries of `L` by row, in rising order: their column and their place in it.
    row_starts: Vec<usize>,
    row_entries: Vec<(u32, u32)>,
}

impl Simplicial {
    pub fn new(symbolic: &Symbolic) -> Self {
        let n = symbolic.order.len();
        let mut columns = SparseMatrix::with_columns(n);
        for &count in &symbolic.counts {
            columns.push_row(std::iter::repeat_n((0, 0.0), count));
        }
        let mut next = columns.starts.clone();
        let mut seen = vec![ROOT; n];
        let mut row_starts = vec![0];
        let mut row_entries = Vec::with_capacity(columns.nonzeros());
        for i in 0..n {
            symbolic.walk_row(i, &mut seen, |j| {
                columns.indices[next[j]] = i as u32;
                row_entries.push((j as u32, next[j] as u32));
                next[j] += 1;
            });
            row_entries[row_starts[i]..].sort_unstable();
            row_starts.push(row_entries.len());
        }
        Self {
            columns,
            row_starts,
            row_entries,
        }
    }

    pub fn factor(
        &mut self,
        symbolic: &Symbolic,
        values: &[f64],
        diagonal: &mut [f64],
        work: &mut [f64],
        accept: &mut dyn FnMut(usize, f64) -> Option<f64>,
    ) -> Result<(), usize> {
        work.fill(0.0);
        let SparseMatrix {
            starts,
            indices,
            values: entries,
            ..
        } = &mut self.columns;
        for i in 0..diagonal.len() {
            for &(j, place) in symbolic.row(i) {
                work[j as usize] = values[place as usize];
            }
            let mut pivot = std::mem::take(&mut work[i]);
            for &(j, place) in &self.row_entries[self.row_starts[i]..self.row_starts[i + 1]] {
                let j = j as usize;
                let place = place as usize;
                let value = std::mem::take(&mut work[j]);
                let above = starts[j]..place;
                for (&row, entry) in indices[above.clone()].iter().zip(&entries[above]) {
                    work[row as usize] -= entry * value;
                }
                entries[place] = value / diagonal[j];
                pivot -= entries[place] * value;
            }
            diagonal[i] = accept(i, pivot).ok_or(i)?;
        }
        Ok(())
    }

    /// The entries of a column of `L` below its diagonal.
    pub fn column(&self, j: usize) -> impl Iterator<Item = (usize, f64)> {
        self.columns.row(j)
    }

    pub fn solve(&self, diagonal: &[f64], x: &mut [f64]) {
        for j in 0..x.len() {
            let value = x[j];
            for (i, entry) in self.columns.row(j) {
                x[i] -= entry * value;
            }
        }
        for j in (0..x.len()).rev() {
            x[j] = x[j] / diagonal[j] - self.columns.row_dot(j, x);
        }
    }
}
