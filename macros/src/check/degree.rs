//! How an expression depends on the variables.

use super::model::{Leaf, Term};
use crate::syntax::tree::{Factor, Fold, Function, Node};

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Degree {
    Constant,
    /// `abs`, `min` and `max` of linear terms count, since extra columns express them.
    Linear,
    Quadratic,
    General,
}

impl Degree {
    fn times(self, other: Self) -> Self {
        match (self, other) {
            (Self::Constant, any) | (any, Self::Constant) => any,
            (Self::Linear, Self::Linear) => Self::Quadratic,
            _ => Self::General,
        }
    }

    /// The degree of a function that keeps degrees up to `kept`, and no others.
    fn through(self, kept: Self) -> Self {
        if self <= kept { self } else { Self::General }
    }
}

impl Term {
    pub fn degree(&self) -> Degree {
        let highest = || self.children().into_iter().map(Self::degree).max().unwrap_or(Degree::Constant);
        match &self.node {
            Node::Literal(_) | Node::Leaf(Leaf::Data(_)) => Degree::Constant,
            Node::Leaf(Leaf::Variable(..)) => Degree::Linear,
            Node::Leaf(Leaf::Named(_, degree)) => *degree,
            Node::Sum(_) | Node::If(..) | Node::Fold(Fold::Sum, ..) => highest(),
            Node::Product(factors) => factors.iter().fold(Degree::Constant, |degree, (factor, operand)| match factor {
                Factor::Times => degree.times(operand.degree()),
                Factor::Over => degree.times(operand.degree().through(Degree::Constant)),
            }),
            Node::Power(base, exponent) => match exponent.literal() {
                Some(1.0) => base.degree(),
                Some(2.0) => {
                    let degree = base.degree();
                    degree.times(degree)
                }
                _ => highest().through(Degree::Constant),
            },
            Node::Function(Function::Abs, _) | Node::Fold(Fold::Min | Fold::Max, ..) => {
                highest().through(Degree::Linear)
            }
            Node::Function(..) | Node::Fold(Fold::Prod | Fold::Norm, ..) => highest().through(Degree::Constant),
        }
    }

    pub fn is_constant(&self) -> bool {
        match &self.node {
            Node::Leaf(Leaf::Variable(..)) => false,
            Node::Leaf(Leaf::Named(_, degree)) => *degree == Degree::Constant,
            _ => self.children().into_iter().all(Self::is_constant),
        }
    }

    /// The first and innermost part whose degree is above `most`.
    pub fn first_above(&self, most: Degree) -> Option<&Self> {
        let inner = || self.children().into_iter().find_map(|child| child.first_above(most));
        (self.degree() > most).then(|| inner().unwrap_or(self))
    }
}
