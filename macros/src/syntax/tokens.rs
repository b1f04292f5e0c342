//! Small tools for tokens and spans.

use std::fmt::Display;

use proc_macro2::{Delimiter, Group, Punct, Spacing, Span, TokenStream, TokenTree};
use quote::ToTokens;
use syn::parse::{Parse, ParseStream, Parser};
use syn::token::Token;

/// Deeper nesting could overflow the compiler's stack.
pub const DEEPEST_NESTING: usize = 64;

/// The first and last token of a piece of source. Stable Rust cannot join spans.
#[derive(Clone, Copy)]
pub struct Extent {
    pub first: Span,
    pub last: Span,
}

impl Extent {
    pub fn of(tokens: &impl ToTokens) -> Self {
        let mut spans = tokens
            .to_token_stream()
            .into_iter()
            .map(|token| token.span());
        let first = spans.next().unwrap_or_else(Span::call_site);
        Self {
            first,
            last: spans.last().unwrap_or(first),
        }
    }

    pub fn to(self, end: Self) -> Self {
        Self {
            first: self.first,
            last: end.last,
        }
    }

    pub fn error(self, message: impl Display) -> syn::Error {
        let marker = |span| {
            let mut punct = Punct::new('.', Spacing::Alone);
            punct.set_span(span);
            TokenTree::from(punct)
        };
        syn::Error::new_spanned(
            TokenStream::from_iter([marker(self.first), marker(self.last)]),
            message,
        )
    }
}

impl From<Span> for Extent {
    fn from(span: Span) -> Self {
        Self {
            first: span,
            last: span,
        }
    }
}

/// Parses the inside of a group. An error at its end points at the closing delimiter.
pub fn inside<T>(
    group: &Group,
    parse: impl FnOnce(ParseStream) -> syn::Result<T>,
) -> syn::Result<T> {
    let mut wrapper = Group::new(Delimiter::Parenthesis, group.stream());
    wrapper.set_span(if group.delimiter() == Delimiter::None {
        group.span()
    } else {
        group.span_close()
    });
    let parse_wrapper = |input: ParseStream| {
        let content;
        syn::parenthesized!(content in input);
        let parsed = parse(&content)?;
        if content.is_empty() {
            Ok(parsed)
        } else {
            Err(super::expression::unexpected(&content))
        }
    };
    parse_wrapper.parse2(wrapper.into_token_stream())
}

/// Steps over the next token if it is a `T`, and says whether it was.
pub fn accept<T: Parse + Token>(input: ParseStream) -> syn::Result<bool> {
    Ok(input.parse::<Option<T>>()?.is_some())
}

pub fn is_word(token: &TokenTree, word: &str) -> bool {
    matches!(token, TokenTree::Ident(found) if found == word)
}

pub fn refuse_deep_nesting(tokens: &TokenStream) -> syn::Result<()> {
    let mut open = vec![tokens.clone().into_iter()];
    while let Some(innermost) = open.last_mut() {
        match innermost.next() {
            None => {
                open.pop();
            }
            Some(TokenTree::Group(group)) if open.len() > DEEPEST_NESTING => {
                return Err(too_deep(group.span_open()));
            }
            Some(TokenTree::Group(group)) => open.push(group.stream().into_iter()),
            Some(_) => {}
        }
    }
    Ok(())
}

pub fn too_deep(span: Span) -> syn::Error {
    syn::Error::new(
        span,
        format!("this is nested more than {DEEPEST_NESTING} deep; name an inner part with `let`"),
    )
}

/// The candidate that `word` is most likely a misspelling of.
pub fn closest<'a>(word: &str, candidates: impl Iterator<Item = &'a str>) -> Option<&'a str> {
    let distance =
        |candidate: &str| strsim::osa_distance(&word.to_lowercase(), &candidate.to_lowercase());
    // At most a third of the letters differ.
    let is_near = |other: &str| 3 * distance(other) <= word.len().max(other.len());
    candidates
        .filter(|&other| other != word && is_near(other))
        .min_by_key(|other| distance(other))
}

/// Tokens as they would be typed, cut short if long.
pub fn source_text(tokens: &TokenStream) -> String {
    const LONGEST: usize = 60;
    let mut text = String::new();
    write_tokens(tokens, &mut text);
    if text.chars().count() > LONGEST {
        text.chars().take(LONGEST).chain("...".chars()).collect()
    } else {
        text
    }
}

pub fn ends_statement(token: &TokenTree) -> bool {
    matches!(token, TokenTree::Punct(punct) if punct.as_char() == ';')
}

/// Tokens have lost their blanks, so this puts them where a person would.
pub fn write_tokens(tokens: &TokenStream, text: &mut String) {
    let mut last_holds_on = true;
    let mut after_operand = false;
    for token in tokens.clone() {
        let holds_on_to_last = match &token {
            TokenTree::Group(group) => after_operand && group.delimiter() != Delimiter::Brace,
            TokenTree::Punct(punct) => ",.^:;".contains(punct.as_char()),
            _ => false,
        };
        if !(last_holds_on || holds_on_to_last) {
            text.push(' ');
        }
        last_holds_on = match &token {
            TokenTree::Punct(punct) => {
                let symbol = punct.as_char();
                let ends_path_separator = symbol == ':' && text.ends_with(':');
                let is_prefix = !after_operand && "-&*!".contains(symbol);
                punct.spacing() == Spacing::Joint
                    || ".^".contains(symbol)
                    || ends_path_separator
                    || is_prefix
            }
            _ => false,
        };
        let is_keyword = ["in", "if", "for", "minimize", "maximize"]
            .iter()
            .any(|keyword| is_word(&token, keyword));
        after_operand = !(is_keyword || matches!(token, TokenTree::Punct(_)));
        match token {
            TokenTree::Group(group) => {
                let (open, close) = match group.delimiter() {
                    Delimiter::Parenthesis => ("(", ")"),
                    Delimiter::Bracket => ("[", "]"),
                    Delimiter::Brace => ("{ ", " }"),
                    Delimiter::None => ("", ""),
                };
                text.push_str(open);
                write_tokens(&group.stream(), text);
                text.push_str(close);
            }
            other => text.push_str(&other.to_string()),
        }
    }
}
