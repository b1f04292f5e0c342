//! The tree of a model. `L` is its kind of leaf: as written, or with its names resolved.

use proc_macro2::{Group, Ident, Span, TokenStream};

use super::Extent;
use crate::check::model::Vectors;

#[derive(Clone)]
pub struct Expr<L> {
    pub node: Node<L>,
    pub extent: Extent,
}

/// Sums and products are flat, so that a long one is not a deep tree.
#[derive(Clone)]
pub enum Node<L> {
    Literal(f64),
    Leaf(L),
    Sum(Vec<(Sign, Expr<L>)>),
    Product(Vec<(Factor, Expr<L>)>),
    Power(Box<Expr<L>>, Box<Expr<L>>),
    Function(Function, Vec<Expr<L>>),
    /// Over each of the items, for each value of the binders, if there are any.
    Fold(Fold, Vec<Expr<L>>, Vec<Binder>),
    If(Box<syn::Expr>, Box<Expr<L>>, Box<Expr<L>>),
}

impl<L> Expr<L> {
    pub fn children(&self) -> Vec<&Self> {
        match &self.node {
            Node::Literal(_) | Node::Leaf(_) => Vec::new(),
            Node::Sum(terms) => terms.iter().map(|term| &term.1).collect(),
            Node::Product(factors) => factors.iter().map(|factor| &factor.1).collect(),
            Node::Power(a, b) | Node::If(_, a, b) => vec![a, b],
            Node::Function(_, items) | Node::Fold(_, items, _) => items.iter().collect(),
        }
    }

    pub fn children_mut(&mut self) -> Vec<&mut Self> {
        match &mut self.node {
            Node::Literal(_) | Node::Leaf(_) => Vec::new(),
            Node::Sum(terms) => terms.iter_mut().map(|term| &mut term.1).collect(),
            Node::Product(factors) => factors.iter_mut().map(|factor| &mut factor.1).collect(),
            Node::Power(a, b) | Node::If(_, a, b) => vec![a, b],
            Node::Function(_, items) | Node::Fold(_, items, _) => items.iter_mut().collect(),
        }
    }

    /// The value of an expression of literals and operators alone.
    pub fn literal(&self) -> Option<f64> {
        match &self.node {
            Node::Literal(value) => Some(*value),
            Node::Sum(terms) => terms
                .iter()
                .map(|(sign, term)| Some(sign.value() * term.literal()?))
                .sum(),
            Node::Product(factors) => {
                factors
                    .iter()
                    .try_fold(1.0, |product, (factor, operand)| match factor {
                        Factor::Times => Some(product * operand.literal()?),
                        Factor::Over => Some(product / operand.literal()?),
                    })
            }
            Node::Power(base, exponent) => Some(base.literal()?.powf(exponent.literal()?)),
            _ => None,
        }
    }
}

/// A leaf as written. It may be the model's, or data.
#[derive(Clone)]
pub enum Atom {
    Name(Ident),
    Index(Ident, Group),
    Call(Ident, Group),
    Rust(TokenStream),
}

#[derive(Clone, Copy, PartialEq)]
pub enum Sign {
    Plus,
    Minus,
}

impl Sign {
    pub fn value(self) -> f64 {
        if self == Self::Plus { 1.0 } else { -1.0 }
    }
}

#[derive(Clone, Copy, PartialEq)]
pub enum Factor {
    Times,
    Over,
}

/// The names after the `;` are not reserved: a program may use them for its own things.
macro_rules! named_enum {
    ($name:ident: $($variant:ident $text:literal),+; $($free:ident $free_text:literal),*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub enum $name { $($variant,)+ $($free),* }

        impl $name {
            /// Among the reserved ones.
            pub fn named(name: &Ident) -> Option<Self> {
                [$(Self::$variant),+].into_iter().find(|variant| name == variant.name())
            }

            pub fn name(self) -> &'static str {
                match self { $(Self::$variant => $text,)+ $(Self::$free => $free_text),* }
            }

            pub const NAMES: &[&str] = &[$($text,)+ $($free_text),*];

            #[allow(dead_code, reason = "not every enum has any")]
            pub const UNRESERVED: &[Self] = &[$(Self::$free),*];
        }
    };
}

