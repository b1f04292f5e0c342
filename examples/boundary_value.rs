//! The boundary-value problem `u'' = 1.5 u²`, with `u(0) = 4` and `u(1) = 1`, by finite
//! differences.

use optiform::{Error, model};

model! {
    fn profile(steps: usize) -> Model<Profile> {
        var u[k in 0..=steps], start = 4 - 3 * k / steps;
        u[0] == 4;
        u[steps] == 1;
        u[k - 1] - 2 * u[k] + u[k + 1] == 1.5 * (u[k] / steps)^2 for k in 1..steps;
    }
}

/// The largest distance from the exact solution, `4 / (1 + t)²`.
fn error(steps: usize) -> Result<f64, Error> {
    let exact = |k: usize| 4.0 / (1.0 + k as f64 / steps as f64).powi(2);
    Ok(profile(steps)
        .solve()?
        .u
        .iter()
        .map(|(k, u)| (u - exact(k)).abs())
        .fold(0.0, f64::max))
}

fn main() -> Result<(), Error> {
    for steps in [10, 100, 1000] {
        println!("{steps} steps: off by {:.1e}", error(steps)?);
    }
    Ok(())
}

#[test]
fn the_error_falls_with_the_square_of_the_step() {
    assert!((error(100).unwrap() / error(1000).unwrap() - 100.0).abs() < 1.0);
}
