//! The nonlinear terms of a program.

use std::ops::RangeBounds;

use optiform_formula::Id;

use super::{Constraint, LinearProgram, Variable, closed};
use crate::eval::{Expressions, LinearPart};
use crate::functions::Traced;
use crate::functions::traced::Record;
use crate::stated::{Cone, Stated};

/// Formulas. Each is a closure, or a function that is generic over [`Real`](crate::Real), which is
/// called once with the given variables in their order.
///
/// ```
/// use optiform::{LinearProgram, Real};
///
/// let mut program = LinearProgram::new();
/// let x = program.add_variable("x", 0.0..);
/// let y = program.add_variable("y", 0.0..);
/// program.maximize([]);
/// program.add_formula_cost([x, y], |v| v[0].ln() + 3.0 * v[1].ln());
/// program.add_formula("disc", [x, y], |v| v[0] * v[0] + v[1] * v[1], ..=4.0);
/// assert!((program.solve()?.value(x) - 1.0).abs() < 1e-7);
/// # Ok::<(), optiform::Error>(())
/// ```
impl LinearProgram {
    /// Adds a constraint that keeps a formula within `bounds`. Its constant term is moved to those.
    pub fn add_formula(
        &mut self,
        name: impl Into<String>,
        variables: impl IntoIterator<Item = Variable>,
        formula: impl FnOnce(&[Traced]) -> Traced,
        bounds: impl RangeBounds<f64>,
    ) -> Constraint {
        let name = name.into();
        let (mut expressions, formula) = self.traced(&name, variables, formula);
        let limits = self.limits(&name, closed(bounds));
        let row = self.stated.linear.rows.len();
        let linear = self.edit().add_to_row(&mut expressions, formula, row);
        let LinearPart { terms, constant } = self.or_rejected(&name, linear);
        self.edit().linear.add_row(terms, limits.plus(-constant));
        self.name_row(name)
    }

    /// Adds the constraint that these variables lie in a cone.
    ///
    /// ```
    /// use optiform::{Cone, LinearProgram};
    ///
    /// let mut program = LinearProgram::new();
    /// let length = program.add_variable("length", ..);
    /// let x = program.add_variable("x", 3.0..);
    /// let y = program.add_variable("y", 4.0..);
    /// program.minimize([(length, 1.0)]);
    /// program.add_cone("reach", Cone::SecondOrder, [length, x, y]);
    /// assert!((program.solve()?.objective() - 5.0).abs() < 1e-6);
    /// # Ok::<(), optiform::Error>(())
    /// ```
    pub fn add_cone(
        &mut self,
        name: impl Into<String>,
        cone: Cone,
        members: impl IntoIterator<Item = Variable>,
    ) -> Constraint {
        let name = name.into();
        let mut nodes = Expressions::default();
        let member = |variable| match self.own_column(&name, variable) {
            Some(column) => nodes.variable(column),
            None => nodes.constant(1.0),
        };
        let members: Vec<Id> = members.into_iter().map(member).collect();
        let added = self.edit().add_cone(&cone, &members, &mut nodes);
        self.or_rejected(&name, added);
        self.name_row(name)
    }

    /// Adds a formula to the objective. A program without one then minimizes.
    /// [`minimize`](Self::minimize) and [`maximize`](Self::maximize) remove such terms, so call
    /// them first.
    pub fn add_formula_cost(
        &mut self,
        variables: impl IntoIterator<Item = Variable>,
        formula: impl FnOnce(&[Traced]) -> Traced,
    ) {
        let site = super::objective::SITE;
        let (mut expressions, formula) = self.traced(site, variables, formula);
        let added = self.edit().add_to_objective(&mut expressions, formula);
        self.or_rejected(site, added);
    }

    /// Sets where a nonlinear solver starts. The default is 0, moved into the bounds.
    pub fn set_start(&mut self, variable: Variable, start: f64) {
        let Some(column) = self.own_column("a start", variable) else {
            return;
        };
        if !start.is_finite() {
            let name = &self.catalog.names.columns[column];
            return self.reject(format!("{name}: the start is not a finite number"));
        }
        let Stated {
            linear,
            start: starts,
            ..
        } = self.edit();
        starts.resize(linear.columns.len(), 0.0);
        starts[column] = start;
    }

    /// The program is not changed before the user's function has returned.
    fn traced(
        &mut self,
        site: &str,
        variables: impl IntoIterator<Item = Variable>,
        formula: impl FnOnce(&[Traced]) -> Traced,
    ) -> (Expressions, Id) {
        let mut record = Record::new();
        let argument = |variable| match self.own_column(site, variable) {
            Some(column) => {
                let id = record.expressions.variable(column);
                record.number(id)
            }
            None => Traced::from(1.0),
        };
        let arguments: Vec<Traced> = variables.into_iter().map(argument).collect();
        let loan = record.lend();
        let result = formula(&arguments);
        let mut record = loan.end();
        let id = record.node(result);
        if let Some(fault) = record.fault {
            self.reject(format!("{site}: {fault}"));
        }
        (record.expressions, id)
    }

    fn or_rejected<T: Default>(&mut self, site: &str, result: Result<T, &str>) -> T {
        result.unwrap_or_else(|fault| {
            self.reject(format!("{site}: {fault}"));
            T::default()
        })
    }
}
