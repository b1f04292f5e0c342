//! `soft` constraints. Each is the named value by which it is broken, which `violation` refers to.

use proc_macro2::{Group, Ident, TokenTree};

use super::model::{Constraint, Leaf, Named, Relation, Shown, Term};
use super::scope::{Meaning, Scope, Symbol};
use crate::syntax::Extent;
use crate::syntax::tree::{Atom, Comparison, Expr, Fold, Function, Head, Node, Sign};

struct Soft {
    name: Ident,
    /// `None` before its statement.
    symbol: Option<Symbol>,
    is_used: bool,
}

#[derive(Default)]
pub struct Softs(Vec<Soft>);

impl Softs {
    pub fn expect(&mut self, name: &Ident) {
        self.0.push(Soft {
            name: name.clone(),
            symbol: None,
            is_used: false,
        });
    }

    fn find(&mut self, name: &Ident) -> Option<&mut Soft> {
        self.0.iter_mut().find(|soft| soft.name == *name)
    }

    /// Whether the expression takes the violation of a constraint that comes later.
    pub fn is_awaited_by(&self, expr: &Expr<Atom>) -> bool {
        let Node::Leaf(Atom::Call(function, argument)) = &expr.node else {
            return expr
                .children()
                .into_iter()
                .any(|child| self.is_awaited_by(child));
        };
        let is_later = |name: Ident| {
            self.0
                .iter()
                .any(|soft| soft.name == name && soft.symbol.is_none())
        };
        function == "violation" && member(argument).is_some_and(|(name, _)| is_later(name))
    }

    pub fn unused(&self) -> impl Iterator<Item = syn::Error> {
        self.0.iter().filter(|soft| !soft.is_used).map(|Soft { name, .. }| {
            syn::Error::new(
                name.span(),
                format!("nothing uses the `violation` of `{name}`, so it could be broken for free; minimize or limit it"),
            )
        })
    }
}

/// `name` or `name[indices]`.
fn member(argument: &Group) -> Option<(Ident, Option<Group>)> {
    match &*Vec::from_iter(argument.stream()) {
        [TokenTree::Ident(name)] => Some((name.clone(), None)),
        [TokenTree::Ident(name), TokenTree::Group(indices)] => {
            Some((name.clone(), Some(indices.clone())))
        }
        _ => None,
    }
}

/// The amount by which a relation fails.
fn shortfall(relation: &Relation, extent: Extent) -> Term {
    let at = |node| Term { node, extent };
    let excess = |over: &Term, under: &Term| {
        at(Node::Sum(vec![
            (Sign::Plus, over.clone()),
            (Sign::Minus, under.clone()),
        ]))
    };
    let zero = at(Node::Literal(0.0));
    let candidates = match relation {
        Relation::Compare(left, Comparison::Equal, right) => {
            return at(Node::Function(Function::Abs, vec![excess(left, right)]));
        }
        Relation::Compare(left, Comparison::AtMost, right) => vec![zero, excess(left, right)],
        Relation::Compare(left, Comparison::AtLeast, right) => vec![zero, excess(right, left)],
        Relation::Range(lower, middle, upper) => {
            vec![zero, excess(lower, middle), excess(middle, upper)]
        }
    };
    at(Node::Fold(Fold::Max, candidates, Vec::new()))
}

impl Scope {
    pub fn soft(&mut self, name: Ident, constraint: Constraint) -> Named {
        let extent = Extent::of(&constraint.source);
        let value = match constraint.body.relation() {
            Some(relation) => shortfall(relation, extent),
            None => {
                self.report(extent.error("a `soft` constraint is one relation, since logic has no amount to be broken by"));
                Term {
                    node: Node::Literal(0.0),
                    extent,
                }
            }
        };
        let head = Head {
            docs: constraint.docs,
            name,
            binders: constraint.binders,
        };
        let symbol = self.new_symbol(&head, Meaning::Named(value.profile()));
        let id = symbol.address.symbol;
        if let Some(soft) = self.softs.find(&head.name) {
            soft.symbol = Some(symbol);
        }
        Named {
            id,
            head,
            guards: constraint.guards,
            value,
            export: Some(Shown::Violation),
            is_recursive: false,
        }
    }

    /// What a call stands for, if it is of `violation`. In a model without `soft` constraints, that
    /// may be a function of the user's.
    pub fn violation(&mut self, function: &Ident, argument: &Group) -> syn::Result<Option<Leaf>> {
        if function != "violation" {
            return Ok(None);
        }
        let error = |message: &str| Extent::of(&argument.stream()).error(message);
        if self.way_into_block(&argument.stream()).is_some() {
            return Err(error(
                "a block keeps its constraints to itself; name the `violation` there with `let`, and use that",
            ));
        }
        if self.softs.0.is_empty() {
            return Ok(None);
        }
        let unknown =
            || error("`violation` takes one `soft` constraint, as in `violation(need[c])`");
        let (name, indices) = member(argument).ok_or_else(unknown)?;
        let soft = self.softs.find(&name).ok_or_else(unknown)?;
        soft.is_used = true;
        let Some(
            symbol @ Symbol {
                meaning: Meaning::Named(profile),
                ..
            },
        ) = soft.symbol.clone()
        else {
            return Err(error(
                "this constraint comes later; only an objective can use it before that",
            ));
        };
        let reference = self.reference(&name, &symbol, indices.as_ref())?;
        Ok(Some(Leaf::Named(reference, profile)))
    }
}
