//! Smooth models that are undefined, unbounded, singular or deceptive.

use optiform::solvers::*;
use optiform::{Error, Status, model};

use crate::smooth_methods::for_each_minimizer;
use crate::support::{assert_close, message};

#[test]
fn a_step_outside_the_domain_is_shortened() {
    let model = model! { var x, start = 30; minimize x - ln(x); };
    for_each_minimizer!(solver => assert_close!([model.solve_with(solver).unwrap().x], [1.0], 1e-6));
    assert_close!([model.solve_with(Newton::pure()).unwrap().x], [1.0], 1e-6);
    assert_close!(
        [model! { var x, start = 30; ln(x) == 0; }
            .solve_with(NewtonRaphson::pure())
            .unwrap()
            .x],
        [1.0]
    );
    assert_close!(
        [model! { var x, start = 30; minimize (sqrt(x) - 0.1)^2; }
            .solve()
            .unwrap()
            .x],
        [0.01]
    );
}

#[test]
fn an_undefined_start_names_its_statement() {
    let undefined = |place: &str, term: &str, values: &str| {
        format!(
            "{place}: the {term} is not a finite number at the start, where {values}; \
            give its variables a `start`, as in `var x, start = 1;`"
        )
    };
    assert_eq!(
        message(model! { var x; minimize x - ln(x); }.solve_with(Newton::default())),
        undefined("the objective", "value of `ln(x)`", "x = 0")
    );
    assert_eq!(
        message(model! { var x; minimize x - sqrt(2 * x); }.solve_with(Newton::default())),
        undefined("the objective", "slope of `sqrt(2 x)`", "x = 0")
    );
    assert_eq!(
        message(model! { var x; let inverse = 1 / x; minimize inverse^2; }.solve()),
        undefined("inverse", "value of `1 / x`", "x = 0")
    );
    assert_eq!(
        message(
            model! { var x[i in 0..2]; var y, start = 1; e[i in 0..2]: 5 / (x[i] + y - i) == 1; }
                .solve()
        ),
        undefined(
            "e[1]",
            "value of `5 / (x[1] + y - 1)`",
            "x[1] = 0 and y = 1"
        )
    );
    assert_eq!(
        message(model! { var x; minimize sin(x * f64::NAN); }.solve()),
        "the objective: a constant is NaN"
    );
}

#[test]
fn unbounded_singular_and_stalled_each_say_so() {
    let unbounded = model! { var x, y; minimize (x - 1)^2 - y; };
    assert_eq!(
        message(unbounded.solve()),
        "the model is unbounded: the objective improves without limit as y rises"
    );
    assert!(matches!(
        model! { var x; minimize x; }.solve_with(Bfgs::default()),
        Err(Error::Unbounded(_))
    ));
    assert!(
        model! { var x, start = 1; minimize -ln(x); }
            .solve()
            .is_err()
    );
    assert!(
        message(model! { var x; x^2 == 2; }.solve_with(NewtonRaphson::default()))
            .contains("the Jacobian is singular")
    );
    let redundant = model! { var a, b; minimize (a + b - 1)^2 + (a + b - 2)^2; };
    assert!(
        message(redundant.solve_with(GaussNewton::default())).contains("the Jacobian is singular")
    );
    assert!(
        redundant
            .solve()
            .is_ok_and(|fit| (fit.a + fit.b - 1.5).abs() < 1e-9 && fit.standard_errors().is_none())
    );
    let stalled = message(model! { var x, start = 1; never: x^2 + 1 == 0; }.solve());
    assert!(
        stalled.contains("stalled") && stalled.ends_with("never is off by 1.0e0"),
        "{stalled}"
    );
}

