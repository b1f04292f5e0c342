//! The problem under reduction, always a minimization, and the edits that rules make to it.

use std::collections::VecDeque;

use super::activity::Activity;
use super::grid::Grid;
use super::postsolve::{Postsolve, Step};
use super::{Interval, Reduction};
use crate::linalg::{DATA_ERROR, Estimate, SparseMatrix};
#[cfg(test)]
use crate::problem::DebugSolution;
use crate::problem::{Bounds, Domain, LinearProblem, Place};

/// An error that moves no variable by more than this is left to the margins of the search.
const HARMLESS_MOVE: f64 = 1e-11;

/// The rows or the columns: which are left, and which changed since their last look.
pub(super) struct Lines {
    /// Changed only through `set`, so that the errors follow.
    pub bounds: Vec<Bounds>,
    errors: Vec<[f64; 2]>,
    pub alive: Vec<bool>,
    count: usize,
    queue: VecDeque<u32>,
    queued: Vec<bool>,
}

impl Lines {
    fn new(bounds: &[Bounds]) -> Self {
        let count = bounds.len();
        let queue = (0..count as u32).collect();
        let errors = bounds
            .iter()
            .map(|b| [b.lower, b.upper].map(|end| Estimate::given(end).error))
            .collect();
        Self {
            bounds: bounds.to_vec(),
            errors,
            alive: vec![true; count],
            count,
            queue,
            queued: vec![true; count],
        }
    }

    #[inline]
    pub fn interval(&self, line: usize) -> Interval {
        let Bounds { lower, upper } = self.bounds[line];
        let [below, above] = self.errors[line];
        Interval {
            lower: Estimate {
                value: lower,
                error: below,
            },
            upper: Estimate {
                value: upper,
                error: above,
            },
        }
    }

    #[inline]
    pub fn set(&mut self, line: usize, interval: Interval) {
        self.bounds[line] = interval.nominal();
        self.errors[line] = [interval.lower.error, interval.upper.error];
    }

    pub fn end(&self, line: usize, place: Place) -> Estimate {
        self.interval(line)
            .cheapest(if place == Place::Lower { 1.0 } else { -1.0 })
    }

    /// The value of a line whose ends are equal, or as good as.
    pub fn value(&self, line: usize) -> Estimate {
        let Interval { lower, upper } = self.interval(line);
        Estimate::new(
            lower.value,
            lower.error.max(upper.moved_to(lower.value).error),
        )
    }

    #[inline]
    pub fn touch(&mut self, line: usize) {
        if !std::mem::replace(&mut self.queued[line], true) {
            self.queue.push_back(line as u32);
        }
    }

    fn next_touched(&mut self) -> Option<usize> {
        loop {
            let line = self.queue.pop_front()? as usize;
            self.queued[line] = false;
            if self.alive[line] {
                return Some(line);
            }
        }
    }

    fn kill(&mut self, line: usize) {
        self.alive[line] = false;
        self.count -= 1;
    }

    pub fn living(&self) -> Vec<usize> {
        (0..self.alive.len())
            .filter(|&line| self.alive[line])
            .collect()
    }
}

pub(super) struct Reducer {
    pub grid: Grid,
    pub rows: Lines,
    pub columns: Lines,
    pub cost: Vec<Estimate>,
    pub integer: Vec<bool>,
    pub has_integers: bool,
    /// Whether the result goes to an integer search, which takes it on trust.
    pub is_for_search: bool,
    /// Whether no lazy rows are to come. Otherwise a column leaves only if the rows fix it.
    pub has_all_rows: bool,
    /// Whether each column is in a quadratic term of the objective. Its cost then says nothing.
    pub is_quadratic: Vec<bool>,
    pub offset: Estimate,
    /// Kept up to date by each edit, and summed afresh at each look at the row.
    pub activity: Vec<Activity>,
    pub postsolve: Postsolve,
    /// Whether a rule may drop an optimum, as long as it keeps another.
    pub may_break_ties: bool,
    #[cfg(test)]
    pub debug_solution: Option<DebugSolution>,
}

