//! The names in generated code. Locals are hygienic, so they never meet the user's.

use std::cell::RefCell;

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

/// In a block, an `Option` of the members of the instance before this one.
pub fn earlier_members() -> Ident {
    local("earlier")
}

/// Holds a scalar's index, or a family's keys.
pub fn symbol(id: SymbolId) -> Ident {
    local(&format!("symbol{}", id.0))
}

thread_local! {
    /// Nearly every emitter needs this path, and it is the same throughout an expansion.
    static LIBRARY: RefCell<Option<TokenStream>> = const { RefCell::new(None) };
}

/// Runs an expansion. The path is dropped afterwards, since tokens do not outlive their macro call.
pub fn with_library<T>(path: TokenStream, expansion: impl FnOnce() -> T) -> T {
    struct Reset;
    impl Drop for Reset {
        fn drop(&mut self) {
            LIBRARY.take();
        }
    }
    LIBRARY.set(Some(path));
    let _reset = Reset;
    expansion()
}

/// The path of the runtime crate.
pub fn library() -> TokenStream {
    LIBRARY.with_borrow(|path| quote!(#path))
}

pub fn private() -> TokenStream {
    let library = library();
    quote!(#library::__private)
}

/// A name as the user reads it, without any `r#`.
pub fn text(name: &Ident) -> String {
    syn::ext::IdentExt::unraw(name).to_string()
}
