//! What the statements of a model leave for its types to show.

use proc_macro2::{Ident, TokenStream};

use crate::check::Meaning;
use crate::syntax::tree::{Domain, Head};

/// The keys of a family that the solution has a field for, or the instances of a block.
pub struct KeySet {
    /// The local that holds it.
    pub local: Ident,
    pub kind: SetKind,
}

/// With the types of the key and of the block.
#[derive(Clone)]
pub enum SetKind {
    Keys(TokenStream),
    Instance(TokenStream),
    Instances(TokenStream, TokenStream),
}

/// A variable, a parameter, a named constraint, a named value or a `use` that the solution shows.
#[derive(Clone)]
pub struct Field {
    pub docs: Vec<syn::Attribute>,
    pub name: Ident,
    pub content: Content,
}

#[derive(Clone, Copy)]
pub enum Content {
    Numbers {
        domain: Domain,
        /// Its place among the statements of variables, of parameters, of constraints, or of named values.
        statement: usize,
        shape: Shape,
    },
    /// The place of the instances among the key sets.
    Block(usize),
}

#[derive(Clone, Copy)]
pub enum Shape {
    Single,
    /// A single one that a group can switch off.
    Optional,
    /// With the place of its keys among the key sets.
    Family(usize),
}

/// A symbol that can be reached from outside a block, or from the sets of a `lazy` family.
pub struct Export {
    pub head: Head,
    pub local: Ident,
    pub meaning: Meaning,
}

#[derive(Default)]
pub struct Emitted {
    pub code: TokenStream,
    pub source: String,
    pub has_lazy: bool,
    /// How many sites its kernels take.
    pub sites: usize,
    pub key_sets: Vec<KeySet>,
    pub exports: Vec<Export>,
    /// Each of these lists has a field for every `use`.
    pub variables: Vec<Field>,
    pub parameters: Vec<Field>,
    pub constraints: Vec<Field>,
    pub expressions: Vec<Field>,
    pub violations: Vec<Field>,
}
