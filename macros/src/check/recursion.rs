//! Whether a `let` family uses its own earlier members.
//!
//! A `let` may also take the name of the data that it is made from, as in Rust, and a macro cannot
//! see whether there is such data. So the name means the family only in the two forms that a
//! recursion has: `s[t - 1]` in a branch of an `if`, beside a branch without it, and `s[k]` for a
//! `k` in a range that ends before `t`.

use proc_macro2::{Delimiter, Group, Ident, TokenStream, TokenTree};
use quote::ToTokens;

use super::model::Term;
use super::scope::{Meaning, Scope};
use crate::syntax::split_arguments;
use crate::syntax::tree::{Atom, Expr, Head, SymbolId};

/// What is around a mention of the name.
#[derive(Clone, Default)]
struct Context {
    is_in_branch: bool,
    /// The names that run up to a part of the member's own key.
    earlier: Vec<String>,
}

#[derive(Default)]
struct Mentions {
    name: String,
    key: Vec<String>,
    count: usize,
    has_step_back: bool,
    has_earlier_range: bool,
    has_base_case: bool,
    /// Whether one of them can only be of data.
    has_data: bool,
}

fn words(tokens: TokenStream) -> Vec<String> {
    tokens.into_iter().map(|token| token.to_string()).collect()
}

impl Mentions {
    fn scan(&mut self, tokens: TokenStream, mut context: Context) {
        let text = words(tokens.clone());
        context.earlier.extend(self.names_before_key(&text));
        let tokens: Vec<TokenTree> = tokens.into_iter().collect();
        let is_conditional = text.iter().any(|word| word == "else");
        for (k, token) in tokens.iter().enumerate() {
            let before = |distance: usize| k.checked_sub(distance).map(|at| text[at].as_str());
            match token {
                TokenTree::Ident(_) if text[k] == self.name => {
                    let is_field = before(1) == Some(".") && before(2) != Some(".");
                    match tokens.get(k + 1) {
                        _ if is_field => {}
                        Some(TokenTree::Group(indices))
                            if indices.delimiter() == Delimiter::Bracket =>
                        {
                            self.has_data |=
                                text.get(k + 2).is_some_and(|next| next.starts_with('['));
                            self.note(indices, &context);
                        }
                        _ => self.has_data = true,
                    }
                }
                TokenTree::Group(group) if group.delimiter() == Delimiter::Brace => {
                    let is_branch = is_conditional
                        && (before(1) == Some("else")
                            || text.get(k + 1).is_some_and(|next| next == "else"));
                    let count = self.count;
                    self.scan(
                        group.stream(),
                        Context {
                            is_in_branch: true,
                            ..context.clone()
                        },
                    );
                    self.has_base_case |= is_branch && self.count == count;
                    self.has_data |= !is_branch && self.count > count;
                }
                TokenTree::Group(group) => self.scan(group.stream(), context.clone()),
                _ => {}
            }
        }
    }

    /// Each `k` of a `k in first..t`, where `t` is a part of the key.
    fn names_before_key(&self, text: &[String]) -> Vec<String> {
        let binders = text.split(|word| ["for", ",", "if"].contains(&word.as_str()));
        let name = |binder: &[String]| match binder {
            [name, keyword, .., dot, end]
                if keyword == "in" && dot == "." && self.key.contains(end) =>
            {
                Some(name.clone())
            }
            _ => None,
        };
        binders.filter_map(name).collect()
    }

    fn note(&mut self, indices: &Group, context: &Context) {
        let indices: Vec<Vec<String>> = split_arguments(indices).into_iter().map(words).collect();
        let pairs = || indices.iter().map(Vec::as_slice).zip(&self.key);
        let is_own = pairs().all(|(index, part)| index == [part.as_str()]);
        let steps_back = pairs().any(
            |(index, part)| matches!(index, [name, minus, ..] if name == part && minus == "-"),
        );
        let is_earlier =
            pairs().any(|(index, _)| matches!(index, [name] if context.earlier.contains(name)));
        self.count += 1;
        self.has_step_back |= steps_back;
        self.has_earlier_range |= is_earlier;
        self.has_data |=
            is_own || indices.len() != self.key.len() || !(is_earlier || context.is_in_branch);
    }
}

/// `value` is the tokens after the `=`.
pub fn is_recursive(head: &Head, value: &TokenStream) -> bool {
    let part = |(name, _): &(Ident, _)| name.to_token_stream().to_string();
    let mut mentions = Mentions {
        name: head.name.to_string(),
        key: head.key().map(part).collect(),
        ..Mentions::default()
    };
    mentions.scan(value.clone(), Context::default());
    !mentions.has_data
        && (mentions.has_earlier_range || (mentions.has_step_back && mentions.has_base_case))
}

impl Scope {
    /// Declares the family, and resolves its value with the least profile that fits its own uses.
    pub fn recursive(
        &mut self,
        head: &mut Head,
        value: &Expr<Atom>,
        tokens: &TokenStream,
    ) -> (SymbolId, Term) {
        let mut profile = self.least_profile(tokens);
        let id = self.declare(head, Meaning::Named(profile));
        let term = self.within(&mut head.binders, |scope| {
            loop {
                let term = scope.resolve(value);
                let found = term.profile().joined(profile);
                if found == profile {
                    break term;
                }
                profile = found;
                scope.redefine(&head.name, Meaning::Named(profile));
            }
        });
        (id, term)
    }
}
