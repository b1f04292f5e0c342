//! Linear programs, by a run of the simplex method that outlives its solve.

use std::cell::RefCell;

use crate::outcome::{Error, Summary};
use crate::problem::{Conclusion, Place};
use crate::solve::checked::Checker;
use crate::solve::classify::{Automatic, Kind};
use crate::solve::job::{Job, Method, Watch};
use crate::solve::linear_result::conclude;
use crate::solvers::Simplex;
use crate::solvers::simplex::KeptRun;

/// As [`Automatic`], until there is a basis to go on from.
pub(super) struct FromKeptRun<'a>(pub &'a RefCell<Option<KeptRun>>);

impl Method for FromKeptRun<'_> {
    fn solve(&self, job: &Job, Watch(monitor): Watch) -> Result<Summary, Error> {
        let problem = job.problem;
        let kept = self.0.take().filter(|run| run.fits(problem));
        let from_basis = || {
            let mut basis = job.hints.basis.clone()?;
            basis.columns.resize(problem.columns.len(), Place::Lower);
            basis.rows.resize(problem.rows.len(), Place::Basic);
            Some(KeptRun::new(problem, Some(&basis)))
        };
        let is_one_program = Kind::of(job) == Kind::Linear && job.lazy.is_none();
        let Some(mut run) = is_one_program.then(|| kept.or_else(from_basis)).flatten() else {
            return Automatic.solve(job, Watch(monitor));
        };
        let checker = Checker::of(job)?;
        let outcome = run.solve(problem, monitor);
        if outcome.conclusion != Conclusion::Stalled {
            self.0.replace(Some(run));
        }
        let checked = checker.with_retries(&Simplex::default(), problem, outcome, monitor);
        conclude(job, job.names, problem, checked, monitor)
    }
}
