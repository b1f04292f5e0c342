//! A loop over the positions of vectors, after the statements that find them and their length.

use proc_macro2::TokenStream;
use quote::quote;

use super::constant::borrowed;
use super::loops::probe;
use super::names::{builder, local, private};
use super::references::within;
use super::traced::kept_results;
use crate::check::model::{Branch, Guard, Source, Vectors};
use crate::syntax::source_text;

pub fn over_positions(vectors: &Vectors, body: &TokenStream) -> TokenStream {
    let position = &vectors.position;
    let mut finder = Finder::default();
    let length = finder.common_length(vectors, &[]);
    let code = finder.code;
    quote!({ #code for #position in 0..#length.count() { #body } })
}

/// `value` if each branch is taken, and otherwise what stands in for it.
fn if_taken(guards: &[Guard], value: TokenStream, absent: &TokenStream) -> TokenStream {
    guards
        .iter()
        .rev()
        .fold(value, |value, (condition, branch)| match branch {
            Branch::Then => quote!(if #condition { #value } else { #absent }),
            Branch::Else => quote!(if #condition { #absent } else { #value }),
        })
}

#[derive(Default)]
struct Finder {
    code: TokenStream,
    lengths: usize,
}

impl Finder {
    /// Puts a `Length` into a new local.
    fn keep(&mut self, length: &TokenStream) -> TokenStream {
        let name = local(&format!("length{}", self.lengths));
        self.lengths += 1;
        self.code.extend(quote!(let #name = #length;));
        quote!(#name)
    }

    fn common_length(&mut self, vectors: &Vectors, outer: &[Guard]) -> TokenStream {
        let builder = builder();
        let each = |(guards, source): &(Vec<Guard>, Source)| {
            self.length(source, &[outer, guards].concat())
        };
        let lengths: Vec<TokenStream> = vectors.sources.iter().map(each).collect();
        self.keep(&quote!(#builder.common_length(&[#(#lengths),*])))
    }

    fn length(&mut self, source: &Source, guards: &[Guard]) -> TokenStream {
        let private = private();
        let builder = builder();
        let any = quote!(#private::Length::ANY);
        let length = match source {
            Source::Family(members, address, indices) => {
                let (mask, probe) = probe(indices, members.span());
                let absent = quote!(#private::Members::absent());
                let found = within(
                    address,
                    &absent,
                    |family| quote!(#family.members(#mask, #probe)),
                );
                let found = if_taken(guards, found, &absent);
                self.code.extend(quote!(let #members = #found;));
                return quote!(#members.length());
            }
            Source::List(count) => {
                if_taken(guards, quote!(#private::Length::of_list(#count)), &any)
            }
            Source::Call(call) => if_taken(guards, kept_results(call), &any),
            Source::Data(datum, data) | Source::Product(datum, data, _) => {
                let borrowed = borrowed(data);
                let found = if_taken(
                    guards,
                    quote!(#private::Data::datum(#borrowed)),
                    &quote!(#private::Datum::Scalar(0.0)),
                );
                self.code.extend(quote!(let mut #datum = #found;));
                let name = source_text(data);
                if let Source::Product(.., operand) = source {
                    let operand = self.common_length(operand, guards);
                    quote!(#builder.length_of_product(#name, &mut #datum, #operand))
                } else {
                    quote!(#builder.length_of_datum(#name, &mut #datum))
                }
            }
        };
        self.keep(&length)
    }
}
