//! Methods that step along the gradient: steepest descent (Cauchy 1847), and the method of Barzilai
//! and Borwein (1988), whose step length makes a multiple of the identity fit the last change in
//! the gradient.

use nalgebra::DMatrix;

use super::LineSearch;
use super::driver::{Direction, FirstTry, Minimizer, Pace, Point, descend};
use crate::linalg::{axpy, dot};
use crate::monitor::Monitor;
use crate::problem::smooth::{Ending, Objective, SmoothOutcome};
use crate::solvers::smooth::stopping::Task;

/// Steepest descent. The default line search is Armijo's.
#[derive(Clone, Debug)]
pub struct GradientDescent {
    line_search: LineSearch,
    preconditioner: Option<DMatrix<f64>>,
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
    option!(
        /// Steps along `-(LL')⁻¹g`, for this lower triangular Cholesky factor `L`.
        preconditioner: DMatrix<f64>
    );
}

impl Direction for &GradientDescent {
    const PACE: Pace = Pace::FirstOrder;

    fn propose(
        &mut self,
        _: &mut dyn Objective,
        at: &Point,
        direction: &mut [f64],
    ) -> Result<FirstTry, Ending> {
        at.steepest(direction);
        let Some(factor) = &self.preconditioner else {
            return Ok(FirstTry::Guess);
        };
        let n = direction.len();
        if factor.shape() != (n, n) || (0..n).any(|j| !factor[(j, j)].is_normal()) {
            return Err(Ending::Refused(
                "the preconditioner needs one row and column per variable, and no zero on its diagonal",
            ));
        }
        let columns = factor.as_slice().chunks_exact(n).enumerate();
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
        descend(
            &mut &*self,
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

/// The gradient method of Barzilai and Borwein (1988). The default line search is non-monotone.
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
