//! Fits the rates of the reactions A -> B -> C, measured at several temperatures, to the law of
//! Arrhenius.

use optiform::{Error, model};

const GAS_CONSTANT: f64 = 8.314;
const REFERENCE_KELVIN: f64 = 330.0;

/// The concentration of B.
struct Sample {
    kelvin: f64,
    minutes: f64,
    measured: f64,
}

model! {
    fn kinetics(samples: &[Sample]) -> Model<Rates> {
        /// Per minute, at the reference temperature.
        var first >= 0, start = 1;
        var second >= 0, start = 0.01;
        /// In joules per mole.
        var first_energy, second_energy >= 0, start = 40_000;
        let rate(k, energy, kelvin) = k * exp(-energy / GAS_CONSTANT * (1 / kelvin - 1 / REFERENCE_KELVIN));
        let between(k1, k2, t) = k1 / (k2 - k1) * (exp(-k1 * t) - exp(-k2 * t));
        minimize sum(
            (s.measured - between(rate(first, first_energy, s.kelvin), rate(second, second_energy, s.kelvin), s.minutes))^2
            for s in samples
        );
    }
}

/// Made from rates of 0.3 and 0.08, and energies of 55 and 70 kJ.
fn samples(noise: f64) -> Vec<Sample> {
    let mut rng = fastrand::Rng::with_seed(2);
    let sample = |k: u32| {
        let (kelvin, minutes) = (
            310.0 + 15.0 * f64::from(k / 12),
            2.0 * f64::from(k % 12 + 1),
        );
        let rate = |k: f64, energy: f64| {
            k * (-energy / GAS_CONSTANT * (1.0 / kelvin - 1.0 / REFERENCE_KELVIN)).exp()
        };
        let (k1, k2) = (rate(0.3, 55e3), rate(0.08, 70e3));
        Sample {
            kelvin,
            minutes,
            measured: k1 / (k2 - k1) * ((-k1 * minutes).exp() - (-k2 * minutes).exp())
                + noise * (rng.f64() - 0.5),
        }
    };
    (0..36).map(sample).collect()
}

fn main() -> Result<(), Error> {
    print!("{}", kinetics(&samples(0.02)).solve()?);
    Ok(())
}

#[test]
fn the_rates_behind_the_samples_come_back() {
    let exact = kinetics(&samples(0.0)).solve().unwrap();
    assert!((exact.first - 0.3).abs() < 1e-8 && (exact.second_energy - 70e3).abs() < 1e-2);
    let noisy = kinetics(&samples(0.02)).solve().unwrap();
    assert!(
        (noisy.first_energy - 55e3).abs() < 3.0 * noisy.standard_errors().unwrap().first_energy
    );
}
