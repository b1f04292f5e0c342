//! A block: its type, the function that adds an instance to a model, and the macro that tells
//! other models its signature.

use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};

use proc_macro2::{Ident, Span, TokenStream};
use quote::{format_ident, quote};
use syn::{PatType, Visibility};

use super::names::{builder, earlier_members, library, local, private, text};
use super::statements::{self, Form};
use super::types::{Companion, Types, View, doc};
use crate::check::model::Model;
use crate::check::signature::{Member, Signature, Signatures};
use crate::syntax::Item;

pub fn block(item: &Item, arguments: &[PatType], model: &Model) -> TokenStream {
    let Item {
        visibility,
        type_name,
        ..
    } = item;
    let private = private();
    let emitted = statements::emit(model, Form::Block);
    let types = Types::named(item, &emitted);

    // The tuple that an instance leaves: its key sets, and then the indices of its single symbols.
    let mut locals: Vec<&Ident> = emitted.key_sets.iter().map(|set| &set.local).collect();
    let mut member_types: Vec<TokenStream> =
        types.sets.iter().map(|set| types.stored(set)).collect();
    let mut members = Vec::new();
    for export in &emitted.exports {
        let place = locals
            .iter()
            .position(|&local| *local == export.local)
            .unwrap_or_else(|| {
                locals.push(&export.local);
                member_types.push(quote!(usize));
                locals.len() - 1
            });
        members.push(Member {
            name: text(&export.head.name),
            place,
            parts: export.head.key().count(),
            binders: export.head.binders.len(),
            meaning: export.meaning.clone(),
        });
    }
    let signature = Signature {
        arguments: arguments.len(),
        sites: emitted.sites,
        footprint: model.footprint,
        members,
    };

    let (docs, attributes): (Vec<_>, Vec<_>) = item
        .attributes
        .iter()
        .partition(|attribute| attribute.path().is_ident("doc"));
    let fallback = docs
        .is_empty()
        .then(|| doc("The values of one instance of this block."));
    let own = types.companion_struct(type_name, &quote!(#(#docs)* #fallback), View::Typed);
    let declaration = &own.declaration;
    let implementation = types.block_type(&own, &quote!((#(#member_types,)*)));
    let messenger = messenger(item, &quote!(#signature));
    let builder = builder();
    let earlier = earlier_members();
    let tuple = quote!(<Self as #private::BlockType>::Members);
    let body = super::statements_then(&emitted.code, &quote!((#(#locals,)*)));
    quote! {
        #declaration
        #implementation
        #messenger

        impl #type_name {
            #[doc(hidden)]
            #[allow(dead_code, private_interfaces, clippy::too_many_arguments)]
            #(#attributes)*
            #visibility fn __add(#builder: &mut #private::Builder, #earlier: ::core::option::Option<&#tuple>, #(#arguments),*) -> #tuple #body
        }
    }
}

impl Types<'_> {
    /// The companions of a block's type, and the traits by which models read them.
    fn block_type(&self, own: &Companion, members: &TokenStream) -> TokenStream {
        let name = &self.name;
        let private = private();
        let [keys, layout, place, reader, cutter, wanted] =
            ["keys", "layout", "place", "reader", "cutter", "set"].map(local);
        let part = |(
            Companion {
                name: target,
                value,
                ..
            },
            view,
        ): (&Companion, View)| {
            let is_in_solution = matches!(view, View::Typed | View::Variables | View::Constraints);
            let refill = is_in_solution.then(|| {
                let statements = self.refill(view, &quote!(self));
                quote!(#[inline] fn refill(&mut self, #reader: #private::Reader<'_>, #keys: &#members) { #statements })
            });
            (!value.is_empty()).then(|| {
                quote! {
                    impl #private::Part<#name> for #target {
                        fn read(#reader: #private::Reader<'_>, #keys: &#members) -> Self { #value }
                        #refill
                    }
                }
            })
        };
        let rows = self.companion_struct(
            &format_ident!("__Constraints"),
            &doc("A number for each named constraint."),
            View::Constraints,
        );
        let serialization = cfg!(feature = "serde").then(|| {
            [
                self.serialize_view(&own.name, View::Typed),
                self.serialize_view(&rows.name, View::Constraints),
            ]
        });
        let serialization = serialization.into_iter().flatten();
        let companions = [
            self.companion("__Variables", View::Variables),
            rows,
            self.companion("__Expressions", View::Expressions),
            self.companion("__Violations", View::Violations),
            self.parameter_list(),
        ];
        let views = [
            View::Variables,
            View::Constraints,
            View::Expressions,
            View::Violations,
            View::Parameters,
            View::Typed,
        ];
        let declarations = companions.iter().map(|companion| &companion.declaration);
        let parts = companions.iter().chain([own]).zip(views).map(part);
        let [variables, constraints, expressions, violations, parameters] =
            companions.each_ref().map(|companion| &companion.name);
        let Companion {
            declaration: bounds,
            name: bounds_type,
            value: cut_bounds,
        } = self.bounds();
        let places = 0..self.sets.len();
        let sets = places.clone().map(|set| self.key_set(set));
        quote! {
            #[allow(unused, non_snake_case, private_interfaces, clippy::all, clippy::pedantic, clippy::nursery)]
            const _: () = {
                #(#declarations)*
                #bounds
                #(#parts)*
                #(#serialization)*

                impl #private::BlockType for #name {
                    type Members = #members;
                    type Variables = #variables;
                    type Constraints = #constraints;
                    type Expressions = #expressions;
                    type Violations = #violations;
                    type Parameters = #parameters;
                    type Bounds<'__edit> = #bounds_type;

                    fn key_set(#keys: &Self::Members, #wanted: usize) -> ::core::option::Option<&dyn #private::Labels> {
                        match #wanted {
                            #(#places => ::core::option::Option::Some(&#sets),)*
                            _ => ::core::option::Option::None,
                        }
                    }

                    fn bounds<'__edit>(#keys: &Self::Members, #layout: &#private::Layout, #place: #private::Place, #cutter: &mut #private::Cutter<'__edit>) -> Self::Bounds<'__edit> {
                        #cut_bounds
                    }
                }
            };
        }
    }
}

/// The macro of the block's name. It is declared under a name that no other has, since an exported
/// macro lands in the root of its crate. Importing the block's type imports it too.
pub fn messenger(item: &Item, signature: &TokenStream) -> TokenStream {
    let Item {
        visibility,
        type_name,
        ..
    } = item;
    let place = format!("{:?} {:?}", Span::call_site(), type_name.span());
    let hash = BuildHasherDefault::<DefaultHasher>::new().hash_one(place);
    let unique = format_ident!("__optiform_{}_{hash:016x}", type_name);
    let export = matches!(visibility, Visibility::Public(_)).then(|| quote!(#[macro_export]));
    quote! {
        #[doc(hidden)]
        #[allow(non_local_definitions, unused_macros)]
        #export
        macro_rules! #unique {
            ([$($library:tt)*] $path:tt $($rest:tt)*) => {
                $($library)*::__private::model! { $($library)* @ $path { #signature } $($rest)* }
            };
        }
        #[doc(hidden)]
        #[allow(unused_imports, clippy::single_component_path_imports)]
        #visibility use #unique as #type_name;
    }
}

/// Hands the tokens of a model to the macro of a block, which calls back with its signature.
pub fn ask(block: &syn::Path, known: &Signatures, tokens: &TokenStream) -> TokenStream {
    let library = library();
    let label = Signatures::label(block);
    let known = &known.tokens;
    quote!(#block! { [#library] #label #known #tokens })
}
