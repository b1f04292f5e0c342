//! The parts of a call or a list, which may be Rust or formulas.

use proc_macro2::{Delimiter, Group, TokenStream, TokenTree};

use super::expression::parse_all;

fn is_punct(token: &TokenTree, wanted: char) -> bool {
    matches!(token, TokenTree::Punct(punct) if punct.as_char() == wanted)
}

/// The runs between a group's commas. One that makes no sense alone, such as the `|a` of a
/// closure, is joined with those after it.
pub fn split_arguments(group: &Group) -> Vec<TokenStream> {
    let tokens: Vec<TokenTree> = group.stream().into_iter().collect();
    let mut rest = &tokens[..];
    let mut arguments = Vec::new();
    while !rest.is_empty() {
        let run = |end: usize| TokenStream::from_iter(rest[..end].iter().cloned());
        let is_whole = |&end: &usize| {
            syn::parse2::<syn::Expr>(run(end)).is_ok() || parse_all(run(end)).is_ok()
        };
        let mut ends =
            (0..=rest.len()).filter(|&k| rest.get(k).is_none_or(|token| is_punct(token, ',')));
        let end = ends
            .clone()
            .find(is_whole)
            .or(ends.next())
            .unwrap_or(rest.len());
        arguments.push(run(end));
        rest = rest.get(end + 1..).unwrap_or_default();
    }
    arguments
}

/// A vector is passed by reference, whether or not that is written.
pub fn without_borrow(tokens: TokenStream) -> TokenStream {
    tokens
        .into_iter()
        .skip_while(|token| is_punct(token, '&'))
        .collect()
}

/// The items, if the tokens are `[a, b]`.
pub fn list_items(tokens: &TokenStream) -> Option<Vec<TokenStream>> {
    let [TokenTree::Group(group)] = &*Vec::from_iter(tokens.clone()) else {
        return None;
    };
    let is_repeat = group
        .stream()
        .into_iter()
        .any(|token| is_punct(&token, ';'));
    (group.delimiter() == Delimiter::Bracket && !is_repeat).then(|| split_arguments(group))
}

/// `function(arguments)`, perhaps with an `[index]` after it. The function may be a method.
pub struct CallParts {
    pub function: TokenStream,
    pub arguments: Group,
    pub index: Option<Group>,
}

impl CallParts {
    pub fn of(tokens: &TokenStream) -> Option<Self> {
        let mut tokens: Vec<TokenTree> = tokens.clone().into_iter().collect();
        let mut pop = |delimiter: Delimiter| match tokens.last().cloned() {
            Some(TokenTree::Group(group)) if group.delimiter() == delimiter => {
                tokens.pop().map(|_| group)
            }
            _ => None,
        };
        let index = pop(Delimiter::Bracket);
        let arguments = pop(Delimiter::Parenthesis)?;
        if is_punct(tokens.first()?, '*') || is_punct(tokens.last()?, '!') {
            return None;
        }
        Some(Self {
            function: tokens.into_iter().collect(),
            arguments,
            index,
        })
    }
}
