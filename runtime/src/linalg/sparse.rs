//! A matrix in compressed sparse row form.

use nalgebra::DMatrix;

use super::{CompensatedSum, Estimate};

/// A sparse matrix, stored row by row.
///
/// ```
/// let a = optiform::SparseMatrix::from_triplets(2, 2, [(0, 0, 2.0), (1, 1, 4.0)])?;
/// let root = optiform::model! { var x[j in 0..2]; a * x == [6, 8]; }.solve()?;
/// assert_eq!(root.x.as_slice(), [3.0, 2.0]);
/// # Ok::<(), optiform::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct SparseMatrix {
    pub(crate) starts: Vec<usize>,
    /// Entries past the last start belong to a row that is still being written.
    pub(crate) indices: Vec<u32>,
    pub(crate) values: Vec<f64>,
    pub(crate) columns: usize,
}

impl Default for SparseMatrix {
    fn default() -> Self {
        Self::with_columns(0)
    }
}

impl SparseMatrix {
    pub(crate) fn with_columns(columns: usize) -> Self {
        Self {
            starts: vec![0],
            indices: Vec::new(),
            values: Vec::new(),
            columns,
        }
    }

    /// A square matrix that stores zeros on its diagonal.
    pub(crate) fn zero_diagonal(size: usize) -> Self {
        Self {
            starts: (0..=size).collect(),
            indices: (0..size as u32).collect(),
            values: vec![0.0; size],
            columns: size,
        }
    }

    /// Multiplies each entry by the factors of its row and its column.
    pub(crate) fn scale(&mut self, rows: impl Fn(usize) -> f64, columns: &[f64]) {
        for i in 0..self.nrows() {
            let span = self.starts[i]..self.starts[i + 1];
            let factor = rows(i);
            let entries = self.values[span.clone()]
                .iter_mut()
                .zip(&self.indices[span]);
            for (value, &j) in entries {
                *value *= factor * columns[j as usize];
            }
        }
    }

    /// From `(row, column, value)` entries in row order. Repeated ones add up.
    pub(crate) fn from_sorted(
        rows: usize,
        columns: usize,
        entries: impl Iterator<Item = (usize, usize, f64)>,
    ) -> Self {
        let mut matrix = Self::with_columns(columns);
        let mut entries = entries.peekable();
        let mut slots = Vec::new();
        for i in 0..rows {
            while let Some((_, j, value)) = entries.next_if(|entry| entry.0 == i) {
                matrix.push(j, value);
            }
            matrix.merge_tail(matrix.starts[i], &mut slots);
            matrix.end_row();
        }
        matrix
    }

    /// As `from_sorted`, in any order.
    pub(crate) fn from_entries(
        rows: usize,
        columns: usize,
        mut entries: Vec<(usize, usize, f64)>,
    ) -> Self {
        entries.sort_by_key(|entry| entry.0);
        Self::from_sorted(rows, columns, entries.into_iter())
    }

    /// Zeros at the given `(row, column)` places, with each row's columns in rising order.
    pub(crate) fn pattern(
        rows: usize,
        columns: usize,
        places: impl Iterator<Item = (usize, usize)> + Clone,
    ) -> Self {
        // A counting sort by row. Then each row is sorted, and its repeats are dropped.
        let mut ends = vec![0; rows + 1];
        for (i, _) in places.clone() {
            ends[i + 1] += 1;
        }
        for i in 1..=rows {
            ends[i] += ends[i - 1];
        }
        let mut indices = vec![0; ends[rows]];
        for (i, j) in places {
            indices[ends[i]] = j as u32;
            ends[i] += 1;
        }
        let mut starts = Vec::with_capacity(rows + 1);
        let mut start = 0;
        let mut kept = 0;
        for &end in &ends[..rows] {
            starts.push(kept);
            indices[start..end].sort_unstable();
            let mut previous = u32::MAX;
            for k in start..end {
                let column = indices[k];
                indices[kept] = column;
                kept += usize::from(column != previous);
                previous = column;
            }
            start = end;
        }
        starts.push(kept);
        indices.truncate(kept);
        indices.shrink_to_fit();
        Self {
            starts,
            indices,
            values: vec![0.0; kept],
            columns,
        }
    }

    /// Where an entry is stored, in a matrix whose rows are sorted.
    #[inline]
    pub(crate) fn place(&self, row: usize, column: usize) -> usize {
        let (columns, _) = self.row_slices(row);
        self.starts[row] + columns.partition_point(|&j| (j as usize) < column)
    }

    /// The number of rows.
    pub fn nrows(&self) -> usize {
        self.starts.len() - 1
    }

