//! The solution of a program that was built at run time.

use std::ops::Deref;
use std::sync::Arc;

use super::{Constraint, Solved, Variable};
use crate::outcome::Summary;
use crate::problem::{ListedNames, Names};
use crate::solve::class;

/// The solution of a [`LinearProgram`](crate::LinearProgram).
///
/// A lookup panics if its variable or constraint was not in the program when it was solved.
#[derive(Clone, Debug)]
pub struct Solution {
    pub(super) names: Arc<ListedNames>,
    summary: Summary,
}

impl Solution {
    /// The value of a variable.
    pub fn value(&self, variable: Variable) -> f64 {
        self.summary.point[variable.0]
    }

    /// The change in the objective per unit increase of a variable.
    pub fn reduced_cost(&self, variable: Variable) -> Option<f64> {
        self.reduced_costs().map(|costs| costs[variable.0])
    }

    /// The value of a constraint's weighted sum.
    pub fn activity(&self, constraint: Constraint) -> f64 {
        self.summary.activities[constraint.0]
    }

    /// The change in the objective per unit increase of a constraint's bound.
    pub fn dual(&self, constraint: Constraint) -> Option<f64> {
        self.duals().map(|duals| duals[constraint.0])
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
    type Catalog = Arc<ListedNames>;

    fn __names(catalog: &Self::Catalog) -> Box<dyn Names + '_> {
        Box::new(&**catalog)
    }

    fn __assemble(names: Self::Catalog, summary: Summary) -> Self {
        Self { names, summary }
    }

    fn __parts(&self) -> (&Self::Catalog, &Summary) {
        (&self.names, &self.summary)
    }
}
