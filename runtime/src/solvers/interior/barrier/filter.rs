//! The pairs of violation and merit that a new point must improve on (Fletcher and Leyffer 2002).

/// A point must improve by these shares of the violation.
const VIOLATION_MARGIN: f64 = 1e-5;
const MERIT_MARGIN: f64 = 1e-8;

/// The filter is cleared, a few times at most, once it has shortened this many steps in a row.
const BLOCKED_STEPS: usize = 5;
const MOST_RESETS: usize = 5;

/// No point may have this many times the first violation. Below the second share of it, the
/// violation is small.
const MOST_VIOLATION: f64 = 1e4;
const SMALL_VIOLATION: f64 = 1e-4;

#[derive(Clone, Copy)]
pub(super) struct Pair {
    pub violation: f64,
    pub merit: f64,
}

impl Pair {
    /// A difference in merit below this may be rounding.
    pub fn noise(self) -> f64 {
        10.0 * f64::EPSILON * self.merit.abs()
    }

    pub fn improves_on(self, old: Self) -> bool {
        self.violation < (1.0 - VIOLATION_MARGIN) * old.violation
            || self.merit <= old.merit - MERIT_MARGIN * old.violation + old.noise()
    }

    /// The step below which neither kind of progress can be expected, at this slope of the merit.
    pub fn shortest_step(self, slope: f64) -> f64 {
        if slope < 0.0 {
            VIOLATION_MARGIN.min(MERIT_MARGIN * self.violation / -slope)
        } else {
            VIOLATION_MARGIN
        }
    }
}

pub(super) struct Filter {
    pairs: Vec<Pair>,
    first_violation: f64,
    blocked: usize,
    resets: usize,
}

impl Filter {
    pub fn new(violation: f64) -> Self {
        Self {
            pairs: Vec::new(),
            first_violation: violation.max(1.0),
            blocked: 0,
            resets: 0,
        }
    }

    pub fn clear(&mut self) {
        self.pairs.clear();
    }

    pub fn add(&mut self, pair: Pair) {
        self.pairs
            .retain(|old| old.violation < pair.violation || old.merit < pair.merit);
        self.pairs.push(pair);
    }

    pub fn admits(&self, pair: Pair) -> bool {
        pair.violation <= MOST_VIOLATION * self.first_violation
            && self.pairs.iter().all(|&old| pair.improves_on(old))
    }

    /// Whether a violation is so small that steps are to be judged by the merit.
    pub fn is_small(&self, violation: f64) -> bool {
        violation <= SMALL_VIOLATION * self.first_violation
    }

    pub fn note_step(&mut self, was_blocked: bool) {
        self.blocked = if was_blocked { self.blocked + 1 } else { 0 };
        if self.blocked >= BLOCKED_STEPS && self.resets < MOST_RESETS {
            self.blocked = 0;
            self.resets += 1;
            self.clear();
        }
    }
}
