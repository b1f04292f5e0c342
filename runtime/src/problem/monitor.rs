//! The one channel from a running solver to its caller: progress out, limits in.

use std::ops::ControlFlow;
use std::time::{Duration, Instant};

use super::{Progress, Trace};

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
    /// The node limit.
    Nodes,
}

impl std::fmt::Display for Limit {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(match self {
            Self::Time => "the time limit",
            Self::Iterations => "the iteration limit",
            Self::Nodes => "the node limit",
            Self::Callback => "the callback",
        })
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
    trace: Option<Trace>,
    /// Turns the solver's objective into the user's.
    pub objective_sign: f64,
    /// Whether iterations are only counted, because a search reports in their place.
    pub is_quiet: bool,
    pub nodes: u64,
    interrupted: bool,
}

struct Log<'a> {
    write: &'a mut dyn FnMut(&Progress),
    interval: Duration,
    due: Duration,
}

impl<'a> Monitor<'a> {
    pub fn new(limits: Limits, observer: Option<Observer<'a>>) -> Self {
        Self {
            started: Instant::now(),
            limits,
            iterations: 0,
            observer,
            log: None,
            trace: None,
            objective_sign: 1.0,
            is_quiet: false,
            nodes: 0,
            interrupted: false,
        }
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

    pub fn has_iteration_limit(&self) -> bool {
        self.limits.iterations.is_some()
    }

    pub fn keep_trace(&mut self) {
        self.trace = Some(Trace::default());
    }

    pub fn take_trace(&mut self) -> Trace {
        self.trace.take().unwrap_or_default()
    }

    /// Notes the starting point, which only the trace sees.
    pub fn begin(&mut self, measure: impl FnOnce() -> Progress) {
        if let Some(trace) = self.trace.as_mut().filter(|trace| trace.is_empty()) {
            trace.push(measure().stamped(0, self.started.elapsed(), self.objective_sign));
        }
    }

    /// Counts an iteration. `measure` runs only if someone is watching.
    pub fn record(&mut self, measure: impl FnOnce() -> Progress) {
        self.iterations += 1;
        if !self.is_quiet {
            self.report(measure);
        }
    }

    pub fn report(&mut self, measure: impl FnOnce() -> Progress) {
        let log = self.log.as_mut().filter(|log| self.started.elapsed() >= log.due);
        if log.is_none() && self.observer.is_none() && self.trace.is_none() {
            return;
        }
        let progress = measure().stamped(self.iterations, self.started.elapsed(), self.objective_sign);
        if let Some(log) = log {
            (log.write)(&progress);
            log.due = progress.elapsed() + log.interval;
        }
        if let Some(observer) = &mut self.observer {
            self.interrupted |= observer(&progress).is_break();
        }
        if let Some(trace) = &mut self.trace {
            trace.push(progress);
        }
    }
}
