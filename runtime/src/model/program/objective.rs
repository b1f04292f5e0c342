//! The objectives of a program.

use super::{LinearProgram, Variable};
use crate::problem::Sense;
use crate::stated::Level;

pub(super) const SITE: &str = "the objective";

/// The objective of a program that is built at run time.
impl LinearProgram {
    /// Replaces the objective, and any after it, by a weighted sum to minimize.
    pub fn minimize(&mut self, terms: impl IntoIterator<Item = (Variable, f64)>) {
        self.set_objective(Sense::Minimize, terms);
    }

    /// Replaces the objective, and any after it, by a weighted sum to maximize.
    pub fn maximize(&mut self, terms: impl IntoIterator<Item = (Variable, f64)>) {
        self.set_objective(Sense::Maximize, terms);
    }

    fn set_objective(&mut self, sense: Sense, terms: impl IntoIterator<Item = (Variable, f64)>) {
        self.edit().linear.sense = Some(sense);
        self.edit().linear.cost.fill(0.0);
        self.edit().remove_nonlinear_costs();
        self.edit().later_objectives.clear();
        for term in terms {
            if let Some((column, cost)) = self.term(SITE, term) {
                self.edit().linear.cost[column] += cost;
            }
        }
    }

    /// Adds a weighted sum to minimize, while the objectives so far stay at their optimum. The
    /// program must have an objective, and no quadratic cost.
    pub fn then_minimize(&mut self, terms: impl IntoIterator<Item = (Variable, f64)>) {
        self.add_level(Sense::Minimize, terms);
    }

    /// As [`then_minimize`](Self::then_minimize), to maximize.
    pub fn then_maximize(&mut self, terms: impl IntoIterator<Item = (Variable, f64)>) {
        self.add_level(Sense::Maximize, terms);
    }

    fn add_level(&mut self, sense: Sense, terms: impl IntoIterator<Item = (Variable, f64)>) {
        let site = "an objective after `then`";
        if self.sense().is_none() {
            self.reject(format!("{site}: no objective comes before it"));
        }
        let terms = self.terms(site, terms);
        self.edit()
            .later_objectives
            .push(Level::new(sense, terms, 0.0));
    }

    /// Sets one coefficient of the objective. A program without an objective then minimizes.
    pub fn set_cost(&mut self, variable: Variable, cost: f64) {
        if let Some((column, cost)) = self.term(SITE, (variable, cost)) {
            self.edit().linear.sense.get_or_insert_default();
            self.edit().linear.cost[column] = cost;
        }
    }

    /// Adds `coefficient * a * b` to the objective, which makes this a quadratic program.
    /// [`minimize`](Self::minimize) and [`maximize`](Self::maximize) remove such terms, so call
    /// them first.
    pub fn add_quadratic_cost(&mut self, a: Variable, b: Variable, coefficient: f64) {
        if self.term(SITE, (a, coefficient)).is_some()
            && let [Some(i), Some(j)] = [a, b].map(|factor| self.own_column(SITE, factor))
        {
            self.edit().linear.sense.get_or_insert_default();
            self.edit().graph.add_product(i, j, coefficient);
        }
    }

    /// Sets the constant term of the objective.
    pub fn set_objective_constant(&mut self, constant: f64) {
        if !constant.is_finite() {
            self.reject(format!("{SITE}: the constant is {constant}"));
        }
        self.edit().linear.offset = constant;
    }

    /// Whether the objective is minimized or maximized, if there is one.
    pub fn sense(&self) -> Option<Sense> {
        self.stated.linear.sense
    }
}
