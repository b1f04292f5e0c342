//! Every solver stops when it is out of time, and when it is cancelled.

use std::ops::Deref;
use std::time::Duration;

#[allow(clippy::wildcard_imports, reason = "every solver is tried")]
use optiform::solvers::*;
use optiform::{Cancel, Error, Limit, Status, Summary, model};

#[track_caller]
fn assert_stopped(result: Result<impl Deref<Target = Summary>, Error>, limit: Limit, solver: &str) {
    match result {
        Ok(best) => assert!(
            best.status() == Status::Stopped && best.iterations() == 0,
            "{solver}"
        ),
        Err(Error::NotConverged(stop)) => {
            assert_eq!(stop.limit(), Some(limit), "{solver}: {stop:?}")
        }
        Err(other) => panic!("{solver}: {other}"),
    }
}

macro_rules! assert_all_stop {
    ($model:expr; $($solver:ident),*) => {{
        let cancel = Cancel::new();
        std::thread::scope(|scope| _ = scope.spawn(|| cancel.cancel()));
        let model = || $model;
        for (model, limit) in [(model().time_limit(Duration::ZERO), Limit::Time), (model().cancel_on(&cancel), Limit::Cancelled)] {
            assert_stopped(model.solve(), limit, "solve");
            $(assert_stopped(model.solve_with($solver::default()), limit, stringify!($solver));)*
        }
    }};
}

#[test]
fn linear_and_integer_solvers_stop() {
    assert_all_stop!(
        model! { var x, y, z >= 0; maximize 5 * x + 4 * y + 3 * z; 2 * x + 3 * y + z <= 5; 4 * x + y + 2 * z <= 11; 3 * x + 4 * y - z <= 8; };
        Simplex, InteriorPoint, Pdhg, Tableau, VertexEnumeration, Ellipsoid, ProjectedGradient, ReducedGradient, BranchAndCut
    );
    assert_all_stop!(
        model! { var x[i in 0..9]: bool; maximize sum((20 + i * i) * x[i] for i in 0..9); sum((9 + 3 * i) * x[i] for i in 0..9) <= 80; };
        BranchAndCut, BranchAndBound, GomoryCuts, Balas, Knapsack
    );
}

#[test]
fn smooth_solvers_stop() {
    assert_all_stop!(
        model! { var x, y, start = -1; minimize (10 * (y - x^2))^2 + (1 - x)^2; };
        GradientDescent, AcceleratedGradient, BarzilaiBorwein, ProximalGradient, ConjugateGradient, Newton, Sr1, Dfp,
        Bfgs, Broyden, Lbfgs, InteriorPoint, GaussNewton, LevenbergMarquardt, ProjectedGradient, ReducedGradient
    );
    assert_all_stop!(model! { var a, b; minimize sum((a + b * t - t * t)^2 for t in 0..5); }; LinearRegression);
    assert_all_stop!(
        model! { var 0 <= x <= 3, start = 1; x^2 == 2; };
        NewtonRaphson, Chord, Secant, Bisection, Broyden, LevenbergMarquardt, InteriorPoint
    );
}

#[test]
fn constrained_solvers_stop() {
    assert_all_stop!(model! { var x, y; minimize x + y; x^2 + exp(y) <= 4; y >= x; }; InteriorPoint);
    assert_all_stop!(model! { var x, y: int; maximize x + y; x^2 + y^2 <= 17.9; }; BranchAndBound);
}
