//! `Pdhg`, against good_lp and against the simplex method.

use fastrand::Rng;
use optiform::solvers::Pdhg;
use optiform::{Error, LinearProgram, Status, model};

use crate::random_program::{Answer, RandomProgram};
use crate::support::{assert_close, seeds};

#[test]
fn random_programs_agree_with_good_lp() {
    // The further seeds have a norm that is hard to estimate, no costs, or a ray that settles late.
    for seed in seeds(300).chain([783, 3164, 4621, 4773, 6357, 7438]) {
        let random = RandomProgram::new(seed);
        let solver = Pdhg::default().presolve(seed % 2 == 0);
        let found = Answer::of(&random.to_program().solve_with(solver));
        match (found, random.oracle().unwrap()) {
            // Its point is no vertex, so each row may lean on the tolerance.
            (Answer::Optimal(ours), Answer::Optimal(theirs)) => {
                assert!(
                    (ours - theirs).abs() <= 1e-6 * theirs.abs().max(1.0),
                    "seed {seed}: {ours} against {theirs}"
                );
            }
            (ours, theirs) => assert_eq!(ours, theirs, "seed {seed}"),
        }
    }
}

#[test]
fn a_maximum_has_its_duals() {
    let plan = model! {
        var x, y >= 0, <= 1e9;
        maximize 4 * x + 2 * y;
        wood: 0.3 * x + 0.2 * y <= 60;
        hours: 4000 * x + 1000 * y <= 400_000;
    };
    let best = plan.tolerance(1e-10).solve_with(Pdhg::default()).unwrap();
    assert_eq!(best.status(), Status::Optimal);
    let duals = best.duals().unwrap();
    assert_close!(
        [best.x, best.y, duals.wood, duals.hours],
        [40.0, 240.0, 8.0, 0.0004]
    );
}

/// Ships from each of these many plants to as many markets, with decimal costs.
fn transport(size: usize) -> LinearProgram {
    let mut rng = Rng::with_seed(7);
    let mut decimals = |count: usize| -> Vec<f64> {
        (0..count)
            .map(|_| f64::from(rng.u32(100..1000)) / 100.0)
            .collect()
    };
    let (cost, demand) = (decimals(size * size), decimals(size));
    let plan = model! {
        var x[i in 0..size, j in 0..size] >= 0, <= 1e9;
        minimize sum(cost[i * size + j] * x[i, j] for (i, j) in x.keys());
        sum(x[i, _]) <= 7.5 for i in 0..size;
        sum(x[_, j]) >= demand[j] for j in 0..size;
    };
    LinearProgram::from_mps(&plan.to_mps().unwrap()).unwrap()
}

#[test]
fn a_rough_answer_comes_sooner_and_says_that_it_is_rough() {
    let program = transport(30);
    let optimum = program.solve().unwrap().objective();
    let exact = program.solve_with(Pdhg::default()).unwrap();
    let rough = program.solve_with(Pdhg::default().accuracy(1e-3)).unwrap();
    assert_eq!(
        [exact.status(), rough.status()],
        [Status::Optimal, Status::Approximate]
    );
    assert!(rough.iterations() < exact.iterations());
    assert!((exact.objective() - optimum).abs() <= 1e-6 * optimum);
    assert!((rough.objective() - optimum).abs() <= 1e-2 * optimum);
    assert_eq!(rough.bound(), None);
}

#[test]
fn an_accuracy_that_is_no_share_is_refused() {
    for accuracy in [0.0, -1e-4, 1.0, f64::NAN] {
        let error = transport(2)
            .solve_with(Pdhg::default().accuracy(accuracy))
            .unwrap_err();
        assert!(
            error.to_string().contains("the accuracy must lie"),
            "{error}"
        );
    }
}

#[test]
fn a_ray_without_a_feasible_point_is_not_called_unbounded() {
    let plan = model! { var x, y, z; maximize z; x + y >= 2.5; x + y <= 2.4; };
    assert!(matches!(
        plan.solve_with(Pdhg::default()),
        Err(Error::Infeasible(_))
    ));
}

#[test]
#[ignore = "slow without optimization"]
fn threads_do_not_change_a_bit() {
    let solve = |threads| {
        let best = transport(600)
            .threads(threads)
            .solve_with(Pdhg::default().accuracy(1e-3))
            .unwrap();
        (best.iterations(), best.objective().to_bits())
    };
    assert_eq!(solve(1), solve(2));
}
