//! The implementation of `Fields`.

use proc_macro2::{Ident, Span, TokenStream};
use quote::quote;

use super::emitted::{Content, Field, Shape};
use super::names::{library, local, private};
use super::statements::Form;
use super::types::{Companion, Types, View};
use crate::syntax::tree::Domain;

impl Types<'_> {
    pub fn further_fields(&self, rows: &Companion, columns: &Companion) -> TokenStream {
        let Self {
            name,
            parameters,
            bounded,
            ..
        } = self;
        let library = library();
        let private = private();
        let [catalog, keys, layout, place, reader, cutter] =
            ["catalog", "keys", "layout", "place", "reader", "cutter"].map(local);
        let expressions = self.companion("__Expressions", View::Expressions);
        let violations = self.companion("__Violations", View::Violations);
        let getters = [
            ("expressions", "Expressions", &expressions),
            ("violations", "Violations", &violations),
        ]
        .map(|(method, associated, Companion { name, value, .. })| {
            let [method, associated] = [method, associated].map(|word| Ident::new(word, Span::call_site()));
            quote! {
                type #associated = #name;

                fn #method(&self) -> Self::#associated {
                    let #keys = &self.__catalog.keys;
                    let #reader = #private::Reader::named_values(&self.__catalog.layout, &self.__summary);
                    #value
                }
            }
        });
        let bounds = self.bounds();
        let declarations =
            [&expressions, &violations, &bounds].map(|companion| &companion.declaration);
        let Companion {
            name: bounds_type,
            value: cut_bounds,
            ..
        } = &bounds;
        let Companion {
            name: row_type,
            value: read_rows,
            ..
        } = rows;
        let Companion {
            name: column_type,
            value: read_columns,
            ..
        } = columns;
        let read_expressions = &expressions.value;
        let own_methods = (self.form == Form::Expression).then(|| self.own_methods());
        quote! {
            #(#declarations)*
            #own_methods

            #[automatically_derived]
            impl<#(#bounded),*> #library::Fields for #name<#(#parameters),*> {
                type Variables = #column_type;
                type Constraints = #row_type;
                type Bounds<'__edit> = #bounds_type;
                #(#getters)*

                #[inline]
                fn __variables(#catalog: &Self::Catalog, #reader: &[f64]) -> Self::Variables {
                    let #keys = &#catalog.keys;
                    let #reader = #private::Reader::columns(&#catalog.layout, #reader);
                    #read_columns
                }

                #[inline]
                fn __expressions(#catalog: &Self::Catalog, #reader: &[f64]) -> Self::Expressions {
                    let #keys = &#catalog.keys;
                    let #reader = #private::Reader::expressions(&#catalog.layout, #reader);
                    #read_expressions
                }

                fn __constraints(#catalog: &Self::Catalog, #reader: &[f64]) -> Self::Constraints {
                    let #keys = &#catalog.keys;
                    let #reader = #private::Reader::rows(&#catalog.layout, #reader);
                    #read_rows
                }

                fn __bounds<'__edit>(#catalog: &Self::Catalog, #cutter: &mut #private::Cutter<'__edit>) -> Self::Bounds<'__edit> {
                    let (#keys, #layout) = (&#catalog.keys, &*#catalog.layout);
                    let #place = <#private::Place as ::core::default::Default>::default();
                    #cut_bounds
                }
            }
        }
    }

    /// The type of `bounds_mut()`.
    pub fn bounds(&self) -> Companion {
        let Self {
            visibility,
            parameters,
            declared,
            ..
        } = self;
        let names: Vec<&Ident> = self
            .emitted
            .variables
            .iter()
            .map(|field| &field.name)
            .collect();
        let (types, values): (Vec<_>, Vec<_>) = self
            .emitted
            .variables
            .iter()
            .map(|field| self.bounds_of(field))
            .unzip();
        let marker = self.marker();
        let phantom = quote!(::core::marker::PhantomData);
        Companion {
            declaration: quote! {
                /// The bounds of each variable.
                #visibility struct __Bounds<'__edit, #(#declared),*> {
                    #(#[doc = "The bounds under this name."] pub #names: #types,)*
                    __edit: #phantom<&'__edit ()>,
                    #marker
                }
            },
            name: quote!(__Bounds<'__edit, #(#parameters),*>),
            value: quote!(__Bounds { #(#names: #values,)* __edit: #phantom, __marker: #phantom }),
        }
    }

    /// The type of one field of that, and an expression that cuts it out.
    fn bounds_of(&self, field: &Field) -> (TokenStream, TokenStream) {
        let library = library();
        let private = private();
        let [layout, place, cutter] = ["layout", "place", "cutter"].map(local);
        let keyed = |set| {
            self.keyed_type(
                set,
                |key| quote!(#library::FamilyBounds<'__edit, #key>),
                |block| quote!(<#block as #private::BlockType>::Bounds<'__edit>),
            )
        };
        match field.content {
            Content::Block(set) => {
                let instances = self.key_set(set);
                (keyed(set), quote!(#instances.bounds(#layout, #cutter)))
            }
            Content::Numbers {
                domain,
                statement,
                shape,
            } => {
                let is_binary = domain == Domain::Bool;
                let arguments = quote!(#layout.columns_of(#place, #statement), #is_binary);
                let Shape::Family(set) = shape else {
                    return (
                        quote!(&'__edit mut dyn #library::VariableBounds),
                        quote!(#cutter.single(#arguments)),
                    );
                };
                let keys = self.key_set(set);
                (keyed(set), quote!(#cutter.family(#arguments, &#keys)))
            }
        }
    }

    /// Methods that need no trait in scope. A named type may have the user's own of these names.
    fn own_methods(&self) -> TokenStream {
        let Self {
            name,
            parameters,
            bounded,
            ..
        } = self;
        let library = library();
        quote! {
            impl<#(#bounded),*> #name<#(#parameters),*> {
                /// The value of each `let` that holds variables.
                pub fn expressions(&self) -> <Self as #library::Fields>::Expressions {
                    #library::Fields::expressions(self)
                }

                /// The amount by which each `soft` constraint is broken.
                pub fn violations(&self) -> <Self as #library::Fields>::Violations {
                    #library::Fields::violations(self)
                }
            }
        }
    }
}
