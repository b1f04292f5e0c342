//! The sets that a family of the model gives: `flow.keys()`, and the matches of `flow[_, v]`.

use proc_macro2::{Ident, Span};
use quote::ToTokens;

use super::model::Key;
use super::scope::{Meaning, Scope, Symbol};
use crate::syntax::tree::{Binder, Set};
use crate::syntax::{Extent, segments};

/// Whether an index may have a `_` at the place that is being resolved.
#[derive(Default)]
pub enum Wildcards {
    #[default]
    Refused,
    /// This is an item of a fold, which has had none yet.
    Open,
    /// One binder, or more for a way into blocks such as `unit[_].output[_]`.
    Taken(Vec<Binder>),
    /// Each stands for a vector.
    Vectors,
}

pub fn is_wildcard(index: &syn::Expr) -> bool {
    matches!(index, syn::Expr::Infer(_))
}

impl Scope {
    /// The set, if the expression is `family.keys()`.
    pub fn keys_of_family(&mut self, set: &syn::Expr) -> Option<syn::Result<Set>> {
        let syn::Expr::MethodCall(call) = set else {
            return None;
        };
        let way = segments(&call.receiver.to_token_stream())?;
        let first = self.formula_symbol(&way[0].name)?.clone();
        if call.method != "keys" || !call.args.is_empty() || way[way.len() - 1].indices.is_some() {
            return None;
        }
        match self
            .with_wildcards(Wildcards::Refused, |scope| scope.follow(first, &way))
            .0
        {
            Ok(symbol) => (symbol.parts > 0).then_some(Ok(Set::Keys(symbol.address, symbol.parts))),
            Err(error) => Some(Err(error)),
        }
    }

    /// Runs `body` under a rule for `_`, and gives the binders of any that it took.
    pub fn with_wildcards<T>(
        &mut self,
        rule: Wildcards,
        body: impl FnOnce(&mut Self) -> T,
    ) -> (T, Vec<Binder>) {
        let outer = std::mem::replace(&mut self.wildcards, rule);
        let result = body(self);
        match std::mem::replace(&mut self.wildcards, outer) {
            Wildcards::Taken(binders) => (result, binders),
            Wildcards::Refused | Wildcards::Open | Wildcards::Vectors => (result, Vec::new()),
        }
    }

    /// The key for indices of which at least one is `_`.
    pub fn matches(&mut self, symbol: &Symbol, indices: Vec<syn::Expr>) -> syn::Result<Key> {
        let place = Extent::of(&indices.iter().find(|index| is_wildcard(index)));
        let is_within_match = symbol
            .address
            .steps
            .iter()
            .any(|(key, _)| matches!(key, Key::Member(_)));
        self.wildcards_met += 1;
        let fixed = indices
            .into_iter()
            .map(|index| (!is_wildcard(&index)).then_some(index));
        if matches!(self.wildcards, Wildcards::Vectors)
            && !matches!(symbol.meaning, Meaning::Block(_))
            && let Some(key) = self.vector_of_family(symbol, fixed.clone().collect())
        {
            return Ok(key);
        }
        let mut binders = match &self.wildcards {
            Wildcards::Open => Vec::new(),
            Wildcards::Taken(outer) if is_within_match => outer.clone(),
            Wildcards::Refused | Wildcards::Vectors => {
                return Err(place
                    .error("`_` stands for many members; combine them first, as in `sum(x[_])`"));
            }
            Wildcards::Taken(_) => {
                return Err(place.error(
                    "a term can have `_` in one family only; name the index, as in `sum(x[i] * y[i] for i in x.keys())`",
                ));
            }
        };
        let member = Ident::new(&format!("__member{}", binders.len()), Span::mixed_site());
        binders.push(Binder {
            pattern: syn::parse_quote!(#member),
            names: Vec::new(),
            set: Set::Matches(symbol.address.clone(), fixed.collect()),
            filters: Vec::new(),
        });
        self.wildcards = Wildcards::Taken(binders);
        Ok(Key::Member(member))
    }
}
