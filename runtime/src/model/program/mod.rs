//! Programs that are built at run time.

mod arguments;
mod catalog;
mod choices;
mod condition;
mod formulas;
mod objective;
mod removal;

use std::ops::{Bound, RangeBounds, RangeInclusive};
use std::sync::Arc;

use super::{Model, Solution};

use crate::problem::{Bounds, Domain, LinearProblem, ListedNames};
use crate::reformulate::lowering::Lowered;
use crate::reformulate::textbook::Form;
use crate::stated::{Alternative, Stated};
pub(super) use catalog::ProgramCatalog;
pub use condition::Condition;

/// A [`Model`] that is built call by call, or read from a file. It is linear until it is given a
/// quadratic cost or a [formula](Self::add_formula).
///
/// ```
/// use optiform::LinearProgram;
///
/// let mut program = LinearProgram::new();
/// let chairs = program.add_variable("chairs", 0.0..);
/// let tables = program.add_variable("tables", 0.0..=100.0);
/// program.maximize([(chairs, 4.0), (tables, 3.0)]);
/// let wood = program.add_constraint("wood", [(chairs, 4.0), (tables, 2.0)], ..=600.0);
///
/// let plan = program.solve()?;
/// assert_eq!((plan.value(chairs), plan.dual(wood)), (100.0, Some(1.0)));
/// # Ok::<(), optiform::Error>(())
/// ```
pub type LinearProgram = Model<Solution>;

/// A variable of a [`LinearProgram`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Variable(usize);

/// A constraint of a [`LinearProgram`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Constraint(usize);

impl Default for LinearProgram {
    fn default() -> Self {
        Self::new()
    }
}

/// Building at run time. Bounds are ranges such as `0.0..`, `..=5.0` or `1.0..=1.0`,
/// and always include their ends.
impl LinearProgram {
    /// A program without variables, constraints or objective.
    pub fn new() -> Self {
        Self::named(LinearProblem::default(), ListedNames::default())
    }

    /// The problem's indicators become implications.
    pub(crate) fn named(problem: LinearProblem, names: ListedNames) -> Self {
        Self::of_stated(Stated::of_linear(problem).with_indicators_as_logic(), names)
    }

    pub(crate) fn of_stated(model: Stated, names: ListedNames) -> Self {
        Self::from_parts(model, ProgramCatalog::new(Arc::new(names)))
    }

    /// The helper columns and rows become variables and constraints.
    pub(crate) fn of_lowered(lowered: Lowered) -> Self {
        let names = ListedNames::of(lowered.problem(), &lowered);
        Self::named(lowered.into_problem(), names)
    }

    /// Adds a real variable.
    pub fn add_variable(
        &mut self,
        name: impl Into<String>,
        bounds: impl RangeBounds<f64>,
    ) -> Variable {
        self.edit().linear.add_column(Bounds::FREE, Domain::Real);
        let variable = self.name_column(name.into());
        self.set_bounds(variable, bounds);
        variable
    }

    /// Adds a real variable with its cost and its terms in existing constraints, as column
    /// generation does. A program without an objective then minimizes.
    pub fn add_column(
        &mut self,
        name: impl Into<String>,
        bounds: impl RangeBounds<f64>,
        cost: f64,
        terms: impl IntoIterator<Item = (Constraint, f64)>,
    ) -> Variable {
        let variable = self.add_variable(name, bounds);
        self.set_cost(variable, cost);
        for (constraint, coefficient) in terms {
            self.add_term(constraint, variable, coefficient);
        }
        variable
    }

    /// Adds a constraint that keeps a weighted sum within `bounds`. Repeated variables add up.
    pub fn add_constraint(
        &mut self,
        name: impl Into<String>,
        terms: impl IntoIterator<Item = (Variable, f64)>,
        bounds: impl RangeBounds<f64>,
    ) -> Constraint {
        let name = name.into();
        let Alternative { terms, limits } = self.relation(&name, terms, closed(bounds));
        self.edit().linear.add_row(terms, limits);
        self.name_row(name)
    }

