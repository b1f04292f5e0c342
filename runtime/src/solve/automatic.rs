//! What `solve()` runs.

use super::job::{Job, Method, Watch};
use super::linear::by_rounds;
use super::nonlinear;
use crate::outcome::{Error, Summary};
use crate::problem::Domain;
use crate::solvers::{BranchAndCut, Simplex, portfolio};

pub(crate) struct Automatic;

impl Method for Automatic {
    fn solve(&self, job: &Job, watch: Watch) -> Result<Summary, Error> {
        let has_integers = job.content.problem.domains.contains(&Domain::Integer);
        match (job.content.is_linear(), has_integers) {
            (true, false) if job.options.basis.is_none() && job.lazy.is_none() => by_rounds(
                job,
                "`solve()`",
                watch.0,
                &mut |problem, _, checker, monitor| {
                    Ok(checker.with_retries(
                        &Simplex::default(),
                        problem,
                        portfolio::run(problem, monitor),
                        monitor,
                    ))
                },
            ),
            (true, false) => Method::solve(&Simplex::default(), job, watch),
            (true, true) => Method::solve(&BranchAndCut::default(), job, watch),
            (false, _) => nonlinear::automatically(job, watch.0),
        }
    }
}
