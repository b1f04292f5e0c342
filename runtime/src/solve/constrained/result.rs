//! Solves a prepared model in real variables, and puts the result in the user's terms.

use super::fractions::InFractions;
use super::prepared::{Attempt, Failure, Prepared, Stationary};
use crate::eval::Evaluation;
use crate::linalg::kkt::LARGEST_DENSE;
use crate::monitor::Monitor;
use crate::outcome::{Error, NonConvergence, Prices, Status, Summary, Unboundedness};
use crate::problem::{Domain, PrimalDual, declared};
use crate::solve::checked::{Checker, Proof};
use crate::solve::linear_result::{conclude, describe};
use crate::solve::undefined::undefined_start;
use crate::solvers::interior::barrier::{Ending, Start};
use crate::verify::certificate::is_flat;
use crate::verify::kkt::Local;
use crate::verify::linear::Flaw;
use crate::verify::whole;

/// Iterates that run away show a model to be unbounded only at a feasible point with an objective
/// beyond this.
const UNBOUNDED_OBJECTIVE: f64 = 1e15;

fn is_stalled(attempt: &Attempt) -> bool {
    attempt
        .as_ref()
        .is_err_and(|failure| failure.ending == Ending::Stalled)
}

impl Prepared<'_> {
    pub fn solve(&self, monitor: &mut Monitor) -> Result<Summary, Error> {
        let warm = self.warm_start();
        let from_warm = warm
            .as_ref()
            .and_then(|warm| self.attempt_quadratic(&self.start, Some(warm.clone()), monitor));
        let mut attempt = from_warm
            .filter(Result::is_ok)
            .or_else(|| self.attempt_quadratic(&self.start, None, monitor));
        let has_stalled = attempt.as_ref().is_some_and(is_stalled);
        if self.needs_fractions() || (has_stalled && self.fits_in_fractions()) {
            match self.relax_in_fractions(monitor) {
                InFractions::Optimal(point) => {
                    attempt = self.checked_optimum(point).map(Ok).or(attempt)
                }
                InFractions::Unbounded(ray) => return Err(self.unbounded(ray, monitor)),
                InFractions::Infeasible | InFractions::Unknown => {}
            }
        }
        if let Some(attempt) = attempt.filter(|attempt| !is_stalled(attempt)) {
            return self.conclude(attempt, monitor);
        }
        self.diagnose_quadratic(monitor)?;
        let start = warm.as_ref().map_or(Start::Cold(&self.start), Start::Warm);
        let attempt = self.attempt_barrier(start, monitor);
        self.conclude(attempt, monitor)
    }

    /// The start with the duals of an earlier solution, which has none for the rows of a lifting.
    fn warm_start(&self) -> Option<PrimalDual> {
        if !self.origins.is_empty() {
            return None;
        }
        let mut duals = self.job.hints.duals.clone()?;
        duals.resize(self.problem.rows.len(), 0.0);
        Some(PrimalDual {
            x: self.start.clone(),
            duals,
        })
    }

    /// Fails if this is a quadratic program that is proved infeasible or unbounded.
    fn diagnose_quadratic(&self, monitor: &mut Monitor) -> Result<(), Error> {
        let Some((problem, hessian)) = &self.quadratic else {
            return Ok(());
        };
        let outcome = self.solver.diagnose(problem, hessian, monitor);
        let checked = Checker::new(self.tolerance).check(problem, outcome);
        match &checked.proof {
            Proof::Unbounded(ray) if !is_flat(hessian, ray) => Ok(()),
            Proof::Unbounded(_) if self.job.lazy.is_some() => self
                .job
                .refuse_lazy("a model that is unbounded without them"),
            Proof::Infeasible(_) | Proof::Unbounded(_) => {
                conclude(self.job, self, problem, checked, monitor).map(drop)
            }
            _ => Ok(()),
        }
    }

    /// The point's values in the model as it was written, if it is feasible there.
    pub fn summary(&self, status: Status, x: &[f64], monitor: &Monitor) -> Result<Summary, Flaw> {
        let x = &x[..self.original.columns.len()];
        let problem = self.original.with_switches_of(x);
        let mut evaluation = Evaluation::new(&problem, &self.job.model.graph);
        let value = evaluation.accurate_gradient(x).0;
        let local = Local::of(&mut evaluation, x);
        local.feasible(self.tolerance)?;
        if problem.domains.contains(&Domain::Integer) {
            whole::feasible(&self.linear_part().with_switches_of(x), x, self.tolerance)?;
        }
        let (status, objective) = if problem.sense.is_some() {
            (status, Some(value + 0.0))
        } else {
            (Status::Satisfied, None)
        };
        Ok(Summary {
            activities: local.activities,
            ..Summary::new(status, objective, x.to_vec(), monitor)
        })
    }

    pub fn conclude(&self, attempt: Attempt, monitor: &mut Monitor) -> Result<Summary, Error> {
        let Stationary {
            point: PrimalDual { x, duals },
            mut reduced_costs,
            ..
        } = match attempt {
            Ok(found) => found,
            Err(failure) => return self.explain(failure, monitor),
        };
        let status = if self.is_convex {
            Status::Optimal
        } else {
            Status::LocallyOptimal
        };
        let mut summary = match self.summary(status, &x, monitor) {
            Ok(summary) => summary,
            Err(flaw) => {
                let ending = Ending::Stalled;
                return self.explain(Failure { ending, x, flaw }, monitor);
            }
        };
        if summary.objective.is_some() {
            reduced_costs.truncate(summary.point.len());
            summary.prices = Some(Prices {
                duals,
                reduced_costs,
            });
        }
        Ok(summary)
    }

    /// Whether a point that has run away is feasible, with an objective to match. For a convex
    /// quadratic program only a ray will do.
    pub fn shows_unbounded(&self, x: &[f64], monitor: &Monitor) -> bool {
        let summary = self.summary(Status::Stopped, x, monitor);
        self.quadratic.is_none()
            && summary.is_ok_and(|summary| {
                self.problem.sign() * summary.objective() < -UNBOUNDED_OBJECTIVE
            })
    }

    /// What a failed attempt still shows: a feasible point, a proof, or else the cause.
    fn explain(
        &self,
        Failure { ending, x, flaw }: Failure,
        monitor: &mut Monitor,
    ) -> Result<Summary, Error> {
        let feasible = self.summary(Status::Stopped, &x, monitor);
        let cause = match (ending, feasible) {
            (Ending::Undefined, _) => {
                return Err(undefined_start(self.job, self, self.evaluation(), &x));
            }
            (Ending::Stopped(_), Ok(summary)) => return Ok(summary),
            (_, Ok(summary)) if summary.status == Status::Satisfied => return Ok(summary),
            (Ending::Stopped(limit), Err(_)) => {
                return Err(NonConvergence::before_feasible(
                    limit,
                    declared(self, &x),
                    monitor,
                ));
            }
            (Ending::RanAway, _) if self.shows_unbounded(&x, monitor) => {
                let start = declared(self, &self.start);
                return Err(Unboundedness::towards(
                    self.names,
                    &start,
                    &declared(self, &x),
                    monitor,
                ));
            }
            (Ending::Infeasible, Err(_)) => return Err(self.infeasible(&x, monitor)),
            (Ending::RanAway, _) => "the iterates diverged".to_owned(),
            (Ending::Exhausted, _) => {
                format!(
                    "{} iterations were not enough; `iteration_limit` allows more",
                    monitor.iterations()
                )
            }
            _ => "the solver stalled".to_owned(),
        };
        if let Some(proof) = self.prove_infeasible(&x, monitor) {
            return Err(proof);
        }
        let mut message = format!("{cause}; at the last point, {}", describe(self, flaw));
        if self.lacks_pivoting() {
            message += "; optiform's feature `pivoting` adds steadier factors, which may help";
        }
        Err(NonConvergence::error(
            message,
            None,
            declared(self, &x),
            monitor,
        ))
    }

    /// Whether the barrier method has had to do without factors that it could have turned to.
    fn lacks_pivoting(&self) -> bool {
        let size = self.problem.columns.len() + self.problem.rows.len();
        cfg!(not(feature = "pivoting")) && self.quadratic.is_none() && size > LARGEST_DENSE
    }
}
