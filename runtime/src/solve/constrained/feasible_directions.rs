//! Joins the methods of feasible directions to models.

use std::borrow::Cow;

use super::prepared::{Choice, Failure, Prepared};
use crate::eval::{Minimized, Target};
use crate::linalg::all_finite;
use crate::monitor::Monitor;
use crate::outcome::{Error, Summary};
use crate::problem::smooth::{self, Objective};
use crate::solve::checked::{Checker, Proof};
use crate::solve::job::{Job, Method, Watch};
use crate::solve::linear_result::conclude;
use crate::solve::smooth::minimize;
use crate::solve::undefined::undefined_start;
use crate::solvers::interior::barrier::Ending;
use crate::solvers::textbook::feasible_directions::{FeasibleDirections, MOST_LINES, Walk};
use crate::solvers::{GradientDescent, InteriorPoint, ProjectedGradient, ReducedGradient, Simplex};
use crate::verify::linear::{Flaw, feasible};

/// These methods never repair a violation, so the start must be feasible to rounding.
const START_TOLERANCE: f64 = 1e-11;

fn walk(
    method: &dyn FeasibleDirections,
    solver_name: &str,
    job: &Job,
    monitor: &mut Monitor,
) -> Result<Summary, Error> {
    job.refuse_integers(solver_name)?;
    job.refuse_lazy(solver_name)?;
    let unused = InteriorPoint::default();
    let mut prepared = Prepared::new(job, &unused, Choice::Named)?;
    if let Some((_, group)) = prepared.graph.aimed_at(Target::Row).next() {
        return Err(Error::unsupported(format!(
            "{solver_name} takes linear constraints only, but {} is not linear",
            group.statement
        )));
    }
    if job.functions.is_some()
        || prepared.problem.columns.len() + prepared.problem.rows.len() > MOST_LINES
    {
        return Err(Error::unsupported(format!(
            "{solver_name} takes no closures, and at most {MOST_LINES} variables and constraints"
        )));
    }
    if feasible(&prepared.problem, &prepared.start, START_TOLERANCE).is_err() {
        let mut aimless = Cow::into_owned(prepared.problem.clone());
        aimless.cost.fill(0.0);
        let was_quiet = std::mem::replace(&mut monitor.is_quiet, true);
        let checked =
            Checker::new(prepared.tolerance).simplex(&Simplex::default(), &aimless, None, monitor);
        monitor.is_quiet = was_quiet;
        match checked.proof {
            Proof::Optimal | Proof::Stopped { feasible: true, .. } => {
                prepared.start = checked.outcome.point
            }
            _ => return conclude(job, &prepared, &aimless, checked, monitor),
        }
    }
    let objective = &mut Minimized {
        evaluation: prepared.evaluation(),
        quadratic: false,
        penalties: &[],
    };
    let mut slopes = prepared.start.clone();
    if !(objective.gradient(&prepared.start, &mut slopes).is_finite() && all_finite(&slopes)) {
        return Err(undefined_start(
            job,
            &prepared,
            prepared.evaluation(),
            &prepared.start,
        ));
    }
    monitor.objective_sign = job.problem.sign();
    let mut check = prepared.checker(1.0);
    let mut last = Err(Flaw::Certificate);
    let accept = &mut |point| {
        last = check(point);
        last.is_ok()
    };
    let (ending, x) = Walk {
        problem: &prepared.problem,
        names: &prepared,
        objective,
        accept,
    }
    .run(method, prepared.start.clone(), monitor);
    let ending = match ending {
        smooth::Ending::Stopped(limit) => Ending::Stopped(limit),
        smooth::Ending::Exhausted => Ending::Exhausted,
        smooth::Ending::Unbounded => Ending::RanAway,
        _ => Ending::Stalled,
    };
    prepared.conclude(last.map_err(|flaw| Failure { ending, x, flaw }), monitor)
}

impl Method for ProjectedGradient {
    fn solve(&self, job: &Job, Watch(monitor): Watch) -> Result<Summary, Error> {
        let name = "`ProjectedGradient`";
        if job.problem.rows.is_empty() {
            // Under bounds alone, projecting the gradient is what gradient descent does.
            return minimize(&GradientDescent::default(), name, job, monitor);
        }
        walk(self, name, job, monitor)
    }
}

impl Method for ReducedGradient {
    fn solve(&self, job: &Job, Watch(monitor): Watch) -> Result<Summary, Error> {
        walk(self, "`ReducedGradient`", job, monitor)
    }
}
