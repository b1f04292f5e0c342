//! The types of a solution: one with a field per variable, one with a field per named
//! constraint, and one for the reduced costs.

use proc_macro2::TokenStream;
use quote::{format_ident, quote};

use super::names::{library, local, private};
use super::types::{Companion, Types, View, doc};
use crate::check::model::Class;

impl Types<'_> {
    pub fn solution(&self, docs: &str, class: Class) -> TokenStream {
        let library = library();
        let name = &self.name;
        let rows = self.companion_struct(
            &format_ident!("{name}Constraints"),
            &doc("A number for each named constraint."),
            View::Constraints,
        );
        let columns = self.companion_struct(
            &format_ident!("{name}Variables"),
            &doc("A number for each variable."),
            View::Variables,
        );
        let catalog = self.catalog_type();
        let row_type = &rows.name;
        let column_type = &columns.name;
        let details = quote! {
            __catalog: #catalog,
            __summary: #library::Summary,
            __activities: #row_type,
            __duals: ::core::option::Option<#row_type>,
            __reduced_costs: ::core::option::Option<#column_type>,
            __standard_errors: ::core::option::Option<#column_type>,
        };
        let parts = [
            self.structure(name, &doc(docs), View::Typed, &details),
            rows.declaration.clone(),
            columns.declaration.clone(),
            self.methods(row_type, column_type),
        ];
        let fields = self.further_fields(&rows, &columns);
        let solved = self.solved(class, &rows, &columns);
        let serialization = cfg!(feature = "serde").then(|| self.serialize_solution(row_type));
        // The further types are declared in a block, so they add no names to the user's module.
        quote! {
            #(#parts)*
            #serialization

            #[allow(unused, non_snake_case, private_interfaces, clippy::all, clippy::pedantic, clippy::nursery)]
            const _: () = { #fields #solved };
        }
    }

    fn catalog_type(&self) -> TokenStream {
        let private = private();
        let sets = self.sets.iter().map(|set| self.stored(set));
        quote!(#private::Catalog<(#(#sets,)*)>)
    }

    fn methods(&self, rows: &TokenStream, columns: &TokenStream) -> TokenStream {
        let Self {
            name,
            visibility,
            parameters,
            bounded,
            ..
        } = self;
        let library = library();
        let private = private();
        let [first, second, f] = ["first", "second", "f"].map(local);
        let option = quote!(::core::option::Option);
        let bounded = quote!(<#(#bounded),*>);
        let own = quote!(#name<#(#parameters),*>);
        quote! {
            #[allow(dead_code)]
            impl #bounded #own {
                /// The value of the variable terms of each named constraint.
                #[must_use]
                #visibility fn activities(&self) -> &#rows {
                    &self.__activities
                }

                /// The change in the objective per unit of each named constraint's right-hand side.
                #[must_use]
                #visibility fn duals(&self) -> #option<&#rows> {
                    self.__duals.as_ref()
                }

                /// The change in the objective per unit increase of each variable.
                #[must_use]
                #visibility fn reduced_costs(&self) -> #option<&#columns> {
                    self.__reduced_costs.as_ref()
                }

                /// The standard error of each variable of a least-squares fit.
                #[must_use]
                #visibility fn standard_errors(&self) -> #option<&#columns> {
                    self.__standard_errors.as_ref()
                }

                /// The covariance of two variables of a least-squares fit, named as in a report.
                #[must_use]
                #visibility fn covariance(&self, #first: &str, #second: &str) -> #option<f64> {
                    #private::covariance(self, #first, #second)
                }
            }

            #[automatically_derived]
            impl #bounded ::core::ops::Deref for #own {
                type Target = #library::Summary;

                fn deref(&self) -> &#library::Summary {
                    &self.__summary
                }
            }

            #[automatically_derived]
            impl #bounded ::core::fmt::Display for #own {
                fn fmt(&self, #f: &mut ::core::fmt::Formatter<'_>) -> ::core::fmt::Result {
                    ::core::fmt::Display::fmt(&#private::Report(self), #f)
                }
            }
        }
    }

    fn solved(&self, class: Class, rows: &Companion, columns: &Companion) -> TokenStream {
        let Self {
            name,
            parameters,
            bounded,
            ..
        } = self;
        let library = library();
        let private = private();
        let [catalog, keys, summary, reader] = ["catalog", "keys", "summary", "reader"].map(local);
        let class = format_ident!("{}", format!("{class:?}"));
        let catalog_type = self.catalog_type();
        let sets = (0..self.sets.len()).map(|set| self.key_set(set));
        let values = self.read(View::Typed);
        let [read_rows, read_columns] = [rows, columns]
            .map(|Companion { value, .. }| quote!(|#reader: #private::Reader<'_>| #value));
        let source = quote!((&#catalog.layout, &#summary));
        let Companion {
            declaration,
            name: parameter_type,
            value: read_parameters,
        } = self.parameter_list();
        let refill = self.refill_solution();
        quote! {
            #declaration

            #[automatically_derived]
            impl<#(#bounded),*> #library::Solved for #name<#(#parameters),*> {
                type Class = #library::class::#class;
                type Parameters = #parameter_type;
                type Catalog = #catalog_type;

                fn __parameters(#catalog: &Self::Catalog, #reader: &[f64]) -> Self::Parameters {
                    let #keys = &#catalog.keys;
                    let #reader = #private::Reader::parameters(&#catalog.layout, #reader);
                    #read_parameters
                }

                #refill

                fn __names(#catalog: &Self::Catalog) -> ::std::boxed::Box<dyn #private::Names + '_> {
                    let #keys = &#catalog.keys;
                    #catalog.layout.names(&[#(&#sets),*])
                }

                fn __assemble(#catalog: Self::Catalog, #summary: #library::Summary) -> Self {
                    let #keys = &#catalog.keys;
                    let #reader = #private::Reader::point #source;
                    Self {
                        #values
                        __activities: (#read_rows)(#private::Reader::activities #source),
                        __duals: #private::Reader::duals #source.map(#read_rows),
                        __reduced_costs: #private::Reader::reduced_costs #source.map(#read_columns),
                        __standard_errors: #private::Reader::standard_errors #source.map(#read_columns),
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

    /// Being `inline`, it is compiled only for a model that needs it.
    fn refill_solution(&self) -> TokenStream {
        let library = library();
        let private = private();
        let [catalog, keys, summary, reader, part] =
            ["catalog", "keys", "summary", "reader", "part"].map(local);
        let source = quote!((&#catalog.layout, #summary));
        let some = quote!(::core::option::Option::Some);
        let values = self.refill(View::Typed, &quote!(self));
        let activities = self.refill(View::Constraints, &quote!(self.__activities));
        let duals = self.refill(View::Constraints, &quote!(#part));
        let reduced_costs = self.refill(View::Variables, &quote!(#part));
        quote! {
            #[inline]
            fn __refill(&mut self, #catalog: &Self::Catalog, #summary: &#library::Summary) -> bool {
                if !#private::take_summary(&self.__catalog.layout, &mut self.__summary, &#catalog.layout, #summary) {
                    return false;
                }
                let #keys = &#catalog.keys;
                let #reader = #private::Reader::point #source;
                #values
                let #reader = #private::Reader::activities #source;
                #activities
                if let (#some(#reader), #some(#part)) = (#private::Reader::duals #source, &mut self.__duals) {
                    #duals
                }
                if let (#some(#reader), #some(#part)) = (#private::Reader::reduced_costs #source, &mut self.__reduced_costs) {
                    #reduced_costs
                }
                self.__standard_errors = ::core::option::Option::None;
                true
            }
        }
    }
}
