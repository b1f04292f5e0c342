//! One step: factor, predict, correct, and move.
//!
//! Each bound has a slack `s` and a price `z`. The *predictor* is the Newton step towards
//! `s z = 0`. The share of the gap that it would leave, cubed, sets the goal `sigma mu`, and the
//! *corrector* aims at `s z = sigma mu - ds dz`. Further correctors move only the products that lie
//! far from that goal. All use one factorization.

use super::{Iterate, Solver};
use crate::linalg::kkt::Shift;
use crate::linalg::{axpy, max_abs};
use crate::solvers::interior::sides::step_to_boundary;

/// The weight that holds a fixed variable still, and frees a row that has no bounds.
const HUGE: f64 = 1e40;

/// The least shift of the Newton matrix. It grows where rounding gives a pivot the wrong sign.
const SHIFT: f64 = 1e-11;

/// The least and the most of the way to the boundary that a step leaves.
const LEAST_MARGIN: f64 = 1e-4;
const MOST_MARGIN: f64 = 5e-3;

/// Steps whose primal and dual lengths add up to this need no corrector.
const LONG_ENOUGH: f64 = 1.8;

/// A solve may add this share of the current residuals.
const SOLVE_SHARE: f64 = 0.01;

/// A corrector aims at steps this much longer, and at products within this factor of their goal.
const STRETCH: f64 = 0.2;
const CENTRAL: f64 = 10.0;

/// The shift grows by the first factor after each failure, up to the second. Each iteration starts
/// with the third share of the last.
const CAUTION_GROWTH: f64 = 30.0;
const MOST_CAUTION: f64 = 1e10;
const CAUTION_DECAY: f64 = 0.3;

/// The goal is at least this share of the mean product, so that the point stays inside.
const LEAST_CENTRING: f64 = 1e-6;

/// The predictor only sets the goal, so its solve may be this many times rougher.
const PREDICTOR_ROUGHNESS: f64 = 10.0;

/// A corrector is kept if it lengthens the steps by this factor. At most the second number are
/// tried.
const LEAST_LENGTHENING: f64 = 1.01;
const MOST_CORRECTORS: f64 = 4.0;

pub(super) struct Workspace {
    /// The sum of price over slack, by variable and row.
    pub weights: Vec<f64>,
    /// The change wanted in each slack times its price.
    goals: Vec<f64>,
    pulls: Vec<f64>,
    rhs: Vec<f64>,
    direction: Iterate,
    spare: Iterate,
    /// How many times its usual size the shift has had to be.
    caution: f64,
}

impl Workspace {
    pub fn new(shape: &Iterate) -> Self {
        let [weights, pulls, rhs] = [0; 3].map(|_| shape.values.clone());
        let goals = shape.slacks.clone();
        let direction = shape.clone();
        let spare = shape.clone();
        Self {
            weights,
            goals,
            pulls,
            rhs,
            direction,
            spare,
            caution: 1.0,
        }
    }
}

