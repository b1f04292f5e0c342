//! Tells the expression form from the item form, and parses the heading of an item.

use proc_macro2::{Ident, TokenStream};
use syn::parse::{ParseStream, Parser};
use syn::punctuated::Punctuated;
use syn::{
    Attribute, GenericArgument, PatType, PathArguments, ReturnType, Signature, Token, Type,
    Visibility,
};

use super::tokens::inside;

pub enum Input {
    Expression(TokenStream),
    Items(Vec<Item>),
}

/// A function or a block.
pub struct Item {
    pub attributes: Vec<Attribute>,
    pub visibility: Visibility,
    /// The name of the type that it declares, and the generic parameters of that.
    pub type_name: Ident,
    pub parameters: Vec<GenericArgument>,
    pub heading: Heading,
    pub body: TokenStream,
    /// All of it, as written.
    pub tokens: TokenStream,
}

pub enum Heading {
    /// `fn name(...) -> Model<Name>`.
    Function(Box<Signature>),
    /// `block Name(arguments)`.
    Block(Vec<PatType>),
}

/// Whether the next tokens are `block` and a name. Anywhere else, `block` is a name itself.
pub fn is_block(input: ParseStream) -> bool {
    input
        .cursor()
        .ident()
        .is_some_and(|(word, _)| word == "block")
        && input.peek2(syn::Ident)
}

fn is_item(input: ParseStream) -> bool {
    let ahead = input.fork();
    ahead.call(Attribute::parse_outer).is_ok()
        && ahead.parse::<Visibility>().is_ok()
        && (ahead.peek(Token![fn]) || is_block(&ahead))
}

pub fn input(tokens: TokenStream) -> syn::Result<Input> {
    let parse = |input: ParseStream| {
        if !is_item(input) {
            return input.parse().map(Input::Expression);
        }
        let mut items = Vec::new();
        while !input.is_empty() {
            items.push(item(input)?);
        }
        Ok(Input::Items(items))
    };
    parse.parse2(tokens)
}

fn item(input: ParseStream) -> syn::Result<Item> {
    let mut start = input.cursor();
    let attributes = input.call(Attribute::parse_outer)?;
    let visibility = input.parse()?;
    let (type_name, parameters, heading) = if is_block(input) {
        block_heading(input)?
    } else if input.peek(syn::Ident) || input.peek(Token![use]) || input.peek(Token![let]) {
        return Err(input.error(
            "expected `fn` or `block`; statements that use a block go in a `model!` of their own",
        ));
    } else {
        function_heading(input)?
    };
    let body;
    syn::braced!(body in input);
    let body = body.parse()?;
    let mut tokens = TokenStream::new();
    while let Some((token, rest)) = start.token_tree().filter(|_| start < input.cursor()) {
        tokens.extend([token]);
        start = rest;
    }
    Ok(Item {
        attributes,
        visibility,
        type_name,
        parameters,
        heading,
        body,
        tokens,
    })
}

fn block_heading(input: ParseStream) -> syn::Result<(Ident, Vec<GenericArgument>, Heading)> {
    input.parse::<Ident>()?;
    let name: Ident = input.parse()?;
    if input.peek(Token![<]) {
        return Err(
            input.error("a block has no generic parameters; name the types, or take `impl Trait`")
        );
    }
    if !input.peek(syn::token::Paren) {
        return Err(syn::Error::new(
            name.span(),
            format!("a block lists its data, if any: `block {name}(most: f64) {{ ... }}`"),
        ));
    }
    let arguments = inside(
        &input.parse()?,
        Punctuated::<PatType, Token![,]>::parse_terminated,
    )?;
    Ok((
        name,
        Vec::new(),
        Heading::Block(arguments.into_iter().collect()),
    ))
}

fn function_heading(input: ParseStream) -> syn::Result<(Ident, Vec<GenericArgument>, Heading)> {
    let signature: Signature = input.parse()?;
    let message = "a model's function returns `Model<Name>`, where `Name` is a new name for its solution type";
    let (name, parameters) = match &signature.output {
        ReturnType::Default => return Err(syn::Error::new(signature.ident.span(), message)),
        ReturnType::Type(_, output) => {
            solution_type(output).ok_or_else(|| syn::Error::new_spanned(output, message))?
        }
    };
    Ok((name, parameters, Heading::Function(signature.into())))
}

fn solution_type(output: &Type) -> Option<(Ident, Vec<GenericArgument>)> {
    let (outer, arguments) = last_segment(output)?;
    match &*arguments {
        [GenericArgument::Type(solution)] if outer == "Model" => {
            last_segment(solution).filter(|(name, _)| is_new(name))
        }
        _ => None,
    }
}

/// A path may end in `crate` or `Self`, which no type can be called.
fn is_new(name: &Ident) -> bool {
    syn::parse2::<Ident>(quote::quote!(#name)).is_ok()
}

fn last_segment(path: &Type) -> Option<(Ident, Vec<GenericArgument>)> {
    let segment = match path {
        Type::Path(path) => path.path.segments.last()?,
        Type::Group(group) => return last_segment(&group.elem),
        _ => return None,
    };
    match &segment.arguments {
        PathArguments::None => Some((segment.ident.clone(), Vec::new())),
        PathArguments::AngleBracketed(list) => {
            Some((segment.ident.clone(), list.args.iter().cloned().collect()))
        }
        PathArguments::Parenthesized(_) => None,
    }
}
