//! Stands in for the nonlinear solvers when their feature is off.

use super::solver::Job;
use super::{Error, Summary};
use crate::problem::Monitor;
pub(super) use {refuse as by_branching, refuse as by_interior_point};

pub(super) fn automatically(job: &Job, monitor: &mut Monitor) -> Result<Summary, Error> {
    refuse((), job, monitor)
}

pub(super) fn refuse<T>(_: T, _: &Job, _: &mut Monitor) -> Result<Summary, Error> {
    Err(Error::unsupported("this needs optiform's feature `nonlinear`, which is among its default features"))
}
