//! Parameters, and the terms that depend on them.
//!
//! Such a term is written into its row like any other, but under a *mark*: a column number beyond
//! all real ones, which stands for a formula of parameters and for what that multiplies. So it passes
//! through `let` values, kinks and logic unnoticed. `binding` takes the marks out at the end.

use optiform_formula::{Id, Op};

use super::Builder;
use super::builder::Section;
use super::expressions::Outer;
use super::layout::{Indexing, Kind};
use crate::eval::GivenParameter;
use crate::problem::Domain;
use crate::stated::parameters::{Binding, Holder, Role};

const FIRST_MARK: usize = 1 << 31;

/// A number that depends on parameters, and on no variable.
#[derive(Clone, Copy)]
pub struct Given(Id);

/// What a marked term is added to.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Place {
    Coefficient(usize),
    Constant,
    /// The limits of a relation.
    Lower,
    Upper,
}

#[derive(Clone, Copy)]
pub(super) struct Mark {
    pub place: Place,
    pub formula: Id,
}

#[derive(Clone, Default)]
pub(super) struct Parametric {
    pub values: Vec<f64>,
    has_formulas: bool,
    marks: Vec<Mark>,
    /// The marked terms of the objective.
    pub objective: Vec<(usize, f64)>,
    /// So far, those of the columns.
    pub bindings: Vec<Binding>,
    /// Those of the kernel that comes next.
    pub pending: Vec<GivenParameter>,
}

impl Parametric {
    /// `None` for a real column.
    pub fn mark_at(&self, column: usize) -> Option<Mark> {
        Some(self.marks[column.checked_sub(FIRST_MARK)?])
    }

    /// An empty family of parameters leaves marks and bindings too, whose formulas are constants.
    pub fn is_in_use(&self) -> bool {
        !self.values.is_empty() || self.has_formulas
    }

    /// For a builder that writes rows alone.
    pub fn for_further_rows(&self) -> Self {
        Self {
            has_formulas: self.is_in_use(),
            marks: self.marks.clone(),
            ..Self::default()
        }
    }

    pub fn has_marks(&self) -> bool {
        !self.marks.is_empty()
    }

    fn new_mark(&mut self, place: Place, formula: Id) -> usize {
        self.marks.push(Mark { place, formula });
        FIRST_MARK + self.marks.len() - 1
    }
}

impl Builder {
    pub fn begin_parameters(&mut self, name: &'static str, indexing: Indexing) -> usize {
        self.begin(Section::Other, name, self.parametric.values.len());
        self.add_statement(Kind::Parameters, None, indexing, self.first);
        self.first
    }

    pub fn parameter(&mut self, value: f64) {
        self.parametric.values.push(value);
        self.extend_statement(Kind::Parameters, self.parametric.values.len());
    }

    /// Takes the last traced value.
    pub fn given(&mut self) -> Given {
        self.parametric.has_formulas = true;
        Given(self.tracing.pop())
    }

    pub fn negated(&mut self, Given(formula): Given) -> Given {
        Given(self.tracing.expressions().scaled(-1.0, formula))
    }

    pub fn trace_given(&mut self, Given(formula): Given) {
        self.tracing.push(|_| formula);
    }

    /// The index is `None` if its key was missing, which is reported.
    pub fn trace_parameter(&mut self, index: Option<usize>) {
        match index {
            Some(index) => self.tracing.push(|nodes| nodes.parameter(index)),
            None => self.trace_constant(0.0),
        }
    }

    fn marked_term(&mut self, place: Place, formula: Id, factor: f64) {
        let mark = self.parametric.new_mark(place, formula);
        self.term(mark, factor);
    }

    pub fn given_constant(&mut self, Given(formula): Given, factor: f64) {
        self.marked_term(Place::Constant, formula, factor);
    }

    /// Ends an inner expression, and leaves it in the outer one, multiplied.
    pub fn close_times(&mut self, outer: Outer, Given(factor): Given) {
        for column in &mut self.problem.matrix.indices[outer.start..] {
            let (place, formula) = match self.parametric.mark_at(*column as usize) {
                Some(Mark { place, formula }) => (
                    place,
                    self.tracing
                        .expressions()
                        .apply(Op::Multiply(factor, formula)),
                ),
                None => (Place::Coefficient(*column as usize), factor),
            };
            *column = self.parametric.new_mark(place, formula) as u32;
        }
        let constant = std::mem::replace(&mut self.constant, outer.constant);
        if constant != 0.0 {
            self.marked_term(Place::Constant, factor, constant);
        }
    }

