//! Checks the first-order conditions of a nonlinear model at a point.

use super::linear::{Flaw, ROUNDING, Sum, activity_holds, within_bounds};
use crate::eval::{Evaluation, Weights};
use crate::linalg::{SparseMatrix, max_abs};
use crate::problem::LinearProblem;

/// A slope is known only to this share of the terms that it is summed from.
const SLOPE_ROUNDING: f64 = 4e-15;

/// A model's values and first derivatives at a point.
pub(crate) struct Local<'a> {
    /// Gives the sense and the bounds.
    pub problem: &'a LinearProblem,
    pub x: &'a [f64],
    pub value: f64,
    pub gradient: Vec<f64>,
    pub activities: Vec<f64>,
    pub jacobian: &'a SparseMatrix,
    /// Empty unless the variables are measured from a centre.
    pub shifts: Vec<Shift>,
}

/// A variable's centre, and the size of the objective's curvature along that variable.
#[derive(Clone, Copy)]
pub(crate) struct Shift {
    centre: f64,
    curvature: f64,
}

/// How far a change of the point in its last digit would move each slope, in units of that digit.
pub(crate) fn slope_sizes(hessian: &SparseMatrix, x: &[f64]) -> Vec<f64> {
    let mut sizes = vec![0.0; x.len()];
    add_slope_sizes(hessian, x, &mut sizes);
    sizes
}

pub(crate) fn add_slope_sizes(hessian: &SparseMatrix, x: &[f64], sizes: &mut [f64]) {
    for (i, j, value) in hessian.triplets().filter(|entry| entry.2.is_finite()) {
        sizes[i] += (value * x[j]).abs();
        sizes[j] += (value * x[i]).abs();
    }
}

/// The slopes of the Lagrangian.
#[derive(Default)]
pub(crate) struct ReducedCosts(Vec<Sum>);

impl ReducedCosts {
    pub fn with_capacity(columns: usize) -> Self {
        Self(Vec::with_capacity(columns))
    }
}

/// The size of objective below which tolerances are absolute, for derivatives of this size.
pub(crate) fn unit(size: f64) -> f64 {
    if size > 0.0 { size.min(1.0) } else { 1.0 }
}

impl<'a> Local<'a> {
    pub fn of(evaluation: &'a mut Evaluation, x: &'a [f64]) -> Self {
        let problem = evaluation.linear;
        let mut gradient = vec![0.0; x.len()];
        let mut activities = vec![0.0; problem.rows.len()];
        let value = evaluation.gradient(x, Weights::OBJECTIVE, &mut gradient);
        let jacobian = evaluation.jacobian(x, &mut activities);
        Self {
            problem,
            x,
            value,
            gradient,
            activities,
            jacobian,
            shifts: Vec::new(),
        }
    }

    pub fn quadratic(problem: &'a LinearProblem, hessian: &SparseMatrix, x: &'a [f64]) -> Self {
        let mut gradient = vec![0.0; x.len()];
        hessian.add_symmetric_times(x, &mut gradient);
        let value = problem.objective(x) + 0.5 * crate::linalg::dot(&gradient, x);
        for (slope, cost) in gradient.iter_mut().zip(&problem.cost) {
            *slope += cost;
        }
        Self {
            problem,
            x,
            value,
            gradient,
            activities: problem.matrix.times(x),
            jacobian: &problem.matrix,
            shifts: Vec::new(),
        }
    }

    /// For a quadratic program whose variables are measured from this point.
    pub fn centred_at(mut self, centre: &[f64], hessian: &SparseMatrix) -> Self {
        self.shifts = centre
            .iter()
            .map(|&centre| Shift {
                centre,
                curvature: 0.0,
            })
            .collect();
        for (j, _, entry) in hessian.triplets().filter(|(i, j, _)| i == j) {
            self.shifts[j].curvature += entry.abs();
        }
        self
    }

    /// How far a slope that is nearly flat is followed: as far as the variable's own size. A
    /// centre must not hide that size, unless the objective turns before.
    fn reach(&self, column: usize, slope: f64) -> f64 {
        let x = self.x[column];
        let hidden = self.shifts.get(column).map_or(0.0, |shift| {
            (x + shift.centre).abs().min(slope / shift.curvature)
        });
        x.abs().max(hidden).max(1.0)
    }

    fn activity(&self, row: usize) -> Sum {
        let terms = self
            .jacobian
            .row(row)
            .map(|(j, a)| (a * self.x[j]).abs())
            .filter(|term| term.is_finite());
        Sum {
            value: self.activities[row],
            size: self.activities[row].abs() + terms.sum::<f64>(),
        }
    }

    pub fn row_holds(&self, row: usize, tolerance: f64) -> Result<(), Flaw> {
        let bounds = self.problem.rows[row];
        let slopes = self.jacobian.row_slices(row).1;
        if bounds.is_free() {
            Ok(())
        } else {
            activity_holds(row, bounds, self.activity(row), slopes, tolerance)
        }
    }

    pub fn feasible(&self, tolerance: f64) -> Result<(), Flaw> {
        within_bounds(self.problem, self.x)?;
        (0..self.activities.len()).try_for_each(|row| self.row_holds(row, tolerance))
    }

