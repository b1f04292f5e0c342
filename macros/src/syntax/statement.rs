//! Statements, each parsed apart so that one mistake does not hide the next.

use proc_macro2::{Delimiter, Group, Ident, TokenStream, TokenTree};
use syn::parse::ParseStream;
use syn::punctuated::Punctuated;
use syn::{Attribute, Token};

use super::binder::{binders, head};
use super::expression::{sum, unexpected, whole};
use super::tokens::{Extent, accept, closest, ends_statement, inside, is_word};
use super::tree::{
    Atom, Comparison, Constraint, Definition, Relation, Requirement, Sense, Statement, Trigger,
};
use super::variable::variables;
use crate::Errors;

const KEYWORDS: [&str; 5] = ["var", "minimize", "maximize", "lazy", "require"];

pub fn statements(tokens: TokenStream) -> syn::Result<Vec<Statement>> {
    let tokens: Vec<TokenTree> = tokens.into_iter().collect();
    let mut parsed = Vec::new();
    let mut errors = Errors::default();
    for run in tokens
        .split_inclusive(ends_statement)
        .filter(|run| !ends_statement(&run[0]))
    {
        let body = run.iter().filter(|token| !ends_statement(token)).cloned();
        let mut group = Group::new(Delimiter::None, body.collect());
        // A statement that ends too soon is reported on its `;`.
        group.set_span(run[run.len() - 1].span());
        match inside(&group, statement) {
            Ok(statement) => parsed.push(statement),
            Err(error) => errors.push(error),
        }
    }
    errors.or_ok(parsed)
}

fn statement(input: ParseStream) -> syn::Result<Statement> {
    let docs = input.call(Attribute::parse_outer)?;
    if let Some(other) = docs
        .iter()
        .find(|attribute| !attribute.path().is_ident("doc"))
    {
        return Err(syn::Error::new_spanned(
            other,
            "a statement can have doc comments, but no other attribute",
        ));
    }
    if accept::<Token![let]>(input)? {
        return definition(input, &docs);
    }
    // A word before a colon is the name of a constraint, even if it is a keyword.
    let word = match input.fork().parse::<Ident>() {
        Ok(word) if !input.peek2(Token![:]) => word,
        _ => return constraint(input, docs, false),
    };
    let text = word.to_string();
    if !KEYWORDS.contains(&text.as_str()) {
        if (input.peek2(syn::Ident) || input.peek2(syn::Lit))
            && let Some(keyword) = keyword_like(&text)
        {
            return Err(input.error(format!(
                "`{word}` does not start a statement; did you mean `{keyword}`?"
            )));
        }
        return constraint(input, docs, false);
    }
    input.parse::<Ident>()?;
    match text.as_str() {
        "var" => variables(input, &docs).map(Statement::Variables),
        "minimize" => Ok(Statement::Objective(word, Sense::Minimize, whole(input)?)),
        "maximize" => Ok(Statement::Objective(word, Sense::Maximize, whole(input)?)),
        "lazy" => constraint(input, docs, true),
        _ => requirement(input).map(Statement::Require),
    }
}

/// The keyword that a word abbreviates or misspells.
fn keyword_like(word: &str) -> Option<&'static str> {
    const SHORTEST_ABBREVIATION: usize = 3;
    let abbreviated = KEYWORDS
        .into_iter()
        .find(|keyword| word.len() >= SHORTEST_ABBREVIATION && keyword.starts_with(word));
    abbreviated.or(closest(word, KEYWORDS.into_iter()))
}

fn requirement(input: ParseStream) -> syn::Result<Requirement> {
    let name: Ident = input.parse()?;
    Requirement::named(&name).ok_or_else(|| {
        let message = format!("expected one of: {}", Requirement::NAMES.join(", "));
        syn::Error::new(name.span(), message)
    })
}

fn definition(input: ParseStream, docs: &[Attribute]) -> syn::Result<Statement> {
    let head = head(input, docs)?;
    let parameters = if head.binders.is_empty() && input.peek(syn::token::Paren) {
        let names = inside(
            &input.parse()?,
            Punctuated::<Ident, Token![,]>::parse_terminated,
        )?;
        Some(names.into_iter().collect())
    } else {
        None
    };
    input.parse::<Token![=]>()?;
    let body = input.fork().parse()?;
    Ok(match parameters {
        Some(parameters) => Statement::Function(
            Definition {
                name: head.name,
                parameters,
                body,
            },
            whole(input)?,
        ),
        None => Statement::Let(head, whole(input)?, body),
    })
}

fn has_label(input: ParseStream) -> bool {
    let ahead = input.fork();
    let named = ahead.parse::<Ident>().is_ok()
        && (!ahead.peek(syn::token::Bracket) || ahead.parse::<Group>().is_ok());
    named && ahead.peek(Token![:]) && !ahead.peek(Token![::])
}

fn constraint(input: ParseStream, docs: Vec<Attribute>, lazy: bool) -> syn::Result<Statement> {
    let mut name = None;
    let mut family = Vec::new();
    if has_label(input) {
        let head = head(input, &[])?;
        input.parse::<Token![:]>()?;
        name = Some(head.name);
        family = head.binders;
    }
    let rest: TokenStream = input.fork().parse()?;
    let source = rest
        .into_iter()
        .take_while(|token| !is_word(token, "for"))
        .collect();
    let trigger = trigger(input)?;
    let mut alternatives = vec![relation(input)?];
    while accept::<Token![||]>(input)? {
        alternatives.push(relation(input)?);
    }
    if let Some(keyword) = input.parse::<Option<Token![for]>>()? {
        if !family.is_empty() {
            return Err(syn::Error::new(
                keyword.span,
                "this family has binders after its name; put these there too",
            ));
        }
        family = binders(input)?;
    }
    Ok(Statement::Constraint(Constraint {
        docs,
        name,
        binders: family,
        lazy,
        trigger,
        alternatives,
        source,
    }))
}

fn trigger(input: ParseStream) -> syn::Result<Option<Trigger<Atom>>> {
    let ahead = input.fork();
    let has_trigger = ahead.peek(Token![!]) || (sum(&ahead).is_ok() && ahead.peek(Token![=>]));
    if !has_trigger {
        return Ok(None);
    }
    let holds_when = !accept::<Token![!]>(input)?;
    let flag = sum(input)?;
    input.parse::<Token![=>]>()?;
    Ok(Some(Trigger { flag, holds_when }))
}

fn relation(input: ParseStream) -> syn::Result<Relation<Atom>> {
    let left = sum(input)?;
    let first = match comparison(input)? {
        Some(comparison) => comparison,
        None if input.is_empty() => {
            return Err(left.extent.error("a constraint needs `<=`, `>=` or `==`"));
        }
        None => return Err(unexpected(input)),
    };
    let middle = sum(input)?;
    let span = input.span();
    match (first, comparison(input)?) {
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
