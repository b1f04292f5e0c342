//! The dense update `C -= L D L'`, on packed tiles (Goto and van de Geijn 2008).

use crate::linalg::simd::{Arithmetic, Work, fused};

/// A tile of the result stays in vector registers.
const TALL: usize = 8;
const WIDE: usize = 6;

/// This many rows and columns of `L` stay in the second-level cache.
const PACKED_ROWS: usize = 24 * TALL;
const PACKED_DEPTH: usize = 192;

/// Products with fewer multiplications, or a side this short, are not worth packing.
const SMALL_PRODUCT: usize = 1500;
const THIN: usize = 3;

/// A thread is worth starting for this many multiplications.
const WORTH_A_THREAD: usize = 4_000_000;

/// Columns that lie `stride` apart.
#[derive(Clone, Copy)]
pub(super) struct Block<'a> {
    pub values: &'a [f64],
    pub height: usize,
    pub stride: usize,
}

impl<'a> Block<'a> {
    #[inline(always)]
    fn column(self, k: usize) -> &'a [f64] {
        &self.values[k * self.stride..][..self.height]
    }

    fn without_top(self, rows: usize) -> Self {
        Self {
            values: &self.values[rows..],
            height: self.height - rows,
            ..self
        }
    }
}

/// `block * pivots * top'`, where `top` is the block's first `width` rows.
#[derive(Clone, Copy)]
pub(super) struct Product<'a> {
    pub block: Block<'a>,
    pub pivots: &'a [f64],
    pub width: usize,
}

/// One thread's room for packed operands.
#[derive(Clone, Default)]
pub(super) struct Packs {
    left: Vec<[f64; TALL]>,
    right: Vec<[f64; WIDE]>,
}

impl Product<'_> {
    fn multiplications(&self) -> usize {
        (self.block.height - self.width / 2) * self.width * self.pivots.len()
    }

    /// Subtracts the part on and below the diagonal from columns that lie `stride` apart. Each of
    /// `rooms` may serve a thread.
    pub fn subtract_from(self, target: &mut [f64], stride: usize, rooms: &mut [Packs]) {
        let threads = rooms.len().min(self.multiplications() / WORTH_A_THREAD);
        let [packs, others @ ..] = rooms else { return };
        if threads < 2 || self.width < 2 {
            return self.subtract_on_one_thread(target, stride, packs);
        }
        // One thread takes as many of the first columns as make its share, and the others the rest.
        let share = self.multiplications() / threads;
        let width = (1..self.width)
            .find(|&width| Self { width, ..self }.multiplications() >= share)
            .unwrap_or(1);
        let (first, rest) = target.split_at_mut(width * stride);
        let product = Self { width, ..self };
        let started = std::thread::scope(|scope| {
            let job = || product.subtract_on_one_thread(first, stride, packs);
            let started = std::thread::Builder::new().spawn_scoped(scope, job).is_ok();
            let later = Self {
                block: self.block.without_top(width),
                width: self.width - width,
                ..self
            };
            later.subtract_from(&mut rest[width..], stride, &mut others[..threads - 1]);
            started
        });
        if !started {
            product.subtract_on_one_thread(first, stride, packs);
        }
    }

    fn subtract_on_one_thread(self, target: &mut [f64], stride: usize, packs: &mut Packs) {
        fused(Update {
            product: self,
            target,
            stride,
            packs,
        });
    }
}

struct Update<'a> {
    product: Product<'a>,
    target: &'a mut [f64],
    stride: usize,
    packs: &'a mut Packs,
}

impl Work for Update<'_> {
    #[inline(always)]
    fn run<A: Arithmetic>(mut self) {
        let Product {
            block,
            pivots,
            width,
        } = self.product;
        if self.product.multiplications() < SMALL_PRODUCT || pivots.len().min(width) <= THIN {
            for c in 0..width {
                let column = &mut self.target[c * self.stride..][c..block.height];
                subtract_from_column::<A>(block, pivots, c, column);
            }
            return;
        }
        for (k, pivots) in pivots.chunks(PACKED_DEPTH).enumerate() {
            let block = Block {
                values: &block.values[k * PACKED_DEPTH * block.stride..],
                ..block
            };
            let top_rows = Block {
                height: width,
                ..block
            };
            pack(top_rows, pivots.len(), |k| pivots[k], &mut self.packs.right);
            for top in (0..block.height).step_by(PACKED_ROWS) {
                let rows = Block {
                    height: PACKED_ROWS.min(block.height - top),
                    ..block.without_top(top)
                };
                pack(rows, pivots.len(), |_| 1.0, &mut self.packs.left);
                self.subtract_packed::<A>(top, top + rows.height, pivots.len());
            }
        }
    }
}

