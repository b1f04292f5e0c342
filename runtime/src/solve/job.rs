//! Joins models to solvers.

use std::io::Write;
use std::ops::ControlFlow;
use std::time::Duration;

use super::lazy::Lazy;
use super::{Log, Options};
use crate::eval::closures::Functions;
use crate::monitor::{Monitor, Progress, relative_gap};
use crate::outcome::{Error, Summary};
use crate::problem::Names;
use crate::stated::Content;

/// The least time between two lines of the log.
const LOG_INTERVAL: Duration = Duration::from_millis(250);

/// A solver that takes models of the class `C`.
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot solve this model, whose class is `{C}`",
    label = "not a solver for this class",
    note = "call `.solve()`, which picks a solver that fits; `require linear;` shows which term is not linear",
    note = "`Simplex` takes linear models; `BranchAndCut` integer ones; `Newton`, `Bfgs` and `Lbfgs` an objective with bounds alone; \
            `LevenbergMarquardt` a sum of squares; `NewtonRaphson` equations without an objective; \
            `InteriorPoint` any model in real variables"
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
        let n = problem.columns.len();
        let m = problem.rows.len();
        self.log(format_args!(
            "{n} columns, {m} rows, {} nonzeros",
            problem.matrix.nonzeros()
        ));
        self.log(format_args!(
            "{:>10} {:>9} {:>18}",
            "iteration", "seconds", "objective"
        ));

        let mut observe = |progress: &Progress| {
            self.observer
                .map_or(ControlFlow::Continue(()), |f| f(progress))
        };
        let mut log = |p: &Progress| {
            let last = match p.bound() {
                Some(bound) => format!(
                    "bound {bound:.7e}, gap {:.2}%",
                    100.0 * relative_gap(p.objective(), bound)
                ),
                None if p.is_incumbent() => "a new best solution".to_owned(),
                None => format!("infeasibility {:.3e}", p.infeasibility()),
            };
            self.log(format_args!(
                "{:>10} {:>9.2} {:>18.9e}  {last}",
                p.iteration(),
                p.elapsed().as_secs_f64(),
                p.objective()
            ));
        };
        let mut monitor = Monitor::new(
            self.options.limits.clone(),
            self.observer.is_some().then_some(&mut observe),
        );
        if self.options.log != Log::Silent {
            monitor.log_every(LOG_INTERVAL, &mut log);
        }
        if self.options.trace {
            monitor.keep_trace();
        }
        let mut result = method.solve(self, Watch(&mut monitor));
        match &mut result {
            Ok(summary) => summary.trace = monitor.take_trace(),
            Err(Error::NotConverged(failure)) => *failure.trace = monitor.take_trace(),
            Err(_) => {}
        }
        match &result {
            _ if self.options.log == Log::OneLine => self.log(format_args!("")),
            Ok(s) => self.log(format_args!(
                "{:?} after {} iterations: {}",
                s.status(),
                s.iterations(),
                s.objective()
            )),
            Err(error) => self.log(format_args!("{error}")),
        }
        result
    }

    pub(crate) fn refuse_crossed_bounds(&self) -> Result<(), Error> {
        self.content.refuse_crossed_bounds(self.names)
    }

    /// The given start, within the bounds.
    pub(crate) fn start(&self) -> Vec<f64> {
        let given = self.options.point.as_ref().unwrap_or(&self.content.start);
        let columns = &self.content.problem.columns;
        columns
            .iter()
            .enumerate()
            .map(|(j, bounds)| bounds.nearest(given.get(j).copied().unwrap_or(0.0)))
            .collect()
    }

    fn log(&self, line: std::fmt::Arguments) {
        // A closed stderr must not end the solve.
        let _ = match self.options.log {
            Log::Silent => Ok(()),
            Log::Lines => writeln!(std::io::stderr(), "{line}"),
            Log::OneLine => write!(std::io::stderr(), "\r\x1b[K{:.79}", line.to_string()),
        };
    }
}
