//! The Gauss-Newton method, and linear regression, which is one step of it.
//!
//! The direction minimizes `|J p + r|`. That is Newton's step with `J'J` for the Hessian, which is
//! near the truth where the residuals are small (Nocedal and Wright 2006, sec. 10.3).

use super::linearized::{Factorization, Linearized};
use crate::monitor::Monitor;
use crate::problem::smooth::{Ending, Objective, Residuals, SmoothOutcome};
use crate::solvers::smooth::descent::LineSearch;
use crate::solvers::smooth::descent::driver::{Direction, FirstTry, Pace, Point, descend};
use crate::solvers::smooth::stopping::Task;

/// The Gauss-Newton method. The default line search is Armijo's.
///
/// Use it for a fit with small residuals and a good start. `LevenbergMarquardt` is safer.
///
/// See Nocedal and Wright, *Numerical Optimization* (2006), section 10.3.
///
/// ```
/// use optiform::{model, solvers::GaussNewton};
///
/// let model = model! { var k; minimize (exp(k) - 2)^2 + (exp(2 * k) - 4)^2; };
/// let best = model.solve_with(GaussNewton::default())?;
/// assert!((best.k - 2f64.ln()).abs() < 1e-6);
/// # Ok::<(), optiform::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct GaussNewton {
    line_search: LineSearch,
    damping: f64,
    factorization: Option<Factorization>,
}

impl Default for GaussNewton {
    fn default() -> Self {
        Self {
            line_search: LineSearch::Armijo,
            damping: 0.0,
            factorization: None,
        }
    }
}

impl GaussNewton {
    option!(
        /// Chooses the line search.
        line_search: LineSearch
    );
    option!(
        /// Adds this share of its diagonal to `J'J`, for models whose Jacobian lacks full rank.
        damping: f64
    );

    pub(crate) fn fit(
        &self,
        objective: &mut dyn Objective,
        residuals: &mut dyn Residuals,
        start: Vec<f64>,
        task: Task,
        monitor: &mut Monitor,
    ) -> SmoothOutcome {
        let mut values = vec![0.0; residuals.count()];
        let jacobian = residuals.jacobian(&start, &mut values);
        let factorization = self
            .factorization
            .unwrap_or_else(|| Factorization::suiting(jacobian));
        if factorization == Factorization::Qr && !Factorization::fits_dense(jacobian) {
            return SmoothOutcome::refused("the Jacobian is too large for dense QR", start);
        }
        let linearized = Linearized::new(jacobian, factorization);
        let mut steps = Steps {
            residuals,
            linearized,
            values,
            scales: start.clone(),
            damping: self.damping.max(0.0),
        };
        descend(
            &mut steps,
            self.line_search,
            objective,
            start,
            task,
            monitor,
        )
    }
}

/// Linear least squares in one step, and more only to refine it or to keep within bounds.
/// The default is QR.
///
/// Use it where the residuals are linear in the variables, to choose how the system is solved.
///
/// See Golub, *Numerical methods for solving linear least squares problems* (1965).
///
/// ```
/// use optiform::{model, solvers::LinearRegression};
///
/// let model = model! { var a, b; minimize (a - 1)^2 + (a + b - 3)^2 + (a + 2 * b - 5)^2; };
/// let best = model.solve_with(LinearRegression::default())?;
/// assert!((best.b - 2.0).abs() < 1e-9);
/// # Ok::<(), optiform::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct LinearRegression(pub(crate) GaussNewton);

impl Default for LinearRegression {
    fn default() -> Self {
        Self::qr()
    }
}

impl LinearRegression {
    /// By a dense QR factorization, which keeps the most digits.
    pub fn qr() -> Self {
        Self(GaussNewton {
            factorization: Some(Factorization::Qr),
            ..GaussNewton::default()
        })
    }

    /// By a sparse Cholesky factorization of the normal equations.
    pub fn normal_equations() -> Self {
        Self(GaussNewton {
            factorization: Some(Factorization::NormalEquations),
            ..GaussNewton::default()
        })
    }
}

struct Steps<'a> {
    residuals: &'a mut dyn Residuals,
    linearized: Linearized,
    values: Vec<f64>,
    scales: Vec<f64>,
    damping: f64,
}

impl Direction for Steps<'_> {
    const PACE: Pace = Pace::Superlinear;

    fn propose(
        &mut self,
        _: &mut dyn Objective,
        at: &Point,
        direction: &mut [f64],
    ) -> Result<FirstTry, Ending> {
        let jacobian = self.residuals.jacobian(&at.x, &mut self.values);
        jacobian.column_norms(&mut self.scales);
        for (j, scale) in self.scales.iter_mut().enumerate() {
            *scale = if *scale == 0.0 || at.held.get(j) == Some(&true) {
                0.0
            } else {
                1.0 / *scale
            };
        }
        self.linearized.load(jacobian, &self.scales, &self.values);
        if !self.linearized.step(self.damping, direction) {
            return Err(Ending::SingularJacobian);
        }
        for (d, scale) in direction.iter_mut().zip(&self.scales) {
            *d *= scale;
        }
        Ok(FirstTry::Length(1.0))
    }
}
