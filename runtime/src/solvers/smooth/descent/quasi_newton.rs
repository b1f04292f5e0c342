//! Dense estimates of the inverse Hessian (Nocedal and Wright 2006, ch. 6).
//!
//! After a step `s` that changes the gradient by `y`, each update makes `H y = s` hold. With
//! `r = s - H y`:
//!
//! | Method | `H` gains |
//! |---|---|
//! | SR1 | `r r' / r'y` |
//! | DFP | `s s' / s'y - H y y'H / y'H y` |
//! | BFGS | `(r s' + s r') / s'y - (r'y) s s' / (s'y)²` |
//! | Broyden | `r s'H / s'H y` |

use nalgebra::DMatrix;

use super::driver::{Direction, FirstTry, Minimizer, Pace, Point, descend};
use super::{FirstMatrix, LineSearch};
use crate::linalg::{axpy, dense, dot, norm};
use crate::monitor::{Monitor, Progress};
use crate::problem::smooth::{Ending, Objective, SmoothOutcome};
use crate::solvers::smooth::stopping::Task;

/// The matrix for this many variables takes 800 MB.
const MOST_VARIABLES: usize = 10_000;

/// An update is skipped if its denominator is this small beside the vectors that make it.
const DEGENERATE: f64 = 1e-10;

#[derive(Clone, Copy, PartialEq)]
enum Update {
    Sr1,
    Dfp,
    Bfgs,
    Broyden,
}

impl Update {
    /// An update keeps the matrix symmetric, or definite, only if it starts so.
    fn check_first_matrix(self, matrix: &DMatrix<f64>) -> Result<(), &'static str> {
        if self != Self::Broyden && !dense::is_symmetric(matrix) {
            return Err("the first matrix of SR1, DFP or BFGS must be symmetric");
        }
        if matches!(self, Self::Dfp | Self::Bfgs) && dense::cholesky(matrix).is_none() {
            return Err("the first matrix of DFP or BFGS must be positive definite");
        }
        Ok(())
    }
}

