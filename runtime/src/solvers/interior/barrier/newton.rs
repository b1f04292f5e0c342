//! The search direction, from a Newton matrix that is damped until its inertia is that of a
//! minimum.
//!
//! With `W` the Hessian of the Lagrangian, `J` the Jacobian, and `Sigma` each price over its
//! distance, the matrix is
//!
//! ```text
//! [ W + Sigma + damping   J'                       ]
//! [ J                     -(1 / Sigma + dependent) ]
//! ```
//!
//! The step is one of descent if this has just one negative eigenvalue per row (Wächter and Biegler
//! 2006, sec. 3.1). Too many ask for more damping, and too few show dependent rows.

use super::Run;
use crate::eval::Weights;

use crate::linalg::max_abs;

/// A variable with one bound is drawn towards it by this share of the barrier, so that it cannot
/// drift off.
pub(super) const TETHER: f64 = 1e-5;

/// Near a degenerate minimum, curvature may seem negative by this share of its size.
const CURVATURE_ERROR: f64 = 1e-6;

const FIRST_DAMPING: f64 = 1e-4;
const MOST_DAMPING: f64 = 1e30;

/// Other factors are tried once a solve without pivoting misses its allowance by this factor.
const MOST_UNPIVOTED_ERROR: f64 = 10.0;

/// How often a run may try the other order of the pivots.
const MOST_REORDERINGS: usize = 30;

/// The shift for rows that depend on each other.
const DEPENDENT_SHIFT: f64 = 1e-8;

/// A solve may add this share of the current residuals. It has failed if it adds as much as they
/// are.
const SOLVE_SHARE: f64 = 1e-4;

/// An iteration first tries the last one's damping over this, down to the second number.
const DAMPING_DECAY: f64 = 3.0;
const LEAST_DAMPING: f64 = 1e-20;

/// Damping that is too little grows by the first factor until some has been enough, and from then
/// on by the second.
const FIRST_GROWTH: f64 = 100.0;
const GROWTH: f64 = 8.0;

/// No solve is asked for an error below this share of its right-hand side.
const ATTAINABLE: f64 = 1e-9;

#[derive(Default)]
pub(super) struct Workspace {
    /// These are by variable and slack.
    pub slopes: Vec<f64>,
    pub barrier_slopes: Vec<f64>,
    weights: Vec<f64>,
    pub rhs: Vec<f64>,
    pub direction: Vec<f64>,
    pub multiplier_changes: Vec<f64>,
    /// The change that the rows' residuals are to have, negated.
    pub row_goals: Vec<f64>,
    pub by_side: Vec<f64>,
    pub dual_residual: f64,
    /// The last damping that was needed.
    pub damping: f64,
    /// The damping of the last step.
    pub regularization: f64,

    pub has_negative_curvature: bool,
    /// Whether the last step was too small to change the point.
    pub is_tiny: bool,
    pub step_length: Option<f64>,
    /// How many steps in a row were taken without a test.
    pub blind_steps: usize,
    /// How many steps in a row were very short.
    pub short_steps: usize,
    reorderings: usize,
}

/// Which factors have been tried for one direction, after an inaccurate solve.
#[derive(Clone, Copy)]
enum Tried {
    /// Only those that were in use.
    OneOrder,
    BothOrders {
        first_error: f64,
    },
    /// No further change is made for this direction.
    All,
}

impl Workspace {
    fn note_damping(&mut self, damping: f64) {
        self.regularization = damping;
        if damping > 0.0 {
            self.damping = damping;
        }
    }

    pub fn new(size: usize, rows: usize, sides: usize) -> Self {
        let [slopes, barrier_slopes, weights, rhs, direction] = [0; 5].map(|_| vec![0.0; size]);
        let multiplier_changes = vec![0.0; rows];
        let row_goals = vec![0.0; rows];
        let by_side = vec![0.0; sides];
        Self {
            slopes,
            barrier_slopes,
            weights,
            rhs,
            direction,
            multiplier_changes,
            row_goals,
            by_side,
            ..Self::default()
        }
    }
}

