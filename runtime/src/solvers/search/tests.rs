//! Holds each cut, and presolve, against every solution of small problems.

use fastrand::Rng;

use super::cuts::{Cuts, Stage};
use super::handlers::Handlers;
use super::kernel::Kernel;
use super::symmetry::Symmetry;
use super::{Budget, Hooks, solve};
use crate::monitor::{Limits, Monitor};
use crate::problem::{Bounds, Conclusion, Domain, LinearProblem, Sense};
use crate::reformulate::presolve::presolve_integer;
use crate::solvers::simplex::{Care, Relaxed, Simplex};

/// Knapsacks, cliques and fixed charges, with some columns repeated.
fn random(seed: u64) -> LinearProblem {
    let rng = &mut Rng::with_seed(seed);
    let mut problem = LinearProblem {
        sense: Some(Sense::Minimize),
        ..LinearProblem::default()
    };
    let integers = rng.usize(4..7);
    let reals = rng.usize(..4);
    for j in 0..integers + reals {
        let (bounds, domain) = match j {
            _ if j >= integers => (Bounds::new(0.0, 9.0), Domain::Real),
            0 if rng.bool() => (Bounds::new(-1.0, 1.0), Domain::Integer),
            _ => (Bounds::new(0.0, 1.0), Domain::Integer),
        };
        problem.add_column(bounds, domain);
        problem.cost[j] = f64::from(rng.i32(-9..3));
    }
    let mut rows: Vec<(Vec<(usize, f64)>, f64)> = Vec::new();
    for _ in 0..rng.usize(1..4) {
        let terms = (0..integers + reals)
            .map(|j| (j, f64::from(rng.i32(-3..9))))
            .filter(|term| term.1 != 0.0);
        rows.push((terms.collect(), f64::from(rng.i32(3..15))));
    }
    for _ in 0..rng.usize(..7) {
        let first = rng.usize(..integers - 1);
        let sign = if rng.usize(..5) == 0 { -1.0 } else { 1.0 };
        rows.push((
            vec![(first, 1.0), (rng.usize(first + 1..integers), sign)],
            f64::max(sign, 0.0),
        ));
    }
    rows.extend(
        (integers..integers + reals).map(|j| (vec![(j, 1.0), (rng.usize(1..integers), -5.0)], 0.0)),
    );
    let original = rng.usize(..integers + reals);
    let ratio = [1.0, -1.0, 2.0][rng.usize(..3)];
    let copy = problem.add_column(problem.columns[original], problem.domains[original]);
    problem.cost[copy] = ratio * problem.cost[original] + f64::from(rng.i32(-1..2));
    for (terms, most) in rows {
        let copied = terms
            .iter()
            .find(|term| term.0 == original)
            .map(|term| (copy, ratio * term.1));
        problem.add_row(
            terms.into_iter().chain(copied),
            Bounds::new(f64::NEG_INFINITY, most),
        );
    }
    problem
}

/// The best point for each choice of the integers that has one.
fn solutions(problem: &mut LinearProblem) -> Vec<Vec<f64>> {
    let is_open =
        |&j: &usize| problem.domains[j] == Domain::Integer && !problem.columns[j].is_fixed();
    let Some(j) = (0..problem.columns.len()).find(is_open) else {
        let monitor = &mut Monitor::new(Limits::default(), None);
        let outcome = Simplex::default()
            .presolve(false)
            .run(problem, None, Care::Normal, monitor);
        return (outcome.conclusion == Conclusion::Optimal)
            .then_some(outcome.point)
            .into_iter()
            .collect();
    };
    let own = problem.columns[j];
    let mut found = Vec::new();
    for value in own.lower as i32..=own.upper as i32 {
        problem.columns[j] = Bounds::fixed(value.into());
        found.extend(solutions(problem));
    }
    problem.columns[j] = own;
    found
}

fn holds(problem: &LinearProblem, x: &[f64]) -> bool {
    let within = |bounds: &[Bounds], values: &[f64]| {
        bounds
            .iter()
            .zip(values)
            .all(|(b, &v)| b.violation(v) < 1e-7)
    };
    within(&problem.rows, &problem.matrix.times(x)) && within(&problem.columns, x)
}