impl Update<'_> {
    #[inline(always)]
    fn subtract_packed<A: Arithmetic>(&mut self, top: usize, bottom: usize, depth: usize) {
        let width = self.product.width.min(bottom);
        let right_strips = self.packs.right.chunks_exact(depth);
        for (j, right) in (0..width).step_by(WIDE).zip(right_strips) {
            let left_strips = self.packs.left.chunks_exact(depth);
            for (i, left) in (top..bottom).step_by(TALL).zip(left_strips) {
                let is_above_diagonal = i + TALL <= j;
                if is_above_diagonal {
                    continue;
                }
                let tile = tile::<A>(left, right);
                for (c, sums) in (j..width).zip(&tile) {
                    let column = &mut self.target[c * self.stride..];
                    if i >= c && i + TALL <= bottom {
                        for (entry, sum) in column[i..i + TALL].iter_mut().zip(sums) {
                            *entry -= sum;
                        }
                    } else {
                        for row in i.max(c)..bottom.min(i + TALL) {
                            column[row] -= sums[row - i];
                        }
                    }
                }
            }
        }
    }
}

/// Copies the block in strips of `N` rows, each column by column and times its factor.
#[inline(always)]
fn pack<const N: usize>(
    block: Block,
    depth: usize,
    factor: impl Fn(usize) -> f64,
    into: &mut Vec<[f64; N]>,
) {
    into.resize(into.len().max(block.height.div_ceil(N) * depth), [0.0; N]);
    for k in 0..depth {
        let (strips, rest) = block.column(k).as_chunks::<N>();
        let factor = factor(k);
        for (s, strip) in strips.iter().enumerate() {
            into[s * depth + k] = std::array::from_fn(|i| strip[i] * factor);
        }
        if !rest.is_empty() {
            into[strips.len() * depth + k] =
                std::array::from_fn(|i| rest.get(i).map_or(0.0, |value| value * factor));
        }
    }
}

#[inline(always)]
#[allow(
    clippy::needless_range_loop,
    reason = "plain indices are what vectorizes"
)]
fn tile<A: Arithmetic>(left: &[[f64; TALL]], right: &[[f64; WIDE]]) -> [[f64; TALL]; WIDE] {
    let mut sums = [[0.0; TALL]; WIDE];
    for (a, b) in left.iter().zip(right) {
        for c in 0..WIDE {
            for i in 0..TALL {
                sums[c][i] = A::multiply_add(a[i], b[c], sums[c][i]);
            }
        }
    }
    sums
}

/// Four columns at a time, so that the target is read and written a quarter as often.
#[inline(always)]
fn subtract_from_column<A: Arithmetic>(block: Block, pivots: &[f64], c: usize, target: &mut [f64]) {
    let len = target.len();
    let scaled = |k: usize| {
        let column = block.column(k);
        (-column[c] * pivots[k], &column[c..][..len])
    };
    for k in (0..pivots.len() / 4).map(|k| 4 * k) {
        let [(p, a), (q, b), (r, d), (s, e)] =
            [scaled(k), scaled(k + 1), scaled(k + 2), scaled(k + 3)];
        for i in 0..len {
            target[i] = A::multiply_add(p, a[i], A::multiply_add(q, b[i], target[i]))
                + A::multiply_add(r, d[i], s * e[i]);
        }
    }
    for k in pivots.len() / 4 * 4..pivots.len() {
        let (weight, column) = scaled(k);
        for i in 0..len {
            target[i] = A::multiply_add(weight, column[i], target[i]);
        }
    }
}
