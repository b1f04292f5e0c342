//! What the text of a model decides about its convexity, by the composition rules of Grant, Boyd
//! and Ye (2006).
//!
//! The objective and each inequality ask their terms to bend one way. A term is refused only if no
//! data could make it do so. Signs, bounds, exponents and the matrix of a quadratic are left to the
//! runtime, which has the last word on all that passes here.

use std::collections::HashSet;

use optiform_formula::{Curvature, Monotony};

use super::class::describe;
use super::degree::Degree;
use super::model::{Leaf, Relation, Statement, SymbolId, Term};
use crate::syntax::tree::{Comparison, Fold, Function, Key, Node, Sense};

/// The way in which a term must bend.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Bend {
    Convex,
    Concave,
    /// One of the two, by a sign that the data gives.
    Either,
}

impl Bend {
    fn times(self, factor: f64) -> Self {
        match self {
            Self::Convex if factor < 0.0 => Self::Concave,
            Self::Concave if factor < 0.0 => Self::Convex,
            same => same,
        }
    }

    fn allows(self, curvature: Curvature) -> bool {
        match curvature {
            Curvature::Convex => self != Self::Concave,
            Curvature::Concave => self != Self::Convex,
            Curvature::Mixed => false,
        }
    }

    fn refusal(self, term: &Term) -> syn::Error {
        let fault = match self {
            Self::Convex => "is not convex, as it must be here",
            Self::Concave => "is not concave, as it must be here for the model to be convex",
            Self::Either => "is neither convex nor concave",
        };
        term.extent.error(format!("{} {fault}", describe(term)))
    }
}

/// The quadratic terms of one sum, which are judged together.
#[derive(Default)]
struct Quadratics {
    /// Those that cannot be right alone.
    wrong: Vec<syn::Error>,
    /// Whether another might make up for them.
    has_remedy: bool,
}

impl Quadratics {
    /// `spared` wrong terms are let through.
    fn verdict(self, spared: usize) -> syn::Result<()> {
        let is_hopeless = !self.has_remedy && self.wrong.len() > spared;
        self.wrong
            .into_iter()
            .next()
            .filter(|_| is_hopeless)
            .map_or(Ok(()), Err)
    }
}

struct Checker<'a> {
    statements: &'a [Statement],
    /// Each `let` is followed once for each bend.
    followed: HashSet<(SymbolId, Bend)>,
}

/// The error on the first term that no data could make convex.
pub fn first_wrong_bend(statements: &[Statement]) -> Option<syn::Error> {
    let mut checker = Checker {
        statements,
        followed: HashSet::new(),
    };
    statements
        .iter()
        .try_for_each(|statement| checker.statement(statement))
        .err()
}

