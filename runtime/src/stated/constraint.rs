//! The kinds of constraint, and the store of those that have logic.

use std::ops::Range;
use std::sync::Arc;

use super::Formula;
use crate::problem::{Bounds, LinearProblem, Literal, Renumbering};

/// The type of a special ordered set (Beale and Tomlin 1970).
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Sos {
    /// At most one member is not zero.
    One,
    /// At most two members are not zero, and those are neighbours.
    Two,
}

impl Sos {
    /// How many members in a row may differ from zero.
    pub(crate) fn width(self) -> usize {
        match self {
            Self::One => 1,
            Self::Two => 2,
        }
    }
}

/// A constraint, in terms of the rows of [`Stated::relations`](super::Stated::relations). The first
/// relation of each has the constraint's own number. One that was written without a relation has a
/// free, empty row in that place.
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
    /// Any other logic.
    Formula(Arc<Formula>, Vec<usize>),
    /// Each relation says that one member is zero.
    OrderedSet(Sos, Vec<usize>),
    /// A `semi` variable is zero, or else within its bounds.
    Semi([usize; 2]),
}

/// How the relations of a constraint are joined. There is one for each [`Constraint`] with logic.
#[derive(Clone, Debug)]
pub(crate) enum Joint {
    AnyOf,
    Implication(Literal),
    Formula(Arc<Formula>),
    OrderedSet(Sos),
    Semi,
}

impl Joint {
    /// The columns that it reads as binaries, perhaps with repeats.
    pub fn binaries(&self) -> Vec<usize> {
        match self {
            Self::Implication(premise) => vec![premise.column],
            Self::Formula(formula) => formula.binaries(),
            Self::AnyOf | Self::OrderedSet(_) | Self::Semi => Vec::new(),
        }
    }

    /// The simplest one that says what the formula says.
    pub fn of(formula: Formula) -> Self {
        match &formula {
            Formula::Any(_) if formula.lists_alternatives() => Self::AnyOf,
            Formula::Implies(premise, claim) if claim.lists_alternatives() => match **premise {
                Formula::Literal(literal) => Self::Implication(literal),
                _ => Self::Formula(Arc::new(formula)),
            },
            _ => Self::Formula(Arc::new(formula)),
        }
    }
}

/// A relation of a constraint with logic.
#[derive(Clone)]
pub(crate) struct Alternative {
    pub terms: Vec<(usize, f64)>,
    pub limits: Bounds,
}

impl Alternative {
    /// Widens the bounds of a column to include zero. Returns the relations of its `semi`
    /// constraint, which take their place.
    pub fn allow_zero(linear: &mut LinearProblem, column: usize) -> [Self; 2] {
        let zero = Bounds::fixed(0.0);
        let bounds = linear.columns[column];
        linear.columns[column] = if bounds.is_empty() {
            zero
        } else {
            bounds.hull(zero)
        };
        [zero, bounds].map(|limits| Self {
            terms: vec![(column, 1.0)],
            limits,
        })
    }
}

#[derive(Clone)]
struct Entry {
    row: usize,
    joint: Joint,
    /// Its part of `Logic::further`.
    further: Range<usize>,
}

