//! Vectors: a family's bare name, an index with `_`, or a list. An expression in which one is
//! visible becomes a term for one member, within a loop over the positions.

use proc_macro2::{Group, Ident, Span, TokenStream};

use super::members::{Wildcards, is_wildcard};
use super::model::{Key, Leaf, Term};
use super::scope::{Meaning, Scope, Symbol};
use crate::syntax::tree::{Atom, Binder, Expr, Node, Position, Set, Vectors};
use crate::syntax::{self, Extent, indices, list_items};

fn generated(name: &str, number: usize) -> Ident {
    Ident::new(&format!("__{name}{number}"), Span::mixed_site())
}

fn has_wildcard(group: &Group) -> bool {
    indices(group).is_ok_and(|list| list.iter().any(is_wildcard))
}

/// The item at a position, by bisection so that a long list is no deep tree.
fn item_at(position: &Ident, first: usize, mut items: Vec<Term>, extent: Extent) -> Term {
    if items.len() == 1 {
        return items.remove(0);
    }
    let later = items.split_off(items.len() / 2);
    let middle = first + items.len();
    let node = Node::If(
        Box::new(syn::parse_quote!(#position < #middle)),
        item_at(position, first, items, extent).into(),
        item_at(position, middle, later, extent).into(),
    );
    Term { node, extent }
}

impl Scope {
    /// Whether there is one outside calls and folds.
    pub fn shows_vector(&self, expr: &Expr<Atom>) -> bool {
        let is_family = |name: &Ident| {
            self.get(name).is_some_and(|symbol| {
                symbol.parts > 0
                    && matches!(symbol.meaning, Meaning::Variable(_) | Meaning::Named(_))
            })
        };
        match &expr.node {
            Node::Leaf(Atom::Name(name)) => is_family(name),
            Node::Leaf(Atom::Index(name, group)) => is_family(name) && has_wildcard(group),
            Node::Leaf(Atom::Rust(tokens)) => match self.way_into_block(tokens) {
                Some((_, way)) => way[way.len() - 1]
                    .indices
                    .as_ref()
                    .is_some_and(has_wildcard),
                None => list_items(tokens).is_some(),
            },
            Node::Fold(..) => false,
            _ => expr
                .children()
                .into_iter()
                .any(|child| self.shows_vector(child)),
        }
    }

    /// Resolves for one member, and gives the binder of its position.
    pub fn member_by_member<T>(&mut self, body: impl FnOnce(&mut Self) -> T) -> (T, Binder) {
        let number = self.next_number();
        let index = generated("position", number);
        let empty = Vectors {
            position: Position {
                index: index.clone(),
                length: generated("length", number),
            },
            families: Vec::new(),
            lists: Vec::new(),
        };
        let outer = self.vectors.replace(empty.clone());
        let (result, _) = self.with_wildcards(Wildcards::Vectors, body);
        let vectors = std::mem::replace(&mut self.vectors, outer).unwrap_or(empty);
        let binder = Binder {
            pattern: syn::parse_quote!(#index),
            names: vec![(index, Some(syn::parse_quote!(::core::primitive::usize)))],
            set: Set::Positions(vectors.into()),
            filters: Vec::new(),
        };
        (result, binder)
    }

    /// Resolves what has to be one number, whatever is around it.
    pub fn scalar(&mut self, expr: &Expr<Atom>) -> Term {
        let outer = self.vectors.take();
        let (term, _) = self.with_wildcards(Wildcards::Refused, |scope| scope.resolve(expr));
        self.vectors = outer;
        term
    }

    pub fn position(&self) -> Option<Position> {
        self.vectors
            .as_ref()
            .map(|vectors| vectors.position.clone())
    }

    /// The key of a vector's member, with `None` for each `_`.
    pub fn vector_of_family(
        &mut self,
        symbol: &Symbol,
        indices: Vec<Option<syn::Expr>>,
    ) -> Option<Key> {
        let members = generated("members", self.next_number());
        let vectors = self.vectors.as_mut()?;
        vectors
            .families
            .push((members.clone(), symbol.address.clone(), indices));
        Some(Key::Position(members, vectors.position.index.clone()))
    }

    /// A member of `[a, b]`, if the tokens are such a list and a vector is wanted.
    pub fn list(&mut self, tokens: &TokenStream) -> syn::Result<Option<Node<Leaf>>> {
        let (Some(items), Some(position)) = (list_items(tokens), self.position()) else {
            return Ok(None);
        };
        let extent = Extent::of(tokens);
        if items.is_empty() {
            return Err(extent.error("a list needs at least one member"));
        }
        let mut terms = Vec::new();
        for item in items {
            terms.push(self.scalar(&syntax::expression(item)?));
        }
        if let Some(vectors) = &mut self.vectors {
            vectors.lists.push(terms.len());
        }
        Ok(Some(item_at(&position.index, 0, terms, extent).node))
    }
}
