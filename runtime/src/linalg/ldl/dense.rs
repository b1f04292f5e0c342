//! The dense update `C -= L D L'` of a supernodal factorization.

use nalgebra::{DMatrixView, DMatrixViewMut};

use crate::linalg::vectorized;

/// Products with fewer multiplications, or a side this short, skip the set-up of the blocked routine.
const SMALL_PRODUCT: usize = 6000;
const THIN: usize = 5;

/// Columns that lie `stride` apart.
#[derive(Clone, Copy)]
pub(super) struct Block<'a> {
    pub values: &'a [f64],
    pub height: usize,
    pub stride: usize,
}

impl<'a> Block<'a> {
    #[inline]
    pub fn column(self, k: usize) -> &'a [f64] {
        &self.values[k * self.stride..][..self.height]
    }
}

/// Subtracts `block * pivots * top'`, where `top` is the block's first `width` rows, from columns
/// that lie `stride` apart. What stands above their diagonal is then of no meaning.
pub(super) fn subtract_product(
    block: Block,
    pivots: &[f64],
    width: usize,
    scratch: &mut [f64],
    target: &mut [f64],
    stride: usize,
) {
    let (height, depth) = (block.height, pivots.len());
    if height * width * depth < SMALL_PRODUCT || depth.min(width) <= THIN {
        return vectorized(
            #[inline(always)]
            || (0..width).for_each(|c| subtract_from_column(block, pivots, c, &mut target[c * stride..][c..height])),
        );
    }
    for (c, weights) in scratch.chunks_exact_mut(depth).take(width).enumerate() {
        weights
            .iter_mut()
            .zip(pivots)
            .enumerate()
            .for_each(|(k, (weight, pivot))| *weight = block.values[k * block.stride + c] * pivot);
    }
    let left = DMatrixView::from_slice_with_strides(block.values, height, depth, 1, block.stride);
    let right = DMatrixView::from_slice(&scratch[..depth * width], depth, width);
    DMatrixViewMut::from_slice_with_strides_mut(target, height, width, 1, stride).gemm(-1.0, &left, &right, 1.0);
}

/// Four columns at a time, so that the target is read and written a quarter as often.
#[inline(always)]
fn subtract_from_column(block: Block, pivots: &[f64], c: usize, target: &mut [f64]) {
    let len = target.len();
    let scaled = |k: usize| (block.column(k)[c] * pivots[k], &block.column(k)[c..][..len]);
    for k in (0..pivots.len() / 4).map(|k| 4 * k) {
        let [(p, a), (q, b), (r, d), (s, e)] = [scaled(k), scaled(k + 1), scaled(k + 2), scaled(k + 3)];
        (0..len).for_each(|i| target[i] -= (p * a[i] + q * b[i]) + (r * d[i] + s * e[i]));
    }
    for (weight, column) in (pivots.len() / 4 * 4..pivots.len()).map(scaled) {
        target.iter_mut().zip(column).for_each(|(entry, value)| *entry -= weight * value);
    }
}
