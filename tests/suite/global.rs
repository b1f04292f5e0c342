//! Global optima with a proof, and searches without one.

use optiform::closure::minimize;
use optiform::solvers::{CmaEs, Global, Multistart, NelderMead};
use optiform::{Error, External, LinearProgram, Status, model};

use crate::support::{assert_close, references};

#[test]
fn the_six_hump_camel_has_its_published_minimum() {
    let best = model! {
        var -3 <= x <= 3, start = 2;
        var -2 <= y <= 2, start = 1;
        minimize (4 - 2.1 * x^2 + x^4 / 3) * x^2 + x * y + (4 * y^2 - 4) * y^2;
    }
    .solve_with(Global::default())
    .unwrap();
    assert_eq!(best.status(), Status::Optimal);
    assert_close!([best.objective()], [-1.031_628_453_5], 1e-8);
    assert!(best.bound().unwrap() <= -1.031_628_453_5 && best.gap() <= 1e-4);
}

#[test]
fn a_maximum_has_its_bound_above_and_its_duals() {
    let best = model! { var x, y >= 0; maximize x^2 + 2 * y^2; room: x + y <= 3; }
        .solve_with(Global::default())
        .unwrap();
    assert_close!(
        [best.objective(), best.duals().unwrap().room],
        [18.0, 12.0],
        1e-6
    );
    assert!(best.bound().unwrap() >= 18.0 - 1e-9);
}

#[test]
fn a_limit_gives_the_best_point_and_a_bound() {
    let model = model! {
        var -5 <= x[i in 0..8] <= 5, start = 3;
        minimize sum(sin(x[i] * x[(i + 1) % 8]) + 0.1 * x[i] * x[(i + 3) % 8] + 0.3 * x[i]^2 for i in 0..8);
    };
    let stopped = model.node_limit(5).solve_with(Global::default()).unwrap();
    assert_eq!(stopped.status(), Status::Stopped);
    assert!((-28.001..stopped.objective()).contains(&stopped.bound().unwrap()));
}

#[test]
fn infeasibility_is_proved_where_a_local_solver_only_suspects_it() {
    let rings = model! { var -2 <= x <= 2; var -2 <= y <= 2; x * y >= 1; x^2 + y^2 == 1.9; };
    assert!(matches!(rings.solve(), Err(Error::NotConverged(_))));
    assert!(matches!(
        rings.solve_with(Global::default()),
        Err(Error::Infeasible(_))
    ));
}

#[test]
fn what_prevents_a_proof_is_named() {
    let open = model! { var -1 <= x <= 1; var flow >= 0; minimize x * flow + sin(flow) + flow^0.5 * cos(x * flow); };
    let message = open.solve_with(Global::default()).unwrap_err().to_string();
    assert!(message.contains("an upper bound on flow"), "{message}");

    let simulator = External::new(|x: &[f64]| x[0].sin());
    let opaque =
        model! { var 0 <= x <= 9; minimize simulator.at(x); }.solve_with(Global::default());
    assert!(
        matches!(&opaque, Err(Error::Unsupported(why)) if why.to_string().contains("calls the function")),
        "{opaque:?}"
    );
}

#[test]
fn a_local_report_names_the_term_and_the_solver_that_could_prove_it() {
    let reports = [
        (
            model! { var 0 <= x <= 9, start = 1; minimize x + 3 * cos(x); }
                .solve()
                .unwrap()
                .to_string(),
            "`cos(x)` in the objective",
        ),
        (
            model! { var x, y >= -9, start = 1; minimize x + y; ring: x^2 + y^2 == 2; }
                .solve()
                .unwrap()
                .to_string(),
            "in ring",
        ),
        (
            model! { var x, y >= 0; minimize -x * y; x + y <= 2; }
                .solve()
                .unwrap()
                .to_string(),
            "`x * y` in the objective",
        ),
    ];
    for (report, term) in reports {
        assert!(
            report.contains("locally optimal")
                && report.contains(term)
                && report.contains("`Global`"),
            "{report}"
        );
    }
}

#[test]
fn products_of_binaries_are_solved_exactly() {
    let best = model! { var a, b: bool; var 0 <= x <= 4; maximize abs(x - 1) + (a - b)^2; }
        .solve()
        .unwrap();
    assert_eq!(best.status(), Status::Optimal);
    assert_close!([best.objective()], [4.0], 1e-7);

    let n = 12;
    let weight = |i: usize, j: usize| ((i * 7 + j * 13) % 11) as f64 * 0.3 - 1.2;
    let cut = model! { var side[i in 0..n]: bool; maximize sum(weight(i, j) * (side[i] - side[j])^2 for i in 0..n, j in 0..i); };
    let value = |mask: usize| {
        (0..n)
            .flat_map(|i| {
                (0..i)
                    .filter(move |j| (mask >> i ^ mask >> j) & 1 == 1)
                    .map(move |j| weight(i, j))
            })
            .sum()
    };
    let best = cut.solve().unwrap();
    assert_eq!(best.status(), Status::Optimal);
    assert_close!(
        [best.objective()],
        [(0..1 << n).map(value).fold(0.0, f64::max)],
        1e-4
    );
}

