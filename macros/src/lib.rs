//! The `model!` macro. Use it through the `optiform` crate.

mod check;

mod emit;
mod expand;
mod page;
mod syntax;

use expand::{Errors, expand};

/// What `optiform::model!` expands to. The first token is the path of the library, whatever name
/// the user's crate has given it.
#[proc_macro]
pub fn model(tokens: proc_macro::TokenStream) -> proc_macro::TokenStream {
    let mut tokens = proc_macro2::TokenStream::from(tokens).into_iter();
    let library = tokens.next().into_iter().collect();
    expand(library, tokens.collect()).into()
}

/// The text of a file in `docs/`, for the module `optiform::guide`.
#[doc(hidden)]
#[proc_macro]
pub fn guide_page(tokens: proc_macro::TokenStream) -> proc_macro::TokenStream {
    let name = syn::parse_macro_input!(tokens as syn::LitStr);
    let package = std::env::var_os("CARGO_MANIFEST_DIR").unwrap_or_default();
    let path = std::path::Path::new(&package)
        .join("docs")
        .join(name.value());
    let text = match std::fs::read_to_string(&path) {
        Ok(text) => page::for_rustdoc(&text),
        Err(error) => format!("The page `docs/{}` cannot be read: {error}.", name.value()),
    };
    quote::quote!(#text).into()
}