#[test]
fn what_only_looks_like_a_root_is_refused() {
    assert!(model! { var x; exp(x) == 0; }.solve().is_err());
    assert!(
        model! { var 1 <= x <= 2; tan(x) == 0; }
            .solve_with(Bisection::default())
            .is_err()
    );
    assert_close!(
        [model! { var x; x^2 == 2; }.solve().unwrap().x.abs()],
        [2f64.sqrt()]
    );
    let underdetermined = model! { var x, y, start = 3; x^2 + y^2 == 1; }
        .solve()
        .unwrap();
    assert_close!([underdetermined.x.hypot(underdetermined.y)], [1.0]);
}

#[test]
fn no_saddle_maximum_or_shoulder_is_reported_as_a_minimum() {
    assert_close!(
        [model! { var x; minimize cos(x); }
            .solve()
            .unwrap()
            .objective()],
        [-1.0]
    );
    assert_close!(
        [model! { var 0 <= x <= 2; minimize -x^2; }
            .solve()
            .unwrap()
            .x],
        [2.0]
    );
    assert_close!(
        [model! { var x; minimize x^6 - x^4; }
            .solve()
            .unwrap()
            .objective()],
        [-4.0 / 27.0]
    );
    assert_close!(
        [model! { var x; minimize (x^2 - 1)^2; }
            .solve()
            .unwrap()
            .x
            .abs()],
        [1.0]
    );
    assert_close!(
        [model! { var -1 <= x, y, z <= 1; minimize x * y * z; }
            .solve()
            .unwrap()
            .objective()],
        [-1.0]
    );
    assert!(matches!(
        model! { var x, y, start = 1; minimize x^3 + y^2; }.solve(),
        Err(Error::Unbounded(_))
    ));
    assert!(
        message(model! { var x; minimize cos(x); }.solve_with(Newton::pure())).contains("saddle")
    );
    assert_eq!(
        model! { var x, start = 1; minimize x^4; }
            .solve()
            .unwrap()
            .status(),
        Status::Optimal
    );
}

#[test]
fn a_flat_corner_is_left() {
    let volume = model! { var 0 <= x[i in 1..=5] <= i; maximize prod(x[i] for i in 1..=5); };
    assert_close!([volume.solve().unwrap().objective()], [120.0]);
    let small =
        model! { var -2 <= x[i in 0..4] <= 0; minimize 2 - prod(x[i] for i in 0..4) / 100; };
    assert_close!([small.solve().unwrap().objective()], [1.84]);
}

#[test]
fn the_scale_of_the_objective_does_not_matter() {
    for scale in [1e-12, 1.0, 1e12] {
        let model = model! { var x, y; minimize scale * (cosh(x - 0.3) + (y - x * x)^2); };
        for best in [model.solve(), model.solve_with(Lbfgs::default())].map(Result::unwrap) {
            assert_close!([best.x, best.y], [0.3, 0.09], 1e-6);
        }
    }
}

#[test]
fn data_can_take_a_model_out_of_a_solvers_reach() {
    let model = |weight: f64| model! { var x, y, start = 1; minimize weight * (x - y)^2 + 3 * x^2 + 3 * (y - 1)^2; };
    assert!(
        message(model(-1.0).solve_with(LevenbergMarquardt::default())).contains("negative weight")
    );
    assert_close!([model(-1.0).solve().unwrap().x], [-1.0]);
    let coupled = model! { var x, y; minimize (x - 1)^2 + y^2 + abs(x - y); };
    assert!(matches!(
        coupled.solve_with(ProximalGradient::default()),
        Err(Error::Unsupported(_))
    ));
}

#[test]
fn a_nonlinear_model_prints_with_its_data_and_has_no_linear_form() {
    let model = model! { var x >= 0, start = 1; minimize -x^2 + exp(2 * x); };
    assert_eq!(
        model.to_string(),
        "minimize -x^2 + exp(2 x)\nsubject to\n  x >= 0\n"
    );
    assert_eq!(
        format!("{model:#}"),
        "var x >= 0, start = 1\nminimize -x^2 + exp(2 * x)\n"
    );
    assert_eq!(
        message(model.standard_form()),
        "a textbook form takes linear models only, but the objective is not linear"
    );
}
