//! Joins the first-order method for linear programs to models.

use super::checked::{Checked, Proof};
use super::job::{Job, Method, Watch};
use super::linear;
use super::linear_result::{conclude, summary};
use crate::linalg::{SparseMatrix, dot, max_abs};
use crate::monitor::Monitor;
use crate::outcome::{Error, Status, Summary};
use crate::problem::{Basis, Conclusion, LinearOutcome, LinearProblem, PrimalDual, Residuals};
use crate::reformulate::diagnosis::{directions, elastic};
use crate::solvers::Pdhg;
use crate::solvers::pdhg::{Goal, Weight};
use crate::verify::certificate::{prove_infeasible, prove_unbounded};
use crate::verify::linear::feasible;

impl Method for Pdhg {
    fn solve(&self, job: &Job, Watch(monitor): Watch) -> Result<Summary, Error> {
        let checker = linear::checker(job, "`Pdhg`")?;
        if let Some(accuracy) = self.accuracy.filter(|&share| !(share > 0.0 && share < 1.0)) {
            return Err(Error::invalid(format!(
                "the accuracy must lie between 0 and 1, but it is {accuracy}"
            )));
        }
        let problem = job.problem;
        let is_accurate = |checked: &Checked| {
            let LinearOutcome {
                conclusion,
                point,
                duals,
                ..
            } = &checked.outcome;
            let is_within = |accuracy| Residuals::of(problem, point, duals).worst() <= accuracy;
            *conclusion == Conclusion::Optimal && self.accuracy.is_some_and(is_within)
        };
        let accept = &|point: &PrimalDual| {
            let checked = checker.check(problem, claim_optimal(problem, point));
            matches!(checked.proof, Proof::Optimal) || is_accurate(&checked)
        };
        let goal = Goal {
            weight: Weight::Balanced,
            residuals: self.accuracy.unwrap_or(0.0).max(checker.tolerance),
            accept,
            read_ray,
        };
        let mut outcome = self.run(problem, &goal, monitor);
        if matches!(
            outcome.conclusion,
            Conclusion::Unbounded(_) | Conclusion::Stalled
        ) {
            let was_quiet = std::mem::replace(&mut monitor.is_quiet, true);
            let diagnosis = self.diagnose(problem, checker.tolerance, monitor);
            monitor.is_quiet = was_quiet;
            outcome = diagnosis.unwrap_or_else(|| {
                self.run(
                    problem,
                    &Goal {
                        weight: Weight::Fixed,
                        ..goal
                    },
                    monitor,
                )
            });
        }
        if outcome.conclusion == Conclusion::Optimal {
            outcome = claim_optimal(
                problem,
                &PrimalDual {
                    x: outcome.point,
                    duals: outcome.duals,
                },
            );
        }
        let checked = checker.check(problem, outcome);
        if matches!(checked.proof, Proof::Failed(_)) && is_accurate(&checked) {
            return Ok(summary(
                problem,
                Status::Approximate,
                checked.outcome,
                monitor,
            ));
        }
        conclude(job, job.names, problem, checked, monitor)
    }
}

impl Pdhg {
    /// Why the problem has no optimum. Gives `None` if it seems to have one.
    fn diagnose(
        &self,
        problem: &LinearProblem,
        tolerance: f64,
        monitor: &mut Monitor,
    ) -> Option<LinearOutcome> {
        let n = problem.columns.len();
        let is_feasible = |x: &[f64]| feasible(problem, &x[..n], tolerance).is_ok();
        let settles = |point: &PrimalDual| {
            is_feasible(&point.x) || prove_infeasible(problem, &point.duals).is_some()
        };
        let mut least = self.run_until(&elastic(problem), tolerance, &settles, monitor);
        least.point.truncate(n);
        if least.conclusion != Conclusion::Optimal {
            least.duals.fill(0.0);
            return Some(least);
        }
        if !is_feasible(&least.point) {
            least.conclusion = Conclusion::Infeasible(least.duals.clone());
            return Some(least);
        }

        let rays = directions(problem, &SparseMatrix::default());
        let no_gain = tolerance * max_abs(&problem.cost);
        let settles = |point: &PrimalDual| {
            dot(&problem.cost, &point.x).abs() <= no_gain
                || prove_unbounded(problem, &point.x).is_some()
        };
        let best = self.run_until(&rays, tolerance, &settles, monitor);
        least.conclusion = match best.conclusion {
            Conclusion::Stopped(limit) => Conclusion::Stopped(limit),
            _ => Conclusion::Unbounded(prove_unbounded(problem, &best.point)?),
        };
        Some(least)
    }

    /// For a problem that is known to have an optimum.
    fn run_until(
        &self,
        problem: &LinearProblem,
        residuals: f64,
        accept: &dyn Fn(&PrimalDual) -> bool,
        monitor: &mut Monitor,
    ) -> LinearOutcome {
        let mut run = |weight| {
            self.run(
                problem,
                &Goal {
                    weight,
                    residuals,
                    accept,
                    read_ray: |_, _| None,
                },
                monitor,
            )
        };
        match run(Weight::Balanced) {
            LinearOutcome {
                conclusion: Conclusion::Stalled,
                ..
            } => run(Weight::Fixed),
            outcome => outcome,
        }
    }
}

/// Without costs, duals of zero are exact, where the method's own only tend to cancel.
fn claim_optimal(problem: &LinearProblem, point: &PrimalDual) -> LinearOutcome {
    LinearOutcome {
        conclusion: Conclusion::Optimal,
        point: point.x.clone(),
        duals: if problem.is_costless() {
            vec![0.0; point.duals.len()]
        } else {
            point.duals.clone()
        },
        basis: Basis::default(),
    }
}

fn read_ray(problem: &LinearProblem, ray: &PrimalDual) -> Option<Conclusion> {
    let multipliers: Vec<f64> = ray.duals.iter().map(|dual| problem.sign() * dual).collect();
    prove_infeasible(problem, &multipliers)
        .map(|proof| Conclusion::Infeasible(proof.rows))
        .or_else(|| prove_unbounded(problem, &ray.x).map(Conclusion::Unbounded))
}
