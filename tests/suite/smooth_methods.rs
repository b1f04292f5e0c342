//! Every smooth method and line search, and the behaviour that each is known for.

use optiform::solvers::*;
use optiform::{PointKind, Status, closure, model};

use crate::support::assert_close;

macro_rules! for_each_minimizer {
    ($solver:ident => $body:expr) => {
        $crate::smooth_methods::for_each_minimizer!(@ $solver $body;
            GradientDescent::default(), AcceleratedGradient::default(), ProximalGradient::default(),
            BarzilaiBorwein::default(), BarzilaiBorwein::default().formula(SecantStep::Alternating),
            ConjugateGradient::default(), ConjugateGradient::default().formula(CgFormula::FletcherReeves),
            ConjugateGradient::default().formula(CgFormula::HestenesStiefel),
            Newton::default(), Newton::default().hessian(HessianRule::Frozen), Newton::default().hessian(HessianRule::Diagonal),
            Newton::default().hessian(HessianRule::FiniteDifference), Newton::default().hessian(HessianRule::MatrixFree),
            Sr1::default(), Dfp::default(), Bfgs::default(), Broyden::default(), Lbfgs::default()
        )
    };
    (@ $solver:ident $body:expr; $($each:expr),+) => {$({
        let $solver = $each;
        println!("{}", stringify!($each));
        $body;
    })+};
}
pub(crate) use for_each_minimizer;

model! {
    fn valley(most: f64) -> Model<Valley> {
        var x <= most, start = -1.2;
        var y, start = 1;
        minimize 10 * (y - x^2)^2 + (1 - x)^2 + 5;
    }
}

#[test]
fn every_minimizer_finds_the_bottom_of_a_valley_or_its_bound() {
    for_each_minimizer!(solver => {
        let best = valley(f64::INFINITY).solve_with(solver.clone()).unwrap();
        assert_close!([best.x, best.y], [1.0, 1.0], 1e-6);
        let held = valley(0.5).trace().solve_with(solver).unwrap();
        assert_close!([held.x, held.y, held.reduced_costs().unwrap().x], [0.5, 0.25, -1.0], 1e-6);
        assert!(held.trace().iter().all(|step| step.point()[0] <= 0.5) && held.status() == Status::LocallyOptimal);
    });
}

#[test]
fn every_line_search_serves_every_kind_of_direction() {
    use LineSearch::*;
    for search in [
        Armijo,
        Wolfe,
        StrongWolfe,
        Exact,
        Parabola,
        Bisection,
        Newton,
        Secant,
        NonMonotone,
    ] {
        println!("{search:?}");
        for most in [f64::INFINITY, 0.5] {
            let model = valley(most);
            let results = [
                model.solve_with(GradientDescent::default().line_search(search)),
                model.solve_with(ConjugateGradient::default().line_search(search)),
                model.solve_with(optiform::solvers::Newton::default().line_search(search)),
                model.solve_with(Bfgs::default().line_search(search)),
                model.solve_with(Lbfgs::default().line_search(search)),
                model.solve_with(GaussNewton::default().line_search(search)),
            ];
            assert_close!(
                results.map(|best| best.unwrap().x),
                [most.min(1.0); 6],
                1e-6
            );
        }
    }
}

#[test]
fn the_exact_searches_reach_the_minimum_in_one_step() {
    let model = model! { var x, start = 3; minimize exp(x) - 2 * x; }.iteration_limit(1);
    for search in [
        LineSearch::Exact,
        LineSearch::Bisection,
        LineSearch::Newton,
        LineSearch::Secant,
    ] {
        assert_close!(
            [model
                .solve_with(GradientDescent::default().line_search(search))
                .unwrap()
                .x],
            [2f64.ln()],
            1e-8
        );
    }
    let parabola = model! { var x; minimize 3 * (x - 7)^2; }.iteration_limit(1);
    assert_close!(
        [parabola
            .solve_with(GradientDescent::default().line_search(LineSearch::Parabola))
            .unwrap()
            .x],
        [7.0]
    );
}

