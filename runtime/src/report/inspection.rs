//! A model's size and scale, with warnings about what may trouble a solver.

use std::fmt::{self, Display, Formatter};

use super::{number, printable};
use crate::model::{Model, Solved};
use crate::outcome::Error;
use crate::problem::{Bounds, Domain};

/// Sizes in one row, or in the objective, that differ by more than this lose digits against each other.
const WIDEST_SPREAD: f64 = 1e8;

/// Finite numbers outside this range come near the limits of the solvers' tolerances.
const USUAL: Bounds = Bounds::new(1e-9, 1e9);

const SHOWN_WARNINGS: usize = 20;

/// The size of a model and the range of its numbers. It prints as a report.
#[derive(Clone, Debug)]
pub struct Inspection {
    lines: Vec<String>,
    /// Those about scaling come first.
    warnings: Vec<String>,
    about_scaling: usize,
}

/// The least and the greatest size among the numbers that are finite and not zero.
fn sizes(values: impl IntoIterator<Item = f64>) -> Option<Bounds> {
    let finite = values
        .into_iter()
        .map(f64::abs)
        .filter(|size| size.is_finite() && *size > 0.0);
    finite
        .map(Bounds::fixed)
        .reduce(|a, b| Bounds::new(a.lower.min(b.lower), a.upper.max(b.upper)))
}

fn poor_scale(coefficients: &[f64]) -> Option<String> {
    let is_poor = |range: &Bounds| {
        range.upper > WIDEST_SPREAD * range.lower || USUAL.intersect(*range) != *range
    };
    let range = sizes(coefficients.iter().copied()).filter(is_poor)?;
    Some(format!(
        "is poorly scaled: its coefficients run from {:e} to {:e}",
        range.lower, range.upper
    ))
}

fn odd_bounds(bounds: Bounds) -> Option<String> {
    let huge = sizes([bounds.lower, bounds.upper]).filter(|range| range.upper > USUAL.upper);
    let crossed = bounds
        .is_empty()
        .then(|| "has bounds that no number meets".to_owned());
    crossed.or(huge.map(|range| {
        format!(
            "has the huge bound {:e}; leave it out if it stands for infinity",
            range.upper
        )
    }))
}

impl<S: Solved, H> Model<S, H> {
    /// Counts and ranges of the model's linear parts, and warnings that name their constraint or variable.
    ///
    /// # Errors
    /// If the model is invalid.
    pub fn inspect(&self) -> Result<Inspection, Error> {
        let problem = self.content.linear_part()?;
        let names = S::__names(&self.catalog);
        let is_linear = self.content.is_linear();
        let ends = |bounds: &[Bounds]| {
            sizes(
                bounds
                    .iter()
                    .flat_map(|bounds| [bounds.lower, bounds.upper]),
            )
        };
        let ranges = [
            ("coefficients", sizes(problem.matrix.values.iter().copied())),
            ("costs", sizes(problem.cost.iter().copied())),
            ("right-hand sides", ends(&problem.rows)),
            ("bounds", ends(&problem.columns)),
        ];
        let integers = problem
            .domains
            .iter()
            .filter(|&&domain| domain == Domain::Integer)
            .count();
        let mut lines = vec![
            format!("variables: {} ({integers} integer)", problem.columns.len()),
            format!(
                "constraints: {} ({} equations)",
                problem.rows.len(),
                problem.rows.iter().filter(|row| row.is_fixed()).count()
            ),
            format!(
                "nonzeros: {}{}",
                problem.matrix.nonzeros(),
                if is_linear {
                    ""
                } else {
                    ", beside nonlinear terms"
                }
            ),
        ];
        lines.extend(ranges.into_iter().filter_map(|(what, range)| {
            Some(format!(
                "{what}: {} to {}",
                number(range?.lower),
                number(range?.upper)
            ))
        }));

        let mut warnings: Vec<String> = poor_scale(&problem.cost)
            .map(|fault| format!("the objective {fault}"))
            .into_iter()
            .collect();
        let poor_row = |i: usize| {
            poor_scale(problem.matrix.row_slices(i).1)
                .map(|fault| format!("{} {fault}", names.describe_row(i)))
        };
        warnings.extend((0..problem.rows.len()).filter_map(poor_row));
        let about_scaling = warnings.len();
        let mut is_used: Vec<bool> = problem
            .cost
            .iter()
            .map(|&cost| cost != 0.0 || !is_linear)
            .collect();
        for (i, &bounds) in problem.rows.iter().enumerate() {
            for (j, _) in problem.matrix.row(i) {
                is_used[j] = true;
            }
            let empty = (is_linear && problem.matrix.row(i).len() == 0)
                .then(|| "has no variables".to_owned());
            let faults = [odd_bounds(bounds), empty];
            warnings.extend(
                faults
                    .into_iter()
                    .flatten()
                    .map(|fault| format!("{} {fault}", names.describe_row(i))),
            );
        }
        for (j, &bounds) in problem.columns.iter().enumerate() {
            let faults = [
                odd_bounds(bounds),
                (!is_used[j] && !self.content.is_lazy).then(|| "is not used".to_owned()),
            ];
            warnings.extend(
                faults
                    .into_iter()
                    .flatten()
                    .map(|fault| format!("{} {fault}", names.column(j))),
            );
        }
        Ok(Inspection {
            lines,
            warnings,
            about_scaling,
        })
    }
}

impl Inspection {
    /// What may trouble a solver, or may be a slip.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// The warnings about coefficients of very different or extreme sizes.
    pub fn scaling_warnings(&self) -> &[String] {
        &self.warnings[..self.about_scaling]
    }
}

impl Display for Inspection {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        self.lines
            .iter()
            .try_for_each(|line| writeln!(f, "{line}"))?;
        self.warnings
            .iter()
            .take(SHOWN_WARNINGS)
            .try_for_each(|warning| writeln!(f, "warning: {}", printable(warning)))?;
        match self.warnings.len().saturating_sub(SHOWN_WARNINGS) {
            0 => Ok(()),
            hidden => writeln!(f, "... and {hidden} more warnings"),
        }
    }
}
