//! A battery trades on hourly prices for a year.

use std::f64::consts::TAU;

use optiform::{Error, model};

struct Battery {
    capacity: f64,
    power: f64,
    /// Of charging. Discharging loses nothing more.
    efficiency: f64,
    cycles_per_year: f64,
}

const BATTERY: Battery = Battery {
    capacity: 4.0,
    power: 1.0,
    efficiency: 0.8,
    cycles_per_year: 400.0,
};

model! {
    fn dispatch(battery: &Battery, price: &[f64]) -> Model<Schedule> {
        let hours = price.len();
        var charge[t in 0..hours] >= 0, <= battery.power;
        var discharge[t in 0..hours] >= 0, <= battery.power;
        var stored[t in 0..hours] >= 0, <= battery.capacity;
        maximize sum(price[t] * (discharge[t] - charge[t]) for t in 0..hours);
        balance[t in 0..hours]: stored[t] == if t > 0 { stored[t - 1] } else { 0 } + battery.efficiency * charge[t] - discharge[t];
        wear: sum(discharge[t] for t in 0..hours) <= battery.cycles_per_year * battery.capacity;
    }
}

fn main() -> Result<(), Error> {
    let mut rng = fastrand::Rng::with_seed(1);
    let price: Vec<f64> = (0..8760)
        .map(|t| 70.0 - 30.0 * (TAU * f64::from(t) / 12.0).cos() + 40.0 * rng.f64())
        .collect();
    let year = dispatch(&BATTERY, &price).solve()?;
    println!(
        "earns {:.0}, found in {:.1?}",
        year.objective(),
        year.elapsed()
    );
    println!(
        "one more cycle would earn {:.1}",
        year.duals().map_or(0.0, |duals| duals.wear) * BATTERY.capacity
    );
    Ok(())
}

/// Each day it buys 5 units at 20, and sells 4 at 100.
#[test]
fn a_daily_peak_is_worth_one_cycle() {
    let price: Vec<f64> = (0..8760)
        .map(|t| if t % 24 < 12 { 20.0 } else { 100.0 })
        .collect();
    assert!((dispatch(&BATTERY, &price).solve().unwrap().objective() - 365.0 * 300.0).abs() < 1e-6);
}
