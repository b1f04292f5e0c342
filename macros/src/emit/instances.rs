//! A `use` statement: a call of the block's function for each key.

use proc_macro2::TokenStream;
use quote::quote;

use super::emitted::{Content, Emitted, Field, KeySet, SetKind};
use super::loops::{count, keyed};
use super::names::{builder, local, symbol, text};
use super::statements::Emitter;
use crate::check::Meaning;
use crate::check::model::Use;

impl Emitter {
    pub fn instances(&mut self, used: &Use) -> TokenStream {
        let Use {
            id,
            head,
            block,
            arguments,
            signature,
            ..
        } = used;
        let builder = builder();
        let symbol = symbol(*id);
        let list = local("instances");
        let entered = local("entered");
        let members = local("members");
        let set = self.emitted.key_sets.len();
        let mut last = quote!(#list.last());
        if let Some(earlier) = self.earlier(set) {
            last = quote!(#last.or_else(|| #earlier?.last()));
        }
        let each = quote! {
            let #entered = #list.enter(#builder.reborrow());
            let #members = <#block>::__add(#builder.reborrow(), #last, #(#arguments),*);
            #list.leave(#builder.reborrow(), #entered, #members);
        };
        let is_family = !head.binders.is_empty();
        let (kind, value) = if is_family {
            let key_type = self.key_type(&head.binders);
            let keys = local("family");
            let forecast = count(&head.binders).map(|count| {
                let total = local("total");
                quote!(let #total = #count; #list.expect(#builder.reborrow(), #total);)
            });
            let loops = keyed(&[], &head.binders, &key_type, None, &each);
            (
                SetKind::Instances(key_type, quote!(#block)),
                quote!(#forecast let #keys = #loops; #list.family(#keys)),
            )
        } else {
            (
                SetKind::Instance(quote!(#block)),
                quote!(#each #list.single()),
            )
        };
        self.emitted.key_sets.push(KeySet {
            local: symbol.clone(),
            kind,
        });
        self.export(head, &symbol, Meaning::Block(signature.clone()));
        let Emitted {
            variables,
            parameters,
            constraints,
            expressions,
            violations,
            ..
        } = &mut self.emitted;
        for fields in [variables, parameters, constraints, expressions, violations] {
            fields.push(Field {
                docs: head.docs.clone(),
                name: head.name.clone(),
                content: Content::Block(set),
            });
        }
        let name = text(&head.name);
        let first_site = self.nonlinear.reserve_sites(signature.sites);
        quote!(let #symbol = { let mut #list = #builder.begin_use::<#block>(#name, #set, #first_site, #is_family); #value };)
    }
}
