//! The lasso picks the few features that matter, and sets the other weights to exactly zero.

use std::f64::consts::PI;

use optiform::solvers::ProximalGradient;
use optiform::{Error, model};

const SAMPLES: usize = 32;
const FEATURES: usize = 10;

/// Cosines, scaled to be orthonormal over the samples.
fn feature(sample: usize, j: usize) -> f64 {
    (PI * (sample as f64 + 0.5) * (j + 1) as f64 / SAMPLES as f64).cos()
        * (2.0 / SAMPLES as f64).sqrt()
}

model! {
    fn lasso(y: &[f64], penalty: f64) -> Model<Weights> {
        var w[j in 0..FEATURES];
        let predicted[i in 0..SAMPLES] = sum(feature(i, j) * w[j] for j in 0..FEATURES);
        minimize sum((predicted[i] - y[i])^2 for i in 0..SAMPLES) / 2 + penalty * sum(abs(w[j]) for j in 0..FEATURES);
    }
}

fn sparse_weights() -> Result<Weights, Error> {
    let y: Vec<f64> = (0..SAMPLES)
        .map(|i| 3.0 * feature(i, 1) - 2.0 * feature(i, 4) + 0.3 * feature(i, 7))
        .collect();
    lasso(&y, 0.5).solve_with(ProximalGradient::default().accelerated(true))
}

fn main() -> Result<(), Error> {
    println!("{:.3?}", sparse_weights()?.w.as_slice());
    Ok(())
}

/// With orthonormal features, each weight shrinks by the penalty.
#[test]
fn large_weights_shrink_and_small_ones_vanish() {
    let w = sparse_weights().unwrap().w;
    assert!((w[1] - 2.5).abs() < 1e-7 && (w[4] + 1.5).abs() < 1e-7);
    assert_eq!(w.iter().filter(|&(_, weight)| weight != 0.0).count(), 2);
}
