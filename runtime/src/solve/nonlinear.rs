//! The ways into the nonlinear solvers.

use super::constrained::{self, Integers};
use super::job::Job;
pub(super) use super::smooth::automatically as smooth_automatically;
use crate::monitor::Monitor;
use crate::outcome::{Error, Summary};
use crate::solvers::{InteriorPoint, NodeOrder};

pub(super) fn constrained_automatically(
    job: &Job,
    monitor: &mut Monitor,
) -> Result<Summary, Error> {
    constrained::solve(
        &InteriorPoint::default(),
        Integers::Branch(None),
        job,
        monitor,
    )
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
