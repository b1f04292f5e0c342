//! Fits the rates of the Lotka-Volterra equations to yearly counts, through an integrator that is
//! ordinary Rust. The same function makes the counts, on `f64`, and stands in the model.

use optiform::{Error, Real, model};

const SUBSTEPS: u32 = 10;

/// The rates are: the prey's births, its losses to each predator, the predators' deaths, and their
/// gain from each prey.
fn growth<T: Real>([prey, predators]: [T; 2], rates: &[T]) -> [T; 2] {
    [
        prey * (rates[0] - rates[1] * predators),
        predators * (rates[3] * prey - rates[2]),
    ]
}

/// The populations a year on, by the classic Runge-Kutta method.
fn next_year<T: Real>(now: &[T], rates: &[T]) -> [T; 2] {
    let h = 1.0 / f64::from(SUBSTEPS);
    let moved = |x: [T; 2], slope: [T; 2], by: f64| [x[0] + slope[0] * by, x[1] + slope[1] * by];
    let mut x = [now[0], now[1]];
    for _ in 0..SUBSTEPS {
        let first = growth(x, rates);
        let second = growth(moved(x, first, h / 2.0), rates);
        let third = growth(moved(x, second, h / 2.0), rates);
        let fourth = growth(moved(x, third, h), rates);
        x = moved(
            x,
            moved(moved(first, fourth, 1.0), moved(second, third, 1.0), 2.0),
            h / 6.0,
        );
    }
    x
}

/// Twenty years from known rates, each count off by up to this share.
fn counts(error: f64) -> Vec<[f64; 2]> {
    let years = std::iter::successors(Some([30.0, 4.0]), |now| {
        Some(next_year(now, &[0.55, 0.028, 0.8, 0.024]))
    });
    let counted = |(year, [prey, predators]): (u32, [f64; 2])| {
        let wobble = error * (2.4 * f64::from(year)).sin();
        [prey * (1.0 + wobble), predators * (1.0 - wobble)]
    };
    (0..20).zip(years).map(counted).collect()
}

model! {
    fn fit(counts: &[[f64; 2]]) -> Model<Populations> {
        var rate[k in 0..4] >= 0, start = if k % 2 == 0 { 1 } else { 0.05 };
        var x[t in 0..counts.len(), i in 0..2] >= 0, start = counts[t][i];
        minimize sum((x[t, i] / counts[t][i] - 1)^2 for t in 0..counts.len(), i in 0..2);
        x[t, _] == next_year(x[t - 1, _], rate) for t in 1..counts.len();
    }
}

fn main() -> Result<(), Error> {
    let best = fit(&counts(0.05)).solve()?;
    for k in 0..4 {
        println!("rate {k} is {:.4}", best.rate[k]);
    }
    Ok(())
}

#[test]
fn the_rates_behind_the_counts_come_back() {
    for (error, tolerance) in [(0.0, 1e-6), (0.05, 0.03)] {
        let best = fit(&counts(error)).solve().unwrap();
        for (k, rate) in [0.55, 0.028, 0.8, 0.024].into_iter().enumerate() {
            assert!((best.rate[k] / rate - 1.0).abs() < tolerance, "{best}");
        }
    }
}
