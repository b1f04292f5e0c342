//! Adds formulas that are met at run time to a model.

use optiform_formula::Id;

use super::{ObjectiveKind, Stated};
use crate::eval::{Aim, Compiler, Expressions, LinearPart, Patterns, Target};

impl Stated {
    fn compile(
        &mut self,
        expressions: &mut Expressions,
        formula: Id,
        aim: Aim,
    ) -> Result<LinearPart, &'static str> {
        self.graph.slot_terms.columns = self.linear.columns.len();
        Compiler::new(expressions, &mut self.patterns, &mut self.graph).add(formula, 1.0, aim)
    }

    /// Adds the nonlinear terms, and gives the rest for the caller to write the row with.
    pub fn add_to_row(
        &mut self,
        expressions: &mut Expressions,
        formula: Id,
        row: usize,
    ) -> Result<LinearPart, &'static str> {
        let aim = Aim {
            target: Target::Row,
            index: row,
            statement: "a constraint",
        };
        self.compile(expressions, formula, aim)
    }

    pub fn add_to_objective(
        &mut self,
        expressions: &mut Expressions,
        formula: Id,
    ) -> Result<(), &'static str> {
        let aim = Aim {
            target: Target::Objective,
            index: 0,
            statement: "the objective",
        };
        let LinearPart { terms, constant } = self.compile(expressions, formula, aim)?;
        if !expressions.is_at_most_quadratic(formula) {
            self.objective = ObjectiveKind::General;
        }
        self.linear.sense.get_or_insert_default();
        self.linear.offset += constant;
        for (column, cost) in terms {
            self.linear.cost[column] += cost;
        }
        Ok(())
    }

    /// Keeps the nonlinear terms for which `place` gives a target.
    pub(super) fn retain_terms(&mut self, place: impl Fn(Target, usize) -> Option<usize>) {
        self.graph.retain(place);
        self.patterns = Patterns::default();
    }

    pub fn remove_nonlinear_costs(&mut self) {
        self.retain_terms(|target, row| (target == Target::Row).then_some(row));
        self.objective = ObjectiveKind::Quadratic;
    }
}
