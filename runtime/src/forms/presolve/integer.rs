//! Rules for integer columns: bound and coefficient tightening, and divisibility.

use super::grid::Cell;
use super::reducer::Reducer;
use super::{Hopeless, Reduction};
use crate::problem::Bounds;

/// Bounds past this are no use to a search, and would be tightened for ever.
const USEFUL_BOUND: f64 = 1e7;

fn is_whole(value: f64) -> bool {
    value.is_infinite() || (value - value.round()).abs() <= 1e-12 * value.abs().max(1.0)
}

pub(crate) fn gcd(a: f64, b: f64) -> f64 {
    if b == 0.0 { a.abs() } else { gcd(b, a % b) }
}

impl Reducer {
    /// Whether a column can be solved for from its row without losing its integrality.
    pub fn may_eliminate(&self, row: usize, column: usize, pivot: f64) -> bool {
        let Bounds { lower, upper } = self.rows.bounds[row];
        let divides = |cell: Cell| self.integer[cell.index] && is_whole(cell.value / pivot);
        let stays_whole = || is_whole(lower / pivot) && is_whole(upper / pivot) && self.grid.row(row).all(divides);
        !self.curved[column] && (!self.integer[column] || stays_whole())
    }

    pub fn tighten_integers(&mut self) -> Reduction {
        for row in self.integer.contains(&true).then(|| self.rows.living()).into_iter().flatten() {
            let cells: Vec<Cell> = self.grid.row(row).filter(|cell| self.integer[cell.index]).collect();
            if cells.is_empty() {
                continue;
            }
            self.refresh_activity(row);
            self.round_sides(row, &cells)?;
            for cell in &cells {
                let own = self.columns.bounds[cell.index];
                let new = own.intersect(self.activity[row].implied(self.rows.bounds[row], cell.value, own).whole());
                let usable = |new: f64, old: f64| if new.abs() < USEFUL_BOUND { new } else { old };
                (!new.is_empty()).then_some(()).ok_or(Hopeless)?;
                self.set_column_bounds(
                    cell.index,
                    Bounds::new(usable(new.lower, own.lower), usable(new.upper, own.upper)),
                );
            }
            self.tighten_coefficients(row, &cells);
        }
        Ok(())
    }

    /// A sum of whole multiples of integers is a multiple of their greatest common divisor.
    fn round_sides(&mut self, row: usize, cells: &[Cell]) -> Reduction {
        if cells.len() == self.grid.row_len(row) && cells.iter().all(|cell| cell.value.fract() == 0.0) {
            let divisor = cells.iter().fold(0.0, |divisor, cell| gcd(cell.value, divisor));
            let rounded = self.rows.bounds[row].over(divisor).whole_in_row(divisor).times(divisor);
            (!rounded.is_empty()).then_some(()).ok_or(Hopeless)?;
            if std::mem::replace(&mut self.rows.bounds[row], rounded) != rounded {
                self.rows.touch(row);
            }
        }
        Ok(())
    }

    /// In a one-sided row, no coefficient need exceed the amount by which the row can be violated.
    fn tighten_coefficients(&mut self, row: usize, cells: &[Cell]) {
        let sign = if self.rows.bounds[row].upper.is_finite() { 1.0 } else { -1.0 };
        let mut limits = self.rows.bounds[row].times(sign);
        let excess = self.activity[row].range().times(sign).upper - limits.upper;
        if limits.lower.is_finite() || !(excess > 1e-6 && excess.is_finite()) {
            return;
        }
        for cell in cells.iter().filter(|cell| cell.value.abs() > excess * (1.0 + 1e-6)) {
            let new = excess.copysign(cell.value);
            limits.upper -= sign * (cell.value - new) * self.columns.bounds[cell.index].cheapest(-sign * cell.value);
            self.grid.set(cell.id, new);
            self.rows.touch(row);
        }
        self.rows.bounds[row] = limits.times(sign);
        self.refresh_activity(row);
    }
}
