//! Stands in for the nonlinear solvers when their feature is off.

use super::job::Job;
use crate::monitor::Monitor;
use crate::outcome::{Error, Summary};
pub(crate) use {refuse as by_branching, refuse as by_interior_point};

pub(crate) fn automatically(job: &Job, monitor: &mut Monitor) -> Result<Summary, Error> {
    refuse((), job, monitor)
}

pub(crate) fn refuse<T>(_: T, _: &Job, _: &mut Monitor) -> Result<Summary, Error> {
    Err(Error::unsupported(
        "this needs optiform's feature `nonlinear`, which is among its default features",
    ))
}
