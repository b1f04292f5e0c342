//! Newton's method for equations, and the methods that get by with fewer Jacobians.
//!
//! Each step solves `B d = -F(x)`. `B` is the Jacobian for Newton, an earlier Jacobian for the chord
//! method, and the slope between the last two points for the secant method (Kelley 2003).

use nalgebra::DMatrix;

use super::iteration::{Guess, LinearModel, RootFinder, Steps, iterate};
use crate::eval::closures::{differences, full_pattern};
use crate::linalg::square::SquareSolver;

use crate::monitor::Monitor;
use crate::problem::smooth::{Ending, Region, Residuals, SmoothOutcome};

use crate::solvers::smooth::stopping::Task;

/// The dense Jacobian for this many variables takes over a gigabyte.
const MOST_DIFFERENCED: usize = 10_000;

/// How far beside the start the secant method's second point is by default, relative to its size.
const SECOND_POINT_OFFSET: f64 = 1e-3;

/// Newton's method for equations, with a sparse Jacobian. By default its steps are damped.
///
/// `solve()` starts every system of equations with it. Near a simple root, each step doubles the
/// digits.
///
/// See Kelley, *Solving Nonlinear Equations with Newton's Method* (2003).
///
/// ```
/// use optiform::{model, solvers::NewtonRaphson};
///
/// let model = model! { var x, start = 1.5; x^2 == 2; };
/// let best = model.solve_with(NewtonRaphson::default())?;
/// assert!((best.x - 2f64.sqrt()).abs() < 1e-6);
/// # Ok::<(), optiform::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct NewtonRaphson {
    steps: Steps,
    finite_differences: bool,
}

impl Default for NewtonRaphson {
    fn default() -> Self {
        Self {
            steps: Steps::Damped,
            finite_differences: false,
        }
    }
}

impl NewtonRaphson {
    /// Full steps, whatever they do to the residual.
    pub fn pure() -> Self {
        Self {
            steps: Steps::FULL,
            ..Self::default()
        }
    }

    option!(
        /// Whether to estimate the Jacobian by differences, in a dense matrix.
        finite_differences: bool
    );
}

/// The matrix `B`, from a function that sets `x` to `-B⁻¹b`.
pub(super) fn matrix_of(
    size: usize,
    mut solve_negated: impl FnMut(&[f64], &mut [f64]),
) -> Option<DMatrix<f64>> {
    let mut inverse = DMatrix::zeros(size, size);
    for (j, column) in inverse.as_mut_slice().chunks_exact_mut(size).enumerate() {
        let mut negated_unit = vec![0.0; size];
        negated_unit[j] = -1.0;
        solve_negated(&negated_unit, column);
    }
    inverse.lu().try_inverse()
}

pub(super) fn factor_jacobian(
    equations: &mut dyn Residuals,
    at: &Guess,
) -> Result<SquareSolver, Ending> {
    SquareSolver::new(equations.jacobian(&at.x, &mut at.residuals.clone()))
        .ok_or(Ending::SingularJacobian)
}

fn factor_differences(
    equations: &mut dyn Residuals,
    at: &Guess,
    region: Region,
) -> Result<SquareSolver, Ending> {
    let n = at.x.len();
    if n > MOST_DIFFERENCED {
        return Err(Ending::Refused(
            "a Jacobian by differences takes at most 10,000 variables",
        ));
    }
    let mut jacobian = full_pattern(n, n, |_| n);
    differences(
        region,
        &at.x,
        &at.residuals,
        |x, r| equations.values(x, r),
        |i, j, d| jacobian.values[i * n + j] = d,
    );
    SquareSolver::new(&jacobian).ok_or(Ending::SingularJacobian)
}

/// A Jacobian that is renewed after every `period` steps.
struct Tangent<'a> {
    /// The bounds that differences must keep to, if differences are used.
    differences_within: Option<Region<'a>>,
    period: usize,
    steps: usize,
    factors: Option<SquareSolver>,
}

impl<'a> Tangent<'a> {
    fn new(period: usize, differences_within: Option<Region<'a>>) -> Self {
        Self {
            differences_within,
            period,
            steps: 0,
            factors: None,
        }
    }
}

