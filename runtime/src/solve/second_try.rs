//! What `solve()` does for a nonlinear model on which its engine has failed.

use super::job::Job;
use crate::eval::{Evaluation, Target};
use crate::outcome::{Error, Summary};
use crate::problem::{Bounds, Incentive, LinearProblem};
use crate::reformulate::nonlinear_presolve::implied_bounds;
use crate::stated::Stated;
use crate::verify::kkt::Local;

/// How far inside its bounds a start is moved, relative to their size.
const PUSH: f64 = 1e-2;

/// Runs the engine, and again if there is a way around its failure. Otherwise the first error
/// stands.
pub(super) fn with_second_try(
    job: &Job,
    mut engine: impl FnMut(&Job) -> Result<Summary, Error>,
) -> Result<Summary, Error> {
    let error = match engine(job) {
        Err(error) if job.functions.is_none() => error,
        result => return result,
    };
    match &error {
        Error::InvalidModel(_) if job.hints.point.is_none() => {
            let Some(start) = start_inside(job) else {
                return Err(error);
            };
            let model = Stated {
                start,
                ..job.model.clone()
            };
            match engine(&Job {
                model: &model,
                ..*job
            }) {
                Err(Error::InvalidModel(_)) => Err(error),
                result => result,
            }
        }
        Error::NotConverged(failure) if failure.limit().is_none() => {
            let relaxed = with_convex_sides(job);
            let summary = relaxed.and_then(|problem| {
                engine(&Job {
                    problem: &problem,
                    ..*job
                })
                .ok()
            });
            summary
                .filter(|summary| is_feasible(job, &summary.point))
                .ok_or(error)
        }
        _ => Err(error),
    }
}

/// The start, moved off the edges of what the bounds, the rows and the functions' domains allow.
/// `None` if that does not move it.
fn start_inside(job: &Job) -> Option<Vec<f64>> {
    let implied = implied_bounds(job.problem, &job.model.graph, job.options.tolerance().ok()?)?;
    let start = job.start();
    let inside = |(&value, bounds): (&f64, &Bounds)| bounds.pushed_inside(value, PUSH, 1.0);
    let moved: Vec<f64> = start.iter().zip(&implied).map(inside).collect();
    (moved != start).then_some(moved)
}

/// An equation with a kink has no derivative there. Its convex side alone can be made smooth, and
/// an optimum of that relaxation is one of the model if it meets the other side too.
fn with_convex_sides(job: &Job) -> Option<LinearProblem> {
    let mut relaxed = job.problem.clone();
    for (_, group) in job.model.graph.aimed_at(Target::Row) {
        if !group.is_liftable() {
            continue;
        }
        for tuple in 0..group.len {
            let limits = &mut relaxed.rows[group.targets.get(tuple)];
            if !limits.width().is_finite() {
                continue;
            }
            if group.is_convex_kink(tuple, Incentive::DOWN) {
                limits.lower = f64::NEG_INFINITY;
            } else {
                limits.upper = f64::INFINITY;
            }
        }
    }
    (relaxed.rows != job.problem.rows).then_some(relaxed)
}

fn is_feasible(job: &Job, point: &[f64]) -> bool {
    let mut evaluation = Evaluation::new(job.problem, &job.model.graph);
    job.options.tolerance().is_ok_and(|tolerance| {
        Local::of(&mut evaluation, point)
            .feasible(tolerance)
            .is_ok()
    })
}
