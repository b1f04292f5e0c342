//! A basis with its primal and dual values, shared by the two simplex methods.

use super::matrix::{Matrix, PivotRow};
use super::tolerances::{DUAL_ROUNDING, PIVOT_DRIFT, PIVOT_NOISE, Tolerances};
use crate::linalg::lu::{Lu, Purpose};
use crate::linalg::{WorkVector, max_abs};
use crate::monitor::Progress;
use crate::problem::{Bounds, LinearProblem, Place};
use crate::reformulate::scaling::Scaling;

/// Rounding errors build up in the updated factors, however cheap they stay.
const MOST_UPDATES: usize = 1000;

/// Mending a bound tends to break others.
const ITERATIONS_PER_VIOLATION: f64 = 3.0;

/// An iteration is hyper-sparse while its vectors stay below this density.
const HYPER_SPARSE: f64 = 0.1;

/// It is not if its row of the tableau has this density: a dense constraint then joins all parts.
const DENSE_ROW: f64 = 0.3;

/// A smaller residual is left as it is, since dividing by it could overflow.
const LEAST_MAGNIFIED: f64 = 1e-200;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Status {
    Lower,
    Upper,
    /// Without bounds, and held at zero.
    Free,
    Fixed,
    Basic,
}

impl Status {
    /// The nonbasic status nearest to `wanted` that the bounds allow.
    pub fn resting(bounds: Bounds, wanted: Place) -> Self {
        match (bounds.lower.is_finite(), bounds.upper.is_finite()) {
            _ if bounds.is_fixed() => Self::Fixed,
            (true, true) if wanted == Place::Upper => Self::Upper,
            (true, _) => Self::Lower,
            (false, true) => Self::Upper,
            (false, false) => Self::Free,
        }
    }

    #[inline]
    pub fn can_move(self) -> bool {
        !matches!(self, Self::Basic | Self::Fixed)
    }

    /// The way that a variable at a bound can move.
    #[inline]
    pub fn direction(self) -> f64 {
        [1.0, -1.0, 0.0, 0.0, 0.0][self as usize]
    }

    /// The best rate of gain from moving, if `rate` is the gain per unit increase.
    #[inline]
    pub fn gain(self, rate: f64) -> f64 {
        if self == Self::Free {
            rate.abs()
        } else {
            self.direction() * rate
        }
    }
}

/// Whether a pivot can be trusted.
#[derive(PartialEq)]
pub(super) enum PivotQuality {
    Sound,
    NeedsFreshFactors,
    Noise,
}

#[derive(Clone)]
pub(super) struct State {
    pub matrix: Matrix,
    pub tolerances: Tolerances,
    pub true_cost: Vec<f64>,
    pub true_bounds: Vec<Bounds>,
    /// The costs and bounds in use, which may be perturbed or those of phase 1.
    pub cost: Vec<f64>,
    pub bounds: Vec<Bounds>,
    pub status: Vec<Status>,
    pub reduced_cost: Vec<f64>,
    /// By row: the basic variable, its value and its bounds.
    pub basic: Vec<u32>,
    pub basic_value: Vec<f64>,
    pub basic_bounds: Vec<Bounds>,
    pub lu: Lu,
    /// The current pivot's row of the inverse, tableau row and tableau column.
    pub rho: WorkVector,
    pub pivot_row: PivotRow,
    pub pivot_column: WorkVector,
    /// How many times the basis was singular or a pivot was refused.
    pub troubles: usize,
    pub work_left: f64,
    /// The share of a hyper-sparse iteration's work that is taken from that.
    pub hyper_sparse_discount: f64,
    scratch: WorkVector,

    offset: f64,
    objective_unit: f64,
}

impl State {
    pub fn new(problem: LinearProblem, objective_unit: f64, tolerances: Tolerances) -> Self {
        let m = problem.rows.len();
        let n = problem.columns.len();
        let mut cost = problem.cost;
        let mut bounds = problem.columns;
        let nearest_zero = |b: &Bounds| {
            if b.upper.abs() < b.lower.abs() {
                Place::Upper
            } else {
                Place::Lower
            }
        };
        let mut status: Vec<Status> = bounds
            .iter()
            .map(|b| Status::resting(*b, nearest_zero(b)))
            .collect();
        status.resize(n + m, Status::Basic);
        cost.resize(n + m, 0.0);
        bounds.extend(problem.rows.iter().map(|row| row.times(-1.0)));
        Self {
            matrix: Matrix::new(problem.matrix),
            tolerances,
            true_cost: cost.clone(),
            true_bounds: bounds.clone(),
            cost,
            bounds,
            status,
            reduced_cost: vec![0.0; n + m],
            basic: (n as u32..(n + m) as u32).collect(),
            basic_value: vec![0.0; m],
            basic_bounds: vec![Bounds::FREE; m],
            lu: Lu::default(),
            rho: WorkVector::new(m),
            pivot_row: Vec::new(),
            pivot_column: WorkVector::new(m),
            troubles: 0,
            work_left: f64::INFINITY,
            hyper_sparse_discount: 1.0,
            scratch: WorkVector::new(m),

            offset: problem.offset,
            objective_unit,
        }
    }

