//! Solves nonlinear models that have constraints, kinks or integers.

mod descent;
mod feasible_directions;
mod fractions;
mod global;
mod infeasible;
mod integer;
mod integer_quadratic;
mod outer;
mod own_scale;
mod prepared;
mod quadratic;
mod result;

use super::convex::Convex;
use super::job::Job;
use crate::monitor::Monitor;
use crate::outcome::{Error, Summary};
use crate::problem::Domain;
use crate::solvers::{InteriorPoint, NodeOrder};
pub(super) use global::solve_if_piecewise_linear;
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
            prepared.branch(order, None, monitor)
        }
        Integers::Branch(_) | Integers::Refuse => {
            job.refuse_integers("`InteriorPoint`")?;
            prepared.solve(monitor)
        }
    }
}

/// The method of `solve()` for a convex model with integers.
pub(super) fn solve_convex_integer(
    job: &Job,
    convex: &Convex,
    monitor: &mut Monitor,
) -> Result<Summary, Error> {
    let solver = InteriorPoint::default();
    let prepared = Prepared::new(job, &solver, Choice::Automatic)?;
    prepared.branch(None, Some(convex), monitor)
}