named_enum!(Function: Abs "abs", Sqrt "sqrt", Exp "exp", Ln "ln", Log10 "log10", Log2 "log2", Sin "sin", Cos "cos",
    Tan "tan", Asin "asin", Acos "acos", Atan "atan", Atan2 "atan2", Sinh "sinh", Cosh "cosh", Tanh "tanh";
    Ln1p "ln_1p", ExpM1 "exp_m1", Erf "erf", Softplus "softplus", Entropy "entropy", Hypot "hypot", Huber "huber",
    RelativeEntropy "relative_entropy");
named_enum!(Fold: Sum "sum", Prod "prod", Min "min", Max "max", Norm "norm"; LogSumExp "logsumexp", GeoMean "geomean");
named_enum!(Requirement: Linear "linear", Quadratic "quadratic", Continuous "continuous", Convex "convex";);

impl Function {
    /// Its entry in the table of functions of one argument.
    pub fn unary(self) -> Option<optiform_formula::Function> {
        optiform_formula::Function::named(self.name())
    }

    /// `atan2` is the one function that is neither this nor `unary`.
    pub fn binary(self) -> Option<optiform_formula::Binary> {
        optiform_formula::Binary::named(self.name())
    }

    pub fn arity(self) -> usize {
        if self.unary().is_some() { 1 } else { 2 }
    }
}

/// Tells the model's variables and `let` values apart.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct SymbolId(pub usize);

/// Which member of a family is meant.
#[derive(Clone)]
pub enum Key {
    None,
    /// One expression per part.
    Parts(Vec<syn::Expr>),
    /// One expression for a tuple of this many parts.
    Whole(Box<syn::Expr>, usize),
    /// The local that runs over the matches of an index with `_`.
    Member(Ident),
    /// The local that holds the members of a vector, and the one that runs over its positions.
    Position(Ident, Ident),
}

/// A symbol of the model, or one of a block that it uses.
#[derive(Clone)]
pub struct Address {
    pub symbol: SymbolId,
    /// Each picks an instance of a block by its key, and then the member at a place in it.
    pub steps: Vec<(Key, usize)>,
}

impl From<SymbolId> for Address {
    fn from(symbol: SymbolId) -> Self {
        Self {
            symbol,
            steps: Vec::new(),
        }
    }
}

/// What a binder runs over. All are parsed as Rust, and the checks find those that are the model's.
#[derive(Clone)]
pub enum Set {
    Rust(Box<syn::Expr>),
    /// `flow.keys()`, whose keys have this many parts.
    Keys(Address, usize),
    /// The members that `flow[_, v]` stands for, with `None` for each `_`.
    Matches(Address, Vec<Option<syn::Expr>>),
    Positions(Box<Vectors>),
}

impl Set {
    pub fn rust(&self) -> Option<&syn::Expr> {
        match self {
            Self::Rust(set) => Some(set),
            Self::Keys(..) | Self::Matches(..) | Self::Positions(_) => None,
        }
    }
}

