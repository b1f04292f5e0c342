//! `let` functions, which are expanded where they are called.

use proc_macro2::{Delimiter, Group, Ident, Span, TokenStream, TokenTree};
use quote::format_ident;

use super::mentions::replace_names;
use crate::syntax::tree::{Atom, Definition, Expr, Node};

#[derive(Clone)]
pub struct Template {
    definition: Definition,
    binders: Vec<Ident>,
    /// The outer names in the body. Each must mean at a call what it meant here.
    pub data_names: Vec<Ident>,
}

fn collect_binders(expr: &Expr<Atom>, into: &mut Vec<Ident>) {
    if let Node::Fold(_, _, binders) = &expr.node {
        for binder in binders {
            into.extend(binder.names.iter().map(|(name, _)| name.clone()));
        }
    }
    for child in expr.children() {
        collect_binders(child, into);
    }
}

impl Template {
    pub fn new(definition: Definition, body: &Expr<Atom>) -> syn::Result<Self> {
        let mut binders = Vec::new();
        collect_binders(body, &mut binders);
        let parameters = &definition.parameters;
        let repeated = parameters
            .iter()
            .enumerate()
            .find(|(k, name)| parameters[..*k].contains(name))
            .map(|(_, name)| name);
        if let Some(name) = repeated.or(binders.iter().find(|name| parameters.contains(name))) {
            return Err(syn::Error::new(
                name.span(),
                format!("`{name}` is already a parameter of this function"),
            ));
        }
        let mut data_names = Vec::new();
        replace_names(definition.body.clone(), &mut |name| {
            if !(parameters.contains(&name) || binders.contains(&name)) {
                data_names.push(name.clone());
            }
            name.into()
        });
        Ok(Self {
            definition,
            binders,
            data_names,
        })
    }

    /// The body with the arguments put in. Its binders get names of their own, made from
    /// `serial`, so that they cannot capture a name in an argument.
    pub fn expand(
        &self,
        arguments: &[TokenStream],
        brackets: Span,
        serial: usize,
    ) -> syn::Result<TokenStream> {
        let Definition {
            name,
            parameters,
            body,
        } = &self.definition;
        let values: Vec<TokenTree> = arguments
            .iter()
            .filter(|run| !run.is_empty())
            .map(|run| as_one_token(&Vec::from_iter(run.clone())))
            .collect();
        if values.len() != parameters.len() {
            let wanted = counted(parameters.len(), "argument", "arguments");
            let given = values.len();
            return Err(syn::Error::new(
                brackets,
                format!("`{name}` takes {wanted}, but has {given} here"),
            ));
        }
        let mut replace = |word: Ident| {
            if let Some(k) = parameters.iter().position(|parameter| *parameter == word) {
                values[k].clone()
            } else if self.binders.contains(&word) {
                format_ident!("{word}__{serial}", span = word.span()).into()
            } else {
                word.into()
            }
        };
        Ok(replace_names(body.clone(), &mut replace))
    }
}

fn as_one_token(run: &[TokenTree]) -> TokenTree {
    if let [only] = run {
        return only.clone();
    }
    let mut group = Group::new(Delimiter::Parenthesis, run.iter().cloned().collect());
    group.set_span(run[0].span());
    group.into()
}

pub fn counted(count: usize, one: &str, many: &str) -> String {
    format!("{count} {}", if count == 1 { one } else { many })
}
