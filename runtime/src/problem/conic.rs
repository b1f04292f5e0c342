//! A cone program: minimize `x'Px / 2 + q'x + offset`, with the *members* `s = Mx + k` in a product
//! of cones.
//!
//! Its dual has multipliers `z` in the dual cones, with `Px + q = M'z`. The gap between the two
//! objectives is then `s'z`.

use std::ops::Range;

use crate::linalg::SparseMatrix;

/// The members are in the order of the Conic Benchmark Format.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum ConeKind {
    Zero,
    Nonnegative,
    /// `s0 >= norm(s1, s2, ...)`.
    SecondOrder,
    /// `s0 >= s1 exp(s2 / s1)`, with `s1 >= 0`.
    Exponential,
    /// `s0^a s1^(1 - a) >= abs(s2)`, with both of those nonnegative.
    Power(f64),
}

impl ConeKind {
    /// Whether each member stands on its own.
    pub fn is_linear(self) -> bool {
        matches!(self, Self::Zero | Self::Nonnegative)
    }
}

#[derive(Clone, Default)]
pub(crate) struct ConeProgram {
    /// The lower triangle of `P`, whose rows end in the diagonal.
    pub hessian: SparseMatrix,
    pub cost: Vec<f64>,
    pub offset: f64,
    pub matrix: SparseMatrix,
    pub constants: Vec<f64>,
    /// Each cone with its rows, in order.
    pub cones: Vec<(ConeKind, Range<usize>)>,
}

impl ConeProgram {
    /// Makes a cone of the rows that none has yet.
    pub fn close_cone(&mut self, kind: ConeKind) {
        let end = self.constants.len();
        match self.cones.last_mut() {
            Some((last, rows)) if *last == kind && kind.is_linear() => rows.end = end,
            last => {
                let start = last.map_or(0, |cone| cone.1.end);
                if start < end {
                    self.cones.push((kind, start..end));
                }
            }
        }
    }

    pub fn member(&self, row: usize, x: &[f64]) -> f64 {
        self.matrix.row_dot(row, x) + self.constants[row]
    }

    /// `Px`.
    pub fn curvature_times(&self, x: &[f64]) -> Vec<f64> {
        let mut product = vec![0.0; x.len()];
        self.hessian.add_symmetric_times(x, &mut product);
        product
    }
}

/// The members are those of the method's iterate: inside their cones, and only near `Mx + k`.
#[derive(Clone, Default)]
pub(crate) struct ConePoint {
    pub x: Vec<f64>,
    pub members: Vec<f64>,
    pub duals: Vec<f64>,
}

/// What a point is offered as.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum ConeClaim {
    Optimal,
    /// `M'z = 0` and `k'z < 0`, so that no `x` has its members in the cones.
    Infeasible,
    /// `Px = 0` and `q'x < 0`, with `Mx` in the cones.
    Unbounded,
}
