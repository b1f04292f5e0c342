//! The multipliers that fit a gradient best, and the first-order conditions that they fail.

use nalgebra::{DMatrix, DVector};

use super::active::Active;
use crate::eval::{Evaluation, Weights};
use crate::linalg::max_abs;
use crate::model::LinearProgram;
use crate::outcome::Error;
use crate::problem::Bounds;
use crate::verify::kkt::{Local, slope_sizes};
use crate::verify::linear::ROUNDING;

/// A smaller entry of a normal is left out of the fit of the multipliers.
const NEGLIGIBLE_SLOPE: f64 = 1e-9;

/// A slope is excused if moving the point by this share of the tolerance would explain it.
const POINT_SHARE: f64 = 1e-3;

/// A first-order condition besides feasibility.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Condition {
    Stationarity,
    Signs,
    Complementarity,
}

/// What the residuals are measured against.
pub(super) struct Scale {
    pub tolerance: f64,
    /// One, or less for an objective whose slopes and curvature are all smaller.
    unit: f64,
    /// How much each slope depends on the point.
    slope_sizes: Vec<f64>,
}

impl Scale {
    pub fn new(local: &Local, evaluation: &mut Evaluation, start: &[f64], tolerance: f64) -> Self {
        let mut first_gradient = vec![0.0; start.len()];
        evaluation.gradient(start, Weights::OBJECTIVE, &mut first_gradient);
        let hessian = evaluation.hessian(local.x, Weights::OBJECTIVE);
        let steepest = [&first_gradient, &local.gradient, &hessian.values]
            .into_iter()
            .map(|values| max_abs(values))
            .fold(0.0, f64::max);
        Self {
            tolerance,
            unit: if steepest > 0.0 {
                steepest.min(1.0)
            } else {
                1.0
            },
            slope_sizes: slope_sizes(hessian, local.x),
        }
    }
}

/// Multipliers for the active constraints, with what they leave of the gradient.
pub(super) struct Fit<'a> {
    active: &'a [Active],
    multipliers: Vec<f64>,
    /// The Lagrangian's gradient.
    rest: DVector<f64>,
    /// How large each entry of `rest` may be and still count as zero.
    allowed: Vec<f64>,
}

impl<'a> Fit<'a> {
    /// The multipliers that leave the least of the gradient. Where they are not unique, they get
    /// the right signs.
    pub fn best(
        active: &'a [Active],
        gradient: &[f64],
        is_regular: bool,
        scale: &Scale,
    ) -> Result<Self, Error> {
        let fit = |weights: &[f64]| -> Result<Self, Error> {
            let multipliers = if active.is_empty() {
                Vec::new()
            } else if is_regular {
                least_squares(active, gradient, weights)
            } else {
                least_deviations(active, gradient, weights)?
            };
            Ok(Self::with(active, multipliers, gradient, scale))
        };
        let plain = fit(&vec![1.0; gradient.len()])?;
        if plain.is_stationary() {
            return Ok(plain);
        }
        // An even fit spreads the error of the large entries over the small ones.
        let strictest = plain.allowed.iter().copied().fold(f64::INFINITY, f64::min);
        let weights: Vec<f64> = plain
            .allowed
            .iter()
            .map(|allowed| strictest / allowed)
            .collect();
        Ok(fit(&weights)
            .ok()
            .filter(Self::is_stationary)
            .unwrap_or(plain))
    }

    fn with(active: &'a [Active], multipliers: Vec<f64>, gradient: &[f64], scale: &Scale) -> Self {
        let mut rest = DVector::from_column_slice(gradient);
        let mut sizes = rest.abs();
        for (active, &multiplier) in active.iter().zip(&multipliers) {
            let pull = &active.normal * multiplier;
            // Huge multipliers that cancel each other must not excuse a slope.
            sizes += pull.abs().map(|size| size.min(max_abs(gradient)));
            rest -= pull;
        }
        let allowed = sizes
            .iter()
            .zip(&scale.slope_sizes)
            .map(|(size, slope_size)| {
                scale.tolerance * size.max(scale.unit).max(POINT_SHARE * slope_size)
            });
        Self {
            active,
            multipliers,
            allowed: allowed.collect(),
            rest,
        }
    }

