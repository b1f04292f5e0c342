//! A sparse matrix as data for a model.

use crate::linalg::SparseMatrix;
use crate::outcome::Error;

/// Rows and columns are numbered in 31 bits.
const LONGEST_SIDE: usize = i32::MAX as usize;

impl SparseMatrix {
    /// A matrix with these `(row, column, value)` entries, which can multiply a vector in a model.
    /// Entries at one place are added up.
    ///
    /// ```
    /// let steps = optiform::SparseMatrix::from_triplets(1, 2, [(0, 0, -1.0), (0, 1, 1.0)])?;
    /// let best = optiform::model! { var 0 <= x[i in 0..2] <= 5; maximize x[0]; steps * x >= 2; }.solve()?;
    /// assert_eq!(best.x[0], 3.0);
    /// # Ok::<(), optiform::Error>(())
    /// ```
    ///
    /// # Errors
    /// If an entry lies outside the matrix or is not finite, or a side is 2^31 or more.
    pub fn from_triplets(
        rows: usize,
        columns: usize,
        entries: impl IntoIterator<Item = (usize, usize, f64)>,
    ) -> Result<Self, Error> {
        if rows.max(columns) > LONGEST_SIDE {
            return Err(Error::invalid(format!(
                "a matrix of {rows} by {columns} is too large"
            )));
        }
        let entries = Vec::from_iter(entries);
        for &(i, j, value) in &entries {
            if i >= rows || j >= columns {
                return Err(Error::invalid(format!(
                    "the entry ({i}, {j}) lies outside a matrix of {rows} by {columns}"
                )));
            }
            if !value.is_finite() {
                return Err(Error::invalid(format!("the entry ({i}, {j}) is {value}")));
            }
        }
        Ok(Self::from_entries(rows, columns, entries))
    }
}
