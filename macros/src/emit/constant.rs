//! Expressions without variables or parameters, as `f64` arithmetic.

use proc_macro2::{Delimiter, Group, Literal, TokenStream};
use quote::{quote, quote_spanned};

use super::kernel::{binary_entry, table_entry};
use super::loops::nested;
use super::names::{builder, local, private};
use super::references::locate;
use crate::check::model::{Leaf, Term};
use crate::syntax::tree::{Binder, Factor, Fold, Node, Sign};
use crate::syntax::{Extent, Lookup, source_text};

/// Longer chains of operators are written as statements, which the compiler does not recurse into.
const LONGEST_CHAIN: usize = 32;

pub fn literal(value: f64) -> TokenStream {
    match value {
        f64::INFINITY => quote!(::core::primitive::f64::INFINITY),
        f64::NEG_INFINITY => quote!(::core::primitive::f64::NEG_INFINITY),
        _ if value.is_nan() => quote!(::core::primitive::f64::NAN),
        _ => {
            let literal = Literal::f64_suffixed(value);
            quote!((#literal))
        }
    }
}

/// Converts the user's expression. Its own spans are kept, so that a type error points at it.
pub fn data(tokens: &TokenStream) -> TokenStream {
    let private = private();
    let borrowed = borrowed(tokens);
    quote!(#private::Number::real(#borrowed))
}

pub fn borrowed(tokens: &TokenStream) -> TokenStream {
    let Extent { first, last } = Extent::of(tokens);
    let read = Lookup::of(tokens).map_or_else(|| tokens.clone(), |lookup| looked_up(&lookup));
    let mut value = Group::new(Delimiter::Parenthesis, read);
    value.set_span(last);
    quote_spanned!(first=> &#value)
}

/// An index into data. A `Table` tells the builder of a key that it lacks, and any other collection
/// is indexed as in Rust.
fn looked_up(lookup: &Lookup) -> TokenStream {
    let Lookup {
        collection,
        brackets,
        indices,
    } = lookup;
    let private = private();
    let builder = builder();
    let name = source_text(collection);
    let span = Extent::of(collection).first;
    let borrowed = quote_spanned!(span=> &#collection);
    let method = match &**indices {
        [syn::Expr::Tuple(_)] => quote!(for_tuple),
        [_] => quote!(for_key),
        parts => {
            let key = quote_spanned!(brackets.span()=> (#(&(#parts),)*));
            return quote!(#builder.look_up(#name, #borrowed, #key));
        }
    };
    quote_spanned!(span=> (#private::Collection(#borrowed)).#method(#name, #builder.reborrow())#brackets)
}

pub fn value(term: &Term) -> TokenStream {
    if let Some(value) = term.literal() {
        return literal(value);
    }
    match &term.node {
        Node::Literal(value) => literal(*value),
        Node::Leaf(Leaf::Data(tokens)) => data(tokens),
        Node::Leaf(Leaf::Named(reference, _) | Leaf::Variable(reference, _)) => {
            let builder = builder();
            let index = local("index");
            let found = locate(reference);
            quote!(({ let #index = #found; #builder.named_constant(#index) }))
        }
        Node::Leaf(Leaf::Parameter(_) | Leaf::Piecewise(..) | Leaf::Call(..) | Leaf::Shared(_)) => {
            unreachable!("this is never data")
        }
        Node::Sum(terms) => sum(terms),
        Node::Product(factors) => scaled(&value(&factors[0].1), &factors[1..]),
        Node::Power(base, exponent) => power(&value(base), exponent),
        Node::Function(function, arguments) => {
            let arguments = arguments.iter().map(value);
            match function
                .unary()
                .map(table_entry)
                .or(function.binary().map(binary_entry))
            {
                Some(entry) => quote!(#entry.value(#(#arguments),*)),
                None => quote!(::core::primitive::f64::atan2(#(#arguments),*)),
            }
        }
        Node::Fold(Fold::GeoMean, items, binders) => value(&term.by_logarithms(items, binders)),
        Node::Fold(kind, items, binders) => fold(*kind, items, binders),
        Node::If(condition, then, otherwise) => {
            let then = value(then);
            let otherwise = value(otherwise);
            quote!((if #condition { #then } else { #otherwise }))
        }
    }
}

fn sum(terms: &[(Sign, Term)]) -> TokenStream {
    let start = match &terms[0] {
        (Sign::Plus, first) => value(first),
        (Sign::Minus, first) => negated(&value(first)),
    };
    let link = |(sign, term): &(Sign, Term)| match sign {
        Sign::Plus => (quote!(+), value(term)),
        Sign::Minus => (quote!(-), value(term)),
    };
    chain(&start, terms[1..].iter().map(link).collect())
}

pub fn negated(value: &TokenStream) -> TokenStream {
    quote!((-#value))
}

/// `start` times or over each factor, from left to right.
pub fn scaled<'a>(
    start: &TokenStream,
    factors: impl IntoIterator<Item = &'a (Factor, Term)>,
) -> TokenStream {
    let link = |(factor, operand): &(Factor, Term)| match factor {
        Factor::Times => (quote!(*), value(operand)),
        Factor::Over => (quote!(/), value(operand)),
    };
    chain(start, factors.into_iter().map(link).collect())
}

/// `start`, followed by each operator with its operand.
fn chain(start: &TokenStream, links: Vec<(TokenStream, TokenStream)>) -> TokenStream {
    let (operators, operands): (Vec<_>, Vec<_>) = links.into_iter().unzip();
    if operators.len() <= LONGEST_CHAIN {
        return quote!((#start #(#operators #operands)*));
    }
    let total = local("total");
    quote!(({ let mut #total: f64 = #start; #(#total = #total #operators #operands;)* #total }))
}

fn power(base: &TokenStream, exponent: &Term) -> TokenStream {
    if exponent.literal() == Some(2.0) {
        return quote!(::core::primitive::f64::powi(#base, 2));
    }
    let exponent = value(exponent);
    quote!(::core::primitive::f64::powf(#base, #exponent))
}

/// Loops that combine the items. A `min` or `max` of nothing is reported to the builder.
fn fold(kind: Fold, items: &[Term], binders: &[Binder]) -> TokenStream {
    let private = private();
    let builder = builder();
    let total = local("total");
    let next = local("next");
    let any = local("any");
    let extremum =
        |kink| quote!(if #any { #total } else { #builder.empty_extremum(#private::Kink::#kink) });
    let (start, step, end) = match kind {
        Fold::Sum => (0.0, quote!(#total + #next), quote!(#total)),
        Fold::GeoMean => unreachable!("it is written out"),
        Fold::LogSumExp => (
            f64::NEG_INFINITY,
            quote!(#private::Binary::LogSumExp.value(#total, #next)),
            quote!(#total),
        ),
        Fold::Prod => (1.0, quote!(#total * #next), quote!(#total)),
        Fold::Norm => (0.0, quote!(#total.hypot(#next)), quote!(#total)),
        Fold::Min => (
            f64::INFINITY,
            quote!(#private::lesser(#total, #next)),
            extremum(quote!(Min)),
        ),
        Fold::Max => (
            f64::NEG_INFINITY,
            quote!(#private::greater(#total, #next)),
            extremum(quote!(Max)),
        ),
    };
    let start = literal(start);
    let items = items.iter().map(value);
    let loops = nested(
        binders,
        quote!(#(let #next: f64 = #items; (#total, #any) = (#step, true);)*),
    );
    quote!(({ let (mut #total, mut #any) = (#start, false); #loops #end }))
}
