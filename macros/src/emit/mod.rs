//! Turns a checked model into Rust: one loop per statement, and the solution's types.

mod capture;
mod constant;
mod constraints;
mod fields;
mod kernel;
mod linear;
mod loops;
mod names;
mod nonlinear;
mod solution;
mod statements;

pub use names::with_library;

use proc_macro2::TokenStream;
use quote::quote;

use crate::check::model::Model;
use crate::syntax::Item;
use names::{builder, private};
use solution::SolutionTypes;
use statements::Emitted;

pub fn expression(model: &Model) -> TokenStream {
    let emitted = statements::emit(model, None);
    let types = SolutionTypes::anonymous(&emitted, model.class);
    // The types are declared in a block of their own, where they shadow nothing of the user's.
    body(&emitted, &types.declarations(), &types.inferred())
}

pub fn item(item: &Item, model: &Model) -> TokenStream {
    let Item {
        attributes,
        visibility,
        signature,
        ..
    } = item;
    let emitted = statements::emit(model, Some(&quote!(usize)));
    let types = SolutionTypes::named(item, &emitted, model.class);
    let declarations = types.declarations();
    let body = body(&emitted, &TokenStream::new(), &types.inferred());
    let private = private();
    let solution = types.inferred();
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

fn body(emitted: &Emitted, declarations: &TokenStream, solution: &TokenStream) -> TokenStream {
    let private = private();
    let builder = builder();
    let code = &emitted.code;
    let key_sets = &emitted.key_sets;
    let families = key_sets.iter().map(|set| &set.family);
    let model = names::local("model");
    let source = &emitted.source;
    let lazy = names::local("lazy");
    let mut finished = quote!(#builder.finish::<#solution, _>((#(#families.keys,)*), #source));
    let start_lazy = emitted.has_lazy.then(
        || quote!(let mut #lazy = <#private::Lazy<'_> as ::core::default::Default>::default();),
    );
    if emitted.has_lazy {
        finished = quote!(#lazy.attach(#finished));
    }
    quote! {{
        #[allow(unused, non_snake_case, noop_method_call, suspicious_double_ref_op)]
        #[allow(clippy::all, clippy::pedantic, clippy::nursery)]
        let #model = {
            use #private::{ByClone as _, ByReference as _, NotTable as _, PassThrough as _};
            let mut #builder = <#private::Builder as ::core::default::Default>::default();
            #start_lazy
            #code
            {
                #declarations
                #finished
            }
        };
        ::core::convert::identity(#model)
    }}
}

fn returning(output: TokenStream) -> syn::ReturnType {
    syn::ReturnType::Type(Default::default(), Box::new(syn::Type::Verbatim(output)))
}

/// The errors, as an expression whose type causes no further ones.
pub fn failed_expression(error: syn::Error) -> TokenStream {
    let mut errors: Vec<TokenStream> = error
        .into_iter()
        .map(syn::Error::into_compile_error)
        .collect();
    let last = errors.pop();
    quote!({ #(#errors)* (#last) })
}

/// The errors, with a function and a type that keep their users from failing too.
pub fn failed_item(item: &Item, error: syn::Error) -> TokenStream {
    let Item {
        visibility,
        signature,
        solution,
        parameters,
        ..
    } = item;
    let mut errors = error.into_iter().map(syn::Error::into_compile_error);
    let first = errors.next();
    let signature = syn::Signature {
        output: returning(quote!(#solution<#(#parameters),*>)),
        ..signature.clone()
    };
    let private = private();
    quote! {
        #(#errors)*
        #[allow(unused)]
        #visibility type #solution<#(#parameters),*> = <[(); #first] as ::core::iter::IntoIterator>::IntoIter;
        #[allow(unused)]
        #visibility #signature { use #private::model_type::*; loop {} }
    }
}
