//! The code that finds what a reference stands for. A key that is missing on the way is reported
//! to the builder, and nothing is found.

use proc_macro2::{Ident, TokenStream};
use quote::{quote, quote_spanned};
use syn::spanned::Spanned;

use super::names::{builder, local, symbol};
use crate::check::model::{Address, Key, Reference};

/// An `Option` of the column, or the named expression, that a reference stands for.
pub fn locate(reference: &Reference) -> TokenStream {
    let option = quote!(::core::option::Option);
    within(
        &reference.address,
        &quote!(#option::None),
        |family| match &reference.key {
            Key::None => quote!(#option::Some(#family)),
            key => look_up(&quote!(locate), family, key),
        },
    )
}

/// `body` of the place that an address names, or `otherwise` if an instance on the way is missing.
pub fn within(
    address: &Address,
    otherwise: &TokenStream,
    body: impl FnOnce(&TokenStream) -> TokenStream,
) -> TokenStream {
    let root = symbol(address.symbol);
    let mut place = quote!(#root);
    let mut conditions = Vec::new();
    for (depth, (key, member)) in address.steps.iter().enumerate() {
        let member = syn::Index::from(*member);
        let instance = local(&format!("instance{depth}"));
        let found = look_up(&quote!(instance), &place, key);
        conditions.push(quote!(let ::core::option::Option::Some(#instance) = #found));
        place = quote!(#instance.members.#member);
    }
    conditions.iter().rev().fold(
        body(&place),
        |inner, condition| quote!(if #condition { #inner } else { #otherwise }),
    )
}

/// Calls the builder's `method` with a family and the parts of a key.
fn look_up(method: &TokenStream, family: &TokenStream, key: &Key) -> TokenStream {
    let builder = builder();
    match key {
        Key::None => quote!(::core::option::Option::Some(&#family)),
        Key::Member(member) => quote!(::core::option::Option::Some(#member)),
        Key::Position(members, position) => quote!(#members.at(#position)),
        Key::Parts(parts) => {
            let borrowed = parts
                .iter()
                .map(|part| quote_spanned!(part.span()=> &(#part)));
            let probe = quote_spanned!(parts[0].span()=> (#(#borrowed,)*));
            quote!(#builder.#method(&#family, #probe))
        }
        Key::Whole(tuple, count) => {
            let parts: Vec<Ident> = (0..*count).map(|k| local(&format!("part{k}"))).collect();
            let borrowed = quote_spanned!(tuple.span()=> &(#tuple));
            quote!(match #borrowed { (#(#parts),*) => #builder.#method(&#family, (#(#parts,)*)) })
        }
    }
}
