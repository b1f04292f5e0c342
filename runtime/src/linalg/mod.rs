//! Sparse matrices, factorizations and vector kernels.

pub(crate) mod exact;
pub(crate) mod kkt;
pub(crate) mod ldl;
pub(crate) mod lu;
pub(crate) mod qr;
mod simd;
mod sparse;
pub(crate) mod square;
mod vector;
mod work_vector;

pub(crate) use simd::{prefetch, vectorized};
pub use sparse::SparseMatrix;
pub(crate) use vector::{all_finite, axpy, dot, jitter, max_abs, max_of_pairs, merged, norm, sum};
pub(crate) use work_vector::{NEGLIGIBLE, WorkVector};
