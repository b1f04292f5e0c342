//! The gradient and Hessian of chained Rosenbrock in a million variables, against loops written by
//! hand.

mod support;

use std::hint::black_box;

use support::{compare, rosenbrock, rosenbrock_gradient};

/// The lower triangle by rows, as the library stores it.
fn hessian_by_hand(x: &[f64], lower: &mut [f64]) {
    let mut carried = 0.0;
    for (pair, entries) in x.windows(2).zip(lower.as_chunks_mut().0) {
        *entries = [
            carried + 1200.0 * pair[0] * pair[0] - 400.0 * pair[1] + 2.0,
            -400.0 * pair[0],
        ];
        carried = 200.0;
    }
    lower[2 * x.len() - 2] = carried;
}

fn main() -> Result<(), optiform::Error> {
    let mut rng = fastrand::Rng::with_seed(1);
    let x: Vec<f64> = (0..1_000_000).map(|_| 2.0 * rng.f64() - 1.0).collect();
    let model = rosenbrock(&x);
    let mut f = model.evaluator()?;
    let mut gradient = x.clone();
    let mut lower = vec![0.0; 2 * x.len() - 1];

    compare(
        "Gradient",
        100,
        || f.gradient(black_box(&x)).is_ok(),
        || rosenbrock_gradient(black_box(&x), black_box(&mut gradient)),
    );
    compare(
        "Hessian",
        100,
        || f.hessian(black_box(&x)).is_ok(),
        || hessian_by_hand(black_box(&x), black_box(&mut lower)),
    );

    assert!(
        f.gradient(&x)?
            .iter()
            .zip(&gradient)
            .all(|(a, b)| (a - b).abs() < 1e-9)
    );
    assert!(
        f.hessian(&x)?
            .lower()
            .triplets()
            .zip(&lower)
            .all(|((.., a), b)| (a - b).abs() < 1e-9)
    );
    Ok(())
}
