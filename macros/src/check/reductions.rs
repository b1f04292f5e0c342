//! Folds, and `dot`. An item that is a vector stands for one item per member.

use proc_macro2::Group;

use super::members::Wildcards;
use super::model::{Leaf, Term};
use super::scope::Scope;
use super::vectors::{is_member_wise, visible_leaves};
use crate::syntax::tree::{Atom, Binder, Expr, Factor, Fold, Node};
use crate::syntax::{self, split_arguments, without_borrow};

impl Scope {
    pub fn fold(&mut self, fold: Fold, items: &[Expr<Atom>], binders: &[Binder]) -> Node<Leaf> {
        if is_member_wise(fold, items) {
            let items = self.beside_vectors(|scope| scope.resolve_all(items));
            return Node::Fold(fold, items, Vec::new());
        }
        let is_alone = items.len() == 1 && binders.is_empty();
        let mut binders = binders.to_vec();
        let outer = self.vectors.take();
        let resolved: Vec<(Term, Vec<Binder>)> = self.within(&mut binders, |scope| {
            items
                .iter()
                .map(|item| scope.item(item, is_alone))
                .collect()
        });
        self.vectors = outer;

        let mut terms = Vec::new();
        for (term, members) in resolved {
            if items.len() > 1 && !members.is_empty() {
                terms.push(Term {
                    extent: term.extent,
                    node: Node::Fold(fold, vec![term], members),
                });
            } else {
                terms.push(term);
                binders.extend(members);
            }
        }
        Node::Fold(fold, terms, binders)
    }

    /// An item, with the binders that run over its members. The results of a call are a vector only
    /// beside another one, or in an item that is alone in its fold.
    fn item(&mut self, item: &Expr<Atom>, is_alone: bool) -> (Term, Vec<Binder>) {
        let is_vector = self.shows_vector(item) || (is_alone && self.shows_results(item));
        if is_vector && !self.needs_no_positions(item) {
            let (term, position) = self.member_by_member(|scope| scope.resolve(item));
            return (term, vec![position]);
        }
        self.with_wildcards(Wildcards::Open, |scope| scope.resolve(item))
    }

    /// Whether the item can run straight over the matches of a `_`, as in `sum(flow[_, v])`. That is
    /// faster, and is the only way through the instances of a block.
    fn needs_no_positions(&self, item: &Expr<Atom>) -> bool {
        let leaves = visible_leaves(item);
        let crosses_blocks = |atom: &&Atom| self.has_wildcard_for_block(atom);
        match *leaves {
            [Atom::Index(..)] => !has_choice(item),
            _ => leaves.iter().any(crosses_blocks),
        }
    }

    pub fn dot(&mut self, arguments: &Group) -> syn::Result<Node<Leaf>> {
        let Ok(pair) = <[_; 2]>::try_from(split_arguments(arguments)) else {
            return Err(syn::Error::new(
                arguments.span(),
                "`dot` takes two vectors; for a function of your own, write `self::dot`",
            ));
        };
        let [left, right] = pair.map(without_borrow);
        let is_square = left.to_string() == right.to_string();
        let left = syntax::expression(left)?;
        let right = syntax::expression(right)?;
        let (product, position) = self.member_by_member(|scope| {
            let left = scope.resolve(&left);
            if is_square {
                return left.squared();
            }
            let right = scope.resolve(&right);
            Term {
                extent: left.extent.to(right.extent),
                node: Node::Product(vec![(Factor::Times, left), (Factor::Times, right)]),
            }
        });
        Ok(Node::Fold(Fold::Sum, vec![product], vec![position]))
    }
}

/// Whether it has an `if`, a `min` or a `max`, whose parts may not add a binder to a fold around it.
fn has_choice(expr: &Expr<Atom>) -> bool {
    matches!(expr.node, Node::If(..) | Node::Fold(..))
        || expr.children().into_iter().any(has_choice)
}
