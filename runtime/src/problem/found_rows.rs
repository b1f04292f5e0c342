//! Rows of `lazy` families, and how a search asks for them.

use super::LinearProblem;

/// Rows that some point has violated.
#[derive(Clone, Default)]
pub(crate) struct FoundRows {
    pub rows: LinearProblem,
    /// The name of each row's family.
    pub families: Vec<&'static str>,
    /// The first mistake in a family's data.
    pub fault: Option<String>,
}

impl FoundRows {
    pub fn is_empty(&self) -> bool {
        self.families.is_empty()
    }

    /// Appends the rows from `first` on to a problem that has their columns.
    pub fn copy_into(&self, first: usize, problem: &mut LinearProblem) {
        for k in first..self.families.len() {
            problem.add_row(self.rows.matrix.row(k), self.rows.rows[k]);
        }
    }

    pub fn extend(&mut self, more: &Self) {
        self.rows.matrix.columns = more.rows.matrix.columns;
        more.copy_into(0, &mut self.rows);
        self.families.extend(&more.families);
        self.fault = self.fault.take().or_else(|| more.fault.clone());
    }
}

/// Finding rows changes nothing, so threads may ask in any order. Only keeping them must wait for
/// its turn, for a search to be repeatable.
pub(crate) trait RowSource {
    /// The point may have more columns than the model.
    fn violated_at(&self, point: &[f64]) -> FoundRows;

    /// Makes the rows part of the model, for later checks and for conflicts.
    fn keep(&self, found: &FoundRows);
}
