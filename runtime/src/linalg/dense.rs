//! Small dense matrices that a user gives, whose rows and columns may have any units.

use nalgebra::DMatrix;

use super::all_finite;

/// Mirror entries may differ by this share, as those of a computed matrix do.
const ASYMMETRY: f64 = 1e-10;

/// A pivot at this share of the terms that it was found from is their rounding error.
const CANCELLED: f64 = 1e-14;

/// The matrix must be square.
pub(crate) fn is_symmetric(matrix: &DMatrix<f64>) -> bool {
    let agree = |i: usize, j: usize| {
        let diagonal = (matrix[(i, i)] * matrix[(j, j)]).abs().sqrt();
        (matrix[(i, j)] - matrix[(j, i)]).abs() <= ASYMMETRY * diagonal.max(matrix[(i, j)].abs())
    };
    (0..matrix.nrows()).all(|i| (0..i).all(|j| agree(i, j)))
}

/// The lower triangular `L` with `LL'` the symmetric matrix, if that is positive definite.
pub(crate) fn cholesky(matrix: &DMatrix<f64>) -> Option<DMatrix<f64>> {
    let factor = matrix.clone().cholesky()?.unpack();
    let is_clear = |j: usize| factor[(j, j)].powi(2) > CANCELLED * matrix[(j, j)];
    (0..matrix.nrows()).all(is_clear).then_some(factor)
}

/// `None` if the square matrix is singular to working accuracy.
pub(crate) fn inverse(matrix: &DMatrix<f64>) -> Option<DMatrix<f64>> {
    let inverse = matrix.clone().lu().try_inverse()?;
    // The diagonal of `|A⁻¹| |A|` does not change with the units, and is huge if a pivot cancelled.
    let is_clear = |j: usize| {
        let terms: f64 = (0..matrix.nrows())
            .map(|i| (inverse[(j, i)] * matrix[(i, j)]).abs())
            .sum();
        CANCELLED * terms < 1.0
    };
    (all_finite(inverse.as_slice()) && (0..matrix.nrows()).all(is_clear)).then_some(inverse)
}
