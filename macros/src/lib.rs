//! The `model!` macro. Use it through the `optiform` crate.

mod check;

mod emit;
mod expand;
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