macro_rules! quasi_newton {
    ($($(#[$docs:meta])* $name:ident, $curvature:literal;)+) => {$(
        $(#[$docs])*
        ///
        /// It stores a dense matrix, for at most 10,000 variables. The default line search is
        /// strong Wolfe.
        #[derive(Clone, Debug, Default)]
        pub struct $name {
            pub(crate) line_search: Option<LineSearch>,
            pub(crate) first_matrix: Option<FirstMatrix>,
        }

        impl $name {
            option!(
                /// Chooses the line search.
                line_search: LineSearch
            );
            option!(
                /// Chooses the first matrix, and has the first search start from a full step.
                /// Without it, a minimization starts from the identity and a cautious step.
                first_matrix: FirstMatrix
            );
        }

        impl Minimizer for $name {
            fn minimize(&self, objective: &mut dyn Objective, start: Vec<f64>, task: Task, monitor: &mut Monitor) -> SmoothOutcome {
                let search = self.line_search.unwrap_or(LineSearch::StrongWolfe);
                let first = self.first_matrix.as_ref();
                match Inverse::<$curvature>::new(Update::$name, first, start.len()) {
                    Ok(mut inverse) => descend(&mut inverse, search, objective, start, task, monitor),
                    Err(reason) => SmoothOutcome::refused(reason, start),
                }
            }
        }
    )+};
}

quasi_newton! {
    /// The symmetric rank-one method.
    ///
    /// Use it to study an update that may estimate an indefinite Hessian. For real work, `Bfgs` is
    /// steadier.
    ///
    /// See Nocedal and Wright, *Numerical Optimization* (2006), section 6.2.
    ///
    /// ```
    /// use optiform::{model, solvers::Sr1};
    ///
    /// let model = model! { var x, y; minimize (x - 1)^2 + 4 * (y - x)^2; };
    /// let best = model.solve_with(Sr1::default())?;
    /// assert!((best.y - 1.0).abs() < 1e-5);
    /// # Ok::<(), optiform::Error>(())
    /// ```
    Sr1, false;
    /// The method of Davidon, Fletcher and Powell.
    ///
    /// Use it to study the first quasi-Newton method. `Bfgs` recovers better from an inexact line
    /// search.
    ///
    /// See Fletcher and Powell, *A rapidly convergent descent method for minimization* (1963).
    ///
    /// ```
    /// use optiform::{model, solvers::Dfp};
    ///
    /// let model = model! { var x, y; minimize (x - 1)^2 + 4 * (y - x)^2; };
    /// let best = model.solve_with(Dfp::default())?;
    /// assert!((best.y - 1.0).abs() < 1e-5);
    /// # Ok::<(), optiform::Error>(())
    /// ```
    Dfp, true;
    /// The method of Broyden, Fletcher, Goldfarb and Shanno.
    ///
    /// Use it for up to some hundred variables where only the gradient is cheap. It keeps a dense
    /// matrix.
    ///
    /// See Nocedal and Wright, *Numerical Optimization* (2006), section 6.1.
    ///
    /// ```
    /// use optiform::{model, solvers::Bfgs};
    ///
    /// let model = model! { var x, y; minimize (1 - x)^2 + 100 * (y - x^2)^2; };
    /// let best = model.solve_with(Bfgs::default())?;
    /// assert!((best.x - 1.0).abs() < 1e-5);
    /// # Ok::<(), optiform::Error>(())
    /// ```
    Bfgs, false;
    /// Broyden's rank-one method: on the equations of a system, or on the gradient of an objective.
    /// For equations, the first matrix is the Jacobian unless another is chosen. The steps are full
    /// under [`LineSearch::None`], scaled under [`LineSearch::Fixed`], and otherwise damped.
    ///
    /// Use it for a small system whose Jacobian costs much more than its residuals.
    ///
    /// See Broyden, *A class of methods for solving nonlinear simultaneous equations* (1965).
    ///
    /// ```
    /// use optiform::{model, solvers::Broyden};
    ///
    /// let model = model! { var x, start = 1.5; x^2 == 2; };
    /// let best = model.solve_with(Broyden::default())?;
    /// assert!((best.x - 2f64.sqrt()).abs() < 1e-6);
    /// # Ok::<(), optiform::Error>(())
    /// ```
    Broyden, true;
}

/// `ACCURATE` is for the updates that correct themselves only under a nearly exact search.
struct Inverse<const ACCURATE: bool> {
    update: Update,
    matrix: DMatrix<f64>,
    /// What a restart goes back to. `None` is the identity.
    first: Option<DMatrix<f64>>,
    first_try: FirstTry,
    learnt: bool,
    s: Vec<f64>,
    y: Vec<f64>,
    hy: Vec<f64>,
}

impl<const ACCURATE: bool> Inverse<ACCURATE> {
    fn new(update: Update, chosen: Option<&FirstMatrix>, n: usize) -> Result<Self, &'static str> {
        if n > MOST_VARIABLES {
            return Err("a dense quasi-Newton method takes at most 10,000 variables; use `Lbfgs`");
        }
        let first = chosen.map_or(Ok(None), |chosen| chosen.inverse(n))?;
        if let Some(first) = &first {
            update.check_first_matrix(first)?;
        }
        Ok(Self {
            update,
            matrix: first.clone().unwrap_or_else(|| DMatrix::identity(n, n)),
            first,
            first_try: chosen.map_or(FirstTry::Guess, |_| FirstTry::Length(1.0)),
            learnt: false,
            s: vec![0.0; n],
            y: vec![0.0; n],
            hy: vec![0.0; n],
        })
    }
}

fn multiply(matrix: &DMatrix<f64>, factor: f64, v: &[f64], into: &mut [f64]) {
    into.fill(0.0);
    for (column, v) in matrix.as_slice().chunks_exact(v.len()).zip(v) {
        axpy(factor * v, column, into);
    }
}

/// Adds `factor * u * v'`.
fn add_outer(matrix: &mut DMatrix<f64>, factor: f64, u: &[f64], v: &[f64]) {
    for (column, v) in matrix.as_mut_slice().chunks_exact_mut(v.len()).zip(v) {
        axpy(factor * v, u, column);
    }
}

impl<const ACCURATE: bool> Direction for Inverse<ACCURATE> {
    const PACE: Pace = Pace::Superlinear;
    const CURVATURE: f64 = if ACCURATE { 0.1 } else { 0.9 };

    fn propose(
        &mut self,
        _: &mut dyn Objective,
        at: &Point,
        direction: &mut [f64],
    ) -> Result<FirstTry, Ending> {
        multiply(&self.matrix, -1.0, &at.gradient, direction);
        Ok(if self.learnt {
            FirstTry::Length(1.0)
        } else {
            self.first_try
        })
    }

    fn learn(&mut self, old: &Point, new: &Point) {
        let Self {
            matrix, s, y, hy, ..
        } = self;
        new.changes_from(old, 0, s, y);
        multiply(matrix, 1.0, y, hy);
        let sy = dot(s, y);
        let yhy = dot(y, hy);
        match self.update {
            Update::Bfgs | Update::Dfp if sy <= DEGENERATE * norm(s) * norm(y) => return,
            Update::Dfp => {
                add_outer(matrix, 1.0 / sy, s, s);
                add_outer(matrix, -1.0 / yhy, hy, hy);
            }
            Update::Bfgs => {
                add_outer(matrix, (1.0 + yhy / sy) / sy, s, s);
                add_outer(matrix, -1.0 / sy, s, hy);
                add_outer(matrix, -1.0 / sy, hy, s);
            }
            Update::Sr1 | Update::Broyden => {
                let miss = hy;
                for (miss, s) in miss.iter_mut().zip(&*s) {
                    *miss = s - *miss;
                }
                let right: Vec<f64> = match self.update {
                    Update::Sr1 => miss.clone(),
                    _ => matrix
                        .as_slice()
                        .chunks_exact(s.len())
                        .map(|column| dot(column, s))
                        .collect(),
                };
                if dot(&right, y).abs() <= DEGENERATE * norm(&right) * norm(y) {
                    return;
                }
                add_outer(matrix, 1.0 / dot(&right, y), miss, &right);
            }
        }
        self.learnt = true;
    }

    fn restart(&mut self) -> bool {
        match &self.first {
            Some(first) => self.matrix.copy_from(first),
            None => self.matrix.fill_with_identity(),
        }
        std::mem::take(&mut self.learnt)
    }

    fn annotate(&self, mut progress: Progress) -> Progress {
        progress.inverse_hessian = Some(self.matrix.clone());
        progress
    }
}
