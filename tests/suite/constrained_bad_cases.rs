//! Constrained models that are degenerate, badly started, infeasible or unbounded.

use optiform::solvers::{BranchAndBound, InteriorPoint, ProjectedGradient, ReducedGradient};
use optiform::{Error, Status, model};

use crate::support::{assert_close, message, seeds};

#[test]
fn redundant_equations_do_no_harm_at_any_size() {
    for n in [2_usize, 200] {
        let model = model! {
            var x[i in 0..n], start = 3;
            var y[i in 0..n], start = 1;
            minimize sum(x[i] + y[i] for i in 0..n);
            k * (x[i]^2 + y[i]^2) == 2 * k for i in 0..n, k in [1, 3];
        };
        assert_close!(
            [model.solve().unwrap().objective()],
            [-2.0 * n as f64],
            1e-8
        );
    }
}

#[test]
fn a_start_of_zero_is_left_even_where_every_slope_vanishes() {
    assert_close!(
        [model! { var x, y; maximize x * y; x^2 + y^2 <= 2; }
            .solve()
            .unwrap()
            .objective()],
        [1.0],
        1e-8
    );
    assert_close!(
        [model! { var x, y; minimize x^2 + 2 * y^2; x^2 + y^2 == 1; }
            .solve()
            .unwrap()
            .objective()],
        [1.0],
        1e-8
    );
    assert_close!(
        [model! { var x, y; minimize x^2 + y^2; x * y >= 1; }
            .solve()
            .unwrap()
            .objective()],
        [2.0],
        1e-8
    );
}

/// Wächter and Biegler (2000) show that a line search alone cannot reach a feasible point here.
#[test]
fn restoration_rescues_a_blocked_line_search() {
    let model = model! { var x, start = -2; var a >= 0, start = 3; var b >= 0, start = 1; minimize x; x^2 - a == 1; x - b == 0.5; };
    assert_close!([model.solve().unwrap().x], [1.0], 1e-8);
}

#[test]
fn steps_out_of_a_domain_are_taken_back() {
    let best = model! { var x, y, start = 20; minimize x - ln(x) + y - 2 * sqrt(y); x + y >= 1; }
        .solve()
        .unwrap();
    assert_close!([best.x, best.y], [1.0, 1.0], 1e-7);
    // Here the start is outside too. The row in one variable is a bound, which moves it.
    let outside = model! { var x, y; minimize y; log: ln(x) <= y; x >= 1; }
        .solve_with(InteriorPoint::default())
        .unwrap();
    assert_close!([outside.x, outside.y], [1.0, 0.0], 1e-7);
}

#[test]
fn scaling_the_objective_or_a_row_does_not_move_the_optimum() {
    for (weight, size) in [
        (1e-8, 1.0),
        (1e9, 1.0),
        (1.0, 1e-7),
        (1.0, 1e8),
        (1e-5, 1e5),
    ] {
        let best =
            model! { var x, y; maximize weight * (x + 2 * y); size * (x^2 + y^2) <= 5 * size; }
                .solve()
                .unwrap();
        assert_close!([best.x, best.y], [1.0, 2.0], 1e-6);
    }
}

#[test]
fn convex_rows_that_cannot_hold_come_with_a_proof() {
    let model = model! { var x, y, z; minimize z^2; disc: (x - 1)^2 + 2 * y^2 <= 1; far: x + 3 * y >= 4; idle: z <= x; };
    assert_eq!(
        message(model.solve()),
        "the model is infeasible: far and disc cannot all hold"
    );
    let quadratic = model! { var x, y; minimize x^2; low: x + y <= 1; high: x + y >= 2; };
    assert_eq!(
        message(quadratic.solve()),
        "the model is infeasible: low and high cannot all hold"
    );
    assert_eq!(
        message(quadratic.solve_with(ReducedGradient::default())),
        message(quadratic.solve())
    );
}

#[test]
fn other_rows_are_only_locally_infeasible() {
    let result =
        model! { var x, y; minimize y^2; wave: sin(x) + cos(y) >= 3; idle: x <= 50; }.solve();
    let Err(Error::NotConverged(failure)) = result else {
        panic!("{result:?}")
    };
    assert!(
        failure.to_string().contains("locally infeasible"),
        "{failure}"
    );
    assert!(
        matches!(*failure.violated().collect::<Vec<_>>(), [("wave", by)] if (by - 1.0).abs() < 1e-6)
    );
}

