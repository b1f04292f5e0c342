//! The moves that keep linear equations, by Gaussian elimination.

use super::{SparseMatrix, larger};

/// A row depends on the earlier ones if elimination leaves this share of it.
const DEPENDENT: f64 = 1e-10;

/// A basis for `{v : equations v = 0, and v[j] = 0 where is_fixed[j]}`, with a row for each variable
/// and a column for each basic move. Each move changes just one of the variables that were no pivot.
pub(crate) fn null_space(equations: &SparseMatrix, is_fixed: &[bool]) -> SparseMatrix {
    let n = is_fixed.len();
    let mut units = vec![0.0; n];
    equations.column_norms(&mut units);
    // Each row has the entry one at its pivot, which is left out, and none at an earlier pivot.
    let mut reduced = SparseMatrix::with_columns(n);
    let mut pivots = Vec::new();
    let mut work = vec![0.0; n];
    for i in 0..equations.nrows() {
        for (j, entry) in equations.row(i).filter(|&(j, _)| !is_fixed[j]) {
            work[j] += entry;
        }
        let size = |j: usize, work: &[f64]| {
            if work[j] == 0.0 {
                0.0
            } else {
                work[j].abs() / units[j]
            }
        };
        let mut largest = (0..n).map(|j| size(j, &work)).fold(0.0, larger);
        for (k, &pivot) in pivots.iter().enumerate() {
            largest = larger(largest, size(pivot, &work));
            let factor = std::mem::take(&mut work[pivot]);
            for (j, entry) in reduced.row(k).filter(|_| factor != 0.0) {
                work[j] -= factor * entry;
            }
        }
        let best = (0..n).max_by(|&a, &b| size(a, &work).total_cmp(&size(b, &work)));
        if let Some(pivot) = best.filter(|&j| size(j, &work) > DEPENDENT * largest) {
            let entry = std::mem::take(&mut work[pivot]);
            reduced.push_row(
                (0..n)
                    .filter(|&j| work[j] != 0.0)
                    .map(|j| (j, work[j] / entry)),
            );
            pivots.push(pivot);
        }
        work.fill(0.0);
    }

    let mut is_free: Vec<bool> = is_fixed.iter().map(|is_fixed| !is_fixed).collect();
    for &pivot in &pivots {
        is_free[pivot] = false;
    }
    let mut moves = SparseMatrix::with_columns(n);
    for free in (0..n).filter(|&j| is_free[j]) {
        work[free] = 1.0;
        for (k, &pivot) in pivots.iter().enumerate().rev() {
            work[pivot] = -reduced.row_dot(k, &work);
        }
        moves.push_row(
            work.iter()
                .copied()
                .enumerate()
                .filter(|&(_, entry)| entry != 0.0),
        );
        work.fill(0.0);
    }
    moves.transpose()
}
