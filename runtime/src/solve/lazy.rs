//! Constraints that are written out only once a point violates them.

use std::cell::RefCell;

use crate::linalg::max_abs;
use crate::outcome::{Error, Summary};
use crate::problem::{LinearProblem, Names};
use crate::verify::linear::row_holds;

/// A ray is tested at these multiples of the size of its origin.
const RAY_LENGTHS: [f64; 4] = [0.0, 1e3, 1e6, 1e12];

/// Writes a family's rows for a point, or tells of a mistake in its data.
type RowsAt<'a> = Box<dyn Fn(&[f64]) -> Result<LinearProblem, String> + 'a>;

pub(crate) struct LazyFamily<'a> {
    pub name: &'static str,
    pub rows_at: RowsAt<'a>,
}

/// The rows that one solve has found. They follow those of the lowered model, and are named here.
pub(crate) struct LazyRows<'a> {
    families: &'a [LazyFamily<'a>],
    names: &'a dyn Names,
    /// How many rows the lowered model has.
    listed: usize,
    tolerance: f64,
    found: RefCell<Found>,
}

#[derive(Default)]
struct Found {
    rows: LinearProblem,
    /// By row.
    families: Vec<&'static str>,
    /// The first mistake in a family's data.
    fault: Option<String>,
}

impl<'a> LazyRows<'a> {
    pub fn new(
        families: &'a [LazyFamily<'a>],
        names: &'a dyn Names,
        listed: usize,
        tolerance: f64,
    ) -> Self {
        Self {
            families,
            names,
            listed,
            tolerance,
            found: RefCell::default(),
        }
    }

    /// Adds to `problem` the rows that the point violates, and says whether there were any.
    pub fn separate(&self, point: &[f64], problem: &mut LinearProblem) -> bool {
        let is_cut_off = self.cuts_off(point);
        self.update(problem);
        is_cut_off
    }

    /// Whether the solve must be repeated, because new rows rule out its result.
    pub fn rule_out(&self, result: &Result<Summary, Error>) -> Result<bool, Error> {
        let is_cut_off = match result {
            Ok(summary) => Some(self.cuts_off(&summary.point)),
            Err(Error::Unbounded(proof)) => proof.in_columns.as_ref().and_then(|ray| {
                let size = max_abs(&ray.origin).max(1.0);
                let is_cut = RAY_LENGTHS
                    .iter()
                    .any(|length| self.cuts_off(&ray.at(length * size)));
                is_cut.then_some(true)
            }),
            Err(_) => Some(false),
        };
        if let Some(fault) = self.found.borrow_mut().fault.take() {
            return Err(Error::invalid(fault));
        }
        is_cut_off.ok_or(Error::unsupported(
            "without its `lazy` rows the model is unbounded, and none of them cuts off the ray; add bounds",
        ))
    }

    /// Appends the rows that the lowered problem does not have yet.
    pub fn update(&self, problem: &mut LinearProblem) {
        let found = &self.found.borrow().rows;
        for k in problem.rows.len() - self.listed..found.rows.len() {
            problem.add_row(found.matrix.row(k), found.rows[k]);
        }
    }

    /// Appends every row, and its name, to any problem in the model's columns.
    pub fn copy_into(&self, problem: &mut LinearProblem, row_names: &mut Vec<String>) {
        let found = &self.found.borrow().rows;
        for (k, &limits) in found.rows.iter().enumerate() {
            problem.add_row(found.matrix.row(k), limits);
            row_names.push(self.row(self.listed + k));
        }
    }

    fn cuts_off(&self, point: &[f64]) -> bool {
        let mut found = self.found.borrow_mut();
        let before = found.families.len();
        found.rows.matrix.columns = point.len();
        for family in self.families {
            match (family.rows_at)(point) {
                Err(fault) => {
                    _ = found
                        .fault
                        .get_or_insert(format!("{}: {fault}", family.name))
                }
                Ok(written) => {
                    for (i, &limits) in written.rows.iter().enumerate() {
                        if row_holds(&written, i, point, self.tolerance).is_err() {
                            found.rows.add_row(written.matrix.row(i), limits);
                            found.families.push(family.name);
                        }
                    }
                }
            }
        }
        found.families.len() > before
    }

    fn lazy_name(&self, row: usize) -> Option<String> {
        let k = row.checked_sub(self.listed)?;
        Some(format!("{}[{k}]", self.found.borrow().families.get(k)?))
    }
}

impl Names for LazyRows<'_> {
    fn column(&self, index: usize) -> String {
        self.names.column(index)
    }

    fn row(&self, index: usize) -> String {
        self.lazy_name(index)
            .unwrap_or_else(|| self.names.row(index))
    }

    fn describe_row(&self, index: usize) -> String {
        self.lazy_name(index)
            .unwrap_or_else(|| self.names.describe_row(index))
    }

    fn is_declared_column(&self, index: usize) -> bool {
        self.names.is_declared_column(index)
    }

    fn is_declared_row(&self, index: usize) -> bool {
        index >= self.listed || self.names.is_declared_row(index)
    }
}
