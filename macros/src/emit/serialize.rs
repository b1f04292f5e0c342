//! The implementations of `Serialize`, for the `serde` feature.

use proc_macro2::TokenStream;
use quote::quote;

use super::emitted::{Content, SetKind};
use super::names::{local, private, text};
use super::types::{Types, View};

impl Types<'_> {
    /// The type and `rows`, which has the duals.
    pub fn serialize_solution(&self, rows: &TokenStream) -> TokenStream {
        let Self {
            name, parameters, ..
        } = self;
        let private = private();
        let serializer = local("serializer");
        let own = quote!(#name<#(#parameters),*>);
        let whole = quote!(#private::serialize_solution(#serializer, &self.__summary, &__Values(self), self.__duals.as_ref()));
        let implementations = [
            self.serialize(rows, &self.listing(View::Constraints, &quote!(self))),
            self.serialize(
                &quote!(__Values<&#own>),
                &self.listing(View::Typed, &quote!(self.0)),
            ),
            self.serialize(&own, &whole),
        ];
        quote!(const _: () = { struct __Values<T>(T); #(#implementations)* };)
    }

    /// A struct that has the fields of a view, and nothing else to show.
    pub fn serialize_view(&self, target: &TokenStream, view: View) -> TokenStream {
        self.serialize(target, &self.listing(view, &quote!(self)))
    }

    fn serialize(&self, target: &TokenStream, body: &TokenStream) -> TokenStream {
        let private = private();
        let serializer = local("serializer");
        let bounded = &self.bounded;
        let keys = self.sets.iter().filter_map(|set| match set {
            SetKind::Keys(key) => Some(quote!(<#key as #private::KeyTuple>::Plain)),
            SetKind::Instance(_) | SetKind::Instances(..) => None,
        });
        let blocks = self
            .emitted
            .variables
            .iter()
            .filter(|field| matches!(field.content, Content::Block(_)));
        let parts = blocks.flat_map(|field| {
            [View::Typed, View::Constraints].map(|view| self.field_type(field, view))
        });
        let needed = keys.chain(parts);
        // The unused lifetime defers each bound, so that a key that cannot be serialized is no
        // error until one tries.
        quote! {
            #[automatically_derived]
            impl<#(#bounded),*> #private::serde::Serialize for #target
            where #(for<'__any> #needed: #private::serde::Serialize,)* {
                fn serialize<__S: #private::serde::Serializer>(&self, #serializer: __S) -> ::core::result::Result<__S::Ok, __S::Error> {
                    #body
                }
            }
        }
    }

    /// Serializes the fields of `owner` as a struct.
    fn listing(&self, view: View, owner: &TokenStream) -> TokenStream {
        let private = private();
        let serde = quote!(#private::serde);
        let serializer = local("serializer");
        let output = local("fields");
        let title = if view == View::Constraints {
            "Constraints"
        } else {
            "Variables"
        };
        let fields = self.fields(view);
        let count = fields.len();
        let names = fields.iter().map(|field| &field.name);
        let labels = fields.iter().map(|field| text(&field.name));
        quote! {
            #[allow(unused_mut)]
            let mut #output = #serde::Serializer::serialize_struct(#serializer, #title, #count)?;
            #(#serde::ser::SerializeStruct::serialize_field(&mut #output, #labels, &#owner.#names)?;)*
            #serde::ser::SerializeStruct::end(#output)
        }
    }
}