impl Solver<'_> {
    pub(super) fn factor(&mut self) -> bool {
        let n = self.problem.columns.len();
        let weights = &self.newton.weights;
        self.kkt
            .set_diagonal(|at| match (at < n, self.bounds[at].is_fixed()) {
                (true, true) => HUGE,
                (true, false) => weights[at],
                (false, true) => 0.0,
                (false, false) if self.bounds[at].is_free() => HUGE,
                (false, false) => weights[at].recip(),
            });
        let (x, duals) = self.point.values.split_at(n);
        // A shift disturbs its equations by its size times the step, so that of the larger side is
        // less.
        let balance = max_abs(duals).max(1.0) / max_abs(x).max(1.0);
        self.newton.caution = (self.newton.caution * CAUTION_DECAY).max(1.0);
        while self.newton.caution < MOST_CAUTION {
            let size = SHIFT * self.newton.caution;
            if self.kkt.factor_convex(Shift {
                primal: size * balance.min(1.0),
                dual: size / balance.max(1.0),
            }) {
                return true;
            }
            self.newton.caution *= CAUTION_GROWTH;
        }
        false
    }

    /// Finds the direction for the current goals. Returns the longest primal and dual steps along
    /// it.
    fn direct(&mut self, allowed: [f64; 2]) -> [f64; 2] {
        let Workspace {
            weights,
            goals,
            pulls,
            rhs,
            direction,
            ..
        } = &mut self.newton;
        let n = self.problem.columns.len();
        let Iterate { slacks, prices, .. } = &self.point;
        pulls.fill(0.0);
        for (k, side) in self.sides.iter().enumerate() {
            pulls[side.at] +=
                side.sign * (goals[k] - prices[k] * self.side_residuals[k]) / slacks[k];
        }
        for j in 0..n {
            rhs[j] = self.residuals[j] + pulls[j];
        }
        for i in n..rhs.len() {
            rhs[i] = if weights[i] > 0.0 {
                pulls[i] / weights[i]
            } else {
                self.residuals[i]
            }
        }
        self.kkt.solve(rhs, allowed, &mut direction.values);
        // From here on, `rhs` holds the changes of the variables and of the rows' activities.
        for (at, change) in direction.values.iter_mut().enumerate() {
            (rhs[at], *change) = match at < n {
                true if self.bounds[at].is_fixed() => (0.0, 0.0),
                true => (*change, *change),
                false => ((pulls[at] + *change) / weights[at], -*change),
            };
        }
        for (k, side) in self.sides.iter().enumerate() {
            direction.slacks[k] = side.sign * rhs[side.at] + self.side_residuals[k];
            direction.prices[k] = (goals[k] - prices[k] * direction.slacks[k]) / slacks[k];
        }
        [
            step_to_boundary(slacks, &direction.slacks),
            step_to_boundary(prices, &direction.prices),
        ]
    }

    /// Each slack times its price, after steps of these lengths.
    fn products<'b>(
        point: &'b Iterate,
        along: &'b Iterate,
        steps: [f64; 2],
    ) -> impl Iterator<Item = f64> + 'b {
        let slacks = point.slacks.iter().zip(&along.slacks);
        let prices = point.prices.iter().zip(&along.prices);
        slacks.zip(prices).map(move |((s, ds), (z, dz))| {
            (s + steps[0].min(1.0) * ds) * (z + steps[1].min(1.0) * dz)
        })
    }

    /// Returns whether a step could be taken.
    pub(super) fn step(&mut self) -> bool {
        let measures = self.measures;
        let Iterate { slacks, prices, .. } = &self.point;
        self.newton.weights.fill(0.0);
        for (k, side) in self.sides.iter().enumerate() {
            self.newton.weights[side.at] += prices[k] / slacks[k];
            self.newton.goals[k] = -slacks[k] * prices[k];
        }
        if !self.factor() {
            return false;
        }
        let floors = measures
            .negligible
            .map(|negligible| negligible * (1.0 + 0.01 * measures.error.min(1.0) / self.target));
        let allowed = [measures.dual.max(floors[0]), measures.primal.max(floors[1])]
            .map(|size| SOLVE_SHARE * size);
        let predicted = self.direct(allowed.map(|allowance| allowance * PREDICTOR_ROUGHNESS));
        let reached: f64 = Self::products(&self.point, &self.newton.direction, predicted).sum();
        let share = (reached / measures.complementarity)
            .clamp(0.0, 1.0)
            .powi(3)
            .max(LEAST_CENTRING);
        let goal = share * measures.complementarity / self.sides.len() as f64;
        let Workspace {
            goals, direction, ..
        } = &mut self.newton;
        let second_order = direction.slacks.iter().zip(&direction.prices);
        for (change, (ds, dz)) in goals.iter_mut().zip(second_order) {
            *change += goal - ds * dz;
        }
        let longest = self.direct(allowed);
        let longest = self.correct_centrality(longest, goal, allowed);

        let keep = 1.0 - measures.error.clamp(LEAST_MARGIN, MOST_MARGIN);
        let steps = longest.map(|step| (keep * step).min(1.0));
        let n = self.problem.columns.len();
        let point = &mut self.point;
        let direction = &self.newton.direction;
        axpy(steps[0], &direction.values[..n], &mut point.values[..n]);
        axpy(steps[0], &direction.slacks, &mut point.slacks);
        axpy(steps[1], &direction.values[n..], &mut point.values[n..]);
        axpy(steps[1], &direction.prices, &mut point.prices);
        true
    }

    /// The dearer a factorization is beside a solve, the more correctors are tried.
    fn correct_centrality(
        &mut self,
        mut longest: [f64; 2],
        goal: f64,
        allowed: [f64; 2],
    ) -> [f64; 2] {
        let (factoring, solving) = self.kkt.work();
        let reach = |steps: [f64; 2]| steps[0].min(1.0) + steps[1].min(1.0);
        for _ in 0..(1.0 + (factoring / solving / 10.0).sqrt()).min(MOST_CORRECTORS) as usize {
            if reach(longest) > LONG_ENOUGH {
                break;
            }
            let Workspace {
                goals,
                direction,
                spare,
                ..
            } = &mut self.newton;
            let products = Self::products(
                &self.point,
                direction,
                longest.map(|step| 1.2 * step + STRETCH),
            );
            for (change, product) in goals.iter_mut().zip(products) {
                *change += (product.max(goal / CENTRAL).min(goal * CENTRAL) - product)
                    .max(-goal * CENTRAL);
            }
            std::mem::swap(direction, spare);
            let steps = self.direct(allowed);
            if reach(steps) < LEAST_LENGTHENING * reach(longest) {
                std::mem::swap(&mut self.newton.direction, &mut self.newton.spare);
                break;
            }
            longest = steps;
        }
        longest
    }
}
