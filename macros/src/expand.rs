//! The whole way from tokens to code. It needs no compiler around it, so it can be fuzzed.

use proc_macro2::TokenStream;

use crate::syntax::{self, Input};
use crate::{check, emit};

/// `library` is the path by which the code is to name the runtime.
pub fn expand(library: TokenStream, tokens: TokenStream) -> TokenStream {
    emit::with_library(library, || code_for(tokens))
}

fn code_for(tokens: TokenStream) -> TokenStream {
    let checked = |body: TokenStream| {
        syntax::statements(body.clone()).and_then(|written| check::model(written, &body))
    };
    match syntax::input(tokens) {
        Err(error) => error.into_compile_error(),
        Ok(Input::Expression(body)) => {
            checked(body).map_or_else(emit::failed_expression, |model| emit::expression(&model))
        }
        Ok(Input::Items(items)) => items
            .iter()
            .map(|item| match checked(item.body.clone()) {
                Ok(model) => emit::item(item, &model),
                Err(error) => emit::failed_item(item, error),
            })
            .collect(),
    }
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
