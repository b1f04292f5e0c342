//! Goddard's rocket: choose the thrust over time so as to climb highest. The model and its
//! data are those of the COPS test set (Dolan, Moré and Munson 2004).

use optiform::{Error, model};

const MOST_THRUST: f64 = 3.5;
const DRY_MASS: f64 = 0.6;
const EXHAUST_SPEED: f64 = 0.5;

model! {
    /// Lengths are in radii of the Earth, and masses in starting masses.
    pub fn rocket(steps: usize) -> Model<Flight> {
        var height[t in 0..=steps] >= 1, start = 1;
        var speed[t in 0..=steps] >= 0, start = t / steps * (1 - t / steps);
        var mass[t in 0..=steps] >= DRY_MASS, <= 1, start = 1 + (DRY_MASS - 1) * t / steps;
        var thrust[t in 0..=steps] >= 0, <= MOST_THRUST, start = MOST_THRUST / 2;
        var dt >= 0, start = 1 / steps;
        let drag(h, v) = 310 * v^2 * exp(-500 * (h - 1));
        let acceleration(k) = (thrust[k] - drag(height[k], speed[k])) / mass[k] - 1 / height[k]^2;

        maximize height[steps];
        height[t] == height[t - 1] + dt * (speed[t] + speed[t - 1]) / 2 for t in 1..=steps;
        speed[t] == speed[t - 1] + dt * (acceleration(t) + acceleration(t - 1)) / 2 for t in 1..=steps;
        mass[t] == mass[t - 1] - dt * (thrust[t] + thrust[t - 1]) / (2 * EXHAUST_SPEED) for t in 1..=steps;
        height[0] == 1;
        speed[0] == 0;
        mass[0] == 1;
        mass[steps] == DRY_MASS;
    }
}

fn main() -> Result<(), Error> {
    let flight = rocket(1000).solve()?;
    println!(
        "height {:.5} after {} iterations, in {:.1?}",
        flight.objective(),
        flight.iterations(),
        flight.elapsed()
    );
    for t in (0..=1000).step_by(100) {
        println!(
            "time {:.3}: thrust {:.2}",
            t as f64 * flight.dt,
            flight.thrust[t]
        );
    }
    Ok(())
}

/// The test set publishes 1.01283. The thrust is full, then partial, then off.
#[test]
fn the_rocket_reaches_the_published_height() {
    let flight = rocket(1000).solve().unwrap();
    assert!((flight.objective() - 1.01283).abs() < 1e-5);
    assert!(
        flight.thrust[50] > 3.49
            && (1.0..3.0).contains(&flight.thrust[250])
            && flight.thrust[700] < 0.01
    );
}

/// A finer grid is a longer chain of equations, and must not take more iterations.
#[test]
fn the_iterations_do_not_grow_with_the_grid() {
    for steps in [500, 2500, 4000] {
        let flight = rocket(steps).solve().unwrap();
        assert!((flight.objective() - 1.01283).abs() < 1e-5);
        assert!(
            flight.iterations() < 60,
            "{} for {steps} steps",
            flight.iterations()
        );
    }
}
