//! Newton's method for minimization (Nocedal and Wright 2006, sec. 3.4).
//!
//! The direction solves `H d = -g`. It leads downhill only if `H` is positive definite, so the
//! diagonal is raised until it is.

use super::LineSearch;
use super::driver::{Direction, FirstTry, Minimizer, Pace, Point, descend};
use super::truncated_newton::Truncated;
use crate::eval::closures::difference_hessian;
use crate::linalg::ldl::Ldl;
use crate::linalg::square::SquareSolver;
use crate::linalg::{SparseMatrix, all_finite, max_abs};
use crate::monitor::{Monitor, Progress, Quantity, Subject};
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

/// Where [`Newton`] gets its Hessian.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum HessianRule {
    /// The sparse Hessian at each iterate.
    #[default]
    Exact,
    /// The Hessian at the start, factored once, unless [`Newton::renew_every`] says otherwise.
    Frozen,
    /// The diagonal of the Hessian.
    Diagonal,
    /// Differences of the gradient, in a dense matrix.
    FiniteDifference,
    /// Hessian-vector products alone, in truncated conjugate gradients (Newton-CG).
    MatrixFree,
}

/// A plain multiple of the identity, which [`Newton`] adds to the Hessian in place of its own
/// shift.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum IdentityShift {
    /// This multiple at every step, whether or not the sum is positive definite.
    Fixed(f64),
    /// None if the Hessian is positive definite. Otherwise this multiple, doubled until the sum is.
    Doubling(f64),
}

/// Newton's method. By default it has a Wolfe line search, and a Levenberg-Marquardt
/// shift wherever the Hessian is not positive definite.
///
/// `solve()` picks it for an objective with bounds at most. It takes the fewest steps, and suits
/// any model whose Hessian is small or sparse.
///
/// See Nocedal and Wright, *Numerical Optimization* (2006), chapters 3 and 7.
///
/// ```
/// use optiform::{model, solvers::Newton};
///
/// let model = model! { var x, y; minimize (1 - x)^2 + 100 * (y - x^2)^2; };
/// let best = model.solve_with(Newton::default())?;
/// assert!((best.x - 1.0).abs() < 1e-5);
/// # Ok::<(), optiform::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Newton {
    hessian: HessianRule,
    line_search: LineSearch,
    shift: bool,
    identity_shift: Option<IdentityShift>,
    renew_every: Option<usize>,
    has_even_shift: bool,
}

