//! The `var` statement.

use proc_macro2::{Ident, TokenTree};
use syn::parse::ParseStream;
use syn::{Attribute, Token};

use super::binder::head;
use super::expression::{sum, unexpected};
use super::logic::comparison;
use super::tokens::{accept, is_word};
use super::tree::{Atom, Comparison, Domain, Expr, Variable};

/// What follows the names.
#[derive(Default)]
struct Attributes {
    domain: Option<Domain>,
    /// The word `semi`, if the type has it.
    semi: Option<Ident>,
    lower: Option<Expr<Atom>>,
    upper: Option<Expr<Atom>>,
    start: Option<Expr<Atom>>,
}

impl Attributes {
    /// Takes `variable comparison value`.
    fn bound(&mut self, comparison: Comparison, value: &Expr<Atom>) -> syn::Result<()> {
        if comparison != Comparison::AtMost {
            set_once(&mut self.lower, value.clone(), "a lower bound")?;
        }
        if comparison != Comparison::AtLeast {
            set_once(&mut self.upper, value.clone(), "an upper bound")?;
        }
        Ok(())
    }
}

fn set_once(slot: &mut Option<Expr<Atom>>, value: Expr<Atom>, what: &str) -> syn::Result<()> {
    let extent = value.extent;
    if slot.replace(value).is_some() {
        return Err(extent.error(format!("this variable already has {what}")));
    }
    Ok(())
}

pub fn variables(input: ParseStream, docs: &[Attribute]) -> syn::Result<Vec<Variable<Atom>>> {
    let mut attributes = Attributes::default();
    if opens_with_bound(input) {
        let value = sum(input)?;
        match comparison(input)? {
            Some(Comparison::AtMost) => attributes.bound(Comparison::AtLeast, &value)?,
            Some(Comparison::AtLeast) => attributes.bound(Comparison::AtMost, &value)?,
            _ => {
                return Err(value
                    .extent
                    .error("expected the name of a variable, or a bound as in `0 <= x <= 10`"));
            }
        }
    }
    let mut heads = vec![head(input, docs)?];
    let is_option = || input.peek3(Token![=]) && !input.peek3(Token![==]);
    while input.peek(Token![,]) && input.peek2(syn::Ident) && !is_option() {
        input.parse::<Token![,]>()?;
        heads.push(head(input, docs)?);
    }
    while !input.is_empty() {
        attribute(input, &mut attributes)?;
    }
    let Attributes {
        domain,
        semi,
        lower,
        upper,
        start,
    } = attributes;
    if let (Some(word), None, None) = (&semi, &lower, &upper) {
        return Err(syn::Error::new(
            word.span(),
            "a `semi` variable is zero or within its bounds, so it needs one, as in `semi >= 40`",
        ));
    }
    let domain = domain.unwrap_or(Domain::Real);
    let variable = |head| Variable {
        head,
        domain,
        is_semi: semi.is_some(),
        lower: lower.clone(),
        upper: upper.clone(),
        start: start.clone(),
    };
    Ok(heads.into_iter().map(variable).collect())
}

/// Tells `lo <= x <= hi` and `0 <= x` from `x <= hi`.
fn opens_with_bound(input: ParseStream) -> bool {
    let ahead = input.fork();
    if ahead.parse::<Ident>().is_err() {
        return !input.is_empty();
    }
    if let Some((TokenTree::Group(group), _)) = ahead.cursor().token_tree() {
        // `lo[k] <= x` or `f(k) <= x`, but not `x[i in set]`.
        let has_binder = group
            .stream()
            .into_iter()
            .any(|token| is_word(&token, "in"));
        let rest = input.fork();
        return !has_binder
            && sum(&rest).is_ok()
            && comparison(&rest).is_ok_and(|c| c.is_some())
            && rest.peek(syn::Ident);
    }
    let ahead = input.fork();
    let Ok(first) = sum(&ahead) else { return false };
    let is_name = matches!(first.node, super::tree::Node::Leaf(Atom::Name(_)));
    let compared = |stream| comparison(stream).is_ok_and(|found| found.is_some());
    // In `a <= b`, the variable is `a`, unless `b` has binders, a type or a bound of its own.
    let chained = || match head(&ahead, &[]) {
        Ok(head) => {
            !head.binders.is_empty()
                || compared(&ahead)
                || (ahead.peek(Token![:]) && !ahead.peek(Token![::]))
        }
        Err(_) => false,
    };
    compared(&ahead) && (!is_name || chained())
}

fn attribute(input: ParseStream, attributes: &mut Attributes) -> syn::Result<()> {
    if accept::<Token![:]>(input)? {
        let name: Ident = input.parse()?;
        let domain = match name.to_string().as_str() {
            "int" => Domain::Int,
            "bool" => Domain::Bool,
            "semi" => {
                attributes.semi = Some(name.clone());
                semi_domain(input)?
            }
            _ => {
                return Err(syn::Error::new(
                    name.span(),
                    "a variable is `int`, `bool`, `semi` or `semi int`, or real if it has no type",
                ));
            }
        };
        if attributes.domain.replace(domain).is_some() {
            return Err(syn::Error::new(name.span(), "a second type"));
        }
        return Ok(());
    }
    let after_comma = accept::<Token![,]>(input)?;
    if let Some(comparison) = comparison(input)? {
        return attributes.bound(comparison, &sum(input)?);
    }
    match input.fork().parse::<Ident>() {
        Ok(word) if after_comma && word == "start" => {
            input.parse::<Ident>()?;
            input.parse::<Token![=]>()?;
            set_once(&mut attributes.start, sum(input)?, "a start")
        }
        Ok(word) if after_comma && input.peek2(Token![=]) && !input.peek2(Token![==]) => {
            Err(input.error(format!("`{word}` is not an option of a variable; the one option is `start`")))
        }
        Ok(word) if after_comma => Err(input.error(format!(
            "the names come first, and what follows applies to all of them; for other bounds, write `var {word} ...;`"
        ))),
        _ if after_comma && input.is_empty() => Ok(()),
        _ => Err(unexpected(input)),
    }
}

/// What follows `semi`.
fn semi_domain(input: ParseStream) -> syn::Result<Domain> {
    match input.parse::<Option<Ident>>()? {
        None => Ok(Domain::Real),
        Some(word) if word == "int" => Ok(Domain::Int),
        Some(word) => Err(syn::Error::new(
            word.span(),
            "write `semi`, or `semi int` for whole values",
        )),
    }
}
