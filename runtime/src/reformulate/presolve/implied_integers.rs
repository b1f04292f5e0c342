//! Real columns that are whole in every solution (Achterberg et al. 2020, sec. 7.6). Their bounds
//! and their rows are rounded like those of integers. They stay real, since branching on them pays
//! less than branching on the integers that they follow from.

use super::grid::Cell;
use super::integer::{USEFUL_BOUND, is_whole};
use super::reducer::Reducer;
use super::{Hopeless, Reduction};

impl Reducer {
    /// No reduction may follow, since it could remove the equation that makes a column whole.
    pub fn tighten_implied_integers(&mut self) -> Reduction {
        let mut implied = Vec::new();
        for row in self.rows.living() {
            if let Some(column) = self.whole_column_of(row) {
                let whole = self.columns.interval(column).whole(1.0);
                if whole.nominal().is_empty() {
                    return Err(Hopeless);
                }
                self.set_column_bounds(column, whole);
                self.integer[column] = true;
                implied.push(column);
            }
        }
        if !implied.is_empty() {
            self.tighten_integers()?;
        }
        for column in implied {
            self.integer[column] = false;
        }
        Ok(())
    }

    /// The only real column of an equation, if the equation is whole once it is solved for that
    /// column.
    fn whole_column_of(&self, row: usize) -> Option<usize> {
        if !self.rows.bounds[row].is_fixed() {
            return None;
        }
        let mut reals = self.grid.row(row).filter(|cell| !self.integer[cell.index]);
        let (Some(real), None) = (reals.next(), reals.next()) else {
            return None;
        };
        let pivot = real.coefficient();
        let divides = |cell: Cell| is_whole(cell.coefficient() / pivot);
        // Far bounds are too coarse to round.
        let bounds = self.columns.bounds[real.index];
        (bounds.width() < USEFUL_BOUND
            && is_whole(self.rows.interval(row).lower / pivot)
            && self.grid.row(row).all(divides))
        .then_some(real.index)
    }
}
