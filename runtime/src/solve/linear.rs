//! Joins the methods for linear programs to models.

use super::checked::{Checked, Checker, Proof};
use super::job::{Job, Method, Watch};
use super::linear_result::conclude;
use crate::monitor::Monitor;
use crate::outcome::{Error, Summary};
use crate::problem::LinearProblem;
use crate::solvers::textbook::ellipsoid::MOST_VARIABLES;
use crate::solvers::{Ellipsoid, Simplex, portfolio};

/// A ball that misses the optimum gives no proof. So `Ellipsoid` tries balls that are larger by
/// this factor each time, up to the second number times its first guess.
const BALL_GROWTH: f64 = 30.0;
const LARGEST_BALL: f64 = 1e7;

/// The checker for a job that must be a linear program.
pub(super) fn checker<'a>(job: &Job<'a>, solver_name: &str) -> Result<Checker<'a>, Error> {
    job.refuse_nonlinear(solver_name)?;
    job.refuse_integers(solver_name)?;
    Checker::of(job)
}

pub(super) fn automatically(job: &Job, monitor: &mut Monitor) -> Result<Summary, Error> {
    let simplex = Simplex::default();
    // Only the simplex method gains from a basis, and `lazy` rows will bring one.
    if job.hints.basis.is_some() || job.lazy.is_some() {
        return Method::solve(&simplex, job, Watch(monitor));
    }
    let checker = Checker::of(job)?;
    let outcome = portfolio::run(job.problem, monitor);
    let checked = checker.with_retries(&simplex, job.problem, outcome, monitor);
    conclude(job, job.names, job.problem, checked, monitor)
}

impl Method for Simplex {
    fn solve(&self, job: &Job, Watch(monitor): Watch) -> Result<Summary, Error> {
        let checker = checker(job, "the simplex method")?;
        let checked = checker.simplex(self, job.problem, job.hints.basis.clone(), monitor);
        conclude(job, job.names, job.problem, checked, monitor)
    }
}

impl Method for Ellipsoid {
    fn solve(&self, job: &Job, Watch(monitor): Watch) -> Result<Summary, Error> {
        let checker = checker(job, "`Ellipsoid`")?;
        if job.problem.columns.len() > MOST_VARIABLES {
            return Err(Error::unsupported(format!(
                "`Ellipsoid` takes at most {MOST_VARIABLES} variables"
            )));
        }
        let mut problem = job.problem.clone();
        let separate = &mut |x: &[f64], problem: &mut LinearProblem| {
            job.lazy.is_some_and(|lazy| lazy.separate(x, problem))
        };
        let mut widening = 1.0;
        loop {
            widening *= BALL_GROWTH;
            let outcome = self.run(&mut problem, widening, separate, monitor);
            match checker.check(&problem, outcome) {
                Checked {
                    proof: Proof::Failed(_),
                    ..
                } if widening < LARGEST_BALL => {}
                checked => return conclude(job, job.names, &problem, checked, monitor),
            }
        }
    }
}
