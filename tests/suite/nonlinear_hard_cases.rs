//! Nonlinear models on which a plain barrier or Newton method fails, or claims too much.

use optiform::{Error, LinearProgram, Status, model};

use crate::support::{assert_close, message, references};

#[test]
fn a_start_ten_orders_of_magnitude_from_feasible_is_restored() {
    let best = model! { var w, h >= 0, start = 1; minimize w + h; w * h >= 1e10; }
        .solve()
        .unwrap();
    assert_close!([best.objective()], [2e5], 1e-7);
    assert!(best.iterations() <= 56, "{}", best.iterations());
}

#[test]
fn a_start_on_the_edge_of_a_domain_is_moved_inside() {
    let best = model! { var x >= 0; minimize x * ln(x); }.solve().unwrap();
    assert_close!([best.objective()], [-(-1f64).exp()]);
    // Only the functions and a row say where these must lie.
    let best = model! { var x, y; minimize x - ln(x - 2) - sqrt(y); y <= 4; }
        .solve()
        .unwrap();
    assert_close!([best.x, best.y], [3.0, 4.0], 1e-6);
}

#[test]
fn a_valley_that_still_descends_is_no_optimum() {
    let times: Vec<f64> = (1..=13).map(|k| 0.02 * f64::from(k)).collect();
    let result = model! {
        var c0, c, m, start = 1;
        minimize sum((c0 + c * t^m - (-3 + 2 * t^-0.35))^2 for t in times);
    }
    .solve();
    match result {
        Ok(fit) => assert!(fit.objective() < 1e-12, "{fit}"),
        Err(error) => assert!(error.to_string().contains("valley"), "{error}"),
    }
}

#[test]
fn growth_in_calendar_years_gets_the_advice_to_count_from_the_first() {
    let fit = |origin: i32| {
        model! {
        var a, start = 1;
        var k;
        minimize sum((a * exp(k * (t - origin)) - 50 * exp(0.2 * (t - 2000)))^2 for t in 2000..=2020);
    }
    .solve().map(|fit| [fit.a, fit.k])
    };
    assert!(message(fit(0)).ends_with("count its datum from 2000, as in `exp(k * (t - 2000))`"));
    assert_close!(fit(2000).unwrap(), [50.0, 0.2]);
}

#[test]
fn an_integer_without_bounds_does_not_keep_the_search_from_the_others() {
    let model = model! { var x: int >= 0; var y: int >= 0, <= 1; maximize x * y - y; x * y <= 10; };
    let best = model.node_limit(500).solve().unwrap();
    assert_eq!((best.objective(), best.status()), (9.0, Status::Optimal));
}

#[test]
fn an_optimum_at_the_kink_of_an_equation_is_found() {
    let best = model! { var a, b, start = 1; minimize (a + 2)^2 + (b + 1)^2; norm(a, b) == a + b; }
        .solve()
        .unwrap();
    assert_close!([best.objective(), best.a, best.b], [5.0, 0.0, 0.0], 1e-6);
}

#[test]
fn a_term_that_no_start_can_help_is_named() {
    let most = [1.0, 0.0, 1.0];
    let model = model! {
        var p[i in 0..3] >= 0, <= most[i];
        maximize -sum(p[i] * ln(p[i]) for i in 0..3);
        sum(p[_]) == 1;
    };
    assert_eq!(
        message(model.solve()),
        "the objective: the value of `ln(p[1])` is not a finite number at the start, where p[1] = 0; \
        no start can help, since the bounds allow no other value; widen them, or leave the term out"
    );
}

#[test]
fn a_row_in_one_variable_keeps_its_dual() {
    // At x = 2 the slope is 2 e^4, and raising the limit by one moves x by a quarter.
    let best = model! {
        var x, y;
        minimize exp(2 * x) + (y - 1)^4 + y;
        loose: x >= 1;
        floor: 4 * x >= 8;
        pin: -2 * y == -6;
    }
    .solve()
    .unwrap();
    let duals = best.duals().unwrap();
    assert_close!(
        [duals.loose, duals.floor, duals.pin],
        [0.0, 0.5 * 4f64.exp(), -16.5],
        1e-6
    );
}

#[test]
fn bound_tightening_gives_integers_the_bounds_that_the_rows_imply() {
    // Without them, the relaxation has no value below n = 30, and a search could not go on.
    let best = model! { var n: int; var m: int; minimize n + m; sqrt(n - 29.5) + ln(m) >= 3; n^2 + m^2 <= 2000; }.solve().unwrap();
    let is_feasible =
        |&(n, m): &(i32, i32)| (f64::from(n) - 29.5).sqrt() + f64::from(m).ln() >= 3.0;
    let grid = (30..44).flat_map(|n| (1..33).map(move |m| (n, m)));
    let least = grid.filter(is_feasible).map(|(n, m)| n + m).min().unwrap();
    assert_eq!(best.objective(), f64::from(least));
}

#[test]
#[ignore = "needs OPTIFORM_DATA"]
fn cute_problems_that_led_the_barrier_astray_are_solved_in_few_iterations() {
    let names = [
        "cresc4", "dtoc1nb", "dtoc1nd", "eigmina", "eigminc", "minperm", "oet7", "rk23", "brownden",
    ];
    let mut solved = 0;
    for reference in references("cute") {
        if names
            .iter()
            .any(|name| reference.path.ends_with(format!("{name}.nl.gz")))
        {
            let result = LinearProgram::read(&reference.path)
                .unwrap()
                .iteration_limit(400)
                .solve();
            let best =
                result.unwrap_or_else(|error: Error| panic!("{:?}: {error}", reference.path));
            let expected = reference.objective.unwrap();
            // A sum of squares of convex, nonnegative terms is convex.
            let status = if reference.path.ends_with("brownden.nl.gz") {
                Status::Optimal
            } else {
                Status::LocallyOptimal
            };
            assert_eq!(best.status(), status, "{:?}", reference.path);
            assert!(
                best.objective() <= expected + 1e-2 * expected.abs() + 1e-4,
                "{:?}",
                reference.path
            );
            solved += 1;
        }
    }
    assert_eq!(solved, names.len());
}
