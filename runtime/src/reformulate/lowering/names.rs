//! Names for the helper rows and columns, which show only in forms and files.

use super::Lowered;
use crate::problem::Names;

/// What a disjunction belongs to.
#[derive(Clone, Copy)]
pub(super) enum Owner {
    Constraint(usize),
    Kink(usize),
}

/// What a row that is no constraint is there for. Kinks and places count from zero.
#[derive(Clone, Copy)]
pub(super) enum HelperRow {
    /// A relation after a `||` in the constraint `row`.
    Alternative { row: usize, place: usize },
    /// Ties a kink's value to an argument.
    Argument { kink: usize, place: usize },
    /// One of the ways in which a kink can take its value.
    Case { kink: usize, place: usize },
    /// Turns on one alternative.
    Choice(Owner),
    /// Ties the binaries of the constraint `row` together.
    Clause { row: usize, place: usize },
    /// Says a part of what this conditional row says.
    PartOf(usize),
}

impl Lowered<'_> {
    fn helper_row(&self, row: usize) -> Option<HelperRow> {
        let place = row.checked_sub(self.model.linear.rows.len())?;
        Some(self.helper_rows[place])
    }

    fn kink_name(&self, kink: usize) -> String {
        format!("{}{}", self.model.kinks.terms()[kink].kink.name(), kink + 1)
    }

    fn owner(&self, row: usize) -> Owner {
        match self.helper_row(row) {
            None => Owner::Constraint(row),
            Some(
                HelperRow::Alternative { row, .. }
                | HelperRow::Clause { row, .. }
                | HelperRow::PartOf(row),
            ) => self.owner(row),
            Some(HelperRow::Argument { kink, .. } | HelperRow::Case { kink, .. }) => {
                Owner::Kink(kink)
            }
            Some(HelperRow::Choice(owner)) => owner,
        }
    }

    /// The place in the user's model that a row comes from, for a message.
    pub(super) fn describe_owner(&self, row: usize) -> String {
        let kinks = &self.model.kinks;
        let mut term = match self.owner(row) {
            Owner::Constraint(row) => return self.names.describe_row(row),
            Owner::Kink(kink) => &kinks.terms()[kink],
        };
        for outer in kinks.terms() {
            if kinks.entries(outer).any(|(j, _)| j == term.column) {
                term = outer;
            }
        }
        let relations = self.model.relations();
        match relations
            .matrix
            .triplets()
            .find(|&(_, j, _)| j == term.column)
        {
            Some((row, ..)) => self.describe_owner(row),
            None => "the objective".to_owned(),
        }
    }
}

impl Names for Lowered<'_> {
    fn column(&self, index: usize) -> String {
        match index.checked_sub(self.model.linear.columns.len()) {
            None => self.names.column(index),
            Some(place) => format!("choice{}", place + 1),
        }
    }

    fn row(&self, index: usize) -> String {
        match self.helper_row(index) {
            None => self.names.row(index),
            Some(HelperRow::Alternative { row, place }) => format!("{}_or{place}", self.row(row)),
            Some(HelperRow::Argument { kink, place }) => {
                format!("{}_argument[{place}]", self.kink_name(kink))
            }
            Some(HelperRow::Case { kink, place }) => {
                format!("{}_case[{place}]", self.kink_name(kink))
            }
            Some(HelperRow::Choice(Owner::Constraint(row))) => format!("{}_choice", self.row(row)),
            Some(HelperRow::Choice(Owner::Kink(kink))) => {
                format!("{}_choice", self.kink_name(kink))
            }
            Some(HelperRow::Clause { row, place }) => format!("{}_clause[{place}]", self.row(row)),
            Some(HelperRow::PartOf(row)) => format!("{}_part", self.row(row)),
        }
    }

    fn describe_row(&self, index: usize) -> String {
        self.describe_owner(index)
    }

    fn is_declared_column(&self, index: usize) -> bool {
        index < self.model.linear.columns.len() && self.model.kinks.term_of(index).is_none()
    }

    fn is_declared_row(&self, index: usize) -> bool {
        index < self.model.linear.rows.len() && self.has_logic.get(index) != Some(&true)
    }
}