    /// Takes the costs and limits of an unscaled problem with the same matrix.
    pub fn revise(&mut self, problem: &LinearProblem, scaling: &Scaling) {
        self.objective_unit = scaling.objective_unit();
        let per_objective = self.objective_unit.recip();
        self.offset = problem.offset * per_objective;
        let (of_columns, of_rows) = self.true_bounds.split_at_mut(problem.columns.len());
        for (j, &factor) in scaling.columns.iter().enumerate() {
            of_columns[j] = problem.columns[j].over(factor);
            self.true_cost[j] = problem.cost[j] * factor * per_objective;
        }
        for (i, &factor) in scaling.rows.iter().enumerate() {
            of_rows[i] = problem.rows[i].times(-factor);
        }
        self.troubles = 0;
    }

    pub fn rows(&self) -> usize {
        self.basic_value.len()
    }

    pub fn variables(&self) -> usize {
        self.status.len()
    }

    #[inline]
    pub fn set_status(&mut self, variable: usize, status: Status) {
        self.status[variable] = status;
        self.matrix.set_movable(variable, status.can_move());
    }

    #[inline]
    pub fn rest(&mut self, variable: usize, place: Place) {
        self.set_status(variable, Status::resting(self.bounds[variable], place));
    }

    /// The value of a nonbasic variable, and zero for a basic one.
    #[inline]
    pub fn resting_value(&self, variable: usize) -> f64 {
        // A table in the order of `Status`, since a branch here is hard to predict.
        let Bounds { lower, upper } = self.bounds[variable];
        [lower, upper, 0.0, lower, 0.0][self.status[variable] as usize]
    }

    /// Puts new bounds in use. Nonbasic variables keep their side where they can.
    pub fn use_bounds(&mut self, working: impl Fn(Bounds) -> Bounds) {
        for j in 0..self.variables() {
            self.bounds[j] = working(self.true_bounds[j]);
            match self.status[j] {
                Status::Basic => self.set_status(j, Status::Basic),
                Status::Lower => self.rest(j, Place::Lower),
                Status::Upper => self.rest(j, Place::Upper),
                Status::Free | Status::Fixed => self.rest(j, Place::held_by(self.reduced_cost[j])),
            }
        }
    }

    /// Factors the basis, which may reorder it. Slacks replace dependent columns.
    pub fn refactor(&mut self) {
        let before = self.basic.clone();
        self.lu.factor(
            &self.matrix.columns,
            &mut self.basic,
            self.tolerances.lu_threshold,
        );

        if before.len() == self.rows()
            && self
                .basic
                .iter()
                .all(|&j| self.status[j as usize] == Status::Basic)
        {
            return;
        }
        self.troubles += 1;
        for &j in &before {
            self.rest(j as usize, Place::Lower);
        }
        for i in 0..self.rows() {
            self.set_status(self.basic[i] as usize, Status::Basic);
        }
    }

    /// Whether new factors would lower the mean cost of an iteration.
    pub fn is_due_for_refactoring(&self) -> bool {
        let updates = self.lu.updates();
        let rebuild = self.lu.factor_work()
            + 3 * self.matrix.columns.nonzeros()
            + 10 * self.variables()
            + 2000;
        updates >= MOST_UPDATES
            || updates as f64 * self.burden() - self.lu.summed_burden > rebuild as f64
    }

    /// The work of the last iteration in about nanoseconds, with its share of refactoring.
    fn iteration_work(&self) -> f64 {
        let rows = self.rows().max(1) as f64;
        let entries = self.matrix.columns.nonzeros() as f64;
        let across = self.rho.pattern().len() as f64;
        let down = self.pivot_column.pattern().len() as f64;
        let solves = (across + 2.0 * down) * (8.0 + 2.0 * self.lu.entries() as f64 / rows);
        600.0
            + 0.1 * rows
            + across * entries / rows
            + 8.0 * self.pivot_row.len() as f64
            + solves
            + 2.0 * self.burden()
    }

