//! A sparse matrix in slices of rows that are multiplied side by side (Kreutzer et al. 2014).
//!
//! With a few entries per row, the loop over one row costs more than its arithmetic. Here a slice
//! shares one loop, and rows of like length are brought together so that little of it is padding.

use super::SparseMatrix;

/// The rows in a slice.
pub(crate) const LANES: usize = 8;

/// Rows are sorted only within windows of this many, so that neighbours stay near in memory.
const WINDOW: usize = 512;

/// One number for each row of a slice.
pub(crate) type Lanes = [f64; LANES];

/// One entry of each row of a slice. Rows that have run out hold a zero.
struct Layer {
    columns: [u32; LANES],
    values: Lanes,
}

pub(crate) struct SlicedMatrix {
    /// By slice: its first layer.
    starts: Vec<usize>,
    layers: Vec<Layer>,
}

/// An order of the rows that suits slicing.
pub(crate) struct SliceOrder {
    row_at: Vec<usize>,
    place_of: Vec<u32>,
}

impl SliceOrder {
    pub fn of(matrix: &SparseMatrix) -> Self {
        let mut row_at: Vec<usize> = (0..matrix.nrows()).collect();
        for window in row_at.chunks_mut(WINDOW) {
            window.sort_by_key(|&i| matrix.row(i).len());
        }
        let mut place_of = vec![0; row_at.len()];
        for (place, &row) in row_at.iter().enumerate() {
            place_of[row] = place as u32;
        }
        Self { row_at, place_of }
    }

    /// A number for each row, in this order and filled up with zeros. It is never empty.
    pub fn pack(&self, value: impl Fn(usize) -> f64) -> Vec<Lanes> {
        let mut packed = vec![[0.0; LANES]; self.slices()];
        for (to, &row) in packed.as_flattened_mut().iter_mut().zip(&self.row_at) {
            *to = value(row);
        }
        packed
    }

    pub fn unpack(&self, packed: &[Lanes]) -> Vec<f64> {
        let values = packed.as_flattened();
        self.place_of
            .iter()
            .map(|&place| values[place as usize])
            .collect()
    }

    fn slices(&self) -> usize {
        self.row_at.len().div_ceil(LANES).max(1)
    }
}

impl SlicedMatrix {
    /// The matrix with its rows and its columns in these orders.
    pub fn new(matrix: &SparseMatrix, rows: &SliceOrder, columns: &SliceOrder) -> Self {
        let mut starts = vec![0];
        let mut layers = Vec::new();
        for slice in rows.row_at.chunks(LANES) {
            let first = layers.len();
            for (lane, &row) in slice.iter().enumerate() {
                for (k, (column, value)) in matrix.row(row).enumerate() {
                    if first + k == layers.len() {
                        layers.push(Layer {
                            columns: [0; LANES],
                            values: [0.0; LANES],
                        });
                    }
                    layers[first + k].columns[lane] = columns.place_of[column];
                    layers[first + k].values[lane] = value;
                }
            }
            starts.push(layers.len());
        }
        starts.resize(rows.slices() + 1, 0);
        Self { starts, layers }
    }

    /// The stored numbers, with the padding.
    pub fn entries(&self) -> usize {
        LANES * self.layers.len()
    }

    /// The products of one slice's rows with `x`.
    #[inline(always)]
    pub fn slice_times(&self, slice: usize, x: &[Lanes]) -> Lanes {
        let x = x.as_flattened();
        let mut sums = [0.0; LANES];
        for layer in &self.layers[self.starts[slice]..self.starts[slice + 1]] {
            for (lane, sum) in sums.iter_mut().enumerate() {
                *sum += layer.values[lane] * x[layer.columns[lane] as usize];
            }
        }
        sums
    }

    pub fn times(&self, x: &[Lanes]) -> Vec<Lanes> {
        (0..self.starts.len() - 1)
            .map(|slice| self.slice_times(slice, x))
            .collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::linalg::scramble;

    #[test]
    fn products_agree_with_the_plain_matrix() {
        for row_count in [0, 1, LANES, WINDOW + 3] {
            let mut matrix = SparseMatrix::with_columns(11);
            for i in 0..row_count as u64 {
                let columns = (0..11).filter(|&j| scramble(11 * i + j).is_multiple_of(3));
                matrix.push_row(columns.map(|j| (j as usize, (i + j) as f64)));
            }
            let rows = SliceOrder::of(&matrix);
            let columns = SliceOrder::of(&matrix.transpose());
            let x: Vec<f64> = (0..11).map(|j| f64::from(j) - 4.0).collect();
            let product =
                SlicedMatrix::new(&matrix, &rows, &columns).times(&columns.pack(|j| x[j]));
            assert_eq!(rows.unpack(&product), matrix.times(&x));
        }
    }
}