#[test]
fn unbounded_models_say_which_way() {
    let quadratic = model! { var x, y; minimize x^2 - y; x - y <= 1; }.solve();
    assert_eq!(
        message(quadratic),
        "the model is unbounded: the objective improves without limit as y rises"
    );
    assert!(matches!(
        model! { var x, y; maximize y; y >= x^2; }.solve(),
        Err(Error::Unbounded(_))
    ));
}

#[test]
fn a_quadratic_program_that_is_not_convex_is_only_locally_optimal() {
    let best = model! { var 0 <= x <= 1; var 0 <= y <= 1; minimize -x * y; x + y <= 1; }
        .solve()
        .unwrap();
    assert_eq!(best.status(), Status::LocallyOptimal);
    assert_close!([best.objective()], [-0.25], 1e-8);
    assert_eq!(
        model! { var x, start = 3; minimize x^2; abs(x) >= 1; }
            .solve()
            .unwrap()
            .status(),
        Status::LocallyOptimal
    );
    assert_eq!(
        model! { var x, start = 3; minimize x; x^2 == 1; }
            .solve()
            .unwrap()
            .status(),
        Status::LocallyOptimal
    );
}

#[test]
fn optima_at_kinks_are_found() {
    let best = model! { var x, y; minimize abs(x - 1) + max(y^2, (y - 2)^2); x + y <= 5; }
        .solve()
        .unwrap();
    assert_close!([best.x, best.y, best.objective()], [1.0, 1.0, 1.0], 1e-8);
    let best = model! { var x, y; let size = abs(x) + abs(y); minimize (x - 3)^2 + (y - 1)^2; cap: 2 * size <= 2; }
        .solve()
        .unwrap();
    assert_eq!(best.status(), Status::Optimal);
    assert_close!(
        [best.x, best.y, best.duals().unwrap().cap],
        [1.0, 0.0, -2.0],
        1e-7
    );
    assert_close!(
        [model! { var x; maximize min(exp(x), 1 - x); }
            .solve()
            .unwrap()
            .x],
        [0.0],
        1e-8
    );
}

#[test]
fn long_sums_inside_functions_stay_sparse() {
    let n = 20_000_usize;
    let best = model! {
        var x[i in 0..n] >= 0;
        maximize 2 * sum(x[i] for i in 0..n) - sum(x[i] for i in 0..n)^2 / n;
        norm(x[i] for i in 0..n) <= sqrt(n) / 2;
    };
    assert_close!([best.solve().unwrap().x[7]], [0.5], 1e-7);
}

#[test]
fn fixed_variables_and_models_without_an_objective_are_taken() {
    let best =
        model! { var 0 <= z <= 0; var x, start = 1; minimize sqrt(z) + x; x^2 + z <= 4; z^2 <= 1; }
            .solve()
            .unwrap();
    assert_close!([best.x], [-2.0], 1e-8);
    let point = model! { var x, y; x^2 + y^2 <= 1; x * y >= 0.4; }
        .solve()
        .unwrap();
    assert!(point.status() == Status::Satisfied && point.x * point.y >= 0.4 - 1e-7);
}

#[test]
fn lazy_rows_join_a_nonlinear_model() {
    let best =
        model! { var x, y; minimize (x - 5)^2 + (y - 5)^2; lazy cap[k in 1..4]: k * x + y <= 4; }
            .solve()
            .unwrap();
    assert_close!([best.x, best.y], [0.2, 3.4], 1e-8);
}

#[test]
fn a_warm_start_saves_iterations() {
    let model = |size: f64| model! { var x, y >= 0; maximize ln(1 + x) + 2 * ln(1 + y); x^2 + y^2 <= size; };
    let cold = model(4.1).solve().unwrap();
    let earlier = model(4.0).solve().unwrap();
    let warm = model(4.1).warm_start(&earlier).solve().unwrap();
    assert!(warm.iterations() < cold.iterations());
    assert_close!([warm.x], [cold.x], 1e-7);
}

#[test]
fn named_methods_refuse_what_they_cannot_take() {
    let model = model! { var x; minimize x; disc: x^2 <= 1; };
    assert_eq!(
        message(model.solve_with(ProjectedGradient::default())),
        "`ProjectedGradient` takes linear constraints only, but disc is not linear"
    );
    let boxed = model! { var 0 <= x <= 1; minimize (x - 2)^2; };
    assert_eq!(
        boxed.solve_with(ProjectedGradient::default()).unwrap().x,
        1.0
    );
}