impl Checker<'_> {
    fn statement(&mut self, statement: &Statement) -> syn::Result<()> {
        match statement {
            Statement::Objective(objective) => match objective.sense {
                Sense::Minimize => self.whole(&objective.value, Bend::Convex),
                Sense::Maximize => self.whole(&objective.value, Bend::Concave),
            },
            Statement::Constraint(constraint) => constraint
                .body
                .relation()
                .map_or(Ok(()), |relation| self.relation(relation)),
            _ => Ok(()),
        }
    }

    fn relation(&mut self, relation: &Relation) -> syn::Result<()> {
        match relation {
            Relation::Compare(less, Comparison::AtMost, more)
            | Relation::Compare(more, Comparison::AtLeast, less) => self.inequality(less, more),
            Relation::Range(lower, middle, upper) => {
                // An end that is data may be infinite.
                for (less, more, end) in [(lower, middle, lower), (middle, upper, upper)] {
                    if end.literal().is_some() {
                        self.inequality(less, more)?;
                    }
                }
                self.whole(middle, Bend::Either)
            }
            Relation::Compare(left, Comparison::Equal, right) => {
                match [left, right].into_iter().find(|side| !side.is_affine()) {
                    Some(side) => Err(side.extent.error(
                        "this is not linear, as an equation in a convex model must be; would `<=` or `>=` do?",
                    )),
                    None => Ok(()),
                }
            }
        }
    }

    /// One quadratic term may be the axis of a cone, as `z^2` is in `x^2 <= z^2`.
    fn inequality(&mut self, less: &Term, more: &Term) -> syn::Result<()> {
        let mut quadratics = Quadratics::default();
        self.term(less, Bend::Convex, &mut quadratics)?;
        self.term(more, Bend::Concave, &mut quadratics)?;
        quadratics.verdict(1)
    }

    fn whole(&mut self, term: &Term, bend: Bend) -> syn::Result<()> {
        let mut quadratics = Quadratics::default();
        self.term(term, bend, &mut quadratics)?;
        quadratics.verdict(0)
    }

    fn each(&mut self, terms: Vec<&Term>, bend: Bend) -> syn::Result<()> {
        terms
            .into_iter()
            .try_for_each(|term| self.whole(term, bend))
    }

    fn term(&mut self, term: &Term, bend: Bend, quadratics: &mut Quadratics) -> syn::Result<()> {
        if term.is_affine() {
            return Ok(());
        }
        match (&term.node, term.scaled_part()) {
            (Node::Sum(terms), _) => terms
                .iter()
                .try_for_each(|(sign, term)| self.term(term, bend.times(sign.value()), quadratics)),
            (Node::Fold(Fold::Sum, items, _), _) => items
                .iter()
                .try_for_each(|item| self.term(item, bend, quadratics)),
            (Node::Product(factors), Some(part)) => {
                let constants = factors.iter().filter(|factor| factor.1.is_constant());
                let scale: Option<f64> = constants.map(|factor| factor.1.literal()).product();
                self.term(
                    part,
                    scale.map_or(Bend::Either, |scale| bend.times(scale)),
                    quadratics,
                )
            }
            (Node::If(_, then, otherwise), _) => {
                quadratics.has_remedy = true;
                self.term(then, bend, quadratics)
                    .or_else(|error| self.term(otherwise, bend, quadratics).map_err(|_| error))
            }
            (Node::Leaf(Leaf::Named(reference, _)), _) if reference.address.steps.is_empty() => {
                self.named(reference.address.symbol, bend, quadratics)
            }
            (Node::Leaf(_), _) => {
                quadratics.has_remedy = true;
                Ok(())
            }
            _ if term.degree() == Degree::Quadratic && !term.has_kink() => {
                if is_wrong_quadratic(term, bend) {
                    quadratics.wrong.push(bend.refusal(term));
                } else {
                    quadratics.has_remedy = true;
                }
                Ok(())
            }
            _ => self.composition(term, bend),
        }
    }

    fn named(&mut self, id: SymbolId, bend: Bend, quadratics: &mut Quadratics) -> syn::Result<()> {
        let value = self
            .statements
            .iter()
            .find_map(|statement| match statement {
                Statement::Let(named) if named.id == id => Some(&named.value),
                _ => None,
            });
        match value.filter(|_| self.followed.insert((id, bend))) {
            Some(value) => self.term(value, bend, quadratics),
            None => {
                quadratics.has_remedy = true;
                Ok(())
            }
        }
    }

    /// A function, a fold, a power or a product of terms with variables.
    fn composition(&mut self, term: &Term, bend: Bend) -> syn::Result<()> {
        let inner = term.children();
        let has_affine_arguments = inner.iter().all(|argument| argument.is_affine());
        let (curvature, rises) = match &term.node {
            // A norm, a log-sum-exp and a geometric mean, written out, bend against their outer
            // function.
            Node::Function(
                Function::Sqrt | Function::Ln | Function::Ln1p | Function::Log2 | Function::Log10,
                _,
            ) if bend != Bend::Concave && !has_affine_arguments => {
                return self.each(inner, Bend::Either);
            }
            Node::Function(Function::Exp, _) if bend != Bend::Convex && !has_affine_arguments => {
                return self.each(inner, Bend::Either);
            }
            Node::Function(Function::Atan2, _) => (Curvature::Mixed, false),
            Node::Function(function, _) => {
                function
                    .unary()
                    .map_or((Curvature::Convex, false), |entry| {
                        // Under a root, a product may be that of a geometric mean.
                        let rises = matches!(entry.monotony(), Monotony::Rising(_));
                        (entry.curvature(), rises && *function != Function::Sqrt)
                    })
            }
            Node::Fold(Fold::Max | Fold::LogSumExp, ..) => (Curvature::Convex, true),
            Node::Fold(Fold::Min | Fold::GeoMean, ..) => (Curvature::Concave, true),
            Node::Fold(Fold::Norm, ..) => (Curvature::Convex, false),
            Node::Power(_, exponent) if has_affine_arguments => {
                match exponent.literal().and_then(curvature_of_power) {
                    Some(curvature) => (curvature, false),
                    None => return Ok(()),
                }
            }
            Node::Product(_) if term.switched().is_some() => return Err(bend.refusal(term)),
            _ => return self.each(inner, Bend::Either),
        };
        if !bend.allows(curvature) {
            return Err(bend.refusal(term));
        }
        match (rises, curvature) {
            (true, Curvature::Convex) => self.each(inner, Bend::Convex),
            (true, _) => self.each(inner, Bend::Concave),
            (false, _) => self.each(inner, Bend::Either),
        }
    }
}

/// `None` where it depends on the sign of the base.
fn curvature_of_power(exponent: f64) -> Option<Curvature> {
    match exponent {
        _ if exponent.abs() % 2.0 == 1.0 || exponent == 0.0 => None,
        0.0..1.0 => Some(Curvature::Concave),
        _ => Some(Curvature::Convex),
    }
}

/// Whether it is a square that bends the other way, or a product of two different variables.
fn is_wrong_quadratic(term: &Term, bend: Bend) -> bool {
    let symbol = |term: &Term| match &term.node {
        Node::Leaf(Leaf::Variable(reference, _))
            if reference.address.steps.is_empty() && matches!(reference.key, Key::None) =>
        {
            Some(reference.address.symbol)
        }
        _ => None,
    };
    let factors: Vec<&Term> = term
        .children()
        .into_iter()
        .filter(|part| !part.is_constant())
        .collect();
    match (&term.node, &*factors) {
        (Node::Power(..), _) => bend == Bend::Concave,
        (_, [a, b]) => {
            bend != Bend::Either && symbol(a).zip(symbol(b)).is_some_and(|(a, b)| a != b)
        }
        _ => false,
    }
}
