//! Small smooth problems whose iterates are known exactly.

use optiform::nalgebra::DMatrix;
use optiform::solvers::*;
use optiform::{Error, Status, Trace, model};

use crate::support::{assert_close, message};

fn first_coordinates(trace: &Trace, steps: std::ops::Range<usize>) -> Vec<f64> {
    trace[steps].iter().map(|step| step.point()[0]).collect()
}

#[test]
fn b1_steepest_descent_zigzags_unless_preconditioned() {
    let model =
        model! { var x, start = 9; var y, start = 1; minimize x^2 / 2 + 9 * y^2 / 2; }.trace();
    let exact = GradientDescent::default().line_search(LineSearch::Exact);
    let plain = model.solve_with(exact.clone()).unwrap();
    for (k, step) in (0..10).zip(plain.trace().iter()) {
        assert_close!(step.point(), [9.0 * 0.8f64.powi(k), (-0.8f64).powi(k)]);
    }
    assert_close!(
        [
            plain.trace().order().unwrap(),
            plain.trace().rate().unwrap()
        ],
        [1.0, 0.8],
        1e-6
    );
    assert_close!(
        [model
            .evaluator()
            .unwrap()
            .analyze(&[9.0, 1.0])
            .unwrap()
            .condition_number()],
        [9.0]
    );
    let factor = DMatrix::from_row_slice(2, 2, &[1.0, 0.0, 0.0, 3.0]);
    assert_eq!(
        model
            .solve_with(exact.preconditioner(factor))
            .unwrap()
            .iterations(),
        1
    );
}

#[test]
fn b2_has_no_stationary_point_for_any_solver() {
    let model = || model! { var x; var y, start = 1; minimize x^3 + x^2 - x * y + y^2 + 5 * x + 8 * y + 4; };
    assert_eq!(
        model().evaluator().unwrap().gradient(&[0.0, 1.0]).unwrap(),
        [4.0, 10.0]
    );
    let stepped = model()
        .iteration_limit(1)
        .solve_with(GradientDescent::default().line_search(LineSearch::Fixed(0.1)))
        .unwrap();
    assert_close!([stepped.x, stepped.y], [-0.4, 0.0]);
    assert_eq!(stepped.status(), Status::Stopped);
    assert!(matches!(model().solve(), Err(Error::Unbounded(_))));
    crate::smooth_methods::for_each_minimizer!(solver => assert!(model().solve_with(solver).is_err()));
    assert!(model().solve_with(Newton::pure()).is_err());
}

#[test]
fn b3_barzilai_borwein_steps() {
    let model =
        model! { var x, start = 0.5; var y, start = 2; minimize 3 * x^2 + 4 * x * y + 3 * y^2; }
            .trace();
    for (step, expected) in [
        (SecantStep::Bb1, 317.0 / 3134.0),
        (SecantStep::Bb2, 1567.0 / 15634.0),
    ] {
        let best = model
            .solve_with(BarzilaiBorwein::default().formula(step).first_step(0.1))
            .unwrap();
        assert_close!(best.trace()[1].point(), [-0.6, 0.6]);
        assert_close!([best.trace()[2].step_length().unwrap()], [expected]);
    }
}

#[test]
fn b4_quasi_newton_ends_in_two_steps() {
    let model = model! { var x, start = 1; var y, start = 2; minimize x^2 + y^2 / 2 + 3; }.trace();
    let exact = LineSearch::Exact;
    let sr1 = model.solve_with(Sr1::default().line_search(exact)).unwrap();
    assert_close!(
        sr1.trace()[1].inverse_hessian().unwrap().as_slice(),
        [0.5, 0.0, 0.0, 1.0]
    );
    let others = [
        model.solve_with(Dfp::default().line_search(exact)),
        model.solve_with(Bfgs::default().line_search(exact)),
        model.solve_with(ConjugateGradient::default().line_search(exact)),
    ];
    for best in others.into_iter().map(Result::unwrap).chain([sr1]) {
        assert_close!([best.x, best.y, best.iterations() as f64], [0.0, 0.0, 2.0]);
    }
}

