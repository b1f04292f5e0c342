//! Takes columns and rows out of a model that was built at run time. Such a model has no named
//! values, no start, and no nonlinear term but products in its objective.

use super::Stated;
use crate::linalg::SparseMatrix;
use crate::problem::Renumbering;

impl Stated {
    /// The terms of a removed column vanish. No constraint that stays may have it as a binary.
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
        let products: Vec<_> = self.graph.products().collect();
        self.graph.groups.clear();
        for (i, j, coefficient) in products {
            if let (Some(i), Some(j)) = (columns.get(i), columns.get(j)) {
                self.graph.add_product(i, j, coefficient);
            }
        }
    }
}
