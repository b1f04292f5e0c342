//! The one channel from a running solver to its caller: progress out, limits in.

mod cancel;
mod convergence;
mod detail;
mod experience;
mod instant;
mod progress;
mod statistics;
mod trace;

use std::ops::ControlFlow;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::Duration;

pub use cancel::Cancel;
pub(crate) use detail::{InForm, MOST_ENTRIES, Quantity, Subject};
pub(crate) use experience::Experience;
pub(crate) use instant::HAS_CLOCK;
use instant::Instant;
pub use progress::Progress;
pub(crate) use progress::{BarrierState, Fate, TreeNode, relative_gap};
pub(crate) use statistics::{Part, Role, Statistics, Tally};
pub use trace::Trace;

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
    /// A [`Cancel`] switch.
    Cancelled,
}

impl std::fmt::Display for Limit {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(match self {
            Self::Time => "the time limit",
            Self::Iterations => "the iteration limit",
            Self::Nodes => "the node limit",
            Self::Cancelled => "a request to cancel",
            Self::Callback => "the callback",
        })
    }
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Limits {
    pub time: Option<Duration>,
    pub iterations: Option<u64>,
    pub cancel: Arc<[Cancel]>,
    pub threads: Option<usize>,
}

impl Limits {
    pub fn watch(&mut self, switch: &Cancel) {
        self.cancel = self.cancel.iter().chain([switch]).cloned().collect();
    }

    fn is_cancelled(&self) -> bool {
        self.cancel.iter().any(Cancel::is_cancelled)
    }

    fn have_run_out(&self, started: Instant) -> bool {
        self.is_cancelled() || self.time.is_some_and(|limit| started.elapsed() >= limit)
    }
}

/// The open nodes of a search may take about this many bytes: 4 GiB, or a quarter of all addresses.
pub(crate) const MOST_TREE_BYTES: usize = 1 << if usize::BITS < 64 { 30 } else { 32 };

/// More threads than this are used only if they are asked for.
const MOST_DEFAULT_THREADS: usize = 8;

/// What a monitor on another thread starts from.
#[derive(Clone)]
pub(crate) struct Clock {
    started: Instant,
    limits: Limits,
    iterations: u64,
}