impl Reducer {
    pub fn new(problem: &LinearProblem) -> Self {
        Self {
            grid: Grid::new(&problem.matrix, problem.derived_error),
            rows: Lines::new(&problem.rows),
            columns: Lines::new(&problem.columns),
            cost: problem
                .cost
                .iter()
                .map(|c| Estimate::within(c * problem.sign(), DATA_ERROR + problem.derived_error))
                .collect(),
            has_integers: false,
            is_for_search: false,
            has_all_rows: true,
            integer: vec![false; problem.columns.len()],
            is_quadratic: vec![false; problem.columns.len()],
            offset: Estimate::exact(problem.offset * problem.sign()),
            activity: vec![Activity::default(); problem.rows.len()],
            postsolve: Postsolve::default(),
            may_break_ties: !problem.keeps_every_optimum(),
            #[cfg(test)]
            debug_solution: problem.debug_solution.clone(),
        }
    }

    pub fn for_search(problem: &LinearProblem) -> Self {
        let integer: Vec<bool> = problem
            .domains
            .iter()
            .map(|&domain| domain == Domain::Integer)
            .collect();
        Self {
            has_integers: integer.contains(&true),
            integer,
            is_for_search: true,
            ..Self::new(problem)
        }
    }

    pub fn size(&self) -> usize {
        self.rows.count + self.columns.count
    }

    /// Runs a rule. In tests, its name is given if it cuts off the debug solution.
    #[inline]
    #[cfg_attr(not(test), allow(unused_variables, clippy::let_and_return))]
    pub fn apply(&mut self, name: &str, rule: impl FnOnce(&mut Self) -> Reduction) -> Reduction {
        let result = rule(self);
        #[cfg(test)]
        self.audit(name, &result);
        result
    }

    /// Applies the cheap rules until nothing changes.
    pub fn settle(&mut self) -> Reduction {
        while !(self.rows.queue.is_empty() && self.columns.queue.is_empty()) {
            while let Some(row) = self.rows.next_touched() {
                self.apply("single rows", |reducer| reducer.examine_row(row))?;
            }
            while let Some(column) = self.columns.next_touched() {
                self.apply("single columns", |reducer| reducer.examine_column(column))?;
            }
        }
        Ok(())
    }

    pub fn refresh_activity(&mut self, row: usize) {
        let terms = self
            .grid
            .row(row)
            .map(|cell| self.columns.interval(cell.index).times(cell.coefficient()));
        self.activity[row] = Activity::of(terms);
    }

    pub fn set_column_bounds(&mut self, column: usize, new: Interval) {
        let old = self.columns.interval(column);
        if old == new {
            return;
        }
        self.columns.set(column, new);
        self.columns.touch(column);
        for cell in self.grid.column(column) {
            let activity = &mut self.activity[cell.index];
            activity.remove(old.times(cell.coefficient()));
            activity.add(new.times(cell.coefficient()));
            self.rows.touch(cell.index);
        }
    }

    pub fn remove_row(&mut self, row: usize) {
        while let Some(cell) = self.grid.pop_from_row(row) {
            self.columns.touch(cell.index);
        }
        self.rows.kill(row);
    }

    /// Takes a column out of every row, as if it stood at `value`.
    pub fn remove_column(&mut self, column: usize, value: Estimate) {
        while let Some(cell) = self.grid.pop_from_column(column) {
            let row = cell.index;
            self.activity[row].remove(self.columns.interval(column).times(cell.coefficient()));
            if value != Estimate::default() {
                let limits = self.rows.interval(row).plus(-cell.coefficient() * value);
                self.rows.set(row, limits);
            }
            self.rows.touch(row);
        }
        self.offset = self.offset + self.cost[column] * value;
        self.columns.kill(column);
    }

