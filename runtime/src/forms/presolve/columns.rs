//! Rules that look at one column: fixed, pushed to a bound by its cost, singleton.

use super::grid::Cell;
use super::postsolve::Step;
use super::reducer::Reducer;
use super::{Hopeless, Reduction, slack_at};
use crate::problem::{Bounds, Place};

impl Reducer {
    pub fn examine_column(&mut self, column: usize) -> Reduction {
        let (bounds, cost) = (self.columns.bounds[column], self.cost[column]);
        let is_negligible = |weight: f64| bounds.width() * weight.abs() <= slack_at(bounds.lower * weight);
        if bounds.width().is_finite()
            && bounds.width() <= 1e-3 * slack_at(bounds.lower)
            && is_negligible(cost)
            && self.grid.column(column).all(|cell| is_negligible(cell.value))
        {
            self.fix_column(column, bounds.lower, None);
            return Ok(());
        }
        if self.curved[column] {
            return Ok(());
        }
        let (mut may_fall, mut may_rise) = (cost >= 0.0, cost <= 0.0);
        for cell in self.grid.column(column) {
            let limits = self.rows.bounds[cell.index].times(cell.value);
            may_fall &= limits.lower.is_infinite();
            may_rise &= limits.upper.is_infinite();
            if !(may_fall || may_rise) {
                break;
            }
        }
        if may_fall && bounds.lower.is_finite() {
            self.fix_column(column, bounds.lower, Some(Place::Lower));
        } else if may_rise && bounds.upper.is_finite() {
            self.fix_column(column, bounds.upper, Some(Place::Upper));
        } else if may_fall && may_rise {
            self.fix_column(column, 0.0, Some(Place::Lower));
        } else if (may_fall || may_rise) && cost != 0.0 {
            return Err(Hopeless);
        } else if let Some(cell) = self.only_cell(column) {
            self.examine_singleton(column, cell);
        }
        Ok(())
    }

    fn only_cell(&self, column: usize) -> Option<Cell> {
        self.grid.column(column).next().filter(|_| self.grid.column_len(column) == 1)
    }

    fn examine_singleton(&mut self, column: usize, cell: Cell) {
        let row = cell.index;
        let (bounds, limits) = (self.columns.bounds[column], self.rows.bounds[row]);
        if !self.may_eliminate(row, column, cell.value) {
            return;
        }
        if self.cost[column] == 0.0 && limits.is_fixed() {
            return self.absorb_slack(column, cell);
        }
        // A free singleton sets its row's dual, whose sign says which bound binds.
        let place = match self.cost[column] / cell.value {
            0.0 if limits.lower.is_infinite() => Place::Upper,
            dual => Place::held_by(dual),
        };
        let binding = if place == Place::Lower { limits.lower } else { limits.upper };
        let implied = self.activity[row].implied(Bounds::fixed(binding), cell.value, bounds);
        if binding.is_finite() && lies_within(implied, bounds) && self.is_stable_pivot(row, column, cell.value) {
            self.rows.bounds[row] = Bounds::fixed(binding);
            self.substitute(row, column, cell.value, (!limits.is_fixed()).then_some(place));
        }
    }

    /// Turns each equation with a singleton column into a range without it. This comes
    /// last, since an equation allows more reductions than a range does.
    pub fn absorb_slack_columns(&mut self) {
        for column in self.columns.living() {
            if let Some(cell) = self.only_cell(column)
                && self.rows.bounds[cell.index].is_fixed()
                && self.may_eliminate(cell.index, column, cell.value)
                && self.is_stable_pivot(cell.index, column, cell.value)
            {
                self.absorb_slack(column, cell);
            }
        }
    }

    fn absorb_slack(&mut self, column: usize, cell: Cell) {
        let row = cell.index;
        let equation = self.record_equation(row, column, cell.value);
        let range = self.columns.bounds[column].times(-cell.value).plus(equation.rhs);
        self.postsolve.push(Step::SlackColumn(equation));
        self.move_cost_onto_row(row, column, cell.value);
        self.remove_column(column, 0.0);
        self.rows.bounds[row] = range;
        self.grid.row(row).for_each(|other| self.columns.touch(other.index));
    }
}

pub(super) fn lies_within(implied: Bounds, bounds: Bounds) -> bool {
    (bounds.lower.is_infinite() || implied.lower >= bounds.lower - slack_at(bounds.lower))
        && (bounds.upper.is_infinite() || implied.upper <= bounds.upper + slack_at(bounds.upper))
}
