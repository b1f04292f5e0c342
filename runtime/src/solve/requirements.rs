//! What a solver or an operation needs of a model, with the error for a model that lacks it.
//!
//! In each function, `needed_by` names the solver or the operation in the message.

use std::borrow::Cow;

use crate::eval::{Evaluation, Target};
use crate::linalg::SparseMatrix;
use crate::outcome::{Error, Infeasibility, Subsystem};
use crate::problem::{Bounds, Domain, LinearProblem, Names};
use crate::reformulate::lowering::{Lowered, MissingBound};
use crate::stated::{Constraint, ObjectiveKind, Stated};

/// Fails with the first mistake in the model's data.
pub(crate) fn valid(model: &Stated, names: &dyn Names) -> Result<(), Error> {
    if let Some(fault) = &model.fault {
        return Err(Error::invalid(fault.clone()));
    }
    if let Some(fault) = model.parameters.fault(names) {
        return Err(Error::invalid(fault));
    }
    if let Some(binaries) = &model.edited {
        edited_bounds(&model.linear.columns, binaries, names)?;
    }

    match model.switches().find(|&j| !model.linear.is_binary(j)) {
        Some(j) => Err(Error::invalid(format!(
            "{} switches a constraint, so it must be a binary",
            names.column(j)
        ))),
        None => Ok(()),
    }
}

fn edited_bounds(
    columns: &[Bounds],
    binaries: &[std::ops::Range<usize>],
    names: &dyn Names,
) -> Result<(), Error> {
    let fault =
        |j: usize, cause: &str| Err(Error::invalid(format!("{}: {cause}", names.column(j))));
    if let Some(j) = columns
        .iter()
        .position(|bounds| bounds.lower.is_nan() || bounds.upper.is_nan())
    {
        return fault(j, "a bound is NaN");
    }
    let is_too_wide = |&j: &usize| columns[j].lower < 0.0 || columns[j].upper > 1.0;
    match binaries.iter().cloned().flatten().find(is_too_wide) {
        Some(j) => fault(j, "the bounds of a `bool` lie within 0 and 1"),
        None => Ok(()),
    }
}

pub(crate) fn one_objective(model: &Stated, needed_by: &str) -> Result<(), Error> {
    if model.later_objectives.is_empty() {
        return Ok(());
    }
    Err(Error::unsupported(format!(
        "{needed_by} takes one objective, but this model has more after `then`"
    )))
}

pub(crate) fn linear(model: &Stated, needed_by: &str) -> Result<(), Error> {
    if model.is_linear() {
        return Ok(());
    }
    let culprit = model
        .graph
        .groups
        .first()
        .map_or("a closure", |group| group.statement);
    Err(Error::unsupported(format!(
        "{needed_by} takes linear models only, but {culprit} is not linear"
    )))
}

/// Fails on a closure, a cubic spline, an `External` or an infinite number.
pub(crate) fn readable_formulas(model: &Stated, needed_by: &str) -> Result<(), Error> {
    let mut groups = model.graph.groups.iter();
    let cause = match groups.find_map(|group| Some((group.statement, group.kernel.callee()?))) {
        Some((statement, callee)) => {
            format!("{statement} calls the function `{}`", callee.0.name())
        }
        None if model.objective == ObjectiveKind::Closure => {
            "this model is made of closures".to_owned()
        }
        None => return finite_formulas(model, needed_by),
    };
    Err(Error::unsupported(format!(
        "{needed_by} takes formulas only, but {cause}"
    )))
}

fn finite_formulas(model: &Stated, needed_by: &str) -> Result<(), Error> {
    match model
        .graph
        .groups
        .iter()
        .find(|group| !group.has_finite_numbers())
    {
        Some(group) => Err(Error::unsupported(format!(
            "{needed_by} takes finite numbers only, but {} has one that is not",
            group.statement
        ))),
        None => Ok(()),
    }
}

pub(crate) fn no_lazy_rows(model: &Stated, needed_by: &str) -> Result<(), Error> {
    if model.is_lazy {
        return Err(Error::unsupported(format!(
            "{needed_by} cannot take `lazy` families"
        )));
    }
    Ok(())
}

/// `problem` is the lowered one, whose helper binaries count too.
pub(crate) fn no_integers(
    problem: &LinearProblem,
    names: &dyn Names,
    needed_by: &str,
) -> Result<(), Error> {
    let Some(j) = problem
        .domains
        .iter()
        .position(|&domain| domain != Domain::Real)
    else {
        return Ok(());
    };
    let cause = if names.is_declared_column(j) {
        format!("{} is an integer", names.column(j))
    } else {
        "logic, and `abs`, `min`, `max` or `piecewise` where they are not convex, need binaries"
            .to_owned()
    };
    Err(Error::unsupported(format!(
        "{needed_by} takes real variables only, but {cause}"
    )))
}