impl Default for Newton {
    fn default() -> Self {
        Self {
            hessian: HessianRule::default(),
            line_search: LineSearch::Wolfe,
            shift: true,
            identity_shift: None,
            renew_every: None,
            has_even_shift: false,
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
    option!(
        /// Adds a multiple of the identity to the Hessian. [`shift`](Self::shift) then has no
        /// effect.
        identity_shift: IdentityShift
    );
    option!(
        /// Keeps each Hessian and its factors for this many steps.
        renew_every: usize
    );

    /// Raises each diagonal entry alike. Among many, some are near zero, and a shift in proportion
    /// that is enough for those all but stops the others.
    pub(crate) fn with_even_shift(self, has_even_shift: bool) -> Self {
        Self {
            has_even_shift,
            ..self
        }
    }

    fn refusal(&self) -> Option<&'static str> {
        let is_senseless = match self.identity_shift {
            Some(IdentityShift::Fixed(multiple)) => !(multiple >= 0.0 && multiple.is_finite()),
            Some(IdentityShift::Doubling(first)) => !(first > 0.0 && first.is_finite()),
            None => false,
        };
        let needs_matrix = self.identity_shift.is_some() || self.renew_every.is_some();
        if is_senseless {
            Some("a multiple of the identity must be positive, or zero if it is fixed")
        } else if self.renew_every == Some(0) {
            Some("a Hessian must be kept for at least one step")
        } else if needs_matrix && self.hessian == HessianRule::MatrixFree {
            Some("`HessianRule::MatrixFree` has no matrix to shift or to keep")
        } else {
            None
        }
    }

    /// How many steps one Hessian serves.
    fn period(&self) -> usize {
        let default = if self.hessian == HessianRule::Frozen {
            usize::MAX
        } else {
            1
        };
        self.renew_every.unwrap_or(default)
    }
}

impl Minimizer for Newton {
    fn minimize(
        &self,
        objective: &mut dyn Objective,
        start: Vec<f64>,
        task: Task,
        monitor: &mut Monitor,
    ) -> SmoothOutcome {
        if let Some(reason) = self.refusal() {
            return SmoothOutcome::refused(reason, start);
        }
        let size = match self.hessian {
            HessianRule::MatrixFree => {
                let mut method = Truncated::new(start.len());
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
            return SmoothOutcome::refused(
                "the Hessian is too large to form; use `HessianRule::MatrixFree`",
                start,
            );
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
            steps: 0,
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
    held: Vec<bool>,
    /// What the diagonal was last raised by: a share of itself, or a multiple of the identity.
    shift: f64,
    steps: usize,
}

impl Factored<'_> {
    fn evaluate(&mut self, objective: &mut dyn Objective, x: &[f64]) {
        match self.options.hessian {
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
        self.shifted.copy_from(&self.hessian);
        isolate_held(&mut self.shifted, held);
        match self.options.identity_shift {
            Some(IdentityShift::Fixed(multiple)) => self.factor_by_lu(multiple),
            Some(IdentityShift::Doubling(first)) => self.raise_until_definite(first, 2.0, |_| 1.0),
            None if !self.options.shift => self.factor_by_lu(0.0),
            None => {
                let finite = self.shifted.values.iter().filter(|value| value.is_finite());
                let least = match finite.fold(0.0, |largest: f64, value| largest.max(value.abs())) {
                    0.0 => 1.0,
                    largest if self.options.has_even_shift => largest,
                    largest => LEAST_DIAGONAL * largest,
                };
                let first = (0.25 * self.shift).max(LEAST_SHIFT);
                self.raise_until_definite(first, 4.0, |entry| entry.abs().max(least))
            }
        }
    }

    /// Factors the matrix plus a multiple of the identity, definite or not.
    fn factor_by_lu(&mut self, multiple: f64) -> Result<(), Ending> {
        let matrix = &mut self.shifted;
        for &end in &matrix.starts[1..] {
            matrix.values[end - 1] += multiple;
        }
        self.shift = multiple;
        self.lu = Some(SquareSolver::new(&matrix.mirrored()).ok_or(Ending::SingularHessian)?);
        Ok(())
    }

    /// Tries no shift, then `first`, and then ever `growth` times more. Each diagonal entry rises
    /// by the shift times its `unit`.
    fn raise_until_definite(
        &mut self,
        first: f64,
        growth: f64,
        unit: impl Fn(f64) -> f64,
    ) -> Result<(), Ending> {
        let matrix = &mut self.shifted;
        // Infinite curvature, as of `x^1.5` at zero, gives no guide to the step.
        for value in matrix.values.iter_mut().filter(|value| !value.is_finite()) {
            *value = 0.0;
        }
        let ldl = self.ldl.get_or_insert_with(|| Ldl::analyze(matrix));

        let diagonal: Vec<f64> = (0..matrix.nrows()).map(|j| matrix.last_in_row(j)).collect();
        let mut shift = 0.0;
        while !ldl.factor_definite(&matrix.values) {
            shift = if shift == 0.0 { first } else { growth * shift };
            if shift > MOST_SHIFT {
                return Err(Ending::SingularHessian);
            }
            for (&end, entry) in matrix.starts[1..].iter().zip(&diagonal) {
                matrix.values[end - 1] = entry + shift * unit(*entry);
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
        let is_due = self.steps.is_multiple_of(self.options.period());
        self.steps += 1;
        if is_due {
            self.evaluate(objective, &at.x);
        }
        if is_due || self.held != at.held {
            self.factor(&at.held)?;
            self.held.clone_from(&at.held);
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
        let reach = if self.shift > 0.0 && self.options.identity_shift.is_none() {
            2.0 * max_abs(&at.x).max(1.0)
        } else {
            f64::INFINITY
        };
        Ok(FirstTry::Length((reach / max_abs(direction)).min(1.0)))
    }

    fn annotate(&self, progress: Progress) -> Progress {
        let hessian = Quantity::small_matrix(self.hessian.nrows(), || {
            Some(self.hessian.mirrored().to_dense())
        });
        progress.showing(Subject::Step, "Hessian", hessian).showing(
            Subject::Step,
            "shift",
            self.shift,
        )
    }
}
