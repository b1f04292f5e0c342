//! Picks the model's class, and enforces `require`.

use super::curvature::first_wrong_bend;
use super::degree::{Degree, Profile};
use super::model::{Class, Leaf, Named, Objective, Relation, Statement, Term};
use super::signature::{Footprint, Rows};
use crate::syntax::Extent;
use crate::syntax::tree::{Comparison, Domain, Enforcement, Factor, Node, Requirement, Sense};

fn terms(statement: &Statement) -> Vec<&Term> {
    match statement {
        Statement::Objective(Objective { value, .. }) | Statement::Let(Named { value, .. }) => {
            vec![value]
        }
        Statement::Constraint(constraint) => constraint.body.terms(),
        Statement::Use(used) => vec![&used.stand_in],
        Statement::Variable(..) | Statement::Parameter(..) | Statement::Local(..) => Vec::new(),
    }
}

/// Where a statement needs integers, and for what.
fn discrete_part(statement: &Statement) -> Option<(Extent, String)> {
    match statement {
        Statement::Variable(_, variable) if variable.domain != Domain::Real => Some((
            variable.head.name.span().into(),
            format!("`{}` takes whole values only, and", variable.head.name),
        )),
        Statement::Variable(_, variable) if variable.is_semi => Some((
            variable.head.name.span().into(),
            format!(
                "`{}` jumps from zero to its bounds, and",
                variable.head.name
            ),
        )),
        Statement::Constraint(constraint) if constraint.body.relation().is_none() => Some((
            Extent::of(&constraint.source),
            "this choice needs a binary variable, which".to_owned(),
        )),
        Statement::Use(used) if used.signature.footprint.is_discrete => {
            Some((used.stand_in.extent, "this block".to_owned()))
        }
        _ => None,
    }
}

fn rows(statement: &Statement) -> Rows {
    match statement {
        Statement::Use(used) => used.signature.footprint.rows,
        Statement::Constraint(constraint) => {
            match (constraint.enforcement, constraint.body.relation()) {
                (Enforcement::Lazy(_), _) => Rows::Any,
                (_, Some(Relation::Compare(_, Comparison::Equal, _))) => Rows::Equations,
                _ => Rows::Any,
            }
        }
        _ => Rows::None,
    }
}

pub fn footprint(statements: &[Statement]) -> Footprint {
    let profiles = statements.iter().flat_map(terms).map(Term::profile);
    Footprint {
        terms: profiles.fold(Profile::DATA, Profile::joined),
        is_discrete: statements
            .iter()
            .any(|statement| discrete_part(statement).is_some()),
        rows: statements.iter().map(rows).max().unwrap_or(Rows::None),
    }
}

pub fn classify(statements: &[Statement]) -> Class {
    let Footprint {
        terms,
        is_discrete: discrete,
        rows,
    } = footprint(statements);
    let linear = terms.degree <= Degree::Linear;
    let affine = linear && !terms.has_kink;
    let objectives: Vec<&Objective> = statements
        .iter()
        .filter_map(|statement| match statement {
            Statement::Objective(level) => Some(level),
            _ => None,
        })
        .collect();
    let objective = objectives.first().map(|first| (first.sense, &first.value));
    let is_system = objective.is_none() && rows <= Rows::Equations;
    let unconstrained_objective = objective.filter(|_| rows == Rows::None && objectives.len() == 1);
    match unconstrained_objective {
        _ if discrete && linear => Class::Integer,
        _ if discrete => Class::NonlinearInteger,
        Some(_) if affine => Class::LinearObjective,
        None if affine && is_system => Class::LinearSystem,
        _ if linear => Class::Linear,
        None if is_system => Class::System,
        None => Class::Constrained,
        Some((sense, term)) => unconstrained_class(sense, term),
    }
}

fn unconstrained_class(sense: Sense, objective: &Term) -> Class {
    let is_least_squares = sense == Sense::Minimize && objective.is_sum_of_squares();
    match (is_least_squares, objective.is_quadratic()) {
        (true, true) => Class::LinearLeastSquares,
        (true, false) => Class::LeastSquares,
        (false, true) => Class::Quadratic,
        (false, false) => Class::Smooth,
    }
}

/// The error on the first thing that leaves the required class.
pub fn breach(requirement: Requirement, statements: &[Statement]) -> Option<syn::Error> {
    let above = |most| {
        statements
            .iter()
            .flat_map(terms)
            .find_map(|term| term.first_above(most))
    };
    let described = |term: &Term| (term.extent, describe(term));
    let (extent, what) = match requirement {
        Requirement::Linear => above(Degree::Linear).map(described),
        Requirement::Quadratic => above(Degree::Quadratic).map(described),
        Requirement::Convex => return first_wrong_bend(statements),
        Requirement::Continuous => statements.iter().find_map(discrete_part),
    }?;
    Some(extent.error(format!("{what} is not {}", requirement.name())))
}

pub fn describe(term: &Term) -> String {
    match &term.node {
        Node::Product(factors)
            if factors
                .iter()
                .any(|(factor, by)| *factor == Factor::Over && !by.is_constant()) =>
        {
            "this division by a variable".to_owned()
        }
        Node::Product(_) if term.degree() == Degree::Quadratic => {
            "this product of two variables".to_owned()
        }
        Node::Product(_) => "this product of variables".to_owned(),
        Node::Power(..) => "this power".to_owned(),
        Node::Function(function, _) => format!("`{}` of this", function.name()),
        Node::Fold(fold, ..) => format!("`{}` of this", fold.name()),
        // A `let` comes before its uses, so only the stand-in for a block is met this way.
        Node::Leaf(Leaf::Named(..)) => "this block".to_owned(),
        Node::Leaf(Leaf::Call(..)) => "a call of a Rust function".to_owned(),
        _ => "this term".to_owned(),
    }
}

/// The error on the first term that a model with priorities cannot have.
pub fn nonlinear_priority(statements: &[Statement]) -> Option<syn::Error> {
    let is_objective = |statement: &&Statement| matches!(statement, Statement::Objective(_));
    let levels: Vec<&Term> = statements
        .iter()
        .filter(is_objective)
        .flat_map(terms)
        .collect();
    let term = statements
        .iter()
        .flat_map(terms)
        .find_map(|term| term.first_above(Degree::Linear));
    let term = term.filter(|_| levels.len() > 1)?;
    Some(term.extent.error(format!(
        "{} is not linear, as a model with `then` must be; solve once per objective instead",
        describe(term)
    )))
}
