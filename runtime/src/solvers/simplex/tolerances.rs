//! The simplex engine's tolerances. All act on the scaled problem.

#[derive(Clone, Copy, Debug)]
pub(super) struct Tolerances {
    /// How far a basic variable may lie outside its bounds.
    pub primal: f64,
    /// How far a reduced cost may have the wrong sign.
    pub dual: f64,
    /// The least size of an LU pivot, as a share of its column's largest entry.
    pub lu_threshold: f64,
}

impl Tolerances {
    /// A tenth of what the check on the original model allows, to leave room for scaling.
    pub const NORMAL: Self = Self {
        primal: 1e-8,
        dual: 1e-8,
        lu_threshold: 0.1,
    };
    /// Near the rounding error of a solve with a fair basis.
    pub const TIGHT: Self = Self {
        primal: 1e-11,
        dual: 1e-11,
        lu_threshold: 0.5,
    };
}

/// Smaller entries are not pivoted on, since they may be rounding noise.
pub(super) const PIVOT: f64 = 1e-7;

/// With fresh factors, entries down to this size are tried before a problem is
/// called infeasible or unbounded.
pub(super) const LAST_RESORT_PIVOT: f64 = 1e-12;

/// A pivot is computed twice, by row and by column. A larger relative difference
/// means that the updated factors have drifted.
pub(super) const PIVOT_DRIFT: f64 = 1e-7;

/// With fresh factors, a larger difference means that the pivot is mostly noise.
pub(super) const PIVOT_NOISE: f64 = 1e-3;

/// A reduced cost is known only to this share of the terms that it is summed from.
pub(super) const DUAL_ROUNDING: f64 = 1e-14;

/// The relative size of the random changes that break ties in degenerate problems.
pub(super) const PERTURBATION: f64 = 5e-7;

/// Steepest-edge weights are kept above this, since cancellation can make them negative.
pub(super) const LEAST_WEIGHT: f64 = 1e-4;
