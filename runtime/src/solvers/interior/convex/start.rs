//! The first point.

use super::Solver;
use crate::linalg::max_abs;
use crate::problem::PrimalDual;

/// A bound this many times further away than the point is large, and than most bounds are, takes no
/// part in the balancing.
const FAR: f64 = 1e3;

/// An earlier solution is moved this far inside, relative to its size.
const WARM_PUSH: f64 = 1e-2;

/// Most bounds count as at most this far away.
const LARGEST_USUAL_ROOM: f64 = 1e6;

/// Slacks and prices are lifted by this many times the most negative one, and by at least the
/// second number.
const LIFT: f64 = 1.5;
const LEAST_LIFT: f64 = 1e-2;

/// Keeps the ratio of two sums finite where no bound is near.
const LEAST_SUM: f64 = 1e-9;

/// An earlier solution of zeros counts as this large.
const LEAST_SIZE: f64 = 1e-2;

impl Solver<'_> {
    /// Mehrotra's rule: least-squares estimates of both points, shifted inside by equal amounts.
    pub(super) fn start_afresh(&mut self) {
        let n = self.problem.columns.len();
        self.newton.weights.fill(1.0);
        self.factor();
        let mut rhs: Vec<f64> = self
            .bounds
            .iter()
            .map(|bounds| bounds.nearest(0.0))
            .collect();
        self.point.values[..n].copy_from_slice(&rhs[..n]);
        self.evaluate();
        for (wanted, now) in rhs.iter_mut().zip(&self.activities) {
            *wanted -= now;
        }
        let mut step = rhs.clone();
        self.kkt.solve(&rhs, [f64::INFINITY; 2], &mut step);
        self.move_variables(&step);

        rhs.fill(0.0);
        for (entry, slope) in rhs.iter_mut().zip(&self.residuals[..n]) {
            *entry = -slope;
        }
        self.kkt.solve(&rhs, [f64::INFINITY; 2], &mut step);
        for (dual, entry) in self.point.values[n..].iter_mut().zip(&step[n..]) {
            *dual = -entry;
        }
        if !self.is_linear {
            self.move_variables(&step);
        }
        self.read_sides();

        let mut rooms: Vec<f64> = self
            .point
            .slacks
            .iter()
            .copied()
            .filter(|&slack| slack > 1.0)
            .collect();
        let quarter = rooms.len() / 4;
        let usual = if rooms.len() * 10 > self.sides.len() {
            *rooms.select_nth_unstable_by(quarter, f64::total_cmp).1
        } else {
            1.0
        };
        let far = FAR * max_abs(&self.activities).max(usual.min(LARGEST_USUAL_ROOM));
        let point = &mut self.point;
        let near: Vec<usize> = (0..self.sides.len())
            .filter(|&k| point.slacks[k] < far)
            .collect();
        let lift = |values: &[f64]| {
            values
                .iter()
                .fold(LEAST_LIFT, |most: f64, value| most.max(-LIFT * value))
        };
        let primal = lift(&point.slacks);
        let dual = lift(&point.prices);
        let sum = |term: &dyn Fn(f64, f64) -> f64| {
            near.iter()
                .map(|&k| term(point.slacks[k] + primal, point.prices[k] + dual))
                .sum::<f64>()
                .max(LEAST_SUM)
        };
        let product = sum(&|s, z| s * z);
        let shifts = [
            primal + 0.5 * product / sum(&|_, z| z),
            dual + 0.5 * product / sum(&|s, _| s),
        ];
        for (slack, price) in point.slacks.iter_mut().zip(&mut point.prices) {
            *price = if *slack < far {
                *price + shifts[1]
            } else {
                shifts[1] * (shifts[0] / *slack).min(1.0)
            };
            *slack += shifts[0];
        }
        self.price_inequalities();
    }

    pub(super) fn start_near(&mut self, earlier: &PrimalDual) {
        let x = earlier
            .x
            .iter()
            .zip(&self.bounds)
            .map(|(&x, bounds)| bounds.nearest(x));
        self.point.values = x.chain(earlier.duals.iter().copied()).collect();
        self.evaluate();
        self.read_sides();
        let least = [&self.activities, &self.point.prices]
            .map(|values| WARM_PUSH * max_abs(values).max(LEAST_SIZE));
        for (slack, price) in self.point.slacks.iter_mut().zip(&mut self.point.prices) {
            *slack = slack.max(least[0] * least[1] / price.max(least[1]));
            *price = price.max(least[0] * least[1] / *slack);
        }
        self.price_inequalities();
    }

    fn move_variables(&mut self, step: &[f64]) {
        let open = self
            .point
            .values
            .iter_mut()
            .zip(step)
            .zip(&self.problem.columns)
            .filter(|(_, b)| !b.is_fixed());
        for ((x, step), _) in open {
            *x += step;
        }
        self.evaluate();
    }

    /// The slacks and prices that the evaluated point has, whatever their signs.
    fn read_sides(&mut self) {
        let n = self.problem.columns.len();
        self.problem.matrix.add_transposed_times(
            &self.point.values[n..],
            -1.0,
            &mut self.residuals,
        );
        self.residuals[n..].copy_from_slice(&self.point.values[n..]);
        for (k, side) in self.sides.iter().enumerate() {
            let price = side.sign * self.residuals[side.at];
            self.point.slacks[k] = side.slack(&self.activities);
            self.point.prices[k] = if self.bounds[side.at].width().is_finite() {
                price.max(0.0)
            } else {
                price
            };
        }
    }

    /// The dual of an inequality is the sum of its sides' prices.
    fn price_inequalities(&mut self) {
        let n = self.problem.columns.len();
        let values = &mut self.point.values;
        for at in (n..values.len()).filter(|&at| !self.bounds[at].is_fixed()) {
            values[at] = 0.0;
        }
        let of_rows = self
            .sides
            .iter()
            .zip(&self.point.prices)
            .filter(|(side, _)| side.at >= n);
        for (side, price) in of_rows {
            values[side.at] += side.sign * price;
        }
    }
}
