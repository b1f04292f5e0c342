//! Stands in for the nonlinear solvers when their feature is off.

use super::job::Job;
use crate::monitor::Monitor;
use crate::outcome::{Error, Summary, needs_feature};
use crate::problem::{LinearProblem, Names};
use crate::stated::Stated;
pub(super) use refuse as automatically;
pub(super) use {refuse_solver as by_branching, refuse_solver as by_interior_point};

pub(super) fn refuse(_: &Job, _: &mut Monitor) -> Result<Summary, Error> {
    Err(Error::unsupported(needs_feature("this model", "nonlinear")))
}

pub(super) fn refuse_solver<T>(_: T, job: &Job, monitor: &mut Monitor) -> Result<Summary, Error> {
    refuse(job, monitor)
}

/// The solve refuses a nonlinear model anyway.
pub(crate) fn obstacle(_: &Stated, _: &LinearProblem, _: &dyn Names) -> Option<String> {
    None
}

pub(crate) fn settle_status(_: &Stated, _: &dyn Names, _: &mut Summary) {}
