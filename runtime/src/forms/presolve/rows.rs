//! Rules that look at one row: empty, singleton, redundant, forcing, doubleton equation.

use super::grid::Cell;
use super::postsolve::{Sides, Step};
use super::reducer::Reducer;
use super::{Hopeless, PIVOT_SHARE, Reduction, slack_at};
use crate::problem::{Bounds, Place};

/// Intersects two intervals, and says which ends came from `extra`.
pub(super) fn tightened(own: Bounds, extra: Bounds) -> Result<(Bounds, Sides), Hopeless> {
    let mut both = own.intersect(extra);
    if both.lower > both.upper + slack_at(both.upper) {
        return Err(Hopeless);
    }
    let sides = Sides { lower: extra.lower > own.lower, upper: extra.upper < own.upper };
    if both.lower > both.upper {
        both = Bounds::fixed(own.nearest(both.lower));
    }
    Ok((both, sides))
}

impl Reducer {
    pub fn examine_row(&mut self, row: usize) -> Reduction {
        self.refresh_activity(row);
        let (bounds, range) = (self.rows.bounds[row], self.activity[row].range());
        let (below, above) = (slack_at(bounds.lower), slack_at(bounds.upper));
        if range.lower > bounds.upper + above || range.upper < bounds.lower - below {
            return Err(Hopeless);
        }
        let first_two = {
            let mut cells = self.grid.row(row);
            (cells.next(), cells.next())
        };
        match first_two {
            (None, _) => self.remove_row(row),
            _ if range.lower >= bounds.lower && range.upper <= bounds.upper => self.remove_row(row),
            (Some(only), None) => self.turn_into_bounds(row, only)?,
            _ if self.leaves_no_room(row, bounds.upper - range.lower) => self.force(row, Place::Upper),
            _ if self.leaves_no_room(row, range.upper - bounds.lower) => self.force(row, Place::Lower),
            (Some(a), Some(b)) if bounds.is_fixed() && self.grid.row_len(row) == 2 => {
                self.solve_doubleton(row, a, b)?
            }
            _ => {}
        }
        Ok(())
    }

    /// Whether `room` in the row lets no column move by more than rounding.
    fn leaves_no_room(&self, row: usize, room: f64) -> bool {
        self.grid.row(row).all(|cell| room <= super::SAME * cell.value.abs())
    }

    /// Puts `implied` on a column, whose reduced cost then belongs to `row` at those ends.
    fn impose(&mut self, row: usize, on: Cell, implied: Bounds, partner: Option<Cell>) -> Reduction {
        let implied = if self.integer[on.index] { implied.whole_in_row(on.value) } else { implied };
        let (bounds, sides) = tightened(self.columns.bounds[on.index], implied)?;
        let partner = partner.map(|cell| (cell.index, cell.value));
        self.postsolve.push(Step::ImposedBounds { row, column: on.index, entry: on.value, sides, partner });
        self.set_column_bounds(on.index, bounds);
        Ok(())
    }

    fn turn_into_bounds(&mut self, row: usize, only: Cell) -> Reduction {
        self.impose(row, only, self.rows.bounds[row].over(only.value), None)?;
        self.remove_row(row);
        Ok(())
    }

    /// The row can only just reach its bound at `place`, which fixes all its columns.
    fn force(&mut self, row: usize, place: Place) {
        let cells: Vec<Cell> = self.grid.row(row).collect();
        let entries = self.postsolve.store(cells.iter().copied());
        self.postsolve.push(Step::ForcingRow { row, place, entries });
        self.remove_row(row);
        for cell in cells {
            let bounds = self.columns.bounds[cell.index];
            let side = place.times(-cell.value);
            self.fix_column(cell.index, if side == Place::Lower { bounds.lower } else { bounds.upper }, Some(side));
        }
    }

    /// Moves one column's bounds onto the other, which frees it for substitution.
    fn solve_doubleton(&mut self, row: usize, a: Cell, b: Cell) -> Reduction {
        let stable = |gone: Cell, kept: Cell| gone.value.abs() >= PIVOT_SHARE * kept.value.abs();
        let shorter = self.grid.column_len(a.index) <= self.grid.column_len(b.index);
        let (gone, kept) = if stable(a, b) && (shorter || !stable(b, a)) { (a, b) } else { (b, a) };
        let (gone, kept) = match [(gone, kept), (kept, gone)]
            .into_iter()
            .find(|&(a, b)| stable(a, b) && self.may_eliminate(row, a.index, a.value))
        {
            Some(pair) => pair,
            None => return Ok(()),
        };
        let rest = self.columns.bounds[gone.index].times(-gone.value).plus(self.rows.bounds[row].lower);
        self.impose(row, kept, rest.over(kept.value), Some(gone))?;
        self.substitute(row, gone.index, gone.value, None);
        Ok(())
    }
}
