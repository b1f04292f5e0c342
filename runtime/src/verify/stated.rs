//! Checks a point on the model as it was stated. No helper row, binary or big-M has any part in it.

use super::kkt::Local;
use super::linear::{self, Flaw};
use super::whole;
use crate::eval::Evaluation;
use crate::linalg::merged;
use crate::problem::{Domain, Kink, LinearProblem};
use crate::stated::{Constraint, Stated};

/// A model's values at a feasible point.
pub(crate) struct Values {
    pub objective: f64,
    /// By constraint. That of `a || b` is the activity of the first alternative that holds.
    pub activities: Vec<f64>,
}

/// The integers must be whole, and the kinks' columns must have their values.
pub(crate) fn check(model: &Stated, x: &[f64], tolerance: f64) -> Result<Values, Flaw> {
    let relations = model.relations();
    linear::within_bounds(&relations, x)?;
    within_curves(model, x, tolerance)?;
    let mut evaluation = Evaluation::new(&relations, &model.graph);
    let local = Local::of(&mut evaluation, x);
    let is_nonlinear = model.graph.nonlinear_rows(relations.rows.len());
    let has_choices = !model.logic.is_empty() || relations.domains.contains(&Domain::Integer);
    let is_discrete = has_choices && model.decided_at.is_none();
    let row_holds = if is_discrete {
        whole::row_holds
    } else {
        linear::row_holds
    };
    let in_variables = (!model.kinks.is_empty()).then(|| without_kinks(model, &relations, x));

    let holds = |row: usize| {
        if is_nonlinear[row] {
            return local.row_holds(row, tolerance);
        }
        // A kink of huge terms carries their rounding, which shows only when it is written out.
        row_holds(&relations, row, x, tolerance).or_else(|flaw| match &in_variables {
            Some(written_out) => row_holds(written_out, row, x, tolerance),
            None => Err(flaw),
        })
    };
    let first_that_holds = |rows: &[usize]| match rows.iter().find(|&&row| holds(row).is_ok()) {
        Some(&row) => Ok(row),
        None => holds(rows[0]).map(|()| rows[0]),
    };
    let mut activities = Vec::new();
    for constraint in model.constraints() {
        let row = match constraint {
            Constraint::Relation(row) => holds(row).map(|()| row)?,
            Constraint::AnyOf(rows) => first_that_holds(&rows)?,
            Constraint::Implication(premise, rows) if premise.is_true_at(x) => {
                first_that_holds(&rows)?
            }
            Constraint::Implication(_, rows) => rows[0],
            Constraint::Semi(rows) => first_that_holds(&rows)?,
            Constraint::Formula(formula, rows) => {
                let is_true = formula.is_true_at(x, &|place| holds(rows[place]).is_ok());
                is_true
                    .then_some(rows[0])
                    .ok_or(Flaw::Logic { row: rows[0] })?
            }
            Constraint::OrderedSet(order, rows) => {
                let is_nonzero = |&row: &usize| holds(row).is_err();
                let span = rows
                    .iter()
                    .position(is_nonzero)
                    .zip(rows.iter().rposition(is_nonzero));
                if span.is_some_and(|(first, last)| last - first >= order.width()) {
                    return Err(Flaw::Logic { row: rows[0] });
                }
                rows[0]
            }
        };
        activities.push(local.activities[row]);
    }
    Ok(Values {
        objective: local.value,
        activities,
    })
}

/// The argument of each `piecewise` lies between its first point and its last.
fn within_curves(model: &Stated, x: &[f64], tolerance: f64) -> Result<(), Flaw> {
    let kinks = &model.kinks;
    for term in kinks.terms() {
        let Kink::Piecewise(curve) = term.kink else {
            continue;
        };
        let (_, argument) = kinks.deciding_argument(term, x);
        let size: f64 = kinks.entries(term).map(|(j, a)| (a * x[j]).abs()).sum();
        let allowed = tolerance * argument.abs().max(1.0) + linear::ROUNDING * size;
        if argument.is_nan() || kinks.curve(curve).domain().violation(argument) > allowed {
            return Err(Flaw::Bound {
                column: term.column,
            });
        }
    }
    Ok(())
}

/// A linear function of the variables.
#[derive(Clone, Default)]
struct Affine {
    terms: Vec<(usize, f64)>,
    constant: f64,
}

/// The relations with each kink replaced by the linear function that it equals at `x`.
fn without_kinks(model: &Stated, relations: &LinearProblem, x: &[f64]) -> LinearProblem {
    let kinks = &model.kinks;
    let mut functions = vec![None; x.len()];
    for term in kinks.terms() {
        let (k, value) = kinks.deciding_argument(term, x);
        let mut shift = 0.0;
        let factors = match term.kink {
            Kink::Abs => [f64::from(value >= 0.0), -f64::from(value < 0.0)],
            Kink::Max | Kink::Min => [1.0, 0.0],
            Kink::Product(binary) => [x[binary], 0.0],
            Kink::Piecewise(curve) => {
                let spot = kinks.spot(term, curve, x);
                shift = spot.value - spot.slope * value;
                [spot.slope, 0.0]
            }
        };
        for (column, factor) in term.columns().zip(factors) {
            let scaled = kinks.argument(k).map(|(j, a)| (j, factor * a));
            functions[column] = Some(substituted(
                scaled,
                factor * kinks.constant(k) + shift,
                &functions,
            ));
        }
    }
    let mut written_out = LinearProblem::default();
    for (&bounds, &domain) in relations.columns.iter().zip(&relations.domains) {
        written_out.add_column(bounds, domain);
    }
    for (i, limits) in relations.rows.iter().enumerate() {
        let row = substituted(relations.matrix.row(i), 0.0, &functions);
        written_out.add_row(row.terms, limits.plus(-row.constant));
    }
    written_out
}

fn substituted(
    terms: impl Iterator<Item = (usize, f64)>,
    constant: f64,
    functions: &[Option<Affine>],
) -> Affine {
    let mut sum = Affine {
        terms: Vec::new(),
        constant,
    };
    for (j, a) in terms {
        match &functions[j] {
            None => sum.terms.push((j, a)),
            Some(function) => {
                sum.terms
                    .extend(function.terms.iter().map(|&(inner, b)| (inner, a * b)));
                sum.constant += a * function.constant;
            }
        }
    }
    Affine {
        terms: merged(sum.terms, 0.0),
        ..sum
    }
}
