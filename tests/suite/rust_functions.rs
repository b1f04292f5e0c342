//! The user's own functions in a model, and the vectors that they take and give.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use optiform::{Error, External, LinearProgram, Real, Spline, Status, model};

use crate::support::{assert_close, message};

fn drag<T: Real>(speed: T, area: f64) -> T {
    speed * speed * area * 0.6
}

fn swing<T: Real>(x: &[T], push: T, h: f64) -> [T; 2] {
    [x[0] + x[1] * h, x[1] + (push - x[0].sin() * 9.81) * h]
}

#[test]
fn a_function_a_spline_and_a_simulator_stand_in_one_objective() -> Result<(), Error> {
    fn simulate(speed: f64, load: f64) -> f64 {
        400.0 * load.powi(4) + speed
    }
    let (loads, measured) = (
        vec![0.2, 0.4, 0.6, 0.8, 1.0],
        vec![0.6, 0.8, 0.9, 0.88, 0.7],
    );
    let efficiency = Spline::cubic(&loads, &measured)?;
    let loss = External::new(|x: &[f64]| simulate(x[0], x[1]));
    let best = model! {
        var 1 <= speed <= 40;
        var 0.2 <= load <= 1;
        minimize drag(speed, 2.2) / efficiency.at(load) + loss.at([speed, load]);
        speed * load >= 12;
    }
    .solve()?;

    let along_limit =
        |load: f64| drag(12.0 / load, 2.2) / efficiency.at(load) + loss.at([12.0 / load, load]);
    let least = (30_000..=100_000)
        .map(|k| along_limit(f64::from(k) * 1e-5))
        .fold(f64::INFINITY, f64::min);
    assert_close!([best.objective()], [least], 1e-8);
    Ok(())
}

#[test]
fn a_vector_relation_is_the_family_of_its_members() {
    let now = vec![0.3, 0.0];
    let by_vectors = model! {
        var x[t in 0..=30, i in 0..2];
        var u[t in 0..30] >= -3, <= 3;
        minimize sum(x[_, _]^2) + 0.1 * sum(u[_]^2);
        first: x[0, _] == now;
        step[t in 0..30]: x[t + 1, _] == swing(x[t, _], u[t], 0.05);
    }
    .solve()
    .unwrap();
    let by_members = model! {
        var x[t in 0..=30, i in 0..2];
        var u[t in 0..30] >= -3, <= 3;
        minimize sum(x[_, _]^2) + 0.1 * sum(u[_]^2);
        first[i in 0..2]: x[0, i] == now[i];
        x[t + 1, 0] == x[t, 0] + 0.05 * x[t, 1] for t in 0..30;
        speed[t in 0..30]: x[t + 1, 1] == x[t, 1] + 0.05 * (u[t] - 9.81 * sin(x[t, 0]));
    }
    .solve()
    .unwrap();
    let (vectors, members) = (by_vectors.duals().unwrap(), by_members.duals().unwrap());
    assert_close!(
        [
            by_vectors.objective(),
            vectors.first[1],
            vectors.step[(7, 1)]
        ],
        [by_members.objective(), members.first[1], members.speed[7]],
        1e-7
    );
}

#[test]
fn lists_names_indices_and_nested_calls_are_arguments() {
    fn rotated<T: Real>(v: &[T]) -> Vec<T> {
        v.iter().cycle().skip(1).take(v.len()).copied().collect()
    }
    fn weighted<T: Real>(v: &[T], weight: impl Fn(usize, T) -> T, offset: T) -> T {
        v.iter().enumerate().map(|(k, &x)| weight(k, x)).sum::<T>() + offset
    }
    let model = model! {
        var x[i in 0..3];
        let twice[i in 0..3] = 2 * x[i]^2;
        minimize weighted(rotated(x), |k, x| x * k as f64, 0.5.into())
            + rotated([x[0] * x[1], 7, twice[2]])[1]
            + self::drag(drag(x[0], 1.0), 10.0)
            + weighted(&twice, |_, x| x.max(3.0), sum(x[i] for i in 0..2));
    };
    // 0 * 2 + 1 * 3 + 2 * 1 + 0.5, then 18, then 6 * 0.36, then 3 + 8 + 18 + 3.
    assert_close!(
        [model.evaluator().unwrap().value(&[1.0, 2.0, 3.0]).unwrap()],
        [5.5 + 18.0 + 2.16 + 32.0]
    );
}

