//! Takes variables and constraints out of a program.

use super::{Constraint, LinearProgram, Variable};
use crate::eval::{Group, Target};
use crate::problem::Renumbering;
use crate::stated::Joint;

/// Removing. The handles of the others stay good, and so does a [`warm_start`](Self::warm_start),
/// whether it is given before or after. Each call takes time for the whole program, so remove many
/// at once.
impl LinearProgram {
    /// Removes constraints.
    pub fn remove_constraints(&mut self, constraints: impl IntoIterator<Item = Constraint>) {
        let rows: Vec<usize> = constraints
            .into_iter()
            .filter_map(|constraint| self.row(constraint))
            .collect();
        let linear = &self.stated.linear;
        self.remove(
            &Renumbering::without(linear.columns.len(), []),
            &Renumbering::without(linear.rows.len(), rows),
        );
    }

    /// Removes variables with all their terms, as if they were zero. Logic that has one as a binary
    /// must be removed first, and so must a formula in which it is not linear.
    ///
    /// ```
    /// let mut program = optiform::LinearProgram::new();
    /// let need = program.add_constraint("need", [], 6.0..);
    /// let dear = program.add_column("dear", 0.0.., 5.0, [(need, 1.0)]);
    /// let cheap = program.add_column("cheap", 0.0.., 4.0, [(need, 2.0)]);
    /// let first = program.solve()?;
    ///
    /// program.remove_variables([dear]);
    /// let second = program.warm_start(&first).solve()?;
    /// assert_eq!((second.value(cheap), second.iterations()), (3.0, 0));
    /// # Ok::<(), optiform::Error>(())
    /// ```
    pub fn remove_variables(&mut self, variables: impl IntoIterator<Item = Variable>) {
        let removed: Vec<usize> = variables
            .into_iter()
            .filter_map(|variable| self.column("a removal", variable))
            .collect();
        let linear = &self.stated.linear;
        let columns = Renumbering::without(linear.columns.len(), removed);
        let is_removed = |column: usize| columns.get(column).is_none();
        let is_formula = |group: &Group, _| group.target != Target::Slot && !group.is_products();
        let in_formulas = self
            .stated
            .graph
            .reach(linear.columns.len(), &[], is_formula)
            .variables;
        let needed = columns.removed().find(|&j| in_formulas[j]);
        if let Some(column) = needed {
            let name = &self.catalog.names.columns[column];
            return self.reject(format!("{name} is in a formula, so remove that before it"));
        }
        let mut semis = Vec::new();
        for row in 0..linear.rows.len() {
            let Some(joint) = self.stated.logic.joint_of(row) else {
                continue;
            };
            if let Some(binary) = joint.binaries().into_iter().find(|&j| is_removed(j)) {
                let names = &self.catalog.names;
                return self.reject(format!(
                    "{} switches {}, so remove that constraint before it",
                    names.columns[binary], names.rows[row]
                ));
            }
            if matches!(joint, Joint::Semi) && linear.matrix.row(row).any(|(j, _)| is_removed(j)) {
                semis.push(row);
            }
        }
        self.remove(&columns, &Renumbering::without(linear.rows.len(), semis));
    }

    fn remove(&mut self, columns: &Renumbering, rows: &Renumbering) {
        self.edit().remove(columns, rows);
        self.catalog.remove(columns, rows);
        self.options.hints.remove(columns, rows);
    }
}
