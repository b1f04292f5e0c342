//! The sets that a family of the model gives: `flow.keys()`, and the matches of `flow[_, v]`.

use proc_macro2::{Ident, Span};

use super::model::{Key, Leaf, Term};
use super::scope::{Scope, Symbol};
use crate::syntax::Extent;
use crate::syntax::tree::{Atom, Binder, Expr, Fold, Node, Set};

/// Whether an index may have a `_` at the place that is being resolved.
#[derive(Default)]
pub enum Wildcards {
    #[default]
    Refused,
    /// This is an item of a fold, which has had none yet.
    Open,
    Taken(Box<Binder>),
}

pub fn is_wildcard(index: &syn::Expr) -> bool {
    matches!(index, syn::Expr::Infer(_))
}

impl Scope {
    /// The set, if the expression is `family.keys()`.
    pub fn keys_of_family(&self, set: &syn::Expr) -> Option<Set> {
        let syn::Expr::MethodCall(call) = set else {
            return None;
        };
        let syn::Expr::Path(receiver) = &*call.receiver else {
            return None;
        };
        let symbol = self.formula_symbol(receiver.path.get_ident()?)?;
        let is_keys = call.method == "keys" && call.args.is_empty() && symbol.parts > 0;
        is_keys.then_some(Set::Keys(symbol.id, symbol.parts))
    }

    /// Runs `body` under a rule for `_`, and gives the binder of any that it took.
    pub fn with_wildcards<T>(
        &mut self,
        rule: Wildcards,
        body: impl FnOnce(&mut Self) -> T,
    ) -> (T, Option<Binder>) {
        let outer = std::mem::replace(&mut self.wildcards, rule);
        let result = body(self);
        match std::mem::replace(&mut self.wildcards, outer) {
            Wildcards::Taken(binder) => (result, Some(*binder)),
            Wildcards::Refused | Wildcards::Open => (result, None),
        }
    }

    /// An item with a `_` stands for one item per match, so the fold gets one more binder.
    pub fn fold(&mut self, fold: Fold, items: &[Expr<Atom>], binders: &[Binder]) -> Node<Leaf> {
        let mut binders = binders.to_vec();
        let takes_wildcards = items.len() == 1 || fold == Fold::Sum;
        let resolved: Vec<(Term, Option<Binder>)> = self.within(&mut binders, |scope| {
            let each = |item| {
                let rule = if takes_wildcards {
                    Wildcards::Open
                } else {
                    Wildcards::Refused
                };
                scope.with_wildcards(rule, |scope| scope.resolve(item))
            };
            items.iter().map(each).collect()
        });
        let mut terms = Vec::new();
        for (term, matches) in resolved {
            match matches {
                Some(binder) if items.len() > 1 => terms.push(Term {
                    extent: term.extent,
                    node: Node::Fold(fold, vec![term], vec![binder]),
                }),
                _ => {
                    terms.push(term);
                    binders.extend(matches);
                }
            }
        }
        Node::Fold(fold, terms, binders)
    }

    /// The key for indices of which at least one is `_`.
    pub fn matches(&mut self, symbol: &Symbol, indices: Vec<syn::Expr>) -> syn::Result<Key> {
        let place = Extent::of(&indices.iter().find(|index| is_wildcard(index)));
        match self.wildcards {
            Wildcards::Open => {}
            Wildcards::Refused => {
                return Err(place
                    .error("`_` stands for many members; combine them first, as in `sum(x[_])`"));
            }
            Wildcards::Taken(_) => {
                return Err(place.error(
                    "a term can have `_` in one family only; name the index, as in `sum(x[i] * y[i] for i in x.keys())`",
                ));
            }
        }
        let member = Ident::new("__member", Span::mixed_site());
        let fixed = indices
            .into_iter()
            .map(|index| (!is_wildcard(&index)).then_some(index));
        self.wildcards = Wildcards::Taken(Box::new(Binder {
            pattern: syn::parse_quote!(#member),
            names: Vec::new(),
            set: Set::Matches(symbol.id, fixed.collect()),
            filters: Vec::new(),
        }));
        Ok(Key::Member(member))
    }
}
