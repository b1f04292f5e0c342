//! Sparse elimination with the pivot rule of Markowitz (1957) and threshold pivoting.
//!
//! A pivot in a row of `r` entries and a column of `c` makes at most `(r - 1)(c - 1)` new ones.
//! Rows and columns are searched from the shortest on, for the least such fill among the entries
//! that are at least `threshold` times the largest of their column (Suhl and Suhl 1990).

use super::buckets::Buckets;
use super::dense::DenseBlock;
use super::eliminate::{Pivots, SMALLEST_PIVOT, WORK_PER_ENTRY};
use super::{IsLate, NONE};
use crate::linalg::{NEGLIGIBLE, larger, sort_by_number};

/// How many rows and columns are searched once a pivot is in hand.
const SEARCH_LENGTH: usize = 4;

/// The share of nonzeros at which dense elimination takes over, if more than this many rows are
/// left.
const DENSE_SHARE: f64 = 0.4;
const FEW_ROWS: usize = 8;

/// A column that has been eliminated stays listed in a longer row than this, until half of the
/// row's list is such. Finding it there at each pivot would take quadratic time.
const SHORT_ROW: usize = 200;

/// Elimination looks at the clock after this much work.
const WORK_PER_LOOK: usize = 1 << 22;

/// What is left of the basis after the singletons, in its own numbering.
#[derive(Clone, Default)]
pub(super) struct Kernel {
    slots: Vec<u32>,
    row_ids: Vec<u32>,
    local_row: Vec<u32>,
    columns: Vec<Vec<(u32, f64)>>,
    rows: Vec<Vec<u32>>,
    /// By row: how many of the columns that it lists have been eliminated.
    stale: Vec<u32>,
    /// The largest magnitude in each column.
    largest: Vec<f64>,
    column_buckets: Buckets,
    row_buckets: Buckets,
    entries: usize,
    multipliers: Vec<(u32, f64)>,
    /// By row: the multiplier of the current pivot column, or zero.
    scattered: Vec<f64>,
    /// By row: the last column update that met it.
    visited: Vec<u32>,
    visit: u32,
    dense: DenseBlock,
    /// Once this holds, the columns that are left count as dependent.
    pub is_late: Option<IsLate>,
    next_look: usize,
}

impl Kernel {
    pub fn load<C>(&mut self, slots: &[u32], column: impl Fn(usize) -> C, pivots: &mut Pivots)
    where
        C: Iterator<Item = (usize, f64)>,
    {
        let m = pivots.slot_of_row.len();
        self.slots.clear();
        self.slots.extend_from_slice(slots);
        self.row_ids.clear();
        self.local_row.clear();
        self.local_row.resize(m, NONE);
        for i in (0..m).filter(|&i| pivots.row_is_open(i)) {
            self.local_row[i] = self.row_ids.len() as u32;
            self.row_ids.push(i as u32);
        }
        let height = self.row_ids.len();
        let width = slots.len();
        self.rows.resize_with(height.max(self.rows.len()), Vec::new);
        self.columns
            .resize_with(width.max(self.columns.len()), Vec::new);
        for row in &mut self.rows[..height] {
            row.clear();
        }
        self.column_buckets.reset(width, height);
        self.row_buckets.reset(height, width);
        self.stale.clear();
        self.stale.resize(height, 0);
        self.largest.clear();
        self.entries = 0;
        for (j, &slot) in slots.iter().enumerate() {
            let entries = &mut self.columns[j];
            entries.clear();
            for (i, value) in column(slot as usize) {
                match self.local_row[i] {
                    NONE => pivots.upper.push((i as u32, slot, value)),
                    local => {
                        entries.push((local, value));
                        self.rows[local as usize].push(j as u32);
                    }
                }
            }
            self.entries += entries.len();
            self.largest.push(largest_of(entries));
            self.column_buckets.insert(j, entries.len());
        }
        for (i, row) in self.rows[..height].iter().enumerate() {
            self.row_buckets.insert(i, row.len());
        }
        self.scattered.resize(height, 0.0);
        self.visited.clear();
        self.visited.resize(height, 0);
        self.visit = 0;
    }

