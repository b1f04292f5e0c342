//! The expressions whose values a solution shows: `let` values, violations and later objectives.

use super::Stated;
use crate::eval::Evaluation;
use crate::linalg::SparseMatrix;
use crate::problem::{LinearProblem, Sense};

/// An objective after a `then`.
#[derive(Clone)]
pub(crate) struct Level {
    pub sense: Sense,
    pub terms: Vec<(usize, f64)>,
    pub constant: f64,
    pub concession: Concession,
}

/// How much the level before may lose of its optimum, for the sake of the next: the larger of an
/// amount and a share. Only files state one.
#[derive(Clone, Copy, Default, PartialEq)]
pub(crate) struct Concession {
    pub absolute: f64,
    pub relative: f64,
}

impl Concession {
    pub fn at(self, optimum: f64) -> f64 {
        self.absolute.max(self.relative * optimum.abs())
    }
}

impl Level {
    pub fn new(sense: Sense, terms: Vec<(usize, f64)>, constant: f64) -> Self {
        Self {
            sense,
            terms,
            constant,
            concession: Concession::default(),
        }
    }

    /// The objective of a problem, which may have none.
    pub fn of(problem: &LinearProblem) -> Self {
        let costs = problem.cost.iter().copied().enumerate();
        let terms = costs.filter(|&(_, cost)| cost != 0.0).collect();
        Self::new(problem.sense.unwrap_or_default(), terms, problem.offset)
    }

    /// Makes this the objective of a problem.
    pub fn aim(&self, problem: &mut LinearProblem) {
        problem.sense = Some(self.sense);
        problem.offset = self.constant;
        problem.cost.fill(0.0);
        for &(j, cost) in &self.terms {
            problem.cost[j] += cost;
        }
    }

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
        self.linear.sense.map(|_| Level::of(&self.linear))
    }
}
