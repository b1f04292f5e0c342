//! The kinds of constraint, and the store of those that have logic.

use std::ops::Range;

use crate::problem::{Bounds, Literal};

/// A constraint, in terms of the rows of [`Stated::relations`](super::Stated::relations). The first
/// relation of each has the constraint's own number.
///
/// Match this without a catch-all, so that a new kind compiles only once every pass, check and
/// writer has decided about it.
#[derive(Clone, Debug)]
pub(crate) enum Constraint {
    /// A relation that always holds.
    Relation(usize),
    /// `a || b || ...`
    AnyOf(Vec<usize>),
    /// `premise => a || b || ...`, with one relation or more.
    Implication(Literal, Vec<usize>),
}

/// A relation after a `||`.
#[derive(Clone)]
pub(crate) struct Alternative {
    pub terms: Vec<(usize, f64)>,
    pub limits: Bounds,
}

#[derive(Clone)]
struct Entry {
    row: usize,
    premise: Option<Literal>,
    /// Its part of `Logic::further`.
    further: Range<usize>,
}

/// What the constraints with `=>` or `||` have beside their first relation.
#[derive(Clone, Default)]
pub(crate) struct Logic {
    /// In the order of their rows.
    entries: Vec<Entry>,
    further: Vec<Alternative>,
}

impl Logic {
    pub fn is_empty(&self) -> bool {
        self.entries.is_empty()
    }

    /// Gives a row a premise, further alternatives, or both. Rows must come in rising order.
    pub fn push(
        &mut self,
        row: usize,
        premise: Option<Literal>,
        further: impl IntoIterator<Item = (Vec<(usize, f64)>, Bounds)>,
    ) {
        let first = self.further.len();
        self.further.extend(
            further
                .into_iter()
                .map(|(terms, limits)| Alternative { terms, limits }),
        );
        self.entries.push(Entry {
            row,
            premise,
            further: first..self.further.len(),
        });
    }

    pub fn further_alternatives(&self) -> &[Alternative] {
        &self.further
    }

    pub(super) fn premises(&self) -> impl Iterator<Item = Literal> + '_ {
        self.entries.iter().filter_map(|entry| entry.premise)
    }

    /// Each constraint of a model that has this many.
    pub(super) fn constraints(&self, count: usize) -> impl Iterator<Item = Constraint> + '_ {
        let mut entries = self.entries.iter().peekable();
        (0..count).map(move |row| {
            let Some(entry) = entries.next_if(|entry| entry.row == row) else {
                return Constraint::Relation(row);
            };
            let further = entry.further.clone().map(|k| count + k);
            let relations = [row].into_iter().chain(further).collect();
            match entry.premise {
                Some(premise) => Constraint::Implication(premise, relations),
                None => Constraint::AnyOf(relations),
            }
        })
    }
}

impl Constraint {
    /// Its number among the constraints.
    pub fn row(&self) -> usize {
        self.relations()[0]
    }

    pub fn relations(&self) -> &[usize] {
        match self {
            Self::Relation(row) => std::slice::from_ref(row),
            Self::AnyOf(relations) | Self::Implication(_, relations) => relations,
        }
    }
}
