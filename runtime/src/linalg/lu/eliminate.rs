//! Chooses the pivots of a basis: unit columns, then singletons, then the kernel
//! (Suhl and Suhl 1990).

use std::collections::HashMap;

use super::NONE;
use super::markowitz::Kernel;
use crate::linalg::{NEGLIGIBLE, SparseMatrix};

/// No pivot is smaller. A column with nothing larger counts as dependent.
pub(super) const SMALLEST_PIVOT: f64 = 1e-10;

/// What it costs to find and store one entry of the factors, in entries touched by a solve.
pub(super) const WORK_PER_ENTRY: usize = 10;

/// Nearly every pivot would update the whole of a very long column. So a column waits until the
/// others are done, if its length is more than this many times the root of the kernel's size.
const LONG_COLUMN: usize = 20;

/// The outcome of elimination. A slot is a place in the list of chosen columns.
#[derive(Clone, Default)]
pub(super) struct Pivots {
    pub order: Vec<u32>,
    /// How many pivots at the head of `order` are unit columns.
    pub units: usize,
    pub slot_of_row: Vec<u32>,
    row_of_slot: Vec<u32>,
    pub diagonal: Vec<f64>,
    /// `(row, pivot row, multiplier)`.
    pub lower: Vec<(u32, u32, f64)>,
    /// `(row, slot, value)` during elimination, and `(row, pivot row, value)` after.
    pub upper: Vec<(u32, u32, f64)>,
    pub work: usize,
}

impl Pivots {
    fn reset(&mut self, rows: usize, slots: usize) {
        refill(&mut self.slot_of_row, rows, NONE);
        refill(&mut self.row_of_slot, slots, NONE);
        refill(&mut self.diagonal, rows, 1.0);
        self.order.clear();
        self.lower.clear();
        self.upper.clear();
        self.work = 0;
    }

    #[inline]
    pub fn record(&mut self, row: usize, slot: usize, value: f64) {
        self.order.push(row as u32);
        self.slot_of_row[row] = slot as u32;
        self.row_of_slot[slot] = row as u32;
        self.diagonal[row] = value;
    }

    #[inline]
    pub fn row_is_open(&self, row: usize) -> bool {
        self.slot_of_row[row] == NONE
    }

    /// A column after the eliminations from this multiplier on.
    fn applied_to(
        &mut self,
        column: impl Iterator<Item = (usize, f64)>,
        first: usize,
    ) -> Vec<(usize, f64)> {
        let mut values = vec![0.0; self.slot_of_row.len()];
        for (i, value) in column {
            values[i] = value;
        }
        for &(row, pivot_row, multiplier) in &self.lower[first..] {
            values[row as usize] -= multiplier * values[pivot_row as usize];
        }
        self.work += values.len() + self.lower.len() - first;
        values
            .into_iter()
            .enumerate()
            .filter(|entry| entry.1.abs() >= NEGLIGIBLE)
            .collect()
    }

    /// Gives unit pivots to the rows left over, and drops the columns left over.
    fn finish(&mut self) {
        let rows = self.slot_of_row.len();
        if self.order.len() < rows {
            self.order
                .extend((0..rows as u32).filter(|&i| self.slot_of_row[i as usize] == NONE));
        }
        self.upper.retain_mut(|(_, slot, _)| {
            *slot = self.row_of_slot[*slot as usize];
            *slot != NONE
        });
        self.work += WORK_PER_ENTRY * (rows + self.lower.len() + self.upper.len());
    }
}

fn refill<T: Clone>(vector: &mut Vec<T>, len: usize, value: T) {
    vector.clear();
    vector.resize(len, value);
}

#[derive(Clone, Default)]
pub(super) struct Eliminator {
    /// The slots that hold columns of `A`.
    structural: Vec<u32>,
    column_counts: Vec<u32>,
    row_counts: Vec<u32>,
    row_starts: Vec<u32>,
    row_slots: Vec<u32>,
    /// The slots, and then the rows, that have become singletons.
    queue: Vec<u32>,
    pub kernel: Kernel,
}

