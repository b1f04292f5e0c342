//! Operators. Rust's parser cannot be used, since its `^` binds more loosely than `+`.

use proc_macro2::TokenStream;
use syn::Token;
use syn::parse::{ParseStream, Parser};

use super::Extent;
use super::operand::operand;
use super::tokens::{DEEPEST_NESTING, accept, too_deep};
use super::tree::{Atom, Expr, Factor, Node, Sign};

pub type Parsed = syn::Result<Expr<Atom>>;

pub fn parse_all(tokens: TokenStream) -> Parsed {
    whole.parse2(tokens)
}

/// An expression that fills the rest of the input.
pub fn whole(input: ParseStream) -> Parsed {
    let parsed = sum(input)?;
    if input.is_empty() {
        Ok(parsed)
    } else {
        Err(unexpected(input))
    }
}

/// The error for a token that cannot follow an expression.
pub fn unexpected(input: ParseStream) -> syn::Error {
    input.error(if input.peek(Token![%]) {
        "`%` is not part of a formula; for data, write it as Rust in braces: `{ i % 2 }`"
    } else if input.peek(Token![,]) {
"a formula is one number, and no tuple; write a `let` for each part, or a Rust function that is generic over `Real` and returns an array"
} else if input.peek(Token![&]) || input.peek(Token![|]) {
        "logic is written with `&&` and `||`, between whole relations and `bool` variables"
    } else if input.peek(syn::Ident) || input.peek(syn::Lit) {
        "expected an operator before this, such as `*`, or a `;` to end the statement"
    } else {
        "unexpected token"
    })
}

pub fn sum(input: ParseStream) -> Parsed {
    let mut terms = vec![(Sign::Plus, product(input)?)];
    loop {
        let sign = if accept::<Token![+]>(input)? {
            Sign::Plus
        } else if accept::<Token![-]>(input)? {
            Sign::Minus
        } else {
            return Ok(chain(terms, Node::Sum));
        };
        terms.push((sign, product(input)?));
    }
}

fn product(input: ParseStream) -> Parsed {
    let mut factors = vec![(Factor::Times, signed_power(input, 0)?)];
    loop {
        let touches_next = input
            .cursor()
            .punct()
            .is_some_and(|(star, _)| star.spacing() == proc_macro2::Spacing::Joint);
        if input.peek(Token![*]) && touches_next && input.peek2(Token![*]) {
            return Err(input.error("a power is written with `^`, as in `x^2`"));
        }
        let factor = if accept::<Token![*]>(input)? {
            Factor::Times
        } else if accept::<Token![/]>(input)? {
            Factor::Over
        } else {
            return Ok(chain(factors, Node::Product));
        };
        factors.push((factor, signed_power(input, 0)?));
    }
}

type Links<O> = Vec<(O, Expr<Atom>)>;

/// Joins the operands, of which there is at least one.
fn chain<O>(mut links: Links<O>, node: fn(Links<O>) -> Node<Atom>) -> Expr<Atom> {
    if links.len() == 1 {
        return links.remove(0).1;
    }
    Expr {
        extent: links[0].1.extent.to(links[links.len() - 1].1.extent),
        node: node(links),
    }
}

/// `^` groups to the right, and binds more tightly than a sign on its left.
fn signed_power(input: ParseStream, depth: usize) -> Parsed {
    if depth > DEEPEST_NESTING {
        return Err(too_deep(input.span()));
    }
    let start = Extent::from(input.span());
    if accept::<Token![+]>(input)? {
        return signed_power(input, depth + 1);
    }
    if !input.peek(syn::token::Group) && accept::<Token![-]>(input)? {
        let inner = signed_power(input, depth + 1)?;
        return Ok(Expr {
            extent: start.to(inner.extent),
            node: Node::Sum(vec![(Sign::Minus, inner)]),
        });
    }
    let base = operand(input)?;
    if !accept::<Token![^]>(input)? {
        return Ok(base);
    }
    let exponent = signed_power(input, depth + 1)?;
    Ok(Expr {
        extent: base.extent.to(exponent.extent),
        node: Node::Power(base.into(), exponent.into()),
    })
}