    /// What the last iteration takes from `work_left`.
    pub fn charge(&self) -> f64 {
        let row_density = self.pivot_row.len() as f64 / self.status.len() as f64;
        let is_hyper_sparse = self.rho.density.max(self.pivot_column.density) < HYPER_SPARSE
            && row_density < DENSE_ROW;
        self.iteration_work()
            * if is_hyper_sparse {
                self.hyper_sparse_discount
            } else {
                1.0
            }
    }

    fn burden(&self) -> f64 {
        3.0 * self
            .lu
            .update_burden(self.rho.density.max(self.pivot_column.density))
    }

    pub fn compute_primal(&mut self) {
        self.basic_value.fill(0.0);
        self.refine_primal();
        for (bounds, &j) in self.basic_bounds.iter_mut().zip(&self.basic) {
            *bounds = self.bounds[j as usize];
        }
    }

    /// Corrects the basic values by the residual of `Ax + s = 0`.
    pub fn refine_primal(&mut self) {
        let values = self.values();
        let size = self.solve_for_residual(&values);
        for (i, change) in self.scratch.entries() {
            self.basic_value[i] += change * size;
        }
    }

    /// Corrects the basic part of a direction, so that it keeps `Ax + s = 0`.
    pub fn complete_direction(&mut self, direction: &mut [f64]) {
        let size = self.solve_for_residual(direction);
        for (i, change) in self.scratch.entries() {
            direction[self.basic[i] as usize] += change * size;
        }
    }

    /// Leaves `-B⁻¹(Ax + s)` in the scratch vector, in units of the result.
    fn solve_for_residual(&mut self, values: &[f64]) -> f64 {
        let n = self.matrix.structurals();
        let residual = &mut self.scratch.values;
        for (r, s) in residual.iter_mut().zip(&values[n..]) {
            *r = -s;
        }
        for (j, &value) in values[..n].iter().enumerate().filter(|(_, x)| **x != 0.0) {
            for (i, a) in self.matrix.columns.row(j) {
                residual[i] -= a * value;
            }
        }
        let size = self.magnify_scratch();
        self.lu.solve(&mut self.scratch, Purpose::Plain);
        size
    }

    /// Scales a small right-hand side up, or a solve would drop it as noise.
    fn magnify_scratch(&mut self) -> f64 {
        let largest = max_abs(&self.scratch.values);
        let size = if largest > LEAST_MAGNIFIED && largest < 1.0 {
            largest.log2().floor().exp2()
        } else {
            1.0
        };
        if size != 1.0 {
            for v in &mut self.scratch.values {
                *v /= size;
            }
        }
        self.scratch.reindex();
        size
    }

    /// Corrects `y` towards `B'y = target`, where `target` is given by row.
    pub fn refine_prices(&mut self, y: &mut [f64], target: impl Fn(&Self, usize) -> f64) {
        for i in 0..self.rows() {
            self.scratch.values[i] =
                self.matrix
                    .exact_residual(self.basic[i] as usize, y, target(self, i));
        }
        let size = self.magnify_scratch();
        self.lu.solve_transposed(&mut self.scratch, Purpose::Plain);
        for (i, change) in self.scratch.entries() {
            y[i] += change * size;
        }
    }

    /// The rows' duals.
    pub fn compute_prices(&mut self) -> &WorkVector {
        for (value, &j) in self.scratch.values.iter_mut().zip(&self.basic) {
            *value = self.cost[j as usize];
        }
        self.scratch.reindex();
        self.lu.solve_transposed(&mut self.scratch, Purpose::Plain);
        &self.scratch
    }

    /// Finds the reduced costs of the variables with these statuses, and clears the others.
    pub fn compute_duals_of(&mut self, is_wanted: impl Fn(Status) -> bool) {
        self.compute_prices();
        for j in 0..self.variables() {
            let is_wanted = is_wanted(self.status[j]);
            self.reduced_cost[j] = if is_wanted {
                self.cost[j] - self.matrix.column_dot(j, &self.scratch.values)
            } else {
                0.0
            };
        }
    }

    pub fn compute_duals(&mut self) {
        self.compute_duals_of(|status| status != Status::Basic);
        if DUAL_ROUNDING * max_abs(&self.reduced_cost) > self.tolerances.dual {
            self.clear_dual_noise();
        }
    }