impl LinearModel for Tangent<'_> {
    fn step(
        &mut self,
        equations: &mut dyn Residuals,
        at: &Guess,
        step: &mut [f64],
    ) -> Result<(), Ending> {
        let kept = self
            .factors
            .take()
            .filter(|_| !self.steps.is_multiple_of(self.period));
        let factors = match (kept, self.differences_within) {
            (Some(factors), _) => factors,
            (None, None) => factor_jacobian(equations, at)?,
            (None, Some(region)) => factor_differences(equations, at, region)?,
        };
        self.steps += 1;
        self.factors
            .insert(factors)
            .solve_negated(&at.residuals, step);
        Ok(())
    }

    fn matrix(&mut self, size: usize) -> Option<DMatrix<f64>> {
        let factors = self.factors.as_mut()?;
        matrix_of(size, |b, x| factors.solve_negated(b, x))
    }
}

impl RootFinder for NewtonRaphson {
    fn find_root(
        &self,
        equations: &mut dyn Residuals,
        start: Vec<f64>,
        task: Task,
        monitor: &mut Monitor,
    ) -> SmoothOutcome {
        iterate(
            &mut Tangent::new(1, self.finite_differences.then_some(task.region)),
            self.steps,
            equations,
            start,
            task,
            monitor,
        )
    }
}

/// The chord method: Newton's, with the Jacobian of the start throughout.
///
/// Use it where the start is close to the root, and factoring the Jacobian is what takes the time.
///
/// See Kelley, *Solving Nonlinear Equations with Newton's Method* (2003).
///
/// ```
/// use optiform::{model, solvers::Chord};
///
/// let model = model! { var x, start = 1.5; x^2 == 2; };
/// let best = model.solve_with(Chord::default())?;
/// assert!((best.x - 2f64.sqrt()).abs() < 1e-6);
/// # Ok::<(), optiform::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Chord {
    renew_every: Option<usize>,
}

impl Chord {
    option!(
        /// Renews the Jacobian after this many steps, which gives Shamanskii's method.
        renew_every: usize
    );
}

impl RootFinder for Chord {
    fn find_root(
        &self,
        equations: &mut dyn Residuals,
        start: Vec<f64>,
        task: Task,
        monitor: &mut Monitor,
    ) -> SmoothOutcome {
        if self.renew_every == Some(0) {
            return SmoothOutcome::refused("a Jacobian must be kept for at least one step", start);
        }
        let mut tangent = Tangent::new(self.renew_every.unwrap_or(usize::MAX), None);
        iterate(&mut tangent, Steps::FULL, equations, start, task, monitor)
    }
}

/// The secant method, for one equation in one variable.
///
/// Use it where a slope is costly. It needs none, and is nearly as fast as Newton's method.
///
/// See Kelley, *Solving Nonlinear Equations with Newton's Method* (2003).
///
/// ```
/// use optiform::{model, solvers::Secant};
///
/// let model = model! { var x, start = 1.5; x^2 == 2; };
/// let best = model.solve_with(Secant::default())?;
/// assert!((best.x - 2f64.sqrt()).abs() < 1e-6);
/// # Ok::<(), optiform::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Secant {
    second_point: Option<f64>,
}

impl Secant {
    option!(
        /// The point that follows the start. The default is close beside it.
        second_point: f64
    );
}

enum Slope {
    /// The point to go to first.
    Unknown(f64),
    Known(f64),
}

impl LinearModel for Slope {
    fn step(&mut self, _: &mut dyn Residuals, at: &Guess, step: &mut [f64]) -> Result<(), Ending> {
        step[0] = match *self {
            Self::Unknown(second) => second - at.x[0],
            Self::Known(slope) => -at.residuals[0] / slope,
        };
        Ok(())
    }

    fn matrix(&mut self, _: usize) -> Option<DMatrix<f64>> {
        match *self {
            Self::Unknown(_) => None,
            Self::Known(slope) => Some(DMatrix::from_element(1, 1, slope)),
        }
    }

    fn learn(&mut self, old: &Guess, new: &Guess) {
        *self = Self::Known((new.residuals[0] - old.residuals[0]) / (new.x[0] - old.x[0]));
    }
}

impl RootFinder for Secant {
    fn find_root(
        &self,
        equations: &mut dyn Residuals,
        start: Vec<f64>,
        task: Task,
        monitor: &mut Monitor,
    ) -> SmoothOutcome {
        let &[x] = &*start else {
            return SmoothOutcome::refused(
                "the secant method takes one variable; use `Broyden`",
                start,
            );
        };
        let second = self.second_point.unwrap_or(
            x + task
                .region
                .room(0, x, SECOND_POINT_OFFSET * x.abs().max(1.0)),
        );
        iterate(
            &mut Slope::Unknown(second),
            Steps::FULL,
            equations,
            start,
            task,
            monitor,
        )
    }
}
