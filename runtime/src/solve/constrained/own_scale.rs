//! The scale of a model whose whole feasible region is small.
//!
//! Tolerances have a floor, since near zero nothing is accurate in relative terms. That floor
//! assumes moves of about one. Within `u^2 + v^2 <= 1e-8`, every point would pass for optimal. So a
//! solution is tested again, against what the objective can change by over the moves that the
//! bounds and the rows allow.

use super::prepared::Prepared;
use crate::eval::Weights;
use crate::linalg::SparseMatrix;
use crate::problem::Bounds;
use crate::solvers::interior::barrier::OwnScale;
use crate::verify::kkt::Local;

/// A model is solved again at its own scale if its objective varies by less than this share of the
/// floor's unit.
const SMALL: f64 = 1e-2;

impl Prepared<'_> {
    /// The scale around `x`, where the objective is `value`, if it is small.
    pub fn own_scale(&self, x: &[f64], value: f64) -> Option<OwnScale> {
        if value.abs() > SMALL {
            return None;
        }
        let mut evaluation = self.evaluation();
        let mut lengths: Vec<f64> = self
            .problem
            .columns
            .iter()
            .map(|bounds| bounds.width().min(1.0))
            .collect();

        // A row with the limit `b` allows a move of `b / slope`, and of `sqrt(2 b / curvature)`.
        let local = Local::of(&mut evaluation, x);
        let per_row = |(limits, activity): (&Bounds, &f64)| {
            if limits.magnitude() > 0.0 {
                limits.magnitude().max(activity.abs()).recip()
            } else {
                0.0
            }
        };
        let weights: Vec<f64> = self
            .problem
            .rows
            .iter()
            .zip(&local.activities)
            .map(per_row)
            .collect();
        for (i, j, slope) in local.jacobian.triplets() {
            lengths[j] = lengths[j].min((weights[i] * slope.abs()).recip());
        }
        let gradient = local.gradient;
        let curvature = evaluation.hessian(
            x,
            Weights {
                objective: 0.0,
                rows: &weights,
            },
        );
        for (j, length) in lengths.iter_mut().enumerate() {
            let allowed = length.min((2.0 / curvature.last_in_row(j).abs()).sqrt());
            *length = if self.problem.columns[j].is_fixed() {
                0.0
            } else {
                allowed.max(x[j].abs().min(1.0))
            };
        }

        let change = |lengths: &[f64], hessian: &SparseMatrix| {
            let linear = gradient
                .iter()
                .zip(lengths)
                .map(|(slope, length)| slope * length);
            let quadratic = hessian
                .triplets()
                .map(|(i, j, entry)| entry * lengths[i] * lengths[j]);
            linear
                .chain(quadratic)
                .filter(|change| change.is_finite())
                .fold(0.0, |most, change| change.abs().max(most))
        };
        let hessian = evaluation.hessian(x, Weights::OBJECTIVE);
        let unit_moves: Vec<f64> = lengths
            .iter()
            .map(|&length| f64::from(length > 0.0))
            .collect();
        let objective = change(&lengths, hessian).max(value.abs());
        let is_small =
            objective.is_normal() && objective < SMALL * change(&unit_moves, hessian).min(1.0);
        let rows = weights
            .into_iter()
            .map(|weight| weight.max(1.0).recip())
            .collect();
        is_small.then_some(OwnScale {
            lengths,
            objective,
            rows,
        })
    }
}
