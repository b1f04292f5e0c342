//! Newton's method for minimization (Nocedal and Wright 2006, secs. 3.4 and 7.1).
//!
//! The direction solves `H d = -g`. It leads downhill only if `H` is positive definite, so the
//! diagonal is raised until it is.

use super::LineSearch;
use super::driver::{Direction, FirstTry, Minimizer, Pace, Point, clear_held, descend};
use crate::eval::closures::difference_hessian;
use crate::linalg::ldl::Ldl;
use crate::linalg::square::SquareSolver;
use crate::linalg::{SparseMatrix, all_finite, axpy, dot, max_abs};
use crate::monitor::Monitor;
use crate::problem::smooth::{Ending, Objective, Region, SmoothOutcome, isolate_held};
use crate::solvers::smooth::stopping::Task;

/// The most entries that a Hessian may have.
const LARGEST_HESSIAN: usize = 500_000_000;

/// In a shift, a diagonal entry counts as at least this share of the largest entry.
const LEAST_DIAGONAL: f64 = 1e-6;

/// The shift starts from a quarter of the last one, and is quadrupled until it is enough, within
/// this range.
const LEAST_SHIFT: f64 = 1e-6;
const MOST_SHIFT: f64 = 1e30;

/// The range of the squared forcing term, which is the share of the gradient that Newton-CG may
/// leave.
const LEAST_FORCING: f64 = 1e-12;
const MOST_FORCING: f64 = 0.25;

/// Where [`Newton`] gets its Hessian.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum HessianRule {
    /// The sparse Hessian at each iterate.
    #[default]
    Exact,
    /// The Hessian at the start, factored once.
    Frozen,
    /// The diagonal of the Hessian.
    Diagonal,
    /// Differences of the gradient, in a dense matrix.
    FiniteDifference,
    /// Hessian-vector products alone, in truncated conjugate gradients (Newton-CG).
    MatrixFree,
}

/// Newton's method. By default it has a Wolfe line search, and a Levenberg-Marquardt
/// shift wherever the Hessian is not positive definite.
#[derive(Clone, Debug)]
pub struct Newton {
    hessian: HessianRule,
    line_search: LineSearch,
    shift: bool,
}

impl Default for Newton {
    fn default() -> Self {
        Self {
            hessian: HessianRule::default(),
            line_search: LineSearch::Wolfe,
            shift: true,
        }
    }
}

impl Newton {
    /// Full steps, with no line search and no shift.
    pub fn pure() -> Self {
        Self::default().line_search(LineSearch::None).shift(false)
    }

    option!(
        /// Chooses where the Hessian comes from.
        hessian: HessianRule
    );
    option!(
        /// Chooses the line search.
        line_search: LineSearch
    );
    option!(
        /// Whether to add to the diagonal until the Hessian is positive definite.
        shift: bool
    );
}

impl Minimizer for Newton {
    fn minimize(
        &self,
        objective: &mut dyn Objective,
        start: Vec<f64>,
        task: Task,
        monitor: &mut Monitor,
    ) -> SmoothOutcome {
        let size = match self.hessian {
            HessianRule::MatrixFree => {
                let mut method = Truncated {
                    residual: start.clone(),
                    search: start.clone(),
                    product: start.clone(),
                    first_norm: None,
                };
                return descend(
                    &mut method,
                    self.line_search,
                    objective,
                    start,
                    task,
                    monitor,
                );
            }
            HessianRule::FiniteDifference => start.len().saturating_mul(start.len()),
            _ => objective.hessian_size(),
        };
        if size > LARGEST_HESSIAN {
            let ending =
                Ending::Refused("the Hessian is too large to form; use `HessianRule::MatrixFree`");
            return SmoothOutcome {
                ending,
                point: start,
            };
        }
        let mut method = Factored {
            options: self,
            region: task.region,
            hessian: Default::default(),
            shifted: Default::default(),
            ldl: Default::default(),
            lu: Default::default(),
            held: Default::default(),
            shift: 0.0,
        };
        descend(
            &mut method,
            self.line_search,
            objective,
            start,
            task,
            monitor,
        )
    }
}

struct Factored<'a> {
    options: &'a Newton,
    region: Region<'a>,
    hessian: SparseMatrix,
    shifted: SparseMatrix,
    ldl: Option<Ldl>,
    lu: Option<SquareSolver>,
    /// The variables that were held when the factors were made.
    held: Option<Vec<bool>>,
    shift: f64,
}

