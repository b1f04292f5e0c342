//! `i in 0..n, (a, b) in pairs if a != b`.

use proc_macro2::{Group, Ident, TokenStream, TokenTree};
use quote::{quote, quote_spanned};
use syn::parse::ParseStream;
use syn::parse::discouraged::Speculative;
use syn::visit::Visit;
use syn::{Attribute, Pat, Token, Type};

use super::lookup::indices;
use super::tokens::{accept, inside};
use super::tree::{Binder, Head, Set};

/// Parses binders up to the end of the input.
pub fn binders(input: ParseStream) -> syn::Result<Vec<Binder>> {
    let mut list = vec![binder(input)?];
    // Binders are separated by `,` or `for`, or by both.
    while accept::<Token![,]>(input)? | accept::<Token![for]>(input)? {
        if !input.is_empty() {
            list.push(binder(input)?);
        }
    }
    Ok(list)
}

/// A name, and its binders in brackets if it has any.
pub fn head(input: ParseStream, docs: &[Attribute]) -> syn::Result<Head> {
    let name = input.parse()?;
    let binders = if input.peek(syn::token::Bracket) {
        inside(&input.parse::<Group>()?, binders)?
    } else {
        Vec::new()
    };
    Ok(Head {
        docs: docs.to_vec(),
        name,
        binders,
    })
}

fn binder(input: ParseStream) -> syn::Result<Binder> {
    let expected = syn::Error::new(
        input.span(),
        "expected a name and its set, as in `i in 0..n`",
    );
    let pattern = Pat::parse_single(input).map_err(|_| expected.clone())?;
    let given: Option<Type> = if accept::<Token![:]>(input)? {
        Some(input.parse()?)
    } else {
        None
    };
    input.parse::<Token![in]>().map_err(|_| expected)?;
    let set = Set::Rust(set(input)?.into());
    let mut filters = Vec::new();
    while accept::<Token![if]>(input)? {
        filters.push(input.parse()?);
    }
    let mut names = Vec::new();
    bind(&pattern, given.as_ref(), &mut names)?;
    Ok(Binder {
        pattern,
        names,
        set,
        filters,
    })
}

/// Any Rust expression, or `site[k, p].unit.keys()`, whose indices become the tuple that Rust
/// needs.
fn set(input: ParseStream) -> syn::Result<syn::Expr> {
    let ahead = input.fork();
    let mut way = TokenStream::new();
    let mut has_tuple = false;
    while let Ok(name) = ahead.parse::<Ident>() {
        way.extend(quote!(#name));
        if has_tuple && name == "keys" {
            way.extend([ahead.parse::<TokenTree>()?]);
            input.advance_to(&ahead);
            return syn::parse2(way);
        }
        if ahead.peek(syn::token::Bracket) {
            let brackets: Group = ahead.parse()?;
            match &*indices(&brackets)? {
                parts @ [_, _, ..] => {
                    way.extend(quote_spanned!(brackets.span()=> [(#(#parts),*)]));
                    has_tuple = true;
                }
                _ => way.extend(quote!(#brackets)),
            }
        }
        let Ok(dot) = ahead.parse::<Token![.]>() else {
            break;
        };
        way.extend(quote!(#dot));
    }
    input.parse()
}

/// Lists the names in a pattern, each with its part of the given type.
fn bind(
    pattern: &Pat,
    given: Option<&Type>,
    names: &mut Vec<(Ident, Option<Type>)>,
) -> syn::Result<()> {
    match (pattern, given) {
        (Pat::Ident(name), _) => names.push((name.ident.clone(), given.cloned())),
        (Pat::Wild(_), _) => {}
        (Pat::Reference(inner), _) => bind(&inner.pat, given, names)?,
        (Pat::Tuple(parts), Some(Type::Tuple(types))) if parts.elems.len() == types.elems.len() => {
            for (part, given) in parts.elems.iter().zip(&types.elems) {
                bind(part, Some(given), names)?;
            }
        }
        (_, Some(given)) => {
            return Err(syn::Error::new_spanned(
                given,
                "this type does not have the shape of its pattern",
            ));
        }
        (_, None) => Collector(names).visit_pat(pattern),
    }
    Ok(())
}

struct Collector<'a>(&'a mut Vec<(Ident, Option<Type>)>);

impl Visit<'_> for Collector<'_> {
    fn visit_pat_ident(&mut self, pattern: &syn::PatIdent) {
        self.0.push((pattern.ident.clone(), None));
    }
}