#[test]
fn without_crossover_the_point_lies_amid_the_optima() {
    let model = model! { var x, y >= 0; maximize x + y; x + y <= 2; };
    assert_eq!(
        model
            .solve_with(InteriorPoint::default().presolve(false))
            .map(|best| best.x * best.y)
            .unwrap(),
        0.0
    );
    assert_close!(
        [model
            .solve_with(InteriorPoint::default().presolve(false).crossover(false))
            .unwrap()
            .x],
        [1.0],
        1e-6
    );
}

#[test]
fn integer_models_are_optimal_only_where_convexity_is_proved() {
    let convex = model! { var x, y: int; maximize 3 * x + 2 * y; x^2 + y^2 <= 30; };
    for best in [convex.solve(), convex.solve_with(BranchAndBound::default())].map(Result::unwrap) {
        assert_eq!((best.x, best.y, best.status()), (5, 2, Status::Optimal));
    }
    let other = model! { var x, y: int >= 1, <= 9; maximize x * y; 2 * x + 3 * y <= 20; }
        .solve()
        .unwrap();
    assert_eq!(
        (other.objective(), other.status()),
        (16.0, Status::LocallyOptimal)
    );
    let none = model! { var x, y: int; (x - 0.5)^2 + (y - 0.5)^2 <= 0.4; }.solve();
    assert_eq!(
        message(none),
        "the model is infeasible: no choice of whole values meets every constraint"
    );
}

#[test]
fn alternatives_may_be_nonlinear() {
    let best = model! {
        var x, y >= -10, <= 10;
        minimize (x - 1)^2 + y^2;
        (x + 4)^2 + y^2 <= 1 || (x - 5)^2 + y^2 <= 4 || y >= 6;
        last: x * x + y <= 100;
    };
    let best = best.solve().unwrap();
    assert_eq!(best.status(), Status::Optimal);
    assert_close!(
        [best.x, best.y, best.activities().last],
        [3.0, 0.0, 9.0],
        1e-7
    );
}

#[test]
fn fits_by_least_absolute_deviations_end_where_no_small_step_helps() {
    for seed in seeds(40) {
        let rng = &mut fastrand::Rng::with_seed(seed);
        let n = rng.usize(2..12);
        let unit = 10_f64.powi(rng.i32(-2..4));
        let mut decimal = || f64::from(rng.i32(10..300)) / 100.0;
        let t: Vec<f64> = (0..n).map(|_| decimal()).collect();
        let y: Vec<f64> = (0..n).map(|_| unit * decimal()).collect();
        let best = model! {
            var a, start = 1;
            var b, start = 0.1;
            minimize sum(abs(a * exp(b * t[i]) - y[i]) for i in 0..n);
            -5 <= b <= 5;
        }
        .solve()
        .unwrap();
        let deviation =
            |a: f64, b: f64| -> f64 { (0..n).map(|i| (a * (b * t[i]).exp() - y[i]).abs()).sum() };
        let least = deviation(best.a, best.b);
        assert_close!([best.objective() / unit], [least / unit], 1e-6);
        for degrees in 0..360 {
            let (across, along) = f64::from(degrees).to_radians().sin_cos();
            let a = best.a * (1.0 + 1e-4 * along);
            let b = (best.b + 1e-4 * across).clamp(-5.0, 5.0);
            assert!(deviation(a, b) >= least - 1e-6 * unit, "seed {seed}");
        }
    }
}

/// `e` is 5 at the optimum, and the node with `e >= 6` is infeasible. The last row then has room to
/// spare, and its curvature must not hold the search for the least violation back.
#[test]
fn an_infeasible_node_is_found_out_quickly_beside_an_epigraph() {
    let result = model! {
        var value;
        var stock, x >= 3;
        var -6 <= make <= 9;
        var 0 <= flow <= 22.5;
        var 6 <= e <= 22;
        minimize value;
        -0.0426 * stock - 0.0547 * x + 0.082 * e == -0.3194;
        -41 <= 2 * x <= 45;
        -1.5 * make - 8.8 * x + 1.78 * e^2 + 2.34 * stock^2 + 0.9 * e * stock <= -22.97;
        value + 2.42 * x + 6.306 * e + 2.7 * stock - 3.97 * flow + 6 * make - 3 * flow^2 - make^2 + 0.436 * flow * make >= 0;
    }
    .solve();
    assert!(
        matches!(&result, Err(error @ Error::Infeasible(_)) if error.iterations() < 150),
        "{:?}",
        result.map_err(|error| error.iterations()).err()
    );
}
