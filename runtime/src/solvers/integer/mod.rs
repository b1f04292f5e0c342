//! Integer programming (Achterberg 2007).

#[cfg(test)]
mod audit;
mod branching;
pub(crate) mod classic;

mod cuts;
#[cfg(test)]
mod debug_tests;
mod domains;
pub(crate) mod exact;
mod guessing;
mod heuristics;
mod jump;
mod lattice;
#[cfg(feature = "nonlinear")]
pub(crate) mod nonlinear;
mod open;
mod parallel;
mod proofs;
mod root;
mod search;
mod symmetry;
#[cfg(test)]
mod tests;
mod tree;

use crate::linalg::distance_from_whole;
pub use classic::{Balas, BranchAndBound, GomoryCuts, Knapsack, NodeOrder};
pub(crate) use search::{Budget, Hooks, Offer, Presolve, Reals, SearchOutcome, solve};

/// A value this near to a whole number counts as one.
const INTEGRALITY: f64 = 1e-6;

#[inline]
fn is_fractional(value: f64) -> bool {
    distance_from_whole(value) > INTEGRALITY
}

/// Branch and cut on the dual simplex method, for integer models of any size.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct BranchAndCut {}
