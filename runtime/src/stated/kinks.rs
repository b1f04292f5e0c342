//! The kinks of a linear model: `abs`, `min` and `max` of linear terms, products with a binary,
//! and `piecewise`.
//!
//! Each has a column that stands for its value, so that the rows around it stay linear. That column
//! is no variable: the variables determine it. `abs(e)` has two, the positive and the negative part
//! of `e`, and is their sum.

use std::ops::Range;

use super::curve::{Curve, Spot};
use crate::linalg::SparseMatrix;
use crate::problem::{Kink, KinkColumns, LinearProblem, Renumbering};

/// One use of a kink in a model.
#[derive(Clone, Debug)]
pub(crate) struct KinkTerm {
    pub kink: Kink,
    /// For `abs`, the first of two.
    pub column: usize,
    pub arguments: Range<usize>,
}

impl KinkTerm {
    pub fn columns(&self) -> Range<usize> {
        self.value().all()
    }

    pub fn value(&self) -> KinkColumns {
        KinkColumns {
            kink: self.kink,
            first: self.column,
        }
    }
}

/// Inner terms come before the terms that contain them.
#[derive(Clone, Debug, Default)]
pub(crate) struct Kinks {
    terms: Vec<KinkTerm>,
    /// One row and one constant per argument.
    arguments: SparseMatrix,
    constants: Vec<f64>,
    curves: Vec<Curve>,
}

impl Kinks {
    pub fn is_empty(&self) -> bool {
        self.terms.is_empty()
    }

    pub fn terms(&self) -> &[KinkTerm] {
        &self.terms
    }

    pub fn push_argument(&mut self, terms: impl Iterator<Item = (usize, f64)>, constant: f64) {
        self.arguments.push_row(terms);
        self.constants.push(constant);
    }

    /// Makes a term of the last `count` arguments. Returns the columns that sum to its value.
    pub fn close(&mut self, kink: Kink, count: usize, linear: &mut LinearProblem) -> Range<usize> {
        let value = KinkColumns::add_to(linear, kink);
        self.terms.push(KinkTerm {
            kink,
            column: value.first,
            arguments: self.constants.len() - count..self.constants.len(),
        });
        value.all()
    }

    /// A term goes with its column. There must be no product with a binary.
    pub(super) fn renumber(&mut self, columns: &Renumbering) {
        let old = std::mem::take(self);
        for term in &old.terms {
            let Some(column) = columns.get(term.column) else {
                continue;
            };
            let first = self.constants.len();
            for k in term.arguments.clone() {
                self.push_argument(columns.terms(old.argument(k)), old.constants[k]);
            }
            let kink = match term.kink {
                Kink::Piecewise(curve) => self.add_curve(old.curves[curve].clone()),
                other => other,
            };
            self.terms.push(KinkTerm {
                kink,
                column,
                arguments: first..self.constants.len(),
            });
        }
    }

    /// Makes a term of the curve at the last argument. Returns the column of its value.
    pub fn close_curve(&mut self, curve: Curve, linear: &mut LinearProblem) -> usize {
        let range = curve.range();
        let kink = self.add_curve(curve);
        let column = self.close(kink, 1, linear).start;
        linear.columns[column] = range;
        column
    }

    fn add_curve(&mut self, curve: Curve) -> Kink {
        self.curves.push(curve);
        Kink::Piecewise(self.curves.len() - 1)
    }

    pub fn curve(&self, place: usize) -> &Curve {
        &self.curves[place]
    }

    /// Where a point lies on the curve of a term. At a jump, the term's own column decides.
    pub fn spot(&self, term: &KinkTerm, curve: usize, point: &[f64]) -> Spot {
        self.curves[curve].spot(self.deciding_argument(term, point).1, point[term.column])
    }

    pub fn argument(&self, k: usize) -> impl Iterator<Item = (usize, f64)> + Clone + '_ {
        // A parameter may have made a coefficient zero.
        self.arguments
            .row(k)
            .filter(|&(_, coefficient)| coefficient != 0.0)
    }

    /// The terms and the constants of all arguments.
    pub fn arguments_mut(&mut self) -> (&mut SparseMatrix, &mut [f64]) {
        (&mut self.arguments, &mut self.constants)
    }

    pub fn constant(&self, k: usize) -> f64 {
        self.constants[k]
    }

    /// The entries of all the arguments of a term.
    pub fn entries(&self, term: &KinkTerm) -> impl Iterator<Item = (usize, f64)> + '_ {
        term.arguments.clone().flat_map(|k| self.argument(k))
    }

    /// The term that a column belongs to, unless it is a variable's.
    pub fn term_of(&self, column: usize) -> Option<&KinkTerm> {
        let after = self.terms.partition_point(|term| term.column <= column);
        self.terms[..after]
            .last()
            .filter(|term| term.columns().contains(&column))
    }

    pub(super) fn binary_factors(&self) -> impl Iterator<Item = usize> + '_ {
        self.terms.iter().filter_map(|term| match term.kink {
            Kink::Product(binary) => Some(binary),
            Kink::Abs | Kink::Max | Kink::Min | Kink::Piecewise(_) => None,
        })
    }

    /// The argument that decides a term's value at a point, with the value of that argument.
    pub fn deciding_argument(&self, term: &KinkTerm, point: &[f64]) -> (usize, f64) {
        let value_of = |k: usize| self.arguments.row_dot(k, point) + self.constants[k];
        let sign = term.kink.slack_side();
        let first = term.arguments.start;
        let others = term.arguments.clone().skip(1).map(|k| (k, value_of(k)));
        others.fold((first, value_of(first)), |best, next| {
            if sign * next.1 > sign * best.1 {
                next
            } else {
                best
            }
        })
    }

    /// Gives the kinks' columns the values that the variables determine.
    pub fn evaluate(&self, point: &mut [f64]) {
        for term in &self.terms {
            let value = match term.kink {
                Kink::Piecewise(curve) => self.spot(term, curve, point).value,
                Kink::Abs | Kink::Max | Kink::Min | Kink::Product(_) => {
                    self.deciding_argument(term, point).1
                }
            };
            term.value().evaluate(value, point);
        }
    }
}
