//! Takes the marks of `parameters` out of a finished model, and binds its numbers to formulas.

use optiform_formula::{Id, Op};

use super::parameters::{Mark, Parametric, Place};
use crate::eval::Expressions;
use crate::linalg::SparseMatrix;
use crate::problem::Bounds;
use crate::stated::Stated;
use crate::stated::parameters::{Binding, Holder, Parameters, Role};

/// The numbers of an expression beside its coefficients.
#[derive(Clone, Copy)]
enum Rest {
    Constant(f64),
    Limits(Bounds),
}

struct Binder<'a> {
    parametric: &'a Parametric,
    nodes: &'a mut Expressions,
    bindings: Vec<Binding>,
    /// By column: its place among the terms of the current expression, counted from one.
    places: Vec<usize>,
}

/// Gives the model its parameters, and the numbers that they make.
pub(super) fn bind(stated: &mut Stated, parametric: &Parametric, nodes: &mut Expressions) {
    let mut binder = Binder {
        parametric,
        nodes,
        bindings: parametric.bindings.clone(),
        places: vec![
            0;
            stated
                .linear
                .matrix
                .ncols()
                .max(stated.linear.columns.len())
        ],
    };
    binder.objective(stated);
    let linear = &mut stated.linear;
    binder.matrix(&mut linear.matrix, Holder::Row, &|i| {
        Rest::Limits(linear.rows[i])
    });
    for (k, alternative) in stated
        .logic
        .further_alternatives_mut()
        .iter_mut()
        .enumerate()
    {
        binder.expression(
            Holder::Alternative(k),
            &mut alternative.terms,
            Rest::Limits(alternative.limits),
        );
    }
    for (k, level) in stated.later_objectives.iter_mut().enumerate() {
        binder.expression(
            Holder::LaterObjective(k),
            &mut level.terms,
            Rest::Constant(level.constant),
        );
    }
    let (terms, constants) = stated.kinks.arguments_mut();
    binder.matrix(terms, Holder::Argument, &|k| Rest::Constant(constants[k]));
    let values = &mut stated.named_values;
    binder.matrix(&mut values.terms, Holder::NamedValue, &|k| {
        Rest::Constant(values.constants[k])
    });
    let graph = &mut stated.graph;
    binder.matrix(&mut graph.slot_terms, Holder::Slot, &|k| {
        Rest::Constant(graph.slot_constants[k])
    });
    for (group, tuples) in graph.groups.iter_mut().enumerate() {
        for (tuple, given) in std::mem::take(&mut tuples.given) {
            binder.bind(
                Holder::Tuple { group, tuple },
                Role::Coefficient(given.place),
                0.0,
                given.formula,
            );
        }
    }

    stated.parameters = Parameters::new(parametric.values.clone(), binder.nodes, binder.bindings);
    stated.write_given_numbers();
}

impl Binder<'_> {
    /// Binds a number to `base` plus a formula.
    fn bind(&mut self, holder: Holder, role: Role, base: f64, formula: Id) {
        let base = self.nodes.constant(base);
        let formula = self.nodes.apply(Op::Add(base, formula));
        self.bindings.push(Binding {
            holder,
            role,
            formula,
        });
    }

    fn add_to(&mut self, sum: &mut Option<Id>, term: Id) {
        *sum = Some(sum.map_or(term, |sum| self.nodes.apply(Op::Add(sum, term))));
    }

    fn objective(&mut self, stated: &Stated) {
        let costs = stated.linear.cost.iter().copied().enumerate();
        let mut terms = costs
            .chain(self.parametric.objective.iter().copied())
            .collect();
        self.expression(
            Holder::Objective,
            &mut terms,
            Rest::Constant(stated.linear.offset),
        );
    }

    fn matrix(
        &mut self,
        matrix: &mut SparseMatrix,
        holder: fn(usize) -> Holder,
        rest: &dyn Fn(usize) -> Rest,
    ) {
        let mut plain = SparseMatrix::with_columns(matrix.ncols());
        let mut terms = Vec::new();
        for row in 0..matrix.nrows() {
            terms.extend(matrix.row(row));
            self.expression(holder(row), &mut terms, rest(row));
            plain.push_row(terms.drain(..));
        }
        *matrix = plain;
    }

    /// Leaves one term for each column, whether marked or not.
    fn expression(&mut self, holder: Holder, terms: &mut Vec<(usize, f64)>, rest: Rest) {
        let parametric = self.parametric;
        let with_mark =
            |&(column, factor): &(usize, f64)| Some((parametric.mark_at(column)?, factor));
        let marked: Vec<(Mark, f64)> = terms.iter().filter_map(with_mark).collect();
        if marked.is_empty() {
            return;
        }
        terms.retain(|&(column, _)| parametric.mark_at(column).is_none());
        for (place, &(column, _)) in terms.iter().enumerate() {
            self.places[column] = place + 1;
        }

        let mut coefficients = vec![None; terms.len()];
        let [mut constant, mut lower, mut upper] = [None; 3];
        for (Mark { place, formula }, factor) in marked {
            let term = self.nodes.scaled(factor, formula);
            let sum = match place {
                Place::Constant => &mut constant,
                Place::Lower => &mut lower,
                Place::Upper => &mut upper,
                Place::Coefficient(column) => {
                    if self.places[column] == 0 {
                        terms.push((column, 0.0));
                        coefficients.push(None);
                        self.places[column] = terms.len();
                    }
                    &mut coefficients[self.places[column] - 1]
                }
            };
            self.add_to(sum, term);
        }
        for (place, (&(column, base), sum)) in terms.iter().zip(coefficients).enumerate() {
            self.places[column] = 0;
            if let Some(sum) = sum {
                self.bind(holder, Role::Coefficient(place), base, sum);
            }
        }

        match (rest, constant) {
            (Rest::Constant(_), None) => {}
            (Rest::Constant(base), Some(sum)) => self.bind(holder, Role::Constant, base, sum),
            (Rest::Limits(limits), _) => {
                self.limit(holder, Role::Lower, limits.lower, lower, constant);
                self.limit(holder, Role::Upper, limits.upper, upper, constant);
            }
        }
    }

    /// The constant of a relation moves to its limits. One that is absent stays absent.
    fn limit(
        &mut self,
        holder: Holder,
        role: Role,
        base: f64,
        mut sum: Option<Id>,
        constant: Option<Id>,
    ) {
        if let Some(constant) = constant {
            let moved = self.nodes.scaled(-1.0, constant);
            self.add_to(&mut sum, moved);
        }
        if let Some(sum) = sum.filter(|_| base.is_finite()) {
            self.bind(holder, role, base, sum);
        }
    }
}
