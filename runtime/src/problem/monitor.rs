//! The one channel from a running solver to its caller: progress out, limits in.

use std::ops::ControlFlow;
use std::time::{Duration, Instant};

/// What ended a solve early.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Limit {
    /// The time limit.
    Time,
    /// The iteration limit.
    Iterations,
    /// The `on_iteration` callback.
    Callback,
}

impl std::fmt::Display for Limit {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(match self {
            Self::Time => "the time limit",
            Self::Iterations => "the iteration limit",
            Self::Callback => "the callback",
        })
    }
}

/// The state of a solver after one iteration.
#[derive(Clone, Debug)]
pub struct Progress {
    iteration: u64,
    objective: f64,
    infeasibility: f64,
    elapsed: Duration,
}

impl Progress {
    /// The number of iterations so far, from 1.
    pub fn iteration(&self) -> u64 {
        self.iteration
    }

    /// The objective at the solver's current point, which need not be feasible.
    pub fn objective(&self) -> f64 {
        self.objective
    }

    /// The total violation of the constraints, in the solver's own scaling.
    pub fn infeasibility(&self) -> f64 {
        self.infeasibility
    }

    /// The time since the solve began.
    pub fn elapsed(&self) -> Duration {
        self.elapsed
    }
}

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Limits {
    pub time: Option<Duration>,
    pub iterations: Option<u64>,
}

pub(crate) type Observer<'a> = &'a mut dyn FnMut(&Progress) -> ControlFlow<()>;

pub(crate) struct Monitor<'a> {
    started: Instant,
    limits: Limits,
    iterations: u64,
    observer: Option<Observer<'a>>,
    log: Option<Log<'a>>,
    interrupted: bool,
}

struct Log<'a> {
    write: &'a mut dyn FnMut(&Progress),
    interval: Duration,
    due: Duration,
}

impl<'a> Monitor<'a> {
    pub fn new(limits: Limits, observer: Option<Observer<'a>>) -> Self {
        Self { started: Instant::now(), limits, iterations: 0, observer, log: None, interrupted: false }
    }

    /// Shows `write` the first iteration, and then one per `interval`.
    pub fn log_every(&mut self, interval: Duration, write: &'a mut dyn FnMut(&Progress)) {
        self.log = Some(Log { write, interval, due: Duration::ZERO });
    }

    pub fn iterations(&self) -> u64 {
        self.iterations
    }

    pub fn elapsed(&self) -> Duration {
        self.started.elapsed()
    }

    pub fn out_of_time(&self) -> bool {
        self.limits.time.is_some_and(|limit| self.elapsed() >= limit)
    }

    /// The limit that forbids another iteration, if any.
    pub fn limit(&self) -> Option<Limit> {
        if self.interrupted {
            Some(Limit::Callback)
        } else if self.limits.iterations.is_some_and(|limit| self.iterations >= limit) {
            Some(Limit::Iterations)
        } else {
            self.out_of_time().then_some(Limit::Time)
        }
    }

    /// Counts an iteration. `measure` gives the objective and the infeasibility,
    /// and runs only if someone is watching.
    pub fn record(&mut self, measure: impl FnOnce() -> (f64, f64)) {
        self.iterations += 1;
        let log = self.log.as_mut().filter(|log| self.started.elapsed() >= log.due);
        if log.is_none() && self.observer.is_none() {
            return;
        }
        let (objective, infeasibility) = measure();
        let elapsed = self.started.elapsed();
        let progress = Progress { iteration: self.iterations, objective, infeasibility, elapsed };
        if let Some(log) = log {
            (log.write)(&progress);
            log.due = elapsed + log.interval;
        }
        if let Some(observer) = &mut self.observer {
            self.interrupted |= observer(&progress).is_break();
        }
    }
}
