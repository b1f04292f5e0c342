//! Constraints that are written out only once a point violates them.

use std::cell::RefCell;

use crate::linalg::max_abs;
use crate::outcome::{Error, Summary};
use crate::problem::{Domain, FoundRows, LinearProblem, Names, RowSource};
use crate::solvers::search::is_fractional;
use crate::verify::linear::row_holds;

/// A ray is tested at these multiples of the size of its origin.
const RAY_LENGTHS: [f64; 4] = [0.0, 1e3, 1e6, 1e12];

/// Writes a family's rows for a point and the parameters, or tells of a mistake in its data.
type RowsAt<'a> = Box<dyn Fn(&[f64], &[f64]) -> Result<LinearProblem, String> + 'a>;

/// The points at which a family is asked for rows.
#[derive(Clone, Copy, PartialEq)]
pub enum Separation {
    /// Also those of relaxations.
    Anywhere,
    /// Those whose integers are whole. The family sees them rounded.
    AtWholePoints,
}

pub(crate) struct LazyFamily<'a> {
    pub name: &'static str,
    pub separation: Separation,
    pub rows_at: RowsAt<'a>,
}

/// The rows that one solve has found. They follow those of the lowered model, and are named here.
pub(crate) struct LazyRows<'a> {
    families: &'a [LazyFamily<'a>],
    parameters: &'a [f64],
    names: &'a dyn Names,
    /// How many rows the lowered model has.
    listed: usize,
    /// Those of the lowered model.
    domains: &'a [Domain],
    tolerance: f64,
    found: RefCell<FoundRows>,
}

impl<'a> LazyRows<'a> {
    pub fn new(
        families: &'a [LazyFamily<'a>],
        parameters: &'a [f64],
        names: &'a dyn Names,
        problem: &'a LinearProblem,
        tolerance: f64,
    ) -> Self {
        Self {
            families,
            parameters,
            names,
            listed: problem.rows.len(),
            domains: &problem.domains,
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
        self.found
            .borrow()
            .copy_into(problem.rows.len() - self.listed, problem);
    }

    /// Appends every row, and its name, to any problem in the model's columns.
    pub fn copy_into(&self, problem: &mut LinearProblem, row_names: &mut Vec<String>) {
        let found = self.found.borrow();
        found.copy_into(0, problem);
        row_names.extend((0..found.families.len()).map(|k| self.row(self.listed + k)));
    }

    fn cuts_off(&self, point: &[f64]) -> bool {
        let found = self.violated_at(point);
        self.keep(&found);
        !found.is_empty()
    }

    /// The point with its integers rounded, if all are whole to the tolerance.
    fn rounded(&self, point: &[f64]) -> Option<Vec<f64>> {
        let whole = |(&value, &domain): (&f64, &Domain)| match domain {
            Domain::Integer => (!is_fractional(value)).then(|| value.round() + 0.0),
            Domain::Real => Some(value),
        };
        point.iter().zip(self.domains).map(whole).collect()
    }

    fn lazy_name(&self, row: usize) -> Option<String> {
        let k = row.checked_sub(self.listed)?;
        Some(format!("{}[{k}]", self.found.borrow().families.get(k)?))
    }
}

impl RowSource for LazyRows<'_> {
    fn violated_at(&self, point: &[f64]) -> FoundRows {
        let mut found = FoundRows::default();
        found.rows.matrix.columns = self.domains.len();
        for family in self.families {
            let written = match family.separation {
                Separation::Anywhere => (family.rows_at)(point, self.parameters),
                Separation::AtWholePoints => match self.rounded(point) {
                    Some(whole) => (family.rows_at)(&whole, self.parameters),
                    None => continue,
                },
            };
            match written {
                Err(fault) => {
                    found
                        .fault
                        .get_or_insert(format!("{}: {fault}", family.name));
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
        found
    }

    fn keep(&self, found: &FoundRows) {
        self.found.borrow_mut().extend(found);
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
