//! The solution of a program that was built at run time.

use std::ops::Deref;

use super::program::ProgramCatalog;
use super::{Constraint, Solved, Variable};
use crate::outcome::Summary;
use crate::problem::Names;
use crate::solve::class;

/// The solution of a [`LinearProgram`](crate::LinearProgram).
///
/// A lookup panics if its variable or constraint was not in the program when it was solved.
///
/// ```
/// let mut program = optiform::LinearProgram::new();
/// let x = program.add_variable("x", 0.0..);
/// program.maximize([(x, 3.0)]);
/// let room = program.add_constraint("room", [(x, 2.0)], ..=8.0);
/// let solution = program.solve()?;
/// assert_eq!((solution.value(x), solution.dual(room)), (4.0, Some(1.5)));
/// # Ok::<(), optiform::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Solution {
    pub(super) catalog: ProgramCatalog,
    summary: Summary,
}

impl Solution {
    /// The value of a variable.
    pub fn value(&self, variable: Variable) -> f64 {
        self.summary.point[self.catalog.column(variable)]
    }

    /// The change in the objective per unit increase of a variable.
    pub fn reduced_cost(&self, variable: Variable) -> Option<f64> {
        self.reduced_costs()
            .map(|costs| costs[self.catalog.column(variable)])
    }

    /// The value of a constraint's weighted sum.
    pub fn activity(&self, constraint: Constraint) -> f64 {
        self.summary.activities[self.catalog.row(constraint)]
    }

    /// The change in the objective per unit increase of a constraint's bound.
    pub fn dual(&self, constraint: Constraint) -> Option<f64> {
        self.duals()
            .map(|duals| duals[self.catalog.row(constraint)])
    }

    /// Every variable's value, in order.
    pub fn values(&self) -> &[f64] {
        &self.summary.point
    }

    /// Every variable's reduced cost, in order.
    pub fn reduced_costs(&self) -> Option<&[f64]> {
        self.summary
            .prices
            .as_ref()
            .map(|prices| &*prices.reduced_costs)
    }

    /// Every constraint's activity, in order.
    pub fn activities(&self) -> &[f64] {
        &self.summary.activities
    }

    /// Every constraint's dual, in order.
    pub fn duals(&self) -> Option<&[f64]> {
        self.summary.prices.as_ref().map(|prices| &*prices.duals)
    }
}

impl Deref for Solution {
    type Target = Summary;

    fn deref(&self) -> &Summary {
        &self.summary
    }
}

impl Solved for Solution {
    type Class = class::Dynamic;
    type Parameters = ();
    type Catalog = ProgramCatalog;

    fn __names(catalog: &Self::Catalog) -> Box<dyn Names + '_> {
        Box::new(&*catalog.names)
    }

    fn __assemble(catalog: Self::Catalog, summary: Summary) -> Self {
        Self { catalog, summary }
    }

    fn __parameters(_: &Self::Catalog, _: &[f64]) {}

    fn __parts(&self) -> (&Self::Catalog, &Summary) {
        (&self.catalog, &self.summary)
    }
}
