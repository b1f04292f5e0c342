//! Multipliers by least squares: at the start, and where they have run away.
//!
//! If the constraints pin a variable to its bound, the barrier has no inside. That bound's price
//! then grows without limit, the multipliers grow to match, and their rounding drowns the step.

use super::Run;
use super::newton::Workspace;
use crate::linalg::kkt::Shift;
use crate::linalg::max_abs;

/// Lets the estimate of the multipliers cope with dependent rows.
const ESTIMATE_SHIFT: f64 = 1e-9;

/// Larger estimates of the multipliers do more harm than none.
const LARGEST_ESTIMATE: f64 = 1e3;

/// Multipliers have run away at this many times the objective's pull, where the rows are met this
/// well.
const RUNAWAY_FACTOR: f64 = 1e8;
const NEARLY_FEASIBLE: f64 = 1e-6;

impl Run<'_> {
    pub(super) fn has_runaway_multipliers(&self) -> bool {
        // Along a chain of equations, the pulls of all the barrier's terms add up.
        let pull = max_abs(&self.gradient).max(self.mu * self.sides.len() as f64);
        max_abs(&self.multipliers) > RUNAWAY_FACTOR * pull.max(1.0)
            && max_abs(&self.point.residuals) < NEARLY_FEASIBLE
            && !self.program.is_restoration()
    }

    /// Lowers the barrier until no price need be above one, and estimates the multipliers anew.
    pub(super) fn reset_multipliers(&mut self) {
        let distances = &self.point.distances;
        self.mu = distances
            .iter()
            .copied()
            .fold(self.mu, f64::min)
            .max(self.least_barrier());
        for (price, distance) in self.prices.iter_mut().zip(distances) {
            *price = (self.mu / distance).min(1.0);
        }
        self.multipliers.fill(0.0);
        self.estimate_multipliers();
        self.filter.clear();
        self.newton.step_length = Some(0.0);
    }

    /// The multipliers that leave the least dual residual.
    pub(super) fn estimate_multipliers(&mut self) {
        if self.multipliers.is_empty() {
            return;
        }
        self.residual();
        let n = self.variables;
        let bounds = &self.bounds;
        let Workspace { rhs, direction, .. } = &mut self.newton;
        for entry in rhs.iter_mut() {
            *entry = -*entry;
        }
        self.kkt.load(None, &self.jacobian);
        self.kkt
            .set_diagonal(|at| f64::from(at < n || !bounds[at].is_fixed()));
        if self.kkt.factor_convex(Shift {
            primal: 0.0,
            dual: ESTIMATE_SHIFT,
        }) {
            self.kkt.solve(rhs, [f64::INFINITY; 2], direction);
            if max_abs(&direction[n..]) <= LARGEST_ESTIMATE {
                self.multipliers.copy_from_slice(&direction[n..]);
            }
        }
    }
}
