//! A model that has passed its checks.

use proc_macro2::{Ident, TokenStream};

use super::degree::Profile;
use crate::syntax::tree::{self, Domain, Head, Sense};

pub type Term = tree::Expr<Leaf>;
pub type Variable = tree::Variable<Leaf>;
pub type Constraint = tree::Constraint<Leaf>;
pub type Relation = tree::Relation<Leaf>;

/// Tells the model's variables and `let` values apart.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct SymbolId(pub usize);

#[derive(Clone)]
pub enum Leaf {
    /// A Rust expression whose value is a number.
    Data(TokenStream),
    Variable(Reference, Domain),
    Named(Reference, Profile),
}

#[derive(Clone)]
pub struct Reference {
    pub symbol: SymbolId,
    pub key: Key,
}

#[derive(Clone)]
pub enum Key {
    None,
    /// One expression per part.
    Parts(Vec<syn::Expr>),
    /// One expression for a tuple of this many parts.
    Whole(Box<syn::Expr>, usize),
}

/// What a `let` without variables or binders is bound to, as a Rust local.
pub enum Local {
    /// A lone literal or datum keeps its Rust type, so that it can be an index or a size.
    Verbatim(TokenStream),
    Real(Term),
}

pub enum Statement {
    Variable(SymbolId, Variable),
    Local(Ident, Local),
    Let(SymbolId, Head, Term),
    Objective(Sense, Term),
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
    /// The statements as written, one per line.
    pub source: String,
}
