//! Checks what a call is given. The first mistake is kept in the program, under the name of the
//! `site` where it was met, and what is mistaken is left out.

use super::{Constraint, LinearProgram, Variable};
use crate::linalg::merged;
use crate::problem::Bounds;
use crate::stated::Alternative;

impl LinearProgram {
    pub(super) fn reject(&mut self, message: String) {
        self.stated.fault.get_or_insert(message);
    }

    pub(super) fn column(&mut self, site: &str, variable: Variable) -> Option<usize> {
        let found = self.catalog.find_column(variable);
        found
            .map_err(|cause| self.reject(format!("{site}: {cause}")))
            .ok()
    }

    /// The column of a variable that is not the value of a curve or of a violation.
    pub(super) fn own_column(&mut self, site: &str, variable: Variable) -> Option<usize> {
        let column = self.column(site, variable)?;
        if self.stated.kinks.term_of(column).is_none() {
            return Some(column);
        }
        let name = &self.catalog.names.columns[column];
        self.reject(format!(
            "{site}: other variables determine {name}, so only a linear term can have it"
        ));
        None
    }

    pub(super) fn row(&mut self, constraint: Constraint) -> Option<usize> {
        self.catalog
            .find_row(constraint)
            .map_err(|cause| self.reject(cause))
            .ok()
    }

    /// The row and the name of a constraint that is one relation, perhaps under a binary.
    pub(super) fn editable_row(&mut self, constraint: Constraint) -> Option<(usize, String)> {
        let row = self.row(constraint)?;
        let name = self.catalog.names.rows[row].clone();
        if self.stated.logic.is_one_relation(row) {
            return Some((row, name));
        }
        self.reject(format!(
            "{name}: a constraint with logic cannot be edited; remove it and add another"
        ));
        None
    }

    pub(super) fn term(
        &mut self,
        site: &str,
        (variable, coefficient): (Variable, f64),
    ) -> Option<(usize, f64)> {
        let column = self.column(site, variable)?;
        if coefficient.is_finite() {
            return Some((column, coefficient));
        }
        let name = &self.catalog.names.columns[column];
        self.reject(format!(
            "{site}: the coefficient of {name} is {coefficient}"
        ));
        None
    }

    /// Repeated variables add up.
    pub(super) fn terms(
        &mut self,
        site: &str,
        terms: impl IntoIterator<Item = (Variable, f64)>,
    ) -> Vec<(usize, f64)> {
        merged(
            terms
                .into_iter()
                .filter_map(|term| self.term(site, term))
                .collect(),
            0.0,
        )
    }

    /// `None` stands for a bound that is NaN.
    pub(super) fn limits(&mut self, site: &str, bounds: Option<Bounds>) -> Bounds {
        bounds.unwrap_or_else(|| {
            self.reject(format!("{site}: a bound is NaN"));
            Bounds::FREE
        })
    }

    pub(super) fn relation(
        &mut self,
        site: &str,
        terms: impl IntoIterator<Item = (Variable, f64)>,
        bounds: Option<Bounds>,
    ) -> Alternative {
        Alternative {
            terms: self.terms(site, terms),
            limits: self.limits(site, bounds),
        }
    }
}
