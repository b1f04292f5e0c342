//! Solves an equation for a column whose bounds cannot bind, and substitutes it.

use super::grid::Cell;
use super::postsolve::{Equation, Step};
use super::reducer::Reducer;
use super::{Interval, PIVOT_SHARE, Reduction, lies_within};
use crate::linalg::{Estimate, sort_by_number};
use crate::problem::{Bounds, Place};

/// How many more nonzeros a substitution may add than it removes.
const MOST_FILL: isize = 6;

/// Longer searches for the fill are not worth their time.
const MOST_PRODUCTS: usize = 400;

/// A sum this small, relative to its terms, has cancelled.
const CANCELLED: f64 = 1e-12;

/// No coefficient that goes to an integer search has a larger relative error than this.
const MOST_ERROR: f64 = 1e-13;

impl Reducer {
    pub fn substitute_free_columns(&mut self) -> Reduction {
        let mut columns = self.columns.living();
        sort_by_number(&mut columns, |&column| self.grid.column_len(column) as f64);
        let mut marked = vec![false; self.activity.len()];
        for column in columns {
            if let Some(pivot) = self.shortest_equation(column)
                && (self.grid.row_len(pivot.index) - 1) * (self.grid.column_len(column) - 1)
                    <= MOST_PRODUCTS
                && self.may_eliminate(pivot.index, column, pivot.coefficient())
                && self.is_implied_free(column)
                && self.is_stable_pivot(pivot.index, column, pivot.value)
                && self.net_fill(pivot.index, column, &mut marked) <= MOST_FILL
                && self.stays_accurate(pivot.index, column, pivot.coefficient())
            {
                self.substitute(pivot.index, column, pivot.coefficient(), None);
            }
        }
        Ok(())
    }

    fn shortest_equation(&self, column: usize) -> Option<Cell> {
        let equations = self
            .grid
            .column(column)
            .filter(|cell| self.rows.bounds[cell.index].is_fixed());
        equations.min_by_key(|cell| self.grid.row_len(cell.index))
    }

    /// What the rows, and the other columns' bounds, leave to a column.
    pub fn implied_bounds(&self, column: usize) -> Interval {
        let own = self.columns.interval(column);
        let by_row = |cell: Cell| {
            self.activity[cell.index].implied(
                self.rows.interval(cell.index),
                cell.coefficient(),
                own,
            )
        };
        self.grid
            .column(column)
            .map(by_row)
            .fold(Interval::given(Bounds::FREE), Interval::intersect)
    }

    fn is_implied_free(&self, column: usize) -> bool {
        lies_within(self.implied_bounds(column), self.columns.bounds[column])
    }

    /// Threshold pivoting: the pivot is large for its row, or else for its column and not tiny for
    /// its row.
    pub fn is_stable_pivot(&self, row: usize, column: usize, pivot: f64) -> bool {
        let within = |share: f64| move |cell: Cell| share * cell.value.abs() <= pivot.abs();
        self.grid.row(row).all(within(PIVOT_SHARE))
            || (self.grid.column(column).all(within(PIVOT_SHARE))
                && self.grid.row(row).all(within(PIVOT_SHARE * PIVOT_SHARE)))
    }

    /// How many more entries a substitution adds than it removes, or a bound on that if it is
    /// small. `marked` has a flag for each row, and is all false before and after.
    fn net_fill(&self, row: usize, column: usize, marked: &mut [bool]) -> isize {
        let row_len = self.grid.row_len(row);
        let column_len = self.grid.column_len(column);
        let removed = (row_len + column_len - 1) as isize;
        let worst = ((row_len - 1) * (column_len - 1)) as isize - removed;
        if worst <= MOST_FILL {
            return worst;
        }
        for cell in self.grid.column(column) {
            marked[cell.index] = cell.index != row;
        }
        let others = self.grid.row(row).filter(|cell| cell.index != column);
        let shared = others
            .flat_map(|other| self.grid.column(other.index))
            .filter(|cell| marked[cell.index])
            .count();
        for cell in self.grid.column(column) {
            marked[cell.index] = false;
        }
        worst - shared as isize
    }

