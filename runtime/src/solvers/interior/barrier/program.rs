//! The functions that the barrier method works on.

use super::Ending;
use crate::eval::{Evaluation, Weights};
use crate::linalg::{SparseMatrix, all_finite, max_abs};
use crate::problem::Bounds;
use crate::problem::smooth::isolate_held;

/// Functions with a steeper slope at the start are scaled down to this one.
pub(super) const STEEPEST: f64 = 100.0;

/// No function is scaled down by more than this, however steep it is at the start.
const LEAST_FACTOR: f64 = 1e-8;

pub(super) trait Program {
    /// Gives the objective, and the rows' activities.
    fn values(&mut self, x: &[f64], rows: &mut [f64]) -> f64;

    fn slopes(&mut self, x: &[f64], gradient: &mut [f64], jacobian: &mut SparseMatrix);

    /// The lower triangle for the Lagrangian.
    fn hessian(&mut self, x: &[f64], weights: Weights, lower: &mut SparseMatrix);

    fn factors(&self) -> &Factors;

    /// `None` if they are to stay as they are.
    fn factors_mut(&mut self) -> Option<&mut Factors> {
        None
    }

    /// Changes the point so that its residuals vanish, if the program has a way to.
    fn absorb(&self, _x: &mut [f64], _residuals: &mut [f64], _objective: &mut f64) {}

    /// Whether the objective is the violation, which leaves most variables flat.
    fn is_restoration(&self) -> bool {
        false
    }
}

/// What the model's functions are multiplied by.
#[derive(Clone)]
pub(super) struct Factors {
    /// Negative for a maximum.
    pub objective: f64,
    pub rows: Vec<f64>,
}

/// The bounds of the variables and then of the rows, and the derivatives at the start.
pub(super) struct Shape {
    pub bounds: Vec<Bounds>,
    pub gradient: Vec<f64>,
    pub jacobian: SparseMatrix,
    pub hessian: SparseMatrix,
}

/// The sizes in a model that is far smaller than one. The method measures it in these.
pub(crate) struct OwnScale {
    /// How far each variable can move, or one if that is less.
    pub lengths: Vec<f64>,
    /// What the objective changes by over such moves.
    pub objective: f64,
    /// The size of each row's limit, or one if that is less.
    pub rows: Vec<f64>,
}

/// A model as a minimization. Fixed variables have no slopes, and rows that cannot matter have the
/// factor zero.
pub(super) struct Scaled<'a> {
    evaluation: Evaluation<'a>,
    factors: Factors,
    has_own_scale: bool,
    /// Empty if no variable is fixed.
    fixed: Vec<bool>,
    per_row: Vec<f64>,
}

