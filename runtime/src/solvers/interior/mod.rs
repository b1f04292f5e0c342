//! Primal-dual interior-point methods.

#[cfg(feature = "nonlinear")]
pub(crate) mod barrier;
mod certificates;
mod convex;
mod sides;

use super::simplex::crossover;
use crate::linalg::SparseMatrix;
use crate::linalg::kkt::Kkt;
use crate::monitor::Monitor;
use crate::problem::{Basis, Conclusion, LinearOutcome, LinearProblem, PrimalDual};
use crate::reformulate::presolve::{presolve, presolve_quadratic};
use convex::Request;

/// The error at which crossover starts, and the largest from which it is worth a try.
const CROSSOVER_ERROR: f64 = 1e-9;
const WORST_CROSSOVER_ERROR: f64 = 1e-3;

/// Factors that take this many multiplications take some milliseconds.
const LARGE_FACTORS: f64 = 5e7;

const TYPICAL_ITERATIONS: f64 = 22.0;

/// The method aims at this share of the tolerance, which costs about one more step and gives the
/// point more digits.
const AIM: f64 = 0.01;

/// The interior-point method for any model in real variables: predictor-corrector for linear
/// and convex quadratic programs, and a barrier with a filter line search for the rest.
///
/// `solve()` picks it for nonlinear constraints, and for linear programs on which the simplex
/// method is slow. Name it for a large, sparse linear program if you have measured that it wins. It
/// ends a linear program with [`crossover`](Self::crossover), which takes simplex pivots from its
/// own solution. It never starts over by the simplex method.
///
/// See Mehrotra, *On the implementation of a primal-dual interior point method* (1992), and Wächter
/// and Biegler, *On the implementation of an interior-point filter line-search algorithm for
/// large-scale nonlinear programming* (2006).
///
/// ```
/// use optiform::{model, solvers::InteriorPoint};
///
/// let best = model! { var x, y; maximize x + y; x^2 + y^2 <= 2; }.solve_with(InteriorPoint::default())?;
/// assert!((best.x - 1.0).abs() < 1e-8);
/// # Ok::<(), optiform::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct InteriorPoint {
    presolve: bool,
    pub(crate) crossover: bool,
}

impl Default for InteriorPoint {
    fn default() -> Self {
        Self {
            presolve: true,
            crossover: true,
        }
    }
}

impl InteriorPoint {
    option! {
        /// Whether to simplify a linear or quadratic program first. The default is yes.
        presolve: bool
    }
    option! {
        /// Whether to pivot from a linear program's solution to a vertex, with a basis. The default
        /// is yes. Without it, the result lies amid the optimal points.
        crossover: bool
    }

    /// An optimal vertex. Infeasible and unbounded problems mostly come back as stalled.
    pub(crate) fn find_vertex(
        &self,
        problem: &LinearProblem,
        monitor: &mut Monitor,
    ) -> LinearOutcome {
        match self.presolve.then(|| presolve(problem, monitor)).flatten() {
            Some((reduced, postsolve)) => {
                postsolve.undo(problem, &reduced, solve_and_cross(&reduced, None, monitor))
            }
            None => solve_and_cross(problem, None, monitor),
        }
    }

    /// Offers points to `accept` until it takes one. Otherwise gives the best.
    pub(crate) fn run_quadratic(
        &self,
        problem: &LinearProblem,
        hessian: &SparseMatrix,
        start: Option<PrimalDual>,
        tolerance: f64,
        accept: &mut dyn FnMut(PrimalDual) -> bool,
        monitor: &mut Monitor,
    ) -> PrimalDual {
        let target = AIM * tolerance;
        let Some(reduced) = self
            .presolve
            .then(|| presolve_quadratic(problem, hessian, monitor))
            .flatten()
        else {
            let request = Request {
                problem,
                hessian,
                start,
                target,
                kkt: None,
            };
            return convex::solve(request, &mut |point| accept(point.clone()), monitor).point;
        };
        let start = start.map(|start| reduced.restricted(&start));
        let request = Request {
            problem: &reduced.problem,
            hessian: &reduced.hessian,
            start,
            target,
            kkt: None,
        };
        let restored = |point: &PrimalDual| reduced.restored(problem, hessian, point);
        restored(&convex::solve(request, &mut |point| accept(restored(point)), monitor).point)
    }
}

/// Large factorizations get the threads, and are broken off at the time limit.
fn equip(kkt: &mut Kkt, monitor: &mut Monitor) {
    if kkt.work().0 > LARGE_FACTORS {
        let clock = monitor.clock();
        kkt.set_resources(monitor.threads(), Box::new(move || clock.is_out_of_time()));
    }
}

/// The work of a typical solve in about nanoseconds, apart from that of the factors.
pub(crate) fn least_work(problem: &LinearProblem) -> f64 {
    TYPICAL_ITERATIONS
        * (25 * problem.matrix.nonzeros() + 200 * (problem.rows.len() + problem.columns.len()))
            as f64
}

/// A linear program with the pivot order for its factors, which takes a while to find.
pub(crate) struct Plan<'a> {
    problem: &'a LinearProblem,
    kkt: Kkt,
}

impl<'a> Plan<'a> {
    pub fn new(problem: &'a LinearProblem, monitor: &Monitor) -> Self {
        let hessian = SparseMatrix::zero_diagonal(problem.columns.len());
        Self {
            problem,
            kkt: convex::newton_matrix(problem, &hessian, monitor),
        }
    }

    /// The work of a typical solve, as in `least_work`.
    pub fn whole_work(&self) -> f64 {
        let (factoring, solving) = self.kkt.work();
        least_work(self.problem) + TYPICAL_ITERATIONS * (0.05 * factoring + 4.0 * solving)
    }

    pub fn solve_and_cross(self, monitor: &mut Monitor) -> LinearOutcome {
        solve_and_cross(self.problem, Some(self.kkt), monitor)
    }
}

fn solve_and_cross(
    problem: &LinearProblem,
    kkt: Option<Kkt>,
    monitor: &mut Monitor,
) -> LinearOutcome {
    let hessian = &SparseMatrix::zero_diagonal(problem.columns.len());
    let request = Request {
        problem,
        hessian,
        start: None,
        target: CROSSOVER_ERROR,
        kkt,
    };
    let convex::Ending {
        point,
        error,
        limit,
    } = convex::solve(request, &mut |_| true, monitor);
    if limit.is_none() && error <= WORST_CROSSOVER_ERROR {
        return crossover(problem, point, monitor);
    }
    let conclusion = limit.map_or(Conclusion::Stalled, Conclusion::Stopped);
    LinearOutcome {
        conclusion,
        point: point.x,
        duals: point.duals,
        basis: Basis::of_slacks(problem),
    }
}
