//! What `solve()` makes of a proof that a model is convex, and the ways into the conic method.

mod continuous;
mod infeasible;
mod proof;

use super::job::{Job, Method, Watch};
use super::{Hints, constrained, nonlinear};
use crate::eval::Target;
use crate::linalg::all_finite;
use crate::monitor::Monitor;
use crate::outcome::{Error, Status, Summary};
use crate::problem::{Domain, LinearProblem, Names};
use crate::reformulate::convex::{Purpose, Regularity};
use crate::solvers::Conic;
use crate::stated::{ObjectiveKind, Stated};
pub(super) use continuous::{ConeSolve, Finding};
pub(crate) use proof::Convex;

/// The term that keeps a nonlinear model from being proved convex, and why.
pub(crate) fn obstacle(
    model: &Stated,
    problem: &LinearProblem,
    names: &dyn Names,
) -> Option<String> {
    Convex::explained(model, problem, Purpose::Conic, names).err()
}

/// Calls a local optimum of a plain model global if it is proved to be, and otherwise says why not.
pub(crate) fn settle_status(model: &Stated, names: &dyn Names, summary: &mut Summary) {
    if summary.status != Status::LocallyOptimal
        || !model.is_plain()
        || model.objective == ObjectiveKind::Closure
    {
        return;
    }
    match Convex::prove(model, &model.relations()) {
        Ok(_) if model.linear.domains.contains(&Domain::Integer) => {}
        Ok(convex) => convex.settle_status(summary),
        Err(obstacle) => summary.obstacle = Some(obstacle.describe(&model.graph, names).into()),
    }
}

/// The method of `solve()` for a nonlinear model.
pub(super) fn automatically(job: &Job, monitor: &mut Monitor) -> Result<Summary, Error> {
    let has_integers = job.problem.domains.contains(&Domain::Integer);
    // The engines for quadratic programs have proofs of their own.
    let is_quadratic_program = job.model.objective == ObjectiveKind::Quadratic
        && job.model.graph.aimed_at(Target::Row).next().is_none();
    if job.functions.is_some() || (is_quadratic_program && !has_integers) {
        let mut summary = nonlinear::by_derivatives(job, monitor)?;
        settle_status(job.model, job.names, &mut summary);
        return Ok(summary);
    }
    match Convex::prove(job.model, job.problem) {
        Ok(convex) if has_integers => convex.solve_one_sided(job, |job| {
            constrained::solve_convex_integer(job, &convex, monitor)
        }),
        Ok(convex) => match convex.epigraph.with_pinned_variables(job.problem) {
            Some(ref problem) => automatically(&Job { problem, ..*job }, monitor),
            None => convex.solve_one_sided(job, |job| by_either_engine(job, &convex, monitor)),
        },
        Err(obstacle) => {
            let exact = has_integers
                .then(|| constrained::solve_if_piecewise_linear(job, monitor))
                .flatten();
            let mut summary = exact.unwrap_or_else(|| nonlinear::by_derivatives(job, monitor))?;
            if summary.status == Status::LocallyOptimal {
                summary.obstacle = Some(obstacle.describe(&job.model.graph, job.names).into());
            }
            Ok(summary)
        }
    }
}

/// Where the functions are smooth, their derivatives give a smaller system and fewer iterations than
/// their cones do. Each engine takes over if the other fails.
fn by_either_engine(job: &Job, convex: &Convex, monitor: &mut Monitor) -> Result<Summary, Error> {
    let by_derivatives = |job: &Job, monitor: &mut Monitor| {
        let mut summary = nonlinear::by_derivatives(job, monitor)?;
        convex.settle_status(&mut summary);
        Ok(summary)
    };
    let is_smooth = convex.epigraph.regularity == Regularity::Smooth && !job.model.has_cones;
    let first = match is_smooth.then(|| by_derivatives(job, monitor)) {
        Some(result) if is_final(&result) || monitor.limit().is_some() => return result,
        first => first,
    };
    let failure = match continuous::solve(job, convex, monitor) {
        Err(Error::NotConverged(failure)) => failure,
        conclusion => return conclusion,
    };

    // The conic method's best point is inside every domain, as the model's own start need not be.
    let point = job
        .model
        .in_columns(failure.last_point())
        .filter(|x| all_finite(x));
    let from_best = Hints {
        point,
        ..Hints::default()
    };
    let mut fallback = first;
    for hints in [&from_best]
        .into_iter()
        .chain((!is_smooth).then_some(job.hints))
    {
        if monitor.limit().is_some() {
            break;
        }
        let result = by_derivatives(&Job { hints, ..*job }, monitor);
        if is_final(&result) {
            return result;
        }
        fallback = fallback
            .filter(|earlier| earlier.is_ok() || result.is_err())
            .or(Some(result));
    }
    let is_about_start =
        |result: &Result<Summary, Error>| matches!(result, Err(Error::InvalidModel(_)));
    fallback
        .filter(|result| !is_about_start(result))
        .unwrap_or(Err(Error::NotConverged(failure)))
}

/// Whether the other engine has nothing to add. It may where the start is undefined, and iterates that
/// run away are no ray.
fn is_final(result: &Result<Summary, Error>) -> bool {
    match result {
        Ok(summary) => summary.status != Status::LocallyOptimal,
        Err(Error::NotConverged(failure)) => failure.limit().is_some(),
        Err(error) => !matches!(error, Error::InvalidModel(_) | Error::Unbounded(_)),
    }
}

impl Method for Conic {
    fn solve(&self, job: &Job, Watch(monitor): Watch) -> Result<Summary, Error> {
        job.refuse_integers("`Conic`")?;
        let convex = Convex::explained(job.model, job.problem, Purpose::Conic, job.names).map_err(
            |obstacle| {
                Error::unsupported(format!(
                    "`Conic` takes models that are proved convex, but {obstacle}"
                ))
            },
        )?;
        convex.solve_one_sided(job, |job| continuous::solve(job, &convex, monitor))
    }
}
