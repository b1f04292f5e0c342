//! Starts that are spread over the bounds, as a Latin hypercube (McKay, Beckman and Conover 1979).

use super::spread::range_around;
use crate::problem::{Bounds, Domain};

/// Runs the local solver of `solve()` from many starts, and keeps the best result. It proves nothing,
/// and takes any model, of any size. The starts are shared among threads, unless the model is made of
/// closures.
///
/// Use it where a model has several optima, and is too large or too opaque for
/// [`Global`](super::Global). It needs the feature `heuristics`.
///
/// The starts are a Latin hypercube: see McKay, Beckman and Conover, *A comparison of three methods
/// for selecting values of input variables in the analysis of output from a computer code* (1979).
///
/// ```
/// use optiform::{model, solvers::Multistart};
///
/// let ripples = model! { var -10 <= x <= 10, start = 9; minimize x^2 / 20 - cos(2 * x); };
/// assert!(ripples.solve()?.x > 5.0);
/// assert!(ripples.solve_with(Multistart::default())?.x.abs() < 1e-6);
/// # Ok::<(), optiform::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Multistart {
    starts: usize,
    seed: u64,
}

impl Default for Multistart {
    fn default() -> Self {
        Self {
            starts: 32,
            seed: 0,
        }
    }
}

impl Multistart {
    option! {
        /// How many starts there are, with the model's own as the first. The default is 32.
        starts: usize
    }

    option! {
        /// The same seed gives the same result, on any number of threads.
        seed: u64
    }

    pub(crate) fn count(&self) -> usize {
        self.starts.max(1)
    }

    /// The start with this number. Each variable's range is cut into as many slices as there are later
    /// starts, and each slice is used once.
    pub(crate) fn start(
        &self,
        number: usize,
        own: &[f64],
        bounds: &[Bounds],
        domains: &[Domain],
    ) -> Vec<f64> {
        let Some(later) = number.checked_sub(1) else {
            return own.to_vec();
        };
        let slices = (self.count() - 1) as u128;
        let mut of_columns = fastrand::Rng::with_seed(self.seed);
        let mut of_start = fastrand::Rng::with_seed(of_columns.u64(..) ^ number as u64);
        let value = |j: usize| {
            // A stride that shares no factor with the count visits every slice, without a list of them.
            let mut strides = std::iter::repeat_with(|| of_columns.u128(1..=slices));
            let stride = strides
                .find(|&stride| is_coprime(stride, slices))
                .unwrap_or(1);
            let slice = (of_columns.u128(..slices) + stride * later as u128) % slices;
            let range = range_around(own[j], bounds[j]);
            let value =
                range.lower + (slice as f64 + of_start.f64()) / slices as f64 * range.width();
            bounds[j].nearest(if domains[j] == Domain::Integer {
                value.round()
            } else {
                value
            })
        };
        (0..own.len()).map(value).collect()
    }
}

fn is_coprime(a: u128, b: u128) -> bool {
    if b == 0 { a == 1 } else { is_coprime(b, a % b) }
}
