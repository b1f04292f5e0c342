//! Recovers a long signal from a blurred and noisy copy. The problem is ill-posed, so a
//! penalty on roughness steadies it. Newton-CG never forms a matrix.

use optiform::solvers::{HessianRule, Newton};
use optiform::{Error, model};

const REACH: usize = 6;

fn blur(offset: usize) -> f64 {
    (REACH + 1 - offset.abs_diff(REACH)) as f64 / ((REACH + 1) * (REACH + 1)) as f64
}

model! {
    fn deblur(seen: &[f64], smoothing: f64) -> Model<Signal> {
        let n = seen.len();
        var x[i in 0..n];
        minimize sum((sum(blur(d) * x[(i + n + d - REACH) % n] for d in 0..=2 * REACH) - seen[i])^2 for i in 0..n)
            + smoothing * sum((x[(i + 1) % n] - x[i])^2 for i in 0..n);
    }
}

/// The root-mean-square error of the blurred copy, and of the recovered signal.
fn errors(n: usize) -> Result<(f64, f64), Error> {
    let truth: Vec<f64> = (0..n)
        .map(|i| (std::f64::consts::TAU * i as f64 / 20.0).sin())
        .collect();
    let mut rng = fastrand::Rng::with_seed(1);
    let blurred = |i: usize| {
        (0..=2 * REACH)
            .map(|d| blur(d) * truth[(i + n + d - REACH) % n])
            .sum::<f64>()
    };
    let seen: Vec<f64> = (0..n)
        .map(|i| blurred(i) + 0.01 * (rng.f64() - 0.5))
        .collect();
    let signal =
        deblur(&seen, 0.01).solve_with(Newton::default().hessian(HessianRule::MatrixFree))?;
    let error = |x: &[f64]| {
        (x.iter()
            .zip(&truth)
            .map(|(x, t)| (x - t).powi(2))
            .sum::<f64>()
            / n as f64)
            .sqrt()
    };
    Ok((error(&seen), error(signal.x.as_slice())))
}

fn main() -> Result<(), Error> {
    let (before, after) = errors(100_000)?;
    println!("the error falls from {before:.3} to {after:.3}");
    Ok(())
}

#[test]
fn deblurring_removes_most_of_the_error() {
    let (before, after) = errors(5000).unwrap();
    assert!(after < before / 10.0);
}
