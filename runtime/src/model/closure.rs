//! Models whose functions are plain closures. Missing derivatives are found by finite
//! differences, and matrices are dense and stored row by row.
//!
//! ```
//! use optiform::closure::minimize;
//!
//! let best = minimize(|x| (x[0] - 3.0).powi(2) + x[1].cosh(), [0.0, 1.0]).solve()?;
//! assert!((best.values()[0] - 3.0).abs() < 1e-6);
//! # Ok::<(), optiform::Error>(())
//! ```

use std::ops::{ControlFlow, RangeBounds};

use super::hooks::Hooks;
use super::program::closed;
use super::{LinearProgram, Model, Solution};
use crate::eval::closures::Functions;
use crate::monitor::Progress;
use crate::problem::Sense;
use crate::stated::ObjectiveKind;

/// Marks a [`Model`] that is made of closures.
pub struct Closures<'a>(pub(crate) Functions<'a>);

impl Hooks for Closures<'_> {
    const OBSERVES: bool = false;

    fn observe(&self, _: &Progress) -> ControlFlow<()> {
        ControlFlow::Continue(())
    }

    fn closures(&self) -> Option<&Closures<'_>> {
        Some(self)
    }
}

/// Minimizes a function, starting at `start`.
///
/// ```
/// let best = optiform::closure::minimize(|x| (x[0] - 3.0).powi(2), [0.0]).solve()?;
/// assert!((best.values()[0] - 3.0).abs() < 1e-6);
/// # Ok::<(), optiform::Error>(())
/// ```
pub fn minimize<'a>(
    value: impl Fn(&[f64]) -> f64 + 'a,
    start: impl Into<Vec<f64>>,
) -> Model<Solution, Closures<'a>> {
    model(
        Functions::Objective {
            value: Box::new(value),
            gradient: None,
            hessian: None,
        },
        start.into(),
    )
}

/// Minimizes the sum of squares of `count` residuals, which `residuals(x, into)` fills in.
///
/// ```
/// let residuals = |x: &[f64], into: &mut [f64]| into.copy_from_slice(&[x[0] - 1.0, x[0] - 3.0]);
/// let mean = optiform::closure::least_squares(2, residuals, [0.0]).solve()?;
/// assert!((mean.values()[0] - 2.0).abs() < 1e-6);
/// # Ok::<(), optiform::Error>(())
/// ```
pub fn least_squares<'a>(
    count: usize,
    residuals: impl Fn(&[f64], &mut [f64]) + 'a,
    start: impl Into<Vec<f64>>,
) -> Model<Solution, Closures<'a>> {
    model(
        Functions::Residuals {
            count,
            values: Box::new(residuals),
            jacobian: None,
            are_equations: false,
        },
        start.into(),
    )
}

/// Finds where `residuals(x, into)` gives zeros, one per variable.
///
/// ```
/// let root = optiform::closure::equations(|x, into| into[0] = x[0].powi(3) - 8.0, [1.0]).solve()?;
/// assert!((root.values()[0] - 2.0).abs() < 1e-6);
/// # Ok::<(), optiform::Error>(())
/// ```
pub fn equations<'a>(
    residuals: impl Fn(&[f64], &mut [f64]) + 'a,
    start: impl Into<Vec<f64>>,
) -> Model<Solution, Closures<'a>> {
    let start = start.into();
    model(
        Functions::Residuals {
            count: start.len(),
            values: Box::new(residuals),
            jacobian: None,
            are_equations: true,
        },
        start,
    )
}

fn model(functions: Functions<'_>, start: Vec<f64>) -> Model<Solution, Closures<'_>> {
    let mut program = LinearProgram::new();
    for j in 0..start.len() {
        program.add_variable(format!("x[{j}]"), ..);
    }
    let stated = &mut program.stated;
    if !matches!(
        functions,
        Functions::Residuals {
            are_equations: true,
            ..
        }
    ) {
        stated.linear.sense = Some(Sense::Minimize);
    }
    stated.fault = start
        .iter()
        .position(|x| !x.is_finite())
        .map(|j| format!("x[{j}]: the start is not a finite number"));
    stated.objective = ObjectiveKind::Closure;
    stated.start = start;
    stated.source = "a model made of closures\n";
    program.with_hooks(|()| Closures(functions))
}

/// Derivatives and bounds for closures. These come before the other options.
impl<'a> Model<Solution, Closures<'a>> {
    /// Gives the gradient of a function to minimize, as `gradient(x, into)`.
    pub fn gradient(mut self, function: impl Fn(&[f64], &mut [f64]) + 'a) -> Self {
        let Functions::Objective { gradient, .. } = &mut self.hooks.0 else {
            return self.reject("residuals take `jacobian`");
        };
        *gradient = Some(Box::new(function));
        self
    }

    /// Gives the Hessian of a function to minimize, as `hessian(x, into)`.
    pub fn hessian(mut self, function: impl Fn(&[f64], &mut [f64]) + 'a) -> Self {
        let Functions::Objective { hessian, .. } = &mut self.hooks.0 else {
            return self.reject("residuals take `jacobian`");
        };
        *hessian = Some(Box::new(function));
        self
    }

    /// Gives the Jacobian of residuals, as `jacobian(x, into)` with one row per residual.
    pub fn jacobian(mut self, function: impl Fn(&[f64], &mut [f64]) + 'a) -> Self {
        let Functions::Residuals { jacobian, .. } = &mut self.hooks.0 else {
            return self.reject("an objective takes `gradient`");
        };
        *jacobian = Some(Box::new(function));
        self
    }

    /// Keeps the variable with this index within `bounds`. No closure is called outside them.
    pub fn bounds(mut self, variable: usize, bounds: impl RangeBounds<f64>) -> Self {
        match (self.stated.linear.columns.get_mut(variable), closed(bounds)) {
            (Some(column), Some(bounds)) => *column = bounds,
            (Some(_), None) => return self.reject(&format!("x[{variable}]: a bound is NaN")),
            (None, _) => return self.reject(&format!("there is no x[{variable}] to bound")),
        }
        self
    }

    fn reject(mut self, message: &str) -> Self {
        self.stated.fault.get_or_insert(message.to_owned());
        self
    }
}
