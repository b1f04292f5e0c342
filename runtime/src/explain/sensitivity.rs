//! The ranges of a solution, by name.

use std::ops::RangeInclusive;

use super::ranging::{OtherOptima, ranges};
use crate::model::{Model, Solved};
use crate::outcome::Error;
use crate::problem::Bounds;
use crate::problem::Names;
use crate::verify::linear::optimal;

/// How far each number of a linear model can move, alone, while the optimal basis stays optimal.
/// It prints as a report.
///
/// Within a cost's range the point stays the same, and within a right-hand side's range the
/// duals do. The right-hand side of a range constraint is the end nearer to its activity.
///
/// ```
/// let model = optiform::model! {
///     var x, y >= 0;
///     maximize x + 2 * y;
///     room: x + y <= 4;
///     cap: y <= 3;
/// };
/// let ranges = model.sensitivity(&model.solve()?)?;
/// assert_eq!(ranges.cost("x"), Some(0.0..=2.0));
/// assert_eq!(ranges.right_hand_side("cap"), Some(0.0..=4.0));
/// # Ok::<(), optiform::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Sensitivity {
    pub(crate) costs: Vec<Ranged>,
    pub(crate) right_hand_sides: Vec<Ranged>,
    degenerate: bool,
    other_optima: OtherOptima,
}

#[derive(Clone, Debug)]
pub(crate) struct Ranged {
    pub name: String,
    /// The variable's value and cost, or the constraint's activity and dual.
    pub numbers: [f64; 2],
    pub range: Bounds,
}

fn listed(all: &[Ranged]) -> impl ExactSizeIterator<Item = (&str, RangeInclusive<f64>)> {
    all.iter().map(|ranged| {
        (
            ranged.name.as_str(),
            ranged.range.lower..=ranged.range.upper,
        )
    })
}

impl Sensitivity {
    /// Each variable, with the range of its cost.
    pub fn costs(&self) -> impl ExactSizeIterator<Item = (&str, RangeInclusive<f64>)> {
        listed(&self.costs)
    }

    /// Each constraint, with the range of its right-hand side.
    pub fn right_hand_sides(&self) -> impl ExactSizeIterator<Item = (&str, RangeInclusive<f64>)> {
        listed(&self.right_hand_sides)
    }

    /// The range of one variable's cost.
    pub fn cost(&self, name: &str) -> Option<RangeInclusive<f64>> {
        self.costs()
            .find(|entry| entry.0 == name)
            .map(|entry| entry.1)
    }

    /// The range of one constraint's right-hand side.
    pub fn right_hand_side(&self, name: &str) -> Option<RangeInclusive<f64>> {
        self.right_hand_sides()
            .find(|entry| entry.0 == name)
            .map(|entry| entry.1)
    }

    /// Whether a basic variable sits on a bound. The duals may then be one choice among several.
    pub fn is_degenerate(&self) -> bool {
        self.degenerate
    }

    /// Whether other points are optimal too.
    pub fn other_optima(&self) -> OtherOptima {
        self.other_optima
    }
}

impl<S: Solved, H> Model<S, H> {
    /// The ranges around an optimal solution of this model. It takes one sparse solve per row.
    ///
    /// # Errors
    /// Unless the model is linear in real variables, and the solution is its optimum with a basis.
    pub fn sensitivity(&self, solution: &S) -> Result<Sensitivity, Error> {
        let lowered = self.continuous_rows("sensitivity analysis")?;
        if !self.stated.logic.is_empty()
            || lowered.problem().columns.len() > self.stated.linear.columns.len()
        {
            return Err(Error::unsupported(
                "sensitivity analysis cannot take logic, or a kink that is not in a convex position, even once their choices are fixed",
            ));
        }
        let names: &dyn Names = &lowered;
        let summary = solution.__parts().1;
        let tolerance = self.options.tolerance()?;
        let problem = lowered.problem();
        let point = &summary.point;
        let duals = summary.prices.as_ref().map(|prices| &prices.duals);
        let fits = |duals: &&Vec<f64>| {
            (point.len(), duals.len()) == (problem.columns.len(), problem.rows.len())
                && optimal(problem, point, duals, tolerance).is_ok()
        };
        let duals = duals.filter(fits).ok_or(Error::invalid(
            "sensitivity analysis needs an optimum of this very model",
        ))?;
        let found = summary
            .basis
            .as_ref()
            .and_then(|basis| ranges(problem, basis, point, duals));
        let found = found.ok_or(Error::unsupported(
            "sensitivity analysis needs a basis, which `Simplex` gives",
        ))?;
        let cost = |j: usize| Ranged {
            name: names.column(j),
            numbers: [point[j], problem.cost[j]],
            range: found.costs[j],
        };
        let rhs = |i: usize| Ranged {
            name: names.row(i),
            numbers: [summary.activities[i], duals[i]],
            range: found.right_hand_sides[i],
        };
        Ok(Sensitivity {
            costs: (0..point.len())
                .filter(|&j| names.is_declared_column(j))
                .map(cost)
                .collect(),
            right_hand_sides: (0..duals.len())
                .filter(|&i| names.is_declared_row(i))
                .map(rhs)
                .collect(),
            degenerate: found.degenerate,
            other_optima: found.other_optima,
        })
    }
}
