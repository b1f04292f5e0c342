//! Tells the expression form from the item form, and parses the heading of an item.

use proc_macro2::{Ident, TokenStream};
use syn::parse::{ParseStream, Parser};
use syn::{
    Attribute, GenericArgument, PathArguments, ReturnType, Signature, Token, Type, Visibility,
};

use super::tokens::refuse_deep_nesting;

pub enum Input {
    Expression(TokenStream),
    Items(Vec<Item>),
}

/// `fn name(...) -> Model<Solution<parameters>> { body }`.
pub struct Item {
    pub attributes: Vec<Attribute>,
    pub visibility: Visibility,
    pub signature: Signature,
    pub solution: Ident,
    pub parameters: Vec<GenericArgument>,
    pub body: TokenStream,
}

pub fn input(tokens: TokenStream) -> syn::Result<Input> {
    refuse_deep_nesting(&tokens)?;
    let parse = |input: ParseStream| {
        let ahead = input.fork();
        let is_function = ahead.call(Attribute::parse_outer).is_ok()
            && ahead.parse::<Visibility>().is_ok()
            && ahead.peek(Token![fn]);
        if !is_function {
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
    let attributes = input.call(Attribute::parse_outer)?;
    let visibility = input.parse()?;
    let signature: Signature = input.parse()?;
    let body;
    syn::braced!(body in input);
    let body = body.parse()?;
    let message = "a model's function returns `Model<Name>`, where `Name` is a new name for its solution type";
    let (solution, parameters) = match &signature.output {
        ReturnType::Default => return Err(syn::Error::new(signature.ident.span(), message)),
        ReturnType::Type(_, output) => {
            solution_type(output).ok_or_else(|| syn::Error::new_spanned(output, message))?
        }
    };
    Ok(Item {
        attributes,
        visibility,
        signature,
        solution,
        parameters,
        body,
    })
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
