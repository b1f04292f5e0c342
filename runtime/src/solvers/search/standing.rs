//! How a search stands against its budget: what is still worth finding, and when to stop.

use super::{Budget, SearchOutcome};
use crate::monitor::{Monitor, Progress};

/// The work of a node beside its simplex iterations, in such iterations.
pub(super) const NODE_WORK: u64 = 8;

/// A solution is better only if it gains this share of the objective, or of the second number if
/// the objective is smaller than that.
const LEAST_GAIN: f64 = 1e-10;
const SMALL_OBJECTIVE: f64 = 1e-3;

#[derive(Clone, Copy)]
pub(super) struct Standing {
    budget: Budget,
    nodes: u64,
    /// The work at which to stop.
    last_work: u64,
}

impl Standing {
    pub fn new(budget: Budget) -> Self {
        Self {
            budget,
            nodes: 0,
            last_work: u64::MAX,
        }
    }

    pub fn budget(&self) -> &Budget {
        &self.budget
    }

    pub fn best(&self) -> f64 {
        self.budget.best
    }

    pub fn nodes(&self) -> u64 {
        self.nodes
    }

    pub fn last_work(&self) -> u64 {
        self.last_work
    }

    pub fn set_best(&mut self, value: f64) {
        self.budget.best = value;
    }

    pub fn count_nodes(&mut self, count: u64) {
        self.nodes += count;
    }

    pub fn stop_at_work(&mut self, work: u64) {
        self.last_work = work;
    }

    /// Allows this many more nodes, however lost the search may seem.
    pub fn allow_nodes(&mut self, count: u64) {
        self.budget.nodes = self.nodes.saturating_add(count);
        self.budget.patience = u64::MAX;
    }

    /// The work so far, in simplex iterations. Unlike time, it is the same in every run.
    pub fn work(&self, monitor: &Monitor) -> u64 {
        monitor.iterations() + NODE_WORK * self.nodes
    }

    pub fn must_stop(&self, monitor: &Monitor) -> bool {
        self.nodes >= self.budget.nodes
            || self.work(monitor) >= self.last_work
            || monitor.limit().is_some()
    }

    /// A better solution has an objective of at most this.
    pub fn cutoff(&self) -> f64 {
        self.cutoff_for(self.budget.best)
    }

    pub fn cutoff_for(&self, best: f64) -> f64 {
        if best.is_infinite() {
            return best;
        }
        // An objective whose own scale is tiny has a resolution to match.
        let small = match self.budget.resolution {
            0.0 => SMALL_OBJECTIVE,
            resolution => SMALL_OBJECTIVE.min(resolution / LEAST_GAIN),
        };
        let just_below = best - LEAST_GAIN * best.abs().max(small);
        self.budget
            .lattice
            .map_or(just_below, |lattice| just_below.min(lattice.below(best)))
    }

    /// Whether nothing at or above this bound is worth finding.
    pub fn is_settled(&self, bound: f64) -> bool {
        let Budget {
            best,
            gap,
            resolution,
            ..
        } = self.budget;
        bound > self.cutoff()
            || (best.is_finite()
                && best - self.rounded(bound) <= (gap * best.abs()).max(resolution))
    }

    /// The least objective that a solution can have at or above `bound`.
    fn rounded(&self, bound: f64) -> f64 {
        self.budget
            .lattice
            .map_or(bound, |lattice| lattice.raised(bound))
    }

    pub fn outcome(&self, bound: f64) -> SearchOutcome {
        SearchOutcome {
            best: self.best(),
            bound: self.rounded(bound).min(self.best()),
            nodes: self.nodes,
        }
    }

    pub fn report(&self, bound: f64, monitor: &mut Monitor) {
        if !self.budget.is_nested {
            monitor.report(|| Progress::of_search(self.best(), self.outcome(bound).bound));
        }
    }
}
