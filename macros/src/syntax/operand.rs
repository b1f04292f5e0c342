//! What stands between operators: a number, a function, a conditional, or a run of Rust.

use proc_macro2::{Delimiter, Group, Ident, TokenStream, TokenTree};
use quote::{ToTokens, quote};
use syn::Token;
use syn::parse::ParseStream;

use super::Extent;
use super::binder::binders;
use super::expression::{Parsed, sum, whole};
use super::tokens::{DEEPEST_NESTING, accept, inside, too_deep};
use super::tree::{Atom, Binder, Expr, Fold, Function, Node};

/// What can follow an operand in Rust.
enum Suffix {
    Bracketed(Group),
    /// A method that is also a function of the model, with the right number of arguments.
    Math(Ident, Vec<Expr<Atom>>, Group),
    Other(TokenStream),
}

impl ToTokens for Suffix {
    fn to_tokens(&self, tokens: &mut TokenStream) {
        match self {
            Self::Bracketed(group) => group.to_tokens(tokens),
            Self::Math(name, _, group) => {
                tokens.extend(quote::quote_spanned!(name.span()=> .#name #group))
            }
            Self::Other(other) => other.to_tokens(tokens),
        }
    }
}

pub fn operand(input: ParseStream) -> Parsed {
    if input.peek(Token![if]) && !input.peek(syn::token::Group) {
        return conditional(input, 0);
    }
    let start = start(input)?;
    let mut suffixes = Vec::new();
    while let Some(suffix) = suffix(input)? {
        suffixes.push(suffix);
    }
    // Only the methods at the very end are functions of the model. What is before them is Rust.
    let plain = suffixes
        .iter()
        .rposition(|suffix| !matches!(suffix, Suffix::Math(..)))
        .map_or(0, |last| last + 1);
    let methods = suffixes.split_off(plain);
    if methods.len() > DEEPEST_NESTING {
        return Err(too_deep(Extent::of(&start).first));
    }
    Ok(methods
        .into_iter()
        .fold(receiver(&start, &suffixes)?, apply_method))
}

/// The tokens that an operand opens with.
fn start(input: ParseStream) -> syn::Result<TokenStream> {
    let mut tokens = TokenStream::new();
    while !input.peek(syn::token::Group) && input.peek(Token![*]) {
        input.parse::<Token![*]>()?.to_tokens(&mut tokens);
    }
    match input.cursor().token_tree() {
        Some((TokenTree::Group(_) | TokenTree::Literal(_), _)) => {
            input.parse::<TokenTree>()?.to_tokens(&mut tokens)
        }
        _ => match input.fork().parse::<syn::ExprPath>() {
            Ok(_) => input.parse::<syn::ExprPath>()?.to_tokens(&mut tokens),
            Err(_) => return Err(input.error("expected a number, a name or `(`")),
        },
    }
    if input.peek(Token![!]) && !input.peek(Token![!=]) {
        input.parse::<Token![!]>()?.to_tokens(&mut tokens);
        input.parse::<Group>()?.to_tokens(&mut tokens);
    }
    Ok(tokens)
}

fn suffix(input: ParseStream) -> syn::Result<Option<Suffix>> {
    let other = |tokens: TokenStream| Ok(Some(Suffix::Other(tokens)));
    if input.peek(syn::token::Paren) || input.peek(syn::token::Bracket) {
        return Ok(Some(Suffix::Bracketed(input.parse()?)));
    }
    if let Some(question) = input.parse::<Option<Token![?]>>()? {
        return other(quote!(#question));
    }
    if let Some(cast) = input.parse::<Option<Token![as]>>()? {
        let target: Ident = input.parse()?;
        return other(quote!(#cast #target));
    }
    if input.peek(Token![..]) || !input.peek(Token![.]) {
        return Ok(None);
    }
    let dot: Token![.] = input.parse()?;
    let member: TokenTree = input.parse()?;
    if input.peek(Token![::]) {
        let generics = syn::AngleBracketedGenericArguments::parse_turbofish(input)?;
        return other(quote!(#dot #member #generics));
    }
    if let (TokenTree::Ident(name), Ok(group)) = (&member, input.fork().parse::<Group>())
        && group.delimiter() == Delimiter::Parenthesis
        && let Some(arity) = method_arity(name)
        && let Ok(arguments) = inside(&group, list)
        && arguments.len() == arity
    {
        return Ok(Some(Suffix::Math(name.clone(), arguments, input.parse()?)));
    }
    other(quote!(#dot #member))
}

/// How many arguments a method takes after its receiver, if it is a function of the model.
fn method_arity(name: &Ident) -> Option<usize> {
    if let Some(function) = Function::named(name) {
        return Some(function.arity() - 1);
    }
    ["powi", "powf", "min", "max"]
        .iter()
        .any(|method| name == method)
        .then_some(1)
}

fn apply_method(receiver: Expr<Atom>, method: Suffix) -> Expr<Atom> {
    let Suffix::Math(name, mut arguments, group) = method else {
        return receiver;
    };
    let extent = receiver.extent.to(group.span().into());
    arguments.insert(0, receiver);
    let node = match (Function::named(&name), Fold::named(&name)) {
        (Some(function), _) => Node::Function(function, arguments),
        (_, Some(fold)) => Node::Fold(fold, arguments, Vec::new()),
        _ => Node::Power(arguments.remove(0).into(), arguments.remove(0).into()),
    };
    Expr { node, extent }
}

/// An operand without the methods at its end.
fn receiver(start: &TokenStream, suffixes: &[Suffix]) -> Parsed {
    let tokens = quote!(#start #(#suffixes)*);
    let extent = Extent::of(&tokens);
    let start: Vec<TokenTree> = start.clone().into_iter().collect();
    let node = match (&*start, suffixes) {
        ([TokenTree::Literal(literal)], []) => Node::Literal(number(literal)?),
        ([TokenTree::Literal(_)], [Suffix::Bracketed(group), ..]) => {
            return Err(syn::Error::new(
                group.span_open(),
                "expected `*` before this",
            ));
        }
        ([TokenTree::Group(group)], []) if group.delimiter() == Delimiter::Parenthesis => {
            inside(group, whole)?.node
        }
        // A fragment from another macro is a formula if it can be, and Rust otherwise.
        ([TokenTree::Group(group)], []) if group.delimiter() == Delimiter::None => {
            inside(group, whole).map_or(Node::Leaf(Atom::Rust(tokens)), |parsed| parsed.node)
        }
        ([TokenTree::Ident(name)], []) => Node::Leaf(Atom::Name(name.clone())),
        ([TokenTree::Ident(name)], [Suffix::Bracketed(group)])
            if group.delimiter() == Delimiter::Bracket =>
        {
            Node::Leaf(Atom::Index(name.clone(), group.clone()))
        }
        ([TokenTree::Ident(name)], [Suffix::Bracketed(group)]) => call(name, group)?,
        _ => Node::Leaf(Atom::Rust(tokens)),
    };
    Ok(Expr { node, extent })
}

fn number(literal: &proc_macro2::Literal) -> syn::Result<f64> {
    let error = |message: String| Err(syn::Error::new(literal.span(), message));
    let (digits, suffix) = match syn::Lit::new(literal.clone()) {
        syn::Lit::Int(int) => (int.base10_digits().to_owned(), int.suffix().to_owned()),
        syn::Lit::Float(float) => (float.base10_digits().to_owned(), float.suffix().to_owned()),
        _ => return error("expected a number".to_owned()),
    };
    let is_type = |bits: &str| ["8", "16", "32", "64", "128", "size"].contains(&bits);
    if !(suffix.is_empty() || suffix.strip_prefix(['f', 'i', 'u']).is_some_and(is_type)) {
        return error(format!("write the product out: `{digits} * {suffix}`"));
    }
    match digits.parse() {
        Ok(value) if f64::is_finite(value) => Ok(value),
        _ => error("this number is too large; for no limit, write `f64::INFINITY`".to_owned()),
    }
}

fn list(input: ParseStream) -> syn::Result<Vec<Expr<Atom>>> {
    let mut items = Vec::new();
    while !input.is_empty() {
        items.push(sum(input)?);
        if !accept::<Token![,]>(input)? {
            break;
        }
    }
    Ok(items)
}

fn call(name: &Ident, group: &Group) -> syn::Result<Node<Atom>> {
    if let Some(function) = Function::named(name) {
        return applied(function, group);
    }
    let Some(fold) = Fold::named(name) else {
        return Ok(Node::Leaf(Atom::Call(name.clone(), group.clone())));
    };
    let (items, binders) = items_of(name, group)?;
    Ok(Node::Fold(fold, items, binders))
}

/// A function of the arguments in a group.
pub fn applied(function: Function, group: &Group) -> syn::Result<Node<Atom>> {
    let arguments = inside(group, list)?;
    if arguments.len() != function.arity() {
        let expected = ["one argument", "two arguments"][function.arity() - 1];
        return Err(syn::Error::new(
            group.span(),
            format!("`{}` takes {expected}", function.name()),
        ));
    }
    Ok(Node::Function(function, arguments))
}

/// The arguments of `name(e for i in set)` or `name(a, b)`.
pub fn items_of(name: &Ident, group: &Group) -> syn::Result<(Vec<Expr<Atom>>, Vec<Binder>)> {
    inside(group, |input| {
        let items = list(input)?;
        match (items.len(), input.parse::<Option<Token![for]>>()?) {
            (1, Some(_)) => Ok((items, binders(input)?)),
            (1.., None) => Ok((items, Vec::new())),
            _ => Err(syn::Error::new(
                group.span(),
                format!("write `{name}(e for i in set)` or `{name}(a, b)`"),
            )),
        }
    })
}

fn conditional(input: ParseStream, depth: usize) -> Parsed {
    let keyword: Token![if] = input.parse()?;
    if depth > DEEPEST_NESTING {
        return Err(too_deep(keyword.span));
    }
    let condition = syn::Expr::parse_without_eager_brace(input)?;
    let branch = || {
        if !input.peek(syn::token::Brace) {
            return Err(input.error("expected a value in braces"));
        }
        let group: Group = input.parse()?;
        inside(&group, whole).map(|value| Expr {
            extent: group.span().into(),
            ..value
        })
    };
    let then = branch()?;
    if !accept::<Token![else]>(input)? {
        return Err(syn::Error::new(
            keyword.span,
            "this `if` needs a value for the other case, such as `else { 0 }`",
        ));
    }
    let otherwise = if input.peek(Token![if]) {
        conditional(input, depth + 1)?
    } else {
        branch()?
    };
    let extent = Extent::from(keyword.span).to(otherwise.extent);
    Ok(Expr {
        node: Node::If(condition.into(), then.into(), otherwise.into()),
        extent,
    })
}
