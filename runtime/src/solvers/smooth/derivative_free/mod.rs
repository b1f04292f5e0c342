//! Methods that only compare values, for functions that are rough, noisy or opaque.

mod cma_es;
mod nelder_mead;

use crate::linalg::sort_by_number;
use crate::problem::smooth::{Objective, Region};
pub use cma_es::CmaEs;
pub use nelder_mead::NelderMead;

/// Both methods keep a square matrix.
const MOST_VARIABLES: usize = 1000;
const TOO_MANY: &str = "it takes at most 1,000 variables";

/// A method has converged once its points agree to this share of their size, or of their first spread.
const RESOLUTION: f64 = 1e-11;

/// An objective below this counts as unbounded.
const RUNAWAY: f64 = -1e100;

#[derive(Clone)]
struct Sample {
    x: Vec<f64>,
    /// Infinite where the function has none.
    value: f64,
}

impl Sample {
    /// At the nearest point within the bounds.
    fn at(mut x: Vec<f64>, objective: &mut dyn Objective, region: Region) -> Self {
        region.project(&mut x);
        let value = objective.value(&x);
        Self {
            x,
            value: if value.is_nan() { f64::INFINITY } else { value },
        }
    }
}

fn sort_by_value(samples: &mut [Sample]) {
    sort_by_number(samples, |sample| sample.value);
}
