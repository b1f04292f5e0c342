//! Binders as `for` loops, and the keys that a family collects in them.

use proc_macro2::{Ident, Span, TokenStream};
use quote::{quote, quote_spanned};
use syn::spanned::Spanned;

use super::names::{builder, local, private};
use super::references::within;
use super::vectors::over_positions;
use crate::check::mentioned_names;
use crate::syntax::tree::{Binder, Set};

fn is_bare_name(set: &syn::Expr) -> bool {
    match set {
        syn::Expr::Group(group) => is_bare_name(&group.expr),
        other => matches!(other, syn::Expr::Path(_)),
    }
}

/// Runs `body` if all the conditions hold.
pub fn guarded(conditions: &[syn::Expr], body: TokenStream) -> TokenStream {
    conditions
        .iter()
        .rev()
        .fold(body, |body, condition| quote!(if #condition { #body }))
}

fn one_loop(binder: &Binder, body: &TokenStream) -> TokenStream {
    let Binder {
        pattern,
        set,
        filters,
        ..
    } = binder;
    let body = guarded(filters, body.clone());
    match set {
        Set::Rust(set) => over_rust(pattern, set, &body),
        Set::Keys(family, parts) => within(family, &quote!(()), |family| {
            over_keys(pattern, family, *parts, &body)
        }),
        Set::Matches(family, indices) => within(family, &quote!(()), |family| {
            let (mask, probe) = probe(indices, pattern.span());
            quote!(for #pattern in #family.matching(#mask, #probe) { #body })
        }),
        Set::Positions(vectors) => over_positions(vectors, &body),
    }
}

/// A mask with a bit for each index that is no `_`, and the key to match. A wrong type is reported
/// on the first such index, or else at `span`.
pub fn probe(indices: &[Option<syn::Expr>], span: Span) -> (usize, TokenStream) {
    let private = private();
    let mask: usize = (0..indices.len())
        .filter(|&d| indices[d].is_some())
        .map(|d| 1 << d)
        .sum();
    let parts = indices.iter().map(|index| match index {
        Some(index) => quote_spanned!(index.span()=> &(#index)),
        None => quote!(&#private::Wildcard),
    });
    let span = indices.iter().flatten().next().map_or(span, Spanned::span);
    (mask, quote_spanned!(span=> (#(#parts,)*)))
}

/// The parts of a key arrive as the items of a named set do: by value if they can be copied.
fn over_keys(
    pattern: &syn::Pat,
    family: &TokenStream,
    parts: usize,
    body: &TokenStream,
) -> TokenStream {
    let private = private();

    let position = local("position");
    let key = if parts == 1 || matches!(pattern, syn::Pat::Tuple(_)) {
        let part = |d: usize| {
            let field = syn::Index::from(d);
            quote!(#private::Item(&#family.keys.source(#position, #d).#field).take())
        };
        let parts = (0..parts).map(part);
        quote!((#(#parts),*))
    } else {
        quote!(#family.keys.key(#position))
    };
    quote!(for #position in 0..#family.keys.len() { let #pattern = #key; #body })
}

fn over_rust(pattern: &syn::Pat, set: &syn::Expr, body: &TokenStream) -> TokenStream {
    if !is_bare_name(set) {
        return quote!(for #pattern in #set { #body });
    }
    let private = private();
    let item = local("item");
    let items = quote_spanned!(set.span()=> (&#set).items_of_set());
    // A pattern that starts with `&` has taken the item by value itself.
    let value = if matches!(pattern, syn::Pat::Reference(_)) {
        quote!(#item)
    } else {
        quote!(#private::Item(#item).take())
    };
    quote!(for #item in #items { let #pattern = #value; #body })
}

/// The statements of a sum's terms. Optimizing a function takes time in the square of its length,
/// so those of a very long sum go into many small ones.
pub fn in_sequence(statements: impl IntoIterator<Item = TokenStream>) -> TokenStream {
    const LONGEST_IN_PLACE: usize = 100;
    const STATEMENTS_PER_FUNCTION: usize = 16;
    let statements = Vec::from_iter(statements);
    let private = private();
    if statements.len() <= LONGEST_IN_PLACE {
        return statements.into_iter().collect();
    }
    statements
        .chunks(STATEMENTS_PER_FUNCTION)
        .map(|chunk| quote!(#private::apart(&mut || { #(#chunk)* });))
        .collect()
}

pub fn nested(binders: &[Binder], body: TokenStream) -> TokenStream {
    binders
        .iter()
        .rev()
        .fold(body, |body, binder| one_loop(binder, &body))
}

/// Whether the keys are surely a full product, so that each set can be stored apart.
fn is_product(binders: &[Binder]) -> bool {
    let is_bound = |name: &Ident| {
        binders
            .iter()
            .flat_map(|binder| &binder.names)
            .any(|bound| bound.0 == *name)
    };
    let is_same_each_time = |set: &syn::Expr| {
        (is_bare_name(set) || matches!(set, syn::Expr::Range(_)))
            && !mentioned_names(set).iter().any(is_bound)
    };
    binders.len() > 1
        && binders
            .iter()
            .all(|binder| binder.names.len() == 1 && binder.filters.is_empty())
        && binders[1..]
            .iter()
            .all(|binder| binder.set.rust().is_some_and(is_same_each_time))
}

/// An expression for how often the loops run, if running them once more can have no effect.
pub fn count(binders: &[Binder]) -> Option<TokenStream> {
    fn is_pure(part: &syn::Expr) -> bool {
        match part {
            syn::Expr::Path(_) | syn::Expr::Lit(_) => true,
            syn::Expr::Group(syn::ExprGroup { expr, .. })
            | syn::Expr::Paren(syn::ExprParen { expr, .. }) => is_pure(expr),
            syn::Expr::Field(field) => is_pure(&field.base),
            syn::Expr::Binary(binary) => is_pure(&binary.left) && is_pure(&binary.right),
            syn::Expr::MethodCall(call) => call.method == "len" && is_pure(&call.receiver),
            _ => false,
        }
    }
    let is_repeatable = |set: &syn::Expr| match set {
        syn::Expr::Range(range) => range.start.iter().chain(&range.end).all(|end| is_pure(end)),
        _ => is_bare_name(set),
    };
    let count = local("count");
    let loops = nested(binders, quote!(#count += 1;));
    binders
        .iter()
        .all(|binder| binder.filters.is_empty() && binder.set.rust().is_none_or(is_repeatable))
        .then(|| quote!({ let mut #count = 0usize; #loops #count }))
}

/// The tuple type of a family's key. `untyped` stands for each part without a given type.
pub fn key_type(binders: &[Binder], untyped: &TokenStream) -> TokenStream {
    let parts = binders.iter().flat_map(|binder| &binder.names);
    let types = parts.map(|(_, given)| {
        given
            .as_ref()
            .map_or_else(|| untyped.clone(), |given| quote!(#given))
    });
    quote!((#(#types,)*))
}

/// Runs `body` once per key, if the guards hold. The result is an expression for the family. In a
/// block, `earlier` is an `Option` of that family in the last instance.
pub fn keyed(
    guards: &[syn::Expr],
    binders: &[Binder],
    key_type: &TokenStream,
    earlier: Option<&TokenStream>,
    body: &TokenStream,
) -> TokenStream {
    // A type that cannot be a key is reported on the first binder.
    let span = binders[0].pattern.span();
    let private = private();
    let builder = builder();
    let mut list = local("keys");
    list.set_span(list.span().located_at(span));
    // `clone` also turns a reference into an owned key, so the solution borrows nothing.
    let part = |(name, given): &(Ident, Option<syn::Type>)| match given {
        Some(syn::Type::Path(path)) if path.path.is_ident("String") => {
            quote_spanned!(name.span()=> <#path>::from(#name.clone()))
        }
        _ => quote_spanned!(name.span()=> #name.clone()),
    };
    let parts = binders.iter().flat_map(|binder| &binder.names).map(part);
    let key = quote_spanned!(span=> (#(#parts,)*));
    let (axes, loops) = if is_product(binders) {
        let places: Vec<Ident> = (0..binders.len())
            .map(|d| local(&format!("place{d}")))
            .collect();
        let innermost = quote!(#list.push_at([#(#places),*], || #key); #body);
        let counted = |body: TokenStream, (binder, place): (&Binder, &Ident)| {
            let each = one_loop(binder, &quote!({ #body } #place += 1;));
            quote!(let mut #place = 0usize; #each)
        };
        (
            binders.len(),
            binders.iter().zip(&places).rev().fold(innermost, counted),
        )
    } else {
        (1, nested(binders, quote!(#list.push(#key); #body)))
    };
    let loops = guarded(guards, loops);
    let (start, end) = match earlier {
        Some(earlier) => (
            quote!(#builder.keys_like::<#key_type>(#axes, #earlier)),
            quote!(#builder.family_like(#list, #earlier)),
        ),
        None => (
            quote!(#private::KeyList::<#key_type>::with_axes(#axes)),
            quote!(#builder.family(#list)),
        ),
    };
    quote!({ let mut #list = #start; #loops #end })
}
