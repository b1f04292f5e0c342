//! What a constraint says: a relation, logic over relations and binaries, or an ordered set.
//!
//! From tight to loose, the connectives are `!`, `&&`, `||` and `=>`.

use proc_macro2::{Group, Ident};
use syn::Token;
use syn::parse::ParseStream;

use super::expression::{sum, unexpected};
use super::operand::items_of;
use super::tokens::{DEEPEST_NESTING, Extent, accept, inside, too_deep};
use super::tree::{Atom, Body, Comparison, Expr, Fold, Formula, Node, Relation, Sos};

type Parsed = syn::Result<Formula<Atom>>;

pub fn body(input: ParseStream) -> syn::Result<Body<Atom>> {
    if let Some(set) = ordered_set(input)? {
        return Ok(set);
    }
    match implication(input, 0)? {
        Formula::Flag(lone) => Err(lone.extent.error("a constraint needs `<=`, `>=` or `==`")),
        formula => Ok(Body::Formula(formula)),
    }
}

/// `sos1(...)` or `sos2(...)`, unless it is a call on data at the start of a relation.
fn ordered_set(input: ParseStream) -> syn::Result<Option<Body<Atom>>> {
    let ahead = input.fork();
    let order = match ahead.parse::<Ident>() {
        Ok(word) if word == "sos1" => Sos::One,
        Ok(word) if word == "sos2" => Sos::Two,
        _ => return Ok(None),
    };
    let is_whole =
        ahead.peek(syn::token::Paren) && ahead.parse::<Group>().is_ok() && ends_operand(&ahead);
    if !is_whole {
        return Ok(None);
    }
    let name: Ident = input.parse()?;
    let (items, binders) = items_of(&name, &input.parse()?)?;
    if !(input.is_empty() || input.peek(Token![for])) {
        return Err(input.error(format!(
            "`{name}` is a constraint of its own; end it with `;`"
        )));
    }
    let members = |item: Expr<Atom>| Expr {
        extent: item.extent,
        node: Node::Fold(Fold::Sum, vec![item], binders.clone()),
    };
    Ok(Some(Body::Sos(
        order,
        items.into_iter().map(members).collect(),
    )))
}

fn ends_operand(input: ParseStream) -> bool {
    input.is_empty()
        || input.peek(Token![for])
        || input.peek(Token![&&])
        || input.peek(Token![||])
        || input.peek(Token![=>])
}

fn implication(input: ParseStream, depth: usize) -> Parsed {
    let premise = disjunction(input, depth)?;
    if !accept::<Token![=>]>(input)? {
        return Ok(premise);
    }
    let claim = implication(input, depth + 1)?;
    Ok(Formula::Implies(premise.into(), claim.into()))
}

fn disjunction(input: ParseStream, depth: usize) -> Parsed {
    let mut parts = vec![conjunction(input, depth)?];
    while accept::<Token![||]>(input)? {
        parts.push(conjunction(input, depth)?);
    }
    Ok(joined(parts, Formula::Any))
}

fn conjunction(input: ParseStream, depth: usize) -> Parsed {
    let mut parts = vec![operand(input, depth)?];
    while accept::<Token![&&]>(input)? {
        parts.push(operand(input, depth)?);
    }
    Ok(joined(parts, Formula::All))
}

fn joined(
    mut parts: Vec<Formula<Atom>>,
    join: fn(Vec<Formula<Atom>>) -> Formula<Atom>,
) -> Formula<Atom> {
    if parts.len() == 1 {
        parts.remove(0)
    } else {
        join(parts)
    }
}

fn operand(input: ParseStream, depth: usize) -> Parsed {
    if depth > DEEPEST_NESTING {
        return Err(too_deep(input.span()));
    }
    if accept::<Token![!]>(input)? {
        return Ok(Formula::Not(operand(input, depth + 1)?.into()));
    }
    // Parentheses hold logic, unless arithmetic or a comparison goes on after them.
    let ahead = input.fork();
    if ahead.peek(syn::token::Paren) && ahead.parse::<Group>().is_ok() && ends_operand(&ahead) {
        return inside(&input.parse()?, |input| implication(input, depth + 1));
    }
    let left = sum(input)?;
    if ends_operand(input) {
        return Ok(Formula::Flag(left));
    }
    relation(left, input).map(Formula::Relation)
}

fn relation(left: Expr<Atom>, input: ParseStream) -> syn::Result<Relation<Atom>> {
    let first = comparison(input)?.ok_or_else(|| unexpected(input))?;
    let middle = sum(input)?;
    let span = input.span();
    let second = if ends_operand(input) {
        None
    } else {
        comparison(input)?
    };
    match (first, second) {
        (_, None) => Ok(Relation::Compare(left, first, middle)),
        (Comparison::AtMost, Some(Comparison::AtMost)) => {
            Ok(Relation::Range(left, middle, sum(input)?))
        }
        (Comparison::AtLeast, Some(Comparison::AtLeast)) => {
            Ok(Relation::Range(sum(input)?, middle, left))
        }
        _ => Err(syn::Error::new(
            span,
            "a range has `<=` twice or `>=` twice; otherwise write two constraints",
        )),
    }
}

/// The next comparison, if one is next. Those that a model cannot have are errors.
pub fn comparison(input: ParseStream) -> syn::Result<Option<Comparison>> {
    macro_rules! on {
        ($token:tt, |$found:pat_param| $result:expr) => {
            if let Some($found) = input.parse::<Option<Token![$token]>>()? {
                return $result;
            }
        };
    }
    on!(<=, |_| Ok(Some(Comparison::AtMost)));
    on!(>=, |_| Ok(Some(Comparison::AtLeast)));
    on!(==, |_| Ok(Some(Comparison::Equal)));
    on!(=>, |t| Err(Extent::of(&t).error("`=>` follows a `bool` variable; for \"at least\", write `>=`")));
    on!(!=, |t| Err(Extent::of(&t).error("`!=` cannot be a constraint; for integers, write `a <= b - 1 || a >= b + 1`")));
    on!(<, |t| Err(Extent::of(&t).error("a strict inequality has no optimum; write `<=`")));
    on!(>, |t| Err(Extent::of(&t).error("a strict inequality has no optimum; write `>=`")));
    on!(=, |t| Err(Extent::of(&t).error("an equation is written with `==`")));
    Ok(None)
}
