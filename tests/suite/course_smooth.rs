//! Exercises of a first course on smooth problems, with the steps that a student gets by hand.

use optiform::nalgebra::DMatrix;
use optiform::solvers::*;
use optiform::{Convexity, Error, Inversion, Progress, Rational, Status, Summary, model};

use crate::support::{assert_close, message};

/// The iterates after the start, whether or not the solve converged.
fn steps(result: Result<impl std::ops::Deref<Target = Summary>, Error>) -> Vec<Progress> {
    match result {
        Ok(solution) => solution.trace()[1..].to_vec(),
        Err(error @ Error::NotConverged(_)) => error.trace().unwrap()[1..].to_vec(),
        Err(error) => panic!("{error}"),
    }
}

fn matrix<const M: usize, const N: usize>(rows: [[f64; N]; M]) -> DMatrix<f64> {
    DMatrix::from_row_slice(M, N, rows.as_flattened())
}

fn points(steps: &[Progress]) -> Vec<f64> {
    steps.iter().flat_map(Progress::point).copied().collect()
}

#[test]
fn f1_the_parabola_rule() {
    let model = model! { var x, y; minimize (x - 2)^4 + (x - 2 * y)^2; };
    let method = GradientDescent::default().line_search(LineSearch::HalvingParabola);
    let steps = steps(model.trace().iteration_limit(3).solve_with(method));
    assert_close!([steps[0].step_length().unwrap()], [11.0 / 256.0]);
    assert_close!(
        points(&steps),
        [1.375, 0.0, 1.2036126, 0.5315276, 1.7542714, 0.7095318],
        1e-7
    );
}

#[test]
fn f2_curvature_along_a_direction() {
    let model = model! { var x, y; minimize x^2 / 2 + 2 * y^2; };
    let mut at = model.evaluator().unwrap();
    let directions = [[1.0, 4.0], [1.0, 1.0], [-1.0, 3.0]];
    assert_close!(
        directions.map(|d| at.unit_curvature(&[0.0, 0.0], &d).unwrap()),
        [65.0 / 17.0, 2.5, 3.7]
    );
    assert_close!(
        directions.map(|d| at.curvature(&[0.0, 0.0], &d).unwrap()),
        [65.0, 5.0, 37.0]
    );
    assert_close!(
        [at.unit_curvature(&[0.0, 0.0], &[1e-200, 1e-200]).unwrap()],
        [2.5]
    );
    assert!(at.unit_curvature(&[0.0, 0.0], &[0.0, 0.0]).is_err());
}

#[test]
fn f4_conjugate_directions_from_the_axes() {
    let model =
        model! { var x, start = 0.5; var y, start = 2; minimize 3 * x^2 + 4 * x * y + 3 * y^2; }
            .trace();
    let steps = steps(model.solve_with(ConjugateDirections::default()));
    assert_close!(
        [steps[0].direction(), steps[1].direction()].concat(),
        [1.0, 0.0, -2.0 / 3.0, 1.0]
    );
    assert_close!(points(&steps), [-4.0 / 3.0, 2.0, 0.0, 0.0]);

    let from =
        |vectors: &[&[f64]]| model.solve_with(ConjugateDirections::default().vectors(vectors));
    assert_eq!(from(&[&[1.0, 1.0], &[0.0, 3.0]]).unwrap().iterations(), 2);
    assert!(message(from(&[&[1.0, 1.0], &[2.0, 2.0]])).contains("depend"));
    assert!(message(from(&[&[1.0, 1.0]])).contains("per variable"));
}

#[test]
fn f5_broyden_takes_full_steps_from_a_first_slope() {
    let model = model! { var x, start = 2; x^2 == 2; }
        .trace()
        .iteration_limit(4);
    let method = || Broyden::default().first_matrix(FirstMatrix::Identity);
    for full in [LineSearch::None, LineSearch::Fixed(1.0)] {
        let steps = steps(model.solve_with(method().line_search(full)));
        assert_close!(points(&steps), [0.0, 1.0, 2.0, 4.0 / 3.0]);
    }
    let halved = steps(model.solve_with(method().line_search(LineSearch::Fixed(0.5))));
    assert_close!(points(&halved[..2]), [1.0, 7.0 / 6.0]);
}

#[test]
fn f7_an_inverse_by_elimination() {
    let inversion = Inversion::of(&matrix([[2.0, 1.0], [5.0, 3.0]])).unwrap();
    let expected = [[3, -1], [-5, 2]].map(|row| row.map(Rational::from).to_vec());
    assert_eq!(inversion.inverse().unwrap(), expected);
    assert_eq!(inversion.matrices().count(), 3);
    assert!(
        inversion
            .to_string()
            .contains("divide row 2 by 1/2, and clear column 2")
    );

    let singular = Inversion::of(&matrix([[0.1, 0.3], [0.2, 0.6]])).unwrap();
    assert_eq!((singular.rank(), singular.inverse()), (1, None));
    assert!(message(Inversion::of(&matrix([[1.0, 2.0]]))).contains("square"));
    assert!(
        message(Inversion::of(&matrix([[1.0, f64::NAN], [0.0, 1.0]])))
            .contains("row 1 and column 2")
    );
}

