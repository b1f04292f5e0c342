//! Picks the model's class, and enforces `require`.

use super::Degree;
use super::model::{Class, Statement, Term};
use crate::syntax::Extent;
use crate::syntax::tree::{Domain, Factor, Node, Requirement};

fn terms(statement: &Statement) -> Vec<&Term> {
    match statement {
        Statement::Objective(_, term) | Statement::Let(_, _, term) => vec![term],
        Statement::Constraint(constraint) => {
            constraint.alternatives.iter().flat_map(|relation| relation.sides()).collect()
        }
        Statement::Variable(..) | Statement::Local(..) => Vec::new(),
    }
}

/// Where a statement needs integers, and for what.
fn discrete_part(statement: &Statement) -> Option<(Extent, String)> {
    match statement {
        Statement::Variable(_, variable) if variable.domain != Domain::Real => {
            Some((variable.head.name.span().into(), format!("`{}` takes whole values only, and", variable.head.name)))
        }
        Statement::Constraint(constraint) if constraint.alternatives.len() > 1 || constraint.trigger.is_some() => {
            Some((Extent::of(&constraint.source), "this choice needs a binary variable, which".to_owned()))
        }
        _ => None,
    }
}

pub fn classify(statements: &[Statement]) -> Class {
    if statements.iter().flat_map(terms).any(|term| term.degree() > Degree::Linear) {
        Class::Nonlinear
    } else if statements.iter().any(|statement| discrete_part(statement).is_some()) {
        Class::Integer
    } else {
        Class::Linear
    }
}

/// The error on the first thing that leaves the required class.
pub fn breach(requirement: Requirement, statements: &[Statement]) -> Option<syn::Error> {
    let above = |most| statements.iter().flat_map(terms).find_map(|term| term.first_above(most));
    let described = |term: &Term| (term.extent, describe(term));
    let (extent, what) = match requirement {
        Requirement::Linear => above(Degree::Linear).map(described),
        Requirement::Quadratic => above(Degree::Quadratic).map(described),
        Requirement::Continuous => statements.iter().find_map(discrete_part),
    }?;
    Some(extent.error(format!("{what} is not {}", requirement.name())))
}

fn describe(term: &Term) -> String {
    match &term.node {
        Node::Product(factors) if factors.iter().any(|(factor, by)| *factor == Factor::Over && !by.is_constant()) => {
            "this division by a variable".to_owned()
        }
        Node::Product(_) if term.degree() == Degree::Quadratic => "this product of two variables".to_owned(),
        Node::Product(_) => "this product of variables".to_owned(),
        Node::Power(..) => "this power".to_owned(),
        Node::Function(function, _) => format!("`{}` of this", function.name()),
        Node::Fold(fold, ..) => format!("`{}` of this", fold.name()),
        _ => "this term".to_owned(),
    }
}
