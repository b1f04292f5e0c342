//! Solves a linear model, adding its `lazy` rows as they are violated.

use std::borrow::Cow;

use super::checked::{Checked, Checker, Proof};
use super::job::{Job, Method, Watch};
use super::lazy::Separator;
use super::linear_result::conclude;
use crate::linalg::max_abs;
use crate::monitor::Monitor;
use crate::outcome::{Error, Summary};
use crate::problem::LinearProblem;
use crate::solvers::textbook::ellipsoid::MOST_VARIABLES;
use crate::solvers::{Ellipsoid, Simplex};

/// Solves the problem as it stands. It may add lazy rows itself.
type Round<'a> = &'a mut dyn FnMut(
    &mut Cow<LinearProblem>,
    &mut Separator,
    Checker,
    &mut Monitor,
) -> Result<Checked, Error>;

pub(crate) fn by_rounds(
    job: &Job,
    solver_name: &str,
    monitor: &mut Monitor,
    round: Round,
) -> Result<Summary, Error> {
    let mut problem = job.content.listed_rows(solver_name)?;
    job.content.refuse_integers(job.names, solver_name)?;
    job.refuse_crossed_bounds()?;
    let checker = Checker {
        tolerance: job.options.tolerance()?,
        pieces: Some(&job.content.pieces),
    };
    let mut separator = Separator::new(job);
    loop {
        let mut checked = round(&mut problem, &mut separator, checker, monitor)?;
        let point = &checked.outcome.point;
        let mut is_cut = |x: &[f64]| {
            job.lazy.is_some() && separator.separate(x, checker.tolerance, problem.to_mut())
        };
        let again = match &mut checked.proof {
            Proof::Optimal => is_cut(point),
            Proof::Unbounded(ray) if job.lazy.is_some() => {
                let along = |length: f64| {
                    point
                        .iter()
                        .zip(&*ray)
                        .map(|(x, r)| x + length * max_abs(point).max(1.0) * r)
                        .collect::<Vec<_>>()
                };
                let message = "without its `lazy` rows the model is unbounded, and none of them cuts off the ray; add bounds";
                [0.0, 1e3, 1e6, 1e12]
                    .into_iter()
                    .any(|length| is_cut(&along(length)))
                    .then_some(true)
                    .ok_or(Error::unsupported(message))?
            }
            Proof::Stopped { feasible, .. } => {
                *feasible = *feasible && !is_cut(point);
                false
            }
            _ => false,
        };
        separator.take_fault()?;
        if !again {
            return conclude(job, &separator, &problem, checked, monitor);
        }
        if let Some(limit) = monitor.limit() {
            return conclude(
                job,
                &separator,
                &problem,
                Checked {
                    proof: Proof::Stopped {
                        limit,
                        feasible: false,
                    },
                    ..checked
                },
                monitor,
            );
        }
    }
}

impl Method for Simplex {
    fn solve(&self, job: &Job, Watch(monitor): Watch) -> Result<Summary, Error> {
        let mut start = job.options.basis.clone();
        by_rounds(
            job,
            "the simplex method",
            monitor,
            &mut |problem, _, checker, monitor| {
                let checked = checker.simplex(self, problem, start.take(), monitor);
                start = job.lazy.map(|_| checked.outcome.basis.clone());
                Ok(checked)
            },
        )
    }
}

impl Method for Ellipsoid {
    fn solve(&self, job: &Job, Watch(monitor): Watch) -> Result<Summary, Error> {
        by_rounds(
            job,
            "`Ellipsoid`",
            monitor,
            &mut |problem, separator, checker, monitor| {
                if problem.columns.len() > MOST_VARIABLES {
                    return Err(Error::unsupported(format!(
                        "`Ellipsoid` takes at most {MOST_VARIABLES} variables"
                    )));
                }
                let mut widening = 1.0;
                loop {
                    // A ball that misses the optimum gives no proof, so a larger one is tried.
                    widening *= 30.0;
                    let separate = &mut |x: &[f64], problem: &mut LinearProblem| {
                        separator.separate(x, checker.tolerance, problem)
                    };
                    let outcome = self.run(problem.to_mut(), widening, separate, monitor);
                    match checker.check(problem, outcome) {
                        Checked {
                            proof: Proof::Failed(_),
                            ..
                        } if widening < 1e7 => {}
                        checked => return Ok(checked),
                    }
                }
            },
        )
    }
}
