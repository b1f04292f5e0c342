//! Stands in for the nonlinear solvers when their feature is off.

use super::job::Job;
use crate::monitor::Monitor;
use crate::outcome::{Error, Summary};
pub(super) use {refuse as smooth_automatically, refuse as constrained_automatically};
pub(super) use {refuse_solver as by_branching, refuse_solver as by_interior_point};

pub(super) fn refuse(_: &Job, _: &mut Monitor) -> Result<Summary, Error> {
    Err(Error::unsupported(
        "this needs optiform's feature `nonlinear`, which is among its default features",
    ))
}

pub(super) fn refuse_solver<T>(_: T, job: &Job, monitor: &mut Monitor) -> Result<Summary, Error> {
    refuse(job, monitor)
}