#[test]
fn newton_is_quadratic_and_a_frozen_hessian_linear() {
    let model = model! { var x, y, start = 1; maximize 2 * x + y - exp(x) - cosh(y - x); }.trace();
    let order = |solver: Newton| model.solve_with(solver).unwrap().trace().order().unwrap();
    assert_close!(
        [
            order(Newton::pure()),
            order(Newton::pure().hessian(HessianRule::Frozen))
        ],
        [2.0, 1.0],
        0.1
    );
}

#[test]
fn conjugate_directions_end_a_quadratic_in_n_steps() {
    let n = 6;
    let model = model! {
        var x[i in 0..n];
        minimize sum((i + 1) * x[i]^2 - x[i] for i in 0..n) - sum(x[i] * x[i - 1] for i in 1..n);
    };
    let exact = LineSearch::Exact;
    let formulas = [
        CgFormula::Linear,
        CgFormula::FletcherReeves,
        CgFormula::PolakRibiere,
        CgFormula::HestenesStiefel,
    ];
    let conjugate = formulas.map(|formula| {
        model.solve_with(
            ConjugateGradient::default()
                .formula(formula)
                .line_search(exact),
        )
    });
    let others = [
        model.solve_with(Dfp::default().line_search(exact)),
        model.solve_with(Bfgs::default().line_search(exact)),
    ];
    for best in conjugate.into_iter().chain(others).map(Result::unwrap) {
        assert_eq!(
            (best.iterations(), best.status()),
            (n as u64, Status::Optimal)
        );
    }
}

#[test]
fn momentum_beats_plain_descent_on_a_narrow_bowl() {
    let model = model! { var x, y, start = 1; minimize x^2 + 1000 * y^2; };
    let plain = model
        .solve_with(GradientDescent::default().line_search(LineSearch::Fixed(1.0 / 2000.0)))
        .unwrap();
    assert!(
        10 * model
            .solve_with(AcceleratedGradient::default().step(1.0 / 2000.0))
            .unwrap()
            .iterations()
            < plain.iterations()
    );
}

#[test]
fn each_stopping_rule_ends_the_solve_where_it_first_holds() {
    // Each step halves x, so iterate k is 2^-k, with gradient 2^(1-k) and value 4^-k.
    let stop = |rule| {
        let model = model! { var x, start = 1; minimize x^2; }.stop_when(rule);
        let best = model
            .solve_with(GradientDescent::default().line_search(LineSearch::Fixed(0.25)))
            .unwrap();
        assert_eq!(best.status(), Status::Stopped);
        best.iterations()
    };
    use StopRule::*;
    let rules = [
        Gradient(0.1),
        RelativeGradient(0.1),
        Step(0.01),
        RelativeStep(1.0),
        Value(0.01),
        RelativeValue(3.0),
    ];
    assert_eq!(rules.map(stop), [5, 4, 7, 1, 5, 1]);
}

#[test]
fn bisection_halves_its_interval() {
    let root = model! { var 0 <= x <= 2; x^2 == 2; }
        .trace()
        .solve_with(Bisection::default())
        .unwrap();
    assert_eq!(
        root.trace()[1..4]
            .iter()
            .map(|step| step.point()[0])
            .collect::<Vec<_>>(),
        [1.0, 1.5, 1.25]
    );
    assert_close!([root.x], [2f64.sqrt()], 1e-15);
}

#[test]
fn a_sparse_fit_with_bounds_takes_the_sparse_path() {
    let n = 2000;
    let model = model! {
        var x[i in 0..n] <= if i == 0 { 0.5 } else { 9 }, start = 0.9;
        minimize sum((x[i]^3 - 1)^2 for i in 0..n) + sum(4 * (x[i] - x[i - 1])^2 for i in 1..n);
    };
    let fit = model.solve_with(LevenbergMarquardt::default()).unwrap();
    let newton = model.solve_with(Newton::default()).unwrap();
    assert_close!(fit.x.as_slice(), newton.x.as_slice(), 1e-7);
    assert_eq!(
        (fit.x[0], fit.fit().unwrap().residuals().len()),
        (0.5, 2 * n - 1)
    );
}