#[test]
fn linear_vector_relations_keep_a_model_linear() {
    let most = [1, 2, 3];
    let best = model! {
        require linear;
        var x[i in 0..3], y[i in 1..4];
        var a, b;
        maximize sum(y[_]) + a + b;
        x <= most;
        2 * y <= x + 1;
        [a, b] <= [x[2], 4];
    }
    .solve()
    .unwrap();
    assert_eq!(best.objective(), 4.5 + 3.0 + 4.0);
}

#[test]
fn vectors_that_do_not_match_are_invalid() {
    let three = [1.0, 2.0, 3.0];
    assert_eq!(
        message(model! { var x[i in 0..2]; pair: x == three; }.solve()),
        "pair[0]: the lengths of vectors differ: three has 3 members, and x has 2"
    );
    assert_eq!(
        message(model! { var x[i in 0..3]; var u; next: x == swing(x, u, 0.1); }.solve()),
        "next[0]: the lengths of vectors differ: swing has 2 members, and x has 3"
    );
    assert!(
        message(model! { var x[i in 0..2], y[i in 0..0]; y == x; }.solve())
            .contains("x has 2 members, and y has 0")
    );
    assert!(
        message(model! { var x[k in ["a", "b"]], y[k in ["b", "a"]]; x == y; }.solve())
            .contains("the keys of x and y differ")
    );
    assert_eq!(
        message(model! { var x[i in 0..2]; minimize swing(x, x[0], 0.1)[2]; }.solve()),
        "the objective: `swing` returns 2 values, so it has no index 2"
    );
}

#[test]
fn a_fit_through_a_long_integration_is_least_squares() {
    fn decayed<T: Real>(first: T, rate: T, steps: u32) -> T {
        (0..steps).fold(first, |x, _| x - x * x * rate * 0.01)
    }
    let fit = model! {
        var first, rate, start = 1;
        minimize sum((decayed(first, rate, 200 * k) - decayed(3.0, 0.4, 200 * k))^2 for k in 0..30);
    }
    .solve()
    .unwrap();
    assert_close!([fit.first, fit.rate], [3.0, 0.4]);
    assert_eq!(fit.fit().unwrap().residuals().len(), 30);
}

#[test]
fn a_panic_in_a_function_leaves_nothing_broken() {
    fn fragile<T: Real>(x: T, breaks: bool) -> T {
        assert!(!breaks, "broken");
        // A model of its own, built in the middle of the outer one's trace.
        let inner = || {
            model! { var y; minimize fragile_square(y) - 2 * y; }
                .solve()
                .unwrap()
                .y
        };
        let before = x * x;
        before - x * 4.0 * inner()
    }
    fn fragile_square<T: Real>(x: T) -> T {
        assert!(catch_unwind(|| drop(model! { var z; minimize fragile(z, true); })).is_err());
        x * x
    }
    let solve = |breaks| {
        model! { var x; minimize fragile(x, breaks); }
            .solve()
            .unwrap()
            .x
    };
    assert!(catch_unwind(|| solve(true)).is_err());
    assert_close!([solve(false)], [2.0]);

    let calls = AtomicUsize::new(0);
    let simulator = External::new(move |x: &[f64]| {
        assert_ne!(calls.fetch_add(1, Ordering::Relaxed), 9, "broken");
        (x[0] - 3.0).powi(2)
    });
    let model = model! { var x; minimize simulator.at(x); x^2 <= 4; };
    assert!(catch_unwind(|| model.solve().is_ok()).is_err());
    assert_close!([model.solve().unwrap().x], [2.0], 1e-7);

    let mut program = LinearProgram::new();
    let x = program.add_variable("x", 1.0..);
    assert!(
        catch_unwind(AssertUnwindSafe(|| program.add_formula(
            "c",
            [x],
            |v| fragile(v[0], true),
            ..
        )))
        .is_err()
    );
    program.add_formula_cost([x], |v| fragile(v[0], false));
    assert_close!(program.solve().unwrap().values(), [2.0]);
    assert_eq!(program.constraints().len(), 0);
}

