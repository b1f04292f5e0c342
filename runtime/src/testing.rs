//! Assertions for your own tests of a model. Each panics with a message that names the fault.
//! Points list the variables in declaration order.
//!
//! ```
//! use optiform::solvers::{InteriorPoint, Simplex};
//! use optiform::{model, testing};
//!
//! let model = model! { var x, y >= 0; maximize x + 2 * y; room: x + y <= 4; };
//! testing::assert_feasible(&model, &[1.0, 1.0]);
//! testing::assert_optimal(&model, &[0.0, 4.0]);
//! testing::assert_solvers_agree(&model, Simplex::default(), InteriorPoint::default());
//! ```

use crate::generated::Hooks;
use crate::model::{Model, Solved};
use crate::outcome::Error;
use crate::problem::Domain;
use crate::problem::Names;
use crate::reformulate::lowering::Formulation;
use crate::solve::requirements;
use crate::solve::{Solver, describe};
use crate::verify;

/// Two objectives, or a derivative and its estimate, agree to this relative difference.
const AGREEMENT: f64 = 1e-6;
const DIFFERENCE_STEP: f64 = 1e-5;

#[track_caller]
fn unwrap<T>(result: Result<T, Error>) -> T {
    match result {
        Ok(value) => value,
        Err(error) => panic!("{error}"),
    }
}

/// The objective at the point, if the point is feasible.
fn objective_at<S: Solved, H>(model: &Model<S, H>, point: &[f64]) -> Result<f64, Error> {
    let stated = model.valid()?;
    requirements::no_lazy_rows(stated, "this assertion")?;
    let names = model.names();
    let tolerance = model.options.tolerance()?;
    let infeasible = |cause: String| Error::invalid(format!("the point is not feasible: {cause}"));
    let mut x = model.in_columns(point)?;
    for (j, x) in x
        .iter_mut()
        .enumerate()
        .filter(|(j, _)| names.is_declared_column(*j))
    {
        *x = verify::stated::snapped(&stated.linear, j, *x, tolerance)
            .ok_or_else(|| infeasible(format!("{} cannot be {x}", names.column(j))))?;
    }
    stated.kinks.evaluate(&mut x);
    let values = verify::stated::check(stated, &x, tolerance)
        .map_err(|flaw| infeasible(describe(&*names, flaw)))?;
    Ok(values.objective)
}

fn allowance<S: Solved, H>(model: &Model<S, H>, objective: f64) -> f64 {
    let gap = if model.stated.linear.domains.contains(&Domain::Integer) || !model.stated.is_plain()
    {
        model.options.gap().unwrap_or(0.0)
    } else {
        0.0
    };
    AGREEMENT * objective.abs().max(1.0) + gap * objective.abs()
}

/// Asserts that the point meets every bound, domain and constraint, to the model's tolerance.
#[track_caller]
pub fn assert_feasible<S: Solved, H>(model: &Model<S, H>, point: &[f64]) {
    unwrap(objective_at(model, point));
}

/// Asserts that the point is feasible, and that solving the model finds nothing better, beyond its
/// gap.
#[track_caller]
pub fn assert_optimal<S: Solved, H: Hooks>(model: &Model<S, H>, point: &[f64]) {
    unwrap(requirements::one_objective(&model.stated, "this assertion"));
    let given = unwrap(objective_at(model, point));
    let best = unwrap(model.solve()).__parts().1.objective();
    let loss = model.stated.linear.sign() * (given - best);
    assert!(
        loss <= allowance(model, best),
        "the point is not optimal: its objective is {given}, but {best} can be reached"
    );
}

/// Asserts that the gradient, the Jacobian and the Lagrangian's Hessian match central differences.
#[track_caller]
pub fn assert_derivatives<S: Solved>(model: &Model<S>, point: &[f64]) {
    let mut f = unwrap(model.evaluator());
    let names = unwrap(model.lowered(Formulation::BigM));
    let n = point.len();
    let m = unwrap(f.constraints(point)).len();
    let ones = vec![1.0; m];
    let mut expected = vec![Vec::new(); n];
    // The objective, the constraints, and the gradient of their sum.
    let mut sample = |x: &[f64]| -> Result<Vec<f64>, Error> {
        let mut slopes = f.gradient(x)?.to_vec();
        f.jacobian(x)?.add_transposed_times(&ones, 1.0, &mut slopes);
        Ok([&[f.value(x)?], f.constraints(x)?, &slopes].concat())
    };
    for (j, column) in expected.iter_mut().enumerate() {
        let step = DIFFERENCE_STEP * point[j].abs().max(1.0);
        let moved = |by: f64| {
            point
                .iter()
                .enumerate()
                .map(|(k, x)| if k == j { x + by } else { *x })
                .collect::<Vec<_>>()
        };
        let above = unwrap(sample(&moved(step)));
        let below = unwrap(sample(&moved(-step)));
        *column = above
            .iter()
            .zip(below)
            .map(|(a, b)| ((a - b) / (2.0 * step), 1e-14 * a.abs() / step))
            .collect();
    }
    let jacobian = unwrap(f.jacobian(point)).to_dense();
    let hessian = unwrap(f.lagrangian_hessian(point, 1.0, &ones)).to_dense();
    let gradient = unwrap(f.gradient(point));
    for (j, k, &(estimate, noise)) in expected.iter().enumerate().flat_map(|(j, column)| {
        column
            .iter()
            .enumerate()
            .map(move |(k, entry)| (j, k, entry))
    }) {
        let (exact, what) = match k {
            0 => (gradient[j], "the objective".to_owned()),
            _ if k <= m => (jacobian[(k - 1, j)], names.row(k - 1)),
            _ => (
                hessian[(k - 1 - m, j)],
                format!("the slope in {}", names.column(k - 1 - m)),
            ),
        };
        let agrees = (exact - estimate).abs() <= 100.0 * AGREEMENT * exact.abs().max(1e-2) + noise;
        assert!(
            agrees,
            "the derivative of {what} by {} is {exact}, but differences give {estimate}",
            names.column(j)
        );
    }
}

/// Asserts that two solvers reach the same objective, or both prove the model infeasible, or both
/// unbounded.
#[track_caller]
pub fn assert_solvers_agree<S: Solved, H: Hooks>(
    model: &Model<S, H>,
    first: impl Solver<S::Class>,
    second: impl Solver<S::Class>,
) {
    let objective = |solution: S| solution.__parts().1.objective();
    match (
        model.solve_with(first).map(objective),
        model.solve_with(second).map(objective),
    ) {
        (Ok(a), Ok(b)) if (a - b).abs() <= allowance(model, a) => {}
        (Err(Error::Infeasible(_)), Err(Error::Infeasible(_)))
        | (Err(Error::Unbounded(_)), Err(Error::Unbounded(_))) => {}
        (a, b) => panic!("the solvers disagree: {a:?} against {b:?}"),
    }
}