/// `pattern: Type in set if filter`.
#[derive(Clone)]
pub struct Binder {
    pub pattern: syn::Pat,
    /// The names that the pattern binds, in order, each with its type if one is given.
    pub names: Vec<(Ident, Option<syn::Type>)>,
    pub set: Set,
    pub filters: Vec<syn::Expr>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Domain {
    Real,
    Int,
    Bool,
}

/// A name with its binders: a family, or a single thing if there are none.
#[derive(Clone)]
pub struct Head {
    pub docs: Vec<syn::Attribute>,
    pub name: Ident,
    pub binders: Vec<Binder>,
}

impl Head {
    /// The parts of the family's key.
    pub fn key(&self) -> impl Iterator<Item = &(Ident, Option<syn::Type>)> {
        self.binders.iter().flat_map(|binder| &binder.names)
    }
}

#[derive(Clone)]
pub struct Variable<L> {
    pub head: Head,
    pub domain: Domain,
    /// Whether it may also be zero, outside its bounds.
    pub is_semi: bool,
    pub lower: Option<Expr<L>>,
    pub upper: Option<Expr<L>>,
    pub start: Option<Expr<L>>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Comparison {
    AtMost,
    AtLeast,
    Equal,
}

#[derive(Clone)]
pub enum Relation<L> {
    Compare(Expr<L>, Comparison, Expr<L>),
    /// Lower end, middle, upper end.
    Range(Expr<L>, Expr<L>, Expr<L>),
}

impl<L> Relation<L> {
    pub fn sides(&self) -> Vec<&Expr<L>> {
        match self {
            Self::Compare(a, _, b) => vec![a, b],
            Self::Range(a, b, c) => vec![a, b, c],
        }
    }
}

/// Logic over binaries and relations.
#[derive(Clone)]
pub enum Formula<L> {
    Relation(Relation<L>),
    Flag(Expr<L>),
    Not(Box<Self>),
    All(Vec<Self>),
    Any(Vec<Self>),
    Implies(Box<Self>, Box<Self>),
}

impl<L> Formula<L> {
    pub fn relations(&self) -> Vec<&Relation<L>> {
        match self {
            Self::Relation(relation) => vec![relation],
            Self::Flag(_) => Vec::new(),
            Self::Not(inner) => inner.relations(),
            Self::All(parts) | Self::Any(parts) => parts.iter().flat_map(Self::relations).collect(),
            Self::Implies(premise, claim) => [premise.relations(), claim.relations()].concat(),
        }
    }
}

#[derive(Clone, Copy, PartialEq)]
pub enum Sos {
    One,
    Two,
}

/// What a constraint says.
#[derive(Clone)]
pub enum Body<L> {
    Formula(Formula<L>),
    /// Each expression is a sum of one item, whose terms are the members.
    Sos(Sos, Vec<Expr<L>>),
}

impl<L> Body<L> {
    /// The relation, if that is all that it says.
    pub fn relation(&self) -> Option<&Relation<L>> {
        match self {
            Self::Formula(Formula::Relation(relation)) => Some(relation),
            Self::Formula(_) | Self::Sos(..) => None,
        }
    }

    pub fn terms(&self) -> Vec<&Expr<L>> {
        match self {
            Self::Formula(formula) => formula
                .relations()
                .into_iter()
                .flat_map(Relation::sides)
                .collect(),
            Self::Sos(_, members) => members.iter().collect(),
        }
    }
}

#[derive(Clone, Copy, PartialEq)]
pub enum Enforcement {
    Always,
    Lazy(Separation),
    Soft,
}

/// Where a `lazy` family is asked for rows. Named as in the runtime.
#[derive(Clone, Copy, PartialEq)]
pub enum Separation {
    Anywhere,
    AtWholePoints,
}

#[derive(Clone)]
pub struct Constraint<L> {
    pub docs: Vec<syn::Attribute>,
    pub name: Option<Ident>,
    /// The conditions of the `if` groups around it that are outside every `for` group.
    pub guards: Vec<syn::Expr>,
    /// Those of its groups, and then its own.
    pub binders: Vec<Binder>,
    pub enforcement: Enforcement,
    pub body: Body<L>,
    pub source: TokenStream,
}

/// Whether an objective follows a `then`.
#[derive(Clone, Copy, PartialEq)]
pub enum Priority {
    First,
    Later,
}

#[derive(Clone)]
pub struct Objective<L> {
    /// The word that it starts with.
    pub keyword: Ident,
    pub priority: Priority,
    pub sense: Sense,
    pub value: Expr<L>,
}

/// Whether a `let` is marked `pub`.
#[derive(Clone, Copy, PartialEq)]
pub enum Visibility {
    Private,
    Public,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Sense {
    Minimize,
    Maximize,
}

/// `let name(parameters) = body;`, kept as tokens and expanded at each call.
#[derive(Clone)]
pub struct Definition {
    pub name: Ident,
    pub parameters: Vec<Ident>,
    pub body: TokenStream,
}

/// `use head = block(arguments);`.
pub struct Use {
    pub head: Head,
    pub block: syn::Path,
    pub arguments: Vec<syn::Expr>,
    /// Those around the arguments.
    pub brackets: Span,
}

pub enum Statement {
    Use(Use),
    Variables(Vec<Variable<Atom>>),
    /// With its first value.
    Parameter(Head, Expr<Atom>),
    /// With the tokens of its value.
    Let(Head, Visibility, Expr<Atom>, TokenStream),
    Function(Definition, Expr<Atom>),
    Objective(Objective<Atom>),
    Constraint(Constraint<Atom>),
    Require(Requirement),
}
