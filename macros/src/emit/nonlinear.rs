//! The terms of a nonlinear model: linear ones go into rows, and the rest to kernels.

use proc_macro2::TokenStream;
use quote::quote;

use super::capture::Capture;
use super::linear::{self, Scale, Sink};
use super::loops::{in_sequence, nested};
use super::names::{builder, local, private};
use super::traced;
use crate::check::model::{Leaf, Term};
use crate::syntax::tree::{Binder, Fold, Function, Node, Sign};

/// Terms of one sum share a kernel, and so their subexpressions, until it has this many inputs.
const SHARED_INPUTS: usize = 8;

/// Nor does a kernel take more terms than this, since long functions compile slowly.
const SHARED_TERMS: usize = 32;

#[derive(Default)]
pub struct Nonlinear {
    /// How many kernels and built-in functions there are so far. A site is the number of one.
    sites: usize,
    /// Whether the terms being added are the weighted squares of a least-squares objective.
    pub squares: bool,
}

/// Whether a term is one formula, rather than something to take apart or a kink to keep visible.
fn is_formula(term: &Term) -> bool {
    match &term.node {
        _ if term.is_affine() => false,
        Node::Leaf(Leaf::Piecewise(..) | Leaf::Call(..) | Leaf::Shared(_)) => false,
        Node::Product(_) => term.scaled_part().is_none_or(is_formula),
        Node::Power(_, exponent) => exponent.literal() != Some(1.0),
        Node::Fold(Fold::GeoMean, ..) => true,
        Node::Fold(Fold::Prod | Fold::LogSumExp, items, binders) => {
            binders.is_empty() && items.len() <= SHARED_INPUTS
        }
        Node::Sum(_) | Node::If(..) | Node::Fold(..) | Node::Function(Function::Abs, _) => false,
        _ => true,
    }
}

impl Nonlinear {
    fn next_site(&mut self) -> usize {
        self.sites += 1;
        self.sites - 1
    }

    /// Sets aside the sites of a block, and gives the first.
    pub fn reserve_sites(&mut self, count: usize) -> usize {
        self.sites += count;
        self.sites - count
    }

    pub fn sites(&self) -> usize {
        self.sites
    }

    /// Adds `scale` times `term`.
    pub fn add(&mut self, term: &Term, scale: &Scale, sink: Sink) -> TokenStream {
        match &term.node {
            _ if term.is_affine() => linear::add(term, scale, sink),
            Node::Leaf(Leaf::Piecewise(..) | Leaf::Call(..) | Leaf::Shared(_)) => {
                linear::add(term, scale, sink)
            }
            _ if is_formula(term) => self.sum([(Sign::Plus, term)], scale, sink),
            Node::Sum(terms) => {
                self.sum(terms.iter().map(|(sign, term)| (*sign, term)), scale, sink)
            }
            Node::Product(factors) => {
                linear::product(factors, scale, |inner, scale| self.add(inner, scale, sink))
            }
            Node::Fold(Fold::Sum, items, binders) => nested(
                binders,
                self.sum(items.iter().map(|item| (Sign::Plus, item)), scale, sink),
            ),
            Node::Fold(Fold::Norm, ..) => {
                self.builtin(&quote!(Root), &[term.squared_norm()], &[], scale)
            }
            Node::Fold(Fold::Prod, items, binders) => {
                self.builtin(&quote!(Product), items, binders, scale)
            }
            Node::Fold(Fold::Min, items, binders) => {
                self.builtin(&quote!(Min), items, binders, scale)
            }
            Node::Fold(Fold::Max, items, binders) => {
                self.builtin(&quote!(Max), items, binders, scale)
            }
            Node::Fold(Fold::LogSumExp, ..) => traced::add(term, scale),
            Node::Function(_, items) => self.builtin(&quote!(Abs), items, &[], scale),
            Node::If(condition, then, otherwise) => {
                let then = self.add(then, scale, sink);
                let otherwise = self.add(otherwise, scale, sink);
                quote!(if #condition { #then } else { #otherwise })
            }
            _ => self.add(term.children()[0], scale, sink),
        }
    }

    fn sum<'a>(
        &mut self,
        terms: impl IntoIterator<Item = (Sign, &'a Term)>,
        scale: &Scale,
        sink: Sink,
    ) -> TokenStream {
        let (formulas, others): (Vec<_>, Vec<_>) =
            terms.into_iter().partition(|term| is_formula(term.1));
        let mut code: Vec<TokenStream> = others
            .into_iter()
            .map(|(sign, term)| self.add(term, &scale.signed(sign), sink))
            .collect();
        let mut capture = Capture::default();
        let count = formulas.len();
        for (k, (sign, term)) in formulas.into_iter().enumerate() {
            if self.squares {
                capture.add_square(sign, term, self);
            } else {
                capture.add(sign, term, self);
            }
            let added = k + 1;
            let is_full = capture.inputs() >= SHARED_INPUTS || added % SHARED_TERMS == 0;
            if is_full || added == count {
                code.push(std::mem::take(&mut capture).finish(scale, self.next_site()));
            }
        }
        in_sequence(code)
    }

    /// Builds a slot, and ends it with the builder's method `close`, whose result is the block's.
    pub fn slot(&mut self, term: &Term, close: &TokenStream) -> TokenStream {
        let builder = builder();
        let outer = local("outer");
        let squares = std::mem::take(&mut self.squares);
        let terms = self.add(term, &Scale::ONE, Sink::Row);
        self.squares = squares;
        quote!({ let #outer = #builder.open_slot(); #terms #builder.#close(#outer) })
    }

    fn builtin(
        &mut self,
        function: &TokenStream,
        items: &[Term],
        binders: &[Binder],
        scale: &Scale,
    ) -> TokenStream {
        let private = private();
        let builder = builder();
        let first = local("first");
        let number = local("number");
        let factor = scale.tokens();
        let operands = nested(
            binders,
            in_sequence(
                items
                    .iter()
                    .map(|item| self.slot(item, &quote!(close_operand))),
            ),
        );
        let site = self.next_site();
        quote!({ let #first = #builder.operands(); #operands let #number = #factor; #builder.fold(#site, #private::Builtin::#function, #first, #number); })
    }
}
