//! Random convex programs, against the optimality conditions and against enumeration.

use fastrand::Rng;
use optiform::solvers::{InteriorPoint, ProjectedGradient, ReducedGradient};
use optiform::{Domain, LinearProgram, Status, Variable};

use crate::support::assert_close;

/// A program built around a point and multipliers that meet the conditions, and its optimum.
/// Some active constraints have no multiplier, and the Hessian is often singular.
pub fn planted(seed: u64, size: usize) -> (LinearProgram, f64) {
    let rng = &mut Rng::with_seed(seed);
    let mut program = LinearProgram::new();
    let whole = |rng: &mut Rng, most: i32| f64::from(rng.i32(-most..=most));
    let around = |rng: &mut Rng, value: f64| match (rng.u8(..6), f64::from(rng.u8(..4))) {
        (0, price) => (value..=f64::INFINITY, price),
        (1, price) => (value - 3.0..=value, -price),
        (2, price) => (value..=value, price - 1.0),
        (3, _) => (value - 1.0..=f64::INFINITY, 0.0),
        (4, _) => (value - 2.0..=value + 1.0, 0.0),
        _ => (f64::NEG_INFINITY..=f64::INFINITY, 0.0),
    };
    let x: Vec<f64> = (0..rng.usize(1..size)).map(|_| whole(rng, 5)).collect();
    let (bounds, mut cost): (Vec<_>, Vec<f64>) = x.iter().map(|&value| around(rng, value)).unzip();
    let variables: Vec<Variable> = bounds
        .into_iter()
        .map(|bounds| program.add_variable("x", bounds))
        .collect();
    let line = |rng: &mut Rng| {
        let terms: Vec<(usize, f64)> = (0..rng.usize(1..5))
            .map(|_| (rng.usize(..x.len()), whole(rng, 4)))
            .collect();
        (terms.iter().map(|&(j, a)| a * x[j]).sum::<f64>(), terms)
    };
    for _ in 0..rng.usize(1..size) {
        let (value, terms) = line(rng);
        let (bounds, price) = around(rng, value);
        program.add_constraint("row", terms.iter().map(|&(j, a)| (variables[j], a)), bounds);
        for (j, a) in terms {
            cost[j] += a * price;
        }
    }
    let sign = if rng.bool() { 1.0 } else { -1.0 };
    let mut squares = 0.0;
    if sign < 0.0 {
        program.maximize([])
    } else {
        program.minimize([])
    }
    for _ in 0..rng.usize(1..size) {
        let (value, terms) = line(rng);
        for &(i, a) in &terms {
            for &(j, b) in &terms {
                program.add_quadratic_cost(variables[i], variables[j], sign * a * b)
            }
            cost[i] -= 2.0 * a * value;
        }
        squares += value * value;
    }
    for (&variable, cost) in variables.iter().zip(&cost) {
        program.set_cost(variable, sign * cost);
    }
    (
        program,
        sign * (squares + cost.iter().zip(&x).map(|(c, x)| c * x).sum::<f64>()),
    )
}

#[test]
fn planted_optima_are_found_with_and_without_presolve() {
    for seed in 0..600 {
        let (program, optimum) = planted(seed, if seed % 10 == 0 { 120 } else { 10 });
        let reread = LinearProgram::from_mps(&program.to_mps().unwrap()).unwrap();
        for result in [
            reread.solve(),
            program.solve_with(InteriorPoint::default().presolve(false)),
        ] {
            let best = result.unwrap_or_else(|error| panic!("seed {seed}: {error}"));
            assert_eq!(best.status(), Status::Optimal, "seed {seed}");
            assert_close!([best.objective()], [optimum], 1e-7);
        }
    }
}

/// Both follow steepest descent, so they may run out of iterations in a narrow valley.
#[test]
fn feasible_directions_find_planted_optima() {
    let mut unfinished = 0;
    for seed in 0..150 {
        let (program, optimum) = planted(seed, 6);
        for result in [
            program.solve_with(ProjectedGradient::default()),
            program.solve_with(ReducedGradient::default()),
        ] {
            match result {
                Err(optiform::Error::NotConverged(_)) => unfinished += 1,
                other => assert_close!([other.unwrap().objective()], [optimum], 1e-7),
            }
        }
    }
    assert!(unfinished <= 3, "{unfinished}");
}

#[test]
fn integer_least_squares_agree_with_enumeration() {
    for seed in 0..60 {
        let rng = &mut Rng::with_seed(seed);
        let mut program = LinearProgram::new().gap(0.0);
        let x = [0; 3].map(|_| program.add_variable("x", -3.0..=3.0));
        let [first, second, cost, row] =
            [0; 4].map(|_| [0; 3].map(|_| f64::from(rng.i32(-9..10)) / 2.0));
        for i in 0..3 {
            program.set_domain(x[i], Domain::Integer);
            program.set_cost(x[i], 5.0 * cost[i]);
            for j in 0..3 {
                program.add_quadratic_cost(x[i], x[j], first[i] * first[j] + second[i] * second[j])
            }
        }
        program.add_constraint("row", x.into_iter().zip(row), ..=1.0);
        let dot = |a: [f64; 3], point: [f64; 3]| (0..3).map(|j| a[j] * point[j]).sum::<f64>();
        let points = (0..343)
            .map(|k| [k % 7, k / 7 % 7, k / 49].map(|digit| f64::from(digit - 3)))
            .filter(|&p| dot(row, p) <= 1.0);
        let least = points
            .map(|p| dot(first, p).powi(2) + dot(second, p).powi(2) + 5.0 * dot(cost, p))
            .fold(0.0, f64::min);
        let best = program.solve().unwrap();
        assert_eq!(best.status(), Status::Optimal);
        assert_close!([best.objective()], [least]);
    }
}
