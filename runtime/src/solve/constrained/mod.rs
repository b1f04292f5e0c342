//! Solves nonlinear models that have constraints, kinks or integers.

mod feasible_directions;
mod fractions;
mod infeasible;
mod integer;
mod integer_quadratic;
mod own_scale;
mod prepared;
mod quadratic;
mod result;

use super::job::Job;
use super::lazy::Separator;
use crate::monitor::Monitor;
use crate::outcome::{Error, Status, Summary};
use crate::problem::Domain;
use crate::solvers::{InteriorPoint, NodeOrder};
use prepared::{Choice, Prepared};

/// What to do about integers.
#[derive(Clone, Copy)]
pub(crate) enum Integers {
    Refuse,
    Branch(Option<NodeOrder>),
}

/// Solves again for as long as the solution violates `lazy` rows.
pub(crate) fn solve(
    solver: &InteriorPoint,
    integers: Integers,
    job: &Job,
    monitor: &mut Monitor,
) -> Result<Summary, Error> {
    let mut problem = job.content.linear_part()?;
    let mut separator = Separator::new(job);
    if job.functions.is_some() {
        return Err(Error::unsupported(
            "`InteriorPoint` and `BranchAndBound` cannot take closures",
        ));
    }
    job.refuse_crossed_bounds()?;
    let choice = if matches!(integers, Integers::Branch(None)) {
        Choice::Automatic
    } else {
        Choice::Named
    };
    loop {
        let prepared = Prepared::new(job, &problem, &separator, solver, choice)?;
        let mut summary = match integers {
            Integers::Branch(order) if problem.domains.contains(&Domain::Integer) => {
                prepared.branch(order, monitor)
            }
            _ => job
                .content
                .refuse_integers(job.names, "`InteriorPoint`")
                .and_then(|()| prepared.solve(monitor)),
        }?;
        let is_cut = job.lazy.is_some()
            && separator.separate(&summary.point, job.options.tolerance()?, problem.to_mut());
        separator.take_fault()?;
        if !is_cut {
            summary.keep_rows(job.content.problem.rows.len());
            return Ok(summary);
        }
        if let Some(limit) = monitor
            .limit()
            .filter(|_| summary.status == Status::Stopped)
        {
            return Err(crate::outcome::NonConvergence::before_feasible(
                limit,
                summary.point,
                monitor,
            ));
        }
    }
}
