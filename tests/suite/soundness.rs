//! Small models whose numbers are hard on floats: huge bounds, big-Ms, and data far from the
//! origin.

use fastrand::Rng;
use optiform::solvers::{BranchAndBound, InteriorPoint};
use optiform::{Error, LinearProgram, Status, model};

use crate::support::{assert_close, data, seeds};

#[test]
fn a_huge_bound_does_not_blur_an_equation() {
    for most in [1e7, 1e9, f64::from(i32::MAX), 1e12, 1e19, 1e30] {
        let best = model! {
            var x: int >= 0, <= most;
            var y: int >= 0, <= 10;
            minimize x;
            3.02 * x + 1.51 * y == 15.1;
        };
        let best = best.solve().unwrap();
        assert_eq!(
            (best.status(), best.x, best.y),
            (Status::Optimal, 0, 10),
            "{most}"
        );
    }
}

#[test]
fn a_local_optimum_is_tested_at_the_scale_of_its_model() {
    for area in [1e-4, 1e-8, 1e-12, 1e-16] {
        let free = model! { var u, v; maximize u^2; u^2 + v^2 <= area; }
            .solve()
            .unwrap();
        let boxed = model! { var u, v >= -10, <= 10; maximize u^2; u^2 + v^2 <= area; }
            .solve()
            .unwrap();
        let side = f64::sqrt(area);
        let corner = model! { var u, v >= 0; maximize u^2 + v^2; u + v <= side; }
            .solve()
            .unwrap();
        let bounded = model! { var u >= -side, <= side; maximize u^2; }
            .solve()
            .unwrap();
        let found = [
            free.objective(),
            boxed.objective(),
            corner.objective(),
            bounded.objective(),
        ];
        assert_close!(found.map(|objective| objective / area), [1.0; 4], 1e-6);
    }
}

#[test]
fn a_square_far_from_the_origin_is_evaluated_as_written() {
    let model = model! { var x: int; minimize (x - 1000000000.8)^2; };
    for best in [
        model.solve().unwrap(),
        model.solve_with(BranchAndBound::default()).unwrap(),
    ] {
        assert_eq!((best.status(), best.x), (Status::Optimal, 1_000_000_001));
        assert_eq!(
            best.objective(),
            (1_000_000_001.0 - 1_000_000_000.8_f64).powi(2)
        );
        assert_close!([best.objective()], [0.04], 1e-7);
    }
}

#[test]
fn squares_far_from_the_origin_keep_their_optimum() {
    let b = 100_000_000_i64;
    let model = model! {
        var x, y: int;
        minimize (x - b - 0.2)^2 + (y - b - 1.11)^2;
        2 * y - x >= b + 5;
    };
    for best in [
        model.solve().unwrap(),
        model.solve_with(BranchAndBound::default()).unwrap(),
    ] {
        assert_eq!(
            (best.status(), best.x, best.y),
            (Status::Optimal, b - 1, b + 2)
        );
        assert_close!([best.objective()], [2.2321], 1e-7);
    }
}

/// Each of 60 targets near 1e9 is 0.5 below the one before, and no value may be. So all meet at the
/// mean.
#[test]
fn a_larger_fit_far_from_the_origin_keeps_its_digits() {
    let target = |i: usize| 1e9 - 0.5 * i as f64;
    let model = model! {
        var x[i in 0..60];
        minimize sum((x[i] - target(i))^2 for i in 0..60);
        x[i + 1] >= x[i] for i in 0..59;
    };
    for best in [
        model.solve().unwrap(),
        model.solve_with(InteriorPoint::default()).unwrap(),
    ] {
        assert_close!(
            [best.objective(), best.x[7] - 1e9],
            [0.25 * 60.0 * 3599.0 / 12.0, -14.75],
            1e-6
        );
    }
}

#[test]
fn an_objective_that_is_multiplied_out_loses_no_more_than_its_data() {
    let text = "Minimize\n - 200000001 x + [ 2 x^2 ] / 2 + 10000000100000000\nSubject To\nBounds\n x free\nGenerals\n x\nEnd";
    let best = LinearProgram::from_lp(text).unwrap().solve().unwrap();
    assert_eq!((best.status(), best.objective()), (Status::Optimal, 0.0));
}

#[test]
fn a_number_that_means_no_limit_leaves_a_zero_as_zero() {
    for (limit, most) in [
        (1e9, f64::INFINITY),
        (1e9, 1e9),
        (1e19, 1e19),
        (1e30, 1e30),
        (f64::MAX, f64::MAX),
    ] {
        let model = model! {
            var take, skip: bool;
            var short >= 0, <= most;
            minimize short;
            4 <= 10 * take - 10 * skip + short <= limit;
        };
        let best = model.solve().unwrap();
        assert_eq!(
            (best.status(), best.objective(), best.short),
            (Status::Optimal, 0.0, 0.0),
            "{limit}"
        );
        assert_eq!(
            model.relax().unwrap().solve().unwrap().objective(),
            0.0,
            "{limit}"
        );
    }
}

#[test]
fn a_number_that_means_no_limit_works_in_every_class() {
    for most in [1e9, 1e20, 1e30] {
        let linear = model! { var x, y >= -most, <= most; minimize x + y; x - y == 0.3; -most <= x + 2 * y; y >= 0.1; };
        let quadratic =
            model! { var x, y >= -most, <= most; minimize (x - 1)^2 + y^2; 2 <= x + y <= most; };
        let whole = model! { var x, y: int >= -most, <= most; minimize (x - 1.2)^2 + y^2; 3 <= x + y <= most; };
        let found = [
            linear.solve().unwrap().objective(),
            quadratic.solve().unwrap().objective(),
            whole.solve().unwrap().objective(),
        ];
        assert_close!(found, [0.5, 0.5, 1.64], 1e-7);
        assert_close!(
            [quadratic
                .solve_with(InteriorPoint::default())
                .unwrap()
                .objective()],
            [0.5],
            1e-7
        );
    }
}

