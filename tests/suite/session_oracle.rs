//! A session against a fresh solve of the same model with its parameters written as data, and its
//! derivatives against differences of such solves.

use optiform::{Error, Real, Spline, model};

use crate::support::{assert_close, seeds};

const COUNT: usize = 6;
const CHANGES: usize = 12;

/// The step of the differences. A fresh solve is good to about 1e-7, so it cannot be much shorter.
const STEP: f64 = 1e-3;

type Values = [f64; COUNT];

/// The objective, and the family `x`.
type Answer = Result<(f64, Vec<f64>), Error>;

/// Decimals from 0.5 to 2.5.
fn decimal(rng: &mut fastrand::Rng) -> f64 {
    f64::from(rng.u32(500..=2500)) / 1000.0
}

/// Changes one value, all of them a little, or all of them anew.
fn change(values: &mut Values, rng: &mut fastrand::Rng) {
    match rng.u8(..3) {
        0 => values[rng.usize(..COUNT)] = decimal(rng),
        1 => *values = values.map(|value| value + 0.01 * (decimal(rng) - 1.5)),
        _ => *values = values.map(|_| decimal(rng)),
    }
}

#[track_caller]
fn assert_same(session: &Answer, fresh: &Answer, values: &Values) {
    match (session, fresh) {
        (Ok((objective, x)), Ok((expected, fresh_x))) => {
            assert!(
                (objective - expected).abs() <= 1e-6 * expected.abs().max(1.0),
                "{objective} is not {expected} at {values:?}"
            );
            // Where a constraint is nearly active, a barrier method has half the digits.
            assert_close!(x, fresh_x, 1e-3);
        }
        (Err(Error::Infeasible(_)), Err(Error::Infeasible(_)))
        | (Err(Error::Unbounded(_)), Err(Error::Unbounded(_))) => {}
        _ => panic!("{session:?} is not {fresh:?} at {values:?}"),
    }
}

/// `None` where the solution has a corner within the step, which the differences on its two sides
/// show.
fn central_difference(
    fresh: &dyn Fn(Values) -> Answer,
    at: Values,
    direction: Values,
) -> Option<Vec<f64>> {
    let x = |step: f64| {
        Some(
            fresh(std::array::from_fn(|k| at[k] + step * direction[k]))
                .ok()?
                .1,
        )
    };
    let slopes = |from: &[f64], to: &[f64], step: f64| {
        Vec::from_iter(from.iter().zip(to).map(|(from, to)| (to - from) / step))
    };
    let [far_before, before, after, far_after] =
        [x(-2.0 * STEP)?, x(-STEP)?, x(STEP)?, x(2.0 * STEP)?];
    let (left, right) = (
        slopes(&far_before, &before, STEP),
        slopes(&after, &far_after, STEP),
    );
    let (near, far) = (
        slopes(&before, &after, 2.0 * STEP),
        slopes(&far_before, &far_after, 4.0 * STEP),
    );
    let agree = |a: &[f64], b: &[f64], to: f64| {
        a.iter()
            .zip(b)
            .all(|(a, b)| (a - b).abs() <= to * a.abs().max(1.0))
    };
    (agree(&left, &right, 1e-2) && agree(&near, &far, 5e-5)).then_some(near)
}

/// A test of statements with a family `x` and a family `p` of parameters.
macro_rules! case {
    ($name:ident, $class:ident, |$p:ident| { $($statements:tt)* }) => {
        #[test]
        fn $name() {
            let fresh = |$p: Values| -> Answer {
                let best = model! { $($statements)* }.gap(0.0).tolerance(1e-9).solve()?;
                Ok((best.objective(), best.x.as_slice().to_vec()))
            };
            let (mut solved, mut compared) = (0, 0);
            for seed in seeds(4) {
                let mut rng = fastrand::Rng::with_seed(seed);
                let mut values: Values = std::array::from_fn(|_| decimal(&mut rng));
                let model = model! { param $p[k in 0..COUNT] = values[k]; $($statements)* };
                has_class::<optiform::class::$class>(&model);
                let mut session = model.gap(0.0).session();
                for _ in 0..CHANGES {
                    let answer = session.solve().map(|best| (best.objective(), best.x.as_slice().to_vec()));
                    assert_same(&answer, &fresh(values), &values);
                    let direction: Values = std::array::from_fn(|_| decimal(&mut rng) - 1.5);
                    if answer.is_ok() {
                        solved += 1;
                        if let Some(expected) = central_difference(&fresh, values, direction) {
                            let slope = session.derivative(|rates| rates.$p.as_mut_slice().copy_from_slice(&direction));
                            let slope = slope.unwrap_or_else(|error| panic!("{error} at {values:?}, for {expected:?}"));
                            assert_close!(slope.x.as_slice(), expected, 3e-4);
                            compared += 1;
                        }
                    }
                    change(&mut values, &mut rng);
                    session.params_mut().$p.as_mut_slice().copy_from_slice(&values);
                }
            }
            assert!(solved >= CHANGES && 4 * compared >= 3 * solved, "{compared} of {solved}");
        }
    };
}

