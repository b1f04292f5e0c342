//! How an expression depends on the variables. `abs`, `min` and `max` of linear terms count as linear,
//! since extra columns express them.

pub use optiform_formula::Degree;

use super::model::{Argument, Call, Leaf, Reference, Term};
use crate::syntax::tree::{Binder, Domain, Factor, Fold, Function, Node, Sign};

/// What later statements need to know of a `let` value.
#[derive(Clone, Copy, PartialEq)]
pub struct Profile {
    pub degree: Degree,
    pub has_kink: bool,
    pub has_parameter: bool,
}

impl Profile {
    pub const DATA: Self = Self {
        degree: Degree::Constant,
        has_kink: false,
        has_parameter: false,
    };

    /// The least that covers both.
    pub fn joined(self, other: Self) -> Self {
        Self {
            degree: self.degree.max(other.degree),
            has_kink: self.has_kink || other.has_kink,
            has_parameter: self.has_parameter || other.has_parameter,
        }
    }
}

impl Call {
    fn has_argument(&self, test: fn(&Term) -> bool) -> bool {
        self.arguments.iter().any(|argument| match argument {
            Argument::Rust(_) => false,
            Argument::Scalar(term) | Argument::Vector(_, term) => test(term),
            Argument::Results(call) => call.has_argument(test),
        })
    }

    fn takes_parameters_only(&self) -> bool {
        !self.has_argument(|term| !term.is_constant()) && self.has_argument(Term::has_parameter)
    }
}

impl Term {
    pub fn degree(&self) -> Degree {
        let highest = || {
            self.children()
                .into_iter()
                .map(Self::degree)
                .max()
                .unwrap_or(Degree::Constant)
        };
        match &self.node {
            Node::Literal(_) | Node::Leaf(Leaf::Data(_) | Leaf::Parameter(_)) => Degree::Constant,
            Node::Leaf(Leaf::Call(call, _)) if call.takes_parameters_only() => Degree::Constant,
            Node::Leaf(Leaf::Call(..)) => Degree::General,
            Node::Leaf(Leaf::Shared(shared)) => shared.profile.degree,
            Node::Leaf(Leaf::Variable(..) | Leaf::Piecewise(..)) => Degree::Linear,
            Node::Leaf(Leaf::Named(_, profile)) => profile.degree,
            Node::Sum(_) | Node::If(..) | Node::Fold(Fold::Sum, ..) => highest(),
            Node::Product(_) if self.switched().is_some() => Degree::Linear,
            Node::Product(factors) => {
                factors
                    .iter()
                    .fold(Degree::Constant, |degree, (factor, operand)| match factor {
                        Factor::Times => degree.times(operand.degree()),
                        Factor::Over => degree.times(operand.degree().through(Degree::Constant)),
                    })
            }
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
            Node::Function(..)
            | Node::Fold(Fold::Prod | Fold::Norm | Fold::LogSumExp | Fold::GeoMean, ..) => {
                highest().through(Degree::Constant)
            }
        }
    }

    /// Whether it has no variable. It may have parameters.
    pub fn is_constant(&self) -> bool {
        match &self.node {
            Node::Leaf(Leaf::Variable(..) | Leaf::Piecewise(..) | Leaf::Shared(_)) => false,
            Node::Leaf(Leaf::Call(call, _)) => call.takes_parameters_only(),
            Node::Leaf(Leaf::Named(_, profile)) => profile.degree == Degree::Constant,
            _ => self.children().into_iter().all(Self::is_constant),
        }
    }

    pub fn has_parameter(&self) -> bool {
        match &self.node {
            Node::Leaf(Leaf::Parameter(_)) => true,
            Node::Leaf(Leaf::Named(_, profile)) => profile.has_parameter,
            Node::Leaf(Leaf::Shared(shared)) => shared.profile.has_parameter,
            Node::Leaf(Leaf::Piecewise(argument, _)) => argument.has_parameter(),
            Node::Leaf(Leaf::Call(call, _)) => call.has_argument(Self::has_parameter),
            _ => self.children().into_iter().any(Self::has_parameter),
        }
    }

    /// Whether its value is settled when the model is built.
    pub fn is_data(&self) -> bool {
        self.is_constant() && !self.has_parameter()
    }

    pub fn profile(&self) -> Profile {
        Profile {
            degree: self.degree(),
            has_kink: self.has_kink(),
            has_parameter: self.has_parameter(),
        }
    }

    pub fn has_kink(&self) -> bool {
        match &self.node {
            Node::Leaf(Leaf::Named(_, profile)) => profile.has_kink,
            Node::Leaf(Leaf::Piecewise(..)) => true,
            Node::Leaf(Leaf::Shared(shared)) => shared.profile.has_kink,
            Node::Product(_) if self.switched().is_some() => true,
            Node::Function(Function::Abs | Function::Hypot, _)
            | Node::Fold(Fold::Min | Fold::Max | Fold::Norm, ..) => !self.is_constant(),
            _ => self.children().into_iter().any(Self::has_kink),
        }
    }