#[test]
fn a_simulator_without_second_derivatives_is_called_about_once_per_iteration() {
    let n = 300;
    let weight = |i: usize| 1.0 + (i % 7) as f64;
    let calls = Arc::new(AtomicUsize::new(0));
    let counter = Arc::clone(&calls);
    let cost = External::new(move |x: &[f64]| (0..n).map(|i| weight(i) * x[i].cosh()).sum())
        .gradient(move |x, slopes| {
            counter.fetch_add(1, Ordering::Relaxed);
            for (i, slope) in slopes.iter_mut().enumerate() {
                *slope = weight(i) * x[i].sinh();
            }
        });
    let best = model! { var x[i in 0..n]; minimize cost.at(x); total: sum(x[_]) == 100; }
        .solve()
        .unwrap();
    let price = best.duals().unwrap().total;
    assert_close!(
        Vec::from_iter((0..n).map(|i| weight(i) * best.x[i].sinh())),
        vec![price; n],
        1e-6
    );
    // The check of the answer takes one Hessian from differences.
    assert!(calls.load(Ordering::Relaxed) < 2 * n + 60, "{calls:?}");
}

#[test]
fn differences_stay_within_the_bounds() {
    let root = External::new(|x: &[f64]| {
        assert!((0.0..=4.0).contains(&x[0]), "{x:?}");
        (x[0] + 1.0).sqrt()
    });
    let best = model! { var 0 <= x <= 4; var 0 <= y <= 4; maximize root.at(x) - root.at(y); }
        .solve()
        .unwrap();
    assert_close!([best.x, best.y], [4.0, 0.0]);
}

#[test]
fn splines_pass_through_their_tables_with_the_derivatives_of_their_values() -> Result<(), Error> {
    let (points, values) = ([0.0, 0.5, 2.0, 2.1, 5.0], [1.0, 1.0, 3.0, 8.0, 8.5]);
    let monotone = Spline::monotone(&points, &values)?;
    let samples: Vec<f64> = (0..=500)
        .map(|k| monotone.at(f64::from(k) / 100.0))
        .collect();
    assert!(samples.is_sorted_by(|a, b| *a <= b + 1e-14));
    // The natural spline through three points, by hand: 1.5 x - 0.5 x^3 up to the second.
    assert_close!(
        [Spline::cubic(&[0.0, 1.0, 2.0], &[0.0, 1.0, 0.0])?.at(0.5)],
        [0.6875]
    );

    for spline in [
        Spline::linear(&points, &values)?,
        Spline::cubic(&points, &values)?,
        monotone,
    ] {
        assert_close!(points.map(|x| spline.at(x)), values, 1e-14);
        let model = model! { var x; minimize spline.at(2 * x); };
        let mut f = model.evaluator()?;
        for x in [-1.0, 0.1, 0.6, 1.02, 2.0, 4.0] {
            let [before, at, after] = [-1e-5, 0.0, 1e-5].map(|h| spline.at(2.0 * (x + h)));
            assert_close!(
                [f.value(&[x])?, f.gradient(&[x])?[0]],
                [at, (after - before) / 2e-5],
                1e-6
            );
            assert_close!(
                [f.hessian(&[x])?.to_dense()[0]],
                [(after - 2.0 * at + before) / 1e-10],
                1e-3
            );
        }
    }

    // A table of products is the product of its two splines.
    let (rows, heights) = ([-1.0, 0.0, 3.0], [2.0, -1.0, 4.0]);
    let table: Vec<f64> = heights
        .iter()
        .flat_map(|height| values.map(|value| height * value))
        .collect();
    let surface = Spline::grid(&[&rows, &points], &table)?;
    let (across, along) = (
        Spline::cubic(&rows, &heights)?,
        Spline::cubic(&points, &values)?,
    );
    let difference = model! { var a, b; minimize surface.at([a, b]) - across.at(a) * along.at(b); };
    for point in [[0.4, 1.1], [-2.0, 2.05], [1.0, 6.0]] {
        let found = difference.evaluator()?.hessian(&point)?.to_dense();
        assert_close!(
            [difference.evaluator()?.value(&point)?, found.abs().max()],
            [0.0, 0.0]
        );
    }
    Ok(())
}