    /// The point is feasible, and to first order no feasible move gains more than `tolerance`
    /// of the objective, or of `unit` if that is more. Gives the reduced costs.
    pub fn stationary(
        &self,
        duals: &[f64],
        slope_sizes: &[f64],
        unit: f64,
        tolerance: f64,
    ) -> Result<Vec<f64>, Flaw> {
        let mut rates = ReducedCosts::default();
        self.stationary_into(duals, slope_sizes, unit, tolerance, &mut rates)?;
        Ok(rates.0.into_iter().map(|rate| rate.value).collect())
    }

    /// As `stationary`, without allocating.
    pub fn stationary_into(
        &self,
        duals: &[f64],
        slope_sizes: &[f64],
        unit: f64,
        tolerance: f64,
        ReducedCosts(rates): &mut ReducedCosts,
    ) -> Result<(), Flaw> {
        self.feasible(tolerance)?;
        let sign = self.problem.sign();
        let mut gap = 0.0;
        rates.clear();
        rates.extend(
            self.gradient
                .iter()
                .map(|&slope| Sum::of([slope].into_iter())),
        );
        for (row, &dual) in duals.iter().enumerate().filter(|(_, y)| **y != 0.0) {
            let bound = self.problem.rows[row].cheapest(sign * dual);
            let activity = self.activity(row);
            if !(bound.is_finite() && dual.is_finite()) {
                return Err(Flaw::DualSign { row });
            }
            gap += dual.abs()
                * ((activity.value - bound).abs() - SLOPE_ROUNDING * activity.size).max(0.0);
            for (j, a) in self.jacobian.row(row) {
                rates[j].add(-a * dual);
            }
        }
        let flat = tolerance * max_abs(&self.gradient).max(unit);
        for (column, rate) in rates
            .iter()
            .enumerate()
            .filter(|(j, _)| !self.problem.columns[*j].is_fixed())
        {
            // Huge duals that cancel each other, as those of repeated rows can, must not excuse a
            // slope.
            let noise = (SLOPE_ROUNDING * rate.size).min(10.0 * flat)
                + SLOPE_ROUNDING * slope_sizes[column];
            let x = self.x[column];
            let excess = rate.value.abs() - noise;
            let distance = (x - self.problem.columns[column].cheapest(sign * rate.value)).abs();
            if !excess.is_finite() || (excess > flat && distance.is_infinite()) {
                return Err(Flaw::ReducedCost { column });
            }
            if excess > 0.0 {
                gap += excess
                    * if excess <= flat {
                        distance.min(self.reach(column, excess))
                    } else {
                        distance
                    };
            }
        }
        let size = Sum::of(
            self.gradient
                .iter()
                .zip(self.x)
                .map(|(g, x)| g * x)
                .filter(|term| term.is_finite()),
        )
        .size;
        let allowed = tolerance * self.value.abs().max(unit) + ROUNDING * size;
        if gap <= allowed && self.value.is_finite() {
            Ok(())
        } else {
            Err(Flaw::Gap(gap))
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::verify::linear::tests::workshop;

    #[test]
    fn only_a_point_with_its_own_duals_passes() {
        // max 4x + 2y - x^2 / 100 in the workshop: wood binds, with 4 - x / 50 = 3 at x = 50, past
        // the labour limit.
        let problem = workshop();
        let mut hessian = SparseMatrix::zero_diagonal(2);
        hessian.values[0] = -0.02;
        let check = |x: [f64; 2], duals: [f64; 2]| {
            Local::quadratic(&problem, &hessian, &x)
                .stationary(&duals, &slope_sizes(&hessian, &x), 1.0, 1e-7)
                .map(drop)
        };
        assert_eq!(check([40.0, 240.0], [0.96, 0.08]), Ok(()));
        assert!(matches!(
            check([50.0, 225.0], [1.0, 0.0]),
            Err(Flaw::Row { row: 1, .. })
        ));
        assert!(matches!(
            check([39.99, 240.0], [0.97, 0.08]),
            Err(Flaw::Gap(_))
        ));
        assert_eq!(
            check([40.0, 240.0], [0.8, 0.4]).map_err(|flaw| matches!(flaw, Flaw::Gap(_))),
            Err(true)
        );
        assert_eq!(
            check([40.0, 240.0], [0.9, 0.08]),
            Err(Flaw::ReducedCost { column: 0 })
        );
        assert_eq!(
            check([40.0, 240.0], [-0.96, 0.08]),
            Err(Flaw::DualSign { row: 0 })
        );
        assert_eq!(
            check([f64::NAN, 240.0], [0.96, 0.08]),
            Err(Flaw::Bound { column: 0 })
        );
        assert!(check([40.0, 240.0], [f64::NAN, 0.08]).is_err());
    }

    #[test]
    fn duals_that_cancel_prove_nothing() {
        let mut problem = workshop();
        problem.rows.fill(crate::problem::Bounds::FREE);
        for _ in 0..2 {
            _ = problem.add_row([(0, 1.0), (1, 1.0)], crate::problem::Bounds::fixed(2.0))
        }
        let local = Local::quadratic(&problem, &SparseMatrix::zero_diagonal(2), &[1.0, 1.0]);
        assert!(
            local
                .stationary(&[0.0, 0.0, 1e15, 2.0 - 1e15], &[0.0; 2], 1.0, 1e-7)
                .is_err()
        );
    }
}
