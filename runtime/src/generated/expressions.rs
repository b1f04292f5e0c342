//! Linear terms, written straight into sparse rows.
//!
//! The terms of the expression being built are the tail of the problem's matrix. An
//! inner expression opens a further stretch of that tail, and takes it away when done.

use std::ops::Range;

use super::data::Point;
use super::faults::first_fault;
use super::layout::Kind;
use super::{Builder, Indexed, Indexing};
use crate::linalg::SparseMatrix;
use crate::model::keys::{KeyTuple, Probe};
use crate::problem::Kink;
use crate::stated::curve::Curve;

/// The state of an outer expression, while an inner one is built.
pub struct Outer {
    pub(super) start: usize,
    pub(super) constant: f64,
}

#[derive(Clone, Default)]
pub(super) struct Expressions {
    pub(super) terms: SparseMatrix,
    pub(super) constants: Vec<f64>,
}

impl Expressions {
    /// Takes the last one away.
    pub(super) fn pop(&mut self) -> (Vec<(usize, f64)>, f64) {
        let last = self.constants.len() - 1;
        let terms = self.terms.row(last).collect();
        self.terms.truncate_entries(self.terms.starts[last]);
        self.terms.starts.pop();
        (terms, self.constants.remove(last))
    }

    /// Moves the inner expression here, and goes back to the outer one.
    pub(super) fn take(&mut self, matrix: &mut SparseMatrix, constant: &mut f64, outer: Outer) {
        let columns = matrix.indices.drain(outer.start..).map(|j| j as usize);
        self.terms
            .push_row(columns.zip(matrix.values.drain(outer.start..)));
        self.constants
            .push(std::mem::replace(constant, outer.constant));
    }
}

impl<K: KeyTuple> Indexed<K> {
    /// The members whose keys match the probe. Bit `d` of `fixed` says that its part `d` is no
    /// wildcard.
    #[inline]
    pub fn matching(&self, fixed: usize, probe: impl Probe<K>) -> impl Iterator<Item = usize> {
        self.slices
            .matching(&self.keys, fixed, probe)
            .map(|position| self.first + position)
    }
}

impl Builder {
    #[inline(always)]
    pub fn locate<K: KeyTuple>(
        &mut self,
        family: &Indexed<K>,
        probe: impl Probe<K>,
    ) -> Option<usize> {
        match family.keys.find(probe) {
            Some(position) => Some(family.first + position),
            None => self.missing(family.owner, family.name, probe),
        }
    }

    #[inline(always)]
    pub fn term(&mut self, column: usize, coefficient: f64) {
        self.problem.matrix.push(column, coefficient);
    }

    /// A term of the objective, outside any function. It skips the row.
    #[inline(always)]
    pub fn cost(&mut self, column: usize, coefficient: f64) {
        self.problem.cost[column] += coefficient;
    }

    #[inline(always)]
    pub fn constant(&mut self, value: f64) {
        self.constant += value;
    }

    /// Adds a multiple of a `let` value.
    pub fn named(&mut self, index: usize, factor: f64) {
        if self.defined(Some(index)).is_none() {
            return;
        }
        for (j, a) in self.named.terms.row(index) {
            self.problem.matrix.push(j, factor * a);
        }
        self.constant += factor * self.named.constants[index];
    }

    /// The index, unless it is of a member that a family uses before it has a value.
    #[inline]
    pub(super) fn defined(&mut self, index: Option<usize>) -> Option<usize> {
        if index? < self.named.constants.len() {
            return index;
        }
        self.reject("a member can use only those that come before it");
        None
    }

    /// Whether nothing has been named at this index yet.
    pub fn is_undefined(&self, index: usize) -> bool {
        index == self.named.constants.len()
    }

    /// Opens a field of the solution for the values that the current statement names.
    pub fn begin_exports(&mut self, indexing: Indexing) {
        self.add_statement(Kind::NamedValues, None, indexing, self.named_values.len());
    }

    /// Adds the value that was named last to that field.
    pub fn export(&mut self, is_slot: bool) {
        let index = self.named.constants.len() - 1;
        match self.let_slot(is_slot.then_some(index)) {
            Some(slot) => self.named_values.push_slot(slot),
            None => self
                .named_values
                .push_linear(self.named.terms.row(index), self.named.constants[index]),
        }
        self.extend_statement(Kind::NamedValues, self.named_values.len());
    }

    /// The value of a `let` without variables.
    pub fn named_constant(&mut self, index: Option<usize>) -> f64 {
        self.defined(index)
            .map_or(0.0, |index| self.named.constants[index])
    }

    pub fn open(&mut self) -> Outer {
        Outer {
            start: self.problem.matrix.nonzeros(),
            constant: std::mem::take(&mut self.constant),
        }
    }

    pub fn close_named(&mut self, outer: Outer) {
        self.settle_terms(outer.start);
        self.named
            .take(&mut self.problem.matrix, &mut self.constant, outer);
    }

    pub fn close_argument(&mut self, outer: Outer) {
        self.settle_terms(outer.start);
        if let Some(fault) = first_fault(&[self.constant]) {
            self.reject(&format!("a constant is {fault}"));
        }
        self.arguments
            .take(&mut self.problem.matrix, &mut self.constant, outer);
    }

    /// How many arguments await their functions.
    pub fn arguments(&self) -> usize {
        self.arguments.constants.len()
    }

    /// Adds a multiple of a function of the arguments from `first` on.
    pub fn kink(&mut self, kink: Kink, first: usize, factor: f64) {
        let arguments: Range<usize> = first..self.arguments();
        if arguments.is_empty() {
            self.empty_extremum(kink);
            return;
        }
        self.hand_over_arguments(first);
        for column in self.kinks.close(kink, arguments.len(), &mut self.problem) {
            self.term(column, factor);
        }
    }

    /// Moves the arguments from `first` on to the kinks.
    fn hand_over_arguments(&mut self, first: usize) {
        let Expressions { terms, constants } = &mut self.arguments;
        for (k, constant) in (first..).zip(constants.drain(first..)) {
            self.kinks.push_argument(terms.row(k), constant);
        }
        terms.truncate_entries(terms.starts[first]);
        terms.starts.truncate(first + 1);
    }

    /// Adds a multiple of the curve through the points, at the last argument.
    pub fn piecewise(&mut self, points: impl IntoIterator<Item = impl Point>, factor: f64) {
        self.curve(
            points.into_iter().map(|point| point.real()).collect(),
            factor,
        );
    }

    fn curve(&mut self, points: Vec<(f64, f64)>, factor: f64) {
        let first = self.arguments() - 1;
        match Curve::new(points) {
            Ok(curve) => {
                self.hand_over_arguments(first);
                let column = self.kinks.close_curve(curve, &mut self.problem);
                self.term(column, factor);
            }
            Err(fault) => {
                self.reject(&fault);
                // Any kink takes the argument away.
                self.kink(Kink::Max, first, factor);
            }
        }
    }

    pub fn empty_extremum(&mut self, kink: Kink) -> f64 {
        self.reject(&format!("`{}` is taken over an empty set", kink.name()));
        0.0
    }

    pub(super) fn settle_terms(&mut self, start: usize) {
        if self.parametric.has_marks() {
            let marked = self.take_marked_terms(start);
            self.problem.matrix.merge_tail(start, &mut self.scratch);
            for (mark, factor) in marked {
                self.term(mark, factor);
            }
        } else {
            self.problem.matrix.merge_tail(start, &mut self.scratch);
        }
        if let Some(fault) = first_fault(&self.problem.matrix.values[start..]) {
            self.reject(&format!("a coefficient is {fault}"));
        }
    }
}