impl Clock {
    pub fn is_out_of_time(&self) -> bool {
        self.limits.have_run_out(self.started)
    }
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
    pub statistics: Statistics,
    /// Only a session has one. It is in the columns of the problem that is being searched.
    pub experience: Option<Experience>,
    /// Counts the work for another thread to see.
    pub odometer: Option<Arc<AtomicU64>>,
    interrupted: bool,
    is_helper: bool,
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
            statistics: Statistics::default(),
            experience: None,
            odometer: None,
            interrupted: false,
            is_helper: false,
        }
    }

    pub fn clock(&self) -> Clock {
        Clock {
            started: self.started,
            limits: self.limits.clone(),
            iterations: self.iterations,
        }
    }

    /// Keeps the same limits, reports to nobody, and has one thread.
    pub fn for_helper(
        Clock {
            started,
            limits,
            iterations,
        }: Clock,
    ) -> Self {
        Self {
            started,
            iterations,
            is_helper: true,
            ..Self::new(
                Limits {
                    threads: Some(1),
                    ..limits
                },
                None,
            )
        }
    }

    /// Runs `work` under the same limits, without showing anyone its progress.
    pub fn unobserved<T>(&mut self, work: impl FnOnce(&mut Monitor) -> T) -> T {
        let Self {
            started,
            iterations,
            interrupted,
            ..
        } = *self;
        let mut inner = Monitor {
            started,
            iterations,
            interrupted,
            ..Monitor::new(self.limits.clone(), None)
        };
        let result = work(&mut inner);
        self.iterations = inner.iterations;
        self.statistics.merge(inner.statistics);
        result
    }

    /// Runs `work` on a problem that has these of the present columns.
    pub fn in_columns<T>(&mut self, columns: &[usize], work: impl FnOnce(&mut Self) -> T) -> T {
        let mut outer = self.experience.take();
        self.experience = outer.as_ref().map(|outer| outer.of(columns));
        let result = work(self);
        if let (Some(outer), Some(inner)) = (&mut outer, &self.experience) {
            outer.learn(inner, columns.iter().copied());
        }
        self.experience = outer;
        result
    }

    /// Whether what is found under this monitor counts only once the main one is told.
    pub fn is_helper(&self) -> bool {
        self.is_helper
    }

    /// Asking the system takes a while, so call this only once the work is known to be large.
    pub fn threads(&mut self) -> usize {
        if cfg!(target_family = "wasm") {
            return 1;
        }
        let available = || {
            std::thread::available_parallelism()
                .map_or(1, |count| count.get().min(MOST_DEFAULT_THREADS))
        };
        *self.limits.threads.get_or_insert_with(available)
    }

    /// Runs `work` on one thread.
    pub fn alone<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let threads = self.limits.threads.replace(1);
        let result = work(self);
        self.limits.threads = threads;
        result
    }

    /// Takes in iterations that were made elsewhere.
    pub fn set_iterations(&mut self, iterations: u64) {
        self.iterations = iterations;
    }

    /// Runs `work` beside a rival, which takes one of the threads and can stop it with this switch.
    pub fn beside_rival<T>(&mut self, cancel: &Cancel, work: impl FnOnce(&mut Self) -> T) -> T {
        let limits = self.limits.clone();
        let others = self.threads().saturating_sub(1).max(1);
        self.limits.watch(cancel);
        self.limits.threads = Some(others);
        let result = work(self);
        self.limits = limits;
        result
    }

    /// Shows `write` the first iteration, and then one per `interval`.
    pub fn log_every(&mut self, interval: Duration, write: &'a mut dyn FnMut(&Progress)) {
        self.log = Some(Log {
            write,
            interval,
            due: Duration::ZERO,
        });
    }

    pub fn iterations(&self) -> u64 {
        self.iterations
    }

    pub fn elapsed(&self) -> Duration {
        self.started.elapsed()
    }

    pub fn out_of_time(&self) -> bool {
        self.limits.have_run_out(self.started)
    }

    /// The limit that forbids another iteration, if any.
    pub fn limit(&self) -> Option<Limit> {
        if self.interrupted {
            Some(Limit::Callback)
        } else if self
            .limits
            .iterations
            .is_some_and(|limit| self.iterations >= limit)
        {
            Some(Limit::Iterations)
        } else {
            self.out_of_time().then(|| {
                if self.limits.is_cancelled() {
                    Limit::Cancelled
                } else {
                    Limit::Time
                }
            })
        }
    }

    pub fn limit_iterations(&mut self, most: u64) {
        self.limits.iterations = Some(self.limits.iterations.map_or(most, |limit| limit.min(most)));
    }

    pub fn has_iteration_limit(&self) -> bool {
        self.limits.iterations.is_some()
    }

    /// `variables` are the column and the name of each one that the trace is to show.
    pub fn keep_trace(&mut self, variables: Vec<(usize, String)>) {
        self.trace = Some(Trace::of_variables(variables));
    }

    /// Whether details that take work to find would be kept.
    pub fn is_tracing(&self) -> bool {
        self.trace.is_some()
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
        self.count_work(1);
        if !self.is_quiet {
            self.report(measure);
        }
    }

    pub fn count_work(&self, work: u64) {
        if let Some(odometer) = &self.odometer {
            odometer.store(odometer.load(Ordering::Relaxed) + work, Ordering::Relaxed);
        }
    }

    pub fn report(&mut self, measure: impl FnOnce() -> Progress) {
        let log = self
            .log
            .as_mut()
            .filter(|log| self.started.elapsed() >= log.due);
        if log.is_none() && self.observer.is_none() && self.trace.is_none() {
            return;
        }
        let progress =
            measure().stamped(self.iterations, self.started.elapsed(), self.objective_sign);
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
