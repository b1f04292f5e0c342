//! A model's size and scale, with warnings about what may trouble a solver.

use std::fmt::{self, Display, Formatter};

use super::{number, printable};
use crate::model::{Model, Solved};
use crate::outcome::Error;
use crate::problem::{Bounds, Domain};
use crate::problem::{LinearProblem, Names};
use crate::stated::{Constraint, Stated};

/// Sizes in one row, or in the objective, that differ by more than this lose digits against each
/// other.
const WIDEST_SPREAD: f64 = 1e8;

/// Finite numbers outside this range come near the limits of the solvers' tolerances.
const USUAL: Bounds = Bounds::new(1e-9, 1e9);

const SHOWN_WARNINGS: usize = 20;

/// The size of a model and the range of its numbers. It prints as a report.
///
/// ```
/// let model = optiform::model! { var x, forgotten >= 0; minimize x; x >= 1; };
/// assert!(model.inspect()?.warnings().iter().any(|warning| warning.contains("forgotten")));
/// # Ok::<(), optiform::Error>(())
/// ```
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
    if bounds.is_empty() {
        return Some("has bounds that no number meets".to_owned());
    }
    let largest = sizes([bounds.lower, bounds.upper])?.upper;
    (largest > USUAL.upper)
        .then(|| format!("has the huge bound {largest:e}; leave it out if it stands for infinity"))
}

impl<S: Solved, H> Model<S, H> {
    /// Counts and ranges of the model's linear parts, and warnings that name their constraint or
    /// variable.
    ///
    /// # Errors
    /// If the model is invalid.
    pub fn inspect(&self) -> Result<Inspection, Error> {
        let model = self.valid()?;
        let relations = model.relations();
        let names = self.names();
        let mut warnings = scaling_warnings(model, &relations, &*names);
        let about_scaling = warnings.len();
        warnings.extend(other_warnings(model, &relations, &*names));
        Ok(Inspection {
            lines: counts_and_ranges(model, &relations),
            warnings,
            about_scaling,
        })
    }
}

fn counts_and_ranges(model: &Stated, relations: &LinearProblem) -> Vec<String> {
    let kinks = &model.kinks;
    let variables = (0..relations.columns.len())
        .filter(|&j| kinks.term_of(j).is_none())
        .count();
    let integers = relations
        .domains
        .iter()
        .filter(|&&domain| domain == Domain::Integer)
        .count();
    let is_equation = |constraint: &Constraint| match *constraint {
        Constraint::Relation(row) => relations.rows[row].is_fixed(),
        Constraint::AnyOf(_)
        | Constraint::Implication(..)
        | Constraint::Formula(..)
        | Constraint::OrderedSet(..)
        | Constraint::Semi(_) => false,
    };
    let equations = model.constraints().filter(is_equation).count();
    // A kink is no variable, so the terms of its arguments count in its place.
    let in_rows = relations.matrix.triplets().map(|(_, j, a)| (j, a));
    let entries = in_rows.chain(kinks.terms().iter().flat_map(|term| kinks.entries(term)));
    let coefficients: Vec<f64> = entries
        .filter(|&(j, _)| kinks.term_of(j).is_none())
        .map(|(_, a)| a)
        .collect();
    let remark = if model.is_linear() {
        ""
    } else {
        ", beside nonlinear terms"
    };
    let mut lines = vec![
        format!("variables: {variables} ({integers} integer)"),
        format!(
            "constraints: {} ({equations} equations)",
            model.linear.rows.len()
        ),
        format!("nonzeros: {}{remark}", coefficients.len()),
    ];
    let ends = |bounds: &[Bounds]| {
        sizes(
            bounds
                .iter()
                .flat_map(|bounds| [bounds.lower, bounds.upper]),
        )
    };
    for (what, range) in [
        ("coefficients", sizes(coefficients)),
        ("costs", sizes(relations.cost.iter().copied())),
        ("right-hand sides", ends(&relations.rows)),
        ("bounds", ends(&relations.columns)),
    ] {
        if let Some(Bounds { lower, upper }) = range {
            lines.push(format!("{what}: {} to {}", number(lower), number(upper)));
        }
    }
    lines
}

fn scaling_warnings(model: &Stated, relations: &LinearProblem, names: &dyn Names) -> Vec<String> {
    let mut warnings = Vec::new();
    if let Some(fault) = poor_scale(&relations.cost) {
        warnings.push(format!("the objective {fault}"));
    }
    for constraint in model.constraints() {
        let mut rows = constraint.relations().iter();
        if let Some(fault) = rows.find_map(|&row| poor_scale(relations.matrix.row_slices(row).1)) {
            warnings.push(format!("{} {fault}", names.describe_row(constraint.row())));
        }
    }
    warnings
}

fn other_warnings(model: &Stated, relations: &LinearProblem, names: &dyn Names) -> Vec<String> {
    let mut warnings = Vec::new();
    for constraint in model.constraints() {
        let mut warn = |fault: &str| {
            warnings.push(format!("{} {fault}", names.describe_row(constraint.row())))
        };
        for &row in constraint.relations() {
            if let Some(fault) = odd_bounds(relations.rows[row]) {
                warn(&fault);
            }
            if model.is_linear() && relations.matrix.row(row).len() == 0 {
                warn("has no variables");
            }
        }
    }
    let kinks = &model.kinks;
    let may_hide_uses = model.is_lazy || !model.is_linear();
    let mut is_used: Vec<bool> = relations
        .cost
        .iter()
        .map(|&cost| cost != 0.0 || may_hide_uses)
        .collect();
    let in_rows = relations.matrix.triplets().map(|(_, j, _)| j);
    let in_kinks = kinks
        .terms()
        .iter()
        .flat_map(|term| kinks.entries(term))
        .map(|(j, _)| j);
    for j in in_rows.chain(in_kinks).chain(model.switches()) {
        is_used[j] = true;
    }
    for j in (0..is_used.len()).filter(|&j| kinks.term_of(j).is_none()) {
        if let Some(fault) = odd_bounds(relations.columns[j]) {
            warnings.push(format!("{} {fault}", names.column(j)));
        }
        if !is_used[j] {
            warnings.push(format!("{} is not used", names.column(j)));
        }
    }
    warnings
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
        for line in &self.lines {
            writeln!(f, "{line}")?;
        }
        for warning in self.warnings.iter().take(SHOWN_WARNINGS) {
            writeln!(f, "warning: {}", printable(warning))?;
        }
        match self.warnings.len().saturating_sub(SHOWN_WARNINGS) {
            0 => Ok(()),
            hidden => writeln!(f, "... and {hidden} more warnings"),
        }
    }
}
