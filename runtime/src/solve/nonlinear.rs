//! The ways into the nonlinear solvers.

use super::classify::Kind;
use super::constrained::{self, Integers};
pub(super) use super::convex::automatically;
pub(crate) use super::convex::{obstacle, settle_status};
use super::job::Job;
use super::second_try::with_second_try;
use super::smooth;
use crate::monitor::Monitor;
use crate::outcome::{Error, Summary};
use crate::solvers::{InteriorPoint, NodeOrder};

/// By the engine for the job's kind that works on its derivatives.
pub(super) fn by_derivatives(job: &Job, monitor: &mut Monitor) -> Result<Summary, Error> {
    let kind = Kind::of(job);
    with_second_try(job, |job| match kind {
        Kind::Smooth => smooth::automatically(job, monitor),
        _ => constrained::solve(
            &InteriorPoint::default(),
            Integers::Branch(None),
            job,
            monitor,
        ),
    })
}

pub(super) fn by_interior_point(
    solver: &InteriorPoint,
    job: &Job,
    monitor: &mut Monitor,
) -> Result<Summary, Error> {
    constrained::solve(solver, Integers::Refuse, job, monitor)
}

pub(super) fn by_branching(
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