#[test]
fn the_lowest_point_of_a_linear_spline_is_found_at_its_kink() {
    let cost = Spline::linear(&[0.0, 1.0, 3.0, 4.0], &[5.0, 2.0, 1.0, 6.0]).unwrap();
    let best = model! { var 0 <= x <= 4; minimize cost.at(x); }
        .solve()
        .unwrap();
    assert_close!([best.x, best.objective()], [3.0, 1.0], 1e-7);
}

#[test]
fn a_bad_table_or_call_says_what_is_wrong() {
    assert_eq!(
        message(Spline::cubic(&[0.0, 2.0, 2.0], &[0.0; 3])),
        "a spline needs rising points, but point 2 is 2, after 2"
    );
    assert_eq!(
        message(Spline::linear(&[0.0, 1.0], &[0.0])),
        "a spline of 2 points needs as many values, but has 1"
    );
    assert_eq!(
        message(Spline::monotone(&[0.0, 1.0], &[0.0, f64::NAN])),
        "a spline needs finite values, but value 1 is NaN"
    );
    let curve = Spline::cubic(&[0.0, 1.0], &[0.0, 1.0]).unwrap();
    assert_eq!(
        message(model! { var x, y; minimize curve.at([x, y]); }.solve()),
        "the objective: a spline takes one argument per axis, and has 1 but is given 2"
    );
    let nothing = External::new(|_: &[f64]| f64::NAN);
    assert!(
        message(model! { var x, start = 2; minimize x; cap: nothing.at(3 * x) <= 1; }.solve())
            .starts_with(
                "cap: the value of `external(3 x)` is not a finite number at the start, where x = 2"
            )
    );
}

#[test]
fn a_program_with_formulas_can_be_edited() {
    let mut program = LinearProgram::new();
    let spare = program.add_variable("spare", 0.0..);
    let [x, y] = ["x", "y"].map(|name| program.add_variable(name, ..));
    let small = program.add_formula("small", [x, y], |v| v[0].abs() + v[1].abs(), ..=1.0);
    let disc = program.add_formula("disc", [x, y], |v| v[0] * v[0] + v[1] * v[1] + 1.0, ..=9.0);
    program.add_formula_cost([x], |v| v[0].exp());
    program.maximize([(x, 1.0), (y, 1.0)]);
    assert_close!([program.solve().unwrap().objective()], [1.0], 1e-7);

    program.remove_constraints([small]);
    program.remove_variables([spare]);
    let best = program.solve().unwrap();
    assert_eq!(best.status(), Status::Optimal);
    assert_close!([best.value(x), best.dual(disc).unwrap()], [2.0, 0.25], 1e-7);
    assert_eq!(
        program.to_string(),
        "maximize x + y\nsubject to\n  disc: x^2 + y^2 <= 8\n  x, y free\n"
    );

    program.remove_variables([y]);
    assert_eq!(
        message(program.solve()),
        "y is in a formula, so remove that before it"
    );
}
