//! Models in closed loop. Each line is a step: the seconds that it took, its objective, and for a
//! controller its first input and the state that it was given. Arguments pick models by name.

#[allow(dead_code, reason = "only the model is used")]
#[path = "../examples/cart_pole.rs"]
mod cart_pole;

use std::time::Instant;

use optiform::nalgebra::{DMatrix, DVector};
use optiform::{Error, model};

const STEPS: usize = 200;

fn print(label: &str, numbers: impl IntoIterator<Item = f64>) {
    let numbers = Vec::from_iter(numbers.into_iter().map(|number| format!("{number:e}")));
    println!("{label}\t{}", numbers.join("\t"));
}

/// Six masses between springs, of which three pairs are pulled together, over half a second (Wang
/// and Boyd 2010).
fn masses() -> (DMatrix<f64>, DMatrix<f64>) {
    let mut flow = DMatrix::zeros(15, 15);
    for i in 0..6 {
        flow[(i, 6 + i)] = 1.0;
        for j in (0..6).filter(|&j| usize::abs_diff(i, j) <= 1) {
            flow[(6 + i, j)] = if i == j { -2.0 } else { 1.0 };
        }
    }
    for (input, (i, j)) in [(0, 1), (2, 4), (3, 5)].into_iter().enumerate() {
        flow[(6 + i, 12 + input)] = 1.0;
        flow[(6 + j, 12 + input)] = -1.0;
    }
    let step = (flow * 0.5).exp();
    (
        step.view((0, 0), (12, 12)).into(),
        step.view((0, 12), (12, 3)).into(),
    )
}

/// At each step, each speed is disturbed by up to 0.25.
fn linear_control() -> Result<(), Error> {
    let (a, b) = masses();
    print("dynamics", a.iter().chain(&b).copied());
    let mut state = DVector::zeros(12);
    let mut session = model! {
        param now[i in 0..12] = state[i];
        var x[t in 0..=20, i in 0..12] >= if t > 0 { -4 } else { f64::NEG_INFINITY }, <= if t > 0 { 4 } else { f64::INFINITY };
        var -0.5 <= u[t in 0..20, k in 0..3] <= 0.5;
        minimize dot(x, x) + dot(u, u);
        x[0, _] == now;
        x[t + 1, _] == a * x[t, _] + b * u[t, _] for t in 0..20;
    }
    .session();
    let mut plan = session.solve()?;
    let mut rng = fastrand::Rng::with_seed(1);
    for step in 0..STEPS {
        let gust = DVector::from_fn(12, |i, _| if i < 6 { 0.0 } else { 0.5 * rng.f64() - 0.25 });
        state = &a * state + &b * DVector::from_column_slice(&plan.u.as_slice()[..3]) + gust;
        let started = Instant::now();
        session
            .params_mut()
            .now
            .as_mut_slice()
            .copy_from_slice(state.as_slice());
        session.shift("t")?;
        session.solve_into(&mut plan)?;
        let figures = [
            started.elapsed().as_secs_f64(),
            plan.objective(),
            plan.u[(0, 0)],
        ];
        print(
            &format!("linear {step}"),
            figures.into_iter().chain(state.iter().copied()),
        );
    }
    Ok(())
}

/// At each step, both speeds are disturbed by up to 0.05.
fn nonlinear_control() -> Result<(), Error> {
    let mut state = [0.0, 0.5, 0.0, 0.0];
    let mut session = cart_pole::controller(state).session();
    let mut plan = session.solve()?;
    let mut rng = fastrand::Rng::with_seed(2);
    for step in 0..STEPS {
        state = cart_pole::advance(&state, plan.push[0]);
        for speed in &mut state[2..] {
            *speed += 0.1 * rng.f64() - 0.05;
        }
        let started = Instant::now();
        session
            .params_mut()
            .now
            .as_mut_slice()
            .copy_from_slice(&state);
        session.shift("t")?;
        session.solve_into(&mut plan)?;
        let figures = [
            started.elapsed().as_secs_f64(),
            plan.objective(),
            plan.push[0],
        ];

        print(
            &format!("cart-pole {step}"),
            figures.into_iter().chain(state),
        );
    }
    Ok(())
}

/// Every demand drifts a little at each step.
fn planning() -> Result<(), Error> {
    let (products, periods) = (50, 100);
    let forecast = |step: usize, p: usize, t: usize| {
        10.0 + 5.0 * ((p * p + 3 * t * t) as f64 + 0.01 * (step * (1 + (p + t) % 3)) as f64).sin()
    };
    let mut session = model! {
        param demand[p in 0..products, t in 0..periods] = forecast(0, p, t);
        var make[p in 0..products, t in 0..periods] >= 0;
        var stock[p in 0..products, t in 0..periods] >= 0;
        var overtime[t in 0..periods] >= 0;
        minimize sum((10 + sin(p * p + 7 * t)) * make[p, t] + (0.5 + 0.3 * cos(p)) * stock[p, t] for p in 0..products, t in 0..periods)
            + 15 * sum(overtime);
        make[p, t] - stock[p, t] + if t > 0 { stock[p, t - 1] } else { 0 } == demand[p, t] for p in 0..products, t in 0..periods;
        sum((1 + 0.5 * sin(p)) * make[p, t] for p in 0..products) <= 10.5 * products + overtime[t] for t in 0..periods;
    }
    .threads(1)
    .session();
    let mut plan = session.solve()?;
    for step in 1..=STEPS {
        let demand = Vec::from_iter(
            (0..products * periods).map(|k| forecast(step, k / periods, k % periods)),
        );
        let started = Instant::now();
        session
            .params_mut()
            .demand
            .as_mut_slice()
            .copy_from_slice(&demand);
        session.solve_into(&mut plan)?;
        print(
            &format!("plan {step}"),
            [started.elapsed().as_secs_f64(), plan.objective()],
        );
    }
    Ok(())
}

fn main() -> Result<(), Error> {
    let wanted = Vec::from_iter(
        std::env::args()
            .skip(1)
            .filter(|word| !word.starts_with('-')),
    );
    let loops: [(_, fn() -> _); 3] = [
        ("linear", linear_control),
        ("cart-pole", nonlinear_control),
        ("plan", planning),
    ];
    for (name, run) in loops {
        if wanted.is_empty() || wanted.iter().any(|word| word == name) {
            run()?;
        }
    }
    Ok(())
}
