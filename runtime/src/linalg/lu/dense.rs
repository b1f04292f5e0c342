//! Left-looking elimination with partial pivoting, for the full end of a kernel.

use super::eliminate::{Pivots, SMALLEST_PIVOT};
use crate::linalg::{NEGLIGIBLE, axpy};

#[derive(Clone, Default)]
pub(super) struct DenseBlock {
    /// The basis row at each place. Pivot rows move to the front.
    rows: Vec<u32>,
    /// The place of each row as first numbered, and the reverse.
    place: Vec<usize>,
    origin: Vec<usize>,
    /// One column of multipliers per pivot.
    multipliers: Vec<f64>,
    column: Vec<f64>,
}

impl DenseBlock {
    pub fn reset(&mut self, rows: Vec<u32>) {
        self.place.clear();
        self.place.extend(0..rows.len());
        self.origin.clone_from(&self.place);
        self.multipliers.clear();
        self.column.resize(rows.len(), 0.0);
        self.rows = rows;
    }

    /// Brings in the earlier pivots, and pivots on the largest entry left. A column that has none
    /// is dependent, and is dropped.
    pub fn eliminate_column(
        &mut self,
        slot: u32,
        entries: impl Iterator<Item = (usize, f64)>,
        pivots: &mut Pivots,
    ) {
        let height = self.rows.len();
        let done = self.multipliers.len() / height;
        self.column.fill(0.0);
        for (i, value) in entries {
            self.column[self.place[i]] = value;
        }
        for (k, multipliers) in self.multipliers.chunks_exact(height).enumerate() {
            let value = self.column[k];
            if value.abs() > NEGLIGIBLE {
                pivots.upper.push((self.rows[k], slot, value));
                // Dense work is about three times as fast as sparse.
                pivots.work += (height - k) / 3;
                axpy(-value, &multipliers[k + 1..], &mut self.column[k + 1..]);
            }
        }
        let largest =
            (done..height).max_by(|&a, &b| self.column[a].abs().total_cmp(&self.column[b].abs()));
        let Some(best) = largest.filter(|&i| self.column[i].abs() >= SMALLEST_PIVOT) else {
            return;
        };
        self.swap(done, best);
        let pivot = self.column[done];
        pivots.record(self.rows[done] as usize, slot as usize, pivot);
        for (entry, &row) in self.column.iter_mut().zip(&self.rows).skip(done + 1) {
            *entry = if entry.abs() > NEGLIGIBLE {
                *entry / pivot
            } else {
                0.0
            };
            if *entry != 0.0 {
                pivots.lower.push((row, self.rows[done], *entry));
            }
        }
        self.multipliers.extend_from_slice(&self.column);
    }

    fn swap(&mut self, a: usize, b: usize) {
        self.rows.swap(a, b);
        self.column.swap(a, b);
        self.place.swap(self.origin[a], self.origin[b]);
        self.origin.swap(a, b);
        for multipliers in self.multipliers.chunks_exact_mut(self.rows.len()) {
            multipliers.swap(a, b);
        }
    }
}
