//! Sparse matrices, work vectors and the basis factorization.

pub(crate) mod lu;
mod sparse;
mod work_vector;

pub use sparse::SparseMatrix;
pub(crate) use work_vector::{NEGLIGIBLE, WorkVector};

/// The largest absolute value, or zero for none.
pub(crate) fn max_abs(values: &[f64]) -> f64 {
    values.iter().fold(0.0, |most, v| most.max(v.abs()))
}

pub(crate) fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(x, y)| x * y).sum()
}
