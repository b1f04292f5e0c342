//! Operations on dense vectors. Sums run in fixed lanes, so that they vectorize and
//! still give the same bits on every machine.

const LANES: usize = 8;

/// How many places per term `merged` may spend on a table.
const SPARSEST_TABLE: usize = 8;

/// `most`, unless `value` is larger. Unlike `f64::max`, this is one instruction.
#[inline(always)]
pub(crate) fn larger(most: f64, value: f64) -> f64 {
    if value > most { value } else { most }
}

/// The largest absolute value, or zero for none. NaNs are passed over.
pub(crate) fn max_abs(values: &[f64]) -> f64 {
    let (chunks, rest) = values.as_chunks::<LANES>();
    let lanes = chunks.iter().fold([0.0; LANES], |most, chunk| {
        std::array::from_fn(|k| larger(most[k], chunk[k].abs()))
    });
    let sizes = lanes.iter().chain(rest).map(|value| value.abs());
    sizes.fold(0.0, larger)
}

/// The largest of zero and `f` of each pair. NaNs are passed over.
#[inline]
pub(crate) fn max_of_pairs(a: &[f64], b: &[f64], f: impl Fn(f64, f64) -> f64) -> f64 {
    let (a, a_rest) = a.as_chunks::<LANES>();
    let (b, b_rest) = b.as_chunks::<LANES>();
    let lanes = widened(
        a.len() * LANES,
        #[inline(always)]
        || {
            let mut most = [0.0; LANES];
            for (a, b) in a.iter().zip(b) {
                for k in 0..LANES {
                    most[k] = larger(most[k], f(a[k], b[k]));
                }
            }
            most
        },
    );
    a_rest
        .iter()
        .zip(b_rest)
        .map(|(&a, &b)| f(a, b))
        .chain(lanes)
        .fold(0.0, larger)
}

#[inline]
fn total(lanes: [f64; LANES]) -> f64 {
    ((lanes[0] + lanes[4]) + (lanes[2] + lanes[6]))
        + ((lanes[1] + lanes[5]) + (lanes[3] + lanes[7]))
}

/// Shorter vectors are not worth the choice of instructions.
const SHORT: usize = 32;

#[inline(always)]
fn widened<T>(len: usize, work: impl FnOnce() -> T) -> T {
    if len < SHORT {
        work()
    } else {
        super::vectorized(work)
    }
}

#[inline]
pub(crate) fn sum(values: &[f64]) -> f64 {
    let (chunks, rest) = values.as_chunks::<LANES>();
    let lanes = widened(
        values.len(),
        #[inline(always)]
        || {
            let mut sums = [0.0; LANES];
            for chunk in chunks {
                for k in 0..LANES {
                    sums[k] += chunk[k];
                }
            }
            sums
        },
    );
    rest.iter().fold(total(lanes), |sum, value| sum + value)
}

/// Over the length of the shorter.
#[inline]
pub(crate) fn dot(a: &[f64], b: &[f64]) -> f64 {
    let len = a.len().min(b.len());
    let (a, a_rest) = a[..len].as_chunks::<LANES>();
    let (b, b_rest) = b[..len].as_chunks::<LANES>();
    let lanes = widened(
        len,
        #[inline(always)]
        || {
            let mut sums = [0.0; LANES];
            for (a, b) in a.iter().zip(b) {
                for k in 0..LANES {
                    sums[k] += a[k] * b[k];
                }
            }
            sums
        },
    );
    a_rest
        .iter()
        .zip(b_rest)
        .fold(total(lanes), |sum, (a, b)| sum + a * b)
}

