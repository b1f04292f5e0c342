//! The names in generated code. Locals are hygienic, so they never meet the user's.

use proc_macro2::{Ident, Span, TokenStream};
use quote::quote;

use crate::check::model::SymbolId;

/// The prefix keeps a local from being read as a constant of the user's.
pub fn local(name: &str) -> Ident {
    Ident::new(&format!("__{name}"), Span::mixed_site())
}

pub fn builder() -> Ident {
    local("builder")
}

/// Holds a scalar's index, or a family's keys.
pub fn symbol(id: SymbolId) -> Ident {
    local(&format!("symbol{}", id.0))
}

pub fn private() -> TokenStream {
    quote!(::optiform::__private)
}

/// A name as the user reads it, without any `r#`.
pub fn text(name: &Ident) -> String {
    syn::ext::IdentExt::unraw(name).to_string()
}
