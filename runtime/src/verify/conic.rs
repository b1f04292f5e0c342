//! Checks that the multipliers of a cone program prove a bound that an objective value attains.

use super::linear::{Flaw, ROUNDING, Sum};
use crate::linalg::{dot, max_abs, norm};
use crate::problem::conic::{ConeKind, ConePoint, ConeProgram};

fn is_in_dual_cone(kind: ConeKind, z: &[f64]) -> bool {
    let covers = |more: f64, less: f64| more >= less - ROUNDING * max_abs(z).max(less.abs());
    match (kind, z) {
        (ConeKind::Zero, _) => true,
        (ConeKind::Nonnegative, _) => z.iter().all(|&z| z >= 0.0),
        (ConeKind::SecondOrder, [first, rest @ ..]) => covers(*first, norm(rest)),
        (ConeKind::Exponential, &[z0, z1, z2]) => z2 < 0.0 && covers(z1, z2 + z2 * (z0 / -z2).ln()),
        (ConeKind::Power(a), &[z0, z1, z2]) => {
            covers((z0 / a).powf(a) * (z1 / (1.0 - a)).powf(1.0 - a), z2.abs())
        }
        _ => false,
    }
}

/// `value` is the objective of a point that is known to be feasible, and `unit` the size of objective
/// below which the tolerance is absolute.
///
/// What is left of the dual equations is held against the point itself. That tells a small slope at
/// an optimum from one along which the objective still falls, as that of `-ln(x)` does.
pub(crate) fn optimal(
    program: &ConeProgram,
    point: &ConePoint,
    value: f64,
    unit: f64,
    tolerance: f64,
) -> Result<(), Flaw> {
    let ConePoint { x, duals, .. } = point;
    if !program
        .cones
        .iter()
        .all(|(kind, rows)| is_in_dual_cone(*kind, &duals[rows.clone()]))
    {
        return Err(Flaw::Certificate);
    }
    let curvature = program.curvature_times(x);
    let own = program.cost.iter().zip(&curvature);
    let mut slopes: Vec<Sum> = own
        .map(|(&cost, &curved)| Sum::of([cost, curved].into_iter()))
        .collect();
    let typical = slopes.iter().fold(unit, |most, slope| most.max(slope.size));
    for (i, j, entry) in program.matrix.triplets() {
        slopes[j].add(-entry * duals[i]);
    }
    if !slopes
        .iter()
        .all(|slope| slope.value.abs() <= tolerance * slope.size.max(typical))
    {
        return Err(Flaw::Certificate);
    }

    let mut bound = Sum::of(
        program
            .constants
            .iter()
            .zip(duals)
            .map(|(constant, dual)| -constant * dual),
    );
    bound.add(program.offset);
    bound.add(-0.5 * dot(x, &curvature));
    let drifts: Vec<f64> = slopes
        .iter()
        .zip(x)
        .map(|(slope, x)| slope.value * x)
        .collect();
    let gap = (value - bound.value)
        .abs()
        .max(max_abs(&drifts))
        .max(drifts.iter().sum::<f64>().abs());
    let allowed = tolerance * value.abs().max(unit)
        + ROUNDING * bound.size.min(value.abs().max(unit) / tolerance);
    if gap <= allowed && (value - bound.value).is_finite() {
        Ok(())
    } else {
        Err(Flaw::Gap(gap))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::linalg::SparseMatrix;

    #[test]
    fn only_multipliers_in_the_cone_that_balance_the_costs_pass() {
        // Minimize t, with t >= norm(3, 4).
        let program = ConeProgram {
            hessian: SparseMatrix::zero_diagonal(1),
            cost: vec![1.0],
            offset: 0.0,
            matrix: SparseMatrix::from_entries(3, 1, vec![(0, 0, 1.0)]),
            constants: vec![0.0, 3.0, 4.0],
            cones: vec![(ConeKind::SecondOrder, 0..3)],
        };
        let check = |t: f64, duals: [f64; 3]| {
            let point = ConePoint {
                x: vec![t],
                members: Vec::new(),
                duals: duals.into(),
            };
            optimal(&program, &point, t, 1.0, 1e-7)
        };
        assert_eq!(check(5.0, [1.0, -0.6, -0.8]), Ok(()));
        assert!(matches!(check(5.001, [1.0, -0.6, -0.8]), Err(Flaw::Gap(_))));
        assert_eq!(check(7.0, [1.0, -1.0, -1.0]), Err(Flaw::Certificate));
        assert_eq!(check(10.0, [2.0, -1.2, -1.6]), Err(Flaw::Certificate));
        assert!(check(5.0, [1.0, f64::NAN, -0.8]).is_err());
    }
}
