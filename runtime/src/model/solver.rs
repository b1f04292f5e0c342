//! Joins models to solvers.

use std::io::Write;
use std::ops::ControlFlow;
use std::time::Duration;

use super::content::Content;
use super::lazy::Lazy;
use super::options::Options;
use super::{Error, Summary, smooth};
use crate::problem::closures::Functions;
use crate::problem::{Monitor, Names, Progress};
use crate::solvers::Simplex;

/// The least time between two lines of the log.
const LOG_INTERVAL: Duration = Duration::from_millis(250);

/// A solver that takes models of the class `C`.
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot solve this model, whose class is `{C}`",
    label = "not a solver for this class",
    note = "call `.solve()`, which picks a solver that fits; `require linear;` shows which term is not linear",
    note = "`Simplex` takes linear models; `Newton`, `Bfgs` and `Lbfgs` an objective with bounds alone; \
            `LevenbergMarquardt` a sum of squares; `NewtonRaphson` equations without an objective"
)]
pub trait Solver<C> {
    #[doc(hidden)]
    fn method(&self) -> &dyn Method;
}

pub trait Method {
    fn solve(&self, job: &Job, watch: Watch) -> Result<Summary, Error>;
}

/// Keeps the monitor out of the public interface.
pub struct Watch<'a, 'b>(pub(crate) &'a mut Monitor<'b>);

type Callback<'a> = &'a dyn Fn(&Progress) -> ControlFlow<()>;

pub struct Job<'a> {
    pub(crate) content: &'a Content,
    pub(crate) functions: Option<&'a Functions<'a>>,
    pub(crate) lazy: Option<&'a Lazy<'a>>,
    pub(crate) names: &'a dyn Names,
    pub(crate) options: &'a Options,
    pub(crate) observer: Option<Callback<'a>>,
}

impl Job<'_> {
    pub(crate) fn run(&self, method: &dyn Method) -> Result<Summary, Error> {
        let problem = &self.content.problem;
        let (n, m) = (problem.columns.len(), problem.rows.len());
        self.log(format_args!("{n} columns, {m} rows, {} nonzeros", problem.matrix.nonzeros()));
        self.log(format_args!("{:>10} {:>18} {:>14} {:>9}", "iteration", "objective", "infeasibility", "seconds"));

        let mut observe = |progress: &Progress| self.observer.map_or(ControlFlow::Continue(()), |f| f(progress));
        let mut log = |p: &Progress| {
            let seconds = p.elapsed().as_secs_f64();
            self.log(format_args!(
                "{:>10} {:>18.9e} {:>14.3e} {seconds:>9.2}",
                p.iteration(),
                p.objective(),
                p.infeasibility()
            ));
        };
        let mut monitor = Monitor::new(self.options.limits, self.observer.is_some().then_some(&mut observe));
        if self.options.log {
            monitor.log_every(LOG_INTERVAL, &mut log);
        }
        if self.options.trace {
            monitor.keep_trace();
        }
        let mut result = method.solve(self, Watch(&mut monitor));
        match &mut result {
            Ok(summary) => summary.trace = monitor.take_trace(),
            Err(Error::NotConverged(failure)) => failure.trace = monitor.take_trace(),
            Err(_) => {}
        }
        match &result {
            Ok(s) => self.log(format_args!("{:?} after {} iterations: {}", s.status(), s.iterations(), s.objective())),
            Err(error) => self.log(format_args!("{error}")),
        }
        result
    }

    pub(crate) fn refuse_crossed_bounds(&self) -> Result<(), Error> {
        self.content.refuse_crossed_bounds(self.names)
    }

    fn log(&self, line: std::fmt::Arguments) {
        if self.options.log {
            // A closed stderr must not end the solve.
            let _ = writeln!(std::io::stderr(), "{line}");
        }
    }
}

/// What `solve()` runs.
pub(super) struct Automatic;

impl Method for Automatic {
    fn solve(&self, job: &Job, watch: Watch) -> Result<Summary, Error> {
        if job.content.is_linear() {
            Method::solve(&Simplex::default(), job, watch)
        } else {
            smooth::automatically(job, watch.0)
        }
    }
}