impl Eliminator {
    pub fn run(
        &mut self,
        columns: &SparseMatrix,
        chosen: &[u32],
        threshold: f64,
        pivots: &mut Pivots,
    ) {
        let m = columns.ncols();
        let n = columns.nrows();
        pivots.reset(m, chosen.len());
        self.structural.clear();
        for (slot, &j) in chosen.iter().enumerate() {
            match (j as usize).checked_sub(n) {
                None => self.structural.push(slot as u32),
                Some(row) if pivots.row_is_open(row) => pivots.record(row, slot, 1.0),
                Some(_) => {}
            }
        }
        pivots.units = pivots.order.len();

        let column = |slot: usize| columns.row(chosen[slot] as usize);
        self.index_rows(m, chosen.len(), column, pivots);
        self.take_column_singletons(column, pivots);
        self.take_row_singletons(column, pivots);

        self.structural
            .retain(|&slot| pivots.row_of_slot[slot as usize] == NONE);
        let longest = LONG_COLUMN * self.structural.len().isqrt();
        let is_long = |slot: &mut u32| {
            self.column_counts[*slot as usize] as usize > longest.max(LONG_COLUMN.pow(2))
        };
        let long: Vec<u32> = self.structural.extract_if(.., is_long).collect();
        let first_multiplier = pivots.lower.len();
        if !self.structural.is_empty() {
            self.kernel.load(&self.structural, column, pivots);
            self.kernel.eliminate(threshold, pivots);
        }
        if !long.is_empty() {
            let updated: HashMap<usize, _> = long
                .iter()
                .map(|&slot| {
                    (
                        slot as usize,
                        pivots.applied_to(column(slot as usize), first_multiplier),
                    )
                })
                .collect();
            self.kernel
                .load(&long, |slot| updated[&slot].iter().copied(), pivots);
            self.kernel.eliminate(threshold, pivots);
        }
        pivots.finish();
    }

    /// Counts the entries in open rows, and lists each open row's slots.
    fn index_rows<C>(
        &mut self,
        m: usize,
        slots: usize,
        column: impl Fn(usize) -> C,
        pivots: &Pivots,
    ) where
        C: Iterator<Item = (usize, f64)>,
    {
        refill(&mut self.row_counts, m, 0);
        refill(&mut self.column_counts, slots, 0);
        for &slot in &self.structural {
            let mut count = 0;
            for (i, _) in column(slot as usize) {
                let open = u32::from(pivots.row_is_open(i));
                self.row_counts[i] += open;
                count += open;
            }
            self.column_counts[slot as usize] = count;
        }
        let mut total = 0;
        self.row_starts.clear();
        self.row_starts.extend(self.row_counts.iter().map(|count| {
            total += count;
            total
        }));
        self.row_starts.push(total);
        self.row_slots.resize(total as usize, 0);
        for &slot in &self.structural {
            for (i, _) in column(slot as usize).filter(|&(i, _)| pivots.row_is_open(i)) {
                self.row_starts[i] -= 1;
                self.row_slots[self.row_starts[i] as usize] = slot;
            }
        }
    }

    fn row_span(&self, row: usize) -> std::ops::Range<usize> {
        self.row_starts[row] as usize..self.row_starts[row + 1] as usize
    }

    /// A column with one entry in the open rows pivots there, and eliminates nothing.
    fn take_column_singletons<C>(&mut self, column: impl Fn(usize) -> C, pivots: &mut Pivots)
    where
        C: Iterator<Item = (usize, f64)>,
    {
        self.queue.clear();
        let is_singleton = |&&slot: &&u32| self.column_counts[slot as usize] == 1;
        self.queue
            .extend(self.structural.iter().filter(is_singleton));
        while let Some(slot) = self.queue.pop() {
            let open = column(slot as usize).find(|&(i, _)| pivots.row_is_open(i));
            let Some((row, value)) = open.filter(|(_, v)| v.abs() >= SMALLEST_PIVOT) else {
                continue;
            };
            pivots.record(row, slot as usize, value);
            let others = column(slot as usize).filter(|&(i, _)| i != row);
            pivots
                .upper
                .extend(others.map(|(i, v)| (i as u32, slot, v)));
            for &other in &self.row_slots[self.row_span(row)] {
                self.column_counts[other as usize] -= 1;
                if self.column_counts[other as usize] == 1 {
                    self.queue.push(other);
                }
            }
        }
    }

    /// A row with one entry in the open columns pivots there, and makes no fill.
    fn take_row_singletons<C>(&mut self, column: impl Fn(usize) -> C, pivots: &mut Pivots)
    where
        C: Iterator<Item = (usize, f64)>,
    {
        let rows = 0..self.row_counts.len() as u32;
        let is_singleton = |i: usize| self.row_counts[i] == 1 && pivots.row_is_open(i);
        self.queue
            .extend(rows.filter(|&i| is_singleton(i as usize)));
        while let Some(row) = self.queue.pop() {
            let mut slots = self.row_slots[self.row_span(row as usize)].iter();
            let Some(&slot) = slots.find(|&&slot| pivots.row_of_slot[slot as usize] == NONE) else {
                continue;
            };
            let entry = column(slot as usize).find(|&(i, _)| i == row as usize);
            let Some((_, pivot)) = entry.filter(|(_, v)| v.abs() >= SMALLEST_PIVOT) else {
                continue;
            };
            for (i, value) in column(slot as usize).filter(|&(i, _)| i != row as usize) {
                if !pivots.row_is_open(i) {
                    pivots.upper.push((i as u32, slot, value));
                    continue;
                }
                pivots.lower.push((i as u32, row, value / pivot));
                self.row_counts[i] -= 1;
                if self.row_counts[i] == 1 {
                    self.queue.push(i as u32);
                }
            }
            pivots.record(row as usize, slot as usize, pivot);
        }
    }
}
