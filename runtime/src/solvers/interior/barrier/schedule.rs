//! The barrier's weight. It falls each time that its problem is solved well enough, as in Wächter
//! and Biegler (2006, eq. 7), with two ways out of a problem that takes long.
//!
//! - Near a degenerate solution, the error may stop falling just short. The weight falls anyway.
//! - A weight that has fallen while the point was still far off pins the iterates to bounds that
//!   they must leave. It is raised again, each time to less (Nocedal, Wächter and Waltz 2009).

use super::Run;

/// A barrier problem counts as solved once its error is within this many times the barrier's
/// weight.
const SOLVED_WITHIN: f64 = 10.0;
const LEAST_BARRIER: f64 = 1e-24;

/// After this many iterations at one weight, a small error that no longer halves will do.
const CREEPING: usize = 5;

/// After each run of this many iterations, the weight rises to this share of their least error, if
/// that multiplies it by the third number.
const WINDOW: usize = 25;
const RAISED_SHARE: f64 = 0.01;
const LEAST_RISE: f64 = 30.0;

/// The most that it first rises to, and the share of each rise that the next may reach.
const FIRST_CEILING: f64 = 0.1;
const FALL: f64 = 0.2;

pub(super) struct Schedule {
    /// The weight, and for how many iterations it has stood.
    mu: f64,
    age: usize,
    least_error: f64,
    ceiling: f64,
}

impl Schedule {
    pub fn new(mu: f64) -> Self {
        Self {
            mu,
            age: 0,
            least_error: f64::INFINITY,
            ceiling: FIRST_CEILING,
        }
    }

    /// Counts an iteration. At the end of a window, gives the least error in it.
    fn note(&mut self, mu: f64, error: f64) -> Option<f64> {
        if mu != self.mu {
            *self = Self {
                ceiling: self.ceiling,
                ..Self::new(mu)
            };
        }
        self.age += 1;
        self.least_error = self.least_error.min(error);
        self.age
            .is_multiple_of(WINDOW)
            .then(|| std::mem::replace(&mut self.least_error, f64::INFINITY))
    }
}

impl Run<'_> {
    /// The barrier leaves a gap of its weight for each side.
    pub(super) fn least_barrier(&self) -> f64 {
        let per_side =
            300.0 * self.point.objective.abs().max(self.unit) / self.sides.len().max(1) as f64;
        (0.1 * self.target * per_side.min(1.0)).max(LEAST_BARRIER)
    }

    /// `is_slow` says that the last step did not halve the error.
    pub(super) fn update_barrier(&mut self, schedule: &mut Schedule, residual: f64, is_slow: bool) {
        let error = residual.max(self.off_centre());
        if let Some(least_error) = schedule.note(self.mu, error) {
            let raised = (RAISED_SHARE * least_error).min(schedule.ceiling);
            let can_help = !(self.sides.is_empty()
                || self.program.is_restoration()
                || self.is_nearly_solved(least_error));
            if can_help && raised > LEAST_RISE * self.mu {
                schedule.ceiling = FALL * raised;
                self.mu = raised;
                self.filter.clear();
                return;
            }
        }

        let least = self.least_barrier();
        let is_creeping = schedule.age > CREEPING && is_slow && self.is_nearly_solved(error);
        let mut is_stuck = self.newton.is_tiny || is_creeping;
        while self.mu > 2.0 * least
            && (std::mem::take(&mut is_stuck)
                || residual.max(self.off_centre()) <= SOLVED_WITHIN * self.mu)
        {
            self.mu = (FALL * self.mu).min(self.mu * self.mu.sqrt()).max(least);
            self.filter.clear();
        }
    }
}
