//! Gives the search an exactly proved optimum as its debug solution.

use dashu_ratio::RBig;
use fastrand::Rng;

use crate::monitor::{Limits, Monitor};
use crate::problem::{Bounds, DebugSolution, Domain, LinearProblem, Sense};
use crate::solvers::exact::integer::Prover;
use crate::solvers::search::{Budget, Hooks, Presolve, Reals, solve};
use crate::verify::proof::{ProofChecker, Theorem};
use crate::verify::whole;

const NO_LIMIT: [f64; 4] = [1e7, 1e9, i32::MAX as f64, 1e12];

/// Rows with two decimals around a planted point, with some huge bounds and some big-Ms. All in
/// hundredths.
fn planted(seed: u64) -> LinearProblem {
    let rng = &mut Rng::with_seed(seed);
    let mut problem = LinearProblem {
        sense: Some(Sense::Minimize),
        ..LinearProblem::default()
    };
    let binaries = rng.usize(2..7);
    let count = rng.usize(7..12);
    let point: Vec<i64> = (0..count)
        .map(|j| rng.i64(0..if j < binaries { 2 } else { 9 }))
        .collect();
    for j in 0..count {
        let upper = if rng.bool() {
            NO_LIMIT[rng.usize(..4)]
        } else {
            10.0
        };
        let domain = if j < binaries || rng.usize(..4) > 0 {
            Domain::Integer
        } else {
            Domain::Real
        };
        problem.add_column(
            Bounds::new(0.0, if j < binaries { 1.0 } else { upper }),
            domain,
        );
        problem.cost[j] = f64::from(rng.i32(
            if problem.columns[j].upper > 10.0 {
                1
            } else {
                -999
            }..1000,
        )) / 100.0;
    }
    for _ in 0..rng.usize(2..6) {
        let mut row: Vec<i64> = (0..count)
            .map(|_| rng.i64(-999..1000) * i64::from(rng.bool()))
            .collect();
        let switch = rng.usize(..binaries);
        let kind = rng.usize(..4);
        if kind == 0 {
            row[switch] = (2 * point[switch] - 1) * 10_i64.pow(rng.u32(5..12));
        }
        let activity: i64 = row.iter().zip(&point).map(|(a, x)| a * x).sum();
        let upper = (activity + rng.i64(0..500) * i64::from(kind != 1)) as f64 / 100.0;
        let terms = row
            .iter()
            .enumerate()
            .filter(|(_, a)| **a != 0)
            .map(|(j, &a)| (j, a as f64 / 100.0));
        problem.add_row(
            terms,
            Bounds::new(if kind == 1 { upper } else { f64::NEG_INFINITY }, upper),
        );
    }
    problem
}

fn proved_optimum(problem: &LinearProblem) -> Option<DebugSolution> {
    let mut checker = ProofChecker::new(problem);
    let on_solution = &mut |_: &[RBig], _: &mut Monitor| None;
    Prover::new(problem, &mut checker, on_solution)
        .run(300, &mut Monitor::new(Limits::default(), None));
    let Theorem::Optimum { objective, point } = checker.theorem()? else {
        return None;
    };
    let point = point.iter().map(|value| value.to_f64().value()).collect();
    Some(DebugSolution {
        point,
        objective: objective.to_f64().value(),
    })
}

fn search(mut problem: LinearProblem, solution: DebugSolution, presolve: Presolve) {
    let original = problem.clone();
    problem.debug_solution = Some(solution);
    let offer = &mut |x: &[f64], _: Reals, _: &mut Monitor| {
        let mut x = x.to_vec();
        whole::round(&original, &mut x);
        whole::feasible(&original, &x, 1e-9)
            .ok()
            .map(|()| original.objective(&x))
    };
    let budget = Budget {
        presolve,
        ..Budget::new(0.0, 500)
    };
    solve(
        &problem,
        budget,
        Hooks::without_lazy_rows(offer),
        &mut Monitor::new(Limits::default(), None),
    );
}

#[test]
fn no_step_cuts_off_a_proved_optimum() {
    let cases = 150 * std::env::var("OPTIFORM_CASES").map_or(1, |times| times.parse().unwrap());
    let mut searched = 0;
    for seed in 0..cases {
        let problem = planted(seed);
        if let Some(optimum) = proved_optimum(&problem) {
            println!("seed {seed}");
            search(problem.clone(), optimum.clone(), Presolve::On);
            search(problem, optimum, Presolve::Off);
            searched += 1;
        }
    }
    assert!(2 * searched > cases, "{searched}");
}

/// Searches max pi (x + y); 2x + 2y <= 7; x - y <= 1; y - x <= 1 in integers, and claims that this
/// point is its optimum.
fn search_with_false_optimum(point: [f64; 2], presolve: Presolve) {
    let mut problem = LinearProblem {
        sense: Some(Sense::Minimize),
        ..LinearProblem::default()
    };
    for j in 0..2 {
        problem.add_column(Bounds::new(0.0, 9.0), Domain::Integer);
        problem.cost[j] = -std::f64::consts::PI;
    }
    for (coefficients, most) in [([2.0, 2.0], 7.0), ([1.0, -1.0], 1.0), ([-1.0, 1.0], 1.0)] {
        problem.add_row(
            coefficients.into_iter().enumerate(),
            Bounds::new(f64::NEG_INFINITY, most),
        );
    }
    let objective = problem.objective(&point);
    search(
        problem,
        DebugSolution {
            point: point.into(),
            objective,
        },
        presolve,
    );
}

#[test]
#[should_panic(expected = "presolve's rule for integers cuts off the debug solution")]
fn the_rule_of_presolve_that_cuts_it_off_is_named() {
    search_with_false_optimum([1.75, 1.75], Presolve::On);
}

#[test]
#[should_panic(expected = "propagation cuts off the debug solution")]
fn propagation_is_named_if_it_cuts_it_off() {
    search_with_false_optimum([4.0, 4.0], Presolve::Off);
}

#[test]
#[should_panic(expected = "a cut cuts off the debug solution")]
fn a_cut_is_named_if_it_cuts_it_off() {
    search_with_false_optimum([1.75, 1.75], Presolve::Off);
}
