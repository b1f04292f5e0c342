//! Smooth problems, as solvers see them.

use super::Bounds;
use crate::linalg::SparseMatrix;
use crate::monitor::Limit;

/// A function to minimize. Where it is undefined it gives NaN.
pub(crate) trait Objective {
    fn value(&mut self, x: &[f64]) -> f64;

    /// Also returns the value.
    fn gradient(&mut self, x: &[f64], gradient: &mut [f64]) -> f64;

    /// The lower triangle. Its pattern never changes, and includes the whole diagonal.
    fn hessian(&mut self, x: &[f64]) -> &SparseMatrix;

    fn hessian_product(&mut self, x: &[f64], v: &[f64], product: &mut [f64]);

    /// At most how many entries `hessian` would store, found without forming it.
    fn hessian_size(&mut self) -> usize;

    fn is_quadratic(&self) -> bool {
        false
    }

    /// The error that a gradient entry may have, at a point with this value.
    fn gradient_error(&self, _value: f64) -> f64 {
        0.0
    }
}

/// A vector function: the residuals of a fit, or the two sides of equations subtracted.
pub(crate) trait Residuals {
    fn count(&self) -> usize;

    fn values(&mut self, x: &[f64], residuals: &mut [f64]);

    /// Also gives the values. The pattern never changes.
    fn jacobian(&mut self, x: &[f64], residuals: &mut [f64]) -> &SparseMatrix;
}

/// The variables' bounds. Problems without any skip all the work on them.
#[derive(Clone, Copy)]
pub(crate) struct Region<'a>(Option<&'a [Bounds]>);

impl<'a> Region<'a> {
    pub fn new(bounds: &'a [Bounds]) -> Self {
        Self(bounds.iter().any(|b| !b.is_free()).then_some(bounds))
    }

    pub fn bounds(self) -> Option<&'a [Bounds]> {
        self.0
    }

    pub fn of(self, variable: usize) -> Bounds {
        self.0.map_or(Bounds::FREE, |bounds| bounds[variable])
    }

    pub fn project(self, x: &mut [f64]) {
        for (value, bounds) in x.iter_mut().zip(self.0.unwrap_or_default()) {
            *value = bounds.nearest(*value);
        }
    }

    /// `x + step * direction`, projected.
    pub fn advance(self, x: &[f64], step: f64, direction: &[f64], to: &mut [f64]) {
        for ((to, x), d) in to.iter_mut().zip(x).zip(direction) {
            *to = x + step * d;
        }
        self.project(to);
    }

    /// Whether a bound keeps a variable from moving against its gradient.
    #[inline]
    pub fn holds(self, variable: usize, value: f64, gradient: f64) -> bool {
        let bounds = self.of(variable);
        bounds.is_fixed()
            || (gradient > 0.0 && value <= bounds.lower)
            || (gradient < 0.0 && value >= bounds.upper)
    }

    /// A signed step of up to `size` from `value` that stays inside.
    pub fn room(self, variable: usize, value: f64, size: f64) -> f64 {
        let bounds = self.of(variable);
        let up = (bounds.upper - value).min(size);
        let down = (value - bounds.lower).min(size);
        if up >= down { up } else { -down }
    }
}

/// Gives the held variables rows and columns of the identity, in a Hessian's lower triangle.
pub(crate) fn isolate_held(lower: &mut SparseMatrix, held: &[bool]) {
    for i in 0..held.len() {
        for place in lower.starts[i]..lower.starts[i + 1] {
            let j = lower.indices[place] as usize;
            if held[i] || held[j] {
                lower.values[place] = f64::from(i == j);
            }
        }
    }
}

/// `weight * abs(x - centre)`, for one variable.
#[derive(Clone, Copy, Default)]
pub(crate) struct Penalty {
    pub weight: f64,
    pub centre: f64,
}

impl Penalty {
    /// The proximal step: moves `x` towards the centre by `length * weight`, but not past it.
    pub fn shrink(self, x: f64, length: f64) -> f64 {
        let offset = x - self.centre;
        let pull = length * self.weight;
        if offset.abs() <= pull {
            self.centre
        } else {
            x - pull.copysign(offset)
        }
    }

    /// Turns a smooth part's gradient into the subgradient of least size. Returns the penalties'
    /// sum.
    pub fn add_all(penalties: &[Self], x: &[f64], gradient: &mut [f64]) -> f64 {
        let add = |((penalty, x), g): ((&Self, &f64), &mut f64)| {
            let offset = x - penalty.centre;
            *g += if offset == 0.0 {
                -g.max(-penalty.weight).min(penalty.weight)
            } else {
                penalty.weight.copysign(offset)
            };
            penalty.weight * offset.abs()
        };
        penalties.iter().zip(x).zip(gradient).map(add).sum()
    }
}

/// Why a smooth solver returned, before its point is checked.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Ending {
    Converged,
    /// One of the user's stopping rules held.
    Rule,
    Stopped(Limit),
    /// The method's own cap on iterations was reached.
    Exhausted,
    Stalled,
    Unbounded,
    Diverged,
    SingularJacobian,
    SingularHessian,
    /// The method cannot work on this problem, for the reason given.
    Refused(&'static str),
}

pub(crate) struct SmoothOutcome {
    pub ending: Ending,
    pub point: Vec<f64>,
}

impl SmoothOutcome {
    pub fn refused(reason: &'static str, start: Vec<f64>) -> Self {
        Self {
            ending: Ending::Refused(reason),
            point: start,
        }
    }
}

/// A gradient entry, as the change in the objective when its variable doubles or moves
/// by one. Unweighted, `-ln x` would look stationary once `x` is large.
#[inline]
pub(crate) fn weighted_slope(value: f64, gradient: f64) -> f64 {
    let size = value.abs();
    gradient.abs() * if size > 1.0 { size } else { 1.0 }
}
