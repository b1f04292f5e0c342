//! The sparse factorizations, as `benches/factorization.rs` times them.

use super::{Kind, Kkt};
use crate::linalg::SparseMatrix;

/// A Newton matrix of the barrier method.
pub struct NewtonMatrix(Kkt);

impl NewtonMatrix {
    /// `diagonal` is added to the Hessian's, and then taken from that of the rows.
    pub fn new(hessian: &SparseMatrix, jacobian: &SparseMatrix, diagonal: &[f64]) -> Self {
        let mut kkt = Kkt::new(hessian, jacobian, |_| true, Kind::Indefinite, &|| false);
        kkt.set_diagonal(|at| diagonal[at]);
        Self(kkt)
    }

    /// The same, for factors with pivoting.
    #[must_use]
    pub fn pivoting(mut self) -> Self {
        self.0.start_pivoting();
        self
    }

    /// Factors it, and solves to within `allowed` in each line if refinement gets there.
    pub fn solve(&mut self, rhs: &[f64], allowed: f64, x: &mut [f64]) {
        x.fill(f64::NAN);
        if self.0.factor().is_some() {
            self.0.solve(rhs, [allowed; 2], x);
        }
    }
}