/// What the constraints with logic have beside their first relation.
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

    /// Gives a row its logic and its further relations. Rows must come in rising order.
    pub fn push(
        &mut self,
        row: usize,
        joint: Joint,
        further: impl IntoIterator<Item = Alternative>,
    ) {
        let first = self.further.len();
        self.further.extend(further);
        self.entries.push(Entry {
            row,
            joint,
            further: first..self.further.len(),
        });
    }

    /// Adds a constraint, with a row for its first relation. Returns that row.
    pub fn add(
        &mut self,
        linear: &mut LinearProblem,
        joint: Joint,
        relations: impl IntoIterator<Item = Alternative>,
    ) -> usize {
        let mut relations = relations.into_iter();
        let row = match relations.next() {
            Some(first) => linear.add_row(first.terms, first.limits),
            None => linear.add_row([], Bounds::FREE),
        };
        self.push(row, joint, relations);
        row
    }

    /// `None` for a lone relation.
    pub fn joint_of(&self, row: usize) -> Option<&Joint> {
        self.entry(row).map(|entry| &entry.joint)
    }

    /// Whether a constraint is one relation, perhaps under a binary.
    pub fn is_one_relation(&self, row: usize) -> bool {
        self.entry(row).is_none_or(|entry| {
            matches!(entry.joint, Joint::Implication(_)) && entry.further.is_empty()
        })
    }

    fn entry(&self, row: usize) -> Option<&Entry> {
        let place = self.entries.binary_search_by_key(&row, |entry| entry.row);
        place.ok().map(|place| &self.entries[place])
    }

    pub(super) fn renumber(&mut self, columns: &Renumbering, rows: &Renumbering) {
        let old = std::mem::take(self);
        for Entry {
            row,
            mut joint,
            further,
        } in old.entries
        {
            let Some(row) = rows.get(row) else {
                continue;
            };
            match &mut joint {
                Joint::Implication(premise) => premise.renumber(columns),
                Joint::Formula(formula) => Arc::make_mut(formula).renumber(columns),
                Joint::AnyOf | Joint::OrderedSet(_) | Joint::Semi => {}
            }
            let renumbered = |alternative: &Alternative| Alternative {
                terms: columns.terms(alternative.terms.iter().copied()).collect(),
                limits: alternative.limits,
            };
            self.push(row, joint, old.further[further].iter().map(renumbered));
        }
    }

    pub fn further_alternatives(&self) -> &[Alternative] {
        &self.further
    }

    pub fn further_alternatives_mut(&mut self) -> &mut [Alternative] {
        &mut self.further
    }

    /// Drops the logic and the further relations of the rows that are not kept. Gives the new place
    /// of each further relation that stays.
    pub(super) fn retain(&mut self, is_kept: impl Fn(usize) -> bool) -> Vec<usize> {
        let old = std::mem::take(self);
        let mut places = vec![0; old.further.len()];
        for entry in old.entries.into_iter().filter(|entry| is_kept(entry.row)) {
            for (place, new) in places[entry.further.clone()]
                .iter_mut()
                .zip(self.further.len()..)
            {
                *place = new;
            }
            self.push(
                entry.row,
                entry.joint,
                old.further[entry.further].iter().cloned(),
            );
        }
        places
    }

    /// Turns any logic of a row into an `||`, and frees its further relations.
    pub(super) fn release(&mut self, row: usize) {
        if let Ok(place) = self.entries.binary_search_by_key(&row, |entry| entry.row) {
            let entry = &mut self.entries[place];
            entry.joint = Joint::AnyOf;
            for alternative in &mut self.further[entry.further.clone()] {
                alternative.limits = Bounds::FREE;
            }
        }
    }

    /// The columns that it reads as binaries, perhaps with repeats.
    pub(super) fn binaries(&self) -> impl Iterator<Item = usize> + '_ {
        self.entries.iter().flat_map(|entry| entry.joint.binaries())
    }

    /// Each constraint of a model that has this many.
    pub(super) fn constraints(&self, count: usize) -> impl Iterator<Item = Constraint> + '_ {
        let mut entries = self.entries.iter().peekable();
        (0..count).map(move |row| {
            let Some(entry) = entries.next_if(|entry| entry.row == row) else {
                return Constraint::Relation(row);
            };
            let further = entry.further.clone().map(|k| count + k);
            let relations: Vec<usize> = [row].into_iter().chain(further).collect();
            match &entry.joint {
                Joint::AnyOf => Constraint::AnyOf(relations),
                Joint::Implication(premise) => Constraint::Implication(*premise, relations),
                Joint::Formula(formula) => Constraint::Formula(Arc::clone(formula), relations),
                Joint::OrderedSet(order) => Constraint::OrderedSet(*order, relations),
                Joint::Semi => Constraint::Semi([row, relations[1]]),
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
            Self::Semi(relations) => relations,
            Self::AnyOf(relations)
            | Self::Implication(_, relations)
            | Self::Formula(_, relations)
            | Self::OrderedSet(_, relations) => relations,
        }
    }

    /// `None` for a lone relation.
    pub fn joint(&self) -> Option<Joint> {
        Some(match self {
            Self::Relation(_) => return None,
            Self::AnyOf(_) => Joint::AnyOf,
            Self::Implication(premise, _) => Joint::Implication(*premise),
            Self::Formula(formula, _) => Joint::Formula(Arc::clone(formula)),
            Self::OrderedSet(order, _) => Joint::OrderedSet(*order),
            Self::Semi(_) => Joint::Semi,
        })
    }
}
