//! The implementation of `Fields`. Its types are declared in a block, so they add no names to the
//! user's module.

use proc_macro2::{Ident, Span, TokenStream};
use quote::quote;

use super::names::{library, local, private};
use super::solution::{SolutionTypes, Values, read};
use super::statements::Field;
use crate::syntax::tree::Domain;

/// A type with a field per named value.
struct ValueType {
    declaration: TokenStream,
    name: TokenStream,
    /// An expression that reads it from the reader in scope.
    value: TokenStream,
}

impl SolutionTypes<'_> {
    /// `read_rows` is a closure from a reader to the type `rows`.
    pub fn further_fields(&self, rows: &Ident, read_rows: &TokenStream) -> TokenStream {
        let Self {
            name,
            parameters,
            bounded,
            ..
        } = self;
        let library = library();
        let private = private();
        let catalog = local("catalog");
        let reader = local("reader");
        let cutter = local("cutter");
        let expressions = self.value_type("__Expressions", &self.emitted.expressions);
        let violations = self.value_type("__Violations", &self.emitted.violations);
        let getters = [
            ("expressions", "Expressions", &expressions),
            ("violations", "Violations", &violations),
        ]
        .map(|(method, associated, ValueType { name, value, .. })| {
            let [method, associated] =
                [method, associated].map(|word| Ident::new(word, Span::call_site()));
            quote! {
                type #associated = #name;

                fn #method(&self) -> Self::#associated {
                    let #catalog = &self.__catalog;
                    let #reader = #private::Reader::named_values(&#catalog.layout, &self.__summary);
                    #value
                }
            }
        });
        let declarations = [&expressions.declaration, &violations.declaration];
        let (bounds_declaration, bounds) = self.bounds_type();
        let own_methods = (!self.is_named).then(|| self.own_methods());
        quote! {
            #[allow(unused, non_snake_case, private_interfaces, clippy::all, clippy::pedantic, clippy::nursery)]
            const _: () = {
                #(#declarations)*
                #bounds_declaration
                #own_methods

                #[automatically_derived]
                impl<#(#bounded),*> #library::Fields for #name<#(#parameters),*> {
                    type Constraints = #rows<#(#parameters),*>;
                    type Bounds<'__edit> = __Bounds<'__edit, #(#parameters),*>;
                    #(#getters)*

                    fn __constraints(#catalog: &Self::Catalog, #reader: &[f64]) -> Self::Constraints {
                        (#read_rows)(#private::Reader::rows(&#catalog.layout, #reader))
                    }

                    fn __bounds<'__edit>(#catalog: &Self::Catalog, mut #cutter: #private::Cutter<'__edit>) -> Self::Bounds<'__edit> {
                        #bounds
                    }
                }
            };
        }
    }

    /// The unit type, if there are no fields. That spares most models the time to compile one.
    fn value_type(&self, name: &str, fields: &[Field]) -> ValueType {
        if fields.is_empty() {
            return ValueType {
                declaration: TokenStream::new(),
                name: quote!(()),
                value: TokenStream::new(),
            };
        }
        let parameters = &self.parameters;
        let name = Ident::new(name, Span::call_site());
        let initializers = read(fields);
        ValueType {
            declaration: self.structure(
                &name,
                "A number for each named value.",
                fields,
                Values::Real,
                &self.marker(),
            ),
            name: quote!(#name<#(#parameters),*>),
            value: quote!(#name { #initializers __marker: ::core::marker::PhantomData }),
        }
    }

    /// The declaration of the type of `bounds_mut()`, and an expression that makes it.
    fn bounds_type(&self) -> (TokenStream, TokenStream) {
        let Self {
            visibility,
            parameters,
            key_types,
            ..
        } = self;
        let library = library();
        let catalog = local("catalog");
        let cutter = local("cutter");
        let mut declared = Vec::new();
        let mut initializers = Vec::new();
        for Field {
            name,
            block,
            key_set,
            domain,
            ..
        } in &self.emitted.variables
        {
            let is_binary = *domain == Domain::Bool;
            let arguments = quote!(#catalog.layout.columns_of(#block), #is_binary);
            let (field_type, value) = match *key_set {
                Some(set) => {
                    let keys = &key_types[set];
                    let set = syn::Index::from(set);
                    (
                        quote!(#library::FamilyBounds<'__edit, #keys>),
                        quote!(#cutter.family(#arguments, &#catalog.keys.#set)),
                    )
                }
                None => (
                    quote!(&'__edit mut dyn #library::VariableBounds),
                    quote!(#cutter.single(#arguments)),
                ),
            };
            declared.push(quote!(#[doc = "The bounds of this variable."] pub #name: #field_type));
            initializers.push(quote!(#name: #value));
        }
        let marker = self.marker();
        let phantom = quote!(::core::marker::PhantomData);
        (
            quote! {
                /// The bounds of each variable.
                #visibility struct __Bounds<'__edit, #(#parameters),*> { #(#declared,)* __edit: #phantom<&'__edit ()>, #marker }
            },
            quote!(__Bounds { #(#initializers,)* __edit: #phantom, __marker: #phantom }),
        )
    }

    /// Methods that need no trait in scope.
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
