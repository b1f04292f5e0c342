//! Structs with a field per name, and the code that fills them from a solution's vectors.

use proc_macro2::{Ident, Span, TokenStream};
use quote::{ToTokens, format_ident, quote};
use syn::GenericArgument;

use super::emitted::{Content, Emitted, Field, SetKind, Shape};
use super::names::{library, local, private, text};
use super::statements::Form;
use crate::syntax::tree::Domain;
use crate::syntax::{Heading, Item};

/// The type of a solution or of a block, and what its companions share with it.
pub struct Types<'a> {
    pub emitted: &'a Emitted,
    pub form: Form,
    pub name: Ident,
    pub visibility: TokenStream,
    /// The generic parameters: bare, with the bounds that a struct needs, and with all.
    pub parameters: Vec<TokenStream>,
    pub declared: Vec<TokenStream>,
    pub bounded: Vec<TokenStream>,
    /// A type for each parameter, so that every one counts as used.
    markers: Vec<TokenStream>,
    /// The key sets, in terms of the parameters.
    pub sets: Vec<SetKind>,
}

/// What the fields of a struct hold.
#[derive(Clone, Copy, PartialEq)]
pub enum View {
    /// The value of each variable, in its own type.
    Typed,
    Variables,
    Parameters,
    Constraints,
    Expressions,
    Violations,
}

impl<'a> Types<'a> {
    fn new(emitted: &'a Emitted, form: Form, name: Ident, visibility: TokenStream) -> Self {
        Self {
            emitted,
            form,
            name,
            visibility,
            parameters: Vec::new(),
            declared: Vec::new(),
            bounded: Vec::new(),
            markers: Vec::new(),
            sets: emitted
                .key_sets
                .iter()
                .map(|set| set.kind.clone())
                .collect(),
        }
    }

