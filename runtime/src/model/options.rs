//! The methods that set a model's options.

use std::ops::ControlFlow;
use std::sync::Mutex;
use std::time::Duration;

use super::{Model, Observed, Solved, Verdict};
use crate::monitor::{Cancel, Progress};
use crate::solve::{Encoding, Log, WrittenLogic};
use crate::solvers::StopRule;

/// Options, chained before `solve`.
impl<S: Solved, H> Model<S, H> {
    /// Stops the solve after this long. On bare WebAssembly, this needs the feature `web`.
    pub fn time_limit(mut self, limit: Duration) -> Self {
        self.options.limits.time = Some(limit);
        self
    }

    /// Stops the solve after this many iterations.
    pub fn iteration_limit(mut self, limit: u64) -> Self {
        self.options.limits.iterations = Some(limit);
        self
    }

    /// The relative accuracy to which a solution must pass its check. The default is 1e-7.
    pub fn tolerance(mut self, tolerance: f64) -> Self {
        self.options.tolerance = Some(tolerance);
        self
    }

    /// The relative gap at which an integer solution counts as optimal. The default is 1e-4.
    pub fn gap(mut self, gap: f64) -> Self {
        self.options.gap = Some(gap);
        self
    }

    /// Stops branch and cut after this many nodes.
    pub fn node_limit(mut self, limit: u64) -> Self {
        self.options.node_limit = Some(limit);
        self
    }

    /// Calls `callback` on each better solution of an integer model, as `on_iteration` does.
    pub fn on_incumbent<V: Verdict>(
        self,
        mut callback: impl FnMut(&Progress) -> V,
    ) -> Model<S, Observed<impl FnMut(&Progress) -> ControlFlow<()>, H>> {
        self.on_iteration(move |progress: &Progress| {
            if progress.is_incumbent() {
                callback(progress).flow()
            } else {
                ControlFlow::Continue(())
            }
        })
    }

    /// The most threads that a solver may use. The default is one per core, up to eight. Small
    /// models use one. The answer depends on this number, but not on how the threads are scheduled.
    pub fn threads(mut self, most: usize) -> Self {
        self.options.limits.threads = Some(most.clamp(1, 256));
        self
    }

    /// Stops the solve once the switch is thrown, as a time limit would.
    pub fn cancel_on(mut self, switch: &Cancel) -> Self {
        self.options.limits.watch(switch);
        self
    }

    /// Prints progress on stderr.
    pub fn log(mut self) -> Self {
        self.options.log = Log::Lines;
        self
    }

    /// As [`log`](Self::log), with a line for every iteration. The barrier method also shows its
    /// parameter, its residuals, its step and its regularization.
    pub fn log_every_iteration(mut self) -> Self {
        self.options.log = Log::EveryIteration;
        self
    }

    /// Shows progress on stderr in one line that rewrites itself, for a terminal.
    pub fn progress_line(mut self) -> Self {
        self.options.log = Log::OneLine;
        self
    }

    /// Keeps every iterate, for the solution's [`trace`](crate::Summary::trace).
    pub fn trace(mut self) -> Self {
        self.options.trace = true;
        self
    }

    /// Ends a smooth solve once this rule holds, or any other that was given. The result is
    /// [`Stopped`](crate::Status::Stopped) unless it also passes the check.
    pub fn stop_when(mut self, rule: StopRule) -> Self {
        self.options.rules.push(rule);
        self
    }

    /// Calls `callback` after each iteration. It may return `ControlFlow::Break(())` to stop.
    pub fn on_iteration<F: FnMut(&Progress) -> V, V: Verdict>(
        self,
        callback: F,
    ) -> Model<S, Observed<F, H>> {
        self.with_hooks(|earlier| Observed {
            callback: Mutex::new(callback),
            earlier,
        })
    }

    /// Has [`write`](Self::write) give an `.nl` file in binary, which is faster to read.
    pub fn write_binary(mut self) -> Self {
        self.options.encoding = Encoding::Binary;
        self
    }

    /// Has [`write`](Self::write), [`to_lp`](Self::to_lp) and [`to_mps`](Self::to_mps) give all
    /// logic as indicator constraints, in place of big-M rows. Not every solver reads those.
    pub fn write_indicators(mut self) -> Self {
        self.options.written_logic = WrittenLogic::Indicators;
        self
    }

    /// Has [`write`](Self::write), [`to_lp`](Self::to_lp) and [`to_mps`](Self::to_mps) give ordered
    /// sets and `semi` variables as big-M rows too, for a solver that has neither.
    pub fn write_big_m(mut self) -> Self {
        self.options.written_logic = WrittenLogic::BigM;
        self
    }
}
