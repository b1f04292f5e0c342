//! A factored model with just two kinds of nonlinear *relation* between its columns: a product of two,
//! and a curve of one. Everything else is a linear row. This is what spatial branch and bound works
//! on (Smith and Pantelides 1999).

mod building;
mod curve;
mod structure;

use super::factored::{Affine, Origin};
use crate::problem::{Bounds, LinearProblem, Literal};
pub(crate) use building::Refusal;
pub(crate) use curve::{Curve, Piece};
pub(crate) use structure::{Clique, ConvexQuadratic, RowProduct};

/// `scale * column + shift`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Link {
    pub column: usize,
    pub scale: f64,
    pub shift: f64,
}

impl Link {
    pub fn plain(column: usize) -> Self {
        Self {
            column,
            scale: 1.0,
            shift: 0.0,
        }
    }

    pub fn value(self, x: f64) -> f64 {
        self.scale * x + self.shift
    }

    /// The value of the column at which the link has this one.
    pub fn inverse(self, value: f64) -> f64 {
        (value - self.shift) / self.scale
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Relation {
    /// A quotient is stated as the product that gives its dividend.
    Product { result: usize, factors: [usize; 2] },
    Curve {
        result: usize,
        curve: Curve,
        argument: Link,
    },
}

impl Relation {
    pub fn result(self) -> usize {
        let (Self::Product { result, .. } | Self::Curve { result, .. }) = self;
        result
    }

    /// The columns whose ranges decide how tight its relaxation is.
    pub fn operands(self) -> impl Iterator<Item = usize> + Clone {
        match self {
            Self::Product {
                factors: [first, second],
                ..
            } => [first].into_iter().chain(Some(second)),
            Self::Curve { argument, .. } => [argument.column].into_iter().chain(None),
        }
    }

    /// What its result should be.
    pub fn value(self, x: &[f64]) -> f64 {
        match self {
            Self::Product { factors, .. } => x[factors[0]] * x[factors[1]],
            Self::Curve {
                curve, argument, ..
            } => curve.value(argument.value(x[argument.column])),
        }
    }
}

/// A column that must be within some limits if a switch is true.
pub(crate) struct Condition {
    pub switch: Literal,
    pub column: usize,
    pub limits: Bounds,
}

/// `value` is `x ln(x / y)`, which is convex, though the relations that it is made of are not.
pub(crate) struct EntropyPart {
    pub value: Affine,
    pub x: Affine,
    pub y: Affine,
}

#[derive(Default)]
pub(crate) struct Network {
    /// A minimization. The model's columns come first.
    pub linear: LinearProblem,
    pub variables: usize,
    /// Whether each column takes whole values only, be it an integer or made of such.
    pub is_whole: Vec<bool>,
    pub relations: Vec<Relation>,
    pub conditions: Vec<Condition>,
    /// The term that each relation came from.
    pub origins: Vec<Origin>,
    /// For each column after the model's, those that it is computed from.
    sources: Vec<Vec<usize>>,
    /// What else holds, beyond what the relations show one by one.
    pub entropies: Vec<EntropyPart>,
    pub convex_quadratics: Vec<ConvexQuadratic>,
    pub row_products: Vec<RowProduct>,
    pub cliques: Vec<Clique>,
}

impl Network {
    pub fn is_binary(&self, column: usize) -> bool {
        let Bounds { lower, upper } = self.linear.columns[column];
        self.is_whole[column] && lower >= 0.0 && upper <= 1.0
    }

    /// Whether a relation is linear once the binaries are fixed.
    pub fn is_settled_by_binaries(&self, relation: Relation) -> bool {
        relation.operands().any(|column| self.is_binary(column))
    }

    /// Whether the model is linear but for binaries and kinks, so that a finite search is exact.
    pub fn is_piecewise_linear(&self) -> bool {
        let abs = Curve::Function(optiform_formula::Function::Abs);
        let is_kink =
            |relation: Relation| matches!(relation, Relation::Curve { curve, .. } if curve == abs);
        self.relations
            .iter()
            .all(|&relation| self.is_settled_by_binaries(relation) || is_kink(relation))
    }

    /// A variable that the column depends on, and that lacks a bound.
    pub fn unbounded_source(&self, mut column: usize, bounds: &[Bounds]) -> Option<usize> {
        let is_unbounded = |&j: &usize| bounds[j].width().is_infinite();
        while let Some(own) = column.checked_sub(self.variables) {
            column = self.sources[own].iter().copied().find(is_unbounded)?;
        }
        Some(column).filter(is_unbounded)
    }
}
