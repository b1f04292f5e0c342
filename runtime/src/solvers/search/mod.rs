//! Integer programming (Achterberg 2007).

#[cfg(test)]
mod audit;
pub(crate) mod branching;
mod cuts;
#[cfg(test)]
mod debug_tests;
mod domains;
mod guessing;
mod heuristics;
mod jump;
pub(crate) mod lattice;
#[cfg(feature = "nonlinear")]
pub(crate) mod nonlinear;
pub(crate) mod open;
mod parallel;
mod proofs;
mod root;
mod search;
mod symmetry;
#[cfg(test)]
mod tests;
mod tree;

use crate::linalg::distance_from_whole;
pub(crate) use search::{Budget, Hooks, Offer, Presolve, Reals, SearchOutcome, solve};

/// A value this near to a whole number counts as one.
pub(crate) const INTEGRALITY: f64 = 1e-6;

#[inline]
pub(crate) fn is_fractional(value: f64) -> bool {
    distance_from_whole(value) > INTEGRALITY
}

/// Branch and cut on the dual simplex method, for integer models of any size.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct BranchAndCut {}
