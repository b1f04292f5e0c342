//! Finds the outer names that a piece of Rust uses.

use proc_macro2::{Ident, Spacing, TokenStream, TokenTree};
use syn::visit::{self, Visit};

/// The lone names in an expression, except those that it binds itself.
pub fn mentioned_names(expression: &syn::Expr) -> Vec<Ident> {
    let mut finder = Finder::default();
    finder.visit_expr(expression);
    finder.found
}

#[derive(Default)]
struct Finder {
    found: Vec<Ident>,
    bound: Vec<Ident>,
}

impl Finder {
    fn note(&mut self, name: &Ident) {
        if !self.bound.contains(name) {
            self.found.push(name.clone());
        }
    }
}

impl Visit<'_> for Finder {
    fn visit_expr(&mut self, expression: &syn::Expr) {
        let outer = self.bound.len();
        if let syn::Expr::Path(path) = expression
            && let Some(name) = path.path.get_ident()
        {
            self.note(name);
        }
        visit::visit_expr(self, expression);
        // `if let` binds for the rest of its `if`.
        if !matches!(expression, syn::Expr::Let(_) | syn::Expr::Binary(_)) {
            self.bound.truncate(outer);
        }
    }

    fn visit_local(&mut self, local: &syn::Local) {
        if let Some(init) = &local.init {
            self.visit_local_init(init);
        }
        self.visit_pat(&local.pat);
    }

    fn visit_pat_ident(&mut self, pattern: &syn::PatIdent) {
        self.bound.push(pattern.ident.clone());
    }

    fn visit_macro(&mut self, call: &syn::Macro) {
        let list = call.parse_body_with(
            syn::punctuated::Punctuated::<syn::Expr, syn::Token![,]>::parse_terminated,
        );
        for argument in list.iter().flatten() {
            self.visit_expr(argument);
        }
    }
}

/// Replaces each name that is not a field, a method or part of a path.
pub fn replace_names(
    tokens: TokenStream,
    replace: &mut impl FnMut(Ident) -> TokenTree,
) -> TokenStream {
    let tokens: Vec<TokenTree> = tokens.into_iter().collect();
    let punct = |at: Option<usize>, wanted: char| match at.and_then(|at| tokens.get(at)) {
        Some(TokenTree::Punct(punct)) if punct.as_char() == wanted => Some(punct.spacing()),
        _ => None,
    };
    let convert = |(k, token): (usize, &TokenTree)| {
        // One dot before a name selects a member, and two make a range.
        let is_member =
            punct(k.checked_sub(1), '.').is_some() && punct(k.checked_sub(2), '.').is_none();
        let in_path = [k.checked_sub(2), Some(k + 1)]
            .iter()
            .any(|&at| punct(at, ':') == Some(Spacing::Joint));
        match token {
            TokenTree::Ident(name) if !is_member && !in_path => replace(name.clone()),
            TokenTree::Group(group) => {
                let mut replaced = proc_macro2::Group::new(
                    group.delimiter(),
                    replace_names(group.stream(), replace),
                );
                replaced.set_span(group.span());
                replaced.into()
            }
            other => other.clone(),
        }
    };
    tokens.iter().enumerate().map(convert).collect()
}
