//! When the method restarts, and how it then balances its two step lengths (Lu, Peng and Yang
//! 2025).

use super::iterates::Distances;

use crate::linalg::norm;
use crate::problem::{LinearProblem, Residuals};

/// A restart is due once the fixed-point error has fallen to the first share of what it was after
/// the last one, or has fallen to the second and rises again.
const SUFFICIENT_DECAY: f64 = 0.2;
const NECESSARY_DECAY: f64 = 0.5;

/// It is also due once this share of all steps have been taken since the last.
const LONGEST_EPOCH: f64 = 0.36;

/// The gains of the controller for the logarithm of the primal weight, and the share of its past
/// errors that it keeps at each restart.
const PROPORTIONAL_GAIN: f64 = 0.99;
const INTEGRAL_GAIN: f64 = 0.01;
const MEMORY: f64 = 0.3;

/// A distance outside this range says nothing about the balance.
const TELLING_DISTANCES: std::ops::Range<f64> = 1e-16..1e12;

/// Nor do the distances, once one residual is this many times the other.
const LOPSIDED: f64 = 1e8;

/// Without an optimum one side runs off, and a weight that follows it makes it run faster. This is
/// taken to be the case once the weight has changed by this factor, or by its root with a gap as
/// large.
const RUNAWAY: f64 = 1e10;

/// The fixed-point errors since the last restart.
#[derive(Default)]
pub(super) struct Epoch {
    first: f64,
    latest: f64,
}

impl Epoch {
    pub fn starting_at(error: f64) -> Self {
        Self {
            first: error,
            latest: f64::INFINITY,
        }
    }

    /// `share` is that of all steps which were taken in this epoch.
    pub fn is_over(&mut self, error: f64, share: f64) -> bool {
        let is_rising = error > std::mem::replace(&mut self.latest, error);
        error <= SUFFICIENT_DECAY * self.first
            || (is_rising && error <= NECESSARY_DECAY * self.first)
            || share >= LONGEST_EPOCH
    }
}

/// Steers the primal weight to where both sides have equally far to go.
pub(super) struct Balance {
    weight: f64,
    first_weight: f64,
    past_errors: f64,
    /// The weight at which the residuals were most alike, and the logarithm of their ratio then.
    best_weight: f64,
    least_imbalance: f64,
}

impl Balance {
    pub fn new(problem: &LinearProblem) -> Self {
        let limits: Vec<f64> = (problem.rows.iter())
            .map(|bounds| bounds.without_far_ends().magnitude())
            .collect();
        let weight = (1.0 + norm(&problem.cost)) / (1.0 + norm(&limits));
        Self {
            weight,
            first_weight: weight,
            past_errors: 0.0,
            best_weight: weight,
            least_imbalance: f64::INFINITY,
        }
    }

    pub fn primal_weight(&self) -> f64 {
        self.weight
    }

    pub fn has_run_away(&self, residuals: Residuals) -> bool {
        let change = (self.weight / self.first_weight).max(self.first_weight / self.weight);
        change > RUNAWAY || (change > RUNAWAY.sqrt() && residuals.gap > RUNAWAY)
    }

    pub fn adjust(&mut self, distances: Distances, residuals: Residuals) {
        let imbalance = (residuals.dual / residuals.primal).ln().abs();
        let is_telling = TELLING_DISTANCES.contains(&distances.primal)
            && TELLING_DISTANCES.contains(&distances.dual)
            && !(imbalance.is_finite() && imbalance > LOPSIDED.ln());
        if is_telling {
            let error = (distances.dual / (self.weight * distances.primal)).ln();
            self.past_errors = MEMORY * self.past_errors + error;
            self.weight *= (PROPORTIONAL_GAIN * error + INTEGRAL_GAIN * self.past_errors).exp();
        } else {
            self.weight = self.best_weight;
            self.past_errors = 0.0;
        }
        if imbalance < self.least_imbalance {
            self.least_imbalance = imbalance;
            self.best_weight = self.weight;
        }
    }
}
