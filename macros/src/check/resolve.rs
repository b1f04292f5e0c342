//! Decides what each name in a formula stands for.

use proc_macro2::{Group, Ident, TokenStream, TokenTree};
use quote::quote;

use super::function::counted;
use super::members::{Wildcards, is_wildcard};
use super::model::{Branch, Key, Leaf, Reference, Term};
use super::scope::{Meaning, Scope, Symbol};
use crate::syntax::tree::{Atom, Expr, Factor, Fold, Node};
use crate::syntax::{Extent, Lookup, indices};

/// Stands in for an expression with a mistake, so that checking can go on.
pub const MISTAKEN: Node<Leaf> = Node::Literal(f64::NAN);

impl Scope {
    pub fn resolve(&mut self, expr: &Expr<Atom>) -> Term {
        let node = match &expr.node {
            Node::Literal(value) => Node::Literal(*value),
            Node::Leaf(atom) => self.leaf(atom, expr.extent).unwrap_or_else(|error| {
                self.report(error);
                MISTAKEN
            }),
            Node::Sum(terms) => Node::Sum(
                terms
                    .iter()
                    .map(|(sign, term)| (*sign, self.resolve(term)))
                    .collect(),
            ),
            Node::Product(factors) => Node::Product(self.factors(factors)),
            Node::Power(base, exponent) => match (self.resolve(base), self.resolve(exponent)) {
                // The square of a norm is smooth, though the norm is not.
                (base, two)
                    if matches!(base.node, Node::Fold(Fold::Norm, ..))
                        && two.literal() == Some(2.0) =>
                {
                    base.squared_norm().node
                }
                (base, exponent) => Node::Power(base.into(), exponent.into()),
            },
            Node::Function(function, arguments) => {
                Node::Function(*function, self.resolve_all(arguments))
            }
            Node::Fold(fold, items, binders) => self.fold(*fold, items, binders),
            Node::If(condition, then, otherwise) => {
                self.check_rust(condition, "a condition");
                let then = self.branch((*condition.clone(), Branch::Then), then);
                let otherwise = self.branch((*condition.clone(), Branch::Else), otherwise);
                Node::If(condition.clone(), then.into(), otherwise.into())
            }
        };
        Term {
            node,
            extent: expr.extent,
        }
    }

    pub fn resolve_all(&mut self, items: &[Expr<Atom>]) -> Vec<Term> {
        items.iter().map(|item| self.resolve(item)).collect()
    }

    pub fn factor(&mut self, factor: Factor, operand: &Expr<Atom>) -> Term {
        if factor == Factor::Over && operand.literal() == Some(0.0) {
            self.report(operand.extent.error("division by zero"));
        }
        self.resolve(operand)
    }

    fn leaf(&mut self, atom: &Atom, extent: Extent) -> syn::Result<Node<Leaf>> {
        match self.unreserved_call(atom) {
            Some(node) => Ok(self
                .resolve(&Expr {
                    node: node?,
                    extent,
                })
                .node),
            None => self.atom(atom),
        }
    }

