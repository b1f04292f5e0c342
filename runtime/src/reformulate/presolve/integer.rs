//! Rules for integer columns: bound and coefficient tightening, and divisibility.

use super::grid::Cell;
use super::reducer::Reducer;
use super::{Hopeless, Interval, Reduction};
use crate::linalg::{Estimate, is_exactly_whole};
use crate::problem::Bounds;

/// Bounds past this are no use to a search, and would be tightened for ever.
pub(super) const USEFUL_BOUND: f64 = 1e7;

/// A quotient with a larger error than this could be near a whole number by chance.
const TELLING_ERROR: f64 = 1e-9;

/// A coefficient is tightened only by more than this share, and only in a row that can be violated
/// by more than this.
const LEAST_TIGHTENING: f64 = 1e-6;

/// No integer is eliminated through a longer row, which each of its columns would read in turn.
const LONGEST_WHOLE_ROW: usize = 1000;

pub(super) fn is_whole(number: Estimate) -> bool {
    number.value.is_infinite()
        || (number.error <= TELLING_ERROR
            && (number.value - number.value.round()).abs() <= number.error)
}

pub(crate) fn gcd(a: f64, b: f64) -> f64 {
    if b == 0.0 { a.abs() } else { gcd(b, a % b) }
}

impl Reducer {
    /// Whether a column can be solved for from its row without losing its integrality.
    pub fn may_eliminate(&self, row: usize, column: usize, pivot: Estimate) -> bool {
        let Interval { lower, upper } = self.rows.interval(row);
        let divides = |cell: Cell| self.integer[cell.index] && is_whole(cell.coefficient() / pivot);
        let stays_whole = || {
            self.grid.row_len(row) <= LONGEST_WHOLE_ROW
                && is_whole(lower / pivot)
                && is_whole(upper / pivot)
                && self.grid.row(row).all(divides)
        };
        self.has_all_rows && !self.is_quadratic[column] && (!self.integer[column] || stays_whole())
    }

    pub fn tighten_integers(&mut self) -> Reduction {
        if !self.has_integers {
            return Ok(());
        }
        for row in self.rows.living() {
            let cells: Vec<Cell> = self
                .grid
                .row(row)
                .filter(|cell| self.integer[cell.index])
                .collect();
            if cells.is_empty() {
                continue;
            }
            self.refresh_activity(row);
            self.round_sides(row, &cells)?;
            for &cell in &cells {
                self.tighten_bounds(row, cell)?;
            }
            self.tighten_coefficients(row, &cells);
        }
        Ok(())
    }

    fn tighten_bounds(&mut self, row: usize, cell: Cell) -> Reduction {
        let own = self.columns.interval(cell.index);
        let implied = self.activity[row]
            .implied(self.rows.interval(row), cell.coefficient(), own)
            .outer();
        let old = own.nominal();
        if old.intersect(implied) == old {
            return Ok(());
        }
        let new = old.intersect(implied.whole());
        if new.is_empty() {
            return Err(Hopeless);
        }
        let usable = |new: f64, old: f64| if new.abs() < USEFUL_BOUND { new } else { old };
        let bounds = Bounds::new(usable(new.lower, old.lower), usable(new.upper, old.upper));
        self.set_column_bounds(cell.index, Interval::given(bounds));
        Ok(())
    }

    /// A sum of whole multiples of integers is a multiple of their greatest common divisor.
    fn round_sides(&mut self, row: usize, cells: &[Cell]) -> Reduction {
        if cells.len() < self.grid.row_len(row)
            || !cells.iter().all(|cell| is_exactly_whole(cell.value))
        {
            return Ok(());
        }
        let common = cells
            .iter()
            .fold(0.0, |common, cell| gcd(cell.value, common));
        let divisor = Estimate::exact(common);
        let limits = self.rows.interval(row);
        let rounded = limits.over(divisor).whole(divisor.value).times(divisor);
        if rounded.nominal().is_empty() {
            return Err(Hopeless);
        }
        self.rows.set(row, rounded);
        if rounded.nominal() != limits.nominal() {
            self.rows.touch(row);
        }
        Ok(())
    }

    /// In a one-sided row, no coefficient need exceed the amount by which the row can be violated.
    fn tighten_coefficients(&mut self, row: usize, cells: &[Cell]) {
        let sign = Estimate::exact(if self.rows.bounds[row].upper.is_finite() {
            1.0
        } else {
            -1.0
        });
        let mut limits = self.rows.interval(row).times(sign);
        // Any larger number than the true excess would do as well.
        let excess = (self.activity[row].range().times(sign).upper - limits.upper).most();
        if limits.lower.value.is_finite() || !(excess > LEAST_TIGHTENING && excess.is_finite()) {
            return;
        }
        let is_too_large = |cell: &&Cell| cell.value.abs() > excess * (1.0 + LEAST_TIGHTENING);
        for cell in cells.iter().filter(is_too_large) {
            let new = Estimate::exact(excess.copysign(cell.value));
            // The row must say the same as before with the column at the bound that strains it
            // most.
            let tight_end = self
                .columns
                .interval(cell.index)
                .cheapest(-sign.value * cell.value);
            limits.upper =
                limits.upper - sign * cell.coefficient() * tight_end + sign * new * tight_end;
            self.grid.set(cell.id, new);
            self.rows.touch(row);
        }
        limits.upper = limits.upper.or_zero();
        self.rows.set(row, limits.times(sign));
        self.refresh_activity(row);
    }
}
