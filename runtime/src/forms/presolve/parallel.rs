//! Merges rows that are multiples of each other.

use super::Reduction;
use super::postsolve::Step;
use super::reducer::Reducer;
use super::rows::tightened;

/// Entries must agree to this relative difference.
const PROPORTIONAL: f64 = 1e-13;

impl Reducer {
    pub fn merge_parallel_rows(&mut self) -> Reduction {
        let mut rows: Vec<(u64, usize)> = self.rows.living().into_iter().map(|i| (self.signature(i), i)).collect();
        rows.sort_unstable();
        let mut scattered = vec![0.0; self.cost.len()];
        for group in rows.chunk_by(|a, b| a.0 == b.0).filter(|group| group.len() > 1) {
            let kept = group[0].1;
            self.grid.row(kept).for_each(|cell| scattered[cell.index] = cell.value);
            for &(_, row) in &group[1..] {
                if let Some(ratio) = self.ratio_to(row, kept, &scattered) {
                    let (bounds, sides) = tightened(self.rows.bounds[kept], self.rows.bounds[row].over(ratio))?;
                    self.postsolve.push(Step::ParallelRow { row, kept, ratio, sides });
                    self.rows.bounds[kept] = bounds;
                    self.rows.touch(kept);
                    self.remove_row(row);
                }
            }
            self.grid.row(kept).for_each(|cell| scattered[cell.index] = 0.0);
        }
        Ok(())
    }

    /// A hash that ignores the row's scale and the order of its entries.
    fn signature(&self, row: usize) -> u64 {
        let lead = self.grid.row(row).min_by_key(|cell| cell.index).map_or(1.0, |cell| cell.value);
        self.grid.row(row).fold(0, |sum: u64, cell| {
            let word = (cell.index as u64) << 32 | u64::from(((cell.value / lead) as f32).to_bits());
            let mixed = word.wrapping_mul(0x9e37_79b9_7f4a_7c15);
            sum.wrapping_add((mixed ^ (mixed >> 31)).wrapping_mul(0xbf58_476d_1ce4_e5b9))
        })
    }

    fn ratio_to(&self, row: usize, kept: usize, scattered: &[f64]) -> Option<f64> {
        let first = self.grid.row(row).next()?;
        let ratio = first.value / scattered[first.index];
        let agrees = |index: usize, value: f64| (value - ratio * scattered[index]).abs() <= PROPORTIONAL * value.abs();
        let parallel = self.grid.row_len(row) == self.grid.row_len(kept)
            && self.grid.row(row).all(|cell| agrees(cell.index, cell.value));
        parallel.then_some(ratio)
    }
}