    /// `place` is `None` where the sign of the reduced cost is to decide it.
    pub fn fix_column(&mut self, column: usize, value: Estimate, place: Option<Place>) {
        let entries = self.postsolve.store(self.grid.column(column));
        let cost = self.cost[column].value;
        self.postsolve.push(Step::FixedColumn {
            column,
            value: value.value,
            cost,
            place,
            entries,
        });
        self.remove_column(column, value);
        self.columns.set(column, Interval::fixed(value));
    }

    /// Brings back the columns that have left, which must all have been fixed. They are in no row.
    pub fn restore_fixed_columns(&mut self, original: &LinearProblem) {
        self.columns.alive.fill(true);
        self.offset = Estimate::exact(original.offset * original.sign());
    }

    pub fn finish(mut self, original: &LinearProblem) -> (LinearProblem, Postsolve) {
        let rows = self.rows.living();
        let columns = self.columns.living();
        let mut renumbered = vec![0; self.cost.len()];
        for (new, &old) in columns.iter().enumerate() {
            renumbered[old] = new;
        }
        let mut matrix = SparseMatrix::with_columns(columns.len());
        for &row in &rows {
            matrix.push_row(
                self.grid
                    .row(row)
                    .map(|cell| (renumbered[cell.index], cell.value)),
            );
        }
        let mut reduced = LinearProblem {
            sense: original.sense,
            cost: columns
                .iter()
                .map(|&j| self.cost[j].value * original.sign())
                .collect(),
            offset: self.offset.value * original.sign(),
            matrix,
            columns: columns.iter().map(|&j| self.columns.bounds[j]).collect(),
            rows: rows.iter().map(|&i| self.rows.bounds[i]).collect(),
            domains: columns.iter().map(|&j| original.domains[j]).collect(),
            indicators: Vec::new(),
            derived_error: original.derived_error,
            #[cfg(test)]
            debug_solution: self.debug_solution.as_ref().map(|solution| DebugSolution {
                point: columns.iter().map(|&j| solution.point[j]).collect(),
                objective: solution.objective,
            }),
        };
        if self.is_for_search {
            self.pass_errors_on(&mut reduced, &rows, &columns);
        }
        self.postsolve.keep(rows, columns);
        (reduced, self.postsolve)
    }

    /// Makes the reduced problem a relaxation of what exact arithmetic would have given. Errors
    /// that the search's own margins cover are left to it, so that equations stay equations.
    fn pass_errors_on(&self, reduced: &mut LinearProblem, rows: &[usize], columns: &[usize]) {
        let coefficients = rows
            .iter()
            .flat_map(|&i| self.grid.row(i))
            .map(|cell| cell.coefficient());
        for number in coefficients
            .chain(columns.iter().map(|&j| self.cost[j]))
            .filter(|number| number.value != 0.0)
        {
            reduced.derived_error = reduced
                .derived_error
                .max(number.error / number.value.abs() - DATA_ERROR);
        }
        let share = reduced.relative_error();
        for (limits, &i) in reduced.rows.iter_mut().zip(rows) {
            let smallest_entry = self
                .grid
                .row(i)
                .map(|cell| cell.value.abs())
                .fold(1.0, f64::min);
            *limits = self
                .rows
                .interval(i)
                .outer_beyond(|end| share * end.abs() + HARMLESS_MOVE * smallest_entry);
        }
        for (bounds, &j) in reduced.columns.iter_mut().zip(columns) {
            let largest_entry = self
                .grid
                .column(j)
                .map(|cell| cell.value.abs())
                .fold(1.0, f64::max);
            *bounds = self
                .columns
                .interval(j)
                .outer_beyond(|end| share * end.abs() + HARMLESS_MOVE / largest_entry);
        }
        let offset =
            Interval::fixed(self.offset).outer_beyond(|end| share * end.abs() + HARMLESS_MOVE);
        reduced.offset = offset.lower * reduced.sign();
    }
}
