//! Holds someone else's point against a model.

use crate::linalg::sort_by_number;
use crate::model::{Model, Solved};
use crate::outcome::Error;
use crate::problem::{Domain, LinearProblem};
use crate::solve::requirements;
use crate::stated::ObjectiveKind;
use crate::verify::stated::{breaches, outside_curves, snapped};

/// Most solvers hold constraints to this.
const USUAL_TOLERANCE: f64 = 1e-6;

/// What [`Model::check_solution`] finds. It prints as a report, with the worst violations first.
///
/// ```
/// let model = optiform::model! {
///     var x, y >= 0;
///     maximize x + 2 * y;
///     room: x + y <= 4;
///     cap: y <= 3;
/// };
/// let folder = tempfile::tempdir().unwrap();
/// let path = folder.path().join("proposal.sol");
/// std::fs::write(&path, "x 2\ny 3\n").unwrap();
/// let audit = model.check_solution(&path)?;
/// assert_eq!(audit.violations().collect::<Vec<_>>(), [("room", 1.0)]);
/// # Ok::<(), optiform::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Audit {
    pub(crate) objective: Option<f64>,
    /// As the file states it.
    pub(crate) claimed: Option<f64>,
    pub(crate) violations: Vec<Violation>,
    /// How many variables the file has no value for.
    pub(crate) left_out: usize,
    pub(crate) tolerance: f64,
}

#[derive(Clone, Debug)]
pub(crate) struct Violation {
    pub name: String,
    pub kind: Broken,
    pub amount: f64,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Broken {
    Bound,
    Integrality,
    Constraint,
    Objective,
}

impl Audit {
    /// Whether every bound, domain and constraint holds, to the tolerance. That says nothing of
    /// whether the point is optimal.
    pub fn is_feasible(&self) -> bool {
        self.violations.is_empty()
    }

    /// The objective at the point, with its integers rounded. `None` if the model has none.
    pub fn objective(&self) -> Option<f64> {
        self.objective
    }

    /// Each variable and constraint that is violated, with the amount, the worst first. The amount
    /// is NaN where a formula is undefined.
    pub fn violations(&self) -> impl ExactSizeIterator<Item = (&str, f64)> {
        self.violations
            .iter()
            .map(|violation| (violation.name.as_str(), violation.amount))
    }
}

/// What is wrong with a value that is not near one that its variable can take.
fn fault_of(problem: &LinearProblem, column: usize, value: f64) -> (Broken, f64) {
    let outside = problem.columns[column].violation(value);
    let fraction = match problem.domains[column] {
        Domain::Integer => (value - value.round()).abs(),
        Domain::Real => 0.0,
    };
    if fraction > outside {
        (Broken::Integrality, fraction)
    } else {
        (Broken::Bound, outside)
    }
}

impl<S: Solved, H> Model<S, H> {
    /// `values` are by column. Those within the tolerance of a bound or a whole number are moved
    /// there first, so that nothing leaks through a big-M.
    pub(crate) fn audit(
        &self,
        values: &[Option<f64>],
        claimed: Option<f64>,
    ) -> Result<Audit, Error> {
        let model = self.valid()?;
        requirements::no_lazy_rows(model, "the check of a solution")?;
        if model.objective == ObjectiveKind::Closure {
            return Err(Error::unsupported(
                "the check of a solution cannot take closures",
            ));
        }
        let tolerance = match self.options.tolerance {
            Some(_) => self.options.tolerance()?,
            None => USUAL_TOLERANCE,
        };
        let names = self.names();
        let mut violations = Vec::new();
        let mut note = |name, kind, amount| violations.push(Violation { name, kind, amount });

        let mut x: Vec<f64> = values.iter().map(|value| value.unwrap_or(0.0)).collect();
        for j in model.variables() {
            match snapped(&model.linear, j, x[j], tolerance) {
                Some(value) => x[j] = value,
                None => {
                    let (kind, amount) = fault_of(&model.linear, j, x[j]);
                    note(names.column(j), kind, amount);
                }
            }
        }
        model.kinks.evaluate(&mut x);
        for (column, distance) in outside_curves(model, &x, tolerance) {
            note(names.column(column), Broken::Bound, distance);
        }
        let (objective, breaches) = breaches(model, &x, tolerance);
        for breach in breaches {
            note(names.row(breach.row), Broken::Constraint, breach.amount);
        }
        if !objective.is_finite() {
            note("the objective".to_owned(), Broken::Objective, f64::NAN);
        }
        sort_by_number(&mut violations, |violation| -violation.amount.abs());
        Ok(Audit {
            objective: model.linear.sense.map(|_| objective),
            claimed,
            violations,
            left_out: model.variables().filter(|&j| values[j].is_none()).count(),
            tolerance,
        })
    }
}
