//! Brings the entries of a cone program near one (Ruiz 2001). The members of a cone that is not linear
//! share their factor.

use crate::linalg::{larger, max_abs};
use crate::problem::conic::{ConeKind, ConePoint, ConeProgram};

const PASSES: usize = 4;

/// An inequality is scaled down until its constant is at most this many times the typical one. A limit
/// such as 1e9 would otherwise set the scale of all the iterates.
const FARTHEST_LIMIT: f64 = 1e3;

pub(super) struct Scaling {
    /// What each of the scaled program's `x` and `s` is multiplied by to give the original's.
    pub columns: Vec<f64>,
    pub rows: Vec<f64>,
    /// Likewise for its objective.
    pub objective: f64,
}

fn factor_for(size: f64) -> f64 {
    if size > 0.0 { size.sqrt().recip() } else { 1.0 }
}

impl Scaling {
    pub fn apply(program: &mut ConeProgram) -> Self {
        let mut columns = vec![1.0; program.cost.len()];
        let mut rows = vec![1.0; program.constants.len()];
        for _ in 0..PASSES {
            equilibrate(program, &mut rows, &mut columns);
        }
        let reach = limit_constants(program, &mut rows);
        for factor in &mut columns {
            *factor *= reach;
        }
        for factor in &mut rows {
            *factor /= reach;
        }
        program.matrix.scale(|i| rows[i], &columns);
        program.hessian.scale(|i| columns[i], &columns);
        for (constant, factor) in program.constants.iter_mut().zip(&rows) {
            *constant *= factor;
        }
        for (cost, factor) in program.cost.iter_mut().zip(&columns) {
            *cost *= factor;
        }

        let size = max_abs(&program.cost).max(max_abs(&program.hessian.values));
        let objective = if size > 0.0 { size } else { 1.0 };
        for value in program.cost.iter_mut().chain(&mut program.hessian.values) {
            *value /= objective;
        }
        program.offset /= objective;
        Self {
            columns,
            rows: rows.into_iter().map(f64::recip).collect(),
            objective,
        }
    }

    /// The original program's point, for the scaled one divided by `divisor`.
    pub fn restored(&self, point: &ConePoint, divisor: f64) -> ConePoint {
        let each = |values: &[f64], factors: &[f64], factor: &dyn Fn(f64) -> f64| {
            values
                .iter()
                .zip(factors)
                .map(|(value, &own)| value * factor(own) / divisor)
                .collect()
        };
        ConePoint {
            x: each(&point.x, &self.columns, &|own| own),
            members: each(&point.members, &self.rows, &|own| own),
            duals: each(&point.duals, &self.rows, &|own| self.objective / own),
        }
    }
}

/// Divides each row and each column by the root of its largest entry.
fn equilibrate(program: &ConeProgram, rows: &mut [f64], columns: &mut [f64]) {
    let mut in_columns = vec![0.0; columns.len()];
    let mut in_rows = vec![0.0; rows.len()];
    for (i, in_row) in in_rows.iter_mut().enumerate() {
        for (j, entry) in program.matrix.row(i) {
            let size = entry.abs() * rows[i] * columns[j];
            *in_row = larger(*in_row, size);
            in_columns[j] = larger(in_columns[j], size);
        }
    }
    for (_, members) in program.cones.iter().filter(|cone| !cone.0.is_linear()) {
        let largest = max_abs(&in_rows[members.clone()]);
        in_rows[members.clone()].fill(largest);
    }
    for (factor, size) in rows
        .iter_mut()
        .zip(in_rows)
        .chain(columns.iter_mut().zip(in_columns))
    {
        *factor *= factor_for(size);
    }
}

/// Scales down the inequalities whose limits are far away. Gives the size of the constants that are
/// left.
fn limit_constants(program: &ConeProgram, rows: &mut [f64]) -> f64 {
    let inequalities = program
        .cones
        .iter()
        .filter(|cone| cone.0 == ConeKind::Nonnegative);
    let mut is_slack = vec![false; rows.len()];
    for i in inequalities.flat_map(|cone| cone.1.clone()) {
        is_slack[i] = program.constants[i] > 0.0;
    }
    let size = |i: usize, rows: &[f64]| (program.constants[i] * rows[i]).abs();
    let firm = (0..rows.len())
        .filter(|&i| !is_slack[i])
        .map(|i| size(i, rows))
        .fold(0.0, f64::max);
    let nearest = (0..rows.len())
        .filter(|&i| is_slack[i])
        .map(|i| size(i, rows))
        .reduce(f64::min);
    let typical = if firm > 0.0 {
        firm
    } else {
        nearest.unwrap_or(1.0)
    };
    for i in (0..rows.len()).filter(|&i| is_slack[i]) {
        rows[i] *= (FARTHEST_LIMIT * typical / size(i, rows)).min(1.0);
    }
    typical
}