    /// Types that are generic over their keys and blocks, which the compiler infers.
    pub fn anonymous(emitted: &'a Emitted) -> Self {
        let private = private();
        let name = Ident::new("Solution", Span::call_site());
        let mut types = Self::new(emitted, Form::Expression, name, quote!(pub));
        for (k, set) in types.sets.iter_mut().enumerate() {
            let key = format_ident!("K{k}").into_token_stream();
            let block = format_ident!("B{k}").into_token_stream();
            if let SetKind::Keys(given) | SetKind::Instances(given, _) = set {
                types.declared.push(key.clone());
                types.bounded.push(quote!(#key: #private::KeyTuple));
                types.parameters.push(key.clone());
                *given = key;
            }
            if let SetKind::Instance(given) | SetKind::Instances(_, given) = set {
                types.declared.push(quote!(#block: #private::BlockType));
                types.bounded.push(quote!(#block: #private::BlockType));
                types.parameters.push(block.clone());
                *given = block;
            }
        }
        types.markers.clone_from(&types.parameters);
        types
    }

    pub fn named(item: &Item, emitted: &'a Emitted) -> Self {
        let library = library();
        let form = match item.heading {
            Heading::Function(_) => Form::Function,
            Heading::Block(_) => Form::Block,
        };
        let mut types = Self::new(
            emitted,
            form,
            item.type_name.clone(),
            item.visibility.to_token_stream(),
        );
        for parameter in &item.parameters {
            types.parameters.push(quote!(#parameter));
            if matches!(parameter, GenericArgument::Lifetime(_)) {
                types.bounded.push(quote!(#parameter));
                types.markers.push(quote!(&#parameter ()));
            } else {
                types.bounded.push(quote!(#parameter: #library::Key));
                types.markers.push(quote!(#parameter));
            }
        }
        types.declared.clone_from(&types.parameters);
        types
    }

    /// The type, as the model's code names it.
    pub fn inferred(&self) -> TokenStream {
        let Self {
            name, parameters, ..
        } = self;
        let arguments = parameters.iter().map(|parameter| match self.form {
            Form::Expression => quote!(_),
            Form::Function | Form::Block => parameter.clone(),
        });
        quote!(#name<#(#arguments),*>)
    }

    /// A field that uses every generic parameter.
    pub fn marker(&self) -> TokenStream {
        let markers = &self.markers;
        quote!(__marker: ::core::marker::PhantomData<fn() -> (#(#markers,)*)>)
    }

    pub fn fields(&self, view: View) -> &'a [Field] {
        match view {
            View::Typed | View::Variables => &self.emitted.variables,
            View::Parameters => &self.emitted.parameters,
            View::Constraints => &self.emitted.constraints,
            View::Expressions => &self.emitted.expressions,
            View::Violations => &self.emitted.violations,
        }
    }

    /// The type in which a key set is kept. A block keeps more, since other models look into it.
    pub fn stored(&self, set: &SetKind) -> TokenStream {
        let private = private();
        match set {
            SetKind::Keys(key) if self.form == Form::Block => quote!(#private::Indexed<#key>),
            SetKind::Keys(key) => quote!(#private::Keys<#key>),
            SetKind::Instance(block) => quote!(#private::Instance<#block>),
            SetKind::Instances(key, block) => quote!(#private::Instances<#key, #block>),
        }
    }

    /// A key set, within the tuple of them that is in scope.
    pub fn key_set(&self, set: usize) -> TokenStream {
        let keys = local("keys");
        let place = syn::Index::from(set);
        match self.sets[set] {
            SetKind::Keys(_) if self.form == Form::Block => quote!(#keys.#place.keys),
            _ => quote!(#keys.#place),
        }
    }

    /// The type of a field with a key set: `numbers` of the key, or else `part` of the block.
    pub fn keyed_type(
        &self,
        set: usize,
        numbers: impl FnOnce(&TokenStream) -> TokenStream,
        part: impl FnOnce(&TokenStream) -> TokenStream,
    ) -> TokenStream {
        let library = library();
        match &self.sets[set] {
            SetKind::Keys(key) => numbers(key),
            SetKind::Instance(block) => part(block),
            SetKind::Instances(key, block) => {
                let part = part(block);
                quote!(#library::Blocks<#key, #part>)
            }
        }
    }

    pub fn field_type(&self, field: &Field, view: View) -> TokenStream {
        let library = library();
        let private = private();
        let value = match field.content {
            Content::Numbers {
                domain: Domain::Int,
                ..
            } if view == View::Typed => quote!(i64),
            Content::Numbers {
                domain: Domain::Bool,
                ..
            } if view == View::Typed => quote!(bool),
            _ => quote!(f64),
        };
        let part = |block: &TokenStream| match view {
            View::Typed => block.clone(),
            View::Variables => quote!(<#block as #private::BlockType>::Variables),
            View::Parameters => quote!(<#block as #private::BlockType>::Parameters),
            View::Constraints => quote!(<#block as #private::BlockType>::Constraints),
            View::Expressions => quote!(<#block as #private::BlockType>::Expressions),
            View::Violations => quote!(<#block as #private::BlockType>::Violations),
        };
        match field.content {
            Content::Numbers {
                shape: Shape::Single,
                ..
            } => value,
            Content::Numbers {
                shape: Shape::Optional,
                ..
            } => quote!(::core::option::Option<#value>),
            Content::Numbers {
                shape: Shape::Family(set),
                ..
            }
            | Content::Block(set) => {
                self.keyed_type(set, |key| quote!(#library::Family<#key, #value>), part)
            }
        }
    }

    /// A struct with the fields of a view, followed by the `hidden` ones.
    pub fn structure(
        &self,
        name: &Ident,
        docs: &TokenStream,
        view: View,
        hidden: &TokenStream,
    ) -> TokenStream {
        let Self {
            visibility,
            parameters,
            declared,
            bounded,
            ..
        } = self;
        let fields = self.fields(view);
        let declarations = fields.iter().map(|field| {
            let Field { docs, name, .. } = field;
            let fallback = docs
                .is_empty()
                .then(|| doc(&format!("For `{}`.", text(name))));
            let field_type = self.field_type(field, view);
            quote!(#(#docs)* #fallback pub #name: #field_type)
        });
        let names = fields.iter().map(|field| &field.name);
        let labels = fields.iter().map(|field| text(&field.name));
        let title = name.to_string();
        let title = title.strip_prefix("__").unwrap_or(&title);
        let f = local("f");
        quote! {
            #docs
            #[derive(::core::clone::Clone)]
            #[allow(dead_code, non_snake_case, clippy::all, clippy::pedantic)]
            #visibility struct #name<#(#declared),*> { #(#declarations,)* #hidden }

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

    /// Field initializers that read from the reader and the key sets in scope.
    pub fn read(&self, view: View) -> TokenStream {
        let reader = local("reader");
        let initializer = |Field { name, content, .. }: &Field| {
            let value = match *content {
                Content::Numbers {
                    statement, shape, ..
                } => match shape {
                    Shape::Single => quote!(#reader.single(#statement)),
                    Shape::Optional => quote!(#reader.optional(#statement)),
                    Shape::Family(set) => {
                        let keys = self.key_set(set);
                        quote!(#reader.family(#statement, &#keys))
                    }
                },
                Content::Block(set) => {
                    let instances = self.key_set(set);
                    quote!(#instances.read(#reader))
                }
            };
            quote!(#name: #value,)
        };
        self.fields(view).iter().map(initializer).collect()
    }

    /// Statements that write over the fields of `target`, as `read` would make them.
    pub fn refill(&self, view: View, target: &TokenStream) -> TokenStream {
        let reader = local("reader");
        let statement = |Field { name, content, .. }: &Field| match *content {
            Content::Numbers {
                statement, shape, ..
            } => match shape {
                Shape::Single => quote!(#target.#name = #reader.single(#statement);),
                Shape::Optional => quote!(#target.#name = #reader.optional(#statement);),
                Shape::Family(set) => {
                    let keys = self.key_set(set);
                    quote!(#reader.refill(#statement, &#keys, &mut #target.#name);)
                }
            },
            Content::Block(set) => {
                let instances = self.key_set(set);
                quote!(#instances.refill(#reader, &mut #target.#name);)
            }
        };
        self.fields(view).iter().map(statement).collect()
    }

    /// The type of `params()`, which also lists its values.
    pub fn parameter_list(&self) -> Companion {
        let mut companion = self.companion("__Parameters", View::Parameters);
        if self.fields(View::Parameters).is_empty() {
            return companion;
        }
        let private = private();
        let values = local("values");
        let bounded = &self.bounded;
        let name = &companion.name;
        let fields = self
            .fields(View::Parameters)
            .iter()
            .map(|field| &field.name);
        companion.declaration.extend(quote! {
            impl<#(#bounded),*> #private::ParameterList for #name {
                fn list(&self, #values: &mut ::std::vec::Vec<f64>) {
                    #(#private::ParameterList::list(&self.#fields, #values);)*
                }
            }
        });
        companion
    }

    /// The struct of a view. It is the unit type if there are no fields, which spares most models
    /// the time to compile one.
    pub fn companion(&self, name: &str, view: View) -> Companion {
        if self.fields(view).is_empty() {
            return Companion {
                declaration: TokenStream::new(),
                name: quote!(()),
                value: TokenStream::new(),
            };
        }
        self.companion_struct(
            &Ident::new(name, Span::call_site()),
            &doc("A number for each name."),
            view,
        )
    }

    pub fn companion_struct(&self, name: &Ident, docs: &TokenStream, view: View) -> Companion {
        let parameters = &self.parameters;
        let initializers = self.read(view);
        Companion {
            declaration: self.structure(name, docs, view, &self.marker()),
            name: quote!(#name<#(#parameters),*>),
            value: quote!(#name { #initializers __marker: ::core::marker::PhantomData }),
        }
    }
}

/// A generated type beside that of the solution.
pub struct Companion {
    pub declaration: TokenStream,
    pub name: TokenStream,
    /// An expression that makes it from what is in scope.
    pub value: TokenStream,
}

pub fn doc(text: &str) -> TokenStream {
    quote!(#[doc = #text])
}