    pub fn eliminate(&mut self, threshold: f64, pivots: &mut Pivots) {
        let mut height = self.row_ids.len();
        let mut width = self.slots.len();
        self.next_look = pivots.work + WORK_PER_LOOK;
        while height > 0 && width > 0 && !self.must_stop(pivots) {
            if height > FEW_ROWS && self.entries as f64 > DENSE_SHARE * (height * width) as f64 {
                return self.finish_dense(pivots);
            }
            let Some((row, column)) = self.search(threshold, height.max(width)) else {
                return;
            };
            self.pivot(row, column, pivots);
            height -= 1;
            width -= 1;
        }
    }

    #[inline]
    fn must_stop(&mut self, pivots: &Pivots) -> bool {
        if pivots.work < self.next_look {
            return false;
        }
        self.next_look = pivots.work + WORK_PER_LOOK;
        self.is_late.as_ref().is_some_and(|is_late| is_late())
    }

    #[inline]
    fn row_len(&self, row: usize) -> usize {
        self.rows[row].len() - self.stale[row] as usize
    }

    /// Takes the pivot column, which is empty by now, out of a row.
    #[inline]
    fn retire(&mut self, row: usize, column: usize) {
        let pattern = &mut self.rows[row];
        if pattern.len() <= SHORT_ROW && self.stale[row] == 0 {
            return unlist(pattern, column);
        }
        self.stale[row] += 1;
        if 2 * self.stale[row] as usize > pattern.len() {
            pattern.retain(|&j| !self.columns[j as usize].is_empty());
            self.stale[row] = 0;
        }
    }

    /// An entry that is large for its column and makes little fill.
    fn search(&self, threshold: f64, longest: usize) -> Option<(usize, usize)> {
        let mut best = None;
        let mut best_fill = usize::MAX;
        let mut best_share = 0.0;
        let mut searched = 0;
        let floor = |j: usize| (threshold * self.largest[j]).max(SMALLEST_PIVOT);
        for count in 1..=longest {
            for j in self.column_buckets.with_count(count) {
                for &(i, value) in self.columns[j].iter().filter(|(_, v)| v.abs() >= floor(j)) {
                    let fill = (count - 1) * (self.row_len(i as usize) - 1);
                    let is_larger = value.abs() > best_share * self.largest[j];
                    if fill < best_fill || (fill == best_fill && is_larger) {
                        best = Some((i as usize, j));
                        best_fill = fill;
                        best_share = value.abs() / self.largest[j];
                    }
                }
                searched += 1;
                // All shorter rows and columns have been searched, so no fill is below this.
                let least_fill = (count - 1) * (count - 1);
                if best.is_some() && (searched >= SEARCH_LENGTH || best_fill <= least_fill) {
                    return best;
                }
            }
            for i in self.row_buckets.with_count(count) {
                for j in self.rows[i].iter().map(|&j| j as usize) {
                    let fill = (count - 1) * self.columns[j].len().saturating_sub(1);
                    if fill >= best_fill {
                        continue;
                    }
                    let entry = self.columns[j].iter().find(|entry| entry.0 as usize == i);
                    if let Some((_, value)) = entry.filter(|(_, v)| v.abs() >= floor(j)) {
                        best = Some((i, j));
                        best_fill = fill;
                        best_share = value.abs() / self.largest[j];
                    }
                }
                searched += 1;
                let least_fill = count * (count - 1);
                if best.is_some() && (searched >= SEARCH_LENGTH || best_fill <= least_fill) {
                    return best;
                }
            }
        }
        best
    }

