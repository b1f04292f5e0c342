//! Sparse matrices, factorizations and vector kernels.

pub(crate) mod dense;
mod estimate;
pub(crate) mod exact;
pub(crate) mod kkt;
pub(crate) mod ldl;
pub(crate) mod lu;
mod null_space;
pub(crate) mod qr;
mod simd;
#[cfg(feature = "pdhg")]
pub(crate) mod sliced;
mod sorting;
mod sparse;
pub(crate) mod square;
mod vector;
mod work_vector;

pub(crate) use estimate::{
    CompensatedSum, DATA_ERROR, Estimate, LARGEST_INTEGER, distance_from_whole, is_exactly_whole,
};
pub(crate) use null_space::null_space;
pub(crate) use simd::{prefetch, vectorized};
pub(crate) use sorting::sort_by_number;
pub use sparse::SparseMatrix;
pub(crate) use vector::{
    add_four, all_finite, axpy, cross_products, dot, jitter, larger, max_abs, max_of_pairs, merged,
    norm, scramble, sum,
};
pub(crate) use work_vector::{NEGLIGIBLE, WorkVector};