    pub fn record_equation(&mut self, row: usize, column: usize, pivot: f64) -> Equation {
        let others = self
            .postsolve
            .store(self.grid.row(row).filter(|cell| cell.index != column));
        Equation {
            row,
            column,
            pivot,
            rhs: self.rows.bounds[row].lower,
            cost: self.cost[column].value,
            others,
        }
    }

    /// Whether substituting for the column leaves each coefficient and cost either zero or accurate
    /// enough.
    pub fn stays_accurate(&self, row: usize, column: usize, pivot: Estimate) -> bool {
        if !self.is_for_search {
            return true;
        }
        let is_accurate =
            |new: Estimate| new.may_be_zero() || new.error <= MOST_ERROR * new.value.abs();
        let mut terms = self.grid.row(row).filter(|term| term.index != column);
        terms.all(|term| {
            let rate = term.coefficient() / pivot;
            let mut targets = self
                .grid
                .column(column)
                .filter(|target| target.index != row);
            is_accurate(self.cost[term.index] - self.cost[column] * rate)
                && targets.all(|target| {
                    let old = self
                        .grid
                        .find(target.index, term.index)
                        .map(Cell::coefficient)
                        .unwrap_or_default();
                    is_accurate(old - target.coefficient() * rate)
                })
        })
    }

    /// Subtracts the multiple of an equation that clears the cost of `column`.
    pub fn move_cost_onto_row(&mut self, row: usize, column: usize, pivot: Estimate) {
        let dual = self.cost[column] / pivot;
        if dual.value != 0.0 {
            for cell in self.grid.row(row) {
                self.cost[cell.index] =
                    difference(self.cost[cell.index], dual * cell.coefficient());
            }
            self.offset = self.offset + dual * self.rows.value(row);
        }
    }

    /// `place` is the bound at which an inequality was pinned to make the equation.
    pub fn substitute(&mut self, row: usize, column: usize, pivot: Estimate, place: Option<Place>) {
        let equation = self.record_equation(row, column, pivot.value);
        let rhs = self.rows.value(row);
        let terms: Vec<Cell> = self
            .grid
            .row(row)
            .filter(|cell| cell.index != column)
            .collect();
        let targets: Vec<Cell> = self
            .grid
            .column(column)
            .filter(|cell| cell.index != row)
            .collect();
        let entries = self.postsolve.store(targets.iter().copied());
        self.postsolve.push(Step::Substitution {
            equation,
            entries,
            place,
        });
        self.move_cost_onto_row(row, column, pivot);
        self.remove_row(row);
        self.remove_column(column, Estimate::default());
        for target in targets {
            let multiple = target.coefficient() / pivot;
            let limits = self.rows.interval(target.index).plus(-multiple * rhs);
            self.rows.set(target.index, limits);
            for term in &terms {
                self.subtract(target.index, term.index, multiple * term.coefficient());
            }
        }
    }

    fn subtract(&mut self, row: usize, column: usize, amount: Estimate) {
        let bounds = self.columns.interval(column);
        let mut new = -amount;
        if let Some(cell) = self.grid.find(row, column) {
            self.activity[row].remove(bounds.times(cell.coefficient()));
            new = difference(cell.coefficient(), amount);
            if new.value == 0.0 {
                self.grid.remove(cell.id)
            } else {
                self.grid.set(cell.id, new)
            }
        } else if new.value != 0.0 {
            self.grid.insert(row, column, new);
        }
        if new.value != 0.0 {
            self.activity[row].add(bounds.times(new));
        }
    }
}

/// Of two coefficients. If they cancel, they are taken to have been equal.
fn difference(a: Estimate, b: Estimate) -> Estimate {
    let difference = a - b;
    let has_cancelled =
        difference.may_be_zero() || difference.value.abs() <= CANCELLED * b.value.abs();
    if has_cancelled {
        Estimate::default()
    } else {
        difference
    }
}
