//! Cancels an equation out of the rows that hold a multiple of all its terms (Achterberg et al.
//! 2020, section 5.3). A time window `t >= 30 * sum(x)` beside `sum(x) == 1` then becomes a bound,
//! and that bound tightens each big-M around `t`.
//!
//! The solutions stay the same but the duals do not, so this serves the search only.

use super::Reduction;
use super::grid::Cell;
use super::reducer::Reducer;
use crate::linalg::Estimate;

/// A pass may read this many entries, and this many for each entry of an equation.
const ALLOWANCE: usize = 100_000;
const READS_PER_ENTRY: usize = 30;

/// An error in a cancelled coefficient is charged to its row at the column's largest size. So a
/// column may be no larger than this.
const LARGEST_COLUMN: f64 = 1e3;

impl Reducer {
    pub fn cancel_equations(&mut self) -> Reduction {
        if !(self.is_for_search && self.has_integers) {
            return Ok(());
        }
        let mut work_left = ALLOWANCE;
        let mut in_equation: Vec<Option<Estimate>> = vec![None; self.cost.len()];
        for equation in self.rows.living() {
            let is_small = |cell: Cell| {
                let bounds = self.columns.bounds[cell.index];
                bounds.width().is_finite() && bounds.magnitude() <= LARGEST_COLUMN
            };
            if !(self.rows.bounds[equation].is_fixed() && self.grid.row(equation).all(is_small)) {
                continue;
            }
            let cells: Vec<Cell> = self.grid.row(equation).collect();
            let Some(&pivot) = cells
                .iter()
                .min_by_key(|cell| self.grid.column_len(cell.index))
            else {
                continue;
            };
            work_left += READS_PER_ENTRY * cells.len();
            for cell in &cells {
                in_equation[cell.index] = Some(cell.coefficient());
            }
            for other in Vec::from_iter(self.grid.column(pivot.index)) {
                let length = self.grid.row_len(other.index);
                if other.index != equation && (cells.len()..work_left).contains(&length) {
                    work_left -= length;
                    self.cancel(
                        equation,
                        other.index,
                        other.value / pivot.value,
                        &in_equation,
                    );
                }
            }
            for cell in &cells {
                in_equation[cell.index] = None;
            }
        }
        Ok(())
    }

    /// Subtracts a multiple of the equation from the row, if that cancels all of its terms.
    fn cancel(
        &mut self,
        equation: usize,
        row: usize,
        multiple: f64,
        in_equation: &[Option<Estimate>],
    ) {
        let multiple = Estimate::exact(multiple);
        let mut shift = -multiple * self.rows.value(equation);
        let mut cancelled = Vec::new();
        for cell in self.grid.row(row) {
            let Some(coefficient) = in_equation[cell.index] else {
                continue;
            };
            let rest = cell.coefficient() - multiple * coefficient;
            if rest.value != 0.0 {
                return;
            }
            shift.error += rest.error * self.columns.bounds[cell.index].magnitude();
            cancelled.push(cell);
        }
        if cancelled.len() < self.grid.row_len(equation) {
            return;
        }
        for cell in cancelled {
            self.grid.remove(cell.id);
            self.columns.touch(cell.index);
        }
        self.rows.set(row, self.rows.interval(row).plus(shift));
        self.rows.touch(row);
        self.refresh_activity(row);
    }
}