    /// The number of columns.
    pub fn ncols(&self) -> usize {
        self.columns
    }

    /// The number of stored entries.
    pub fn nonzeros(&self) -> usize {
        self.values.len()
    }

    /// The `(column, value)` entries of a row.
    ///
    /// # Panics
    /// If `row` is not below [`nrows`](Self::nrows).
    #[inline]
    pub fn row(&self, row: usize) -> impl ExactSizeIterator<Item = (usize, f64)> + Clone + '_ {
        let (indices, values) = self.row_slices(row);
        indices.iter().zip(values).map(|(&j, &v)| (j as usize, v))
    }

    /// Every entry as `(row, column, value)`.
    pub fn triplets(&self) -> impl Iterator<Item = (usize, usize, f64)> + Clone + '_ {
        (0..self.nrows()).flat_map(|i| self.row(i).map(move |(j, v)| (i, j, v)))
    }

    /// The same matrix as a dense nalgebra one.
    pub fn to_dense(&self) -> DMatrix<f64> {
        let mut dense = DMatrix::zeros(self.nrows(), self.columns);
        for (i, j, value) in self.triplets() {
            dense[(i, j)] += value;
        }
        dense
    }

    #[inline]
    pub(crate) fn row_slices(&self, row: usize) -> (&[u32], &[f64]) {
        let span = self.starts[row]..self.starts[row + 1];
        (&self.indices[span.clone()], &self.values[span])
    }

    #[inline]
    pub(crate) fn row_dot(&self, row: usize, x: &[f64]) -> f64 {
        self.row(row).fold(0.0, |sum, (j, v)| sum + v * x[j])
    }

    /// `target` less the row times `x`, as if in twice the precision.
    pub(crate) fn exact_residual(&self, row: usize, x: &[f64], target: f64) -> f64 {
        let mut residual = CompensatedSum::of([Estimate::exact(target)]);
        for (j, a) in self.row(row) {
            residual.add_product(-a, x[j]);
        }
        residual.total().value
    }

    /// Adds an entry to the row being written.
    #[inline]
    pub(crate) fn push(&mut self, column: usize, value: f64) {
        self.indices.push(column as u32);
        self.values.push(value);
    }

    #[inline]
    pub(crate) fn end_row(&mut self) {
        self.starts.push(self.indices.len());
    }

    pub(crate) fn push_row(&mut self, entries: impl IntoIterator<Item = (usize, f64)>) {
        for (column, value) in entries {
            self.push(column, value);
        }
        self.end_row();
    }

    pub(crate) fn truncate_entries(&mut self, len: usize) {
        self.indices.truncate(len);
        self.values.truncate(len);
    }

    pub(crate) fn clear(&mut self) {
        self.starts.truncate(1);
        self.truncate_entries(0);
    }

    /// Sums repeated columns and drops zeros among the entries from `start` on.
    ///
    /// `slots` is scratch space, all zero before and after. Entries in rising
    /// column order, the usual case, never touch it.
    pub(crate) fn merge_tail(&mut self, start: usize, slots: &mut Vec<u32>) {
        let tail = &self.indices[start..];
        // Folds without an early exit vectorize.
        let is_rising = tail
            .windows(2)
            .fold(true, |ok, pair| ok & (pair[0] < pair[1]));
        let has_no_zero = self.values[start..]
            .iter()
            .fold(true, |ok, &v| ok & (v != 0.0));
        if is_rising && has_no_zero {
            return;
        }
        if slots.len() < self.columns {
            slots.resize(self.columns, 0);
        }
        // A column's slot is its place in the tail, counted from one.
        let mut end = start;
        for k in start..self.indices.len() {
            let column = self.indices[k];
            let value = self.values[k];
            match slots[column as usize] {
                0 => {
                    self.indices[end] = column;
                    self.values[end] = value;
                    end += 1;
                    slots[column as usize] = (end - start) as u32;
                }
                slot => self.values[start + slot as usize - 1] += value,
            }
        }
        let mut kept = start;
        for k in start..end {
            slots[self.indices[k] as usize] = 0;
            self.indices[kept] = self.indices[k];
            self.values[kept] = self.values[k];
            kept += usize::from(self.values[k] != 0.0);
        }
        self.truncate_entries(kept);
    }

    pub(crate) fn from_fn(
        rows: usize,
        columns: usize,
        entry: &dyn Fn(usize, usize) -> f64,
    ) -> Self {
        let mut matrix = Self::with_columns(columns);
        for i in 0..rows {
            matrix.push_row(
                (0..columns)
                    .map(|j| (j, entry(i, j)))
                    .filter(|&(_, value)| value != 0.0),
            );
        }
        matrix
    }

    pub(crate) fn has_zeros(&self) -> bool {
        // A fold without an early exit vectorizes.
        self.values
            .iter()
            .fold(false, |found, &value| found | (value == 0.0))
    }

    pub(crate) fn without_zeros(&self) -> Self {
        let mut kept = Self::with_columns(self.columns);
        for i in 0..self.nrows() {
            kept.push_row(self.row(i).filter(|&(_, value)| value != 0.0));
        }
        kept
    }

    pub(crate) fn times(&self, x: &[f64]) -> Vec<f64> {
        (0..self.nrows()).map(|i| self.row_dot(i, x)).collect()
    }

    /// Adds `factor * A'y`, over as many rows as `y` has entries.
    pub(crate) fn add_transposed_times(&self, y: &[f64], factor: f64, into: &mut [f64]) {
        for (i, &weight) in y.iter().enumerate().filter(|(_, y)| **y != 0.0) {
            let weight = factor * weight;
            for (j, a) in self.row(i) {
                into[j] += a * weight;
            }
        }
    }

    /// Adds `Sx`, where this is one triangle of the symmetric matrix `S`.
    pub(crate) fn add_symmetric_times(&self, x: &[f64], into: &mut [f64]) {
        for i in 0..self.nrows() {
            let mut sum = 0.0;
            for (j, a) in self.row(i) {
                sum += a * x[j];
                into[j] += if i == j { 0.0 } else { a * x[i] };
            }
            into[i] += sum;
        }
    }

    /// The symmetric matrix of which this is one triangle.
    pub(crate) fn mirrored(&self) -> Self {
        let upper = self
            .triplets()
            .filter(|&(i, j, _)| i != j)
            .map(|(i, j, v)| (j, i, v));
        Self::from_entries(
            self.nrows(),
            self.columns,
            self.triplets().chain(upper).collect(),
        )
    }

    /// The last entry of a row, which in a full-diagonal lower triangle is the diagonal.
    pub(crate) fn last_in_row(&self, row: usize) -> f64 {
        self.values[self.starts[row + 1] - 1]
    }

    /// As `clone_from`, reusing this matrix's memory.
    pub(crate) fn copy_from(&mut self, other: &Self) {
        self.starts.clone_from(&other.starts);
        self.indices.clone_from(&other.indices);
        self.values.clone_from(&other.values);
        self.columns = other.columns;
    }

    pub(crate) fn column_norms(&self, norms: &mut [f64]) {
        norms.fill(0.0);
        for (&j, value) in self.indices.iter().zip(&self.values) {
            norms[j as usize] += value * value;
        }
        for norm in norms.iter_mut() {
            *norm = norm.sqrt();
        }
    }

    pub(crate) fn transpose(&self) -> Self {
        // A counting sort. The starts stand one place late, and filling the rows moves them into
        // place.
        let mut starts = vec![0; self.columns + 2];
        for &j in &self.indices {
            starts[j as usize + 2] += 1;
        }
        for j in 2..starts.len() {
            starts[j] += starts[j - 1];
        }
        let mut indices = vec![0; self.nonzeros()];
        let mut values = vec![0.0; self.nonzeros()];
        for i in 0..self.nrows() {
            for (j, value) in self.row(i) {
                let at = &mut starts[j + 1];
                indices[*at] = i as u32;
                values[*at] = value;
                *at += 1;
            }
        }
        starts.pop();
        Self {
            starts,
            indices,
            values,
            columns: self.nrows(),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn repeated_columns_merge_and_cancel() {
        let mut matrix = SparseMatrix::with_columns(4);
        for (j, v) in [(2, 1.0), (0, 2.0), (2, 3.0), (1, 5.0), (0, -2.0)] {
            matrix.push(j, v);
        }
        let mut slots = Vec::new();
        matrix.merge_tail(0, &mut slots);
        matrix.end_row();
        assert_eq!(matrix.row(0).collect::<Vec<_>>(), [(2, 4.0), (1, 5.0)]);
        assert_eq!(slots, [0; 4]);
    }

    #[test]
    fn transpose_matches_the_dense_one() {
        let mut matrix = SparseMatrix::with_columns(3);
        matrix.push_row([(2, 1.0), (0, 2.0)]);
        matrix.push_row([]);
        matrix.push_row([(2, 3.0)]);
        assert_eq!(matrix.transpose().to_dense(), matrix.to_dense().transpose());
    }
}
