//! Methods that step along the gradient: steepest descent (Cauchy 1847), and the method of Barzilai
//! and Borwein (1988), whose step length makes a multiple of the identity fit the last change in
//! the gradient.

use std::borrow::Cow;

use nalgebra::DMatrix;

use super::LineSearch;
use super::driver::{Direction, FirstTry, Minimizer, Pace, Point, descend};
use crate::linalg::{all_finite, axpy, dense, dot};
use crate::monitor::Monitor;
use crate::problem::smooth::{Ending, Objective, SmoothOutcome};
use crate::solvers::smooth::stopping::Task;

const SINGULAR_FACTOR: &str = "the preconditioner must have an inverse";

/// Steepest descent. The default line search is Armijo's.
///
/// Use it for study, or as the baseline in a comparison. It crawls in a narrow valley.
///
/// See Cauchy, *Méthode générale pour la résolution des systèmes d'équations simultanées* (1847),
/// and Armijo, *Minimization of functions having Lipschitz continuous first partial derivatives*
/// (1966).
///
/// ```
/// use optiform::{model, solvers::GradientDescent};
///
/// let model = model! { var x, y; minimize (x - 1)^2 + 4 * (y - x)^2; };
/// let best = model.solve_with(GradientDescent::default())?;
/// assert!((best.y - 1.0).abs() < 1e-5);
/// # Ok::<(), optiform::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct GradientDescent {
    line_search: LineSearch,
    preconditioner: Option<Preconditioner>,
}

impl Default for GradientDescent {
    fn default() -> Self {
        Self {
            line_search: LineSearch::Armijo,
            preconditioner: None,
        }
    }
}

impl GradientDescent {
    option!(
        /// Chooses the line search.
        line_search: LineSearch
    );

    /// Steps along `-(LL')⁻¹g`, for this factor `L`. It is usually the lower triangular one of
    /// Cholesky, but any matrix with an inverse will do. To give `LL'` itself, use
    /// [`preconditioning_matrix`](Self::preconditioning_matrix).
    #[must_use]
    pub fn preconditioner(mut self, preconditioner: DMatrix<f64>) -> Self {
        self.preconditioner = Some(Preconditioner::Factor(preconditioner));
        self
    }

    /// Steps along `-M⁻¹g`, for this symmetric, positive definite matrix `M`.
    #[must_use]
    pub fn preconditioning_matrix(mut self, matrix: DMatrix<f64>) -> Self {
        self.preconditioner = Some(Preconditioner::Matrix(matrix));
        self
    }
}

#[derive(Clone, Debug)]
enum Preconditioner {
    Factor(DMatrix<f64>),
    Matrix(DMatrix<f64>),
}

impl Preconditioner {
    /// The lower triangular `L` for which the preconditioning matrix is `LL'`.
    fn lower_factor(&self, size: usize) -> Result<Cow<'_, DMatrix<f64>>, &'static str> {
        let (Self::Factor(given) | Self::Matrix(given)) = self;
        if given.shape() != (size, size) || !all_finite(given.as_slice()) {
            return Err(
                "the preconditioner needs one row and column per variable, of finite numbers",
            );
        }
        let is_lower =
            |matrix: &DMatrix<f64>| (0..size).all(|j| (0..j).all(|i| matrix[(i, j)] == 0.0));
        let factor = match self {
            Self::Factor(factor) if is_lower(factor) => Cow::Borrowed(factor),
            Self::Factor(factor) if dense::inverse(factor).is_none() => {
                return Err(SINGULAR_FACTOR);
            }
            // With `L' = QR`, the product `LL'` is `R'R`.
            Self::Factor(factor) => Cow::Owned(factor.transpose().qr().r().transpose()),
            Self::Matrix(matrix) if !dense::is_symmetric(matrix) => {
                return Err("the preconditioning matrix must be symmetric");
            }
            Self::Matrix(matrix) => Cow::Owned(
                dense::cholesky(matrix)
                    .ok_or("the preconditioning matrix must be positive definite")?,
            ),
        };
        if factor.diagonal().iter().all(|pivot| pivot.is_normal()) {
            Ok(factor)
        } else {
            Err(SINGULAR_FACTOR)
        }
    }
}

struct Steepest<'a> {
    /// Of the preconditioner.
    lower_factor: Option<&'a DMatrix<f64>>,
}

