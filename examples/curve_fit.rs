//! A saturation curve through noisy readings, with error bars on its parameters.

use optiform::{Error, model};

model! {
    fn saturation(readings: &[(f64, f64)]) -> Model<Curve> {
        var level, start = 500;
        var rate, start = 1e-4;
        minimize sum((y - level * (1 - exp(-rate * t)))^2 for (t, y) in readings);
    }
}

/// Pairs of readings, one above and one below the curve of level 240 and rate 0.005.
fn readings(noise: f64) -> Vec<(f64, f64)> {
    let times = (1..=8).map(|k| 100.0 * f64::from(k));
    times
        .flat_map(|t| [noise, -noise].map(|error| (t, 240.0 * (1.0 - (-0.005 * t).exp()) + error)))
        .collect()
}

fn main() -> Result<(), Error> {
    let curve = saturation(&readings(2.0)).solve()?;
    if let Some(errors) = curve.standard_errors() {
        println!(
            "level {:.1} ± {:.1}, rate {:.5} ± {:.5}",
            curve.level, errors.level, curve.rate, errors.rate
        );
    }
    println!("{curve}");
    Ok(())
}

#[test]
fn the_curve_is_recovered_and_its_error_bars_grow_with_the_noise() {
    let [quiet, noisy] = [1.0, 3.0].map(|noise| saturation(&readings(noise)).solve().unwrap());
    assert!((noisy.level - 240.0).abs() < 1e-6 && (noisy.rate - 0.005).abs() < 1e-10);
    assert!(
        (noisy.standard_errors().unwrap().rate / quiet.standard_errors().unwrap().rate - 3.0).abs()
            < 1e-6
    );
}
