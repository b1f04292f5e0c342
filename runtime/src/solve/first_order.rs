//! Joins the first-order method for linear programs to models.

use super::checked::{Checked, Checker, Proof};
use super::job::{Job, Method, Watch};
use super::linear;
use super::linear_result::{conclude, summary};
use crate::monitor::Monitor;
use crate::outcome::{Error, Status, Summary};
use crate::problem::{Basis, Conclusion, LinearOutcome, LinearProblem, PrimalDual, Residuals};
use crate::solvers::Pdhg;
use crate::solvers::pdhg::Goal;
use crate::verify::certificate::{prove_infeasible, prove_unbounded};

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
            let checked = checker.check(problem, claim_optimal(point));
            matches!(checked.proof, Proof::Optimal) || is_accurate(&checked)
        };
        let residuals = self.accuracy.unwrap_or(0.0).max(checker.tolerance);
        let mut outcome = self.run(
            problem,
            &Goal {
                residuals,
                accept,
                read_ray,
            },
            monitor,
        );
        if let Conclusion::Unbounded(ray) = outcome.conclusion {
            outcome = self.find_origin(problem, ray, checker, monitor);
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
    /// A ray makes a problem unbounded only if there is a feasible point to start from.
    fn find_origin(
        &self,
        problem: &LinearProblem,
        ray: Vec<f64>,
        checker: Checker,
        monitor: &mut Monitor,
    ) -> LinearOutcome {
        let mut costless = problem.clone();
        costless.cost.fill(0.0);
        let accept = &|point: &PrimalDual| {
            let claim = LinearOutcome {
                duals: vec![0.0; point.duals.len()],
                ..claim_optimal(point)
            };
            matches!(checker.check(&costless, claim).proof, Proof::Optimal)
        };
        let goal = Goal {
            residuals: checker.tolerance,
            accept,
            read_ray,
        };
        let mut outcome = self.run(&costless, &goal, monitor);
        if outcome.conclusion == Conclusion::Optimal {
            outcome.conclusion = Conclusion::Unbounded(ray);
        }
        outcome
    }
}

fn claim_optimal(point: &PrimalDual) -> LinearOutcome {
    LinearOutcome {
        conclusion: Conclusion::Optimal,
        point: point.x.clone(),
        duals: point.duals.clone(),
        basis: Basis::default(),
    }
}

fn read_ray(problem: &LinearProblem, ray: &PrimalDual) -> Option<Conclusion> {
    let multipliers: Vec<f64> = ray.duals.iter().map(|dual| problem.sign() * dual).collect();
    prove_infeasible(problem, &multipliers)
        .map(|proof| Conclusion::Infeasible(proof.rows))
        .or_else(|| prove_unbounded(problem, &ray.x).map(Conclusion::Unbounded))
}
