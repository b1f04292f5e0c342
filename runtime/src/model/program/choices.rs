//! The constraints of a program that are more than one relation, and the values with kinks.

use std::ops::RangeBounds;

use super::condition::Translation;
use super::{Condition, Constraint, LinearProgram, Variable, closed};
use crate::problem::{Bounds, Kink};
use crate::stated::curve::Curve;
use crate::stated::{Alternative, Joint, Sos, Stated};

/// The other kinds of constraint that a `model!` has.
impl LinearProgram {
    /// Adds the constraint that a condition holds.
    pub fn add_logic(&mut self, name: impl Into<String>, condition: Condition) -> Constraint {
        let name = name.into();
        match Translation::of(self, &name, condition) {
            Some((formula, relations)) => self.add_joint(name, Joint::of(formula), relations),
            None => self.add_constraint(name, [], ..),
        }
    }

    /// Adds the constraint that at most one of the members is not zero.
    pub fn add_sos1(
        &mut self,
        name: impl Into<String>,
        members: impl IntoIterator<Item = Variable>,
    ) -> Constraint {
        self.add_ordered_set(name.into(), Sos::One, members)
    }

    /// Adds the constraint that at most two of the members are not zero, and those are neighbours.
    pub fn add_sos2(
        &mut self,
        name: impl Into<String>,
        members: impl IntoIterator<Item = Variable>,
    ) -> Constraint {
        self.add_ordered_set(name.into(), Sos::Two, members)
    }

    fn add_ordered_set(
        &mut self,
        name: String,
        order: Sos,
        members: impl IntoIterator<Item = Variable>,
    ) -> Constraint {
        let is_zero = |member| self.relation(&name, [(member, 1.0)], Some(Bounds::fixed(0.0)));
        let relations: Vec<Alternative> = members.into_iter().map(is_zero).collect();
        self.add_joint(name, Joint::OrderedSet(order), relations)
    }

    /// Adds a real variable that is zero, or else within `bounds`. That is a constraint, whose name
    /// is the variable's with `_semi`, and which is removed with it.
    pub fn add_semi_variable(
        &mut self,
        name: impl Into<String>,
        bounds: impl RangeBounds<f64>,
    ) -> Variable {
        let name = name.into();
        let label = format!("{name}_semi");
        let variable = self.add_variable(name, bounds);
        let column = self.catalog.column(variable);
        let relations = Alternative::allow_zero(&mut self.edit().linear, column);
        self.add_joint(label, Joint::Semi, relations.into());
        variable
    }

    fn add_joint(&mut self, name: String, joint: Joint, relations: Vec<Alternative>) -> Constraint {
        let Stated { logic, linear, .. } = self.edit();
        logic.add(linear, joint, relations);
        self.name_row(name)
    }

    /// Adds a variable for the value of a curve at a weighted sum, as `piecewise` in a `model!`. It
    /// can stand in any linear term, but takes no bounds and no domain.
    ///
    /// ```
    /// let mut program = optiform::LinearProgram::new();
    /// let load = program.add_variable("load", 30.0..);
    /// let tariff = [(0.0, 0.0), (20.0, 100.0), (60.0, 180.0)];
    /// let freight = program.add_piecewise("freight", [(load, 1.0)], tariff);
    /// program.minimize([(freight, 1.0)]);
    /// assert_eq!(program.solve()?.value(freight), 120.0);
    /// # Ok::<(), optiform::Error>(())
    /// ```
    pub fn add_piecewise(
        &mut self,
        name: impl Into<String>,
        argument: impl IntoIterator<Item = (Variable, f64)>,
        points: impl IntoIterator<Item = (f64, f64)>,
    ) -> Variable {
        let name = name.into();
        let argument = self.terms(&name, argument);
        match Curve::new(points.into_iter().collect()) {
            Ok(curve) => {
                let Stated { kinks, linear, .. } = self.edit();
                kinks.push_argument(argument.into_iter(), 0.0);
                kinks.close_curve(curve, linear);
                self.name_column(name)
            }
            Err(cause) => {
                self.reject(format!("{name}: {cause}"));
                self.add_variable(name, ..)
            }
        }
    }

    /// Adds a constraint that may be broken. The result is the amount by which it is: a variable to
    /// minimize or to limit, which takes no bounds and no domain.
    #[must_use = "a soft constraint whose violation is not used says nothing"]
    pub fn add_soft_constraint(
        &mut self,
        name: impl Into<String>,
        terms: impl IntoIterator<Item = (Variable, f64)>,
        bounds: impl RangeBounds<f64>,
    ) -> Variable {
        let name = name.into();
        let Alternative { terms, limits } = self.relation(&name, terms, closed(bounds));
        if limits.lower == f64::INFINITY || limits.upper == f64::NEG_INFINITY {
            self.reject(format!("{name}: a constant is infinite"));
        }
        let Stated { kinks, linear, .. } = self.edit();
        kinks.push_argument(std::iter::empty(), 0.0);
        let mut count = 1;
        for (sign, limit) in [(-1.0, limits.lower), (1.0, limits.upper)] {
            if limit.is_finite() {
                kinks.push_argument(terms.iter().map(|&(j, a)| (j, sign * a)), -sign * limit);
                count += 1;
            }
        }
        kinks.close(Kink::Max, count, linear);
        self.name_column(name)
    }
}
