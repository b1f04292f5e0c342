//! A model that has passed its checks.

use proc_macro2::{Ident, TokenStream};

use super::Degree;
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
    Named(Reference, Degree),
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

#[derive(Clone, Copy, PartialEq)]
pub enum Class {
    Linear,
    Integer,
    Nonlinear,
}

pub struct Model {
    pub statements: Vec<Statement>,
    pub class: Class,
}