impl Factored<'_> {
    fn evaluate(&mut self, objective: &mut dyn Objective, x: &[f64]) {
        match self.options.hessian {
            HessianRule::Frozen if self.held.is_some() => {}
            HessianRule::FiniteDifference => {
                difference_hessian(objective, self.region, x, &mut self.hessian)
            }
            HessianRule::Diagonal => {
                let full = objective.hessian(x);
                self.hessian = SparseMatrix::with_columns(x.len());
                for j in 0..x.len() {
                    self.hessian.push_row([(j, full.last_in_row(j))]);
                }
            }
            _ => self.hessian.copy_from(objective.hessian(x)),
        }
    }

    fn factor(&mut self, held: &[bool]) -> Result<(), Ending> {
        let matrix = &mut self.shifted;
        matrix.copy_from(&self.hessian);
        isolate_held(matrix, held);
        if !self.options.shift {
            self.lu = Some(SquareSolver::new(&matrix.mirrored()).ok_or(Ending::SingularHessian)?);
            return Ok(());
        }
        // Infinite curvature, as of `x^1.5` at zero, gives no guide to the step.
        for value in matrix.values.iter_mut().filter(|value| !value.is_finite()) {
            *value = 0.0;
        }
        let ldl = self.ldl.get_or_insert_with(|| Ldl::analyze(matrix));
        let least = match max_abs(&matrix.values) {
            0.0 => 1.0,
            largest => LEAST_DIAGONAL * largest,
        };
        let diagonal: Vec<f64> = (0..matrix.nrows()).map(|j| matrix.last_in_row(j)).collect();
        let mut shift = 0.0;
        while !ldl.factor_definite(&matrix.values) {
            shift = if shift == 0.0 {
                (0.25 * self.shift).max(LEAST_SHIFT)
            } else {
                4.0 * shift
            };
            if shift > MOST_SHIFT {
                return Err(Ending::SingularHessian);
            }
            for (&end, entry) in matrix.starts[1..].iter().zip(&diagonal) {
                matrix.values[end - 1] = entry + shift * entry.abs().max(least);
            }
        }
        self.shift = shift;
        Ok(())
    }
}

impl Direction for Factored<'_> {
    const PACE: Pace = Pace::Superlinear;

    fn propose(
        &mut self,
        objective: &mut dyn Objective,
        at: &Point,
        direction: &mut [f64],
    ) -> Result<FirstTry, Ending> {
        self.evaluate(objective, &at.x);
        if self.options.hessian != HessianRule::Frozen || self.held.as_ref() != Some(&at.held) {
            self.factor(&at.held)?;
            self.held = Some(at.held.clone());
        }
        at.steepest(direction);
        match (&mut self.lu, &mut self.ldl) {
            (Some(lu), _) => lu.solve_negated(&at.gradient, direction),
            (_, ldl) => {
                for ldl in ldl.iter_mut() {
                    ldl.solve(direction);
                }
            }
        }
        if !all_finite(direction) {
            return Err(Ending::SingularHessian);
        }
        // A shifted matrix may be barely definite, which makes its step far too long.
        let reach = if self.shift > 0.0 {
            2.0 * max_abs(&at.x).max(1.0)
        } else {
            f64::INFINITY
        };
        Ok(FirstTry::Length((reach / max_abs(direction)).min(1.0)))
    }
}

struct Truncated {
    residual: Vec<f64>,
    search: Vec<f64>,
    product: Vec<f64>,
    first_norm: Option<f64>,
}

impl Direction for Truncated {
    const PACE: Pace = Pace::Superlinear;

    fn propose(
        &mut self,
        objective: &mut dyn Objective,
        at: &Point,
        direction: &mut [f64],
    ) -> Result<FirstTry, Ending> {
        const MOST_PRODUCTS: usize = 500;
        let Self {
            residual,
            search,
            product,
            first_norm,
        } = self;
        at.steepest(residual);
        at.steepest(search);
        direction.fill(0.0);
        let mut norm = dot(residual, residual);
        // A forcing term that falls as the root of the gradient gives superlinear convergence.
        let target = norm
            * (norm / *first_norm.get_or_insert(norm))
                .sqrt()
                .clamp(LEAST_FORCING, MOST_FORCING);
        for k in 0..(2 * direction.len() + 10).min(MOST_PRODUCTS) {
            objective.hessian_product(&at.x, search, product);
            clear_held(&at.held, product);
            let length = norm / dot(search, product);
            if !(length > 0.0 && length.is_finite()) {
                if k == 0 {
                    at.steepest(direction);
                    return Ok(FirstTry::Guess);
                }
                break;
            }
            axpy(length, search, direction);
            axpy(-length, product, residual);
            let old_norm = std::mem::replace(&mut norm, dot(residual, residual));
            if norm <= target {
                break;
            }
            for (p, r) in search.iter_mut().zip(&*residual) {
                *p = r + norm / old_norm * *p;
            }
        }
        Ok(FirstTry::Length(1.0))
    }
}
