//! A model that has passed its checks.

use std::rc::Rc;

use proc_macro2::{Ident, TokenStream};

use super::degree::Profile;
use super::signature::{Footprint, Signature};
use crate::syntax::tree::{self, Domain, Head};
pub use crate::syntax::tree::{Address, Key, SymbolId};

pub type Term = tree::Expr<Leaf>;
pub type Variable = tree::Variable<Leaf>;
pub type Constraint = tree::Constraint<Leaf>;
pub type Relation = tree::Relation<Leaf>;
pub type Formula = tree::Formula<Leaf>;
pub type Objective = tree::Objective<Leaf>;

#[derive(Clone)]
pub enum Leaf {
    /// A Rust expression whose value is a number.
    Data(TokenStream),
    Variable(Reference, Domain),
    Named(Reference, Profile),
    /// `piecewise(argument, points)`, whose argument is affine.
    Piecewise(Box<Term>, Box<syn::Expr>),
}

#[derive(Clone)]
pub struct Reference {
    pub address: Address,
    pub key: Key,
}

/// What a `let` without variables or binders is bound to, as a Rust local.
pub enum Local {
    /// A lone literal or datum keeps its Rust type, so that it can be an index or a size.
    Verbatim(TokenStream),
    Real(Term),
}

/// Where the solution shows a named value.
#[derive(Clone, Copy, PartialEq)]
pub enum Shown {
    Expression,
    Violation,
}

/// A `let`, or the violation of a `soft` constraint.
pub struct Named {
    pub id: SymbolId,
    pub head: Head,
    pub guards: Vec<syn::Expr>,
    pub value: Term,
    pub export: Option<Shown>,
}

/// The instances of a block.
pub struct Use {
    pub id: SymbolId,
    pub head: Head,
    pub block: syn::Path,
    pub arguments: Vec<syn::Expr>,
    pub signature: Rc<Signature>,
    /// Stands for all the terms of the block when the model is classified.
    pub stand_in: Term,
}

pub enum Statement {
    Use(Use),
    Variable(SymbolId, Variable),
    Local(Ident, Local),
    Let(Named),
    Objective(Objective),
    Constraint(Constraint),
}

/// Named as the marker types of the runtime are.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Class {
    Linear,
    LinearObjective,
    LinearSystem,
    Integer,
    Quadratic,
    LinearLeastSquares,
    LeastSquares,
    Smooth,
    System,
    Constrained,
    NonlinearInteger,
}

impl Class {
    pub fn is_linear(self) -> bool {
        matches!(
            self,
            Self::Linear | Self::LinearObjective | Self::LinearSystem | Self::Integer
        )
    }

    pub fn is_least_squares(self) -> bool {
        matches!(self, Self::LinearLeastSquares | Self::LeastSquares)
    }
}

pub struct Model {
    pub statements: Vec<Statement>,
    pub class: Class,
    pub footprint: Footprint,
    /// The statements as written, one per line.
    pub source: String,
}
