//! Solves an equation for a column whose bounds cannot bind, and substitutes it.

use super::columns::lies_within;
use super::grid::Cell;
use super::postsolve::{Equation, Step};
use super::reducer::Reducer;
use super::{PIVOT_SHARE, Reduction};
use crate::linalg::sort_by_number;
use crate::problem::{Bounds, Place};

/// How many more nonzeros a substitution may add than it removes.
const MOST_FILL: isize = 6;

/// Longer searches for the fill are not worth their time.
const MOST_PRODUCTS: usize = 400;

/// A sum this small, relative to its terms, has cancelled.
const CANCELLED: f64 = 1e-12;

impl Reducer {
    pub fn substitute_free_columns(&mut self) -> Reduction {
        let mut columns = self.columns.living();
        sort_by_number(&mut columns, |&column| self.grid.column_len(column) as f64);
        let mut marked = vec![false; self.activity.len()];
        for column in columns {
            if let Some(pivot) = self.shortest_equation(column)
                && (self.grid.row_len(pivot.index) - 1) * (self.grid.column_len(column) - 1) <= MOST_PRODUCTS
                && self.may_eliminate(pivot.index, column, pivot.value)
                && self.is_implied_free(column)
                && self.is_stable_pivot(pivot.index, column, pivot.value)
                && self.net_fill(pivot.index, column, &mut marked) <= MOST_FILL
            {
                self.substitute(pivot.index, column, pivot.value, None);
            }
        }
        Ok(())
    }

    fn shortest_equation(&self, column: usize) -> Option<Cell> {
        let equations = self.grid.column(column).filter(|cell| self.rows.bounds[cell.index].is_fixed());
        equations.min_by_key(|cell| self.grid.row_len(cell.index))
    }

    /// What the rows, and the other columns' bounds, leave to a column.
    pub fn implied_bounds(&self, column: usize) -> Bounds {
        let own = self.columns.bounds[column];
        let by_row = |cell: Cell| self.activity[cell.index].implied(self.rows.bounds[cell.index], cell.value, own);
        self.grid.column(column).map(by_row).fold(Bounds::FREE, Bounds::intersect)
    }

    fn is_implied_free(&self, column: usize) -> bool {
        lies_within(self.implied_bounds(column), self.columns.bounds[column])
    }

    pub fn is_stable_pivot(&self, row: usize, column: usize, pivot: f64) -> bool {
        let within = |share: f64| move |cell: Cell| share * cell.value.abs() <= pivot.abs();
        self.grid.row(row).all(within(PIVOT_SHARE))
            || (self.grid.column(column).all(within(PIVOT_SHARE))
                && self.grid.row(row).all(within(PIVOT_SHARE * PIVOT_SHARE)))
    }

    fn net_fill(&self, row: usize, column: usize, marked: &mut [bool]) -> isize {
        let (row_len, column_len) = (self.grid.row_len(row), self.grid.column_len(column));
        let removed = (row_len + column_len - 1) as isize;
        let worst = ((row_len - 1) * (column_len - 1)) as isize - removed;
        if worst <= MOST_FILL {
            return worst;
        }
        self.grid.column(column).for_each(|cell| marked[cell.index] = cell.index != row);
        let others = self.grid.row(row).filter(|cell| cell.index != column);
        let shared = others.flat_map(|other| self.grid.column(other.index)).filter(|cell| marked[cell.index]).count();
        self.grid.column(column).for_each(|cell| marked[cell.index] = false);
        worst - shared as isize
    }

    pub fn record_equation(&mut self, row: usize, column: usize, pivot: f64) -> Equation {
        let others = self.postsolve.store(self.grid.row(row).filter(|cell| cell.index != column));
        Equation { row, column, pivot, rhs: self.rows.bounds[row].lower, cost: self.cost[column], others }
    }

    /// Subtracts the multiple of an equation that clears the cost of `column`.
    pub fn move_cost_onto_row(&mut self, row: usize, column: usize, pivot: f64) {
        let dual = self.cost[column] / pivot;
        if dual != 0.0 {
            self.grid
                .row(row)
                .for_each(|cell| self.cost[cell.index] = difference(self.cost[cell.index], dual * cell.value));
            self.offset += dual * self.rows.bounds[row].lower;
        }
    }

    /// `place` is the bound at which an inequality was pinned to make the equation.
    pub fn substitute(&mut self, row: usize, column: usize, pivot: f64, place: Option<Place>) {
        let equation = self.record_equation(row, column, pivot);
        let rhs = equation.rhs;
        let terms: Vec<Cell> = self.grid.row(row).filter(|cell| cell.index != column).collect();
        let targets: Vec<Cell> = self.grid.column(column).filter(|cell| cell.index != row).collect();
        let entries = self.postsolve.store(targets.iter().copied());
        self.postsolve.push(Step::Substitution { equation, entries, place });
        self.move_cost_onto_row(row, column, pivot);
        self.remove_row(row);
        self.remove_column(column, 0.0);
        for target in targets {
            let multiple = target.value / pivot;
            let Bounds { lower, upper } = self.rows.bounds[target.index];
            self.rows.bounds[target.index] =
                Bounds::new(difference(lower, multiple * rhs), difference(upper, multiple * rhs));
            terms.iter().for_each(|term| self.subtract(target.index, term.index, multiple * term.value));
        }
    }

    fn subtract(&mut self, row: usize, column: usize, amount: f64) {
        let bounds = self.columns.bounds[column];
        let mut value = -amount;
        if let Some(cell) = self.grid.find(row, column) {
            self.activity[row] = self.activity[row].without(bounds.times(cell.value));
            value = difference(cell.value, amount);
            if value == 0.0 { self.grid.remove(cell.id) } else { self.grid.set(cell.id, value) }
        } else if value != 0.0 {
            self.grid.insert(row, column, value);
        }
        if value != 0.0 {
            self.activity[row].add(bounds.times(value));
        }
    }
}

fn difference(a: f64, b: f64) -> f64 {
    if (a - b).abs() <= CANCELLED * b.abs() { 0.0 } else { a - b }
}