impl<'a> Scaled<'a> {
    /// Fails if a value or a slope at `x` is not finite, or if a row of fixed variables is
    /// violated.
    pub fn new(
        evaluation: Evaluation<'a>,
        x: &[f64],
        scale: Option<&OwnScale>,
        tolerance: f64,
    ) -> Result<(Self, Shape), Ending> {
        let problem = evaluation.linear;
        let is_fixed = |j: usize| problem.columns[j].is_fixed();
        let fixed = if (0..x.len()).any(is_fixed) {
            (0..x.len()).map(is_fixed).collect()
        } else {
            Vec::new()
        };
        let rows: Vec<f64> = problem
            .rows
            .iter()
            .map(|bounds| f64::from(!bounds.is_free()))
            .collect();
        let mut gradient = vec![0.0; x.len()];
        let mut activities = rows.clone();
        let mut scaled = Self {
            evaluation,
            per_row: rows.clone(),
            factors: Factors {
                objective: problem.sign(),
                rows,
            },
            has_own_scale: scale.is_some(),
            fixed,
        };
        let mut jacobian = SparseMatrix::default();
        let mut hessian = SparseMatrix::default();
        scaled.slopes(x, &mut gradient, &mut jacobian);
        let value = scaled.values(x, &mut activities);
        if ![&[value], &activities[..], &gradient, &jacobian.values]
            .into_iter()
            .all(all_finite)
        {
            return Err(Ending::Undefined);
        }

        let factor = |slopes: &[f64]| (STEEPEST / max_abs(slopes)).clamp(LEAST_FACTOR, 1.0);
        scaled.factors.objective *=
            scale.map_or_else(|| factor(&gradient), |scale| scale.objective.recip());
        for (i, own) in scaled.factors.rows.iter_mut().enumerate() {
            let can_move = jacobian.row(i).any(|(j, _)| !is_fixed(j));
            if !can_move
                && problem.rows[i].violation(activities[i])
                    > tolerance * activities[i].abs().max(1.0)
            {
                return Err(Ending::Infeasible);
            }
            *own *= if can_move {
                factor(jacobian.row_slices(i).1) / scale.map_or(1.0, |scale| scale.rows[i])
            } else {
                0.0
            };
        }
        scaled.slopes(x, &mut gradient, &mut jacobian);
        scaled.hessian(
            x,
            Weights {
                objective: 0.0,
                rows: &[],
            },
            &mut hessian,
        );
        let row_bounds = problem.rows.iter().zip(&scaled.factors.rows);
        let row_bounds = row_bounds.map(|(bounds, &factor)| {
            if factor == 0.0 {
                Bounds::FREE
            } else {
                bounds.times(factor)
            }
        });
        let bounds = problem.columns.iter().copied().chain(row_bounds).collect();
        Ok((
            scaled,
            Shape {
                bounds,
                gradient,
                jacobian,
                hessian,
            },
        ))
    }
}

impl Program for Scaled<'_> {
    fn factors(&self) -> &Factors {
        &self.factors
    }

    fn factors_mut(&mut self) -> Option<&mut Factors> {
        (!self.has_own_scale).then_some(&mut self.factors)
    }

    fn values(&mut self, x: &[f64], rows: &mut [f64]) -> f64 {
        self.evaluation.rows(x, rows);
        for (row, &factor) in rows.iter_mut().zip(&self.factors.rows) {
            *row = if factor == 0.0 { 0.0 } else { *row * factor };
        }
        self.factors.objective * self.evaluation.objective(x)
    }

    fn slopes(&mut self, x: &[f64], gradient: &mut [f64], jacobian: &mut SparseMatrix) {
        self.evaluation.gradient(
            x,
            Weights {
                objective: self.factors.objective,
                rows: &[],
            },
            gradient,
        );
        jacobian.copy_from(self.evaluation.jacobian(x, &mut self.per_row));
        for (span, &factor) in jacobian
            .starts
            .windows(2)
            .zip(&self.factors.rows)
            .filter(|(_, factor)| **factor != 1.0)
        {
            let slopes = &mut jacobian.values[span[0]..span[1]];
            for slope in slopes.iter_mut() {
                *slope = if factor == 0.0 { 0.0 } else { *slope * factor };
            }
        }
        if !self.fixed.is_empty() {
            let slopes = jacobian
                .indices
                .iter()
                .map(|&j| j as usize)
                .zip(&mut jacobian.values);
            for (_, slope) in slopes
                .chain(gradient.iter_mut().enumerate())
                .filter(|(j, _)| self.fixed[*j])
            {
                *slope = 0.0;
            }
        }
    }

    fn hessian(&mut self, x: &[f64], weights: Weights, lower: &mut SparseMatrix) {
        for ((own, y), factor) in self
            .per_row
            .iter_mut()
            .zip(weights.rows)
            .zip(&self.factors.rows)
        {
            *own = y * factor;
        }
        let weights = Weights {
            objective: weights.objective * self.factors.objective,
            rows: &self.per_row[..weights.rows.len()],
        };
        lower.copy_from(self.evaluation.hessian(x, weights));
        isolate_held(lower, &self.fixed);
    }
}
