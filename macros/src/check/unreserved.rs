//! The functions whose names are not reserved. A program may have its own `entropy` for data, so
//! the name is the model's function only in a call that could not be plain Rust.

use proc_macro2::Ident;

use super::calls::has_binder;
use super::scope::Scope;
use crate::syntax::tree::{Atom, Fold, Function, Node};
use crate::syntax::{applied, items_of};

fn function(name: &Ident) -> Option<Function> {
    Function::UNRESERVED
        .iter()
        .copied()
        .find(|function| name == function.name())
}

fn fold(name: &Ident) -> Option<Fold> {
    Fold::UNRESERVED
        .iter()
        .copied()
        .find(|fold| name == fold.name())
}

pub fn is_unreserved(name: &Ident) -> bool {
    function(name).is_some() || fold(name).is_some()
}

impl Scope {
    /// The formula that a leaf stands for, if it is a call of such a function.
    pub fn unreserved_call(&self, atom: &Atom) -> Option<syn::Result<Node<Atom>>> {
        let Atom::Call(name, arguments) = atom else {
            return None;
        };
        let is_own = is_unreserved(name)
            && self.formula_symbol(name).is_none()
            && (self.takes_symbol(arguments) || has_binder(arguments));
        if !is_own {
            return None;
        }
        match fold(name) {
            Some(fold) => Some(
                items_of(name, arguments).map(|(items, binders)| Node::Fold(fold, items, binders)),
            ),
            None => function(name).map(|function| applied(function, arguments)),
        }
    }
}
