//! Checks a claimed stationary point, or a claimed root.

use super::linear::ROUNDING;
use crate::linalg::jitter;
use crate::problem::smooth::{Objective, Region, Residuals, weighted_slope};

/// A gradient is also accepted if a change in the point by this share of the tolerance explains it.
const NEARBY: f64 = 0.01;

/// A residual is no rounding if moving the point by the first share takes it below the second share
/// of itself.
const NUDGE: f64 = 1e-6;
const VANISHED: f64 = 1e-3;

/// The variable or equation that fails the check by the most, and its slope or residual.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Offender {
    pub index: usize,
    pub value: f64,
}

/// Each slope is below `tolerance * unit`, points at a bound, or is as small as rounding the
/// point allows. Returns the value and the gradient.
pub(crate) fn stationary(
    objective: &mut dyn Objective,
    region: Region,
    x: &[f64],
    tolerance: f64,
    unit: f64,
) -> Result<(f64, Vec<f64>), Offender> {
    let mut gradient = vec![0.0; x.len()];
    let value = objective.gradient(x, &mut gradient);
    let is_undefined =
        |j: usize| !(x[j].is_finite() && gradient[j].is_finite() && value.is_finite());
    if let Some(index) =
        (0..x.len()).find(|&j| is_undefined(j) || region.of(j).violation(x[j]) > 0.0)
    {
        return Err(Offender {
            index,
            value: f64::NAN,
        });
    }
    let allowed = tolerance * unit + objective.gradient_error(value);
    let is_steep = |j: usize| {
        weighted_slope(x[j], gradient[j]) > allowed && !region.holds(j, x[j], gradient[j])
    };
    let mut steep: Vec<bool> = (0..x.len()).map(is_steep).collect();
    let mut change = Vec::new();
    let mut response = Vec::new();
    for round in 0..4 {
        if !steep.contains(&true) {
            break;
        }
        let sign = |j: usize| {
            if round == 0 || jitter(j + round * x.len()) < 1.5 {
                1.0
            } else {
                -1.0
            }
        };
        change.clear();
        change.extend((0..x.len()).map(|j| sign(j) * x[j]));
        response.resize(x.len(), 0.0);
        objective.hessian_product(x, &change, &mut response);
        let explains = |j: usize| {
            response[j].is_finite() && gradient[j].abs() <= NEARBY * tolerance * response[j].abs()
        };
        for (j, is_steep) in steep.iter_mut().enumerate() {
            *is_steep &= !explains(j);
        }
    }
    let worst = (0..x.len())
        .filter(|&j| steep[j])
        .max_by(|&a, &b| gradient[a].abs().total_cmp(&gradient[b].abs()));
    match worst {
        Some(index) => Err(Offender {
            index,
            value: gradient[index],
        }),
        None => Ok((value, gradient)),
    }
}

/// Each residual is below the tolerance, or as small as rounding allows. An equation with
/// small slopes is held to a tolerance as small, so `exp(x) == 0` has no root.
pub(crate) fn root(
    equations: &mut dyn Residuals,
    region: Region,
    x: &[f64],
    tolerance: f64,
) -> Result<(), Offender> {
    let mut residuals = vec![0.0; equations.count()];
    let mut nearby = residuals.clone();
    equations.values(
        &x.iter()
            .enumerate()
            .map(|(j, x)| region.of(j).nearest(x * (1.0 + NUDGE)))
            .collect::<Vec<_>>(),
        &mut nearby,
    );
    let jacobian = equations.jacobian(x, &mut residuals);
    let holds = |i: usize| {
        let slopes = jacobian.row(i).filter(|(_, slope)| slope.is_finite());
        let (steepness, size) = slopes.fold((0.0, 0.0), |(sum, size), (j, a)| {
            (sum + a.abs(), size + (a * x[j]).abs())
        });
        // Beside a pole the slope is huge too, but there the residual falls as the point moves
        // away.
        let rounding = if nearby[i].abs() < VANISHED * residuals[i].abs() {
            0.0
        } else {
            ROUNDING * size
        };
        residuals[i].is_finite()
            && residuals[i].abs() <= tolerance * f64::min(steepness, 1.0) + rounding
    };
    let worst = (0..residuals.len()).filter(|&i| !holds(i));
    match worst.max_by(|&a, &b| residuals[a].abs().total_cmp(&residuals[b].abs())) {
        Some(index) => Err(Offender {
            index,
            value: residuals[index],
        }),
        None => Ok(()),
    }
}
