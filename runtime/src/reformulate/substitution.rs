//! Old variables as affine functions of new ones: `x = shift + M u`.

use crate::eval::Graph;
use crate::linalg::{SparseMatrix, merged};
use crate::problem::{Bounds, Domain, LinearProblem};

#[derive(Clone, Debug)]
pub(crate) struct Substitution {
    /// A row per old variable.
    matrix: SparseMatrix,
    shifts: Vec<f64>,
}

impl Substitution {
    /// For this many new variables, and no old one yet.
    pub fn over(columns: usize) -> Self {
        Self {
            matrix: SparseMatrix::with_columns(columns),
            shifts: Vec::new(),
        }
    }

    /// Defines the next old variable. Its terms may bring further new ones.
    pub fn push(&mut self, shift: f64, terms: impl IntoIterator<Item = (usize, f64)>) {
        for (column, factor) in terms {
            self.matrix.columns = self.matrix.columns.max(column + 1);
            self.matrix.push(column, factor);
        }
        self.matrix.end_row();
        self.shifts.push(shift);
    }

    pub fn new_count(&self) -> usize {
        self.matrix.ncols()
    }

    /// The value of an old variable.
    pub fn value(&self, old: usize, u: &[f64]) -> f64 {
        self.shifts[old] + self.matrix.row_dot(old, u)
    }

    /// An old variable's terms and its shift.
    pub fn definition(&self, old: usize) -> (impl Iterator<Item = (usize, f64)> + '_, f64) {
        (self.matrix.row(old), self.shifts[old])
    }

    /// A sum of old variables as one of new variables, and the constant that it gains.
    fn sum(&self, terms: impl Iterator<Item = (usize, f64)>) -> (Vec<(usize, f64)>, f64) {
        let mut new_terms = Vec::new();
        let mut constant = 0.0;
        for (old, a) in terms {
            new_terms.extend(self.matrix.row(old).map(|(new, factor)| (new, a * factor)));
            constant += a * self.shifts[old];
        }
        (merged(new_terms, 0.0), constant)
    }

    /// The objective, the rows and the indicators in the new variables, which are free and real.
    /// An indicator's switch must stay one variable.
    pub fn in_problem(&self, old: &LinearProblem) -> LinearProblem {
        let mut new = LinearProblem {
            sense: old.sense,
            ..LinearProblem::default()
        };
        for _ in 0..self.new_count() {
            new.add_column(Bounds::FREE, Domain::Real);
        }
        let (costs, constant) = self.sum(old.cost.iter().copied().enumerate());
        new.offset = old.offset + constant;
        for (j, cost) in costs {
            new.cost[j] = cost;
        }
        let mut constants = Vec::new();
        for (i, limits) in old.rows.iter().enumerate() {
            let (terms, constant) = self.sum(old.matrix.row(i));
            new.add_row(terms, limits.plus(-constant));
            constants.push(constant);
        }
        new.indicators.clone_from(&old.indicators);
        for indicator in &mut new.indicators {
            indicator.limits = indicator.limits.plus(-constants[indicator.row]);
            indicator.switch.column = self.matrix.row_slices(indicator.switch.column).0[0] as usize;
        }
        new
    }

    /// The nonlinear terms in the new variables.
    pub fn in_graph(&self, old: &Graph) -> Graph {
        if old.groups.is_empty() {
            return Graph::default();
        }
        let mut terms = self.matrix.clone();
        let mut constants = self.shifts.clone();
        for (slot, own_constant) in old.slot_constants.iter().enumerate() {
            let (slot_terms, constant) = self.sum(old.slot_terms.row(slot));
            terms.push_row(slot_terms);
            constants.push(own_constant + constant);
        }
        old.with_variables_as_slots(terms, constants)
    }
}