    pub fn priced(&self) -> impl Iterator<Item = (&'a Active, f64)> {
        self.active.iter().zip(self.multipliers.iter().copied())
    }

    fn is_negligible(&self, slopes: &DVector<f64>) -> bool {
        slopes
            .iter()
            .zip(&self.allowed)
            .all(|(slope, allowed)| slope.abs() <= *allowed)
    }

    fn is_stationary(&self) -> bool {
        self.is_negligible(&self.rest)
    }

    /// The equations, and the inequalities whose multipliers are clearly not zero.
    pub fn binding(&self) -> impl Iterator<Item = &'a Active> {
        self.priced()
            .filter(|&(active, y)| active.sign == 0.0 || !self.is_negligible(&(&active.normal * y)))
            .map(|(active, _)| active)
    }

    /// `value` is the objective.
    pub fn failed_conditions(&self, value: f64, scale: &Scale) -> Vec<Condition> {
        let has_right_sign = |(active, y): (&Active, f64)| {
            active.sign * y >= 0.0 || self.is_negligible(&(&active.normal * y))
        };
        let is_complementary = |(active, y): (&Active, f64)| {
            let slack = active.distance - ROUNDING * active.bound.abs();
            active.sign == 0.0 || slack * y.abs() <= scale.tolerance * value.abs().max(scale.unit)
        };
        [
            (Condition::Stationarity, self.is_stationary()),
            (Condition::Signs, self.priced().all(has_right_sign)),
            (
                Condition::Complementarity,
                self.priced().all(is_complementary),
            ),
        ]
        .into_iter()
        .filter_map(|(condition, holds)| (!holds).then_some(condition))
        .collect()
    }

    fn largest(&self, size: impl Fn(&Active, f64) -> f64) -> f64 {
        self.priced()
            .map(|(active, y)| size(active, y))
            .fold(0.0, f64::max)
            + 0.0
    }

    pub fn stationarity(&self) -> f64 {
        max_abs(self.rest.as_slice())
    }

    pub fn complementarity(&self) -> f64 {
        self.largest(|active, y| active.distance * y.abs())
    }

    pub fn wrong_sign(&self) -> f64 {
        self.largest(|active, y| -active.sign * y)
    }
}

/// For independent normals. `weights` has one entry per variable.
fn least_squares(active: &[Active], gradient: &[f64], weights: &[f64]) -> Vec<f64> {
    let normals = DMatrix::from_fn(gradient.len(), active.len(), |j, k| {
        weights[j] * active[k].normal[j]
    });
    let (q, r) = normals.qr().unpack();
    let along = q.tr_mul(&DVector::from_fn(gradient.len(), |j, _| {
        weights[j] * gradient[j]
    }));
    r.solve_upper_triangular(&along)
        .unwrap_or(along)
        .data
        .into()
}

/// The multipliers of the right signs that leave the least weighted sum of absolute residuals.
fn least_deviations(
    active: &[Active],
    gradient: &[f64],
    weights: &[f64],
) -> Result<Vec<f64>, Error> {
    let mut fit = LinearProgram::new();
    let mut unknowns = Vec::new();
    for active in active {
        let signs = if active.sign == 0.0 {
            Bounds::FREE
        } else {
            Bounds::NONNEGATIVE.times(active.sign)
        };
        unknowns.push(fit.add_variable("", signs.lower..=signs.upper));
    }
    for (j, &slope) in gradient.iter().enumerate() {
        let misses = [1.0, -1.0].map(|sign| (fit.add_variable("", 0.0..), sign));
        for (miss, _) in misses {
            fit.set_cost(miss, weights[j]);
        }
        let terms = unknowns
            .iter()
            .zip(active)
            .map(|(&y, active)| (y, active.normal[j]))
            .filter(|(_, slope)| slope.abs() > NEGLIGIBLE_SLOPE);
        fit.add_constraint("", terms.chain(misses), slope..=slope);
    }
    Ok(fit.solve()?.values()[..active.len()].to_vec())
}