    fn pivot(&mut self, row: usize, column: usize, pivots: &mut Pivots) {
        let row_id = self.row_ids[row];
        self.column_buckets.remove(column);
        self.row_buckets.remove(row);
        self.entries -= self.columns[column].len() + self.row_len(row) - 1;
        let pivot = take_entry(&mut self.columns[column], row);
        pivots.record(row_id as usize, self.slots[column] as usize, pivot);

        self.multipliers.clear();
        for (i, value) in self.columns[column].drain(..) {
            let multiplier = value / pivot;
            self.multipliers.push((i, multiplier));
            self.scattered[i as usize] = multiplier;
            pivots
                .lower
                .push((self.row_ids[i as usize], row_id, multiplier));
        }
        for k in 0..self.multipliers.len() {
            self.retire(self.multipliers[k].0 as usize, column);
        }
        let mut pattern = std::mem::take(&mut self.rows[row]);
        for j in pattern.drain(..) {
            let j = j as usize;
            if self.columns[j].is_empty() {
                continue;
            }
            let value = take_entry(&mut self.columns[j], row);
            pivots.upper.push((row_id, self.slots[j], value));
            pivots.work += WORK_PER_ENTRY + 3 * self.columns[j].len() + 2 * self.multipliers.len();
            self.update_column(j, value);
            self.column_buckets.recount(j, self.columns[j].len());
        }
        self.rows[row] = pattern;
        for &(i, _) in &self.multipliers {
            self.scattered[i as usize] = 0.0;
            self.row_buckets
                .recount(i as usize, self.row_len(i as usize));
        }
    }

    /// Subtracts `value` times the multipliers from column `j`.
    fn update_column(&mut self, j: usize, value: f64) {
        self.visit += 1;
        let entries = &mut self.columns[j];
        let before = entries.len();
        let mut largest = 0.0;
        let mut cancelled = false;
        for (i, entry) in entries.iter_mut() {
            *entry -= self.scattered[*i as usize] * value;
            self.visited[*i as usize] = self.visit;
            largest = larger(largest, entry.abs());
            cancelled |= entry.abs() < NEGLIGIBLE;
        }
        if cancelled {
            entries.retain(|&(i, entry)| {
                if entry.abs() >= NEGLIGIBLE {
                    return true;
                }
                unlist(&mut self.rows[i as usize], j);
                let left = self.rows[i as usize].len() - self.stale[i as usize] as usize;
                self.row_buckets.recount(i as usize, left);
                false
            });
        }
        for &(i, multiplier) in &self.multipliers {
            let fill = -multiplier * value;
            if self.visited[i as usize] != self.visit && fill.abs() >= NEGLIGIBLE {
                entries.push((i, fill));
                self.rows[i as usize].push(j as u32);
                largest = larger(largest, fill.abs());
            }
        }
        self.largest[j] = largest;
        self.entries = self.entries + entries.len() - before;
    }

    fn finish_dense(&mut self, pivots: &mut Pivots) {
        let mut rows = Vec::new();
        // From here on, `visited` holds each row's place in the dense block.
        for (i, &id) in self.row_ids.iter().enumerate() {
            if self.row_len(i) > 0 {
                self.visited[i] = rows.len() as u32;
                rows.push(id);
            }
        }
        let mut open: Vec<usize> = (0..self.slots.len())
            .filter(|&j| !self.columns[j].is_empty())
            .collect();
        sort_by_number(&mut open, |&j| self.columns[j].len() as f64);
        self.dense.reset(rows);
        for j in open {
            if self.must_stop(pivots) {
                return;
            }
            let entries = self.columns[j]
                .iter()
                .map(|&(i, v)| (self.visited[i as usize] as usize, v));
            self.dense.eliminate_column(self.slots[j], entries, pivots);
        }
    }
}

fn largest_of(entries: &[(u32, f64)]) -> f64 {
    entries.iter().fold(0.0, |most, (_, v)| most.max(v.abs()))
}

#[inline]
fn take_entry(entries: &mut Vec<(u32, f64)>, row: usize) -> f64 {
    let at = entries.iter().position(|entry| entry.0 as usize == row);
    at.map_or(0.0, |at| entries.swap_remove(at).1)
}

#[inline]
fn unlist(pattern: &mut Vec<u32>, column: usize) {
    if let Some(at) = pattern.iter().position(|&j| j as usize == column) {
        pattern.swap_remove(at);
    }
}
