//! A model that has passed its checks.

use std::rc::Rc;

use proc_macro2::{Ident, Span, TokenStream};

use super::degree::Profile;
use super::signature::{Footprint, Signature};
use crate::syntax::tree::{self, Binder, Domain, Head};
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
    Parameter(Reference),
    Variable(Reference, Domain),
    Named(Reference, Profile),
    /// `piecewise(argument, points)`, whose argument is affine.
    Piecewise(Box<Term>, Box<syn::Expr>),
    Call(Rc<Call>, Pick),
    Shared(Rc<Shared>),
}

/// A call of a Rust function that takes variables or parameters.
pub struct Call {
    /// Tells it from the model's other calls and shared terms.
    pub number: usize,
    pub function: TokenStream,
    pub brackets: Span,
    pub arguments: Vec<Argument>,
    /// A function of the model whose name is much like this one's.
    pub near: Option<Ident>,
}

pub enum Argument {
    Rust(TokenStream),
    Scalar(Term),
    /// Its member at each position of the binder.
    Vector(Box<Binder>, Term),
    /// Whatever another call returns.
    Results(Call),
}

/// Which of a call's results is meant.
#[derive(Clone)]
pub enum Pick {
    Only,
    Index(Box<syn::Expr>),
    /// The one at the position in this local. The call is made before the loop.
    Member(Ident),
}

/// The vectors that are visible in one expression, which must be equally long. They are found
/// before the loop over their positions.
#[derive(Clone)]
pub struct Vectors {
    /// The local that runs over the positions.
    pub position: Ident,
    pub sources: Vec<(Vec<Guard>, Source)>,
}

/// The condition of an `if` around a vector, and the branch that the vector is in.
pub type Guard = (syn::Expr, Branch);

#[derive(Clone, Copy, Debug)]
pub enum Branch {
    Then,
    Else,
}

/// Where a vector comes from. Each `Ident` is the local that holds it.
#[derive(Clone)]
pub enum Source {
    /// With its indices as in `Set::Matches`.
    Family(Ident, Address, Vec<Option<syn::Expr>>),
    /// With its length.
    List(usize),
    /// Rust, whose type says whether it is one number or many.
    Data(Ident, TokenStream),
    /// Data, which may also be a matrix, and the vectors in what it multiplies.
    Product(Ident, TokenStream, Vectors),
    Call(Rc<Call>),
}

/// An argument or a result of a `let` function, which is stored once however often it is used.
pub struct Shared {
    pub number: usize,
    pub term: Term,
    pub profile: Profile,
    pub is_sum_of_squares: bool,
    /// The nodes that it would have if it were written out.
    pub size: usize,
}

#[derive(Clone)]
pub struct Reference {
    pub address: Address,
    pub key: Key,
}

/// What a `let` without variables, parameters or binders is bound to, as a Rust local.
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
    /// Whether its members use earlier ones.
    pub is_recursive: bool,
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
    /// With its first value.
    Parameter(SymbolId, Head, Term),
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
}

pub struct Model {
    pub statements: Vec<Statement>,
    pub class: Class,
    pub footprint: Footprint,
    pub requires_convex: bool,
    /// The statements as written, one per line.
    pub source: String,
}