#[test]
fn logic_on_nonconvex_rows_is_searched_too() {
    let best = model! {
        var -4 <= x <= 4;
        var -4 <= y <= 4;
        minimize (x - 0.1)^2 + y^2;
        x * y >= 4 || x^2 - y^2 >= 1;
    }
    .solve_with(Global::default())
    .unwrap();
    assert_eq!(best.status(), Status::Optimal);
    assert_close!([best.objective()], [0.81], 1e-6);
}

#[test]
fn many_starts_give_the_same_result_on_any_number_of_threads() {
    let model = || {
        model! {
            var -5 <= x[i in 0..3] <= 5, start = 4;
            minimize sum(x[i]^2 / 4 - cos(3 * x[i] - i) for i in 0..3);
            sum(x) <= 10;
        }
    };
    let solver = Multistart::default().starts(60).seed(7);
    let [one, four] =
        [1, 4].map(|threads| model().threads(threads).solve_with(solver.clone()).unwrap());
    assert_eq!(
        (one.objective(), one.status()),
        (four.objective(), Status::LocallyOptimal)
    );
    assert!(one.objective() < model().solve().unwrap().objective() - 1.0);

    let closure = minimize(|x| x[0] * x[0] / 20.0 - (2.0 * x[0]).cos(), [2.9]);
    assert_close!(
        [closure
            .solve_with(Multistart::default())
            .unwrap()
            .objective()],
        [-1.0]
    );
}

#[test]
fn the_derivative_free_methods_follow_a_valley_and_keep_to_bounds() {
    let valley = |x: &[f64]| {
        x.windows(2)
            .map(|x| 100.0 * (x[1] - x[0] * x[0]).powi(2) + (1.0 - x[0]).powi(2))
            .sum()
    };
    let free = minimize(valley, [-1.2, 1.0, 0.5]);
    for best in [
        free.solve_with(NelderMead::default()),
        free.solve_with(CmaEs::default()),
    ] {
        assert_close!(best.unwrap().values(), [1.0; 3], 1e-6);
    }
    let boxed = model! { var 0 <= x <= 1; var 2 <= y <= 5; var 3 <= z <= 3; minimize abs(x - 4) + max(y, 7 - y) * z; };
    for best in [
        boxed.solve_with(NelderMead::default()),
        boxed.solve_with(CmaEs::default()),
    ] {
        assert_close!([best.unwrap().objective()], [13.5], 1e-7);
    }
    let falling = minimize(|x| x[0] - x[1], [0.0, 0.0]);
    assert!(
        falling.solve_with(NelderMead::default()).is_err()
            && falling.solve_with(CmaEs::default()).is_err()
    );
}

#[test]
#[ignore = "needs OPTIFORM_DATA"]
fn the_special_files_that_are_not_convex_give_their_references() {
    let names = ["circle.lp.gz", "ex1266.mps.gz", "meanvarxsc.lp.gz"];
    let chosen: Vec<_> = references("special")
        .into_iter()
        .filter(|it| names.iter().any(|name| it.path.ends_with(name)))
        .collect();
    assert_eq!(chosen.len(), names.len());
    for reference in chosen {
        let best = LinearProgram::read(&reference.path)
            .unwrap()
            .solve_with(Global::default())
            .unwrap();
        assert_eq!(best.status(), Status::Optimal);
        assert_close!([best.objective()], [reference.objective.unwrap()], 1e-4);
    }
}

/// A reference is the objective of a point that meets the rows to 1e-6, so it may lie a little beyond.
#[test]
#[ignore = "needs OPTIFORM_DATA"]
fn no_bound_on_minlplib_cuts_off_a_reference_and_most_are_proved_within_a_count_of_iterations() {
    let mut proved = 0;
    for reference in references("minlp")
        .into_iter()
        .filter(|it| it.status == "optimal")
    {
        let program = LinearProgram::read(&reference.path)
            .unwrap()
            .iteration_limit(10_000)
            .threads(1);
        let best = match program.solve_with(Global::default()) {
            Err(Error::NotConverged(_)) => continue,
            result => result.unwrap(),
        };
        let (optimum, bound) = (
            reference.objective.unwrap(),
            best.bound().unwrap_or(f64::NAN),
        );
        let sign = if program.to_nl().unwrap().contains("\nO0 1") {
            -1.0
        } else {
            1.0
        };
        let is_cut_off = sign * (bound - optimum) > 1e-5 * optimum.abs().max(1.0);
        assert!(
            !is_cut_off,
            "{:?}: {bound} against {optimum}",
            reference.path
        );
        proved += usize::from(best.status() == Status::Optimal);
    }
    assert!(proved >= 135, "{proved}");
}
