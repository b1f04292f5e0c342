//! How the solve of four shapes with a dense row, a dense column or a long chain grows from 10,000
//! to 100,000 variables.

mod support;

use optiform::{Error, model};
use support::compare;

/// Two numbers for each variable.
type Data = [[f64; 2]];

fn one_of_many(c: &Data) -> bool {
    let model = model! {
        var x[i in 0..c.len()]: bool;
        var y[i in 0..c.len()] >= 0;
        maximize sum(y[_]);
        sum(x[_]) <= 1;
        y[i] <= c[i][0] * x[i] for i in 0..c.len();
    };
    model.threads(1).solve().is_ok()
}

fn least_maximum(c: &Data) -> bool {
    let model = model! {
        var x[i in 0..c.len()] >= 0;
        minimize max(c[i][0] * x[i] for i in 0..c.len());
        sum(x[_]) == c.len();
    };
    model.threads(1).solve().is_ok()
}

fn knapsack(c: &Data) -> bool {
    let model = model! {
        var 0 <= x[i in 0..c.len()] <= 1;
        maximize sum(c[i][0] * x[i] for i in 0..c.len());
        sum(c[i][1] * x[i] for i in 0..c.len()) <= 2 * c.len();
    };
    model.threads(1).solve().is_ok()
}

fn late_chain(c: &Data) -> bool {
    let n = c.len();
    let model = model! {
        var x[i in 0..n] >= 0;
        x[i + 1] >= x[i] + 1 for i in 0..n - 1;
        x[n - 1] <= n - 10;
    };
    matches!(model.threads(1).solve(), Err(Error::Infeasible(_)))
}

fn main() {
    let mut rng = fastrand::Rng::with_seed(1);
    let data: Vec<[f64; 2]> = (0..100_000)
        .map(|_| [0; 2].map(|_| 1.0 + 9.0 * rng.f64()))
        .collect();
    let grow = |label: &str, solve: fn(&Data) -> bool| {
        compare(
            label,
            5,
            || assert!(solve(&data)),
            || assert!(solve(&data[..10_000])),
        );
    };
    grow("One of 100,000 binaries", one_of_many);
    grow("The least maximum of 100,000 terms", least_maximum);
    grow("A knapsack of 100,000 items", knapsack);
    grow("An infeasible chain of 100,000 steps", late_chain);
}
