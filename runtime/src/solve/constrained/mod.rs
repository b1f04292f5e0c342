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
use crate::monitor::Monitor;
use crate::outcome::{Error, Summary};
use crate::problem::Domain;
use crate::solvers::{InteriorPoint, NodeOrder};
use prepared::{Choice, Prepared};

/// What to do about integers.
#[derive(Clone, Copy)]
pub(crate) enum Integers {
    Refuse,
    Branch(Option<NodeOrder>),
}

pub(crate) fn solve(
    solver: &InteriorPoint,
    integers: Integers,
    job: &Job,
    monitor: &mut Monitor,
) -> Result<Summary, Error> {
    if job.functions.is_some() {
        return Err(Error::unsupported(
            "`InteriorPoint` and `BranchAndBound` cannot take closures",
        ));
    }

    let choice = if matches!(integers, Integers::Branch(None)) {
        Choice::Automatic
    } else {
        Choice::Named
    };
    let prepared = Prepared::new(job, solver, choice)?;
    match integers {
        Integers::Branch(order) if job.problem.domains.contains(&Domain::Integer) => {
            prepared.branch(order, monitor)
        }
        Integers::Branch(_) | Integers::Refuse => {
            job.refuse_integers("`InteriorPoint`")?;
            prepared.solve(monitor)
        }
    }
}
