//! Data that ends in an index, which may be a lookup in a `Table`.

use proc_macro2::{Delimiter, Group, TokenStream, TokenTree};
use syn::parse::Parser;
use syn::punctuated::Punctuated;

/// `collection[indices]`.
pub struct Lookup {
    pub collection: TokenStream,
    pub brackets: Group,
    pub indices: Vec<syn::Expr>,
}

impl Lookup {
    pub fn of(data: &TokenStream) -> Option<Self> {
        let mut tokens: Vec<TokenTree> = data.clone().into_iter().collect();
        let Some(TokenTree::Group(brackets)) = tokens.pop() else {
            return None;
        };
        // `*a[i]` ends in its `*`, and the brackets of `vec![a]` are no index.
        let is_operator = |token: &TokenTree| matches!(token, TokenTree::Punct(punct) if "*!".contains(punct.as_char()));
        if brackets.delimiter() != Delimiter::Bracket
            || is_operator(tokens.first()?)
            || is_operator(tokens.last()?)
        {
            return None;
        }
        Some(Self {
            collection: tokens.into_iter().collect(),
            indices: indices(&brackets).ok().filter(|list| !list.is_empty())?,
            brackets,
        })
    }
}

/// The expressions in a group, between its commas.
pub fn indices(group: &Group) -> syn::Result<Vec<syn::Expr>> {
    let list = Punctuated::<syn::Expr, syn::Token![,]>::parse_terminated.parse2(group.stream())?;
    Ok(list.into_iter().collect())
}