fn has_class<C>(_: &optiform::Model<impl optiform::Solved<Class = C>>) {}

case!(linear, Linear, |p| {
    var x[i in 0..4] >= -p[0], <= if i == 3 { 1e9 } else { 4 * p[1] };
    let margin = p[2] * 1.37 - 1;
    maximize margin * x[0] + 2.1 * x[1] + p[3]^2 * x[2] - 0.013 * x[3] + p[0];
    1200 * (p[4] * x[0] + x[1] + 0.7 * x[2]) <= 5000 * p[5] + x[3];
    p[0] <= x[1] - x[2] / p[1] + 2 <= 1 + p[0] + p[3];
    x[3] <= 100 * sqrt(p[2]);
});

case!(linear_and_sometimes_infeasible, Linear, |p| {
    var 0 <= x[i in 0..3] <= p[i];
    minimize sum(p[3 + i] * (1 + 0.0137 * i) * x[i] for i in 0..3);
    sum(x) >= 3 * p[5];
});

case!(linear_with_more_active_rows_than_variables, Linear, |p| {
    var x[i in 0..2];
    maximize p[2] * x[0] + p[3] * x[1];
    x[0] <= p[0];
    x[1] <= p[1];
    x[0] + x[1] <= p[0] + p[1];
    p[4] * x[0] <= p[4] * p[0];
});

case!(linear_with_kinks, Linear, |p| {
    var x[i in 0..3];
    soft need: x[0] + x[1] >= 4 * p[5];
    minimize p[0] * abs(p[1] * x[0] - p[2]) + 1.13 * abs(x[1] - p[3]) + max(x[2] - p[4], p[0] - 2 * x[2]) + 0.9137 * violation(need);
});

case!(linear_objective, LinearObjective, |p| {
    var p[i] - 3 <= x[i in 0..3] <= p[i];
    minimize sum((p[3 + i] - 1.50037) * x[i] for i in 0..3);
});

case!(linear_system, LinearSystem, |p| {
    var x[i in 0..2];
    (3 + p[0]) * x[0] + p[1] * x[1] == p[2];
    0.001 * (p[3] * x[0] - (3 + p[4]) * x[1]) == 0.001 * exp(p[5]);
});

case!(integer, Integer, |p| {
    var open[i in 0..3]: bool;
    var count: int >= 0, <= 4 * p[0];
    var x[i in 0..3] >= 0;
    minimize sum(p[i] * (1.1 + 0.0713 * i) * open[i] + p[3 + i] * (1 + 0.0171 * i) * x[i] for i in 0..3) + 1.9131 * count;
    x[i] <= 2 * p[i] * open[i] for i in 0..3;
    sum(x) + 0.7 * count >= 3 * p[5];
});

case!(integer_with_logic, Integer, |p| {
    var on: bool;
    var batch: semi >= p[0], <= 3 + p[1];
    var 0 <= x[i in 0..3] <= 10;
    minimize 1.37 * x[0] + p[2] * x[1] + 0.917 * x[2] + 0.31 * p[3] * on + 0.53 * batch + 0.1 * on * x[0];
    x[0] >= p[4] || p[5] * x[1] >= 1.7;
    !on => x[2] + batch >= p[1];
    x[2] >= 0.1 * batch;
});

case!(quadratic, Quadratic, |p| {
    var -1 <= x[i in 0..3] <= p[i];
    minimize p[3] * dot(x, x) + 0.4 * x[0] * x[1] - 3 * p[4] * x[0] + p[5] * (x[1] - x[2]);
});

case!(quadratic_with_rows, Constrained, |p| {
    var x[i in 0..4] >= 0, <= 1e9;
    maximize sum(p[i] * x[i] - (0.2 + 0.1 * i) * x[i]^2 for i in 0..4) - p[4] * (x[0] - x[1])^2;
    sum(x) == 2 * p[5];
    1000 * x[0] + 1000 * p[3] * x[2] <= 1500;
    x[1] - x[3] >= p[2] - 2;
});

