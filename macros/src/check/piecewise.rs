//! `piecewise(argument, points)`. It is built in only where it takes a variable, so that a user's
//! own function of that name still works on data.

use proc_macro2::{Group, TokenStream, TokenTree};

use super::model::Leaf;
use super::scope::Scope;
use crate::syntax;

impl Scope {
    pub fn piecewise(&mut self, arguments: &Group) -> syn::Result<Leaf> {
        let is_comma =
            |token: &TokenTree| matches!(token, TokenTree::Punct(punct) if punct.as_char() == ',');
        let mut tokens = arguments.stream().into_iter();
        let first: TokenStream = tokens
            .by_ref()
            .take_while(|token| !is_comma(token))
            .collect();
        let rest = Group::new(arguments.delimiter(), tokens.collect());
        let Ok([points]) = <[syn::Expr; 1]>::try_from(syntax::indices(&rest)?) else {
            return Err(syn::Error::new(
                arguments.span(),
                "write `piecewise(e, &points)`, where the points are pairs `(x, y)`",
            ));
        };
        self.check_rust(&points, "the points of `piecewise`");
        let argument = self.resolve(&syntax::expression(first)?);
        if !argument.is_affine() {
            return Err(argument.extent.error(
                "`piecewise` takes a linear term without `abs`, `min` or `max`; give this a variable, and an equation for it",
            ));
        }
        Ok(Leaf::Piecewise(argument.into(), points.into()))
    }
}