#[test]
fn f8_the_cholesky_variables_make_steepest_descent_exact() {
    let model = model! { var x, start = 9; var y, start = 1; minimize x^2 / 2 + 9 * y^2 / 2; };
    let form = model.cholesky_variables().unwrap();
    let analysis = form.evaluator().unwrap().analyze(&[9.0, 3.0]).unwrap();
    assert_close!([analysis.condition_number()], [1.0]);
    let best = form
        .trace()
        .solve_with(GradientDescent::default().line_search(LineSearch::Exact))
        .unwrap();
    assert_close!(best.trace()[0].point(), [9.0, 3.0]);
    assert_eq!(best.iterations(), 1);
    assert_close!(best.model_point(), [0.0, 0.0]);

    assert!(message(model.change_variables(&matrix([[1.0, 2.0], [2.0, 4.0]]))).contains("inverse"));
    assert!(
        message(model! { var x, y; minimize x * y; }.cholesky_variables()).contains("Cholesky")
    );
}

#[test]
fn each_quasi_newton_method_starts_from_the_chosen_matrix() {
    let model = model! { var x, start = 1; var y, start = 2; minimize x^2 + y^2 / 2; }
        .trace()
        .iteration_limit(1);
    macro_rules! check {
        ($($method:ident),+) => {$(
            let from = |first| model.solve_with($method::default().first_matrix(first).line_search(LineSearch::None));
            let given = matrix([[4.0, 0.0], [0.0, 0.5]]);
            assert_close!(points(&steps(from(FirstMatrix::Identity))), [-1.0, 0.0]);
            assert_close!(points(&steps(from(FirstMatrix::Direct(given.clone())))), [0.5, -2.0]);
            assert_close!(points(&steps(from(FirstMatrix::Inverse(given)))), [-7.0, 1.0]);
            assert!(message(from(FirstMatrix::Direct(DMatrix::identity(3, 3)))).contains("per variable"));
        )+};
    }
    check!(Broyden, Sr1, Dfp, Bfgs);
}

#[test]
fn line_searches_take_the_constants_of_an_exercise() {
    // From x = 1, the direction is -2a and the best step 1 / 2a.
    let first_step = |a: f64, rule| {
        let model = model! { var x, start = 1; minimize a * x^2; }
            .trace()
            .iteration_limit(1);
        steps(model.solve_with(GradientDescent::default().line_search(rule)))[0]
            .step_length()
            .unwrap()
    };
    let armijo = |decrease, shrink| LineSearch::ArmijoWith { decrease, shrink };
    let wolfe = |decrease, curvature| LineSearch::WolfeWith {
        decrease,
        curvature,
    };
    let strong = |decrease, curvature| LineSearch::StrongWolfeWith {
        decrease,
        curvature,
    };
    assert_close!(
        [
            first_step(1.0, armijo(0.1, 0.8)),
            first_step(1.0, armijo(0.7, 0.5))
        ],
        [0.8, 0.25]
    );
    assert_close!(
        [
            first_step(0.02, wolfe(0.1, 0.9)),
            first_step(0.02, wolfe(0.1, 0.5))
        ],
        [4.0, 16.0]
    );
    assert_close!(
        [
            first_step(0.8, wolfe(0.1, 0.3)),
            first_step(0.8, strong(0.1, 0.3))
        ],
        [1.0, 0.5]
    );
    assert_close!([first_step(1.0, LineSearch::Lipschitz(8.0))], [0.125]);

    let model = model! { var x, start = 1; minimize x^2; };
    for rule in [
        wolfe(0.5, 0.1),
        strong(f64::NAN, 0.5),
        armijo(0.1, 1.0),
        LineSearch::Lipschitz(0.0),
    ] {
        let result = model.solve_with(GradientDescent::default().line_search(rule));
        assert!(
            matches!(result, Err(Error::Unsupported(_) | Error::InvalidModel(_))),
            "{rule:?}"
        );
    }
}

#[test]
fn newton_adds_a_plain_multiple_of_the_identity() {
    // At 1, the slope is -8 and the curvature -6.
    let model = model! { var x, start = 1; minimize x^4 / 4 - 4.5 * x^2; }
        .trace()
        .iteration_limit(1);
    let first = |shift| {
        points(&steps(
            model.solve_with(Newton::pure().identity_shift(shift)),
        ))
    };
    assert_close!(first(IdentityShift::Fixed(10.0)), [3.0]);
    assert_close!(first(IdentityShift::Doubling(1.0)), [5.0]);
}

