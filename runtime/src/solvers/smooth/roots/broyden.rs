//! Broyden's method for equations (Kelley 2003).
//!
//! Each step solves `B d = -F(x)`, and `B` then makes the least change that fits the step. Its
//! inverse is kept as `(I + uₖsₖ') ... (I + u₁s₁') B₀⁻¹`, so a sparse first matrix stays sparse.

use nalgebra::{DMatrix, DVectorView};

use super::iteration::{Guess, LinearModel, RootFinder, Steps, iterate};
use super::methods::{factor_jacobian, matrix_of};
use crate::linalg::square::SquareSolver;
use crate::linalg::{axpy, dot};
use crate::monitor::Monitor;
use crate::problem::smooth::{Ending, Residuals, SmoothOutcome};
use crate::solvers::smooth::descent::{Broyden, LineSearch};
use crate::solvers::smooth::stopping::Task;

/// After this many updates, the method starts again from a true Jacobian.
const MOST_UPDATES: usize = 100;

/// `B₀`.
enum First {
    Jacobian(Box<SquareSolver>),
    Identity,
    Inverse(DMatrix<f64>),
}

#[derive(Default)]
struct RankOneUpdates {
    /// `None` until the Jacobian is taken.
    first: Option<First>,
    updates: Vec<(Vec<f64>, Vec<f64>)>,
}

impl RankOneUpdates {
    /// Sets `x` to `-B⁻¹b`.
    fn solve_negated(&mut self, b: &[f64], x: &mut [f64]) {
        match &mut self.first {
            Some(First::Jacobian(factors)) => factors.solve_negated(b, x),
            Some(First::Inverse(inverse)) => {
                x.copy_from_slice((-(&*inverse * DVectorView::from(b))).as_slice());
            }
            Some(First::Identity) | None => {
                x.fill(0.0);
                axpy(-1.0, b, x);
            }
        }
        for (u, s) in &self.updates {
            axpy(dot(s, x), u, x);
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
        if self.first.is_none() {
            self.first = Some(First::Jacobian(Box::new(factor_jacobian(equations, at)?)));
        }
        self.solve_negated(&at.residuals, step);
        Ok(())
    }

    fn matrix(&mut self, size: usize) -> Option<DMatrix<f64>> {
        matrix_of(size, |b, x| self.solve_negated(b, x))
    }

    fn learn(&mut self, old: &Guess, new: &Guess) {
        let less = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a - b).collect::<Vec<_>>();
        let s = less(&new.x, &old.x);
        let mut hy = vec![0.0; new.x.len()];
        self.solve_negated(&less(&old.residuals, &new.residuals), &mut hy);
        let divisor = dot(&s, &hy);
        let u = less(&s, &hy)
            .into_iter()
            .map(|miss| miss / divisor)
            .collect();
        self.updates.push((u, s));
    }

    /// Goes on from the true Jacobian, also if the first matrix was a chosen one.
    fn restart(&mut self) -> bool {
        let old = std::mem::take(self);
        !old.updates.is_empty() || matches!(old.first, Some(First::Identity | First::Inverse(_)))
    }
}

impl Broyden {
    fn steps(&self) -> Result<Steps, &'static str> {
        let Some(search) = self.line_search else {
            return Ok(Steps::Damped);
        };
        if let Some(reason) = search.refusal() {
            return Err(reason);
        }
        Ok(match search.fixed_length() {
            Some(length) => Steps::Fixed(length),
            None if search == LineSearch::None => Steps::FULL,
            None => Steps::Damped,
        })
    }

    fn first(&self, size: usize) -> Result<Option<First>, &'static str> {
        let Some(chosen) = &self.first_matrix else {
            return Ok(None);
        };
        Ok(Some(
            chosen
                .inverse(size)?
                .map_or(First::Identity, First::Inverse),
        ))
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
        match (self.steps(), self.first(start.len())) {
            (Ok(steps), Ok(first)) => {
                let mut model = RankOneUpdates {
                    first,
                    updates: Vec::new(),
                };
                iterate(&mut model, steps, equations, start, task, monitor)
            }
            (Err(reason), _) | (_, Err(reason)) => SmoothOutcome::refused(reason, start),
        }
    }
}
