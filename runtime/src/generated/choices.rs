//! `||` and `=>`. Each alternative is written as a row, and then taken back until all are known.

use super::Builder;
use crate::eval::Graph;
use crate::problem::{Bounds, Literal};

/// A relation that awaits the end of its constraint.
pub struct Alternative {
    terms: Vec<(usize, f64)>,
    limits: Bounds,
}

/// Where a relation ends up in the stated model.
#[derive(Clone, Copy)]
pub(super) enum Destination {
    /// It is the first of this constraint.
    Row(usize),
    /// It has this place among the further alternatives.
    Further(usize),
}

impl Builder {
    /// Takes back the row just written.
    pub fn alternative(&mut self) -> Alternative {
        let row = self.problem.rows.len() - 1;
        let matrix = &mut self.problem.matrix;
        let terms = matrix.row(row).collect();
        matrix.truncate_entries(matrix.starts[row]);
        matrix.starts.pop();
        self.taken_back.push(self.rows_written() - 1);
        Alternative {
            terms,
            limits: self.problem.rows.remove(row),
        }
    }

    /// Ends a constraint of which one alternative must hold, or must if the binary of `premise` has
    /// its value. That binary is `None` if its key was missing.
    pub fn choose<const K: usize>(
        &mut self,
        alternatives: [Alternative; K],
        premise: Option<(Option<usize>, bool)>,
    ) {
        let mut alternatives = alternatives.into_iter().map(|it| (it.terms, it.limits));
        let Some((terms, limits)) = alternatives.next() else {
            return;
        };
        let row = self.problem.add_row(terms, limits);
        let further = self.logic.further_alternatives().len();
        self.destinations.push(Destination::Row(row));
        self.destinations
            .extend((further..further + K - 1).map(Destination::Further));
        let premise = premise.and_then(|(column, value)| Some(Literal::new(column?, value)));
        self.logic.push(row, premise, alternatives);
    }

    /// Counts the rows that were taken back too. Kernels know their rows by this number.
    pub(super) fn rows_written(&self) -> usize {
        self.problem.rows.len() + self.taken_back.len()
    }

    /// Aims the kernels at the relations of the stated model.
    pub(super) fn renumber_relations(&self, graph: &mut Graph) {
        if self.taken_back.is_empty() || graph.groups.is_empty() {
            return;
        }
        let taken_before =
            |written: usize| self.taken_back.partition_point(|&taken| taken < written);
        let mut relations: Vec<usize> = (0..self.rows_written())
            .map(|written| written - taken_before(written))
            .collect();
        for (&written, &destination) in self.taken_back.iter().zip(&self.destinations) {
            relations[written] = match destination {
                Destination::Row(row) => row,
                Destination::Further(place) => self.problem.rows.len() + place,
            };
        }
        graph.renumber_rows(&relations);
    }
}