#[test]
fn no_cut_removes_a_solution() {
    let mut cuts = 0;
    for seed in 0..300 {
        let mut problem = random(seed);
        let monitor = &mut Monitor::new(Limits::default(), None);
        let points = solutions(&mut problem);
        let mut separators = Cuts::new(&problem);
        let offer = &mut |_: &[f64], _, _: &mut Monitor| None;
        let mut kernel = Kernel::new(
            problem,
            Handlers::default(),
            None,
            Budget::new(0.0, u64::MAX),
            Hooks::without_lazy_rows(offer),
            monitor,
        );
        for round in 0..6 {
            if matches!(kernel.estimate(None, monitor), Relaxed::Optimal(_))
                && separators.add(&mut kernel, Stage::Root(round), monitor)
            {
                cuts += kernel.problem().rows.len() - kernel.model_rows();
                assert!(
                    points.iter().all(|x| holds(kernel.problem(), x)),
                    "seed {seed}, round {round}"
                );
            }
        }
    }
    assert!(cuts > 1000, "{cuts}");
}

#[test]
fn presolve_keeps_an_optimum_and_adds_no_solution() {
    let mut removed = 0;
    for seed in 0..1000 {
        let mut problem = random(seed);
        let points = solutions(&mut problem);
        let (mut reduced, postsolve) =
            presolve_integer(&problem, &Monitor::new(Limits::default(), None)).unwrap();
        let restored: Vec<_> = solutions(&mut reduced)
            .iter()
            .map(|x| postsolve.point(problem.cost.len(), x))
            .collect();
        let best = |points: &[Vec<f64>]| {
            points
                .iter()
                .map(|x| problem.objective(x))
                .fold(f64::INFINITY, f64::min)
        };
        assert!(
            (best(&points) - best(&restored)).abs() < 1e-7,
            "seed {seed}"
        );
        let is_whole = |x: &[f64]| {
            (0..x.len()).all(|j| problem.domains[j] == Domain::Real || x[j].fract() == 0.0)
        };
        assert!(
            restored.iter().all(|x| holds(&problem, x) && is_whole(x)),
            "seed {seed}"
        );
        removed += problem.cost.len() - reduced.cost.len();
    }
    assert!(removed > 1000, "{removed}");
}

#[test]
fn a_search_that_outgrows_its_memory_ends_without_a_proof() {
    let rng = &mut Rng::with_seed(1);
    let mut split = LinearProblem::default();
    for _ in 0..50 {
        split.add_column(Bounds::new(0.0, 1.0), Domain::Integer);
    }
    for _ in 0..6 {
        _ = split.add_row(
            (0..50).map(|j| (j, f64::from(rng.u8(1..100)))),
            Bounds::fixed(1250.0),
        )
    }
    let budget = Budget {
        bytes: 20_000,
        ..Budget::new(0.0, 100_000)
    };
    let offer = &mut |_: &[f64], _, _: &mut Monitor| None;
    let monitor = &mut Monitor::new(Limits::default(), None);
    let outcome = solve(&split, budget, Hooks::without_lazy_rows(offer), monitor);
    assert!(
        outcome.bound < f64::INFINITY && (1..10_000).contains(&outcome.nodes),
        "{}",
        outcome.nodes
    );
}

#[test]
fn a_ring_is_one_orbit_until_a_decision_leaves_only_its_mirror() {
    let mut ring = LinearProblem {
        sense: Some(Sense::Minimize),
        ..LinearProblem::default()
    };
    for _ in 0..7 {
        ring.add_column(Bounds::new(0.0, 1.0), Domain::Integer);
    }
    for j in 0..7 {
        _ = ring.add_row(
            [(j, 1.0), ((j + 1) % 7, 1.0)],
            Bounds::new(1.0, f64::INFINITY),
        )
    }
    let symmetry = |ring: &LinearProblem| {
        Symmetry::of(
            ring,
            &ring.matrix.transpose(),
            &Monitor::new(Limits::default(), None),
        )
    };
    assert_eq!(symmetry(&ring).orbit(2, &[]).len(), 7);
    assert!(
        symmetry(&ring)
            .orbit(2, &[(0, Bounds::fixed(1.0))])
            .iter()
            .all(|j| [2, 5].contains(j))
    );
    ring.cost[0] = 1.0;
    assert_eq!(symmetry(&ring).orbit(2, &[]), [2, 5]);
    ring.cost[1] = 2.0;
    assert_eq!(symmetry(&ring).orbit(2, &[]), [2]);
}
