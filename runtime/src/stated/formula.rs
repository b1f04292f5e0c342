//! Logic over binaries and relations, as it was written.

use crate::problem::{Literal, Renumbering};

/// Only binaries stand under `Not` and in the premise of `Implies`.
#[derive(Clone, Debug)]
pub(crate) enum Formula {
    Literal(Literal),
    /// The one at this place among the relations of its constraint.
    Relation(usize),
    Not(Box<Self>),
    All(Vec<Self>),
    Any(Vec<Self>),
    Implies(Box<Self>, Box<Self>),
}

impl Formula {
    pub fn negated(self) -> Self {
        match self {
            Self::Literal(literal) => Self::Literal(literal.negated()),
            inner => Self::Not(inner.into()),
        }
    }

    pub(super) fn renumber(&mut self, columns: &Renumbering) {
        match self {
            Self::Literal(literal) => literal.renumber(columns),
            Self::Relation(_) => {}
            Self::Not(inner) => inner.renumber(columns),
            Self::All(parts) | Self::Any(parts) => {
                for part in parts {
                    part.renumber(columns);
                }
            }
            Self::Implies(premise, claim) => {
                premise.renumber(columns);
                claim.renumber(columns);
            }
        }
    }

    /// `holds` judges a relation by its place.
    pub fn is_true_at(&self, x: &[f64], holds: &impl Fn(usize) -> bool) -> bool {
        let is_true = |part: &Self| part.is_true_at(x, holds);
        match self {
            Self::Literal(literal) => literal.is_true_at(x),
            Self::Relation(place) => holds(*place),
            Self::Not(inner) => !is_true(inner),
            Self::All(parts) => parts.iter().all(is_true),
            Self::Any(parts) => parts.iter().any(is_true),
            Self::Implies(premise, claim) => !is_true(premise) || is_true(claim),
        }
    }

    /// The columns of its literals, perhaps with repeats.
    pub fn binaries(&self) -> Vec<usize> {
        match self {
            Self::Literal(literal) => vec![literal.column],
            Self::Relation(_) => Vec::new(),
            Self::Not(inner) => inner.binaries(),
            Self::All(parts) | Self::Any(parts) => parts.iter().flat_map(Self::binaries).collect(),
            Self::Implies(premise, claim) => [premise.binaries(), claim.binaries()].concat(),
        }
    }

    /// Whether it is a relation, or an `||` of relations.
    pub fn lists_alternatives(&self) -> bool {
        match self {
            Self::Relation(_) => true,
            Self::Any(parts) => parts.iter().all(Self::lists_alternatives),
            Self::Literal(_) | Self::Not(_) | Self::All(_) | Self::Implies(..) => false,
        }
    }
}

impl Literal {
    /// Its column must be one that stays.
    pub(super) fn renumber(&mut self, columns: &Renumbering) {
        self.column = columns.get(self.column).unwrap_or(self.column);
    }
}
