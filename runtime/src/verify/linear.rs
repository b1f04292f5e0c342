//! Checks a claimed optimum on the original, unscaled problem.

use crate::linalg::max_abs;
use crate::problem::{Bounds, LinearProblem};

/// The default for [`Model::tolerance`](crate::Model::tolerance).
pub(crate) const DEFAULT_TOLERANCE: f64 = 1e-7;

/// A sum is known only to this share of the magnitudes of its terms.
pub(crate) const ROUNDING: f64 = 1e-12;

/// A reduced cost this small, beside the largest cost or one, is a solver's noise.
const DUAL_NOISE: f64 = 1e-10;

/// Why a result was rejected.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Flaw {
    Bound {
        column: usize,
    },
    Row {
        row: usize,
        by: f64,
    },
    /// The logic of this constraint does not hold.
    Logic {
        row: usize,
    },
    /// The duals leave this column a direction in which the objective improves for ever.
    ReducedCost {
        column: usize,
    },
    DualSign {
        row: usize,
    },
    Gap(f64),
    Certificate,
}

/// A sum, and the sum of its terms' magnitudes.
#[derive(Clone, Copy, Default)]
pub(super) struct Sum {
    pub value: f64,
    pub size: f64,
}

impl Sum {
    pub fn of(terms: impl Iterator<Item = f64>) -> Self {
        let mut sum = Self::default();
        for term in terms {
            sum.add(term);
        }
        sum
    }

    pub fn add(&mut self, term: f64) {
        self.value += term;
        self.size += term.abs();
    }
}

/// `A'y`, column by column.
pub(super) fn combine_rows(problem: &LinearProblem, y: &[f64]) -> Vec<Sum> {
    let mut sums = vec![Sum::default(); problem.columns.len()];
    for (i, &weight) in y.iter().enumerate().filter(|(_, y)| **y != 0.0) {
        for (j, a) in problem.matrix.row(i) {
            sums[j].add(a * weight);
        }
    }
    sums
}

pub(super) fn row_sum(problem: &LinearProblem, row: usize, x: &[f64]) -> Sum {
    Sum::of(problem.matrix.row(row).map(|(j, a)| a * x[j]))
}

/// Bounds must hold exactly, and rows to `tolerance` relative to their bound.
pub(crate) fn feasible(problem: &LinearProblem, x: &[f64], tolerance: f64) -> Result<(), Flaw> {
    within_bounds(problem, x)?;
    (0..problem.rows.len()).try_for_each(|row| row_holds(problem, row, x, tolerance))
}

pub(super) fn within_bounds(problem: &LinearProblem, x: &[f64]) -> Result<(), Flaw> {
    let inside = |j: usize| x[j].is_finite() && problem.columns[j].violation(x[j]) == 0.0;
    (0..x.len())
        .find(|&j| !inside(j))
        .map_or(Ok(()), |column| Err(Flaw::Bound { column }))
}

pub(crate) fn row_holds(
    problem: &LinearProblem,
    row: usize,
    x: &[f64],
    tolerance: f64,
) -> Result<(), Flaw> {
    activity_holds(
        row,
        problem.rows[row],
        row_sum(problem, row, x),
        problem.matrix.row_slices(row).1,
        tolerance,
    )
}

pub(super) fn activity_holds(
    row: usize,
    bounds: Bounds,
    activity: Sum,
    slopes: &[f64],
    tolerance: f64,
) -> Result<(), Flaw> {
    let by = bounds.violation(activity.value);
    // A row of small coefficients is held to a tolerance as small.
    let unit = || max_abs(slopes).min(1.0);
    let allowed =
        || tolerance * bounds.nearest(activity.value).abs().max(unit()) + ROUNDING * activity.size;
    if activity.size.is_finite() && (by == 0.0 || by <= allowed()) {
        Ok(())
    } else {
        Err(Flaw::Row { row, by })
    }
}

