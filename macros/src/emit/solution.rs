//! The types of a solution: one with a field per variable, one with a field per named
//! constraint, and one for the reduced costs.

use proc_macro2::{Ident, Span, TokenStream};
use quote::{ToTokens, format_ident, quote};
use syn::GenericArgument;

use super::names::{library, local, private, text};
use super::statements::{Emitted, Field};
use crate::check::model::Class;
use crate::syntax::Item;
use crate::syntax::tree::Domain;

pub struct SolutionTypes<'a> {
    pub emitted: &'a Emitted,
    class: Class,
    pub name: Ident,
    docs: String,
    pub visibility: TokenStream,
    /// Whether users can name the type, and so may have given it methods of their own.
    pub is_named: bool,
    /// The generic parameters, without and with their bounds, and as the model's code gives them.
    pub parameters: Vec<TokenStream>,
    pub bounded: Vec<TokenStream>,
    arguments: Vec<TokenStream>,
    /// A type for each parameter, so that every one counts as used.
    markers: Vec<TokenStream>,
    pub key_types: Vec<TokenStream>,
}

/// Whether fields take their variable's own type, or are all `f64`.
#[derive(Clone, Copy, PartialEq)]
pub enum Values {
    Typed,
    Real,
}

impl<'a> SolutionTypes<'a> {
    /// Types that are generic over their keys, which the compiler infers.
    pub fn anonymous(emitted: &'a Emitted, class: Class) -> Self {
        let private = private();
        let parameters: Vec<_> = (0..emitted.key_sets.len())
            .map(|k| format_ident!("K{k}").into_token_stream())
            .collect();
        Self {
            emitted,
            class,
            name: Ident::new("Solution", Span::call_site()),
            docs: "A solution of this model.".to_owned(),
            visibility: quote!(pub),
            is_named: false,
            bounded: parameters
                .iter()
                .map(|key| quote!(#key: #private::KeyTuple))
                .collect(),
            arguments: vec![quote!(_); parameters.len()],
            markers: parameters.clone(),
            key_types: parameters.clone(),
            parameters,
        }
    }

    pub fn named(item: &Item, emitted: &'a Emitted, class: Class) -> Self {
        let library = library();
        let mut parameters = Vec::new();
        let mut bounded = Vec::new();
        let mut markers = Vec::new();
        for parameter in &item.parameters {
            parameters.push(quote!(#parameter));
            if matches!(parameter, GenericArgument::Lifetime(_)) {
                bounded.push(quote!(#parameter));
                markers.push(quote!(&#parameter ()));
            } else {
                bounded.push(quote!(#parameter: #library::Key));
                markers.push(quote!(#parameter));
            }
        }
        Self {
            emitted,
            class,
            name: item.solution.clone(),
            docs: format!(
                "A solution of the model that `{}` builds.",
                item.signature.ident
            ),
            visibility: item.visibility.to_token_stream(),
            is_named: true,
            bounded,
            markers,
            arguments: parameters.clone(),
            parameters,
            key_types: emitted
                .key_sets
                .iter()
                .map(|set| set.key_type.clone())
                .collect(),
        }
    }

    pub fn inferred(&self) -> TokenStream {
        let Self {
            name, arguments, ..
        } = self;
        quote!(#name<#(#arguments),*>)
    }

    /// A field that uses every generic parameter.
    pub fn marker(&self) -> TokenStream {
        let markers = &self.markers;
        quote!(__marker: ::core::marker::PhantomData<fn() -> (#(#markers,)*)>)
    }

    pub fn declarations(&self) -> TokenStream {
        let library = library();
        let Self {
            name,
            visibility,
            parameters,
            bounded,
            key_types,
            emitted,
            ..
        } = self;
        let private = private();
        let catalog = local("catalog");
        let summary = local("summary");
        let reader = local("reader");
        let f = local("f");
        let rows = format_ident!("{name}Constraints");
        let columns = format_ident!("{name}Variables");
        let generics = quote!(<#(#parameters),*>);
        let bounded = quote!(<#(#bounded),*>);
        let catalog_type = quote!(#private::Catalog<(#(#private::Keys<#key_types>,)*)>);
        let option = quote!(::core::option::Option);
        let first = local("first");
        let second = local("second");

        let marker = self.marker();
        let details = quote! {
            __catalog: #catalog_type,
            __summary: #library::Summary,
            __activities: #rows #generics,
            __duals: #option<#rows #generics>,
            __reduced_costs: #option<#columns #generics>,
            __standard_errors: #option<#columns #generics>,
        };
        let structs = [
            self.structure(
                name,
                &self.docs,
                &emitted.variables,
                Values::Typed,
                &details,
            ),
            self.structure(
                &rows,
                "A number for each named constraint.",
                &emitted.constraints,
                Values::Real,
                &marker,
            ),
            self.structure(
                &columns,
                "A number for each variable.",
                &emitted.variables,
                Values::Real,
                &marker,
            ),
        ];
        let read_rows = read(&emitted.constraints);
        let read_columns = read(&emitted.variables);
        let read_rows = quote!(|#reader: #private::Reader<'_>| #rows { #read_rows __marker: ::core::marker::PhantomData });
        let serialization = cfg!(feature = "serde").then(|| self.serialization(&rows));
        let fields = self.further_fields(&rows, &read_rows);
        let sets = (0..key_types.len()).map(syn::Index::from);
        let class = format_ident!("{}", format!("{:?}", self.class));
        let read_numbers = quote!(|#reader: #private::Reader<'_>| #columns { #read_columns __marker: ::core::marker::PhantomData });
        quote! {
                    #(#structs)*
                    #serialization
        #fields

                    #[allow(dead_code)]
                    impl #bounded #name #generics {
                        /// The value of the variable terms of each named constraint.
                        #[must_use]
                        #visibility fn activities(&self) -> &#rows #generics {
                            &self.__activities
                        }

                        /// The change in the objective per unit of each named constraint's right-hand side.
                        #[must_use]
                        #visibility fn duals(&self) -> #option<&#rows #generics> {
                            self.__duals.as_ref()
                        }

                        /// The change in the objective per unit increase of each variable.
                        #[must_use]
                        #visibility fn reduced_costs(&self) -> #option<&#columns #generics> {
                            self.__reduced_costs.as_ref()
                        }

                        /// The standard error of each variable of a least-squares fit.
                        #[must_use]
                        #visibility fn standard_errors(&self) -> #option<&#columns #generics> {
                            self.__standard_errors.as_ref()
                        }

                        /// The covariance of two variables of a least-squares fit, named as in a report.
                        #[must_use]
                        #visibility fn covariance(&self, #first: &str, #second: &str) -> #option<f64> {
                            #private::covariance(self, #first, #second)
                        }
                    }

                    #[automatically_derived]
                    impl #bounded ::core::ops::Deref for #name #generics {
                        type Target = #library::Summary;

                        fn deref(&self) -> &#library::Summary {
                            &self.__summary
                        }
                    }

                    #[automatically_derived]
                    impl #bounded ::core::fmt::Display for #name #generics {
                        fn fmt(&self, #f: &mut ::core::fmt::Formatter<'_>) -> ::core::fmt::Result {
                            ::core::fmt::Display::fmt(&#private::Report(self), #f)
                        }
                    }

                    #[automatically_derived]
                    #[allow(unused_variables)]
                    impl #bounded #library::Solved for #name #generics {
                        type Class = #library::class::#class;
                        type Catalog = #catalog_type;

                        fn __names(#catalog: &Self::Catalog) -> ::std::boxed::Box<dyn #private::Names + '_> {
                            #catalog.layout.names(&[#(&#catalog.keys.#sets),*])
                        }

                        fn __assemble(#catalog: Self::Catalog, #summary: #library::Summary) -> Self {
                            let #reader = #private::Reader::point(&#catalog.layout, &#summary);
                            Self {
                                #read_columns
                                __activities: (#read_rows)(#private::Reader::activities(&#catalog.layout, &#summary)),
                                __duals: #private::Reader::duals(&#catalog.layout, &#summary).map(#read_rows),
                                __reduced_costs: #private::Reader::reduced_costs(&#catalog.layout, &#summary).map(#read_numbers),
                                __standard_errors: #private::Reader::standard_errors(&#catalog.layout, &#summary).map(#read_numbers),
                                __catalog: #catalog,
                                __summary: #summary,
                            }
                        }

                        fn __parts(&self) -> (&Self::Catalog, &#library::Summary) {
                            (&self.__catalog, &self.__summary)
                        }
                    }
                }
    }

    fn serialization(&self, rows: &Ident) -> TokenStream {
        let Self {
            name,
            parameters,
            bounded,
            emitted,
            key_types,
            ..
        } = self;
        let private = private();
        let serializer = local("serializer");
        let fields = local("fields");
        let serde = quote!(#private::serde);
        let generics = quote!(<#(#parameters),*>);
        // The unused lifetime defers each bound, so that a key that cannot be serialized is no
        // error until one tries.
        let bounds = quote!(where #(for<'__any> <#key_types as #private::KeyTuple>::Plain: #serde::Serialize,)*);
        let implement = |target: TokenStream, body: TokenStream| {
            quote! {
                #[automatically_derived]
                impl<#(#bounded),*> #serde::Serialize for #target #bounds {
                    fn serialize<__S: #serde::Serializer>(&self, #serializer: __S) -> ::core::result::Result<__S::Ok, __S::Error> {
                        #body
                    }
                }
            }
        };
        let listing = |title: &str, owner: TokenStream, list: &[Field]| {
            let count = list.len();
            let names = list.iter().map(|field| &field.name);
            let labels = list.iter().map(|field| text(&field.name));
            quote! {
                #[allow(unused_mut)]
                let mut #fields = #serde::Serializer::serialize_struct(#serializer, #title, #count)?;
                #(#serde::ser::SerializeStruct::serialize_field(&mut #fields, #labels, &#owner.#names)?;)*
                #serde::ser::SerializeStruct::end(#fields)
            }
        };
        let whole = quote!(#private::serialize_solution(#serializer, &self.__summary, &__Values(self), self.__duals.as_ref()));
        let implementations = [
            implement(
                quote!(#rows #generics),
                listing("Constraints", quote!(self), &emitted.constraints),
            ),
            implement(
                quote!(__Values<&#name #generics>),
                listing("Variables", quote!(self.0), &emitted.variables),
            ),
            implement(quote!(#name #generics), whole),
        ];
        quote!(const _: () = { struct __Values<T>(T); #(#implementations)* };)
    }

    pub fn structure(
        &self,
        name: &Ident,
        docs: &str,
        fields: &[Field],
        values: Values,
        hidden: &TokenStream,
    ) -> TokenStream {
        let Self {
            visibility,
            parameters,
            bounded,
            ..
        } = self;
        let declared = fields.iter().map(|field| self.field(field, values));
        let names = fields.iter().map(|field| &field.name);
        let labels = fields.iter().map(|field| text(&field.name));
        let title = name.to_string();
        let f = local("f");
        quote! {
            #[doc = #docs]
            #[derive(::core::clone::Clone)]
            #[allow(dead_code, non_snake_case, clippy::all, clippy::pedantic)]
            #visibility struct #name<#(#parameters),*> { #(#declared,)* #hidden }

            #[automatically_derived]
            impl<#(#bounded),*> ::core::fmt::Debug for #name<#(#parameters),*> {
                fn fmt(&self, #f: &mut ::core::fmt::Formatter<'_>) -> ::core::fmt::Result {
                    let mut #f = #f.debug_struct(#title);
                    #(#f.field(#labels, &self.#names);)*
                    #f.finish_non_exhaustive()
                }
            }
        }
    }

    fn field(&self, field: &Field, values: Values) -> TokenStream {
        let library = library();
        let Field { docs, name, .. } = field;
        let value = match field.domain {
            Domain::Int if values == Values::Typed => quote!(i64),
            Domain::Bool if values == Values::Typed => quote!(bool),
            _ => quote!(f64),
        };
        let keys = field.key_set.map(|set| &self.key_types[set]);
        let field_type = match keys {
            Some(keys) => quote!(#library::Family<#keys, #value>),
            None if field.is_optional => quote!(::core::option::Option<#value>),
            None => value,
        };
        let docs = if docs.is_empty() {
            let fallback = format!("For `{}`.", text(name));
            quote!(#[doc = #fallback])
        } else {
            quote!(#(#docs)*)
        };
        quote!(#docs pub #name: #field_type)
    }
}

/// Field initializers that read from the reader in scope.
pub fn read(fields: &[Field]) -> TokenStream {
    let reader = local("reader");
    let catalog = local("catalog");
    let initializer = |field: &Field| {
        let Field { name, block, .. } = field;
        match field.key_set.map(syn::Index::from) {
            None if field.is_optional => quote!(#name: #reader.optional(#block),),
            None => quote!(#name: #reader.single(#block),),
            Some(set) => quote!(#name: #reader.family(#block, &#catalog.keys.#set),),
        }
    };
    fields.iter().map(initializer).collect()
}
