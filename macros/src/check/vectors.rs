//! Vectors: a family's bare name, an index with `_`, or a list. An expression in which one is
//! visible becomes a term for one member, within a loop over the positions.

use proc_macro2::{Group, Ident, Span, TokenStream};
use quote::quote;

use super::members::{Wildcards, is_wildcard};
use super::model::{Guard, Key, Leaf, Source, Term, Vectors};
use super::scope::{Meaning, Scope, Symbol};
use crate::syntax::tree::{Atom, Binder, Expr, Factor, Fold, Node, Set};
use crate::syntax::{self, Extent, Segment, indices, list_items};

/// The vectors that have been met so far, and the `if`s around the place that is being resolved.
pub struct Visible {
    vectors: Vectors,
    guards: Vec<Guard>,
}

impl Visible {
    /// A text that differs wherever the same formula would need vectors of its own.
    pub fn place(&self) -> String {
        let guard = |(condition, branch): &Guard| format!(" {} {branch:?}", quote!(#condition));
        self.vectors.position.to_string() + &String::from_iter(self.guards.iter().map(guard))
    }
}

/// `max(x, 0)` is taken member by member, whereas `max(x)` and the other folds reduce a vector.
pub fn is_member_wise<L>(fold: Fold, items: &[Expr<L>]) -> bool {
    matches!(
        fold,
        Fold::Min | Fold::Max | Fold::LogSumExp | Fold::GeoMean
    ) && items.len() > 1
}

/// The leaves outside reductions.
pub fn visible_leaves(expr: &Expr<Atom>) -> Vec<&Atom> {
    match &expr.node {
        Node::Leaf(atom) => vec![atom],
        Node::Fold(fold, items, _) if !is_member_wise(*fold, items) => Vec::new(),
        _ => expr
            .children()
            .into_iter()
            .flat_map(visible_leaves)
            .collect(),
    }
}

fn tokens_of(atom: &Atom) -> TokenStream {
    match atom {
        Atom::Name(name) => quote!(#name),
        Atom::Index(name, group) | Atom::Call(name, group) => quote!(#name #group),
        Atom::Rust(tokens) => tokens.clone(),
    }
}

fn generated(name: &str, number: usize) -> Ident {
    Ident::new(&format!("__{name}{number}"), Span::mixed_site())
}

fn has_wildcard(group: &Group) -> bool {
    indices(group).is_ok_and(|list| list.iter().any(is_wildcard))
}

fn is_sliced(segment: &Segment) -> bool {
    segment.indices.as_ref().is_some_and(has_wildcard)
}

/// As in `battery.level`.
fn ends_in_bare_family(block: &Symbol, way: &[Segment]) -> bool {
    let mut meaning = &block.meaning;
    let mut parts = 0;
    for segment in &way[1..] {
        let Meaning::Block(signature) = meaning else {
            return false;
        };
        let Some(member) = signature.member(&segment.name) else {
            return false;
        };
        (meaning, parts) = (&member.meaning, member.parts);
    }
    parts > 0 && way[way.len() - 1].indices.is_none()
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
    /// Whether there is one outside calls and reductions.
    pub fn shows_vector(&self, expr: &Expr<Atom>) -> bool {
        let is_family = |name: &Ident| {
            self.get(name).is_some_and(|symbol| {
                symbol.parts > 0
                    && matches!(
                        symbol.meaning,
                        Meaning::Variable(_) | Meaning::Parameter | Meaning::Named(_)
                    )
            })
        };
        visible_leaves(expr).into_iter().any(|atom| match atom {
            Atom::Name(name) => is_family(name),
            Atom::Index(name, group) => is_family(name) && has_wildcard(group),
            Atom::Call(..) => match self.unreserved_call(atom) {
                Some(Ok(node)) => self.shows_vector(&Expr {
                    node,
                    extent: expr.extent,
                }),
                Some(Err(_)) | None => false,
            },
            Atom::Rust(tokens) => match self.way_into_block(tokens) {
                Some((block, way)) => {
                    is_sliced(&way[way.len() - 1]) || ends_in_bare_family(&block, &way)
                }
                None => list_items(tokens).is_some(),
            },
        })
    }

    /// Whether it has a call of a Rust function, whose results may be a vector.
    pub fn shows_results(&self, expr: &Expr<Atom>) -> bool {
        let is_whole_call = |atom| {
            self.traced_parts(&tokens_of(atom))
                .is_some_and(|parts| parts.index.is_none())
        };
        visible_leaves(expr).into_iter().any(is_whole_call)
    }

    /// As in `unit[_].output[t]`.
    pub fn has_wildcard_for_block(&self, atom: &Atom) -> bool {
        self.way_into_block(&tokens_of(atom))
            .is_some_and(|(_, way)| way[..way.len() - 1].iter().any(is_sliced))
    }

    fn with_position<T>(&mut self, body: impl FnOnce(&mut Self) -> T) -> (T, Vectors) {
        let empty = Vectors {
            position: generated("position", self.next_number()),
            sources: Vec::new(),
        };
        let outer = self.vectors.replace(Visible {
            vectors: empty.clone(),
            guards: Vec::new(),
        });
        let (result, _) = self.with_wildcards(Wildcards::Vectors, body);
        let own = std::mem::replace(&mut self.vectors, outer);
        (result, own.map_or(empty, |visible| visible.vectors))
    }

    /// Resolves for one member, and gives the binder of its position.
    pub fn member_by_member<T>(&mut self, body: impl FnOnce(&mut Self) -> T) -> (T, Binder) {
        let (result, vectors) = self.with_position(body);
        let position = vectors.position.clone();
        let binder = Binder {
            pattern: syn::parse_quote!(#position),
            names: vec![(position, Some(syn::parse_quote!(::core::primitive::usize)))],
            set: Set::Positions(vectors.into()),
            filters: Vec::new(),
        };
        (result, binder)
    }

    pub fn perhaps_by_member<T>(
        &mut self,
        is_vector: bool,
        body: impl FnOnce(&mut Self) -> T,
    ) -> (T, Option<Binder>) {
        if !is_vector {
            return (body(self), None);
        }
        let (result, position) = self.member_by_member(body);
        (result, Some(position))
    }

    /// Resolves what has to be one number, whatever is around it.
    pub fn scalar(&mut self, expr: &Expr<Atom>) -> Term {
        let outer = self.vectors.take();
        let term = self.beside_vectors(|scope| scope.resolve(expr));
        self.vectors = outer;
        term
    }

    /// Resolves where a `_` can stand for a vector, but cannot give a fold around it a binder.
    pub fn beside_vectors<T>(&mut self, body: impl FnOnce(&mut Self) -> T) -> T {
        let rule = if self.vectors.is_some() {
            Wildcards::Vectors
        } else {
            Wildcards::Refused
        };
        self.with_wildcards(rule, body).0
    }

    /// Resolves a branch of an `if`, whose vectors are looked up only if it is taken.
    pub fn branch(&mut self, guard: Guard, value: &Expr<Atom>) -> Term {
        if let Some(visible) = &mut self.vectors {
            visible.guards.push(guard);
        }
        let term = self.beside_vectors(|scope| scope.resolve(value));
        if let Some(visible) = &mut self.vectors {
            visible.guards.pop();
        }
        term
    }

    pub fn position(&self) -> Option<Ident> {
        Some(self.vectors.as_ref()?.vectors.position.clone())
    }

    pub fn add_vector(&mut self, source: Source) {
        if let Some(Visible { vectors, guards }) = &mut self.vectors {
            vectors.sources.push((guards.clone(), source));
        }
    }

    /// The key of a vector's member, with `None` for each `_`.
    pub fn vector_of_family(
        &mut self,
        symbol: &Symbol,
        indices: Vec<Option<syn::Expr>>,
    ) -> Option<Key> {
        let position = self.position()?;
        let members = generated("members", self.next_number());
        self.add_vector(Source::Family(
            members.clone(),
            symbol.address.clone(),
            indices,
        ));
        Some(Key::Position(members, position))
    }

    /// Beside a vector, data may be a vector too.
    pub fn member_of_data(&mut self, data: TokenStream) -> TokenStream {
        let Some(position) = self.position() else {
            return data;
        };
        let datum = generated("datum", self.next_number());
        self.add_vector(Source::Data(datum.clone(), data));
        quote!(#datum.at(#position))
    }

    /// The factors of a product. Data right before a vector may be a matrix, and is applied to it.
    pub fn factors(&mut self, mut factors: &[(Factor, Expr<Atom>)]) -> Vec<(Factor, Term)> {
        let mut resolved = Vec::new();
        while let Some((factor, operand)) = factors.first() {
            let count = self.multipliers(factors);
            resolved.push((
                *factor,
                if count == 0 {
                    self.factor(*factor, operand)
                } else {
                    self.applied(&factors[..=count])
                },
            ));
            factors = &factors[count + 1..];
        }
        resolved
    }

    /// How many of the first factors are data, if a vector follows them.
    fn multipliers(&self, factors: &[(Factor, Expr<Atom>)]) -> usize {
        if self.vectors.is_none() {
            return 0;
        }
        let is_data = |(factor, operand): &&(Factor, Expr<Atom>)| {
            *factor == Factor::Times && self.data_in(operand).is_some()
        };
        let count = factors.iter().take_while(is_data).count();
        match factors.get(count) {
            Some((Factor::Times, operand))
                if self.shows_vector(operand) || self.shows_results(operand) =>
            {
                count
            }
            _ => 0,
        }
    }

    /// Its tokens, if the expression is one piece of Rust.
    fn data_in(&self, expr: &Expr<Atom>) -> Option<TokenStream> {
        let Node::Leaf(atom) = &expr.node else {
            return None;
        };
        let is_own = match atom {
            Atom::Name(name) | Atom::Index(name, _) | Atom::Call(name, _) => {
                self.formula_symbol(name).is_some() || name == "violation"
            }
            Atom::Rust(tokens) => list_items(tokens).is_some(),
        };
        Some(tokens_of(atom)).filter(|tokens| !is_own && !self.is_symbolic(tokens))
    }

    /// A member of the last factor, once each of the others has been applied to it: a sum over the
    /// entries in a row of the first.
    fn applied(&mut self, factors: &[(Factor, Expr<Atom>)]) -> Term {
        let first = &factors[0].1;
        let (Some(data), Some(row), 2..) = (self.data_in(first), self.position(), factors.len())
        else {
            return self.resolve(first);
        };
        // This checks the Rust.
        self.scalar(first);
        let (operand, vectors) = self.with_position(|scope| scope.applied(&factors[1..]));
        let number = self.next_number();
        let datum = generated("datum", number);
        let entry = generated("entry", number);
        let column = &vectors.position;
        let entries = Binder {
            pattern: syn::parse_quote!((#column, #entry)),
            names: Vec::new(),
            set: Set::Rust(syn::parse_quote!(#datum.entries(#row))),
            filters: Vec::new(),
        };
        self.add_vector(Source::Product(datum, data, vectors));

        let extent = first.extent.to(operand.extent);
        let at = |node| Term { node, extent };
        let entry = at(Node::Leaf(Leaf::Data(quote!(#entry))));
        let product = at(Node::Product(vec![
            (Factor::Times, entry),
            (Factor::Times, operand),
        ]));
        at(Node::Fold(Fold::Sum, vec![product], vec![entries]))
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
        self.add_vector(Source::List(terms.len()));
        Ok(Some(item_at(&position, 0, terms, extent).node))
    }
}