/// The point is feasible, and the duals prove a bound within `tolerance` of its objective.
pub(crate) fn optimal(
    problem: &LinearProblem,
    x: &[f64],
    duals: &[f64],
    tolerance: f64,
) -> Result<(), Flaw> {
    feasible(problem, x, tolerance)?;
    let sign = problem.sign();
    let unit = max_abs(&problem.cost).min(1.0);
    let mut gap = 0.0;
    for (row, &dual) in duals.iter().enumerate().filter(|(_, y)| **y != 0.0) {
        let bound = problem.rows[row].cheapest(sign * dual);
        let activity = row_sum(problem, row, x);
        if !(bound.is_finite() && dual.is_finite()) {
            return Err(Flaw::DualSign { row });
        }
        gap += dual.abs() * ((activity.value - bound).abs() - ROUNDING * activity.size).max(0.0);
    }
    for (column, priced) in combine_rows(problem, duals).into_iter().enumerate() {
        let cost = problem.cost[column];
        let reduced = sign * (cost - priced.value);
        let excess = reduced.abs() - ROUNDING * (cost.abs() + priced.size);
        if excess <= 0.0 {
            continue;
        }
        let distance = (x[column] - problem.columns[column].cheapest(reduced)).abs();
        let negligible =
            excess <= tolerance * cost.abs().max(0.01 * priced.size) + DUAL_NOISE * unit;
        if distance.is_infinite() && !negligible {
            return Err(Flaw::ReducedCost { column });
        }
        // A far bound must not fail a point that would pass with no bound at all.
        gap += excess
            * if negligible {
                distance.min(x[column].abs().max(1.0))
            } else {
                distance
            };
    }
    let objective = Sum::of(problem.cost.iter().zip(x).map(|(c, x)| c * x));
    let allowed = tolerance * objective.value.abs().max(unit) + ROUNDING * objective.size;
    if gap <= allowed && allowed.is_finite() {
        Ok(())
    } else {
        Err(Flaw::Gap(gap))
    }
}

/// Moves a solver's point into its bounds, and clears duals that rest on no bound.
pub(crate) fn tidy(problem: &LinearProblem, x: &mut [f64], duals: &mut [f64]) {
    for (value, bounds) in x
        .iter_mut()
        .zip(&problem.columns)
        .filter(|(x, _)| !x.is_nan())
    {
        *value = bounds.nearest(*value) + 0.0;
    }
    for (dual, bounds) in duals.iter_mut().zip(&problem.rows) {
        if *dual == 0.0 || bounds.cheapest(problem.sign() * *dual).is_infinite() {
            *dual = 0.0;
        }
    }
}

#[cfg(test)]
pub(super) mod tests {
    use super::*;
    use crate::problem::{Domain, Sense};

    /// max 4x + 2y; 3x + 2y <= 600; 4x + y <= 400; x, y >= 0.
    pub fn workshop() -> LinearProblem {
        let mut problem = LinearProblem {
            sense: Some(Sense::Maximize),
            ..LinearProblem::default()
        };
        for cost in [4.0, 2.0] {
            let j = problem.add_column(Bounds::NONNEGATIVE, Domain::Real);
            problem.cost[j] = cost;
        }
        problem.add_row([(0, 3.0), (1, 2.0)], Bounds::new(f64::NEG_INFINITY, 600.0));
        problem.add_row([(0, 4.0), (1, 1.0)], Bounds::new(f64::NEG_INFINITY, 400.0));
        problem
    }

    #[test]
    fn only_the_true_optimum_passes() {
        let check = |x: [f64; 2], y: [f64; 2]| optimal(&workshop(), &x, &y, DEFAULT_TOLERANCE);
        assert_eq!(check([40.0, 240.0], [0.8, 0.4]), Ok(()));
        assert!(matches!(
            check([40.001, 240.0], [0.8, 0.4]),
            Err(Flaw::Row { row: 0, .. })
        ));
        assert!(matches!(
            check([39.999, 240.0], [0.8, 0.4]),
            Err(Flaw::Gap(_))
        ));
        assert!(matches!(
            check([40.0, 240.0], [0.81, 0.4]),
            Err(Flaw::Gap(_))
        ));
        assert_eq!(
            check([-1e-12, 240.0], [0.8, 0.4]),
            Err(Flaw::Bound { column: 0 })
        );
        assert_eq!(
            check([f64::NAN, 240.0], [0.8, 0.4]),
            Err(Flaw::Bound { column: 0 })
        );
        assert_eq!(
            check([100.0, 0.0], [0.0, 1.0]),
            Err(Flaw::ReducedCost { column: 1 })
        );
        assert_eq!(
            check([40.0, 240.0], [-0.8, 0.4]),
            Err(Flaw::DualSign { row: 0 })
        );
        assert!(check([40.0, 240.0], [f64::NAN, 0.4]).is_err());
    }
}
