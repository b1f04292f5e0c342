//! Fits a sine to readings. Nearly every frequency has a local minimum beside it, so a local solver
//! finds the true one only from a start that is already close.

use optiform::solvers::{Global, Multistart};
use optiform::{Error, model};

model! {
    fn wave(readings: &[(f64, f64)]) -> Model<Wave> {
        var 0 <= amplitude <= 5, start = 1;
        var 0.5 <= frequency <= 10, start = 1;
        minimize sum((amplitude * sin(frequency * t) - y)^2 for (t, y) in readings);
    }
}

/// Of amplitude 2 and frequency 6.3, with a little noise.
fn readings() -> Vec<(f64, f64)> {
    let reading = |k: i32| {
        let t = 0.3 * f64::from(k) + 0.1 * f64::from(k * k).sin();
        (t, 2.0 * (6.3 * t).sin() + 0.1 * f64::from(7 * k).cos())
    };
    (1..=16).map(reading).collect()
}

fn main() -> Result<(), Error> {
    let model = wave(&readings());
    let fits = [
        ("solve()", model.solve()?),
        ("Multistart", model.solve_with(Multistart::default())?),
        ("Global", model.solve_with(Global::default())?),
    ];
    for (name, fit) in fits {
        println!(
            "{name}: frequency {:.4}, squared error {:.4}, {}",
            fit.frequency,
            fit.objective(),
            fit.status()
        );
    }
    Ok(())
}

#[test]
fn only_the_wider_searches_find_the_frequency() {
    let model = wave(&readings());
    let proved = model.solve_with(Global::default()).unwrap();
    assert!((model.solve().unwrap().frequency - 6.3).abs() > 1.0);
    assert!((model.solve_with(Multistart::default()).unwrap().frequency - 6.3).abs() < 0.01);
    assert!(proved.status() == optiform::Status::Optimal && (proved.frequency - 6.3).abs() < 0.01);
}