    pub fn is_affine(&self) -> bool {
        self.degree() <= Degree::Linear && !self.has_kink()
    }

    pub fn is_quadratic(&self) -> bool {
        self.degree() <= Degree::Quadratic && !self.has_kink()
    }

    /// For a product of a `bool` variable and something linear, those two.
    pub fn switched(&self) -> Option<(&Reference, Self)> {
        let Node::Product(factors) = &self.node else {
            return None;
        };
        let (place, binary) = factors
            .iter()
            .enumerate()
            .find_map(|(k, (factor, operand))| match &operand.node {
                Node::Leaf(Leaf::Variable(reference, Domain::Bool)) if *factor == Factor::Times => {
                    Some((k, reference))
                }
                _ => None,
            })?;
        // A product cannot open with a division, so a one goes first.
        let one = Self {
            node: Node::Literal(1.0),
            extent: self.extent,
        };
        let mut others = factors.clone();
        others.remove(place);
        others.insert(0, (Factor::Times, one));
        let rest = Self {
            node: Node::Product(others),
            extent: self.extent,
        };
        (rest.degree() == Degree::Linear).then_some((binary, rest))
    }

    /// For a product of constants and one other factor, that factor.
    pub fn scaled_part(&self) -> Option<&Self> {
        let Node::Product(factors) = &self.node else {
            return None;
        };
        let mut varying = factors.iter().filter(|(_, operand)| !operand.is_constant());
        match (varying.next(), varying.next()) {
            (Some((Factor::Times, part)), None) => Some(part),
            _ => None,
        }
    }

    /// Whether this adds up constants and weighted squares. Weights that are data may yet be
    /// negative.
    pub fn is_sum_of_squares(&self) -> bool {
        match &self.node {
            _ if self.is_constant() => true,
            Node::Sum(terms) => terms.iter().all(|(sign, term)| {
                term.is_constant() || (*sign == Sign::Plus && term.is_sum_of_squares())
            }),
            Node::Product(factors) => {
                let weight: f64 = factors
                    .iter()
                    .filter_map(|(_, operand)| operand.literal())
                    .product();
                weight > 0.0 && self.scaled_part().is_some_and(Self::is_sum_of_squares)
            }
            Node::Power(_, exponent) => exponent.literal() == Some(2.0),
            Node::Leaf(Leaf::Shared(shared)) => shared.is_sum_of_squares,
            Node::Fold(Fold::Sum, ..) | Node::If(..) => {
                self.children().into_iter().all(Self::is_sum_of_squares)
            }
            _ => false,
        }
    }

    /// For a norm, the sum of its items' squares. Anything else is returned as it is.
    pub fn squared_norm(&self) -> Self {
        let Node::Fold(Fold::Norm, items, binders) = &self.node else {
            return self.clone();
        };
        let squares = items.iter().map(|item| match item.node {
            Node::Fold(Fold::Norm, ..) => item.squared_norm(),
            _ => item.clone().squared(),
        });
        self.with_node(Node::Fold(Fold::Sum, squares.collect(), binders.clone()))
    }

    /// A geometric mean of these items as `exp` of the mean of their logarithms, which cannot
    /// overflow.
    pub fn by_logarithms(&self, items: &[Self], binders: &[Binder]) -> Self {
        let sum = |term: fn(&Self) -> Node<Leaf>| {
            let terms = items.iter().map(|item| item.with_node(term(item)));
            self.with_node(Node::Fold(Fold::Sum, terms.collect(), binders.to_vec()))
        };
        let logarithms = sum(|item| Node::Function(Function::Ln, vec![item.clone()]));
        let count = sum(|_| Node::Literal(1.0));
        let mean = Node::Product(vec![(Factor::Times, logarithms), (Factor::Over, count)]);
        self.with_node(Node::Function(Function::Exp, vec![self.with_node(mean)]))
    }

    /// Another term at the same place in the source.
    pub fn with_node(&self, node: Node<Leaf>) -> Self {
        Self {
            node,
            extent: self.extent,
        }
    }

    pub fn squared(self) -> Self {
        let two = self.with_node(Node::Literal(2.0));
        Self {
            extent: self.extent,
            node: Node::Power(self.into(), two.into()),
        }
    }

    /// The first and innermost part whose degree is above `most`.
    pub fn first_above(&self, most: Degree) -> Option<&Self> {
        if self.degree() <= most {
            return None;
        }
        if let Node::Leaf(Leaf::Shared(shared)) = &self.node {
            return shared.term.first_above(most);
        }
        let inner = self
            .children()
            .into_iter()
            .find_map(|child| child.first_above(most));
        Some(inner.unwrap_or(self))
    }
}
