//! A known optimum that goes with a problem in tests, as SCIP's debug solution does. Each step of
//! presolve and of the search is held against it, and the first one that cuts it off panics with
//! its own name.
//!
//! Steps that keep just one of several optima, such as the use of symmetry, are left out while
//! there is one.

use super::Bounds;

/// The solution is a float, so it meets a limit only to this much, and to this share of the terms.
const TOLERANCE: f64 = 1e-7;
const ROUNDING: f64 = 1e-14;

#[derive(Clone, Debug)]
pub(crate) struct DebugSolution {
    pub point: Vec<f64>,
    /// Of the minimization, with its offset.
    pub objective: f64,
}

impl DebugSolution {
    pub fn meets(&self, terms: impl Iterator<Item = (usize, f64)> + Clone, limits: Bounds) -> bool {
        let products = terms.map(|(j, a)| a * self.point[j]);
        limits.violation(products.clone().sum())
            <= TOLERANCE + ROUNDING * products.map(f64::abs).sum::<f64>()
    }

    pub fn is_within(&self, column: usize, bounds: Bounds) -> bool {
        self.meets([(column, 1.0)].into_iter(), bounds)
    }

    #[track_caller]
    pub fn require(is_kept: bool, step: &str) {
        assert!(is_kept, "{step} cuts off the debug solution");
    }
}
