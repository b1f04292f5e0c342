//! Decides whether a point from a search is a solution of the original model, and mends it if it
//! nearly is.

use crate::monitor::Monitor;
use crate::problem::{Domain, LinearProblem};
use crate::solve::checked::{Checker, Proof};
use crate::solvers::Simplex;
use crate::solvers::search::Reals;
use crate::verify::linear;
use crate::verify::whole::{self, Limits};

/// A point that is feasible to this tolerance is worth repairing. The repair is checked in full.
const NEARLY_FEASIBLE: f64 = 1e-3;

/// A point that needs more than this share of the tolerance may owe part of its objective to that.
const LEANING: f64 = 0.01;

/// Why a point stands for no solution.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Refusal {
    /// No solution has its integers.
    Proved,
    Unproved,
}

impl Checker<'_> {
    /// The solution that `x` stands for.
    pub(super) fn admit(
        self,
        problem: &LinearProblem,
        x: &[f64],
        reals: Reals,
        monitor: &mut Monitor,
    ) -> Result<Vec<f64>, Refusal> {
        let mut x = x.to_vec();
        whole::round(problem, &mut x);
        let problem = &*problem.with_switches_of(&x);
        if !problem.domains.contains(&Domain::Real) {
            return self
                .settled(problem, &x, self.tolerance)
                .ok_or(Refusal::Proved);
        }
        if reals == Reals::Optimal {
            return self.completed(problem, &x, monitor);
        }
        if let Some(sound) = self.settled(problem, &x, LEANING * self.tolerance) {
            return Ok(sound);
        }
        linear::feasible(problem, &x, NEARLY_FEASIBLE.max(self.tolerance))
            .map_err(|_| Refusal::Unproved)?;
        self.completed(problem, &x, monitor)
            .or_else(|refusal| self.settled(problem, &x, self.tolerance).ok_or(refusal))
    }

    /// The point if it is feasible, with the true values of `abs`, `min` and `max` if it then still
    /// is.
    fn settled(self, problem: &LinearProblem, x: &[f64], tolerance: f64) -> Option<Vec<f64>> {
        let holds = |x: &Vec<f64>| whole::feasible(problem, x, tolerance).is_ok();
        let tightened = self.kinks.map(|kinks| {
            let mut tightened = x.to_vec();
            kinks.evaluate(&mut tightened);
            tightened
        });
        tightened
            .filter(holds)
            .or_else(|| Some(x.to_vec()).filter(holds))
    }

    /// The best point with the integers of `x`.
    fn completed(
        self,
        problem: &LinearProblem,
        x: &[f64],
        monitor: &mut Monitor,
    ) -> Result<Vec<f64>, Refusal> {
        let mut solve = |limits: Limits| {
            let part = whole::real_part(problem, x, limits, self.tolerance)
                .map_err(|_| Refusal::Proved)?;
            // Without its far bounds, the simplex method rests no variable on one for nothing.
            for part in part.without_far_ends().iter().chain([&part]) {
                let checked =
                    Checker::new(self.tolerance).simplex(&Simplex::default(), part, None, monitor);
                match (
                    checked.proof,
                    self.settled(problem, &checked.outcome.point, self.tolerance),
                ) {
                    (Proof::Optimal, Some(point)) => return Ok(point),
                    (Proof::Infeasible(_), _) => return Err(Refusal::Proved),
                    _ => {}
                }
            }
            Err(Refusal::Unproved)
        };
        solve(Limits::AsStated).or_else(|_| solve(Limits::Widened))
    }
}
