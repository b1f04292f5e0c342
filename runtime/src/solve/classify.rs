//! What kind of problem a job is, and which engine `solve()` gives it to.

use super::job::{Job, Method, Watch};
use super::{linear, nonlinear};
use crate::eval::closures::Functions;
use crate::outcome::{Error, Summary};
use crate::problem::Domain;
use crate::reformulate::lift::lift;
use crate::reformulate::penalties::split_penalties;
use crate::solvers::BranchAndCut;

/// The kinds of problem that have an engine each. Unlike a model's [class](crate::class), this
/// depends on the data too.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Kind {
    Linear,
    IntegerLinear,
    /// An objective under bounds alone, or a system of equations.
    Smooth,
    /// Nonlinear with rows, integers, or an optimum that may lie at a kink.
    Constrained,
}

/// What a model asks of a method for smooth functions.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Goal {
    Minimum,
    LeastSquares,
    Root,
    Constrained,
}

impl Kind {
    pub fn of(job: &Job) -> Self {
        let has_integers = job.problem.domains.contains(&Domain::Integer);
        if job.model.is_linear() {
            return if has_integers {
                Self::IntegerLinear
            } else {
                Self::Linear
            };
        }
        let has_rows = job.lazy.is_some() || Goal::of(job) == Goal::Constrained;
        if has_integers || has_rows || needs_rows_for_a_kink(job) {
            Self::Constrained
        } else {
            Self::Smooth
        }
    }
}

impl Goal {
    pub fn of(job: &Job) -> Self {
        let problem = job.problem;
        match job.functions {
            Some(Functions::Objective { .. }) => Self::Minimum,
            Some(Functions::Residuals {
                are_equations: false,
                ..
            }) => Self::LeastSquares,
            Some(Functions::Residuals {
                are_equations: true,
                ..
            }) => Self::Root,
            None if problem.sense.is_none() && problem.rows.iter().all(|row| row.is_fixed()) => {
                Self::Root
            }
            None if !problem.rows.is_empty() => Self::Constrained,
            None if job.model.is_sum_of_squares() => Self::LeastSquares,
            None => Self::Minimum,
        }
    }
}

/// Whether the objective has a kink that the proximal method cannot take, and that rows can smooth.
fn needs_rows_for_a_kink(job: &Job) -> bool {
    let problem = job.problem;
    let graph = &job.model.graph;
    if problem.sense.is_none() || graph.first_kink().is_none() {
        return false;
    }
    let rest = split_penalties(problem, graph);
    rest.is_none_or(|(rest, _)| rest.first_kink().is_some())
        && lift(problem, graph, &job.start()).is_some()
}

/// The method of `solve()`.
pub(crate) struct Automatic;

impl Method for Automatic {
    fn solve(&self, job: &Job, watch: Watch) -> Result<Summary, Error> {
        if !job.model.is_linear() {
            nonlinear::automatically(job, watch.0)
        } else if Kind::of(job) == Kind::Linear {
            linear::automatically(job, watch.0)
        } else {
            BranchAndCut::default().solve(job, watch)
        }
    }
}
