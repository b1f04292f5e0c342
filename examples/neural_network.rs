//! A network with one hidden layer learns a sine, by Gauss-Newton steps.

use optiform::solvers::GaussNewton;
use optiform::{Error, model};

const HIDDEN: usize = 4;

model! {
    fn network(inputs: &[f64], decay: f64) -> Model<Network> {
        var gain[h in 0..HIDDEN], start = 1;
        var bias[h in 0..HIDDEN], start = 1.5 * h - 2;
        var output[h in 0..HIDDEN], start = cos(1.5 * h - 2);
        let predict(t) = sum(output[h] * tanh(gain[h] * t + bias[h]) for h in 0..HIDDEN);
        minimize sum((predict(t) - sin(t))^2 for t in inputs)
            + decay * sum(gain[h]^2 + bias[h]^2 + output[h]^2 for h in 0..HIDDEN);
    }
}

/// The largest error between the training points.
fn train_and_test() -> Result<f64, Error> {
    let inputs: Vec<f64> = (-15..=15).map(|k| 0.2 * f64::from(k)).collect();
    let net = network(&inputs, 1e-4).solve_with(GaussNewton::default().damping(1e-4))?;
    let predict = |t: f64| {
        (0..HIDDEN)
            .map(|h| net.output[h] * (net.gain[h] * t + net.bias[h]).tanh())
            .sum::<f64>()
    };
    Ok(inputs[1..]
        .iter()
        .map(|t| t - 0.1)
        .map(|t| (predict(t) - t.sin()).abs())
        .fold(0.0, f64::max))
}

fn main() -> Result<(), Error> {
    println!(
        "the largest error on unseen inputs is {:.1e}",
        train_and_test()?
    );
    Ok(())
}

#[test]
fn the_network_generalizes() {
    assert!(train_and_test().unwrap() < 0.01);
}