#[test]
fn a_row_of_huge_terms_keeps_its_rounding_to_itself() {
    let model = model! {
        var x >= 0.393;
        var y >= 1e8, <= 1e8;
        minimize -59.1 * x - 1.72 * y;
        5910 * x + 172 * y == 17200002322.63;
        602000 * x == 236586;
    };
    assert_close!([model.solve().unwrap().x], [0.393], 1e-14);
}

#[test]
fn a_huge_bound_still_binds() {
    let best =
        model! { var n: int >= 0, <= 1e12; var x >= 0, <= 1e30; maximize n + x; n + 2 * x >= 1; }
            .solve()
            .unwrap();
    assert_eq!(best.x, 1e30);
    assert_eq!(
        model! { var n: int >= 0, <= 1e12; maximize n; 3 * n >= 1; }
            .solve()
            .unwrap()
            .n,
        1_000_000_000_000
    );
}

#[test]
fn an_unbounded_integer_or_quadratic_model_gives_its_ray() {
    let ray = |error: Error| match error {
        Error::Unbounded(evidence) => evidence
            .ray()
            .map(|(name, rate)| (name.to_owned(), rate))
            .collect::<Vec<_>>(),
        other => panic!("{other}"),
    };
    let expected = [("x".to_owned(), 1.0), ("y".to_owned(), 0.5)];
    let linear = model! { var x, y: int; maximize x; 3.02 * x - 6.04 * y == 15.1; };
    let quadratic = model! { var x, y: int; minimize (x - 2 * y - 1e9)^2 - x; };
    let real = model! { var x, y; minimize (x - 2 * y - 1e9)^2 - x; x >= 0.5 * y; };
    assert_eq!(ray(linear.solve().unwrap_err()), expected);
    assert_eq!(ray(quadratic.solve().unwrap_err()), expected);
    assert_eq!(ray(real.solve().unwrap_err()), expected);

    // The relaxation has a ray, but there is no point to start it from.
    let odd = model! { var x, y: int; var z; minimize (x - 2 * y)^2 - z; 2 * x - 4 * y == 1; };
    assert!(matches!(odd.solve(), Err(Error::Infeasible(_))));
}

/// Only a combination of the two rows shows that `x + y` would be both even and odd.
#[test]
fn infeasibility_is_settled_without_any_bound() {
    let model = model! { var x, y, a, b: int; 0.35 * x + 0.35 * y == 0.7 * a; 1.5 * x - 1.5 * y == 3 * b + 1.5; };
    let message = "the model is infeasible: no choice of whole values meets every constraint";
    assert_eq!(model.solve().unwrap_err().to_string(), message);
    assert_eq!(model.certify().unwrap_err().to_string(), message);
}

/// The least sum of the ends of jobs on one machine, over every order.
fn least_total_end(jobs: &[(f64, f64)], now: f64) -> f64 {
    let first = |k: usize| {
        let end = now.max(jobs[k].0) + jobs[k].1;
        end + least_total_end(&[&jobs[..k], &jobs[k + 1..]].concat(), end)
    };
    (0..jobs.len()).map(first).reduce(f64::min).unwrap_or(0.0)
}

#[test]
fn jobs_do_not_overlap_however_long_the_horizon() {
    for seed in seeds(60) {
        let rng = &mut Rng::with_seed(seed);
        let horizon = [1e5, 1e7, 1e9][rng.usize(..3)];
        let mut number = |most: u32| f64::from(rng.u32(1..100 * most)) / 100.0;
        let jobs: Vec<(f64, f64)> = (0..4).map(|_| (number(20), number(15))).collect();
        let plan = model! {
            var start[j in 0..4] >= jobs[j].0, <= horizon;
            minimize sum(start[j] + jobs[j].1 for j in 0..4);
            start[i] + jobs[i].1 <= start[j] || start[j] + jobs[j].1 <= start[i] for i in 0..4, j in 0..i;
        };
        let plan = plan.gap(0.0).solve().unwrap();
        let overlap = |i: usize, j: usize| plan.start[i] + jobs[i].1 - plan.start[j];
        assert!(
            (0..4).all(|i| (0..i).all(|j| overlap(i, j).min(overlap(j, i)) < 1e-6)),
            "seed {seed}"
        );
        assert_close!([plan.objective()], [least_total_end(&jobs, 0.0)], 1e-7);
    }
}

#[test]
#[ignore = "needs OPTIFORM_DATA"]
fn the_everyday_files_give_their_references() {
    let mut reader = csv::Reader::from_path(data("everyday/reference.csv")).unwrap();
    let rows: Vec<_> = reader.records().map(Result::unwrap).collect();
    assert!(rows.len() >= 26);
    for row in rows {
        let file = &row[0];
        match (
            &row[1],
            LinearProgram::read(data("everyday").join(file)).and_then(|program| program.solve()),
        ) {
            (_, Err(Error::File(fault))) if &row[4] == "or refused" => {
                assert!(fault.line().is_some())
            }
            ("infeasible", Err(Error::Infeasible(_))) | ("unbounded", Err(Error::Unbounded(_))) => {
            }
            ("optimal", Ok(best)) => {
                let expected: f64 = row[2].parse().unwrap();
                assert!(
                    (best.objective() - expected).abs() <= 1e-7 * expected.abs(),
                    "{file}: {}",
                    best.objective()
                );
                assert!(
                    best.status() == Status::Optimal || file == "lopsided_small.lp",
                    "{file}"
                );
            }
            (_, result) => panic!("{file}: {:?}", result.map(|best| best.objective())),
        }
    }
}
