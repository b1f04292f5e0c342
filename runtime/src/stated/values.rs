//! The expressions whose values a solution shows: `let` values, violations and later objectives.

use super::Stated;
use crate::eval::Evaluation;
use crate::linalg::SparseMatrix;
use crate::problem::Sense;

/// An objective after a `then`.
#[derive(Clone)]
pub(crate) struct Level {
    pub sense: Sense,
    pub terms: Vec<(usize, f64)>,
    pub constant: f64,
}

impl Level {
    pub fn value(&self, point: &[f64]) -> f64 {
        self.terms.iter().map(|&(j, a)| a * point[j]).sum::<f64>() + self.constant + 0.0
    }
}

/// Each is a linear expression, or else a slot of the graph.
#[derive(Clone, Default)]
pub(crate) struct NamedValues {
    pub terms: SparseMatrix,
    pub constants: Vec<f64>,
    /// The place and the slot of each that has one.
    slots: Vec<(usize, usize)>,
}

impl NamedValues {
    pub fn len(&self) -> usize {
        self.constants.len()
    }

    pub fn push_linear(&mut self, terms: impl Iterator<Item = (usize, f64)>, constant: f64) {
        self.terms.push_row(terms);
        self.constants.push(constant);
    }

    pub fn push_slot(&mut self, slot: usize) {
        self.slots.push((self.len(), slot));
        self.push_linear(std::iter::empty(), 0.0);
    }
}

impl Stated {
    /// The kinks' columns must have their values.
    pub fn named_values_at(&self, point: &[f64]) -> Vec<f64> {
        let NamedValues {
            terms,
            constants,
            slots,
        } = &self.named_values;
        let linear = |(k, constant): (usize, &f64)| terms.row_dot(k, point) + constant + 0.0;
        let mut values: Vec<f64> = constants.iter().enumerate().map(linear).collect();
        if !slots.is_empty() {
            let relations = self.relations();
            let mut evaluation = Evaluation::new(&relations, &self.graph);
            evaluation.objective(point);
            for &(place, slot) in slots {
                values[place] = evaluation.slot_values()[slot];
            }
        }
        values
    }

    /// The first objective of a linear model.
    pub fn first_level(&self) -> Option<Level> {
        let costs = self.linear.cost.iter().copied().enumerate();
        Some(Level {
            sense: self.linear.sense?,
            terms: costs.filter(|&(_, cost)| cost != 0.0).collect(),
            constant: self.linear.offset,
        })
    }
}
