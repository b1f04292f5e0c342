//! Solves a convex quadratic program by the interior-point method, about a centre near its
//! solution.
//!
//! Multiplied out about zero, `(x - 1e9)^2` is a difference of numbers near 1e18, and nothing is
//! left of it. So the objective is expanded about a centre, where its value and its slope are
//! evaluated as they were written. If the solution turns out to lie far from the centre, it becomes
//! the centre of another solve.

use std::borrow::Cow;

use super::prepared::{Attempt, Failure, Prepared, Stationary};
use crate::linalg::{CompensatedSum, Estimate, SparseMatrix, all_finite, max_abs};
use crate::monitor::Monitor;
use crate::problem::{Bounds, LinearProblem, PrimalDual};
use crate::solvers::interior::barrier::Ending;
use crate::verify::kkt::{Local, slope_sizes};
use crate::verify::linear::tidy;
use crate::verify::whole;

/// The most solves of one program.
const MOST_ROUNDS: usize = 4;

/// A move no longer than this is not worth a new centre.
const NEAR: f64 = 1e3;

/// An objective whose terms are this many times its own size has lost too many digits.
const MOST_CANCELLATION: f64 = 1e4;

/// A limit whose error is at most this share of the tolerance stays as it is.
const SHARP: f64 = 1e-3;

/// Whether the interior-point method gets to see the bounds that mean "no limit".
#[derive(Clone, Copy, PartialEq)]
enum FarBounds {
    Kept,
    Dropped,
}

impl Prepared<'_> {
    /// The objective and its gradient, as written.
    pub fn objective_at(&self, x: &[f64]) -> (f64, Vec<f64>) {
        self.evaluation().accurate_gradient(x)
    }

    /// `None` unless this is a convex quadratic program.
    pub fn attempt_quadratic(
        &self,
        near: &[f64],
        start: Option<PrimalDual>,
        monitor: &mut Monitor,
    ) -> Option<Attempt> {
        let (problem, hessian) = self.quadratic.as_ref()?;
        let mut centre = if max_abs(near) > NEAR {
            near.to_vec()
        } else {
            vec![0.0; near.len()]
        };
        let mut far = FarBounds::Kept;
        let mut best = self.attempt_about(&centre, far, start, hessian, monitor);
        let mut latest = point_of(&best).to_vec();
        let mut has_failed = best.is_err();
        for _ in 1..MOST_ROUNDS {
            let moves: Vec<f64> = latest
                .iter()
                .zip(&centre)
                .map(|(x, centre)| x - centre)
                .collect();
            let is_blurred = match &best {
                Ok(found) if !has_failed => self.is_blurred(found, &moves, hessian),
                _ => all_finite(&moves) && max_abs(&moves) > NEAR,
            };
            if has_failed && far == FarBounds::Kept && problem.has_far_ends() {
                far = FarBounds::Dropped;
            } else if is_blurred && monitor.limit().is_none() {
                centre = latest;
            } else {
                break;
            }
            let next = self.attempt_about(&centre, far, None, hessian, monitor);
            latest = point_of(&next).to_vec();
            has_failed = next.is_err();
            if next.is_ok() || best.is_err() {
                best = next;
            }
        }
        Some(best)
    }

    /// Whether a solution this far from its centre has lost digits that a nearer centre would keep.
    fn is_blurred(&self, found: &Stationary, moves: &[f64], hessian: &SparseMatrix) -> bool {
        let terms: f64 = hessian
            .triplets()
            .map(|(i, j, entry)| (entry * moves[i] * moves[j]).abs())
            .sum();
        terms > MOST_CANCELLATION * found.value.abs().max(self.quadratic_unit())
            || (max_abs(moves) > NEAR
                && whole::feasible(&self.problem, &found.point.x, self.tolerance).is_err())
    }

    fn attempt_about(
        &self,
        centre: &[f64],
        far: FarBounds,
        start: Option<PrimalDual>,
        hessian: &SparseMatrix,
        monitor: &mut Monitor,
    ) -> Attempt {
        let problem = self.about(centre);
        let near = problem
            .without_far_ends()
            .filter(|_| far == FarBounds::Dropped);
        let unit = self.quadratic_unit();
        let check = |mut point: PrimalDual| {
            tidy(&problem, &mut point.x, &mut point.duals);
            let local = Local::quadratic(&problem, hessian, &point.x).centred_at(centre, hessian);
            let verdict = local.stationary(
                &point.duals,
                &slope_sizes(hessian, &point.x),
                unit,
                self.tolerance,
            );
            let value = local.value;
            for ((x, centre), bounds) in point.x.iter_mut().zip(centre).zip(&self.problem.columns) {
                *x = bounds.nearest(*x + centre);
            }
            match verdict {
                Ok(reduced_costs) => Ok(Stationary {
                    point,
                    value,
                    reduced_costs,
                }),
                Err(flaw) => Err((point.x, flaw)),
            }
        };
        let start = start.map(|mut start| {
            for (x, centre) in start.x.iter_mut().zip(centre) {
                *x -= centre;
            }
            start
        });
        let mut passed = None;
        let accept = &mut |point| check(point).map(|found| passed = Some(found)).is_ok();
        let solved = near.as_ref().unwrap_or(&problem);
        let last =
            self.solver
                .run_quadratic(solved, hessian, start, self.tolerance, accept, monitor);
        let ending = monitor.limit().map_or(Ending::Stalled, Ending::Stopped);
        passed
            .map_or_else(|| check(last), Ok)
            .map_err(|(x, flaw)| Failure { ending, x, flaw })
    }

    /// The linear part of the program in the move from `centre`.
    fn about(&self, centre: &[f64]) -> Cow<'_, LinearProblem> {
        if let Some((at_zero, _)) = self.quadratic.as_ref().filter(|_| max_abs(centre) == 0.0) {
            return Cow::Borrowed(at_zero);
        }
        let (offset, cost) = self.objective_at(centre);
        let mut moved = LinearProblem {
            cost,
            offset,
            ..LinearProblem::clone(&self.problem)
        };
        for (bounds, centre) in moved.columns.iter_mut().zip(centre) {
            *bounds = bounds.plus(-centre);
        }
        for (i, limits) in moved.rows.iter_mut().enumerate() {
            let mut activity = CompensatedSum::default();
            for (j, a) in moved.matrix.row(i) {
                activity.add_product(a, centre[j]);
                activity.add(Estimate::new(
                    0.0,
                    Estimate::given(a).error * centre[j].abs(),
                ));
            }
            let activity = activity.total();
            // What rounding leaves open stays open, or two equations in the same variables could
            // conflict.
            let [lower, upper] =
                [limits.lower, limits.upper].map(|end| Estimate::given(end) - activity);
            let is_sharp = lower.error.max(upper.error) <= SHARP * self.tolerance;
            *limits = if is_sharp {
                Bounds::new(lower.value, upper.value)
            } else {
                Bounds::new(lower.least(), upper.most())
            };
        }
        Cow::Owned(moved)
    }
}

fn point_of(attempt: &Attempt) -> &[f64] {
    match attempt {
        Ok(found) => &found.point.x,
        Err(failure) => &failure.x,
    }
}
