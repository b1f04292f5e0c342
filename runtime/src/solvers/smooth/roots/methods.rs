//! Newton's method for equations, and the methods that get by with fewer Jacobians.
//!
//! Each step solves `B d = -F(x)`. `B` is the Jacobian for Newton, the first Jacobian for the chord
//! method, and for Broyden and the secant method the least change to the last `B` that fits the
//! last step (Kelley 2003).

use super::iteration::{Guess, LinearModel, RootFinder, Steps, iterate};
use crate::eval::closures::{differences, full_pattern};
use crate::linalg::square::SquareSolver;
use crate::linalg::{axpy, dot};
use crate::monitor::Monitor;
use crate::problem::smooth::{Ending, Region, Residuals, SmoothOutcome};
use crate::solvers::smooth::descent::{Broyden, LineSearch};
use crate::solvers::smooth::stopping::Task;

/// After this many rank-one updates, Broyden's method starts again from a true Jacobian.
const MOST_UPDATES: usize = 100;

/// How far beside the start the secant method's second point is by default, relative to its size.
const SECOND_POINT_OFFSET: f64 = 1e-3;

/// Newton's method for equations, with a sparse Jacobian. By default its steps are damped.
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
            steps: Steps::Full,
            ..Self::default()
        }
    }

    option!(
        /// Whether to estimate the Jacobian by differences, in a dense matrix.
        finite_differences: bool
    );
}

fn factor_jacobian(equations: &mut dyn Residuals, at: &Guess) -> Result<SquareSolver, Ending> {
    SquareSolver::new(equations.jacobian(&at.x, &mut at.residuals.clone()))
        .ok_or(Ending::SingularJacobian)
}

/// Holds the bounds that differences must keep to, if differences are used.
struct Tangent<'a>(Option<Region<'a>>);

impl LinearModel for Tangent<'_> {
    fn step(
        &mut self,
        equations: &mut dyn Residuals,
        at: &Guess,
        step: &mut [f64],
    ) -> Result<(), Ending> {
        let n = step.len();
        let mut solver = match self.0 {
            None => factor_jacobian(equations, at)?,
            Some(_) if n > 10_000 => {
                return Err(Ending::Refused(
                    "a Jacobian by differences takes at most 10,000 variables",
                ));
            }
            Some(region) => {
                let mut jacobian = full_pattern(n, n, |_| n);
                differences(
                    region,
                    &at.x,
                    &at.residuals,
                    |x, r| equations.values(x, r),
                    |i, j, d| jacobian.values[i * n + j] = d,
                );
                SquareSolver::new(&jacobian).ok_or(Ending::SingularJacobian)?
            }
        };
        solver.solve_negated(&at.residuals, step);
        Ok(())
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
            &mut Tangent(self.finite_differences.then_some(task.region)),
            self.steps,
            equations,
            start,
            task,
            monitor,
        )
    }
}

/// The chord method: Newton's, with the Jacobian of the start throughout.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Chord {}

impl LinearModel for Option<SquareSolver> {
    fn step(
        &mut self,
        equations: &mut dyn Residuals,
        at: &Guess,
        step: &mut [f64],
    ) -> Result<(), Ending> {
        let solver = self
            .take()
            .map_or_else(|| factor_jacobian(equations, at), Ok)?;
        self.insert(solver).solve_negated(&at.residuals, step);
        Ok(())
    }
}

impl RootFinder for Chord {
    fn find_root(
        &self,
        equations: &mut dyn Residuals,
        start: Vec<f64>,
        task: Task,
        monitor: &mut Monitor,
    ) -> SmoothOutcome {
        iterate(&mut None, Steps::Full, equations, start, task, monitor)
    }
}

/// The secant method, for one equation in one variable.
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
            return SmoothOutcome {
                ending: Ending::Refused("the secant method takes one variable; use `Broyden`"),
                point: start,
            };
        };
        let second = self.second_point.unwrap_or(
            x + task
                .region
                .room(0, x, SECOND_POINT_OFFSET * x.abs().max(1.0)),
        );
        iterate(
            &mut Slope::Unknown(second),
            Steps::Full,
            equations,
            start,
            task,
            monitor,
        )
    }
}

/// The inverse is `(I + uₖsₖ') ... (I + u₁s₁') J⁻¹`, so a sparse Jacobian stays sparse.
#[derive(Default)]
struct RankOneUpdates {
    first: Option<SquareSolver>,
    updates: Vec<(Vec<f64>, Vec<f64>)>,
}

impl RankOneUpdates {
    fn correct(&self, v: &mut [f64]) {
        for (u, s) in &self.updates {
            axpy(dot(s, v), u, v);
        }
    }
}

impl LinearModel for RankOneUpdates {
    fn step(
        &mut self,
        equations: &mut dyn Residuals,
        at: &Guess,
        step: &mut [f64],
    ) -> Result<(), Ending> {
        if self.updates.len() >= MOST_UPDATES {
            self.restart();
        }
        self.first.step(equations, at, step)?;
        self.correct(step);
        Ok(())
    }

    fn learn(&mut self, old: &Guess, new: &Guess) {
        let less = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a - b).collect::<Vec<_>>();
        let s = less(&new.x, &old.x);
        let mut hy = vec![0.0; new.x.len()];
        if let Some(first) = &mut self.first {
            first.solve_negated(&less(&old.residuals, &new.residuals), &mut hy);
        }
        self.correct(&mut hy);
        let divisor = dot(&s, &hy);
        self.updates.push((
            less(&s, &hy)
                .into_iter()
                .map(|miss| miss / divisor)
                .collect(),
            s,
        ));
    }

    fn restart(&mut self) -> bool {
        !std::mem::take(self).updates.is_empty()
    }
}

impl RootFinder for Broyden {
    fn find_root(
        &self,
        equations: &mut dyn Residuals,
        start: Vec<f64>,
        task: Task,
        monitor: &mut Monitor,
    ) -> SmoothOutcome {
        let steps = if self.line_search == Some(LineSearch::None) {
            Steps::Full
        } else {
            Steps::Damped
        };
        iterate(
            &mut RankOneUpdates::default(),
            steps,
            equations,
            start,
            task,
            monitor,
        )
    }
}