#[test]
fn a_point_is_classified_by_its_hessian() {
    let kind = |a: f64, b: f64, x: f64| {
        model! { var x, y; minimize a * x^2 + b * y^2 + y^4; }
            .evaluator()
            .unwrap()
            .analyze(&[x, 0.0])
            .unwrap()
            .kind()
    };
    use PointKind::*;
    let kinds = [
        kind(1.0, 2.0, 0.0),
        kind(-1.0, -2.0, 0.0),
        kind(1.0, -2.0, 0.0),
        kind(1.0, 0.0, 0.0),
        kind(1.0, 2.0, 1.0),
    ];
    assert_eq!(kinds, [Minimum, Maximum, Saddle, Undecided, NotStationary]);
    let model = model! { var x, y; minimize x^2 + 4 * x * y + y^2; };
    let mut f = model.evaluator().unwrap();
    assert_close!(f.analyze(&[0.0, 0.0]).unwrap().eigenvalues(), [-2.0, 6.0]);
    assert_eq!(
        (
            f.directional_derivative(&[1.0, 0.0], &[1.0, 1.0]).unwrap(),
            f.curvature(&[1.0, 0.0], &[1.0, 1.0]).unwrap()
        ),
        (6.0, 12.0)
    );
}

#[test]
fn closures_serve_every_solver_and_stay_within_bounds() {
    let value = |x: &[f64]| {
        assert!(x[0] <= 0.5);
        10.0 * (x[1] - x[0] * x[0]).powi(2) + (1.0 - x[0]).powi(2)
    };
    let gradient = |x: &[f64], g: &mut [f64]| {
        g[1] = 20.0 * (x[1] - x[0] * x[0]);
        g[0] = -2.0 * x[0] * g[1] - 2.0 * (1.0 - x[0]);
    };
    let plain = || closure::minimize(value, [-1.2, 1.0]).bounds(0, ..=0.5);
    for_each_minimizer!(solver => assert_close!(plain().solve_with(solver).unwrap().values(), [0.5, 0.25], 1e-6));
    let hessian = |x: &[f64], h: &mut [f64]| {
        h.copy_from_slice(&[
            120.0 * x[0] * x[0] - 40.0 * x[1] + 2.0,
            -40.0 * x[0],
            -40.0 * x[0],
            20.0,
        ])
    };
    for model in [
        plain(),
        plain().gradient(gradient),
        plain().gradient(gradient).hessian(hessian),
    ] {
        assert_close!(model.solve().unwrap().values(), [0.5, 0.25], 1e-6);
    }

    let residuals = |x: &[f64], r: &mut [f64]| r.copy_from_slice(&[x[0] * x[0] - 2.0, x[1] - x[0]]);
    let fit = closure::least_squares(2, residuals, [1.5, 1.0]);
    let system = closure::equations(residuals, [1.5, 1.0]);
    let with_jacobian = closure::equations(residuals, [1.5, 1.0])
        .jacobian(|x, j| j.copy_from_slice(&[2.0 * x[0], 0.0, -1.0, 1.0]));
    let results = [
        fit.solve(),
        fit.solve_with(GaussNewton::default()),
        fit.solve_with(Bfgs::default()),
        system.solve(),
        system.solve_with(Chord::default()),
        system.solve_with(Broyden::default()),
        with_jacobian.solve_with(NewtonRaphson::pure()),
    ];
    for found in results {
        assert_close!(found.unwrap().values(), [2f64.sqrt(); 2], 1e-7);
    }
    assert!(matches!(
        system.solve_with(Bfgs::default()),
        Err(optiform::Error::Unsupported(_))
    ));
}
