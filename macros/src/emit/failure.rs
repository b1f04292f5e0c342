//! What stands in for a model with mistakes, so that they cause no further errors.

use proc_macro2::TokenStream;
use quote::quote;

use super::block::messenger;
use super::names::private;
use super::returning;
use crate::syntax::{Heading, Item};

pub enum Failure {
    Mistakes(syn::Error),
    /// A block that it uses has mistakes, which are reported there.
    Block(syn::Path),
}

/// The errors, as an expression of no particular type.
pub fn failed_expression(failure: Failure) -> TokenStream {
    match failure {
        Failure::Block(block) => quote!(<#block>::__add()),
        Failure::Mistakes(error) => {
            let mut errors: Vec<TokenStream> = error
                .into_iter()
                .map(syn::Error::into_compile_error)
                .collect();
            let last = errors.pop();
            quote!({ #(#errors)* (#last) })
        }
    }
}

/// The errors, with a type that the compiler knows to be faulty and keeps quiet about.
pub fn failed_item(item: &Item, failure: Failure) -> TokenStream {
    let Item {
        visibility,
        type_name,
        parameters,
        ..
    } = item;
    let (faulty, errors) = match failure {
        Failure::Block(block) => (quote!(#block), TokenStream::new()),
        Failure::Mistakes(error) => {
            let mut errors = error.into_iter().map(syn::Error::into_compile_error);
            let first = errors.next();
            (
                quote!(<[(); #first] as ::core::iter::IntoIterator>::IntoIter),
                errors.collect(),
            )
        }
    };
    let own = quote!(#type_name<#(#parameters),*>);
    let companion = match &item.heading {
        Heading::Block(_) => messenger(item, &TokenStream::new()),
        Heading::Function(signature) => {
            let private = private();
            let signature = syn::Signature {
                output: returning(own.clone()),
                ..*signature.clone()
            };
            quote!(#[allow(unused)] #visibility #signature { use #private::model_type::*; loop {} })
        }
    };
    quote! {
        #errors
        #[allow(unused)]
        #visibility type #own = #faulty;
        #companion
    }
}
