//! The constraints with logic that a file can hold as they were stated.

use std::borrow::Cow;
use std::collections::HashSet;

use crate::problem::{Bounds, Domain};
use crate::stated::{Constraint, Sos, Stated};

/// A set of different variables, and not of longer expressions.
pub(super) struct KeptSet {
    pub row: usize,
    pub order: Sos,
    pub members: Vec<usize>,
}

/// A variable that is zero, or within positive bounds. Solvers take no others.
pub(super) struct KeptSemi {
    pub row: usize,
    pub column: usize,
    pub bounds: Bounds,
}

/// Each list is in the order of the rows.
#[derive(Default)]
pub(super) struct Kept {
    pub sets: Vec<KeptSet>,
    pub semis: Vec<KeptSemi>,
}

impl Kept {
    pub fn of(model: &Stated) -> Self {
        let mut kept = Self::default();
        // Choices that are fixed show only in the lowered rows.
        if model.logic.is_empty() || model.decided_at.is_some() {
            return kept;
        }
        let relations = model.relations();
        let is_nonlinear = model.graph.nonlinear_rows(relations.rows.len());
        let held_at_zero = |&row: &usize| {
            let &[column] = relations.matrix.row_slices(row).0 else {
                return None;
            };
            let is_variable = model.kinks.term_of(column as usize).is_none();
            (is_variable && relations.rows[row] == Bounds::fixed(0.0) && !is_nonlinear[row])
                .then_some(column as usize)
        };
        for constraint in model.constraints() {
            let row = constraint.row();
            match constraint {
                Constraint::OrderedSet(order, rows) => {
                    let members: Option<Vec<usize>> = rows.iter().map(held_at_zero).collect();
                    let are_different = |members: &Vec<usize>| {
                        HashSet::<_>::from_iter(members).len() == members.len()
                    };
                    kept.sets
                        .extend(members.filter(are_different).map(|members| KeptSet {
                            row,
                            order,
                            members,
                        }));
                }
                Constraint::Semi([zero, within]) => {
                    let Some(column) = held_at_zero(&zero) else {
                        continue;
                    };
                    let mut bounds = relations.rows[within];
                    if relations.domains[column] == Domain::Integer {
                        bounds = bounds.whole();
                    }
                    if bounds.lower > 0.0 && relations.columns[column].violation(0.0) == 0.0 {
                        kept.semis.push(KeptSemi {
                            row,
                            column,
                            bounds,
                        });
                    }
                }
                Constraint::Relation(_)
                | Constraint::AnyOf(_)
                | Constraint::Implication(..)
                | Constraint::Formula(..) => {}
            }
        }
        kept
    }

    /// In order.
    pub fn rows(&self) -> Vec<usize> {
        let of_sets = self.sets.iter().map(|set| set.row);
        let mut rows: Vec<usize> = of_sets
            .chain(self.semis.iter().map(|semi| semi.row))
            .collect();
        rows.sort_unstable();
        rows
    }

    /// The model with a free row in place of each of these constraints.
    pub fn rest_of<'a>(&self, model: &'a Stated) -> Cow<'a, Stated> {
        let mut rest = Cow::Borrowed(model);
        let rows = self.rows();
        if !rows.is_empty() {
            rest.to_mut().erase_constraints(&rows);
        }
        rest
    }
}
