//! The objective along a search direction.

use super::driver::Point;
use crate::linalg::{all_finite, dot, max_abs};
use crate::problem::smooth::{Objective, Region};

/// Values that differ by less than this share are told apart by their slopes.
const VALUE_NOISE: f64 = 1e-11;

/// A shorter step is not tested for overflow.
const HARMLESS_LENGTH: f64 = 1e100 * f64::EPSILON;

#[derive(Clone, Copy)]
pub(super) struct Sample {
    pub length: f64,
    /// The change in the objective, and infinite where it is undefined.
    pub rise: f64,
    /// The change that the gradient at the start predicts.
    pub predicted: f64,
    pub slope: f64,
}

impl Sample {
    /// Whether the objective falls by this share of what was predicted, give or take `allowance`.
    pub fn achieves(self, share: f64, allowance: f64) -> bool {
        self.predicted < 0.0 && self.rise <= allowance + share * self.predicted
    }
}

pub(super) struct Ray<'a> {
    objective: &'a mut dyn Objective,
    region: Region<'a>,
    pub from: &'a Point,
    direction: &'a [f64],
    pub origin: Sample,
    /// Holds the last point that was sampled.
    trial: &'a mut Point,
    trial_length: f64,
}

impl<'a> Ray<'a> {
    pub fn new(
        objective: &'a mut dyn Objective,
        region: Region<'a>,
        from: &'a Point,
        direction: &'a [f64],
        slope: f64,
        trial: &'a mut Point,
    ) -> Self {
        let origin = Sample {
            length: 0.0,
            rise: 0.0,
            predicted: 0.0,
            slope,
        };
        Self {
            objective,
            region,
            from,
            direction,
            origin,
            trial,
            trial_length: f64::NAN,
        }
    }

    /// The step length that moves some variable by one.
    pub fn unit_length(&self) -> f64 {
        1.0 / max_abs(self.direction)
    }

    pub fn is_quadratic(&self) -> bool {
        self.objective.is_quadratic() && self.region.bounds().is_none()
    }

    pub fn sample(&mut self, length: f64) -> Sample {
        let from = self.from;
        let trial = &mut *self.trial;
        self.trial_length = length;
        self.region
            .advance(&from.x, length, self.direction, &mut trial.x);
        trial.value = self.objective.gradient(&trial.x, &mut trial.gradient);
        let mut slope = dot(&trial.gradient, self.direction);
        let mut predicted = length * self.origin.slope;
        let mut predicted_back = length * slope;
        if self.region.bounds().is_some() && slope.is_finite() {
            slope = 0.0;
            predicted = 0.0;
            predicted_back = 0.0;
            for (j, &d) in self.direction.iter().enumerate() {
                let moved = trial.x[j] - from.x[j];
                predicted += from.gradient[j] * moved;
                predicted_back += trial.gradient[j] * moved;
                slope += if self.region.holds(j, trial.x[j], -d) {
                    0.0
                } else {
                    trial.gradient[j] * d
                };
            }
        }
        let mut rise = trial.value - from.value;
        if rise.is_nan() || rise == f64::INFINITY || (!slope.is_finite() && rise.is_finite()) {
            rise = f64::INFINITY;
        } else if rise.abs() <= VALUE_NOISE * from.value.abs() {
            // The trapezoid rule, as in the approximate Wolfe test of Hager and Zhang (2005).
            rise = 0.5 * (predicted + predicted_back);
        }
        Sample {
            length,
            rise,
            predicted,
            slope,
        }
    }

    /// The second derivative along the direction, at the start or at the last sample.
    pub fn curvature(&mut self, length: f64) -> f64 {
        let mut product = vec![0.0; self.direction.len()];
        let x = if length == 0.0 {
            &self.from.x
        } else {
            &self.trial.x
        };
        self.objective
            .hessian_product(x, self.direction, &mut product);
        dot(&product, self.direction)
    }

    /// Leaves the trial point at this length. Returns whether that point is finite.
    pub fn settle(&mut self, length: f64) -> bool {
        if self.trial_length != length {
            self.sample(length);
        }
        length < HARMLESS_LENGTH || all_finite(&self.trial.x)
    }
}