#[test]
fn a_frozen_matrix_is_renewed_as_often_as_asked() {
    let next = |x: f64, frozen_at: f64| x - x.powi(3) / (3.0 * frozen_at.powi(2));
    let second = next(next(3.0, 3.0), 3.0);
    let third = next(second, second);
    let expected = [2.0, second, third, next(third, second)];
    let lowest = model! { var x, start = 3; minimize x^4; }
        .trace()
        .iteration_limit(4);
    assert_close!(
        points(&steps(lowest.solve_with(Newton::pure().renew_every(2)))),
        expected
    );
    let root = model! { var x, start = 3; x^3 == 0; }
        .trace()
        .iteration_limit(4);
    assert_close!(
        points(&steps(root.solve_with(Chord::default().renew_every(2)))),
        expected
    );
}

#[test]
fn a_preconditioner_is_used_whole_or_refused() {
    let model =
        model! { var x, start = 0.5; var y, start = 2; minimize 3 * x^2 + 4 * x * y + 3 * y^2; }
            .trace()
            .iteration_limit(1);
    let plain = || GradientDescent::default().line_search(LineSearch::Fixed(1.0));
    // The gradient is (11, 14), and LL' is [2 1; 1 1].
    let upper = steps(model.solve_with(plain().preconditioner(matrix([[1.0, 1.0], [0.0, 1.0]]))));
    assert_close!(upper[0].direction(), [3.0, -17.0]);
    let with = |given| model.solve_with(plain().preconditioning_matrix(given));
    assert_close!(
        points(&steps(with(matrix([[6.0, 4.0], [4.0, 6.0]])))),
        [0.0, 0.0]
    );
    assert!(message(with(matrix([[6.0, 1.0], [4.0, 6.0]]))).contains("symmetric"));
    assert!(message(with(matrix([[1.0, 4.0], [4.0, 1.0]]))).contains("positive definite"));
}

#[test]
fn eigenvectors_go_with_their_eigenvalues() {
    let model = model! { var x, y; minimize 3 * x^2 + 4 * x * y + 3 * y^2; };
    let analysis = model.evaluator().unwrap().analyze(&[0.0, 0.0]).unwrap();
    let vectors = analysis.eigenvectors();
    assert_close!(analysis.eigenvalues(), [2.0, 10.0]);
    let diagonal = vectors.tr_mul(&(matrix([[6.0, 4.0], [4.0, 6.0]]) * &vectors));
    assert_close!(diagonal.as_slice(), [2.0, 0.0, 0.0, 10.0]);
}

#[test]
fn the_convexity_of_a_quadratic_does_not_depend_on_its_units() {
    for unit in [1e-9, 0.1, 1.0, 1e9] {
        let of = |a: f64, b: f64, c: f64| {
            model! { var x, y; minimize a * unit * unit * x^2 + b * unit * x * y + c * y^2; }
                .convexity()
                .unwrap()
        };
        assert_eq!(
            [
                of(1.0, 1.9, 1.0),
                of(0.09, 0.6, 1.0),
                of(1.0, 2.1, 1.0),
                of(-1.0, 2.0, -1.0),
                of(-1.0, 0.0, -1.0)
            ],
            [
                Convexity::StrictlyConvex,
                Convexity::Convex,
                Convexity::Neither,
                Convexity::Concave,
                Convexity::StrictlyConcave
            ],
            "{unit}"
        );
    }
    assert_eq!(
        model! { var x; minimize x; }.convexity().unwrap(),
        Convexity::Convex
    );
    assert!(message(model! { var x; minimize x^4; }.convexity()).contains("quadratic"));
}

#[test]
fn a_root_finder_that_is_stopped_early_gives_its_steps_and_its_point() {
    let model = || model! { var x >= 0, <= 4, start = 2; x^2 == 2; }.trace();
    let three = model().iteration_limit(3);
    let stops = [
        (three.solve_with(NewtonRaphson::pure()), 577.0 / 408.0),
        (three.solve_with(Chord::default()), 1.4208984375),
        (
            model()
                .stop_when(StopRule::Step(0.02))
                .solve_with(Chord::default()),
            1.4208984375,
        ),
        (
            three.solve_with(Secant::default().second_point(1.5)),
            58.0 / 41.0,
        ),
    ];
    for (result, last) in stops {
        let Err(Error::NotConverged(stop)) = result else {
            panic!("{last} is no root");
        };
        let point = three.last_point(&stop);
        assert_eq!(point.status(), Status::Unchecked);
        assert_close!(
            [point.x, stop.trace().last().unwrap().point()[0]],
            [last, last]
        );
        assert_close!(
            [model().warm_start(&point).solve().unwrap().x],
            [2_f64.sqrt()]
        );
    }
    assert_close!(
        points(&steps(three.solve_with(Chord::default()))),
        [1.5, 1.4375, 1.4208984375]
    );
}
