//! Backtracks along the direction until the filter admits a point, with second-order corrections.
//!
//! A step must lower either the violation `theta` or the merit `phi`, which is the barrier
//! objective. Near feasibility, a step that promises more in `phi` than `theta` is worth must meet
//! Armijo's rule on `phi` instead. That is the *switching condition* of Wächter and Biegler (2006,
//! sec. 2.3).

use super::filter::Pair;
use super::newton::TETHER;
use super::restoration::reset_slacks;
use super::{Run, Trial};
use crate::linalg::{axpy, max_abs, max_of_pairs};
use crate::solvers::interior::sides::step_to_boundary;

const ARMIJO: f64 = 1e-8;
const MOST_CORRECTIONS: usize = 4;

/// A price stays within this factor of the one that the barrier implies.
const PRICE_RANGE: f64 = 1e10;

/// At a feasible point where rounding hides all progress, this many steps are taken on trust.
const MOST_BLIND_STEPS: usize = 4;
const FEASIBLE: f64 = 1e-9;

/// After this many short steps in a row, an infeasible point is handed to restoration.
const MOST_SHORT_STEPS: usize = 10;
const SHORT_STEP: f64 = 2e-3;

/// The powers of the slope and of the violation in the switching condition.
const SLOPE_POWER: f64 = 2.3;
const VIOLATION_POWER: f64 = 1.1;

/// A step goes at most `1 - mu` of the way to a bound, within this range.
const LEAST_BOUNDARY_SHARE: f64 = 0.99;
const MOST_BOUNDARY_SHARE: f64 = 1.0 - 1e-10;

/// One logarithm is taken of the product of this many distances. With none below the second number,
/// that cannot underflow.
const DISTANCES_PER_LOGARITHM: usize = 6;
const LEAST_DISTANCE: f64 = 1e-35;

/// A step that changes only last digits is taken on trust below this violation.
const NEARLY_FEASIBLE: f64 = 1e-4;

/// Backtracking ends at this share of the step that could still make progress, or at the second
/// number.
const SHORTEST_SHARE: f64 = 0.05;
const SHORTEST_STEP: f64 = 1e-12;

/// However much the violation falls, the merit may not rise by this many times its size, or the
/// second number.
const MOST_MERIT_GROWTH: f64 = 1e5;
const LEAST_MERIT_SIZE: f64 = 10.0;

/// Corrections go on while each takes the violation below this share of the last.
const CORRECTION_PROGRESS: f64 = 0.99;

enum Verdict {
    Taken,
    /// Good enough in itself, but not admitted by the filter.
    Blocked,
    Refused,
}

impl Trial {
    pub(super) fn pair(&self, mu: f64) -> Pair {
        Pair {
            violation: self.violation,
            merit: self.objective + mu * self.barrier,
        }
    }
}

