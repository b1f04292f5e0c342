//! Takes out of a cone program each variable that one equation defines and that cones alone use.
//! Files often state every member of a cone through such a variable.

use crate::linalg::{SparseMatrix, max_abs};
use crate::problem::conic::{ConeClaim, ConeKind, ConePoint, ConeProgram};

/// A smaller share of its equation's largest coefficient would magnify the errors in the others.
const LEAST_PIVOT: f64 = 1e-3;

/// An equation of up to this many terms may be copied into several rows.
const LONGEST_COPIED: usize = 2;

#[derive(Clone, Copy)]
struct Pivot {
    row: usize,
    coefficient: f64,
}

pub(crate) struct Substituted<'a> {
    original: &'a ConeProgram,
    pub program: ConeProgram,
    /// By original column.
    pivots: Vec<Option<Pivot>>,
    kept_columns: Vec<usize>,
    kept_rows: Vec<usize>,
}

fn equations(program: &ConeProgram) -> impl Iterator<Item = usize> {
    let cones = program.cones.iter().filter(|cone| cone.0 == ConeKind::Zero);
    cones.flat_map(|cone| cone.1.clone())
}

/// No column that is taken out stands in another equation, so no substitution leads to another.
fn choose_pivots(program: &ConeProgram) -> Vec<Option<Pivot>> {
    let matrix = &program.matrix;
    let mut entries = vec![0_u32; matrix.ncols()];
    let mut in_equations = vec![0_u32; matrix.ncols()];
    let mut is_curved = vec![false; matrix.ncols()];
    for (_, j, _) in matrix.triplets() {
        entries[j] += 1;
    }
    for (j, _) in equations(program).flat_map(|row| matrix.row(row)) {
        in_equations[j] += 1;
    }
    for (i, j, _) in program.hessian.triplets().filter(|entry| entry.2 != 0.0) {
        is_curved[i] = true;
        is_curved[j] = true;
    }

    let mut pivots = vec![None; matrix.ncols()];
    for row in equations(program) {
        let least = LEAST_PIVOT * max_abs(matrix.row_slices(row).1);
        let is_short = matrix.row(row).len() <= LONGEST_COPIED;
        let is_fit = |&(j, coefficient): &(usize, f64)| {
            in_equations[j] == 1
                && !is_curved[j]
                && (is_short || entries[j] <= 2)
                && coefficient.abs() >= least
        };
        if let Some((j, coefficient)) = matrix
            .row(row)
            .filter(is_fit)
            .min_by_key(|term| entries[term.0])
        {
            pivots[j] = Some(Pivot { row, coefficient });
        }
    }
    pivots
}

impl<'a> Substituted<'a> {
    pub fn of(original: &'a ConeProgram) -> Self {
        let pivots = choose_pivots(original);
        let kept_columns: Vec<usize> = (0..pivots.len()).filter(|&j| pivots[j].is_none()).collect();
        let mut numbers = vec![0; pivots.len()];
        for (number, &j) in kept_columns.iter().enumerate() {
            numbers[j] = number;
        }
        let mut is_kept = vec![true; original.constants.len()];
        for pivot in pivots.iter().flatten() {
            is_kept[pivot.row] = false;
        }

        // Gives the terms in the new columns to `add`, and returns the constant that they leave.
        let substitute = |j: usize, factor: f64, add: &mut dyn FnMut(usize, f64)| {
            let Some(Pivot { row, coefficient }) = pivots[j] else {
                add(numbers[j], factor);
                return 0.0;
            };
            for (other, entry) in original.matrix.row(row).filter(|term| term.0 != j) {
                add(numbers[other], -factor * entry / coefficient);
            }
            -factor * original.constants[row] / coefficient
        };
        let count = kept_columns.len();
        let mut program = ConeProgram {
            hessian: SparseMatrix::with_columns(count),
            cost: vec![0.0; count],
            offset: original.offset,
            matrix: SparseMatrix::with_columns(count),
            ..ConeProgram::default()
        };
        for &i in &kept_columns {
            let entries = original
                .hessian
                .row(i)
                .filter(|entry| pivots[entry.0].is_none());
            program
                .hessian
                .push_row(entries.map(|(j, entry)| (numbers[j], entry)));
        }
        for (j, &cost) in original
            .cost
            .iter()
            .enumerate()
            .filter(|(_, cost)| **cost != 0.0)
        {
            program.offset += substitute(j, cost, &mut |j, cost| program.cost[j] += cost);
        }
        let mut scratch = Vec::new();
        for (kind, rows) in &original.cones {
            for row in rows.clone().filter(|&row| is_kept[row]) {
                let start = program.matrix.nonzeros();
                let mut constant = original.constants[row];
                for (j, entry) in original.matrix.row(row) {
                    constant += substitute(j, entry, &mut |j, entry| program.matrix.push(j, entry));
                }
                program.matrix.merge_tail(start, &mut scratch);
                program.matrix.end_row();
                program.constants.push(constant);
            }
            program.close_cone(*kind);
        }
        let kept_rows = (0..is_kept.len()).filter(|&row| is_kept[row]).collect();
        Self {
            original,
            program,
            pivots,
            kept_columns,
            kept_rows,
        }
    }

    /// The same point or certificate of the original program.
    pub fn restored(&self, reduced: &ConePoint, claim: ConeClaim) -> ConePoint {
        let original = self.original;
        let spread = |values: &[f64], places: &[usize], count: usize| {
            let mut all = vec![0.0; count];
            for (&place, &value) in places.iter().zip(values) {
                all[place] = value;
            }
            all
        };
        let rows = original.constants.len();
        let mut point = ConePoint {
            x: spread(&reduced.x, &self.kept_columns, self.pivots.len()),
            members: spread(&reduced.members, &self.kept_rows, rows),
            duals: spread(&reduced.duals, &self.kept_rows, rows),
        };
        // A certificate is a direction, in which constants and costs play no part.
        let weight = f64::from(claim == ConeClaim::Optimal);
        let mut slopes: Vec<f64> = original.cost.iter().map(|cost| weight * cost).collect();
        original
            .matrix
            .add_transposed_times(&point.duals, -1.0, &mut slopes);
        for (j, pivot) in self.pivots.iter().enumerate() {
            if let &Some(Pivot { row, coefficient }) = pivot {
                let rest =
                    original.matrix.row_dot(row, &point.x) + weight * original.constants[row];
                point.x[j] = -rest / coefficient;
                point.duals[row] = slopes[j] / coefficient;
            }
        }
        point
    }
}
