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

/// A constraint that does not hold.
pub(crate) struct Breach {
    pub row: usize,
    /// By how much its terms would have to change. NaN where one of them is undefined.
    pub amount: f64,
}

/// The integers must be whole, and the kinks' columns must have their values.
pub(crate) fn check(model: &Stated, x: &[f64], tolerance: f64) -> Result<Values, Flaw> {
    let relations = model.relations();
    linear::within_bounds(&relations, x)?;
    if let Some(&(column, _)) = outside_curves(model, x, tolerance).first() {
        return Err(Flaw::Bound { column });
    }
    let mut evaluation = Evaluation::new(&relations, &model.graph);
    let judge = Judge::new(model, &relations, Local::of(&mut evaluation, x), tolerance);
    let activity = |constraint| Ok(judge.local.activities[judge.deciding_relation(&constraint)?]);
    Ok(Values {
        objective: judge.local.value,
        activities: model
            .constraints()
            .map(activity)
            .collect::<Result<_, _>>()?,
    })
}

/// The objective at any point, and each constraint that `check` would fail on.
pub(crate) fn breaches(model: &Stated, x: &[f64], tolerance: f64) -> (f64, Vec<Breach>) {
    let relations = model.relations();
    let mut evaluation = Evaluation::new(&relations, &model.graph);
    let judge = Judge::new(model, &relations, Local::of(&mut evaluation, x), tolerance);
    let broken = model
        .constraints()
        .filter(|constraint| judge.deciding_relation(constraint).is_err());
    let breaches = broken.map(|constraint| Breach {
        row: constraint.row(),
        amount: judge.amount(&constraint),
    });
    (judge.local.value, breaches.collect())
}

/// The constraints of a model at one point.
struct Judge<'a> {
    relations: &'a LinearProblem,
    local: Local<'a>,
    is_nonlinear: Vec<bool>,
    is_discrete: bool,
    /// The relations without kinks, if there are any.
    in_variables: Option<LinearProblem>,
    tolerance: f64,
}

impl<'a> Judge<'a> {
    fn new(model: &Stated, relations: &'a LinearProblem, local: Local<'a>, tolerance: f64) -> Self {
        let has_choices = !model.logic.is_empty() || relations.domains.contains(&Domain::Integer);
        Self {
            relations,
            is_nonlinear: model.graph.nonlinear_rows(relations.rows.len()),
            is_discrete: has_choices && model.decided_at.is_none(),
            in_variables: (!model.kinks.is_empty())
                .then(|| without_kinks(model, relations, local.x)),
            local,
            tolerance,
        }
    }

    fn holds(&self, row: usize) -> Result<(), Flaw> {
        if self.is_nonlinear[row] {
            return self.local.row_holds(row, self.tolerance);
        }
        let row_holds = if self.is_discrete {
            whole::row_holds
        } else {
            linear::row_holds
        };
        let holds_in = |problem| row_holds(problem, row, self.local.x, self.tolerance);
        // A kink of huge terms carries their rounding, which shows only when it is written out.
        holds_in(self.relations)
            .or_else(|flaw| self.in_variables.as_ref().map_or(Err(flaw), holds_in))
    }

    fn first_that_holds(&self, rows: &[usize]) -> Result<usize, Flaw> {
        match rows.iter().find(|&&row| self.holds(row).is_ok()) {
            Some(&row) => Ok(row),
            None => self.holds(rows[0]).map(|()| rows[0]),
        }
    }

    /// The relation whose activity is the constraint's, if that holds.
    fn deciding_relation(&self, constraint: &Constraint) -> Result<usize, Flaw> {
        let x = self.local.x;
        let first = constraint.row();
        let is_true = match constraint {
            Constraint::Relation(row) => return self.holds(*row).map(|()| first),
            Constraint::Implication(premise, _) if !premise.is_true_at(x) => true,
            Constraint::AnyOf(_) | Constraint::Implication(..) | Constraint::Semi(_) => {
                return self.first_that_holds(constraint.relations());
            }
            Constraint::Formula(formula, rows) => {
                formula.is_true_at(x, &|place| self.holds(rows[place]).is_ok())
            }
            Constraint::OrderedSet(order, rows) => {
                let is_nonzero = |&row: &usize| self.holds(row).is_err();
                let span = rows
                    .iter()
                    .position(is_nonzero)
                    .zip(rows.iter().rposition(is_nonzero));
                span.is_none_or(|(first, last)| last - first < order.width())
            }
        };
        is_true.then_some(first).ok_or(Flaw::Logic { row: first })
    }

    /// For a constraint that does not hold. Logic that has no such measure counts as one.
    fn amount(&self, constraint: &Constraint) -> f64 {
        let violation = |&row: &usize| match self.local.activities[row] {
            activity if activity.is_finite() => self.relations.rows[row].violation(activity),
            _ => f64::NAN,
        };
        let violations: Vec<f64> = constraint.relations().iter().map(violation).collect();
        match constraint {
            Constraint::Relation(_)
            | Constraint::AnyOf(_)
            | Constraint::Implication(..)
            | Constraint::Semi(_) => violations.into_iter().fold(f64::NAN, f64::min),
            Constraint::OrderedSet(order, _) => {
                let largest_window = violations
                    .windows(order.width())
                    .map(|window| window.iter().sum())
                    .fold(0.0, f64::max);
                violations.iter().sum::<f64>() - largest_window
            }
            Constraint::Formula(..) => 1.0,
        }
    }
}

/// The column of each `piecewise` whose argument lies beyond its points, and by how much.
pub(crate) fn outside_curves(model: &Stated, x: &[f64], tolerance: f64) -> Vec<(usize, f64)> {
    let mut outside = Vec::new();
    let kinks = &model.kinks;
    for term in kinks.terms() {
        let Kink::Piecewise(curve) = term.kink else {
            continue;
        };
        let (_, argument) = kinks.deciding_argument(term, x);
        let size: f64 = kinks.entries(term).map(|(j, a)| (a * x[j]).abs()).sum();
        let allowed = tolerance * argument.abs().max(1.0) + linear::ROUNDING * size;
        let distance = kinks.curve(curve).domain().violation(argument);
        if argument.is_nan() || distance > allowed {
            outside.push((term.column, distance));
        }
    }
    outside
}

/// The nearest value that a variable can take, if that is within the tolerance.
pub(crate) fn snapped(
    problem: &LinearProblem,
    column: usize,
    value: f64,
    tolerance: f64,
) -> Option<f64> {
    let bounds = problem.columns[column];
    let (nearest, scale) = match problem.domains[column] {
        // However large an integer is, a fraction is no rounding error.
        Domain::Integer => (bounds.whole().nearest(value.round()), 1.0),
        Domain::Real => (bounds.nearest(value), value.abs().max(1.0)),
    };
    (bounds.violation(nearest) == 0.0 && (nearest - value).abs() <= tolerance * scale)
        .then_some(nearest)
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
