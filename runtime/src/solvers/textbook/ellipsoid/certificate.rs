//! The ellipsoid method ends with a point or with none, but no multipliers. These are found
//! afterwards, as nonnegative combinations of the constraints.

use super::Halfspace;
use crate::linalg::qr::{Qr, Triangle};
use crate::linalg::{SparseMatrix, axpy, dot, max_abs, norm};
use crate::problem::{Basis, Conclusion, LinearOutcome, LinearProblem};

/// The touching constraints prove an optimum if they leave at most this share of the cost.
const UNEXPLAINED: f64 = 1e-9;

/// Lets the fit cope with dependent normals. Refinement removes its effect.
const DAMPING: f64 = 1e-7;

/// A normal that pulls by less than this share of the target is rounding.
const LEAST_PULL: f64 = 1e-14;

/// Walls that are within `near` of the best point count as touching it.
pub(super) fn conclude(
    problem: &LinearProblem,
    walls: &[Halfspace],
    cost: &[f64],
    best: Option<Vec<f64>>,
    near: f64,
) -> LinearOutcome {
    let by_row = |walls: &[&Halfspace], weights: &[f64], sign: f64| {
        let mut rows = vec![0.0; problem.rows.len()];
        for (wall, weight) in walls.iter().zip(weights) {
            if let Some((i, factor)) = wall.row {
                rows[i] -= sign * factor * weight;
            }
        }
        rows
    };
    let all: Vec<&Halfspace> = walls.iter().collect();
    let normals = |walls: &[&Halfspace]| {
        walls
            .iter()
            .map(|wall| wall.normal.clone())
            .collect::<Vec<_>>()
    };
    let outcome = |conclusion, point, duals| LinearOutcome {
        conclusion,
        point,
        duals,
        basis: Basis::default(),
    };
    let Some(mut point) = best else {
        let extended: Vec<Vec<f64>> = walls
            .iter()
            .map(|wall| wall.normal.iter().copied().chain([wall.limit]).collect())
            .collect();
        let weights = nonnegative_fit(&extended, &[vec![0.0; cost.len()], vec![-1.0]].concat()).0;
        return outcome(
            Conclusion::Infeasible(by_row(&all, &weights, 1.0)),
            vec![0.0; cost.len()],
            Vec::new(),
        );
    };
    let touching: Vec<&Halfspace> = walls
        .iter()
        .filter(|wall| wall.limit - dot(&wall.normal, &point) <= near)
        .collect();
    let across: Vec<Vec<f64>> = (0..cost.len())
        .map(|j| touching.iter().map(|wall| wall.normal[j]).collect())
        .collect();
    let gaps: Vec<f64> = touching
        .iter()
        .map(|wall| wall.limit - dot(&wall.normal, &point))
        .collect();
    axpy(
        1.0,
        &least_squares(&across.iter().collect::<Vec<_>>(), &gaps).0,
        &mut point,
    );

    let descent: Vec<f64> = cost.iter().map(|c| -c).collect();
    let (weights, rest) = nonnegative_fit(&normals(&touching), &descent);
    if norm(&rest) <= UNEXPLAINED * norm(cost) {
        return outcome(
            Conclusion::Optimal,
            point,
            by_row(&touching, &weights, problem.sign()),
        );
    }
    outcome(
        Conclusion::Unbounded(nonnegative_fit(&normals(&all), &descent).1),
        point,
        Vec::new(),
    )
}

/// The shortest weights that bring the columns nearest to `target`, and what is left of it.
fn least_squares(columns: &[&Vec<f64>], target: &[f64]) -> (Vec<f64>, Vec<f64>) {
    let mut matrix = SparseMatrix::with_columns(columns.len());
    for i in 0..target.len() {
        matrix.push_row(columns.iter().map(|column| column[i]).enumerate());
    }
    let mut weights = vec![0.0; columns.len()];
    let mut rest = target.to_vec();
    let mut step = vec![0.0; columns.len()];
    let mut qr = Qr::default();
    let mut damped = Triangle::default();
    // Slight damping copes with dependent columns, and repeating it removes its bias.
    for _ in 0..4 {
        qr.factor(&matrix, &vec![-1.0; columns.len()], &rest);
        damped.damp(&qr.triangle, DAMPING, &mut Vec::new());
        damped.minimizer(&mut step);
        axpy(1.0, &step, &mut weights);
        for (column, step) in columns.iter().zip(&step) {
            axpy(-step, column, &mut rest);
        }
    }
    (weights, rest)
}

/// As `least_squares`, with weights of at least zero (Lawson and Hanson 1974).
fn nonnegative_fit(columns: &[Vec<f64>], target: &[f64]) -> (Vec<f64>, Vec<f64>) {
    let mut weights = vec![0.0; columns.len()];
    let mut rest = target.to_vec();
    let mut used = Vec::new();
    for _ in 0..3 * columns.len() {
        let pull = |k: usize| dot(&columns[k], &rest);
        let strongest = (0..columns.len())
            .filter(|k| !used.contains(k))
            .max_by(|&a, &b| pull(a).total_cmp(&pull(b)));
        let Some(next) = strongest.filter(|&k| pull(k) > LEAST_PULL * max_abs(target)) else {
            break;
        };
        used.push(next);
        loop {
            let (fit, left) = least_squares(
                &used.iter().map(|&k| &columns[k]).collect::<Vec<_>>(),
                target,
            );
            let crossing = used
                .iter()
                .zip(&fit)
                .filter(|(_, new)| **new < 0.0)
                .map(|(&k, new)| (k, weights[k] / (weights[k] - new)));
            let first = crossing.min_by(|a, b| a.1.total_cmp(&b.1));
            for (&k, new) in used.iter().zip(fit) {
                weights[k] += first.map_or(1.0, |first| first.1) * (new - weights[k])
            }
            let Some((dropped, _)) = first else {
                break rest = left;
            };
            weights[dropped] = 0.0;
            used.retain(|&k| k != dropped);
        }
    }
    (weights, rest)
}
