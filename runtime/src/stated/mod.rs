//! The model as its user wrote it. An implication stays an implication, and an `abs` an `abs`.
//!
//! Checks, conflicts, printing and files work on this. What an engine takes is derived from it at
//! each solve, by `reformulate::lowering`, and is never kept.

mod cones;
#[allow(missing_docs, reason = "public only for generated code")]
mod constraint;
pub(crate) mod curve;
mod formula;
mod formulas;
#[allow(missing_docs, reason = "public only for generated code")]
pub(crate) mod kinks;
pub(crate) mod parameters;
mod removal;
mod values;

use std::borrow::Cow;

use crate::eval::{Graph, Patterns, Target};
use crate::linalg::{SparseMatrix, sort_by_number};
use crate::problem::{Bounds, LinearProblem, Sense};
pub use cones::Cone;
pub use constraint::Sos;
pub(crate) use constraint::{Alternative, Constraint, Joint, Logic};
pub(crate) use formula::Formula;
use kinks::Kinks;
use parameters::Parameters;
pub(crate) use values::{Concession, Level, NamedValues};

/// What is known of the objective.
#[derive(Clone, Copy, Default, PartialEq)]
pub(crate) enum ObjectiveKind {
    /// Of degree two at most, and without kinks.
    #[default]
    Quadratic,
    General,
    Closure,
}

/// A model's numbers, free of its solution type, so that solvers compile once.
#[derive(Clone, Default)]
pub(crate) struct Stated {
    /// The linear terms. There is a column for each variable and for the value of each kink, and a
    /// row for each constraint. A constraint with logic has its first relation here.
    pub linear: LinearProblem,
    pub kinks: Kinks,
    pub logic: Logic,
    /// The nonlinear terms of the objective and of the [relations](Self::relations).
    pub graph: Graph,
    /// The patterns of the formulas that were added to a program, for later ones to share.
    pub patterns: Patterns,
    pub objective: ObjectiveKind,
    /// The objectives after the first, by priority. Only a linear model has them.
    pub later_objectives: Vec<Level>,
    pub named_values: NamedValues,
    pub parameters: Parameters,
    /// A point whose choices hold for good: which alternative of an `||`, and which piece of a
    /// kink.
    pub decided_at: Option<Vec<f64>>,
    /// The columns of the `bool` variables, once a user has had the chance to edit bounds.
    pub edited: Option<Vec<std::ops::Range<usize>>>,
    /// Whether some rows are known only to a solve.
    pub is_lazy: bool,
    /// Whether a solve must refuse the model unless it is proved convex.
    pub requires_convex: bool,
    /// Whether some of the formulas were stated as cones.
    pub has_cones: bool,
    /// By column. Those past its end are zero.
    pub start: Vec<f64>,
    /// The statements as written. Only a nonlinear `model!` has them.
    pub source: &'static str,
    /// `(row, column, value)` entries for rows that were already closed.
    pub late_entries: Vec<(usize, usize, f64)>,
    /// The first mistake met while building. Every use of the model reports it.
    pub fault: Option<String>,
}

impl Stated {
    pub fn of_linear(linear: LinearProblem) -> Self {
        Self {
            linear,
            ..Self::default()
        }
    }

    /// Turns the indicators that the linear part came with into implications.
    pub fn with_indicators_as_logic(mut self) -> Self {
        let mut indicators = std::mem::take(&mut self.linear.indicators);
        sort_by_number(&mut indicators, |indicator| indicator.row as f64);
        for indicator in indicators {
            self.linear.rows[indicator.row] = indicator.limits;
            self.logic
                .push(indicator.row, Joint::Implication(indicator.switch), []);
        }
        self
    }

    /// Kinks of linear terms count as linear.
    pub fn is_linear(&self) -> bool {
        self.graph.groups.is_empty() && self.objective != ObjectiveKind::Closure
    }

    /// Whether every nonlinear term of the objective is a weighted square, and it has no other.
    pub fn is_sum_of_squares(&self) -> bool {
        let mut terms = self.graph.aimed_at(Target::Objective).peekable();
        self.linear.sense == Some(Sense::Minimize)
            && self.linear.is_costless()
            && terms.peek().is_some()
            && terms.all(|(_, group)| !group.kernel.roots.is_empty())
    }

    /// Whether each column is a variable, and each row a relation that always holds.
    pub fn is_plain(&self) -> bool {
        self.kinks.is_empty() && self.logic.is_empty()
    }

    /// The columns that are no kink's.
    pub fn variables(&self) -> impl Iterator<Item = usize> + '_ {
        (0..self.linear.columns.len()).filter(|&j| self.kinks.term_of(j).is_none())
    }

    /// A point with a value per variable or per column, as one with the value of each kink. `None`
    /// if it has another length.
    pub fn in_columns(&self, point: &[f64]) -> Option<Vec<f64>> {
        let mut x = vec![0.0; self.linear.columns.len()];
        if point.len() == x.len() {
            x.copy_from_slice(point);
        } else if point.len() == self.variables().count() {
            for (j, &value) in self.variables().zip(point) {
                x[j] = value;
            }
        } else {
            return None;
        }
        self.kinks.evaluate(&mut x);
        Some(x)
    }

    /// Each constraint, in the order of the rows.
    pub fn constraints(&self) -> impl Iterator<Item = Constraint> + '_ {
        self.logic.constraints(self.linear.rows.len())
    }

    /// The linear terms and the limits of every relation, whether or not it has to hold. A
    /// [`Constraint`] refers to these rows. The further alternatives of `||` come last.
    pub fn relations(&self) -> Cow<'_, LinearProblem> {
        let mut relations = Cow::Borrowed(&self.linear);
        if !self.late_entries.is_empty() {
            let linear = &self.linear;
            let entries = linear
                .matrix
                .triplets()
                .chain(self.late_entries.iter().copied());
            relations.to_mut().matrix = SparseMatrix::from_entries(
                linear.rows.len(),
                linear.columns.len(),
                entries.collect(),
            );
        }
        for alternative in self.logic.further_alternatives() {
            relations
                .to_mut()
                .add_row(alternative.terms.iter().copied(), alternative.limits);
        }
        // A parameter may have made a coefficient zero, and no pass expects one.
        if relations.matrix.has_zeros() {
            relations.to_mut().matrix = relations.matrix.without_zeros();
        }
        relations
    }

    /// Makes a constraint say nothing, and keeps its place.
    pub fn drop_constraint(&mut self, row: usize) {
        self.linear.rows[row] = Bounds::FREE;
        self.logic.release(row);
    }

    /// Adds the constraint that `first` or one of the `others` holds.
    pub fn add_constraint(&mut self, first: Alternative, others: Vec<Alternative>) {
        let row = self.linear.add_row(first.terms, first.limits);
        let further = self.logic.further_alternatives().len();
        if further > 0 {
            let moved: Vec<usize> = (0..row).chain(row + 1..=row + further).collect();
            self.graph.renumber_rows(&moved);
        }
        if !others.is_empty() {
            self.logic.push(row, Joint::AnyOf, others);
        }
    }

    /// The columns that logic or a product reads as binaries, perhaps with repeats.
    pub fn switches(&self) -> impl Iterator<Item = usize> + '_ {
        self.logic.binaries().chain(self.kinks.binary_factors())
    }
}
