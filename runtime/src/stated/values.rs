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

    pub fn slots(&self) -> &[(usize, usize)] {
        &self.slots
    }

    /// `slots` are the graph's at the point.
    pub fn evaluate(&self, point: &[f64], slots: &[f64], values: &mut Vec<f64>) {
        let linear = |(k, constant): (usize, &f64)| self.terms.row_dot(k, point) + constant + 0.0;
        values.clear();
        values.extend(self.constants.iter().enumerate().map(linear));
        for &(place, slot) in &self.slots {
            values[place] = slots[slot];
        }
    }
}

impl Stated {
    /// The kinks' columns must have their values.
    pub fn named_values_at(&self, point: &[f64]) -> Vec<f64> {
        let mut values = Vec::new();
        if self.named_values.slots.is_empty() {
            self.named_values.evaluate(point, &[], &mut values);
        } else {
            let relations = self.relations();
            let mut evaluation = Evaluation::new(&relations, &self.graph);
            evaluation.objective(point);
            self.named_values
                .evaluate(point, evaluation.slot_values(), &mut values);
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