impl Run<'_> {
    /// Returns whether there is one.
    pub(super) fn find_direction(&mut self) -> bool {
        let rows = self.multipliers.len();
        self.load_curvature();
        self.weigh_sides();
        self.newton.row_goals.copy_from_slice(&self.point.residuals);
        self.newton.has_negative_curvature = false;

        let mut damping = 0.0;
        let mut dependent = 0.0;
        let mut tried = Tried::OneOrder;
        while damping < MOST_DAMPING {
            // A large variable can afford a longer move, so it is damped less.
            let negative = self.factor(|_, value| damping / value.abs().max(1.0), dependent);
            if negative == Some(rows) {
                let error = self.solve_for_goals();
                if error > MOST_UNPIVOTED_ERROR && self.change_factors(&mut tried, error) {
                    continue;
                }
                if error <= SOLVE_SHARE.recip() {
                    self.newton.note_damping(damping);
                    return true;
                }
            } else if self.kkt.is_chained() && self.change_factors(&mut tried, f64::INFINITY) {
                // That order is not to be trusted on the inertia.
                continue;
            }
            if negative.is_none_or(|count| count <= rows) && dependent == 0.0 && rows > 0 {
                dependent = DEPENDENT_SHIFT * self.mu.sqrt().sqrt();
                continue;
            }
            self.newton.has_negative_curvature |= negative.is_some_and(|count| count > rows);
            damping = match (damping, self.newton.damping) {
                (0.0, 0.0) => FIRST_DAMPING,
                (0.0, last) => (last / DAMPING_DECAY).max(LEAST_DAMPING),
                (now, 0.0) => FIRST_GROWTH * now,
                (now, _) => GROWTH * now,
            };
        }
        false
    }

    /// Turns to the other order, and if that fails too, to pivoting or else to the better order.
    /// Returns whether anything has changed.
    fn change_factors(&mut self, tried: &mut Tried, error: f64) -> bool {
        if self.kkt.is_pivoting() {
            return false;
        }
        let can_pivot = cfg!(feature = "pivoting");
        // The way back to the usual order is always open.
        let can_reorder = self.kkt.is_chained() || self.newton.reorderings < MOST_REORDERINGS;
        match std::mem::replace(tried, Tried::All) {
            Tried::OneOrder if can_reorder => {
                self.newton.reorderings += 1;
                *tried = Tried::BothOrders { first_error: error };
                self.kkt.reorder();
            }
            Tried::BothOrders { first_error } if !can_pivot && first_error < error => {
                self.kkt.reorder()
            }
            #[cfg(feature = "pivoting")]
            Tried::OneOrder | Tried::BothOrders { .. } => self.kkt.start_pivoting(),
            _ => return false,
        }
        true
    }

    fn load_curvature(&mut self) {
        let n = self.variables;
        // A multiplier of the wrong sign would bend a convex row the wrong way. The row's prices
        // have the right one.
        let rows = &mut self.newton.row_goals;
        rows.fill(0.0);
        for (side, price) in self.sides.iter().zip(&self.prices) {
            if let Some(row) = side.at.checked_sub(n) {
                rows[row] -= side.sign * price;
            }
        }
        for (priced, &y) in rows.iter_mut().zip(&self.multipliers) {
            if *priced == 0.0 || *priced * y > 0.0 {
                *priced = y;
            }
        }
        let weights = Weights {
            objective: 1.0,
            rows,
        };
        self.program
            .hessian(&self.point.values[..n], weights, &mut self.hessian);
        for entry in self
            .hessian
            .values
            .iter_mut()
            .filter(|entry| !entry.is_finite())
        {
            *entry = 0.0;
        }
        self.kkt.load(Some(&self.hessian), &self.jacobian);
    }

    /// Factors the matrix with a damping by each variable and its value, and counts its negative
    /// eigenvalues.
    fn factor(&mut self, damping: impl Fn(usize, f64) -> f64, dependent: f64) -> Option<usize> {
        let weights = &self.newton.weights;
        self.kkt.set_diagonal(|at| match at < self.variables {
            true => weights[at] + damping(at, self.point.values[at]),
            false if self.bounds[at].is_fixed() => dependent,
            false => weights[at].recip() + dependent,
        });
        self.kkt.factor()
    }

    /// Whether the last Newton matrix bends down along the constraints by more than its own error,
    /// and by enough to gain `tolerance` over a move as large as the variables.
    pub(super) fn is_saddle(&mut self, tolerance: f64) -> bool {
        if !self.newton.has_negative_curvature {
            return false;
        }
        // The answer rests on the inertia, which only the usual order counts reliably.
        if self.kkt.is_chained() {
            self.kkt.reorder();
        }
        let mut allowances = vec![0.0; self.variables];
        for (i, j, entry) in self.hessian.triplets() {
            for k in [i, j] {
                allowances[k] = f64::max(allowances[k], CURVATURE_ERROR * entry.abs());
            }
        }
        let gain = tolerance * self.point.objective.abs().max(self.unit);
        let allowance = |j: usize, value: f64| allowances[j] + gain / (value * value).max(1.0);
        let negative = self.factor(allowance, DEPENDENT_SHIFT * self.mu.sqrt().sqrt());
        negative.is_some_and(|count| count > self.multipliers.len())
    }

    /// Finds `Sigma`, and the slopes of the barrier. Without an objective to hold them, the
    /// variables also get a weak pull towards where they are.
    fn weigh_sides(&mut self) {
        let Workspace {
            weights,
            barrier_slopes,
            ..
        } = &mut self.newton;
        barrier_slopes.fill(0.0);
        let n = self.variables;
        let flat = if self.program.is_restoration() {
            self.mu.sqrt()
        } else {
            0.0
        };
        for (at, (weight, value)) in weights.iter_mut().zip(&self.point.values).enumerate() {
            *weight = if at < n {
                flat / (value * value).max(1.0)
            } else {
                f64::from(self.bounds[at].is_free())
            };
        }
        for ((side, distance), price) in self
            .sides
            .iter()
            .zip(&self.point.distances)
            .zip(&self.prices)
        {
            let tether = if self.bounds[side.at].width().is_finite() {
                0.0
            } else {
                TETHER
            };
            weights[side.at] += price / distance;
            barrier_slopes[side.at] += side.sign * (tether - distance.recip());
        }
    }

    /// Finds the direction that meets the rows' goals. Returns the error of the solve, in
    /// allowances.
    pub(super) fn solve_for_goals(&mut self) -> f64 {
        let Workspace {
            slopes,
            barrier_slopes,
            weights,
            rhs,
            direction,
            multiplier_changes,
            row_goals,
            dual_residual,
            ..
        } = &mut self.newton;
        let n = self.variables;
        let pull = |at: usize| -(slopes[at] + self.mu * barrier_slopes[at]);
        for (j, entry) in rhs[..n].iter_mut().enumerate() {
            *entry = pull(j);
        }
        for (at, goal) in (n..rhs.len()).zip(&*row_goals) {
            rhs[at] = if self.bounds[at].is_fixed() {
                0.0
            } else {
                pull(at) / weights[at]
            } - goal;
        }
        let size = max_abs(&rhs[..n])
            .max(max_abs(row_goals))
            .max(self.mu)
            .max(*dual_residual);
        let floor = ATTAINABLE * max_abs(&rhs[n..]).max(size);
        // The line search sees the sum of the rows' errors.
        let mu_per_row = self.mu / row_goals.len().max(1) as f64;
        let error = self.kkt.solve(
            rhs,
            [
                SOLVE_SHARE * size,
                SOLVE_SHARE * max_abs(row_goals).max(mu_per_row).max(floor),
            ],
            direction,
        );
        for (at, change) in (n..rhs.len()).zip(multiplier_changes) {
            *change = direction[at];
            direction[at] = if self.bounds[at].is_fixed() {
                0.0
            } else {
                (pull(at) + *change) / weights[at]
            };
        }
        error
    }
}