    pub fn given_range(&mut self, Given(lower): Given, Given(upper): Given) {
        self.marked_term(Place::Lower, lower, 1.0);
        self.marked_term(Place::Upper, upper, 1.0);
        self.range(0.0, 0.0);
    }

    /// Binds a number of the kernel that comes next, and gives what stands there meanwhile.
    pub fn given_number(&mut self, place: usize, Given(formula): Given) -> f64 {
        self.parametric
            .pending
            .push(GivenParameter { place, formula });
        GivenParameter::PLACEHOLDER
    }

    /// Adds the one number of a kernel that has turned out to have no input.
    pub(super) fn factor_as_constant(&mut self, factor: f64) {
        match self.parametric.pending.pop() {
            Some(given) => self.marked_term(Place::Constant, given.formula, 1.0),
            None => self.constant(factor),
        }
    }

    /// As `variable`. Both bounds are bound, so that `semi` finds them together.
    pub fn given_variable(
        &mut self,
        lower: Given,
        upper: Given,
        start: Option<Given>,
        domain: Domain,
    ) {
        let holder = Holder::Column(self.problem.columns.len());
        let numbers = [
            (Role::Constant, start),
            (Role::Lower, Some(lower)),
            (Role::Upper, Some(upper)),
        ];
        for (role, given) in numbers {
            let binding = given.map(|Given(formula)| Binding {
                holder,
                role,
                formula,
            });
            self.parametric.bindings.extend(binding);
        }
        self.variable(0.0, 0.0, start.map(|_| 0.0), domain);
    }

    /// If the bounds of a column are given, widens them to include zero, and returns the old ones.
    pub(super) fn widen_given_bounds(&mut self, column: usize) -> Option<[Given; 2]> {
        let bindings = &mut self.parametric.bindings;
        let end = bindings
            .partition_point(|binding| matches!(binding.holder, Holder::Column(j) if j <= column));
        let [.., lower, upper] = &mut bindings[..end] else {
            return None;
        };
        if upper.holder != Holder::Column(column) {
            return None;
        }
        let old = [Given(lower.formula), Given(upper.formula)];
        let nodes = self.tracing.expressions();
        let zero = nodes.constant(0.0);
        lower.formula = nodes.apply(Op::Min(lower.formula, zero));
        upper.formula = nodes.apply(Op::Max(upper.formula, zero));
        Some(old)
    }

    /// Takes the marked terms out of the expression that begins at `start`.
    pub(super) fn take_marked_terms(&mut self, start: usize) -> Vec<(usize, f64)> {
        let matrix = &mut self.problem.matrix;
        let mut marked = Vec::new();
        let mut end = start;
        for k in start..matrix.nonzeros() {
            if matrix.indices[k] as usize >= FIRST_MARK {
                marked.push((matrix.indices[k] as usize, matrix.values[k]));
            } else {
                matrix.indices[end] = matrix.indices[k];
                matrix.values[end] = matrix.values[k];
                end += 1;
            }
        }
        matrix.truncate_entries(end);
        marked
    }

    /// A linear expression, whose terms may be marked, as a formula.
    pub(super) fn formula_of(&mut self, terms: Vec<(usize, f64)>, constant: f64) -> Id {
        let nodes = self.tracing.expressions();
        let plain = terms
            .iter()
            .copied()
            .filter(|&(column, _)| column < FIRST_MARK);
        let mut sum = nodes.affine(plain, constant);
        for (column, coefficient) in terms {
            let Some(Mark { place, formula }) = self.parametric.mark_at(column) else {
                continue;
            };
            let mut term = nodes.scaled(coefficient, formula);
            if let Place::Coefficient(column) = place {
                let variable = nodes.variable(column);
                term = nodes.apply(Op::Multiply(term, variable));
            }
            sum = nodes.apply(Op::Add(sum, term));
        }
        sum
    }
}