impl Direction for Steepest<'_> {
    const PACE: Pace = Pace::FirstOrder;

    fn propose(
        &mut self,
        _: &mut dyn Objective,
        at: &Point,
        direction: &mut [f64],
    ) -> Result<FirstTry, Ending> {
        at.steepest(direction);
        let Some(factor) = self.lower_factor else {
            return Ok(FirstTry::Guess);
        };
        let columns = factor.as_slice().chunks_exact(direction.len()).enumerate();
        for (j, column) in columns.clone() {
            direction[j] /= column[j];
            axpy(-direction[j], &column[j + 1..], &mut direction[j + 1..]);
        }
        for (j, column) in columns.rev() {
            direction[j] = (direction[j] - dot(&column[j + 1..], &direction[j + 1..])) / column[j];
        }
        Ok(FirstTry::Guess)
    }
}

impl Minimizer for GradientDescent {
    fn minimize(
        &self,
        objective: &mut dyn Objective,
        start: Vec<f64>,
        task: Task,
        monitor: &mut Monitor,
    ) -> SmoothOutcome {
        let factor = self
            .preconditioner
            .as_ref()
            .map(|given| given.lower_factor(start.len()));
        let factor = match factor.transpose() {
            Ok(factor) => factor,
            Err(reason) => return SmoothOutcome::refused(reason, start),
        };
        descend(
            &mut Steepest {
                lower_factor: factor.as_deref(),
            },
            self.line_search,
            objective,
            start,
            task,
            monitor,
        )
    }
}

/// The step length of [`BarzilaiBorwein`], from the last step `s` and gradient change `y`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum SecantStep {
    /// `s's / s'y`.
    #[default]
    Bb1,
    /// `s'y / y'y`.
    Bb2,
    /// Each in turn, starting with the first.
    Alternating,
}

/// Steepest descent with step lengths from a secant. The default line search is non-monotone.
///
/// Use it for a very large objective that is nearly quadratic. A step costs as little as one of
/// steepest descent, and gains far more.
///
/// See Barzilai and Borwein, *Two-point step size gradient methods* (1988).
///
/// ```
/// use optiform::{model, solvers::BarzilaiBorwein};
///
/// let model = model! { var x, y; minimize (x - 1)^2 + 4 * (y - x)^2; };
/// let best = model.solve_with(BarzilaiBorwein::default())?;
/// assert!((best.y - 1.0).abs() < 1e-5);
/// # Ok::<(), optiform::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct BarzilaiBorwein {
    formula: SecantStep,
    first_step: Option<f64>,
    line_search: LineSearch,
}

impl Default for BarzilaiBorwein {
    fn default() -> Self {
        Self {
            formula: SecantStep::default(),
            first_step: None,
            line_search: LineSearch::NonMonotone,
        }
    }
}

impl BarzilaiBorwein {
    option!(
        /// Chooses the formula for the step length.
        formula: SecantStep
    );
    option!(
        /// The length of the first step, which the formula cannot give.
        first_step: f64
    );
    option!(
        /// Chooses the line search. [`LineSearch::None`] gives the pure method.
        line_search: LineSearch
    );
}

struct SecantLengths {
    formula: SecantStep,
    next: Option<f64>,
    steps: usize,
    s: Vec<f64>,
    y: Vec<f64>,
}

impl Direction for SecantLengths {
    const PACE: Pace = Pace::FirstOrder;

    fn propose(
        &mut self,
        _: &mut dyn Objective,
        at: &Point,
        direction: &mut [f64],
    ) -> Result<FirstTry, Ending> {
        at.steepest(direction);
        Ok(self
            .next
            .filter(|length| *length > 0.0 && length.is_finite())
            .map_or(FirstTry::Guess, FirstTry::Length))
    }

    fn learn(&mut self, old: &Point, new: &Point) {
        let Self { s, y, .. } = self;
        new.changes_from(old, 0, s, y);
        let long = self.formula == SecantStep::Bb1
            || (self.formula == SecantStep::Alternating && self.steps.is_multiple_of(2));
        self.next = Some(if long {
            dot(s, s) / dot(s, y)
        } else {
            dot(s, y) / dot(y, y)
        });
        self.steps += 1;
    }
}

impl Minimizer for BarzilaiBorwein {
    fn minimize(
        &self,
        objective: &mut dyn Objective,
        start: Vec<f64>,
        task: Task,
        monitor: &mut Monitor,
    ) -> SmoothOutcome {
        let mut lengths = SecantLengths {
            formula: self.formula,
            next: self.first_step,
            steps: 0,
            s: start.clone(),
            y: start.clone(),
        };
        descend(
            &mut lengths,
            self.line_search,
            objective,
            start,
            task,
            monitor,
        )
    }
}
