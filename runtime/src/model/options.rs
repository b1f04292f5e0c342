//! The methods that set a model's options.

use std::collections::HashMap;
use std::ops::ControlFlow;
use std::sync::Mutex;
use std::time::Duration;

use super::{Model, Observed, Solved, Verdict};
use crate::monitor::{Cancel, Progress};
use crate::outcome::Prices;
use crate::problem::{Basis, Place};
use crate::solve::Log;
use crate::solvers::StopRule;

/// Options, chained before `solve`.
impl<S: Solved, H> Model<S, H> {
    /// Stops the solve after this long.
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
        self.options.limits.cancel.push(switch.clone());
        self
    }

    /// Prints progress on stderr.
    pub fn log(mut self) -> Self {
        self.options.log = Log::Lines;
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
        let Self {
            content,
            catalog,
            options,
            hooks,
        } = self;
        Model {
            content,
            catalog,
            options,
            hooks: Observed {
                callback: Mutex::new(callback),
                earlier: hooks,
            },
        }
    }

    /// Starts from an earlier solution, of this model or of one like it. Variables and
    /// constraints are matched by name and key, and those without a match start afresh.
    pub fn warm_start<E: Solved>(mut self, earlier: &E) -> Self {
        let (catalog, summary) = earlier.__parts();
        let old = E::__names(catalog);
        let new = S::__names(&self.catalog);
        let problem = &self.content.problem;
        // Should two hashes agree by chance, the start is only a poor one.
        let is_alike = old
            .fingerprint()
            .is_some_and(|hash| new.fingerprint() == Some(hash));
        let columns = matches(
            is_alike,
            summary.point.len(),
            |j| old.column(j),
            problem.columns.len(),
            |j| new.column(j),
        );
        let start = |(j, found): (usize, &Option<usize>)| {
            found
                .map(|k| summary.point[k])
                .or(self.content.start.get(j).copied())
        };
        self.options.point = Some(
            columns
                .iter()
                .enumerate()
                .map(|entry| start(entry).unwrap_or(0.0))
                .collect(),
        );
        let rows = matches(
            is_alike,
            summary.activities.len(),
            |i| old.row(i),
            problem.rows.len(),
            |i| new.row(i),
        );
        let duals = |prices: &Prices| {
            rows.iter()
                .map(|found| found.map_or(0.0, |k| prices.duals[k]))
                .collect()
        };
        self.options.duals = summary.prices.as_ref().map(duals);
        self.options.basis = summary.basis.as_ref().map(|basis| Basis {
            columns: columns
                .iter()
                .map(|found| found.map_or(Place::Lower, |k| basis.columns[k]))
                .collect(),
            rows: rows
                .iter()
                .map(|found| found.map_or(Place::Basic, |k| basis.rows[k]))
                .collect(),
        });
        drop(new);
        self
    }
}

/// The place that each new name had among the old ones.
fn matches(
    is_alike: bool,
    old: usize,
    old_name: impl Fn(usize) -> String,
    new: usize,
    new_name: impl Fn(usize) -> String,
) -> Vec<Option<usize>> {
    let unmoved = (0..old.min(new))
        .take_while(|&k| is_alike || old_name(k) == new_name(k))
        .count();
    let moved: HashMap<String, usize> = (unmoved..old).map(|k| (old_name(k), k)).collect();
    (0..new)
        .map(|k| {
            if k < unmoved {
                Some(k)
            } else {
                moved.get(&new_name(k)).copied()
            }
        })
        .collect()
}
