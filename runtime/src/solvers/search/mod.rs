//! The search for integer solutions, after Achterberg's thesis (2007).
//!
//! One [`tree`] serves linear and [`nonlinear`] models, and the [`spatial`] search for a global optimum.
//! For a linear model, a small [`kernel`] owns
//! the bounds, the relaxation and the best solution. Everything else is a part behind a trait, with
//! a folder for each kind: [`handlers`], [`propagators`], [`cuts`], [`heuristics`] and
//! [`branching`]. [`root`] and [`node`] say when each is called.

mod beside;
pub(crate) mod branching;
mod budget;
mod components;
mod cuts;
mod domains;
mod handlers;
mod heuristics;
mod kernel;
pub(crate) mod lattice;
mod node;
#[cfg(feature = "nonlinear")]
pub(crate) mod nonlinear;
pub(crate) mod open;
mod parallel;
mod propagators;
mod root;
#[cfg(feature = "nonlinear")]
pub(crate) mod spatial;
mod standing;
mod start;
mod symmetry;
#[cfg(test)]
mod tests;
mod tree;

use crate::linalg::distance_from_whole;
use crate::monitor::Monitor;
use crate::problem::RowSource;
pub(crate) use budget::{Budget, Presolve, SearchOutcome};
pub(crate) use start::solve;

/// A value this near to a whole number counts as one.
pub(crate) const INTEGRALITY: f64 = 1e-6;

#[inline]
pub(crate) fn is_fractional(value: f64) -> bool {
    distance_from_whole(value) > INTEGRALITY
}

/// Branch and cut on the dual simplex method, for integer models of any size.
///
/// `solve()` picks it for every linear model with integers or logic, and it is the one to use for
/// real work.
///
/// See Achterberg, *Constraint integer programming* (thesis, 2007).
///
/// ```
/// use optiform::{model, solvers::BranchAndCut};
///
/// let model = model! { var x, y: int >= 0; maximize 5 * x + 4 * y; 6 * x + 4 * y <= 24; x + 2 * y <= 6; };
/// let best = model.solve_with(BranchAndCut::default())?;
/// assert_eq!((best.x, best.y), (4, 0));
/// # Ok::<(), optiform::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct BranchAndCut {}

/// What is to become of the real variables of a point that is offered.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Reals {
    /// They may stay as they are, if the point then passes its check.
    AsGiven,
    /// They are solved for again, so that no point with the same integers is better.
    Optimal,
}

/// Has a point checked on the original model. Gives its objective if it passes. With
/// `Reals::Optimal`, that is infinite if no point has these integers.
pub(crate) type Offer<'a> = dyn FnMut(&[f64], Reals, &mut Monitor) -> Option<f64> + 'a;

/// How a search reaches the model that it works for.
pub(crate) struct Hooks<'a, 'b> {
    pub offer: &'a mut Offer<'b>,
    pub lazy: Option<&'a dyn RowSource>,
}

impl<'a, 'b> Hooks<'a, 'b> {
    pub fn without_lazy_rows(offer: &'a mut Offer<'b>) -> Self {
        Self { offer, lazy: None }
    }
}
