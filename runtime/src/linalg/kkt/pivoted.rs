//! A sparse factorization with pivots of order one and two, chosen for stability as it goes (Duff
//! and Reid 1983), from the `feral` crate.

use feral::{CscMatrix, FactorStatus, Solver};

use crate::linalg::SparseMatrix;

pub(super) struct Pivoted {
    solver: Solver,
    /// The lower triangle by columns, each of which starts with its diagonal.
    matrix: CscMatrix,
    /// The place of each of its entries in the triangle by rows.
    sources: Vec<usize>,
    rhs: Vec<f64>,
}

impl Pivoted {
    pub fn new(lower: &SparseMatrix) -> Self {
        let places = (0..lower.nonzeros()).map(|place| place as f64).collect();
        let columns = SparseMatrix {
            values: places,
            ..lower.clone()
        }
        .transpose();
        Self {
            solver: Solver::new().with_parallel(false),
            sources: columns.values.iter().map(|&place| place as usize).collect(),
            rhs: vec![0.0; lower.nrows()],
            matrix: CscMatrix {
                n: lower.nrows(),
                row_idx: columns.indices.iter().map(|&i| i as usize).collect(),
                col_ptr: columns.starts,
                values: columns.values,
            },
        }
    }

    /// Factors the matrix plus a diagonal. Gives the number of negative eigenvalues, or `None` if
    /// it is singular.
    pub fn factor(&mut self, lower: &SparseMatrix, shift: impl Fn(usize) -> f64) -> Option<usize> {
        let CscMatrix {
            n, col_ptr, values, ..
        } = &mut self.matrix;
        for (value, &place) in values.iter_mut().zip(&self.sources) {
            *value = lower.values[place];
        }
        for (j, &diagonal) in col_ptr[..*n].iter().enumerate() {
            values[diagonal] += shift(j);
        }
        let status = self.solver.factor(&self.matrix, None);
        let inertia = self
            .solver
            .inertia()
            .filter(|_| matches!(status, FactorStatus::Success))?;
        (inertia.zero == 0).then_some(inertia.negative)
    }

    pub fn solve(&mut self, x: &mut [f64]) {
        self.rhs.copy_from_slice(x);
        if self.solver.solve_into(&self.rhs, x).is_err() {
            x.fill(f64::NAN);
        }
    }
}