#[test]
fn b5_three_ways_to_the_root_of_two() {
    let model = model! { var x, start = 2; x^2 == 2; }.trace();
    let newton = model.solve_with(NewtonRaphson::pure()).unwrap();
    assert_close!(
        first_coordinates(newton.trace(), 1..4),
        [1.5, 17.0 / 12.0, 577.0 / 408.0]
    );
    let chord = model.solve_with(Chord::default()).unwrap();
    assert_close!(
        first_coordinates(chord.trace(), 1..4),
        [1.5, 1.4375, 1.4208984375]
    );
    let secant = model
        .solve_with(Secant::default().second_point(1.5))
        .unwrap();
    assert_close!(
        first_coordinates(secant.trace(), 2..4),
        [10.0 / 7.0, 58.0 / 41.0]
    );
    assert_close!([newton.x, chord.x, secant.x], [2f64.sqrt(); 3]);
    assert_close!(
        [newton, chord, secant].map(|root| root.trace().order().unwrap()),
        [2.0, 1.0, 1.62],
        0.04
    );
}

#[test]
fn b6_pure_newton_diverges_on_the_arctangent() {
    let model = model! { var x, start = 1.5; atan(x) == 0; };
    assert!(message(model.solve_with(NewtonRaphson::pure())).contains("the iterates diverged"));
    assert_close!([model.solve().unwrap().x], [0.0]);
}

#[test]
fn b7_a_system_of_two() {
    let model = model! { var x, y, start = 1; (x + 1)^2 + y^2 == 2; exp(x) + y^3 == 2; }.trace();
    let newton = model.solve_with(NewtonRaphson::pure()).unwrap();
    assert_close!(newton.trace()[1].point(), [0.152359213639, 1.19528157272]);
    let others = [
        model.solve(),
        model.solve_with(Broyden::default()),
        model.solve_with(NewtonRaphson::default().finite_differences(true)),
        model.solve_with(LevenbergMarquardt::default()),
    ];
    for root in others.into_iter().map(Result::unwrap).chain([newton]) {
        assert_close!([root.x, root.y], [0.0, 1.0]);
        assert_eq!(root.status(), Status::Satisfied);
    }
}

#[test]
fn b8_a_start_on_a_saddle_is_left() {
    let best = model! { var x, y; minimize x^2 - y^2 + y^4 / 2; }
        .solve()
        .unwrap();
    assert_close!(
        [best.x, best.y.abs(), best.objective()],
        [0.0, 1.0, -0.5],
        1e-8
    );
    assert_eq!(best.status(), Status::LocallyOptimal);
}

/// With 5 - 2 = 3 degrees of freedom, s² = 176.4 / 3, and J'J = [5 10; 10 30].
#[test]
fn b9_a_line_by_least_squares() {
    let y = [1, 3, 5, 7, 30];
    let model = model! { var a, b; minimize sum((a + b * t - y[t])^2 for t in 0..5); };
    let fits = [
        model.solve(),
        model.solve_with(LinearRegression::qr()),
        model.solve_with(LinearRegression::normal_equations()),
        model.solve_with(GaussNewton::default()),
    ];
    for line in fits.map(Result::unwrap) {
        assert_close!([line.a, line.b, line.objective()], [-3.2, 6.2, 176.4]);
        assert_close!(line.fit().unwrap().residuals(), [-4.2, 0.0, 4.2, 8.4, -8.4]);
        assert_close!(
            [
                line.standard_errors().unwrap().b,
                line.covariance("a", "b").unwrap()
            ],
            [5.88f64.sqrt(), -11.76]
        );
        assert_eq!(line.status(), Status::Optimal);
    }
}

#[test]
fn b10_the_fermat_point() {
    let corners = [(0, 0), (4, 0), (0, 3)];
    let best =
        model! { var x, y, start = 1; minimize sum(norm(x - a, y - b) for (a, b) in corners); }
            .solve()
            .unwrap();
    assert_close!(
        [best.x, best.y, best.objective()],
        [0.6957886, 0.7511761, (25.0 + 12.0 * 3f64.sqrt()).sqrt()],
        1e-7
    );
}
