//! Adapts a fill-reducing order, so that no equation is pivoted on while its diagonal is still
//! zero.

use crate::linalg::{SparseMatrix, max_abs};

/// An entry counts if it is at least this share of the largest in its row.
const SIGNIFICANT: f64 = 0.01;

/// Puts each equation after a variable that it has to itself, or else after all of its variables.
pub(super) fn with_equations_delayed(
    lower: &SparseMatrix,
    is_equation: impl Fn(usize) -> bool,
    order: impl Iterator<Item = u32>,
) -> Vec<u32> {
    let mut variables = SparseMatrix::with_columns(lower.nrows());
    for i in 0..lower.nrows() {
        let least = SIGNIFICANT * max_abs(lower.row_slices(i).1);
        let counts = |&(j, a): &(usize, f64)| j != i && is_equation(i) && a.abs() >= least;
        variables.push_row(lower.row(i).filter(counts));
    }
    let equations = variables.transpose();
    // How many of its variables each equation still lacks.
    let mut pending: Vec<usize> = (0..lower.nrows()).map(|i| variables.row(i).len()).collect();
    // The variables that have been placed, and that no equation has claimed.
    let mut is_spare = vec![false; pending.len()];
    let mut is_waiting = vec![false; pending.len()];
    let mut delayed = Vec::new();
    for line in order.map(|line| line as usize) {
        if is_equation(line) {
            let spare = variables.row(line).find(|&(j, _)| is_spare[j]);
            if let Some((j, _)) = spare {
                is_spare[j] = false;
            }
            is_waiting[line] = spare.is_none() && pending[line] > 0;
            if !is_waiting[line] {
                delayed.push(line as u32);
            }
            continue;
        }
        delayed.push(line as u32);
        is_spare[line] = true;
        for (i, _) in equations.row(line) {
            pending[i] -= 1;
            if is_waiting[i] && (is_spare[line] || pending[i] == 0) {
                is_spare[line] = false;
                is_waiting[i] = false;
                delayed.push(i as u32);
            }
        }
    }
    delayed
}
