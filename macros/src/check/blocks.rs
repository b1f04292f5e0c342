//! Checks a block, a `use` of one, and the ways into it.

use std::rc::Rc;

use proc_macro2::{Ident, TokenStream};
use quote::quote;

use super::function::counted;
use super::model::{Leaf, Reference, Statement, Term, Use};
use super::scope::{Meaning, Scope, Symbol};
use super::signature::{Member, Signature};
use crate::Errors;
use crate::syntax::tree::{self, Address, Enforcement, Key, Node, Statement as Written};
use crate::syntax::{Extent, Segment, closest, segments};

/// Refuses what only a whole model can have.
pub fn block(name: &Ident, written: &[Written]) -> syn::Result<()> {
    let mut errors = Errors::default();
    for statement in written {
        match statement {
            Written::Objective(objective) => errors.push(syn::Error::new(
                objective.keyword.span(),
                "a block has no objective; name the value with `let`, for the model that uses the block to optimize",
            )),
            Written::Constraint(constraint) if matches!(constraint.enforcement, Enforcement::Lazy(_)) => {
                errors.push(Extent::of(&constraint.source).error(
                    "a block has no `lazy` constraints; write this in the model that uses it",
                ));
            }
            Written::Use(used) if used.block.is_ident(name) || used.block.is_ident("Self") => {
                errors.push(Extent::of(&used.block).error("a block cannot use itself"));
            }
            _ => {}
        }
    }
    if !written
        .iter()
        .any(|statement| matches!(statement, Written::Variables(_) | Written::Use(_)))
    {
        errors.push(syn::Error::new(
            name.span(),
            "a block needs a `var`, or a `use` of another block",
        ));
    }
    errors.or_ok(())
}

impl Signature {
    pub fn member(&self, name: &Ident) -> Option<&Member> {
        let wanted = syn::ext::IdentExt::unraw(name);
        self.members.iter().find(|member| wanted == member.name)
    }

    /// "; did you mean ...?", or else what there is.
    fn help(&self, wanted: &str) -> String {
        let names = || self.members.iter().map(|member| member.name.as_str());
        match closest(wanted, names()) {
            Some(near) => format!("did you mean `{near}`?"),
            None => format!(
                "it shows its variables and parameters, each single `let` that holds one, and each `pub let`: `{}`",
                Vec::from_iter(names()).join("`, `")
            ),
        }
    }
}

impl Scope {
    pub fn instances(&mut self, written: tree::Use, signature: Rc<Signature>) -> Statement {
        let tree::Use {
            mut head,
            block,
            arguments,
            brackets,
        } = written;
        if arguments.len() != signature.arguments {
            let wanted = counted(signature.arguments, "argument", "arguments");
            let message = format!(
                "this block takes {wanted}, but has {} here",
                arguments.len()
            );
            self.report(syn::Error::new(brackets, message));
        }
        self.check_key(&head.name, &head.binders);
        self.within(&mut head.binders, |scope| {
            for argument in &arguments {
                scope.check_rust(argument, "a block's argument");
            }
        });
        let id = self.declare(&head, Meaning::Block(signature.clone()));
        let whole = Reference {
            address: id.into(),
            key: Key::None,
        };
        let stand_in = Term {
            node: Node::Leaf(Leaf::Named(whole, signature.footprint.terms)),
            extent: Extent::of(&block),
        };
        Statement::Use(Use {
            id,
            head,
            block,
            arguments,
            signature,
            stand_in,
        })
    }

    /// The symbol that the tokens start with and their segments, if that symbol is a block.
    pub fn way_into_block(&self, tokens: &TokenStream) -> Option<(Symbol, Vec<Segment>)> {
        let way = segments(tokens)?;
        let symbol = self.get(&way[0].name)?;
        matches!(symbol.meaning, Meaning::Block(_)).then(|| (symbol.clone(), way))
    }

    /// The symbol that the last segment names, from the symbol of the first.
    pub fn follow(&mut self, mut symbol: Symbol, way: &[Segment]) -> syn::Result<Symbol> {
        for (Segment { name, indices }, next) in way.iter().zip(&way[1..]) {
            let Meaning::Block(signature) = &symbol.meaning else {
                let message = format!("`{name}` is not a block, so it has no `{}`", next.name);
                return Err(syn::Error::new(next.name.span(), message));
            };
            let wanted = syn::ext::IdentExt::unraw(&next.name).to_string();
            let Some(member) = signature.member(&next.name) else {
                let message = format!("`{name}` has no `{wanted}`; {}", signature.help(&wanted));
                return Err(syn::Error::new(next.name.span(), message));
            };
            let Reference { address, key } = self.reference(name, &symbol, indices.as_ref())?;
            symbol = Symbol {
                address: Address {
                    symbol: address.symbol,
                    steps: [address.steps, vec![(key, member.place)]].concat(),
                },
                meaning: member.meaning.clone(),
                parts: member.parts,
                binders: member.binders,
            };
        }
        Ok(symbol)
    }

    /// The variable, parameter or named value at the end of a way into a block.
    pub fn member(&mut self, block: Symbol, way: &[Segment]) -> syn::Result<Leaf> {
        let symbol = self.follow(block, way)?;
        let Segment { name, indices } = &way[way.len() - 1];
        match symbol.meaning {
            Meaning::Variable(domain) => Ok(Leaf::Variable(
                self.reference(name, &symbol, indices.as_ref())?,
                domain,
            )),
            Meaning::Parameter => Ok(Leaf::Parameter(self.reference(
                name,
                &symbol,
                indices.as_ref(),
            )?)),
            Meaning::Named(profile) => Ok(Leaf::Named(
                self.reference(name, &symbol, indices.as_ref())?,
                profile,
            )),
            _ => Err(Extent::of(&quote!(#name #indices)).error(format!(
                "`{name}` is a block, which has no value; name one of its members after a `.`"
            ))),
        }
    }
}
