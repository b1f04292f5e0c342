//! Reports, limits, callbacks and warm starts.

use std::ops::ControlFlow;
use std::time::Duration;

use optiform::{Error, Limit, Status, model};

use crate::support::{assert_close, message};

model! {
    fn transport(plants: &[usize], markets: usize, scale: f64) -> Model<Plan> {
        var ship[p in plants, m in 0..markets] >= 0;
        minimize sum({ (p * 31 + m * 17) % 23 + 1 } * ship[p, m] for p in plants, m in 0..markets);
        capacity[p in plants]: sum(ship[p, m] for m in 0..markets) <= 12;
        need[m in 0..markets]: sum(ship[p, m] for p in plants) >= scale * (5 + { m % 7 });
    }
}

fn plants() -> Vec<usize> {
    (0..20).collect()
}

#[test]
fn a_solution_prints_as_a_report() {
    let s = model! { var x[k in ["a\n", "b"]] >= 0; minimize x["a\n"] + 2 * x["b"]; need: x["a\n"] + x["b"] >= 1 / 3; };
    let expected = "\
status: optimal
objective: 0.3333333333333

variable        value  reduced cost
x[\"a\\n\"]  0.333333333             0
x[\"b\"]              0             1

constraint     activity  dual
need        0.333333333     1
";
    assert_eq!(s.solve().unwrap().to_string(), expected);
}

#[test]
fn a_long_report_is_cut_unless_asked_for() {
    let plan = transport(&plants(), 20, 1.0).solve().unwrap();
    assert!(plan.to_string().lines().count() < 100 && plan.to_string().contains("more"));
    assert!(format!("{plan:#}").lines().count() > 440);
}

#[test]
fn reduced_costs_are_in_the_users_sense() {
    let s = model! { var 0 <= x <= 2; var y, z >= 0; maximize 5 * x + 3 * y + z; x + y + z <= 4; }
        .solve()
        .unwrap();
    let reduced = s.reduced_costs().unwrap();
    assert_close!([reduced.x, reduced.y, reduced.z], [2.0, 0.0, -2.0]);
}

#[test]
fn each_limit_stops_the_solver() {
    let model = || transport(&plants(), 20, 1.0);
    let limit = |result: Result<Plan, Error>| match result {
        Err(Error::NotConverged(stop)) if stop.last_point().len() == 400 => stop.limit(),
        other => panic!("{other:?}"),
    };
    assert_eq!(
        model().iteration_limit(3).solve().unwrap_err().iterations(),
        3
    );
    assert_eq!(
        limit(model().iteration_limit(3).solve()),
        Some(Limit::Iterations)
    );
    assert_eq!(
        limit(model().time_limit(Duration::ZERO).solve()),
        Some(Limit::Time)
    );
    assert_eq!(
        limit(model().on_iteration(|_| ControlFlow::Break(())).solve()),
        Some(Limit::Callback)
    );
    let needed = model().solve().unwrap().iterations();
    assert_eq!(
        model().iteration_limit(needed).solve().unwrap().status(),
        Status::Optimal
    );
}

#[test]
fn a_feasible_point_at_a_limit_is_a_stopped_solution() {
    let model = |weight: f64| model! { var x, y >= 0; maximize x + weight * y; x + y <= 1; };
    let stopped = model(2.0)
        .warm_start(&model(0.5).solve().unwrap())
        .iteration_limit(0)
        .solve()
        .unwrap();
    assert_eq!(
        (stopped.status(), stopped.x, stopped.duals().is_none()),
        (Status::Stopped, 1.0, true)
    );
}

#[test]
fn the_callback_sees_every_iteration() {
    let mut seen = Vec::new();
    let plan = transport(&plants(), 20, 1.0)
        .on_iteration(|p| seen.push((p.iteration(), p.objective())))
        .solve()
        .unwrap();
    assert!(seen.iter().map(|step| step.0).eq(1..=plan.iterations()));
    assert_close!([seen[seen.len() - 1].1], [plan.objective()], 1e-4);
}

#[test]
fn a_warm_start_is_matched_by_key() {
    let earlier = transport(&plants(), 20, 1.0).solve().unwrap();
    let reversed: Vec<usize> = plants().into_iter().rev().collect();
    assert_eq!(
        transport(&reversed, 20, 1.0)
            .warm_start(&earlier)
            .solve()
            .unwrap()
            .iterations(),
        0
    );
    for (plants, markets, scale) in [
        (&reversed[..], 21, 1.0),
        (&reversed[1..], 20, 1.0),
        (&reversed[..], 20, 1.05),
    ] {
        let cold = transport(plants, markets, scale).solve().unwrap();
        let warm = transport(plants, markets, scale)
            .warm_start(&earlier)
            .solve()
            .unwrap();
        assert_close!([warm.objective()], [cold.objective()]);
        assert!(2 * warm.iterations() < cold.iterations());
    }
}

#[test]
fn bounds_that_cross_at_run_time_are_infeasible() {
    let most = 1;
    let crossed = model! { var 2 <= x <= most; }.solve();
    assert!(matches!(crossed, Err(Error::Infeasible(_))));
    assert_eq!(
        message(crossed),
        "the model is infeasible: x must be at least 2 and at most 1"
    );
}

#[test]
fn empty_models_and_absent_bounds_are_ordinary() {
    assert_eq!(model! {}.solve().unwrap().status(), Status::Satisfied);
    assert_eq!(
        model! { var x[i in 0..0]; minimize 3 + sum(x[i] for i in 0..0); }
            .solve()
            .unwrap()
            .objective(),
        3.0
    );
    assert_eq!(
        model! { var x <= 2; maximize x; x <= f64::INFINITY; }
            .solve()
            .unwrap()
            .x,
        2.0
    );
    let impossible = model! { var x[i in 0..0]; sum(x[i] for i in 0..0) >= 1; }.solve();
    assert!(matches!(impossible, Err(Error::Infeasible(_))));
}

#[test]
fn large_solutions_are_not_taken_for_infeasibility() {
    let s =
        model! { var x[i in 0..30] >= 1; minimize x[29]; x[i + 1] >= 1000 * x[i] for i in 0..29; }
            .solve()
            .unwrap();
    assert_close!([s.objective()], [1e87]);
}

#[test]
fn a_senseless_tolerance_is_refused() {
    assert!(matches!(
        model! { var x; }.tolerance(f64::NAN).solve(),
        Err(Error::InvalidModel(_))
    ));
}
