//! When a smooth solver stops.

use crate::linalg::{max_abs, max_of_pairs};
use crate::monitor::Monitor;
use crate::problem::smooth::{Ending, Region, weighted_slope};

/// An objective this many times below its starting size counts as unbounded.
const RUNAWAY: f64 = 1e40;

/// Solvers aim this far inside the tolerance of the check.
const AIM: f64 = 0.1;

/// A value is a record only if it is lower by this share.
const VALUE_ROUNDING: f64 = 1e-15;

/// Iterates that get worse have diverged once they have grown by this factor.
const DIVERGED_GROWTH: f64 = 1e10;

/// A rule that ends a smooth solve in place of the solver's own. Sizes are those of the
/// largest entry. For equations, the residual takes the place of gradient and value.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum StopRule {
    /// The gradient is at most this.
    Gradient(f64),
    /// The gradient is at most this share of the first one.
    RelativeGradient(f64),
    /// The step is at most this.
    Step(f64),
    /// The step is at most this share of the point.
    RelativeStep(f64),
    /// The objective changed by at most this.
    Value(f64),
    /// The objective changed by at most this share of itself.
    RelativeValue(f64),
}

/// What a smooth solver is asked for, beside its function.
#[derive(Clone, Copy)]
pub(crate) struct Task<'a> {
    pub region: Region<'a>,
    pub tolerance: f64,
    /// The size of a slope that counts as one: that at the start, if it is smaller.
    pub unit: f64,
    pub rules: &'a [StopRule],
}

/// An iterate, as the rules see it.
#[derive(Clone, Copy)]
pub(crate) struct Iterate<'a> {
    pub x: &'a [f64],
    pub value: f64,
    pub gradient: &'a [f64],
}

impl Iterate<'_> {
    /// Whether some variable differs by more than its last digits.
    pub fn has_moved_from(self, old: Iterate) -> bool {
        let has_moved =
            |(new, old): (&f64, &f64)| (new - old).abs() > 4.0 * f64::EPSILON * new.abs();
        self.x.iter().zip(old.x).any(has_moved)
    }
}

pub(crate) struct Stopping<'a> {
    task: Task<'a>,
    first_value: f64,
    first_gradient: f64,
    first_size: f64,
    last_iteration: u64,
    /// Iterations may fail to set a record for value or slope this many times in a row.
    patience: usize,
    waited: usize,
    records: (f64, f64),
}

impl<'a> Stopping<'a> {
    /// `most_iterations` applies unless the user set a limit.
    pub fn new(
        task: Task<'a>,
        start: Iterate,
        most_iterations: u64,
        patience: usize,
        monitor: &Monitor,
    ) -> Self {
        Self {
            task,
            first_value: start.value,
            first_gradient: max_abs(start.gradient),
            first_size: max_abs(start.x).max(1.0),
            last_iteration: if monitor.has_iteration_limit() {
                u64::MAX
            } else {
                monitor.iterations() + most_iterations
            },
            patience,
            waited: 0,
            records: (f64::INFINITY, f64::INFINITY),
        }
    }

    pub fn floor(&self) -> f64 {
        -RUNAWAY * self.first_value.abs().max(1.0)
    }

    pub fn has_rules(&self) -> bool {
        !self.task.rules.is_empty()
    }

    /// The ending for a minimizer that stops on a small gradient.
    pub fn check(
        &mut self,
        at: Iterate,
        previous: Option<Iterate>,
        monitor: &Monitor,
    ) -> Option<Ending> {
        let slope = max_of_pairs(at.x, at.gradient, weighted_slope);
        if slope == 0.0
            || (!self.has_rules() && slope <= AIM * self.task.tolerance * self.task.unit)
        {
            return Some(Ending::Converged);
        }
        self.check_progress(at, previous, slope, monitor)
    }

    /// Every ending but convergence.
    pub fn check_progress(
        &mut self,
        at: Iterate,
        previous: Option<Iterate>,
        slope: f64,
        monitor: &Monitor,
    ) -> Option<Ending> {
        let is_record =
            at.value < self.records.0 - VALUE_ROUNDING * at.value.abs() || slope < self.records.1;
        self.waited = if is_record { 0 } else { self.waited + 1 };
        self.records = (self.records.0.min(at.value), self.records.1.min(slope));
        let is_worse = at.value > self.first_value;
        let has_grown = |factor: f64| max_abs(at.x) > factor * self.first_size;

        if at.value <= self.floor() {
            Some(Ending::Unbounded)
        } else if self
            .task
            .rules
            .iter()
            .any(|&rule| self.holds(rule, at, previous))
        {
            Some(Ending::Rule)
        } else if let Some(limit) = monitor.limit() {
            Some(Ending::Stopped(limit))
        } else if is_worse && has_grown(DIVERGED_GROWTH) {
            Some(Ending::Diverged)
        } else if self.waited > self.patience || previous.is_some_and(|old| !at.has_moved_from(old))
        {
            Some(if is_worse && has_grown(10.0) {
                Ending::Diverged
            } else {
                Ending::Stalled
            })
        } else {
            (monitor.iterations() >= self.last_iteration).then_some(Ending::Exhausted)
        }
    }

    fn holds(&self, rule: StopRule, at: Iterate, previous: Option<Iterate>) -> bool {
        let step = || {
            previous.map_or(f64::NAN, |old| {
                at.x.iter()
                    .zip(old.x)
                    .map(|(a, b)| (a - b).abs())
                    .fold(0.0, f64::max)
            })
        };
        let change = previous.map_or(f64::NAN, |old| (at.value - old.value).abs());
        match rule {
            StopRule::Gradient(most) => max_abs(at.gradient) <= most,
            StopRule::RelativeGradient(share) => {
                max_abs(at.gradient) <= share * self.first_gradient
            }
            StopRule::Step(most) => step() <= most,
            StopRule::RelativeStep(share) => step() <= share * max_abs(at.x),
            StopRule::Value(most) => change <= most,
            StopRule::RelativeValue(share) => change <= share * at.value.abs(),
        }
    }
}
