//! The ways into the nonlinear solvers.

use super::constrained::{self, Integers};
use super::job::Job;
use super::smooth::{self, Goal};
use crate::eval::Evaluation;
use crate::monitor::Monitor;
use crate::outcome::{Error, Summary};
use crate::problem::Domain;
use crate::solvers::{InteriorPoint, NodeOrder};

pub(crate) fn automatically(job: &Job, monitor: &mut Monitor) -> Result<Summary, Error> {
    if job.content.problem.domains.contains(&Domain::Integer) || needs_constraints(job) {
        constrained::solve(
            &InteriorPoint::default(),
            Integers::Branch(None),
            job,
            monitor,
        )
    } else {
        smooth::automatically(job, monitor)
    }
}

pub(crate) fn by_interior_point(
    solver: &InteriorPoint,
    job: &Job,
    monitor: &mut Monitor,
) -> Result<Summary, Error> {
    constrained::solve(solver, Integers::Refuse, job, monitor)
}

pub(crate) fn by_branching(
    order: NodeOrder,
    job: &Job,
    monitor: &mut Monitor,
) -> Result<Summary, Error> {
    constrained::solve(
        &InteriorPoint::default(),
        Integers::Branch(Some(order)),
        job,
        monitor,
    )
}

/// Whether a method for bounds alone would miss something: rows, or an optimum at a kink.
fn needs_constraints(job: &Job) -> bool {
    let problem = &job.content.problem;
    let graph = &job.content.graph;
    let without_penalties = || graph.without_penalties(problem.sign(), problem.columns.len());
    let has_kink = || {
        graph.first_kink().is_some()
            && without_penalties().is_none_or(|rest| rest.0.first_kink().is_some())
    };
    let lifts = || {
        job.content.fault.is_none()
            && Evaluation::new(problem, graph)
                .lifted(&job.start())
                .is_some()
    };
    job.lazy.is_some()
        || Goal::of(job) == Goal::Constrained
        || (problem.sense.is_some() && has_kink() && lifts())
}
