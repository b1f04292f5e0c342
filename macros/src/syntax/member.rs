//! A way into a block, such as `unit[g].output[t]`.

use proc_macro2::{Delimiter, Group, Ident, TokenStream, TokenTree};

/// A name, with its indices if it has any.
pub struct Segment {
    pub name: Ident,
    pub indices: Option<Group>,
}

/// The segments, if the tokens are such with dots between them, and nothing else.
pub fn segments(tokens: &TokenStream) -> Option<Vec<Segment>> {
    let tokens: Vec<TokenTree> = tokens.clone().into_iter().collect();
    let is_dot =
        |token: &TokenTree| matches!(token, TokenTree::Punct(punct) if punct.as_char() == '.');
    let segment = |run: &[TokenTree]| match run {
        [TokenTree::Ident(name)] => Some(Segment {
            name: name.clone(),
            indices: None,
        }),
        [TokenTree::Ident(name), TokenTree::Group(indices)]
            if indices.delimiter() == Delimiter::Bracket =>
        {
            Some(Segment {
                name: name.clone(),
                indices: Some(indices.clone()),
            })
        }
        _ => None,
    };
    tokens.split(is_dot).map(segment).collect()
}
