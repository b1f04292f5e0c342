//! Turns a checked model into Rust: one loop per statement, and the solution's types.

mod block;
mod capture;
mod constant;
mod constraints;
mod declarations;
mod emitted;
mod failure;
mod fields;
mod instances;
mod kernel;
mod linear;
mod loops;
mod names;
mod nonlinear;
mod references;
mod serialize;
mod solution;
mod statements;
mod traced;
mod types;
mod vectors;

pub use block::ask;
pub use failure::{Failure, failed_expression, failed_item};
pub use names::with_library;

use proc_macro2::TokenStream;
use quote::quote;

use crate::check::model::Model;
use crate::syntax::{Heading, Item};
use emitted::{Emitted, KeySet, SetKind};
use names::{builder, private};
use statements::Form;
use types::Types;

pub fn expression(model: &Model) -> TokenStream {
    let emitted = statements::emit(model, Form::Expression);
    let types = Types::anonymous(&emitted);
    let declarations = types.solution("A solution of this model.", model.class);
    // The types are declared in a block of their own, where they shadow nothing of the user's.
    body(&emitted, &declarations, &types.inferred())
}

pub fn item(item: &Item, model: &Model) -> TokenStream {
    match &item.heading {
        Heading::Function(signature) => function(item, signature, model),
        Heading::Block(arguments) => block::block(item, arguments, model),
    }
}

fn function(item: &Item, signature: &syn::Signature, model: &Model) -> TokenStream {
    let Item {
        attributes,
        visibility,
        ..
    } = item;
    let emitted = statements::emit(model, Form::Function);
    let types = Types::named(item, &emitted);
    let docs = format!("A solution of the model that `{}` builds.", signature.ident);
    let declarations = types.solution(&docs, model.class);
    let private = private();
    let solution = types.inferred();
    let body = body(&emitted, &TokenStream::new(), &solution);
    let mut signature = signature.clone();
    if emitted.has_lazy {
        // The edition of this keyword decides which lifetimes the type captures. It must be the
        // user's.
        let keyword = syn::Token![impl](signature.ident.span());
        signature.output = returning(quote!(Model<#solution, #keyword #private::Hooks>));
    }
    quote! {
        #[allow(unused_imports, clippy::wildcard_imports)]
        use #private::model_type::*;
        #declarations
        #(#attributes)*
        #visibility #signature #body
    }
}

/// A block that builds a whole model.
fn body(emitted: &Emitted, declarations: &TokenStream, solution: &TokenStream) -> TokenStream {
    let private = private();
    let builder = builder();
    let Emitted { code, source, .. } = emitted;
    let key_sets = emitted
        .key_sets
        .iter()
        .map(|KeySet { local, kind }| match kind {
            SetKind::Keys(_) => quote!(#local.keys),
            SetKind::Instance(_) | SetKind::Instances(..) => quote!(#local),
        });
    let lazy = names::local("lazy");
    let mut start = quote!(let mut #builder = #private::Builder::new(););
    let mut finished = quote!(#builder.finish::<#solution, _>((#(#key_sets,)*), #source));
    if emitted.has_lazy {
        start.extend(
            quote!(let mut #lazy = <#private::Lazy<'_> as ::core::default::Default>::default();),
        );
        finished = quote!(#lazy.attach(#finished));
    }
    statements_then(&quote!(#start #code), &quote!({ #declarations #finished }))
}

/// A block that runs the code of the statements, where no lint looks, and then has a value.
fn statements_then(code: &TokenStream, value: &TokenStream) -> TokenStream {
    let private = private();
    let result = names::local("result");
    quote! {{
        #[allow(unused, non_snake_case, noop_method_call, suspicious_double_ref_op)]
        #[allow(clippy::all, clippy::pedantic, clippy::nursery)]
        let #result = {
            use #private::{ByClone as _, ByReference as _, NotTable as _, PassThrough as _};
            #code
            #value
        };
        ::core::convert::identity(#result)
    }}
}

fn returning(output: TokenStream) -> syn::ReturnType {
    syn::ReturnType::Type(Default::default(), Box::new(syn::Type::Verbatim(output)))
}
