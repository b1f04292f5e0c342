//! One statement.

use proc_macro2::{Delimiter, Group, Ident, TokenStream, TokenTree};
use syn::parse::ParseStream;
use syn::punctuated::Punctuated;
use syn::{Attribute, Token};

use super::binder::{binders, head};
use super::expression::whole;
use super::item::is_block;
use super::logic::body;
use super::tokens::{Extent, accept, closest, inside, is_word};
use super::tree::{
    Constraint, Definition, Enforcement, Objective, Priority, Requirement, Sense, Separation,
    Statement, Use, Visibility,
};
use super::variable::variables;

const KEYWORDS: [&str; 5] = ["var", "minimize", "maximize", "lazy", "require"];

pub fn statement(input: ParseStream) -> syn::Result<Statement> {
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
        return definition(input, &docs, Visibility::Private);
    }
    if accept::<Token![use]>(input)? {
        return instances(input, &docs).map(Statement::Use);
    }
    let ahead = input.fork();
    if ahead.parse::<syn::Visibility>().is_ok() && is_block(&ahead) {
        return Err(ahead.error(
            "a block is declared in a `model!` of its own; here, write `use name = Block(...);`",
        ));
    }
    if let Some(keyword) = input.parse::<Option<Token![pub]>>()? {
        if !accept::<Token![let]>(input)? {
            return Err(syn::Error::new(
                keyword.span,
                "only a `let` can be `pub`; variables and named constraints are in the solution already",
            ));
        }
        return definition(input, &docs, Visibility::Public);
    }
    if input.peek(Token![for]) {
        return Err(input.error("a group is written as `for i in set { ...; }`"));
    }
    // A word before a colon is the name of a constraint, even if it is a keyword.
    let word = match input.fork().parse::<Ident>() {
        Ok(word) if !input.peek2(Token![:]) => word,
        _ => return constraint(input, docs, Enforcement::Always),
    };
    let text = word.to_string();
    // These three are keywords only before a word or a number, where a name could not stand.
    let second = input
        .cursor()
        .ident()
        .and_then(|(_, rest)| rest.token_tree());
    let is_prefix = input.peek2(syn::Ident) || matches!(second, Some((TokenTree::Literal(_), _)));
    if is_prefix && text == "soft" {
        input.parse::<Ident>()?;
        if !has_label(input) {
            return Err(syn::Error::new(
                word.span(),
                "a `soft` constraint needs a name for `violation` to take, as in `soft need: x >= 5;`",
            ));
        }
        return constraint(input, docs, Enforcement::Soft);
    }
    if is_prefix && text == "param" {
        input.parse::<Ident>()?;
        return parameter(input, &docs);
    }
    if is_prefix && text == "then" {
        input.parse::<Ident>()?;
        return objective(input, word, Priority::Later);
    }
    if text == "minimize" || text == "maximize" {
        return objective(input, word, Priority::First);
    }
    if !KEYWORDS.contains(&text.as_str()) {
        if is_prefix && let Some(keyword) = keyword_like(&text) {
            return Err(input.error(format!(
                "`{word}` does not start a statement; did you mean `{keyword}`?"
            )));
        }
        return constraint(input, docs, Enforcement::Always);
    }
    input.parse::<Ident>()?;
    match text.as_str() {
        "var" => variables(input, &docs).map(Statement::Variables),
        "lazy" => constraint(input, docs, Enforcement::Lazy(separation(input)?)),
        _ => requirement(input).map(Statement::Require),
    }
}

/// What follows `param`.
fn parameter(input: ParseStream, docs: &[Attribute]) -> syn::Result<Statement> {
    let head = head(input, docs)?;
    if !accept::<Token![=]>(input)? {
        return Err(syn::Error::new(
            head.name.span(),
            "a parameter is one name and its first value: `param price = 2.5;` or `param need[i in set] = data[i];`",
        ));
    }
    Ok(Statement::Parameter(head, whole(input)?))
}

/// What follows `use`.
fn instances(input: ParseStream, docs: &[Attribute]) -> syn::Result<Use> {
    let usage = "write `use name = Block(...);` or `use name[i in set] = Block(...);`";
    let head = head(input, docs)?;
    if !accept::<Token![=]>(input)? {
        return Err(syn::Error::new(head.name.span(), usage));
    }
    let value: syn::Expr = input.parse()?;
    if let syn::Expr::Call(call) = &value
        && let Some(block) = plain_path(&call.func)
    {
        return Ok(Use {
            head,
            block: block.clone(),
            arguments: call.args.iter().cloned().collect(),
            brackets: call.paren_token.span.join(),
        });
    }
    Err(Extent::of(&value).error(usage))
}

/// A path that can name a macro as well as a type.
fn plain_path(expression: &syn::Expr) -> Option<&syn::Path> {
    match expression {
        syn::Expr::Group(group) => plain_path(&group.expr),
        syn::Expr::Path(syn::ExprPath {
            qself: None, path, ..
        }) => path
            .segments
            .iter()
            .all(|segment| segment.arguments.is_none())
            .then_some(path),
        _ => None,
    }
}

/// The `(integer)` after `lazy`. Brackets before an operator are part of the formula instead.
fn separation(input: ParseStream) -> syn::Result<Separation> {
    let next = input
        .cursor()
        .group(Delimiter::Parenthesis)
        .and_then(|(_, _, rest)| rest.token_tree());
    match next {
        Some((TokenTree::Ident(word), _)) if word != "as" && word != "for" => {}
        Some((TokenTree::Literal(_), _)) => {}
        _ => return Ok(Separation::Anywhere),
    }
    let option: Group = input.parse()?;
    if option.stream().to_string() != "integer" {
        return Err(syn::Error::new(
            option.span(),
            "write `lazy`, or `lazy(integer)` to look for rows only where the integers are whole",
        ));
    }
    Ok(Separation::AtWholePoints)
}

/// `keyword` is the statement's first word.
fn objective(input: ParseStream, keyword: Ident, priority: Priority) -> syn::Result<Statement> {
    let span = input.span();
    let sense = match input.parse::<Option<Ident>>()? {
        Some(word) if word == "minimize" => Sense::Minimize,
        Some(word) if word == "maximize" => Sense::Maximize,
        _ => {
            return Err(syn::Error::new(
                span,
                "write `then minimize` or `then maximize`",
            ));
        }
    };
    Ok(Statement::Objective(Objective {
        keyword,
        priority,
        sense,
        value: whole(input)?,
    }))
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

fn definition(
    input: ParseStream,
    docs: &[Attribute],
    visibility: Visibility,
) -> syn::Result<Statement> {
    if input.peek(syn::token::Paren) {
        return Err(
            input.error("a `let` names one number, and no tuple; write a `let` for each part")
        );
    }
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
    if parameters.is_some() && visibility == Visibility::Public {
        return Err(syn::Error::new(
            head.name.span(),
            "a function has no value in the solution; for a family, write `pub let name[i in set]`",
        ));
    }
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
        None => Statement::Let(head, visibility, whole(input)?, body),
    })
}

fn has_label(input: ParseStream) -> bool {
    let ahead = input.fork();
    let named = ahead.parse::<Ident>().is_ok()
        && (!ahead.peek(syn::token::Bracket) || ahead.parse::<Group>().is_ok());
    named && ahead.peek(Token![:]) && !ahead.peek(Token![::])
}

fn constraint(
    input: ParseStream,
    docs: Vec<Attribute>,
    enforcement: Enforcement,
) -> syn::Result<Statement> {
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
    let body = body(input)?;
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
        guards: Vec::new(),
        binders: family,
        enforcement,
        body,
        source,
    }))
}
