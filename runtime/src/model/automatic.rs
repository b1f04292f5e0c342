//! What `solve()` runs.

use super::constrained::{self, Integers};
use super::smooth::{self, Goal};
use super::solver::{Job, Method, Watch};
use super::{Error, Summary};
use crate::problem::Domain;
use crate::problem::graph::Evaluation;
use crate::solvers::{BranchAndCut, InteriorPoint, Simplex};

pub(super) struct Automatic;

impl Method for Automatic {
    fn solve(&self, job: &Job, watch: Watch) -> Result<Summary, Error> {
        let has_integers = job.content.problem.domains.contains(&Domain::Integer);
        match (job.content.is_linear(), has_integers) {
            (true, false) => Method::solve(&Simplex::default(), job, watch),
            (true, true) => Method::solve(&BranchAndCut::default(), job, watch),
            (false, false) if !needs_constraints(job) => smooth::automatically(job, watch.0),
            (false, _) => constrained::solve(&InteriorPoint::default(), Integers::Branch(None), job, watch.0),
        }
    }
}

/// Whether a method for bounds alone would miss something: rows, or an optimum at a kink.
fn needs_constraints(job: &Job) -> bool {
    let (problem, graph) = (&job.content.problem, &job.content.graph);
    let without_penalties = || graph.without_penalties(problem.sign(), problem.columns.len());
    let has_kink =
        || graph.first_kink().is_some() && without_penalties().is_none_or(|rest| rest.0.first_kink().is_some());
    let lifts = || job.content.fault.is_none() && Evaluation::new(problem, graph).lifted(&job.start()).is_some();
    job.lazy.is_some() || Goal::of(job) == Goal::Constrained || (problem.sense.is_some() && has_kink() && lifts())
}