pub(crate) fn big_m_rows(lowered: &Lowered, needed_by: &str) -> Result<(), Error> {
    match lowered.missing_bound() {
        None => Ok(()),
        Some(MissingBound {
            place,
            variable,
            side,
        }) => Err(Error::unsupported(format!(
            "{place}: {needed_by} needs a big-M for this, for which {variable} needs {side} bound"
        ))),
    }
}

/// Fails if a variable or a row is held at infinity.
pub(crate) fn reachable_limits(lowered: &Lowered) -> Result<(), Error> {
    let problem = lowered.problem();
    let is_unreachable =
        |bounds: &Bounds| bounds.lower == f64::INFINITY || bounds.upper == f64::NEG_INFINITY;
    let column = problem
        .columns
        .iter()
        .position(is_unreachable)
        .map(|j| lowered.column(j));
    let row = || {
        problem
            .rows
            .iter()
            .position(is_unreachable)
            .map(|i| lowered.describe_row(i))
    };
    match column.or_else(row) {
        Some(name) => Err(Error::invalid(format!(
            "{name} must be infinite, which no form can express"
        ))),
        None => Ok(()),
    }
}

/// The linear part and the lower triangle of the Hessian, if the rows are linear and the objective
/// is at most quadratic.
pub(crate) fn quadratic<'a>(
    model: &Stated,
    problem: &'a LinearProblem,
    needed_by: &str,
) -> Result<(Cow<'a, LinearProblem>, SparseMatrix), Error> {
    no_lazy_rows(model, needed_by)?;
    if model.is_linear() {
        return Ok((Cow::Borrowed(problem), SparseMatrix::default()));
    }
    let refusal = |cause: String| {
        Error::unsupported(format!(
            "{needed_by} takes linear and quadratic programs only, but {cause}"
        ))
    };
    if let Some((_, group)) = model.graph.aimed_at(Target::Row).next() {
        return Err(refusal(format!("{} is not linear", group.statement)));
    }
    if model.objective != ObjectiveKind::Quadratic {
        return Err(refusal("the objective is not quadratic".to_owned()));
    }
    let (linear, hessian) = Evaluation::new(problem, &model.graph).quadratic_form();
    Ok((Cow::Owned(linear), hessian))
}

/// Fails with a proof of infeasibility, if no number meets the bounds of a variable or the limits
/// of a relation that always has to hold.
pub(crate) fn uncrossed_bounds(model: &Stated, names: &dyn Names) -> Result<(), Error> {
    let linear = &model.linear;
    let crossed = |description: String, Bounds { lower, upper }: Bounds, subsystem: Subsystem| {
        Infeasibility::new(
            format!("{description} must be at least {lower} and at most {upper}"),
            subsystem,
        )
    };
    let both_sides = |name: String| Box::from([(name.clone(), 1.0), (name, -1.0)]);
    if let Some(column) = linear.columns.iter().position(|bounds| bounds.is_empty()) {
        let subsystem = Subsystem::of_rows(linear, names, |_| false, |j, _| j == column, []);
        let mut proof = crossed(names.column(column), linear.columns[column], subsystem);
        proof.bounds = both_sides(names.column(column));
        return Err(Error::Infeasible(proof));
    }
    if !linear.rows.iter().any(|limits| limits.is_empty()) {
        return Ok(());
    }
    for constraint in model.constraints() {
        let row = match constraint {
            Constraint::Relation(row) => row,
            Constraint::AnyOf(_)
            | Constraint::Implication(..)
            | Constraint::Formula(..)
            | Constraint::OrderedSet(..)
            | Constraint::Semi(_) => continue,
        };
        if linear.rows[row].is_empty() {
            let subsystem = Subsystem::of_rows(linear, names, |i| i == row, |_, _| false, []);
            let mut proof = crossed(names.describe_row(row), linear.rows[row], subsystem);
            proof.constraints = both_sides(names.row(row));
            return Err(Error::Infeasible(proof));
        }
    }
    Ok(())
}

/// The term that keeps the model from being proved convex, and why. Integers and logic do not count.
pub(crate) fn obstacle_to_convexity(model: &Stated, lowered: &Lowered) -> Option<String> {
    match lowered.nonconvex_kink() {
        Some(column) => Some(format!(
            "`{}` does not bend the way that it must where it stands",
            lowered.column(column)
        )),
        None if model.is_linear() => None,
        None => super::nonlinear::obstacle(model, lowered.problem(), lowered),
    }
}

/// Fails if the model says `require convex`, and is not proved to be.
pub(crate) fn promised_convexity(model: &Stated, lowered: &Lowered) -> Result<(), Error> {
    match model
        .requires_convex
        .then(|| obstacle_to_convexity(model, lowered))
        .flatten()
    {
        Some(obstacle) => Err(Error::invalid(format!(
            "the model is required to be convex, but {obstacle}"
        ))),
        None => Ok(()),
    }
}