    fn atom(&mut self, atom: &Atom) -> syn::Result<Node<Leaf>> {
        let (name, group) = match atom {
            Atom::Rust(tokens) => return self.rust(tokens),
            Atom::Name(name) => (name, None),
            Atom::Index(name, group) | Atom::Call(name, group) => (name, Some(group)),
        };
        let Some(symbol) = self.formula_symbol(name).cloned() else {
            if let Atom::Call(name, arguments) = atom {
                if let Some(violation) = self.violation(name, arguments)? {
                    return Ok(Node::Leaf(violation));
                }
                if name == "piecewise" && self.takes_symbol(arguments) {
                    return self.piecewise(arguments).map(Node::Leaf);
                }
                if name == "dot" && self.takes_symbol(arguments) {
                    return self.dot(arguments);
                }
                self.refuse_unknown(name, arguments)?;
            }
            return self.rust(&quote!(#name #group));
        };
        let error = |message: String| Err(Extent::of(&quote!(#name #group)).error(message));
        match (&symbol.meaning, atom) {
            (Meaning::Function(template), Atom::Call(_, arguments)) => {
                self.expand(name, symbol.address.symbol, template, arguments)
            }
            (Meaning::Function(_), _) => {
                error(format!("`{name}` is a function; call it as `{name}(...)`"))
            }
            (Meaning::Argument(term), Atom::Name(_)) => Ok(term.node.clone()),
            (Meaning::Argument(_), _) => error("this argument is one number".to_owned()),
            (_, Atom::Call(..)) if symbol.parts > 0 => error(format!(
                "`{name}` takes its indices in brackets: `{name}[...]`"
            )),
            (_, Atom::Call(..)) => error(format!(
                "`{name}` is not a function; for a product, write `{name} * (...)`"
            )),
            (&Meaning::Named(profile), _) => Ok(Node::Leaf(Leaf::Named(
                self.reference(name, &symbol, group)?,
                profile,
            ))),
            (Meaning::Parameter, _) => Ok(Node::Leaf(Leaf::Parameter(
                self.reference(name, &symbol, group)?,
            ))),
            (&Meaning::Variable(domain), _) => Ok(Node::Leaf(Leaf::Variable(
                self.reference(name, &symbol, group)?,
                domain,
            ))),
            (Meaning::Block(_) | Meaning::Local, _) => self.member_or_data(quote!(#name #group)),
        }
    }

    fn rust(&mut self, tokens: &TokenStream) -> syn::Result<Node<Leaf>> {
        if let Some(member) = self.list(tokens)? {
            return Ok(member);
        }
        match self.traced_call(tokens)? {
            Some(call) => Ok(Node::Leaf(call)),
            None => self.member_or_data(tokens.clone()),
        }
    }

    fn member_or_data(&mut self, tokens: TokenStream) -> syn::Result<Node<Leaf>> {
        match self.way_into_block(&tokens) {
            Some((block, way)) => self.member(block, &way).map(Node::Leaf),
            None => self.data(tokens),
        }
    }

    fn data(&mut self, tokens: TokenStream) -> syn::Result<Node<Leaf>> {
        let parts: Vec<TokenTree> = tokens.clone().into_iter().collect();
        if let [
            TokenTree::Ident(name),
            TokenTree::Group(_),
            TokenTree::Group(_),
            ..,
        ] = &*parts
            && self.get(name).is_some_and(|symbol| symbol.parts > 1)
        {
            return Err(Extent::of(&tokens).error(format!(
                "a family takes all its indices at once: `{name}[i, j]`"
            )));
        }
        let expression = match Lookup::of(&tokens) {
            Some(lookup) => {
                if let Some(wildcard) = lookup.indices.iter().find(|index| is_wildcard(index)) {
                    return Err(Extent::of(wildcard).error(
                "`_` is for the model's own families; for data, name the index, as in `sum(cost[i] * x[i] for i in x.keys())`",
            ));
                }
                let Lookup {
                    collection,
                    indices,
                    ..
                } = lookup;
                syn::parse2(quote!(#collection[(#(#indices,)*)]))?
            }
            None => syn::parse2(tokens.clone())?,
        };
        let role = match expression {
            syn::Expr::Call(_) | syn::Expr::MethodCall(_) | syn::Expr::Macro(_) => {
                "what a Rust call takes"
            }
            syn::Expr::Index(_) => "an index",
            _ => "Rust code",
        };
        self.check_rust(&expression, role);
        Ok(Node::Leaf(Leaf::Data(self.member_of_data(tokens))))
    }

    pub fn reference(
        &mut self,
        name: &Ident,
        symbol: &Symbol,
        group: Option<&Group>,
    ) -> syn::Result<Reference> {
        let mut given = group.map_or(Ok(Vec::new()), indices)?;
        for index in &given {
            self.check_rust(index, "an index");
        }
        if let ([syn::Expr::Tuple(tuple)], 2..) = (&*given, symbol.parts) {
            given = tuple.elems.iter().cloned().collect();
        }
        let key = match (given.len(), symbol.parts) {
            (0, 0) if group.is_none() => Key::None,
            (0, parts) if group.is_none() && matches!(self.wildcards, Wildcards::Vectors) => self
                .matches(
                symbol,
                vec![syn::parse_quote_spanned!(name.span()=> _); parts],
            )?,
            (count, parts) if count == parts && given.iter().any(is_wildcard) => {
                self.matches(symbol, given)?
            }
            (1, parts @ 2..) if is_wildcard(&given[0]) => {
                self.matches(symbol, vec![given.remove(0); parts])?
            }
            (count @ 1.., parts) if count == parts => Key::Parts(given),
            (1, parts) if symbol.binders == 1 => Key::Whole(given.remove(0).into(), parts),
            (_, 0) => {
                return Err(Extent::of(&quote!(#name #group))
                    .error(format!("`{name}` is not a family, so it takes no index")));
            }
            (count, parts) => {
                let message = format!(
                    "`{name}` takes {}, but has {count} here",
                    counted(parts, "index", "indices")
                );
                return Err(Extent::of(&quote!(#name #group)).error(message));
            }
        };
        Ok(Reference {
            address: symbol.address.clone(),
            key,
        })
    }
}
