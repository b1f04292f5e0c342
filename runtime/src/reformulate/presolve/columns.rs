//! Rules that look at one column: fixed, pushed to a bound by its cost, singleton.

use super::grid::Cell;
use super::postsolve::Step;
use super::reducer::Reducer;
use super::{Hopeless, Interval, Reduction, lies_within, slack_at};
use crate::linalg::Estimate;
use crate::problem::Place;

/// A column counts as fixed if its width is this share of what counts as nothing in its rows.
const FIXED_SHARE: f64 = 1e-3;

impl Reducer {
    pub fn examine_column(&mut self, column: usize) -> Reduction {
        let bounds = self.columns.bounds[column];
        let cost = self.cost[column].value;
        // A row that comes later may tell any two bounds apart.
        if bounds.is_fixed() || (self.has_all_rows && self.is_as_good_as_fixed(column)) {
            self.fix_column(column, self.columns.value(column), None);
            return Ok(());
        }
        if !self.has_all_rows || self.is_quadratic[column] || (cost == 0.0 && !self.may_break_ties)
        {
            return Ok(());
        }
        // Dual fixing: a column goes as far as it can in a direction that hurts no row, nor the
        // cost.
        let mut may_fall = cost >= 0.0;
        let mut may_rise = cost <= 0.0;
        for cell in self.grid.column(column) {
            let limits = self.rows.bounds[cell.index].times(cell.value);
            may_fall &= limits.lower.is_infinite();
            may_rise &= limits.upper.is_infinite();
            if !(may_fall || may_rise) {
                break;
            }
        }
        // A far bound would drown the other terms of the column's rows, so only a cost takes the
        // column there.
        let wanted = if cost == 0.0 && self.is_for_search {
            bounds.without_far_ends()
        } else {
            bounds
        };
        if may_fall && wanted.lower.is_finite() {
            self.fix_at_bound(column, Place::Lower);
        } else if may_rise && wanted.upper.is_finite() {
            self.fix_at_bound(column, Place::Upper);
        } else if may_fall && may_rise {
            self.fix_column(column, Estimate::default(), Some(Place::Lower));
        } else if (may_fall || may_rise) && cost != 0.0 {
            return Err(Hopeless);
        } else if let Some(cell) = self.only_cell(column) {
            self.examine_singleton(column, cell);
        }
        Ok(())
    }

    /// Whether no row, nor the objective, can tell the column's bounds apart.
    fn is_as_good_as_fixed(&self, column: usize) -> bool {
        let bounds = self.columns.bounds[column];
        let is_negligible =
            |weight: f64| bounds.width() * weight.abs() <= slack_at(bounds.lower * weight);
        bounds.width().is_finite()
            && bounds.width() <= FIXED_SHARE * slack_at(bounds.lower)
            && is_negligible(self.cost[column].value)
            && self
                .grid
                .column(column)
                .all(|cell| is_negligible(cell.value))
    }

    fn fix_at_bound(&mut self, column: usize, place: Place) {
        self.fix_column(column, self.columns.end(column, place), Some(place));
    }

    fn only_cell(&self, column: usize) -> Option<Cell> {
        self.grid
            .column(column)
            .next()
            .filter(|_| self.grid.column_len(column) == 1)
    }

    fn examine_singleton(&mut self, column: usize, cell: Cell) {
        let row = cell.index;
        let pivot = cell.coefficient();
        let limits = self.rows.bounds[row];
        if self.cost[column].value == 0.0 && limits.is_fixed() {
            if self.may_eliminate(row, column, pivot) {
                self.absorb_slack(column, cell);
            }
            return;
        }
        // A free singleton sets its row's dual, whose sign says which bound binds.
        let place = match self.cost[column].value / cell.value {
            0.0 if limits.lower.is_infinite() => Place::Upper,
            dual => Place::held_by(dual),
        };
        let binding = if limits.is_fixed() {
            self.rows.value(row)
        } else {
            self.rows.end(row, place)
        };
        // As for a column, only a cost takes a row to a far bound.
        let is_wanted = self.cost[column].value != 0.0 || limits.without_far_ends() == limits;
        let implied = self.activity[row].implied(
            Interval::fixed(binding),
            pivot,
            self.columns.interval(column),
        );
        if binding.value.is_finite()
            && is_wanted
            && lies_within(implied, self.columns.bounds[column])
            && self.may_eliminate(row, column, pivot)
            && self.is_stable_pivot(row, column, cell.value)
            && self.stays_accurate(row, column, pivot)
        {
            self.rows.set(row, Interval::fixed(binding));
            self.substitute(row, column, pivot, (!limits.is_fixed()).then_some(place));
        }
    }

    /// Turns each equation with a singleton column into a range without it. This comes
    /// last, since an equation allows more reductions than a range does.
    pub fn absorb_slack_columns(&mut self) -> Reduction {
        for column in self.columns.living() {
            if let Some(cell) = self.only_cell(column)
                && self.rows.bounds[cell.index].is_fixed()
                && self.may_eliminate(cell.index, column, cell.coefficient())
                && self.is_stable_pivot(cell.index, column, cell.value)
                && self.stays_accurate(cell.index, column, cell.coefficient())
            {
                self.absorb_slack(column, cell);
            }
        }
        Ok(())
    }

    fn absorb_slack(&mut self, column: usize, cell: Cell) {
        let row = cell.index;
        let equation = self.record_equation(row, column, cell.value);
        let range = self
            .columns
            .interval(column)
            .times(-cell.coefficient())
            .plus(self.rows.value(row));
        self.postsolve.push(Step::SlackColumn(equation));
        self.move_cost_onto_row(row, column, cell.coefficient());
        self.remove_column(column, Estimate::default());
        self.rows.set(row, range);
        for other in self.grid.row(row) {
            self.columns.touch(other.index);
        }
    }
}
