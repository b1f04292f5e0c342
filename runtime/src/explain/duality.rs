//! The dual program, and the duality theorems as checks on any pair of points.

use crate::linalg::max_abs;
use crate::model::{LinearProgram, Model, Solved};
use crate::outcome::Error;
use crate::problem::Names;
use crate::reformulate::dual::dual;
use crate::verify::linear::feasible;

/// What the duality theorems say about a point and a set of duals.
///
/// ```
/// let model = optiform::model! {
///     var x, y >= 0;
///     maximize x + 2 * y;
///     room: x + y <= 4;
///     cap: y <= 3;
/// };
/// assert!(model.check_duality(&[1.0, 3.0], &[1.0, 1.0])?.strong_duality());
/// assert!(!model.check_duality(&[0.0, 0.0], &[1.0, 1.0])?.strong_duality());
/// # Ok::<(), optiform::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct DualityCheck {
    primal: Option<f64>,
    dual: Option<f64>,
    sign: f64,
    tolerance: f64,
    uncomplementary: Vec<String>,
}

impl DualityCheck {
    /// The point's objective, if the point is feasible.
    pub fn primal_objective(&self) -> Option<f64> {
        self.primal
    }

    /// The bound that the duals prove, if they are feasible.
    pub fn dual_objective(&self) -> Option<f64> {
        self.dual
    }

    fn relative_gap(&self) -> Option<f64> {
        Some(self.sign * (self.primal? - self.dual?) / self.primal?.abs().max(1.0))
    }

    /// Both are feasible, and the objective is no better than the bound.
    pub fn weak_duality(&self) -> bool {
        self.relative_gap()
            .is_some_and(|gap| gap >= -self.tolerance)
    }

    /// Both are feasible, and the objective meets the bound. So both are optimal.
    pub fn strong_duality(&self) -> bool {
        self.relative_gap()
            .is_some_and(|gap| gap.abs() <= self.tolerance)
    }

    /// No constraint or variable has both a price and room to move.
    pub fn complementary_slackness(&self) -> bool {
        self.uncomplementary.is_empty()
    }

    /// The constraints and variables that break complementary slackness.
    pub fn uncomplementary(&self) -> &[String] {
        &self.uncomplementary
    }
}

impl<S: Solved, H> Model<S, H> {
    /// The dual linear program. Its variables are named after the constraints, and at its optimum
    /// they are their duals. A range has one per side, and so has each bound that is not just a
    /// sign.
    ///
    /// # Errors
    /// If the model is invalid, or is not linear in real variables.
    pub fn dual(&self) -> Result<LinearProgram, Error> {
        let lowered = self.continuous_rows("the dual")?;
        let (problem, names) = dual(lowered.problem(), &lowered);
        Ok(LinearProgram::named(problem, names))
    }

    /// Tests a value for each variable against a dual for each constraint, both in order.
    ///
    /// # Errors
    /// As for [`dual`](Self::dual), or if a list has the wrong length or is not finite.
    pub fn check_duality(&self, point: &[f64], duals: &[f64]) -> Result<DualityCheck, Error> {
        let lowered = self.continuous_rows("duality")?;
        let names: &dyn Names = &lowered;
        let tolerance = self.options.tolerance()?;
        let problem = lowered.problem();
        let m = problem.rows.len();
        let n = problem.columns.len();
        let sign = problem.sign();
        if (point.len(), duals.len()) != (n, m)
            || !point.iter().chain(duals).all(|value| value.is_finite())
        {
            return Err(Error::invalid(format!(
                "expected {n} finite values and {m} finite duals"
            )));
        }
        let prices = [duals, &problem.reduced_costs(duals)].concat();
        let values = [&problem.matrix.times(point), point].concat();
        let priced = problem
            .rows
            .iter()
            .chain(&problem.columns)
            .zip(&prices)
            .enumerate();
        let priced = priced
            .filter(|(_, (_, price))| price.abs() > tolerance * max_abs(&problem.cost).min(1.0));
        let resting: Vec<(usize, f64)> = priced
            .map(|(k, (bounds, price))| (k, bounds.cheapest(sign * price)))
            .collect();
        let bound = resting
            .iter()
            .fold(problem.offset, |sum, &(k, bound)| sum + prices[k] * bound);
        let has_room = |&&(k, bound): &&(usize, f64)| {
            (values[k] - bound).abs() > tolerance * values[k].abs().max(1.0)
        };
        let within: Vec<f64> = point
            .iter()
            .zip(&problem.columns)
            .map(|(&x, bounds)| bounds.nearest(x))
            .collect();
        let is_feasible = point
            .iter()
            .zip(&within)
            .all(|(x, inside)| (x - inside).abs() <= tolerance * x.abs().max(1.0))
            && feasible(problem, &within, tolerance).is_ok();
        Ok(DualityCheck {
            primal: is_feasible.then(|| problem.objective(point)),
            dual: bound.is_finite().then_some(bound),
            sign,
            tolerance,
            uncomplementary: resting
                .iter()
                .filter(has_room)
                .map(|&(k, _)| {
                    if k < m {
                        names.row(k)
                    } else {
                        names.column(k - m)
                    }
                })
                .collect(),
        })
    }
}