case!(control, Constrained, |p| {
    var state[t in 0..=25, i in 0..2];
    var -p[2] <= x[t in 0..25] <= p[2];
    minimize dot(state, state) + 0.1 * p[3] * dot(x, x);
    state[0, _] == [2 * p[0] - 3, p[1] - 1.5];
    state[t + 1, _] == [state[t, 0] + 0.2 * state[t, 1], (1 - 0.02 * p[4]) * state[t, 1] + 0.2 * x[t]] for t in 0..25;
    state[t, 1] >= -0.4 * p[5] for t in 10..=25;
});

fn three_substeps<T: Real>(now: &[T], push: T, damping: T) -> [T; 2] {
    let step = |[angle, spin]: [T; 2]| {
        let faster =
            spin + (push - angle.sin() * 2.0 - damping * spin * (spin * spin + 1.0).sqrt()) * 0.1;
        [angle + faster * 0.1, faster]
    };
    step(step(step([now[0], now[1]])))
}

case!(control_by_stages, Constrained, |p| {
    var state[t in 0..=12, i in 0..2];
    var -p[2] <= x[t in 0..12] <= p[2];
    let energy[t in 0..12] = exp(p[5] * state[t, 1]^2 / 9) - cos(state[t, 0]);
    minimize dot(state, state) + p[3] * dot(x, x) + 0.1 * sum(energy^2);
    state[0, _] == [p[0] - 1.5, p[1] - 1.5];
    state[t + 1, _] == three_substeps(state[t, _], (1 + 0.01 * t) * x[t], 0.1 * p[4 + t % 2] + 0 * x[t]) for t in 0..12;
});

case!(linear_least_squares, LinearLeastSquares, |p| {
    var x[i in 0..2];
    minimize sum(p[5] * (x[0] + x[1] * 10 * t - 250 * p[t])^2 for t in 0..5) + (x[1] / p[0])^2;
});

case!(least_squares, LeastSquares, |p| {
    var x[i in 0..2] >= 0, start = 1;
    minimize sum((x[0] * exp(-x[1] * t) - (4 + p[t]) * 0.6^t)^2 / p[5] for t in 0..5);
});

case!(smooth, Smooth, |p| {
    var x[i in 0..3] <= p[i] - 1;
    minimize ln(sum(exp(p[3] * x[i]) for i in 0..3)) + sum(cosh(x[i] - p[4] + i) for i in 0..3) + p[5] * exp(x[0] - x[1]);
});

case!(lasso, Smooth, |p| {
    var x[i in 0..3];
    minimize sum((x[i] + 0.3 * x[(i + 1) % 3] - 2 * p[i] + 3)^2 for i in 0..3) + p[3] * sum(abs(x));
});

case!(equations, System, |p| {
    var x[i in 0..2] >= 0, start = 1;
    x[0]^3 + p[0] * x[0] - 0.1 * x[1] == p[1] + 1;
    exp(x[1] / p[2]) + 0.1 * p[3] * x[0] == 3 + p[4] * p[5];
});

fn drag<T: Real>(speed: T, area: T) -> [T; 2] {
    [speed * speed * area * 0.6, (area * 0.1).exp()]
}

fn efficiency() -> Spline {
    Spline::cubic(&[0.0, 1.0, 2.0, 3.0], &[0.5, 0.8, 0.9, 0.7]).unwrap()
}

case!(constrained, Constrained, |p| {
    var x[i in 0..3] >= 0.1, start = 1;
    let cost(v) = v * ln(v / p[0]);
    minimize sum(cost(x[i]) for i in 0..3) - 3 * p[1] * x[0] + p[5] * drag(x[2], p[2] + 0 * x[0])[0];
    x[0]^2 + efficiency().at(p[3]) * x[1]^2 <= 1 + p[4];
    drag(p[0], p[2])[1] * x[2] + x[1] >= p[5];
});

case!(constrained_with_a_norm, Constrained, |p| {
    var x[i in 0..2], start = 0.3;
    minimize p[0] * norm(x - [3 + p[1], p[2]]) + max(x[0]^2, p[3] * x[1]^2 + 0.1) + abs(x[1] - p[4]);
    x[0] + p[5] * x[1] <= 2;
});

case!(nonlinear_integer, NonlinearInteger, |p| {
    var count: int >= 0, <= 6;
    var x[i in 0..2];
    minimize (count - 2 * p[0])^2 + p[1] * (x[0] - 0.37 * count)^2 + (x[1] - p[2])^2;
    x[0] + p[3] * x[1] <= p[4] + p[5];
});
