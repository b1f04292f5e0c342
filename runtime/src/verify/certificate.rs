//! Checks proofs of infeasibility (Farkas's lemma) and of unboundedness.
//!
//! A term counts as zero only if it cancels to rounding within its own sum. A
//! looser test, against the largest multiplier, would "prove" infeasible a
//! problem whose solutions are merely large.

use super::linear::{ROUNDING, Sum, combine_rows, row_sum};
use crate::linalg::{SparseMatrix, max_abs};
use crate::problem::{Bounds, LinearProblem};

/// A solver's vector is tried with its entries below each of these shares of the
/// largest one set to zero.
const NOISE_LEVELS: [f64; 7] = [1e-12, 0.0, 1e-18, 1e-15, 1e-10, 1e-8, 1e-6];

/// The share of its terms to which a sum must cancel.
const CANCELLED: f64 = 10.0 * ROUNDING;

/// The margin of a proof must exceed this share of the terms that it is summed from.
const MARGIN: f64 = 1e-14;

/// A weight that has cancelled counts as zero beside a bound of this size or more, which means no
/// limit.
const HUGE_BOUND: f64 = 1e9;

/// A weighted sum of rows and bounds that reads `0 >= margin`.
#[derive(Clone, Debug)]
pub(crate) struct Farkas {
    /// Positive on lower and negative on upper bounds.
    pub rows: Vec<f64>,
    pub columns: Vec<f64>,
}

/// Versions of `vector` with more or less noise removed, each scaled to a largest entry of one.
fn cleaned<'a>(
    vector: &'a [f64],
    allowed: impl Fn(usize, f64) -> bool + Copy + 'a,
) -> impl Iterator<Item = Vec<f64>> + 'a {
    let largest = max_abs(vector);
    NOISE_LEVELS.into_iter().map(move |level| {
        let keep = |(k, &v): (usize, &f64)| {
            if v.abs() > level * largest && allowed(k, v) {
                v / largest
            } else {
                0.0
            }
        };
        vector.iter().enumerate().map(keep).collect()
    })
}

pub(crate) fn prove_infeasible(problem: &LinearProblem, multipliers: &[f64]) -> Option<Farkas> {
    cleaned(multipliers, |i, y| problem.rows[i].cheapest(y).is_finite())
        .find_map(|rows| contradiction(problem, rows))
}

fn contradiction(problem: &LinearProblem, rows: Vec<f64>) -> Option<Farkas> {
    let weighted = rows.iter().zip(&problem.rows).filter(|(y, _)| **y != 0.0);
    let mut margin = Sum::of(weighted.map(|(&y, bounds)| y * bounds.cheapest(y)));
    let mut columns = Vec::with_capacity(problem.columns.len());
    for (sum, bounds) in combine_rows(problem, &rows)
        .into_iter()
        .zip(&problem.columns)
    {
        let weight = -sum.value;
        let bound = bounds.cheapest(-sum.value);
        let cancelled = weight.abs() <= CANCELLED * sum.size;
        if !cancelled || (bound.abs() < HUGE_BOUND) {
            margin.add(weight * bound);
            margin.size += sum.size * bound.abs() * f64::from(u8::from(!cancelled));
        }
        columns.push(if cancelled { 0.0 } else { weight });
    }
    (margin.value > MARGIN * margin.size && margin.size.is_finite())
        .then_some(Farkas { rows, columns })
}

/// Whether moving at this rate never reaches a bound.
fn is_open(bounds: Bounds, rate: f64) -> bool {
    bounds.cheapest(-rate).is_infinite()
}

/// A ray along which every constraint keeps holding and the objective improves.
pub(crate) fn prove_unbounded(problem: &LinearProblem, direction: &[f64]) -> Option<Vec<f64>> {
    cleaned(direction, |j, rate| is_open(problem.columns[j], rate)).find(|ray| {
        let gain = Sum::of(
            problem
                .cost
                .iter()
                .zip(ray)
                .map(|(c, r)| -problem.sign() * c * r),
        );
        let holds = |(row, &bounds): (usize, &Bounds)| {
            let rate = row_sum(problem, row, ray);
            rate.value.abs() <= CANCELLED * rate.size || is_open(bounds, rate.value)
        };
        gain.value > CANCELLED * gain.size && problem.rows.iter().enumerate().all(holds)
    })
}

/// Whether the objective with this lower triangle as its Hessian is straight along the ray.
pub(crate) fn is_flat(hessian: &SparseMatrix, ray: &[f64]) -> bool {
    let full = hessian.mirrored();
    (0..full.nrows())
        .map(|i| Sum::of(full.row(i).map(|(j, h)| h * ray[j])))
        .all(|sum| sum.value.abs() <= CANCELLED * sum.size)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::verify::linear::tests::workshop;

    #[test]
    fn multipliers_must_add_up_to_a_contradiction() {
        let mut problem = workshop();
        problem.add_row([(0, 1.0)], Bounds::new(101.0, f64::INFINITY));
        let proof = prove_infeasible(&problem, &[0.0, -1.0, 4.0])
            .expect("4x + y <= 400 and x >= 101 conflict");
        assert_eq!(proof.columns, [0.0, 0.25]);
        for wrong in [
            [0.0, -1.0, 3.0],
            [0.0, -1.0, 4.001],
            [0.0, 1.0, -4.0],
            [0.0; 3],
            [f64::NAN; 3],
        ] {
            assert!(prove_infeasible(&problem, &wrong).is_none(), "{wrong:?}");
        }
    }

    #[test]
    fn a_ray_must_stay_feasible_and_improve() {
        let mut problem = workshop();
        assert!(prove_unbounded(&problem, &[1.0, 0.0]).is_none());
        problem.columns[0] = Bounds::FREE;
        problem.cost[0] = 1.0;
        assert!(prove_unbounded(&problem, &[-2.0, 3.0]).is_some());
        for wrong in [[-2.0, 3.001], [-2.0, 0.5], [0.0, 0.0]] {
            assert!(prove_unbounded(&problem, &wrong).is_none(), "{wrong:?}");
        }
    }
}
