//! The units in which the active-set method measures a model.

use crate::linalg::{SparseMatrix, larger, max_of_pairs};

/// An objective without curvature gets its unit from its slopes, which count for this much.
const SLOPE_SHARE: f64 = 1e-4;

const LEAST_UNIT: f64 = 1e-40;
const LARGEST_UNIT: f64 = 1e40;

/// In these units, each line of `[H, J'; J, 0]` has a largest entry near one (Ruiz 2001), and so
/// has `H` as a whole.
pub(crate) struct Metric {
    /// By line: the variables, and then the rows.
    pub units: Vec<f64>,
    /// How far each moves under a multiplier of one.
    pub compliances: Vec<f64>,
    /// The reciprocals of the two.
    per_unit: Vec<f64>,
    pub stiffnesses: Vec<f64>,
    largest: Vec<f64>,
}

impl Metric {
    pub(super) fn new(lines: usize) -> Self {
        Self {
            units: vec![1.0; lines],
            compliances: vec![1.0; lines],
            per_unit: vec![1.0; lines],
            stiffnesses: vec![1.0; lines],
            largest: vec![0.0; lines],
        }
    }

    /// The largest of these values, which belong to the first lines.
    pub fn length(&self, values: &[f64]) -> f64 {
        max_of_pairs(values, &self.per_unit[..values.len()], |value, per_unit| {
            (value * per_unit).abs()
        })
    }

    /// One more pass, from the present units.
    pub(super) fn balance(
        &mut self,
        hessian: &SparseMatrix,
        jacobian: &SparseMatrix,
        gradient: &[f64],
    ) {
        let (units, row_units) = self.units.split_at(gradient.len());
        let (of_variables, of_rows) = self.largest.split_at_mut(gradient.len());
        of_variables.fill(0.0);
        for i in 0..units.len() {
            for (j, entry) in hessian.row(i) {
                let size = (entry * units[i] * units[j]).abs();
                of_variables[i] = larger(of_variables[i], size);
                of_variables[j] = larger(of_variables[j], size);
            }
        }
        let slopes = gradient
            .iter()
            .zip(units)
            .map(|(slope, unit)| SLOPE_SHARE * (slope * unit).abs());
        let objective = slopes.chain(of_variables.iter().copied()).fold(0.0, larger);
        let objective_unit = if objective.is_normal() {
            objective
        } else {
            1.0
        };
        let per_objective = objective_unit.recip();
        for size in of_variables.iter_mut() {
            *size *= per_objective;
        }

        for (i, (of_row, unit)) in of_rows.iter_mut().zip(row_units).enumerate() {
            let per_row = unit.recip();
            let mut most = 0.0;
            for (j, entry) in jacobian.row(i) {
                let size = (entry * units[j] * per_row).abs();
                most = larger(most, size);
                of_variables[j] = larger(of_variables[j], size);
            }
            *of_row = most;
        }
        for (line, (unit, size)) in self.units.iter_mut().zip(&self.largest).enumerate() {
            if size.is_normal() {
                let balanced = if line < gradient.len() {
                    *unit / size.sqrt()
                } else {
                    *unit * size.sqrt()
                };
                *unit = balanced.clamp(LEAST_UNIT, LARGEST_UNIT);
            }
            self.per_unit[line] = unit.recip();
            self.compliances[line] = per_objective * *unit * *unit;
            self.stiffnesses[line] = objective_unit * self.per_unit[line] * self.per_unit[line];
        }
    }
}