/// The product of each of `a` with each of `b`, in one pass, over the length of `b[0]`. Memory serves
/// several vectors at once faster than one after the other.
pub(crate) fn cross_products(a: [&[f64]; 4], b: [&[f64]; 2]) -> [[f64; 2]; 4] {
    // With more lanes, the eight sums would not fit into the registers.
    const HALF: usize = LANES / 2;
    let len = b[0].len();
    let whole = len / HALF;
    let [p, q, r, s, u, v] =
        [a[0], a[1], a[2], a[3], b[0], b[1]].map(|vector| &vector.as_chunks::<HALF>().0[..whole]);
    let lanes = widened(
        len,
        #[inline(always)]
        || {
            let mut sums = [[[0.0; HALF]; 2]; 4];
            let lefts = p.iter().zip(q).zip(r.iter().zip(s));
            for (((p, q), (r, s)), (u, v)) in lefts.zip(u.iter().zip(v)) {
                for (sums, left) in sums.iter_mut().zip([p, q, r, s]) {
                    for k in 0..HALF {
                        sums[0][k] += left[k] * u[k];
                        sums[1][k] += left[k] * v[k];
                    }
                }
            }
            sums
        },
    );
    [0, 1, 2, 3].map(|i| {
        [0, 1].map(|j| {
            (whole * HALF..len).fold(lanes[i][j].iter().sum(), |sum: f64, k| {
                sum + a[i][k] * b[j][k]
            })
        })
    })
}

/// Adds a weighted sum of four vectors, in one pass.
pub(crate) fn add_four(weights: [f64; 4], vectors: [&[f64]; 4], y: &mut [f64]) {
    let [p, q, r, s] = weights;
    let [a, b, c, d] = vectors.map(|vector| &vector[..y.len()]);
    widened(
        y.len(),
        #[inline(always)]
        move || {
            let terms = a.iter().zip(b).zip(c.iter().zip(d));
            for (y, ((a, b), (c, d))) in y.iter_mut().zip(terms) {
                *y += (p * a + q * b) + (r * c + s * d);
            }
        },
    );
}

pub(crate) fn norm(values: &[f64]) -> f64 {
    dot(values, values).sqrt()
}

/// `y += a * x`.
#[inline]
pub(crate) fn axpy(a: f64, x: &[f64], y: &mut [f64]) {
    widened(
        y.len(),
        #[inline(always)]
        || {
            for (y, x) in y.iter_mut().zip(x) {
                *y += a * x;
            }
        },
    );
}

/// It does not stop early, so that it vectorizes.
pub(crate) fn all_finite(values: &[f64]) -> bool {
    values.iter().fold(true, |ok, value| ok & value.is_finite())
}

/// A hash of 64 bits.
#[inline]
pub(crate) fn scramble(word: u64) -> u64 {
    let mixed = (word ^ (word >> 32)).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    let mixed = (mixed ^ (mixed >> 29)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    mixed ^ (mixed >> 32)
}

/// A fixed pseudo-random number in `[1, 2)` for each seed.
pub(crate) fn jitter(seed: usize) -> f64 {
    f64::from_bits(1f64.to_bits() | (scramble(seed as u64 + 1) >> 12))
}

/// Sorts `(index, value)` terms and sums those of one index. A sum that cancels to
/// `cancelled` times the size of its terms is left out.
pub(crate) fn merged(mut terms: Vec<(usize, f64)>, cancelled: f64) -> Vec<(usize, f64)> {
    let width = terms.iter().map(|term| term.0 + 1).max().unwrap_or(0);
    let kept = |(index, (sum, size)): (usize, (f64, f64))| {
        (sum.abs() > cancelled * size || sum.is_infinite()).then_some((index, sum))
    };
    let add = |(sum, size): (f64, f64), term: &(usize, f64)| (sum + term.1, size + term.1.abs());
    // A table by index beats sorting, unless it would be mostly empty.
    if width <= SPARSEST_TABLE * terms.len() {
        let mut sums = vec![(0.0, 0.0); width];
        for term in &terms {
            sums[term.0] = add(sums[term.0], term);
        }
        return sums.into_iter().enumerate().filter_map(kept).collect();
    }
    terms.sort_by_key(|term| term.0);
    terms
        .chunk_by(|a, b| a.0 == b.0)
        .filter_map(|run| kept((run[0].0, run.iter().fold((0.0, 0.0), add))))
        .collect()
}
