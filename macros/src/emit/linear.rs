//! Linear expressions, as statements that add their terms to the row being built.

use proc_macro2::{Ident, TokenStream};
use quote::quote;

use super::constant::{literal, negated, scaled, value};
use super::loops::{in_sequence, nested};
use super::names::{builder, local, private, symbol};
use super::references::locate;
use super::traced;
use crate::check::model::{Key, Leaf, Reference, Term};
use crate::syntax::Extent;
use crate::syntax::tree::{Binder, Factor, Fold, Node, Sign};

/// Where the terms of variables go.
#[derive(Clone, Copy)]
pub enum Sink {
    Row,
    Objective,
}

/// What an expression is multiplied by.
#[derive(Clone)]
pub enum Scale {
    Known(f64),
    /// A local, or its negation.
    Computed(TokenStream),
    /// One that depends on parameters, as an expression of the runtime's type `Given`.
    Given(TokenStream),
}

impl Scale {
    pub const ONE: Self = Self::Known(1.0);

    /// As an `f64`. A given one is bound to the only number of the kernel that comes next.
    pub fn tokens(&self) -> TokenStream {
        self.kernel_number(0)
    }

    /// As an `f64`, for this place among the numbers of the kernel that comes next.
    pub fn kernel_number(&self, place: usize) -> TokenStream {
        match self {
            Self::Known(value) => literal(*value),
            Self::Computed(tokens) => tokens.clone(),
            Self::Given(given) => {
                let builder = builder();
                let name = local("given");
                quote!({ let #name = #given; #builder.given_number(#place, #name) })
            }
        }
    }

    pub fn signed(&self, sign: Sign) -> Self {
        match self {
            Self::Known(value) => Self::Known(sign.value() * value),
            Self::Computed(tokens) if sign == Sign::Minus => Self::Computed(negated(tokens)),
            Self::Given(given) if sign == Sign::Minus => {
                let builder = builder();
                let name = local("given");
                Self::Given(quote!({ let #name = #given; #builder.negated(#name) }))
            }
            same => same.clone(),
        }
    }
}

/// Adds `scale` times `term`.
pub fn add(term: &Term, scale: &Scale, sink: Sink) -> TokenStream {
    let builder = builder();
    let given = local("given");
    if matches!(term.node, Node::Leaf(Leaf::Call(..) | Leaf::Shared(_))) && !term.is_affine() {
        return traced::add(term, scale);
    }
    if let Scale::Given(formula) = scale {
        let outer = local("outer");
        let terms = add(term, &Scale::ONE, Sink::Row);
        return quote!({ let (#given, #outer) = (#formula, #builder.open()); #terms #builder.close_times(#outer, #given); });
    }
    let factor = scale.tokens();
    if term.is_constant() && term.has_parameter() {
        let formula = traced::given(term);
        return quote!({ let #given = #formula; #builder.given_constant(#given, #factor); });
    }
    if term.is_constant() {
        let constant = local("constant");
        let value = value(term);
        return quote!({ let #constant = #factor * #value; #builder.constant(#constant); });
    }
    if let Some((binary, rest)) = term.switched() {
        let index = local("binary");
        let found = locate(binary);
        let product = kink(&quote!(Product(#index)), &[rest], &[], &factor);
        return quote!(if let ::core::option::Option::Some(#index) = #found #product);
    }
    match (&term.node, sink) {
        (Node::Leaf(Leaf::Variable(reference, _)), Sink::Row) => {
            member(reference, &quote!(term), &factor)
        }
        (Node::Leaf(Leaf::Variable(reference, _)), Sink::Objective) => {
            member(reference, &quote!(cost), &factor)
        }
        (Node::Leaf(Leaf::Named(reference, _)), _) => member(reference, &quote!(named), &factor),
        (Node::Leaf(Leaf::Piecewise(argument, points)), _) => {
            let argument = inner(argument, &quote!(close_argument));
            // Points of the wrong type are reported on this name.
            let method = Ident::new("piecewise", Extent::of(points).first);
            quote!({ #argument #builder.#method(#points, #factor); })
        }
        (Node::Sum(terms), _) => in_sequence(
            terms
                .iter()
                .map(|(sign, term)| add(term, &scale.signed(*sign), sink)),
        ),
        (Node::Product(factors), _) => {
            product(factors, scale, |inner, scale| add(inner, scale, sink))
        }
        (Node::Power(base, _), _) => add(base, scale, sink),
        (Node::Fold(Fold::Sum, items, binders), _) => nested(
            binders,
            in_sequence(items.iter().map(|item| add(item, scale, sink))),
        ),
        (Node::Fold(Fold::Min, items, binders), _) => kink(&quote!(Min), items, binders, &factor),
        (Node::Fold(_, items, binders), _) => kink(&quote!(Max), items, binders, &factor),
        (Node::Function(_, items), _) => kink(&quote!(Abs), items, &[], &factor),
        (Node::If(condition, then, otherwise), _) => {
            let then = add(then, scale, sink);
            let otherwise = add(otherwise, scale, sink);
            quote!(if #condition { #then } else { #otherwise })
        }
        (Node::Leaf(Leaf::Call(..) | Leaf::Shared(_)), _) => traced::add(term, scale),
        (Node::Literal(_) | Node::Leaf(Leaf::Data(_) | Leaf::Parameter(_)), _) => {
            TokenStream::new()
        }
    }
}

/// Calls the builder's `method` for a variable or a named expression, unless its key is missing.
fn member(reference: &Reference, method: &TokenStream, factor: &TokenStream) -> TokenStream {
    let builder = builder();
    if matches!(reference.key, Key::None) && reference.address.steps.is_empty() {
        let index = symbol(reference.address.symbol);
        return quote!(#builder.#method(#index, #factor););
    }
    let index = local("index");
    let found = locate(reference);
    quote!(if let ::core::option::Option::Some(#index) = #found { #builder.#method(#index, #factor); })
}

/// Folds the constant factors into the scale, and hands on the one factor that is left.
pub fn product(
    factors: &[(Factor, Term)],
    scale: &Scale,
    add: impl FnOnce(&Term, &Scale) -> TokenStream,
) -> TokenStream {
    let (constants, rest): (Vec<_>, Vec<_>) = factors
        .iter()
        .partition(|(_, operand)| operand.is_constant());
    let (_, varying) = rest[0];
    let name = local("scale");
    if matches!(scale, Scale::Given(_))
        || constants.iter().any(|(_, operand)| operand.has_parameter())
    {
        let formula = traced::given_product(scale, constants);
        let inner = add(varying, &Scale::Given(quote!(#name)));
        return quote!({ let #name = #formula; #inner });
    }
    let times_literal = |product: f64, (factor, operand): &&(Factor, Term)| {
        let value = operand.literal()?;
        Some(match factor {
            Factor::Times => product * value,
            Factor::Over => product / value,
        })
    };
    if let Scale::Known(known) = scale
        && let Some(known) = constants.iter().try_fold(*known, times_literal)
    {
        return add(varying, &Scale::Known(known));
    }
    let value = scaled(&scale.tokens(), constants);
    let inner = add(varying, &Scale::Computed(quote!(#name)));
    quote!({ let #name: f64 = #value; #inner })
}

/// Builds an inner expression, and ends it with the builder's method `close`.
pub fn inner(term: &Term, close: &TokenStream) -> TokenStream {
    let builder = builder();
    let outer = local("outer");
    let terms = add(term, &Scale::ONE, Sink::Row);
    quote!({ let #outer = #builder.open(); #terms #builder.#close(#outer); })
}

/// Builds each argument, then adds `factor` times their `abs`, `min`, `max` or product with a
/// binary.
fn kink(
    kind: &TokenStream,
    items: &[Term],
    binders: &[Binder],
    factor: &TokenStream,
) -> TokenStream {
    let private = private();
    let builder = builder();
    let first = local("first");
    let arguments = nested(
        binders,
        in_sequence(
            items
                .iter()
                .map(|item| inner(item, &quote!(close_argument))),
        ),
    );
    quote!({ let #first = #builder.arguments(); #arguments #builder.kink(#private::Kink::#kind, #first, #factor); })
}
