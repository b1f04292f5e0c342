//! The problem under reduction, always a minimization, and the edits that rules make to it.

use std::collections::VecDeque;

use super::Reduction;
use super::activity::Activity;
use super::grid::Grid;
use super::postsolve::{Postsolve, Step};
use crate::linalg::SparseMatrix;
use crate::problem::{Bounds, LinearProblem, Place};

/// The rows or the columns: which are left, and which changed since their last look.
pub(super) struct Lines {
    pub bounds: Vec<Bounds>,
    pub alive: Vec<bool>,
    count: usize,
    queue: VecDeque<u32>,
    queued: Vec<bool>,
}

impl Lines {
    fn new(bounds: &[Bounds]) -> Self {
        let count = bounds.len();
        let queue = (0..count as u32).collect();
        Self { bounds: bounds.to_vec(), alive: vec![true; count], count, queue, queued: vec![true; count] }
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
        (0..self.alive.len()).filter(|&line| self.alive[line]).collect()
    }
}

pub(super) struct Reducer {
    pub grid: Grid,
    pub rows: Lines,
    pub columns: Lines,
    pub cost: Vec<f64>,
    pub integer: Vec<bool>,
    /// Whether the objective bends in each column, whose cost then says nothing.
    pub curved: Vec<bool>,
    pub offset: f64,
    /// Kept up to date by each edit, and summed afresh at each look at the row.
    pub activity: Vec<Activity>,
    pub postsolve: Postsolve,
}

impl Reducer {
    pub fn new(problem: &LinearProblem) -> Self {
        Self {
            grid: Grid::new(&problem.matrix),
            rows: Lines::new(&problem.rows),
            columns: Lines::new(&problem.columns),
            cost: problem.cost.iter().map(|c| c * problem.sign()).collect(),
            integer: vec![false; problem.columns.len()],
            curved: vec![false; problem.columns.len()],
            offset: problem.offset * problem.sign(),
            activity: vec![Activity::default(); problem.rows.len()],
            postsolve: Postsolve::default(),
        }
    }

    pub fn size(&self) -> usize {
        self.rows.count + self.columns.count
    }

    /// Applies the cheap rules until nothing changes.
    pub fn settle(&mut self) -> Reduction {
        while !(self.rows.queue.is_empty() && self.columns.queue.is_empty()) {
            while let Some(row) = self.rows.next_touched() {
                self.examine_row(row)?;
            }
            while let Some(column) = self.columns.next_touched() {
                self.examine_column(column)?;
            }
        }
        Ok(())
    }

    pub fn refresh_activity(&mut self, row: usize) {
        let terms = self.grid.row(row).map(|cell| self.columns.bounds[cell.index].times(cell.value));
        self.activity[row] = Activity::of(terms);
    }

    pub fn set_column_bounds(&mut self, column: usize, new: Bounds) {
        let old = std::mem::replace(&mut self.columns.bounds[column], new);
        if old == new {
            return;
        }
        self.columns.touch(column);
        for cell in self.grid.column(column) {
            let activity = &mut self.activity[cell.index];
            *activity = activity.without(old.times(cell.value));
            activity.add(new.times(cell.value));
            self.rows.touch(cell.index);
        }
    }

    pub fn remove_row(&mut self, row: usize) {
        while let Some(cell) = { self.grid.row(row).next() } {
            self.grid.remove(cell.id);
            self.columns.touch(cell.index);
        }
        self.rows.kill(row);
    }

    /// Takes a column out of every row, as if it stood at `value`.
    pub fn remove_column(&mut self, column: usize, value: f64) {
        while let Some(cell) = { self.grid.column(column).next() } {
            let row = cell.index;
            self.grid.remove(cell.id);
            self.activity[row] = self.activity[row].without(self.columns.bounds[column].times(cell.value));
            self.rows.bounds[row] = self.rows.bounds[row].plus(-cell.value * value);
            self.rows.touch(row);
        }
        self.offset += self.cost[column] * value;
        self.columns.kill(column);
    }

    /// `place` is `None` where the sign of the reduced cost is to decide it.
    pub fn fix_column(&mut self, column: usize, value: f64, place: Option<Place>) {
        let entries = self.postsolve.store(self.grid.column(column));
        self.postsolve.push(Step::FixedColumn { column, value, cost: self.cost[column], place, entries });
        self.remove_column(column, value);
    }

    pub fn finish(mut self, original: &LinearProblem) -> (LinearProblem, Postsolve) {
        let (rows, columns) = (self.rows.living(), self.columns.living());
        let mut renumbered = vec![0; self.cost.len()];
        columns.iter().enumerate().for_each(|(new, &old)| renumbered[old] = new);
        let mut matrix = SparseMatrix::with_columns(columns.len());
        for &row in &rows {
            matrix.push_row(self.grid.row(row).map(|cell| (renumbered[cell.index], cell.value)));
        }
        let reduced = LinearProblem {
            sense: original.sense,
            cost: columns.iter().map(|&j| self.cost[j] * original.sign()).collect(),
            offset: self.offset * original.sign(),
            matrix,
            columns: columns.iter().map(|&j| self.columns.bounds[j]).collect(),
            rows: rows.iter().map(|&i| self.rows.bounds[i]).collect(),
            domains: columns.iter().map(|&j| original.domains[j]).collect(),
        };
        self.postsolve.keep(rows, columns);
        (reduced, self.postsolve)
    }
}
