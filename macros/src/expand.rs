//! The whole way from tokens to code. It needs no compiler around it, so it can be fuzzed.

use proc_macro2::TokenStream;
use syn::parse::{ParseStream, Parser};

use crate::check::model::Model;
use crate::check::signature::{Answer, Signatures};
use crate::emit::Failure;
use crate::syntax::tree::Statement;
use crate::syntax::{self, Heading, Input, Item};
use crate::{check, emit};

/// `library` is the path by which the code is to name the runtime.
pub fn expand(library: TokenStream, tokens: TokenStream) -> TokenStream {
    emit::with_library(library, || {
        code_for(tokens).unwrap_or_else(syn::Error::into_compile_error)
    })
}

/// Why there is no model to emit.
enum Halt {
    /// The signature of this block is not known yet.
    Ask(syn::Path),
    Fail(Failure),
}

impl From<syn::Error> for Halt {
    fn from(error: syn::Error) -> Self {
        Self::Fail(Failure::Mistakes(error))
    }
}

fn code_for(tokens: TokenStream) -> syn::Result<TokenStream> {
    syntax::refuse_deep_nesting(&tokens)?;
    let split = |input: ParseStream| Ok((Signatures::parse(input)?, input.parse()?));
    let (signatures, tokens) = split.parse2(tokens)?;
    Ok(match syntax::input(tokens)? {
        Input::Expression(body) => match checked(&body, None, &signatures) {
            Ok(model) => emit::expression(&model),
            Err(Halt::Ask(block)) => emit::ask(&block, &signatures, &body),
            Err(Halt::Fail(failure)) => emit::failed_expression(failure),
        },
        Input::Items(items) => items
            .iter()
            .map(|item| match checked(&item.body, Some(item), &signatures) {
                Ok(model) => emit::item(item, &model),
                Err(Halt::Ask(block)) => emit::ask(&block, &signatures, &item.tokens),
                Err(Halt::Fail(failure)) => emit::failed_item(item, failure),
            })
            .collect(),
    })
}

fn checked(
    body: &TokenStream,
    item: Option<&Item>,
    signatures: &Signatures,
) -> Result<Model, Halt> {
    let written = syntax::statements(body.clone())?;
    if let Some(item) = item.filter(|item| matches!(item.heading, Heading::Block(_))) {
        check::block(&item.type_name, &written)?;
    }
    for statement in &written {
        if let Statement::Use(used) = statement {
            match signatures.of(&used.block) {
                Answer::NotAsked => return Err(Halt::Ask(used.block.clone())),
                Answer::Failed => return Err(Halt::Fail(Failure::Block(used.block.clone()))),
                Answer::Known(_) => {}
            }
        }
    }
    Ok(check::model(written, body, signatures)?)
}

/// Gathers errors, so that all the mistakes of a model are reported at once.
#[derive(Default)]
pub struct Errors(Option<syn::Error>);

impl Errors {
    pub fn push(&mut self, error: syn::Error) {
        match &mut self.0 {
            Some(earlier) => earlier.combine(error),
            None => self.0 = Some(error),
        }
    }

    pub fn or_ok<T>(self, value: T) -> syn::Result<T> {
        self.0.map_or(Ok(value), Err)
    }
}