    /// Adds a term to an existing constraint.
    pub fn add_term(&mut self, constraint: Constraint, variable: Variable, coefficient: f64) {
        if let Some((row, name)) = self.editable_row(constraint)
            && let Some((column, _)) = self.term(&name, (variable, coefficient))
        {
            self.edit().late_entries.push((row, column, coefficient));
        }
    }

    /// Replaces the bounds of a variable. One that is `semi` keeps the gap that it was added with.
    pub fn set_bounds(&mut self, variable: Variable, bounds: impl RangeBounds<f64>) {
        match (self.own_column("a bound", variable), closed(bounds)) {
            (Some(column), Some(bounds)) => self.edit().linear.columns[column] = bounds,
            (Some(column), None) => self.reject(format!(
                "{}: a bound is NaN",
                self.catalog.names.columns[column]
            )),
            (None, _) => {}
        }
    }

    /// Replaces the bounds of a constraint.
    pub fn set_constraint_bounds(&mut self, constraint: Constraint, bounds: impl RangeBounds<f64>) {
        if let Some((row, name)) = self.editable_row(constraint) {
            self.edit().linear.rows[row] = self.limits(&name, closed(bounds));
        }
    }

    /// Makes a variable real or integer.
    pub fn set_domain(&mut self, variable: Variable, domain: Domain) {
        if let Some(column) = self.own_column("a domain", variable) {
            self.edit().linear.domains[column] = domain;
        }
    }

    /// The bounds of a variable.
    ///
    /// # Panics
    /// If the variable is not in this program.
    pub fn bounds(&self, variable: Variable) -> RangeInclusive<f64> {
        let Bounds { lower, upper } = self.stated.linear.columns[self.catalog.column(variable)];
        lower..=upper
    }

    /// The bounds of a constraint.
    ///
    /// # Panics
    /// If the constraint is not in this program.
    pub fn constraint_bounds(&self, constraint: Constraint) -> RangeInclusive<f64> {
        let Bounds { lower, upper } = self.stated.linear.rows[self.catalog.row(constraint)];
        lower..=upper
    }

    /// Whether a variable is real or integer.
    ///
    /// # Panics
    /// If the variable is not in this program.
    pub fn domain(&self, variable: Variable) -> Domain {
        self.stated.linear.domains[self.catalog.column(variable)]
    }

    /// Each variable with its name, in order.
    pub fn variables(&self) -> impl ExactSizeIterator<Item = (Variable, &str)> {
        let names = self.catalog.names.columns.iter().enumerate();
        names.map(|(j, name)| (Variable(self.catalog.columns.serial(j)), name.as_str()))
    }

    /// Each constraint with its name, in order.
    pub fn constraints(&self) -> impl ExactSizeIterator<Item = (Constraint, &str)> {
        let names = self.catalog.names.rows.iter().enumerate();
        names.map(|(i, name)| (Constraint(self.catalog.rows.serial(i)), name.as_str()))
    }

    /// Gives a name and a handle to the column that was added last.
    fn name_column(&mut self, name: String) -> Variable {
        self.options
            .hints
            .add_column(self.stated.linear.columns.len() - 1);
        self.catalog.add_column(name)
    }

    fn name_row(&mut self, name: String) -> Constraint {
        self.options
            .hints
            .add_row(self.stated.linear.rows.len() - 1);
        self.catalog.add_row(name)
    }
}

pub(super) fn closed(range: impl RangeBounds<f64>) -> Option<Bounds> {
    let end = |bound: Bound<&f64>, absent: f64| match bound {
        Bound::Included(&value) | Bound::Excluded(&value) => {
            Some(value).filter(|value| !value.is_nan())
        }
        Bound::Unbounded => Some(absent),
    };
    Some(Bounds::new(
        end(range.start_bound(), f64::NEG_INFINITY)?,
        end(range.end_bound(), f64::INFINITY)?,
    ))
}

impl Form {
    /// The form as a program that can be solved or written.
    pub fn to_program(&self) -> LinearProgram {
        LinearProgram::named(self.to_problem(), self.names.clone())
    }
}
