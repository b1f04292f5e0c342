//! Linear and quadratic programs that are built at run time.

use std::ops::{Bound, RangeBounds, RangeInclusive};
use std::sync::Arc;

use super::{Model, Solution};
use crate::linalg::merged;
use crate::problem::{Bounds, Domain, LinearProblem, ListedNames, Sense};
use crate::reformulate::lowering::Lowered;
use crate::reformulate::textbook::Form;
use crate::stated::Stated;

/// A [`Model`] with linear constraints and a linear or quadratic objective, that
/// is built call by call, or read from a file.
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
pub struct Variable(pub(super) usize);

/// A constraint of a [`LinearProgram`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Constraint(pub(super) usize);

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
        Self::from_parts(
            Stated::of_linear(problem).with_indicators_as_logic(),
            Arc::new(names),
        )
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
        Arc::make_mut(&mut self.catalog).columns.push(name.into());
        let variable = Variable(self.stated.linear.add_column(Bounds::FREE, Domain::Real));
        self.set_bounds(variable, bounds);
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
        let terms = terms
            .into_iter()
            .filter(|&term| self.accepts(&name, term))
            .map(|(x, a)| (x.0, a))
            .collect();
        let constraint = Constraint(self.stated.linear.add_row(merged(terms, 0.0), Bounds::FREE));
        Arc::make_mut(&mut self.catalog).rows.push(name);
        self.set_constraint_bounds(constraint, bounds);
        constraint
    }

    /// Adds a term to an existing constraint, as column generation does.
    pub fn add_term(&mut self, constraint: Constraint, variable: Variable, coefficient: f64) {
        if let Some(name) = self.row_name(constraint)
            && self.accepts(&name, (variable, coefficient))
        {
            self.stated
                .late_entries
                .push((constraint.0, variable.0, coefficient));
        }
    }

    /// Replaces the objective by a weighted sum to minimize.
    pub fn minimize(&mut self, terms: impl IntoIterator<Item = (Variable, f64)>) {
        self.set_objective(Sense::Minimize, terms);
    }

    /// Replaces the objective by a weighted sum to maximize.
    pub fn maximize(&mut self, terms: impl IntoIterator<Item = (Variable, f64)>) {
        self.set_objective(Sense::Maximize, terms);
    }

    fn set_objective(&mut self, sense: Sense, terms: impl IntoIterator<Item = (Variable, f64)>) {
        self.stated.linear.sense = Some(sense);
        self.stated.linear.cost.fill(0.0);
        self.stated.graph.groups.clear();
        for term in terms {
            if self.accepts("the objective", term) {
                self.stated.linear.cost[term.0.0] += term.1;
            }
        }
    }

    /// Sets one coefficient of the objective. A program without an objective then minimizes.
    pub fn set_cost(&mut self, variable: Variable, cost: f64) {
        if self.accepts("the objective", (variable, cost)) {
            self.stated.linear.sense.get_or_insert_default();
            self.stated.linear.cost[variable.0] = cost;
        }
    }

    /// Adds `coefficient * a * b` to the objective, which makes this a quadratic program.
    /// [`minimize`](Self::minimize) and [`maximize`](Self::maximize) remove such terms, so call
    /// them first.
    pub fn add_quadratic_cost(&mut self, a: Variable, b: Variable, coefficient: f64) {
        if self.accepts("the objective", (a, coefficient))
            && self.accepts("the objective", (b, coefficient))
        {
            self.stated.linear.sense.get_or_insert_default();
            self.stated.graph.add_product(a.0, b.0, coefficient);
        }
    }

    /// Sets the constant term of the objective.
    pub fn set_objective_constant(&mut self, constant: f64) {
        if !constant.is_finite() {
            self.reject(format!("the objective: the constant is {constant}"));
        }
        self.stated.linear.offset = constant;
    }

    /// Replaces the bounds of a variable.
    pub fn set_bounds(&mut self, variable: Variable, bounds: impl RangeBounds<f64>) {
        if self.accepts("a bound", (variable, 0.0)) {
            match closed(bounds) {
                Some(bounds) => self.stated.linear.columns[variable.0] = bounds,
                None => self.reject(format!(
                    "{}: a bound is NaN",
                    self.catalog.columns[variable.0]
                )),
            }
        }
    }

    /// Replaces the bounds of a constraint.
    pub fn set_constraint_bounds(&mut self, constraint: Constraint, bounds: impl RangeBounds<f64>) {
        match (self.row_name(constraint), closed(bounds)) {
            (Some(_), Some(bounds)) => self.stated.linear.rows[constraint.0] = bounds,
            (Some(name), None) => self.reject(format!("{name}: a bound is NaN")),
            (None, _) => {}
        }
    }

    /// Makes a variable real or integer.
    pub fn set_domain(&mut self, variable: Variable, domain: Domain) {
        if self.accepts("a domain", (variable, 0.0)) {
            self.stated.linear.domains[variable.0] = domain;
        }
    }

    /// Whether the objective is minimized or maximized, if there is one.
    pub fn sense(&self) -> Option<Sense> {
        self.stated.linear.sense
    }

    /// The bounds of a variable.
    ///
    /// # Panics
    /// If the variable is not in this program.
    pub fn bounds(&self, variable: Variable) -> RangeInclusive<f64> {
        let Bounds { lower, upper } = self.stated.linear.columns[variable.0];
        lower..=upper
    }

    /// The bounds of a constraint.
    ///
    /// # Panics
    /// If the constraint is not in this program.
    pub fn constraint_bounds(&self, constraint: Constraint) -> RangeInclusive<f64> {
        let Bounds { lower, upper } = self.stated.linear.rows[constraint.0];
        lower..=upper
    }

    /// Whether a variable is real or integer.
    ///
    /// # Panics
    /// If the variable is not in this program.
    pub fn domain(&self, variable: Variable) -> Domain {
        self.stated.linear.domains[variable.0]
    }

    /// Each variable with its name, in order.
    pub fn variables(&self) -> impl ExactSizeIterator<Item = (Variable, &str)> {
        self.catalog
            .columns
            .iter()
            .enumerate()
            .map(|(j, name)| (Variable(j), name.as_str()))
    }

    /// Each constraint with its name, in order.
    pub fn constraints(&self) -> impl ExactSizeIterator<Item = (Constraint, &str)> {
        self.catalog
            .rows
            .iter()
            .enumerate()
            .map(|(i, name)| (Constraint(i), name.as_str()))
    }

    fn row_name(&mut self, constraint: Constraint) -> Option<String> {
        let name = self.catalog.rows.get(constraint.0).cloned();
        if name.is_none() {
            self.reject(format!("{constraint:?} belongs to another program"));
        }
        name
    }

    fn accepts(&mut self, site: &str, (variable, coefficient): (Variable, f64)) -> bool {
        match self.catalog.columns.get(variable.0) {
            Some(_) if coefficient.is_finite() => return true,
            Some(name) => self.reject(format!(
                "{site}: the coefficient of {name} is {coefficient}"
            )),
            None => self.reject(format!("{site}: {variable:?} belongs to another program")),
        }
        false
    }

    fn reject(&mut self, message: String) {
        self.stated.fault.get_or_insert(message);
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
