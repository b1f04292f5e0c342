//! Rules that look at one row: empty, singleton, redundant, forcing, doubleton equation.

use super::grid::Cell;
use super::postsolve::{Sides, Step};
use super::reducer::Reducer;
use super::{Hopeless, Interval, PIVOT_SHARE, Reduction, SAME, exceeds, lies_within};
use crate::linalg::Estimate;
use crate::problem::Place;

/// Intersects two intervals, and says which ends came from `extra`.
pub(super) fn tightened(own: Interval, extra: Interval) -> Result<(Interval, Sides), Hopeless> {
    let mut both = own.intersect(extra);
    if exceeds(both.lower, both.upper) {
        return Err(Hopeless);
    }
    let sides = Sides {
        lower: extra.lower.value > own.lower.value,
        upper: extra.upper.value < own.upper.value,
    };
    if both.lower.value > both.upper.value {
        // They cross by rounding alone, and meet at the end that `own` had.
        let value = own.nominal().nearest(both.lower.value);
        both = Interval {
            lower: both.lower.moved_to(value),
            upper: both.upper.moved_to(value),
        };
    }
    Ok((both, sides))
}

impl Reducer {
    pub fn examine_row(&mut self, row: usize) -> Reduction {
        self.refresh_activity(row);
        let limits = self.rows.interval(row);
        let range = self.activity[row].range();
        if exceeds(range.lower, limits.upper) || exceeds(limits.lower, range.upper) {
            return Err(Hopeless);
        }
        let is_redundant = limits.nominal().intersect(range.nominal()) == range.nominal()
            && lies_within(range, limits.nominal());
        let first = self.grid.row(row).next();
        let second = self.grid.row(row).nth(1);
        let room_below_upper = limits.upper - range.lower;
        let room_above_lower = range.upper - limits.lower;
        match (first, second) {
            (None, _) => self.remove_row(row),
            _ if is_redundant => self.remove_row(row),
            (Some(only), None) => self.turn_into_bounds(row, only)?,
            _ if self.leaves_no_room(row, room_below_upper) => {
                self.force(row, Place::Upper, room_below_upper)
            }
            _ if self.leaves_no_room(row, room_above_lower) => {
                self.force(row, Place::Lower, room_above_lower)
            }
            (Some(a), Some(b)) if limits.nominal().is_fixed() && self.grid.row_len(row) == 2 => {
                self.solve_doubleton(row, a, b)?
            }
            _ => {}
        }
        Ok(())
    }

    /// Whether `room` in the row lets no column move by more than rounding.
    fn leaves_no_room(&self, row: usize, room: Estimate) -> bool {
        self.grid
            .row(row)
            .all(|cell| room.most() <= SAME * cell.value.abs())
    }

    /// Puts `implied` on a column, whose reduced cost then belongs to `row` at those ends.
    fn impose(
        &mut self,
        row: usize,
        on: Cell,
        implied: Interval,
        partner: Option<Cell>,
    ) -> Reduction {
        let implied = if self.integer[on.index] {
            implied.whole(on.value)
        } else {
            implied
        };
        let (bounds, sides) = tightened(self.columns.interval(on.index), implied)?;
        let partner = partner.map(|cell| (cell.index, cell.value));
        self.postsolve.push(Step::ImposedBounds {
            row,
            column: on.index,
            entry: on.value,
            sides,
            partner,
        });
        self.set_column_bounds(on.index, bounds);
        Ok(())
    }

    fn turn_into_bounds(&mut self, row: usize, only: Cell) -> Reduction {
        let implied = self.rows.interval(row).over(only.coefficient());
        self.impose(row, only, implied, None)?;
        self.remove_row(row);
        Ok(())
    }

    /// The row can only just reach its bound at `place`, which fixes all its columns.
    fn force(&mut self, row: usize, place: Place, room: Estimate) {
        let cells: Vec<Cell> = self.grid.row(row).collect();
        let entries = self.postsolve.store(cells.iter().copied());
        self.postsolve.push(Step::ForcingRow {
            row,
            place,
            entries,
        });
        self.remove_row(row);
        for cell in cells {
            let side = place.times(-cell.value);
            let mut value = self.columns.end(cell.index, side);
            if !self.integer[cell.index] {
                value.error += room.most().max(0.0) / cell.value.abs();
            }
            self.fix_column(cell.index, value, Some(side));
        }
    }

    /// Moves one column's bounds onto the other, which frees it for substitution.
    fn solve_doubleton(&mut self, row: usize, a: Cell, b: Cell) -> Reduction {
        let stable = |gone: Cell, kept: Cell| gone.value.abs() >= PIVOT_SHARE * kept.value.abs();
        // Eliminating the shorter column makes less fill.
        let shorter = self.grid.column_len(a.index) <= self.grid.column_len(b.index);
        let choices = if shorter {
            [(a, b), (b, a)]
        } else {
            [(b, a), (a, b)]
        };
        let is_possible = |&(gone, kept): &(Cell, Cell)| {
            stable(gone, kept)
                && self.may_eliminate(row, gone.index, gone.coefficient())
                && self.stays_accurate(row, gone.index, gone.coefficient())
        };
        let Some((gone, kept)) = choices.into_iter().find(is_possible) else {
            return Ok(());
        };
        let rest = self
            .columns
            .interval(gone.index)
            .times(-gone.coefficient())
            .plus(self.rows.value(row));
        self.impose(row, kept, rest.over(kept.coefficient()), Some(gone))?;
        self.substitute(row, gone.index, gone.coefficient(), None);
        Ok(())
    }
}
