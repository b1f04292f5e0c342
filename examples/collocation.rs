//! Fits the rates of the reactions A -> B -> C to readings of B, by Hermite-Simpson collocation, and
//! says how well the readings determine them.

use optiform::{Error, Noise, Real, model};

const INTERVALS: usize = 40;
const WIDTH: f64 = 0.25;
const TRUE_RATES: [f64; 2] = [0.9, 0.3];

fn change<T: Real>(amounts: &[T], rates: &[T]) -> [T; 2] {
    [
        -rates[0] * amounts[0],
        rates[0] * amounts[0] - rates[1] * amounts[1],
    ]
}

/// The amount of B at each knot, off by up to this much.
fn readings(error: f64) -> Vec<f64> {
    let [first, second] = TRUE_RATES;
    let mut rng = fastrand::Rng::with_seed(4);
    let reading = |knot: usize| {
        let time = knot as f64 * WIDTH;
        let exact = first / (second - first) * ((-first * time).exp() - (-second * time).exp());
        exact + error * (2.0 * rng.f64() - 1.0)
    };
    (0..=INTERVALS).map(reading).collect()
}

model! {
    fn fit(readings: &[f64]) -> Model<Course> {
        var rate[k in 0..2] >= 0, start = 1 / (1 + k);
        var knot[t in 0..=INTERVALS, i in 0..2], start = readings[t];
        var middle[t in 0..INTERVALS, i in 0..2], start = readings[t];
        let slope[t in 0..=INTERVALS, i in 0..2] = change(knot[t, _], rate)[i];
        pub let curve[t in 0..=INTERVALS] = knot[t, 1];

        minimize norm(curve - readings)^2;
        knot[0, _] == [1, 0];
        for t in 0..INTERVALS {
            middle[t, _] == (knot[t, _] + knot[t + 1, _]) / 2 + WIDTH / 8 * (slope[t, _] - slope[t + 1, _]);
            knot[t + 1, _] - knot[t, _] == WIDTH / 6 * (slope[t, _] + 4 * change(middle[t, _], rate) + slope[t + 1, _]);
        }
    }
}

fn main() -> Result<(), Error> {
    let model = fit(&readings(0.03));
    let best = model.solve()?;
    let uncertainty = model.uncertainty(&best, Noise::Estimated)?;
    let (least, most) = uncertainty.intervals(0.95)?;
    for k in 0..2 {
        println!(
            "rate {k} is {:.3}, from {:.3} to {:.3}",
            best.rate[k], least.rate[k], most.rate[k]
        );
    }
    let (low, high) = uncertainty.prediction_band(0.95, uncertainty.residual_error())?;
    for t in (0..=INTERVALS).step_by(8) {
        println!(
            "a reading at {:4.1} will lie from {:6.3} to {:6.3}",
            t as f64 * WIDTH,
            low.curve[t],
            high.curve[t]
        );
    }
    Ok(())
}

/// The same fit through the formula for B has no constraints, and must agree.
#[test]
fn the_intervals_hold_the_true_rates_and_match_those_of_the_closed_form() -> Result<(), Error> {
    let readings = readings(0.03);
    let model = fit(&readings);
    let uncertainty = model.uncertainty(&model.solve()?, Noise::Estimated)?;
    let direct = model! {
        var rate[k in 0..2], start = 1 / (1 + k);
        let amount(time) = rate[0] / (rate[1] - rate[0]) * (exp(-rate[0] * time) - exp(-rate[1] * time));
        minimize sum((amount(t * WIDTH) - readings[t])^2 for t in 0..=INTERVALS);
    }
    .solve()?;
    let (least, most) = uncertainty.intervals(0.95)?;
    for (k, rate) in TRUE_RATES.into_iter().enumerate() {
        assert!(least.rate[k] < rate && rate < most.rate[k]);
        let ratio =
            uncertainty.standard_errors().rate[k] / direct.standard_errors().unwrap().rate[k];
        assert!((ratio - 1.0).abs() < 1e-4, "{ratio}");
    }
    Ok(())
}
