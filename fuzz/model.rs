//! `model!` must not panic on any tokens.
#![no_main]

#[path = "../macros/src/check/mod.rs"]
mod check;

#[path = "../macros/src/emit/mod.rs"]
mod emit;
#[path = "../macros/src/expand.rs"]
mod expand;
#[path = "../macros/src/syntax/mod.rs"]
mod syntax;

use expand::{Errors, expand};

libfuzzer_sys::fuzz_target!(|text: &str| {
    if let Ok(tokens) = text.parse() {
        expand(quote::quote!(::optiform), tokens);
    }
});
