//! The derivative of a solution by the parameters, in one direction (Ralph and Dempe 1995).
//!
//! A line with a multiplier stays on its limit, one without may leave it, and the rates minimize the
//! curvature of the Lagrangian. Where there are more active lines than it takes, the multipliers are
//! not unique, and a linear program picks those that hold in the given direction.

mod around;
mod moving;

use super::classify::Automatic;
use super::driver::Request;
use super::{Hints, Options, requirements};
use crate::eval::Evaluation;
use crate::outcome::{Error, Status, Summary, in_words};
use crate::problem::{Domain, Names};
use crate::solvers::active_set::directional::Failure;
use crate::solvers::active_set::{ActiveSet, Point};
use crate::stated::{ObjectiveKind, Stated};
use around::Around;
use moving::Moving;

/// The solution is refined to this, so that active lines stand out.
const SHARP: f64 = 1e-11;
const MOST_ITERATIONS: usize = 60;
const MOST_NEWTON_STEPS: usize = 2000;

/// Refining may move a variable by this share of its size, or of one. More means another solution.
const SAME_SOLUTION: f64 = 1e-3;

fn no_derivative(cause: impl std::fmt::Display) -> Error {
    Error::unsupported(format!(
        "the solution has no derivative in this direction: {cause}"
    ))
}

/// By column. `direction` has a rate for each parameter.
pub(crate) fn along(
    request: &Request,
    solution: &Summary,
    direction: &[f64],
) -> Result<Vec<f64>, Error> {
    let Request { model, names, .. } = *request;
    requirements::one_objective(model, "`derivative`")?;
    requirements::no_lazy_rows(model, "`derivative`")?;
    if model.objective == ObjectiveKind::Closure
        || !matches!(
            solution.status,
            Status::Optimal | Status::LocallyOptimal | Status::Satisfied
        )
    {
        return Err(Error::unsupported(
            "`derivative` needs a finished solve of a `model!`",
        ));
    }
    if let Some(fault) = model.parameters.fault_in(direction, names) {
        return Err(Error::invalid(format!("in the direction, {fault}")));
    }
    let rates = model.parameters.rates(direction);
    if let Some((binding, _)) = rates.iter().find(|(_, rate)| !rate.is_finite()) {
        let inputs = model.parameters.inputs_of(*binding, names);
        return Err(no_derivative(format_args!(
            "{} has no finite rate, where {inputs}",
            binding.describe(names)
        )));
    }

    let moving = Moving::new(model, names, &solution.point, &rates);
    let mut evaluation = Evaluation::new(&moving.problem, &moving.graph);
    let point = refined(request, solution, &moving, &mut evaluation)?;
    if let Some(statement) = evaluation.corner_at(point.x()) {
        return Err(no_derivative(format_args!(
            "it lies at a corner of an `abs`, `min`, `max` or `norm` in {statement}"
        )));
    }
    let mut around = Around::new(&moving, evaluation, point);
    let (mut program, mut slopes) = match around.solve() {
        Err(Failure::Infeasible) => {
            around.choose_multipliers(request.options)?;
            around.solve()
        }
        first => first,
    }
    .map_err(|_| no_derivative("it jumps, since it is no strict optimum"))?;

    let is_undetermined = program
        .undetermined(&slopes)
        .map_err(|_| no_derivative("it is no strict optimum"))?;
    let mut loose = model
        .variables()
        .filter(|&j| is_undetermined[j])
        .map(|j| names.column(j))
        .peekable();
    if loose.peek().is_some() {
        return Err(no_derivative(format_args!(
            "it is not unique in {}",
            in_words(loose)
        )));
    }
    slopes.truncate(solution.point.len());
    Ok(slopes)
}

/// The solution in the columns of the moving problem, with multipliers, to nearly all digits.
fn refined(
    request: &Request,
    solution: &Summary,
    moving: &Moving,
    evaluation: &mut Evaluation,
) -> Result<Point, Error> {
    let model = request.model;
    let blurred = || {
        no_derivative("it could not be found to enough digits, as at a corner or a singular point")
    };
    let own_duals = solution.prices.as_ref().filter(|_| {
        model.is_plain()
            && !model.linear.domains.contains(&Domain::Integer)
            && moving.problem.rows.len() == model.linear.rows.len()
    });
    let (mut x, duals) = match own_duals {
        Some(prices) => (moving.x.clone(), prices.duals.clone()),
        None if moving.problem.sense.is_none() => (moving.x.clone(), Vec::new()),
        None => {
            let graph = if model.is_linear() {
                Default::default()
            } else {
                moving.graph.clone()
            };
            let plain = Stated {
                graph,
                objective: ObjectiveKind::General,
                start: moving.x.clone(),
                ..Stated::of_linear(moving.problem.clone())
            };
            let again = solve_quietly(&plain, request.options).map_err(|_| blurred())?;
            (
                again.point,
                again.prices.map(|prices| prices.duals).unwrap_or_default(),
            )
        }
    };

    let mut point = Point::new(x.len(), moving.problem.rows.len());
    if model.is_linear() {
        // The duals of a linear program belong to each of its optima.
        x.clone_from(&moving.x);
        point.start_from(evaluation, &x, &duals);
        return Ok(point);
    }
    let mut method = ActiveSet::new(evaluation, &x, MOST_NEWTON_STEPS);
    let mut steps = 0..MOST_ITERATIONS;
    let mut is_going = method.begin(evaluation, &x, &duals);
    while is_going && !method.is_settled(SHARP) {
        is_going = steps.next().is_some() && method.step(evaluation);
    }
    let is_same = |j: usize| {
        (method.point().x()[j] - solution.point[j]).abs()
            <= SAME_SOLUTION * solution.point[j].abs().max(1.0)
    };
    if !method.is_settled(request.options.tolerance()?) {
        return Err(blurred());
    }
    match model.variables().find(|&j| !is_same(j)) {
        Some(j) => Err(no_derivative(format_args!(
            "it is not unique in {}",
            request.names.column(j)
        ))),
        None => Ok(method.point().clone()),
    }
}

/// Solves a problem that the user never sees.
fn solve_quietly(model: &Stated, options: &Options) -> Result<Summary, Error> {
    struct Unnamed;
    impl Names for Unnamed {
        fn column(&self, _: usize) -> String {
            String::new()
        }

        fn row(&self, _: usize) -> String {
            String::new()
        }
    }
    let options = Options {
        tolerance: options.tolerance,
        hints: Hints::default(),
        ..Options::default()
    };
    Request::new(model, &Unnamed, &options).solve(&Automatic, None)
}
