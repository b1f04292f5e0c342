//! Takes columns and constraints out of a model.

use super::Stated;
use crate::eval::Target;
use crate::linalg::SparseMatrix;
use crate::problem::{Bounds, Renumbering};

impl Stated {
    /// Leaves a free row in place of each of these constraints, which must be linear and in order.
    /// Unlike a dropped one, it is not lowered to anything.
    pub fn erase_constraints(&mut self, rows: &[usize]) {
        let count = self.linear.rows.len();
        for &row in rows {
            self.linear.rows[row] = Bounds::FREE;
        }
        let further = self.logic.retain(|row| rows.binary_search(&row).is_err());
        let moved: Vec<usize> = (0..count)
            .chain(further.into_iter().map(|place| count + place))
            .collect();
        self.graph.renumber_rows(&moved);
    }

    /// For a model that was built at run time, and so has no named values.
    ///
    /// The terms of a removed column vanish. No constraint that stays may have it as a binary,
    /// and no formula may have it at all.
    pub fn remove(&mut self, columns: &Renumbering, rows: &Renumbering) {
        let linear = &mut self.linear;
        let mut matrix = SparseMatrix::with_columns(columns.len());
        for row in (0..linear.rows.len()).filter(|&row| rows.get(row).is_some()) {
            matrix.push_row(columns.terms(linear.matrix.row(row)));
        }
        linear.matrix = matrix;
        rows.retain(&mut linear.rows);
        columns.retain(&mut linear.columns);
        columns.retain(&mut linear.domains);
        columns.retain(&mut linear.cost);

        let entry =
            |&(i, j, value): &(usize, usize, f64)| Some((rows.get(i)?, columns.get(j)?, value));
        self.late_entries = self.late_entries.iter().filter_map(entry).collect();
        for level in &mut self.later_objectives {
            level.terms = columns.terms(std::mem::take(&mut level.terms)).collect();
        }
        self.logic.renumber(columns, rows);
        self.kinks.renumber(columns);
        if !self.start.is_empty() {
            self.start
                .resize(columns.len() + columns.removed().count(), 0.0);
            columns.retain(&mut self.start);
        }
        self.retain_terms(|target, row| {
            if target == Target::Row {
                rows.get(row)
            } else {
                Some(row)
            }
        });
        self.graph.renumber_columns(columns);
    }
}