    /// Beside huge duals, rounding would pass for reduced costs, and the primal method would chase
    /// it for ever.
    fn clear_dual_noise(&mut self) {
        let mut y = self.scratch.values.clone();
        self.refine_prices(&mut y, |state, i| state.cost[state.basic[i] as usize]);
        for j in (0..self.variables()).filter(|&j| self.status[j] != Status::Basic) {
            let rate = self.cost[j] - self.matrix.column_dot(j, &y);
            self.reduced_cost[j] = if rate.abs() > DUAL_ROUNDING * self.matrix.column_size(j, &y) {
                rate
            } else {
                0.0
            };
        }
    }

    /// Computes `rho`, the given row of the basis inverse.
    pub fn compute_rho(&mut self, row: usize) {
        self.rho.clear();
        self.rho.add(row, 1.0);
        self.lu.solve_transposed(&mut self.rho, Purpose::Update);
    }

    pub fn compute_pivot_row(&mut self) {
        self.matrix.pivot_row(&self.rho, &mut self.pivot_row);
    }

    pub fn compute_pivot_column(&mut self, entering: usize) {
        self.pivot_column.clear();
        self.matrix
            .add_column(entering, 1.0, &mut self.pivot_column);
        self.lu.solve(&mut self.pivot_column, Purpose::Update);
    }

    pub fn judge_pivot(&self, by_row: f64, by_column: f64) -> PivotQuality {
        let differs =
            |share: f64| (by_row - by_column).abs() >= share * by_row.abs().min(by_column.abs());
        match self.lu.updates() {
            0 if differs(PIVOT_NOISE) => PivotQuality::Noise,
            1.. if differs(PIVOT_DRIFT) => PivotQuality::NeedsFreshFactors,
            _ => PivotQuality::Sound,
        }
    }

    /// Swaps `entering` into `row` with the given value, and moves the duals by `dual_step`.
    pub fn exchange(
        &mut self,
        row: usize,
        entering: usize,
        value: f64,
        dual_step: f64,
        leaves_at: Place,
    ) {
        if dual_step != 0.0 {
            for &(j, entry) in &self.pivot_row {
                self.reduced_cost[j as usize] -= dual_step * entry;
            }
        }
        let leaving = std::mem::replace(&mut self.basic[row], entering as u32) as usize;
        self.reduced_cost[entering] = 0.0;
        self.reduced_cost[leaving] = -dual_step;
        self.basic_value[row] = value;
        self.basic_bounds[row] = self.bounds[entering];
        self.set_status(entering, Status::Basic);
        self.rest(leaving, leaves_at);
        self.lu.update(row, self.pivot_column.values[row]);
        self.lu.summed_burden += self.burden();
    }

    /// How far the reduced cost has the wrong sign. Negative if it has the right one.
    #[inline]
    pub fn dual_infeasibility(&self, variable: usize) -> f64 {
        self.status[variable].gain(-self.reduced_cost[variable])
    }

    pub fn dual_infeasible_variables(&self) -> impl Iterator<Item = usize> + '_ {
        (0..self.variables()).filter(|&j| self.dual_infeasibility(j) > self.tolerances.dual)
    }

    fn violations(&self) -> impl Iterator<Item = f64> + '_ {
        self.basic_bounds
            .iter()
            .zip(&self.basic_value)
            .map(|(bounds, &x)| bounds.violation(x))
    }

    /// Whether the work that is left is too little for the bounds that are still violated.
    pub fn is_hopeless(&self) -> bool {
        let violated = || {
            self.violations()
                .filter(|&violation| violation > self.tolerances.primal)
                .count()
        };
        self.work_left.is_finite()
            && ITERATIONS_PER_VIOLATION * violated() as f64 * self.charge() > self.work_left
    }

    pub fn is_primal_feasible(&self) -> bool {
        self.violations()
            .all(|violation| violation <= self.tolerances.primal)
    }

    pub fn values(&self) -> Vec<f64> {
        let mut values: Vec<f64> = (0..self.variables())
            .map(|j| self.resting_value(j))
            .collect();
        for (&j, &x) in self.basic.iter().zip(&self.basic_value) {
            values[j as usize] = x;
        }
        values
    }

    /// In the user's units.
    pub fn objective(&self) -> f64 {
        let basic: f64 = self
            .basic
            .iter()
            .zip(&self.basic_value)
            .map(|(&j, x)| self.true_cost[j as usize] * x)
            .sum();
        let resting = self.true_cost[..self.matrix.structurals()]
            .iter()
            .enumerate()
            .filter(|(_, cost)| **cost != 0.0);
        (basic
            + resting
                .map(|(j, cost)| cost * self.resting_value(j))
                .sum::<f64>()
            + self.offset)
            * self.objective_unit
    }

    pub fn progress(&self) -> Progress {
        Progress::new(self.objective(), self.violations().sum())
    }
}
