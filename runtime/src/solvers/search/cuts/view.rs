//! The relaxation's solution, with what separators need to know of the problem.

use std::cell::Cell;

use super::pool::RawCut;
use super::rounding::Shifts;
use crate::linalg::{Estimate, SparseMatrix, is_exactly_whole};
use crate::problem::{Bounds, Domain, LinearProblem};

/// `x <= slope * z + constant`, or `>=`, for a binary `z`.
#[derive(Clone, Copy)]
pub(super) struct VariableBound {
    pub binary: usize,
    pub slope: f64,
    pub constant: f64,
}

/// Variable bounds are read from rows with at most this many entries.
const LONGEST_LINK: usize = 20;

/// By real column: the rows that bound it by one binary, once their other terms are left out.
#[derive(Clone)]
pub(super) struct VariableBounds {
    pub lower: Vec<Vec<VariableBound>>,
    pub upper: Vec<Vec<VariableBound>>,
}

impl VariableBounds {
    pub fn of(problem: &LinearProblem) -> Self {
        let none = vec![Vec::new(); problem.columns.len()];
        let mut found = Self {
            lower: none.clone(),
            upper: none,
        };
        for (i, &limits) in problem.rows.iter().enumerate() {
            let row = problem.matrix.row(i);
            if row.len() > LONGEST_LINK {
                continue;
            }
            let mut binaries = row.clone().filter(|&(j, _)| is_open_binary(problem, j));
            let (Some(switch), None) = (binaries.next(), binaries.next()) else {
                continue;
            };
            for sign in [1.0, -1.0] {
                let others = row
                    .clone()
                    .filter(|&(j, _)| j != switch.0)
                    .map(|(j, a)| (j, sign * a));
                found.add(
                    problem,
                    others,
                    (switch.0, sign * switch.1),
                    limits.times(sign).upper,
                );
            }
        }
        found
    }

    /// Reads `others + b * binary <= most`. A term can be left out if it is never negative.
    fn add(
        &mut self,
        problem: &LinearProblem,
        others: impl Iterator<Item = (usize, f64)> + Clone,
        (binary, b): (usize, f64),
        most: f64,
    ) {
        let may_be_negative = |(j, a): (usize, f64)| a * problem.columns[j].cheapest(a) < 0.0;
        let negatives = others.clone().filter(|&term| may_be_negative(term)).count();
        let is_alone = others.clone().count() == 1;
        for (x, a) in others.filter(|&(j, _)| problem.domains[j] == Domain::Real) {
            let is_tighter = most - b.max(0.0) < problem.columns[x].times(a).upper;
            if most.is_finite()
                && negatives == usize::from(may_be_negative((x, a)))
                && (is_alone || is_tighter)
            {
                let links = if a > 0.0 {
                    &mut self.upper
                } else {
                    &mut self.lower
                };
                links[x].push(VariableBound {
                    binary,
                    slope: -b / a,
                    constant: most / a,
                });
            }
        }
    }
}

fn is_open_binary(problem: &LinearProblem, column: usize) -> bool {
    problem.domains[column] == Domain::Integer && problem.columns[column] == Bounds::BINARY
}

/// Whether the row's activity is whole in every solution, and so are its limits.
fn is_whole_row(problem: &LinearProblem, row: usize) -> bool {
    let Bounds { lower, upper } = problem.rows[row];
    [lower, upper]
        .into_iter()
        .all(|limit| limit.is_infinite() || is_exactly_whole(limit))
        && problem
            .matrix
            .row(row)
            .all(|(j, a)| problem.domains[j] == Domain::Integer && is_exactly_whole(a))
}

pub(super) struct View<'a> {
    pub problem: &'a LinearProblem,
    /// The model's rows, by column.
    pub by_column: &'a SparseMatrix,
    /// The rows after these are cuts, of this search or of an earlier one.
    pub own_rows: usize,
    pub variable_bounds: &'a VariableBounds,
    pub x: &'a [f64],
    pub activities: Vec<f64>,
    /// By row: how far the errors of its numbers can move it, at points of about the size of `x`.
    pub row_errors: Vec<f64>,
    /// By column, and then by row.
    pub shifts: Vec<Shifts>,
    is_integer: Vec<bool>,
    work: Cell<usize>,
}

impl<'a> View<'a> {
    pub fn new(
        problem: &'a LinearProblem,
        by_column: &'a SparseMatrix,
        own_rows: usize,
        variable_bounds: &'a VariableBounds,
        x: &'a [f64],
    ) -> Self {
        let size = |i: usize| {
            problem
                .matrix
                .row(i)
                .map(|(j, a)| a.abs() * (1.0 + x[j].abs()))
                .sum::<f64>()
        };
        let mut view = Self {
            problem,
            by_column,
            own_rows,
            variable_bounds,
            x,
            activities: problem.matrix.times(x),
            row_errors: (0..problem.rows.len())
                .map(|i| problem.relative_error() * size(i))
                .collect(),
            shifts: Vec::new(),
            is_integer: (problem
                .domains
                .iter()
                .map(|&domain| domain == Domain::Integer))
            .chain((0..problem.rows.len()).map(|i| is_whole_row(problem, i)))
            .collect(),
            work: Cell::new(0),
        };
        view.shifts = (0..x.len() + problem.rows.len())
            .map(|variable| Shifts::of(variable, &view))
            .collect();
        view
    }

    /// How many entries of rows have been combined.
    pub fn work(&self) -> usize {
        self.work.get()
    }

    pub fn count_work(&self, entries: usize) {
        self.work.set(self.work.get() + entries);
    }

    /// Variables past the columns are rows' activities.
    #[inline]
    pub fn is_integer(&self, variable: usize) -> bool {
        self.is_integer[variable]
    }

    #[inline]
    pub fn bounds(&self, variable: usize) -> Bounds {
        match variable.checked_sub(self.x.len()) {
            Some(i) => self.problem.rows[i],
            None => self.problem.columns[variable],
        }
    }

    pub fn is_binary(&self, column: usize) -> bool {
        is_open_binary(self.problem, column)
    }

    /// A link `x <= capacity * z` of a real column.
    pub fn switch_of(&self, column: usize) -> Option<&VariableBound> {
        let mut links = self.variable_bounds.upper[column].iter();
        links.find(|link| link.constant == 0.0 && link.slope > 0.0)
    }

    /// How far a row is from its nearer limit.
    pub fn slack(&self, row: usize) -> f64 {
        let Bounds { lower, upper } = self.problem.rows[row];
        (self.activities[row] - lower).min(upper - self.activities[row])
    }

    /// A number of the problem, or a product of two, with its error.
    #[inline]
    pub fn number(&self, value: f64) -> Estimate {
        Estimate::new(value, self.problem.relative_error() * value.abs())
    }

    /// Each finite side of a row, as a cut.
    pub fn sides(&self, row: usize) -> impl Iterator<Item = RawCut> + '_ {
        let side = move |sign: f64| RawCut {
            terms: self
                .problem
                .matrix
                .row(row)
                .map(|(j, a)| (j, sign * a))
                .collect(),
            most: Estimate::new(
                self.problem.rows[row].times(sign).upper,
                self.row_errors[row],
            ),
        };
        [1.0, -1.0]
            .into_iter()
            .map(side)
            .filter(|cut| cut.most.value.is_finite())
    }
}