impl Run<'_> {
    /// Returns whether the values are finite.
    pub(super) fn evaluate_trial(&mut self) -> bool {
        let Trial {
            values,
            residuals,
            distances,
            objective,
            barrier,
            violation,
        } = &mut self.trial;
        for side in &self.sides {
            if side.slack(values) < 0.0 {
                values[side.at] = side.bound;
            }
        }
        let (x, slacks) = values.split_at_mut(self.variables);
        *objective = self.program.values(x, residuals);
        axpy(-1.0, slacks, residuals);
        if self.program.is_restoration() {
            reset_slacks(slacks, &self.bounds[self.variables..], residuals);
        }
        self.program.absorb(x, residuals, objective);

        let mut tethered = 0.0;
        for (side, distance) in self.sides.iter().zip(&mut *distances) {
            *distance = side
                .slack(values)
                .max(f64::EPSILON * side.bound.abs())
                .max(LEAST_DISTANCE);
            tethered += if self.bounds[side.at].width().is_finite() {
                0.0
            } else {
                *distance
            };
        }
        let logarithms = distances
            .chunks(DISTANCES_PER_LOGARITHM)
            .map(|few| few.iter().product::<f64>().ln());
        *barrier = TETHER * tethered - logarithms.sum::<f64>();
        *violation = residuals.iter().map(|residual| residual.abs()).sum();
        (*objective + *barrier + *violation).is_finite()
    }

    fn try_step(&mut self, length: f64) -> bool {
        let moved = self
            .point
            .values
            .iter()
            .zip(&self.newton.direction)
            .map(|(value, rate)| value + length * rate);
        for (value, moved) in self.trial.values.iter_mut().zip(moved) {
            *value = moved;
        }
        self.evaluate_trial()
    }

    fn boundary_share(&self) -> f64 {
        (1.0 - self.mu).clamp(LEAST_BOUNDARY_SHARE, MOST_BOUNDARY_SHARE)
    }

    fn longest_step(&mut self) -> f64 {
        let rates = &mut self.newton.by_side;
        let direction = &self.newton.direction;
        for (rate, side) in rates.iter_mut().zip(&self.sides) {
            *rate = side.sign * direction[side.at];
        }
        (self.boundary_share() * step_to_boundary(&self.point.distances, &self.newton.by_side))
            .min(1.0)
    }

    /// Returns whether the point moved.
    pub(super) fn search_line(&mut self) -> bool {
        if self.newton.short_steps >= MOST_SHORT_STEPS
            && !self.filter.is_small(self.point.violation)
        {
            self.newton.short_steps = 0;
            return false;
        }
        let now = self.point.pair(self.mu);
        let slope = self.merit_slope();
        let longest = self.longest_step();
        let change = max_of_pairs(&self.newton.direction, &self.point.values, |d, v| {
            d.abs() / (1.0 + v.abs())
        });
        self.newton.is_tiny = change < 10.0 * f64::EPSILON && now.violation < NEARLY_FEASIBLE;
        let mut length = longest;
        let mut was_blocked = false;
        while !self.newton.is_tiny
            && (length == longest
                || length >= (SHORTEST_SHARE * now.shortest_step(slope)).max(SHORTEST_STEP))
        {
            let is_defined = self.try_step(length);
            let verdict = if is_defined {
                self.judge(length, slope)
            } else {
                Verdict::Refused
            };
            let taken = match verdict {
                Verdict::Taken => Some(length),
                _ if is_defined && length == longest && self.trial.violation > now.violation => {
                    self.correct(longest, slope)
                }
                _ => None,
            };
            if let Some(length) = taken {
                self.filter.note_step(was_blocked);
                self.newton.blind_steps = 0;
                self.take_step(length);
                return true;
            }
            length *= 0.5;
            was_blocked = matches!(verdict, Verdict::Blocked);
        }
        self.newton.blind_steps += 1;
        let is_feasible = self.newton.is_tiny || max_abs(&self.point.residuals) <= FEASIBLE;
        let most = if self.newton.is_tiny {
            5 * MOST_BLIND_STEPS
        } else {
            MOST_BLIND_STEPS
        };
        let is_trusted = is_feasible && self.newton.blind_steps <= most && self.try_step(longest);
        if is_trusted {
            self.filter.clear();
            self.take_step(longest);
        }
        is_trusted
    }

    fn judge(&mut self, length: f64, slope: f64) -> Verdict {
        let now = self.point.pair(self.mu);
        let new = self.trial.pair(self.mu);
        let aims_at_merit = slope < 0.0
            && length * (-slope).powf(SLOPE_POWER) > now.violation.powf(VIOLATION_POWER);
        let falls_enough = new.merit - now.merit <= ARMIJO * length * slope + now.noise();
        let explodes =
            new.merit - now.merit > MOST_MERIT_GROWTH * now.merit.abs().max(LEAST_MERIT_SIZE);
        // Near a degenerate solution, the matrix may be singular but for rounding, and the step
        // huge.
        let strays = self.is_nearly_solved(now.violation.max(self.newton.dual_residual))
            && !self.filter.is_small(new.violation);
        let is_better = if aims_at_merit && self.filter.is_small(now.violation) {
            falls_enough
        } else {
            new.improves_on(now)
        };
        match (is_better && !explodes && !strays, self.filter.admits(new)) {
            (false, _) => Verdict::Refused,
            (true, false) => Verdict::Blocked,
            (true, true) => {
                if !(aims_at_merit && falls_enough) {
                    self.filter.add(now);
                }
                Verdict::Taken
            }
        }
    }

    /// Bends the full step back towards the constraints. Gives the length of the step that was
    /// taken, if any.
    fn correct(&mut self, longest: f64, slope: f64) -> Option<f64> {
        let mut length = longest;
        for _ in 0..MOST_CORRECTIONS {
            let before = self.trial.violation;
            for (goal, new) in self.newton.row_goals.iter_mut().zip(&self.trial.residuals) {
                *goal = length * *goal + new;
            }
            self.solve_for_goals();
            length = self.longest_step();
            let is_defined = self.try_step(length);
            if is_defined && matches!(self.judge(longest, slope), Verdict::Taken) {
                return Some(length);
            }
            if !is_defined || self.trial.violation > CORRECTION_PROGRESS * before {
                break;
            }
        }
        self.newton.row_goals.copy_from_slice(&self.point.residuals);
        self.solve_for_goals();
        None
    }

    /// The prices take a step of their own length, which keeps them positive.
    fn take_step(&mut self, length: f64) {
        let mu = self.mu;
        let share = self.boundary_share();
        let changes = &mut self.newton.by_side;
        for (k, side) in self.sides.iter().enumerate() {
            let price = self.prices[k];
            let distance = self.point.distances[k];
            changes[k] =
                (mu - price * side.sign * self.newton.direction[side.at]) / distance - price;
        }
        axpy(
            (share * step_to_boundary(&self.prices, changes)).min(1.0),
            changes,
            &mut self.prices,
        );
        axpy(
            length,
            &self.newton.multiplier_changes,
            &mut self.multipliers,
        );
        std::mem::swap(&mut self.point, &mut self.trial);
        for (price, distance) in self.prices.iter_mut().zip(&self.point.distances) {
            *price = price
                .max(mu / (PRICE_RANGE * distance))
                .min(PRICE_RANGE * mu / distance);
        }
        self.newton.step_length = Some(length);
        self.newton.short_steps = if length < SHORT_STEP {
            self.newton.short_steps + 1
        } else {
            0
        };
    }
}
